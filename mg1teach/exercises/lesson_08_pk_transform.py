"""Checkers for lesson 08, The Pollaczek–Khinchine transform."""

import math

from mg1teach.laws.families import Deterministic, Empirical, Erlang
from mg1teach.marking import Checker, Claim, Formula, Function, Number, Steps
from mg1teach.queues.mg1 import MG1


def _unguarded(lam: float, mu: float, q: float) -> float:
    return math.log(lam / mu / (1 - q)) / (mu - lam)


def _percentile(lam: float, mu: float, q: float) -> float:
    return max(0.0, _unguarded(lam, mu, q))


_LAM, _MU = 12 / 60, 1 / 4
_RHO = _LAM / _MU
_OVER_TEN = _RHO * math.exp(-10 * (_MU - _LAM))
_PROMISE = _percentile(_LAM, _MU, 0.95)
_TWO_STAGES = 1 - MG1(arrival_rate=1 / 3, service=Erlang(mean=1, stages=2)).wait_cdf(1)
# Q′(1) and Q″(1) for deterministic service.
_FIRST = _RHO * (2 - _RHO) / (2 * (1 - _RHO))
_SECOND = 2 * _FIRST**2 - _RHO**2 * (3 - _RHO) / (3 * (1 - _RHO))
_KIOSK = MG1(arrival_rate=0.1, service=Empirical([2, 10]))

