"""Lesson 16's families, against the chain at departures, transforms, and a batch as one job."""

import math

import numpy as np
from solving import agreement

from mg1teach import MG1, Empirical, Erlang
from mg1teach.exercises.problems.service_times import time_of


def chain(story, rule, rate, mean, service, kind, size, wanted):
    """Only the first row of the matrix changes: work starts again with several present."""
    lam, n = rate / 60, np.arange(200)
    matrix = MG1(arrival_rate=lam, service=time_of(service, mean).law).transition_matrix(len(n))
    caught = MG1(arrival_rate=lam, service=time_of(kind, size).law).arrivals_pmf(n)
    present = {
        "vacations": caught * (n > 0) / (1 - caught[0]),
        "set-up": np.append(0, caught[:-1]),
        "threshold": n == size,
    }[rule]
    equations = np.vstack([present @ matrix, matrix[1:]]).T - np.eye(len(n))
    equations[-1] = 1
    number = np.linalg.solve(equations, np.eye(len(n))[-1]) @ n
    return number if wanted == "L" else number / lam - mean


def transforms(story, rate, mean, kind, uptime, repair, mending, wanted):
    """Read the moments of C off its transform, S*(s + α − αH*(s)), at a small imaginary s."""
    s = 3e-5j
    halts = (1 - time_of(mending, repair).law.transform(s)) / uptime
    value = time_of(kind, mean).law.transform(s + halts)
    first, second = -value.imag / abs(s), 2 * (1 - value.real) / abs(s) ** 2
    if rate * first >= 60:
        return math.inf
    alike = Empirical([0, second / first], [second - first**2, first**2])
    queue = MG1(arrival_rate=rate / 60, service=alike)
    return queue.mean_wait if wanted == "W" else queue.mean_sojourn


def as_one_job(story, shape, size, service):
    sizes = {"fixed": [size], "uniform": range(1, size + 1), "one or many": [1, size]}[shape]

    def wait(at):
        s, rho = at["s"], at["rho"]
        squares = [
            (k * s) ** 2 if service == "fixed" else Erlang(mean=k * s, stages=k).moment(2)
            for k in sizes
        ]
        first = rho / (s * np.mean(sizes)) * np.mean(squares) / (2 * (1 - rho))
        return first + s * np.mean([place for k in sizes for place in range(k)])

    return wait


test_lesson = agreement(
    16,
    {
        "server-who-pauses": chain,
        "machine-with-breakdowns": (transforms, 1e-4),
        "batch-wait-in-symbols": as_one_job,
    },
)
