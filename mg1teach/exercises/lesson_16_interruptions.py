"""Checkers for lesson 16, Interruptions and batches."""

import math
from typing import Any

from mg1teach.laws.families import Deterministic, Empirical, Exponential, Uniform
from mg1teach.marking import Checker, Formula, Function, Number
from mg1teach.queues.batches import Batches
from mg1teach.queues.interruptions import Setup, Vacations
from mg1teach.queues.mg1 import MG1


def _wait(lam: float, mean: float, square: float) -> float:
    """The Pollaczek–Khinchine mean, from two moments."""
    return lam * square / (2 * (1 - lam * mean))


_PRINTER = Setup(arrival_rate=0.1, service=Exponential(mean=4), setup=Deterministic(mean=5))
_AWAKE = MG1(arrival_rate=0.1, service=_PRINTER.service).mean_wait
_ASLEEP = (1 - _PRINTER.load) * 10 / (10 + 5)

_ENGRAVER = Batches(
    batch_rate=0.05, sizes=dict.fromkeys([1, 2, 3], 1 / 3), service=Deterministic(mean=6)
)
_ONE_BY_ONE = MG1(arrival_rate=0.1, service=_ENGRAVER.service).mean_wait
_ORDERS = MG1(arrival_rate=0.05, service=Empirical([6, 12, 18]))

_FRAME = Deterministic(mean=10)
_SLOTTED = Vacations(arrival_rate=0.06, service=_FRAME, vacation=_FRAME).mean_wait

_NOZZLE = MG1(arrival_rate=0.2, service=Empirical([3] * 9 + [13]))

_CUT = Uniform(low=20, high=40).moment(2)


def _lathe(square: float) -> tuple[float, float]:
    """The load and the mean sojourn, if the time on the lathe has this mean square."""
    return 36 / 60, _wait(1 / 60, 36, square) + 36


_LATHE = _lathe(1.2**2 * _CUT + 30 / 300 * 2 * 60**2)


def _plating_cost(n: int, *, idle: float = 0.5, present: float = 1) -> float:
    return 90 * 2 * idle / n + 4 * (present + (n - 1) / 2)


_BEST = min(range(1, 50), key=_plating_cost)


def _extra_wait(lam: float, n: int, u1: float, u2: float) -> float:
    return (n * (n - 1) / (2 * lam) + n * u1 + lam * u2 / 2) / (n + lam * u1)


_FOUNDERS = 0.5 / (0.5 + 0.25 * 5)

_SLEEPER: dict[str, Any] = {
    "lambda": (0.2, 2),
    "t": (0.2, 2),
    "q": "exp(-lambda t)",
    "E[U]": (0.3, 1),
}

