"""Lesson 09: G/M/1 beside M/G/1, the walk that links them, and what arrivals see."""

from itertools import accumulate

import numpy as np
from matplotlib.figure import Figure

from mg1teach.basics.arguments import Integers
from mg1teach.explore.parts.cobweb import cobweb_axes, draw_cobweb, iterate
from mg1teach.explore.parts.kit import Draw, explorer, key, panel
from mg1teach.explore.parts.service_laws import LAWS, colour, law_choice, queue_at
from mg1teach.queues.gm1 import GM1
from mg1teach.viewer.controls import Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, corner, notice, strokes, words
from mg1teach.viewer.style import BLUE, GREY, INK, ORANGE, PALE, RED

# The rings of the bell in each gap, for `reversed_walk`.
_RINGS = np.array([2, 0, 0, 1, 4, 2, 0, 0, 0, 2, 0, 3, 1, 4, 0, 0])
_OVERLOADS = 1.25, 1.6, 2, 2.5  # The slider has their reciprocals too.


@explorer(
    "The number of patients over time, above the rings of a bell that ends each visit.",
    pixels_high=300,
)
def doctors_bell(figure: Figure) -> str:
    """Six booked patients, the rings of the bell, and the number that each patient finds."""
    came, rings, close = np.arange(0, 101, 20), np.array([7, 14, 66, 83, 86, 89]), 106
    times = np.sort(np.append(came, rings))
    booked = np.isin(times, came)
    numbers = _above_the_floor(np.where(booked, 1, -1))
    before, after, ends = numbers[:-1], numbers[1:], np.append(times[1:], close)
    ax = figure.subplots()
    ax.set(xlim=(-16, close), ylim=(-1.5, 3.5), xticks=came, yticks=range(4))
    ax.set(xlabel="minutes (a patient comes at each tick)", ylabel="patients present")
    boxes(ax, times, ends, 0, np.minimum(after, 1), color=BLUE, alpha=0.55)
    boxes(ax, times, ends, 1, np.maximum(after, 1), color=ORANGE, alpha=0.55)
    ax.step([-16, *times, close], [*numbers, after[-1]], where="post", color=INK, linewidth=1.4)
    strokes(ax, came, -1.5, came, 3.5, color=PALE, linewidth=1, zorder=0)
    ax.plot(came, before[booked], "o", color=RED, markersize=11)
    found = [f"Z{'₀₁₂₃₄₅'[n]} = {z}" for n, z in enumerate(before[booked])]
    words(ax, came - 1.2, before[booked] + 0.3, found, size=12, ha="right")
    wasted = before[~booked] == 0
    words(ax, -15, -0.8, "the bell", size=13, ha="left")
    ax.plot(rings, [-0.8] * len(rings), "^", color="white", markeredgecolor=INK, markersize=12)
    ax.plot(rings[~wasted], [-0.8] * sum(~wasted), "^", color=INK, markersize=12)
    return (
        f"The patients find {', '.join(map(str, before[booked]))}. "
        "A hollow triangle is a ring that is wasted on an empty room."
    )


@explorer(
    "Two cobwebs. Below a load of 1 only that of G/M/1 has a crossing short of the corner, "
    "and above 1 only that of M/G/1. Replacing ρ by 1/ρ swaps the two pictures.",
    rho=Ladder("load ρ", [1, *_OVERLOADS, *(round(1 / r, 3) for r in _OVERLOADS)], value=0.5),
    law=law_choice("Deterministic", label="distribution G"),
)
def twin_cobwebs(figure: Figure) -> Draw:
    """The cobwebs of G/M/1 and M/G/1, with the same general law and the same load."""
    left, right = figure.subplots(1, 2)
    cobweb_axes(left, "G/M/1: rings during a gap")
    cobweb_axes(right, "M/G/1: arrivals during a service")

    def draw(rho: float, law: str) -> str:
        gm1, mg1 = _gm1_at(rho, law), queue_at(rho, law)
        panels = (gm1.phi, gm1.beta, "β", 1 / rho), (mg1.phi, mg1.extinction_probability, "P", rho)
        for ax, (phi, root, name, slope) in zip((left, right), panels, strict=True):
            draw_cobweb(ax, phi, iterate(phi, 0, 8), root, law, name=name)
            words(ax, 1.04, 0.04, f"slope φ′(1) = {slope:.3g}", ha="right")
        return (
            f"ρ = {rho:g}, {law}: both queues are {gm1.regime}. "
            f"G/M/1 has β = {gm1.beta:.3f}, and M/G/1 has P = {mg1.extinction_probability:.3f}."
        )

    return draw


