"""Lesson 06's families, against the package's stationary distribution."""

import math
from functools import cache

from solving import agreement

from mg1teach import MG1, Deterministic, Empirical, Erlang, Exponential, Uniform

SERVICES = {
    "exponential": Exponential(mean=1),
    "fixed": Deterministic(mean=1),
    "stages": Erlang(mean=1, stages=2),
    "mixed": Empirical([0.5, 1.5]),
    "uniform": Uniform(low=0, high=2),
}


@cache
def stationary(rho, service):
    return MG1(arrival_rate=rho, service=SERVICES[service]).pi(
        range(120 if service == "exponential" else 3)
    )


def geometric(story, size, rate, observer, event, n):
    pi = stationary(rate * story["means"][size] / 60, "exponential")
    return {"exactly": pi[n], "at least": 1 - sum(pi[:n]), "more than": 1 - sum(pi[: n + 1])}[event]


def two_cuts(story, size, rate, service, observer):
    return stationary(rate * story["means"][size] / 60, service)[1:3]


def room(story, size, rate, percent):
    if (rho := rate * story["means"][size] / 60) >= 1:
        return math.inf
    return (stationary(rho, "exponential").cumsum() > 1 - percent / 100).argmax()


def in_symbols(story, service, observer, event):
    names = {"the": "fixed", "two": "stages", "a": "uniform", "either": "mixed"}
    name = names[service["takes"].split()[0]]

    def share(at):
        none, one = stationary(at["rho"], name)[:2]
        return {"exactly one": one, "at most one": none + one, "two or more": 1 - none - one}[event]

    return share


test_lesson = agreement(
    6,
    {
        "geometric-queue-length": geometric,
        "first-two-cuts": two_cuts,
        "room-for-the-queue": room,
        "lowest-cut-in-symbols": in_symbols,
    },
)
