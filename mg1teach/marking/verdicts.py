"""What a checker can say of an answer."""

from typing import Any, NamedTuple, Protocol

Verdict = tuple[str, str]  # A status and a message.
RIGHT, WRONG, UNATTEMPTED, UNREAD = "right", "wrong", "not yet attempted", "not understood"


class Misfit(NamedTuple):
    """The verdict on something that is not even the kind of thing asked for. It is no attempt."""

    status: str
    message: str


class Checker(Protocol):
    """Most checkers also have `spec()`, the plain data by which `judge.js` gives their verdicts."""

    def judge(self, answer: Any) -> Verdict: ...


def is_blank(answer: Any) -> bool:
    """Whether the answer is still the `...` that the lesson left, or holds it."""
    if isinstance(answer, tuple | list):
        return any(part is not None and is_blank(part) for part in answer)
    if isinstance(answer, str):
        return answer.strip() in ("", "...", "…")
    return answer is ... or answer is None


def is_attempt(verdict: Verdict) -> bool:
    return verdict[0] in (RIGHT, WRONG) and not isinstance(verdict, Misfit)
