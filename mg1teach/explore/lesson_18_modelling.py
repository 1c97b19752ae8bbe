"""Lesson 18: rate diagrams of any shape, callers who hang up, and the price of waiting."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mg1teach.basics.arguments import Floats
from mg1teach.explore.parts.kit import RING, Draw, explorer, key, panel, sketch, stroke
from mg1teach.explore.parts.rate_diagram import DISC, Point, arrow, states
from mg1teach.queues.birth_death import BirthDeath
from mg1teach.queues.mms import MMs
from mg1teach.viewer.controls import Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, mass_beyond, strokes, words
from mg1teach.viewer.style import BLUE, GREEN, GREY, INK, ORANGE, RED

_Arrow = tuple[str, str, str, float]  # from, to, label, bend


def _diagram(ax: Axes, places: Mapping[str, Point], arrows: Iterable[_Arrow]) -> Axes:
    """Draw the states and arrows, with each rate on the left of its arrow. "…" has no disc."""
    x, y = np.transpose(list(places.values()))
    sketch(ax, (x.min() - 0.4, x.max() + 0.4), (y.min() - 0.55, y.max() + 0.55), aspect="equal")
    for name, place in places.items():
        if name == "…":
            words(ax, *place, name, size=13)
        else:
            states(ax, [place[0]], place[1], [name])
    for source, target, label, bend in arrows:
        arrow(ax, places[source], places[target], bend=bend)
        start, end = np.array(places[source]), np.array(places[target])
        left = np.array([start[1] - end[1], end[0] - start[0]])
        at = (start + end) / 2 + left * (bend / 2 + 0.14 / np.hypot(*left))
        words(ax, at[0], at[1], label, size=13)
        low, high = ax.get_ylim()
        ax.set_ylim(min(low, at[1] - 0.15), max(high, at[1] + 0.15))
    return ax


_OWNER = 6  # bicycles an hour
_SHOP = {"0": (0.0, 0.0), "1f": (1.3, 0.85), "1s": (1.3, -0.85), "2": (2.6, 0.0)}


def _bent(bend: float, *steps: tuple[str, str, str]) -> list[_Arrow]:
    return [(*step, bend) for step in steps]


def _shop_arrows(come: str, owner: str, volunteer: str) -> list[_Arrow]:
    comings = _bent(0.15, ("0", "1f", come), ("1f", "2", come), ("1s", "2", come))
    fast = _bent(0.15, ("1f", "0", owner), ("2", "1s", owner))
    return comings + fast + _bent(0.15, ("2", "1f", volunteer), ("1s", "0", volunteer))


@explorer(
    "Four states in a diamond: empty, owner busy, volunteer busy, both busy. Neighbours "
    "have arrows both ways, except that none leads from empty to volunteer busy.",
    pixels_high=300,
)
def workshop_chain(figure: Figure) -> str:
    """The rate diagram of two unequal servers with no waiting room."""
    _diagram(figure.subplots(), _SHOP, _shop_arrows("2", "6", "1"))
    return "Rates are per hour. In 1f only the fast owner is busy, and in 1s only the volunteer."


@explorer(
    "An empty state, then two columns for one and two customers, with stage a above stage b. "
    "Arrivals lead right, the end of stage a leads down, and the end of stage b leads back.",
    pixels_high=260,
)
def booth_chain(figure: Figure) -> str:
    """The rate diagram of a service in two stages, with room for two customers."""
    places = {"0": (0, 0), "1a": (1.5, 0.6), "1b": (1.5, -0.6), "2a": (3.6, 0.6), "2b": (3.6, -0.6)}
    comings = _bent(0, ("0", "1a", "3"), ("1a", "2a", "3"), ("1b", "2b", "3"))
    stages = _bent(0, ("1a", "1b", "6"), ("2a", "2b", "6"), ("1b", "0", "6"), ("2b", "1a", "6"))
    _diagram(figure.subplots(), places, comings + stages)
    return "The number counts those present, and the letter is the stage. Rates are per hour."


@explorer(
    "A row of states. Arrivals step up by one, and services jump down by two.", pixels_high=190
)
def pairs_chain(figure: Figure) -> str:
    """The rate diagram of a server who takes exactly two at a time."""
    names = [*"012345", "…"]
    places = {name: (float(n), 0.0) for n, name in enumerate(names)}
    arrows: list[_Arrow] = [(names[n], names[n + 1], "3", 0.3) for n in range(6)]
    arrows += [(names[n + 2], names[n], "4", 0.45) for n in range(5)]
    ax = _diagram(figure.subplots(), places, arrows)
    ax.set(ylim=(-0.75, 0.45))
    strokes(ax, 2.3, -0.55, 2.3, 0.3, color=RED, linewidth=3)
    return "One arrow crosses the red cut upwards, and two cross it downwards."


@explorer(
    "A row of states from minus 2 upwards, with rate 10 up and rate 15 down.", pixels_high=170
)
def taxi_chain(figure: Figure) -> str:
    """The rate diagram of a rank at which either taxis or passengers wait."""
    names = ["−2", "−1", "0", "1", "2", "3", "…"]
    places = {name: (float(n), 0.0) for n, name in enumerate(names)}
    arrows: list[_Arrow] = [(names[n], names[n + 1], "10", 0.3) for n in range(6)]
    arrows += [(names[n + 1], names[n], "15", 0.3) for n in range(6)]
    _diagram(figure.subplots(), places, arrows)
    return "Taxis wait to the left of 0, and passengers to the right. Rates are per hour."


@explorer(
    "Five states in a row, with 0 in the middle, quick repairs to its left and slow ones to "
    "its right. From 0 and from each end, one arrow leads to 1q and another to 1s.",
    pixels_high=290,
)
def ferry_chain(figure: Figure) -> str:
    """The rate diagram of two machines whose repairs are quick or slow."""
    places = {name: (1.2 * n, 0.0) for n, name in enumerate(["2q", "1q", "0", "1s", "2s"])}
    firsts = _bent(0.25, ("0", "1q", "1.5"), ("0", "1s", "0.5"), ("1q", "0", "6"), ("1s", "0", "1"))
    seconds = _bent(0.25, ("1q", "2q", "1"), ("1s", "2s", "1"))
    alike = _bent(0.25, ("2q", "1q", "4.5"), ("2s", "1s", "0.25"))
    unlike = _bent(0.5, ("2q", "1s", "1.5"), ("2s", "1q", "0.75"))
    _diagram(figure.subplots(), places, firsts + seconds + alike + unlike)
    return (
        "The number counts broken ferries, and the letter is the repair in hand. "
        "Rates are per month."
    )


@explorer("Three states in a row, with an arrow from each to both of the others.", pixels_high=280)
def ward_chain(figure: Figure) -> str:
    """The chances of a day's step, for a ward with two beds."""
    places = {name: (1.5 * n, 0.0) for n, name in enumerate("012")}
    near = _bent(0.2, ("0", "1", "1/2"), ("1", "0", "1/8"), ("1", "2", "1/2"), ("2", "1", "1/4"))
    far = _bent(0.55, ("0", "2", "1/4"), ("2", "0", "1/16"))
    _diagram(figure.subplots(), places, near + far)
    return "The chances of a step from one midnight to the next. Staying put is not drawn."


