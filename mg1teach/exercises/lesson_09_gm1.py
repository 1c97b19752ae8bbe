"""Checkers for lesson 09, G/M/1."""

import math
from collections.abc import Sequence
from statistics import fmean

from mg1teach.basics.regimes import NULL_RECURRENT, POSITIVE_RECURRENT, TRANSIENT
from mg1teach.laws.families import Deterministic, Empirical
from mg1teach.marking import Checker, Claim, Formula, Function, Number, Pick, Steps
from mg1teach.queues.gm1 import GM1


def _must_wait(gaps: Sequence[float], mu: float) -> float:
    return GM1(interarrival=Empirical(gaps), service_rate=mu).beta


_IN_TURN = (3 - math.sqrt(5)) / 2
_OVERBOOKED = GM1(interarrival=Deterministic(mean=8), service_rate=1 / 10)

CHECKERS: dict[str, Checker] = {
    "9.1": Claim(True, "How much work comes in an hour? And how many patients end a break?"),
    "9.2": Number(
        (_IN_TURN, 10 * _IN_TURN / (1 - _IN_TURN)),
        [
            ((0.5, 10.0), "That is for Poisson arrivals. Every second patient is more regular."),
            ((_IN_TURN, 10 / (1 - _IN_TURN)), "The second includes the consultation itself."),
            ((_IN_TURN, 20 * _IN_TURN / (1 - _IN_TURN)), "A consultation takes 10 minutes."),
            (
                (_must_wait([20], 0.1), 10 / (1 - _must_wait([20], 0.1)) - 10),
                "That is for gaps of exactly 20 minutes. These are sums of two exponential gaps.",
            ),
        ],
    ),
    "9.3": Pick(
        POSITIVE_RECURRENT,
        {
            TRANSIENT: "Does that sum count parts coming in, or parts that could be sent out?",
            NULL_RECURRENT: "That needs the arrival rate to equal the service rate exactly.",
        },
    ),
    "9.4": Number(
        _OVERBOOKED.never_empties(2),
        [
            (_OVERBOOKED.never_empties(3), "j is the number that she finds. Does it count her?"),
            (_OVERBOOKED.never_empties(1), "j counts the patient who is with the doctor, too."),
            (
                1 - _OVERBOOKED.never_empties(2),
                "That is the chance that the doctor does get a rest.",
            ),
            (
                _OVERBOOKED.never_empties(2) - _OVERBOOKED.never_empties(1),
                "That is one term of the dual's stationary distribution. You need a sum.",
            ),
            (1 - 0.8**3, "That is for Poisson arrivals. The dual queue here is M/D/1."),
        ],
    ),
    "9.5": Function(
        _must_wait,
        [([20], 0.1), ([0, 40], 0.1), ([1, 2, 9], 0.4), ([3, 5], 0.1)],
        [
            (
                lambda gaps, mu: _must_wait([fmean(gaps)], mu),
                "You have averaged the gaps first. Average the exponentials.",
            ),
            (lambda gaps, mu: 1.0, "1 is always a root. Where did you start the staircase?"),
            (
                lambda gaps, mu: min(1, 1 / (mu * fmean(gaps))),
                "That is the share of time that the server is busy.",
            ),
            (
                lambda gaps, mu: 1 - _must_wait(gaps, mu),
                "That is the share who do not have to wait.",
            ),
        ],
        tolerance=1e-3,
    ),
    "9.7": Formula(
        "1 - (1 - q)(1 - rho)",
        {"rho": (0, 1), "q": (0, 0.9)},
        [
            ("rho", "That is for Poisson arrivals, which have q = 0."),
            ("q + rho", "The exponential gaps do not have mean 1/λ. All the gaps together do."),
            ("(1 - q)(1 - rho)", "That is the share who do not have to wait."),
        ],
    ),
    "9.8a": Steps(
        first="BE",
        then={
            "H": ("E", "There are no equations to substitute into yet."),
            "A": ("BH", "You need powers that solve the equations, and a root below 1."),
            "G": ("A", "It needs a u that adds up to 1 and solves all the other equations."),
            "D": ("G", "To be stationary, u must solve every balance equation."),
        },
        false={
            "C": "PASTA needs Poisson arrivals.",
            "F": "The pₖ count possible services in a gap. And a mean below 1 gives no such root.",
        },
    ),
    "9.8b": Formula(
        "1 - p_0 - p_1 - p_2",
        {f"p_{k}": (0.02, 0.19) for k in range(5)},
        [
            ("1 - p_0 - p_1", "The walker who finds four joins them."),
            ("p_3", "More cars than that would leave nobody, too."),
            ("1 - p_0 - p_1 - p_2 - p_3 - p_4", "Each car takes two."),
        ],
    ),
    "9.8c": Formula(
        "mu (1 - x^2)",
        {"mu": (0.5, 3), "x": (0, 1)},
        [
            ("mu (1 - x)", "That is for cars with one seat."),
            ("2 mu (1 - x)", "That is for twice as many cars, with one seat each."),
        ],
    ),
    "9.8d": Formula(
        "lambda < 2 mu",
        {"lambda": (0.5, 3), "mu": (0.2, 2)},
        [
            ("lambda < mu", "Each car takes two."),
            ("lambda <= 2 mu", "Is there a root below 1 when the slope in the corner is just 1?"),
        ],
    ),
    "9.8e": Formula(
        "1/(mu (1 - beta^2))",
        {"mu": (0.5, 3), "beta": (0, 1)},
        [
            ("beta^2/(mu (1 - beta^2))", "She must also wait for her own car."),
            ("1/(mu (1 - beta))", "That is for cars with one seat."),
            ("1/(2 mu (1 - beta))", "A walker who finds nobody still waits 1/μ for a car."),
        ],
    ),
    "9.8f": Formula(
        "(sqrt(1 + 4 lambda/mu) - 1)/2",
        {"lambda": (0.2, 1.9), "mu": (1, 2)},
        [
            ("lambda/(2 mu)", "That is for twice as many cars, with one seat each."),
            ("(sqrt(1 + 4 mu/lambda) - 1)/2", "You have exchanged λ and μ."),
        ],
    ),
    "9.9": Formula(
        "(1 - p_1)(1 - 1/rho)/p_0^2",
        {"rho": (1, 3), "p_0": (0.4, 0.7), "p_1": (0.1, 0.3)},
        [
            ("(1 - 1/rho)/p_0", "That is the chance after an arrival finds 1."),
            ("(1 - 1/rho)/p_0^2", "After finding 1, the queue also survives a gap with one ring."),
        ],
    ),
}
