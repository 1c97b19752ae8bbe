"""Laws of service times and of gaps between arrivals, each given by its mean and its shape."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from mg1teach.basics.arguments import (
    Floats,
    amounts,
    non_negative,
    number,
    positive,
    relative_weights,
    unmasked,
    whole,
)
from mg1teach.laws.base import ContinuousLaw
from mg1teach.laws.base import Law as Law
from mg1teach.numerics.quadrature import Rule


def _scv(value: Any) -> float:
    if not 1e-16 <= (scv := positive("scv", value)) <= 1e12:
        raise ValueError(f"scv = {scv:.6g} is past the limits of 1e-16 and 1e12")
    return scv


class Deterministic(Law):
    """Always exactly `mean`."""

    _parameters = ("mean",)

    def __init__(self, *, mean: float) -> None:
        mean = positive("mean", mean)
        self._set(mean=mean, scv=0.0, quadrature=Rule(np.array([mean]), np.ones(1)))

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return np.full(size, self.mean)


class Empirical(Law):
    """Each of the observed `samples`: equally likely, or in proportion to their `weights`.

    The masked entries of a masked array are left out.
    """

    samples: Floats
    weights: Floats | None
    _below: Floats
    _tally: Rule  # each value and how often it comes: sums of whole numbers do not round

    def __init__(self, samples: ArrayLike, weights: ArrayLike | None = None) -> None:
        samples, weights = unmasked(samples, weights)
        values = amounts("samples", samples).copy()
        if values.ndim != 1 or len(values) == 0:
            raise ValueError("samples must be a flat list of at least one number")
        if weights is None:
            nodes, tally = np.unique(values, return_counts=True)
        else:
            weights = relative_weights(weights, len(values), "samples")
            nodes, places = np.unique(values[weights > 0], return_inverse=True)
            tally, weights = np.bincount(places, weights[weights > 0]), weights / weights.sum()
        chances = tally / tally.sum()
        if (mean := float(np.sum(chances * nodes))) == 0:
            raise ValueError("samples cannot all be zero")
        scv = float(np.sum(chances * (nodes / mean - 1) ** 2))
        self._set(samples=values, weights=weights, mean=mean, scv=scv)
        self._set(quadrature=Rule(nodes, chances), _tally=Rule(nodes, tally.astype(float)))
        self._set(_below=np.append(0, np.cumsum(tally)))

    def _cdf(self, t: Floats) -> Floats:
        return self._below[np.searchsorted(self._tally.nodes, t, side="right")] / self._below[-1]

    def _sf(self, t: Floats) -> Floats:
        return self._tally.tail(t)[0] / self._tally.beyond[0, 0]

    def _key(self) -> tuple[Any, ...]:
        return self.samples.tobytes(), None if self.weights is None else self.weights.tobytes()

    def __repr__(self) -> str:
        kind = "sample" if self.weights is None else "weighted sample"
        count = f"{len(self.samples):,} {kind}{'s' * (len(self.samples) > 1)}"
        return f"Empirical({count}, mean={self.mean:.6g}, scv={self.scv:.4g})"

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.choice(self.samples, size, p=self.weights)


class GammaMixture(ContinuousLaw):
    """With each probability in `phases`, a gamma law of shape `shape` and that phase's scale."""

    shape: float
    phases: tuple[tuple[float, float], ...]

    def _mix(self, function: Any) -> Any:
        return sum(chance * function(scale) for chance, scale in self.phases)

    def _moment(self, k: int) -> float:
        return self._mix(lambda scale: math.prod((self.shape + j) * scale for j in range(k)))

    def _cdf(self, t: Floats) -> Floats:
        if self.shape <= 2e5:
            return self._mix(lambda scale: special.gammainc(self.shape, t / scale))
        # SciPy loses the left tail of so narrow a law; a corrected normal score keeps it.
        ratio, root = np.clip(t / self.mean, 0.5, 2), math.sqrt(self.shape)
        eta = np.sign(ratio - 1) * np.sqrt(2 * abs(ratio - 1 - np.log(ratio)))
        return special.ndtr(eta * root + (1 / 3 - eta / 36) / root)

    def _sf(self, t: Floats) -> Floats:
        above = self._mix(lambda scale: special.gammaincc(self.shape, t / scale))
        return np.where(above < 0.5, above, 1 - self._cdf(t))

    def _expect(self, exp: np.ufunc, s: NDArray[Any]) -> NDArray[Any]:
        return self._mix(lambda scale: exp(-self.shape * special.log1p(s * scale)))

    def _log_pdf(self, t: Floats) -> Floats:
        a = self.shape
        if a < 50:
            constant = a * math.log(a) - a - math.lgamma(a)
        else:  # the same by Stirling's series, as those three terms cancel
            constant = math.log(a / math.tau) / 2 - (1 - (1 - 2 / 7 / a / a) / 30 / a / a) / 12 / a
        ratios = [(chance, t / (a * scale)) for chance, scale in self.phases]
        logs = [math.log(chance) + a * (np.log(r) - (r - 1)) for chance, r in ratios]
        return np.logaddexp.reduce(logs) + constant - np.log(t)

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.gamma(self.shape, self.phases[0][1], size)


class Gamma(GammaMixture):
    """The gamma law, which can have any `scv`: its shape is 1/scv."""

    _parameters = ("mean", "scv")

    def __init__(self, *, mean: float, scv: float) -> None:
        mean, scv = positive("mean", mean), _scv(scv)
        self._set(mean=mean, scv=scv, shape=1 / scv, phases=((1.0, mean * scv),))


