"""Checkers for lesson 09, G/M/1."""

import math
from collections.abc import Sequence
from statistics import fmean

from mg1teach.basics.regimes import NULL_RECURRENT, POSITIVE_RECURRENT, TRANSIENT
from mg1teach.laws.families import Deterministic, Empirical
from mg1teach.marking import Checker, Claim, Function, Number, Pick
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
                "That is one term of the dual's stationary law. You need a sum.",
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
}
