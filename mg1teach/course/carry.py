"""Carry a student's work from their copy of a lesson into its latest version."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple
from uuid import uuid4

from mg1teach.course import definitions, links
from mg1teach.course.origins import trace
from mg1teach.course.versions import Cell, Print, Version, print_of, source, tags, unmarked

_CHECK = re.compile(r"""^\s*check\(\s*["'](\w+\.\w+)["']""", re.MULTILINE)
_HEADING = re.compile(r"^#+ Exercise (\w+\.\w+)", re.MULTILINE)
_SECTION = re.compile(r"^## (?:[\d.]+ (?:· )?)?(Exercises)", re.MULTILINE)
_MARKS = {"tags", "slideshow"}
# What JupyterLab, Colab and VS Code write in a cell's metadata unasked.
_UNASKED = {"trusted", "scrolled", "collapsed", "editable", "execution"}
_UNASKED |= {"id", "colab", "outputId", "executionInfo", "vscode"}


class Carried(NamedTuple):
    cells: list[Cell]
    answers: list[str]  # The ids of the exercises whose answers went across.
    others: int  # How many other cells of the student's did.
    lost: list[str]  # What did not.
    warnings: list[str]  # What went across, and may no longer run.


def carry(old: list[Cell], new: list[Cell], base: Version, known: Version) -> Carried:
    """Merge `old`, which began as `base`, into `new`. `known` has the cells of every version.

    An answer takes the place of its exercise's blank. An edit stays if the course left that cell
    alone. A cell that the student added follows whatever it followed before, or if that has gone,
    stands just before the exercises.
    """
    old = [cell for cell in old if source(cell).strip()]
    texts = {print_of(cell).digest: source(cell) for cell in new}
    origins = {place: base[at] for place, at in trace(old, base, texts).items()}
    ours = {cell[:2] for cell in known}
    arriving = texts.keys() - {cell.digest for cell in base}
    places = {key: place for place, cell in enumerate(new) for key in _keys(cell)}
    cells, taken = list(new), set()
    added: dict[int, list[Cell]] = defaultdict(list)
    came_from: dict[str, int] = {}  # The place in `old` of each cell that goes across, by its id.
    answers, lost = [], []
    kept = [origins[place] for place in sorted(origins)]
    expected = [cell for cell in base if cell in kept or ("id", cell.id) in places]
    rearranged = unmarked(kept) != unmarked(expected)
    anchor = 0 if new and "install" in tags(new[0]) else -1
    before_exercises = places.get(("section", "Exercises"), len(new)) - 1
    heading = None

    for number, cell in enumerate(old):
        if origin := origins.get(number):
            cell = cell | {"id": origin.id}
        heading = _first(_HEADING, cell) or heading
        otherwise = anchor if heading else before_exercises
        place = _place(cell, places)
        # An edition cuts the links to lessons that it lacks, and that is no edit of the student's.
        at = places.get(("id", cell.get("id", "")))
        twin = None if at is None else links.cut(new[at], links.targets(cell))
        unedited = print_of(cell)[:2] in ours or (twin and source(twin) == source(cell))
        if unedited or print_of(cell).digest in arriving:
            metadata, whole = _metadata(cell, origin, None if place is None else new[place])
            rearranged |= not whole
            if place is not None and place not in taken:
                cells[place] = cells[place] | {"metadata": new[place]["metadata"] | metadata}
            anchor = otherwise if place is None else place
            continue

        exercise, place = _answered(cell, heading, old, new), None
        if exercise:
            place = places.get(("answer", exercise))
        elif origin:
            place = places.get(("cell", origin.id + origin.digest))
            place = places.get(("digest", origin.digest)) if place is None else place

        if place is not None and place not in taken:
            metadata, whole = _metadata(cell, origin, new[place])
            rearranged |= not whole
            id = new[place].get("id") or uuid4().hex[:8]
            cells[place] = cell | {"id": id, "metadata": new[place]["metadata"] | metadata}
            came_from[id] = number
            taken.add(anchor := place)
            answers += [exercise] if exercise else []
        elif exercise and place is None and origin and "exercise" in tags(cell):
            lost.append(f"your answer to {exercise}, which the lesson has dropped")
        elif origin and not exercise:
            lost.append(f"your edit to {_opening(cell)}, which the course has changed too")
            anchor = otherwise if (place := _place(cell, places)) is None else place
        else:
            added[anchor].append(cell | {"id": (id := uuid4().hex[:8])})
            came_from[id] = number

    merged = added[-1]
    for place, cell in enumerate(cells):
        merged += [cell, *added[place]]
    if rearranged:
        lost.append("how you moved, removed or marked the lesson's cells")
    warnings = list(_warnings(old, merged, came_from))
    return Carried(merged, answers, len(came_from) - len(answers), lost, warnings)


def _metadata(cell: Cell, origin: Print | None, fresh: Cell | None) -> tuple[dict[str, Any], bool]:
    """What the student set in a cell's metadata and `fresh` can take, and whether that is all."""
    theirs = {key: value for key, value in cell["metadata"].items() if key not in _UNASKED}
    others = {key: value for key, value in theirs.items() if key not in _MARKS}
    if origin is None or print_of(cell).marks == origin.marks:
        return others, bool(fresh) or not others
    if fresh and print_of(fresh).marks in (origin.marks, print_of(cell).marks):
        return theirs, True
    return others, False


def _warnings(old: list[Cell], merged: list[Cell], came_from: dict[str, int]) -> Iterator[str]:
    """Name what a carried cell used to find above it, and no longer does."""
    before, above, anywhere = [set[str]()], set[str](), definitions.defined(merged)
    for cell in old:
        before.append(before[-1] | definitions.defined([cell]))
    for cell in merged:
        if cell.get("id") in came_from:
            for name in sorted(definitions.needed(cell) & before[came_from[cell["id"]]] - above):
                fate = "now defines only further down" if name in anywhere else "no longer defines"
                yield f"{_opening(cell)} uses {name}, which the lesson {fate}"
        above |= definitions.defined([cell])


def _keys(cell: Cell) -> list[tuple[str, str]]:
    """The ways to find a cell again in another version, the surest first."""
    id, digest, _ = print_of(cell)
    keys = {
        "cell": id + digest,
        "answer": _first(_CHECK, cell) if "exercise" in tags(cell) else None,
        "heading": _first(_HEADING, cell),
        "digest": digest,
        "id": id,
        "section": _first(_SECTION, cell),
    }
    return [(kind, key) for kind, key in keys.items() if key]


def _place(cell: Cell, places: dict[tuple[str, str], int]) -> int | None:
    return next((places[key] for key in _keys(cell) if key in places), None)


def _answered(cell: Cell, heading: str | None, old: list[Cell], new: list[Cell]) -> str | None:
    """Which exercise a cell answers: the one that it checks, or did, or else that it is under."""
    if cell["cell_type"] != "code":
        return None
    checked = _first(_CHECK, cell)
    if "exercise" in tags(cell):
        blanks = (_first(_CHECK, c) for c in new if c.get("id", "") == cell.get("id"))
        return checked or next(blanks, None) or heading
    # A cell of the student's own is the answer only if it has replaced the exercise's cell.
    rivals = [c for c in old if "exercise" in tags(c) and _first(_CHECK, c) == checked]
    return None if rivals else checked


def _first(pattern: re.Pattern[str], cell: Cell) -> str | None:
    found = pattern.search(source(cell))
    return found[1] if found else None


def _opening(cell: Cell) -> str:
    words = " ".join(source(cell).split())
    return f"the cell that begins {words[:40]!r}"
