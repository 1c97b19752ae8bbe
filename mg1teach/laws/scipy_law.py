"""Make a SciPy distribution into a law, whether it is of the frozen kind or a random variable."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mg1teach.basics.arguments import Floats
from mg1teach.laws.base import Law
from mg1teach.laws.families import Empirical
from mg1teach.numerics.quadrature import Panels

MAX_VALUES = 1_000_000


@contextmanager
def _quiet() -> Iterator[None]:
    """SciPy's formulas overflow far out in the tails, where the result is not needed."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        yield


@lru_cache(maxsize=16)  # a loop over loads adapts its law only once
@_quiet()
def from_scipy(name: str, given: Any) -> Law:
    """Return the SciPy distribution that was passed as the argument `name`, as a law."""
    if hasattr(given, "freeze"):  # a histogram or a table, which has no parameters to be given
        given = given.freeze()
    low, high = given.support()
    if np.ndim(low) or np.ndim(high):
        raise ValueError(f"{name} must be one law, but its parameters are arrays")
    if not low <= high:
        raise ValueError(f"{name} has parameters that SciPy does not allow: {_title(given)}")
    if low < 0:
        raise ValueError(
            f"{name} cannot take negative values, but {_title(given)} reaches down to {low:.6g}"
            f"; {_instead(given)}"
        )
    kinds = {kind.__name__ for kind in type(getattr(given, "dist", given)).__mro__}
    if not kinds & {"rv_discrete", "DiscreteDistribution"}:
        return SciPyLaw(name, given, float(low), float(high))
    listed = getattr(getattr(given, "dist", None), "xk", None)
    if (high - low + 1 if listed is None else len(listed)) > MAX_VALUES:
        raise ValueError(
            f"{name} must be continuous or have at most {MAX_VALUES:,} values, unlike "
            f"{_title(given)}; cut it off, with Empirical(values, weights=law.pmf(values))"
        )
    if high == 0:
        raise ValueError(f"{name} cannot always be zero, as {_title(given)} is")
    return Empirical(*_table(given, float(low), float(high)))


def _instead(given: Any) -> str:
    """Suggest a duration to use in place of a law that can be negative, such as the normal."""
    mean = float(given.mean())
    variance = float(given.var() if hasattr(given, "var") else given.variance())
    if mean > 0 and 1e-15 < (scv := variance / mean / mean) < 1e11:
        return f"Gamma(mean={mean:.6g}, scv={scv:.6g}) has the same mean and variance"
    return "use a law of durations, such as Gamma(mean=2, scv=0.5), where scv = variance / mean²"


def _table(given: Any, low: float, high: float) -> tuple[ArrayLike, ArrayLike]:
    """Return the values of a finite discrete distribution, and their probabilities."""
    family = getattr(given, "dist", None)
    if family is not None and hasattr(family, "xk"):
        return family.xk + (low - family.xk[0]), family.pk
    steps = np.arange(round(high - low) + 1)
    if family is None:
        return low + steps, given.pmf(low + steps)
    # Ask without `loc`: a fractional one can round a value off the lattice, to probability 0.
    shapes = {key: value for key, value in given.kwds.items() if key != "loc"}
    unshifted = family(*given.args[: family.numargs], **shapes)
    return low + steps, unshifted.pmf(unshifted.support()[0] + steps)


def _title(given: Any) -> str:
    if not hasattr(given, "dist"):
        return " ".join(str(given).split())
    shown = [f"{float(value):.6g}" for value in given.args]
    shown += [f"{key}={float(value):.6g}" for key, value in given.kwds.items()]
    family = "histogram" if hasattr(given.dist, "_hbins") else given.dist.name
    return f"{family}({', '.join(shown)})"


class SciPyLaw(Law):
    """A continuous SciPy distribution on [0, ∞).

    Moments come from the density, because SciPy's own can be NaN or finite where they diverge.
    """

    _parameters = ("_given",)
    _given: Any

    def __init__(self, name: str, given: Any, low: float, high: float) -> None:
        self._set(_given=given)
        marks = (given.ppf if self._frozen else given.icdf)(np.linspace(0.001, 0.999, 21))
        # SciPy keeps a histogram's bins to itself. Without them the jumps are found by search.
        if (bins := getattr(getattr(given, "dist", None), "_hbins", None)) is not None:
            marks = low + (bins - bins[0]) * ((high - low) / (bins[-1] - bins[0]))
        marks = marks[np.isfinite(marks) & (marks > 1e-100)].tolist() or [1.0]
        panels = Panels(repr(self), self._log_pdf, self._cdf, landmarks=marks, low=low, high=high)
        if math.isinf(panels.moment(1)):
            raise ValueError(f"{name} must have a finite mean, but {self!r} has not")
        nodes, weights = panels.whole.nodes, panels.whole.weights
        mean, stated = float(np.sum(nodes * weights)), float(given.mean())
        mean = stated if math.isclose(stated, mean, rel_tol=1e-13) else mean
        if panels.index < math.inf:
            scv = panels.moment(2) / mean**2 - 1
        else:
            scv = float(np.sum((np.sqrt(weights) * (nodes / mean - 1)) ** 2))
        self._set(quadrature=panels, mean=mean, scv=scv)

    def __repr__(self) -> str:
        return _title(self._given)

    @property
    def _frozen(self) -> bool:
        """Is it of SciPy's older kind? The two kinds name their methods differently."""
        return hasattr(self._given, "dist")

    @_quiet()
    def _log_pdf(self, t: Floats) -> Floats:
        return self._given.logpdf(t)

    @_quiet()
    def _cdf(self, t: Floats) -> Floats:
        return self._given.cdf(t)

    @_quiet()
    def _sf(self, t: Floats) -> Floats:
        return self._given.sf(t) if self._frozen else self._given.ccdf(t)

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        if self._frozen:
            return np.asarray(self._given.rvs(size=size, random_state=rng), dtype=float)
        return np.asarray(self._given.sample(size, rng=rng), dtype=float)
