"""Practice for lesson 10: the product form, the three queues, ruin and detailed balance."""

import math
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_SMALL = [
    {"place": "A kiosk", "who": "customers", "unit": "an hour", "scale": 6},
    {"place": "A repair bench", "who": "bicycles", "unit": "a day", "scale": 1},
    {"place": "A buffer", "who": "messages", "unit": "a second", "scale": 10},
]


@family(
    "birth-death-weights",
    lesson=10,
    marks=2,
    story=_SMALL,
    births=[(2, 1), (3, 2), (4, 2), (3, 1), (4, 3), (5, 2)],
    deaths=[(2, 3), (3, 4), (4, 5), (4, 6), (5, 4)],
    state=[0, 1, 2],
)
def _(story: dict[str, Any], births: tuple[int, int], deaths: tuple[int, int], state: int) -> Made:
    r"""@place holds at most two @who, and their number is a birth–death chain. They join at a rate
    of @b0 @unit while it is empty, and @b1 @unit while it holds one. They leave at a rate of
    @d1 @unit while it holds one, and @d2 @unit while it holds two. For what share of the time
    @asked, in the long run?
    --- fields
    the share of time, between 0 and 1
    --- hint
    Give state 0 the weight 1. Across each cut, multiply by the rate up and divide by the rate down.
    --- solution
    The flows across each cut balance, so the weights are $v_0 = 1$, $v_1 = @b0/@d1 = @v1$ and
    $v_2 = @v1 \times @b1/@d2 = @v2$. Divide by their total:

    $$\frac{v_@state}{v_0 + v_1 + v_2} = \frac{@weight}{1 + @v1 + @v2} = @share.$$
    """
    b0, b1, d1, d2 = (rate * story["scale"] for rate in (*births, *deaths))
    v, unchained = [1, b0 / d1, b0 * b1 / (d1 * d2)], [1, b0 / d1, b1 / d2]
    inverted = [1 / weight for weight in v]
    share = v[state] / sum(v)
    slips = [
        (unchained[state] / sum(unchained), "Each ratio multiplies the weight before it."),
        (inverted[state] / sum(inverted), "The rate up goes on top, and the rate down below."),
    ]
    asked = ["is it empty", "does it hold exactly one", "is it full"][state]
    values = {"b0": b0, "b1": b1, "d1": d1, "d2": d2, "v1": v[1], "v2": v[2], "weight": v[state]}
    return Number(share, slips), values | {"share": share, "asked": asked}


_VISITS = [
    {"who": "Customers", "place": "a key cutter's stall", "minutes": [3, 4, 5, 6]},
    {"who": "Drivers", "place": "a car wash", "minutes": [5, 6, 8, 10]},
    {"who": "Readers", "place": "a library's help desk", "minutes": [2, 3, 4, 9]},
]


@family(
    "three-markov-queues",
    lesson=10,
    marks=3,
    story=_VISITS,
    pick=range(4),
    rate=[6, 8, 9, 12, 15],
    kind=["one server", "room for 2", "room for 3", "no waiting"],
)
def _(story: dict[str, Any], pick: int, rate: int, kind: str) -> Made:
    r"""@who come to @place as a Poisson process, @rate an hour. Serving one takes an exponential
    time with mean @mean minutes. @rule How many are present on average in the long run, counting
    any in service? Answer inf if the queue is unstable.
    --- fields
    the mean number present
    --- hint
    Draw the rate diagram. Does it have a top state, and does the death rate grow with the state?
    --- solution
    Here $\lambda/\mu = @rate \times @mean/60 = @a$. @working
    """
    mean = story["minutes"][pick]
    a = rate * mean / 60
    if a == 1 or a > 1.6:
        return None
    values: dict[str, Any] = {"mean": mean, "a": a}
    if kind == "no waiting":
        rule = "There are so many staff today that nobody ever waits."
        working = "This is M/M/∞. The number present is Poisson, with mean $L = @L$."
        number, slips = a, [(a / (1 - a) if a < 1 else math.inf, "That is for a single server.")]
    elif kind == "one server":
        rule = "They are served one at a time, and there is unlimited room to wait."
        if a < 1:
            working = r"This is M/M/1, so $L = \rho/(1 - \rho) = @a/(1 - @a) = @L$."
            number, slips = a / (1 - a), [(a**2 / (1 - a), "Count the one in service too.")]
        else:
            working = r"The weights $\rho^n$ of M/M/1 grow, so it is unstable: the answer is inf."
            number, slips = math.inf, [(a / (1 - a), "That formula needs a load below 1.")]
    else:
        values["room"] = room = int(kind[-1])
        rule = "They are served one at a time, and anyone who finds @room already there goes away."
        powers = range(1, room + 1)
        values["top"] = " + ".join(rf"{n} \times @a^{n}" for n in powers).replace("^1", "")
        values["total"] = " + ".join(f"@a^{n}" for n in powers).replace("^1", "")
        working = (
            r"This is M/M/1/@room, which is stable at any load. The weights are $\rho^n$ up to "
            r"$n = @room$, so $$L = \frac{@top}{1 + @total} = @L.$$"
        )
        number = _mean_with_room(a, room)
        slips = [
            (_mean_with_room(a, room + 1), "The limit counts the one in service."),
            (a / (1 - a) if a < 1 else math.inf, "That is for unlimited room."),
        ]
    return Number(number, slips), values | {"rule": rule, "working": working, "L": number}


