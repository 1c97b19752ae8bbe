"""Run the lessons for export, side by side, with every explorer drawn ahead."""

import os
import re
import shutil
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from tqdm import tqdm

from mg1teach.course.server import prefer_this_python
from mg1teach.course.site import fields, frames, reuse, studying
from mg1teach.course.site.pages import strip_ansi

CELL_SECONDS = 1800
MOST_KERNELS = 6
_NUMBER = re.compile(r"\d+(?:\{?,\}?\d{3})*(?:\.\d+)?")
_CITATION = re.compile(r"(?:\[\([\w.]+\))?\]\([^)]*\)|<(?:a|img) [^>]*>|§[\w.]+")
_SECTION = re.compile(r"(?:<a [^>]*></a>\s*)*##? ")
_CALL = "__import__('importlib').import_module({!r}).{}"


def run_all(
    notebooks: dict[Path, nbformat.NotebookNode],
    site: Path,
    memory: reuse.Memory,
    ground: str,
    draft: bool,
) -> int:
    """Fill in the notebooks' outputs, and write their explorers' frames under `site`.

    Return the number that had to be run, since `memory` had no run of theirs that still holds.
    """
    due = {}
    (site / "frames").mkdir()
    for path, notebook in notebooks.items():
        if not (code := _code(notebook)):
            continue
        key = reuse.fingerprint(ground, draft, [(c.source, c.metadata.get("tags")) for c in code])
        run = memory.recall(path, key)
        kept: list[Any] = run["outputs"] if run else [[]] * len(code)
        for cell, outputs in zip(code, kept, strict=True):
            cell.outputs = nbformat.from_dict(outputs)
        if run and run["named"] == _named_positions(notebook):
            for name in run["files"]:
                shutil.copyfile(memory.folder / name, site / name)
            reuse.record(site, path, run)
        else:
            due[path] = partial(_run, path, notebook, key, site, memory.folder, draft)
    if due:
        _side_by_side(list(due.values()), sum(len(notebooks[path].cells) for path in due))
    return len(due)


def _side_by_side(runs: list[Any], cells: int) -> None:
    prefer_this_python()
    stop = threading.Event()
    progress = tqdm(total=cells, unit="cell")

    def advance(cell: nbformat.NotebookNode, **_: Any) -> None:
        if stop.is_set():
            raise InterruptedError
        progress.update("added by export" not in cell.metadata)

    with progress, ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_KERNELS)) as pool:
        jobs = [pool.submit(run, advance) for run in runs]
        try:
            for job in as_completed(jobs):
                job.result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def numbers_near(cells: list[nbformat.NotebookNode]) -> dict[str, list[float]]:
    """For each cell of code, the numbers in the prose around it, up to the next explorer.

    A move that the lesson asks for is among them, so a coarsened slider keeps them all.
    """
    stops = [i for i, cell in enumerate(cells) if "outputs" in cell and "explore" in cell.source]
    named: dict[str, list[float]] = {}
    for place, cell in enumerate(cells):
        if cell.cell_type == "code":
            after = min((stop for stop in stops if stop > place), default=len(cells))
            prose = ""
            for other in cells[max(place - 1, 0) : after]:
                if prose and _SECTION.match(other.source):
                    break
                prose += f" {other.source}" * (other.cell_type == "markdown")
            texts = _NUMBER.findall(_CITATION.sub(" ", prose))
            numbers = {float(re.sub("[{,}]", "", text)) for text in texts}
            named.setdefault(cell.source.strip(), []).extend(sorted(numbers))
    return named


def _code(notebook: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def _named_positions(notebook: nbformat.NotebookNode) -> list[list[float]]:
    """All that the prose does to each explorer: the positions that it saves from coarsening."""
    near = numbers_near(notebook.cells)
    return [
        sorted(set(near[cell.source.strip()]) & set(output.metadata["coarsened"]))
        for cell in _code(notebook)
        for output in cell.outputs
        if frames.MIME in output.get("data", {})
    ]


def _run(
    path: Path,
    notebook: nbformat.NotebookNode,
    key: str,
    site: Path,
    old_site: Path,
    draft: bool,
    advance: Callable[..., None],
) -> None:
    """Any explorer among the notebook's present outputs has sound frames in `old_site`."""
    named, folders = numbers_near(notebook.cells), [str(site), str(old_site.absolute())]
    earlier = frames.reels(notebook.cells)
    record = f"record(get_ipython(), *{folders!r}, {named!r}, {earlier!r}, {draft})"
    first = [(frames.__name__, record), (reuse.__name__, f"watch({folders!r})")]
    first += [(studying.__name__, "watch(get_ipython())")]
    for cell in filter(fields.is_exercise, notebook.cells):
        if None in fields.checkers(cell.source, None).values():  # `export` reports these itself.
            cell.metadata["tags"] = [*cell.metadata.get("tags", []), "raises-exception"]
    added = partial(nbformat.v4.new_code_cell, metadata={"added by export": True})
    notebook.cells.insert(0, added("\n".join(_CALL.format(*call) for call in first)))
    notebook.cells.append(added(_CALL.format(reuse.__name__, "report()")))
    client = NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=CELL_SECONDS,
        coalesce_streams=True,
        extra_arguments=["--IPKernelApp.log_level=ERROR"],
        on_cell_start=advance,
    )
    try:
        client.execute(cwd=str(path.parent))
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
        raise ValueError(f"{path.name} did not run. {strip_ansi(str(error))}") from None
    del notebook.cells[0]
    opened = notebook.cells.pop().outputs[-1].data["application/json"]["opened"]
    files = [
        name for reel in frames.reels(notebook.cells) for name in (reel["poster"], *reel["files"])
    ]
    outputs = [cell.outputs for cell in _code(notebook)]
    run = {"key": key, "opened": opened, "files": files, "outputs": outputs}
    reuse.record(site, path, run | {"named": _named_positions(notebook)})
