"""What a lecturer's own folder hands out. Its files are only read: none is ever run."""

import json
import os
from pathlib import Path, PureWindowsPath

from mg1teach.course import links
from mg1teach.course.editions import Edition, Files
from mg1teach.course.lessons import is_notebook, notebooks_in, number_of, originals
from mg1teach.course.versions import Cell, parse, serialise, source, tags
from mg1teach.exercises.own import FILE as OWN_EXERCISES


def files_in(folder: Path) -> Files:
    """Its notebooks, its data and its own exercises."""
    files = {path.name: path.read_bytes() for path in notebooks_in(folder)}
    if not files:
        raise ValueError(f"{folder} has no lessons to take")
    for name, content in files.items():
        if not parse(content):
            raise ValueError(f"{folder / name} is not a readable notebook")
    data = [path.relative_to(folder).as_posix() for path in sorted(folder.glob("data/**/*"))]
    return files | _read(folder, [*data, OWN_EXERCISES])


def linked_from(files: Files, folder: Path) -> Files:
    """The pictures and other files of `folder` that these notebooks link to."""
    notebooks = [json.loads(files[name]) for name in files if is_notebook(name)]
    names = {name for each in notebooks for cell in each["cells"] for name in links.targets(cell)}
    return _read(folder, sorted(name for name in names if not name.endswith(".ipynb")))


def left_behind(folder: Path, files: Files) -> list[str]:
    """Name what a lecturer might have expected to go too."""
    taken = {name.split("/")[0] for name in files} | {"backups", "__pycache__"}
    ours = originals()
    names = (path.name for path in sorted(folder.glob("[!.]*")))
    return [name for name in names if name not in taken and name not in ours]


def _read(folder: Path, names: list[str]) -> Files:
    """Nothing hidden goes, such as the record of the lecturer's attempts, nor anything outside."""
    files = {}
    for name in names:
        path = PureWindowsPath(name)  # Which reads either kind of slash.
        private = any(part.startswith((".", "__")) for part in path.parts)
        if not (private or path.anchor) and os.path.isfile(folder / name):
            files[name] = (folder / name).read_bytes()
    return files


def widened(files: Files, held: Edition, wanted: Edition, course: Files) -> Files:
    """Add the course's lessons and solutions that are `wanted`, where the folder `held` none.

    Links that were cut for want of a lesson come back too. The lecturer's changes stay.
    """
    numbers = set(wanted.lessons or []) - {number_of(name) for name in files}
    wider = dict(files)
    for name in (name for name in course if number_of(name) in numbers):
        notebook = json.loads(course[name])
        wider[name] = serialise(notebook | {"cells": wanted.cells(name, notebook["cells"])})
    for name in filter(is_notebook, files.keys() & course.keys()):
        notebook, fresh = json.loads(files[name]), json.loads(course[name])["cells"]
        uncut = {source(links.cut(cell, files)): source(cell) for cell in fresh}
        cells = list(notebook["cells"])
        for place, text in enumerate(map(source, cells)):
            if uncut.get(text, text) != text:
                cells[place] = cells[place] | {"source": uncut[text]}
        if wanted.solves(name) and not held.solves(name):
            _add_solutions(cells, fresh)
        if cells != notebook["cells"]:
            wider[name] = serialise(notebook | {"cells": cells})
    return dict(sorted(wider.items()))


def _add_solutions(cells: list[Cell], fresh: list[Cell]) -> None:
    """Put each solution after the nearest cell of its exercise that the lecturer has kept."""
    place = None
    for cell in fresh:
        ids = [each.get("id") for each in cells]
        if cell["id"] in ids:
            place = ids.index(cell["id"]) + 1
        elif source(cell).startswith("#") and cell["cell_type"] == "markdown":
            place = None  # The exercise has been taken out.
        elif place and "solution" in tags(cell):
            cells.insert(place, cell)
            place += 1
