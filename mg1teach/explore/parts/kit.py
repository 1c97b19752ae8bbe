"""The few words that the course's explorers share. `docs/writing-lessons.md` shows them in use."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mg1teach.viewer.controls import Control
from mg1teach.viewer.explorer import Explorer
from mg1teach.viewer.style import BLUE, INK, ORANGE

Draw = Callable[..., str]
Look = dict[str, Any]  # keywords for `plot`
Ends = tuple[float, float]
Scale = tuple[str, float, float] | str  # an axis's label and its two ends, or its label alone


def stroke(color: str, linestyle: str = "-", **more: Any) -> Look:
    """The look of a line."""
    return {"color": color, "linestyle": linestyle} | more


def dot(color: str, **more: Any) -> Look:
    """The look of points that are not joined."""
    return stroke(color, "", marker="o") | more


DOT, RING, DASHES = dot(INK), dot(INK, fillstyle="none"), stroke(INK, "--", linewidth=1.2)
STAY = {"waiting": ORANGE, "in service": BLUE}


def explorer(
    description: str, *, pixels_high: int = 350, autoplay: bool = False, **controls: Control
) -> Callable[[Callable[..., Draw | str]], Callable[..., Explorer]]:
    """Make and export an explorer, from a function that takes a figure and draws what stays put.

    It returns `draw`, which gets the controls that the function itself does not take, adds what
    moves, and returns the sentence. Where nothing moves, it returns the sentence at once.
    """

    def decorate(picture: Callable[..., Draw | str]) -> Callable[..., Explorer]:
        moving = controls.keys() - inspect.signature(picture).parameters

        def frame(draw: Draw | str, /, **values: Any) -> str:
            return draw if isinstance(draw, str) else draw(**{key: values[key] for key in moving})

        def plain() -> Explorer:
            parts = description, picture, frame, controls
            return Explorer(*parts, height=pixels_high, autoplay=autoplay)

        def movable(**start: Any) -> Explorer:
            return plain().set(**start)

        opener = movable if controls else plain
        for name in "__module__", "__name__", "__qualname__", "__doc__":
            setattr(opener, name, getattr(picture, name))
        picture.__globals__.setdefault("__all__", []).append(picture.__name__)
        return opener

    return decorate


def panel(where: Figure | Axes, x: Scale = "", y: Scale = "", hide: str = "", **more: Any) -> Axes:
    """Label and limit some axes, or a figure's only ones. `hide` names spines; `more` is `set`."""
    ax = where if isinstance(where, Axes) else where.subplots()
    for axis, limit, scale in (ax.xaxis, ax.set_xlim, x), (ax.yaxis, ax.set_ylim, y):
        if scale:
            axis.set_label_text(scale if isinstance(scale, str) else scale[0])
        if not isinstance(scale, str):
            limit(scale[1:])
    ax.set(**more)
    for side in hide.split():
        ax.spines[side].set_visible(False)
    return ax


def sketch(where: Figure | Axes, x: Ends, y: Ends, **more: Any) -> Axes:
    """The same for a diagram, which has limits but shows no axes."""
    ax = panel(where, xlim=x, ylim=y, **more)
    ax.set_axis_off()
    return ax


def ticks(ax: Axes, x: Iterable[float] = (), y: Iterable[float] = (), minor: bool = False) -> None:
    """Mark a log scale with these numbers, written out in full, and drop its minor ticks."""
    for axis, values in (ax.xaxis, list(x)), (ax.yaxis, list(y)):
        if values:
            axis.set_ticks(values, [f"{value:,g}" for value in values])
    if not minor:
        ax.minorticks_off()


def key(where: Figure | Axes, *groups: Mapping[str, Any], **options: Any) -> None:
    """Add a legend: what has a label, then each text in `groups` with its `Look` or fill colour.

    A figure's legend is one row above the panels, unless `options` say otherwise.
    """
    panels = where.axes if isinstance(where, Figure) else [where]
    handles = [handle for ax in panels for handle in ax.get_legend_handles_labels()[0]]
    for label, look in (entry for group in groups for entry in group.items()):
        style = look if isinstance(look, dict) else {"facecolor": look, "edgecolor": look}
        handles.append(Patch(**style) if "facecolor" in style else Line2D([], [], **style))
        handles[-1].set_label(label)
    if isinstance(where, Figure):
        options = {"loc": "outside upper center", "ncols": len(handles)} | options
    where.legend(handles=handles, **options)
