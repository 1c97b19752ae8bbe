"""Practice for lesson 17: a finite room, insensitivity and finite sources."""

import math
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_BAYS = [
    {"things": "Cars", "place": "a car wash", "minutes": [4, 6, 8], "rates": [6, 9, 12]},
    {"things": "Barges", "place": "a lock", "minutes": [15, 20, 30], "rates": [1, 2, 3]},
    {"things": "Vans", "place": "a weighbridge", "minutes": [2, 3, 5], "rates": [10, 15, 18]},
]


@family(
    "one-waiting-place",
    lesson=17,
    marks=4,
    story=_BAYS,
    slow=range(3),
    busy=range(3),
    service=["fixed", "two stages", "half or more"],
    asked=["throughput", "wait"],
)
def _(story: dict[str, Any], slow: int, busy: int, service: str, asked: str) -> Made:
    r"""@things reach @place as a Poisson process, @rate an hour, and are served one at a time.
    A service takes @takes. There is room for just one to wait, and any others are lost. Find the
    share that are lost, and then @wanted.
    --- fields
    the share lost, between 0 and 1
    @wanted
    --- hint
    A departure leaves nobody exactly when no arrival was offered during its service. The share
    admitted is $1/(d(0) + \rho)$.
    --- solution
    The offered load is $\rho = @rate \times @mean/60 = @rho$. With $K = 2$, the share of departures
    that leave nobody is the chance of no arrival in a service. @reason So
    $d(0) = p_0 = @none = @p0$, and the share lost is

    $$1 - \frac{1}{@p0 + @rho} = @lost.$$

    The rest are admitted, at $@rate \times (1 - @lost) = @admitted$ an hour. @last
    """
    mean, rate = story["minutes"][slow], story["rates"][busy]
    rho = rate * mean / 60
    takes, none, p0 = {
        "fixed": ("exactly @mean minutes", "e^{-@rho}", math.exp(-rho)),
        "two stages": (
            "two independent exponential stages, each with a mean of @half minutes",
            "1/(1 + @rho/2)^2",
            (1 + rho / 2) ** -2,
        ),
        "half or more": (
            "either @half or @long minutes, with equal chances",
            r"(e^{-0.5 \times @rho} + e^{-1.5 \times @rho})/2",
            (math.exp(-rho / 2) + math.exp(-1.5 * rho)) / 2,
        ),
    }[service]

    if mean == 2:
        takes = takes.replace("of @half minutes", "of 1 minute")
    reason = (
        r"Each stage ends before the next arrival with chance $1/(1 + \rho/2)$."
        if service == "two stages"
        else r"In a time $t$ that chance is $e^{-\lambda t}$."
    )

    def answers(empty: float) -> tuple[float, float]:
        lost = 1 - 1 / (empty + rho)
        admitted = rate * (1 - lost)
        return lost, admitted if asked == "throughput" else 60 * lost / admitted

    lost, second = answers(p0)
    slips = [(answers(1 / (1 + rho)), "Those are the values for exponential service.")]
    wanted, last = "the number served in an hour", ""
    if asked == "wait":
        wanted = "the mean wait before service of those admitted, in minutes"
        last = (
            "One is waiting exactly when the room is full, so $L_q = @lost$. By Little's law the "
            r"mean wait is $60 \times @lost/@admitted = @second$ minutes."
        )
        slips.append(((lost, 60 * lost / rate), "Little's law needs the admitted rate."))
    else:
        slips.append(((lost, 60 / mean), "That would need a server who is never idle."))
    values = {"mean": mean, "rate": rate, "rho": rho, "half": mean / 2, "long": 1.5 * mean}
    values |= {"p0": p0, "lost": lost, "admitted": rate * (1 - lost), "second": second}
    texts = {"takes": takes, "none": none, "reason": reason, "wanted": wanted, "last": last}
    return Number((lost, second), slips), values | texts


_HIRES = [
    {"who": "Boaters", "place": "a village quay", "what": "berths", "unit": "days", "per": "a day"},
    {"who": "Builders", "place": "a hire shop", "what": "diggers", "unit": "days", "per": "a day"},
    {
        "who": "Shoppers",
        "place": "a mall",
        "what": "wheelchairs",
        "unit": "hours",
        "per": "an hour",
    },
]


