"""Fingerprints, by which a copy's cells are told from a student's and one version from another."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

Cell = dict[str, Any]
Notebook = dict[str, Any]
RELEASES = Path(__file__).with_name("releases.json")  # Written by tools/release.py.


class Print(NamedTuple):
    """What identifies a cell. Running it changes none of this."""

    id: str
    digest: str
    marks: str  # Its tags and its part in the slides.


Version = list[Print]


def parse(content: bytes) -> Notebook | None:
    """Read a notebook, or return None if it is damaged."""
    try:
        notebook = json.loads(content)
        version_of(notebook["cells"])
    except (ValueError, LookupError, TypeError, AttributeError):
        return None
    return notebook if isinstance(notebook.get("metadata", {}), dict) else None


def serialise(notebook: Notebook) -> bytes:
    text = json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"
    return text.encode(errors="backslashreplace")  # Half of an emoji becomes a JSON escape.


def source(cell: Cell) -> str:
    return "".join(cell["source"])


def tags(cell: Cell) -> list[str]:
    return cell["metadata"].get("tags", [])


def slide_type(cell: Cell) -> str:
    return cell["metadata"].get("slideshow", {}).get("slide_type", "")


def print_of(cell: Cell) -> Print:
    text = f"{cell['cell_type']} {source(cell).strip()}".encode(errors="backslashreplace")
    marks = " ".join([*tags(cell), slide_type(cell)]).strip()
    return Print(cell.get("id", ""), _digest(text), marks)


def version_of(cells: list[Cell]) -> Version:
    """Empty cells do not count, since running a lesson to its end adds one."""
    return [print_of(cell) for cell in cells if source(cell).strip()]


def unmarked(version: Version, mark: str = "solution") -> Version:
    return [cell for cell in version if mark not in cell.marks.split()]


def fingerprint(name: str, content: bytes) -> Version:
    """The version of a file, whatever installs it. A data file counts as a single cell."""
    if name.endswith(".ipynb") and (notebook := parse(content)):
        return unmarked(version_of(notebook["cells"]), "install")
    return [Print("", _digest(content), "")]


def to_text(version: Version) -> list[str]:
    return [":".join(cell) for cell in version]


def from_text(lines: list[str]) -> Version:
    return [Print(*line.split(":", 2)) for line in lines]


@cache
def releases() -> dict[str, dict[str, Any]]:
    """For each release, oldest first: its "version", "files" as fingerprints, and "code"."""
    return json.loads(RELEASES.read_bytes())


def released(name: str) -> list[Version]:
    """The released versions of a file, newest first."""
    files = [release["files"] for release in reversed(releases().values())]
    return [from_text(versions[name]) for versions in files if name in versions]


def lesson_code(cells: list[Cell]) -> list[str]:
    """The code of a lesson itself, as opposed to its exercises."""
    return [source(c) for c in cells if c["cell_type"] == "code" and "exercise" not in tags(c)]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]
