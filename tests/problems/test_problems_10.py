"""Lesson 10's families, against the package's queues and linear solves."""

import math

import numpy as np
from scipy import linalg
from solving import agreement

from mg1teach import MMs


def generator(rates):
    return rates - np.diag(rates.sum(axis=1))


def stationary(rates):
    vector = linalg.null_space(generator(rates).T)[:, 0]
    return vector / vector.sum()


def weights(story, births, deaths, state):
    return stationary(np.diag(births, 1) + np.diag(deaths, -1))[state]


def queues(story, pick, rate, kind):
    return MMs(
        arrival_rate=rate,
        service_rate=60 / story["minutes"][pick],
        servers=math.inf if kind == "no waiting" else 1,
        capacity={"room for 2": 2, "room for 3": 3}.get(kind),
    ).mean_number


def ruin(story, birth, death, servers, start, end):
    q = generator(np.diag([birth] * 4, 1) + np.diag(death * np.minimum([1, 2, 3, 4], servers), -1))
    return np.linalg.solve(q[1:4, 1:4], -q[1:4, end])[start - 1]


def balance(shape, first, second, back, state):
    def share(at):
        rates = np.zeros((3, 3))
        rates[0, 1], rates[1, 0] = first * at["lambda"], at["mu"]
        rates[shape["hub"], 2], rates[2, shape["hub"]] = second * at["lambda"], back * at["mu"]
        return stationary(rates)[state]

    return share


test_lesson = agreement(
    10,
    {
        "birth-death-weights": weights,
        "three-markov-queues": queues,
        "empty-before-full": ruin,
        "detailed-balance-in-symbols": balance,
    },
)
