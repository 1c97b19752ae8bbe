"""`mg1teach update`: renew a copy's lessons, and keep the student's work."""

import itertools
import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from mg1teach.course import versions
from mg1teach.course.carry import carry
from mg1teach.course.copies import Copy, count, lacks_solutions, tagged, write_whole
from mg1teach.course.editions import Edition
from mg1teach.course.lessons import ORIGINALS, originals
from mg1teach.course.versions import Notebook, Version, unmarked


class File(NamedTuple):
    """One of the course's files, as it stands in a copy."""

    name: str
    content: bytes
    found: Version  # What it holds.
    base: Version | None  # The version that it began as, or None if it is not the course's.
    latest: Version
    known: Version  # The cells of every version.

    @property
    def outdated(self) -> bool:
        return self.base not in (None, self.latest)


def notice(mine: Copy) -> str | None:
    """Say in one line whether there are newer lessons."""
    if not (number := sum(file.outdated for file in _survey(mine))):
        return None
    return (
        f"The course has a newer version of {count(number, 'file')}: stop JupyterLab and run"
        " `mg1teach update` or `python start.py update`. It keeps your answers."
    )


def update(folder: Path) -> str:
    """Renew the lessons in `folder`, and say what was done.

    Each file is backed up before it is replaced, and replaced in one step. Its version is read
    from its cells, with the record only as a guide, so an interrupted update can simply be redone.
    """
    mine = Copy(folder)
    if folder.resolve() == ORIGINALS.resolve():
        raise ValueError(f"{folder} holds the originals, not a copy of them")
    files = list(_survey(mine))
    if not (files or mine.copied):
        raise ValueError(f"{folder} has no lessons to update. `mg1teach copy` makes a copy")
    mine.sweep()
    backups = _unused(folder / "backups" / date.today().isoformat())
    lines = []
    for file in files:
        if file.base is None:
            lines.append(f"Left {file.name} alone: it is damaged, or is not the course's.")
            lines.append("  To get the course's, rename yours and update again.")
            continue
        if file.outdated:
            lines += _renew(mine, file, backups)
        mine.copied[file.name] = file.latest
    added = mine.fill()
    mine.save_record()
    lines += [f"Added {name}." for name in added]
    if backups.exists():
        lines.append(f"The files that you had edited are in {backups}, exactly as they were.")
    if not (added or any(file.outdated for file in files)):
        lines.append(f"{folder} is up to date.")
    return "\n".join(lines)


def _survey(mine: Copy) -> Iterator[File]:
    for name, original in originals().items():
        if not (path := mine.folder / name).is_file():
            continue
        content, recorded = path.read_bytes(), mine.copied.get(name)
        latest = versions.fingerprint(name, original.read_bytes())
        candidates = [latest, *versions.released(name), *([recorded] if recorded else [])]
        known = [cell for version in candidates for cell in version]
        digests = {cell.digest for cell in known}
        if name.endswith(".ipynb"):
            notebook = versions.parse(content)
            found = unmarked(versions.version_of(notebook["cells"]), "install") if notebook else []
            ours = any(cell.digest in digests for cell in found)
        else:
            found = versions.fingerprint(name, content)
            ours = found[0].digest in digests or len(candidates) > 1
        base = _base(found, candidates, recorded) if ours else None
        yield File(name, content, found, base, latest, known)


def _base(found: Version, candidates: list[Version], recorded: Version | None) -> Version:
    """The version that a file began as: the one that accounts for most of what is there.

    What is missing only breaks ties, since a student may cut a lesson down. The record is believed
    unless another version does better on both counts, as when an old file has been put back.
    """

    def keys(version: Version) -> set[object]:
        return {key for cell in version for key in (cell.id, cell.digest, cell[1:]) if key}

    def likeness(version: Version) -> tuple[int, int]:
        return len(keys(found) & keys(version)), -len(keys(unmarked(version)) - keys(found))

    if exact := [version for version in candidates if version == found]:
        return exact[0]
    best = max(candidates, key=likeness)
    if recorded:
        (shared, lacking), (as_recorded, as_lacking) = likeness(best), likeness(recorded)
        if shared <= as_recorded or lacking < as_lacking:
            return recorded
    return best


def _renew(mine: Copy, file: File, backups: Path) -> list[str]:
    assert file.base is not None
    content = originals()[file.name].read_bytes()
    found = [cell[1:] for cell in file.found]
    editions = (file.base, unmarked(file.base))
    edited = all(found != [cell[1:] for cell in version] for version in editions)
    lines = [f"Renewed {file.name}."]
    if file.name.endswith(".ipynb"):
        old = json.loads(file.content)
        new = json.loads(_edition_of(old, mine).of(file.name, content))
        theirs = [cell for cell in old["cells"] if "install" not in versions.tags(cell)]
        cells, answers, others, lost, warnings = carry(theirs, new["cells"], file.base, file.known)
        metadata = new.get("metadata", {}) | old.get("metadata", {})
        content = versions.serialise(new | {"cells": cells, "metadata": metadata})
        edited |= bool(lost)
        if answers:
            lines.append(f"  Carried over your answers to {', '.join(answers)}.")
        if others:
            lines.append(f"  Carried over {count(others, 'cell')} that you added or edited.")
        lines += [f"  Only in the backup: {what}." for what in lost]
        lines += [f"  Warning: {warning}." for warning in warnings]
    elif edited:
        lines.append("  Only in the backup: your changes to it.")
    if edited:
        write_whole(backups / file.name, file.content)
    write_whole(mine.folder / file.name, content)
    return lines


def _edition_of(notebook: Notebook, mine: Copy) -> Edition:
    """A lesson keeps its own installer, and gains no solutions if it had none."""
    cells = notebook["cells"]
    installers = [versions.source(cell) for cell in tagged("install", cells)]
    solutions = mine.edition.solutions and not lacks_solutions(cells)
    return Edition(solutions, next(iter(installers), mine.edition.installer))


def _unused(path: Path) -> Path:
    later = (path.with_name(f"{path.name}-{number}") for number in itertools.count(2))
    return next(choice for choice in itertools.chain([path], later) if not choice.exists())
