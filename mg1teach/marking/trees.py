"""A formula as it was read: its value, and how it is typeset. `browser/trees.js` is its twin."""

import math
from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import numpy as np

from mg1teach.marking.spelling import Symbol, say

Tree = tuple[Any, ...]  # What is done, then what it is done to: ("+", left, right).
HUGE_EXPONENT, LARGEST_FACTORIAL = 1e9, 170
EQUAL = 1e-10  # Two sides of a condition that are this near, relatively, count as equal.


class Unreadable(ValueError):
    """Text that cannot be read. Its message is for whoever typed it."""


def _power(base: Any, exponent: Any) -> Any:
    power = np.where(np.isnan(base) | ~np.isfinite(exponent), np.nan, np.power(base, exponent))
    overflows = np.isinf(power) & np.isfinite(base) & (base != 0)
    if np.any(overflows | (np.isfinite(exponent) & (np.abs(exponent) > HUGE_EXPONENT))):
        raise Unreadable(say("huge"))
    return power


@np.vectorize
def _factorial(n: float) -> float:
    if n > LARGEST_FACTORIAL:
        raise Unreadable(say("huge"))
    return float(math.factorial(round(n))) if n >= 0 and abs(n - round(n)) < 1e-9 else math.nan


_CONSTANTS = {"e": math.e, "π": math.pi, "∞": math.inf}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": _power,
    "%": lambda x: x / 100,
    "√": np.sqrt,
    "negative": np.negative,
    "exp": lambda x: _power(math.e, x),
    "ln": np.log,
    "lg2": np.log2,
    "lg10": np.log10,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "factorial": _factorial,
    "binom": lambda n, k: _factorial(n) / _factorial(k) / _factorial(n - k),
}


def value_of(tree: Tree, values: Mapping[str, Any]) -> Any:
    """Work a tree out, at one point or at arrays of them. A condition comes to 1 or 0."""
    with np.errstate(all="ignore"):
        return _value(tree, values)


def _value(tree: Tree, values: Mapping[str, Any]) -> Any:
    kind, *parts = tree
    if kind == "number":
        if math.isinf(number := float(parts[0])):
            raise Unreadable(say("huge"))
        return np.float64(number)
    if kind in ("symbol", "constant"):
        return (values if kind == "symbol" else _CONSTANTS)[parts[0]]
    if kind != "compare":
        return _OPERATIONS[kind](*[_value(part, values) for part in parts])
    sides = [_value(side, values) for side in parts[::2]]
    holds: Any = np.True_
    for left, sign, right in zip(sides, parts[1::2], sides[1:], strict=False):
        equal = abs(left - right) <= EQUAL * np.maximum(np.minimum(abs(left), abs(right)), 1)
        beyond = left < right if sign in "<≤" else left > right
        holds = holds & np.where(equal, sign in "≤≥", beyond)
    return holds.astype(float)


_LEVELS = {"compare": 0, "+": 1, "-": 1, "negative": 1, "*": 2, "/": 3, "^": 3, "exp": 3}
_LEVELS |= {"factorial": 3, "%": 3}  # Anything else holds together as a symbol does, at level 4.
_NAMES = {"lg2": "log₂", "lg10": "log₁₀"}


def typeset(tree: Tree, symbols: Mapping[str, Symbol], level: int = 0) -> str:
    """MathML for a tree, in brackets if it binds more loosely than `level`."""

    def part(index: int, level: int = 0) -> str:
        return typeset(tree[index], symbols, level)

    kind = tree[0]
    if kind == "symbol":
        return symbols[tree[1]].mathml
    if kind in ("number", "constant"):
        return f"<mn>{tree[1]}</mn>" if kind == "number" else f"<mi>{tree[1]}</mi>"
    if kind == "compare":
        inner = part(1)
        for index in range(2, len(tree), 2):
            inner += f"<mo>{escape(tree[index])}</mo>{part(index + 1)}"
    elif kind in ("+", "-"):
        inner = f"{part(1)}<mo>{kind.replace('-', '−')}</mo>{part(2, 2 if kind == '-' else 1)}"
    elif kind == "*":
        inner = f"{part(1, 2)}<mo>⋅</mo>{part(2, 2)}"
    elif kind == "negative":
        inner = f"<mo>−</mo>{part(1, 2)}"
    elif kind in ("factorial", "%"):
        inner = f"{part(1, 4)}<mo>{'%' if kind == '%' else '!'}</mo>"
    elif kind == "/":
        inner = f"<mfrac>{part(1)}{part(2)}</mfrac>"
    elif kind in ("^", "exp"):
        inner = f"<msup>{part(1, 4) if kind == '^' else '<mi>e</mi>'}{part(-1)}</msup>"
    elif kind == "√":
        inner = f"<msqrt>{part(1)}</msqrt>"
    else:
        arguments = "<mo>,</mo>".join(map(part, range(1, len(tree))))
        inner = f"<mi>{_NAMES.get(kind, kind)}</mi><mrow><mo>(</mo>{arguments}<mo>)</mo></mrow>"
    if _LEVELS.get(kind, 4) < level:
        inner = f"<mo>(</mo>{inner}<mo>)</mo>"
    return f"<mrow>{inner}</mrow>"


def figures(number: float) -> str:
    """A number to four figures, written as JavaScript would write it."""
    if not math.isfinite(number):
        return "∞" if number > 0 else "-∞"
    number = float(f"{number * (1 + 1e-12):.4g}") + 0.0  # A half goes up, and there is no −0.
    if number == 0 or 1e-6 <= abs(number) < 1e21:
        return np.format_float_positional(number, trim="-")
    return np.format_float_scientific(number, trim="-", exp_digits=1)
