"""Read every chosen column in the way that suits it, and bring them all to one unit."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from mg1teach.basics.arguments import Floats
from mg1teach.logs.reading.amounts import amounts, decimal_mark, elapsed, has_colons, tidy, undot
from mg1teach.logs.reading.clocks import CLOCKS, clock_seconds
from mg1teach.logs.reading.columns import Column
from mg1teach.logs.reading.dates import ORDERS
from mg1teach.logs.reading.header import MOMENTS, TIMES
from mg1teach.logs.reading.sums import best_reading
from mg1teach.logs.record import SECONDS

_FORMS = "h:mm", "m:ss"


@dataclass(frozen=True)
class Options:
    """What the caller has said about how the times are written."""

    unit: str | None
    decimal: str | None
    dates: str | None
    clock: str | None
    durations: str | None
    hhmm: bool  # whether times of day have no colon
    wait: bool  # whether the wait column was asked for

    def __post_init__(self) -> None:
        allowed: tuple[Any, ...] = SECONDS, (".", ","), ORDERS, CLOCKS, _FORMS
        for (name, value), choices in zip(vars(self).items(), allowed, strict=False):
            if value not in [None, *choices]:
                listed = ", ".join(map(repr, choices))
                raise ValueError(f"{name} must be one of {listed}, not {value!r}")


def read_times(
    columns: dict[str, Column], separator: str, options: Options
) -> tuple[dict[str, Floats], str | None, str]:
    """Return each column's values in one unit, that unit, and any doubt about it."""
    for column in columns.values():
        tidy(column, hhmm=options.hhmm, stopwatch=options.clock == "stopwatch")
        coarse = (column.unit or options.unit) in (None, "min", "h", *_FORMS)
        if column.role in ("service", "wait") and coarse and not options.decimal:
            undot(column, options.durations)
    timed = {role: column for role, column in columns.items() if role in TIMES}
    unnamed: list[str] = [
        role for role in timed if role in ("service", "wait") and not timed[role].unit
    ]
    for column in timed.values():
        column.unit = column.unit or options.unit
    plain = [column for column in timed.values() if not has_colons(column)]
    moments = [timed[role] for role in MOMENTS if role in timed]
    clocks = [column for column in moments if has_colons(column)]
    for column in moments:
        if clocks and column not in clocks:
            cure = f"Write both as clock times, or do without it: {column.role}=False."
            column.refuse(0, f"is not a clock time, but {clocks[0].name!r} holds those", cure)
        whole = any(other.cells[0].count(":") > 1 or " " in other.cells[0] for other in clocks)
        cut = all(re.fullmatch(r"\d\d:\d\d[.,]\d", cell) for cell in column.cells)
        if whole and cut and options.clock != "stopwatch":
            cure = f"Save it again in the format hh:mm:ss, or do without it: {column.role}=False."
            column.refuse(0, "has lost its hour, as when a spreadsheet shows mm:ss.0", cure)

    _refuse_hhmm([column for column in moments if column in plain], options.unit)
    mark = options.decimal or decimal_mark(plain, separator)
    values, units = {}, {}
    for role, column in timed.items():
        units[role] = "s"
        if column in plain:
            values[role], found = amounts(column, mark)
            if not found and role in MOMENTS:
                values[role], found = _recognised(column, values[role])
            units[role] = found or ""
        elif role in MOMENTS and (options.clock == "stopwatch" or column.unit == "m:ss"):
            values[role] = elapsed(column, "m:ss")
    if clocks := [column for column in clocks if column.role not in values]:
        seconds = clock_seconds(clocks, columns, options.clock, options.dates)
        values.update(zip((column.role for column in clocks), seconds, strict=True))
    _settle_lengths(values, units, timed, unnamed, options)
    if {"arrival", "start"} <= values.keys() and not options.wait:
        values.pop("wait", None)  # It has served as a witness.
    return _one_unit(values, {role: units[role] for role in values}, timed)


