"""Checkers for lesson 05, Positive recurrence."""

import math
from collections.abc import Sequence

from numpy.polynomial.polynomial import polypow

from mg1teach.laws.families import Deterministic, Exponential
from mg1teach.marking import Checker, Claim, Formula, Function, Number, Steps
from mg1teach.queues.mg1 import MG1

_LAM, _MU, _ALARM = 0.3, 1 / 3, 1 / 30
_CAFE = MG1(arrival_rate=_LAM, service=Exponential(rate=_MU))
_LAB = MG1(arrival_rate=4.5 / 60, service=Deterministic(mean=12))  # Only the mean counts.
_BACKLOG, _P_0 = 4, _CAFE.phi(0)


def _total_is(p: Sequence[float], n: int, total: int) -> float:
    return float(polypow(p, n, maxpower=n)[total])


def _size_probability(p: Sequence[float], n: int) -> float:
    return _total_is(p, n, n - 1) / n


def _root(sign: int) -> float:
    middle = _LAM + _MU + _ALARM
    return (middle + sign * math.sqrt(middle**2 - 4 * _LAM * _MU)) / (2 * _LAM)


_OVEN = {"rho": (0, 1), "lambda": (0.2, 2), "m": (1, 6)}

CHECKERS: dict[str, Checker] = {
    "5.1": Claim(True, "Which facts about the service distribution does the formula for E[B] use?"),
    "5.2": Number(
        _BACKLOG * _CAFE.mean_busy_period,
        [
            (_BACKLOG / _MU, "That serves the four, but others arrive meanwhile."),
            (_CAFE.mean_busy_period, "That is one customer's family. How many families are there?"),
            (_BACKLOG * _CAFE.mean_served, "That is the mean number served. Turn it into minutes."),
            (_BACKLOG / _MU / (1 - _LAM), "You have used the rate λ where the load ρ belongs."),
            (
                (_BACKLOG - 1) / _MU + _CAFE.mean_busy_period,
                "Every one of the four has children, not just one of them.",
            ),
        ],
    ),
    "5.3": Number(
        1 / (_LAM + _MU),
        [
            (1 / _MU, "That is the faulty line's answer. Is a childless service a typical one?"),
            (_P_0 / (_LAM + _MU), "To condition on A = 0, divide by its probability."),
            (_CAFE.mean_busy_period, "That is E[B] with no condition."),
        ],
    ),
    "5.4": Number(
        _CAFE.served_pmf(4),
        [
            (4 * _CAFE.served_pmf(4), "Only one rotation in n is a busy period."),
            (_P_0**4 * (1 - _P_0) ** 3, "That is the probability of one tree. How many are there?"),
            (_CAFE.arrivals_pmf(3), "That is three children. Grandchildren count too."),
            (
                MG1(arrival_rate=_LAM, service=Deterministic(mean=1 / _MU)).served_pmf(4),
                "That is the Borel distribution, which is for deterministic service.",
            ),
        ],
    ),
    "5.5": Function(
        _size_probability,
        [(p, n) for p in ([0.5, 0.3, 0.2], [0.4, 0.1, 0.2, 0.3]) for n in (1, 2, 3, 8)],
        [
            (lambda p, n: _total_is(p, n, n - 1), "That counts lists that empty the queue early."),
            (lambda p, n: _total_is(p, n, n) / n, "How many of the n customers are children?"),
        ],
    ),
    "5.6": Number(
        _root(-1),
        [
            (_root(1), "That root is above 1, and a transform is a probability."),
            (1 - _root(-1), "That is the chance that the telephone rings first."),
            (_CAFE.service.transform(_ALARM), "That gets through the first service only."),
            (
                math.exp(-_ALARM * _CAFE.mean_busy_period),
                "That treats every busy period as lasting exactly E[B].",
            ),
            (1 / (1 + _ALARM * _CAFE.mean_busy_period), "B is far from exponential."),
        ],
    ),
    "5.7": Number(
        (_LAB.mean_served, _LAB.mean_busy_period),
        [
            ((_LAB.mean_served - 1, _LAB.mean_busy_period), "Count the first sample too."),
            ((_LAB.mean_served, _LAB.mean_busy_period / 60), "Give the time in minutes."),
            ((1 / 0.25, 10 / 0.25), "The repeated tests are part of the mean service time."),
            ((1 / 0.9, 12 / 0.9), "You have divided by ρ where 1 − ρ belongs."),
        ],
    ),
    "5.8a": Formula(
        "z exp(-lambda t (1 - h))",
        {"z": (0.1, 1), "h": (0, 1), "lambda": (0.2, 2), "t": (0.5, 3)},
        [
            ("exp(-lambda t (1 - h))", "The founder is served too."),
            ("z h^(lambda t)", "The number of children is Poisson, and not always its mean."),
            ("z exp(-lambda t (1 - z))", "That counts the children, but not their descendants."),
        ],
    ),
    "5.8b": Formula(
        "(1 + rho - sqrt((1 + rho)^2 - 4 rho z))/(2 rho)",
        {"rho": (0.1, 1), "z": (0.1, 1)},
        [
            ("(1 + rho + sqrt((1 + rho)^2 - 4 rho z))/(2 rho)", "That root is above 1."),
            ("z/(1 + rho (1 - z))", "That counts the children, but not their descendants."),
        ],
    ),
    "5.9a": Steps(
        first="DG",
        then={
            "H": ("D", "It adds up the mean number of children of each member."),
            "F": ("H", "You need the conditional mean before you can average it."),
            "A": ("F", "An induction needs its step from k − 1 to k."),
            "C": ("AG", "You need the mean of each generation, and a reason to add them."),
        },
        false={
            "B": "At ρ = 1, N is finite with probability 1 and its mean is infinite.",
            "E": "After an empty generation the next is empty too, so they are dependent.",
        },
    ),
    "5.9b": Formula(
        "v/(1 - rho)^3",
        {"v": (0.3, 3), "rho": (0, 1)},
        [
            ("v/(1 - rho)^2", "The size of each child's family varies too."),
            ("v/(1 - rho)", "One more child adds a whole family, not one customer."),
            ("v/(1 - rho)^3 + 1/(1 - rho)^2", "That is E[N²]."),
        ],
    ),
    "5.9c": Formula(
        "1 + lambda m/(1 - rho)",
        _OVEN,
        [
            ("lambda m/(1 - rho)", "Count the first order too."),
            ("1/(1 - lambda m)", "Only the first order takes the longer time."),
            ("1 + lambda m", "That counts the children, but not their descendants."),
        ],
    ),
    "5.9d": Formula(
        "m/(1 - rho)",
        _OVEN,
        [
            ("m/(1 - lambda m)", "Only the first order takes the longer time."),
            ("m + rho/(lambda (1 - rho))", "How many families follow the first order, on average?"),
        ],
    ),
    "5.9e": Formula(
        "c lambda (1 - rho)/(1 - rho + lambda m)",
        _OVEN | {"c": (1, 5)},
        [
            ("c (1 - rho)/m", "A busy cycle has an idle period in it too."),
            ("c lambda (1 - rho)", "That is for an oven whose first order is like the rest."),
        ],
    ),
    "5.10": Formula(
        "binom(n + k - 1, k) rho^k/(1 + rho)^(n + k)",
        {"rho": (0.2, 2), "n": range(1, 7), "k": range(7)},
        [
            ("rho^k/(1 + rho)^(n + k)", "That is the probability of one list. How many are there?"),
            ("binom(n + k, k) rho^k/(1 + rho)^(n + k)", "How many bars make n groups?"),
        ],
    ),
}