def _shop(rate: Any, volunteer: float) -> tuple[list[Any], Any]:
    """π of the states 0, 1f, 1s, 2 and 3, and the mean sojourn in minutes, with a line."""
    both = _OWNER + volunteer
    ratio = rate / both
    only_volunteer = _OWNER / (rate + volunteer)  # the weights are relative to state 2
    only_owner = both / rate - only_volunteer
    empty = (_OWNER * only_owner + volunteer * only_volunteer) / rate
    total = empty + only_owner + only_volunteer + 1 / (1 - ratio)
    number = (only_owner + only_volunteer + (2 - ratio) / (1 - ratio) ** 2) / total
    weights = empty, only_owner, only_volunteer, 1, ratio
    return [weight / total for weight in weights], 60 * number / rate


@explorer(
    "The workshop's rate diagram with the share of time beside each state. Next to it, the "
    "mean time in the shop against the arrival rate, with and without the volunteer.",
    rate=Slider("bicycles an hour λ", low=0.5, high=5, step=0.25, value=2),
    volunteer=Slider("volunteer's rate ν", low=0.5, high=6, step=0.5, value=1),
)
def unequal_servers(figure: Figure) -> Draw:
    """A fast and a slow server: the diagram with its π, and the sojourn with and without help."""
    places = _SHOP | {"3": (3.9, 0.0), "…": (5.0, 0.0)}
    arrows = _shop_arrows("λ", "6", "ν")
    for low, high in ("2", "3"), ("3", "…"):
        arrows += [(low, high, "λ", 0.25), (high, low, "6 + ν", 0.25)]
    x, y = np.transpose(list(places.values())[:-1])
    labels = y + np.array([0.55, 0.55, -0.55, 0.62, 0.62])
    rates, top = np.linspace(0.05, 5.6, 112), 60
    chain, ax = figure.subplots(1, 2, width_ratios=[3, 2])
    _diagram(chain, places, arrows).set(xlim=(-0.55, 5.2), ylim=(-1.6, 1.6))
    chain.set_title("the share of time in each state")
    panel(ax, ("bicycles an hour, λ", 0, 5.6), ("mean time in the shop (minutes)", 0, top))
    ax.plot(rates, 60 / (_OWNER - rates), "--", color=GREY, label="owner alone")
    key(ax, {"with the volunteer": stroke(GREEN)}, loc="upper left")

    def draw(rate: float, volunteer: float) -> str:
        pi, sojourn = _shop(rate, volunteer)
        alone = 60 / (_OWNER - rate)
        for at_x, at_y, rim in zip(x, y, 12 * np.array(pi), strict=True):  # as thick as the share
            chain.plot(at_x, at_y, **RING, mec=GREEN, ms=DISC + rim, mew=rim, clip_on=False)
        words(chain, x, labels, [f"{share:.0%}" for share in pi], size=13, color=GREEN)
        ax.plot(rates, _shop(rates, volunteer)[1], color=GREEN)
        for minutes, ink in (alone, GREY), (sojourn, GREEN):
            ax.plot(rate, minutes, "o", color=ink, markersize=9, clip_on=False)
        return (
            f"λ = {rate:g}, ν = {volunteer:g}: a customer stays {sojourn:.1f} minutes with the "
            f"volunteer, and {alone:.1f} with the owner alone."
        )

    return draw


