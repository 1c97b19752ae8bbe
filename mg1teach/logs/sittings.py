"""Put customers in order, and find the sittings: the days, shifts or runs that a log is made of."""

import math
from typing import Any

import numpy as np

from mg1teach.basics.arguments import Floats, Integers
from mg1teach.logs.record import DAY, HOUR, SECONDS, Record, tick


def arranged(times: dict[str, Any], labels: Any, **facts: Any) -> tuple[Record, Integers]:
    """Return the record of these times, and the row that each of its customers came from.

    `labels` says which sitting each row is in. If it is None, the long breaks say so.
    """
    rows = len(next(iter(times.values())))
    sitting = np.zeros(rows, dtype=np.int64) if labels is None else numbered(labels)
    moments = [name for name in ("starts", "arrivals") if name in times]
    order = np.arange(rows)
    if moments:
        if sitting.any():
            shifts = _end_to_end(times[moments[-1]], times, sitting)
            times = times | {name: times[name] + shifts for name in moments}
            facts["slack"] += 4 * float(np.spacing(shifts.max()))
        order = np.lexsort([times[name] for name in ("services", *moments) if name in times])
    times, sitting = {name: values[order] for name, values in times.items()}, sitting[order]
    if (labels is None or sitting.any()) and "arrivals" in times:
        gaps, fresh = np.diff(times["arrivals"]), np.diff(sitting) != 0
        second = 1 / SECONDS[facts["unit"]] if facts.get("unit") else math.nan
        work = times["services"].mean() if "services" in times else 0
        fresh[~fresh] = gaps[~fresh] >= _shortest_break(gaps[~fresh], second, work)
        fresh |= _closed_hours(times["arrivals"], second) & (not sitting.any())
        sitting = np.append(0, np.cumsum(fresh))
    return Record(**times, sitting=sitting, **facts), order


def numbered(labels: Any) -> Integers:
    """Number the labels from 0, in the order in which they first appear."""
    numbers: dict[Any, int] = {}
    return np.array([numbers.setdefault(label, len(numbers)) for label in labels], dtype=np.int64)


def _end_to_end(first: Floats, times: dict[str, Floats], sitting: Integers) -> Floats:
    """How far to move each customer, so that runs which share a clock follow one another."""
    last = times.get("starts", first) + times.get("services", 0)
    opens, closes = np.full(sitting.max() + 1, np.inf), np.full(sitting.max() + 1, -np.inf)
    np.minimum.at(opens, sitting, first)
    np.maximum.at(closes, sitting, last)
    if (np.sort(opens)[1:] > np.sort(closes)[:-1]).all():
        return np.zeros(len(first))
    step = tick(first) or float(np.ptp(first)) / len(first) or 1.0
    moves = step * (np.ceil((closes[:-1] - opens[1:]) / step) + 1)
    return np.append(0, np.cumsum(moves))[sitting]


def _shortest_break(gaps: Floats, second: float, work: float) -> float:
    """A break is at least three times the longest ordinary gap, and far beyond the reach of chance.

    `second` is the length of one, or NaN if the unit is not known. `work` is the mean service.
    """
    ranked = np.sort(gaps)
    ordinary = np.arange(1, len(ranked))  # how many gaps are below each candidate
    candidate, total = ranked[1:], np.cumsum(ranked)[:-1]
    sittings = len(ranked) - ordinary + 1
    # The mean time to the next arrival: the mean gap if they are Poisson, and more among bursts.
    mean = np.cumsum(ranked**2)[:-1] / np.maximum(2 * total, 1e-300)
    mean = np.maximum(mean, total / ordinary)
    # Poisson arrivals leave a gap of (ln n + 7) means in one log of a thousand.
    long = (candidate >= HOUR / 2 * second) & (candidate > (np.log(ordinary) + 7) * mean)
    stark = candidate > 60 * mean
    fits = long & (ordinary >= 2 * sittings) | stark & (ordinary >= 8 * sittings)
    # Groups who arrive together are bursts, and not sittings.
    fits &= (candidate >= 3 * ranked[:-1]) & (total > 2 * work * sittings)
    return float(candidate[fits.argmax()]) if fits.any() else math.inf


def _closed_hours(arrivals: Floats, second: float) -> Any:
    """Which gaps span hours of the day at which nobody ever comes? This finds slow queues' days."""
    day = DAY * second
    if not np.ptp(arrivals) > day:
        return False
    dial = np.unique(arrivals % day)
    lulls = np.diff(dial, append=dial[0] + day)
    closed = lulls.max() / day
    visits = len(np.unique(arrivals // (day / 48)))  # A group is as one witness.
    if closed < 0.25 or visits * (1 - closed) ** (visits - 1) > 1e-3:
        return False
    return np.diff((arrivals - dial[lulls.argmax()] - lulls.max() / 2) // day) > 0
