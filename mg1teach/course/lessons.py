"""Which notebooks the course has, and where they are."""

import itertools
import re
from collections.abc import Iterable
from pathlib import Path

from mg1teach.basics.originals import ORIGINALS
from mg1teach.course import versions


def notebooks_in(folder: Path) -> list[Path]:
    """List a folder's notebooks in order, without the strays that JupyterLab makes."""
    paths = sorted(folder.glob("[!.]*.ipynb"))
    return [path for path in paths if "-Copy" not in path.name and "Untitled" not in path.name]


def lessons_in(folder: Path) -> list[Path]:
    """List the notebooks that have a number."""
    return [path for path in notebooks_in(folder) if path.match("[0-9][0-9]_*")]


def originals() -> dict[str, Path]:
    """The course's notebooks and data, by their names in a copy."""
    data = [path for path in sorted(ORIGINALS.glob("data/[!.]*")) if path.is_file()]
    return {path.relative_to(ORIGINALS).as_posix(): path for path in notebooks_in(ORIGINALS) + data}


def is_notebook(name: str) -> bool:
    return name.endswith(".ipynb") and "/" not in name


def number_of(name: str) -> int | None:
    """The number of the lesson in a file, if it holds one."""
    return int(name[:2]) if is_notebook(name) and re.match(r"[0-9]{2}_", name) else None


def numbers_in(names: Iterable[str]) -> list[int]:
    return sorted({number for name in names if (number := number_of(name)) is not None})


def read_list(text: str) -> list[int]:
    """Read a list of lessons such as "0-8,14"."""
    numbers: set[int] = set()
    for part in text.split(","):
        ends = re.fullmatch(r"\s*([0-9]{1,2})\s*(?:[-–]\s*([0-9]{1,2})\s*)?", part)
        if not ends or not (run := range(int(ends[1]), int(ends[2] or ends[1]) + 1)):
            raise ValueError(f"a list of lessons looks like 0-8,14, not {text!r}")
        numbers.update(run)
    return sorted(numbers)


def write_list(numbers: Iterable[int]) -> str:
    runs = itertools.groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    spans = ([number for _, number in run] for _, run in runs)
    return ",".join(f"{s[0]}-{s[-1]}" if s[1:] else str(s[0]) for s in spans) or "none"


def name_of(wanted: int | str | None, folder: Path, supplied: Iterable[str] | None = None) -> str:
    """Find a notebook by its number or the start of its name. With neither, take the first.

    It is in `folder`, or is among the files `supplied` to that: by default, the whole course.
    """
    course = originals()
    names = {path.name for path in notebooks_in(folder)}
    names.update(filter(is_notebook, course if supplied is None else supplied))
    ours, added = sorted(names & course.keys()), sorted(names - course.keys())
    if wanted is None:
        wanted = next(iter(numbers_in(names)), "")
    start = f"{int(wanted):02}_" if str(wanted).isdecimal() else str(wanted)
    found = [name for name in ours + added if name.startswith(start)]
    if not found:
        others = (Path(name).stem for name in ours if not name[0].isdigit())
        known = ", ".join([write_list(numbers_in(names)), *others])
        where = " in this edition" * any(name.startswith(start) for name in course)
        raise ValueError(f"there is no lesson {wanted}{where}; the lessons are {known}")
    # An instructor's lesson keeps a number that the first release left free.
    first_release = next(iter(versions.releases().values()))["files"]
    if found[0] not in first_release:
        duplicate = found[0].removesuffix(".ipynb")
        theirs = [name for name in found if name in added and not name.startswith(duplicate)]
        found = theirs or found
    return found[0]


def require_slides(lesson: Path) -> None:
    """Refuse a notebook in which no cell starts a slide."""
    if not (notebook := versions.parse(lesson.read_bytes())):
        raise ValueError(f"{lesson} is not a readable notebook")
    if not any(versions.slide_type(cell) == "slide" for cell in notebook["cells"]):
        raise ValueError(
            f"{lesson} has no slides. If it is an old copy, `mg1teach update` renews it"
        )
