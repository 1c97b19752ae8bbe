"""Practice for lesson 07: residual life, Little's law, and the mean wait in two ways."""

import math
from typing import Any

from mg1teach.exercises.problems.service_times import KINDS, time_of
from mg1teach.marking import Formula, Made, Number, family

_COUNTERS = [
    {
        "who": "Customers reach a lone pharmacist",
        "job": "A prescription",
        "unit": "minutes",
        "per": "an hour",
    },
    {
        "who": "Vans reach a single loading bay",
        "job": "Loading one",
        "unit": "minutes",
        "per": "an hour",
    },
    {
        "who": "Documents reach an office printer",
        "job": "Printing one",
        "unit": "seconds",
        "per": "a minute",
    },
]


@family(
    "pk-mean-value",
    lesson=7,
    marks=2,
    story=_COUNTERS,
    kind=KINDS,
    rate=[3, 6, 9, 12],
    mean=[3, 4, 6, 8],
    wanted=["W", "T", "L"],
)
def _(story: dict[str, Any], kind: str, rate: int, mean: int, wanted: str) -> Made:
    r"""@who as a Poisson process, @rate @per, and are dealt with in order of arrival. @job takes
    @words. Find @what. Answer inf if the queue is unstable.
    --- fields
    @what
    --- hint
    Put the rate and the times in one unit, and check the load. Then find $E[S^2]$.
    --- solution
    In @unit, $\lambda = @rate/60 = @lam$ and $\rho = @lam \times @mean = @rho$. @rest
    """
    lam, time = rate / 60, time_of(kind, mean, story["unit"])
    if (rho := lam * mean) > 1.25:
        return None
    what, scale, extra, rest = {
        "W": ("the mean wait before service, in @unit", 1, 0, ""),
        "T": (
            "the mean time from arrival to departure, in @unit",
            1,
            mean,
            " Adding a service gives $@wait + @mean = @answer$ @unit.",
        ),
        "L": (
            "the mean number present, counting any in service",
            lam,
            mean,
            " By Little's law, $L = @lam (@wait + @mean) = @answer$.",
        ),
    }[wanted]
    wait = lam * time.square / (2 * (1 - rho))
    answer = scale * (wait + extra)
    values = time._asdict() | {"what": what, "lam": lam, "rho": rho, "wait": wait, "answer": answer}
    if rho >= 1:
        rest = "That is more than 1, so the queue is unstable and the mean is infinite."
        return Number(math.inf, [(answer, "The formula needs a load below 1.")]), values | {
            "rest": rest
        }
    slips = [(scale * (wait + mean - extra), "Check whether the service itself is to be counted.")]
    if kind != "fixed":
        slips += [
            (
                scale * (wait * mean**2 / time.square + extra),
                "You have used E[S]² where E[S²] belongs.",
            )
        ]
    first = "Next, $E[S^2] = @working$. So "
    first += r"$E[W] = \frac{@lam \times @square}{2(1 - @rho)} = @wait$ @unit."
    return Number(answer, slips), values | {"rest": first + rest}


_INTERVALS = [
    {"what": "The gaps between trams at a stop last", "end": "the next tram comes"},
    {
        "what": "A dentist's back-to-back visits last",
        "end": "the visit in progress ends",
    },
    {
        "what": "A radio station's back-to-back pieces last",
        "end": "the piece now playing ends",
    },
]


@family(
    "residual-of-two-lengths",
    lesson=7,
    marks=3,
    story=_INTERVALS,
    short=[4, 5, 6, 8],
    long=[12, 15, 20, 30],
    share=[0.1, 0.2, 0.25, 0.4],
    limit=[None, 3, 10],
)
def _(story: dict[str, Any], short: int, long: int, share: float, limit: int | None) -> Made:
    r"""@what @long minutes with probability @share, and otherwise @short minutes, independently.
    You turn up at a random moment. @ask
    --- fields
    @label
    --- hint
    Sketch the sawtooth. You are more likely to land in a long tooth than their numbers suggest.
    --- solution
    The mean length is $E[S] = @share \times @long + @other \times @short = @mean$. @rest
    """
    other = 1 - share
    mean, square = share * long + other * short, share * long**2 + other * short**2
    if limit is None:
        answer, label = square / (2 * mean), "the mean time, in minutes"
        ask = "Find the mean time until @end, in minutes."
        slips = [
            (mean / 2, "That is half of an ordinary one. You tend to land in a long one."),
            (2 * answer, "That is the whole of the one that you land in."),
        ]
        rest = r"""The mean square is $@share \times @long^2 + @other \times @short^2 = @square$, so
        $E[R] = @square/(2 \times @mean) = @answer$ minutes."""
    else:
        answer, label = (share * limit + other * min(short, limit)) / mean, "the probability"
        ask = "Find the probability that @end within @limit minutes."
        unweighted = share * limit / long + other * min(1, limit / short)
        slips = [
            (unweighted, "Weight each kind by the time that it covers, not by its number."),
            (1 - answer, "That is the chance that it takes longer."),
        ]
        rest = r"""The residual is at most @limit during the last @limit minutes of a long one, and
        for @part minutes of a short one. That is a share
        $(@share \times @limit + @other \times @part)/@mean = @answer$ of the time."""
    return Number(answer, slips), {
        "ask": ask,
        "label": label,
        "rest": " ".join(rest.split()),
        "part": min(short, limit or 0),
        "other": other,
        "mean": mean,
        "square": square,
        "answer": answer,
    }


