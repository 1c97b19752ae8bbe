"""An answer in symbols. Two formulas are the same if they agree wherever they are tried."""

import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, cast

import numpy as np

from mg1teach.marking import points
from mg1teach.marking.reader import read
from mg1teach.marking.spelling import say, symbol
from mg1teach.marking.trees import Tree, Unreadable, figures, typeset, value_of
from mg1teach.marking.verdicts import RIGHT, UNREAD, WRONG, Verdict

SAME, CLOSE = 1e-7, 0.01  # Relative differences.


class Formula:
    """An expression, such as "rho/(1 - rho)", or a condition, such as "lambda < mu".

    `symbols` maps each name to where it is tried: between two numbers, as (0, 1); at whole numbers,
    as range(1, 8); or at a formula in the names before it, as "lambda/mu". `mistakes` pairs likely
    wrong formulas with their causes.
    """

    def __init__(
        self,
        right: str,
        symbols: Mapping[str, points.Span | str],
        mistakes: Sequence[tuple[str, str]] = (),
    ) -> None:
        self.right, self.symbols, self.mistakes = right, dict(symbols), tuple(mistakes)
        self._known = {name: symbol(name) for name in symbols}
        self._spans: dict[str, points.Span] = {}
        self._defined: dict[str, Tree] = {}
        for name, span in symbols.items():
            if isinstance(span, str):
                before = {other: self._known[other] for other in [*self._spans, *self._defined]}
                self._defined[name] = read(span, before)
            else:
                self._spans[name] = _checked(name, span)
        if not self._spans:
            raise ValueError("a formula needs a symbol with a range, as in {'rho': (0, 1)}")
        tree = read(right, self._known)
        self._condition = tree[0] == "compare"
        self._choose_points(tree)
        self._wanted = self._values(tree, self._points)
        self._slips = [
            (self._values(read(f, self._known), self._points), why) for f, why in mistakes
        ]

    def _choose_points(self, tree: Tree) -> None:
        """Round points come first, and serve only to explain. Any on a boundary come last."""
        simple, tried, self._edge = points.round_ones(self._spans), points.scattered(self._spans), 0
        if self._condition:
            tried, self._edge = points.about_boundary(self._spans, lambda at: self._exact(tree, at))
        elif not np.isfinite(self._values(tree, tried)).all():
            raise ValueError(f"{self.right} has no value in part of its symbols' ranges")
        simple = simple[:, np.isfinite(self._values(tree, simple))]
        self._simple, self._points = simple.shape[1], np.hstack([simple, tried])

    def _at(self, where: points.Points) -> dict[str, Any]:
        values = dict(zip(self._spans, where, strict=True))
        for name, tree in self._defined.items():
            values[name] = value_of(tree, values) + np.zeros(where.shape[1])
        return values

    def _values(self, tree: Tree, where: points.Points) -> Any:
        return value_of(tree, self._at(where)) + np.zeros(where.shape[1])

    def _exact(self, condition: Tree, where: points.Points) -> Any:
        """Whether a condition holds, with no allowance for rounding: this finds its boundary."""
        sides = [self._values(side, where) for side in condition[1::2]]
        links = zip(sides, condition[2::2], sides[1:], strict=False)
        return np.all([a < b if sign in "<≤" else a > b for a, sign, b in links], axis=0)

    def value(self, values: Mapping[str, float]) -> float:
        """The right formula, given its symbols that have ranges. A condition comes to 1 or 0."""
        where = np.array([[values[name]] for name in self._spans], dtype=float)
        return float(self._values(read(self.right, self._known), where)[0])

    def judge(self, answer: Any) -> Verdict:
        try:
            tree = read(text := _as_text(answer), self._known)
            if (tree[0] == "compare") != self._condition:
                return UNREAD, say("condition" if self._condition else "formula")
            given = self._values(tree, self._points)
        except Unreadable as fault:
            return UNREAD, str(fault)
        if self._same(given, self._wanted):
            return RIGHT, ""
        if self._right_with_brackets(text):
            return UNREAD, say("brackets")
        for slip, cause in self._slips:
            if self._same(given, slip):
                return WRONG, cause
        with np.errstate(all="ignore"):
            return WRONG, (self._how_it_fails if self._condition else self._how_it_differs)(given)

    def as_read(self, answer: Any) -> str:
        """The answer in MathML, or nothing if it cannot be read."""
        try:
            tree = read(_as_text(answer), self._known)
        except Unreadable:
            return ""
        return f'<math displaystyle="true">{typeset(tree, self._known)}</math>'

    def _right_with_brackets(self, text: str) -> bool:
        try:
            meant = self._values(read(text, self._known, tight=True), self._points)
        except Unreadable:
            return False
        return self._same(meant, self._wanted)

    def _same(self, one: Any, other: Any, within: float = SAME) -> bool:
        return bool(_agree(one, other, within)[self._simple :].all())

    def _how_it_differs(self, given: Any) -> str:
        wanted = self._wanted
        if self._same(-given, wanted):
            return say("negative")
        if self._same(1 / given, wanted):
            return say("inverted")
        if self._same(given, wanted, CLOSE):
            return say("close")
        off = np.flatnonzero(~_agree(given, wanted, CLOSE))
        if not (shown := [index for index in off if np.isfinite(given[index])]):
            return say("valueless", self._place(off[-1]))
        first = int(shown[0])
        said = say("differs", self._place(first), figures(given[first]), figures(wanted[first]))
        if not self._same(given, np.full_like(given, given[-1])):
            if self._same(given * (wanted[-1] / given[-1]), wanted):
                return f"{say('factor')} {said}"
            if self._same(given + (wanted[-1] - given[-1]), wanted):
                return f"{say('offset')} {said}"
        return said

    def _how_it_fails(self, given: Any) -> str:
        within = len(given) - self._edge
        off = given[:within] != self._wanted[:within]
        if off[self._simple :].all():
            return say("reversed")
        if not off[self._simple :].any():
            return say("boundary")
        first = int(off.argmax())
        return say("holds" if given[first] else "fails", self._place(first))

    def _place(self, index: int) -> str:
        pairs = zip(self._spans, self._points[:, index], strict=True)
        return ", ".join(f"{self._known[name].shown} = {figures(x)}" for name, x in pairs)

    def spec(self) -> dict[str, Any]:
        def digits(numbers: Any) -> list[str]:
            return [repr(number).replace("inf", "Infinity") for number in numbers.tolist()]

        return {
            "kind": "formula",
            "symbols": [(name, known._asdict()) for name, known in self._known.items()],
            "free": list(self._spans),
            "points": {name: digits(row) for name, row in self._at(self._points).items()},
            "simple": self._simple,
            "edge": self._edge,
            "condition": self._condition,
            "wanted": digits(self._wanted),
            "slips": [(digits(values), cause) for values, cause in self._slips],
        }


