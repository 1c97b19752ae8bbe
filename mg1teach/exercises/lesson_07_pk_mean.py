"""Checkers for lesson 07, The mean wait."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mg1teach.laws.families import Deterministic, Empirical, Exponential, Law, Uniform
from mg1teach.marking import RIGHT, Checker, Claim, Formula, Function, Number, Steps, Verdict
from mg1teach.queues.mg1 import MG1

_CAREFUL = MG1(arrival_rate=12 / 60, service=Deterministic(mean=4))
_QUICK = MG1(arrival_rate=12 / 60, service=Empirical([1] * 9 + [21]))


def _repair_desk(service: Law) -> tuple[float, float]:
    desk = MG1(arrival_rate=8 / 60, service=service)
    return desk.mean_wait, desk.mean_number


_WAIT, _NUMBER = _repair_desk(Uniform(low=2, high=10))
_VARIANCE_ONLY = _WAIT - _repair_desk(Deterministic(mean=6))[0]


def _predicted_wait(lam: float, times: Sequence[float]) -> float:
    return MG1(arrival_rate=lam, service=Empirical(times)).mean_wait


def _unguarded_wait(lam: float, times: Sequence[float]) -> float:
    return float(lam * np.mean(np.square(times)) / (2 * (1 - lam * np.mean(times))))


class _GuardedFunction(Function):
    """A function that must not reach infinity by dividing by zero, as NumPy would let it."""

    def judge(self, answer: Any) -> Verdict:
        with np.errstate(divide="ignore"):
            verdict = super().judge(answer)
        with np.errstate(divide="raise"):
            return super().judge(answer) if verdict[0] == RIGHT else verdict


_POLISHER: dict[str, Any] = {
    "lambda": (0.1, 0.6),
    "E[S]": (0.3, 1),
    "E[S^2]": (1, 4),
    "rho": "lambda E[S]",
}


CHECKERS: dict[str, Checker] = {
    "7.1": Claim(False, "The load is the same. What else does the formula contain?"),
    "7.2": Number(
        (_WAIT, _NUMBER),
        [
            (_repair_desk(Deterministic(mean=6)), "You have used E[S]² where E[S²] belongs."),
            (_repair_desk(Exponential(mean=6)), "Those are the values for exponential service."),
            (
                (_VARIANCE_ONLY, 8 / 60 * (_VARIANCE_ONLY + 6)),
                "You have used Var S where E[S²] belongs.",
            ),
            ((_WAIT, 8 / 60 * _WAIT), "The wait is right. L also counts the one being served."),
            ((_WAIT + 6, _NUMBER), "L is right. The wait ends when the service begins."),
            ((_WAIT, 60 * _NUMBER), "The wait is right. Is your λ per minute or per hour?"),
        ],
    ),
    "7.3": Number(
        _QUICK.residual_cdf(5),
        [
            (_QUICK.residual_pdf(5), "That is the height of the density at 5. You need an area."),
            (1 - _QUICK.residual_cdf(5), "That is the chance of more than 5 minutes."),
            (_QUICK.service.cdf(5), "That is for a whole service, picked from a list of services."),
            (0.3, "You may also arrive near the end of a long service."),
        ],
    ),
    "7.4": Number(
        _CAREFUL.load * (_CAREFUL.mean_residual + _CAREFUL.service.mean) / (1 - _CAREFUL.load),
        [
            (_CAREFUL.mean_wait, "That is the true mean wait. What does the faulty equation give?"),
            (
                _CAREFUL.mean_wait + _CAREFUL.load * _CAREFUL.service.mean,
                "You have put in the true L. Write L in terms of E[W], and solve.",
            ),
        ],
    ),
    "7.5": _GuardedFunction(
        _predicted_wait,
        [
            (0.2, [4, 4]),
            (0.2, [1] * 9 + [21]),
            (1.5, [0.1, 0.7, 0.25]),
            (0.5, [1, 2, 6]),
            (0.25, [2, 6]),  # a load of exactly 1
        ],
        [
            (_unguarded_wait, "A wait cannot be negative. What if the load is 1 or more?"),
            (
                lambda lam, times: _predicted_wait(lam, [math.fsum(times) / len(times)]),
                "Square each time first, and then take the mean.",
            ),
            (
                lambda lam, times: _predicted_wait(lam, times) + np.mean(times),
                "That is the sojourn. The wait ends when the service begins.",
            ),
        ],
    ),
    "7.7": Number(
        (5**2 + 15**2) / (2 * (5 + 15)),
        [
            (5.0, "That is half the mean gap. Are you equally likely to land in either gap?"),
            (12.5, "That is the mean length of the gap that you land in. How much of it is left?"),
            (7.5, "That is the mean wait in a long gap. You may also land in a short one."),
        ],
    ),
    "7.8": Number(
        0.9 * 120 / (27 - 3),
        [
            (0.9 * 120 / 27, "Count only the patients who cross the boundary."),
            (120 / (27 - 3), "L is the mean number of patients, not of beds."),
            ((27 - 3) / (0.9 * 120), "That is upside down. Check the units."),
        ],
    ),
    "7.9a": Formula("1 - a", {"a": (0, 1)}, [("a", "That is E[U], the chance that Y is not 0.")]),
    "7.9b": Formula(
        "(a + b - 2a^2)/(2(1 - a))",
        {"a": (0, 1), "b": (1, 3)},
        [
            (
                "(b - a^2)/(2(1 - a))",
                "U is 0 or 1, so the mean of U² is not the square of its mean.",
            ),
            ("(a + b)/(2(1 - a))", "The square has three cross terms. One is −2UA."),
            ("(a - a^2)/(2(1 - a))", "The mean of A² is b, not a²."),
        ],
    ),
    "7.10a": Formula(
        "rho + lambda^2 E[S^2]",
        _POLISHER,
        [
            ("lambda^2 E[S^2]", "Even given S, the count is random. Add its variance."),
            ("rho + rho^2", "A is Poisson only once S is given."),
        ],
    ),
    "7.10b": Formula(
        "1 - rho - p",
        {"rho": (0, 0.6), "p": (0, 0.35)},
        [
            (
                "1 - rho/(1 - p)",
                "That is the share of time idle. A failed casting is still present.",
            ),
            ("1 - rho", "A casting that fails is one more to join the line."),
        ],
    ),
    "7.10c": Formula(
        "rho + p + (lambda^2 E[S^2] + 2 rho p)/(2(1 - rho - p))",
        _POLISHER | {"p": (0, 0.35)},
        [
            (
                "rho + p + lambda^2 E[S^2]/(2(1 - rho - p))",
                "The square of new plus failed castings has a cross term.",
            ),
            (
                "rho + lambda^2 E[S^2]/(2(1 - rho))",
                "That is for a polisher whose castings all pass.",
            ),
        ],
    ),
    "7.10d": Formula(
        "E[Y] E[S]/(1 - p)",
        {"E[Y]": (0.5, 5), "E[S]": (0.5, 3), "p": (0, 0.9)},
        [
            ("E[Y] E[S]", "That is one polishing each. Some will fail."),
            ("E[Y] E[S] (1 + p)", "A casting can fail more than once."),
        ],
    ),
    "7.11a": Formula(
        "h^2 + 2 h d/v + 4 d^2/(3 v^2)",
        {"d": (1, 5), "h": (0, 3), "v": (0.5, 2)},
        [
            ("(h + d/v)^2", "That is E[S]². Square first, and then take the mean."),
            ("h^2 + h d/v + d^2/(3 v^2)", "She has to walk back too."),
        ],
    ),
    "7.11b": Formula(
        "2w/(E[S^2] + 2w E[S])",
        {"w": (0.5, 5), "E[S]": (0.3, 1), "E[S^2]": (1, 4)},
        [
            ("2w/E[S^2]", "The factor 1 − ρ depends on λ too."),
            ("w/(E[S^2] + w E[S])", "A tooth is half of a square."),
        ],
    ),
    "7.12a": Steps(
        first="BE",
        then={
            "H": ("B", "The mean height comes from the areas of the teeth."),
            "G": ("HE", "PASTA passes on time averages, so find both of them first."),
            "A": ("G", "A wait is made of what an arrival finds, and that is not known yet."),
            "D": ("A", "There is no equation to solve yet."),
        },
        false={
            "C": "Arrivals favour long services, so that holds only for fixed ones.",
            "F": "The number present goes with the sojourn, not the wait.",
            "I": "Evenly spaced arrivals may always find a server idle who is often busy.",
        },
    ),
    "7.12b": Formula(
        "(E[A^2] - E[A])/2",
        {"E[A]": (0, 1), "E[A^2]": (1, 4)},
        [
            ("(E[A^2] + E[A])/2", "A > k is strict, so k stops at A − 1."),
            ("E[A^2]/2", "That is for an integral. This is a sum over whole numbers."),
        ],
    ),
}
