"""Checkers for lesson 12, Beyond first come, first served."""

import math
from collections.abc import Sequence
from typing import Any

from mg1teach.laws.families import Deterministic, Exponential, Law
from mg1teach.marking import Checker, Claim, Formula, Function, Number, Steps
from mg1teach.queues.mg1 import MG1
from mg1teach.queues.polling import Polling

Times = Sequence[float]

_TRAYS = MG1(arrival_rate=0.3, service=Deterministic(mean=2))
_MEAN, _IDLE = _TRAYS.mean_wait, 1 - _TRAYS.load
_FCFS_SQUARE = _TRAYS.load * _TRAYS.residual_moment(2) / _IDLE + 2 * _MEAN**2
_LCFS_SQUARE = _FCFS_SQUARE / _IDLE

_PACKET = Deterministic(mean=6)


def _sensors(rate: float = 0.02, service: Law = _PACKET, walk: float = 2) -> tuple[float, ...]:
    return tuple(
        Polling(
            queues=5, arrival_rate=rate, service=service, switchover=walk, discipline=discipline
        ).mean_wait
        for discipline in ("gated", "exhaustive")
    )


def _sojourn(arrivals: Times, services: Times, n: int) -> float:
    stay = services[n]
    for arrival, service in zip(arrivals[n + 1 :], services[n + 1 :], strict=True):
        if arrival < arrivals[n] + stay:
            stay += service
    return stay


def _children_only(arrivals: Times, services: Times, n: int) -> float:
    end = arrivals[n] + services[n]
    return services[n] + sum(services[k] for k in range(n + 1, len(arrivals)) if arrivals[k] < end)


_DAY = ([1.0, 2.0, 4.5, 5.0, 9.0, 9.5, 14.0], [2.0, 2.25, 1.0, 0.25, 3.0, 0.75, 1.5])

_IMMIGRANTS: dict[str, Any] = {"a": (0.3, 3), "rho": (0, 1)}

CHECKERS: dict[str, Checker] = {
    "12.1": Claim(True, "Try two jobs in both orders. Add up the waits, and then the work."),
    "12.2": Number(
        math.sqrt(_LCFS_SQUARE - _MEAN**2),
        [
            (_LCFS_SQUARE - _MEAN**2, "That is the variance."),
            (_LCFS_SQUARE, "That is E[W²]. Go on to the variance, and then its root."),
            (math.sqrt(_LCFS_SQUARE), "Subtract the square of the mean before you take the root."),
            (math.sqrt(_FCFS_SQUARE - _MEAN**2), "That would be right if the oldest went first."),
            (
                math.sqrt((_FCFS_SQUARE - _MEAN**2) / _IDLE),
                "It is the mean square that grows by 1/(1 - ρ). The variance grows by more.",
            ),
        ],
    ),
    "12.3": Number(
        _sensors(),
        [
            (_sensors()[::-1], "Which kind of visit makes a latecomer sit through a whole round?"),
            (_sensors(rate=0.004), "Each sensor has that rate, so the load counts it five times."),
            (_sensors(service=Exponential(mean=6)), "The service time is fixed. What is E[S²]?"),
            (_sensors(walk=10), "r is one switch-over, and you have used a whole round of them."),
            (tuple(wait / 1000 for wait in _sensors()), "Those are seconds. Give milliseconds."),
            (tuple(wait + 6 for wait in _sensors()), "Those are sojourns. Leave out the sending."),
        ],
    ),
    "12.4": Number(
        1.0,
        [
            (0, "With fixed service times, does an interruption help anyone on balance?"),
            (2, "E[S²] is (1 + c²)E[S]². Have you dropped the 1?"),
        ],
    ),
    "12.5": Function(
        _sojourn,
        [(*_DAY, n) for n in range(len(_DAY[0]))],
        [
            (_children_only, "Those who interrupt you keep you there for yet more arrivals."),
            (
                lambda arrivals, services, n: arrivals[n] + _sojourn(arrivals, services, n),
                "That is the time of departure. The sojourn starts at the arrival.",
            ),
            (
                lambda arrivals, services, n: _sojourn(arrivals, services, n) - services[n],
                "The sojourn includes the customer's own service.",
            ),
            (
                lambda arrivals, services, n: sum(services[n:]),
                "That also counts those who arrive after the customer has left.",
            ),
        ],
    ),
    "12.7": Number(
        (7, 9, 6),
        [
            ((6, 8, 5), "Those are sojourns. The question asks for times on the clock."),
            ((4, 6, 1), "Those are the times at which you start it."),
            ((7, 9, 7), "An interrupted message resumes where it stopped: no work is lost."),
            ((7, 9, 4), "With pre-emption, the third message interrupts the second in its turn."),
        ],
    ),
    "12.8a": Formula(
        "rho (c^2 - 1) E[S]/(2(1 - rho))",
        {"rho": (0, 1), "E[S]": (0.5, 3), "c": (0, 3)},
        [
            ("rho (1 - c^2) E[S]/(2(1 - rho))", "That is the other way round. FCFS comes first."),
            (
                "rho (c^2 - 1) E[S]/(2(1 - rho)) - E[S]",
                "You have taken a sojourn from a wait. Count the service in both.",
            ),
        ],
    ),
    "12.8b": Steps(
        first="CF",
        then={
            "D": ("F", "First say why a stay is a busy period."),
            "H": ("CD", "Little's law needs both a rate and a mean stay."),
            "A": ("H", "There are no equations to subtract yet."),
            "G": ("A", "First find the ratio of each π(n) to the one before."),
        },
        false={
            "B": "Only an exponential service forgets how long it has run.",
            "E": "The place is occupied whenever more than n are present.",
            "I": "The unfinished work is the same, but the head count is not.",
        },
    ),
    "12.9a": Formula(
        "exp(-a (1 - x) - a (1 - exp(-rho (1 - x))))",
        _IMMIGRANTS | {"x": (0, 1)},
        [
            (
                "exp(-a (1 - exp(-rho (1 - x))))",
                "Those are batch 1's children. Add the immigrants.",
            ),
            ("exp(-a (1 - x))", "That is g₁. Take one more step."),
            ("exp(-a (1 + rho)(1 - x))", "The mean is right, but batch 2 is not Poisson."),
        ],
    ),
    "12.9b": Formula(
        "a (1 - rho^n)/(1 - rho)",
        _IMMIGRANTS | {"n": range(1, 8)},
        [
            ("a (1 - rho^(n + 1))/(1 - rho)", "That is one batch later. Batch 0 is empty."),
            ("a/(1 - rho)", "That is the limit. The early batches are smaller."),
        ],
    ),
    "12.9c": Formula(
        "a/((1 - rho)(1 - rho^2))",
        _IMMIGRANTS,
        [
            ("a/(1 - rho)", "A batch is Poisson only once the one before it is given."),
            ("a/(1 - rho)^2", "Multiplying N by ρ multiplies its variance by ρ²."),
        ],
    ),
}
