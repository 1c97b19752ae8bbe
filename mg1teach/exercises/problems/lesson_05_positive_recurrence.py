"""Practice for lesson 05: mean busy periods, the stretch factor and busy cycles."""

import math
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_SERVERS = [
    {"things": "Prescriptions", "place": "a pharmacist", "means": [3, 4, 5]},
    {"things": "Enquiries", "place": "a librarian", "means": [4, 5, 6]},
    {"things": "Keys to be cut", "place": "a locksmith", "means": [2, 3, 4.5]},
]
_RATES = [6, 8, 9, 10, 12, 15]
_SPREADS = [
    "exactly @mean minutes",
    "an exponential time with mean @mean minutes",
    "@mean minutes on average, with a standard deviation of 2 minutes",
]
_UNSTABLE = "That is not below 1, so the queue is unstable and the mean is infinite: answer inf."


@family(
    "mean-busy-period",
    lesson=5,
    marks=2,
    story=_SERVERS,
    size=range(3),
    rate=_RATES,
    takes=_SPREADS,
    minutes=[True, False],
)
def _(story: dict[str, Any], size: int, rate: int, takes: str, minutes: bool) -> Made:
    r"""@things reach @place as a Poisson process, @rate an hour. They are dealt with singly, and
    each independently takes @takes. Find @wanted. Answer inf if the queue is unstable.
    --- fields
    @wanted
    --- hint
    Find the load. Each generation of a busy period is on average $\rho$ times the one before.
    --- solution
    The load is $\rho = @rate \times @mean/60 = @rho$. @rest
    """
    mean = story["means"][size]
    rho, unit = rate * mean / 60, mean if minutes else 1
    wanted = "length of a busy period, in minutes" if minutes else "number served in a busy period"
    values = {"mean": mean, "rho": rho, "wanted": f"the mean {wanted}"}
    if rho >= 1:
        slip = unit / (1 - rho) if rho > 1 else 0, "The geometric series converges only for ρ < 1."
        return Number(math.inf, [slip]), values | {"rest": _UNSTABLE}
    answer = unit / (1 - rho)
    slips = [
        (answer - unit, "Count the service that starts the busy period too."),
        (unit / rho, "You have divided by ρ where 1 − ρ belongs."),
        (unit * (1 + rho), "That stops at the first generation of arrivals."),
    ]
    rest = "Adding up the generations, for any service distribution, " + (
        r"$E[B] = E[S]/(1 - \rho) = @mean/(1 - @rho) = @answer$ minutes."
        if minutes
        else r"$E[N] = 1/(1 - \rho) = 1/(1 - @rho) = @answer$."
    )
    return Number(answer, slips), values | {"rest": rest, "answer": answer}


@family(
    "stretched-backlog",
    lesson=5,
    marks=3,
    story=_SERVERS,
    size=range(3),
    rate=_RATES,
    takes=_SPREADS,
    waiting=[2, 3, 5],
    delay=[5, 10, 15],
)
def _(story: dict[str, Any], size: int, rate: int, takes: str, waiting: int, delay: int) -> Made:
    r"""@things reach @place as a Poisson process, @rate an hour. They are dealt with singly, and
    each independently takes @takes. At nine o'clock @waiting are waiting, but work cannot begin for
    another @delay minutes, during which more may come. On average, how many minutes after nine is
    there first nothing left to do? Answer inf if the queue is unstable.
    --- fields
    the mean time, in minutes
    --- hint
    Treat the delay as one more piece of work. Whatever arrives during any piece founds a family.
    --- solution
    The load is $\rho = @rate \times @mean/60 = @rho$. @rest
    """
    mean = story["means"][size]
    rho, work = rate * mean / 60, delay + waiting * mean
    values = {"mean": mean, "rho": rho, "work": work}
    slips = [(work, "That clears what was there at nine. More arrives meanwhile.")]
    if rho >= 1:
        return Number(math.inf, slips), values | {"rest": _UNSTABLE}
    answer = work / (1 - rho)
    slips += [
        (delay + (work - delay) / (1 - rho), "Work arrives during the delay too."),
        (work * (1 + rho), "More arrives while the newcomers are served, and so on."),
    ]
    rest = (
        r"The delay and the backlog take $@delay + @waiting \times @mean = @work$ minutes on "
        r"average. Later arrivals stretch every minute by $1/(1 - \rho)$, which makes "
        r"$@work/(1 - @rho) = @answer$ minutes."
    )
    return Number(answer, slips), values | {"rest": rest, "answer": answer}


