"""`mg1teach update`: renew a copy's lessons, and keep the student's work."""

import itertools
import json
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from mg1teach.course import versions
from mg1teach.course.carry import carry
from mg1teach.course.copies import Copy, cells_in, count, installer_in, lacks_solutions, write_whole
from mg1teach.course.editions import Edition
from mg1teach.course.lessons import ORIGINALS, is_notebook
from mg1teach.course.versions import Cell, Version, unmarked


class File(NamedTuple):
    """One of the course's files, as it stands in a copy."""

    name: str
    content: bytes
    found: Version  # What it holds.
    base: Version | None  # The version that it began as, or None if it is not the course's.
    latest: Version
    known: Version  # The cells of every version.
    outdated: bool


def notice(mine: Copy) -> str | None:
    """Say in one line whether there are newer lessons."""
    if not (number := sum(file.outdated for file in _survey(mine))):
        return None
    return (
        f"The course has a newer version of {count(number, 'file')}: stop JupyterLab and run"
        " `mg1teach update` or `python start.py update`. It keeps your answers."
    )


def update(folder: Path, source: Path | None = None) -> str:
    """Renew the lessons in `folder`, from the package or a lecturer's `source`. Say what was done.

    Each file is backed up before it is replaced, and replaced in one step. Its version is read
    from its cells, with the record only as a guide, so an interrupted update can simply be redone.
    """
    mine = Copy(folder)
    if folder.resolve() == ORIGINALS.resolve():
        raise ValueError(f"{folder} holds the originals, not a copy of them")
    if source:
        mine.follow(source, Edition())
    elif mine.edition.lecturers:
        return (
            f"{folder} follows a lecturer's edition, so nothing was changed. When you have a newer"
            f" one, run `mg1teach update {folder} --from EDITION`."
        )
    files = list(_survey(mine))
    if not (files or mine.copied or (source and mine.names())):
        raise ValueError(f"{folder} has no lessons to update. `mg1teach copy` makes a copy")
    mine.sweep()
    if source and any(file.outdated for file in files):
        mine.save_record()  # So that one cut short is not taken for a copy of the package.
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
    for name, supplied in mine.supply.items():
        if not (path := mine.folder / name).is_file():
            continue
        content, recorded = path.read_bytes(), mine.copied.get(name)
        found, latest = (versions.fingerprint(name, each) for each in (content, supplied))
        candidates = [latest, *versions.released(name), *([recorded] if recorded else [])]
        known = [cell for version in candidates for cell in version]
        ours = bool(_signs(found) & _signs(known))
        if not is_notebook(name):
            ours |= len(candidates) > 1 or mine.edition.lecturers
        if not ours:
            yield File(name, content, found, None, latest, known, False)
            continue
        base = _base(found, candidates, recorded)
        if mine.edition.lecturers:  # Their earlier editions are known only from the record.
            old, new = (installer_in(cells_in(each)) for each in (content, supplied))
            outdated = latest not in (recorded, found) or new not in (None, old)
        else:  # To have solutions that the edition lacks is not to be out of date.
            outdated = latest not in (base, unmarked(base))
        yield File(name, content, found, base, latest, known, outdated)


def _signs(version: Version) -> set[str]:
    return {sign for cell in version for sign in (cell.id, cell.digest) if sign}


def _base(found: Version, candidates: list[Version], recorded: Version | None) -> Version:
    """The version that a file began as: the one that accounts for most of what is there.

    What is missing only breaks ties, since a student may cut a lesson down. The record is believed
    unless another version does better on both counts, as when an old file has been put back.
    """

    def keys(version: Version) -> set[object]:
        return {*_signs(version), *(cell[1:] for cell in version)}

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
    content = mine.supply[file.name]
    found = [cell[1:] for cell in file.found]
    editions = (file.base, unmarked(file.base))
    edited = all(found != [cell[1:] for cell in version] for version in editions)
    lines = [f"Renewed {file.name}."]
    if is_notebook(file.name):
        old, new = json.loads(file.content), json.loads(content)
        fresh = _form_of(old["cells"], mine.edition).cells(file.name, new["cells"])
        theirs = [cell for cell in old["cells"] if "install" not in versions.tags(cell)]
        cells, answers, others, lost, warnings = carry(theirs, fresh, file.base, file.known)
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


def _form_of(cells: list[Cell], edition: Edition) -> Edition:
    """A lesson keeps its own installer. If it had no solutions, only a choice gives it some."""
    if edition.lecturers:
        return Edition()
    return Edition(edition.solutions is not True or not lacks_solutions(cells), installer_in(cells))


def _unused(path: Path) -> Path:
    later = (path.with_name(f"{path.name}-{number}") for number in itertools.count(2))
    return next(choice for choice in itertools.chain([path], later) if not choice.exists())
