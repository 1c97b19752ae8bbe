"""The placement test: a few problems, each chosen by the answers so far."""

import time
from collections.abc import Mapping
from typing import Any

from mg1teach.basics.syllabus import LESSONS, all_needed
from mg1teach.exercises import record
from mg1teach.exercises.catalogue import NOTEBOOKS, families_in, lessons_of
from mg1teach.marking.feedback import Feedback
from mg1teach.study.problems import CALLS, Problem
from mg1teach.study.shown import Shown

LAST_TESTED = 11  # The lessons after it are there to pick from.
Node = dict[str, Any]


def named(key: str) -> dict[str, str]:
    """How a page refers to one of the course's notebooks."""
    label = f"{int(key):02}" if key.isdecimal() else f"Refresher {key}"
    return {"key": key, "stem": NOTEBOOKS[key].stem, "title": f"{label} · {NOTEBOOKS[key].title}"}


def tree(lessons: list[str]) -> Node:
    """Every way that the test can go. A node has a family and two branches, or else a verdict."""
    rests_on: dict[str, set[str]] = {}
    for number in range(1, LAST_TESTED + 1):
        if refresher := LESSONS[number].refresher:
            rests_on[refresher] = {refresher}
        chain = all_needed(number) | {number}
        rests_on[str(number)] = {*map(str, chain), *(LESSONS[n].refresher for n in chain)}
    tested = [key for key in rests_on if key in lessons and families_in(key)]
    after = [key for key in lessons if key in NOTEBOOKS and key.isdecimal()]
    after = [key for key in after if int(key) > LAST_TESTED] or after[-1:] or ["A"]
    ending = {"verdict": "You can do all that this test asks. Go on from {lesson}."}
    return _node(tested, rests_on, ending | {"lesson": named(after[0])})


def _node(open_: list[str], rests_on: Mapping[str, set[str]], ending: Node) -> Node:
    """A right answer vouches for all that its lesson needs. After a wrong one, look earlier."""
    if not open_:
        return ending

    def branches(key: str) -> tuple[list[str], list[str]]:
        return [k for k in open_ if k not in rests_on[key]], open_[: open_.index(key)]

    key = min(open_, key=lambda key: max(map(len, branches(key))))
    right, wrong = branches(key)
    verdict = {"verdict": "Begin with {lesson}.", "lesson": named(key)}
    return {
        "family": min(families_in(key).values(), key=lambda family: family.marks).name,
        "right": _node(right, rests_on, ending),
        "wrong": _node(wrong, rests_on, verdict),
    }


def _outline() -> dict[str, Node]:
    return {"placement": tree(lessons_of(record.course_folder()))}


class Placement(Shown):
    """From Python, print the test, then `check` an answer or `skip`, until it names a lesson."""

    _calls = CALLS | {"outline": _outline}

    def __init__(self) -> None:
        self._go(_outline()["placement"])

    def check(self, answer: Any = ...) -> Feedback:
        """Judge the answer to the present problem. A right or wrong one leads to the next."""
        feedback, counts = self._problem()._attempt(answer)  # noqa: SLF001
        if counts:
            self._go(self._node[feedback.status])
        return feedback

    def skip(self) -> None:
        """Say that you cannot do the present problem."""
        self._problem()
        self._go(self._node["wrong"])

    def _problem(self) -> Problem:
        if self.problem is None:
            raise ValueError(f"the test is over. {self}")
        return self.problem

    def _go(self, node: Node) -> None:
        self._node = node
        self.problem = Problem(node["family"], None) if "family" in node else None
        if self.problem is None:
            record.note("start", str(time.time()), node["lesson"]["key"], "")

    def opening(self) -> dict[str, Any]:
        return {"kind": "placement"}

    def __str__(self) -> str:
        return str(
            self.problem or self._node["verdict"].format(lesson=self._node["lesson"]["title"])
        )

    def __repr__(self) -> str:
        return "The placement test. Run this cell to take it."
