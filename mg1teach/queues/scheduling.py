"""The mean sojourn in M/G/1 when the server goes by the size of a job. See docs/further-models.md.

ρ(x) = λE[S; S ≤ x] is the load of the jobs up to size x, and ρ(x−) that of the smaller ones.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from mg1teach.basics.arguments import Floats
from mg1teach.basics.regimes import snap_load
from mg1teach.laws.base import Law
from mg1teach.numerics.integrals import doublings, gauss, integral_to, needed_edges, running


class BySize:
    """Shortest job first (SJF) and shortest remaining processing time (SRPT)."""

    def __init__(self, arrival_rate: float, service: Law) -> None:
        self.rate, self.service, self.tail = arrival_rate, service, service.quadrature.tail
        self.load = snap_load(arrival_rate * service.mean)
        self.atoms = service.quadrature.atoms
        self.edges = self._graded(self._outline())

    def sjf(self, x: Floats) -> Floats:
        """E[T(x)] = x + R / ((1 − ρ(x−))(1 − ρ(x))), where R is the mean rest of a service."""
        return x + self._wait(x, self._residual())

    def srpt(self, x: Floats) -> Floats:
        """E[T(x)] = ∫₀ˣ dt/(1 − ρ(t)) + λE[min(S, x)²] / (2(1 − ρ(x−))(1 − ρ(x)))."""
        residence = self._integral(lambda t: _over(1.0, self._spare(t), otherwise=0), x)
        return np.maximum(residence, x) + self._wait(x, self.rate * self._half_square(x))

    # The means over all jobs are E[T(S)], integrated by parts. That leaves no density in them,
    # so they hold alike for atoms and for a pole, whose mass floating point cannot spread out.

    @cached_property
    def mean_sjf(self) -> float:
        """E[T] = E[S] + R + (R/λ) ∫ ρ(x)² / (x²(1 − ρ(x))) dx."""
        if self.load >= 1:
            return math.inf
        x, dx, (_, work) = self._sampled()
        mean, last = self.service.mean, self.edges[-1]
        smaller = np.clip(mean - work, 0, x) / x  # ρ(x)/(λx)
        inside = np.sum(smaller**2 / (1 - self.load + self.rate * work) * dx)
        beyond = mean / last * mean / (1 - self.load)
        return float(mean + self._residual() * (1 + self.rate * (inside + beyond)))

    @cached_property
    def mean_srpt(self) -> float:
        """E[T] = ∫ E[min(S, x)²] / (2x²(1 − ρ(x))) dx."""
        if self.load >= 1:
            return math.inf
        x, dx, (mass, work) = self._sampled()
        idle, last, terms = 1 - self.load, self.edges[-1], x * mass * dx
        inside = np.sum(running(terms) / x / x / (idle + self.rate * work) * dx)
        # Past the last edge there is nothing, or a power tail along which 1 − ρ(x) still falls.
        far_mass, far_work = self.tail(self.edges[-1:])[:, 0]
        beyond = (terms.sum() / last + far_work - last * far_mass) / idle
        fall = self.rate * far_work / idle
        if fall * far_work / idle > 1e-6 * (inside + beyond):
            raise ValueError(f"the tail of {self.service!r} is past the limit of the method")
        return float(inside + beyond * (math.log1p(fall) / fall if fall else 1))

    def _sampled(self) -> tuple[Floats, Floats, Floats]:
        """Return the panels' nodes x and weights, and there P(S > x) and E[S; S > x]."""
        x, dx = gauss(self.edges[:-1], self.edges[1:])
        return x, dx, self.tail(x.ravel()).reshape(2, *x.shape)

    def _wait(self, x: Floats, work: Floats | float) -> Floats:
        """The time until a first service, for a job that finds this `work` in its way."""
        equal = self.atoms.tail(np.nextafter(x, -1))[1] - self.atoms.tail(x)[1]
        spare = self._spare(x)
        return _over(work, (spare + self.rate * equal) * spare, otherwise=math.inf)

    def _spare(self, x: Floats) -> Floats:
        """1 − ρ(x), from the larger jobs so that it keeps its digits; 0 where jobs are starved."""
        spare = (1 - self.load) + self.rate * self.tail(x)[1]
        return np.where(spare > (1e-12 if self.load > 1 else 0), spare, 0)

    def _half_square(self, x: Floats) -> Floats:
        """E[min(S, x)²]/2 = ∫₀ˣ t P(S > t) dt."""
        return self._integral(lambda t: t * self.tail(t)[0], x)

    def _residual(self) -> float:
        """R = λE[S²]/2. In overload only the jobs that are ever served count."""
        if self.load <= 1:
            return self.load * self.service.mean * (1 + self.service.scv) / 2 if self.load else 0
        x = self.edges[self._spare(self.edges) == 0][:1]  # the size at which starvation begins
        if not len(x):
            raise ValueError(f"the tail of {self.service!r} is past the limit of the method")
        # Those up to that size, less the work of that very size for which there is no time.
        mass, work = self.tail(x)
        served = self.rate * (self._half_square(x) - x * x * mass / 2)
        return float((served + x * (1 - self.load + self.rate * work) / 2).sum())

    def _integral(self, function: Callable[[Floats], Floats], x: Floats) -> Floats:
        """Integrate from 0 to each x, on panels that double from the least x to the greatest."""
        least, top = x.min(initial=self.edges[1], where=x > 0), x.max(initial=self.edges[-1])
        ladder = np.append(doublings(max(least, 1e-300), top), top)
        return integral_to(function, np.union1d(self.edges, ladder), x)

    def _outline(self) -> Floats:
        """Return edges between which the tail is smooth. A mixture needs few of its parts' own."""
        mean, own = self.service.mean, self.service.quadrature.edges
        ladder = np.append(doublings(1e-15 * mean, own[-1]), [0, own[-1]])

        def shares(t: Floats) -> Floats:
            mass, work = self.tail(t)
            return np.array([mass * t, work]) / mean

        return needed_edges(shares, np.union1d(ladder, self.atoms.nodes), own)

    def _graded(self, edges: Floats) -> Floats:
        """Halve each panel on which 1 − ρ(x) falls by more than half, as it does at a high load."""
        left, right = edges[:-1], edges[1:]
        for _ in range(50):
            steep = self._spare(left) > 2 * self._spare(np.nextafter(right, 0))
            if not steep.any():
                break
            middle = (left[steep] + right[steep]) / 2
            left, right = np.append(left[steep], middle), np.append(middle, right[steep])
            edges = np.union1d(edges, middle)
        return edges


def _over(top: Floats | float, bottom: Floats, *, otherwise: float) -> Floats:
    """Divide, wherever the bottom is not 0."""
    with np.errstate(over="ignore"):
        return np.divide(top, bottom, out=np.full_like(bottom, otherwise), where=bottom > 0)
