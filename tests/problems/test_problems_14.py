"""Lesson 14's families, against the package and the classes' equations solved as they stand."""

import numpy as np
from scipy.optimize import brentq
from solving import agreement

from mg1teach import MG1, Exponential, Mixture, Priority
from mg1teach.exercises.problems.service_times import time_of


def sojourn(story, kinds, rates, means, interrupts, top):
    laws = [time_of(kind, mean).law for kind, mean in zip(kinds, means, strict=True)]
    queue = Priority(arrival_rates=np.divide(rates, 60), services=laws, preemptive=interrupts)
    return queue.mean_sojourns[0 if top else 1]


def by_tossing_a_coin(story, rates, means, part, backwards):
    """Mix the two strict orders, with services scaled in variance to fit the story's wait."""
    rates, laws = np.divide(rates, 60), [Exponential(mean=mean) for mean in means]
    exact = MG1(arrival_rate=rates.sum(), service=Mixture(laws, rates)).mean_wait
    one = Priority(arrival_rates=rates, services=laws).mean_waits / exact
    two = Priority(arrival_rates=rates[::-1], services=laws[::-1]).mean_waits[::-1] / exact

    def second(plain):
        coin = (first / plain - two[0]) / (one[0] - two[0])
        return plain * (coin * one[1] + (1 - coin) * two[1])

    plain = round(rates @ np.square(means) / (1 - rates @ means) + 1e-9, 1)  # A half goes up.
    first = round(part * plain, 1)
    assert one[0] < first / plain < two[0], "no rule gives the story's wait"
    if backwards:
        told = round(second(plain) + 1e-9, 1)
        return brentq(lambda wait: second(wait) - told, 0.1, 100)
    return second(plain)


def solved(kind, mean, shares, rank):
    def wait(at):
        loads = at["lambda"] * mean * np.divide(shares, 100)
        found = np.tril(np.tile(loads, (3, 1))) + np.diag(np.cumsum(loads) - loads)
        height = at["lambda"] * time_of(kind, mean).law.moment(2) / 2
        return np.linalg.solve(np.eye(3) - found, np.full(3, height))[rank - 1]

    return wait


test_lesson = agreement(
    14,
    {
        "two-class-sojourn": sojourn,
        "conserved-weighted-wait": by_tossing_a_coin,
        "cobham-in-symbols": solved,
    },
)
