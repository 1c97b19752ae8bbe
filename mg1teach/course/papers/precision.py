"""The precision that a question states, and the numbers that meet it."""

import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from mg1teach.marking import Number


class Band(NamedTuple):
    """An answer as it should be written, and the least and the greatest that earn its marks."""

    key: Decimal
    low: Decimal
    high: Decimal

    def holds(self, number: Decimal) -> bool:
        return self.low <= number <= self.high


class Precision(NamedTuple):
    """It is the same for a whole family, so that its wording tells nothing of one answer."""

    figures: int
    whole: bool  # Whether every finite answer is an int.
    safe: frozenset[str]  # The ways in which answers that must not be passed are rounded.
    infinite: bool  # Whether any answer is.

    @classmethod
    def of(cls, checkers: Sequence[Number]) -> "Precision":
        values = [value for checker in checkers for value in numbers_of(checker.value)]
        finite = [value for value in values if math.isfinite(value)]
        # Rounding to three figures may cost 0.5%, which is a Number's usual tolerance.
        tolerance = max([1e-7, *(checker.tolerance for checker in checkers)])
        return cls(
            figures=max(1, math.ceil(math.log10(5 / tolerance) - 1e-9)) if checkers else 3,
            whole=bool(finite) and all(isinstance(value, Integral) for value in finite),
            safe=frozenset(checker.safe for checker in checkers if checker.safe),
            infinite=len(finite) < len(values),
        )

    def covers(self, checker: Number) -> bool:
        """Whether the wording suits this answer, which may be of a kind too rare to be foreseen."""
        own = Precision.of([checker])
        fractions = not own.whole and any(map(math.isfinite, numbers_of(checker.value)))
        return (
            own.safe <= self.safe
            and own.infinite <= self.infinite
            and not (self.whole and fractions)
        )

    def words(self, count: int) -> str:
        what = "each answer" if count > 1 else "your answer"
        if self.whole:
            return f"Give {what} exactly, as a whole number."
        way = "to the safe side" if len(self.safe) > 1 else "".join(self.safe)
        figures = f"{self.figures} significant figure{'s' * (self.figures > 1)}"
        return f"Give {what} to {figures}{f', rounded {way}' * bool(way)}."

    def band(self, value: Any, safe: str | None) -> Band:
        """Whatever rounds to the answer. An exact half may go either way."""
        whole = self.whole and isinstance(value, Integral)
        exact = Decimal(int(value)) if whole else decimal(value)
        if whole or not exact.is_finite() or not exact:
            return Band(exact, exact, exact)
        way = min(self.safe) if len(self.safe) == 1 else safe
        if way == "up":
            key = _rounded(exact, self.figures, "CEILING")
            return Band(key, _rounded(exact, self.figures + 3, "FLOOR"), key)
        if way == "down":
            key = _rounded(exact, self.figures, "FLOOR")
            return Band(key, key, _rounded(exact, self.figures + 3, "CEILING"))
        near, far = (_rounded(abs(exact), self.figures, f"HALF_{way}") for way in ("DOWN", "UP"))
        # Just under 1.00 the figures are ten times finer than just over it.
        low = near - _unit(near * Decimal("0.9999999999"), self.figures) / 2
        high = far + _unit(far, self.figures) / 2
        return Band(far, low, high) if exact > 0 else Band(-far, -high, -low)


def numbers_of(value: Any) -> list[Any]:
    return list(value) if isinstance(value, tuple | list) else np.ravel(value).tolist()


def decimal(value: Any) -> Decimal:
    """A number without the noise of binary arithmetic."""
    return Decimal(0) if abs(float(value)) <= 1e-12 else Decimal(f"{float(value):.11g}")


def plain(number: Decimal) -> str:
    return f"{number:f}".replace("Infinity", "inf")


def _unit(number: Decimal, figures: int) -> Decimal:
    return Decimal(1).scaleb(number.adjusted() - figures + 1)


def _rounded(number: Decimal, figures: int, way: str) -> Decimal:
    rounded = number.quantize(_unit(number, figures), f"ROUND_{way}")
    return rounded.quantize(_unit(rounded, figures))  # 9.999 has become 10.00, a figure too many.
