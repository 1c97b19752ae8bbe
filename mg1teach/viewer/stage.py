"""Fast frames: draw the axes once, and after that only the marks that move on top of them."""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from mg1teach.viewer.settings import house_style
from mg1teach.viewer.style import DPI, WIDTH
from mg1teach.viewer.tiles import tiles
from mg1teach.viewer.vectors import vectors

# JupyterLab handles widgets on a thread of their own, and Matplotlib is not thread-safe.
LOCK = threading.RLock()


class Stage:
    """A figure whose background stays put while marks come and go.

    `scenery` is the background as SVG, and `tiles` the pieces of it that a narrow screen stacks.
    """

    def __init__(self, background: Callable[[Figure], Any], height: int) -> None:
        self._pixels: dict[float, Any] = {}
        with LOCK, house_style():
            figure = self._figure = Figure(figsize=(WIDTH / DPI, height / DPI), dpi=DPI)
            figure.set_layout_engine("constrained")
            self._canvas = FigureCanvasAgg(figure)
            self._panels = background(figure)
            if engine := figure.get_layout_engine():
                engine.execute(figure)
            figure.set_layout_engine("none")
            with vectors(figure, "scenery") as renderer:
                figure.draw(renderer)
                self.tiles = tiles(figure, renderer)
                self.scenery = renderer.markup()
        for ax in figure.axes:
            ax.set_autoscale_on(False)
            # Every mark asks for this, to be clipped by it, and would have it built anew.
            vars(ax.patch)["get_transform"] = cache(ax.patch.get_transform)
        self._fixtures = {ax: set(ax.get_children()) for ax in figure.axes}
        self._frozen = self._framing()

    def marks(self, draw: Callable[[Any], str]) -> tuple[str, str]:
        """Call `draw`, and return its marks alone as SVG, with the sentence that it gave."""
        with LOCK, house_style(), vectors(self._figure, "marks") as renderer:
            sentence = self._perform(draw, renderer)
            return renderer.markup(), sentence

    def paint(self, draw: Callable[[Any], str], scale: float) -> tuple[Image.Image, str]:
        """Call `draw`, and return the whole picture as pixels, with the sentence that it gave."""
        with LOCK, house_style():
            self._figure.set_dpi(DPI * scale)
            if scale not in self._pixels:
                self._canvas.draw()
                self._pixels[scale] = self._canvas.copy_from_bbox(self._figure.bbox)
            renderer = self._canvas.get_renderer()
            renderer.restore_region(self._pixels[scale])
            sentence = self._perform(draw, renderer)
            pixels = renderer.buffer_rgba()
            size = pixels.shape[1], pixels.shape[0]
            return Image.frombytes("RGB", size, pixels, "raw", "RGBX"), sentence

    def _perform(self, draw: Callable[[Any], str], renderer: Any) -> str:
        """Render whatever `draw` adds to the axes, and take it off them again."""
        try:
            sentence = draw(self._panels)
            for ax in self._fixtures:
                for mark in sorted(self._added(ax), key=lambda mark: mark.get_zorder()):
                    mark.draw(renderer)
        finally:
            for ax in self._fixtures:
                for mark in self._added(ax):
                    mark.remove()
                ax.containers.clear()
                ax.set_prop_cycle(None)
        if self._framing() != self._frozen:
            raise ValueError(
                "draw changed the limits, title or labels of the axes, which stay put while "
                "a slider moves: set them in background"
            )
        if not isinstance(sentence, str):
            raise TypeError(f"draw must return the sentence that goes below it, not {sentence!r}")
        return sentence

    def _added(self, ax: Any) -> list[Any]:
        return [child for child in ax.get_children() if child not in self._fixtures[ax]]

    def _framing(self) -> list[tuple[Any, ...]]:
        return [
            (ax.viewLim.get_points().tolist(), ax.get_title(), ax.get_xlabel(), ax.get_ylabel())
            for ax in self._figure.axes
        ]