CHECKERS: dict[str, Checker] = {
    "16.1": Number(
        (_PRINTER.mean_wait, _ASLEEP),
        [
            ((_AWAKE + 5, _ASLEEP), "Only the job that wakes it waits for a whole warm-up."),
            ((_AWAKE + 2.5, _ASLEEP), "That is for vacations. Here a job starts the warm-up."),
            ((_PRINTER.mean_wait - _AWAKE, _ASLEEP), "That is E[D]. Add the ordinary wait."),
            ((_PRINTER.mean_wait, 0.6), "The wait is right. 1 − ρ includes the warm-ups."),
        ],
    ),
    "16.2": Number(
        _ENGRAVER.mean_wait,
        [
            (_ONE_BY_ONE, "That would be right if the cups came one at a time."),
            (_ORDERS.mean_wait, "That is for the first cup of an order. Some have cups ahead."),
            (_ONE_BY_ONE + 3 / 0.4, "A cup's own order is larger than the average order."),
            (
                _ONE_BY_ONE + 4,
                "Cups that wait for their own order also lengthen the line.",
            ),
            ((0.3 * 3 + 4) / 0.7, "The load counts cups, not orders."),
        ],
    ),
    "16.3": Number(
        _SLOTTED + 2,
        [
            (_SLOTTED, "That is the wait. The packet has still to be sent."),
            (_SLOTTED + 10, "It holds up the next packet for a frame. When is it sent itself?"),
            (_SLOTTED - 5 + 2, "Can a packet that finds nobody waiting go at once?"),
            (_wait(0.06, 2, 4) + 5 + 2, "How long does each packet ahead hold you up?"),
        ],
    ),
    "16.4": Number(
        _LATHE,
        [
            (_lathe(1.2**2 * _CUT), "Repairs add to the variance, as well as stretching the job."),
            (_lathe(1.2**2 * _CUT + 360), "An exponential time has a mean square of 2 × mean²."),
            ((_LATHE[0], _LATHE[1] - 36), "That is the wait. Add the time on the lathe."),
            ((_LATHE[0], _LATHE[1] - 6), "A part's time on the lathe includes its repairs."),
        ],
    ),
    "16.5": Number(
        _NOZZLE.mean_wait + 3,
        [
            (_NOZZLE.mean_sojourn, "Does a panel stay for the cleaning that follows it?"),
            (_NOZZLE.mean_wait, "That is the wait. Add the painting."),
            (_wait(0.2, 4, 16) + 3, "The effective service is not always 4 minutes."),
            (_wait(0.2, 3, 9) + 8, "That repeats the colleague's sum. Fold the cleaning into S."),
        ],
    ),
    "16.6": Number(
        (_BEST, _plating_cost(_BEST)),
        [
            ((6, _plating_cost(6)), "Try the whole numbers on both sides of the minimum."),
            ((9, _plating_cost(9, idle=1)), "A cycle includes the plating, as well as the pause."),
            ((_BEST, _plating_cost(_BEST, present=0.5)), "The part in the bath costs money too."),
            ((_BEST, _plating_cost(_BEST, present=0)), "N is right. Add the ordinary queue's L."),
        ],
    ),
    "16.7": Number(
        _ORDERS.mean_sojourn,
        [
            (_wait(0.05, 12, 144) + 12, "Orders do not all take the same time."),
            (_ENGRAVER.mean_sojourn, "That is for the average cup. An order waits for its last."),
            (_ENGRAVER.mean_wait + 12, "An order starts when its first cup does."),
            (_ORDERS.mean_wait, "That is when the order is begun."),
        ],
    ),
    "16.8": Number(
        1 + 0.25 * 6**2 / 2 / (0.25 * 6 + math.exp(-0.25 * 6)),
        [
            (4.0, "Some customers now find her idle at the counter, and have D = 0."),
            (1 + 4.5 / 2.5, "She idles only if nobody came during the trip."),
            (1 + 3 * (1 - math.exp(-1.5)), "Average over customers, not over trips."),
        ],
    ),
    "16.9": Function(
        _extra_wait,
        [(0.25, 1, 3, 9), (0.25, 3, 0, 0), (0.25, 3, 3, 9), (2, 5, 0.5, 0.5), (0.1, 2, 10, 150)],
        [
            (
                lambda lam, n, u1, u2: _extra_wait(lam, n, 0, 0) + _extra_wait(lam, 1, u1, u2),
                "The two delays do not simply add. Count the customers of one pause.",
            ),
            (
                lambda lam, n, u1, u2: _extra_wait(lam, n, u1, u1**2),
                "A long set-up catches more arrivals. Where does its mean square come in?",
            ),
        ],
    ),
    "16.10": Number(
        _LATHE[1] + 60 * 60 / (300 + 60),
        [
            (_LATHE[1], "A part may now arrive to find an empty lathe without power."),
            (_LATHE[1] + 60, "Only some of those who find it empty find the power off."),
            (_LATHE[1] + 12, "There are 60 minutes of blackout for every 300 with power."),
            (_LATHE[1] + 5, "What is the mean residual of an exponential blackout?"),
        ],
    ),
    "16.11": Number(
        (_FOUNDERS, _wait(0.25, 2, _FOUNDERS * 25 + (1 - _FOUNDERS) * 4)),
        [
            ((0.5, _wait(0.25, 2, 14.5)), "The slow starts make her idle less often than 1 − ρ."),
            (
                (_FOUNDERS, _wait(0.25, 2 + 3 * _FOUNDERS, 4 + 21 * _FOUNDERS)),
                "Can anybody who is waiting in line be due a slow service?",
            ),
        ],
    ),
    "16.12": Number(
        _wait(0.1, 8, 8**2 + 4 * 4 / 3 + 6**2 * 4 / 9) + 8,
        [
            (_wait(0.1, 8, 8**2 + 4 * 4 / 3) + 8, "The number of attempts varies too."),
            (_wait(0.1, 8, 8**2 + 6**2 * 4 / 9) + 8, "The length of an attempt varies too."),
            (_wait(0.1, 8, 256 / 3), "That is the wait. Add the time with the welder."),
            (_wait(0.1, 8, 256 / 3) + 6, "A pipe stays for all of its attempts."),
            (_wait(0.1, 7.5, 68) + 7.5, "A second attempt can fail too."),
        ],
    ),
    "16.13a": Formula(
        "1/theta",
        {"theta": (0.3, 3), "lambda": (0.2, 2)},
        [
            (
                "(1/theta + lambda/(2 theta^2))/(1 + lambda/theta)",
                "That is for a fixed set-up. What is E[U²] for an exponential one?",
            ),
            ("1/theta + lambda/theta^2", "That is the total in a pause. Divide by its arrivals."),
            ("theta", "θ is a rate. What is the mean of a set-up?"),
        ],
    ),
    "16.13b": Formula(
        "m/(mu (1 - rho))",
        {"m": (1, 6), "mu": (0.5, 3), "rho": (0, 1)},
        [
            ("(m - 1 + rho)/(mu (1 - rho))", "That is the wait. Add the customer's own service."),
            ("(m + 1)/(2 mu (1 - rho))", "Your own batch is larger than the average batch."),
            ("1/(mu (1 - rho)) + (m - 1)/mu", "Waiting for companions also lengthens the line."),
        ],
    ),
    "16.14a": Formula(
        "exp(-lambda t)",
        {"lambda": (0.2, 2), "t": (0.2, 3)},
        [("1 - exp(-lambda t)", "That is the chance that a request comes while it is awake.")],
    ),
    "16.14b": Formula(
        "1/lambda + q E[U]",
        _SLEEPER,
        [
            ("1/lambda + E[U]", "Not every pause has a set-up."),
            ("q (1/lambda + E[U])", "The time spent awake and idle is part of the pause too."),
        ],
    ),
    "16.14c": Formula(
        "q (E[U] + lambda E[U^2]/2)/(1 + q lambda E[U])",
        _SLEEPER | {"E[U^2]": (1, 4)},
        [
            (
                "q (E[U] + lambda E[U^2]/2)/(1 + lambda E[U])",
                "Average over requests, not over pauses. A pause with a set-up holds more.",
            ),
            (
                "(E[U] + lambda E[U^2]/2)/(1 + lambda E[U])",
                "Count also the requests that find it awake and idle, whose D is 0.",
            ),
            ("q (E[U] + lambda E[U^2]/2)", "That is the total in a pause. Divide by its arrivals."),
        ],
    ),
    "16.14d": Formula(
        "q (1 - rho)/(1 + q lambda E[U])",
        _SLEEPER | {"rho": (0, 1)},
        [
            (
                "q/(1 + q lambda E[U])",
                "That is a share of the pauses. How much of all time are they?",
            ),
            ("q (1 - rho)", "The share 1 − ρ includes the set-ups."),
            ("(1 - rho)/(1 + q lambda E[U])", "That includes the time spent awake and idle."),
        ],
    ),
}