_CALLS, _TALK = 400 / 60, 3  # calls a minute, and minutes a call
_PRESENT = np.arange(600)


@lru_cache(maxsize=128)
def _callers(agents: int, patience: float) -> Floats:
    def death(n: int) -> float:
        return min(n, agents) / _TALK + max(n - agents, 0) / patience

    return BirthDeath(birth=lambda n: _CALLS, death=death, capacity=len(_PRESENT)).pi(_PRESENT)


@explorer(
    "A hump of bars for the number of callers present. The part beyond the number of agents "
    "is orange, and stretches to the right as callers grow more patient.",
    patience=Ladder("mean patience (minutes)", [0.5, 1, 2, 3, 5, 10, 20, 30], value=3),
    agents=Slider("agents s", low=16, high=26, value=20),
)
def hanging_up(figure: Figure) -> Draw:
    """The number of callers present when those on hold may hang up: Erlang A."""
    edge = 70
    ax = panel(figure, ("callers present, n", 0, edge + 0.6), ("π(n)", 0, 0.17))
    key(figure, {"everybody is being served": BLUE, "somebody is on hold": ORANGE})

    def draw(patience: float, agents: int) -> str:
        pi = _callers(agents, patience)
        for these, ink in (slice(agents + 1), BLUE), (slice(agents + 1, edge + 1), ORANGE):
            bars(ax, _PRESENT[these], pi[these], color=ink)
        mass_beyond(ax, edge, pi[edge + 1 :].sum())
        wait = pi @ np.maximum(_PRESENT - agents, 0) / _CALLS
        return (
            f"{agents} agents, mean patience {patience:g} min: {wait / patience:.1%} of callers "
            f"hang up, and the mean time on hold is {60 * wait:.0f} s."
        )

    return draw


@explorer(
    "A stacked bar for each number of clerks. Wages rise in equal steps and the cost of "
    "waiting falls steeply, so the total has a lowest point.",
    price=Ladder("an hour's waiting (£)", [2, 6, 15, 30, 60, 150, 300, 600], value=30),
)
def cost_of_servers(figure: Figure) -> Draw:
    """Wages plus the cost of waiting, against the number of servers."""
    wage, top, clerks, busy = 15, 300, np.arange(5, 12), 4  # so many are busy, on average
    stores = (MMs(arrival_rate=10 * busy, service_rate=10, servers=int(s)) for s in clerks)
    waiting = np.array([store.mean_queue for store in stores])
    ax = panel(figure, ("clerks, s", 4.4, 11.6), ("cost (£ an hour)", 0, top))
    bars(ax, clerks, wage * clerks, width=0.6, color=BLUE)
    key(figure, {"clerks' wages": BLUE, "mechanics' waiting": ORANGE})

    def draw(price: float) -> str:
        costs = wage * clerks + price * waiting
        best, heights = np.argmin(costs), np.minimum(costs, top)
        boxes(ax, clerks - 0.3, clerks + 0.3, wage * clerks, heights, color=ORANGE)
        labels = [f"{cost:.0f}{' ↑' * int(cost > top)}" for cost in costs]
        words(ax, clerks, np.where(heights > top - 25, heights - 14, heights + 12), labels, size=12)
        words(ax, clerks[best], heights[best] + 36, "cheapest", size=13, color=INK)
        return (
            f"With waiting at £{price:g} an hour, {clerks[best]} clerks are cheapest: "
            f"£{costs[best]:.0f} an hour in all. "
            f"They are idle {1 - busy / clerks[best]:.0%} of the time."
        )

    return draw
