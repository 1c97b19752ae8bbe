"""Matplotlib's artists as SVG markup, which is small, quick to draw and sharp at any size."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib

from mg1teach.viewer.plain import PlainFirst
from mg1teach.viewer.settings import house_style

POINTS = 72  # To the inch. Matplotlib's SVG is measured in them.
_COORDINATES = re.compile(r' d="M [^"]*"')  # As Matplotlib writes them.
_FINER_THAN_A_PIXEL = re.compile(r"(?<=\.\d\d)\d+|\s(?=\n)")


class Vectors(PlainFirst):
    """A renderer that leaves plain text as text, and sets only formulas as outlines."""

    def __init__(self, width: float, height: float, layer: str) -> None:
        self._buffer = io.StringIO()
        unsigned = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        super().__init__(width, height, self._buffer, layer, image_dpi=192, metadata=unsigned)
        self._start = self._buffer.tell()

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False,
        mtext: Any = None,
    ) -> None:  # fmt: skip
        matplotlib.rcParams["svg.fonttype"] = "path" if ismath else "none"
        super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)

    def open_group(self, s: str, gid: str | None = None) -> None:
        """Named groups would only add bulk."""

    def close_group(self, s: str) -> None:
        """None was opened."""

    def markup(self) -> str:
        """Finish, and return what goes inside an <svg> element."""
        self.finalize()
        drawing = self._buffer.getvalue()[self._start :].rpartition("</svg>")[0]
        return _COORDINATES.sub(lambda path: _FINER_THAN_A_PIXEL.sub("", path[0]), drawing)


@contextmanager
def vectors(figure: Any, layer: str) -> Iterator[Vectors]:
    """Give a renderer for one layer of `figure`. No two layers share an id."""
    figure.set_dpi(POINTS)
    with house_style({"svg.hashsalt": layer, "svg.image_inline": True}):
        width, height = figure.bbox.size.tolist()
        yield Vectors(width, height, layer)
