"""Lesson 17's families, against the package's queues and chains."""

import math

import numpy as np
from solving import agreement

from mg1teach import MG1K, BirthDeath, Deterministic, Empirical, Erlang, MMs


def one_place(story, slow, busy, service, asked):
    mean, rate = story["minutes"][slow], story["rates"][busy]
    law = {
        "fixed": Deterministic(mean=mean),
        "two stages": Erlang(mean=mean, stages=2),
        "half or more": Empirical([mean / 2, 1.5 * mean]),
    }[service]
    queue = MG1K(arrival_rate=rate / 60, service=law, capacity=2)
    served = 60 * (1 - queue.pi(0)) / mean
    return queue.blocking_probability, queue.mean_wait if asked == "wait" else served


def occupancy(story, rate, long, percent, servers):
    mean = np.average([long, 1], weights=[percent, 100 - percent])
    queue = MMs(
        arrival_rate=rate, service_rate=1 / mean, servers=servers or math.inf, capacity=servers
    )
    return queue.pi(0), queue.mean_number


def engset(story, people, servers, seen):
    def share(at):
        chain = BirthDeath(
            birth=lambda n: (people - n) * at["lambda"],
            death=lambda n: n * at["mu"],
            capacity=servers,
        )
        n = np.arange(servers + 1)
        weights = chain.pi(n) * (people - n if seen == "attempts" else 1)
        return weights[-1] / weights.sum()

    return share


test_lesson = agreement(
    17,
    {
        "one-waiting-place": one_place,
        "insensitive-occupancy": occupancy,
        "engset-in-symbols": engset,
    },
)
