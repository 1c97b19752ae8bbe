"""Practice for lesson 06: the stationary distribution, by level crossing."""

import math
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_SERVERS = [
    {"things": "Lorries", "them": "lorries", "place": "a weighbridge", "means": [3, 4, 6]},
    {"things": "Patients", "them": "patients", "place": "a triage nurse", "means": [4, 5, 8]},
    {"things": "Shoppers", "them": "shoppers", "place": "a returns desk", "means": [2, 3, 5]},
]
_RATES = [6, 7, 9, 10, 12, 15]
_OBSERVERS = [
    {"share": "of the time is spent with", "why": "By level crossing and PASTA, the clock sees"},
    {"share": "of arrivals find", "why": "By level crossing, arrivals find"},
    {"share": "of departures leave behind", "why": "Departures leave"},
]


@family(
    "geometric-queue-length",
    lesson=6,
    marks=2,
    story=_SERVERS,
    size=range(3),
    rate=_RATES,
    observer=_OBSERVERS,
    event=["exactly", "at least", "more than"],
    n=[2, 3, 4],
)
def _(
    story: dict[str, Any], size: int, rate: int, observer: dict[str, str], event: str, n: int
) -> Made:
    r"""@things reach @place as a Poisson process, @rate an hour, and are served singly in
    independent exponential times with mean @mean minutes. In the long run, what fraction @share
    @event @n @them, counting any in service?
    --- fields
    the fraction
    --- hint
    Find the load. The number present in M/M/1 is geometric, and so are its tails.
    --- solution
    The load is $\rho = @rate \times @mean/60 = @rho$. @why the stationary distribution,
    $\pi(n) = (1 - \rho)\rho^n$, under which $n$ or more have probability $\rho^n$. For @event @n,
    the fraction is $@working = @chance$.
    """
    mean = story["means"][size]
    if not 0.35 < (rho := rate * mean / 60) < 0.95:
        return None
    events = {
        "exactly": ((1 - rho) * rho**n, r"(1 - @rho) \times @rho^@n"),
        "at least": (rho**n, "@rho^@n"),
        "more than": (rho ** (n + 1), f"@rho^{n + 1}"),
    }
    chance, working = events.pop(event)
    slips = [(wrong, f"That is the chance of {name} {n}.") for name, (wrong, _) in events.items()]
    return Number(chance, slips), {"mean": mean, "rho": rho, "working": working, "chance": chance}


@family(
    "first-two-cuts",
    lesson=6,
    marks=5,
    story=_SERVERS,
    size=range(3),
    rate=_RATES,
    service=["fixed", "stages", "mixed"],
    observer=_OBSERVERS,
)
def _(story: dict[str, Any], size: int, rate: int, service: str, observer: dict[str, str]) -> Made:
    r"""@things reach @place as a Poisson process, @rate an hour, and are served singly. Each
    service, independently, takes @takes. Count the @them present, including any in service. In the
    long run, what fraction @share exactly one? And exactly two?
    --- fields
    the fraction for one
    the fraction for two
    --- hint
    Find $p_0$ and $p_1$, the chances of no arrival and of one during a service. Then start from
    $\pi(0)$, and balance the cuts above 0 and above 1.
    --- solution
    The mean service is @mean minutes, so $\rho = @rate \times @mean/60 = @rho$ and
    $\pi(0) = 1 - \rho = @empty$. @counts
    So $G(0) = 1 - @p0 = @G0$ and $G(1) = 1 - p_0 - p_1 = @G1$. The cuts above 0 and 1 give

    $$\pi(1) = \frac{\pi(0) G(0)}{p_0} = \frac{@empty \times @G0}{@p0} = @one,$$

    $$\pi(2) = \frac{(\pi(0) + \pi(1)) G(1)}{p_0} = \frac{(@empty + @one) \times @G1}{@p0} = @two.$$

    @why these same fractions.
    """
    mean = story["means"][size]
    if not 0.35 < (rho := rate * mean / 60) < 0.95:
        return None
    low, high = rho / 2, 3 * rho / 2
    takes, counts, p0, p1 = {
        "fixed": (
            "exactly @mean minutes",
            r"The arrivals in a service are Poisson: $p_0 = e^{-@rho} = @p0$ and "
            r"$p_1 = @rho \times @p0 = @p1$.",
            math.exp(-rho),
            rho * math.exp(-rho),
        ),
        "stages": (
            "two independent exponential stages, each with mean @short minutes",
            r"A stage sees no arrival with probability $1/(1 + @low) = @quiet$, and one with "
            r"probability $@quiet \times (1 - @quiet)$. So $p_0 = @quiet^2 = @p0$ and, as either "
            r"stage may have the arrival, $p_1 = 2 \times @p0 \times (1 - @quiet) = @p1$.",
            (1 + low) ** -2,
            rho * (1 + low) ** -3,
        ),
        "mixed": (
            "either @short or @long minutes, with equal chances",
            r"The arrivals in a service are Poisson with mean @low or @high. Averaging, "
            r"$p_0 = (e^{-@low} + e^{-@high})/2 = @p0$ and "
            r"$p_1 = (@low e^{-@low} + @high e^{-@high})/2 = @p1$.",
            (math.exp(-low) + math.exp(-high)) / 2,
            (low * math.exp(-low) + high * math.exp(-high)) / 2,
        ),
    }[service]
    empty, tails = 1 - rho, (1 - p0, 1 - p0 - p1)
    one = empty * tails[0] / p0
    two = (empty + one) * tails[1] / p0
    slips = [
        ((empty * rho, empty * rho**2), "Those are the values for exponential service."),
        ((one, one * tails[1] / p0), "The chain can also cross the cut above 1 from state 0."),
        ((one / empty, two / empty), "You have started from π(0) = 1."),
    ]
    values = {"mean": mean, "short": mean / 2, "long": 3 * mean / 2, "takes": takes}
    values |= {"rho": rho, "low": low, "high": high, "quiet": 1 / (1 + low), "counts": counts}
    values |= {"p0": p0, "p1": p1, "G0": tails[0], "G1": tails[1]}
    return Number((one, two), slips), values | {"empty": empty, "one": one, "two": two}


