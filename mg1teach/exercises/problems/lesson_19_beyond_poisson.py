"""Practice for lesson 19: Kingman's formulas, queues in series and the traffic equations."""

import math
from fractions import Fraction
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_STATIONS = [
    {"things": "Lorries", "place": "a loading bay", "unit": "minutes", "gap": 20},
    {"things": "Castings", "place": "a grinder", "unit": "minutes", "gap": 10},
    {"things": "Ships", "place": "a berth", "unit": "hours", "gap": 40},
]


@family(
    "kingman-mean-wait",
    lesson=19,
    marks=3,
    story=_STATIONS,
    rho=[0.75, 0.8, 0.9, 0.95, 1.1],
    gaps=[0.25, 0.5, 1.5],
    services=[0.2, 0.5, 1],
    asked=["estimate", "bound", "percentile"],
)
def _(story: dict[str, Any], rho: float, gaps: float, services: float, asked: str) -> Made:
    r"""@things reach @place with gaps of mean @gap @unit and standard deviation @spread. They are
    served one at a time, in order, which takes a mean of @mean @unit with standard deviation
    @scatter. All these times are independent. @task Answer inf if the queue is unstable.
    --- fields
    the wait, in @unit
    --- hint
    Find the load first. Kingman's bound uses the two variances, and his approximation the two
    squared coefficients of variation.
    --- solution
    The load is $\rho = @mean/@gap = @rho$. @working
    """
    if asked == "percentile" and rho < 0.9:
        return None
    gap = story["gap"]
    mean = rho * gap
    spread, scatter = gaps * gap, services * mean
    factor = math.log(20) if asked == "percentile" else 1

    def estimate(variability: float) -> float:
        return rho / (1 - rho) * variability / 2 * mean

    bound, wait = (spread**2 + scatter**2) / (2 * (gap - mean)), estimate(gaps**2 + services**2)
    working = (
        r"The gaps have $c_a^2 = (@spread/@gap)^2 = @ca$, and the services "
        r"$c_s^2 = (@scatter/@mean)^2 = @cs$. Kingman's approximation to the mean wait is "
        r"$$\frac{@rho}{1 - @rho} \times \frac{@ca + @cs}{2} \times @mean = @wait.$$"
    )
    number, task = wait * factor, "Estimate the mean wait by Kingman's approximation, in @unit."
    slips = [
        (estimate(gaps + services) * factor, "c² is the square of (standard deviation / mean)."),
        (estimate(1 + services**2) * factor, "These arrivals are not Poisson."),
    ]
    if asked == "bound":
        number, task = bound, "Find Kingman's upper bound on the mean wait, in @unit."
        working = (
            r"The bound is $\lambda(\operatorname{Var}\tau + \operatorname{Var} S)/(2(1 - \rho))$: "
            r"$$\frac{@spread^2 + @scatter^2}{2 \times @gap \times (1 - @rho)} = @number.$$"
        )
        slips = [
            (wait, "That is the approximation, which is no guarantee."),
            ((spread + scatter) / (2 * (gap - mean)), "The bound needs the variances."),
        ]
    elif asked == "percentile":
        task = (
            "Use Kingman's approximation and the heavy-traffic theorem to estimate the wait that "
            "only one arrival in twenty exceeds, in @unit."
        )
        working += (
            "\n\nIn heavy traffic the wait is nearly exponential, so one in twenty waits longer "
            r"than $@wait \times \ln(20) = @number$ @unit."
        )
        slips.append((wait, "That is the mean wait. One in twenty waits much longer."))
    if rho > 1:
        slips, number = [(number, "The formulas need a load below 1.")], math.inf
        working = "Work comes faster than it can be done, so the answer is inf."
    values = {"mean": mean, "spread": spread, "scatter": scatter, "ca": gaps**2, "cs": services**2}
    texts = {"task": task, "working": working}
    return Number(number, slips), values | texts | {"wait": wait, "number": number}


_LINES = [
    {"things": "Parcels", "one": "parcel", "first": "a packer", "second": "a checker"},
    {"things": "Claims", "one": "claim", "first": "a clerk", "second": "an auditor"},
    {"things": "Panels", "one": "panel", "first": "a sprayer", "second": "an inspector"},
]


