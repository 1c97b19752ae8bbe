"""Work out arrivals, services and waits from whichever columns a file has."""

import re
from itertools import pairwise

import numpy as np

from mg1teach.basics.arguments import Floats, Integers
from mg1teach.logs.reading.amounts import has_colons
from mg1teach.logs.reading.columns import Column
from mg1teach.logs.reading.header import DURATIONS, MOMENTS, Wanted
from mg1teach.logs.reading.names import meaning
from mg1teach.logs.reading.sums import waits_its_turn
from mg1teach.logs.record import SECONDS, tick
from mg1teach.logs.sittings import numbered


def timeline(
    times: dict[str, Floats], columns: dict[str, Column], infer_starts: bool, notes: list[str]
) -> tuple[dict[str, Floats], float]:
    """Check that each row's times are in order. Return a `Record`'s arrays, and its slack."""
    for role in filter(times.__contains__, DURATIONS):
        columns[role].reject(np.flatnonzero(times[role] < 0), "is a negative length of time")
    given = [role for role in MOMENTS if role in times]
    for earlier, later in pairwise(given):
        if (back := times[later] < times[earlier]).any():
            swapped = bool(back.sum() >= 3 and (times[later] <= times[earlier]).all())
            _refuse_order(columns[later], columns[earlier], np.flatnonzero(back), swapped)
    if "gap" in times:
        times["arrival"] = np.cumsum(times["gap"])
    arrival, start, end, service, wait = map(times.get, (*MOMENTS, "service", "wait"))

    noise, slack = _rounding(times)
    if start is not None and end is not None:
        if service is not None:
            _check_service(columns["service"], service, end - start, slack)
        service, slack = end - start, noise
    elif start is None and arrival is not None and wait is not None:
        start = arrival + wait
        if service is None and end is not None:
            service = _remainder(end - start, slack, columns["wait"])
    elif start is None and end is not None and service is not None:
        start = end - service
    elif start is None and end is not None and arrival is not None:
        if infer_starts:
            start = _first_come_starts(arrival, end, columns)
            service, slack = end - start, np.inf
            notes.append("Starts were inferred, assuming one server who works in arrival order.")
        else:
            notes.append(
                "Arrivals and ends do not tell waiting from service. If one server took the "
                "customers in order with no breaks, pass infer_starts=True."
            )
    if arrival is not None and start is not None and wait is None:
        blamed = columns.get("start") or columns.get("service") or columns["end"]
        wait = _remainder(start - arrival, slack, blamed)
    if arrival is None and service is None:
        column = next(iter(columns.values()))
        cure = f"If it holds either, pass arrival={column.name!r} or service={column.name!r}."
        column.refuse(0, "is all there is, and gives neither arrivals nor service times", cure)

    known = {"arrivals": arrival, "services": service, "waits": wait, "starts": start}
    return {name: values for name, values in known.items() if values is not None}, slack


def settle_start(times: dict[str, Floats], columns: dict[str, Column], wanted: Wanted) -> None:
    """Take a column called "start" as the arrival, if the rows show that it is."""
    if "start" not in times or wanted["start"] or wanted["arrival"] is not None:
        return
    start, (_, slack) = times["start"], _rounding(times)
    if "arrival" in times:
        twins = meaning(columns["arrival"].name)[0] == meaning(columns["start"].name)[0]
        if twins and (times["arrival"] > start).any() and (times["arrival"] >= start).all():
            times["arrival"], times["start"] = start, times["arrival"]
            columns["arrival"], columns["start"] = columns["start"], columns["arrival"]
        return
    if {"end", "service"} <= times.keys():
        begins, ends = times["end"] - times["service"], times["end"]
    elif {"wait", "service"} <= times.keys():
        begins = start + times["wait"]
        ends = begins + times["service"]
    elif {"wait", "end"} <= times.keys():
        begins, ends = start + times["wait"], times["end"]
    else:
        return
    # With whole minutes, a slack of one tick would let nearly any time pass for a handover.
    if waits_its_turn(begins, ends, start, min(2 * slack, 0.1 * float(np.mean(ends - begins)))):
        times["arrival"], columns["arrival"] = times.pop("start"), columns.pop("start")


def _rounding(times: dict[str, Floats]) -> tuple[float, float]:
    """How far sums of times may be out through floating point, and if they were rounded apart."""
    noise = 4 * float(np.spacing(max(np.abs(values).max() for values in times.values())))
    return noise, noise + 1.001 * max(tick(values) for values in times.values())


def _refuse_order(later: Column, earlier: Column, rows: Integers, swapped: bool) -> None:
    before, after = earlier.cells[rows[0]], later.cells[rows[0]]
    fault, cure = f"is before the row's {earlier.role}, {before!r}", ""
    if swapped:
        names = f"{earlier.role}={later.name!r}, {later.role}={earlier.name!r}"
        cure = f"No row has them the other way. If the columns are swapped, pass {names}."
        later.refuse(rows[0], fault, cure)
    if before.startswith(("11:", "12:")) and re.fullmatch(r"0?1:[\d:]+", after):
        cure = "If the clock is a 12-hour one with no AM or PM, pass clock='12-hour'."
    later.reject(rows, fault, cure)


def _remainder(values: Floats, slack: float, column: Column) -> Floats:
    """A difference of times, which only rounding may make negative."""
    column.reject(np.flatnonzero(values < -slack), "does not fit between the row's other times")
    return np.maximum(values, 0)


def _check_service(column: Column, stated: Floats, measured: Floats, slack: float) -> None:
    """A duration must agree with the end less the start, in some unit if it names none."""
    scales = [1.0] if column.unit or has_colons(column) else [1.0, *SECONDS.values()]
    misses = [np.abs(stated * k - measured) > max(slack, k * tick(stated)) for k in scales]
    miss = min(misses, key=np.count_nonzero)
    fault = f"disagrees with the end less the start, which is {measured[miss.argmax()]:.6g}"
    column.reject(np.flatnonzero(miss), fault, "Or pass service=False or end=False.")


def _first_come_starts(arrival: Floats, end: Floats, columns: dict[str, Column]) -> Floats:
    run = numbered(columns["sitting"].cells if "sitting" in columns else [""] * len(end))
    order = np.lexsort((end, arrival, run))
    before = np.where(np.diff(run[order]) == 0, end[order[:-1]], -np.inf)
    if (overtakes := end[order[1:]] < before).any():
        fault = "is before the end of someone who came earlier, so the starts cannot be inferred"
        cure = f"Correct each such row ({overtakes.sum():,} in all), or do not pass infer_starts."
        columns["end"].refuse(order[overtakes.argmax() + 1], fault, cure)
    start = arrival.copy()
    start[order[1:]] = np.maximum(arrival[order[1:]], before)
    return start