@family(
    "room-for-the-queue",
    lesson=6,
    marks=3,
    story=_SERVERS,
    size=range(3),
    rate=_RATES,
    percent=[1, 2, 5, 10],
)
def _(story: dict[str, Any], size: int, rate: int, percent: int) -> Made:
    r"""@things reach @place as a Poisson process, @rate an hour, and are served singly in
    independent exponential times with mean @mean minutes. Any for whom there is no room wait
    outside. For how many, counting the one in service, must there be room, if the queue is to reach
    outside for less than @percent% of the time? Answer inf if the queue is unstable.
    --- fields
    the least number of places
    --- hint
    Check the load first. Room for $n$ is too little when *more* than $n$ are present.
    --- solution
    The load is $\rho = @rate \times @mean/60 = @rho$. @rest
    """
    mean, risk = story["means"][size], percent / 100
    if not 0.45 < (rho := rate * mean / 60) < 1.1:
        return None
    values = {"mean": mean, "rho": rho, "risk": risk}
    if rho >= 1:
        rest = "That is not below 1, so the queue is unstable and no room is enough: answer inf."
        slip = 0, "The formula needs a stationary distribution. Does this queue have one?"
        return Number(math.inf, [slip]), values | {"rest": rest}
    bound = math.log(risk) / math.log(rho)
    if abs(bound - round(bound)) < 0.05:
        return None
    room = math.floor(bound)
    rest = (
        r"More than $n$ are present for a share $\rho^{n+1}$ of the time. That is below @risk when "
        r"$n + 1$ exceeds $\ln(@risk)/\ln(@rho) = @bound$, so the least $n$ is @room."
    )
    slips = [
        (room + 1, "A room that is just full has nobody outside."),
        (room - 1, "Put that back in. Have you counted the one in service?"),
    ]
    return Number(room, slips), values | {"rest": rest, "bound": bound, "room": room}


_SERVICES = [
    {
        "takes": "the same fixed time",
        "reason": r"The arrivals in a service are Poisson with mean $\rho$",
        "quiet": r"e^{-\rho}",
    },
    {
        "takes": "two independent exponential stages with equal means",
        "reason": r"Each stage sees no arrival with probability $1/(1 + \rho/2)$",
        "quiet": r"(1 + \rho/2)^{-2}",
    },
    {
        "takes": "a time that is uniform between 0 and twice its mean",
        "reason": r"Here $\lambda S$ is uniform between 0 and $2\rho$",
        "quiet": r"(1 - e^{-2\rho})/(2\rho)",
    },
    {
        "takes": "either one or three units of time, with equal chances",
        "reason": r"Here $\lambda S$ is $\rho/2$ or $3\rho/2$",
        "quiet": r"(e^{-\rho/2} + e^{-3\rho/2})/2",
    },
]
_EVENTS = {
    "exactly one": r"(1 - \rho)(1/({0}) - 1)",
    "at most one": r"(1 - \rho)/({0})",
    "two or more": r"1 - (1 - \rho)/({0})",
}


@family(
    "lowest-cut-in-symbols",
    lesson=6,
    marks=4,
    story=_SERVERS,
    service=_SERVICES,
    observer=_OBSERVERS,
    event=list(_EVENTS),
)
def _(story: dict[str, Any], service: dict[str, str], observer: dict[str, str], event: str) -> Made:
    r"""@things reach @place as a Poisson process, and are served singly. Each service,
    independently, takes @takes. The load is $\rho \lt 1$. Count the @them present, including any
    in service. In the long run, what fraction @share @event? Answer in terms of $\rho$.
    --- fields
    the fraction, in terms of ρ
    --- hint
    Find $p_0 = E[e^{-\lambda S}]$, the chance of no arrival during a service. Then balance the cut
    between 0 and 1.
    --- solution
    @reason, so the chance of no arrival in a service is

    $$p_0 = E[e^{-\lambda S}] = @quiet.$$

    The cut above 0 gives $\pi(1) p_0 = \pi(0)(1 - p_0)$, and $\pi(0) = 1 - \rho$. So
    $\pi(0) + \pi(1) = (1 - \rho)/p_0$. @why the distribution $\pi$, and the fraction for @event is
    $@shown$, with $p_0$ as above.
    """
    form = _EVENTS[event]
    slips = [
        (other.format(service["quiet"]), f"That is the chance of {name}.")
        for name, other in _EVENTS.items()
        if name != event
    ]
    slips += [(form.format("1/(1 + rho)"), "That holds for exponential service only.")]
    shown = form.replace("({0})", "p_0")
    return Formula(form.format(service["quiet"]), {"rho": (0.05, 1)}, slips), {"shown": shown}