def _checked(name: str, span: Any) -> points.Span:
    if isinstance(span, range) and span:
        return span
    two = isinstance(span, tuple | list) and len(span) == 2
    if two and all(isinstance(end, Real) for end in span) and -np.inf < span[0] < span[1] < np.inf:
        return span[0], span[1]
    raise ValueError(f"{name} needs a range, such as (0, 1) or range(1, 8), not {span!r}")


def _agree(one: Any, other: Any, within: float) -> Any:
    """Where they are relatively near, or where `other` is 0 and `one` is rounding error."""
    with np.errstate(all="ignore"):
        return np.isfinite(other) & (abs(one - other) <= within * abs(other) + 1e-12 * (other == 0))


def _as_text(answer: Any) -> str:
    """What was typed, or what SymPy would print."""
    if isinstance(answer, str):
        return answer
    if hasattr(answer, "free_symbols"):
        printed = str(answer.rhs if getattr(answer, "is_Equality", False) else answer)
        return re.sub(r"\bE\b(?![\[(])", "e", printed)
    if isinstance(answer, Real) and not isinstance(answer, bool):
        if abs(cast(float, answer)) > 1e300:
            raise Unreadable(say("huge"))
        return str(answer)
    raise Unreadable('Write the formula in quotes, as in "1/(1 - rho)".')