@family(
    "series-with-rework",
    lesson=19,
    marks=4,
    story=_LINES,
    rate=[3, 4, 6],
    minutes=[(5, 4), (6, 5), (4, 10), (10, 3)],
    percent=[0, 20, 25, 40],
    again=["both", "second"],
)
def _(story: dict[str, Any], rate: int, minutes: tuple[int, int], percent: int, again: str) -> Made:
    r"""@things come as a Poisson process, @rate an hour. They go to @first and then to @second,
    each a single exponential server with unlimited room, whose mean times are @m1 and @m2 minutes.
    @route How many minutes does a @one spend in the system, on average? Answer inf if either queue
    is unstable.
    --- fields
    the mean time, in minutes
    --- hint
    Solve the traffic equations, treat each station as M/M/1, and apply Little's law to the whole.
    --- solution
    @traffic The loads are $@l1 \times @m1/60 = @r1$ and $@l2 \times @m2/60 = @r2$. @working
    """
    total = rate / (1 - percent / 100)
    rates = total if again == "both" else rate, total
    r1, r2 = (visits * mean / 60 for visits, mean in zip(rates, minutes, strict=True))
    plain = [rate * mean / 60 for mean in minutes]
    if any(0.92 < load < 1.05 for load in (r1, r2, *plain)):
        return None

    def time(*loads: float) -> float:
        return 60 * sum(load / (1 - load) for load in loads) / rate

    route = "Then they leave."
    traffic = "By Burke's theorem both stations get Poisson arrivals, @rate an hour."
    slips = [(time(r1, r2) - sum(minutes), "Count the two services as well as the waits.")]
    if percent:
        route = (
            "After each visit to the second, @percent% are chosen at random to rejoin the line for "
            f"the {'first' if again == 'both' else 'second'}, and the rest leave."
        )
        traffic = (
            r"The second station's traffic equation is $\lambda_2 = @rate + @p\lambda_2$, so it "
            r"gets $@rate/(1 - @p) = @l2$ an hour, and the first gets @l1."
        )
        slips = [(time(*plain), "Those that go round again add to the load.")]
    if max(r1, r2) > 1:
        number, working = math.inf, "A load is above 1, so the answer is inf."
        slips.append((time(r1, r2), "A station with a load above 1 has no mean number."))
    else:
        number = time(r1, r2)
        working = (
            r"Each station holds a mean of $\rho/(1 - \rho)$, as in M/M/1. Little's law divides by "
            r"the rate from outside, so in minutes $$\frac{60}{@rate} \times "
            r"\left(\frac{@r1}{1 - @r1} + \frac{@r2}{1 - @r2}\right) = @number.$$"
        )
        slips.append((number / 60, "That is in hours."))
        if percent:
            slips.append((number * rate / total, "Divide by the rate of arrivals from outside."))
    values = {"m1": minutes[0], "m2": minutes[1], "l1": rates[0], "l2": total, "p": percent / 100}
    texts = {"route": route, "traffic": traffic, "working": working}
    return Number(number, slips), values | texts | {"r1": r1, "r2": r2, "number": number}


@family(
    "traffic-equations-in-symbols",
    lesson=19,
    marks=4,
    story=[
        {"who": "Patients", "A": "the doctor", "B": "the scanner"},
        {"who": "Jobs", "A": "the processor", "B": "the disk"},
    ],
    direct=[0, 1, 2],
    back=[Fraction(1, 2), Fraction(1, 3), Fraction(1, 4), Fraction(2, 3)],
    station=[1, 2],
)
def _(story: dict[str, Any], direct: int, back: Fraction, station: int) -> Made:
    r"""@who come from outside to @A at rate $\gamma$@also. After each visit to @A they go to @B
    with probability $p$, and otherwise leave. After each visit to @B they go to @A with probability
    $@back$, and otherwise leave. The network is stable. Find the total rate of visits to @asked, in
    terms of $\gamma$ and $p$.
    --- fields
    the rate of visits, in terms of γ and p
    --- hint
    Each station's rate is what comes from outside plus its share of what leaves the other.
    --- solution
    Call @A station 1 and @B station 2. The traffic equations are
    $\lambda_1 = \gamma + @back\lambda_2$ and $\lambda_2 = @outside p\lambda_1$. Put one into the
    other, and collect the terms in $\lambda_@station$:

    $$\lambda_@station = \frac{@top}{1 - @back p}.$$
    """
    tops = {1: f"({1 + back * direct}) gamma", 2: f"({direct} + p) gamma"}
    loop = f"(1 - ({back}) p)"
    slips = [
        (tops[station], "They can go round the loop any number of times."),
        (f"{tops[3 - station]}/{loop}", "That is the rate at the other station."),
    ]
    stream = ["", r"\gamma", r"2\gamma"][direct]
    if direct:
        top = r"@gain\gamma" if station == 1 else r"(@direct + p)\gamma"
    else:
        top = r"\gamma" if station == 1 else r"p\gamma"
    values = {
        "also": f", and to @B at rate ${stream}$" if direct else "",
        "outside": f"{stream} +" if direct else "",
        "asked": story["AB"[station - 1]],
        "gain": 1 + back * direct,
        "top": top,
    }
    return Formula(f"{tops[station]}/{loop}", {"gamma": (0.5, 3), "p": (0.1, 0.9)}, slips), values
