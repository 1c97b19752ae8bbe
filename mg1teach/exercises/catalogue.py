"""Which checkers and families there are: the course's, and in an edition the lecturer's."""

import re
import warnings
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from mg1teach.basics.syllabus import LESSONS, REFRESHERS
from mg1teach.exercises import own
from mg1teach.marking import Checker
from mg1teach.marking.families import Family

NOTEBOOKS = {str(key): lesson for key, lesson in [*REFRESHERS.items(), *LESSONS.items()]}
_HERE = Path(__file__).parent


@cache
def _listed(package: str, lesson: str, name: str) -> dict[str, Any]:
    """The CHECKERS or FAMILIES of one notebook's file, if it has one."""
    stem = NOTEBOOKS[lesson].stem if lesson in NOTEBOOKS else ""
    module = "lesson_" * lesson.isdecimal() + stem
    if module not in [file.name for file in iter_modules([str(_HERE / package)])]:
        return {}
    path = ".".join(filter(None, [__package__, package, module]))
    return getattr(import_module(path), name, {})


def checkers_in(lesson: str) -> dict[str, Checker]:
    return _listed("", lesson, "CHECKERS")


def families_in(lesson: str) -> dict[str, Family]:
    return _listed("problems", lesson, "FAMILIES")


def lesson_of(exercise: str) -> str:
    """The number or letter before the point: "7" for "7.9a"."""
    start = exercise.partition(".")[0]
    return str(int(start)) if start.isdecimal() else start.upper()


def lessons_of(folder: Path | None) -> list[str]:
    """The notebooks that an edition holds, by number or letter. With no folder, all."""
    if folder is None:
        return list(NOTEBOOKS)
    numbers = sorted({int(path.name[:2]) for path in folder.glob("[0-9][0-9]_*.ipynb")})
    letters = [key for key, one in REFRESHERS.items() if (folder / f"{one.stem}.ipynb").exists()]
    return [*letters, *map(str, numbers)]


class _Taken:
    """The course's ids and names. Only the lessons that are asked about are imported."""

    def __contains__(self, name: Any) -> bool:
        if "." in name:
            ids = checkers_in(lesson_of(name))
            return name in ids or any(re.fullmatch(re.escape(name) + "[a-z]", i) for i in ids)
        return any(name in families_in(lesson) for lesson in NOTEBOOKS)


def own_in(folder: Path | None) -> own.Own:
    return own.load(folder, _Taken()) if folder and own.is_in(folder) else own.Own({}, {})


def checker_of(exercise: str, folder: Path | None = None) -> Checker:
    """Find an exercise's checker by its id, in the course or in this folder's own file."""
    if not isinstance(exercise, str):
        raise TypeError(f'name the exercise in quotes, as in check("4.2", answer): {exercise!r}')
    lesson = lesson_of(exercise)
    checkers = dict(checkers_in(lesson))
    try:
        checkers |= {i: c for i, c in own_in(folder).checkers.items() if lesson_of(i) == lesson}
    except ValueError as error:
        if exercise not in checkers:
            raise
        warnings.warn(str(error), stacklevel=3)  # The course's own exercises still work.
    if not checkers:
        raise ValueError(f'there is no exercise {exercise!r}; exercises are named like "4.2"')
    if exercise not in checkers:
        known = ", ".join(checkers)
        raise ValueError(f"exercise {exercise!r} has no checker; that lesson's are {known}")
    return checkers[exercise]


def families_of(folder: Path | None) -> dict[str, Family]:
    """An edition's families, the lecturer's among them, in the order of the lessons."""
    lessons = lessons_of(folder)
    found = [family for lesson in lessons for family in families_in(lesson).values()]
    found += [
        family for family in own_in(folder).families.values() if str(family.lesson) in lessons
    ]
    return {f.name: f for f in sorted(found, key=lambda f: lessons.index(str(f.lesson)))}
