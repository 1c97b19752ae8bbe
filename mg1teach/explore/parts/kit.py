"""The few words that the course's explorers share. `docs/writing-lessons.md` shows them in use."""

import inspect
from collections.abc import Callable, Mapping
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

DOT: Look = {"marker": "o", "linestyle": "", "color": INK}
RING: Look = DOT | {"fillstyle": "none"}
DASHES: Look = {"linestyle": "--", "color": INK, "linewidth": 1.2}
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
            return Explorer(
                description, picture, frame, controls, height=pixels_high, autoplay=autoplay
            )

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
    for name, scale in ("x", x), ("y", y):
        label, *ends = (scale,) if isinstance(scale, str) else scale
        ax.set(**{f"{name}label": label}, **{f"{name}lim": ends} if ends else {})
    ax.set(**more)
    ax.spines[hide.split()].set_visible(False)
    return ax


def sketch(where: Figure | Axes, x: Ends, y: Ends, **more: Any) -> Axes:
    """The same for a diagram, which has limits but shows no axes."""
    ax = panel(where, xlim=x, ylim=y, **more)
    ax.set_axis_off()
    return ax


def key(where: Figure | Axes, *groups: Mapping[str, Any], **options: Any) -> None:
    """Add a legend: what has a label, then each text in `groups` with its `Look` or fill colour.

    A figure's legend is one row above the panels, unless `options` say otherwise.
    """
    panels = where.axes if isinstance(where, Figure) else [where]
    handles = [handle for ax in panels for handle in ax.get_legend_handles_labels()[0]]
    for label, look in (entry for group in groups for entry in group.items()):
        handles.append(Line2D([], [], **look) if isinstance(look, dict) else Patch(color=look))
        handles[-1].set_label(label)
    if isinstance(where, Figure):
        options = {"loc": "outside upper center", "ncols": len(handles)} | options
    where.legend(handles=handles, **options)
