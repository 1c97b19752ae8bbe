"""Refresher C: the geometric series as lengths, and a transform as an area."""

import numpy as np
from matplotlib.figure import Figure

from mg1teach.explore.parts.kit import DASHES, Draw, explorer, key, panel
from mg1teach.viewer.controls import Slider
from mg1teach.viewer.marks import boxes, words
from mg1teach.viewer.style import BLUE, GREY, INK, SKY


@explorer(
    "Two rows of shrinking blocks, the same except that the lower lacks the first.",
    x=Slider("x", low=0.1, high=0.9, step=0.05, value=0.75),
    pixels_high=230,
)
def geometric_series(figure: Figure) -> Draw:
    """The terms 1, x, x², … laid end to end, above the same terms multiplied by x."""
    ax = panel(figure, ("length", 0, 10.2), ylim=(-0.6, 1.6), xticks=range(11))
    ax.set_yticks([1, 0], ["the series", "x times the series"])

    def draw(x: float) -> str:
        terms, total = x ** np.arange(80), 1 / (1 - x)
        ends = np.cumsum(terms)
        names = np.array(["1", "x", "x²", "x³", "x⁴", "x⁵"])
        for row, first in (1, 0), (0, 1):
            for offset, colour in (0, SKY), (1, BLUE):
                own = np.arange(first, terms.size)
                own = own[own % 2 == offset]
                boxes(ax, ends[own] - terms[own], ends[own], row - 0.3, row + 0.3, color=colour)
                own = own[(own < names.size) & (terms[own] > 0.24)]
                ink = "white" if offset else INK
                words(ax, ends[own] - terms[own] / 2, row, list(names[own]), size=13, color=ink)
        ax.plot([total, total], [-0.6, 1.6], **DASHES)
        return f"With x = {x:g} the terms add up to {total:.3g}. The lower row is shorter by 1."

    return draw


@explorer(
    "A falling density, and a coloured part of it that thins out for long jobs.",
    s=Slider("s", low=0, high=2, step=0.05, value=0.25),
    pixels_high=300,
)
def transform_as_area(figure: Figure) -> Draw:
    """The density of an exponential time of mean 2, and the same weighted by exp(−st)."""
    rate, t = 0.5, np.linspace(0, 10, 200)
    density = rate * np.exp(-rate * t)
    ax = figure.subplots()
    ax.set(xlim=(0, 10), ylim=(0, 0.52), xlabel="length of the job t, in minutes")
    ax.set(ylabel="probability per minute")
    ax.plot(t, density, color=GREY, label="density f(t)")
    key(ax, {"f(t) × chance of no ring in time t": SKY}, fontsize=12)

    def draw(s: float) -> str:
        ax.fill_between(t, density * np.exp(-s * t), color=SKY, linewidth=0)
        ax.plot(t, density, color=GREY)
        return f"At {s:g} rings a minute, the coloured area is S*({s:g}) = {rate / (rate + s):.3f}."

    return draw
