"""A verdict, as a notebook shows it."""

from dataclasses import dataclass, field
from html import escape
from typing import Any

from mg1teach.marking.formula import Formula
from mg1teach.marking.verdicts import (
    RIGHT,
    UNATTEMPTED,
    UNREAD,
    WRONG,
    Checker,
    is_attempt,
    is_blank,
)

_LOOKS = {
    RIGHT: ("✓", "#009e73"),
    WRONG: ("✗", "#d55e00"),
    UNATTEMPTED: ("…", "#6b7280"),
    UNREAD: ("?", "#0072b2"),
}


@dataclass(frozen=True, repr=False)
class Feedback:
    """`status` is "right", "wrong", "not yet attempted" or "not understood". Only right is true."""

    exercise: str
    status: str
    message: str
    _mathml: str = field(default="", compare=False)

    def __bool__(self) -> bool:
        return self.status == RIGHT

    def __repr__(self) -> str:
        return f"Exercise {self.exercise}: {self.status}. {self.message}".rstrip()

    def _repr_html_(self) -> str:
        sign, colour = _LOOKS[self.status]
        style = f"border-left: 4px solid {colour}; padding: 0.3em 0.7em"
        # A dollar in an element of its own cannot begin a formula.
        text = escape(repr(self), quote=False).replace("$", "<span>$</span>")
        text = text.replace("\\", "<span>\\</span>")
        if self._mathml:
            big = f'<span style="font-size: 1.3em">{self._mathml}</span>'
            text += f'<div style="margin-top: 0.4em">Read as &ensp;{big}</div>'
        return f'<div style="{style}">{sign} {text}</div>'


def feedback_on(name: str, checker: Checker, answer: Any) -> tuple[Feedback, bool]:
    """Judge an answer, and say whether it counts as an attempt."""
    if is_blank(answer):
        return Feedback(name, UNATTEMPTED, "Replace the ... with your answer."), False
    verdict = checker.judge(answer)
    mathml = checker.as_read(answer) if isinstance(checker, Formula) else ""
    return Feedback(name, *verdict, mathml), is_attempt(verdict)