@explorer(
    "Left, the numbers that arrivals find, which cannot go below 0. Right, a free walk with "
    "the same steps in reverse order. Its highest point is level with the left one's last.",
    arrival=Slider("arrival n", low=1, high=len(_RINGS), value=11, play=1),
    pixels_high=330,
)
def reversed_walk(figure: Figure) -> Draw:
    """A walk with a floor ends at the peak of the free walk that takes its steps backwards."""
    steps, most = 1 - _RINGS, len(_RINGS)
    found = _above_the_floor(steps)
    left, right = figure.subplots(1, 2, sharey=True)
    left.axhspan(-6.6, 0, color=PALE, linewidth=0)
    left.text(most / 2, -3.3, "the floor", color=GREY, ha="center", va="center")
    right.axhline(0, color=PALE, zorder=0)
    left.set(title="Forwards, with a floor", xlabel="arrival n", ylabel="height")
    right.set(title="The same steps, last first, with no floor", xlabel="steps taken")
    for ax in left, right:
        ax.set(xlim=(-0.5, most + 0.5), ylim=(-6.6, 4.6), xticks=range(0, most + 1, 2))

    def draw(arrival: int) -> str:
        forwards = found[: arrival + 1]
        backwards = np.append(0, np.cumsum(steps[:arrival][::-1]))
        since, end = arrival - np.flatnonzero(forwards == 0)[-1], forwards[-1]
        walks = (left, forwards, arrival - since, arrival), (right, backwards, 0, since)
        for ax, walk, first, mark in walks:
            part = np.arange(first, first + since + 1)
            ax.plot([-0.5, most + 0.5], [end, end], "--", color=GREY, linewidth=1)
            ax.plot(walk, ".-", color=INK, linewidth=1.1)
            ax.plot(part, walk[part], color=BLUE, linewidth=4)
            ax.plot(mark, walk[mark], "o", color=RED, markeredgecolor="white", markersize=11)
        return (
            f"Arrival {arrival} finds {end} in the system. "
            f"The reversed walk peaks at {backwards.max()}."
        )

    return draw


@explorer(
    "Pairs of bars for each number in the system: the share of arrivals who find it, and the "
    "share of time. They are equal for exponential gaps, and differ for the other distributions.",
    rho=Slider("load ρ", low=0.3, high=1.05, step=0.05, value=0.5),
    law=law_choice("Deterministic", label="gaps"),
)
def arrivals_and_clock(figure: Figure, law: str) -> Draw:
    """The share of G/M/1's arrivals who find j, beside the share of time spent at j."""
    edge = 8
    states = np.arange(edge + 1)
    ax = panel(figure, ("number in the system, j", -0.7, edge + 0.7), ("share", 0, 1))
    ax.set(xticks=states)
    hollow = {"facecolor": "white", "edgecolor": INK}
    key(figure, {"of arrivals, who find j": colour(law), "of the time, spent at j": hollow})

    def draw(rho: float) -> str:
        if rho >= 1:
            notice(ax, "ρ ≥ 1: no steady state\nboth shares tend to 0 for every j")
            return f"ρ = {rho:.2f}: the queue never settles, for arrivals or for the clock."
        queue = _gm1_at(rho, law)
        bars(ax, states - 0.2, queue.pi_arrival(states), width=0.36, color=colour(law))
        bars(ax, states + 0.2, queue.pi(states), width=0.36, **hollow, linewidth=1.1)
        arrivals, time = _percent(queue.beta ** (edge + 1)), _percent(rho * queue.beta**edge)
        corner(ax, f"j > {edge} for\n{arrivals} of arrivals\n{time} of the time")
        return (
            f"ρ = {rho:.2f}, {law} gaps: the server is busy {rho:.1%} of the time, and "
            f"{queue.beta:.1%} of arrivals find it so. "
            f"Their mean wait is {queue.mean_wait * queue.service_rate:.2f} mean services."
        )

    return draw


def _percent(share: float) -> str:
    return f"{share:.2%}" if share >= 1e-4 else "under 0.01%"


def _above_the_floor(steps: Integers) -> Integers:
    """The positions of a walk that starts at 0 and cannot go below it."""
    return np.array(list(accumulate(steps, lambda z, step: max(z + step, 0), initial=0)))


def _gm1_at(rho: float, law: str) -> GM1:
    """The G/M/1 queue with this load and law of gaps. Time is counted in mean gaps."""
    return GM1(interarrival=LAWS[law], service_rate=1 / rho)
