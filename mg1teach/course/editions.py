"""The forms in which the course is handed out: which lessons, which solutions, what installer."""

import json
from typing import NamedTuple

from mg1teach.basics.syllabus import LESSONS
from mg1teach.course import links
from mg1teach.course.lessons import is_notebook, number_of, numbers_in
from mg1teach.course.versions import Cell, serialise, tags

Files = dict[str, bytes]  # By their names in a copy.
# In a notebook's metadata, this marks an edition that has lost its record.
STAMP = "mg1teach_edition"

_INSTALLER = """\
# Run this first. It installs the course if this Python lacks it, which can take a minute.
import importlib.util
import site
import subprocess
import sys

course = importlib.util.find_spec("mg1teach")
if course is None or course.origin is None:
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--", {url!r}]
    pip = subprocess.run(command, capture_output=True, text=True, errors="replace")
    if pip.returncode:
        raise RuntimeError("The course could not be installed. pip said:\\n" + pip.stderr)
    if site.ENABLE_USER_SITE:  # On a hub, pip may have just made this folder.
        site.addsitedir(site.getusersitepackages())
    importlib.invalidate_caches()"""


class Edition(NamedTuple):
    solutions: bool | list[int] = True  # All, none, or those of these lessons.
    installer: str | None = None  # The code of a first cell.
    lessons: list[int] | None = None  # None is all of them, with any that are yet to come.
    lecturers: bool = False  # Whether its files come from a lecturer's folder, not the package.

    def includes(self, name: str) -> bool:
        return self.lessons is None or number_of(name) in (None, *self.lessons)

    def solves(self, name: str) -> bool:
        """A refresher is for working alone, so only an edition with no solutions drops its own."""
        if isinstance(self.solutions, bool):
            return self.solutions
        return number_of(name) in self.solutions or name.startswith("refresher_")

    def of(self, files: Files) -> Files:
        """Return this edition of some files."""
        chosen = {name: content for name, content in files.items() if self.includes(name)}
        if self == Edition():
            return chosen
        for name in filter(is_notebook, list(chosen)):
            notebook = json.loads(chosen[name])
            cells = self.cells(name, notebook["cells"])
            if self.lessons is not None or self.lecturers or not isinstance(self.solutions, bool):
                cells = [links.cut(cell, chosen) for cell in cells]
                notebook["metadata"] = notebook.get("metadata", {}) | {STAMP: True}
            chosen[name] = serialise(notebook | {"cells": cells})
        return chosen

    def cells(self, name: str, cells: list[Cell]) -> list[Cell]:
        cells = [cell for cell in cells if self.solves(name) or "solution" not in tags(cell)]
        if self.installer and any(cell["cell_type"] == "code" for cell in cells):
            return [_install_cell(self.installer), *(c for c in cells if "install" not in tags(c))]
        return cells


def gaps(names: set[str]) -> list[str]:
    """Name each of the course's lessons among these files that needs one which is not."""
    stems = {name.removesuffix(".ipynb") for name in names}
    numbers = numbers_in(names)
    return [
        f"lesson {number} needs lesson {need} ({LESSONS[need].title}), which is left out"
        for number, lesson in LESSONS.items()
        for need in lesson.needs
        if lesson.stem in stems and need not in numbers
    ]


def installer_for(url: str) -> str:
    """Write the code that installs the course. The address reaches pip as text, with no shell."""
    if not url.strip() or url.strip().startswith("-") or not url.isprintable():
        raise ValueError(f"--install-from needs an address that pip can install, not {url!r}")
    return _INSTALLER.format(url=url.strip())


def _install_cell(code: str) -> Cell:
    return {
        "cell_type": "code",
        "execution_count": None,
        "id": "install",
        "metadata": {"slideshow": {"slide_type": "skip"}, "tags": ["install", "setup"]},
        "outputs": [],
        "source": code.splitlines(keepends=True),
    }
