"""Lesson 04's families, against the package and the limit of the staircase."""

from functools import cache

import numpy as np
from scipy import stats
from solving import agreement

from mg1teach import MG1, Deterministic, Erlang, Exponential


def climb(chances, steps=1500):
    gone, powers = 0.0, np.arange(len(chances))
    for _ in range(steps):
        last, gone = gone, np.dot(chances, gone**powers)
        if gone - last < 1e-14:
            break
    return gone


def ever_idle(story, pick, size, present):
    service = Exponential(mean=story["means"][size])
    queue = MG1(arrival_rate=story["rates"][pick] / 60, service=service)
    return queue.extinction_probability**present


def quadratic(story, none, two, founders):
    gone = round(climb([none, 1 - none - two, two]), 10)
    return gone, 1 - gone**founders


def gone_by(story, pick, size, service, deadline, empty):
    mean = story["means"][size]
    laws = {
        "exactly": Deterministic(mean=mean),
        "an": Exponential(mean=mean),
        "two": Erlang(mean=mean, stages=2),
    }
    queue = MG1(arrival_rate=story["rates"][pick] / 60, service=laws[service["takes"].split()[0]])
    gone = climb(queue.arrivals_pmf(range(60)), deadline)
    return gone if empty else 1 - gone


@cache
def one_family(kind, p):
    chances = {
        "two": [1 - p, 0, p],
        "$k$": (1 - p) * p ** np.arange(200),
        "a": stats.binom.pmf(range(3), 2, p),
        "no": [1 - p, p / 2, 0, p / 2],
    }
    return climb(chances[kind])


def in_symbols(story, offspring, founders, asked):
    def chance(at):
        gone = one_family(offspring["leads"].split()[0], at["p"]) ** founders
        return gone if asked["fate"] == "dies out" else 1 - gone

    return chance


test_lesson = agreement(
    4,
    {
        "overload-ever-idle": ever_idle,
        "extinction-quadratic": quadratic,
        "gone-by-generation": gone_by,
        "extinction-in-symbols": in_symbols,
    },
)
