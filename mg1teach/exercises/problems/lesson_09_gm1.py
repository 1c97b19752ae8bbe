"""Practice for lesson 09: the root β of G/M/1, and what follows from it."""

import math
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_SERVERS = [
    {"things": "Patients", "them": "patients", "place": "a dentist", "means": [12, 15, 20]},
    {"things": "Castings", "them": "castings", "place": "an inspector", "means": [4, 5, 6]},
    {"things": "Vans", "them": "vans", "place": "a loading bay", "means": [8, 10, 12]},
]
_NOT_THE_LOAD = "You have used the load where β, the share of arrivals who wait, belongs."


@family(
    "gm1-given-beta",
    lesson=9,
    marks=2,
    story=_SERVERS,
    size=range(3),
    waiting=[25, 40, 55, 75],
    busy=[50, 60, 70],
    asked=["wait", "long", "number"],
)
def _(story: dict[str, Any], size: int, waiting: int, busy: int, asked: str) -> Made:
    r"""@things reach @place at independent gaps with one distribution. They are served singly, in
    order of arrival, in independent exponential times with mean @mean minutes. The server is busy
    @busy% of the time, and @waiting% of the @them have to wait. Find @wanted.
    --- fields
    @wanted
    --- hint
    This is G/M/1. One of the two percentages is $\beta$, and the other is $\rho$.
    --- solution
    The share who wait is $\beta = @beta$, the load is $\rho = @rho$, and $1/\mu$ is @mean minutes.
    @rest
    """
    mean, beta, rho = story["means"][size], waiting / 100, busy / 100
    # No gaps make fewer wait than fixed ones do.
    if math.exp(-(1 - beta) / rho) > beta:
        return None
    wanted, of, rest = {
        "wait": (
            "the mean wait before service, in minutes, over all the @them",
            lambda x: mean * x / (1 - x),
            r"So $E[W] = \beta/(\mu(1 - \beta)) = @mean \times @beta/(1 - @beta) = @answer$.",
        ),
        "long": (
            "the probability of waiting more than @twice minutes before service",
            lambda x: x * math.exp(-2 * (1 - x)),
            r"Here $\mu t = 2$, so $\Pr(W \gt t) = \beta e^{-\mu(1 - \beta)t} = "
            r"@beta e^{-2(1 - @beta)} = @answer$.",
        ),
        "number": (
            "the mean number present over time, counting any in service",
            lambda x: rho / (1 - x),
            r"The mean sojourn is $1/(\mu(1 - \beta))$, so by Little's law "
            r"$L = \rho/(1 - \beta) = @rho/(1 - @beta) = @answer$.",
        ),
    }[asked]
    answer = of(beta)
    slips = [(of(rho), _NOT_THE_LOAD)]
    if asked == "number":
        slips += [(beta / (1 - beta), "That is the mean number that an arrival finds.")]
    else:
        slips += [(answer / beta, "That counts only those who have to wait.")]
    values = {"mean": mean, "twice": 2 * mean, "beta": beta, "rho": rho, "answer": answer}
    return Number(answer, slips), values | {"wanted": wanted, "rest": rest}


@family(
    "gm1-two-stage-gaps",
    lesson=9,
    marks=5,
    story=_SERVERS,
    size=range(3),
    u=[0.25, 0.5, 1.0],
    v=[0.5, 1.0, 1.5, 2.0],
    sojourn=[True, False],
)
def _(story: dict[str, Any], size: int, u: float, v: float, sojourn: bool) -> Made:
    r"""@things reach @place at independent gaps. Each gap is the sum of two independent exponential
    times, with means @first and @second minutes. They are served singly, in independent
    exponential times with mean @mean minutes. Find the mean @wanted, in minutes. Answer inf if the
    queue is unstable.
    --- fields
    the mean @wanted, in minutes
    --- hint
    Check the load. Then solve $x = \tau^{\ast}(\mu(1 - x))$, a cubic of which you know one root.
    --- solution
    The load is $\rho = @mean/(@first + @second) = @rho$. @rest
    """
    mean, rho = story["means"][size], 1 / (u + v)
    values = {"mean": mean, "first": u * mean, "second": v * mean, "rho": rho}
    values["wanted"] = "time from arrival to departure" if sojourn else "wait before service"
    if rho >= 1:
        rest = "That is not below 1, so the queue is unstable: answer inf."
        slip = mean * sojourn, "Compare the mean gap with the mean service."
        return Number(math.inf, [slip]), values | {"rest": rest}
    a, b = u * v, u * v + u + v
    beta = (b - math.sqrt(b**2 - 4 * a)) / (2 * a)
    stay = mean / (1 - beta)
    answer, other = (stay, stay - mean) if sojourn else (stay - mean, stay)
    slips = [
        (other, "You are out by one service. Does the time asked for include it?"),
        (mean / (1 - rho) - mean * (not sojourn), "That is for Poisson arrivals."),
    ]
    rest = (
        r"The two stages' transforms multiply, so $\beta$ solves"
        "\n\n"
        r"$$x = \frac{1}{(1 + @u (1 - x))(1 + @v (1 - x))}.$$"
        "\n\n"
        r"Multiply out, and divide by $x - 1$, to get $@square - @b x + 1 = 0$. The root "
        r"below 1 is $\beta = @beta$. The mean sojourn is $1/(\mu(1 - \beta)) = @mean/(1 - @beta) "
        "= @stay$ minutes."
    ) + r" The mean wait is $\beta$ times that: $@beta \times @stay = @answer$." * (not sojourn)
    values |= {"square": "x^2" if a == 1 else f"{a:g} x^2", "b": b, "beta": beta}
    values |= {"stay": stay, "answer": answer, "rest": rest}
    return Number(answer, slips), values


