"""Integrate a function that is smooth between given edges, by Gauss's rule on each panel."""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from mg1teach.basics.arguments import Floats
from mg1teach.numerics.quadrature import _AT_ENDS, _TO_SERIES, _W, _X

# From the terms of a panel's Gauss sum to the integral from its left edge to each of its nodes.
_TO_NODES = legendre.legval(_X, legendre.legint(_TO_SERIES.T, lbnd=-1))


def doublings(low: float, high: float) -> Floats:
    """Return the powers of 2 between two positive numbers."""
    return np.ldexp(1.0, np.arange(math.ceil(math.log2(low)), math.ceil(math.log2(high))))


def gauss(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    """Return nodes and weights, one row for each panel."""
    half = (right - left)[:, None] / 2
    return left[:, None] + half * (1 + _X), half * _W


def running(terms: Floats) -> Floats:
    """From weight × function at the nodes of adjoining panels, return the integral up to each."""
    return np.append(0, np.cumsum(terms.sum(axis=1))[:-1])[:, None] + terms @ _TO_NODES


def integral_to(function: Callable[[Floats], Floats], edges: Floats, x: Floats) -> Floats:
    """Integrate from the first edge to each of x, to within rounding of the whole of x's panel."""
    nodes, weights = gauss(edges[:-1], edges[1:])
    terms = function(nodes.ravel()).reshape(nodes.shape) * weights
    before = np.append(0, np.cumsum(terms.sum(axis=1)))
    cell = np.clip(np.searchsorted(edges, x) - 1, 0, len(terms) - 1)
    series = legendre.legint(terms[cell] @ _TO_SERIES, lbnd=-1, axis=1)
    rest = legendre.legval((x - edges[cell]) / np.diff(edges)[cell] * 2 - 1, series.T, tensor=False)
    return before[cell] + np.where(x > edges[cell], rest, 0)


def needed_edges(function: Callable[[Floats], Floats], edges: Floats, spare: Floats) -> Floats:
    """Add to `edges` those of `spare` that a polynomial needs to match `function` to 11 digits.

    The function returns several rows, each of size 1 or less, and is smooth between spare edges.
    """
    left, right, found = edges[:-1], edges[1:], [edges]
    while len(left):
        first, last = np.searchsorted(spare, left, side="right"), np.searchsorted(spare, right)
        left, right, middle = (row[first < last] for row in (left, right, (first + last) // 2))
        points = np.column_stack([gauss(left, right)[0], left, np.nextafter(right, left)])
        values = function(points.ravel())
        values = values.reshape(len(values), *points.shape)
        error = abs(values[..., :-2] * _W @ _TO_SERIES @ _AT_ENDS - values[..., -2:])
        rough = (error.max(axis=2) > 1e-11 * values.max(axis=2) + 1e-20).any(axis=0)
        found.append(cuts := spare[middle[rough]])
        left, right = np.append(left[rough], cuts), np.append(cuts, right[rough])
    return np.unique(np.concatenate(found))
