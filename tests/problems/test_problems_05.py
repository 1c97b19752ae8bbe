"""Lesson 05's families, against the package, sums of generations and a root."""

import math
from functools import cache

import numpy as np
from scipy.optimize import brentq
from solving import agreement

from mg1teach import MG1, Exponential


@cache
def queue(rate, mean):
    return MG1(arrival_rate=rate, service=Exponential(mean=mean))


def means(story, size, rate, takes, minutes):
    model = queue(rate / 60, story["means"][size])
    return model.mean_busy_period if minutes else model.mean_served


def backlog(story, size, rate, takes, waiting, delay):
    families = waiting + delay * rate / 60
    return delay + families * queue(rate / 60, story["means"][size]).mean_busy_period


def observed(story, idle, busy, asked):
    mean = brentq(lambda mean: queue(1 / idle, mean).mean_busy_period - busy, 0.1, 0.99 * idle)
    model = queue(1 / idle, mean)
    second = {"service": mean, "served": model.mean_served, "rests": 60 / idle * model.pi(0)}
    return model.load, second[asked]


def in_symbols(story, case, wanted):
    def mean(at):
        rate, m, q = at["lambda"], at["m"], at["q"]
        attempts = np.arange(1, 80)
        if "second time" in case["twist"]:
            m = np.dot([m, 2 * m], [1 - q, q])
        elif "until one succeeds" in case["twist"]:
            m = math.fsum(m * attempts * q ** (attempts - 1) * (1 - q))
        elif "form" in case["twist"]:
            m = np.dot([m, 1.5 * m], [1 - q, q])
        else:
            rate -= q * rate
        model = queue(rate, m)
        if "number" in wanted:
            return model.mean_served
        return model.mean_busy_period + ("cycle" in wanted) / rate

    return mean


test_lesson = agreement(
    5,
    {
        "mean-busy-period": means,
        "stretched-backlog": backlog,
        "busy-cycles-observed": observed,
        "busy-period-in-symbols": in_symbols,
    },
)