@family(
    "booking-interval",
    lesson=9,
    marks=3,
    story=_SERVERS,
    size=range(3),
    level=range(4),
    by_share=[True, False],
)
def _(story: dict[str, Any], size: int, level: int, by_share: bool) -> Made:
    r"""@things are to reach @place at exactly equal intervals. They are served singly, in
    independent exponential times with mean @mean minutes. What is the shortest interval, in
    minutes, at which in the long run @target? If you round, keep to the safe side.
    --- fields
    the interval, in minutes
    --- hint
    The target fixes $\beta$. Put that into its equation, and solve for the interval instead.
    --- solution
    @start With a fixed gap $d$, the equation for $\beta$ is $\beta = e^{-\mu(1 - \beta)d}$. Take
    logarithms:

    $$d = \frac{\ln(1/\beta)}{\mu(1 - \beta)} = \frac{@mean \ln(1/@beta)}{1 - @beta} = @gap.$$

    A longer interval makes $\beta$ smaller, so round up.
    """
    mean, percent, wait = story["means"][size], (10, 20, 30, 40)[level], (2, 3, 5, 10)[level]
    if by_share:
        beta, target = percent / 100, "at most @percent% of the @them have to wait"
        start = r"The share who wait is $\beta$, so at the limit $\beta = @beta$."
    else:
        beta, target = wait / (wait + mean), "the mean wait before service is at most @wait minutes"
        start = (
            r"The mean wait is $\beta/(\mu(1 - \beta))$, so at the limit "
            r"$\beta = @wait/(@wait + @mean) = @beta$."
        )
    gap = -mean * math.log(beta) / (1 - beta)
    slips = [
        (mean / beta, "That is for Poisson arrivals, where β is the load."),
        (
            gap * (1 - beta),
            "That has each arrival wait only for the one before. There may be more.",
        ),
    ]
    values = {"mean": mean, "percent": percent, "wait": wait, "beta": beta, "gap": gap}
    return Number(gap, slips, safe="up"), values | {"target": target, "start": start}


_EVENTS = {
    "exactly": r"{busy}(1 - \beta)\beta^{{{below}}}",
    "at least": r"{busy}\beta^{{{below}}}",
    "fewer than": r"1 - {busy}\beta^{{{below}}}",
}


@family(
    "gm1-observers-in-symbols",
    lesson=9,
    marks=3,
    story=_SERVERS,
    observer=["of the time are there", "of arrivals find", "of departures leave behind"],
    event=list(_EVENTS),
    n=[3, 4, 5],
)
def _(story: dict[str, Any], observer: str, event: str, n: int) -> Made:
    r"""@things reach @place singly, at independent gaps with one distribution, and are served
    singly in independent exponential times. The load is $\rho \lt 1$, and a fraction $\beta$ of
    them have to wait. In the long run, what fraction @observer @event @n @them, counting any in
    service? Answer in terms of whichever you need of $\rho$ and $\beta$.
    --- fields
    the fraction, in terms of ρ and β
    --- hint
    Arrivals find a geometric distribution. Level crossing leads from it to the other observers.
    --- solution
    Arrivals find $j$ with probability $\pi_a(j) = (1 - \beta)\beta^j$, and so $j$ or more with
    probability $\beta^j$. @link So the fraction for @event @n is $@right$.
    """
    by_clock = _EVENTS[event].format(busy=r"\rho", below=n - 1)
    by_arrivals = _EVENTS[event].format(busy="", below=n)
    if "time" in observer:
        right, slip = by_clock, (by_arrivals, "That is what arrivals find, and PASTA may fail.")
        link = (
            r"Crossings of the cut below $j$ balance, so $\lambda\pi_a(j - 1) = \mu\pi(j)$, and "
            r"the share of time with $j \ge 1$ present is $\pi(j) = \rho\pi_a(j - 1)$."
        )
    else:
        right, slip = by_arrivals, (by_clock, "That is the share of time, and PASTA may fail.")
        link = "By level crossing, departures leave what arrivals find." * ("depart" in observer)
    slips = [slip, (by_arrivals.replace("beta", "rho"), _NOT_THE_LOAD)]
    return Formula(right, {"rho": (0.2, 0.6), "beta": (0.35, 0.9)}, slips), {
        "right": right,
        "link": link,
    }
