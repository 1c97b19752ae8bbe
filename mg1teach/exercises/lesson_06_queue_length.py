"""Checkers for lesson 06, The queue length."""

import math
from collections.abc import Sequence

from mg1teach.laws.families import Deterministic, Empirical, Exponential, Hyperexponential, Law
from mg1teach.marking import Checker, Claim, Formula, Function, Number, Steps
from mg1teach.queues.mg1 import MG1

_GATE = MG1(arrival_rate=0.5, service=Deterministic(mean=1))
_PI_1, _PI_2 = _GATE.pi([1, 2])
_P_0, (_G_0, _G_1) = _GATE.arrivals_pmf(0), _GATE.arrivals_tail([0, 1])
_FORECOURTS = tuple(
    int((MG1(arrival_rate=0.2, service=wash).pi_tail(range(100)) >= 0.01).sum())
    for wash in (Exponential(mean=4), Deterministic(mean=4), Hyperexponential(mean=4, scv=4))
)


def _tuple_sum(g: Sequence[float], n: int) -> float:
    return sum(g[a] * _tuple_sum(g, n - a) for a in range(1, n + 1)) if n else 1


def _unordered_sum(g: Sequence[float], n: int, least: int = 1) -> float:
    return sum(g[a] * _unordered_sum(g, n - a, a) for a in range(least, n + 1)) if n else 1


def _empty_after_cold_start(rho: float, cold: float) -> float:
    return (1 - rho) / (1 - rho + cold)


def _plotter(service: Law, more_than: int = 1) -> float:
    return MG1(arrival_rate=0.1, service=service).pi_tail(more_than)


_DRAWINGS = Empirical([4, 4, 4, 16])
_LOAD = {"rho": (0, 1)}

