"""The laws of the wait and the sojourn in M/G/1, from their transforms. See docs/methods.md.

W is the sum of K residual times, where P(K = k) = (1 − ρ)ρᵏ. The terms with small K hold the atom
and the sharp corners, and are known exactly. The rest is smooth, so one FFT of its transform gives
it on a lattice of times. Each lattice serves a window of times from a quarter of its top to its
top, so that a tiny t and a huge one are both seen at their own scale.
"""

import math
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from mg1teach.basics.arguments import Floats
from mg1teach.basics.regimes import require_steady_state
from mg1teach.laws.base import Law
from mg1teach.numerics.inversion import DAMPING, PERIOD, frequencies, invert, read_off
from mg1teach.numerics.quadrature import BLOCK, Rule

_SIZES = (2**11, 2**13, 2**15, 2**17, 2**19, 2**21)
_AIM = 5e-7  # a lattice will do if halving it changes no probability by more than this
_NOISE = 1e-10  # a bound on the rounding and the wrapping, relative to the rest's mass
_QUANTILE_ERROR = 1e-4
_FEW_ATOMS = 2_000
_HORIZON = 1e100  # in mean service times

_KNOWN: WeakKeyDictionary[Any, Any] = WeakKeyDictionary()  # transforms, for a law's next queue