@family(
    "insensitive-occupancy",
    lesson=17,
    marks=3,
    story=_HIRES,
    rate=[0.5, 0.8, 1.2],
    long=[3, 5, 6],
    percent=[20, 25, 50],
    servers=[2, 3, None],
)
def _(story: dict[str, Any], rate: float, long: int, percent: int, servers: int | None) -> Made:
    r"""@who come to @place as a Poisson process, @rate @per on average, and each wants one of its
    @what. A random @percent% of them want it for exactly @long @unit, and the rest for exactly one
    @single. @room In the long run, what is the chance that none is in use, and
    how many are in use on average?
    --- fields
    the chance that none is in use
    the mean number in use
    --- hint
    Nobody waits, so only the mean time matters. The weights are $a^n/n!$.
    --- solution
    Nobody waits, so the answer is insensitive: all we need is the mean time,
    $@p \times @long + (1 - @p) = @mean$ @unit. The offered load is $a = @rate \times @mean = @a$.
    @working
    """
    p = percent / 100
    mean = p * long + 1 - p
    a = rate * mean

    def answers(load: float) -> tuple[float, float]:
        if servers is None:
            return math.exp(-load), load
        weights = [load**n / math.factorial(n) for n in range(servers + 1)]
        return 1 / sum(weights), load * (1 - weights[-1] / sum(weights))

    empty, used = answers(a)
    single = story["unit"].removesuffix("s")
    values = {"p": p, "mean": mean, "a": a, "empty": empty, "used": used, "single": single}
    if servers is None:
        room = "There are so many @what that they never run out."
        working = "The number in use is Poisson with mean @a, and is 0 with chance "
        working += "$e^{-@a} = @empty$."
        slips = [((1 / (1 + a), a), "The number in use is Poisson, not geometric.")]
    else:
        room = "There are @servers @what, and anybody who finds none free goes elsewhere."
        working = (
            r"The weights add up to $1 + @a + @a^2/2@third = @total$, so none is in use with "
            r"chance $1/@total = @empty$. The top state's share of them is $B_@servers = @lost$, "
            r"and the mean number in use is the carried load, $@a \times (1 - @lost) = @used$."
        )
        values |= {"total": 1 / empty, "lost": 1 - used / a}
        slips = [
            ((empty, a), "Those who go elsewhere use nothing here."),
            ((math.exp(-a), a), "That is for an unlimited supply."),
        ]
    texts = {"room": room, "working": working, "third": " + @a^3/6" * (servers == 3)}
    return Number((empty, used), slips), values | texts


_SHARERS = [
    {"who": "surveyors", "what": "drones"},
    {"who": "nurses", "what": "terminals"},
    {"who": "chemists", "what": "balances"},
]


@family(
    "engset-in-symbols",
    lesson=17,
    marks=3,
    story=_SHARERS,
    people=range(4, 9),
    servers=[2, 3],
    seen=["attempts", "time"],
)
def _(story: dict[str, Any], people: int, servers: int, seen: str) -> Made:
    r"""A team of @people @who shares @servers @what. Each person who is not using one asks for one
    at rate $\lambda$, and keeps it for an exponential time with rate $\mu$. Anybody who finds them
    all taken gives up that attempt. Find the long-run @wanted, in terms of $r = \lambda/\mu$.
    --- fields
    the @wanted, in terms of r
    --- hint
    With $m$ sources the weights are $\binom{m}{n} r^n$. Does the question take the view of the
    clock, or of a person who asks?
    --- solution
    @view So the weights are $\binom{@m}{n} r^n$ up to $n = @servers$, and the top state's share is

    $$\frac{@top}{@total}.$$
    """

    def terms(sources: int) -> list[str]:
        ways = {n: math.comb(sources, n) for n in range(2, servers + 1)}
        return ["1", f"{sources}r", *(f"{k if k > 1 else ''}r^{n}" for n, k in ways.items())]

    def share(sources: int) -> str:
        return f"{terms(sources)[-1]}/({' + '.join(terms(sources))})"

    if seen == "time":
        m, wanted = people, "share of time for which all are taken"
        view = "The clock sees all @people people."
        slip = share(people - 1), "That is what a person who asks finds, not what the clock sees."
    else:
        m, wanted = people - 1, "share of attempts that fail"
        view = "By the arrival theorem, a person who asks finds the system of the other @m."
        slip = share(people), "That is the share of time. These attempts are not Poisson."
    symbols: dict[str, Any] = {"lambda": (0.2, 1), "mu": (1, 3), "r": "lambda/mu"}
    values = {"m": m, "wanted": wanted, "view": view, "top": terms(m)[-1]}
    return Formula(share(m), symbols, [slip]), values | {"total": " + ".join(terms(m))}
