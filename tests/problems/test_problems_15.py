"""Lesson 15's families, against a search of schedules and the package's queue."""

from itertools import permutations

import numpy as np
from solving import agreement

from mg1teach import MG1, Hyperexponential, Uniform


def total(arrivals, first, others, rule):
    """SRPT is the best of all pre-emptive rankings. SJF sorts, as all come during the first job."""
    sizes = [first, *others]
    if rule == "SJF":
        return np.cumsum([first, *sorted(others)]).sum() - sum(arrivals)

    def departures(ranking):
        free = set(range(sum(sizes) + max(arrivals)))
        for job in ranking:
            taken = sorted(second for second in free if second >= arrivals[job])[: sizes[job]]
            free -= set(taken)
            yield taken[-1] + 1

    return min(sum(departures(ranking)) for ranking in permutations(range(4))) - sum(arrivals)


def shared(story, speed, rate, mean, spread, size):
    queue = MG1(arrival_rate=rate, service=Hyperexponential(mean=mean / speed, scv=spread**2))
    if size is None:
        return rate * queue.mean_sojourn_under("PS")
    return queue.mean_sojourn_under("PS", size / speed)


def shortest_first(job, low, high, rate):
    queue = MG1(arrival_rate=rate / 60, service=Uniform(low=low, high=high))
    return lambda at: queue.mean_sojourn_under("SJF", at["x"]) - at["x"]


test_lesson = agreement(
    15,
    {
        "schedule-four-jobs": total,
        "shared-server-means": shared,
        "sjf-wait-by-size": shortest_first,
    },
)
