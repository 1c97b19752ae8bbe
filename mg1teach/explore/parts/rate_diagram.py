"""Rate diagrams: a disc for each state, and an arrow for each way of leaving it.

`states` and `arrow` draw any diagram. `draw_chain` draws a birth–death chain, with state n at
the point (n, 0). Arrows are slow, so draw them in a background; `label_rates` is fast.
"""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from numpy.typing import ArrayLike

from mg1teach.explore.parts.kit import Look
from mg1teach.viewer.marks import strokes, words
from mg1teach.viewer.style import GREY, INK, PALE, RED

Point = tuple[float, float]
Rates = Sequence[str | None]

DISC = 30  # a state's diameter, in points
_RATES_AT = 0.62  # how far a chain's rates stand from its states, in axes that run from -1 to 1


def states(ax: Axes, x: ArrayLike, y: ArrayLike, names: Sequence[str], *, fill: str = PALE) -> None:
    """Draw a named disc at each point."""
    x, y = np.broadcast_arrays(x, y)
    ax.plot(x, y, "o", markersize=DISC, color=fill, markeredgecolor=GREY, clip_on=False)
    words(ax, x, y, names, size=13, color="white" if fill == INK else INK)


def arrow(ax: Axes, start: Point, end: Point, *, bend: float = 0.3, color: str = INK) -> None:
    """Join two discs by an arrow that bows to its own left, clear of the arrow coming back."""
    margin = DISC / 2 + 2
    head: Look = {"arrowstyle": "-|>", "mutation_scale": 15, "color": color, "linewidth": 1.4}
    arch: Look = {"connectionstyle": f"arc3,rad={-bend}", "shrinkA": margin, "shrinkB": margin}
    ax.add_artist(FancyArrowPatch(start, end, **head, **arch))


def draw_chain(
    ax: Axes, ups: Rates, downs: Rates, *, endless: bool = False, width: int | None = None
) -> None:
    """Fill axes about 110 pixels high with a birth–death chain, in room for `width` steps.

    `ups[n]` labels the arrow from n to n + 1, and `downs[n]` the arrow back. None leaves an arrow
    out. In an `endless` chain the last state is a row of dots.
    """
    steps = len(ups)
    ax.set(xlim=(-0.5, (width or steps) + 0.5), ylim=(-1, 1))
    ax.set_axis_off()
    shown = range(steps if endless else steps + 1)
    states(ax, shown, 0, [str(n) for n in shown])
    if endless:
        words(ax, steps, 0, "…", size=13)
    bend = 0.035 * (width or steps)  # the same height of arch, however long the arrow
    for n, (up, down) in enumerate(zip(ups, downs, strict=True)):
        if up is not None:
            arrow(ax, (n, 0), (n + 1, 0), bend=bend)
        if down is not None:
            arrow(ax, (n + 1, 0), (n, 0), bend=bend)
    label_rates(ax, ups, downs)


def label_rates(ax: Axes, ups: Rates, downs: Rates, *, size: float = 14) -> None:
    """Write a chain's birth rates above its arrows, and its death rates below."""
    for height, rates in (_RATES_AT, ups), (-_RATES_AT, downs):
        words(ax, np.arange(len(rates)) + 0.5, height, [rate or "" for rate in rates], size=size)


def draw_fence(ax: Axes, below: int) -> None:
    """Put a fence between the state `below` and the next, across their two arrows."""
    strokes(ax, below + 0.5, -0.38, below + 0.5, 0.38, color=RED, linewidth=3)
