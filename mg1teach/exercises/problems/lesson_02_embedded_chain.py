"""Practice for lesson 02: the arrivals during one service, and the steps of the embedded chain."""

import math
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_PLACES = [
    {"things": "customers", "place": "a barista", "unit": "minutes", "per": "an hour"},
    {"things": "lorries", "place": "a weighbridge", "unit": "minutes", "per": "an hour"},
    {"things": "queries", "place": "a database", "unit": "seconds", "per": "a minute"},
]


def _poisson(count: int, mean: float) -> float:
    return math.exp(-mean) * mean**count / math.factorial(count)


@family(
    "arrivals-in-a-service",
    lesson=2,
    marks=2,
    story=_PLACES,
    law=["fixed", "exponential", "two times"],
    rate=[6, 9, 12, 15],
    mean=[2, 3, 4],
    count=[0, 1, 2],
)
def _(story: dict[str, Any], law: str, rate: int, mean: int, count: int) -> Made:
    r"""A Poisson stream of @things reaches @place, at @rate @per. A service @service. What is the
    probability that the number who arrive during one service is exactly @count?
    --- fields
    the probability
    --- hint
    Given the length of the service, the count is Poisson. Average over the length, or, if that is
    exponential, race the next arrival against it.
    --- solution
    With time in @unit, $\lambda = @rate/60 = @lam$. @why

    $$p_@count = @working = @chance.$$
    """
    lam = rate / 60
    load, low, high = lam * mean, lam * mean / 2, lam * mean * 3 / 2
    alpha = load / (1 + load)
    fixed, raced = _poisson(count, load), alpha**count * (1 - alpha)
    term = r"e^{-@M} \times \frac{@M^@count}{@count!}"
    if law == "fixed":
        chance, service = fixed, "takes exactly @mean @unit"
        why, working = "The count is Poisson, with mean @load:", term.replace("@M", "@load")
        slips = [(raced, "That is for an exponential service. This one has a fixed length.")]
    elif law == "exponential":
        chance, service = raced, "is exponential, with mean @mean @unit"
        why = r"An arrival beats the service with probability $@lam/(@lam + 1/@mean) = @alpha$. "
        why += "The race starts afresh each time. Arrivals must win @count and then lose one:"
        working = r"@alpha^@count \times (1 - @alpha)"
        slips = [
            (fixed, "The count is Poisson only in a time of fixed length."),
            (alpha**count, "That is the chance of at least so many. The service must then end."),
        ]
    else:
        chance = (_poisson(count, low) + _poisson(count, high)) / 2
        service = f"takes {mean / 2:g} or {mean * 3 / 2:g} @unit, with equal chances"
        why = "Given the length, the count is Poisson with mean @low or @high. Average the two:"
        halves = (r"0.5 \times " + term.replace("@M", name) for name in ("@low", "@high"))
        working = " + ".join(halves)
        slips = [(fixed, "That gives every service the mean length. Average the probabilities.")]
    words = {"service": service, "why": why, "working": working}
    numbers = {"lam": lam, "load": load, "low": low, "high": high, "alpha": alpha}
    return Number(chance, slips), words | numbers | {"chance": chance}


@family(
    "two-departures-on",
    lesson=2,
    marks=4,
    story=_PLACES,
    masses=[(0.5, 0.3, 0.1, 0.06), (0.6, 0.2, 0.1, 0.05), (0.45, 0.35, 0.15, 0.04)],
    start=[0, 1, 2, 3],
    end=[0, 1, 2],
)
def _(story: dict[str, Any], masses: tuple[float, ...], start: int, end: int) -> Made:
    r"""A Poisson stream of @things reaches @place, and they are served one at a time. During a
    service, 0, 1, 2 or 3 arrive with probabilities @listed, and otherwise more. A departure leaves
    @start behind. What is the probability that the *second* departure after it leaves @end behind?
    --- fields
    the probability
    --- hint
    List what the departure in between may leave. Take care if a departure leaves nobody.
    --- solution
    A step from $i$ ends at $\max(i - 1, 0) + A$, where $A$ is the number of arrivals. The ways
    through are @routes. Multiply along each, and add:

    $$@working = @chance.$$
    """

    def ways(floor: int) -> dict[int, tuple[float, float]]:
        lowest = max(start - 1, floor)
        return {
            between: (masses[between - lowest], masses[end - max(between - 1, floor)])
            for between in range(max(lowest, 0), end + 2)
            if between - lowest < len(masses)
        }

    routes = ways(0)
    if not routes:
        return None
    products = [first * second for first, second in routes.values()]
    chance = sum(products)
    needed = end - max(start - 1, 0)
    slips = [(masses[needed] if needed >= 0 else 0.0, "That is for one step, not two.")]
    if len(routes) > 1:
        slips.append((max(products), "That is one way through. There are others."))
    if 0 in routes:
        wrong = sum(first * second for first, second in ways(-1).values())
        slips.append((wrong, "After an empty system, the next one comes before the service."))
    return Number(chance, slips), {
        "listed": "{}, {}, {} and {}".format(*masses),
        "routes": ", ".join(rf"${start} \to {between} \to {end}$" for between in routes),
        "working": " + ".join(rf"{first} \times {second}" for first, second in routes.values()),
        "chance": chance,
    }


