"""Practice for lesson 11: Erlang's two formulas, the wait, and staffing."""

import math
from typing import Any

from mg1teach.marking import Formula, Made, Number, family


def _weights(a: float, servers: int) -> list[float]:
    return [a**n / math.factorial(n) for n in range(servers + 1)]


def _lost(a: float, servers: int) -> float:
    return _weights(a, servers)[-1] / sum(_weights(a, servers))


def _added(weights: list[float]) -> dict[str, Any]:
    """Values in which @added is the sum of these weights, written out."""
    values: dict[str, Any] = {f"v{n}": weight for n, weight in enumerate(weights)}
    return values | {"added": " + ".join(f"@{name}" for name in values)}


_LOSSES = [
    {"who": "Drivers", "place": "a charging station", "what": "chargers", "minutes": [20, 30, 40]},
    {"who": "Calls", "place": "a surgery", "what": "telephone lines", "minutes": [6, 10, 12]},
    {"who": "Players", "place": "a park", "what": "tennis courts", "minutes": [30, 45, 60]},
]


@family(
    "erlang-b-share",
    lesson=11,
    marks=2,
    story=_LOSSES,
    pick=range(3),
    rate=[2, 3, 6, 15],
    servers=[2, 3],
    fate=["lost", "served"],
)
def _(story: dict[str, Any], pick: int, rate: int, servers: int, fate: str) -> Made:
    r"""@who reach @place as a Poisson process, @rate an hour. It has @servers @what, and each
    arrival needs one for an exponential time with mean @mean minutes. An arrival that finds none
    free is lost. What share of the arrivals are @fate?
    --- fields
    the share @fate, between 0 and 1
    --- hint
    Find the offered load $a$. The weights are $a^n/n!$, up to the number of servers.
    --- solution
    The offered load is $a = @rate \times @mean/60 = @a$. By PASTA the share lost is the top state's
    share of the weights $a^n/n!$, which is Erlang B:

    $$B_@servers = \frac{@top}{@added} = @lost.$$

    The share served is $1 - @lost = @served$.
    """
    mean = story["minutes"][pick]
    if not 1 <= (a := rate * mean / 60) <= 3:
        return None
    lost, weights = _lost(a, servers), _weights(a, servers)
    single = a**servers / sum(a**n for n in range(servers + 1))
    share, slip = (lost, single) if fate == "lost" else (1 - lost, 1 - single)
    slips = [
        (1 - share, f"That is the share that are not {fate}."),
        (slip, "With n servers at work the death rate is nμ, so each weight needs its n!."),
    ]
    values = {"mean": mean, "a": a, "top": weights[-1], "lost": lost, "served": 1 - lost}
    return Number(share, slips), values | _added(weights)


_COUNTERS = [
    {"who": "Customers", "staff": "bank tellers", "minutes": [4, 5, 6]},
    {"who": "Travellers", "staff": "ticket clerks", "minutes": [2, 3, 4]},
    {"who": "Patients", "staff": "pharmacists", "minutes": [5, 6, 8]},
]


@family(
    "erlang-c-wait",
    lesson=11,
    marks=4,
    story=_COUNTERS,
    pick=range(3),
    rate=[15, 18, 24, 30, 45],
    servers=[2, 3],
    asked=["wait", "sojourn", "queue"],
)
def _(story: dict[str, Any], pick: int, rate: int, servers: int, asked: str) -> Made:
    r"""@who come as a Poisson process, @rate an hour, and form one line for @servers @staff. Each
    service is exponential with mean @mean minutes. Find @wanted, in the long run. Answer inf if the
    queue is unstable.
    --- fields
    @wanted
    --- hint
    Check the load first. Then find the tail's share of the weight, and the spare capacity.
    --- solution
    The offered load is $a = @rate \times @mean/60 = @a$, so $\rho = @a/@servers = @rho$. @working
    """
    mean = story["minutes"][pick]
    a = rate * mean / 60
    rho = a / servers
    if not 0.5 <= rho <= 1.2 or rho == 1:
        return None
    wanted, last = {
        "wait": ("the mean wait before service, in minutes", ""),
        "sojourn": (
            "the mean time from arrival to departure, in minutes",
            "Adding a service gives $@wait + @mean = @number$ minutes.",
        ),
        "queue": (
            "the mean number waiting, not counting those in service",
            r"By Little's law, $L_q = @wait \times @rate/60 = @number$.",
        ),
    }[asked]

    def answer(chance: float) -> float:
        wait = chance * mean / (servers - a)
        return float({"wait": wait, "sojourn": wait + mean, "queue": wait * rate / 60}[asked])

    *hump, top = _weights(a, servers)
    tail = top / (1 - rho)
    chance = tail / (sum(hump) + tail)
    values = {"mean": mean, "a": a, "rho": rho, "wanted": wanted}
    if rho > 1:
        working = "Work comes faster than it can be done, so the answer is inf."
        slips = [(answer(chance), "Erlang C needs a load below 1.")]
        return Number(math.inf, slips), values | {"working": working}
    working = (
        r"The weights are $a^n/n!$ up to $n = @servers$, and from there the tail weighs "
        r"$@top/(1 - @rho) = @tail$. So the chance of waiting is "
        r"$$C = \frac{@tail}{@added + @tail} = @chance.$$ Divide by the spare capacity, "
        r"$s\mu - \lambda = (s - a)\mu$: the mean wait is "
        r"$@chance \times @mean/(@servers - @a) = @wait$ minutes. "
    )
    slips = [
        (answer(rho), "ρ is the chance that one given server is busy, not all of them."),
        (answer(1), "That supposes that everybody has to wait."),
        (answer(_lost(a, servers)), "That uses Erlang B, but these customers wait."),
    ]
    values |= {"working": working + last, "top": top, "tail": tail, "chance": chance}
    values |= {"wait": chance * mean / (servers - a), "number": answer(chance)}
    return Number(answer(chance), slips), values | _added(hump)


