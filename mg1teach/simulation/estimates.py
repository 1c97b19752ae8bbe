"""Means of simulated or observed values, with a 95% interval or the reason why there is none."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from mg1teach.basics.arguments import Floats, numbers, unmasked

_BATCHES = 20
_SLICES = 8  # of each batch, to see how far the correlation reaches
_FEWEST = 10  # independent values that are given an interval
_EVENTS = 20  # slices in which something must happen
_SKEW = 6  # the least skewness of a positive average, in coefficients of variation


@dataclass(frozen=True, kw_only=True, repr=False)
class Estimate:
    """A sample mean `value`, and a 95% interval from `low` to `high` for the true mean.

    Where no interval could be trusted, `caveat` says why, `high` is infinite and `low` is 0
    (or minus infinity, if some of the values were negative). Otherwise `caveat` is empty.
    """

    value: float
    low: float
    high: float
    caveat: str = ""

    def __repr__(self) -> str:
        if self.caveat:
            return f"{self.value:.4g} (no interval: {self.caveat})"
        digits = 3
        if (width := self.high - self.low) > 0 and abs(self.value) > 10 * width:
            digits = 2 + math.ceil(math.log10(abs(self.value) / width))
        value, low, high = (_rounded(x, digits) for x in (self.value, self.low, self.high))
        return f"{value} (95% interval {low} to {high})"


@dataclass(frozen=True, kw_only=True)
class Need:
    """What a model knows about how long a run must be, before a mean deserves an interval.

    The model is asked as well as the data, because a run that is too short to have met the long
    queues looks perfectly calm.
    """

    memory: float = 0  # the customers that it takes to forget the state
    rarity: float = 0  # the customers from one to the next of the rare events that sway the mean
    hopeless: str = ""  # why no run is long enough, if none is

    def times(self, factor: float) -> "Need":
        """The need of a run that must be `factor` times as long."""
        return replace(self, memory=self.memory * factor, rarity=self.rarity * factor)

    def caveat(self, size: int, unit: str = "customers") -> str:
        """Say why a run of this size can give no interval, or return ''."""
        needed = 150 * self.memory + 20 * self.rarity
        if self.hopeless or size >= needed:
            return self.hopeless
        if not needed < 1e9:
            return "the run is too short, as any would be: the average is erratic or slow to settle"
        step = 10 ** max(int(math.log10(needed)) - 1, 0)
        figure = math.ceil(needed / step) * step
        return f"the run is too short; this queue needs about {figure:,} {unit}"


def rarity_of(mean: float, variance: float, third: float) -> float:
    """The rarity for an average of k values, with cumulants mean, variance / k and third / k²."""
    variation, skewness = variance**0.5 / mean, third / variance / variance**0.5
    unforeseen = max(skewness - _SKEW * variation, -skewness, 0)
    return variation**2 / 2 + unforeseen**2 / 4


def batch_means(values: ArrayLike, *, caveat: str = "") -> Estimate:
    """Estimate the long-run mean of a correlated series, such as successive waits.

    The first tenth is dropped as a warm-up. The rest is cut into 20 batches, whose means are
    nearly independent if the batches are long enough. Pass a `caveat` if you know of a reason
    why no interval should be given.
    """
    series = _series(values)
    kept = series[len(series) // 10 :]
    length = len(kept) // (_BATCHES * _SLICES)
    if caveat or length == 0:
        return _without_interval(kept, caveat or f"{len(series)} values are too few for batches")
    # The warm-up also takes the few values that would make the batches unequal.
    kept = kept[-length * _BATCHES * _SLICES :]
    slices = kept.reshape(-1, length).mean(axis=1)
    if (spread := np.ptp(slices)) > 0:
        swings = (slices - slices.mean()) / spread
        if swings[1:] @ swings[:-1] > 0.8 * (swings @ swings):
            return _without_interval(kept, "the run is too short for its correlation, or drifts")
        if np.count_nonzero(slices - slices.min() > 1e-9 * spread) < _EVENTS:
            return _without_interval(kept, "the run is too short: the mean rests on a few events")
    means = slices.reshape(_BATCHES, _SLICES).mean(axis=1)
    # Twenty means seldom show how skewed they are. For values that cannot be negative, assume at
    # least six coefficients of variation: that brings simulated queues' coverage close to 95%.
    positive = slices.min() >= 0 < spread
    skewness = _SKEW * float(np.std(means / means.mean())) if positive else -math.inf
    return _with_interval(means, kept, least_skewness=skewness)


def independent_mean(values: ArrayLike, *, caveat: str = "") -> Estimate:
    """Estimate the mean of independent values, such as the lengths of busy periods.

    Pass a `caveat` if you know of a reason why no interval should be given.
    """
    series = _series(values)
    if not caveat and len(series) < _FEWEST:
        caveat = f"it takes at least {_FEWEST} values"
    return _without_interval(series, caveat) if caveat else _with_interval(series, series)


def _series(values: ArrayLike) -> Floats:
    array = np.asarray(unmasked(values)[0])
    series = (
        array.astype(float, copy=False) if array.dtype.kind in "bf" else numbers("values", values)
    )
    if series.ndim != 1 or series.size == 0:
        raise ValueError(f"values must be a flat, non-empty list, but has shape {series.shape}")
    if not -1e290 < series.min() <= series.max() < 1e290:
        raise ValueError("values must be finite (not NaN), and small enough to add up")
    return series


def _with_interval(means: Floats, series: Floats, least_skewness: float = -math.inf) -> Estimate:
    """Student's interval from independent `means`, stretched towards their longer tail."""
    count, value = len(means), float(means.mean())
    if (spread := float(np.ptp(means))) <= 1e-14 * abs(value):
        return _without_interval(series, "the values show no spread to measure an error by")
    swings = (means - value) / spread
    deviation = float(swings.std(ddof=1))
    error = spread * deviation / math.sqrt(count)
    t = float(stdtrit(count - 1, 0.975))
    # A run that happens to miss the rare long queues has both a low mean and a low spread, so a
    # symmetric interval falls short too often. The first Cornish-Fisher term corrects for that.
    skewness = max(float(np.mean(swings**3)) / deviation**3, least_skewness)
    shift = skewness * (2 * t**2 + 1) / (6 * math.sqrt(count))
    low, high = value - (t - min(shift, 0)) * error, value + (t + max(shift, 0)) * error
    return Estimate(value=value, low=low if low > 0 else max(low, _floor(series)), high=high)


def _without_interval(series: Floats, caveat: str) -> Estimate:
    return Estimate(value=float(series.mean()), low=_floor(series), high=math.inf, caveat=caveat)


def _floor(series: Floats) -> float:
    return 0.0 if series.min() >= 0 else -math.inf


def _rounded(x: float, digits: int) -> str:
    """Write `x` to so many significant digits, keeping the zeros at the end."""
    if 10 ** (digits - 1) <= abs(x) < 1e9:
        return f"{x:.0f}"
    return f"{x:#.{digits}g}".rstrip(".") if x else "0"
