"""Checkers for lesson 02, The embedded chain."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from mg1teach.laws.families import Erlang, Exponential
from mg1teach.marking import Checker, Claim, Formula, Function, Number, Steps
from mg1teach.queues.mg1 import MG1

Pmf = Callable[[int], float]
MOST_CALLS = 10_000_000

_OFFICE = MG1(arrival_rate=1 / 5, service=Exponential(mean=4))
_TWO_LAPS = MG1(arrival_rate=1 / 5, service=Erlang(mean=4, stages=2))
_p = _OFFICE.arrivals_pmf
_GAP, _WEIGHING = 10.0, 7.0
_IDLE = 1 - _WEIGHING / _GAP
_RHO, _SCV = 0.8, 4
_INSPECTED = [0.75 * math.exp(-0.5) * 0.5**k + 0.25 * math.exp(-1.5) * 1.5**k for k in (0, 1)]


def _empty_after(pmf: Pmf, n: int) -> float:
    return _empty_within(n + 2, pmf, n)


def _empty_within(states: int, pmf: Pmf, n: int) -> float:
    """The chance of being at 0 after n steps, by paths that keep to the first few states."""
    p, law = [pmf(k) for k in range(states)], np.eye(1, states)[0]
    for _ in range(n):
        waiting = np.append(law[0] + law[1], law[2:])
        law = np.convolve(waiting, p)[:states]
    return float(law[0])


class _Trial:
    """A pmf for the student's function. It stops a search of every path, which would never end."""

    def __init__(self, name: str, pmf: Pmf) -> None:
        self.__name__, self.pmf, self.calls = name, pmf, 0

    def __call__(self, k: int) -> float:
        self.calls += 1
        if k < 0:
            raise ValueError(f"pmf was asked for {k} arrivals; can the chain make that step?")
        if self.calls > MOST_CALLS:
            raise ValueError("pmf was called millions of times; keep a list of what you have found")
        return self.pmf(k)


_GEOMETRIC = _Trial("geometric", lambda k: 5 / 9 * (4 / 9) ** k)
_POISSON = _Trial("poisson", lambda k: math.exp(k * math.log(1.3) - 1.3 - math.lgamma(k + 1)))
# A leap to 110 and the walk back fit in 120 steps, so the high states cannot be ignored.
_RARE_RUSH = _Trial("rare_rush", lambda k: 0.99 * (k == 0) + 0.01 * (k == 110))
_FIXED_SIZE = (
    "You keep a fixed number of states. Given more steps, it can come back from higher up."
)
_MOMENTS: dict[str, Any] = {
    "lambda": (0.1, 1),
    "E[S]": (0.5, 2),
    "E[S^2]": (4, 9),
    "rho": "lambda E[S]",
    "Var(S)": "E[S^2] - E[S]^2",
}
_RETRIES = {"q": (0.05, 0.95)} | {f"p_{k}": (0.02, 0.16) for k in range(6)}

