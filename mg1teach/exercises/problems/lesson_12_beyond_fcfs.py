"""Practice for lesson 12: three disciplines by hand, their long-run means, and polling."""

import math
from collections.abc import Sequence
from typing import Any

from mg1teach.exercises.problems.service_times import KINDS, time_of
from mg1teach.marking import Formula, Made, Number, family

_RULES = {
    "FCFS": "the oldest first, and never interrupts one",
    "LCFS": "the newest first, but never interrupts one",
    "pre-emptive LCFS": (
        "each newcomer at once, and later resumes the newest unfinished one where it stopped"
    ),
}
_DESKS = [
    {"who": "A translator", "things": "texts", "unit": "hour"},
    {"who": "A technician", "things": "requests", "unit": "minute"},
    {"who": "A processor", "things": "tasks", "unit": "millisecond"},
]


def _spells(came: Sequence[int], needs: Sequence[int], rule: str) -> list[tuple[str, int, int]]:
    """Who is served from when to when, in a single busy period that starts at time 0."""
    left, spells = list(needs), list[tuple[str, int, int]]()
    now = 0
    while any(left):
        present = [job for job, time in enumerate(came) if time <= now and left[job]]
        job = present[0 if rule == "FCFS" else -1]
        newcomers = [time for time in came if time > now and rule == "pre-emptive LCFS"]
        end = min([now + left[job], *newcomers])
        spells.append(("abcd"[job], now, end))
        left[job] -= end - now
        now = end
    return spells


@family(
    "three-disciplines-by-hand",
    lesson=12,
    marks=3,
    story=_DESKS,
    rule=["LCFS", "pre-emptive LCFS"],
    came=[(0, 1, 2, 7), (0, 2, 3, 6), (0, 1, 4, 8), (0, 3, 4, 9)],
    needs=[(5, 3, 4, 2), (6, 2, 5, 3), (5, 6, 2, 4), (7, 4, 3, 1), (6, 5, 4, 2)],
)
def _(story: dict[str, Any], rule: str, came: tuple[int, ...], needs: tuple[int, ...]) -> Made:
    r"""@who starts with nothing to do, and gets just four @things, called a, b, c and d. They
    arrive at @{unit}s @times, and need @lengths @{unit}s of work. @who_again takes @order. Find the
    average of the four times from arrival to completion.
    --- fields
    the average, in @{unit}s
    --- hint
    Draw a time line. At each arrival and each completion, ask who is present and who is newest.
    --- solution
    This is @rule. The work goes to @story_line. So a, b, c and d are finished at @ends. Taking away
    the arrival times leaves an average of $(@stays)/4 = @answer$ @{unit}s.
    """

    def ends(order: str) -> list[int]:
        return [*dict(sorted((job, end) for job, _, end in _spells(came, needs, order))).values()]

    def listed(items: Sequence[Any]) -> str:
        return f"{', '.join(map(str, items[:-1]))} and {items[-1]}"

    if set(ends(rule)) & set(came):
        return None  # A tie would need a rule of its own.
    means = {order: (sum(ends(order)) - sum(came)) / 4 for order in _RULES}
    slips = [(means[order], f"That is for {order}.") for order in _RULES if order != rule]
    slips.append((sum(ends(rule)) / 4, "Each one's time runs from its own arrival."))
    spells = [f"{job} from {start} to {end}" for job, start, end in _spells(came, needs, rule)]
    return Number(means[rule], slips), {
        "times": listed(came),
        "lengths": listed(needs),
        "who_again": story["who"].replace("A ", "The "),
        "order": _RULES[rule],
        "story_line": listed(spells),
        "ends": listed(ends(rule)),
        "stays": " + ".join(str(end - time) for end, time in zip(ends(rule), came, strict=True)),
        "answer": means[rule],
    }


_PILES = [
    {"who": "Forms reach a clerk", "server": "She", "unit": "minutes", "per": "an hour"},
    {
        "who": "Calls for help reach a technician",
        "server": "He",
        "unit": "minutes",
        "per": "an hour",
    },
    {
        "who": "Images reach a scanner's processor",
        "server": "It",
        "unit": "seconds",
        "per": "a minute",
    },
]


