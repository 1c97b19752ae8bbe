"""A student's copy of the course: what it was made from, and how it is filled in without loss."""

import json
import os
import re
from contextlib import suppress
from pathlib import Path

from mg1teach.course import versions
from mg1teach.course.editions import Edition, installer_for
from mg1teach.course.lessons import ORIGINALS, originals
from mg1teach.course.versions import Cell, Version, source, tags

RECORD = ".mg1teach.json"
_DRAFT = re.compile(r"\..+\.\d+\.part")


class Copy:
    """A folder of lessons, with its edition and the version of each file that was put there."""

    def __init__(self, folder: Path) -> None:
        if folder.exists() and not folder.is_dir():
            raise ValueError(f"{folder} is a file, not a folder")
        self.folder = folder
        self.copied: dict[str, Version] = {}
        try:
            record = json.loads((folder / RECORD).read_bytes())
            self.edition = Edition(record["solutions"], record["installer"])
            self.copied = {name: versions.from_text(v) for name, v in record["files"].items()}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            self.edition = self._apparent_edition()

    def _apparent_edition(self) -> Edition:
        """The first release kept no record, and a hidden file is easily lost in handing out."""
        paths = [self.folder / name for name in originals() if name.endswith(".ipynb")]
        notebooks = [versions.parse(path.read_bytes()) for path in paths if path.is_file()]
        lessons = [notebook["cells"] for notebook in notebooks if notebook]
        bare = [lacks_solutions(cells) for cells in lessons if tagged("exercise", cells)]
        installers = [source(cell) for cells in lessons for cell in tagged("install", cells)]
        return Edition(not bare or 2 * sum(bare) < len(bare), next(iter(installers), None))

    def fill(self) -> list[str]:
        """Add the files that the folder lacks, and return their names."""
        self.sweep()
        missing = {
            name: path.read_bytes()
            for name, path in originals().items()
            if not os.path.lexists(self.folder / name)
        }
        self.copied |= {name: versions.fingerprint(name, missing[name]) for name in missing}
        if missing:
            self.save_record()  # First, so that a copy which is cut short knows its edition.
        elif not (self.folder / RECORD).exists() and self.folder.resolve() != ORIGINALS.resolve():
            with suppress(OSError):  # A folder that is only for reading still opens.
                self.save_record()
        for name, content in missing.items():
            write_whole(self.folder / name, self.edition.of(name, content))
        return list(missing)

    def sweep(self) -> None:
        """Remove the drafts that `write_whole` leaves if it is killed."""
        for place in ("", "data/**/", "backups/**/"):
            for draft in list(self.folder.glob(f"{place}.*.part")):
                if _DRAFT.fullmatch(draft.name):
                    with suppress(OSError):
                        draft.unlink()
                        while (draft := draft.parent) != self.folder:
                            draft.rmdir()  # Only if that left it empty.

    def save_record(self) -> None:
        files = {name: versions.to_text(version) for name, version in sorted(self.copied.items())}
        solutions, installer = self.edition
        content = versions.serialise(
            {"solutions": solutions, "installer": installer, "files": files}
        )
        path = self.folder / RECORD
        if not (path.is_file() and path.read_bytes() == content):
            write_whole(path, content)


def copy(folder: Path, *, solutions: bool = True, install_from: str | None = None) -> str:
    """Copy the lessons and their data, keep every file that is there, and say what was done."""
    mine = Copy(folder)
    installer = mine.edition.installer if install_from is None else installer_for(install_from)
    mine.edition = Edition(solutions and mine.edition.solutions, installer)
    added = mine.fill()
    kept = {name: path for name, path in originals().items() if name not in added}

    lines = [f"Copied {count(len(added), 'file')} to {folder}."]
    if solutions and not mine.edition.solutions:
        lines.append("It is a class edition, so it stays without solutions.")
    if kept:
        lines.append(f"Kept {count(len(kept), 'file')} already there.")
    changed = [
        f"  {name}"
        for name, path in kept.items()
        if not (folder / name).is_file()
        or (folder / name).read_bytes() != mine.edition.of(name, path.read_bytes())
    ]
    if changed:
        lines += ["These differ from a fresh copy. To get one, rename or delete yours:", *changed]
        if not solutions:
            lines.append("They may hold solutions: make a class edition in an empty folder.")
        if install_from:
            lines.append("They may lack the installing cell: make that edition in an empty folder.")
    return "\n".join(lines)


def tagged(tag: str, cells: list[Cell]) -> list[Cell]:
    return [cell for cell in cells if tag in tags(cell)]


def lacks_solutions(cells: list[Cell]) -> bool:
    return bool(tagged("exercise", cells)) and not tagged("solution", cells)


def write_whole(path: Path, content: bytes) -> None:
    """Write a file in one step: whatever cuts this short, nobody finds half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def count(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"