class Delay:
    """The stationary law of W, or with `sojourn` that of T = W + S."""

    def __init__(self, load: float, service: Law, *, sojourn: bool) -> None:
        require_steady_state(load)
        self.load, self.service, self.sojourn = load, service, sojourn
        # The term K = 1 is known exactly: all of it for W, and for T where S is one of `atoms`.
        nodes, weights = service.quadrature.atoms.nodes, service.quadrature.atoms.weights
        heavy = np.sort(np.argsort(weights)[-_FEW_ATOMS:])
        if len(nodes) > _FEW_ATOMS:
            heavy = heavy[weights[heavy] > 1 / _FEW_ATOMS]
        self.atoms = Rule(nodes[heavy], weights[heavy])
        all_known = not sojourn or (
            isinstance(service.quadrature, Rule) and len(heavy) == len(nodes)
        )
        self.unknown = 0.0 if all_known else max(1 - self.atoms.weights.sum(), 0)
        self.rest = load * (load + (1 - load) * self.unknown)  # the mass left to the lattices
        self.windows: dict[tuple[int, float], tuple[Floats, Floats]] = {}

    def cdf(self, t: Floats) -> Floats:
        """Return the CDF at a row of times, or refuse if it is not sure to within 1e-6."""
        values, errors = self._evaluate(t, _AIM)
        if errors.max() > 1e-6:
            raise ValueError(
                f"at t = {t[errors.argmax()]:.6g} the CDF for {self.service!r} is past the limit "
                "of the method's accuracy"
            )
        order = np.argsort(t)
        values[order] = np.maximum.accumulate(values[order])
        return values

    def quantile(self, q: float) -> float:
        """Return the least t with P(W ≤ t) ≥ q, or refuse if it is not sure to four digits."""
        if not 0 <= q <= 1:
            raise ValueError(f"q is a probability from 0 to 1, not {q:g}")
        if q == 1 and self.load > 0:
            return math.inf
        if q <= 1 - self.load + 5e-16:
            return 0.0
        from scipy.optimize import brentq

        def surplus(t: float, aim: float) -> float:
            return self._evaluate(np.array([t]), aim)[0][0] - q

        for aim in (_AIM, _AIM / 1000) if 1 - q > 1e-12 else ():
            low, high = 0.0, self.service.mean
            while (short := surplus(high, aim) < 0) and high < _HORIZON * self.service.mean:
                low, high = high, 4 * high
            if short:
                break
            t = brentq(surplus, low, high, args=(aim,), xtol=1e-300, rtol=1e-12, disp=False)
            values, errors = self._evaluate(t * (1 + _QUANTILE_ERROR * np.array([-1, 1])), aim)
            if values[0] + errors[0] < q < values[1] - errors[1]:
                return t
        raise ValueError(
            f"the quantile at q = {q!r} is past the limit of the method's accuracy: "
            "the CDF is not known well enough there to fix four digits of it"
        )

    def _evaluate(self, t: Floats, aim: float) -> tuple[Floats, Floats]:
        """Return the CDF at a row of times, and an estimate of each error."""
        load, rest = self.load, self.rest
        values = self._first_terms(t)
        with np.errstate(over="ignore"):
            scaled = np.minimum(t / self.service.mean, _HORIZON)
        # P(R ≤ t) ≤ t/E[S], which bounds the rest where t or the load is tiny.
        ratio = load * np.minimum(scaled, 1)
        errors = (1 - load) * ratio * (self.unknown + ratio / (1 - ratio))
        needed = np.flatnonzero(errors > 1e-13)
        levels = np.ceil(np.log2(scaled[needed]) / 2).astype(int)
        for level in np.unique(levels).tolist():
            if (level, aim) not in self.windows:
                self.windows[level, aim] = self._window(level, aim)
            tail, change = self.windows[level, aim]
            here = needed[levels == level]
            place = scaled[here] / 4.0**level * (len(tail) - 4)
            between, doubt = read_off(tail, change, place)
            between[between < 0.1 * _NOISE * rest] = 0
            values[here] += np.clip(rest - between, 0, errors[here])
            errors[here] = np.minimum(errors[here], doubt + _NOISE * rest)
        past = scaled == _HORIZON
        errors[past] += 1 - values[past]
        return values, errors + 4e-16

    def _first_terms(self, t: Floats) -> Floats:
        """Return the part of the CDF that is known exactly."""
        law = self.service
        if not self.sojourn:
            return (1 - self.load) * (1 + self.load * law.residual_cdf(t))
        terms, atoms = law.cdf(t), self.atoms
        for i in range(0, len(t), step := BLOCK // max(len(atoms.nodes), 1)):
            left = t[i : i + step, None] - atoms.nodes
            terms[i : i + step] += self.load * (law.residual_cdf(left) @ atoms.weights)
        return (1 - self.load) * terms

    def _window(self, level: int, aim: float) -> tuple[Floats, Floats]:
        """Return the rest of P(delay > t) on a lattice, and its change from one half as fine."""
        load, law = self.load, self.service
        for size in _SIZES:
            service, shortfall = _transforms(law.quadrature, law.mean, level, size)
            first = (1 - load) * (load - load * shortfall)  # the term K = 1 of W*(s)
            rest = first * (load - load * shortfall) / ((1 - load) + load * shortfall)
            if self.sojourn:
                rest *= service
            if self.unknown:
                known = _transforms(self.atoms, law.mean, level, size)[0] if self.unknown < 1 else 0
                rest += first * (service - known)
            tail, change = invert(self.rest - rest)
            if change[len(change) // 4 - 4 :].max() <= aim:
                break
        return tail, change


def _transforms(
    quadrature: Any, mean: float, level: int, size: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return S*(s) and 1 − R*(s) at the frequencies of a lattice.

    Each node is split into a lattice point and a small offset. A Taylor series in the offset then
    makes the sum over nodes a few FFTs. Both results leave out the terms that would cancel.
    """
    if (level, size) in (known := _KNOWN.setdefault(quadrature, {})):
        return known[level, size]
    step = mean * 4.0**level * PERIOD / size
    s = frequencies(size)
    rule = quadrature.rule(step * np.append(0.5, np.arange(4, size + 1, 4)))
    places = rule.nodes / step
    first, last = np.searchsorted(places, [0.5, size - 0.5])
    cells = np.floor(places[:last] + 0.5).astype(int)
    offsets, terms = places[:last] - cells, rule.weights[:last].copy()
    damp = np.exp(-DAMPING / size * np.arange(size))
    curved, factor = np.zeros_like(s), np.ones_like(s)
    for power in range(17):
        sums = np.bincount(cells, terms, minlength=size) * damp
        if power < 2:
            sums[0] = 0
        curved += factor * np.fft.rfft(sums)
        terms *= offsets
        factor *= -s / (power + 1)
    mass, moment = rule.beyond[:, first]
    service = curved + (rule.beyond[0, 0] - mass) - s * (rule.weights[:first] @ places[:first])
    shortfall = ((curved - mass) / s * step + moment) / mean
    if size <= 2**15:
        known[level, size] = service, shortfall
    return service, shortfall
