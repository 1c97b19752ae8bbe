"""Lesson 03's families, against the package's queue, quadrature and a line of people."""

import math

import numpy as np
from scipy.integrate import quad
from solving import agreement

from mg1teach import MG1, Deterministic, Erlang, Exponential


def queue(law, rate, mean):
    laws = {"fixed": Deterministic(mean=mean), "exponential": Exponential(mean=mean)}
    return MG1(arrival_rate=rate / 60, service=laws.get(law, Erlang(mean=mean, stages=2)))


def lucky(story, law, rate, mean, share):
    k = np.arange(60)
    return queue(law, rate, mean).arrivals_pmf(k) @ (1 - share) ** k


def transform(shape, kinds, first, second):
    def average(kind, mean, f):
        return f(mean) if kind == "fixed" else quad(lambda u: f(mean * u) * math.exp(-u), 0, 40)[0]

    def value(at):
        def silent(time):
            return math.exp(-at["s"] * time)

        test, repair = average(kinds[0], first, silent), average(kinds[1], second, silent)
        both = average(
            kinds[0], first, lambda t: average(kinds[1], second, lambda u: silent(t + u))
        )
        p = at.get("p", 1)
        return (1 - p) * test + p * (repair if shape == "either" else both)

    return value


def descent(children, who, wanted):
    people = [{"generation": 0}]
    for n, count in enumerate(children):
        people += count * [{"parent": n + 1, "generation": people[n]["generation"] + 1}]
    assert len(people) == len(children)
    return people[who - 1][wanted]


def small(story, law, rate, mean, most):
    return queue(law, rate, mean).served_pmf(range(1, most + 1)).sum()


test_lesson = agreement(
    3,
    {
        "all-children-lucky": lucky,
        "transform-from-a-story": transform,
        "tree-from-departures": descent,
        "small-busy-periods": small,
    },
)
