"""A student's copy of the course: what it was made from, and how it is filled in without loss."""

import json
import os
import re
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from mg1teach.course import lecturers, versions
from mg1teach.course.editions import STAMP, Edition, Files, gaps, installer_for
from mg1teach.course.lessons import (
    ORIGINALS,
    is_notebook,
    lessons_in,
    notebooks_in,
    numbers_in,
    originals,
    write_list,
)
from mg1teach.course.versions import Cell, Version, tags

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
            self.edition = _edition_in(record)
            self.copied = {name: versions.from_text(v) for name, v in record["files"].items()}
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            self.edition = self._apparent_edition()

    def _apparent_edition(self) -> Edition:
        """The first release kept no record, and a hidden file is easily lost in handing out."""
        paths = [self.folder / name for name in originals() if is_notebook(name)]
        parsed = (versions.parse(path.read_bytes()) for path in paths if path.is_file())
        notebooks = list(filter(None, parsed))
        lessons = [notebook["cells"] for notebook in notebooks]
        bare = [lacks_solutions(cells) for cells in lessons if tagged("exercise", cells)]
        installer = next(filter(None, map(installer_in, lessons)), None)
        stamped = [STAMP in notebook.get("metadata", {}) for notebook in notebooks]
        if 2 * sum(stamped) > len(stamped):
            return Edition(self.solved() or False, installer, lecturers=True)
        return Edition(not bare or 2 * sum(bare) < len(bare), installer)

    def names(self) -> list[str]:
        return [path.name for path in notebooks_in(self.folder)]

    def solved(self) -> list[int]:
        """The lessons in the folder that show a solution."""
        cells = {path.name: cells_in(path.read_bytes()) for path in lessons_in(self.folder)}
        return numbers_in(name for name in cells if tagged("solution", cells[name]))

    @cached_property
    def supply(self) -> Files:
        """The latest form of each file that belongs in the folder, as far as that is at hand."""
        return {} if self.edition.lecturers else self.edition.of(_course())

    def choose(self, choice: Edition) -> None:
        """Take the files from the package. What `choice` leaves open stays as it was."""
        if self.edition.lecturers:
            raise ValueError(f"{self.folder} follows a lecturer's edition: name that with --from")
        solutions, installer, lessons, _ = self.edition
        held = numbers_in(self.names())
        if choice.lessons is not None:
            lessons = sorted({*choice.lessons, *held})
        known = numbers_in(originals()) + held
        _check(choice, known, known if lessons is None else lessons + held)
        solutions = solutions if choice.solutions is True else choice.solutions
        self.edition = Edition(solutions, choice.installer or installer, lessons)

    def follow(self, folder: Path, choice: Edition) -> None:
        """Take the files from a lecturer's folder. What `choice` leaves open stays as it is."""
        if folder.resolve() == self.folder.resolve():
            raise ValueError(f"--from needs another folder than {self.folder} itself")
        held, files, course = Copy(folder).edition, lecturers.files_in(folder), _course()
        _check(choice, numbers_in([*files, *course]), choice.lessons or numbers_in(files))
        solutions = held.solutions if choice.solutions is True else choice.solutions
        installer = choice.installer or held.installer or self.edition.installer
        wanted = Edition(solutions, installer, choice.lessons)
        if not held.installer:
            choice = choice._replace(installer=installer)
        supply = choice._replace(lecturers=True).of(lecturers.widened(files, held, wanted, course))
        self.supply = supply | lecturers.linked_from(supply, folder)
        if earlier := set(numbers_in(self.names())) - set(numbers_in(supply)):
            arriving = numbers_in(filter(wanted.solves, supply))
            solutions = sorted({*earlier.intersection(self.solved()), *arriving})
        self.edition = Edition(solutions, installer, lecturers=True)

    def fill(self) -> list[str]:
        """Add the files that the folder lacks, and return their names."""
        self.sweep()
        missing = [name for name in self.supply if not os.path.lexists(self.folder / name)]
        self.copied |= {name: versions.fingerprint(name, self.supply[name]) for name in missing}
        if missing:
            self.save_record()  # First, so that a copy which is cut short knows its edition.
        elif not (self.folder / RECORD).exists() and self.folder.resolve() != ORIGINALS.resolve():
            with suppress(OSError):  # A folder that is only for reading still opens.
                self.save_record()
        for name in missing:
            write_whole(self.folder / name, self.supply[name])
        return missing

    def sweep(self) -> None:
        """Remove the drafts that `write_whole` leaves if it is killed."""
        places = {(self.folder / name).parent for name in [RECORD, *self.supply]}
        for place in {*places, *self.folder.glob("backups/**")}:
            for draft in list(place.glob(".*.part")):
                if _DRAFT.fullmatch(draft.name):
                    with suppress(OSError):
                        draft.unlink()
                        while (draft := draft.parent) != self.folder:
                            draft.rmdir()  # Only if that left it empty.

    def save_record(self) -> None:
        files = {name: versions.to_text(version) for name, version in sorted(self.copied.items())}
        content = versions.serialise(self.edition._asdict() | {"files": files})
        path = self.folder / RECORD
        if not (path.is_file() and path.read_bytes() == content):
            write_whole(path, content)


