"""Practice for lesson 15: schedules by hand, processor sharing, and shortest job first."""

import math
from fractions import Fraction
from itertools import permutations
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_RULES = {
    "FCFS": "serves them in order of arrival",
    "SJF": "starts the smallest waiting job whenever it is free, and never interrupts",
    "SRPT": "always works on the job with the least work left, interrupting if need be",
}


def _turns(arrivals: tuple[int, ...], sizes: tuple[int, ...], rule: str) -> list[int]:
    """The job that is served in each second. Ties go to the earlier arrival."""
    left, turns = list(sizes), list[int]()
    for now in range(sum(sizes)):
        present = [job for job, came in enumerate(arrivals) if came <= now and left[job]]
        if rule != "SRPT" and turns and left[turns[-1]]:
            present = turns[-1:]
        turns.append(present[0] if rule == "FCFS" else min(present, key=left.__getitem__))
        left[turns[-1]] -= 1
    return turns


@family(
    "schedule-four-jobs",
    lesson=15,
    marks=3,
    arrivals=[(0, 1, 2, 4), (0, 2, 3, 5), (0, 1, 3, 4)],
    first=[6, 7, 9],
    others=[*permutations((1, 3, 5)), (4, 2, 1), (8, 2, 4)],
    rule=["SJF", "SRPT"],
)
def _(arrivals: tuple[int, ...], first: int, others: tuple[int, ...], rule: str) -> Made:
    r"""Four jobs, of sizes @sizes seconds, reach an idle processor at times @times. It @how. Ties
    go to the earlier arrival. Find the sum of their four times from arrival to completion, in
    seconds.
    --- fields
    the sum, in seconds
    --- hint
    At each arrival and departure, write down the work that every job has left.
    --- solution
    Number the jobs in order of arrival. Second by second, the processor serves @turns. So the jobs
    leave at times @leave, and the sum is $@terms = @total$.
    """
    sizes = (first, *others)
    turns = {name: _turns(arrivals, sizes, name) for name in _RULES}
    leave = {
        name: [len(jobs) - jobs[::-1].index(job) for job in range(4)]
        for name, jobs in turns.items()
    }
    totals = {name: sum(times) - sum(arrivals) for name, times in leave.items()}
    slips = [
        (totals[name], f"That is for a processor that {how}.")
        for name, how in _RULES.items()
        if name != rule
    ]
    slips += [(sum(leave[rule]), "Those are the departure times. Subtract the arrival times.")]
    lists = {
        "sizes": sizes,
        "times": arrivals,
        "leave": leave[rule],
        "turns": [job + 1 for job in turns[rule]],
    }
    terms = " + ".join(f"({end} - {came})" for end, came in zip(leave[rule], arrivals, strict=True))
    values = {name: ", ".join(map(str, numbers)) for name, numbers in lists.items()}
    return Number(totals[rule], slips), values | {
        "how": _RULES[rule],
        "terms": terms,
        "total": totals[rule],
    }


_SHARED = [
    {"server": "A link", "jobs": "downloads", "one": "download", "work": "megabits"},
    {"server": "A graphics card", "jobs": "clips", "one": "clip", "work": "frames"},
    {"server": "A database", "jobs": "searches", "one": "search", "work": "pages"},
]


@family(
    "shared-server-means",
    lesson=15,
    marks=2,
    story=_SHARED,
    speed=[50, 100, 200],
    rate=[2, 3, 4],
    mean=[15, 20, 30, 40],
    spread=[2, 3],
    size=[None, 10, 80, 200],
)
def _(
    story: dict[str, Any], speed: int, rate: int, mean: int, spread: int, size: int | None
) -> Made:
    r"""@server gets through @speed @work a second, divided equally among the @jobs in progress.
    These begin as a Poisson process, @rate a second. Their sizes have mean @mean @work and standard
    deviation @deviation. Find @what. Answer inf if the queue is unstable.
    --- fields
    @what
    --- hint
    Turn sizes into seconds on an empty server, and find the load. Is every figure needed?
    --- solution
    This is processor sharing, so only the load matters: $\rho = @rate \times @mean/@speed = @rho$.
    @rest
    """
    if (rho := rate * mean / speed) == 1 or rho > 1.25:
        return None
    alone = size / speed if size else rho
    answer = alone / (1 - rho)
    what = (
        "the mean time taken by a @one of @size @work, in seconds"
        if size
        else "the mean number in progress"
    )
    values = {"what": what, "rho": rho, "deviation": spread * mean, "answer": answer}
    if rho > 1:
        rest = "That is more than 1, so the queue is unstable and the mean is infinite."
        return Number(math.inf, [(answer, "The formula needs a load below 1.")]), values | {
            "rest": rest
        }
    wait = rho / (1 - rho) * (1 + spread**2) / 2 * mean / speed
    slips = [
        (alone + wait * (1 if size else rate), "That is for service in order of arrival."),
        (alone, "That allows for no slowing by the others."),
    ]
    rest = "Every job is slowed alike, so this takes $(@size/@speed)/(1 - @rho) = @answer$ seconds."
    return Number(answer, slips), values | {
        "rest": rest if size else "So $L = @rho/(1 - @rho) = @answer$."
    }


@family(
    "sjf-wait-by-size",
    lesson=15,
    marks=4,
    job=["Scanning a file", "Cutting a pattern", "Engraving a plate"],
    low=[0, 1, 2],
    high=[4, 6, 8, 10],
    rate=[6, 10, 12],
)
def _(job: str, low: int, high: int, rate: int) -> Made:
    r"""Jobs reach one machine as a Poisson process, @rate an hour. @job takes a time that is
    uniform between @low and @high minutes, and is known in advance. On finishing a job, the machine
    starts the shortest that is waiting. A job needs $x$ minutes, where $@low \le x \le @high$. Find
    its mean wait before service, in minutes and in terms of $x$.
    --- fields
    the mean wait, in terms of x
    --- hint
    Every job makes a tooth. Only the load of the jobs shorter than $x$ is ahead of you.
    --- solution
    Here $\lambda = @lam$ a minute, and
    $E[S^2] = \int_{@low}^{@high} t^2\,dt/@width = @square$. So
    $\bar r = \lambda E[S^2]/2 = @height$. The load of the jobs up to size $x$ is

    $$\rho(x) = \lambda \int_{@low}^x \frac{t\,dt}{@width} = @slope @span,$$

    and the mean wait is $@height \big/ \left(1 - @slope @span\right)^2$.
    """
    lam, square = Fraction(rate, 60), Fraction(low**2 + low * high + high**2, 3)
    if lam * (low + high) / 2 >= 1:
        return None
    height, slope = lam * square / 2, lam / (2 * (high - low))
    spare = f"(1 - ({slope})(x^2 - {low**2}))"
    slips = [
        (
            f"({height})/{spare}",
            "Shorter jobs delay you twice: those you find, and those who cut in.",
        ),
        (
            f"({height})/{spare}^2 + x",
            "That is the sojourn. The wait ends when the service begins.",
        ),
    ]
    values = {"lam": lam, "square": square, "height": height, "slope": slope, "width": high - low}
    span = f"(x^2 - {low**2})" if low else "x^2"
    return Formula(f"({height})/{spare}^2", {"x": (low, high)}, slips), values | {"span": span}
