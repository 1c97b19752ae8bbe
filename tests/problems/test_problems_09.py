"""Lesson 09's families, against the package's G/M/1 queue."""

import math
from functools import cache

import numpy as np
from scipy.optimize import brentq
from solving import agreement

from mg1teach import GM1, Deterministic, Gamma


@cache
def queue_with(rho, beta):
    """A queue with unit services, whose gamma gaps are just variable enough to give this β."""

    def queue(log_scv):
        return GM1(interarrival=Gamma(mean=1 / rho, scv=math.exp(log_scv)), service_rate=1)

    return queue(brentq(lambda log_scv: queue(log_scv).beta - beta, -8, 8))


def given_beta(story, size, waiting, busy, asked):
    queue = queue_with(busy / 100, waiting / 100)
    wait = queue.mean_wait * story["means"][size]
    return {"wait": wait, "long": 1 - queue.wait_cdf(2), "number": queue.mean_number}[asked]


@cache
def found_after_two_stages(u, v):
    """The mean number that an arrival finds, from the chain's matrix with 250 states."""
    states = np.arange(250)
    first, second = ((mean / (1 + mean)) ** states / (1 + mean) for mean in (u, v))
    rings = states[:, None] + 1 - states
    matrix = np.where(rings >= 0, np.convolve(first, second)[rings], 0)
    matrix[:, 0] += 1 - matrix.sum(axis=1)
    return np.linalg.matrix_power(matrix, 2048)[0] @ states


def two_stages(story, size, u, v, sojourn):
    if u + v <= 1:
        return math.inf
    return story["means"][size] * (found_after_two_stages(u, v) + sojourn)


def interval(story, size, level, by_share):
    mean = story["means"][size]

    def excess(gap):
        queue = GM1(interarrival=Deterministic(mean=gap), service_rate=1 / mean)
        return queue.beta - (level + 1) / 10 if by_share else queue.mean_wait - (2, 3, 5, 10)[level]

    return brentq(excess, 1.1 * mean, 4 * mean, rtol=1e-8)


def in_symbols(story, observer, event, n):
    def share(at):
        queue = queue_with(at["rho"], at["beta"])
        seen = queue.pi(range(n + 1)) if "time" in observer else queue.pi_arrival(range(n + 1))
        fewer = seen[:n].sum()
        return {"exactly": seen[n], "at least": 1 - fewer, "fewer than": fewer}[event]

    return share


test_lesson = agreement(
    9,
    {
        "gm1-given-beta": given_beta,
        "gm1-two-stage-gaps": two_stages,
        "booking-interval": interval,
        "gm1-observers-in-symbols": in_symbols,
    },
)