def copy(
    folder: Path,
    *,
    lessons: list[int] | None = None,
    solutions: bool | list[int] = True,
    install_from: str | None = None,
    source: Path | None = None,
) -> str:
    """Copy an edition of the course, keep every file that is there, and say what was done."""
    mine = Copy(folder)
    if folder.resolve() == ORIGINALS.resolve():
        raise ValueError(f"{folder} holds the originals: copy to another folder")
    installer = None if install_from is None else installer_for(install_from)
    if source:
        mine.follow(source, Edition(solutions, installer, lessons))
    else:
        mine.choose(Edition(solutions, installer, lessons))
    added = mine.fill()
    mine.save_record()
    kept = {name: content for name, content in mine.supply.items() if name not in added}

    lines = [f"Copied {count(len(added), 'file')} to {folder}."]
    if source or mine.edition.lessons is not None or isinstance(mine.edition.solutions, list):
        held, solved = write_list(numbers_in(mine.names())), write_list(mine.solved())
        lines.append(f"Its lessons: {held}. With solutions: {solved}.")
    elif solutions and not mine.edition.solutions:
        lines.append("It is a class edition, so it stays without solutions.")
    if source and (left := lecturers.left_behind(source, mine.supply)):
        lines.append(f"Not taken from {source}: {', '.join(left)}.")
    if lessons is not None:
        lines += [f"Warning: {gap}." for gap in gaps(set(mine.names()))]
    if kept:
        lines.append(f"Kept {count(len(kept), 'file')} already there.")
    changed = [
        f"  {name}"
        for name, content in kept.items()
        if not (folder / name).is_file() or (folder / name).read_bytes() != content
    ]
    if changed:
        lines += ["These differ from a fresh copy. To get one, rename or delete yours:", *changed]
        if bool(source) != bool(lessons or solutions is not True):  # `update --from` takes it all.
            command = f"mg1teach update {folder}" + (f" --from {source}" if source else "")
            lines.append(f"`{command}` brings them what is new, and keeps your work.")
        if solutions is not True:
            lines.append("They may hold solutions: to be rid of those, start in an empty folder.")
        if install_from:
            lines.append("They may lack the installing cell: make that edition in an empty folder.")
    return "\n".join(lines)


def _course() -> Files:
    return {name: path.read_bytes() for name, path in originals().items()}


def _edition_in(record: dict[str, Any]) -> Edition:
    """The second release's record has only the solutions and the installer."""
    solutions, lessons = record["solutions"], record.get("lessons")
    return Edition(
        solutions if isinstance(solutions, bool) else list(map(int, solutions)),
        record["installer"],
        None if lessons is None else list(map(int, lessons)),
        bool(record.get("lecturers")),
    )


def _check(choice: Edition, known: list[int], included: list[int]) -> None:
    solved = choice.solutions if isinstance(choice.solutions, list) else []
    for wanted, offered, refusal in [
        (choice.lessons or [], known, "there is no lesson {}; the lessons are {}"),
        (solved, included, "--solutions names lesson {}, but this edition's lessons are {}"),
    ]:
        if absent := set(wanted) - set(offered):
            raise ValueError(refusal.format(write_list(absent), write_list(set(offered))))


def cells_in(content: bytes) -> list[Cell]:
    """A file's cells: none, if it is no readable notebook."""
    return notebook["cells"] if (notebook := versions.parse(content)) else []


def installer_in(cells: list[Cell]) -> str | None:
    return next(map(versions.source, tagged("install", cells)), None)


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
