"""Where a figure can be cut apart, so that a narrow screen can stack the pieces."""

from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

ACROSS, UP = 0, 1
_NAMES = {2: ["Left", "Right"], 3: ["Left", "Middle", "Right"]}


def tiles(figure: Figure, renderer: Any) -> list[list[Any]]:
    """The left, top, width and height of each piece. No cut passes through anything.

    A panel that stood beside others also has a name, since the prose may call it "the left one",
    and the left and width of any axis whose labels it borrows from a neighbour.
    """
    parts = [*figure.axes, *figure.legends, *figure.texts]
    extents = {part: box for part in parts if (box := part.get_tightbbox(renderer)) is not None}
    boxes = list(extents.values())
    rows = _groups(boxes, UP)[::-1]
    # Rows are parted only to free their columns, as from a legend that spans them.
    if len(_groups(boxes, ACROSS)) > 1 or all(len(_groups(row, ACROSS)) == 1 for row in rows):
        rows = [boxes]
    height = figure.bbox.height
    gaps = [(Bbox.union(above).y0 + Bbox.union(below).y1) / 2 for above, below in pairwise(rows)]
    pieces = []
    for row, (top, bottom) in zip(rows, pairwise([height, *gaps, 0]), strict=True):
        columns = _groups(row, ACROSS)
        owners = [
            [ax for ax in figure.axes if any(extents.get(ax) is box for box in column)]
            for column in columns
        ]
        count = sum(map(bool, owners))
        names = iter(_NAMES.get(count) or [f"Panel {n + 1} from the left" for n in range(count)])
        for box, axes in zip(map(Bbox.union, columns), owners, strict=True):
            piece = _rounded(box.x0 - 2, height - top, box.width + 4, top - bottom)
            if axes and count > 1:
                piece += [next(names), _borrowed_axis(axes[0], box, extents)]
            pieces.append(piece)
    return pieces


def _borrowed_axis(ax: Axes, column: Bbox, extents: dict[Any, Bbox]) -> list[float] | None:
    if any(label.get_text() for label in ax.get_yticklabels()):
        return None
    beside = [
        other
        for other in ax.get_shared_y_axes().get_siblings(ax)
        if other in extents and extents[other].x1 <= column.x0 and other.get_yticklabels()
    ]
    if not beside:
        return None
    lender = min(beside, key=lambda other: other.bbox.x0)
    left, right = extents[lender].x0 - 2, lender.bbox.x0 - 1
    return _rounded(left, right - left)


def _rounded(*lengths: float) -> list[Any]:
    return [round(float(length), 1) for length in lengths]


def _groups(boxes: list[Bbox], axis: int) -> list[list[Bbox]]:
    """Gather the boxes that overlap along an axis."""
    groups: list[list[Bbox]] = []
    for box in sorted(boxes, key=lambda box: box.min[axis]):
        if groups and box.min[axis] < Bbox.union(groups[-1]).max[axis]:
            groups[-1].append(box)
        else:
            groups.append([box])
    return groups
