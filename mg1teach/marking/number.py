"""An answer that is a number, or several."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from numbers import Complex, Real
from typing import Any, Literal, NamedTuple

import numpy as np

from mg1teach.marking.reader import numbers_in
from mg1teach.marking.spelling import say
from mg1teach.marking.trees import Unreadable, figures
from mg1teach.marking.verdicts import RIGHT, UNREAD, WRONG, Misfit, Verdict

Spans = list[tuple[float, float]]  # The stretches of the line that count as one number.
_FUZZ = 1e-9  # What arithmetic in binary may do to a number, relatively.


class Rule(NamedTuple):
    """The verdict for an answer whose every number lies in its spans."""

    spans: list[Spans]
    verdict: Verdict

    def hits(self, given: list[list[float]]) -> list[bool]:
        """Whether each number lies there, on any of its readings."""
        return [
            any(low <= number <= high for number, (low, high) in product(readings, spans))
            for readings, spans in zip(given, self.spans, strict=True)
        ]


@dataclass(frozen=True)
class Number:
    """A number, or a tuple of them. `mistakes` pairs likely wrong values with their causes.

    An int must be met exactly. A float may be off by `tolerance`, relatively, or be correctly
    rounded to two or more significant figures, and a half may go either way. Where the answer is
    the least or the most that will do, `safe` says that it must be rounded "up" or "down".
    """

    value: Any
    mistakes: Sequence[tuple[Any, str]] = ()
    tolerance: float = 0.005
    safe: Literal["up", "down"] | None = None

    def __post_init__(self) -> None:
        for value in [self.value, *(slip for slip, _ in self.mistakes)]:
            numbers = as_numbers(value)
            if numbers is None or not 0 < numbers.size == np.size(self.value):
                raise ValueError(f"{value!r} should be a number, or as many as the answer has")
        if np.isnan(as_numbers(self.value)).any():
            raise ValueError("the right answer cannot be NaN")
        if self.safe not in (None, "up", "down"):
            raise ValueError(f'safe is "up" or "down", not {self.safe!r}')

    @property
    def right(self) -> Any:
        return self.value

    def judge(self, answer: Any) -> Verdict:
        count = np.size(self.value)
        parts = answer if isinstance(answer, tuple | list) else [answer]
        if len(parts) == count and all(isinstance(part, str) for part in parts):
            return self._judge_typed(parts)
        given = as_numbers(answer)
        if given is None or given.size != count:
            form = "one number" if count == 1 else f"{count} numbers, as in (a, b)"
            return Misfit(WRONG, f"The answer should be {form}, not {answer!r:.40}.")
        if np.isnan(given).any():
            return Misfit(WRONG, "That is NaN, not a number. Look for 0/0 or inf - inf.")
        return self._by_rules([[number] for number in given.ravel()])

    def _judge_typed(self, texts: Sequence[str]) -> Verdict:
        try:
            given, units = zip(*map(numbers_in, texts), strict=True)
        except Unreadable as fault:
            return UNREAD, str(fault)
        if any(math.isnan(readings[0]) for readings in given):
            return UNREAD, say("nan")
        status, message = self._by_rules(list(given))
        if any(units):
            message += " " + say("units", ", ".join(figures(readings[0]) for readings in given))
        return status, message.strip()

    def _by_rules(self, given: list[list[float]]) -> Verdict:
        rules = self.rules()
        for rule in rules:
            if all(rule.hits(given)):
                return rule.verdict
        if any(hits := rules[0].hits(given)):
            return WRONG, say("partly", ", ".join(RIGHT if hit else "off" for hit in hits))
        return WRONG, say("slip")

    def rules(self) -> list[Rule]:
        """The verdicts, in the order in which they are tried: the right one, then the mistakes."""
        wanted, right = np.ravel(self.value), self._spans(self.value, self.safe)
        wrong = [(self._spans(value), cause) for value, cause in self.mistakes]
        if self.safe:
            cause = f"Rounded that way, it no longer meets the condition. Round {self.safe}."
            wrong.append((self._spans(self.value), cause))
        if wanted.dtype.kind == "f" and (wanted < 2).all():
            cause = "That looks like a percentage. Give it as a share, such as 0.25 for 25%."
            wrong.append((self._spans(100 * wanted), cause))
        wrong.append((right[::-1], "Check the order in which the question asks for them."))
        if wanted.dtype.kind == "f":
            close = [[_between(0.96 * target, 1.04 * target)] for target in wanted]
            cause = "That is close. Keep more digits as you work, and check each step."
            wrong.append((close, cause))
        return [Rule(right, (RIGHT, "")), *(Rule(spans, (WRONG, why)) for spans, why in wrong)]

    def could_pass_a_mistake(self) -> bool:
        """Whether some answer would count both as right and as one of the mistakes."""

        def meet(ours: Spans, theirs: Spans) -> bool:
            return any(a <= d and c <= b for (a, b), (c, d) in product(ours, theirs))

        right, *slips = self.rules()[: 1 + len(self.mistakes)]
        return any(all(map(meet, right.spans, slip.spans)) for slip in slips)

    def _spans(self, value: Any, safe: str | None = None) -> list[Spans]:
        targets = value if isinstance(value, tuple | list) else np.ravel(value).tolist()
        return [self._near(target, safe) for target in targets]

    def _near(self, target: Any, safe: str | None) -> Spans:
        if isinstance(target, int | np.integer):
            slack = _FUZZ * max(abs(int(target)), 1)
            return [(target - slack, target + slack)]
        if (target := float(target)) == 0:
            return [(-1e-12, 1e-12)]
        if not math.isfinite(target):
            return [(target, target)]
        low, high = _between(target * (1 - self.tolerance), target / (1 - self.tolerance))
        slack = abs(target) * self.tolerance / 10  # On the unsafe side, only a late digit may go.
        low = target - slack if safe == "up" else low
        high = target + slack if safe == "down" else high
        spans = [_between(x * (1 - _FUZZ), x * (1 + _FUZZ)) for x in _two_figures(target, safe)]
        if 0 < target < 1 - _FUZZ:  # A probability of 0.996 is not a probability of 1.
            about = [(low, min(high, math.nextafter(1, 0))), (math.nextafter(1, 2), high)]
            return [(a, b) for a, b in about if a <= b] + [span for span in spans if span[1] < 1]
        return [(low, high), *spans]

    def spec(self) -> dict[str, Any]:
        def digits(number: float) -> str:  # JSON has no infinity, and JavaScript reads these.
            return repr(float(number)).replace("inf", "Infinity")

        rules = [
            ([[list(map(digits, span)) for span in part] for part in spans], *verdict)
            for spans, verdict in self.rules()
        ]
        return {"kind": "number", "count": int(np.size(self.value)), "rules": rules}


def _two_figures(target: float, safe: str | None) -> set[float]:
    exact = Decimal(f"{target:.10g}")
    ways = {None: ["HALF_UP", "HALF_DOWN"], "up": ["CEILING"], "down": ["FLOOR"]}[safe]
    unit = Decimal(1).scaleb(exact.adjusted() - 1)
    return {float(exact.quantize(unit, f"ROUND_{way}")) for way in ways}


def _between(one: float, other: float) -> tuple[float, float]:
    return min(one, other), max(one, other)


def as_numbers(answer: Any) -> Any:
    """The answer as an array of floats, or None where it is not made of real numbers."""
    try:
        parts = np.asarray(answer, dtype=object)
        return np.array([_real(part) for part in parts.flat], dtype=float).reshape(parts.shape)
    except (TypeError, ValueError, OverflowError):
        return None


def _real(part: Any) -> float:
    """Take anything that can make itself a float, such as a Decimal or SymPy's exact numbers."""
    if isinstance(part, np.ndarray) and part.ndim == 0:
        part = part.item()
    imaginary = isinstance(part, Complex) and not isinstance(part, Real)
    if imaginary or isinstance(part, bool | np.bool_ | np.ndarray | str | bytes):
        raise TypeError
    return float(part)
