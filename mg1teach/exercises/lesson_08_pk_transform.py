"""Checkers for lesson 08, The Pollaczek–Khinchine transform."""

import math

from mg1teach.laws.families import Deterministic, Empirical, Erlang
from mg1teach.marking import Checker, Claim, Function, Number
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
}
