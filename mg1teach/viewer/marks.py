"""Bars, strokes and words that cost one artist however many there are.

`ax.bar` and `ax.text` take about a millisecond for each item, which a slider cannot afford.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import IdentityTransform
from numpy.typing import ArrayLike

from mg1teach.viewer.style import GREY, INK

_SHARES = {"left": 0, "top": 0, "center": 0.5, "right": 1, "bottom": 1}
_LEADING, _CAP_HEIGHT = 1.3, 0.73  # in units of the font size


def boxes(
    ax: Axes, left: ArrayLike, right: ArrayLike, bottom: ArrayLike, top: ArrayLike, **style: Any
) -> None:
    """Fill rectangles that share one style."""
    x0, x1, y0, y1 = (np.ravel(edge) for edge in np.broadcast_arrays(left, right, bottom, top))
    corners = np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], dtype=float).transpose(2, 0, 1)
    path = Path.make_compound_path_from_polys(corners)
    ax.add_artist(PathPatch(path, **{"linewidth": 0} | style))


def bars(ax: Axes, x: ArrayLike, heights: ArrayLike, *, width: float = 0.8, **style: Any) -> None:
    """Stand bars on the bottom of the axes, linear or log."""
    floor, middle = ax.get_ylim()[0], np.asarray(x)
    boxes(ax, middle - width / 2, middle + width / 2, floor, np.maximum(heights, floor), **style)


def strokes(
    ax: Axes, x0: ArrayLike, y0: ArrayLike, x1: ArrayLike, y1: ArrayLike, **style: Any
) -> None:
    """Draw separate straight lines from (x0, y0) to (x1, y1) that share one style."""
    x0, y0, x1, y1, gap = (np.ravel(part) for part in np.broadcast_arrays(x0, y0, x1, y1, np.nan))
    ax.plot(np.ravel([x0, x1, gap], "F"), np.ravel([y0, y1, gap], "F"), **style)


def teeth_outline(starts: Any, sizes: Any) -> tuple[Any, Any]:
    """The x and y round a row of right-angled triangles, each as tall as it is wide."""
    floor = np.zeros(len(sizes))
    return np.ravel([starts, starts, starts + sizes], "F"), np.ravel([floor, sizes, floor], "F")


def words(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    texts: str | Sequence[str],
    *,
    size: float = 11,
    color: Any = INK,
    ha: str = "center",
    va: str = "center",
    in_axes: bool = False,
) -> None:
    """Write plain text, or one text at each point. `in_axes` places it on a 0-to-1 scale."""
    texts = [texts] if isinstance(texts, str) else texts
    if len(texts):
        points = np.column_stack([np.ravel(part) for part in np.broadcast_arrays(x, y)])
        artist = _Words(points, texts, _font(size), color, ha, va)
        artist.set(transform=ax.transAxes if in_axes else ax.transData, zorder=10)
        ax.add_artist(artist).set_in_layout(False)


def notice(ax: Axes, text: str) -> None:
    """Say in the middle of a panel why it is empty."""
    words(ax, 0.5, 0.55, text, size=12, in_axes=True)


def corner(ax: Axes, text: str) -> None:
    """Put a quiet note in the top right corner of a panel."""
    words(ax, 0.99, 0.98, text, size=10, color=GREY, ha="right", va="top", in_axes=True)


def mass_beyond(ax: Axes, edge: int, mass: float) -> None:
    """Say in the corner of a plot of π(n) how much of it does not fit."""
    share = f"{mass:.1%}" if mass >= 0.01 else f"{mass:.2%}" if mass >= 1e-4 else "under 0.01%"
    corner(ax, f"chance of n > {edge}: {share if mass else 0}")


class _Words(Artist):
    """Texts in one style. The shorter of `points` and `texts` is repeated."""

    def __init__(
        self, points: Any, texts: Sequence[str], font: FontProperties, color: Any, ha: str, va: str
    ) -> None:
        super().__init__()
        self._points, self._texts, self._font, self._color = points, texts, font, color
        self._left, self._above = _SHARES[ha], _SHARES[va]
        self._anchor = Text(ha=ha, transform=IdentityTransform())  # SVG aligns by this.

    def draw(self, renderer: Any) -> None:
        pen = renderer.new_gc()
        pen.set_foreground(self._color)
        pen.set_clip_rectangle(self.get_clip_box() if self.get_clip_on() else None)
        points = self.get_transform().transform(self._points)
        em = renderer.points_to_pixels(self._font.get_size_in_points())
        page = renderer.get_canvas_width_height()[1]  # Only PDF measures up from its foot.
        for index in range(max(len(points), len(self._texts)) if len(points) else 0):
            x, y = points[index % len(points)]
            if not np.isfinite(x + y):
                continue
            lines = self._texts[index % len(self._texts)].split("\n")
            top = y + em * (_CAP_HEIGHT + _LEADING * (len(lines) - 1)) * self._above
            self._anchor.set_position((x, y))
            for row, line in enumerate(lines):
                left = x - em * _width(line) * self._left
                down = page - top + em * (_CAP_HEIGHT + _LEADING * row)
                level = down if renderer.flipy() else page - down
                if line:
                    renderer.draw_text(pen, left, level, line, self._font, 0, False, self._anchor)
        pen.restore()


@lru_cache(maxsize=32)
def _font(size: float) -> FontProperties:
    return FontProperties(family=["DejaVu Sans"], size=size)


@lru_cache(maxsize=2048)
def _width(line: str) -> float:
    """The width of a line at font size 1."""
    return text_to_path.get_text_width_height_descent(line, _font(100), ismath=False)[0] / 100
