"""A problem with fresh numbers, from a family that the student needs."""

import random
import time
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from mg1teach.exercises import own, record
from mg1teach.exercises.catalogue import families_of
from mg1teach.marking.families import Family, Question
from mg1teach.marking.feedback import Feedback, feedback_on
from mg1teach.study.shown import Shown
from mg1teach.study.standing import most_needed

Topic = str | int | Iterable[str | int] | None
SEEDS = 10**6
_chance = random.SystemRandom()  # A lesson's own seeds must not fix its problems.


def keys_of(topic: Topic) -> list[str] | None:
    """A topic as a list of families' names and lessons' numbers."""
    if topic is None:
        return None
    several = topic if isinstance(topic, Iterable) and not isinstance(topic, str) else [topic]
    return [str(int(key)) if key.isdecimal() else key for key in map(str, several)]


def pool_of(
    keys: list[str] | None, families: Mapping[str, Family], *, strict: bool = True
) -> dict[str, Family]:
    """The families that a topic names. Unless it is `strict`, some keys may name nothing."""
    lessons = list(dict.fromkeys(str(family.lesson) for family in families.values()))
    pool = {n: f for n, f in families.items() if keys is None or {n, str(f.lesson)} & set(keys)}
    unknown = [key for key in keys or [] if key not in [*families, *lessons]]
    if not pool or (strict and unknown):
        raise ValueError(
            f"there are no problems on {', '.join(unknown[:9]) or 'that'}. A topic is a lesson "
            f'({", ".join(lessons)}), "placement", or a family: {", ".join(families)}'
        )
    return pool


def next_question(pool: Mapping[str, Family], mix: bool, passed_over: str = "") -> Question:
    """Draw from a family that the student most needs, with numbers that they have not just had."""
    events = record.events(record.course_folder())
    lessons = {n: str(f.lesson) for n, f in pool.items() if n != passed_over or len(pool) == 1}
    family = pool[_chance.choice(most_needed(lessons, events, time.time(), mix))]
    seeds = dict.fromkeys(event["seed"] for event in events if event["name"] == family.name)
    recent = {family.draw(seed).question for seed in list(seeds)[-3:]}
    for _ in range(20):
        question = family.draw(_chance.randrange(SEEDS))
        if question.question not in recent and question.seed not in seeds:
            break
    return question


def _next_view(topic: list[str] | None, passed_over: str) -> dict[str, Any]:
    pool = pool_of(topic, families_of(record.course_folder()), strict=False)
    return _view(next_question(pool, topic is not None, passed_over), pool)


def _view(drawn: Question, pool: Mapping[str, Family]) -> dict[str, Any]:
    from mg1teach.study.views import view_of  # Markdown is slow to import.

    return view_of(drawn, pool[drawn.family].lesson)


def _note_event(event: dict[str, Any]) -> str:
    texts = event.pop("texts")
    return record.note(**event, answer=texts[0] if len(texts) == 1 else tuple(texts))


CALLS: dict[str, Any] = {"next": _next_view, "note": _note_event}


class Problem(Shown):
    """A practice problem. In a notebook it shows with a field and buttons, and `print` shows it.

    Looking at `solution` or `answer` before getting it right means that it is not solved.
    """

    _calls = CALLS

    def __init__(self, topic: Topic, seed: int | None) -> None:
        self._topic, self._seed = keys_of(topic), seed
        # A range may run over lessons that have no problems, or that this edition lacks.
        self._strict = not isinstance(topic, range)
        # A lesson's practice cell runs as it opens, and that alone must not run a lecturer's file.
        if not own.is_waiting(record.course_folder()):
            _ = self._drawn

    @cached_property
    def _pool(self) -> dict[str, Family]:
        return pool_of(self._topic, families_of(record.course_folder()), strict=self._strict)

    @cached_property
    def _drawn(self) -> Question:
        if self._seed is None:
            return next_question(self._pool, mix=self._topic is not None)
        names = list(self._pool)
        return self._pool[names[self._seed % len(names)]].draw(self._seed)

    family = property(lambda self: self._drawn.family, doc="Its family's name.")
    seed = property(lambda self: self._drawn.seed, doc="With its family, this makes it again.")
    question = property(lambda self: self._drawn.question, doc="The question, in Markdown.")
    hint = property(lambda self: self._drawn.hint, doc="A hint, in Markdown.")

    @property
    def solution(self) -> str:
        """The worked solution, in Markdown."""
        self._note("shown")
        return self._drawn.solution

    @property
    def answer(self) -> Any:
        """An answer that `check` calls right."""
        self._note("shown")
        return self._drawn.checker.right

    def check(self, answer: Any = ...) -> Feedback:
        """Say whether `answer` solves the problem, and if not, what the likely slip was."""
        return self._attempt(answer)[0]

    def _attempt(self, answer: Any) -> tuple[Feedback, bool]:
        feedback, counts = feedback_on(self.family, self._drawn.checker, answer)
        if counts:
            self._note(feedback.status, answer)
        return feedback, counts

    def _note(self, result: str, answer: Any = "") -> None:
        lesson = str(self._pool[self.family].lesson)
        if warning := record.note("problem", self.family, lesson, result, answer, self.seed):
            print(warning)

    def opening(self) -> dict[str, Any]:
        opening: dict[str, Any] = {"kind": "practice", "topic": self._topic}
        if "_drawn" in vars(self) and not record.paused:
            opening["problem"] = _view(self._drawn, self._pool)
        return opening

    def __str__(self) -> str:
        return f"{self.question}\n\nGive: {'; '.join(self._drawn.fields)}."

    def __repr__(self) -> str:
        return "A practice problem. Run this cell to see it, or print it."
