"""`check("4.2", answer)`, and the classes with which exercises and practice problems are written.

The course's answers lie here, one file a notebook, and its families of problems in `problems/`.
"""

from typing import Any

from mg1teach.exercises import record
from mg1teach.exercises.catalogue import checker_of, families_of, lesson_of
from mg1teach.marking import Claim, Formula, Function, Number, Pick, Steps, family
from mg1teach.marking.feedback import Feedback, feedback_on

__all__ = ["Claim", "Formula", "Function", "Number", "Pick", "Steps", "check", "families", "family"]


def check(exercise: str, answer: Any = ...) -> Feedback:
    """Say whether `answer` solves the exercise, and if not, what the likely slip was."""
    checker = checker_of(exercise, record.course_folder())
    feedback, counts = feedback_on(exercise, checker, answer)
    lesson = lesson_of(exercise)
    if counts and (warning := record.note("exercise", exercise, lesson, feedback.status, answer)):
        print(warning)
    return feedback


def families() -> list[str]:
    """The names of the families of practice problems, in the order of the lessons."""
    return list(families_of(record.course_folder()))