@family(
    "spread-of-arrivals",
    lesson=2,
    marks=3,
    story=_PLACES,
    known=["service", "counts"],
    rate=[6, 9, 12, 15],
    mean=[2, 3, 4],
    deviation=[1, 2, 4, 6],
)
def _(story: dict[str, Any], known: str, rate: int, mean: int, deviation: int) -> Made:
    r"""A Poisson stream of @things reaches @place, at @rate @per. @given
    --- fields
    the mean
    the @second
    --- hint
    Given the service time $S$, the count is Poisson, with mean $\lambda S$ and mean square
    $\lambda S + (\lambda S)^2$.
    --- solution
    With time in @unit, $\lambda = @rate/60 = @lam$. Conditioning on the service time gives
    $E[A] = \lambda E[S]$ and $\operatorname{Var} A = E[A] + \lambda^2 \operatorname{Var} S$. So

    $$@working.$$
    """
    lam = rate / 60
    load, extra = lam * mean, (lam * deviation) ** 2
    values = {"lam": lam, "load": load, "variance": load + extra}
    if known == "service":
        slips = [
            ((load, load), "The variance equals the mean only if the service time is fixed."),
            ((load, extra), "That is the variance of λS. Given S, the count is still random."),
        ]
        return Number((load, load + extra), slips), values | {
            "given": "A service has mean @mean and standard deviation @deviation, in @unit. Find "
            "the mean, and then the variance, of the number who arrive during one service.",
            "second": "variance",
            "working": r"E[A] = @lam \times @mean = @load, \qquad \operatorname{Var} A = "
            r"@load + @lam^2 \times @deviation^2 = @variance",
        }
    slips = [
        ((mean, math.sqrt(load + extra) / lam), "Part of the spread comes from the arrivals."),
        ((mean, deviation**2), "Your second number is the variance."),
    ]
    return Number((float(mean), float(deviation)), slips), values | {
        "given": "The number who arrive during one service has mean @load and variance @variance. "
        "Find the mean, and then the standard deviation, of a service time, in @unit.",
        "second": "standard deviation",
        "working": r"E[S] = @load/@lam = @mean, \qquad \sqrt{\operatorname{Var} S} = "
        r"\sqrt{@variance - @load}/@lam = @deviation",
    }


_MASSES = {
    "fixed": ("exp(-rho) rho^{0}/{0}!", r"e^{-\rho}\,\rho^{@K}/@K!"),
    "exponential": ("rho^{0}/(1 + rho)^({0} + 1)", r"\rho^{@K}/(1 + \rho)^{@K + 1}"),
}


@family(
    "transition-in-symbols",
    lesson=2,
    marks=3,
    law=list(_MASSES),
    start=range(6),
    change=[-1, 0, 1, 2, 3],
)
def _(law: str, start: int, change: int) -> Made:
    r"""One server has Poisson arrivals, @law service times and traffic intensity $\rho$. A
    departure leaves @start behind. Find the probability that the next departure leaves @end behind,
    in terms of $\rho$.
    --- fields
    the probability, in terms of ρ
    --- hint
    How many must arrive during the next service? Ask first whether its customer is there already.
    --- solution
    @story, so the number of arrivals during the service must be @count. @why, so the probability is

    $$p_@count = @shown.$$
    """
    if start + change < 0:
        return None
    count, (mass, shown) = change + (start > 0), _MASSES[law]
    (other,) = (text for name, (text, _) in _MASSES.items() if name != law)
    slips = [(other.format(count), "A fixed time has a Poisson count; an exponential, geometric.")]
    if start == 0:
        story = "The next customer arrives before the service begins, and leaves at its end"
        slips.append((mass.format(count + 1), "The next customer comes before the service."))
    else:
        story = "One of those present leaves"
        if count:
            slips.append((mass.format(count - 1), "You have forgotten that one customer leaves."))
    why = r"That number is Poisson with mean $\rho$"
    if law == "exponential":
        why = r"An arrival beats the service with probability $\lambda/(\lambda + \mu) = "
        why += r"\rho/(1 + \rho)$, afresh each time"
    values = {"end": start + change, "count": count, "story": story, "why": why}
    checker = Formula(mass.format(count), {"rho": (0.1, 1.5)}, slips)
    return checker, values | {"shown": shown.replace("@K", str(count))}
