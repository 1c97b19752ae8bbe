"""Practice for refresher A: conditioning and the Poisson process."""

import math

from mg1teach.marking import Made, Number, family

_STREAMS = [
    {"things": "Calls", "verb": "reach a help line", "rates": [6, 9, 12, 15]},
    {"things": "Cars", "verb": "pull into a car wash", "rates": [4, 6, 8, 10]},
    {"things": "Orders", "verb": "reach a small web shop", "rates": [3, 5, 12, 18]},
]


@family(
    "poisson-count",
    lesson="A",
    marks=2,
    story=_STREAMS,
    pick=range(4),
    minutes=[10, 15, 20],
    most=[1, 2],
)
def _(story: dict, pick: int, minutes: int, most: int) -> Made:
    r"""@things @verb as a Poisson process, at @rate an hour. What is the chance of at most
    @most in the next @minutes minutes?
    --- fields
    the probability
    --- hint
    The count is Poisson. Find its mean first, with the rate and the time in the same unit.
    --- solution
    The count is Poisson with mean $m = @rate \times @minutes/60 = @mean$, so it equals $k$ with
    probability $e^{-m} m^k/k!$. Add these for $k$ from 0 to @most:

    $$e^{-@mean}\left(@terms\right) = @chance.$$
    """
    rate = story["rates"][pick]
    mean = rate * minutes / 60
    masses = [math.exp(-mean) * mean**k / math.factorial(k) for k in range(most + 1)]
    slips = [
        (masses[-1], "That is the chance of exactly that many. Fewer will do too."),
        (sum(masses[1:]), "A count of 0 is also at most that many."),
        (1 - sum(masses), "That is the chance of more than that many."),
    ]
    terms = "1 + @mean" + r" + \frac{@mean^2}{2}" * (most == 2)
    values = {"rate": rate, "mean": mean, "terms": terms, "chance": sum(masses)}
    return Number(sum(masses), slips), values