def _mean_with_room(rho: float, room: int) -> float:
    return sum(n * rho**n for n in range(room + 1)) / sum(rho**n for n in range(room + 1))


_BACKLOGS = [
    {"things": "faults", "holder": "An IT team", "unit": "a day"},
    {"things": "orders", "holder": "A sandwich bar", "unit": "per ten minutes"},
    {"things": "parcels", "holder": "A packing room", "unit": "an hour"},
]


@family(
    "empty-before-full",
    lesson=10,
    marks=4,
    story=_BACKLOGS,
    birth=[2, 4, 5],
    death=[1, 2, 3],
    servers=[1, 2, 3],
    start=[1, 2, 3],
    end=[0, 4],
)
def _(story: dict[str, Any], birth: int, death: int, servers: int, start: int, end: int) -> Made:
    r"""@holder receives @things as a Poisson process, @birth @unit. It has @staff, and a worker
    deals with one at a time, for an exponential time of rate @death @unit. The number in hand,
    waiting or being dealt with, is now @start. What is the chance that it reaches @end before it
    reaches @other?
    --- fields
    the probability
    --- hint
    This is gambler's ruin. Write down the death rates in states 1, 2 and 3, and multiply up the
    ratios $\mu_n/\lambda_n$.
    --- solution
    The death rates in states 1, 2 and 3 are @d1, @d2 and @d3. So $u_0 = 1$,
    $u_1 = @d1/@birth = @u1$, $u_2 = @u1 \times @d2/@birth = @u2$ and
    $u_3 = @u2 \times @d3/@birth = @u3$. The chance of reaching 4 first rises from 0 to 1 in steps
    that are proportional to these. We want the share of the rise that lies @side state @start:

    $$\frac{@part}{1 + @u1 + @u2 + @u3} = @chance.$$
    """
    deaths = [min(n, servers) * death for n in (1, 2, 3)]
    u = [math.prod(rate / birth for rate in deaths[:n]) for n in range(4)]
    wanted = range(start) if end else range(start, 4)
    chance = sum(u[n] for n in wanted) / sum(u)
    inverted = sum(1 / u[n] for n in wanted) / sum(1 / rise for rise in u)
    slips = [
        (1 - chance, "That is the chance of reaching the other end first."),
        (inverted, "Your ratios are upside down: the death rate goes on top."),
    ]
    values: dict[str, Any] = {f"u{n}": rise for n, rise in enumerate(u)}
    values |= {f"d{n}": rate for n, rate in enumerate(deaths, 1)}
    values["staff"] = ["one worker", "two workers", "three workers"][servers - 1]
    values |= {"part": " + ".join(f"@u{n}" for n in wanted), "side": "below" if end else "above"}
    return Number(chance, slips), values | {"other": 4 - end, "chance": chance}


_SHAPES = [
    {"joined": r"$0 \rightleftarrows 1 \rightleftarrows 2$", "hub": 1},
    {"joined": r"$1 \rightleftarrows 0 \rightleftarrows 2$", "hub": 0},
]


@family(
    "detailed-balance-in-symbols",
    lesson=10,
    marks=4,
    shape=_SHAPES,
    first=[1, 2, 3],
    second=[1, 2, 4],
    back=[1, 2, 3],
    state=[0, 1, 2],
)
def _(shape: dict[str, Any], first: int, second: int, back: int, state: int) -> Made:
    r"""A continuous-time Markov chain has three states, joined as @joined. Its rates are
    $q_{01} = @i\lambda$, $q_{10} = \mu$, $q_{@{hub}2} = @j\lambda$ and $q_{2@hub} = @k\mu$.
    Find the stationary probability $\pi(@state)$ in terms of $\rho = \lambda/\mu$.
    --- fields
    π(@state), in terms of ρ
    --- hint
    The diagram has no loop, so detailed balance holds: $\pi(i)\,q_{ij} = \pi(j)\,q_{ji}$.
    --- solution
    Detailed balance between 0 and 1 gives $\pi(1) = @i\rho\,\pi(0)$, and between @hub and 2 it
    gives $@k\pi(2) = @j\rho\,\pi(@hub)$. So the three states have weights in the ratio
    $@w0 : @w1 : @w2$. Divide by their total:

    $$\pi(@state) = \frac{@weight}{@w0 + @w1 + @w2}.$$
    """

    def times(count: int) -> str:
        return str(count) if count > 1 else ""

    def weights(hub: int, rho: str) -> list[str]:
        last = f"{times(first * second)}{rho}^2" if hub else f"{times(second)}{rho}"
        return [str(back), f"{times(first * back)}{rho}", last]

    def share(some: list[str]) -> str:
        return f"({some[state]})/({' + '.join(some)})"

    hub = shape["hub"]
    slips = [
        (share(weights(1 - hub, "rho")), "Which state is state 2 joined to? Build on its weight."),
        (share(weights(hub, "(1/rho)")), "Check which way up each ratio of rates goes."),
    ]
    symbols: dict[str, Any] = {"lambda": (0.5, 3), "mu": (0.5, 3), "rho": "lambda/mu"}
    shown = weights(hub, r"\rho")
    values = {f"w{n}": weight for n, weight in enumerate(shown)} | {"weight": shown[state]}
    values |= {"i": times(first), "j": times(second), "k": times(back)}
    return Formula(share(weights(hub, "rho")), symbols, slips), values
