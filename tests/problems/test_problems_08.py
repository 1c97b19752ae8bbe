"""Lesson 08's families, against the package's queue, a chain's matrix and long division."""

import math
from functools import cache

import numpy as np
from scipy.signal import lfilter
from solving import agreement

from mg1teach import MG1, Exponential
from mg1teach.exercises.problems.service_times import time_of


def percentile(story, rate, mean, percent, whole):
    if rate * mean >= 60:
        return math.inf
    queue = MG1(arrival_rate=rate / 60, service=Exponential(mean=mean))
    if whole:
        return -queue.mean_sojourn * math.log(1 - percent / 100)
    return queue.wait_quantile(percent / 100)


def transform(story, kind, rate, mean, wanted):
    queue = MG1(arrival_rate=rate / 60, service=time_of(kind, mean).law)
    if wanted == "Q":
        return lambda at: np.polyval(queue.pi(np.arange(200))[::-1], at["z"])
    way = queue.wait_transform if wanted == "W" else queue.sojourn_transform
    return lambda at: way(at["s"])


@cache
def matrix(kind, rate, mean):
    return MG1(arrival_rate=rate / 60, service=time_of(kind, mean).law).transition_matrix(200)


def late_start(story, kind, rate, mean, start):
    steps = matrix(kind, rate, mean).copy()
    steps[0] = steps[start]
    equations = steps.T - np.eye(200)
    equations[-1] = 1
    pi = np.linalg.solve(equations, np.eye(200)[-1])
    return pi[0], pi @ np.arange(200)


def divided(near, far, tail, form):
    terms = lfilter([1], [near * far, -near - far, 1], np.eye(80)[0])
    terms /= terms.sum()
    return lambda at: terms[int(at["n"]) + 1 :].sum() if tail else terms[int(at["n"])]


test_lesson = agreement(
    8,
    {
        "mm1-wait-percentile": percentile,
        "write-pk-transform": transform,
        "fix-and-differentiate-pgf": (late_start, 1e-5),
        "invert-pgf-by-partial-fractions": divided,
    },
)
