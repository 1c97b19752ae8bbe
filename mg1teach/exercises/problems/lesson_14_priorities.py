"""Practice for lesson 14: the waits of classes, and the conservation law."""

import math
from typing import Any

from mg1teach.exercises.problems.service_times import KINDS, time_of
from mg1teach.marking import Formula, Made, Number, family

_SERVERS = [
    {"server": "A technician", "high": "alarms", "low": "routine faults"},
    {"server": "A translator", "high": "news flashes", "low": "press notices"},
    {"server": "A help-desk agent", "high": "members' messages", "low": "guests' messages"},
]


@family(
    "two-class-sojourn",
    lesson=14,
    marks=4,
    story=_SERVERS,
    kinds=list(zip(KINDS, KINDS[1:] + KINDS[:1], strict=True)),
    rates=[(3, 6), (6, 3), (6, 6), (9, 3)],
    means=[(2, 4), (3, 6), (4, 8), (2, 10)],
    interrupts=[False, True],
    top=[False, True],
)
def _(
    story: dict[str, Any],
    kinds: tuple[str, str],
    rates: tuple[int, int],
    means: tuple[int, int],
    interrupts: bool,
    top: bool,
) -> Made:
    r"""@server handles two independent Poisson streams. There are @rate1 @high an hour, and each
    takes @words1. There are @rate2 @low an hour, and each takes @words2. The @high have priority,
    @rule. Find the mean time from arrival to completion for the @who, in minutes. Answer inf if
    their queue is unstable.
    --- fields
    the mean sojourn, in minutes
    --- hint
    Find each class's load and its part of the sawtooth. Whose teeth can get in this class's way?
    --- solution
    In minutes, the loads are $@rate1 \times @mean1/60 = @rho1$ and
    $@rate2 \times @mean2/60 = @rho2$. The mean squares are $@working1$ and $@working2$. @rest
    """
    times = [time_of(kind, mean) for kind, mean in zip(kinds, means, strict=True)]
    rho1, rho2 = (rate * mean / 60 for rate, mean in zip(rates, means, strict=True))
    served = min(rates[1], 60 * (1 - rho1) / means[1])
    teeth = [rates[0] * times[0].square / 120, served * times[1].square / 120]
    above, through, own = (0, rho1, means[0]) if top else (rho1, rho1 + rho2, means[1])
    if math.isclose(rho1 + rho2, 1):
        return None

    def sojourn(breaks: bool) -> float:
        height = teeth[0] if breaks and top else sum(teeth)
        return height / ((1 - above) * (1 - through)) + own / (1 - above * breaks)

    values: dict[str, Any] = {"rho1": rho1, "rho2": rho2, "who": "@high" if top else "@low"}
    for k, rate, mean, time in zip("12", rates, means, times, strict=True):
        values |= {
            f"{name}{k}": x for name, x in {"rate": rate, "mean": mean, **time._asdict()}.items()
        }
    values["rule"] = (
        "and interrupt other work, which later resumes where it stopped"
        if interrupts
        else "but a job once begun is finished"
    )
    if through > 1:
        values["rest"] = "The loads add up to more than 1, so the lower class is starved."
        return Number(math.inf, [(sojourn(interrupts), "Check the total load first.")]), values
    if interrupts and top:
        rest = (
            r"The lower class is invisible, so $\bar r_1 = @rate1 \times @square1/120 = @height$."
        )
    else:
        rest = "The lower class is starved: only @served an hour are served. " * (served < rates[1])
        rest += r"So $\bar r = (@rate1 \times @square1 + @served \times @square2)/120 = @height$."
    rest += " The mean sojourn is $" + (
        "@height/(1 - @rho1)" if top else "@height/((1 - @rho1)(1 - @through))"
    )
    rest += " + @own" + "/(1 - @rho1)" * (interrupts and not top) + " = @answer$ minutes."
    answer = sojourn(interrupts)
    slips = [
        (sojourn(not interrupts), "Check whether a service can be interrupted."),
        (answer - own, "Count the job's own service too."),
    ]
    values |= {"height": teeth[0] if interrupts and top else sum(teeth), "served": served}
    return Number(answer, slips), values | {
        "rest": rest,
        "through": through,
        "own": own,
        "answer": answer,
    }


def _told(minutes: float) -> float:
    """Round to a tenth. A half goes up, however it falls in binary."""
    return round(minutes + 1e-9, 1)


