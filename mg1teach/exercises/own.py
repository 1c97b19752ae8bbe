"""A lecturer's own checkers and families, from one file in the edition."""

import re
import sys
import traceback
from collections.abc import Container
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from mg1teach.marking import Checker
from mg1teach.marking.families import Family

FILE = "own_exercises.py"


class Own(NamedTuple):
    checkers: dict[str, Checker]
    families: dict[str, Family]


_loaded: dict[Path, tuple[bytes, Own]] = {}


def is_in(folder: Path | None) -> bool:
    return folder is not None and (folder / FILE).is_file()


def is_waiting(folder: Path | None) -> bool:
    """Whether there is such a file, which nothing that the student did has yet run."""
    return folder is not None and is_in(folder) and folder / FILE not in _loaded


def load(folder: Path, taken: Container[str]) -> Own:
    """Run the file, and again whenever it has changed. `taken` has the course's ids and names."""
    path = folder / FILE
    source = path.read_bytes()
    if path not in _loaded or _loaded[path][0] != source:
        _loaded[path] = source, _run(path, source, taken)
    return _loaded[path][1]


def _run(path: Path, source: bytes, taken: Container[str]) -> Own:
    module = sys.modules[path.stem] = ModuleType(path.stem)
    module.__file__ = str(path)
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except (Exception, SystemExit) as error:
        raise explained(error, path) from None
    own = Own(getattr(module, "CHECKERS", {}), getattr(module, "FAMILIES", {}))

    def fault(word: str, what: str) -> ValueError:
        code = source.decode(errors="replace").splitlines()
        lines = [n for n, line in enumerate(code, 1) if re.search(f"^[^#]*{re.escape(word)}", line)]
        return ValueError(f"{FILE}, line {lines[0] if lines else 1}: {what}")

    if not isinstance(own.checkers, dict):
        raise fault("CHECKERS", 'CHECKERS must be a dict, such as {"7.101": Number(0.5)}')
    for name in [*own.checkers, *own.families]:
        quoted = f"'{name}'" if f"'{name}'".encode() in source else f'"{name}"'
        if not (isinstance(name, str) and re.fullmatch(r"[\w.-]+", name)):
            raise fault(str(name), f'an id is a word in quotes, such as "7.101", not {name!r}')
        if name in taken:
            raise fault(quoted, f"the course already has {quoted}. Choose another, such as 7.101")
        if name in own.checkers and not hasattr(own.checkers[name], "judge"):
            raise fault(quoted, f"{quoted} needs a checker, such as Number(0.5)")
    for family in own.families.values():
        try:
            family.draw(0)
        except Exception as error:
            raise explained(error, path, family.make.__code__.co_firstlineno) from None
    return own


def explained(error: BaseException, path: Path, line: int = 1) -> ValueError:
    """Name the last line of the file that had a part in an error."""
    for frame in traceback.extract_tb(error.__traceback__):
        line = (frame.lineno or line) if frame.filename == str(path) else line
    said = str(error)
    if isinstance(error, SyntaxError) and error.filename == str(path):
        line, said = error.lineno or line, error.msg
    return ValueError(f"{FILE}, line {line}: {type(error).__name__}: {said}")
