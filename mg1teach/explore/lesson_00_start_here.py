"""Lesson 00: a queue that moves, the idea of the course, and its results in three panels."""

from functools import cache, partial

import numpy as np
from matplotlib.figure import Figure

from mg1teach.basics.regimes import NULL_RECURRENT, POSITIVE_RECURRENT
from mg1teach.explore.parts.cobweb import cobweb_axes, draw_cobweb, iterate
from mg1teach.explore.parts.kit import Draw, explorer, panel, sketch
from mg1teach.explore.parts.scene import Room, Scene, count_axes
from mg1teach.explore.parts.service_laws import THREE, colour, law_choice, queue_at
from mg1teach.viewer.controls import Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, mass_beyond, notice, strokes, words
from mg1teach.viewer.style import BLUE, GREY, INK, ORANGE, PALE

_ROOM, _SPAN = Room(), 30


@explorer(
    "Customers come in at a door, stand in line and are served one by one at a desk. Beneath, "
    "the number present rises and falls with time. Above a load of 1 it runs away.",
    time=Slider("time", low=0, high=_SPAN, step=0.03, value=21, play=60),
    rho=Ladder("load ρ", [0.5, 0.7, 0.9, 1.3, 1.7], value=0.9),
    law=law_choice(among=THREE),
    pixels_high=280,
    autoplay=True,
)
def moving_queue(figure: Figure) -> Draw:
    """Customers arrive, wait, are served and leave, with X(t) drawn beneath as it happens."""
    floor, count = figure.subplots(2, height_ratios=[1.15, 1])
    _ROOM.furnish(floor)
    count_axes(count, span=_SPAN, top=28)

    def draw(time: float, rho: float, law: str) -> str:
        scene = _scene(rho, law)
        scene.draw(floor, time)
        scene.trace(count, time)
        return f"{scene.tell(time)} The bar over a head is the work still needed."

    return draw


@cache
def _scene(rho: float, law: str) -> Scene:
    """With this seed, so short a run has about the right rate and mean service at every load."""
    return Scene(queue_at(rho, law).simulate(80, seed=1154), _ROOM, stride=0.6)


@explorer(
    "Three paths. The first hugs zero and empties all the time. The second makes long "
    "excursions and empties seldom. The third climbs steadily to several hundred.",
    pixels_high=270,
)
def three_loads(figure: Figure) -> str:
    """A long run of X(t) below full load, at it and above it."""
    span, tick_row, titles = 3000, -7, {0.8: "keeps coming back", 1: "wanders", 1.1: "runs away"}
    panels = figure.subplots(1, 3, sharey=True)
    for ax, (rho, title) in zip(panels, titles.items(), strict=True):
        times, numbers = queue_at(rho, "Deterministic").simulate(4000, seed=10).path()
        ax.plot(times, numbers, color=INK, linewidth=0.8)
        ax.plot(times[numbers == 0], 0 * times[numbers == 0] + tick_row, "|", color=GREY)
        ax.set(xlim=(0, span), ylim=(-15, 300), xticks=range(0, span + 1, 1000))
        ax.set(title=f"ρ = {rho}: it {title}", xlabel="time (mean services)")
    panels[0].set_ylabel("in the system, X(t)")
    return "Three queues with fixed service times. A grey tick marks each time that one empties."


@explorer(
    "Five services in a row, with an arrow from each arrival down to the service under way. "
    "Beside them, a tree: 1 is the parent of 2 and 3, and 2 is the parent of 4 and 5.",
    pixels_high=230,
)
def small_family(figure: Figure) -> str:
    """Five services and the arrivals during them, beside the tree that they make."""
    arrivals, departures = np.array([0, 1, 2.2, 3.8, 5.6]), np.array([3, 6.5, 8, 10, 11.5])
    starts, labels = np.append(0, departures[:-1]), list("12345")
    parents = np.searchsorted(departures, arrivals[1:])
    x, y = np.array([0, -1, 1, -1.8, -0.2]), np.array([0, -1, -1, -2, -2])
    line, tree = figure.subplots(1, 2, width_ratios=[2, 1])
    panel(line, ("time", -0.5, 12), ylim=(-0.1, 2.5), xticks=[], title="A busy period", hide="left")
    line.set_yticks([0.35, 1.8], ["in service", "arrives"])
    boxes(line, starts, departures, 0, 0.7, facecolor=BLUE, edgecolor="white", linewidth=3)
    words(line, (starts + departures) / 2, 0.35, labels, size=14, color="white")
    strokes(line, arrivals, 1.8, arrivals, 0.85, color=GREY, linewidth=1.5)
    line.plot(arrivals, np.full(5, 0.85), "v", color=GREY)
    sketch(tree, (-2.8, 2), (-2.5, 0.5), title="Its family tree")
    strokes(tree, x[1:], y[1:], x[parents], y[parents], color=GREY, linewidth=1.5)
    for ax, spots in (line, (arrivals, np.full(5, 1.8))), (tree, (x, y)):
        ax.plot(*spots, "o", markersize=24, mfc="white", mec=ORANGE, mew=2)
        words(ax, *spots, labels, size=14)
    return "2 and 3 arrive while 1 is served, and 4 and 5 while 2 is. Then the family dies out."


