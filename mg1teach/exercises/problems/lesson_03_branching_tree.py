"""Practice for lesson 03: reading a tree, the chances of small ones, and transforms."""

import math
from itertools import accumulate
from typing import Any

from mg1teach.marking import Formula, Made, Number, family

_PLACES = [
    {"things": "Customers", "place": "a barista", "odd": "wants tea"},
    {"things": "Patients", "place": "a triage nurse", "odd": "needs an X-ray"},
    {"things": "Parcels", "place": "a customs officer", "odd": "is wrongly labelled"},
]


@family(
    "all-children-lucky",
    lesson=3,
    marks=2,
    story=_PLACES,
    law=["fixed", "exponential", "two stages"],
    rate=[6, 9, 12],
    mean=[2, 4, 6],
    share=[0.2, 0.25, 0.4],
)
def _(story: dict[str, Any], law: str, rate: int, mean: int, share: float) -> Made:
    r"""@things reach @place as a Poisson process, @rate an hour. A service @service. Each arrival,
    independently, @odd with probability @share. What is the probability that no such arrival comes
    during a given service?
    --- fields
    the probability
    --- hint
    Every arrival must be of the other kind, which has some chance $x$. That is the generating
    function $\varphi(x)$, and it comes from the transform of the service time.
    --- solution
    We want $\varphi(x) = S^{\ast}(\lambda(1 - x))$, with $1 - x = @share$. In minutes, the
    transform is taken at $s = @rate/60 \times @share = @s$. This service has
    $S^{\ast}(s) = @transform$, so the probability is

    $$@working = @chance.$$
    """
    service, transform, at = {
        "fixed": ("takes exactly @mean minutes", "e^{-@mean s}", lambda u: math.exp(-u)),
        "exponential": (
            "is exponential, with mean @mean minutes",
            "1/(1 + @mean s)",
            lambda u: 1 / (1 + u),
        ),
        "two stages": (
            "has two independent exponential stages, and their means are @half minutes each",
            "1/(1 + @half s)^2",
            lambda u: 1 / (1 + u / 2) ** 2,
        ),
    }[law]
    load = rate / 60 * mean
    if load >= 1 or (law, mean) == ("two stages", 2):
        return None
    slips = [
        (at(load * (1 - share)), "That is the chance that every arrival is of that kind."),
        (at(load), "That is the chance that nobody arrives at all."),
    ]
    values = {"service": service, "transform": transform, "half": mean // 2, "s": rate / 60 * share}
    values |= {"working": transform.replace(" s", r" \times @s"), "chance": at(load * share)}
    return Number(at(load * share), slips), values


def _stage(kind: str, mean: int) -> tuple[str, str, str]:
    """A time in words, and its transform as typed and as typeset."""
    if kind == "fixed":
        return f"exactly {mean} minutes", f"exp(-{mean} s)", f"e^{{-{mean}s}}"
    words = f"an exponential time with mean {mean} minutes"
    return words, f"1/(1 + {mean} s)", rf"\frac{{1}}{{1 + {mean}s}}"


@family(
    "transform-from-a-story",
    lesson=3,
    marks=3,
    shape=["both", "either", "sometimes"],
    kinds=[("fixed", "exponential"), ("exponential", "exponential"), ("exponential", "fixed")],
    first=[2, 3, 4],
    second=[5, 6, 10],
)
def _(shape: str, kinds: tuple[str, str], first: int, second: int) -> Made:
    r"""At a repair desk, a test takes @test, and a repair takes @repair. @rule Times and choices
    are independent. Find the transform $E[e^{-sS}]$ of a job's whole time $S$ in minutes, in terms
    of @letters.
    --- fields
    the transform, in terms of @plain
    --- hint
    Transforms multiply for a sum of independent times, and are averaged for a random choice.
    --- solution
    A fixed time $d$ has transform $e^{-sd}$, and an exponential time with mean $m$ has
    $1/(1 + ms)$. @why:

    $$S^{\ast}(s) = @working.$$
    """
    (test, a, one), (repair, b, two) = _stage(kinds[0], first), _stage(kinds[1], second)
    both, either = f"({a}) ({b})", f"(1 - p) ({a}) + p ({b})"
    rule, why, right, working, slip = {
        "both": (
            "Every job has a test and then a repair.",
            "The two times add, so their transforms multiply",
            both,
            rf"{one} \times {two}",
            (f"{a} + {b}", "When independent times add, their transforms do not."),
        ),
        "either": (
            "With probability $p$ a job has only a repair, and otherwise only a test.",
            "The job is one or the other, so average their transforms",
            either,
            rf"(1 - p)\,{one} + p\,{two}",
            (f"p ({a}) + (1 - p) ({b})", "Which of the two has probability p?"),
        ),
        "sometimes": (
            "Every job has a test, and then with probability $p$ a repair.",
            "After the test comes a repair or a time of 0, whose transform is 1",
            f"({a}) (1 - p + p ({b}))",
            rf"{one} \left(1 - p + p\,{two}\right)",
            (f"p {both}", "A job that needs no repair counts too. Is your transform 1 at s = 0?"),
        ),
    }[shape]
    plain = "s" if shape == "both" else "p and s"
    symbols = {"s": (0.02, 0.5)} | ({} if shape == "both" else {"p": (0.1, 0.9)})
    return Formula(right, symbols, [slip]), {
        **{"test": test, "repair": repair, "rule": rule, "why": why, "working": working},
        **{"plain": plain, "letters": "$s$" if shape == "both" else "$p$ and $s$"},
    }


@family(
    "tree-from-departures",
    lesson=3,
    marks=3,
    children=[
        (2, 1, 2, 0, 1, 0, 0),
        (3, 0, 2, 0, 1, 1, 0, 0),
        (1, 3, 0, 1, 2, 0, 0, 0),
        (2, 2, 1, 0, 0, 2, 0, 0),
        (3, 1, 0, 2, 0, 0, 1, 0),
        (2, 0, 2, 1, 2, 0, 0, 0),
        (1, 2, 2, 1, 0, 1, 0, 0),
        (4, 0, 1, 0, 2, 0, 1, 0, 0),
    ],
    who=[5, 6, 7],
    wanted=["parent", "generation"],
)
def _(children: tuple[int, ...], who: int, wanted: str) -> Made:
    r"""One server takes customers in order of arrival. In one busy period, customers 1, 2, 3, …
    leave behind @left others. A customer's children are those who arrive during that customer's
    service, and customer 1 is generation 0. Find the @wanted of customer @who.
    --- fields
    the @wanted
    --- hint
    Recover each customer's number of children from the change in the number left behind. Then hand
    out the numbers 2, 3, 4, … as children, in order.
    --- solution
    Customer 1 has as many children as are left behind. Each later customer has one more than the
    change in that number: customer 2 has $@second - @first + 1 = @born$. In all, the numbers of
    children are @counts. Customers are numbered as they arrive, so @families.

    The line of descent is $@line$, so the @wanted is @answer.
    """
    left = [1 + born - n for n, born in enumerate(accumulate(children), start=1)]
    parents = dict(enumerate((n for n, k in enumerate(children, 1) for _ in range(k)), start=2))
    line = [who]
    while line[0] > 1:
        line.insert(0, parents[line[0]])
    if wanted == "parent":
        answer, slip = line[-2], (who - 1, "That customer is just ahead. Who was being served?")
    else:
        answer, slip = len(line) - 1, (len(line), "The founder is generation 0.")
    families = [
        f"{n} is the parent of " + ", ".join(str(c) for c in parents if parents[c] == n)
        for n in sorted(set(parents.values()))
    ]
    return Number(answer, [slip]), {
        **{"left": ", ".join(map(str, left)), "counts": ", ".join(map(str, children))},
        **{"first": left[0], "second": left[1], "born": children[1], "answer": answer},
        **{"families": "; ".join(families), "line": r" \to ".join(map(str, line))},
    }


@family(
    "small-busy-periods",
    lesson=3,
    marks=4,
    story=_PLACES,
    law=["fixed", "exponential"],
    rate=[6, 9, 12],
    mean=[2, 3, 4],
    most=[2, 3],
)
def _(story: dict[str, Any], law: str, rate: int, mean: int, most: int) -> Made:
    r"""@things reach @place as a Poisson process, @rate an hour. Service times are @law, with mean
    @mean minutes. What is the probability that a busy period serves at most @most of them?
    --- fields
    the probability
    --- hint
    Draw every family tree that is small enough. Each member, independently, has $k$ children with
    the probability $p_k$ of $k$ arrivals during a service.
    --- solution
    The load is $\rho = @rate/60 \times @mean = @load$. The number of children is @offspring, so
    $p_0 = @p0$, $p_1 = @p1$ and $p_2 = @p2$. A founder alone has probability $p_0$, and a founder
    with one childless child $p_1 p_0$.@third Adding up,

    $$@working = @chance.$$
    """
    load = rate / 60 * mean
    if law == "fixed":
        offspring = r"Poisson, with $p_k = e^{-\rho} \rho^k/k!$"
        p0, p1, p2 = (math.exp(-load) * load**k / math.factorial(k) for k in range(3))
    else:
        offspring = r"geometric, with $p_k = \rho^k/(1 + \rho)^{k+1}$"
        p0, p1, p2 = (load**k / (1 + load) ** (k + 1) for k in range(3))
    sizes = [p0, p1 * p0, p1**2 * p0 + p2 * p0**2][:most]
    slips = [
        (sizes[-1], "That is for exactly so many. Fewer will do too."),
        (sum([p0, p1, p2][:most]), "The founder's children may have children of their own."),
    ]
    third = " Three make a line, $p_1^2 p_0$, or a fork, $p_2 p_0^2$."
    more = r" + @p1^2 \times @p0 + @p2 \times @p0^2"
    return Number(sum(sizes), slips), {
        **{"load": load, "offspring": offspring, "p0": p0, "p1": p1, "p2": p2},
        "third": third * (most == 3),
        "working": r"@p0 + @p1 \times @p0" + more * (most == 3),
        "chance": sum(sizes),
    }
