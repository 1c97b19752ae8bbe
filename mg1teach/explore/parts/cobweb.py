"""The cobweb panel, which lessons 00, 04 and 09 share."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mg1teach.explore.parts.service_laws import colour, line
from mg1teach.viewer.marks import words
from mg1teach.viewer.style import GREY, INK

Curve = Callable[[Any], Any]


def iterate(phi: Curve, origin: float, steps: int) -> list[float]:
    """Return origin, φ(origin), φ(φ(origin)) and so on."""
    climb = [origin]
    for _ in range(steps):
        climb.append(phi(climb[-1]))
    return climb


def cobweb_axes(ax: Axes, title: str = "φ(x) against the diagonal") -> None:
    """Draw the unit square and its diagonal."""
    ax.plot([0, 1], [0, 1], color=GREY, linewidth=1.2)
    ax.set(xlim=(-0.02, 1.06), ylim=(-0.02, 1.06), xlabel="x", ylabel="φ(x)", title=title)


def draw_cobweb(
    ax: Axes, phi: Curve, climb: Sequence[float], root: float, law: str, *, name: str = "P"
) -> None:
    """Draw φ, the staircase through the values in `climb`, and the smallest root with its name."""
    x = np.linspace(0, 1, 61)
    ax.plot(x, phi(x), **line(law))
    corners = np.repeat(climb, 2)
    ax.plot(corners[:-1], corners[1:], color=INK, linewidth=1.1)
    ax.plot(root, root, "o", color=colour(law), markeredgecolor="white", markersize=10)
    words(ax, root + 0.035, max(root - 0.075, 0.02), name, size=13)