@explorer(
    "A curve that starts at height 0.4 and crosses the diagonal at two thirds. A staircase "
    "climbs between them, towards the crossing.",
    steps=Slider("steps", low=1, high=15, value=3, play=1.5),
    pixels_high=330,
)
def first_staircase(figure: Figure) -> Draw:
    """The cobweb of a family in which everybody has no children or two, a step at a time."""
    phi = np.polynomial.Polynomial([0.4, 0, 0.6])
    ax, x = figure.subplots(), np.linspace(0, 1, 61)
    cobweb_axes(ax, "")
    ax.set_box_aspect(0.55)
    ax.plot(x, phi(x), color=BLUE)
    ax.plot(2 / 3, 2 / 3, "o", color=BLUE, markeredgecolor="white", markersize=11)
    words(ax, 0.2, 0.6, "φ(x) = 0.4 + 0.6x²", size=13, color=BLUE)
    words(ax, 0.25, 0.15, "the diagonal", size=13, color=GREY, ha="left")

    def draw(steps: int) -> str:
        climb = iterate(phi, 0, steps)
        corners = np.repeat(climb, 2)
        ax.plot(corners[:-2], corners[1:-1], color=INK, linewidth=1.4)
        ax.plot(climb[:-1], climb[1:], "o", color=INK, markersize=5)
        return (
            f"Step {steps}: φ({climb[-2]:.3f}) = {climb[-1]:.3f} is the chance that the family has "
            f"died out within {steps} generation{'s' * (steps > 1)}."
        )

    return draw


_STEPS, _EDGE, _TOP_LOAD, _LONGEST = 20, 15, 1.6, 26
_GRID = np.linspace(0, 1, 61)


@explorer(
    "Three panels: a staircase that climbs under the curve φ to the probability P of "
    "emptying; bars for the steady-state number in the system; and the mean busy period, "
    "which shoots up as the load nears 1.",
    rho=Slider("load ρ", low=0.2, high=_TOP_LOAD, step=0.02, value=0.7),
    law=law_choice(),
    pixels_high=330,
)
def overview(figure: Figure) -> Draw:
    """One load and one law drive the cobweb of φ, π(n), and E[B] against ρ."""
    web, crowd, busy = figure.subplots(1, 3)
    cobweb_axes(web, "Will it empty?")
    crowd.set(xlim=(-0.7, _EDGE + 0.7), ylim=(0, 0.9), xticks=range(0, _EDGE + 1, 5))
    crowd.set(xlabel="number in the system, n", ylabel="π(n)", title="How crowded is it?")
    loads = np.linspace(0, 0.97, 98)
    busy.plot(loads, [queue_at(rho, "Exponential").mean_busy_period for rho in loads], INK)
    busy.axvspan(1, _TOP_LOAD + 0.05, color=PALE, linewidth=0)
    busy.set(xlim=(0, _TOP_LOAD + 0.05), ylim=(0, _LONGEST), xlabel="load ρ")
    busy.set(ylabel="E[B] (mean services)", title="How long is it busy?")

    def draw(rho: float, law: str) -> str:
        queue = queue_at(rho, law)
        root = queue.extinction_probability
        phi = partial(np.interp, xp=_GRID, fp=queue.phi(_GRID))  # One call, right to a pixel.
        draw_cobweb(web, phi, iterate(phi, 0, _STEPS), root, law)
        height = min(queue.mean_busy_period, _LONGEST)
        marker = "o" if height < _LONGEST else "^"
        busy.plot(rho, min(height, _LONGEST - 0.7), marker, color=colour(law), markersize=10)
        opening = f"ρ = {queue.load:.2f}: {queue.regime}; the queue empties with probability"
        if queue.regime == POSITIVE_RECURRENT:
            n = np.arange(_EDGE + 1)
            bars(crowd, n, queue.pi(n), color=colour(law))
            mass_beyond(crowd, _EDGE, queue.pi_tail(_EDGE))
            return (
                f"{opening} 1, holds {queue.mean_number:.2f} customers on average, and has a mean "
                f"busy period of {queue.mean_busy_period:.2f} mean services."
            )
        words(busy, 1.33, _LONGEST / 2, "E[B] = ∞", size=12)
        if queue.regime == NULL_RECURRENT:
            notice(crowd, "No steady state:\nthe queue wanders\never further\nbetween returns to 0")
            words(web, 1.03, 0.03, "it empties,\nbut only just", ha="right", va="bottom")
            return f"{opening} 1, yet the mean time until it does is infinite."
        notice(crowd, "No steady state:\nthe queue grows\nwithout bound")
        words(web, 1.03, 0.03, "it may\nnever empty", ha="right", va="bottom")
        return f"{opening} {root:.3f}, and in the long run grows without bound."

    return draw
