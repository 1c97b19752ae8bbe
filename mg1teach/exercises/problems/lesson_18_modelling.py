"""Practice for lesson 18: a diagram from a story, abandonment, and the cheapest speed."""

import math
from fractions import Fraction
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_CLEANING = r"Cleaning ends at rate $\nu$, and no job is taken meanwhile."
_ASIDES = {
    "always": f"The machine is cleaned after every job. {_CLEANING}",
    "coin": f"After each job, with probability 1/2, the machine is cleaned. {_CLEANING}",
    "jam": "While working, the machine jams at rate 1, and the job is thrown away. A jam is "
    r"cleared at rate $\nu$, and no job is taken meanwhile.",
}


@family(
    "three-state-machine",
    lesson=18,
    marks=4,
    machine=["a paint sprayer", "a dough mixer", "a label printer"],
    aside=list(_ASIDES),
    speed=[2, 4, 6],
    wanted=["share of jobs turned away", "number of jobs completed an hour"],
)
def _(machine: str, aside: str, speed: int, wanted: str) -> Made:
    r"""Jobs reach @machine as a Poisson process of rate $\lambda$, and go elsewhere unless it can
    start at once. A job in hand ends at rate @speed. @rule All times are exponential and
    independent, and rates are per hour. Find the long-run @wanted, in
    terms of $\lambda$ and $\nu$.
    --- fields
    the @wanted, in terms of λ and ν
    --- hint
    There are three states. Give the idle one the weight 1, and balance the other two.
    --- solution
    The machine is idle, working or out of action. It stops working at rate @leave in all, and
    goes out of action at rate @out. Give idleness the weight 1. By balance, work weighs
    $\lambda/@leave$, and being out of action weighs $(\lambda/@leave)(@out/\nu)$. @why

    $$@working.$$
    """
    leave = speed + (aside == "jam")
    out = {"always": speed, "coin": speed // 2, "jam": 1}[aside]
    work = f"(lambda/{leave})"
    total = f"(1 + {work} + {work} {out}/nu)"
    below = r"@leave\nu + \lambda\nu + " + (r"@out\lambda" if out > 1 else r"\lambda")
    if wanted.startswith("share"):
        right, working = f"1 - 1/{total}", rf"1 - \frac{{@leave\nu}}{{{below}}}"
        why = "By PASTA, the share turned away is the share of time that it is not idle:"
        slips = [
            (f"{work}/{total}", "Jobs are turned away while it is out of action, too."),
            (f"1/{total}", "That is the share who get in."),
        ]
    else:
        right, working = f"{speed} {work}/{total}", rf"\frac{{@speed\lambda\nu}}{{{below}}}"
        why = "Jobs are completed at rate @speed while it works, so the long-run rate is"
        slips = [(f"{work}/{total}", "That is the share of time at work. Multiply by a reward.")]
        if aside == "jam":
            slips.append((f"lambda/{total}", "Some of the jobs that get in are spoilt."))
    values = {"rule": _ASIDES[aside], "leave": leave, "out": out, "why": why, "working": working}
    return Formula(right, {"lambda": (0.5, 5), "nu": (1, 8)}, slips), values


_LINES = [
    {"people": "Callers", "place": "a booking line", "staff": "agent"},
    {"people": "Shoppers", "place": "a phone shop", "staff": "assistant"},
    {"people": "Visitors", "place": "an online help desk", "staff": "adviser"},
]


@family(
    "impatient-customers",
    lesson=18,
    marks=5,
    story=_LINES,
    servers=[1, 2],
    rate=[12, 18, 24],
    service=[5, 10],
    patience=[5, 10, 20],
    wanted=["give up", "are served"],
)
def _(
    story: dict[str, Any], servers: int, rate: int, service: int, patience: int, wanted: str
) -> Made:
    r"""@people reach @place as a Poisson process, @rate an hour. It has @team, and a service takes
    @service minutes on average. Two people can wait, and any more are turned away. Each who is
    waiting gives up after a mean of @patience minutes. All times are exponential and independent.
    Of all who come, what share @wanted?
    --- fields
    the share who @wanted
    --- hint
    The number present is a birth–death chain. In each state, count the clocks that lead down.
    Then find the rate of the event that you want, and divide by the arrival rate.
    --- solution
    Per hour, the rate up is @rate. A service ends at rate @mu, and each person waiting gives up at
    rate @theta, so the rates down from states 1, 2, … are @downs. The weights of the states, from
    0 up, are then $@weights$, which add up to $@total$.

    In those states, people @wanted at the rates @rewards. Average these, and divide by @rate:

    $$\frac{@terms}{@total \times @rate} = @share.$$
    """
    mu, theta, states = 60 // service, 60 // patience, range(servers + 3)
    served = [min(n, servers) * mu for n in states]
    gone = [max(n - servers, 0) * theta for n in states]
    downs, weights = [a + b for a, b in zip(served, gone, strict=True)][1:], [Fraction(1)]
    for down in downs:
        weights.append(weights[-1] * rate / down)
    rewards, total = gone if wanted == "give up" else served, sum(weights)
    pairs = [(r, w) for r, w in zip(rewards, weights, strict=True) if r]
    share, full = float(sum(r * w for r, w in pairs) / total / rate), float(weights[-1] / total)
    slips = [
        (share * rate, "That is a rate per hour. Make it a share."),
        (share / (1 - full), "That is a share of those who get in. Count everybody."),
        (share + full, "Those who are turned away are a third group. Leave them out."),
    ]
    return Number(share, slips), {
        "team": f"one {story['staff']}" if servers == 1 else f"two {story['staff']}s",
        **{"mu": mu, "theta": theta, "total": float(total), "share": share},
        **{"downs": ", ".join(map(str, downs)), "rewards": ", ".join(map(str, rewards))},
        "weights": r",\ ".join(f"{float(w):.4g}" for w in weights),
        "terms": " + ".join(rf"{r} \times {float(w):.4g}" for r, w in pairs),
    }


_HIRES = [
    {"things": "Lorries", "one": "lorry", "machine": "unloading crane", "rates": [2, 4, 8]},
    {"things": "Jobs", "one": "job", "machine": "rented computer", "rates": [25, 50, 100]},
]


@family(
    "cheapest-speed",
    lesson=18,
    marks=3,
    story=_HIRES,
    pick=range(3),
    price=[2, 4, 5],
    delay=[10, 20, 40],
    wanted=["rate", "cost"],
)
def _(story: dict[str, Any], pick: int, price: int, delay: int, wanted: str) -> Made:
    r"""@things reach one @machine as a Poisson process, @rate an hour, and their service times are
    exponential. You choose its rate $\mu$ an hour, and pay $@price\mu$ pounds an hour for it. Each
    @one costs £@delay an hour until its service ends. Find the @asked.
    --- fields
    the @asked
    --- hint
    Write the cost per hour in terms of $\mu$, using the mean number in M/M/1. Then differentiate.
    --- solution
    The mean number present is $@rate/(\mu - @rate)$, so the cost per hour is
    $@price\mu + @bill/(\mu - @rate)$. Its derivative rises through zero where
    $(\mu - @rate)^2 = @bill/@price$, so the cheapest rate is

    $$\mu = @rate + \sqrt{@bill/@price} = @best.$$

    The cost is then $@price \times @best + @bill/@reserve = @cost$ pounds an hour.
    """
    rate = story["rates"][pick]
    reserve = math.sqrt(delay * rate / price)
    best = rate + reserve
    cost = price * best + delay * rate / reserve
    values = {"rate": rate, "bill": delay * rate, "reserve": reserve, "best": best, "cost": cost}
    if wanted == "rate":
        slips = [
            (reserve, "That is the reserve. Add what the work itself needs."),
            (rate + math.sqrt(delay / price), "That prices one customer's stay, not an hour's."),
        ]
        return Number(best, slips), values | {"asked": "cheapest rate, per hour"}
    slips = [
        (price * best, "That is the hire alone. Add the cost of the delay."),
        (cost - price * rate, "You pay for the whole rate, and not only for the reserve."),
    ]
    return Number(cost, slips), values | {"asked": "least total cost, in pounds an hour"}
