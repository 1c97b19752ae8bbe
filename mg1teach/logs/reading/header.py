"""Find the header of a table, and which column is which, by their names and their first rows."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any, NamedTuple

from mg1teach.logs.reading.files import Row, Table
from mg1teach.logs.reading.names import meaning, plain, unit_named, unserved

MOMENTS = ("arrival", "start", "end")
DURATIONS = ("service", "wait", "gap")
TIMES = MOMENTS + DURATIONS
VALUE = re.compile(r"\s*[-+]?[.,]?\d")
Wanted = Mapping[str, str | int | None]
Warn = Callable[[str], None]

_HEAD = 200  # lines in which the header is sought
_CLOCK = re.compile(r"(?<![\d:])(\d\d?):(\d\d)(?::(\d\d))?")
_EVENTS = {"a": "arrival", "s": "start", "d": "end", "service": "start", "serve": "start"}


class Header(NamedTuple):
    """A row that may be the header (line 0 if there is none), and the place of each role."""

    table: Table
    line: int
    cells: list[str]
    places: dict[str, Any]  # a list of rivals, until the rows have chosen


def find_header(tables: list[Table], wanted: Wanted, warn: Warn) -> Header:
    """Choose the separator or sheet, and the row, that name the most columns."""
    found, heads, errors = [], [], []
    for table in tables:
        try:
            head = [row for row in islice(table.rows(), _HEAD) if "".join(row[1]).strip()]
        except ValueError as error:
            errors.append(error)
            continue
        heads.append(head)
        if head and (header := _best_row(table, head, wanted)):
            found.append((header, [cells for line, cells in head if line > header.line]))
    if len(found) > 1 and found[0][0].table.sheet:
        sheets = [header.table.sheet for header, _ in found]
        raise ValueError(f"the sheets {sheets} all hold logs. Choose one: sheet={sheets[0]!r}.")
    if found:
        header, below = max(found, key=lambda pair: _merit(pair[0]))
        if len(header.places.keys() & set(TIMES)) == 1:
            _refuse_events(below, warn if wanted["arrival"] else None)
        return header._replace(places=_chosen(header, below, wanted, warn))
    if errors:
        raise errors[0]
    if not (rows := [row for head in heads for row in head]):
        raise ValueError("the file is empty")
    _refuse_events([cells for _, cells in heads[0]], None)
    line, cells = max(rows, key=lambda row: sum(map(_is_word, row[1])))
    asked = " and ".join(f"{role}={name!r}" for role, name in wanted.items() if name)
    raise ValueError(
        f"no header has {asked or 'a usual name for arrival, start, end or service times'}. "
        f"Line {line} holds {[cell.strip()[:40] for cell in cells[:20]]}. Give your columns by "
        "name or by number, as in arrival='Came in' or service=2. If the names look garbled, "
        "give the encoding too, as in encoding='cp1251'."
    )


def _is_word(cell: str) -> bool:
    return not VALUE.match(cell) and any(map(str.isalpha, cell))


def _merit(header: Header) -> tuple[int, ...]:
    wordy = not any(map(VALUE.match, header.cells))
    roles = sum(role in TIMES for role in header.places)
    return header.line > 0, wordy, roles, len(header.cells)


def _best_row(table: Table, head: list[Row], wanted: Wanted) -> Header | None:
    best, data_seen = None, False
    numbered = any(name and isinstance(name, int) for name in wanted.values())
    for index, (line, cells) in enumerate(head):
        if not any(map(_is_word, cells)):
            data_seen = True
            continue
        row = Header(table, line, cells, _places(cells, wanted, head[index + 1 : index + 21]))
        merit, has_values = _merit(row)[:3], any(map(VALUE.match, cells))
        fits = row.places.keys() & set(TIMES) and not (numbered and (has_values or data_seen))
        # Of a title and a header that name as much, the one nearer the data is the header.
        if fits and (not best or (merit, not data_seen) > (_merit(best)[:3], False)):
            best, data_seen = row, False
        data_seen |= has_values
    first = head[0][1]
    if not best and not any(wanted.values()):
        for index, (line, cells) in enumerate(head[:20]):  # Names in another language, perhaps.
            below = [row[: len(cells)] for _, row in head[index + 1 :]]
            if sum(map(_is_word, cells)) >= 3 and _three_clocks(below):
                return Header(table, line, cells, _places(cells, wanted, head[index + 1 :]))
    if not best and len(first) == 1 and unit_named(first[0]) and not any(wanted.values()):
        return Header(table, head[0][0], first, {"service": [0]})  # headed only by its unit
    if best or not any(map(VALUE.match, first)):
        return best
    if numbered:
        places = _places([""] * len(first), wanted, [])
        return Header(table, 0, [""] * len(first), places) if places else None
    lone = len(first) == 1 and not re.search(r"[;|\t]|,.*[,.]|\..*,", first[0])
    role = "arrival" if re.search(r"(?i)\d ?[ap]\.?m|[-/.]\d+[ T]\d+:", first[0]) else "service"
    return Header(table, 0, [""], {role: [0]}) if lone and not any(wanted.values()) else None


def _places(names: list[str], wanted: Wanted, below: list[Row]) -> dict[str, list[int]]:
    """Where each role is in a row of names. Nothing, if a column that was asked for is not."""
    places: dict[str, list[int]] = {}
    for role, name in wanted.items():
        if name and isinstance(name, int):
            places[role] = [name - 1] * (name <= len(names))
        elif name and isinstance(name, str):
            places[role] = [i for i, cell in enumerate(names) if plain(cell) == plain(name)]
    if not all(places.values()):
        return {}
    taken = {i for found in places.values() for i in found}
    for i, cell in enumerate(names):
        usual = meaning(cell)[0] if i not in taken and len(cell) < 100 else None
        if usual in TIMES:  # It may say which service, or whether it finished, and not when.
            sample = [cells[i] for _, cells in below if i < len(cells) and cells[i].strip()]
            timed = any(VALUE.match(cell) or re.search(r"\d:\d", cell) for cell in sample)
            flags = usual in MOMENTS and len(sample) > 5 and set(sample) <= {"0", "1"}
            if len(sample) > 1 and not timed or flags and plain(cell).endswith("ed"):
                continue
        if usual and wanted.get(usual.split()[-1]) is None:
            places.setdefault(usual, []).append(i)
    for vague, role in [("time", "arrival"), *((f"{role} date", role) for role in MOMENTS)]:
        if vague in places and role not in places and wanted.get(role) is None:
            places[role] = places.pop(vague)
    if "arrival" in places:
        places.pop("gap", None)
    known = {*TIMES, "date", "sitting", "server", *(f"{role} date" for role in MOMENTS)}
    return {role: found for role, found in places.items() if role in known}


def _chosen(header: Header, below: list[list[str]], wanted: Wanted, warn: Warn) -> dict[str, int]:
    """Let the first rows choose between rival columns, and place those with unknown names."""
    places, names = dict(header.places), [cell.strip() for cell in header.cells]
    below = [cells + [""] * (len(names) - len(cells)) for cells in below]
    never_served = unserved(names, {role: found[0] for role, found in places.items()})
    below = [cells for cells in below if not never_served(cells)]
    for role, found in places.items():
        distinct = {tuple(cells[i].strip() for cells in below): i for i in reversed(found)}
        places[role] = sorted(distinct.values()) if role in (*TIMES, "date") else found[:1]
    if len(places.get("start", [])) == 2 and "arrival" not in places and wanted["arrival"] is None:
        # A call starts, and later is answered. The timeline puts the earlier column first.
        places["arrival"], places["start"] = places["start"][:1], places["start"][1:]
    for role, (place, *rivals) in places.items():
        if rivals:
            raise ValueError(
                f"line {header.line}: the columns {names[place]!r} and {names[rivals[0]]!r} "
                f"could both be the {role}. Choose by name or by number, as in "
                f"{role.split()[-1]}={place + 1} or {role.split()[-1]}={rivals[0] + 1}."
            )
    chosen = {role: found[0] for role, found in places.items()}
    clocks = dict(zip(MOMENTS, _three_clocks([c[: len(names)] for c in below]), strict=False))
    # A column called "start" may be the first of the three, and one called "service" the second.
    for role, place in ("start", "arrival"), ("service", "start"):
        spare = clocks and wanted[role] is None and wanted[place] is None and place not in chosen
        if spare and chosen.get(role) == clocks[place]:
            del chosen[role]
    fresh = {role: i for role, i in clocks.items() if chosen.get(role) != i}
    free = not (fresh.keys() & chosen.keys() or set(fresh.values()) & set(chosen.values()))
    if fresh and free and all(wanted[role] is None for role in fresh):
        taken = ", ".join(f"{names[i]!r} as the {role}" for role, i in fresh.items())
        warn(f"Took {taken}, because each row's three clock times come in that order.")
        chosen = clocks | chosen
        chosen.pop("gap", None)
    else:
        chosen = {role: found[0] for role, found in places.items()}
    if not chosen.keys() & set(MOMENTS):
        chosen.pop("date", None)
    return chosen


def _three_clocks(rows: list[list[str]]) -> list[int]:
    """If just three columns hold times of day, close together and rising, return their places."""
    votes: Counter[tuple[int, ...]] = Counter()
    for cells in rows[:40]:
        found = {i: clock for i, cell in enumerate(cells) if (clock := _CLOCK.search(cell))}
        times = {i: tuple(map(int, clock.groups("0"))) for i, clock in found.items()}
        times = {i: time for i, time in times.items() if time[0] > 0}  # The rest are durations.
        values = list(times.values())
        if len(values) == 3 and values == sorted(values) and values[2][0] - values[0][0] <= 1:
            votes[tuple(times)] += 1
    places, count = max(votes.items(), key=lambda vote: vote[1], default=((), 0))
    return list(places) if count >= max(5, 0.7 * len(rows[:40])) else []


def _refuse_events(rows: list[list[str]], warn: Warn | None) -> None:
    """A row for each arrival, start and end would pass for three times as many customers."""
    kinds: Counter[str | None] = Counter()
    for cells in rows:
        words = re.findall(r"[^\W\d_]+", " ".join(cells).lower()[:200])
        roles = {meaning(word)[0] or _EVENTS.get(word) for word in words}
        kinds[next((role for role in ("end", "arrival", "start") if role in roles), None)] += 1
    common = [role for role in MOMENTS if kinds[role] >= max(2, 0.15 * len(rows))]
    if len(common) > 1 and "end" in common and kinds[None] <= 0.3 * len(rows):
        fault = (
            f"The rows seem to be events ({', '.join(common)}), and not customers. Give each "
            "customer one row, with a column for each event's time, as a pivot table does."
        )
        if not warn:
            raise ValueError(fault)
        warn(fault)
