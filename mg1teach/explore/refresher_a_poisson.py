"""Refresher A: conditioning as an area, and the Poisson process from slots."""

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import binom, poisson

from mg1teach.explore.parts.kit import DASHES, DOT, Draw, explorer, key, panel
from mg1teach.viewer.controls import Ladder
from mg1teach.viewer.marks import bars, boxes, strokes, words
from mg1teach.viewer.style import GREEN, GREY, INK, PALE, PURPLE, SKY


@explorer(
    "A wide strip for short jobs is well filled, and a narrow one for long jobs not.",
    pixels_high=290,
)
def cases_as_areas(figure: Figure) -> Draw:
    """The chance that a job passes with no call, as a strip for each length of job."""
    widths, heights = np.array([0.75, 0.25]), np.exp(-0.5 * np.array([1, 5]))
    rights, total = np.cumsum(widths), widths @ heights
    ax = panel(figure, ("share of jobs", 0, 1), ("chance of no call", 0, 1))
    ax.set(xticks=[0, 0.25, 0.5, 0.75, 1])

    def draw() -> str:
        boxes(ax, rights - widths, rights, 0, 1, facecolor=PALE, edgecolor="white", linewidth=3)
        boxes(ax, rights - widths, rights, 0, heights, color=SKY)
        middles = rights - widths / 2
        words(ax, middles, 0.88, ["1-minute jobs", "5-minute jobs"], size=14)
        areas = [f"{width} × {height:.3f}" for width, height in zip(widths, heights, strict=True)]
        words(ax, middles, [0.28, 0.16], areas, size=14)
        ax.plot([0, 1], [total, total], **DASHES)
        words(ax, middles[1], total + 0.06, "mean height", size=12)
        return f"The coloured area is {total:.3f} of the whole: the chance that no call comes."

    return draw


@explorer(
    "Bars for the number of calls close in on Poisson dots as the slots get finer.",
    slots=Ladder("slots", [3, 4, 6, 8, 12, 24, 60, 240], value=4, play=2),
    pixels_high=300,
)
def finer_slots(figure: Figure) -> Draw:
    """The number of calls in four minutes cut into slots, beside its Poisson limit."""
    counts, mean = np.arange(9), 2
    ax = panel(figure, ("calls in 4 minutes", -0.6, 8.6), ("probability", 0, 0.55))
    key(ax, {"with slots": SKY, "Poisson, mean 2": DOT}, fontsize=12)

    def draw(slots: int) -> str:
        chances = binom.pmf(counts, slots, mean / slots)
        bars(ax, counts, chances, color=SKY)
        ax.plot(counts, poisson.pmf(counts, mean), "o", color=INK)
        return (
            f"Each of {slots} slots holds a call with chance {mean / slots:.3g}. All are empty "
            f"with chance {chances[0]:.3f}, and the Poisson limit is {np.exp(-mean):.3f}."
        )

    return draw


@explorer(
    "A row of calls in time, with the urgent ones copied above and the rest below.", pixels_high=240
)
def two_streams(figure: Figure) -> Draw:
    """An hour of calls, each made urgent or routine by a coin."""
    rng = np.random.default_rng(5)
    times = rng.uniform(0, 60, rng.poisson(30))
    urgent = rng.random(times.size) < 0.2
    ax = panel(figure, ("minutes", 0, 60), ylim=(-0.5, 2.5))
    ax.set_yticks([2, 1, 0], ["urgent, rate 0.1", "all calls, rate 0.5", "routine, rate 0.4"])

    def draw() -> str:
        strokes(ax, 0, [0, 1, 2], 60, [0, 1, 2], color=PALE)
        strokes(ax, times, 1, times, 2 * urgent, color=GREY, linewidth=0.6)
        for own, row, marker in (urgent, 2, "^"), (~urgent, 0, "o"):
            for y in 1, row:
                colour = PURPLE if row else GREEN
                ax.plot(times[own], np.full(own.sum(), y), marker, color=colour, markersize=8)
        return (
            f"This hour's {times.size} calls are {urgent.sum()} urgent and {np.sum(~urgent)} "
            "routine. Read outwards from the middle to split, and inwards to merge."
        )

    return draw
