"""Lesson 10: rate diagrams, the gambler's ruin, the two series, and the law at time t."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from mg1teach.basics.arguments import Floats
from mg1teach.basics.regimes import NULL_RECURRENT, POSITIVE_RECURRENT, TRANSIENT
from mg1teach.explore.parts.kit import DASHES, Draw, explorer, key, panel, stroke, ticks
from mg1teach.explore.parts.rate_diagram import draw_chain, draw_fence, label_rates
from mg1teach.queues.mms import MMs
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import bars, mass_beyond, notice, strokes, words
from mg1teach.viewer.style import BLUE, GREY, INK, RED, SKY

_COOK_RATES = ("2", "3/2", "4/3", "5/4", "6/5", "7/6")  # μₙ = 1 + 1/n, from n = 1


@explorer(
    "A row of states, with an arrow up from each and an arrow down from all but 0.", pixels_high=130
)
def cook_chain(figure: Figure) -> str:
    """The rate diagram of a cook who flags as the orders pile up."""
    ax = figure.subplots()
    draw_chain(ax, ["1"] * len(_COOK_RATES), _COOK_RATES, endless=True)
    ax.set_xlim(left=-1.6)
    words(ax, -1.5, [0.62, -0.62], ["orders come", "orders are finished"], size=13, ha="left")
    words(ax, -1.5, 0, "orders in hand", size=13, color=GREY, ha="left")
    return "The cook's rate diagram. Each arrow is labelled with its rate, per minute."


@explorer(
    "Four states with a bar for π above each, and a cut between states 1 and 2.", pixels_high=260
)
def fence_balance(figure: Figure) -> str:
    """The cook with room for three orders: her π, and the two flows across one cut."""
    n = np.arange(4)
    pi = 1 / (n + 1) / sum(1 / (n + 1))
    law, chain = figure.subplots(2, 1, sharex=True, height_ratios=[1.1, 1])
    draw_chain(chain, ["1"] * 3, _COOK_RATES[:3], width=5)
    draw_fence(chain, 1)
    words(chain, 3.5, [0.4, -0.4], ["up: π(1) × 1", "down: π(2) × 3/2"], size=15, ha="left")
    law.set(ylim=(0, 0.6))
    law.set_axis_off()
    bars(law, n, pi, width=0.3, color=BLUE)
    words(law, n, pi + 0.06, [f"π({k}) = {pi[k]:.2f}" for k in n], size=14)
    words(law, 3.5, 0.06, "flows across the cut", size=15, color=RED, ha="left")
    return (
        f"The cut is crossed upwards {pi[1]:.2f} × 1 = {pi[1] * 1:.2f} times a minute, "
        f"and downwards {pi[2]:.2f} × 3/2 = {pi[2] * 1.5:.2f} times."
    )


@explorer("Three rate diagrams. The second stops at 3, and the third's death rates grow.")
def three_chains(figure: Figure) -> str:
    """The rate diagrams of M/M/1, M/M/1/3 and M/M/∞."""
    chains = {"M/M/1": ["μ"] * 5, "M/M/1/3": ["μ"] * 3, "M/M/∞": ["μ", "2μ", "3μ", "4μ", "5μ"]}
    axes = list(figure.subplots(3, 1, gridspec_kw={"hspace": 0.15}))
    for ax, (name, downs) in zip(axes, chains.items(), strict=True):
        draw_chain(ax, ["λ"] * len(downs), downs, endless=len(downs) == 5, width=5)
        ax.set_xlim(left=-1.3)
        words(ax, -1.2, 0, name, size=16, ha="left")
    return "One server; one server with room for three; and a server for everybody."


@explorer(
    "A staircase of chances from 0 to 1, above a chain with the odds of each step.", pixels_high=360
)
def gamblers_ruin(figure: Figure) -> str:
    """The cook's jump chain between 0 and 4, under her chance of reaching 4 first."""
    j = np.arange(5)
    w = np.cumsum(j) / sum(j)  # the rises are in the ratio 1 : 2 : 3 : 4
    chance, chain = figure.subplots(2, 1, sharex=True, height_ratios=[2, 1])
    draw_chain(chain, [None, "1/3", "2/5", "3/7"], ["2/3", "3/5", "4/7", None])
    panel(chance, y=("w(j): 4 before 0", -0.06, 1.06), hide="bottom")
    chance.tick_params(bottom=False)
    strokes(chance, j[:-1], w[:-1], j[1:], w[:-1], color=GREY, linewidth=1, linestyle=":")
    strokes(chance, j[1:], w[:-1], j[1:], w[1:], color=RED, linewidth=3)
    chance.plot(j, w, "o", color=BLUE, markersize=9)
    rises = ["d", "2d", "3d", "4d"]
    words(chance, j[1:] + 0.07, (w[:-1] + w[1:]) / 2, rises, size=14, color=RED, ha="left")
    return f"The arrows carry probabilities. The four rises add up to 1, so d = {w[1]:g}."