@family(
    "busy-cycles-observed",
    lesson=5,
    marks=4,
    story=_SERVERS,
    idle=[4, 5, 6, 10, 12],
    busy=[8, 15, 18, 20, 30],
    asked=["service", "served", "rests"],
)
def _(story: dict[str, Any], idle: int, busy: int, asked: str) -> Made:
    r"""@things reach @place as a Poisson process, and are dealt with singly, in independent times
    with one distribution. A long record shows that idle periods last @idle minutes on average, and
    busy periods @busy minutes. Find the load, and then @wanted.
    --- fields
    the load
    @wanted
    --- hint
    The load is the share of a busy cycle that is busy. What ends an idle period?
    --- solution
    A busy cycle lasts $@idle + @busy = @cycle$ minutes on average. By renewal–reward, the share of
    time busy is $\rho = @busy/@cycle = @rho$. @rest
    """
    cycle = idle + busy
    rho = busy / cycle
    wanted, answer, rest, slip = {
        "service": (
            "the mean service time, in minutes",
            rho * idle,
            r"An idle period is the wait for an arrival, so $1/\lambda$ is @idle minutes, and "
            r"$E[S] = \rho/\lambda = @rho \times @idle = @answer$ minutes.",
            (rho * busy, "A busy period is a service divided by 1 − ρ."),
        ),
        "served": (
            "the mean number served in a busy period",
            cycle / idle,
            r"So $E[N] = 1/(1 - \rho) = @cycle/@idle = @answer$.",
            (busy / idle, "That counts the arrivals during a busy period. Add the founder."),
        ),
        "rests": (
            "the long-run number of idle periods in an hour",
            60 / cycle,
            r"Each cycle has one idle period, so there are $60/@cycle = @answer$ in an hour.",
            (60 / idle, "That is the arrival rate. Only some arrivals end an idle period."),
        ),
    }[asked]
    slips = [
        ((rho, slip[0]), slip[1]),
        ((1 - rho, answer), "The first is the share of time that is idle."),
    ]
    values = {"cycle": cycle, "rho": rho, "wanted": wanted, "rest": rest, "answer": answer}
    return Number((rho, answer), slips), values


_TWISTS = [
    {
        "twist": "With probability $q$ it must be done a second time at once, which takes as long "
        "again on average and always succeeds.",
        "why": "A service is one attempt, or with probability $q$ two.",
        "rate": r"\lambda",
        "service": "m(1 + q)",
    },
    {
        "twist": "Every attempt fails with probability $q$, and is then followed at once by "
        "another like it, until one succeeds.",
        "why": "The number of attempts in a service is geometric, with mean $1/(1 - q)$.",
        "rate": r"\lambda",
        "service": "m/(1 - q)",
    },
    {
        "twist": "But each arrival, independently with probability $q$, is sent elsewhere at once "
        "and never joins the queue.",
        "why": "Those that join form a thinned Poisson process.",
        "rate": r"\lambda(1 - q)",
        "service": "m",
    },
    {
        "twist": "With probability $q$ a form must then be filled in, which keeps the server for a "
        "further $m/2$ on average.",
        "why": "A service includes the form, when there is one.",
        "rate": r"\lambda",
        "service": "m(1 + q/2)",
    },
]
_MEANS = {
    "the mean number of arrivals that one busy period deals with": (
        "1/(1 - ({rate})({service}))",
        r"\frac{1}{1 - \rho}",
    ),
    "the mean length of a busy period": (
        "({service})/(1 - ({rate})({service}))",
        r"\frac{E[S]}{1 - \rho}",
    ),
    "the mean length of a busy cycle, which is an idle period and a busy one": (
        "1/(({rate})(1 - ({rate})({service})))",
        r"\frac{1}{a} + \frac{E[S]}{1 - \rho} = \frac{1}{a(1 - \rho)}",
    ),
}


@family(
    "busy-period-in-symbols", lesson=5, marks=4, story=_SERVERS, case=_TWISTS, wanted=list(_MEANS)
)
def _(story: dict[str, Any], case: dict[str, str], wanted: str) -> Made:
    r"""@things reach @place as a Poisson process of rate $\lambda$, and are dealt with singly.
    Dealing with one takes a time with mean $m$. @twist All times and choices are independent, and
    the queue is stable. Find @wanted, in terms of $\lambda$, $m$ and $q$.
    --- fields
    the mean, in terms of λ, m and q
    --- hint
    Make it an ordinary M/G/1 queue. At what rate do customers join, and what is one whole service?
    --- solution
    @why So this is M/G/1 with mean service $E[S] = @service$, which customers join at the rate
    $@rate$. Call that rate $a$. The load is $\rho = a E[S]$, and the mean that we want is

    $$@shown.$$
    """
    form, shown = _MEANS[wanted]
    slips = [(form.format(rate="lambda", service="m"), "That takes no account of q.")]
    slips += [
        (other.format(**case), f"That is {name}.")
        for name, (other, _) in _MEANS.items()
        if name != wanted
    ]
    symbols = {"lambda": (0.1, 0.3), "m": (0.4, 1.5), "q": (0, 0.5)}
    return Formula(form.format(**case), symbols, slips), {"shown": shown}
