"""Checks on what callers pass in. Every refusal names the argument and the cause."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def number(name: str, value: Any) -> float:
    """Return `value` as a finite float."""
    if isinstance(value, np.ndarray) and value.ndim == 0 and not np.ma.is_masked(value):
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        if math.isfinite(value):
            return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large for floating point") from None
    raise ValueError(f"{name} must be finite, not {value}")


def positive(name: str, value: Any) -> float:
    """Return `value` as a finite float above 0."""
    if (result := number(name, value)) <= 0:
        raise ValueError(f"{name} must be positive (not zero or negative), but is {value}")
    return result


def non_negative(name: str, value: Any) -> float:
    """Return `value` as a finite float, 0 or more."""
    if (result := number(name, value)) < 0:
        raise ValueError(f"{name} cannot be negative, but is {value}")
    return result


def whole(name: str, value: Any, *, least: int = 0, limit: float = math.inf) -> int:
    """Return `value` as an int from `least` to `limit`. A float such as 1e6 will do."""
    if not number(name, value).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    if value > limit:
        raise ValueError(f"{name} = {int(value):,} is past the limit of {int(limit):,}")
    return int(value)


def whole_or_infinite(name: str, value: Any, *, least: int = 0, limit: float) -> float:
    """Return `value` as `whole` does, but let infinity pass."""
    if isinstance(value, float | np.floating) and value == math.inf:
        return math.inf
    return whole(name, value, least=least, limit=limit)


def numbers(name: str, values: ArrayLike, *, kinds: str = "iuf") -> Floats:
    """Return a number or an array of them as floats. Infinities pass; NaN does not."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise ValueError(
            f"{name} has masked entries; drop them with .compressed(), or give them a value with "
            ".filled(value)"
        )
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O" and all(isinstance(item, Real) for item in array.flat):
            array = array.astype(float)
    except OverflowError:
        raise ValueError(f"{name} is past the limit of floating point") from None
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in kinds:
        raise TypeError(f"{name} must be a real number or an array of them, not {values!r:.60}")
    if np.isnan(array).any():
        raise ValueError(f"{name} must not be NaN")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)


def amounts(name: str, values: ArrayLike) -> Floats:
    """Return a number or an array of them as finite floats, 0 or more."""
    array = numbers(name, values)
    if (array < 0).any():
        raise ValueError(f"{name} cannot be negative, but one is {array.min()}")
    if np.isinf(array).any():
        raise ValueError(f"{name} must be finite")
    return array


def unmasked(*rows: Any) -> tuple[Any, ...]:
    """Return rows of data that go together, less the places at which any of them is masked."""
    masks = [np.ma.getmaskarray(row) for row in rows if isinstance(row, np.ma.MaskedArray)]
    if not masks or any(np.shape(row) != (masks[0].size,) for row in rows if row is not None):
        return rows
    kept = ~np.any(masks, axis=0)
    return tuple(None if row is None else np.asarray(row)[kept] for row in rows)


def relative_weights(weights: ArrayLike, count: int, of: str) -> Floats:
    """Return a weight for each of `count` things, scaled by a power of 2 to add up safely."""
    array = amounts("weights", weights)
    if array.shape != (count,):
        raise ValueError(f"weights must be a flat list, with one for each of the {count} {of}")
    if array.max() == 0:
        raise ValueError("weights cannot all be zero")
    return np.ldexp(array, -math.frexp(array.max())[1])


def counts(name: str, values: ArrayLike, *, limit: int) -> Integers:
    """Return whole numbers up to `limit` as integers. Every negative one becomes -1."""
    array = numbers(name, values)
    if (fractional := array != np.floor(array)).any():
        raise ValueError(f"{name} must be a whole number, not {array[fractional].flat[0]}")
    if (array > limit).any():
        raise ValueError(f"{name} = {array.max():,.0f} is past the limit of {limit:,}")
    return np.asarray(np.maximum(array, -1), dtype=np.int64)


def look_up(table: Floats, n: Integers, *, outside: float) -> Floats:
    """Return table[n], or `outside` where n is negative or past the end."""
    return np.where((n >= 0) & (n < len(table)), table[np.clip(n, 0, len(table) - 1)], outside)


def generator(seed: Any) -> np.random.Generator:
    """Return a random generator for a whole-number seed, a generator, or None (unseeded)."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole("seed", seed))


def unwrap(result: ArrayLike) -> Any:
    """Return a plain Python number where the caller passed one, and otherwise the array."""
    array = np.asarray(result)
    return array.item() if array.ndim == 0 else array


def each(function: Callable[[Any], float], values: NDArray[Any]) -> Any:
    """Apply a function of one number to each of `values`, keeping their shape."""
    return unwrap(np.reshape([function(value) for value in values.ravel().tolist()], values.shape))
