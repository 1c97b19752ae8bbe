"""An exercise's cell as a form, where its answer is a number, a claim or a word."""

import re
from typing import Any

from mg1teach.exercises import checker_of
from mg1teach.marking import Claim, Number, Pick

NOT_NUMBERS, PARTLY, SLIP = (
    "The answer should be {form}, not {answer}.",
    "In order, they are: {marks}.",
    "Go over your working, or unfold the hint.",
)

_CALL = re.compile(r"""\bcheck\(\s*["']([\w.]+)["']""")
_BLANK = re.compile(r"\s*(#.*|[\w, ()]+=[ .,()]+(#.*)?|check\(.*|)")


def fields(source: str) -> list[dict[str, Any]]:
    """Describe a form for each answer that this cell checks. `answers.js` judges by it."""
    comments = re.findall(r"#\s*(.*\S)", source)
    forms = []
    for exercise in _CALL.findall(source):
        try:
            checker = checker_of(exercise)
        except ValueError:  # An instructor's own.
            continue
        if isinstance(checker, Number):
            forms.append({"id": exercise, **_numbers(checker, comments)})
        elif isinstance(checker, Claim | Pick):
            words = ["True", "False"]
            if isinstance(checker, Pick):
                words = sorted([checker.right, *checker.others])
            forms.append({"id": exercise, "words": [(w, *checker.judge(w)) for w in words]})
    return forms


def is_only_blanks(source: str) -> bool:
    """Whether a cell holds nothing but blanks to fill in, so that its form can stand for it."""
    return all(map(_BLANK.fullmatch, source.splitlines()))


def _numbers(checker: Number, comments: list[str]) -> dict[str, Any]:
    rules = checker.rules()
    count = len(rules[0].spans)
    labels = comments[0].split(", ") if len(comments) == 1 else comments
    note = "" if len(labels) == count else "; ".join(comments)
    if len(labels) != count:
        labels = ["answer"] if count == 1 else [f"number {n}" for n in range(1, count + 1)]
    return {
        "labels": labels,
        "note": note,
        # JSON has no infinity, and JavaScript reads these strings as numbers.
        "rules": [
            ([[list(map(_digits, span)) for span in part] for part in spans], *verdict)
            for spans, verdict in rules
        ],
        "messages": {"form": NOT_NUMBERS, "partly": PARTLY, "slip": SLIP},
    }


def _digits(number: float) -> str:
    return repr(float(number)).replace("inf", "Infinity")
