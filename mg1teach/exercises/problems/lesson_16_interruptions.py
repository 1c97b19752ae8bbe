"""Practice for lesson 16: a server who pauses, a machine that breaks down, and batches."""

import math
from fractions import Fraction
from typing import Any

from mg1teach.exercises.problems.service_times import KINDS, time_of
from mg1teach.marking import Formula, Made, Number, family

_PAUSERS = [
    {
        "who": "Returned books reach a library's back room",
        "server": "the librarian",
        "chore": "goes to tidy the shelves",
        "setup": "start up the scanner",
        "unit": "minutes",
        "per": "an hour",
    },
    {
        "who": "Samples reach a laboratory bench",
        "server": "the technician",
        "chore": "goes to wash glassware",
        "setup": "calibrate the analyser",
        "unit": "minutes",
        "per": "an hour",
    },
    {
        "who": "Queries reach a database",
        "server": "the server",
        "chore": "starts a round of housekeeping",
        "setup": "spin up its disks",
        "unit": "seconds",
        "per": "a minute",
    },
]


@family(
    "server-who-pauses",
    lesson=16,
    marks=4,
    story=_PAUSERS,
    rule=["vacations", "set-up", "threshold"],
    rate=[6, 9, 12, 15],
    mean=[2, 3],
    service=["fixed", "exponential"],
    kind=["fixed", "exponential", "uniform", "two values"],
    size=[4, 6, 8],
    wanted=["W", "L"],
)
def _(
    story: dict[str, Any],
    rule: str,
    rate: int,
    mean: int,
    service: str,
    kind: str,
    size: int,
    wanted: str,
) -> Made:
    r"""@who as a Poisson process, @rate @per, and are dealt with singly, in order. Each takes
    @job. Whenever none is left, @server @habit Find @what.
    --- fields
    @what
    --- hint
    The server stops only when the system is empty, so $E[W] = W_0 + E[D]$. What ends a pause?
    --- solution
    In @unit, $\lambda = @rate/60 = @lam$, $\rho = @rho$ and $E[S^2] = @job_square$. With no pauses
    the mean wait would be $W_0 = \frac{@lam \times @s2}{2(1 - @rho)} = @plain$. @step

    So $E[W] = @plain + @extra = @wait$ @unit. @last
    """
    lam, job, gone = (
        rate / 60,
        time_of(service, mean, story["unit"]),
        time_of(kind, size, story["unit"]),
    )
    rho, residual = lam * mean, gone.square / (2 * size)
    plain = lam * job.square / (2 * (1 - rho))
    if rule == "vacations":
        habit = """@chore. That takes @gone. It cannot be cut short, and is repeated
        independently until something is waiting at its end."""
        extra = residual
        step = r"""These are multiple vacations, with $E[V] = @size$ and $E[V^2] = @gone_square$. So
        $E[D] = @v2/(2 \times @size) = @extra$."""
        slip = (size / 2, "Arrivals tend to land in the long absences.")
        if kind == "fixed":
            slip = (size, "An arrival waits only for the rest of an absence.")
    elif rule == "set-up":
        habit = """rests. The next arrival ends the rest, but @server must then @setup before
        serving. That takes @gone."""
        extra = (size + lam * gone.square / 2) / (1 + lam * size)
        step = r"""This is a set-up, with $E[U] = @size$ and $E[U^2] = @gone_square$. So
        $E[D] = \frac{@size + @lam \times @v2/2}{1 + @lam \times @size} = @extra$."""
        slip = (size + lam * gone.square / 2, "Divide a pause's total delay by its arrivals.")
    else:
        habit = "@chore, but drops that and starts serving the moment that @size are waiting."
        extra = (size - 1) / (2 * lam)
        step = r"This is an $N$-policy, so $E[D] = (@size - 1)/(2 \times @lam) = @extra$."
        slip = (size / (2 * lam), "The last of those who collect waits for no gap at all.")
    what, scale, own, last = {
        "W": ("the mean wait before service, in @unit", 1, 0, ""),
        "L": (
            "the mean number present, counting any in service",
            lam,
            mean,
            "By Little's law, $L = @lam (@wait + @mean) = @answer$.",
        ),
    }[wanted]
    answer = scale * (plain + extra + own)
    slips = [
        (scale * (plain + delay + own), cause)
        for delay, cause in [slip, ((1 - rho) * extra, "The delay is handed down the line.")]
    ]
    texts = {"habit": habit, "step": step, "what": what, "last": last}
    return Number(answer, slips), {name: " ".join(text.split()) for name, text in texts.items()} | {
        "job": job.words,
        "job_square": job.working,
        "s2": job.square,
        "gone": gone.words,
        "gone_square": gone.working,
        "v2": gone.square,
        "lam": lam,
        "rho": rho,
        "plain": plain,
        "extra": extra,
        "wait": plain + extra,
        "answer": answer,
    }


_MACHINES = [
    {"who": "Orders reach a laser cutter", "one": "an order", "fault": "loses its focus"},
    {"who": "Print runs reach a press", "one": "a run", "fault": "jams"},
    {"who": "Designs reach an embroidery machine", "one": "a design", "fault": "snaps its thread"},
]