CHECKERS: dict[str, Checker] = {
    "2.1": Claim(True, "Look again at the pₖ for exponential service. What made them spread out?"),
    "2.2": Number(
        (_p(3), _p(2)),
        [
            ((_p(2), _p(2)), "From 2 to 4, you have forgotten that one customer leaves."),
            ((_p(3), _p(3)), "Row 0 is special: the next customer comes before the service."),
            ((_p(2), _p(3)), "Give the step from 2 to 4 first. Which needs more arrivals?"),
            ((_p(4), _p(2)), "From 2 to 4, one of the four was there already."),
            ((0, 0), "That is what the notes say. But the line can certainly grow by two."),
            (
                (4 / 9 * (5 / 9) ** 3, 4 / 9 * (5 / 9) ** 2),
                "You have swapped α and 1 − α. Which is the chance that the arrival wins?",
            ),
        ],
    ),
    "2.3": Number(
        (_GAP + _WEIGHING, _IDLE),
        [
            ((_GAP + _WEIGHING, 1 - _IDLE), "(a) is right. In (b) you have the other departures."),
            ((_GAP + _WEIGHING, 100 * _IDLE), "Give the share as a number between 0 and 1."),
            ((_GAP, _IDLE), "In (a), the next lorry must be weighed before it drives off."),
            ((_WEIGHING, _IDLE), "In (a), there is no lorry to weigh yet."),
            (
                (_GAP / 2 + _WEIGHING, _IDLE),
                "Being part of the way through a Poisson gap does not shorten what is left of it.",
            ),
        ],
    ),
    "2.4": Number(
        _RHO + _RHO**2 * _SCV,
        [
            (_RHO, "That is the variance for a fixed service time. The services vary too."),
            (_RHO**2 * _SCV, "That is the variance of λS. Given S, the count is still random."),
            (_RHO + _RHO**2 * (1 + _SCV), "That is E[A²]. Subtract the square of the mean."),
            (_RHO + _RHO**2 * _SCV**2, "4 is c² already: do not square it again."),
        ],
    ),
    "2.5": Number(
        _TWO_LAPS.arrivals_pmf(2),
        [
            (_p(2), "That is p₂ for a single exponential stage."),
            (
                _TWO_LAPS.arrivals_pmf(2) / 3,
                "That is one way to share out the arrivals of several.",
            ),
            (_TWO_LAPS.arrivals_pmf(2) * 2 / 3, "Count the ways again: a stage may have none."),
            (_TWO_LAPS.arrivals_pmf(2) * 2, "The last race must be the one that ends the service."),
            (3 * _p(0) * _p(2), "Each stage has rate 2μ, so the arrival wins less often."),
        ],
    ),
    "2.6": Function(
        _empty_after,
        [
            *((pmf, n) for pmf in (_GEOMETRIC, _POISSON) for n in (1, 2, 3, 8)),
            (_GEOMETRIC, 100),
            (_RARE_RUSH, 120),
        ],
        [
            (
                lambda pmf, n: pmf(0) ** n,
                "That stays at 0 all the time. The chain may also go up and come back.",
            ),
            (lambda pmf, n: _empty_after(pmf, n - 1), "You have taken one step too few."),
            (lambda pmf, n: _empty_after(pmf, n + 1), "You have taken one step too many."),
            *((partial(_empty_within, size), _FIXED_SIZE) for size in (10, 15, 20, 30, 50, 100)),
        ],
    ),
    "2.7": Number(
        (_INSPECTED[0], 1 - sum(_INSPECTED)),
        [
            (
                (math.exp(-0.75), 1 - 1.75 * math.exp(-0.75)),
                "That gives every part the mean time. Blend the two Poisson distributions instead.",
            ),
            ((_INSPECTED[0], 1 - _INSPECTED[0]), "One arrival only replaces the part that left."),
            ((_INSPECTED[0], _INSPECTED[1]), "One arrival only replaces the part that left."),
        ],
    ),
    "2.8": Number(
        (4.0, math.inf),
        [
            ((3.0, math.inf), "The sum of the tails starts at n = 0."),
            ((4 / 3, math.inf), "3/4 is the chance that the trip goes on, not that it ends."),
        ],
    ),
    "2.9a": Formula(
        "rho + lambda^2 E[S^2]",
        _MOMENTS,
        [
            ("lambda^2 E[S^2]", "That is the mean square of λS. Given S, A is still random."),
            ("rho + rho^2", "The mean of S² is not the square of the mean of S."),
            ("rho + lambda^2 Var(S)", "That is the variance of A."),
        ],
    ),
    "2.9b": Formula(
        "lambda Var(S)",
        _MOMENTS,
        [
            ("lambda E[S^2]", "That is E[AS]. Subtract the product of the means."),
            ("0", "The arrival process is independent of S, but the count A is not."),
        ],
    ),
    "2.9c": Formula(
        "binom(k + 2, 2) a^k (1 - a)^3",
        {"a": (0.1, 0.9), "k": range(8)},
        [
            ("a^k (1 - a)^3", "That is one way to share out the arrivals, of several."),
            ("binom(k + 3, 3) a^k (1 - a)^3", "The last race must be the one that ends the job."),
            ("(k + 1) a^k (1 - a)^2", "That is for two stages."),
        ],
    ),
    "2.10": Steps(
        first="DE",
        then={
            "A": ("E", "First read from each history who has come during the service."),
            "G": ("AD", "It needs the two ages compared, and a reason why the age matters."),
            "B": ("G", "The two chances have not yet been shown to differ."),
        },
        false={
            "C": "The values just after departures are a Markov chain.",
            "F": "The arrivals have no memory, but those so far are clues to the service's age.",
        },
    ),
    "2.11a": Steps(
        first="CEG",
        then={
            "A": ("EG", "Say what settles each, and why those things are independent."),
            "D": ("AC", "It needs the recursion, and that the history does not affect the count."),
        },
        false={
            "B": "The count is Poisson in a fixed time, but a service has a random length.",
            "F": "A long line two steps ago means a long line now. It acts through the last state.",
        },
    ),
    "2.11b": Formula(
        "(1 - q) p_3 + q p_2",
        _RETRIES,
        [
            ("q p_3 + (1 - q) p_2", "After a failure nobody leaves, so fewer arrivals are needed."),
            ("(1 - q) p_2 + q p_1", "After a success, one job leaves."),
            ("(1 - q) p_3", "The step can also be made when the service fails."),
        ],
    ),
    "2.11c": Formula(
        "(1 - q) p_2 + q p_1",
        _RETRIES,
        [
            ("(1 - q) p_3 + q p_2", "Row 0 is special: the next job comes before the service."),
            ("p_2", "The job that is served may fail, and stay."),
        ],
    ),
    "2.11d": Formula(
        "rho < 1 - q",
        {"lambda": (0.1, 1), "E[S]": (0.3, 2), "q": (0.05, 0.9), "rho": "lambda E[S]"},
        [
            ("rho < 1", "A failed job adds to the next state too."),
            ("rho < q", "q is the chance that the job stays."),
            ("rho (1 + q) < 1", "A job may fail more than once. Take the mean of the recursion."),
        ],
    ),
    "2.11e": Formula(
        "(1 - q) alpha^2 + q alpha",
        {"lambda": (0.2, 2), "mu": (0.5, 3), "q": (0.05, 0.95), "alpha": "lambda/(lambda + mu)"},
        [
            ("alpha^2", "After a failure, one arrival is enough for a rise."),
            ("((1 - q) alpha^2 + q alpha)(1 - alpha)", "That is a rise of exactly one."),
            ("q alpha^2 + (1 - q) alpha", "After a failure nobody leaves, so a rise is easier."),
        ],
    ),
}
