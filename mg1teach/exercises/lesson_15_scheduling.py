"""Checkers for lesson 15, Scheduling by size."""

import math
from typing import Any

from mg1teach.laws.families import Deterministic, Empirical, Uniform
from mg1teach.marking import Checker, Formula, Number, Steps
from mg1teach.queues.mg1 import MG1


def _wait(queue: MG1, rule: str, size: float) -> float:
    return float(queue.mean_sojourn_under(rule, size)) - size


_QUICK = MG1(arrival_rate=0.2, service=Empirical([1] * 9 + [21]))

_PRINTER = MG1(arrival_rate=1 / 3, service=Empirical([1, 2, 5], weights=[5, 3, 2]))
_BY_SIZE = [_wait(_PRINTER, "SJF", size) for size in (1, 2, 5)]
_PRINTS = (
    _PRINTER.mean_wait,
    _PRINTER.mean_sojourn_under("SJF") - _PRINTER.service.mean,
    _BY_SIZE[-1],
)

_SCANNER = MG1(arrival_rate=9 / 60, service=Uniform(low=0, high=10))
_SCANS = _wait(_SCANNER, "SJF", 5), _wait(_SCANNER, "SJF", 10), math.sqrt(0.5 / 0.0075)

_BUILDER = MG1(arrival_rate=12 / 60, service=Empirical([2, 2, 2, 10]))
_SHARED, _SMALL, _LARGE = (
    float(_BUILDER.mean_sojourn_under(*case)) for case in [("PS", 10), ("SRPT", 2), ("SRPT", 10)]
)

_HALF = MG1(arrival_rate=20 / 60, service=Empirical([1] * 9 + [9]))
_APART = [MG1(arrival_rate=0.6 / x, service=Deterministic(mean=x)).mean_sojourn for x in (1, 9)]
_FARM = _HALF.mean_sojourn, _HALF.mean_sojourn_under("PS"), 0.9 * _APART[0] + 0.1 * _APART[1]

_PILE = 0.1 * (8**2 + 12**2) / (2 * (1 - 0.8)) + 8, 8 / (1 - 0.8)
_TWO_SIZES = {"lambda_1": (0, 0.5), "lambda_2": (0, 0.1), "d": (1.5, 4)}
_LARGE_WAIT = "(lambda_1 + lambda_2 d^2)/(2(1 - lambda_1)(1 - lambda_1 - lambda_2 d))"
_ORDERS = {"lambda": (0, 1.8), "x": (0, 1)}
_LARGER: dict[str, Any] = _ORDERS | {"sigma": "lambda (1 - x^2)/2"}


