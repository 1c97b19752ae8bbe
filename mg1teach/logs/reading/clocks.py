"""Read dates and times of day as seconds on one line, across midnight if need be."""

import re
from typing import NamedTuple

import numpy as np

from mg1teach.basics.arguments import Floats, Integers
from mg1teach.logs.reading.columns import Column
from mg1teach.logs.reading.dates import day_numbers
from mg1teach.logs.reading.slips import out_of_line
from mg1teach.logs.sittings import numbered

CLOCKS = ("same day", "overnight", "12-hour", "stopwatch", "hhmm")

# Whole nanoseconds, since seconds since 1970 in floating point would blur short services.
_SECOND = 10**9
_HOUR = 3600 * _SECOND
_DAY = 24 * _HOUR
_MOMENT = re.compile(
    r"\[?(?:([^:]+?)(?:T|,? +|_|(?<=/\d{4}):))?"
    r"(\d\d?)(?::([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?|(?= ?[ap]))"
    r" *(?:([ap])\.?(?:m\.?)?)? *(Z|UTC|GMT|(?:UTC|GMT)?[-+][01]\d(?::?[0-5]\d)?)?\]?",
    re.IGNORECASE | re.ASCII,
)
_ELAPSED = re.compile(r"\d+(:[0-5]\d){1,2}([.,]\d+)?")


class _Reading(NamedTuple):
    column: Column
    times: Integers  # since midnight, in UTC if a zone is given
    dates: list[str]  # empty if the column has none
    zoned: bool
    bare: bool  # no AM or PM, and every hour from 1 to 12


def clock_seconds(
    moments: list[Column], columns: dict[str, Column], clock: str | None, order: str | None
) -> list[Floats]:
    """Return the arrivals, starts and ends, or some of them, in seconds from the earliest."""
    readings = [_read(column) for column in moments]
    for reading in readings:
        if reading.zoned != readings[0].zoned:
            fault = f"and column {moments[0].name!r} do not both give a time zone"
            reading.column.refuse(0, fault, "Give one in both, or in neither.")
    places: dict[str, tuple[Column, int]] = {}
    written, sources = list[list[str]](), []
    for reading in readings:
        source, dates = reading.column, reading.dates
        beside = columns.get(f"{source.role} date") or (not written and columns.get("date"))
        if beside and not dates:
            source, dates = beside, [re.sub(r"[ T]00:00:00$", "", c) for c in beside.cells]
        for row, text in enumerate(dates):
            places.setdefault(text, (source, row))
        written.append(dates)
        sources.append(source)
    days = day_numbers(places, order) if places else {}
    for source, dates in zip(sources, written, strict=True):
        bad = [row for row, text in enumerate(dates) if days[text] is None]
        source.reject(bad, "has no date that can be read in the same way as the others")
    if any(written) and not written[0]:
        moments[0].refuse(0, "has no date, but a later column does", "Add it, or pass date=.")

    labels = numbered(columns["sitting"].cells if "sitting" in columns else [""])
    result: list[Integers] = []
    period = _DAY // 2 if clock == "12-hour" else _DAY
    for reading, dates in zip(readings, written, strict=True):
        times = reading.times
        if result and not dates:
            times = _following(reading, result[-1], period, clock)
        else:
            midnights = _DAY * np.array([days[text] for text in dates] or 0, dtype=np.int64)
            if not reading.dates and not result:
                apart = midnights if dates else labels
                parts = np.split(np.arange(len(times)), np.flatnonzero(np.diff(apart)) + 1)
                # Dates that come in no order are each row's own, and not those of a shift.
                own = dates and len(parts) > len(np.unique(apart)) and not reading.bare
                rule, times = clock or ("same day" if own else None), times.copy()
                for day in parts:
                    times[day] = _unwound(reading, day, rule, bool(dates), whole=len(moments) == 3)
            times = times + midnights
        result.append(times)
    return [(times - result[0].min()) / _SECOND for times in result]


def _read(column: Column) -> _Reading:
    times = np.empty(len(column.cells), dtype=np.int64)
    dates: list[str] = []
    known: dict[str, str] = {}  # Rows that share a date share one string.
    shapes, bad = np.zeros((len(times), 4), dtype=bool), []
    for row, cell in enumerate(column.cells):
        found = _MOMENT.fullmatch(cell) if len(cell) < 80 else None
        if not found and dates and re.fullmatch(r"\d+[-/.]\w+[-/.]\d+", cell):
            found = _MOMENT.fullmatch(cell + " 0:00")  # as spreadsheets write midnight
        if not found or int(found[2]) > (12 if found[6] else 23 + (found[3] == "00")):
            bad.append(row)
            continue
        date, hours, minutes, seconds, fraction, half, zone = found.groups()
        hour = int(hours)
        shapes[row] = date, zone, half, not half and 1 <= hour <= 12
        if half:
            hour = hour % 12 + 12 * (half in "pP")
        whole = 3600 * hour + 60 * int(minutes or 0) + int(seconds or 0)
        if zone and zone[-1].isdigit():
            digits = zone.lstrip("UTCGMutcgm+-").replace(":", "")
            whole -= (3600 * int(digits[:2]) + 60 * int(digits[2:] or 0)) * (1 - 2 * ("-" in zone))
        times[row] = whole * _SECOND + (int(fraction[:9].ljust(9, "0")) if fraction else 0)
        if date:
            dates.append(known.setdefault(date, date))
    ticking = all(_ELAPSED.fullmatch(column.cells[row]) for row in (0, *bad[:1]))
    cure = "If these are minutes and seconds since the start, pass clock='stopwatch'." * ticking
    column.reject(bad, "is not a time such as 14:05, 2:05:30 PM or 2024-03-31 14:05:30", cure)
    dated, zoned, halved, bare = shapes.T
    for part, has in ("a date", dated), ("a time zone", zoned), ("AM or PM", halved):
        odd = has != has[0]
        if has is halved and has[0]:
            odd &= bare  # 13:05 needs no PM.
        odd = has == has[0] if 2 * odd.sum() > len(odd) else odd
        column.reject(np.flatnonzero(odd), f"and the other rows do not all give {part}", "")
    return _Reading(column, times, dates, bool(zoned[0]), bool(bare.all()))