CHECKERS: dict[str, Checker] = {
    "6.1": Claim(True, "Which two observers did the cut pair off? Did that need Poisson arrivals?"),
    "6.2": Number(
        (_PI_1, _PI_2),
        [
            ((0.25, 0.125), "Those are the values for exponential service."),
            ((_P_0 / 2, _P_0 / 8), "Those are p₁ and p₂, for the arrivals in one service."),
            ((2 * _PI_1, 2 * _PI_2), "You have started from π(0) = 1."),
            (
                (_PI_1, (0.5 * _G_1 + _PI_1 * _G_0) / _P_0),
                "π(1) is right. From state 1, how many arrivals does it take to get above 1?",
            ),
            (
                (_PI_1, _PI_1 * _G_1 / _P_0),
                "π(1) is right. The chain can also leap that cut from state 0.",
            ),
        ],
    ),
    "6.3": Number(
        _FORECOURTS,
        [
            (tuple(n + 1 for n in _FORECOURTS), "A forecourt that is just full does not overflow."),
            (tuple(n - 1 for n in _FORECOURTS), "Count the car that is being washed as well."),
            (
                (_FORECOURTS[0] + 1, *_FORECOURTS[1:]),
                "Check the first. Is ρⁿ the chance of more than n, or of n or more?",
            ),
        ],
    ),
    "6.4": Number(
        (1 - 0.98) / (1 - 0.98**50),
        [
            (1 - 0.98, "That is the true π(0). What does the program print?"),
            (1 - 0.98**50, "That is the true chance of the 50 states that it keeps."),
            (0.98**50, "That is the chance of the states that it throws away."),
        ],
    ),
    "6.5": Function(
        _tuple_sum,
        [([0.9, 0.5, 0.3, 0.2, 0.07, 0.01, 0.004], n) for n in (1, 2, 3, 6)] + [([1] * 9, 8)],
        [
            (_unordered_sum, "Order matters: (1, 2) and (2, 1) are different tuples."),
            (lambda g, n: 0, "Always 0. What is the product over the one tuple that adds up to 0?"),
        ],
    ),
    "6.6": Number(
        _empty_after_cold_start(0.8, 0.2 * 9),
        [
            (0.2, "That is 1 − ρ, which assumed that every service is alike."),
            (_empty_after_cold_start(0.8, 0.2 * 5), "The first car needs its wash as well."),
            (_empty_after_cold_start(0.8, 9), "You have used minutes where a load belongs."),
            (math.exp(-0.2 * 9), "That is the chance that nobody comes during the first service."),
        ],
    ),
    "6.8": Number(
        _plotter(_DRAWINGS),
        [
            (_plotter(Deterministic(mean=7)), "Find p₀ for each kind, and then average."),
            (_plotter(Exponential(mean=7)), "That is for exponential service."),
            (_plotter(_DRAWINGS, 0), "That is the chance of finding one or more."),
            (_plotter(_DRAWINGS, 2), "That is the chance of finding more than two."),
            (1 - _plotter(_DRAWINGS), "That is the chance of finding fewer than two."),
        ],
    ),
    "6.9": Formula(
        "(1 - rho)(1 - p_0)/p_0",
        _LOAD | {"p_0": (0.3, 1)},
        [
            ("(1 - rho)/p_0", "That is π(0) + π(1)."),
            ("(1 - rho) rho", "That holds for exponential service only."),
            ("(1 - p_0)/p_0", "That is π(1)/π(0)."),
        ],
    ),
    "6.10a": Steps(
        first="DEHI",
        then={
            "A": ("HI", "You need the way down, and a reason to multiply the two chances."),
            "F": ("DH", "You need the ways up, and a reason to multiply the two chances."),
            "C": ("AEF", "You need both fractions, and the reason why they are equal."),
        },
        false={
            "B": "The chain can leap from 0 to 3 in one step, but never from 3 to 0.",
            "G": "One step of the chain spans a whole service, in which several may arrive.",
        },
    ),
    "6.10b": Formula(
        "(1 - rho)/2",
        _LOAD,
        [
            ("1 - rho", "That is the share of parcels that arrive while she is not packing."),
            ("2 (1 - rho)", "Are there two zeros for each founder, or two founders for each zero?"),
        ],
    ),
    "6.10c": Formula(
        "pi(0) G(1) + pi(1) G(2) + pi(2) G(1)",
        dict.fromkeys(["pi(0)", "pi(1)", "pi(2)", "G(0)", "G(1)", "G(2)", "G(3)"], (0.1, 0.9)),
        [
            (
                "pi(0) G(2) + pi(1) G(2) + pi(2) G(1)",
                "That is the ordinary queue. How many are there when her first service starts?",
            ),
            (
                "pi(0) G(0) + pi(1) G(2) + pi(2) G(1)",
                "Of the two parcels that call her back, one departs in that step.",
            ),
            ("pi(1) G(2) + pi(2) G(1)", "The chain can also cross that cut from state 0."),
        ],
    ),
    "6.10d": Formula(
        "(1 - rho^2) rho^(n - 1)/2",
        _LOAD | {"n": range(1, 8)},
        [
            ("(1 - rho) rho^n", "That is the ordinary M/M/1 queue."),
            ("(1 - rho) rho^n/2", "The ratio of π(1) to π(0) differs from the later ones."),
            ("(1 - rho^2) rho^n/2", "Check the power, by putting n = 1."),
        ],
    ),
    "6.10e": Formula(
        "(1 + rho)/(2 (1 - rho))",
        _LOAD,
        [
            ("rho/(1 - rho)", "That is the ordinary M/M/1 queue."),
            ("(1 + rho)/2", "That adds up the π(n) for n ≥ 1. Weight each by n."),
        ],
    ),
    "6.11": Steps(
        first="E",
        then={
            "B": ("E", "Adding terms makes a sum larger only if they are not negative."),
            "H": ("B", "There is no inequality to rearrange yet."),
            "A": ("H", "A rising sequence needs a bound before its limit is known to be finite."),
            "F": ("A", "You do not yet know that s is finite."),
            "D": ("F", "You need an equation for s. A bound is not enough."),
        },
        false={
            "C": "Terms can tend to 0 and still have an infinite sum, as 1/n does.",
            "G": "So far they are only numbers from a recursion. That is what you must prove.",
        },
    ),
}