_PLACES = [
    {"place": "A car park", "things": "cars", "per": "an hour", "unit": "hours"},
    {"place": "A boarding kennel", "things": "dogs", "per": "a day", "unit": "days"},
    {"place": "A marina", "things": "visiting boats", "per": "a day", "unit": "days"},
]


@family(
    "little-with-refusals",
    lesson=7,
    marks=2,
    story=_PLACES,
    rate=[10, 20, 30, 40],
    lost=[10, 20, 25],
    stay=[1.5, 2, 3, 4],
    wanted=["number", "stay", "rate"],
)
def _(story: dict[str, Any], rate: int, lost: int, stay: float, wanted: str) -> Made:
    r"""@place turns away @lost% of the @things that come to it. @ask
    --- fields
    @label
    --- hint
    Little's law counts only those who cross the boundary.
    --- solution
    Only a share @kept of them enter, so Little's law says that the mean number present is @kept
    times the rate at which they come, times the mean stay. The answer is $@sum = @answer$.
    """
    kept = 1 - lost / 100
    number = rate * kept * stay
    facts = {
        "rate": "They come at an average rate of @rate @per.",
        "stay": "Those let in stay for @stay @unit on average.",
        "number": "On average @number are present.",
    }
    label, answer, careless, sum_ = {
        "number": (
            "the mean number present",
            number,
            number / kept,
            r"@kept \times @rate \times @stay",
        ),
        "stay": (
            "the mean stay of those let in, in @unit",
            stay,
            stay * kept,
            r"@number/(@kept \times @rate)",
        ),
        "rate": (
            "how many come in @per, on average",
            rate,
            rate * kept,
            r"@number/(@kept \times @stay)",
        ),
    }[wanted]
    ask = " ".join(fact for name, fact in facts.items() if name != wanted) + " Find @label."
    slips = [(careless, "Those who come and those who enter have different rates.")]
    values = {"ask": ask, "label": label, "kept": kept, "number": number, "sum": sum_}
    return Number(float(answer), slips), values | {"answer": answer}


_SLOTS = [
    {"server": "A switch sends one packet", "slot": "slot", "things": "packets"},
    {"server": "A workshop ships one order", "slot": "day", "things": "orders"},
    {"server": "A lock passes one barge", "slot": "hour", "things": "barges"},
]


@family(
    "square-a-slotted-recursion",
    lesson=7,
    marks=5,
    story=_SLOTS,
    kind=["burst", "sources", "both"],
    size=[2, 3, 4, 5, 6],
)
def _(story: dict[str, Any], kind: str, size: int) -> Made:
    r"""@server in each @slot that starts with any waiting. Independently in each @slot, @arrivals.
    So the number present at the end of each @slot obeys $Y' = (Y - 1)^+ + A$. Taking $p$ small
    enough for stability, find the stationary mean of $Y$, in terms of $p$.
    --- fields
    E[Y], in terms of p
    --- hint
    Write $(Y - 1)^+ = Y - U$, where $U$ is 0 or 1. Take means, then square and take means again.
    --- solution
    Let $a = E[A]$ and $b = E[A^2]$, and let $U$ be 1 if $Y \gt 0$ and 0 otherwise. The mean of
    $Y' = Y - U + A$ gives $E[U] = a$. Squaring, with $U^2 = U$ and $YU = Y$, gives
    $0 = a + b - 2(1 - a)E[Y] - 2a^2$. Here $a = @a$ and $b = @b$, so

    $$E[Y] = a + \frac{b - a}{2(1 - a)} = @a + \frac{@excess}{2(1 - @a)}.$$
    """
    pairs = size * (size - 1)
    arrivals, a, excess = {
        "burst": (
            "@size @things arrive together with probability $p$, and otherwise none",
            f"{size}p",
            f"{pairs}p",
        ),
        "sources": (
            "each of @size independent sources adds one with probability $p$",
            f"{size}p",
            f"{pairs}p^2",
        ),
        "both": (
            "one arrives with probability $p$, or @size with probability $p$, or else none",
            f"{size + 1}p",
            f"{pairs}p",
        ),
    }[kind]
    line = f"{excess}/(2(1 - {a}))"
    slips = [
        (line, "That is the mean of (Y − 1)⁺. Add the new arrivals."),
        (f"({a} + {a} + {excess})/(2(1 - {a}))", "The square has three cross terms. One is −2UA."),
    ]
    values = {"arrivals": arrivals, "a": a, "b": f"{a} + {excess}", "excess": excess}
    return Formula(f"{a} + {line}", {"p": (0, 0.7 / (size + 1))}, slips), values
