"""`read_log`: from a file of times to arrivals, services and waits."""

import contextlib
import os
import re
import shutil
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mg1teach.basics.arguments import Floats, Integers, whole
from mg1teach.basics.originals import ORIGINALS
from mg1teach.logs.log import Log, as_log
from mg1teach.logs.reading import runs
from mg1teach.logs.reading.amounts import has_colons
from mg1teach.logs.reading.columns import ASKED, UNITS, Column, collect
from mg1teach.logs.reading.files import load, tables
from mg1teach.logs.reading.header import MOMENTS, TIMES, Header, find_header
from mg1teach.logs.reading.names import meaning, unit_named
from mg1teach.logs.reading.skips import Skip, some
from mg1teach.logs.reading.slips import slips
from mg1teach.logs.reading.timeline import settle_start, timeline
from mg1teach.logs.reading.times import Options, read_times
from mg1teach.logs.record import Record
from mg1teach.logs.sittings import arranged

Name = str | int | None


def read_log(
    path: Any,
    arrival: Name = None,
    start: Name = None,
    end: Name = None,
    service: Name = None,
    *,
    wait: Name = None,
    gap: Name = None,
    date: Name = None,
    sitting: Name = None,
    unit: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    clock: str | list[str] | None = None,
    durations: str | None = None,
    skip: Iterable[int | str] | str = (),
    infer_starts: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Log:
    """Read a CSV, TSV, xlsx, xls or ods file with one row for each customer.

    Columns are found by their usual names. To choose one yourself give its name or its number
    (from 1), and to do without one give False. `gap` is the time since the last arrival.
    `sitting` names each row's day or run; with False, the whole file is one stretch of time.
    Clock times become seconds. Plain numbers keep their unit, unless the columns' units differ.

    The other options settle what a file leaves open. An error says when one is needed.

    unit: of plain numbers whose header gives none: "ms", "s", "min", "h", ...
    decimal: "." or ","
    dates: "day-first", "month-first" or "year-first"
    clock: "same day", "overnight", "12-hour" (no AM or PM), "stopwatch" (m:ss) or "hhmm" (905);
        or a list of "hhmm" and one other
    durations: whether 0:04 is "h:mm" or "m:ss"
    skip: line numbers to leave out; "incomplete" for rows with a time missing; "bad" for any fault
    infer_starts: given only arrivals and ends, assume one server who works in order of arrival
    """
    wanted = dict(zip(TIMES, (arrival, start, end, service, wait, gap), strict=True))
    wanted |= {"date": date, "sitting": sitting}
    for role, choice in wanted.items():
        if choice is not None and choice is not False and not isinstance(choice, str):
            wanted[role] = whole(f"{role} (a column's name or number)", choice, least=1)
    unit = unit_named(unit) or unit if isinstance(unit, str) else unit
    clocks = clock if isinstance(clock, list) else [clock]
    hhmm, dials = "hhmm" in clocks, [choice for choice in clocks if choice != "hhmm"] or [None]
    dial: Any = dials[0] if len(dials) == 1 else clock
    options = Options(unit, decimal, dates, dial, durations, hhmm=hhmm, wait=bool(wait))
    skips = Skip(list(skip) if isinstance(skip, Iterable) and not isinstance(skip, str) else [skip])

    def read() -> tuple[Any, ...]:
        columns, left_out = collect(header, skips, wanted)
        spare = {*columns, "wait"} if "start" in columns else columns
        empty = [role for role in header.places if role in TIMES and role not in spare]
        notes = [f"The {role} column is empty." for role in empty]
        runs.choose_labels(columns, asked=bool(sitting), hhmm=hhmm)
        times, unit, doubt = read_times(columns, header.table.separator, options)
        settle_start(times, columns, wanted)
        if "start" in times and not wait:
            times.pop("wait", None)  # The start gives it.
        named = header.line > 0 and not unit_named("".join(header.cells))
        _refuse_guesses(columns, times, wanted, headed=named)
        used = ", ".join(f"{role} from {columns[role].name!r}" for role in TIMES if role in times)
        arrays, slack = timeline(times, columns, infer_starts, notes)
        return columns, left_out, arrays, slack, unit, doubt, [f"Read {used}.", *restored, *notes]

    restored, alerts = list[str](), list[str]()
    name, data = load(_restored(path, restored))
    try:
        names = [choice for choice in wanted.values() if isinstance(choice, str)]
        header = find_header(tables(data, encoding, sheet, names), wanted, alerts.append)
        columns, left_out, arrays, slack, unit, doubt, notes = skips.sift(read)
    except ValueError as error:
        raise ValueError(f"{name}: {_with_clock(str(error), hhmm, dial)}") from None

    kept = next(iter(columns.values())).lines
    labels = [0] * len(kept) if sitting is False else runs.labels(columns, arrays, alerts.append)
    record, rows = arranged(arrays, labels, slack=slack, unit=unit)
    clocked = unit == "s" and any(has_colons(columns[role]) for role in MOMENTS if role in columns)
    odd = sorted((kept[row], why) for row, why in slips(record, rows, clocked=clocked).items())
    option = skips.option(*(int(line) for line, _ in odd[:10]))
    checks = [f"Check line {n}: {why} To leave it out, pass {option}." for n, why in odd[:10]]
    record.doubt = " ".join(filter(None, [doubt, *checks]))
    notes += _layout(header, columns, record, rows)
    alerts += [doubt] * bool(doubt)
    if len(header.cells) == 1 and kept[-1] - kept[0] >= len(kept) and not left_out:
        notes.append(f"Passed over empty lines: {kept[-1] - kept[0] + 1 - len(kept):,}.")
    for reason, gone in left_out.items():
        note = f"Left out line{'s' * (len(gone) > 1)} {some(gone)} ({reason})."
        (notes if reason in (ASKED, UNITS) else alerts).append(note)
    for alert in alerts + checks:
        warnings.warn(f"{name}: {alert}", stacklevel=2)
    return as_log(record, name, notes + alerts + checks)


def example(name: str) -> Path:
    """Return the path of a log that comes with the course, wherever the notebook is."""
    files = {path.name: path for path in sorted((ORIGINALS / "data").glob("*.csv"))}
    if name not in files:
        raise ValueError(f"there is no example {name!r}; the examples are {', '.join(files)}")
    return files[name]


def _restored(path: Any, notes: list[str]) -> Any:
    """A lesson that is opened alone has no `data` folder. Put back the recording that it names."""
    recordings = "data/server_a.csv", "data/server_b.csv"
    if not isinstance(path, str) or path not in recordings or os.path.lexists(path):
        return path
    notes.append(f"There was no {path} here, so this is the course's own recording.")
    with contextlib.suppress(OSError):
        Path(path).parent.mkdir(exist_ok=True)
        shutil.copyfile(ORIGINALS / path, path)
    return ORIGINALS / path


def _with_clock(advice: str, hhmm: bool, dial: str | None) -> str:
    """Keep the clock that was given in any advice, which would otherwise go round in a circle."""
    if dial:
        advice = advice.replace("clock='hhmm'", f"clock=['hhmm', {dial!r}]")
        return re.sub(r" If [^.]*pass clock='.*", "", advice)
    return re.sub(r"clock=('.*?')", r"clock=['hhmm', \1]", advice) if hhmm else advice


def _layout(
    header: Header, columns: dict[str, Column], record: Record, rows: Integers
) -> Iterator[str]:
    """Say how the rows and the columns were taken."""
    if (np.diff(rows) < 0).any():
        yield "The rows were out of order, and have been sorted."
    if len(sittings := record.sittings()) > 1:
        lines = next(iter(columns.values())).lines
        yield (
            f"Found {len(sittings):,} sittings, which begin on lines "
            f"{some([lines[rows[part.start]] for part in sittings])}. The breaks between them "
            "are not counted as gaps; to count them, pass sitting=False."
        )
    if (server := columns.get("server")) and (count := len(set(server.cells))) > 1:
        yield f"Column {server.name!r} has {count:,} values. All are taken to share one line."
    taken = set(header.places.values())
    spare = [cell.strip()[:40] for i, cell in enumerate(header.cells) if i not in taken]
    if any(spare) and (record.arrivals is None or record.services is None):
        lacking = "arrival" if record.arrivals is None else "service"
        yield (
            f"Not used: {', '.join(map(repr, [*filter(None, spare)][:12]))}. If one holds a time, "
            f"name it, as in {lacking}='…' or start='…'."
        )


def _refuse_guesses(
    columns: dict[str, Column], times: dict[str, Floats], wanted: dict[str, Name], *, headed: bool
) -> None:
    """Ask about a column whose name, or lack of one, fits its values in two ways."""
    if "arrival" in columns and "service" in columns and not wanted["service"]:
        column = columns["service"]
        hour = re.match(r"0?([1-9]\d?):\d\d", columns["arrival"].cells[0])
        if hour and re.match(f"0?{hour[1]}:", column.cells[0]) and times["service"].min() >= 3600:
            doubt = "be the time at which service started, or its length"
            column.ask(0, doubt, f"start={column.name!r}", f"service={column.name!r}")
    if times.keys() == {"arrival", "end", "service"} and not wanted["service"]:
        order = np.argsort(times["arrival"])
        arrival, end, service = (times[role][order] for role in ("arrival", "end", "service"))
        whole_stay = np.allclose(end - arrival, service, rtol=0, atol=0.05 * service.mean())
        if whole_stay and (arrival[1:] < end[:-1]).any():
            column = columns["service"]
            cure = (
                "If so, pass service=False, with infer_starts=True for one server who works in "
                f"order. If nobody waited, pass service={column.name!r}."
            )
            column.refuse(0, "runs from arrival to end, so it may include the wait", cure)
    if not headed and "service" in columns and not any(wanted.values()):
        column, steps = columns["service"], np.diff(times["service"])
        if has_colons(column) or len(steps) > 3 and steps.min() >= 0 < steps.max():
            column.ask(0, "begin a column of arrivals or of services", "arrival=1", "service=1")
    elif (vague := columns.get("arrival")) and not wanted["arrival"]:
        values = times["arrival"]
        falls = np.diff(values) < 0
        brief = vague.cells[0].startswith(("0:", "00:")) if has_colons(vague) else values[0] < 1e9
        if meaning(vague.name)[0] == "time" and brief and 5 * falls.sum() > len(falls):
            answers = f"arrival={vague.name!r}", f"service={vague.name!r}"
            vague.ask(int(falls.argmax()) + 1, "be an arrival or a service time", *answers)
