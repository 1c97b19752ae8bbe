"""Where two formulas are compared. The points are the same every time, and on the site."""

import random
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

Span = tuple[float, float] | range  # Any number between two, or whole numbers.
Points = NDArray[np.float64]  # A row for each symbol and a column for each point.
SCATTERED, CROSSINGS = 20, 8
NEAR_END = 0.02  # Of a span. So near, a truncated series shows, and rounding does not yet.
BESIDE = 1e-4  # Of the way across a boundary.


def scattered(spans: Mapping[str, Span], count: int = SCATTERED) -> Points:
    """Each symbol takes values from end to end of its span, in an order of its own."""
    shuffle, rows = random.Random(1).random, []
    for span in spans.values():
        shares = np.array(
            sorted(np.linspace(NEAR_END, 1 - NEAR_END, count), key=lambda _: shuffle())
        )
        if isinstance(span, range):
            rows.append(np.array(span)[(shares * len(span)).astype(int)])
        else:
            shares += [NEAR_END * (shuffle() - 0.5) / 2 for _ in shares]
            rows.append(span[0] + shares * (span[1] - span[0]))
    return np.array(rows, dtype=float)


def round_ones(spans: Mapping[str, Span]) -> Points:
    """Points that a student can try by hand: every lowest value, and then some of two figures."""
    some = np.vectorize(lambda number: float(f"{number:.2g}"))(scattered(spans)[:, :6])
    return np.column_stack([[span[0] for span in spans.values()], some]).astype(float)


def about_boundary(spans: Mapping[str, Span], holds: Callable[[Points], Any]) -> tuple[Points, int]:
    """Points either side of a condition's boundary, then those on it; and how many those are."""
    candidates = scattered(spans, 400)
    inside, outside = (candidates[:, holds(candidates) == truth] for truth in (1, 0))
    if not (inside.size and outside.size):
        raise ValueError("the condition must hold in part of its symbols' ranges, and fail in part")
    far = [inside[:, : SCATTERED // 2], outside[:, : SCATTERED // 2]]
    pairs = min(inside.shape[1], outside.shape[1])
    inside, outside = inside[:, :pairs], outside[:, :pairs].copy()
    whole = [isinstance(span, range) for span in spans.values()]
    outside[whole] = inside[whole]
    crossing = np.flatnonzero(holds(outside) == 0)[:CROSSINGS]
    inside, outside = inside[:, crossing], outside[:, crossing]
    step = BESIDE * (outside - inside)
    for _ in range(50):
        middle = (inside + outside) / 2
        within = holds(middle) == 1
        inside, outside = np.where(within, middle, inside), np.where(within, outside, middle)
    return np.hstack([*far, inside - step, inside + step, inside]), len(crossing)
