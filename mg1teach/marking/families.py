"""A family of problems: one function that makes the question, its answer and its solution."""

import inspect
import itertools
import math
import random
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from mg1teach.marking.choices import Claim, Pick
from mg1teach.marking.formula import Formula
from mg1teach.marking.number import Number
from mg1teach.marking.steps import Steps
from mg1teach.marking.trees import figures
from mg1teach.marking.verdicts import RIGHT

Answer = Number | Formula | Steps | Claim | Pick
Made = tuple[Answer, Mapping[str, Any]] | None
MOST_DRAWS = 300
_VALUE = re.compile(r"@(?:@|\{(\w+)\}|([A-Za-z]\w*))")


@dataclass(frozen=True)
class Question:
    """One of a family's problems. `facts` is what was drawn; `fields` labels each thing asked."""

    family: str
    seed: int
    facts: Mapping[str, Any]
    checker: Answer
    question: str
    fields: tuple[str, ...]
    hint: str
    solution: str


@dataclass(frozen=True)
class Family:
    name: str
    lesson: int | str  # Its number, or a refresher's letter.
    marks: int
    choices: Mapping[str, Sequence[Any]]
    make: Callable[..., Made]
    texts: Mapping[str, str]

    def draw(self, seed: int) -> Question:
        """Draw until the function likes the facts, and no slip could pass for the answer."""
        share = random.Random(f"{self.name} {seed}").random
        for _ in range(MOST_DRAWS):
            facts = {name: some[int(share() * len(some))] for name, some in self.choices.items()}
            if (made := self.make(**facts)) is None or _passes_a_slip(made[0]):
                continue
            checker, values = made[0], dict(facts)
            for more in [*facts.values(), made[1]]:
                values |= more if isinstance(more, Mapping) else {}
            texts = {part: self._filled(text, values) for part, text in self.texts.items()}
            count = checker.spec().get("count", 1) if isinstance(checker, Number) else 1
            fields = tuple(filter(None, map(str.strip, texts.pop("fields", "").splitlines())))
            if fields and len(fields) != count:
                raise ValueError(f"family {self.name!r} has {len(fields)} fields for {count}")
            return Question(
                self.name, seed, facts, checker, fields=fields or unnamed(count), **texts
            )
        raise ValueError(
            f"family {self.name!r} made no problem in {MOST_DRAWS} draws: "
            "it returned None, or one of its mistakes would pass for the answer"
        )

    def different(self, count: int, first_seed: int = 0) -> list[Question]:
        """So many different questions, or as many as turn up before the draws run dry."""
        found: dict[str, Question] = {}
        misses = 0
        for seed in itertools.count(first_seed):
            if len(found) == count or misses > max(MOST_DRAWS // 3, 5 * len(found)):
                break
            question = self.draw(seed)
            misses = misses + 1 if question.question in found else 0
            found.setdefault(question.question, question)
        return list(found.values())

    def _filled(self, text: str, values: Mapping[str, Any], depth: int = 0) -> str:
        def value(match: re.Match[str]) -> str:
            if (name := match[1] or match[2]) is None:
                return "@"
            if name not in values or depth > 5:
                raise ValueError(f"family {self.name!r} has no value for @{name}")
            if isinstance(values[name], str):
                return self._filled(values[name], values, depth + 1)
            return written(values[name])

        return _VALUE.sub(value, text)


def family(
    name: str, *, lesson: int | str, marks: int, **choices: Sequence[Any]
) -> Callable[[Callable[..., Made]], Family]:
    """Make a function into a family of problems, and add it to its file's `FAMILIES`.

    The function gets one item of each list of `choices`. It returns a checker and a dict of further
    values, or None to draw again. Its docstring is the question, and then sections headed
    "--- fields" (a label a line), "--- hint" and "--- solution". In them, @rate stands for a value.
    """
    if not re.fullmatch(r"[a-z][a-z0-9-]+", name) or name == "placement":
        raise ValueError(f"a family's name is like 'mean-wait', and cannot be {name!r}")
    if not (isinstance(marks, int) and marks > 0):
        raise ValueError(f"marks must be a positive whole number, not {marks!r}")
    if not (isinstance(lesson, int) or lesson in ("A", "B", "C")):
        raise ValueError(f"lesson must be a lesson's number, not {lesson!r}")
    for key, some in choices.items():
        if isinstance(some, str) or not isinstance(some, Sequence) or not some:
            raise ValueError(f"{key} must be a list of values to choose from, not {some!r}")

    def register(make: Callable[..., Made]) -> Family:
        pieces = ["question", *re.split(r"^--- *(\w+) *$", inspect.getdoc(make) or "", flags=re.M)]
        texts = {part: text.strip() for part, text in zip(pieces[::2], pieces[1::2], strict=True)}
        if texts.keys() - {"fields"} != {"question", "hint", "solution"}:
            raise ValueError(f"family {name!r} needs a question, '--- hint' and '--- solution'")
        known = make.__globals__.setdefault("FAMILIES", {})
        if name in known:
            raise ValueError(f"there is already a family {name!r}")
        known[name] = made = Family(name, lesson, marks, choices, make, texts)
        return made

    return register


def unnamed(count: int) -> tuple[str, ...]:
    return ("answer",) if count == 1 else tuple(f"number {n}" for n in range(1, count + 1))


def written(value: Any) -> str:
    """A value as a problem shows it: four figures, and LaTeX for a fraction or infinity."""
    if isinstance(value, Fraction) and value.denominator > 1:
        return f"{'-' * (value < 0)}\\frac{{{abs(value.numerator)}}}{{{value.denominator}}}"
    if not isinstance(value, Real) or isinstance(value, Integral):
        return str(value)
    if math.isnan(number := float(value)):
        raise ValueError("a problem's value is NaN")
    if math.isinf(number):
        return r"\infty" if number > 0 else r"-\infty"
    if 1000 <= abs(number) < 1e9:
        return str(round(number))
    return re.sub(r"e\+?(-?\d+)", r" \\times 10^{\1}", figures(number))


def _passes_a_slip(checker: Answer) -> bool:
    if not isinstance(checker, Answer):
        raise ValueError(
            f"a family's answer is a Number, Formula, Steps, Claim or Pick: {checker!r}"
        )
    if isinstance(checker, Number):
        return checker.could_pass_a_mistake()
    slips = checker.mistakes if isinstance(checker, Formula) else ()
    return any(checker.judge(slip)[0] == RIGHT for slip, _ in slips)
