"""Practice for lesson 04: the staircase, the smallest root and backlogs."""

import math
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_SERVERS = [
    {"things": "Orders", "place": "a lone cook", "rates": [9, 12, 15, 18], "means": [5, 6, 8]},
    {"things": "Bicycles", "place": "a mechanic", "rates": [2, 3, 4, 5], "means": [20, 25, 36]},
    {"things": "Letters", "place": "a translator", "rates": [3, 4, 6, 8], "means": [12, 18, 24]},
]
_FAMILIES = [
    {"one": "case", "many": "cases", "whole": "outbreak", "setting": "In an outbreak of measles"},
    {"one": "bug", "many": "bugs", "whole": "infestation", "setting": "As a program is mended"},
    {"one": "message", "many": "messages", "whole": "thread", "setting": "In an email thread"},
]
_FATES = [{"fate": "dies out", "dies": True}, {"fate": "never dies out", "dies": False}]
_OPPOSITE = "That is the chance of the opposite."
_EVERY_FOUNDER = "Each of those at the start founds a family, and all must die out."


@family(
    "overload-ever-idle",
    lesson=4,
    marks=2,
    story=_SERVERS,
    pick=range(4),
    size=range(3),
    present=[2, 3, 4],
)
def _(story: dict[str, Any], pick: int, size: int, present: int) -> Made:
    r"""@things reach @place as a Poisson process, @rate an hour. They are dealt with singly, in
    independent exponential times with mean @mean minutes. Work begins with @present in hand. If it
    goes on day and night, what is the probability that there is ever nothing left to do?
    --- fields
    the probability
    --- hint
    Find the load, and the chance that one customer's family dies out. How many families are there?
    --- solution
    The load is $\rho = @rate \times @mean/60 = @rho$. With exponential service the roots of
    $\varphi(x) = x$ are 1 and $1/\rho$, and one family dies out with the smaller as its
    probability: $P = @single$. The @present families are independent, so all die out with
    probability $@single^@present = @chance$.
    """
    rate, mean = story["rates"][pick], story["means"][size]
    rho = rate * mean / 60
    single = min(1.0, 1 / rho)
    chance = single**present
    slips = [((1 + rho) ** -present, "That has nobody arrive. A family can die out later, too.")]
    if rho > 1:
        slips += [(single, _EVERY_FOUNDER), (1 - chance, _OPPOSITE)]
    elif rho < 1:
        slips += [(rho**-present, "That is above 1. Which root is the smaller at this load?")]
    values = {"rate": rate, "mean": mean, "rho": rho, "single": single, "chance": chance}
    return Number(chance, slips), values


@family(
    "extinction-quadratic",
    lesson=4,
    marks=3,
    story=_FAMILIES,
    none=[0.1, 0.2, 0.3, 0.4],
    two=[0.25, 0.35, 0.45, 0.5],
    founders=[2, 3],
)
def _(story: dict[str, Any], none: float, two: float, founders: int) -> Made:
    r"""@setting, each @one independently leads to no new @many with probability @none, to two with
    probability @two, and otherwise to one. Find the probability that the @whole dies out if it
    starts from one @one, and the probability that it never dies out if it starts from @founders.
    --- fields
    dies out, from one
    never dies out, from @founders
    --- hint
    The generating function is a quadratic, and 1 is one root of $\varphi(x) = x$.
    --- solution
    Here $\varphi(x) = @none + @middle x + @two x^2$, so $\varphi(x) = x$ becomes
    $(x - 1)(@two x - @none) = 0$. The roots are 1 and $@none/@two = @root$. The extinction
    probability is the smaller, $P = @single$. Of @founders independent families, at least one
    survives with probability $1 - @single^@founders = @lasts$.
    """
    root = none / two
    if 0.85 < root < 1:
        return None
    single = min(1.0, root)
    lasts = 1 - single**founders
    slips = [((none, 1 - none**founders), "A family can die out after its first generation, too.")]
    if root < 1:
        slips += [
            ((1, 0), "1 is always a root. Which root is the extinction probability?"),
            ((single, (1 - single) ** founders), "It takes only one family to survive, not all."),
            ((single, 1 - lasts), "The second is the chance that it does die out."),
        ]
    else:
        slips += [((root, 1 - root**founders), "That root is not in [0, 1].")]
    values = {"middle": 1 - none - two, "root": root, "single": single, "lasts": lasts}
    return Number((single, lasts), slips), values


_SERVICES = [
    {
        "takes": "exactly @mean minutes",
        "curve": "e^{-@rho (1 - @x)}",
        "phi": lambda rho, x: math.exp(-rho * (1 - x)),
    },
    {
        "takes": "an exponential time with mean @mean minutes",
        "curve": r"\frac{1}{1 + @rho (1 - @x)}",
        "phi": lambda rho, x: 1 / (1 + rho * (1 - x)),
    },
    {
        "takes": "two independent exponential stages, each with mean @half minutes",
        "curve": r"\frac{1}{(1 + @share (1 - @x))^2}",
        "phi": lambda rho, x: (1 + rho * (1 - x) / 2) ** -2,
    },
]


