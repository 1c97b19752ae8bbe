"""Lesson 07's families, against sums over a stationary distribution and a timetable."""

import math

import numpy as np
from scipy import stats
from solving import agreement

from mg1teach import MG1
from mg1teach.exercises.problems.service_times import time_of


def from_pi(story, kind, rate, mean, wanted):
    if rate * mean >= 60:
        return math.inf
    n = np.arange(400)
    number = n @ MG1(arrival_rate=rate / 60, service=time_of(kind, mean).law).pi(n)
    return {"L": number, "T": number * 60 / rate, "W": number * 60 / rate - mean}[wanted]


def visits(story, short, long, share, limit):
    ends = np.cumsum([long] * round(20 * share) + [short] * round(20 - 20 * share))
    times = np.arange(0.5, ends[-1])
    left = ends[np.searchsorted(ends, times)] - times
    return left.mean() if limit is None else np.mean(left < limit)


def head_count(story, rate, lost, stay, wanted):
    """Let them come evenly, refuse the first few of every 20, and count heads at 20 moments."""
    ages = (np.arange(1000) + 0.5) / rate
    heads = [np.sum((ages < stay) & ((np.arange(1000) + k) % 20 >= lost / 5)) for k in range(20)]
    return {"number": np.mean(heads), "stay": stay, "rate": rate}[wanted]


def chain(story, kind, size):
    def mean(at):
        n, p = np.arange(150), at["p"]
        if kind == "sources":
            new = stats.binom.pmf(n, size, p)
        else:
            new = p * (n == size) + p * (n == 1) * (kind == "both")
            new[0] = 1 - new.sum()
        gain = n - np.maximum(n - 1, 0)[:, None]
        equations = (new[gain] * (gain >= 0)).T - np.eye(150)
        equations[-1] = 1
        return np.linalg.solve(equations, np.eye(150)[-1]) @ n

    return mean


test_lesson = agreement(
    7,
    {
        "pk-mean-value": from_pi,
        "residual-of-two-lengths": visits,
        "little-with-refusals": head_count,
        "square-a-slotted-recursion": chain,
    },
)