class _Family(NamedTuple):
    """Rates that depend on θ, and the two series in closed form, which a slider can afford."""

    label: str
    birth: Callable[[float, Any], Any]
    death: Callable[[float, Any], Any]
    first: Callable[[float], float]
    second: Callable[[float], float] = lambda _: math.inf


def _products(ratios: Floats) -> Floats:
    """The running products, held between e⁻⁵⁰ and e⁵⁰, which are far off the chart."""
    return np.exp(np.clip(np.cumsum(np.log(ratios)), -50, 50))


def _over(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else math.inf


_ROOM = 5
_FAMILIES = {
    "cook": _Family(
        "Flagging cook: λₙ = 1, μₙ = 1 + θ/n",
        birth=lambda theta, n: 1 + 0 * n,
        death=lambda theta, n: 1 + theta / n,
        first=lambda theta: _over(1, theta - 1),
    ),
    "M/M/1": _Family(
        "M/M/1: λₙ = θ, μₙ = 1",
        birth=lambda theta, n: theta + 0 * n,
        death=lambda theta, n: 1 + 0 * n,
        first=lambda theta: _over(theta, 1 - theta),
        second=lambda theta: _over(1, theta - 1),
    ),
    "M/M/1/5": _Family(
        "M/M/1/5: the same, with room for 5",
        birth=lambda theta, n: theta * (n < _ROOM),
        death=lambda theta, n: 1 + 0 * n,
        first=lambda theta: sum(theta**n for n in range(1, _ROOM + 1)),
    ),
    "M/M/∞": _Family(
        "M/M/∞: λₙ = θ, μₙ = n",
        birth=lambda theta, n: theta + 0 * n,
        death=lambda theta, n: n,
        first=math.expm1,
    ),
    "crowd": _Family(
        "Curious crowd: λₙ = 1 + θ/(n + 1), μₙ = 1",
        birth=lambda theta, n: 1 + theta / (n + 1),
        death=lambda theta, n: 1 + 0 * n,
        first=lambda theta: math.inf,
        second=lambda theta: _over(2, theta - 1),
    ),
}


@explorer(
    "A row of states joined by arrows, with birth rates above and death rates below. Under it, "
    "the stationary distribution and the partial sums of the two series, on log axes.",
    theta=Slider("θ", low=0.2, high=3.5, step=0.05, value=3),
    chain=Choice("chain", {name: family.label for name, family in _FAMILIES.items()}),
    pixels_high=390,
)
def rate_diagram(figure: Figure, chain: str) -> Draw:
    """A birth–death chain's rates, its stationary law, and the two series that decide its fate."""
    edge, terms, drawn = 12, 3000, 8
    shown = np.unique(np.geomspace(1, terms, 50).round().astype(int))
    diagram, law, sums = figure.subplot_mosaic("dd;ps", height_ratios=[1, 2.1]).values()
    family, finite = _FAMILIES[chain], chain == "M/M/1/5"
    blank = [""] * (_ROOM if finite else drawn)
    draw_chain(diagram, blank, blank, endless=not finite, width=drawn)
    panel(law, ("state n", -0.6, edge + 0.6), ("π(n)", 0, 1))
    panel(sums, ("terms added", 1, terms), ("sum so far", 0.1, 1e4), xscale="log", yscale="log")
    ticks(sums, x=[1, 10, 100, 1000], y=[0.1, 1, 10, 100, 1000])
    looks = {"Σ₁": stroke(BLUE)} | ({} if finite else {"Σ₂": stroke(RED, "--")})
    key(sums, looks, loc="center left", bbox_to_anchor=(1, 0.5))

    def draw(theta: float) -> str:
        n = np.arange(1.0, (_ROOM if finite else terms) + 1)
        ups, downs = family.birth(theta, n - 1), family.death(theta, n)
        births, deaths = ([f"{rate:.2f}" for rate in rates[:drawn]] for rates in (ups, downs))
        label_rates(diagram, births, deaths, size=12)

        weights, first, second = _products(ups / downs), family.first(theta), family.second(theta)
        sums.plot(shown, np.cumsum(weights)[np.minimum(shown, len(n)) - 1], color=BLUE)
        if not finite:
            climb = np.cumsum(_products(downs / family.birth(theta, n)))
            sums.plot(shown, climb[shown - 1], color=RED, linestyle="--")
        regime = TRANSIENT if second < math.inf else NULL_RECURRENT
        if first < math.inf:
            regime, pi = POSITIVE_RECURRENT, np.append(1, weights[:edge]) / (1 + first)
            bars(law, np.arange(len(pi)), pi, color=BLUE)
            # 1 - sum is all rounding once the tail is light, so there the terms are added.
            tail = 1 - pi.sum() if chain == "cook" else weights[edge:].sum() / (1 + first)
            mass_beyond(law, edge, tail)
        else:
            notice(law, f"no steady state:\n{regime}")
        one, two = (f"= {x:.2f}" if x < math.inf else "diverges" for x in (first, second))
        series = f"Σ₁ {one} and " + ("the chain is finite" if finite else f"Σ₂ {two}")
        empty = f", with π(0) = {1 / (1 + first):.3f}" if first < math.inf else ""
        name = family.label.partition(":")[0]
        return f"{name}, θ = {theta:.2f}: {series}, so it is {regime}{empty}."

    return draw


_QUEUES = {
    "M/M/∞, λ/μ = 9": (9, math.inf),
    "M/M/1, ρ = 0.5": (0.5, 1),
    "M/M/1, ρ = 0.9": (0.9, 1),
    "M/M/1, ρ = 1": (1, 1),
    "M/M/1, ρ = 1.2": (1.2, 1),
}
_TIMES = (*(round(k * 10.0**e, 2) for e in range(-1, 3) for k in (1, 1.5, 2, 3, 4, 5, 7)), 1000)


def _queue(name: str) -> MMs:
    arrival_rate, servers = _QUEUES[name]
    return MMs(arrival_rate=arrival_rate, service_rate=1, servers=servers)


@lru_cache(maxsize=16)
def _laws(queue: str, origin: int, times: tuple[float, ...] = _TIMES) -> Floats:
    """One row for each of the times, and a column for each state within reach by then."""
    return _queue(queue).pmf_at(np.arange(640), np.array(times)[:, None], start=origin)


@explorer(
    "Bars for the distribution of the number present at time t, on a square-root scale, with dots "
    "for the stationary distribution. A second panel follows the mean through time.",
    t=Ladder("time t", _TIMES, value=0.5, play=3),
    queue=Choice("queue", list(_QUEUES)),
    origin=Choice("start at", [0, 20]),
)
def law_at_time(figure: Figure, queue: str, origin: int) -> Draw:
    """The law of X(t) on its way to π, or on its way to nowhere."""
    edge = 30
    n = np.arange(edge + 1)
    left, right = figure.subplots(1, 2, width_ratios=[1.3, 1])
    model, laws = _queue(queue), _laws(queue, origin)
    panel(left, ("state n", -0.6, edge + 0.6), ("Pr(X(t) = n), square-root scale", 0, 1.2))
    left.set_yscale("function", functions=(lambda p: np.sqrt(np.abs(p)), np.square))
    ticks(left, y=[0, 0.01, 0.05, 0.1, 0.2, 0.5, 1])
    panel(right, ("time t (mean services)", 0.09, 1100), ("E[X(t)]", 0, edge), xscale="log")
    ticks(right, x=[0.1, 1, 10, 100, 1000], minor=True)
    right.plot(_TIMES, laws @ np.arange(laws.shape[1]), color=BLUE)
    if model.regime == POSITIVE_RECURRENT:
        right.axhline(model.mean_number, **DASHES)
        left.set_title("At time t (bars), and π (dots)")
        right.set_title("The mean, and L (dashed)")
    else:
        left.set_title(f"At time t; {model.regime}, so no π")
        right.set_title("The mean grows for ever")

    def draw(t: float) -> str:
        law = laws[_TIMES.index(t)] if t in _TIMES else _laws(queue, origin, (t,))[0]
        mean = law @ np.arange(len(law))
        bars(left, n, law[n], color=SKY)
        mass_beyond(left, edge, law[edge + 1 :].sum())
        right.plot(t, min(mean, edge), "o" if mean <= edge else "^", color=INK, clip_on=False)
        now = f"{queue}: at t = {t:g} the mean is {mean:.2f}"
        if model.regime != POSITIVE_RECURRENT:
            return f"{now} and Pr(X(t) = 0) is {law[0]:.3f}. The queue is {model.regime}."
        pi = model.pi(np.arange(len(law)))
        left.plot(n, pi[n], "o", color=INK, markersize=3.5)
        misplaced = abs(law - pi).sum() / 2
        return (
            f"{now}, on its way to L = {model.mean_number:.0f}. "
            f"To reach π, {misplaced:.1%} of the probability must still move."
        )

    return draw