CHECKERS: dict[str, Checker] = {
    "15.1": Number(
        (8 + 16 + 6 + 7, 17 + 6 + 1 + 5),
        [
            ((37, 30), "SJF is right. At time 5, compare the work left, not the sizes."),
            ((43, 29), "SRPT is right. Your first total is for order of arrival."),
            ((20, 12), "Those are the waits. A sojourn includes the service."),
            ((46, 38), "You have added departure times. Subtract the arrival times."),
        ],
    ),
    "15.2": Number(
        (0.1 / (1 - 0.8), 0.8 / (1 - 0.8)),
        [
            ((0.1, 4.0), "The number is right. The file does not have the link to itself."),
            ((2.0, 4.0), "The number is right. That time is for a file of the mean size."),
            ((8.1, 16.8), "Those are for order of arrival. Here the link is shared."),
            ((0.5, 16.8), "The time is right. Does the variance matter when the link is shared?"),
        ],
    ),
    "15.3": Number(
        _QUICK.mean_residual,
        [
            (_QUICK.service.mean, "That is the mean size. Equate the two mean sojourns."),
            (_QUICK.mean_wait, "That is the mean wait under FCFS. Which size is delayed as much?"),
            (_QUICK.mean_wait * 0.4, "Under FCFS the sojourn includes the service too."),
        ],
    ),
    "15.4": Number(
        _PRINTS,
        [
            (
                (_PRINTS[0], sum(_BY_SIZE) / 3, _PRINTS[2]),
                "Check (b). The three sizes are not equally common.",
            ),
            (
                (_PRINTS[0], _PRINTS[0], _PRINTS[2]),
                "Check (b). Weight each size by its share of the orders, not of the load.",
            ),
            (
                tuple(wait + size for wait, size in zip(_PRINTS, (2.1, 2.1, 5), strict=True)),
                "Those are sojourns. A wait ends when the printing begins.",
            ),
        ],
    ),
    "15.5": Number(
        _SCANS,
        [
            (
                (6.4, 40.0, 20 / 3),
                "The smaller half of the jobs do not bring half of the load. Integrate t f(t).",
            ),
            ((2.5 / 0.8125, 10.0, 10.0), "You have left out the shorter jobs that come later."),
        ],
    ),
    "15.6": Number(
        (_SHARED, _SMALL, _LARGE),
        [
            (
                (_SHARED, _SMALL, 20 + 10 / 0.7),
                "Only the last is off. Can a full build be interrupted in its last 2 minutes?",
            ),
            (
                (_SHARED, 2 + 0.3 / 0.7, _LARGE),
                "Only the second is off. A full build that is nearly done keeps the server.",
            ),
            ((_SHARED, 6.0, 30.0), "The last two are for a server that never interrupts."),
        ],
    ),
    "15.7": Number(
        _FARM,
        [
            (
                (*_FARM[:2], sum(_APART) / 2),
                "Check (c). The two machines do not get equal numbers of jobs.",
            ),
            (tuple(time - 1.8 for time in _FARM), "Those are waits. Add the service."),
        ],
    ),
    "15.9": Number(
        (9 + 3 + 7, 10 + 5 + 7),
        [
            ((23, 26), "You have added departure times. Subtract the arrival times."),
            ((20, 22), "The second is right. A turn ends early if the job is done."),
            ((19, 19), "The first is right. Which rule do very short turns give?"),
        ],
    ),
    "15.10": Number(
        _PILE,
        [
            ((_PILE[0] - 8, _PILE[1] - 8), "Those are waits. Add the service."),
            ((0.1 * 12**2 / 0.4 + 8, _PILE[1]), "Check (a). E[S²] is more than the variance."),
            ((_PILE[0], _PILE[0]), "Check (b). The conservation law does not cover interruptions."),
            ((_PILE[0], 8 * 1.8), "Check (b). Those who cut in are interrupted in their turn."),
        ],
    ),
    "15.11a": Formula(
        "(lambda_1 + lambda_2)/(2(1 - lambda_1)) + 1",
        _TWO_SIZES,
        [
            (
                "lambda_1/(2(1 - lambda_1)) + 1",
                "A large job that is nearly done is not interrupted.",
            ),
            (
                "(lambda_1 + lambda_2 d^2)/(2(1 - lambda_1)) + 1",
                "That is SJF. Cut the large teeth down.",
            ),
        ],
    ),
    "15.11b": Formula(
        f"{_LARGE_WAIT} + (d - 1)/(1 - lambda_1) + 1",
        _TWO_SIZES,
        [
            (
                f"{_LARGE_WAIT} + d/(1 - lambda_1)",
                "Near its end, a large job outranks a new small one.",
            ),
            (f"{_LARGE_WAIT} + d", "That is SJF. Small jobs interrupt its service."),
        ],
    ),
    "15.12a": Formula(
        "lambda (1 - x^2)/2",
        _ORDERS,
        [
            ("lambda x^2/2", "That is the load of the smaller orders."),
            ("lambda (1 - x)", "That is their arrival rate. Weight each by its size."),
        ],
    ),
    "15.12b": Formula(
        "lambda/(6(1 - sigma)^2)",
        _LARGER,
        [
            (
                "lambda/(6(1 - sigma))",
                "Larger orders delay you twice: those you find, and those who cut in.",
            ),
            ("lambda/(8(1 - sigma)^2)", "You have used E[S]² where E[S²] belongs."),
        ],
    ),
    "15.12c": Formula(
        "lambda^2/(6(2 - lambda))",
        {"lambda": (0, 1.8)},
        [
            (
                "lambda/(3(2 - lambda))",
                "That is the whole workload. Leave out the order being printed.",
            )
        ],
    ),
    "15.12d": Formula(
        "lambda (1 - x^3)/(6(1 - sigma)^2) + x/(1 - sigma)",
        _LARGER,
        [
            (
                "lambda/(6(1 - sigma)^2) + x/(1 - sigma)",
                "The teeth of smaller orders are not in your way.",
            ),
            ("lambda (1 - x^3)/(6(1 - sigma)^2) + x", "Your own service is stretched too."),
        ],
    ),
    "15.13a": Formula(
        "E[S^2]/(2 E[S])",
        {"E[S]": (0.3, 1), "E[S^2]": (1, 4)},
        [("E[S]", "That is right only when c² = 1.")],
    ),
    "15.13b": Steps(
        first="CEH",
        then={
            "A": ("CH", "First write the saving in terms of an integral, and bound that integral."),
            "G": ("E", "There is no bound on the wait yet."),
            "D": ("AG", "Bound both the saving and the wait before you compare them."),
        },
        false={
            "B": "A least average can hide losers, and at high loads it does.",
            "F": "Smaller newcomers still interrupt, so it is at least x.",
        },
    ),
}