CHECKERS: dict[str, Checker] = {
    "8.1": Claim(False, "What is the chance that an exponential time is exactly 0?"),
    "8.2": Number(
        (1 - _RHO) * math.exp(_RHO),
        [
            (1 - _RHO, "That is the true π(0). What does the faulty formula give?"),
            (1, "That is W*(0). When z = 0, what is s?"),
            (math.exp(-_RHO), "That is S*(λ), one ingredient of W*(λ)."),
        ],
    ),
    "8.3": Number(
        (_OVER_TEN, _PROMISE),
        [
            (
                (_OVER_TEN / _RHO, math.log(20) / (_MU - _LAM)),
                "Those are for the sojourn, or for the callers who do wait. Some never wait.",
            ),
            ((1 - _OVER_TEN, _PROMISE), "The first is the share who wait 10 minutes or less."),
            ((_OVER_TEN, _PROMISE / 60), "The second is in hours. Give it in minutes."),
            ((100 * _OVER_TEN, _PROMISE), "Give the share as a number between 0 and 1."),
        ],
        safe="up",
    ),
    "8.4": Function(
        _percentile,
        [(0.5, 1, 0.9), (0.2, 0.25, 0.99), (3, 10, 0.5), (3, 10, 0.75), (1, 8, 0.1)],
        [
            (_unguarded, "Some of your waits are negative. What if q is less than 1 − ρ?"),
            (
                lambda lam, mu, q: -math.log(1 - q) / (mu - lam),
                "That is the percentile of the sojourn. Pr(W > t) starts from ρ.",
            ),
            (
                lambda lam, mu, q: _percentile(lam, mu, 1 - q),
                "A share q should wait that long or less, so the tail is 1 − q.",
            ),
        ],
    ),
    "8.5": Number(
        _SECOND + _FIRST - _FIRST**2,
        [
            (_SECOND, "That is Q″(1), which is E[X(X − 1)]."),
            (_SECOND + _FIRST, "That is E[X²]."),
            (_SECOND - _FIRST**2, "Q″(1) is E[X(X − 1)], which falls short of E[X²]."),
            (_SECOND / 2 + _FIRST - _FIRST**2, "The coefficient of u² is only half of Q″(1)."),
            (_RHO / (1 - _RHO) ** 2, "That is the variance for exponential service."),
        ],
    ),
    "8.6": Number(
        _TWO_STAGES,
        [
            (1 - _TWO_STAGES, "That is Pr(W ≤ 1)."),
            (math.exp(-2 / 3) / 3, "That is the answer for exponential service."),
            (2 / 5 * math.exp(-1), "That is the slower exponential alone. There are two."),
            (
                2 / 5 * math.exp(-1) - 8 / 45 * math.exp(-8 / 3),
                "That is the density at 1. Integrate it from 1 upwards.",
            ),
        ],
    ),
    "8.8": Number(
        _KIOSK.wait_transform(1 / 20),
        [
            (1 - _KIOSK.wait_transform(1 / 20), "That is the share whose phone rings first."),
            (_KIOSK.sojourn_transform(1 / 20), "Only the wait counts, and not the service."),
            (math.exp(-_KIOSK.mean_wait / 20), "You have given everybody the mean wait."),
            (
                MG1(arrival_rate=0.1, service=Deterministic(mean=6)).wait_transform(1 / 20),
                "S*(s) is an average over the two kinds of job.",
            ),
        ],
    ),
    "8.9a": Steps(
        first="CE",
        then={
            "I": ("CE", "To multiply two generating functions you need both, and independence."),
            "A": ("I", "First find the generating function of Y′."),
            "G": ("A", "There is no equation to divide yet."),
            "D": ("G", "π(0) has not been found yet."),
        },
        false={
            "B": "That takes a customer from an empty queue too.",
            "F": "At z = 0 the equation says only that Q(0) = π(0).",
            "H": "They have the same distribution, but a long queue is followed by a long queue.",
        },
    ),
    "8.9b": Formula(
        "(1 - rho)(1 - z)/(1 - z exp(rho (1 - z)))",
        {"rho": (0, 1), "z": (0, 0.9)},
        [
            ("(1 - rho)/(1 - rho z)", "That is for exponential service."),
            ("exp(-rho (1 - z))", "That is φ(z). Put it into the transform equation."),
            ("(1 - rho)(1 - z)/(exp(-rho (1 - z)) - z)", "The numerator has a factor φ(z) too."),
        ],
    ),
    "8.10a": Formula(
        "5/((2 - z)(6 - z))",
        {"z": (0, 0.9)},
        [
            ("12/((4 - z)(5 - z))", "That is φ(z). Put it into the transform equation."),
            ("5/(12 - 7z)", "The sum of two exponential times is not exponential."),
        ],
    ),
    "8.10b": Number(
        7 / 12 + (4**2 + 3**2 + 7**2) / 12**2 / (2 * (1 - 7 / 12)),
        [(7 / 5, "That is for exponential service."), (7 / 12, "That is φ′(1), the load.")],
    ),
    "8.10c": Formula(
        "(5/4)(1/2^(n + 1) - 1/6^(n + 1))",
        {"n": range(8)},
        [
            ("(5/4)(1/2^n - 1/6^n)", "The series for 1/(a − z) starts with 1/a, not with 1."),
            ("(5/4)(1/2^(n + 1) + 1/6^(n + 1))", "Check the signs: π(0) should be 1 − ρ."),
        ],
    ),
    "8.11a": Formula(
        "lambda^2 E[S^2]",
        {"lambda": (0.1, 2), "E[S^2]": (0.5, 4)},
        [("lambda E[S^2]", "Each differentiation brings down a λ as well as an S.")],
    ),
    "8.11b": Formula(
        "pi(0) (1 - z^2) phi(z)/(phi(z) - z)",
        {"z": (0, 0.5), "phi(z)": (0.6, 1), "pi(0)": (0, 0.5)},
        [
            ("pi(0) (1 - z) phi(z)/(phi(z) - z)", "That baker starts as soon as one order comes."),
            ("pi(0) (1 - z^3) phi(z)/(phi(z) - z)", "Of the two orders, one is the next to leave."),
        ],
    ),
    "8.11c": Formula(
        "(1 - rho)/2",
        {"rho": (0, 1)},
        [("1 - rho", "That is the share of time she is idle, which includes time with one order.")],
    ),
    "8.11d": Formula(
        "1/2 + rho + lambda^2 E[S^2]/(2(1 - rho))",
        {"lambda": (0.2, 0.9), "E[S]": (0.3, 1), "E[S^2]": (1, 4), "rho": "lambda E[S]"},
        [
            (
                "rho + lambda^2 E[S^2]/(2(1 - rho))",
                "That is the ordinary queue. Q has another factor.",
            ),
            (
                "1 + rho + lambda^2 E[S^2]/(2(1 - rho))",
                "Check the slope of Q's extra factor at z = 1.",
            ),
        ],
    ),
    "8.11e": Formula(
        "(1 - rho^2) rho^(n - 1)/2",
        {"rho": (0, 1), "n": range(1, 8)},
        [
            ("(1 - rho) rho^n/2", "The numerator has two terms, and each contributes to zⁿ."),
            (
                "(1 - rho^2) rho^n/2",
                "Multiplying a series by z moves each coefficient up one place.",
            ),
        ],
    ),
    "8.12a": Formula(
        "rho^2 + rho^3/(3(1 - rho)) + rho^3 (2 - rho)/(2(1 - rho)^2)",
        {"rho": (0, 1)},
        [
            ("2 rho^2/(1 - rho)^2", "That is for exponential service."),
            ("rho (2 - rho)/(2(1 - rho))", "That is Q′(1)."),
        ],
    ),
    "8.12b": Formula(
        "(5/8) exp(-t/12) - exp(-5t/12)/24",
        {"t": (0, 12)},
        [
            ("(5/4) exp(-t/12) - exp(-5t/12)/4", "That is for the sojourn. Divide by S*(s) first."),
            ("(5/8) exp(-t/12)", "That is the slower exponential alone. There are two."),
        ],
    ),
    "8.12c": Formula(
        "(1 - rho) phi(z)/(1 - h(z))",
        {"rho": (0.5, 1), "phi(z)": (0.5, 1), "h(z)": (0, 0.5)},
        [("(1 - rho)/(1 - h(z))", "The numerator keeps its factor φ(z).")],
    ),
}