@family(
    "conserved-weighted-wait",
    lesson=14,
    marks=3,
    story=_SERVERS,
    rates=[(3, 6), (6, 3), (6, 6), (9, 3)],
    means=[(2, 4), (3, 6), (4, 3), (2, 8)],
    part=[0.7, 0.8, 0.9],
    backwards=[False, True],
)
def _(
    story: dict[str, Any],
    rates: tuple[int, int],
    means: tuple[int, int],
    part: float,
    backwards: bool,
) -> Made:
    r"""@server handles two independent Poisson streams: @rate1 @high an hour, with a mean
    service of @mean1 minutes, and @rate2 @low an hour, with a mean of @mean2. A new rule picks the
    next job by its kind and its time in line. It never interrupts, and never rests while there is
    work. Under it, the @high wait @first minutes on average. @ask
    --- fields
    the mean wait, in minutes
    --- hint
    One weighted sum of the waits is the same under the new rule as in order of arrival.
    --- solution
    The loads are $@rate1 \times @mean1/60 = @rho1$ and $@rate2 \times @mean2/60 = @rho2$, which add
    up to $@rho$. By the conservation law, the mean of the waits weighted by the loads is the mean
    wait in order of arrival. So the answer is $@sum = @answer$ minutes.
    """
    rho1, rho2 = (rate * mean / 60 for rate, mean in zip(rates, means, strict=True))
    if (rho := rho1 + rho2) > 0.91 or part < (1 - rho) / (1 - rho1) + 0.1:
        return None  # No rule can favour a class more than strict priority does.
    plain = _told((rho1 * means[0] + rho2 * means[1]) / (1 - rho))
    first = round(part * plain, 1)
    second = (rho * plain - rho1 * first) / rho2
    if backwards:
        second = _told(second)
        answer = (rho1 * first + rho2 * second) / rho
        by_heads = (rates[0] * first + rates[1] * second) / sum(rates)
        ask = "The @low wait @second. What would the mean wait be in order of arrival, in minutes?"
        sum_ = r"(@rho1 \times @first + @rho2 \times @second)/@rho"
    else:
        answer, by_heads = second, (sum(rates) * plain - rates[0] * first) / rates[1]
        ask = (
            "In order of arrival the mean wait was @plain minutes. What is the mean wait of the "
            "@low now, in minutes?"
        )
        sum_ = r"(@rho \times @plain - @rho1 \times @first)/@rho2"
    return Number(answer, [(by_heads, "Weight the classes by their loads, not their numbers.")]), {
        "rate1": rates[0],
        "rate2": rates[1],
        "mean1": means[0],
        "mean2": means[1],
        "rho1": rho1,
        "rho2": rho2,
        "rho": rho,
        "plain": plain,
        "first": first,
        "second": second,
        "ask": ask,
        "sum": sum_,
        "answer": answer,
    }


@family(
    "cobham-in-symbols",
    lesson=14,
    marks=4,
    kind=KINDS[:4],
    mean=[2, 4, 6],
    shares=[(10, 30, 60), (20, 30, 50), (25, 25, 50), (10, 50, 40)],
    rank=[1, 2, 3],
)
def _(kind: str, mean: int, shares: tuple[int, int, int], rank: int) -> Made:
    r"""Samples reach an analyser as a Poisson process of rate $\lambda$ a minute, slowly enough
    for stability. Independently, @gold% are of class 1, @silver% of class 2 and the rest of
    class 3. Every test takes @words. Class 1 goes before 2, and 2 before 3, but no test is
    interrupted. Find the mean wait of class @rank before its test, in minutes, in terms of
    $\lambda$.
    --- fields
    the mean wait, in terms of λ
    --- hint
    All three classes make teeth. Find the load above this class, without it and with it.
    --- solution
    Here $E[S^2] = @working$, so $\bar r = @square \lambda/2$. The load of the higher classes is
    $@above$, and with class @rank itself it is $@through \lambda$. By Cobham's formula,

    $$E[W_@rank] = \frac{@square \lambda}{2 @factor (1 - @through \lambda)}.$$
    """
    time = time_of(kind, mean)
    above, through = (mean * sum(shares[:k]) / 100 for k in (rank - 1, rank))
    height, factors = f"({time.square / 2} lambda)", f"((1 - {above} lambda)(1 - {through} lambda))"
    slips = [(f"{height}/(1 - {mean} lambda)", "That is the wait in order of arrival.")]
    if rank < 3:
        slips += [(f"{through / mean} {height}/{factors}", "Lower classes make teeth too.")]
    if rank == 2:
        slips += [(f"{height}/(1 - {through} lambda)", "Class 1 also cuts in while you wait.")]
    return Formula(f"{height}/{factors}", {"lambda": (0, 0.9 / mean)}, slips), time._asdict() | {
        "gold": shares[0],
        "silver": shares[1],
        "through": through,
        "above": rf"{above:g} \lambda" if above else "0",
        "factor": "(1 - @above)" * (rank > 1),
    }
