"""Checkers for lesson 14, Priorities."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mg1teach.basics.arguments import Floats
from mg1teach.laws.families import Deterministic, Exponential, Law, Uniform
from mg1teach.marking import Checker, Formula, Function, Number, Pick
from mg1teach.queues.priority import Priority


def _waits(rates: Sequence[float], laws: Sequence[Law], *, preemptive: bool = False) -> Floats:
    return Priority(arrival_rates=rates, services=laws, preemptive=preemptive).mean_waits


def _fixed(*means: float) -> list[Law]:
    return [Deterministic(mean=mean) for mean in means]


def _memoryless(*means: float) -> list[Law]:
    return [Exponential(mean=mean) for mean in means]


_LINK = _waits([0.2, 0.25], [*_fixed(1), *_memoryless(2)])

_VET_RATES = [share * 3 / 60 for share in (0.1, 0.3, 0.6)]
_VET_LAWS = [*_memoryless(30), Uniform(low=10, high=30), *_fixed(10)]


def _vet(waits: Floats) -> tuple[float, ...]:
    return (*waits, float(waits @ _VET_RATES))


_VET = _waits(_VET_RATES, _VET_LAWS)

_FITTER_RATES, _FITTER_LAWS = [0.1, 0.25], [*_memoryless(2), *_fixed(2)]
_FITTER_WAITS = [_waits(_FITTER_RATES, _FITTER_LAWS, preemptive=p) for p in (False, True)]


def _bills(times: Sequence[Floats]) -> tuple[float, ...]:
    return tuple(float(np.multiply([500, 40], _FITTER_RATES) @ each) for each in times)


def _split(rate: float, short_load: float) -> tuple[float, float, float]:
    """Exponential jobs of mean 10, cut at 10: the waits of the short, the long, and all."""
    short = rate * 100 / (1 - short_load)
    long = short / (1 - rate * 10)
    return short, long, short + (long - short) / math.e


def _sojourns(rates: Sequence[float], means: Sequence[float], *, cut: bool = True) -> Floats:
    return _waits(rates, _memoryless(*means), preemptive=cut) + means


_CONTROLLER = [0.2, 0.15, 0.05], _fixed(1, 2, 6)
_POLITE, _RUDE = (_waits(*_CONTROLLER, preemptive=p) for p in (False, True))
_MIXED = _RUDE[0] + 1, _POLITE[1] + 2 / 0.8, _POLITE[2] + 6 / 0.8
_LOADS: dict[str, Any] = {"rho_1": (0, 0.5), "rho_2": (0, 0.45), "rho": "rho_1 + rho_2"}
_FILING = {"r": (0.2, 3), "v": (0.5, 4)} | _LOADS


CHECKERS: dict[str, Checker] = {
    "14.1": Number(
        tuple(_LINK),
        [
            (tuple(_waits([0.2, 0.25], _fixed(1, 2))), "An exponential time has E[S²] = 2E[S]²."),
            (tuple(_LINK + np.array([1, 2])), "Those are sojourns. A wait ends as sending begins."),
            ((_LINK[0], _LINK[1] * 0.8), "Voice is right. Data is also overtaken as it waits."),
            ((0.1 / 0.8, _LINK[1]), "Data is right. Voice may find a data packet being sent."),
        ],
    ),
    "14.2": Pick(
        "BCA",
        {
            "ABC": "That goes by cost alone. How long does each job hold up the others?",
            "CBA": "That goes by length alone. The costs matter too.",
            "ACB": "That is the dearest order. Which end of your list should go first?",
            "BAC": "The first is right. Compare the other two by cost per hour of work.",
            "CAB": "Work out each kind's cost divided by its mean service time.",
        },
    ),
    "14.3": Number(
        (0.8 * 12 - 0.3 * 4) / 0.5,
        [
            (20.0, "The plain sum of the waits is not conserved. Each wait has a weight."),
            ((11 * 12 - 6 * 4) / 5, "You have weighted by arrival rates. What is conserved?"),
        ],
    ),
    "14.4": Number(
        _vet(_VET),
        [
            (
                (*_VET, _VET @ _VET_RATES + 0.75),
                "The waits are right. Leave out the one being seen.",
            ),
            ((*_VET, _VET.mean() / 20), "The waits are right. The classes are not equally common."),
            (
                _vet(_waits(_VET_RATES, _fixed(30, 20, 10))),
                "You have used E[S]² where E[S²] belongs.",
            ),
            (
                _vet(_waits(_VET_RATES, _VET_LAWS, preemptive=True)),
                "The vet never breaks off a consultation.",
            ),
        ],
    ),
    "14.5": Number(
        _bills([waits + 2 for waits in _FITTER_WAITS]),
        [
            (_bills(_FITTER_WAITS), "A machine is out of action during its repair as well."),
            (
                _bills([_FITTER_WAITS[0] + 2, _FITTER_WAITS[1] + [2, 1.5]]),
                "The first is right. Interruptions also stretch a trolley's own repair.",
            ),
        ],
    ),
    "14.6": Number(
        tuple(_waits([0.3, 0.4, 0.6], _fixed(1, 1, 1))[:2]),
        [
            ((0.65 / 0.7, 0.65 / 0.21), "Not every bronze job makes a tooth. How many are served?"),
            ((0.35 / 0.7, 0.35 / 0.21), "Bronze jobs are still served, and get in the way."),
        ],
    ),
    "14.7": Number(
        _split(0.08, 0.8 * (1 - 2 / math.e)),
        [
            (
                _split(0.08, 0.8 * (1 - 1 / math.e)),
                "The short jobs' share of the load is less than their share of the jobs.",
            ),
            (
                _split(0.08, 0.8 * (1 - 2 / math.e) * (1 - 1 / math.e)),
                "Your integral already includes the chance of being short. Do not use it twice.",
            ),
        ],
    ),
    "14.8": Function(
        _sojourns,
        [([0.5], [1]), ([0.2, 0.6], [1, 1]), ([0.1, 0.4, 0.05], [2, 0.5, 6])],
        [
            (
                lambda rates, means: _sojourns(rates, means, cut=False),
                "Those are the sojourns when nobody is interrupted.",
            ),
            (
                lambda rates, means: _sojourns(rates, means) - means,
                "Those are waits. A sojourn includes the service.",
            ),
        ],
    ),
    "14.9": Number(
        _MIXED,
        [
            (tuple(_RUDE + np.array([1, 2, 6])), "An order does not interrupt a report."),
            (tuple(_POLITE + np.array([1, 2, 6])), "An alarm waits only for other alarms."),
            (
                (_MIXED[0], _POLITE[1] + 2, _POLITE[2] + 6),
                "Alarms are right. They also stretch the services of the others.",
            ),
            ((*_MIXED[:2], _POLITE[2] + 6 / 0.5), "Who can interrupt a report that has begun?"),
        ],
    ),
    "14.10a": Formula(
        "(lambda_1 b_1 + lambda_2 b_2)/2",
        {"lambda_1": (0, 1), "lambda_2": (0, 1), "b_1": (0.5, 4), "b_2": (0.5, 4)},
        [
            ("lambda_1 b_1 + lambda_2 b_2", "A tooth is half of a square."),
            ("(lambda_1 b_1^2 + lambda_2 b_2^2)/2", "b₁ and b₂ are mean squares already."),
        ],
    ),
    "14.10b": Formula(
        "(r + (1 - rho) v/2)/(1 - rho_1)",
        _FILING,
        [
            ("(r + v/2)/(1 - rho_1)", "She files for only a share of the time."),
            ("(r + (1 - rho_1) v/2)/(1 - rho_1)", "Class 2 also takes time from the filing."),
            ("(r + (1 - rho) v)/(1 - rho_1)", "You arrive part of the way through a folder."),
        ],
    ),
    "14.10c": Formula(
        "v/(2(1 - rho_1))",
        _FILING,
        [
            ("v/2", "Class 1 stretches that delay, like any other."),
            (
                "(r + (1 - rho) v/2)/((1 - rho_1)(1 - rho))",
                "That is the whole wait. Give the increase.",
            ),
        ],
    ),
    "14.10d": Formula(
        "rho r/(1 - rho) + rho v/2",
        _FILING,
        [
            ("rho r/(1 - rho)", "That is with no filing. She now lets work wait."),
            (
                "r/(1 - rho) + v/2",
                "That is the mean wait in order of arrival. Weight it by the load.",
            ),
        ],
    ),
    "14.10e": Formula(
        "r/(1 - rho_1)", _FILING, [("r/(1 - rho)", "Class 1 still passes class 2's line.")]
    ),
    "14.11a": Formula(
        "rho_2/((1 - rho_1)(1 - rho))",
        _LOADS,
        [
            ("rho_2/(1 - rho)", "That is in order of arrival."),
            ("rho/(1 - rho)", "That counts both classes."),
        ],
    ),
    "14.11b": Formula(
        "rho_1 d_1/(2(1 - rho_1)) + d_2/2",
        {"rho_1": (0, 0.9), "d_1": (0.5, 3), "d_2": (0.5, 5)},
        [
            ("rho_1 d_1/(2(1 - rho_1))", "A class 2 service, once begun, is finished."),
            (
                "(rho_1 d_1 + d_2)/(2(1 - rho_1))",
                "Class 2 gets only the time that class 1 leaves over.",
            ),
        ],
    ),
}
