"""Practice for lesson 01: the load and c², Lindley's recursion, and Poisson arrivals in symbols."""

from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_COUNTERS = [
    {"who": "Customers reach a bank clerk", "unit": "minutes", "per": "an hour"},
    {"who": "Patients reach a pharmacist", "unit": "minutes", "per": "an hour"},
    {"who": "Queries reach a database", "unit": "seconds", "per": "a minute"},
]
_TWO_KINDS = {
    "fixed": "takes exactly @short @unit with probability @common, and otherwise exactly @long",
    "exponential": "is exponential, with mean @short @unit for a share @common of the jobs and "
    "mean @long for the rest",
}


@family(
    "load-and-variability",
    lesson=1,
    marks=2,
    story=_COUNTERS,
    kind=list(_TWO_KINDS),
    rate=[6, 9, 10, 12, 15],
    short=[1, 2, 3],
    long=[6, 8, 10, 12],
    rare=[0.1, 0.2, 0.25],
)
def _(story: dict[str, Any], kind: str, rate: int, short: int, long: int, rare: float) -> Made:
    r"""@who at a rate of @rate @per. Each service @service. Find the traffic intensity $\rho$, and
    then the squared coefficient of variation $c^2$ of a service.
    --- fields
    ρ
    c²
    --- hint
    Average the means of the two kinds to get $E[S]$, and their mean squares to get $E[S^2]$.
    --- solution
    The mean is $E[S] = @common \times @short + @rare \times @long = @mean$ @unit. With the rate
    on the same clock, $\rho = @rate/60 \times @mean = @load$.

    @why So $E[S^2] = @common \times @low + @rare \times @high = @square$, and

    $$c^2 = \frac{E[S^2]}{E[S]^2} - 1 = \frac{@square}{@mean^2} - 1 = @scv.$$
    """
    factor, common = 1 + (kind == "exponential"), 1 - rare
    mean = common * short + rare * long
    low, high = factor * short**2, factor * long**2
    square = common * low + rare * high
    load, scv = rate / 60 * mean, square / mean**2 - 1
    if load >= 1:
        return None
    slips = [
        ((60 * load, scv), "The rate and the mean are on different clocks."),
        ((load, scv + 1), "ρ is right. In c² you have E[S²] where Var S belongs."),
        ((load, scv * mean), "ρ is right. For c², divide by the mean squared."),
        ((load, factor - 1.0), "That is c² within one kind of job. The kind is random too."),
    ]
    times = "twice the square of its mean" if factor == 2 else "the square of its length"
    return Number((load, scv), slips), {
        "service": _TWO_KINDS[kind],
        "why": f"The mean square of each kind is {times}.",
        **{"common": common, "mean": mean, "low": low, "high": high},
        **{"square": square, "load": load, "scv": scv},
    }


_DESKS = [
    {"people": "drivers", "place": "a petrol station with one pump"},
    {"people": "travellers", "place": "a ticket desk with one clerk"},
    {"people": "students", "place": "a help desk with one adviser"},
]


@family(
    "waits-by-hand",
    lesson=1,
    marks=3,
    story=_DESKS,
    wanted=["wait", "response time"],
    gaps=[(2, 9, 1, 3), (10, 2, 3, 1), (1, 2, 14, 2), (3, 12, 2, 2), (9, 1, 4, 3), (2, 3, 13, 1)],
    services=[(4, 3, 6, 5, 2), (5, 4, 3, 7, 4), (3, 6, 4, 4, 5), (6, 2, 5, 6, 3)],
)
def _(story: dict[str, Any], wanted: str, gaps: tuple[int, ...], services: tuple[int, ...]) -> Made:
    r"""Five @people come to @place, which is empty at first. They arrive at @clock, and need
    @needs minutes. They are served in order of arrival. Find the @wanted of the last one,
    in minutes.
    --- fields
    the @wanted, in minutes
    --- hint
    Turn the clock times into gaps. Each customer waits for what is left of the stay of the one
    before, or not at all.
    --- solution
    The first does not wait. Lindley's recursion is $W_{n+1} = \max(W_n + S_n - \tau_n, 0)$, where
    $\tau_n$ is the gap to the next arrival:

    @lines

    @ending
    """
    wait, lines = 0, []
    for n, (service, gap) in enumerate(zip(services, gaps, strict=False), start=2):
        left = wait + service - gap
        lost = ", and spare time is lost, so" if left < 0 else ", so"
        lines.append(f"- ${wait} + {service} - {gap} = {left}${lost} $W_{n} = {max(left, 0)}$.")
        wait = max(left, 0)
    own = services[-1] * (wanted != "wait")
    slips = [
        (sum(services[:-1]) - sum(gaps) + own, "That saves up the server's spare time."),
        (wait + services[-1] - own, "The response time includes the service. The wait does not."),
    ]
    ending = f"The response time adds the service: ${wait} + {own} = {wait + own}$ minutes."
    return Number(wait + own, slips), {
        "clock": _listed([f"9:{sum(gaps[:n]):02}" for n in range(5)]),
        "needs": _listed(list(map(str, services))),
        "lines": "\n".join(lines),
        "ending": ending if own else "That is the last one's wait, in minutes.",
    }


def _listed(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}"


@family(
    "poisson-events-in-symbols",
    lesson=1,
    marks=3,
    stream=["Calls reach a switchboard", "Lorries reach a depot", "Requests reach a web server"],
    shape=["apart", "nested", "after a lull"],
    early=[1, 2],
    late=[1, 2, 3],
    span=[2, 3],
)
def _(stream: str, shape: str, early: int, late: int, span: int) -> Made:
    r"""@stream as a Poisson process of rate $\lambda$. @event Answer in terms of $\lambda$ and $t$.
    --- fields
    the probability, in terms of λ and t
    --- hint
    Restate the event in terms of intervals that do not overlap. Their counts are independent.
    --- solution
    @why A count with mean $m$ equals $k$ with probability $e^{-m} m^k/k!$, so the answer is

    $$@working.$$
    """

    def mass(count: int, length: int) -> str:
        return f"(exp(-{length} lambda t) ({length} lambda t)^{count}/{count}!)"

    def shown(count: int, length: int) -> str:
        mean = rf"{length if length > 1 else ''}\lambda t"
        return rf"e^{{-{mean}}}\,\frac{{({mean})^{count}}}{{{count}!}}"

    right = f"{mass(early, 1)} {mass(late, span)}"
    working = rf"{shown(early, 1)} \times {shown(late, span)}"
    why = "The intervals $(0, t]$ and $(t, @{end}t]$ must hold @early and @late, independently."
    event = "Find the probability of exactly @early in the interval $(0, t]$ and exactly "
    if shape == "apart":
        event += "@late in $(t, @{end}t]$."
        slip = f"{mass(early, 1)} {mass(late, span + 1)}", "How long is the second interval?"
    elif shape == "nested":
        event += "@total in $(0, @{end}t]$."
        slip = f"{mass(early, 1)} {mass(early + late, span + 1)}", "The two intervals overlap."
    else:
        event = "Given that none came in $(0, t]$, find the chance of exactly @late by time "
        event += "$@{end}t$."
        why = "The lull tells us nothing about $(t, @{end}t]$, which must hold all @late."
        right, working = mass(late, span), shown(late, span)
        slip = f"exp(-lambda t) {right}", "The lull is given, so its chance is not a factor."
    values = {"event": event, "why": why, "working": working}
    checker = Formula(right, {"lambda": (0.2, 1.5), "t": (0.2, 1.5)}, [slip])
    return checker, values | {"end": span + 1, "total": early + late}
