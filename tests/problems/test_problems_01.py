"""Lesson 01's families, against the package's laws, a clock, and the binomial split of a count."""

import numpy as np
from scipy import stats
from solving import agreement

from mg1teach import MG1, Deterministic, Exponential, Mixture


def load_and_scv(story, kind, rate, short, long, rare):
    law = Deterministic if kind == "fixed" else Exponential
    service = Mixture([law(mean=short), law(mean=long)], [1 - rare, rare])
    return MG1(arrival_rate=rate / 60, service=service).load, service.scv


def by_the_clock(story, wanted, gaps, services):
    free = 0
    for arrival, service in zip(np.cumsum([0, *gaps]), services, strict=True):
        free = max(free, arrival) + service
    return free - arrival - service * (wanted == "wait")


def split(stream, shape, early, late, span):
    early *= shape != "after a lull"

    def chance(at):
        mean = at["lambda"] * at["t"]
        both = stats.poisson.pmf(early + late, mean * (1 + span))
        both *= stats.binom.pmf(early, early + late, 1 / (1 + span))
        return both if early else both / stats.expon.sf(mean)

    return chance


test_lesson = agreement(
    1,
    {
        "load-and-variability": load_and_scv,
        "waits-by-hand": by_the_clock,
        "poisson-events-in-symbols": split,
    },
)
