"""Lesson 19's families, against the package's queues and sums over visits."""

import math

import numpy as np
from scipy import stats
from solving import agreement

from mg1teach import MG1, Gamma, MMs


def kingman(story, rho, gaps, services, asked):
    """Both formulas are M/G/1's mean wait, with a service that carries all the variability."""
    if rho > 1:
        return math.inf
    scv = services**2 + (gaps / rho if asked == "bound" else gaps) ** 2
    service = Gamma(mean=rho * story["gap"], scv=scv)
    wait = MG1(arrival_rate=1 / story["gap"], service=service).mean_wait * scv / (1 + scv)
    return stats.expon(scale=wait).isf(0.05) if asked == "percentile" else wait


def visits(entering, routes):
    total = np.zeros(2)
    for _ in range(200):
        total, entering = total + entering, np.dot(entering, routes)
    return total


def rework(story, rate, minutes, percent, again):
    back = [percent / 100, 0] if again == "both" else [0, percent / 100]
    return sum(
        count * MMs(arrival_rate=count * rate / 60, service_rate=1 / mean, servers=1).mean_sojourn
        for count, mean in zip(visits([1, 0], [[0, 1], back]), minutes, strict=True)
    )


def traffic(story, direct, back, station):
    return lambda at: (
        at["gamma"] * visits([1, direct], [[0, at["p"]], [float(back), 0]])[station - 1]
    )


test_lesson = agreement(
    19,
    {
        "kingman-mean-wait": kingman,
        "series-with-rework": rework,
        "traffic-equations-in-symbols": traffic,
    },
)
