"""Serve the customers of a run again, in another order."""

from dataclasses import replace
from heapq import heappop, heappush
from typing import Any, NamedTuple

import numpy as np

from mg1teach.basics.arguments import Floats, Integers, whole
from mg1teach.simulation.runs import MAX_STEPPED, Run, Traffic, tie_slack

DISCIPLINES = ("FCFS", "LCFS", "pre-emptive LCFS")  # those that go by the order of arrival
ALL_DISCIPLINES = (*DISCIPLINES, "PS", "SJF", "SRPT")

_GRAIN = 1e-8  # work left that agrees to this, in mean services, differs only by rounding


class Pieces(NamedTuple):
    """Each unbroken spell of service, in order of time: whose it was, its start and its end."""

    customers: Integers
    starts: Floats
    ends: Floats


def replay(run: Run, discipline: str) -> Run:
    """Return what the same arrivals, with the same service times, meet under `discipline`.

    - "FCFS": a free server takes the customer who has waited longest.
    - "LCFS": a free server takes the newest.
    - "SJF": a free server takes the shortest job, also of a batch that finds it idle.
    - "pre-emptive LCFS": a newcomer takes the server at once.
    - "SRPT": the server is always on the job with the least work left.
    - "PS": all who are present share the server equally.

    Equal jobs go in order of arrival, and an interrupted service resumes where it stopped, in
    the run's `pieces`. A wait is the sojourn less the service.
    """
    if not isinstance(run, Run) or not isinstance(run.traffic, Traffic):
        raise TypeError(
            "run must come from simulate() of a queue with one server and unlimited room, "
            f"such as MG1, GM1 or Polling, not be {run!r:.60}"
        )
    require_discipline(discipline)
    whole("customers", len(run.waits), limit=MAX_STEPPED)
    arrivals, services = run.arrivals, run.services
    turn = np.arange(len(arrivals))
    match discipline:
        case "FCFS":
            times = in_turn(arrivals, services, turn)
        case "LCFS":
            times = in_turn(arrivals, services, turn[::-1])
        case "SJF":
            sizes = np.unique(services, return_inverse=True)[1]
            times = in_turn(arrivals, services, sizes, whole_batch=True)
        case "pre-emptive LCFS":
            times = interrupting(arrivals, services, turn[::-1]) | {"starts": arrivals}
        case "SRPT":
            times = interrupting(arrivals, services, None)
        case _:
            times = sharing(arrivals, services)
    # Unless a long job can hold up the others, the mean wait rests on E[S] and not on E[S²].
    power = 2 if discipline in ("FCFS", "LCFS", "SJF") else 1
    return Run(replace(run.traffic, power=power), **times)


def require_discipline(discipline: str) -> None:
    """Refuse a discipline that is not known."""
    if not isinstance(discipline, str) or discipline not in ALL_DISCIPLINES:
        raise ValueError(f"discipline must be one of {ALL_DISCIPLINES}, not {discipline!r}")


# Each server below returns the arrays of a run. In their heaps, rank × count + customer is one
# whole number that sorts by rank and then by arrival, which is much quicker than a pair.


def in_turn(
    arrivals: Floats, services: Floats, ranks: Integers, *, whole_batch: bool = False
) -> dict[str, Any]:
    """A free server takes the lowest rank, and each service runs to its end.

    Of several who reach an idle server together it takes the first, unless it ranks the
    `whole_batch`.
    """
    due, slack = _timetable(arrivals, services)
    need, count = services.tolist(), len(services)
    keys = (ranks * count + np.arange(count)).tolist()
    starts, departures = np.empty(count), np.empty(count)
    waiting: list[int] = []
    clock, coming = 0.0, 0
    for _ in need:
        if waiting:
            customer = heappop(waiting) % count
        else:
            customer, clock, coming = coming, due[coming], coming + 1
            while whole_batch and due[coming] <= clock + slack[coming]:
                heappush(waiting, max(keys[customer], keys[coming]))
                customer = min(keys[customer], keys[coming]) % count
                clock, coming = due[coming], coming + 1
        starts[customer] = clock
        clock += need[customer]
        while due[coming] < clock - slack[coming]:
            heappush(waiting, keys[coming])
            coming += 1
        if due[coming] <= clock + slack[coming]:  # a tie, up to rounding
            clock = due[coming]
        departures[customer] = clock
    return run_arrays(arrivals, services, starts, departures)


