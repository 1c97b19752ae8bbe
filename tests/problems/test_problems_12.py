"""Lesson 12's families, against a ticking clock, other queues, and the pseudo-conservation law."""

import math

import numpy as np
from scipy.optimize import brentq
from solving import agreement

from mg1teach import MG1, Exponential
from mg1teach.exercises.problems.service_times import time_of


def tick_by_tick(story, rule, came, needs):
    left, stack, current, present = list(needs), [], None, 0
    for now in range(sum(needs)):
        if now in came:
            if rule != "LCFS" and current is not None:
                stack.append(current)
                current = None
            stack.append(came.index(now))
        current = stack.pop() if current is None else current
        present += 1 + len(stack)
        left[current] -= 1
        current = current if left[current] else None
    return present / 4


def from_other_queues(story, rate, mean, kind, wanted):
    if rate * mean >= 60:
        return math.inf
    queue, n = MG1(arrival_rate=rate / 60, service=time_of(kind, mean).law), np.arange(300)
    markov = MG1(arrival_rate=rate / 60, service=Exponential(mean=mean))
    if wanted == "spread":  # A wait is a residual, stretched by the busy periods that it founds.
        variance = rate / 60 * queue.busy_period_moment(2) * queue.mean_residual
        square = queue.residual_moment(2) / (1 - queue.load) ** 2 + variance
        return math.sqrt(queue.load * square - queue.mean_wait**2)
    if wanted == "crowd":
        return markov.pi(n)[3:].sum()
    return n @ (queue if wanted == "sojourn" else markov).pi(n) * 60 / rate


def conserved(story, count, gated, service, wanted):
    """The mean work is that of M/G/1, plus what lies about while the server moves."""

    def cycle(lam, s, r):
        return brentq(lambda length: count * (r + lam * length * s) - length, 0, 1e6)

    def wait(lam, s, r):
        each, rho = lam * s, count * lam * s
        plain = MG1(arrival_rate=count * lam, service=time_of(service, s).law).mean_wait
        lying = rho * count * r / 2 + cycle(lam, s, r) * (rho**2 - count * each**2) / 2
        return plain + (lying + gated * count * each**2 * cycle(lam, s, r)) / rho

    def answer(at):
        lam, s = at["lambda"], at["s"]
        if wanted == "walk":
            return brentq(lambda r: wait(lam, s, r) - at["w"], 0, 100)
        return wait(lam, s, at["r"]) if wanted == "wait" else lam * cycle(lam, s, at["r"])

    return answer


test_lesson = agreement(
    12,
    {
        "three-disciplines-by-hand": tick_by_tick,
        "newest-first-in-the-long-run": (from_other_queues, 5e-4),  # A fact is given to 4 figures.
        "polling-in-symbols": conserved,
    },
)