@family(
    "newest-first-in-the-long-run",
    lesson=12,
    marks=3,
    story=_PILES,
    rate=[3, 6, 9, 12],
    mean=[3, 4, 6],
    kind=KINDS,
    wanted=["sojourn", "interrupted sojourn", "crowd", "spread"],
)
def _(story: dict[str, Any], rate: int, mean: int, kind: str, wanted: str) -> Made:
    r"""@who as a Poisson process, @rate @per. Each needs @words. @server takes @order. @given Find
    @what. @caution
    --- fields
    @what
    --- hint
    Is a service ever interrupted? Decide what this discipline shares with FCFS.
    --- solution
    In @unit, $\lambda = @rate/60 = @lam$ and $\rho = @lam \times @mean = @rho$. @rest
    """
    lam, time = rate / 60, time_of(kind, mean, story["unit"])
    rho = lam * mean
    wait, busy = lam * time.square / (2 * (1 - rho)), mean / (1 - rho)
    values = time._asdict() | {"lam": lam, "rho": rho, "wait": wait, "given": "", "caution": ""}
    values["order"] = _RULES["LCFS" if wanted in ("sojourn", "spread") else "pre-emptive LCFS"]
    what = "the mean time from arrival to completion, in @unit"
    if wanted.endswith("sojourn"):
        values["caution"] = "Answer inf if the queue is unstable."
    elif rho > 1:
        return None
    if rho > 1:
        answer, slips = math.inf, [(busy, "The formula needs a load below 1.")]
        rest = "No order of service does more work, so the queue is unstable and the mean infinite."
    elif wanted == "sojourn":
        answer, slips = wait + mean, [(wait, "That is the wait. Add the service.")]
        if kind != "exponential":
            slips.append((busy, "That would be right if newcomers interrupted."))
        rest = r"""Without interruptions the mean wait is that of FCFS. As
        $E[S^2] = @working$, it is $\frac{@lam \times @square}{2(1 - @rho)} = @wait$, and
        $E[T] = @wait + @mean = @answer$ @unit."""
    elif wanted == "interrupted sojourn":
        answer, slips = busy, [(busy - mean, "That is the wait. Add the service.")]
        if kind != "exponential":
            slips.append((wait + mean, "That would be right if nobody interrupted."))
        rest = """Under pre-emptive LCFS a sojourn is a busy period, so only the mean service
        matters: $E[T] = @mean/(1 - @rho) = @answer$ @unit."""
    elif wanted == "crowd":
        what, answer = "the share of time for which at least three are unfinished", rho**3
        slips = [((1 - rho) * answer, "That is for exactly three."), (rho**4, "Count three too.")]
        rest = r"""Under pre-emptive LCFS, $\pi(n) = (1 - \rho)\rho^n$ for any service
        distribution. The terms from $n = 3$ on add up to $\rho^3 = @rho^3 = @answer$."""
    else:
        third = lam * float(time.law.moment(3)) / (3 * (1 - rho))
        fcfs = float(f"{2 * wait**2 + third:.4g}")
        what = "the standard deviation of the wait, in @unit"
        answer = math.sqrt(fcfs / (1 - rho) - wait**2)
        values |= {"fcfs": fcfs, "lcfs": fcfs / (1 - rho)}
        values["given"] = (
            "If the oldest went first, the wait in @unit would have mean square @fcfs."
        )
        slips = [
            (math.sqrt(fcfs - wait**2), "That would be right if the oldest went first."),
            (math.sqrt((fcfs - wait**2) / (1 - rho)), "Scale the mean square, not the variance."),
        ]
        rest = r"""The mean wait is that of FCFS: as $E[S^2] = @working$, it is
        $\frac{@lam \times @square}{2(1 - @rho)} = @wait$. The mean square grows to
        $@fcfs/(1 - @rho) = @lcfs$. So the standard deviation is
        $\sqrt{@lcfs - @wait^2} = @answer$ @unit."""
    return Number(answer, slips), values | {
        "what": what,
        "rest": " ".join(rest.split()),
        "answer": answer,
    }


