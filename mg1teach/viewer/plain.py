"""Plain lines, dots and words as SVG, in a third of the time that Matplotlib's own writer takes."""

from functools import lru_cache
from html import escape
from typing import Any, TextIO

import numpy as np
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.path import Path

_COMMANDS = {1: "M", 2: "L", 3: "Q", 4: "C", 79: "z"}  # By Matplotlib's codes.
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}
_PLAIN_FONT = (["DejaVu Sans"], "normal", "normal", "normal", "normal")


class PlainFirst(RendererSVG):
    """A renderer that leaves to Matplotlib only hatching, links, odd clipping and fancy text."""

    def __init__(self, width: float, height: float, out: TextIO, layer: str, **rest: Any) -> None:
        super().__init__(width, height, out, **rest)
        self._out, self._layer = out, layer
        self._defined: dict[str, str] = {}

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        if not _is_plain(gc):
            return super().draw_path(gc, path, transform, rgbFace)
        page = (0, 0, self.width, self.height) if rgbFace is None else None
        outline = _outline(path, transform, self.height, page)
        self._out.write(f'<path d="{outline}"{self._clip(gc)}{_style(gc, rgbFace)}/>')

    def draw_markers(
        self, gc: Any, marker_path: Any, marker_trans: Any, path: Any, trans: Any,
        rgbFace: Any = None,
    ) -> None:  # fmt: skip
        if not _is_plain(gc) or path.codes is not None:
            return super().draw_markers(gc, marker_path, marker_trans, path, trans, rgbFace)
        marker = self._define(f'<path id="{{}}" d="{_outline(marker_path, marker_trans, 0)}"/>')
        use = f'<use xlink:href="#{marker}" x="%.2f" y="%.2f"{_style(gc, rgbFace)}/>'
        uses = [
            use % (x, self.height - y)
            for x, y in trans.transform(path.vertices).tolist()
            if abs(x) < 2 * self.width and abs(y) < 2 * self.height
        ]
        self._out.write(f"<g{self._clip(gc)}>{''.join(uses)}</g>")

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False,
        mtext: Any = None,
    ) -> None:  # fmt: skip
        shape = prop.get_style(), prop.get_variant(), prop.get_weight(), prop.get_stretch()
        if ismath or angle or not _is_plain(gc) or (prop.get_family(), *shape) != _PLAIN_FONT:
            return super().draw_text(gc, x, y, s, prop, angle, ismath, mtext)
        anchor, colour = "start", gc.get_rgb()
        if mtext:  # The browser aligns it, since its font may be wider than ours.
            anchor = _ANCHORS[mtext.get_horizontalalignment()]
            x = mtext.get_transform().transform(mtext.get_unitless_position())[0]
        style = f"font-size:{prop.get_size():g}px;font-family:'DejaVu Sans';text-anchor:{anchor}"
        opacity = gc.get_alpha() if gc.get_forced_alpha() else colour[3]
        self._out.write(
            f'<text x="{x:.2f}" y="{y:.2f}"{self._clip(gc)} style="{style};'
            f'fill:{_hex(tuple(colour))};opacity:{opacity:g}">{escape(s, quote=False)}</text>'
        )

    def _clip(self, gc: Any) -> str:
        if (box := gc.get_clip_rectangle()) is None:
            return ""
        (left, bottom), (right, top) = box.get_points().tolist()
        corner = f'x="{left:.2f}" y="{self.height - top:.2f}"'
        rect = f'<rect {corner} width="{right - left:.2f}" height="{top - bottom:.2f}"/>'
        name = self._define(f'<clipPath id="{{}}">{rect}</clipPath>')
        return f' clip-path="url(#{name})"'

    def _define(self, element: str) -> str:
        """Write an element once, with its id in the place of {}, and return that id."""
        if element not in self._defined:
            self._defined[element] = f"{self._layer}{len(self._defined)}"
            self._out.write(f"<defs>{element.format(self._defined[element])}</defs>")
        return self._defined[element]


def _is_plain(gc: Any) -> bool:
    return not (gc.get_hatch() or gc.get_url() or gc.get_sketch_params() or gc.get_clip_path()[0])


def _outline(path: Path, transform: Any, height: float, page: Any = None) -> str:
    """A path in SVG's words, measured down from `height`. With a `page`, only what shows on it."""
    simplify = bool(page and path.should_simplify)
    path = path.cleaned(transform, remove_nans=True, clip=page, simplify=simplify, curves=True)
    points = np.asarray(path.vertices) * (1, -1) + (0, height)
    return _form(np.asarray(path.codes).tobytes()) % tuple(points.ravel().tolist())


@lru_cache(maxsize=256)
def _form(codes: bytes) -> str:
    """A format for the points of a path. A command that repeats need not be named again."""
    parts = []
    for before, code in zip(b"\0" + codes, codes, strict=False):
        command = _COMMANDS.get(code, "") if code != before or code == Path.MOVETO else " "
        parts.append(command + ("%.0s%.0s" if code in (Path.STOP, Path.CLOSEPOLY) else "%.2f %.2f"))
    return "".join(parts)


def _style(gc: Any, face: Any) -> str:
    offset, dashes = gc.get_dashes()
    return _css(
        None if face is None else tuple(face),
        tuple(gc.get_rgb()),
        gc.get_alpha() if gc.get_forced_alpha() else None,
        gc.get_linewidth(),
        None if dashes is None else (offset, *dashes),
        gc.get_joinstyle(),
        gc.get_capstyle().replace("projecting", "square"),
    )


@lru_cache(maxsize=1024)
def _css(face: Any, edge: Any, alpha: Any, width: float, dashes: Any, join: str, cap: str) -> str:
    """`alpha`, if there is one, overrides those of the two colours."""
    rules = [f"fill:{'none' if face is None else _hex(face)}"]
    if width:
        rules.append(f"stroke:{_hex(edge)};stroke-width:{width:g}")
        rules.append(f"stroke-linejoin:{join};stroke-linecap:{cap}")
    if dashes:
        lengths = ",".join(f"{length:g}" for length in dashes[1:])
        rules.append(f"stroke-dashoffset:{dashes[0]:g};stroke-dasharray:{lengths}")
    shares = {"opacity": alpha}
    if alpha is None:
        shares = {"fill-opacity": face[3] if face and face[3:] else 1, "stroke-opacity": edge[3]}
    rules += [f"{name}:{share:g}" for name, share in shares.items() if share != 1]
    return f' style="{";".join(rules)}"'


_hex = lru_cache(maxsize=256)(to_hex)
