"""`practice(7)`: a problem with fresh numbers."""

import random
import time
from collections.abc import Iterable, Mapping
from functools import cached_property
from numbers import Integral
from typing import Any

from mg1teach.exercises import own, record
from mg1teach.exercises.catalogue import families_of
from mg1teach.marking.families import Family, Question
from mg1teach.marking.feedback import Feedback, feedback_on
from mg1teach.study.standing import most_needed

Topic = str | int | Iterable[str | int] | None
SEEDS = 10**6
_chance = random.SystemRandom()  # A lesson's own seeds must not fix its problems.


def pool_of(topic: Topic, families: Mapping[str, Family]) -> dict[str, Family]:
    """The families that a topic names: by name, by lesson, or by several of either."""
    single = isinstance(topic, str | bytes) or not isinstance(topic, Iterable)
    wanted: list[Any] = [] if topic is None else [topic] if single else list(topic)  # type: ignore[arg-type]
    lessons = list(dict.fromkeys(str(family.lesson) for family in families.values()))
    keys = [str(int(w)) if isinstance(w, str) and w.isdecimal() else str(w) for w in wanted]
    pool = {n: f for n, f in families.items() if topic is None or {n, str(f.lesson)} & set(keys)}
    # A range may run over lessons that have no problems, or that this edition lacks.
    unknown = [k for k in keys if k not in [*families, *lessons] and not isinstance(topic, range)]
    if unknown or not pool:
        raise ValueError(
            f"there are no problems on {', '.join(unknown) or repr(topic)}. A topic is a lesson "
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


class Problem:
    """A practice problem. In a notebook it shows with a field and buttons, and `print` shows it.

    Looking at `solution` or `answer` before getting it right means that it is not solved.
    """

    def __init__(self, topic: Topic, seed: int | None) -> None:
        self._topic, self._seed = topic, seed

    @cached_property
    def _pool(self) -> dict[str, Family]:
        return pool_of(self._topic, families_of(record.course_folder()))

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
        feedback, counts = feedback_on(self.family, self._drawn.checker, answer)
        if counts:
            self._note(feedback.status, answer)
        return feedback

    def _note(self, result: str, answer: Any = "") -> None:
        lesson = str(self._pool[self.family].lesson)
        record.note("problem", self.family, lesson, result, answer, self.seed)

    def __str__(self) -> str:
        return f"{self.question}\n\nGive: {'; '.join(self._drawn.fields)}."

    def __repr__(self) -> str:
        return "A practice problem. Run this cell to see it, or print it."


def practice(topic: Topic = None, seed: int | None = None) -> Any:
    """Set a problem on a lesson, a family or several. With no topic, on what you most need.

    `practice("placement")` is a short test that says where to begin.
    """
    if seed is not None and (isinstance(seed, bool) or not isinstance(seed, Integral)):
        raise TypeError(f"seed must be a whole number, not {seed!r}")
    if isinstance(topic, Iterable) and not isinstance(topic, str | bytes | range):
        topic = list(topic)
    problem = Problem(topic, None if seed is None else int(seed))
    # A lesson's practice cell runs as it opens, and that alone must not run a lecturer's file.
    if not own.is_waiting(record.course_folder()):
        problem.family  # noqa: B018
    return problem
