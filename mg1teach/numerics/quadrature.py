"""Turn a density into nodes and weights, so that E[g(S)] is a sum. See docs/methods.md."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray

from mg1teach.basics.arguments import Floats

BLOCK = 250_000  # entries of a matrix held at once

_ORDER = 16
_X, _W = legendre.leggauss(_ORDER)
# From the terms of a panel's Gauss sum to the Legendre series of the density on that panel.
_TO_SERIES = legendre.legvander(_X, _ORDER - 1) * (np.arange(_ORDER) + 0.5)
_AT_ENDS = legendre.legvander([-1.0, 1.0], _ORDER - 1).T
_NOTHING = -700.0  # the logarithm of a probability too small to keep
_MAX_PANELS = 100_000


@dataclass(frozen=True, eq=False)
class Rule:
    """Rising nodes, and the probability at each."""

    nodes: Floats
    weights: Floats

    @cached_property
    def beyond(self) -> Floats:
        """Two rows: the mass and the first moment of the nodes from each one on, ending in 0."""
        terms = np.pad([self.weights, self.weights * self.nodes], ((0, 0), (0, 1)))
        return np.cumsum(terms[:, ::-1], axis=1)[:, ::-1]

    @cached_property
    def log_weights(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.weights)

    @property
    def edges(self) -> Floats:
        return self.nodes

    @property
    def atoms(self) -> "Rule":
        return self

    def rule(self, cuts: Floats) -> "Rule":
        return self

    def tail(self, t: Floats) -> Floats:
        """Return two rows: P(S > t) and E[S; S > t]."""
        return self.beyond[:, np.searchsorted(self.nodes, t, side="right")]

    def moment(self, k: int) -> float:
        return float(self.weights @ self.nodes**k)

    def span(self, exp: np.ufunc, s: NDArray[Any]) -> tuple[int, int]:
        """Return the range of nodes outside which exp(−st) adds nothing, for any of `s`."""
        slowest, fastest = s.real.min(), s.real.max()
        if exp is np.exp:
            return weighty(
                self.log_weights - fastest * self.nodes, self.log_weights - slowest * self.nodes
            )
        # expm1 is about −st at small t, and −1 from where exp has died.
        sizes = self.weights * np.minimum(self.nodes, 1 / abs(s).max())
        last = np.searchsorted(self.nodes * slowest, 40)
        return int(np.argmax(sizes >= 1e-19 * sizes.max())), int(last)

    def expect(self, exp: np.ufunc, s: NDArray[Any]) -> NDArray[Any]:
        """Return the sum of weight × exp(−s node) for each s. `exp` is np.exp or np.expm1."""
        first, last = self.span(exp, s)
        nodes, weights = self.nodes[first:last], self.weights[first:last]
        step = max(BLOCK // max(len(nodes), 1), 1)
        result = np.full_like(s, exp(-np.inf) * self.beyond[0, max(first, last)])
        for i in range(0, len(s), step):
            terms = np.multiply.outer(-s[i : i + step], nodes)
            result[i : i + step] += exp(terms, out=terms) @ weights
        return result


def weighty(leftmost: Floats, rightmost: Floats) -> tuple[int, int]:
    """Return the range of terms that count in a family of sums whose peak moves to the right.

    The arguments are the logarithms of the terms in the first sum and in the last.
    """
    first = np.argmax(leftmost >= leftmost.max() - 40)
    return int(first), len(rightmost) - int(np.argmax(rightmost[::-1] >= rightmost.max() - 40))


class Panels:
    """The support of a density, cut into panels on each of which it is as good as a polynomial.

    Panels start by doubling in width, and are halved wherever that is too coarse. `landmarks` are
    points in the bulk of the law, which a narrow peak could otherwise hide between the nodes.
    Past the last panel the law is either negligible or a power tail, P(S > t) ∝ t^−`index`.
    """

    atoms = Rule(np.empty(0), np.empty(0))

    def __init__(
        self,
        name: str,
        log_pdf: Callable[[Floats], Floats],
        cdf: Callable[[Floats], Floats],
        *,
        landmarks: ArrayLike,
        low: float = 0.0,
        high: float = math.inf,
        index: float | None = None,
    ) -> None:
        self.name, self.log_pdf, self.cdf = name, log_pdf, cdf
        with np.errstate(all="ignore"):
            edges, self.index = self._outline(np.asarray(landmarks, float), low, high, index)
            # One last node, at the mean of the power tail, carries all of that tail's mass.
            end, self.tail_mass = edges[-1], 0.0
            if self.index < math.inf:
                self.tail_mass = math.exp(self._log_pdf(edges[-1:])[0] + math.log(end))
                self.tail_mass /= self.index
                end *= self.index / (self.index - 1) if self.index > 1 else 1
            for search in (False, True):
                self.edges = self._refine(edges, search=search)
                nodes, weights = self._gauss(self.edges[:-1], self.edges[1:])
                self.total = float(weights.sum() + self.tail_mass)
                if abs(self.total - 1) < 1e-10:
                    break
        if not abs(self.total - 1) < 1e-9:
            raise ValueError(f"the density of {name} integrates to {self.total:.12g}, not to 1")
        self.whole = Rule(np.append(nodes, end), np.append(weights, self.tail_mass) / self.total)

    def _log_pdf(self, t: Floats) -> Floats:
        logs = self.log_pdf(t)
        return np.where(np.isfinite(logs), logs, -np.inf)

    def _outline(
        self, landmarks: Floats, low: float, high: float, index: float | None
    ) -> tuple[Floats, float]:
        """Return the first edges, and the index of the power tail (inf if there is none)."""
        scale = high - low if high < math.inf else landmarks.max()
        if not 1e-100 <= max(scale, low) <= 1e100:
            raise ValueError(f"{self.name} is past the limit of 1e±100; use another time unit")
        ladder = max(scale, low) * 2.0 ** np.arange(-100, 401)
        # Far in their tails, the Poisson kernels are steep at the ends of the support.
        near = 4.0 ** np.arange(-5, 0)
        edges = np.concatenate([ladder, landmarks, low * (1 + near), high * (1 - near)])
        edges = np.unique(np.append(edges[(edges > low) & (edges < high)], low))
        if high < math.inf:
            return np.append(edges, high), math.inf
        logs = self._log_pdf(ladder) + np.log(ladder)
        last = int(max(np.flatnonzero(logs > -300), default=100))
        slopes = -np.diff(logs[[last - 8, last - 4, last]]) / math.log(16)
        if index is None and (last == len(ladder) - 1 or abs(slopes[1] - slopes[0]) < 1e-9):
            index = round(float(slopes.mean()), 12)
        if index is not None and index < 10:
            return edges[edges <= ladder[last]], index
        last = int(max(np.flatnonzero(logs > _NOTHING), default=100))
        return edges[edges <= 2 * max(ladder[last], scale)], math.inf

    def _refine(self, edges: Floats, *, search: bool) -> Floats:
        """Halve each panel until a polynomial matches the density to 11 digits, ends included.

        With `search`, halve it too while the CDF shows mass that has slipped between the nodes.
        """
        left, right = edges[:-1], edges[1:]
        if edges[0] == 0:  # the first panel is too short to matter, whatever the density does
            left, right = left[1:], right[1:]
        found, count = [edges], len(edges)
        while len(left) and count < _MAX_PANELS:
            half = (right - left) / 2
            ends = np.nextafter(left, right), np.nextafter(right, left)  # inside any jump there
            points = np.column_stack([(left + half)[:, None] + half[:, None] * _X, *ends])
            values = np.exp(self._log_pdf(points) + np.log(half)[:, None])
            series = values[:, :_ORDER] * _W @ _TO_SERIES
            error = abs(series @ _AT_ENDS - values[:, _ORDER:]).max(axis=1)
            allowed = values.max(axis=1) * (1e-11 + 1e-14 * right / half)  # t itself is rounded
            # A density that is mere noise in its far tail must not use up all the panels.
            rough = error > np.maximum(allowed, math.exp(_NOTHING) if count < 3000 else 1e-15)
            if search:
                missed = self.cdf(right) - self.cdf(left) - 2 * series[:, 0]
                rough |= (abs(missed) > 1e-12) & (half > 1e-9 * right)
            left, right, middle = left[rough], right[rough], (left + half)[rough]
            left, right = np.append(left, middle), np.append(middle, right)
            found.append(middle)
            count += len(middle)
        return np.unique(np.concatenate(found))

    def _gauss(self, left: Floats, right: Floats) -> tuple[Floats, Floats]:
        """Return nodes and weights, one row for each panel."""
        half = (right - left)[:, None] / 2
        nodes = left[:, None] + half * (1 + _X)
        with np.errstate(all="ignore"):
            weights = np.exp(self._log_pdf(nodes) + np.log(half)) * _W
            # At a pole or a very narrow peak the CDF knows the mass better than the density does.
            if len(rows := np.flatnonzero((right - left < 1e-6 * right) | (left == 0))):
                mass = self.cdf(right[rows]) - self.cdf(left[rows])
                wrong = abs(mass - weights[rows].sum(axis=1)) > 1e-15
                shape = weights[rows[wrong]] + 1e-300 * _W
                shape /= shape.sum(axis=1, keepdims=True)
                weights[rows[wrong]] = shape * np.maximum(mass[wrong, None], 0)
        return nodes, weights

    def rule(self, cuts: Floats) -> Rule:
        """Return a rule whose panels also end at `cuts`, with one node for all that lies beyond."""
        last = min(int(np.searchsorted(self.edges, cuts[-1])), len(self.edges) - 1)
        edges = self.edges[: last + 1]
        edges = np.union1d(edges, cuts[(cuts > edges[0]) & (cuts < edges[-1])])
        nodes, weights = self._gauss(edges[:-1], edges[1:])
        mass, moment = self.whole.beyond[:, last * _ORDER]
        end = max(moment / mass, edges[-1]) if mass > 0 else edges[-1]
        return Rule(np.append(nodes, end), np.append(weights / self.total, mass))

    def tail(self, t: Floats) -> Floats:
        """Return two rows, P(S > t) and E[S; S > t]: the rest of t's panel, and the later ones."""
        start = np.clip(t, self.edges[0], self.edges[-1])
        after = np.searchsorted(self.edges, start)
        result = self.whole.beyond[:, after * _ORDER]
        for i in range(0, len(t), BLOCK // _ORDER):
            part = slice(i, i + BLOCK // _ORDER)
            nodes, weights = self._gauss(start[part], self.edges[after[part]])
            result[:, part] += weights.sum(axis=1), (nodes * weights).sum(axis=1)
        return result * np.maximum(t / self.edges[-1], 1) ** [[-self.index], [1 - self.index]]

    def moment(self, k: int) -> float:
        """Return E[Sᵏ]."""
        if k >= self.index - 1e-9:
            return math.inf
        logs = self.whole.log_weights[:-1]
        with np.errstate(divide="ignore", over="ignore"):
            terms = np.exp(logs + k * np.log(self.whole.nodes[:-1]))
            tail = np.exp(np.log(self.tail_mass) + k * math.log(self.edges[-1]))
            if terms[logs < _NOTHING + 100].sum() > 1e-9 * terms.sum():
                return math.inf  # the integrand is still alive where the density underflows
        return float(terms.sum() + tail / (1 - k / self.index))

    def expect(self, exp: np.ufunc, s: NDArray[Any]) -> NDArray[Any]:
        """Return E[exp(−sS)]. Where exp(−st) oscillates on a panel, integrate it exactly."""
        if not np.iscomplexobj(s):
            return self.whole.expect(exp, s)
        first, last = self.whole.span(exp, s)
        rows = np.arange(first // _ORDER, min(-(-last // _ORDER), len(self.edges) - 1))
        left, half = self.edges[rows], np.diff(self.edges)[rows] / 2
        nodes = self.whole.nodes[:-1].reshape(-1, _ORDER)[rows]
        weights = self.whole.weights[:-1].reshape(-1, _ORDER)[rows]
        series, far = weights @ _TO_SERIES, exp(-np.inf)
        result = np.full_like(s, far * self.whole.beyond[0, (first // _ORDER + len(rows)) * _ORDER])
        step = max(BLOCK // max(nodes.size, 1), 1)
        for i in range(0, len(s), step):
            part = s[i : i + step]
            sums = np.zeros((len(part), len(rows)), complex)
            fast = np.multiply.outer(abs(part), half) > 8
            j, p = np.nonzero(~fast)
            sums[j, p] = (exp(-part[j, None] * nodes[p]) * weights[p]).sum(axis=1)
            j, p = np.nonzero(fast)
            exact = np.exp(-part[j] * left[p]) * _series_integral(series[p], part[j] * half[p])
            sums[j, p] = exact + far * 2 * series[p, 0]
            result[i : i + step] += sums.sum(axis=1)
        return result


class Blend:
    """Several rules or sets of panels as one, each with its share of the probability."""

    def __init__(self, parts: "list[Rule | Panels | Blend]", shares: Floats) -> None:
        self.parts, self.shares = parts, shares
        self.edges: Floats = np.unique(np.concatenate([part.edges for part in parts]))
        self.atoms: Rule = self._merge([part.atoms for part in parts])

    def _merge(self, rules: list[Rule]) -> Rule:
        nodes = np.concatenate([rule.nodes for rule in rules])
        weights = [share * rule.weights for share, rule in zip(self.shares, rules, strict=True)]
        order = np.argsort(nodes, kind="stable")
        return Rule(nodes[order], np.concatenate(weights)[order])

    def rule(self, cuts: Floats) -> Rule:
        return self._merge([part.rule(cuts) for part in self.parts])

    def tail(self, t: Floats) -> Floats:
        return np.tensordot(self.shares, [part.tail(t) for part in self.parts], axes=1)


def _series_integral(series: Floats, z: NDArray[Any]) -> NDArray[Any]:
    """Integrate a Legendre series times exp(−z(x + 1)) over [−1, 1], for |z| > 8."""
    decay = np.exp(-2 * z)
    before, term = (1 + decay) / -z, (1 - decay) / z
    total = np.zeros_like(z)
    for n in range(_ORDER):  # the recurrence of the spherical Bessel functions
        total += series[:, n] * term
        before, term = term, before + (2 * n + 1) / z * term
    return total
