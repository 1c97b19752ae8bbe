"""A full export beside release e31a70c's, and beside exporting again after an edit to the prose.

Both export that release's lessons. Name some, as in `python -m benchmarks.exporting 04 07`, to
export only those. It needs a clone, from whose history it takes the release.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat

ROOT, RELEASE = Path(__file__).parents[1], "e31a70c"
# No lesson takes longer than 04, and 2.35 is a position that its coarsened cobweb lacks.
EDITS = {"a mended word": " Mended.", "a load of 2.35 newly named": " Try 2.35."}


def export(package: Path, lessons: Path, site: Path) -> tuple[float, float]:
    """Return the seconds on the clock, and those of all processors together."""
    command = [sys.executable, "-P", "-m", "mg1teach", "export", site, "--from", lessons]
    start, before = time.perf_counter(), os.times()
    environment = os.environ | {"PYTHONPATH": str(package)}
    subprocess.run(command, env=environment, check=True, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def edit(lesson: Path, words: str) -> None:
    """Add to each passage that follows an explorer."""
    notebook = nbformat.read(lesson, as_version=4)
    for before, cell in zip(notebook.cells, notebook.cells[1:], strict=False):
        if cell.cell_type == "markdown" and "explore." in before.source:
            cell.source += words
    nbformat.write(notebook, lesson)


def report(work: str, times: tuple[float, float], rival: str, theirs: tuple[float, float]) -> None:
    parts = [
        f"{ours:.0f} s {kind} ({ours / other:.3f} of {rival}, {other:.0f} s)"
        for kind, ours, other in zip(["on the clock", "of CPU"], times, theirs, strict=True)
        if other  # Windows does not count the time of other processes.
    ]
    print(f"{work}: {'; '.join(parts)}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lessons", nargs="*", help="the starts of their names (all)")
    wanted = tuple(parser.parse_args().lessons or [""])
    with tempfile.TemporaryDirectory() as scratch:
        old, lessons, site = (Path(scratch, name) for name in ("old", "lessons", "site"))
        subprocess.run(["git", "archive", "-o", f"{old}.zip", RELEASE], cwd=ROOT, check=True)
        shutil.unpack_archive(f"{old}.zip", old)
        shutil.copytree(old / "notebooks", lessons)
        for path in lessons.glob("*.ipynb"):
            if not path.name.startswith(wanted):
                path.unlink()
        released = export(old, lessons, site)
        full = export(ROOT, lessons, site)
        report("A full export", full, f"{RELEASE}'s", released)
        lesson = [*lessons.glob("04_*"), *sorted(lessons.glob("*.ipynb"))][0]
        for name, words in EDITS.items():
            edit(lesson, words)
            report(f"After {name} in {lesson.stem}", export(ROOT, lessons, site), "that", full)


if __name__ == "__main__":
    main()