_FLEETS = [
    {"site": "depot", "what": "vans", "who": "hirers"},
    {"site": "ward", "what": "ventilators", "who": "patients"},
    {"site": "office", "what": "meeting rooms", "who": "teams"},
]


@family(
    "pooled-or-apart",
    lesson=11,
    marks=4,
    story=_FLEETS,
    a=[0.5, 0.75, 1.0, 1.25, 1.5],
    percent=[5, 10, 15, 25],
)
def _(story: dict[str, Any], a: float, percent: int) -> Made:
    r"""Each of two @{site}s has its own @what. At each, @who come as an independent Poisson process
    and keep one for an exponential time, making an offered load of $a = @a$. Those who find none
    free go elsewhere, and at most @percent% may do so. What is the least number of @what needed in
    all? What is it if the two @{site}s share one pool?
    --- fields
    the total when they are apart
    the total when they share
    --- hint
    Run $B_s = aB_{s-1}/(s + aB_{s-1})$ from $B_0 = 1$ until it is low enough. Pooling adds the
    offered loads.
    --- solution
    Use Erlang B's recursion, $B_s = aB_{s-1}/(s + aB_{s-1})$. With $a = @a$ it gives @alone. So
    each @site needs @each, and the total is $2 \times @each = @apart$.

    The pool has $a = 2 \times @a = @both$, which gives @together. So it needs @pooled.
    """

    def losses(load: float) -> list[float]:
        found = [_lost(load, 1)]
        while found[-1] > percent / 100:
            found.append(_lost(load, len(found) + 1))
        return found

    def listed(shares: list[float]) -> str:
        return ", ".join(f"$B_{s} = {share:.4f}$" for s, share in enumerate(shares, 1))

    alone, together = losses(a), losses(2 * a)
    if any(abs(share - percent / 100) < 0.002 for share in alone + together):
        return None
    each, pooled = len(alone), len(together)
    slips = [
        ((each, pooled), "The first number is for both places together."),
        ((2 * each, each), "The pool is offered both loads."),
        ((2 * each - 2, pooled - 1), "You stop one too soon: the loss is still over the limit."),
    ]
    values = {"alone": listed(alone), "together": listed(together), "each": each, "both": 2 * a}
    return Number((2 * each, pooled), slips), values | {"apart": 2 * each, "pooled": pooled}


_SHOPS = [
    {"place": "A salon", "staff": "stylists"},
    {"place": "A garage", "staff": "mechanics"},
    {"place": "A help line", "staff": "agents"},
]


@family(
    "few-servers-in-symbols",
    lesson=11,
    marks=4,
    story=_SHOPS,
    servers=[2, 3],
    seats=[0, 1, 2, None],
    asked=["idle", "busy"],
)
def _(story: dict[str, Any], servers: int, seats: int | None, asked: str) -> Made:
    r"""@place has @servers @staff, who each serve at the exponential rate $\mu$. Customers come as
    a Poisson process of rate $\lambda$. @room Find the long-run share of time for which all the
    @staff are @asked, in terms of $a = \lambda/\mu$.
    --- fields
    the share of time with all @asked, in terms of a
    --- hint
    Each weight is the one before times $a$ over the number of servers who are busy.
    --- solution
    The states with a server free weigh $@hump$ in all. State @servers weighs $@top$, and each
    further state, where there is one, weighs $a/@servers$ times the one before. So the states with
    all busy weigh $@tail$, and the answer is

    $$\frac{@wanted}{@hump + @tail}.$$
    """

    def parts(factorials: bool, places: int | None) -> dict[str, str]:
        top = f"a^{servers}" + f"/{math.factorial(servers)}" * factorials
        hump = "1 + a" + (" + a^2" + "/2" * factorials) * (servers == 3)
        if places is None:
            tail = f"({top})/(1 - a/{servers})"
        else:
            more = ["1", f"a/{servers}", f"a^2/{servers**2}", f"a^3/{servers**3}"][: places + 1]
            tail = f"({top})({' + '.join(more)})" if places else top
        return {"top": top, "hump": hump, "tail": tail, "wanted": tail if asked == "busy" else "1"}

    def share(factorials: bool, places: int | None) -> str:
        return "({wanted})/({hump} + {tail})".format(**parts(factorials, places))

    room = {
        None: r"There is unlimited room to wait, and $\lambda \lt @servers\mu$.",
        0: "There is no room to wait, so those who find all busy are lost.",
    }.get(seats, "Besides those in service, at most @seats can wait, and any others are lost.")
    slips = [
        (share(False, seats), "With n servers at work the death rate is nμ."),
        (share(True, 0 if seats != 0 else None), "Check which states there are beyond the hump."),
    ]
    symbols: dict[str, Any] = {"lambda": (0.3, 1.8), "mu": (1, 2), "a": "lambda/mu"}
    return Formula(share(True, seats), symbols, slips), parts(True, seats) | {"room": room}