class Erlang(GammaMixture):
    """The sum of `stages` independent exponential times, so that c² = 1/stages."""

    _parameters = ("mean", "stages")
    stages: int

    def __init__(self, *, mean: float, stages: int) -> None:
        mean, stages = positive("mean", mean), whole("stages", stages, least=1, limit=1e16)
        self._set(mean=mean, scv=1 / stages, stages=stages)
        self._set(shape=float(stages), phases=((1.0, mean / stages),))


class Exponential(GammaMixture):
    """The memoryless law. Give its `mean` or its `rate` = 1/mean."""

    _parameters = ("mean",)
    rate: float

    def __init__(self, *, mean: float | None = None, rate: float | None = None) -> None:
        if (mean is None) == (rate is None):
            raise TypeError("give Exponential exactly one of mean and rate")
        if mean is None:
            mean = positive("1/rate", 1 / positive("rate", rate))
        mean = positive("mean", mean)
        self._set(mean=mean, rate=1 / mean if rate is None else float(rate), scv=1.0)
        self._set(shape=1.0, phases=((1.0, mean),))

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.exponential(self.mean, size)


class Hyperexponential(GammaMixture):
    """Usually a short exponential time, sometimes a long one. Each kind brings half the mean."""

    _parameters = ("mean", "scv")

    def __init__(self, *, mean: float, scv: float) -> None:
        mean, scv = positive("mean", mean), _scv(scv)
        if scv < 1:
            raise ValueError(f"scv must be at least 1 for this law, not {scv}; try Gamma")
        rare = 1 / (scv + 1) / (1 + math.sqrt((scv - 1) / (scv + 1)))
        phases = tuple((chance, mean / (2 * chance)) for chance in (1 - rare, rare))
        self._set(mean=mean, scv=scv, shape=1.0, phases=phases)

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        (_, short), (rare, long) = self.phases
        return np.where(rng.random(size) < rare, long, short) * rng.standard_exponential(size)


class Uniform(ContinuousLaw):
    """Equally likely anywhere from `low` to `high`."""

    _parameters = ("low", "high")
    low: float
    high: float

    def __init__(self, *, low: float, high: float) -> None:
        low, high = non_negative("low", low), number("high", high)
        if high <= low:
            raise ValueError(f"high must be above low, but low = {low} and high = {high}")
        mean = low / 2 + high / 2
        self._set(low=low, high=high, mean=mean, scv=((high - low) / mean) ** 2 / 12)
        self._set(_extent={"low": low, "high": high})

    def _moment(self, k: int) -> float:
        return sum(self.low**j * self.high ** (k - j) for j in range(k + 1)) / (k + 1)

    def _log_pdf(self, t: Floats) -> Floats:
        return np.full_like(t, -math.log(self.high - self.low))

    def _cdf(self, t: Floats) -> Floats:
        return (t - self.low) / (self.high - self.low)

    def _sf(self, t: Floats) -> Floats:
        return (self.high - t) / (self.high - self.low)

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.uniform(self.low, self.high, size)


class Lognormal(ContinuousLaw):
    """The exponential of a normal variable. `mean` and `scv` are those of S, not of log S."""

    _parameters = ("mean", "scv")
    _sigma: float

    def __init__(self, *, mean: float, scv: float) -> None:
        mean, scv = positive("mean", mean), _scv(scv)
        self._set(mean=mean, scv=scv, _sigma=math.sqrt(math.log1p(scv)))

    def _score(self, t: Floats) -> Floats:
        return np.log(t / self.mean) / self._sigma + self._sigma / 2

    def _moment(self, k: int) -> float:
        return (self.mean * (1 + self.scv) ** ((k - 1) / 2)) ** k

    def _log_pdf(self, t: Floats) -> Floats:
        return -(self._score(t) ** 2) / 2 - np.log(t * (self._sigma * math.sqrt(math.tau)))

    def _cdf(self, t: Floats) -> Floats:
        return special.ndtr(self._score(t))

    def _sf(self, t: Floats) -> Floats:
        return special.ndtr(-self._score(t))

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.lognormal(math.log(self.mean) - self._sigma**2 / 2, self._sigma, size)


class Pareto(ContinuousLaw):
    """A power tail, P(S > t) = (least value / t)^shape. E[Sᵏ] is finite only for k < `shape`."""

    _parameters = ("mean", "shape")
    shape: float
    _least: float

    def __init__(self, *, mean: float, shape: float) -> None:
        mean, shape = positive("mean", mean), number("shape", shape)
        if shape <= 1:
            raise ValueError(f"shape must be above 1 for the mean to be finite, but is {shape}")
        scv = 1 / (shape * (shape - 2)) if shape > 2 else math.inf
        self._set(mean=mean, scv=scv, shape=shape, _least=mean * ((shape - 1) / shape))
        self._set(_extent={"low": self._least, "index": shape})

    def _moment(self, k: int) -> float:
        return self._least**k * self.shape / (self.shape - k) if k < self.shape else math.inf

    def _log_sf(self, t: Floats) -> Floats:
        return -self.shape * np.log(np.maximum(t / self._least, 1))

    def _log_pdf(self, t: Floats) -> Floats:
        return self._log_sf(t) + np.log(self.shape / t)

    def _cdf(self, t: Floats) -> Floats:
        return abs(np.expm1(self._log_sf(t)))

    def _sf(self, t: Floats) -> Floats:
        return np.exp(self._log_sf(t))

    def _draw(self, size: int, rng: np.random.Generator) -> Floats:
        return self._least * np.exp(rng.exponential(1 / self.shape, size))
