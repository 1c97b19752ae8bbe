"""Collect the cells of the chosen columns, and leave out the rows that are not customers."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate, compress
from typing import Any, NoReturn

import numpy as np

from mg1teach.logs.reading.header import TIMES, VALUE, Header, Wanted
from mg1teach.logs.reading.names import meaning, unit_named, unserved
from mg1teach.logs.reading.skips import BadRows, Skip

ASKED, UNITS = "as asked", "units"  # reasons to leave a line out that need no warning

_MISSING = {"", "-", "--", "na", "n/a", "nan", "null", "none", "#n/a"}
_SUMMARY = re.compile(
    r"\s*((grand |sub-?)?totals?\b.*|(sum|summe|gesamt|average|avg|mean|median|variance|"
    r"std\.? ?dev|minimum|maximum|count)\W*)",
    re.IGNORECASE,
)


@dataclass(eq=False)
class Column:
    """The cells of one column, and the line that each came from."""

    role: str
    name: str
    unit: str | None
    lines: Any
    cells: list[str] = field(default_factory=list)
    without: str = ""  # the advice to do without it, if the other columns still make a log

    def refuse(self, row: int, fault: str, cure: str) -> NoReturn:
        """Raise an error about the whole column, which says where it shows and how to settle it."""
        raise ValueError(f"{self._at(row)} {fault}. {cure}")

    def reject(self, rows: Any, fault: str, cure: str | None = None) -> None:
        """Raise an error about these rows, if there are any. `cure` is a way to keep them."""
        if len(rows):
            cure = self.without if cure is None else cure
            lines, message = [int(self.lines[row]) for row in rows], f"{self._at(rows[0])} {fault}"
            raise BadRows(message, lines, cure, every=len(rows) == len(self.cells))

    def _at(self, row: int) -> str:
        return f"line {self.lines[row]}, column {self.name!r}: {self.cells[row][:60]!r}"

    def ask(self, row: int, doubt: str, *answers: str) -> NoReturn:
        """Refuse a cell that could mean several things, and name the option for each."""
        self.refuse(row, f"could {doubt}", f"Say which: {' or '.join(answers)}.")


def collect(
    header: Header, skip: Skip, wanted: Wanted
) -> tuple[dict[str, Column], dict[str, list[int]]]:
    """Return the column of each role, and the lines that were left out, by reason."""
    lines = array("q")
    columns, width = {}, len(header.cells)
    for role, place in header.places.items():
        name = header.cells[place].strip() or str(place + 1)
        columns[role] = Column(role, name, meaning(name)[1], lines)
    slots = [(header.places[role], column) for role, column in columns.items()]
    left_out = defaultdict[str, list[int]](list)
    never_served = unserved(header.cells, header.places)
    first, spilt, carried = list[str](), list[int](), dict[int, str]()
    for line, cells in header.table.rows():
        if not (lead := next(filter(None, map(str.strip, cells)), "")) or line == header.line:
            continue
        cells += [""] * (width - len(cells))
        if line < header.line:
            if all(VALUE.match(cells[place]) for place, column in slots if column.role in TIMES):
                left_out["above the header"].append(line)
        elif reason := (
            ASKED * (line in skip.lines) or "bad" * (line in skip.bad) or never_served(cells)
        ):
            left_out[reason].append(line)
            if not _aside(lead, cells, header.cells, first):  # It may hold the next rows' date.
                carried |= {i: cells[i] for i, c in slots if c.role not in TIMES and cells[i]}
        elif not lead[0].isdigit() and (reason := _aside(lead, cells, header.cells, first)):
            left_out[reason].append(line)
        elif not first and _take_units(cells, slots):
            left_out[UNITS].append(line)
        else:
            if len(cells) > width and header.table.separator and _overflows(cells, header):
                spilt.append(line)
            while carried:
                place, label = carried.popitem()
                cells[place] = cells[place].strip() or label
            first = first or cells
            lines.append(line)
            for place, column in slots:
                column.cells.append(cells[place].strip())
    if spilt:
        fault = f"line {spilt[0]}, column {width + 1}: the row has more cells than the header"
        cure = f"Or name every column, and put quotes round values with {header.table.separator!r}."
        raise BadRows(fault, spilt, cure, every=spilt == list(lines))
    if not lines:
        raise ValueError(f"there are no rows of data below the header on line {header.line}")
    columns = {role: column for role, column in columns.items() if any(column.cells)}
    if {"start", "wait"} <= columns.keys() and not wanted["wait"]:
        # Beside a start, the wait is only a witness. One that is not in good order is dismissed.
        cells = [cell or "0" for cell in columns["wait"].cells]
        shapes = r"[\d.]*\d", r"\d+:[0-5]\d|0", r"\d+:[0-5]\d:[0-5]\d|0"
        columns["wait"].cells = cells
        if not any(all(re.fullmatch(shape, cell) for cell in cells) for shape in shapes):
            del columns["wait"]
    for role, column in columns.items():
        others = columns.keys() - {role}
        if others & {"arrival", "gap", "service"} or others >= {"start", "end"}:
            column.without = f"Or do without the column: {role.split()[-1]}=False."
    if incomplete := _drop_incomplete(columns, "incomplete" in skip.words):
        left_out["incomplete"] = incomplete
    return columns, left_out


def _aside(lead: str, cells: list[str], names: list[str], first: list[str]) -> str:
    """Say what a row is, if it is not a customer."""
    if lead.startswith(("# ", "```")):
        return "comments"
    if cells == names:
        return "the header again"
    if first and _SUMMARY.fullmatch(lead):
        above = first[min([cell.strip() for cell in cells].index(lead), len(first) - 1)]
        gaps = any(old.strip() and not new.strip() for old, new in zip(first, cells, strict=False))
        if gaps or "total" in lead.lower() or not above.strip() or VALUE.match(above):
            return "totals or averages"
    return ""


def _take_units(cells: list[str], slots: list[tuple[int, Column]]) -> bool:
    """Take the units from a row below the header, if that is what it holds."""
    dashes = all(cell.strip() in ("", "-") for cell in cells)
    if not (dashes or any(map(unit_named, cells))) or any(map(VALUE.match, cells)):
        return False
    for place, column in slots:
        column.unit = unit_named(cells[place]) or column.unit
    return True


def _overflows(cells: list[str], header: Header) -> bool:
    """Has the row more cells than the header, so that its values may have shifted?"""
    last = len(header.cells) - 1
    remark = not any(map(VALUE.match, cells[last:])) and last not in header.places.values()
    return bool("".join(cells[last + 1 :]).strip()) and not remark


def _drop_incomplete(columns: dict[str, Column], allowed: bool) -> list[int]:
    """Remove rows with a time missing. Unless allowed, only unused rows at the end may go."""
    timed = [column for role, column in columns.items() if role in TIMES]
    if "gap" in columns and columns["gap"].cells[0].lower() in _MISSING:
        columns["gap"].cells[0] = "0"  # Nobody came before the first customer.
    used = max((i + 1 for c in timed for i, cell in enumerate(c.cells) if cell), default=0)
    kept = np.full(len(timed[0].cells) if timed else 0, True)
    for column in timed:
        kept &= [cell.lower() not in _MISSING for cell in column.cells]
        if not allowed:
            column.reject(np.flatnonzero(~kept[:used]), "leaves a time missing")
    if not kept.any():
        raise ValueError("no row has all its times filled in")
    lines = np.asarray(timed[0].lines)
    for column in columns.values():
        cells: Iterable[str] = column.cells
        if column not in timed:  # A date or a run is often written only where it changes.
            cells = accumulate(column.cells, lambda above, cell: cell or above)
        column.lines, column.cells = lines[kept], list(compress(cells, kept))
    return lines[~kept].tolist()