def _settle_lengths(
    values: dict[str, Floats],
    units: dict[str, str],
    timed: dict[str, Column],
    unnamed: list[str],
    options: Options,
) -> None:
    """Add the lengths like 0:04 to `values`. The rows' sums say what `unnamed` lengths mean."""
    colons = [role for role in timed if role not in values]
    bare = [r for r in unnamed if r not in colons and not re.search("[a-z]$", timed[r].cells[0])]
    stated = [role for role in colons if role == "gap" or timed[role].unit in _FORMS]
    for role in stated:
        values[role] = elapsed(timed[role], options.durations or timed[role].unit)
    seconds = {r: values[r] * SECONDS[units[r]] for r in values if units[r] and r not in bare}
    for role in stated:
        ways = {form: {role: elapsed(timed[role], form)} for form in _FORMS}
        _settled(seconds, ways, timed[role], "durations", options.durations or timed[role].unit)
    if roles := [role for role in colons if role not in stated]:
        ways = {form: {role: elapsed(timed[role], form) for role in roles} for form in _FORMS}
        form = _settled(seconds, ways, timed[roles[0]], "durations", options.durations)
        for role in roles:
            if form or role != "wait" or "start" not in timed or options.wait:
                values[role] = seconds[role] = elapsed(timed[role], form)
    # Without clock times, a unit that was given is that of every column alike.
    if bare and (not options.unit or any(map(has_colons, timed.values()))):
        ways = {unit: {role: values[role] * SECONDS[unit] for role in bare} for unit in SECONDS}
        if found := _settled(seconds, ways, timed[bare[0]], "unit", options.unit):
            for role in bare:
                units[role] = timed[role].unit = found


def _one_unit(
    values: dict[str, Floats], units: dict[str, str], timed: dict[str, Column]
) -> tuple[dict[str, Floats], str | None, str]:
    known = set(units.values()) - {""}
    unit = "s" if len(known) > 1 else next(iter(known), None)
    spare = "service" if {"start", "end"} <= units.keys() else None  # It is only a check then.
    blank = [repr(timed[role].name) for role in units if not units[role] and role != spare]
    if len(known) > 1:
        values = {role: values[role] * SECONDS[units[role] or "s"] for role in values}
    remarks = {tuple(re.findall(r"[(\[]([^\W\d]+)[)\]]", name.lower())) for name in blank}
    if not known and len(remarks - {()}) > 1:
        return values, unit, f"The units of {' and '.join(blank)} are taken to be the same."
    if not (known and blank):
        return values, unit, ""
    doubt = f"No unit is given for {' or '.join(blank)}, so it is taken to be {unit}"
    return values, unit, f"{doubt}; if not, pass one, as in unit='min'."


def _settled(
    times: dict[str, Floats],
    ways: dict[str, dict[str, Floats]],
    column: Column,
    option: str,
    given: str | None,
) -> str | None:
    """Return the reading that the rows prove, or else the one given. Refuse it if they differ."""
    proved = best_reading({name: times | way for name, way in ways.items()})
    if given and proved and given != proved:
        lengths = ways[proved][column.role]
        fault = f"must be in {proved} to fit the other times in the rows, and not in {given}"
        column.refuse(int(np.argmax(lengths > 0)), fault, f"Pass {option}={proved!r}.")
    return proved or given


def _refuse_hhmm(moments: list[Column], unit: str | None) -> None:
    """Refuse plain numbers such as 905 or 9.05 if they keep skipping from 59 to the next 100."""
    cells = {cell for column in moments if column.unit == unit for cell in column.cells[:2000]}
    dotted = not all(map(str.isdigit, cells))
    if len(cells) >= 20 and all(re.fullmatch(r"[012]?\d([0-5]\d){2}", cell) for cell in cells):
        cells = {cell[-4:-2][-1] + cell[-2:] for cell in cells}  # 90530 skips at each minute
    shape = r"[012]?\d([.,][0-5]\d?)?" if dotted else r"[012]?\d[0-5]\d"
    night = any(re.fullmatch(r"23\d\d", cell) for cell in cells)  # Then 5 may be 0005.
    if not all(re.fullmatch(shape, cell.zfill(3 * night)) for cell in cells):
        return
    values = {round(float(c.replace(",", ".")) * (100 if dotted else 1)) for c in cells}
    hours, minutes = {value // 100 for value in values}, {value % 100 for value in values}
    # Each plain number has a chance of 0.6 to end below 60. A unit takes more to overrule.
    if len(hours) > 1 and len(minutes) >= 7 and len(values) >= (20 if unit else 10):
        fault = "is hours and minutes, it seems, since no time in the log ends in 60 to 99"
        moments[0].refuse(0, fault, "Pass clock='hhmm'.")


def _recognised(column: Column, values: Floats) -> tuple[Floats, str | None]:
    """Recognise Unix time and a spreadsheet's."""
    low, high = values.min(), values.max()
    for unit in ("s", "ms", "µs", "ns"):
        if 1e9 <= low * SECONDS[unit] <= high * SECONDS[unit] < 2.5e9:
            return values, unit
    if 36_526 <= low <= high < min(low + 400, 55_000) and (values % 1).any():
        seconds = values * SECONDS["days"]
        if np.abs(seconds - seconds.round()).max() < 1e-3 and max(map(len, column.cells)) > 13:
            return seconds.round(), "s"
        cure = "If so, pass unit='days'. If not, pass the unit that it has, as in unit='s'."
        column.refuse(0, "may be a spreadsheet's count of days since 1900", cure)
    return values, None