def _following(reading: _Reading, before: Integers, period: int, clock: str | None) -> Integers:
    """Place times of day after the earlier times of the same rows. The caller reports the rest."""
    step = reading.times - before % _DAY
    if clock == "same day":
        return before + step
    ahead = step % period
    # A time a little before its predecessor is a slip, and not a wait of nearly a day.
    step = np.where(ahead <= (period // 2 if clock else 8 * _HOUR), ahead, step)
    fault = "is either before the row's earlier time or over 12 hours after it"
    cure = "If it is right, pass clock='same day'."
    reading.column.reject(np.flatnonzero(step >= 12 * _HOUR), fault, cure)
    return before + step


def _unwound(
    reading: _Reading, rows: Integers, clock: str | None, dated: bool, *, whole: bool
) -> Integers:
    """Decide on which day each time of day falls. The rows may be in any order.

    If the rows are `whole`, with starts and ends, the timeline can tell what a restart means.
    """
    column, times = reading.column, reading.times[rows]
    if clock == "same day" or len(times) < 2:
        return times
    period = _DAY // 2 if clock == "12-hour" or reading.bare and not clock else _DAY
    dial = times % period
    ordered, steps = np.sort(dial), np.diff(dial)
    lull = int(np.diff(ordered).argmax())
    # Two readings pass the top of the dial: one follows the rows, one starts after the lull.
    followed = times[0] + np.append(0, np.cumsum((steps + period // 2) % period - period // 2))
    in_order = np.diff(followed).min() > -_HOUR or np.diff(followed).max() < _HOUR
    quiet = ordered[lull + 1] - ordered[lull]
    around = quiet > period - np.ptp(ordered)
    cut = dial + period * (dial <= ordered[lull]) * around
    if clock == "12-hour":
        return followed if in_order else cut + period * (cut.min() < 6 * _HOUR)
    if clock == "overnight":
        return followed if in_order and quiet <= period // 2 else cut

    def ask(row: int, fault: str, cure: str, *, sure: bool = False) -> None:
        cure += "." if sure else ", or else pass clock='same day'."
        if not sure:
            strays = rows[out_of_line(times / _SECOND)]
            column.reject(strays, "is hours away from the rows on either side", "")
        column.refuse(int(rows[row]), fault, cure)

    # Rows that run on smoothly round the dial were not scattered over one day.
    smooth = len(times) >= 8 and in_order and np.abs(np.diff(followed)).max() < 2 * _HOUR

    apart = np.diff(ordered, append=ordered[0] + period)
    alone = np.minimum(apart, np.roll(apart, 1))
    if len(times) > 3 and period == _DAY and alone.max() > max(8 * _HOUR, 3 * np.sort(apart)[-3]):
        cure = "AM and PM may be mixed up. If they are not, pass clock='same day'."
        strays = rows[dial == ordered[alone.argmax()]]
        column.reject(strays, "is many hours from all the other rows", cure)

    jump = int(np.abs(np.diff(times)).argmax()) + 1
    rising = np.diff(times).min() >= 0
    stopwatch_like = not (dated or column.unit) and times.max() < 23 * _HOUR
    long = in_order and times.min() == times[0] < times[-1] - 8 * _HOUR
    if stopwatch_like and long and re.fullmatch(r"[1-3]:\d\d", column.cells[rows[0]]):
        ask(0, "may be minutes and seconds", "If so, pass clock='stopwatch'")
    if reading.bare:
        shorter = np.ptp(followed if in_order else cut) < np.ptp(times)
        if not rising and (shorter or in_order and np.ptp(followed - times) > 0):
            fault = "may be on a 12-hour clock with no AM or PM"
            ask(jump, fault, "If so, pass clock='12-hour'", sure=smooth)
    elif np.abs(steps).max() > period // 2 and not (dated and rising):
        compact = quiet > (16 if rising else 12) * _HOUR
        if dated and not (in_order or compact):
            return times  # a long day, in no order
        if dated or not compact and (rising or not in_order):
            fault = "may lie across midnight from the row above"
            ask(jump, fault, "If so, pass clock='overnight'", sure=smooth)
        times = cut if compact else followed
    elif re.fullmatch(r"0?0:\d\d", column.cells[times.argmin()]) and stopwatch_like:
        ask(0, "may be minutes and seconds", "If so, pass clock='stopwatch'")

    back = -np.diff(times)
    row = int(back.argmax()) + 1
    restarts = 3 <= row <= len(times) - 3 and (times[row - 3 : row] > times[row : row + 3]).all()
    if (
        not whole
        and restarts
        and back.max() > max(_HOUR, np.ptp(times) // 2)
        and (back > 0).mean() <= 0.2
    ):
        ask(row, "starts again from an earlier hour", "If it is a new day, add a date column")
    return times
