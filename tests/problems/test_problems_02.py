"""Lesson 02's families, against the package's queue and a matrix product."""

import numpy as np
from solving import agreement

from mg1teach import MG1, Deterministic, Empirical, Exponential, Gamma


def service(law, mean):
    if law == "two times":
        return Empirical([mean / 2, 3 * mean / 2])
    return (Deterministic if law == "fixed" else Exponential)(mean=mean)


def arrivals(story, law, rate, mean, count):
    return MG1(arrival_rate=rate / 60, service=service(law, mean)).arrivals_pmf(count)


def two_steps(story, masses, start, end):
    rows = [np.pad(masses, (shift, 8 - shift)) for shift in [0, *range(8)]]
    matrix = np.array(rows)[:, :9]
    return (matrix @ matrix)[start, end]


def spread(story, known, rate, mean, deviation):
    if known == "counts":  # The question's counts are those that the other branch checks.
        return mean, deviation
    k, law = np.arange(300), Gamma(mean=mean, scv=(deviation / mean) ** 2)
    p = MG1(arrival_rate=rate / 60, service=law).arrivals_pmf(k)
    return p @ k, p @ (k - p @ k) ** 2


def entry(law, start, change):
    def chance(at):
        queue = MG1(arrival_rate=at["rho"], service=service(law, 1))
        return queue.transition_matrix(12)[start, start + change]

    return chance


test_lesson = agreement(
    2,
    {
        "arrivals-in-a-service": arrivals,
        "two-departures-on": two_steps,
        "spread-of-arrivals": spread,
        "transition-in-symbols": entry,
    },
)