def interrupting(arrivals: Floats, services: Floats, ranks: Integers | None) -> dict[str, Any]:
    """The lowest rank present is always in service. With no `ranks`, the work left is the rank."""
    due, slack = _timetable(arrivals, services)
    left, count, grain = services.tolist(), len(services), _GRAIN * float(services.mean()) or 1.0
    first_ranks = np.rint(services / grain).astype(np.int64) if ranks is None else ranks
    departures, served, begins = [0.0] * count, [], []
    present: list[int] = []
    for newcomer, rank in enumerate(first_ranks.tolist()):
        heappush(present, rank * count + newcomer)
        clock, interruption, tie = due[newcomer], due[newcomer + 1], slack[newcomer + 1]
        while present:
            served.append(customer := present[0] % count)
            begins.append(clock)
            clock += left[customer]
            if clock > interruption + tie:
                left[customer] = clock - interruption
                if ranks is None:
                    present[0] = round(left[customer] / grain) * count + customer
                break
            if clock >= interruption - tie:
                clock = interruption
            departures[customer] = clock
            heappop(present)
    leaving = np.array(departures)
    pieces = _join(np.array(served), np.array(begins), leaving)
    starts = leaving.copy()  # for a service of no length, which has no piece
    np.minimum.at(starts, pieces.customers, pieces.starts)
    return _broken_arrays(arrivals, services, starts, leaving) | {"pieces": pieces}


def sharing(arrivals: Floats, services: Floats) -> dict[str, Any]:
    """With n present, each is served at rate 1/n, so one `level` tells what each has received."""
    due, slack = _timetable(arrivals, services)
    departures, level = [0.0] * len(services), 0.0
    present: list[tuple[float, int]] = []  # the level at which each will be done
    for newcomer, need in enumerate(services.tolist()):
        heappush(present, (level + need, newcomer))
        clock, coming, tie = due[newcomer], due[newcomer + 1], slack[newcomer + 1]
        while present:
            end = clock + (present[0][0] - level) * len(present)
            if end > coming + tie:
                level += (coming - clock) / len(present)
                break
            clock = end if end < coming - tie else coming
            level, customer = heappop(present)
            departures[customer] = clock
    return _broken_arrays(arrivals, services, arrivals, np.array(departures))


def run_arrays(
    arrivals: Floats, services: Floats, starts: Floats, departures: Floats
) -> dict[str, Any]:
    """Name the arrays of a run, and add the waits."""
    times = {"arrivals": arrivals, "starts": starts, "departures": departures}
    return times | {"services": services, "waits": starts - arrivals}


def _broken_arrays(
    arrivals: Floats, services: Floats, starts: Floats, departures: Floats
) -> dict[str, Any]:
    """The same where a wait goes on after the start. It is 0 where only rounding is left."""
    waits = departures - arrivals - services
    waits[waits <= tie_slack(departures, services)] = 0
    return run_arrays(arrivals, services, starts, departures) | {"waits": waits}


def _join(served: Integers, begins: Floats, departures: Floats) -> Pieces:
    """Make pieces of service from the steps between events, which may be empty or run together."""
    ends = np.minimum(departures[served], np.append(begins[1:], np.inf))
    served, begins, ends = (array[ends > begins] for array in (served, begins, ends))
    first, last = np.diff(served, prepend=-1) != 0, np.diff(served, append=-1) != 0
    pieces = Pieces(served[first], begins[first], ends[last])
    for array in pieces:
        array.flags.writeable = False
    return pieces


def _timetable(arrivals: Floats, services: Floats) -> tuple[list[float], list[float]]:
    """List the arrival times and their rounding slack, ending with one that never comes."""
    return [*arrivals.tolist(), np.inf], [*tie_slack(arrivals, services).tolist(), 0.0]
