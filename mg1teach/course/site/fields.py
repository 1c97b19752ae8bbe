"""An exercise's cell as a form, which `answers.js` fills in."""

import re
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from mg1teach.exercises.catalogue import checker_of
from mg1teach.marking import Checker

_CALL = re.compile(r"""\bcheck\(\s*["']([\w.-]+)["']""")
_BLANK = re.compile(r"""\s*(#.*|[\w, ()]+=[ .,()"']+(#.*)?|check\(.*|)""")


def is_exercise(cell: NotebookNode) -> bool:
    """Whether a cell is tagged so, or is just a blank and its check, as a lecturer may write it."""
    plain = "..." in cell.source and _CALL.search(cell.source) and is_only_blanks(cell.source)
    return cell.cell_type == "code" and bool(plain or "exercise" in cell.metadata.get("tags", []))


def is_only_blanks(source: str) -> bool:
    """Whether a cell holds nothing but blanks to fill in, so that its form can stand for it."""
    return all(map(_BLANK.fullmatch, source.splitlines()))


def checkers(source: str, folder: Path | None) -> dict[str, Checker | None]:
    """Each exercise that this code checks, with its checker if the course or folder has one."""
    found: dict[str, Checker | None] = {}
    for exercise in _CALL.findall(source):
        try:
            found[exercise] = checker_of(exercise, folder)
        except ValueError:
            found[exercise] = None
    return found


def fields(source: str, folder: Path) -> list[dict[str, Any]]:
    """Describe a form for each answer that a page can judge. Its comments label the fields."""
    comments = re.findall(r"#\s*(.*\S)", source)
    forms = []
    for exercise, checker in checkers(source, folder).items():
        if describe := getattr(checker, "spec", None):
            spec = describe()
            labelled = {} if "words" in spec else _labels(spec.get("count", 1), comments)
            forms.append({"id": exercise, "spec": spec, **labelled})
    return forms


def _labels(count: int, comments: list[str]) -> dict[str, Any]:
    labels = comments[0].split(", ") if len(comments) == 1 < count else comments
    if len(labels) == count:
        return {"labels": labels}
    labels = ["answer"] if count == 1 else [f"number {n}" for n in range(1, count + 1)]
    return {"labels": labels, "note": "; ".join(comments)}
