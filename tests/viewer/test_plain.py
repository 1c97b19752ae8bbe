"""The quick writer of SVG, against Matplotlib's own."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.patches import Circle

from mg1teach.viewer import plain
from mg1teach.viewer.explorer import Explorer
from mg1teach.viewer.marks import boxes, words

MARKS = {
    "a broken line": lambda ax: ax.plot([0, 0.3, np.nan, 0.6, 90], [0, 1, 0, 0.2, 1], "--"),
    "dots": lambda ax: ax.plot([0.1, np.nan, 0.7], [0.2, 0, 0.4], "o", mfc="r", alpha=0.5),
    "a curve": lambda ax: ax.add_artist(Circle((0.5, 0.5), 0.2, fc=(1, 0, 0, 0.3), ec="b")),
    "boxes": lambda ax: boxes(ax, [0.1, 0.5], [0.2, 0.7], 0, [0.4, 0.9], color="g"),
    "words": lambda ax: words(ax, 0.5, 0.5, "a < b\nc", ha="right", color="r"),
    "text": lambda ax: ax.text(0.2, 0.3, "one\ntwo", alpha=0.4, size=14),
}
DEFAULTS = {"fill": "#000000", "opacity": "1", "stroke-width": "1", "text-anchor": "start"}
DEFAULTS |= {"stroke-linejoin": "round", "stroke-linecap": "butt"}


def shapes(mark):
    """The tag, text, style and coordinates of each thing that is drawn or used for clipping."""
    explorer = Explorer("", lambda figure: figure.subplots(), lambda ax: (mark(ax), "")[1])
    tree = ElementTree.fromstring(f'<svg xmlns:xlink="x">{explorer.reel.layers({})[1]}</svg>')
    for part in (part for tag in ("path", "use", "text", "rect") for part in tree.iter(tag)):
        style = dict(
            re.findall(r"([\w-]+): ?([^;]+)", "" if part.get("id") else part.get("style", ""))
        )
        where = [part.get(name, "") for name in ("d", "x", "y", "width", "height")]
        where = " ".join(where).strip() or part.get("transform")
        turns = re.sub(r"([LQC])\1+", r"\1", "".join(re.findall("[MLQCz]", where)))
        numbers = [float(number) for number in re.findall(r"-?[\d.]+", where)]
        yield (part.tag, part.text, turns, DEFAULTS | style), numbers


@pytest.mark.parametrize("name", MARKS)
def test_a_plain_mark_is_drawn_as_matplotlib_draws_it(name, monkeypatch):
    ours = list(shapes(MARKS[name]))
    monkeypatch.setattr(plain, "_is_plain", lambda _: False)
    theirs = list(shapes(MARKS[name]))
    assert ours and [look for look, _ in ours] == [look for look, _ in theirs]
    for (_, numbers), (_, expected) in zip(ours, theirs, strict=True):
        assert numbers == pytest.approx(expected, abs=0.011)
