"""`progress()`: what has been solved, missed and not tried."""

import time
from pathlib import Path
from typing import Any

from mg1teach.exercises import record
from mg1teach.exercises.catalogue import NOTEBOOKS, checkers_in, families_in, lessons_of
from mg1teach.study import standing
from mg1teach.study.placement import named
from mg1teach.study.shown import Shown


def course_map(folder: Path | None) -> list[dict[str, Any]]:
    """An edition's notebooks with their exercises and families. No lecturer's file is run."""
    keys, course = lessons_of(folder), []
    for key in sorted(keys, key=lambda key: not key.isdecimal()):
        if key in NOTEBOOKS:
            needs = NOTEBOOKS[key].needs
            needs = () if needs and needs == (int(key) - 1,) else needs  # That goes without saying.
            lesson: dict[str, Any] = named(key) | {"needs": [f"{n:02}" for n in needs]}
        else:  # A lecturer's own lesson.
            stem = min(Path(folder or "").glob(f"{int(key):02}_*.ipynb")).stem
            lesson = {"key": key, "stem": stem, "title": stem.replace("_", " "), "needs": []}
        exercises = sorted(checkers_in(key), key=_in_order)
        course.append(lesson | {"exercises": exercises, "families": list(families_in(key))})
    return course


def _in_order(exercise: str) -> tuple[int, str]:
    return int("".join(filter(str.isdecimal, exercise.partition(".")[2]))), exercise


def surveyed() -> dict[str, Any]:
    """The map, marked by this folder's record, as `study.js` draws it."""
    folder = record.course_folder()
    survey = standing.survey(course_map(folder), record.events(folder), time.time())
    remark = f"The record is the file {record.FILE} in your course folder, and nowhere else."
    if not record.is_kept(folder):
        remark = (
            "This is not a course folder that can be written, so the record ends with the kernel."
        )
    return survey | {"sayings": standing.ADVICE, "remark": remark}


class Progress(Shown):
    """`solved`, `missed` and `untried` list exercises' ids and families' names."""

    _calls = {"survey": surveyed}

    def __init__(self) -> None:
        self._survey = surveyed()
        lessons = self._survey["lessons"]
        states = [pair for lesson in lessons for pair in lesson["states"]]
        self.solved, self.missed, self.untried = (
            [name for name, state in states if state == wanted]
            for wanted in (standing.SOLVED, standing.MISSED, standing.UNTRIED)
        )
        key, about, detail = self._survey["advice"]
        title = next((lesson["title"] for lesson in lessons if lesson["key"] == about), "")
        self.advice = standing.ADVICE[key].format(lesson=title, detail=detail)

    def opening(self) -> dict[str, Any]:
        return {"kind": "progress", "survey": self._survey}

    def __repr__(self) -> str:
        return f"{len(self.solved)} solved and {len(self.missed)} missed. {self.advice}"


def progress() -> Progress:
    """Draw the map of the course with what you have solved and missed, and say what to do next."""
    return Progress()