@family(
    "machine-with-breakdowns",
    lesson=16,
    marks=5,
    story=_MACHINES,
    rate=[3, 4.5, 6],
    mean=[6, 8, 12],
    kind=KINDS,
    uptime=[40, 50, 100],
    repair=[5, 10, 20],
    mending=["fixed", "exponential"],
    wanted=["W", "T"],
)
def _(
    story: dict[str, Any],
    rate: float,
    mean: int,
    kind: str,
    uptime: int,
    repair: int,
    mending: str,
    wanted: str,
) -> Made:
    r"""@who as a Poisson process, @rate an hour, and are done in turn. The work on each takes
    @job. Only while it works, the machine @fault at random, on average once in @uptime minutes of
    work. Putting that right takes @halt, and the work then resumes where it stopped. Find the mean
    time from the arrival of @one to @moment, in minutes. Answer inf if the queue is unstable.
    --- fields
    the mean time, in minutes
    --- hint
    Fold the repairs into an effective service time $C$, and check the load before you go on.
    --- solution
    Repairs stretch the work by a factor $1 + \alpha E[H] = 1 + @repair/@uptime = @stretch$. So
    $E[C] = @stretch \times @mean = @held$ minutes, and with $\lambda = @lam$ a minute the load is
    $@lam \times @held = @rho$. @rest
    """
    lam, job, halt = rate / 60, time_of(kind, mean), time_of(mending, repair)
    stretch = 1 + repair / uptime
    held = stretch * mean
    rho = lam * held
    if lam * mean >= 1 or 0.9 < rho < 1.01:
        return None
    square = stretch**2 * job.square + mean * halt.square / uptime
    wait, own = lam * square / (2 * (1 - rho)), held * (wanted == "T")
    values = {
        "job": job.words,
        "halt": halt.words,
        "moment": "the end of its work" if own else "the start of its work",
        "stretch": stretch,
        "held": held,
        "lam": lam,
        "rho": rho,
    }
    if rho > 1:
        sound = lam * job.square / (2 * (1 - lam * mean)) + mean * bool(own)
        slips = [(wait + own, "The formula needs a load below 1."), (sound, "Count the repairs.")]
        rest = "The repairs have made the queue unstable, so the mean is infinite."
        return Number(math.inf, slips), values | {"rest": rest}
    slips = [
        (
            wait * stretch**2 * job.square / square + own,
            "Repairs add to the variance, as well as stretching the job.",
        ),
        (wait + held - own, "Check whether its own time on the machine is to be counted."),
    ]
    rest = (
        f"Next, $E[S^2] = {job.working}$ and $E[H^2] = {halt.working}$. So\n\n"
        r"$$E[C^2] = @stretch^2 \times @s2 + \frac{@mean \times @h2}{@uptime} = @square,$$"
        "\n\n"
        r"and $E[W] = \frac{@lam \times @square}{2(1 - @rho)} = @wait$ minutes."
    )
    if own:
        slips.append((wait + mean, "It stays on the machine through its own repairs too."))
        rest += " Adding $E[C]$ gives $@wait + @held = @answer$ minutes."
    values |= {"s2": job.square, "h2": halt.square, "square": square, "wait": wait}
    return Number(wait + own, slips), values | {"rest": rest, "answer": wait + own}


_BATCHES = [
    {"batches": "Families reach a passport desk", "batch": "family", "items": "travellers"},
    {"batches": "Messages reach a radio link", "batch": "message", "items": "packets"},
    {"batches": "Racks reach a blood analyser", "batch": "rack", "items": "tubes"},
]


@family(
    "batch-wait-in-symbols",
    lesson=16,
    marks=4,
    story=_BATCHES,
    shape=["fixed", "uniform", "one or many"],
    size=[3, 4, 5, 7],
    service=["fixed", "exponential"],
)
def _(story: dict[str, Any], shape: str, size: int, service: str) -> Made:
    r"""@batches as a Poisson process. Each @batch has @sizes. The @items are dealt with singly, in
    order, and each takes @time. The server is busy for a share $\rho \lt 1$ of the time. Find the
    mean wait before service, averaged over the @items, in terms of $s$ and $\rho$.
    --- fields
    E[W], in terms of s and ρ
    --- hint
    Find the mean size of your own batch, and so how many of it are ahead of you.
    --- solution
    The size of a @batch has $E[K] = @mean$ and $E[K^2] = @square$. Your own averages
    $E[K^2]/E[K] = @yours$, and half of the others in it are ahead of you: $E[J] = @ahead$. Since
    $\lambda s = \rho$ and $E[S^2] = @moment$,

    $$E[W] = W_0 + \frac{E[J]\,s}{1 - \rho} = \left(@plain + @ahead\right)\frac{s}{1 - \rho}.$$
    """
    sizes, words = {
        "fixed": ([size], "exactly @size @items"),
        "uniform": (
            [*range(1, size + 1)],
            "from 1 to @size @items, each number being equally likely",
        ),
        "one or many": ([1, size], "either 1 or @size @items, with equal probability"),
    }[shape]
    mean, square = (Fraction(sum(k**power for k in sizes), len(sizes)) for power in (1, 2))
    ahead = (square / mean - 1) / 2
    time, moment, plain, shown = {
        "fixed": ("a fixed time $s$", "s^2", "rho/2", r"\frac{\rho}{2}"),
        "exponential": ("an exponential time with mean $s$", "2s^2", "rho", r"\rho"),
    }[service]

    def wait(companions: Fraction) -> str:
        return f"({plain} + {companions}) s/(1 - rho)"

    slips = [
        (f"({plain}) s/(1 - rho) + ({ahead}) s", "Waiting for companions also lengthens the line."),
        (wait(2 * ahead), "On average only half of your companions are ahead of you."),
    ]
    if shape != "fixed":
        slips.append((wait((mean - 1) / 2), "Your own batch is larger than the average batch."))
    return Formula(wait(ahead), {"rho": (0, 1), "s": (0.5, 3)}, slips), {
        "sizes": words,
        "time": time,
        "moment": moment,
        "plain": shown,
        "mean": mean,
        "square": square,
        "yours": square / mean,
        "ahead": ahead,
    }
