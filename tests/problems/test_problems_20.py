"""Lesson 20's families, against a chain with an alarm, the package, and numerical limits."""

import math

import numpy as np
from scipy import stats
from solving import agreement

from mg1teach import MG1, Deterministic
from mg1teach.exercises.problems.service_times import time_of


def in_time(story, rate, mean, deadline, count):
    lam, mu = rate / 60, 1 / mean
    if deadline == "clock":
        queue = MG1(arrival_rate=lam, service=Deterministic(mean=mean))
        steps = queue.transition_matrix(20)
        steps[0] = np.eye(20)[0]
        return np.linalg.matrix_power(steps, (count * mean + 2) // mean)[1, 0]
    # The chance of reaching 0 before the ring, from 1, 2, …, by the first event.
    rates = (lam + mu + 0.1 / count) * np.eye(150) - lam * np.eye(150, k=1) - mu * np.eye(150, k=-1)
    return np.linalg.solve(rates, mu * np.eye(150)[0])[int(deadline != "call")]


def spread(story, kind, rate, mean, wanted, away):
    if rate * mean >= 60:
        return math.inf
    queue = MG1(arrival_rate=rate / 60, service=time_of(kind, mean).law)
    variance, founders = queue.busy_period_variance, stats.poisson(away * rate / 60)
    if wanted == "backlog":
        variance = founders.mean() * variance + founders.var() * queue.mean_busy_period**2
    return math.sqrt(variance + (wanted == "cycle") * stats.expon.var(scale=60 / rate))


def transforms(story, kind, mean, wanted):
    law = time_of(kind, mean).law
    if wanted == "equation":
        return lambda at: law.transform(at["s"] + at["lambda"] * (1 - at["x"]))
    queue = MG1(arrival_rate=(1 - 1e-6) / mean, service=law)
    return lambda at: queue.wait_transform(1e-6 * at["s"])


test_lesson = agreement(
    20,
    {
        "busy-period-ends-in-time": in_time,
        "spread-from-a-transform": spread,
        "busy-equation-or-heavy-limit": (transforms, 1e-5),
    },
)
