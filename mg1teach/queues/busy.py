"""The law of B, the length of a busy period of M/G/1, at any load. See docs/methods.md.

Its transform is a fixed point. Its CDF comes from Takács's formula, a sum over the number served:

    P(B ≤ t) = Σ ∫₀ᵗ e^(−λx) (λx)ⁿ⁻¹/n! dP(S₁ + … + Sₙ ≤ x).
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mg1teach.basics.arguments import Floats
from mg1teach.laws.base import Law
from mg1teach.numerics import takacs
from mg1teach.numerics.integrals import integral_to
from mg1teach.numerics.inversion import PERIOD, frequencies, invert, read_off

_AIM = 3e-6  # a lattice will do if halving it changes a probability by no more than this
_TIE = 1e-13  # an atom this close above t is at t, but for rounding: 3 × 0.1 > 0.3
_MANY = 150  # arrivals by time t, beyond which Takács's sum is long and B's law is often smooth
_HORIZON = 1e60  # in mean service times


class BusyLength:
    """The law of B. It has the mass `extinction` on the finite times."""

    def __init__(self, arrival_rate: float, service: Law, extinction: float) -> None:
        self.rate, self.service, self.extinction = arrival_rate, service, extinction

    def transform(self, s: NDArray[Any]) -> NDArray[Any]:
        """Solve x = S*(s + λ − λx) for the root with |x| ≤ 1, at a row of s.

        The unknown is y = 1 − x, which keeps its digits near s = 0. Plain iteration from x = 0
        crawls near ρ = 1, so follow the secant through the last two points instead.
        """
        result, todo = np.full_like(s, self.extinction), np.flatnonzero(s)
        y = np.ones_like(s[todo])
        before = gap_before = np.full_like(y, np.nan)
        for _ in range(300):
            z = s[todo] + self.rate * y
            gap = z * (self.service.mean * self.service.residual_transform(z)) - y  # 1 − S*(z) − y
            with np.errstate(all="ignore"):
                secant = y - gap * (y - before) / (gap - gap_before)
                rounding = 2e-15 * np.minimum(abs(z) * self.service.mean, 1)
            done = (abs(gap) <= rounding) | (abs(secant - y) <= 1e-14 * abs(y) + 1e-17)
            result[todo[done]] = self.service.transform(z[done])
            after = np.where(abs(1 - secant) <= 1, secant, y + gap)
            after -= np.minimum(after.real, 0)
            todo, y, before, gap_before = (row[~done] for row in (todo, after, y, gap))
            if not len(todo):
                return result
        raise ValueError(
            f"at s = {s[todo[0]]:.6g} the busy period's transform is past the limit of the "
            "method's accuracy: its fixed point does not settle"
        )

    def cdf(self, t: Floats) -> Floats:
        """Return P(B ≤ t) at a row of times, or refuse if it is not sure to within 1e-5."""
        order = np.argsort(t)
        times = np.minimum(t[order], _HORIZON * self.service.mean)
        values, end = self._alone(times), len(t)
        # Take the times in windows, each from a quarter of its top, so each is seen at its scale.
        while end and self.rate * times[end - 1] > 1e-8:  # before that, nobody else has come
            todo = np.arange(np.searchsorted(times, times[end - 1] / 4), end)
            end = todo[0]
            if self.rate * times[todo[-1]] > _MANY:
                far, errors = self._by_inversion(times[todo])
                values[todo[errors <= _AIM]] = far[errors <= _AIM]
                todo = todo[errors > _AIM]
            if len(todo):
                values[todo] += self._in_company(times[todo])
        if (t > times[-1]).any() and values[-1] < self.extinction - _AIM:
            raise self._refusal(t.max(), "busy periods still end after 1e60 mean services")
        values[order] = np.minimum(np.maximum.accumulate(values), self.extinction)
        return values

    def _alone(self, t: Floats) -> Floats:
        """The term n = 1, by parts: e^(−λt) P(S ≤ t) + λ ∫₀ᵗ e^(−λx) P(S ≤ x) dx."""

        def term(x: Floats) -> Floats:
            return np.exp(-self.rate * x) * self.service.cdf(x)

        if self.rate * t[-1] <= 1e-8:
            return term(t)
        top, own = min(t[-1], 40 / self.rate), self.service.quadrature.edges
        edges = np.union1d(np.linspace(0, top, 11), own[(own > 1e-9 * top) & (own < top)])
        return term(t) + self.rate * integral_to(term, edges, np.minimum(t, top))

    def _in_company(self, t: Floats) -> Floats:
        """The terms n ≥ 2. Sums of atoms are placed exactly, and the rest is found on lattices."""
        law, top = self.service.quadrature, float(t[-1])
        last = takacs.most_served(self.rate * top)
        too_long = self._refusal(top, f"Takács's formula would need {last:.3g} terms")
        if last > takacs.MAX_WORK // 1000:
            raise too_long
        atoms, listed = takacs.of_atoms(law.atoms, self.rate, 1.07 * top)
        exact = atoms.beyond[0, 0] - atoms.tail(t * (1 + _TIE))[0]
        if listed >= last and law.atoms.weights.sum() > 1 - 1e-12:
            return exact

        def rest(cells: int) -> Floats:
            """What is not in `exact`, at every step of a lattice from 0 to just past the top."""
            step, size = top / cells, cells + cells // 16
            pmf = takacs.spread(law.rule(step * np.arange(1, size + 1)), step, size)
            masses = takacs.on_lattice(pmf, self.rate * step, 2, last)
            if len(atoms.nodes):
                pmf = takacs.spread(law.atoms, step, size)
                masses -= takacs.on_lattice(pmf, self.rate * step, 2, min(listed, last))
            return np.cumsum(masses) - masses / 2

        # A lattice's error is about step², so two lattices together give a far better value.
        cells = 64 * 2 ** max(math.ceil(math.log2(self.rate * top / 32)), 0)
        if 4 * cells * last > takacs.MAX_WORK:
            raise too_long
        values, todo = np.zeros(len(t)), np.arange(len(t))
        coarse, earlier = None, None
        while cells * max(last, 200) <= takacs.MAX_WORK:
            fine = rest(cells)
            better = None if coarse is None else (4 * fine[::2] - coarse) / 3
            if better is not None and earlier is not None:
                change = abs(better[::2] - earlier).repeat(2)
                values[todo], errors = read_off(better, change, t[todo] / top * (cells // 2))
                if not len(todo := todo[errors > _AIM]):
                    return exact + values
            cells, coarse, earlier = 2 * cells, fine, better
        raise self._refusal(t[todo[0]], "it changes too sharply there for the finest lattice")

    def _by_inversion(self, t: Floats) -> tuple[Floats, Floats]:
        """Return P(B ≤ t) from the transform, and its error, with any jumps that it smooths."""
        span, fading = self._ripple
        for size in (1024, 4096):
            step = t[-1] * PERIOD / size
            tail, change = invert(self.extinction - self.transform(frequencies(size) / step))
            beyond, errors = read_off(tail, change, t / step)
            if errors.max() <= _AIM:
                break
        density = read_off(tail, abs(np.gradient(tail)) / step, t / step)[1]
        jumps = density * np.minimum(span, t) * np.maximum(np.exp(-fading * t), 1 / 16)
        # The error is half a jump, and twice the aim is still within the promise.
        return self.extinction - beyond, errors + jumps / 4

    @cached_property
    def _ripple(self) -> tuple[float, float]:
        """Return the longest step of a lattice on which B could lie, and how fast its marks fade.

        The step is at most the size of job below which half the work lies. A ripple of frequency ω
        fades at the rate λ(1 − Re S*(iω)), which is probed for steps down to a sixteenth of that.
        """
        law, mean = self.service.quadrature, self.service.mean
        span = float(law.edges[np.argmax(law.tail(law.edges)[1] <= mean / 2)])
        echo = self.service.transform(1j / span * np.arange(3, 101, 0.1)).real.max()
        return span, self.rate * max(1 - echo - 0.05 * mean / span, 0)

    def _refusal(self, t: float, why: str) -> ValueError:
        return ValueError(
            f"at t = {t:.6g} the busy period's CDF for {self.service!r} is past the limit of the "
            f"method's accuracy: {why}. simulate_busy_periods can estimate it"
        )
