"""Lesson 11's families, against the package's M/M/s queue."""

import itertools

from solving import agreement

from mg1teach import MMs


def loss(a, servers):
    return MMs(arrival_rate=a, service_rate=1, servers=servers, capacity=servers).pi(servers)


def share(story, pick, rate, servers, fate):
    lost = loss(rate * story["minutes"][pick] / 60, servers)
    return lost if fate == "lost" else 1 - lost


def wait(story, pick, rate, servers, asked):
    queue = MMs(arrival_rate=rate / 60, service_rate=1 / story["minutes"][pick], servers=servers)
    return getattr(queue, f"mean_{asked}")


def pooled(story, a, percent):
    def fewest(load):
        return next(s for s in itertools.count(1) if loss(load, s) <= percent / 100)

    return 2 * fewest(a), fewest(2 * a)


def symbols(story, servers, seats, asked):
    def chance(at):
        room = None if seats is None else servers + seats
        queue = MMs(
            arrival_rate=at["lambda"], service_rate=at["mu"], servers=servers, capacity=room
        )
        return queue.pi(0) if asked == "idle" else 1 - queue.pi(range(servers)).sum()

    return chance


test_lesson = agreement(
    11,
    {
        "erlang-b-share": share,
        "erlang-c-wait": wait,
        "pooled-or-apart": pooled,
        "few-servers-in-symbols": symbols,
    },
)
