"""Checkers for lesson 01, The queue."""

import math
from collections.abc import Sequence

import numpy as np

from mg1teach.laws.families import Empirical
from mg1teach.marking import Checker, Claim, Formula, Function, Number, Steps

Times = Sequence[float]


def _idle_time(services: Times, gaps: Times) -> float:
    """The furthest that the clock ever gets ahead of the work that has come in."""
    return float(np.cumsum(np.subtract(gaps, services)).max(initial=0))


_LULL, _RUSH = math.exp(-1), 1 - 3 * math.exp(-2)
_STAMPS, _PASSPORT = 2, 22
_JOBS = Empirical(9 * [_STAMPS] + [_PASSPORT])
_LOAD = 12 / 60 * _JOBS.mean
_SECOND = 4 - 5 * (1 - math.exp(-4 / 5))

CHECKERS: dict[str, Checker] = {
    "1.1": Claim(False, "The average does get closer to the truth. What does the margin do?"),
    "1.2": Number(
        _LULL * _RUSH,
        [
            (_RUSH, "That is the rush alone. The lull has to happen too."),
            (_LULL, "That is the lull alone. The rush has to happen too."),
            (_LULL + _RUSH, "Both must happen, and the two counts are independent. Do they add?"),
            (_LULL * 2 * math.exp(-2), "That has exactly two in the rush. Three would do as well."),
            (_LULL * (1 - math.exp(-2)), "That allows a rush of just one customer."),
            (_LULL * (1 - 5 * math.exp(-2)), "That asks for more than two. Two are enough."),
            (_LULL * (1 - 2 * math.exp(-1)), "The second interval is 10 minutes long."),
        ],
    ),
    "1.3": Number(
        (_LOAD, _JOBS.scv),
        [
            ((_LOAD, math.sqrt(_JOBS.scv)), "ρ is right, but the second number is c. Square it."),
            ((_LOAD, _JOBS.scv + 1), "ρ is right. In c² you have E[S²] where Var S belongs."),
            ((_LOAD, _JOBS.scv * _JOBS.mean), "ρ is right. For c², divide by the mean squared."),
            ((_LOAD, _JOBS.scv * _JOBS.mean**2), "ρ is right, but the second number is Var S."),
            ((_LOAD, 0), "Each kind of job is exact, but the next job's kind is random."),
            ((60 * _LOAD, _JOBS.scv), "The rate is per hour but the mean is in minutes."),
            ((12 / 60, _JOBS.scv), "You have given the arrival rate λ where the load ρ belongs."),
        ],
    ),
    "1.4": Number(
        (_JOBS.mean - 1, _PASSPORT - 3.0),
        [
            ((_JOBS.mean - 1, _JOBS.mean - 3), "After 3 minutes, could it still be stamps?"),
            ((_JOBS.mean, _JOBS.mean), "Only exponential services forget how long they have run."),
            ((_JOBS.mean, _PASSPORT), "Those are whole services. How much of each is left?"),
            (
                (_JOBS.mean - 1, (_PASSPORT - 3) / 10),
                "Given that it has lasted 3 minutes, is a passport still one chance in ten?",
            ),
        ],
    ),
    "1.5": Function(
        _idle_time,
        [
            ([4, 4, 4, 4], [12, 5, 1, 2]),
            ([4, 4, 4, 4], [1, 2, 12, 5]),
            ([3, 6, 1, 2.5, 7], [5, 2, 2, 9, 3]),
            ([5, 5], [1, 1]),
            ([2], [3.5]),
        ],
        [
            (
                lambda services, gaps: np.maximum(np.subtract(gaps, services), 0).sum(),
                "A gap longer than a service is not all rest: there may be a backlog to clear.",
            ),
            (
                lambda services, gaps: sum(gaps) - sum(services),
                "Some of that work may still be undone when the last customer arrives.",
            ),
        ],
    ),
    "1.7": Number(
        (_SECOND, 16 / 9),
        [
            ((8.0, 16.0), "Those are steady-state means. This customer has only one ahead of her."),
            ((0.0, 16 / 9), "The mean gap is longer than 4 minutes, but some gaps are shorter."),
            ((_SECOND, 4 / 9), "Your second number is the chance that she waits at all."),
        ],
    ),
    "1.8a": Formula(
        "1/k",
        {"k": range(1, 9)},
        [
            ("1/sqrt(k)", "That is c. Square it."),
            ("1 + 1/k", "You have E[S²] where Var S belongs."),
            ("1", "The stages are independent, so their variances add, not their deviations."),
            ("k", "The mean grows with k too. Divide by its square."),
        ],
    ),
    "1.8b": Formula(
        "2/p - 1",
        {"p": (0.05, 1)},
        [
            ("2/p", "You have E[S²] where Var S belongs."),
            ("1/p", "Variances do not average: the choice of job adds a spread of its own."),
            ("1/p - 1", "That gives the longer job a fixed length. It is exponential."),
        ],
    ),
    "1.9a": Formula(
        "lambda/(lambda + mu)",
        {"lambda": (0.2, 2), "mu": (0.5, 3), "rho": "lambda/mu"},
        [
            ("mu/(lambda + mu)", "That is the chance that the first service ends in time."),
            ("rho", "That is the long-run share who wait. The office has only just opened."),
            ("1 - exp(-rho)", "That gives the first service a fixed length."),
        ],
    ),
    "1.9b": Formula(
        "a^2",
        {"a": (0.05, 0.95)},
        [
            ("a", "The second customer must come before the first leaves, too."),
            ("a^2 (1 - a)", "That also forbids a fourth arrival before the first leaves."),
        ],
    ),
    "1.9c": Formula(
        "a + a^2 - a^3",
        {"a": (0.05, 0.95)},
        [
            ("a", "The second customer may still have to wait, and so leave later."),
            ("a^2", "The third may also wait for the second, after the first has left."),
            ("(1 + a)(1 - a)^2", "That is the chance of no wait."),
        ],
    ),
    "1.10": Steps(
        first="BDG",
        then={
            "A": ("DG", "It needs the wait in terms of the U's, and leave to reverse them."),
            "E": ("AB", "It needs a link from the waits to the M's, and a comparison of the M's."),
        },
        false={
            "C": "Reversing the order changes the partial sums, though not their distribution.",
            "F": "The mean of a maximum is not the maximum of the means.",
        },
    ),
}
