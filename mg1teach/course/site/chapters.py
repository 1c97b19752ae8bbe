"""The notebooks that go into a site, and what its pages say of each."""

import base64
import re
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import nbformat

from mg1teach.basics import syllabus
from mg1teach.basics.originals import ORIGINALS
from mg1teach.basics.prose import TAG, markdown
from mg1teach.course.lessons import lessons_in
from mg1teach.course.site.frames import reels

FIRST_FURTHER = 14  # The lessons before this one are the course.
_TOP = re.compile(r"\s*# (.+)\s*((?:[^#\n].*\n?)*)")
_ANCHOR = re.compile(r"<a [^>]*></a>")


class Lesson(NamedTuple):
    path: Path
    page: str
    title: str
    opening: str
    notebook: nbformat.NotebookNode

    @property
    def part(self) -> str:
        """The heading that it goes under in a list of contents."""
        if not (number := self.path.name[:2]).isdecimal():
            return "Help at hand"
        return "The course" if int(number) < FIRST_FURTHER else "Further lessons, to pick from"

    @property
    def cells(self) -> list[nbformat.NotebookNode]:
        """The cells that the site shows."""
        return _shown(self.notebook)

    @property
    def download(self) -> str:
        """Where the site keeps the notebook itself."""
        return f"notebooks/{self.path.name}"

    @property
    def equations(self) -> set[str]:
        """The numbers of its equations."""
        prose = (cell.source for cell in self.cells if cell.cell_type == "markdown")
        return {number for text in prose for number in TAG.findall(text)}

    @property
    def needs(self) -> list[syllabus.Lesson]:
        """The lessons, and the refresher, to read first. Nothing is known of an added lesson."""
        for known in syllabus.LESSONS.values():
            if known.stem == self.path.stem:
                refreshers = [syllabus.REFRESHERS[letter] for letter in known.refresher]
                return [syllabus.LESSONS[number] for number in known.needs] + refreshers
        return []


def read_all(source: Path) -> list[Lesson]:
    """Read the lessons in `source`, and after them whichever of the course's helps are there."""
    if not (paths := lessons_in(source)):
        raise ValueError(f"{source} has no lessons: their names are like 04_extinction.ipynb")
    helps = [source / path.name for path in ORIGINALS.glob("[a-z]*.ipynb")]
    helps.sort(key=lambda path: (not path.name.startswith("refresher"), path.name))
    return [_read(path) for path in paths + helps if path.exists()]


def showpiece(lessons: list[Lesson]) -> dict[str, Any] | None:
    """The first explorer that plays by itself, or else the first that moves."""
    found = [reel for lesson in lessons for reel in reels(lesson.cells) if reel["files"]]
    return min(found, key=lambda reel: not reel["outline"]["autoplay"], default=None)


def _read(path: Path) -> Lesson:
    """Read a lesson, and find any bad formula now rather than after minutes of work."""
    try:
        notebook = nbformat.read(path, as_version=4)
        prose = [cell for cell in _shown(notebook) if cell.cell_type == "markdown"]
        for cell in prose:
            cell.source = _text(cell)
            markdown(cell.source)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path.name}: {error}") from None
    if not (top := _TOP.match(_ANCHOR.sub("", prose[0].source) if prose else "")):
        raise ValueError(f"{path.name} must begin with a title, such as '# 04 · Extinction'")
    return Lesson(path, f"{path.stem}.html", top[1].strip(), top[2], notebook)


def _shown(notebook: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    cells = notebook.cells
    return [c for c in cells if c.source and "notebook-only" not in c.metadata.get("tags", [])]


def _text(cell: nbformat.NotebookNode) -> str:
    """A cell's Markdown, with what it hides from Jupyter and the images pasted into it."""
    text = cell.source
    if "site-only" in cell.metadata.get("tags", []):
        text = text.strip().removeprefix("<!--").removesuffix("-->").strip()
    for name, forms in cell.get("attachments", {}).items():
        for kind, content in forms.items():
            pattern = rf"""attachment:({re.escape(name)}|{re.escape(quote(name))})(?=[\s)>"'])"""
            encoded = base64.b64encode(content.encode()).decode() if "<" in content else content
            text = re.sub(pattern, f"data:{kind};base64,{''.join(encoded.split())}", text)
    return text