_ROUNDS = [
    {"server": "A base station", "queues": "sensors", "things": "packets"},
    {"server": "A warehouse robot", "queues": "packing benches", "things": "parcels"},
    {"server": "An inspector", "queues": "assembly lines", "things": "parts"},
]


@family(
    "polling-in-symbols",
    lesson=12,
    marks=4,
    story=_ROUNDS,
    count=[3, 4, 5, 6, 8],
    gated=[True, False],
    service=["fixed", "exponential"],
    wanted=["wait", "visit", "walk"],
)
def _(story: dict[str, Any], count: int, gated: bool, service: str, wanted: str) -> Made:
    r"""@server visits @count @queues in a fixed round, and takes a fixed time $r$ to move from each
    to the next. At each, @things appear as an independent Poisson process of rate $\lambda$.
    Dealing with one takes @time. A visit @visit. The system is stable. @ask
    --- fields
    @label
    --- hint
    The load counts all @count queues. For what share of a round is the server on the move?
    --- solution
    The load is $\rho = @count\lambda s$. @rest
    """
    power = 1 if service == "fixed" else 2
    sign, other = "+-" if gated else "-+"
    idle, residuals = f"(1 - {count} lambda s)", f"{power * count} lambda s^2"

    def formula(plus: str, squares: str = residuals, free: str = idle) -> str:
        walks = f"({count} {plus} {count} lambda s)"
        if wanted == "wait":
            return f"({squares} + r {walks})/(2 {free})"
        return f"(2 w {free} - {squares})/{walks}"

    right = formula(sign)
    slips = [
        (formula(other), "Does one who arrives during their own queue's visit go in that visit?"),
        (formula(sign, free="(1 - lambda s)"), "The load counts every queue."),
        (formula(sign, f"{(3 - power) * count} lambda s^2"), "Check E[S²] for this service."),
    ]
    rest = r"""Service is @discipline, and $E[S^2] = @square$. So

$$E[W] = \frac{@total\lambda s^2 + @{count}r(1 @sign \lambda s)}{2(1 - @count\lambda s)}.$$"""
    symbols: dict[str, Any] = {"lambda": (0.02, 0.9 / count), "s": (0.3, 1)}
    if wanted == "wait":
        ask = r"Find the mean wait before service, in terms of $\lambda$, $s$ and $r$."
        label, symbols["r"] = "E[W], in terms of λ, s and r", (0.1, 2)
    elif wanted == "walk":
        ask = r"Find the $r$ at which the mean wait is $w$, in terms of $\lambda$, $s$ and $w$."
        label, symbols["w"] = "r, in terms of λ, s and w", (10, 20)
        rest += r"""

Set that equal to $w$, and solve:

$$r = \frac{2w(1 - @count\lambda s) - @total\lambda s^2}{@count(1 @sign \lambda s)}.$$"""
    else:
        ask = r"How many @things does a visit deal with, on average? Use $\lambda$, $s$ and $r$."
        label, symbols["r"] = "the mean number, in terms of λ, s and r", (0.1, 2)
        right = f"{count} lambda r/{idle}"
        slips = [
            (f"{count} lambda r", "They also appear while the server is serving."),
            (f"{count**2} lambda r/{idle}", "That is for a whole round, not for one visit."),
            (f"{count} lambda r/(1 - lambda s)", "The load counts every queue."),
        ]
        rest = r"""Moving takes $@{count}r$ in each round, and is a share $1 - \rho$ of the time.
So a round averages $@{count}r/(1 - \rho)$. Gated or exhaustive, a queue's one visit in each round
must on average clear one round's arrivals there: $@count\lambda r/(1 - @count\lambda s)$."""
    symbols["rho"] = f"{count} lambda s"
    return Formula(right, symbols, slips), {
        "time": "a fixed time $s$" if power == 1 else "an exponential time with mean $s$",
        "visit": "clears only what was there when it began"
        if gated
        else "lasts until none is left there",
        "discipline": "gated" if gated else "exhaustive",
        "square": "s^2" if power == 1 else "2s^2",
        "total": power * count,
        "sign": sign,
        "ask": ask,
        "label": label,
        "rest": rest,
    }