@family(
    "gone-by-generation",
    lesson=4,
    marks=4,
    story=_SERVERS,
    pick=range(4),
    size=range(3),
    service=_SERVICES,
    deadline=[2, 3],
    empty=[True, False],
)
def _(
    story: dict[str, Any], pick: int, size: int, service: dict[str, Any], deadline: int, empty: bool
) -> Made:
    r"""@things reach @place as a Poisson process, @rate an hour, and each takes @takes. The one
    that starts a busy period is generation 0, and those that arrive while generation $n$ is being
    served are generation $n + 1$. What is the probability that generation @deadline is @state?
    --- fields
    the probability
    --- hint
    Find $\varphi$, the generating function of the arrivals in one service. Start from 0, and apply
    it once for each generation.
    --- solution
    The load is $\rho = @rate \times @mean/60 = @rho$, and the arrivals during one service have
    generating function $\varphi(x) = @curve$. Generation $n$ is empty with probability $P_n$, where
    $P_0 = 0$ and $P_{n+1} = \varphi(P_n)$:

    @climb

    So generation @deadline is @state with probability @chance.
    """
    rate, mean = story["rates"][pick], story["means"][size]
    rho, gone = rate * mean / 60, [0.0]
    for _step in range(deadline + 1):
        gone.append(service["phi"](rho, gone[-1]))
    wanted = gone if empty else [1 - chance for chance in gone]
    slips = [
        (wanted[deadline - 1], "You are one generation early. The founder is generation 0."),
        (wanted[deadline + 1], "You are one generation late. P₀ is 0, and P₁ is φ(0)."),
        (1 - wanted[deadline], _OPPOSITE),
    ]
    climb = "\n\n".join(
        f"$$P_{n + 1} = {service['curve'].replace('@x', f'@P{n}')} = @P{n + 1}$$"
        for n in range(deadline)
    )
    values = {"rate": rate, "mean": mean, "half": mean / 2, "rho": rho, "share": rho / 2}
    values |= {"x": "x", "climb": climb, "chance": wanted[deadline]}
    values |= {f"P{n}": chance for n, chance in enumerate(gone)}
    return Number(wanted[deadline], slips), values | {"state": "empty" if empty else "not empty"}


_OFFSPRING = [
    {
        "leads": "two new @many with probability $p$, and otherwise to none",
        "curve": "1 - p + px^2",
        "mean": "2p",
        "other": "px - (1 - p)",
        "root": "(1 - p)/p",
        "childless": "1 - p",
    },
    {
        "leads": "$k$ new @many with probability $(1 - p)p^k$, for $k = 0, 1, 2, \\dots$",
        "curve": "(1 - p)/(1 - px)",
        "mean": "p/(1 - p)",
        "other": "px - (1 - p)",
        "root": "(1 - p)/p",
        "childless": "1 - p",
    },
    {
        "leads": "a binomial number of new @many, with 2 trials and success probability $p$",
        "curve": "(1 - p + px)^2",
        "mean": "2p",
        "other": "p^2 x - (1 - p)^2",
        "root": "(1 - p)^2/p^2",
        "childless": "(1 - p)^2",
    },
    {
        "leads": "no new @many with probability $1 - p$, and otherwise to one or three, "
        "which are equally likely",
        "curve": "1 - p + p(x + x^3)/2",
        "mean": "2p",
        "other": "px^2 + px - 2(1 - p)",
        "root": r"(\sqrt{8/p - 7} - 1)/2",
        "childless": "1 - p",
    },
]


@family(
    "extinction-in-symbols",
    lesson=4,
    marks=4,
    story=_FAMILIES,
    offspring=_OFFSPRING,
    founders=[1, 2, 3],
    asked=_FATES,
)
def _(
    story: dict[str, Any], offspring: dict[str, Any], founders: int, asked: dict[str, Any]
) -> Made:
    r"""@setting, each @one independently leads to @leads. Here $1/2 \lt p \lt 1$. The @whole starts
    from @start. Find the probability that it @fate, in terms of $p$.
    --- fields
    the probability, in terms of p
    --- hint
    Write down $\varphi(x) = x$, clear any fractions, and divide out the factor $x - 1$.
    --- solution
    The generating function is $\varphi(x) = @curve$, and $\varphi(x) = x$ rearranges to
    $(x - 1)(@other) = 0$. The mean number of children is $\varphi'(1) = @mean$, which is above 1,
    so one family's chance of dying out is the root in $[0, 1)$:

    $$P = @root.$$

    Starting from @start, the @whole @fate with probability $@shown$.
    """

    def from_one(single: str) -> str:
        return f"{'' if asked['dies'] else '1 - '}({single})^{founders}"

    right = from_one(offspring["root"])
    slips = [
        (from_one(offspring["childless"]), "A family can die out after its first generation, too."),
        (f"1 - ({right})", _OPPOSITE),
    ]
    if founders > 1:
        slips += [(right.removesuffix(f"^{founders}"), _EVERY_FOUNDER)]
    return Formula(right, {"p": (0.5, 1)}, slips), {
        "start": "one @one" if founders == 1 else "@founders @many",
        "shown": "1 - " * (not asked["dies"]) + "P" + "^@founders" * (founders > 1),
    }
