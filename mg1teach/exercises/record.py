"""The student's attempts: a line of JSON each, in their course folder and nowhere else."""

import hashlib
import json
import os
import time
from pathlib import Path
from typing import Any

FILE, FORMAT = ".mg1teach-progress.jsonl", 1
RESULTS = {"exercise": ("right", "wrong"), "problem": ("right", "wrong", "shown"), "start": ("",)}
Event = dict[str, Any]
paused = False  # Set while the lessons are run for export.
_unwritten: dict[Path | None, list[Event]] = {}  # These last as long as the kernel.


def course_folder() -> Path | None:
    """The copy of the course that Python is working in, known by the record that `copy` leaves."""
    try:
        here = Path.cwd()
    except OSError:
        return None
    return next((f for f in [here, *here.parents] if os.path.isfile(f / ".mg1teach.json")), None)


def events(folder: Path | None) -> list[Event]:
    """What has been recorded, oldest first. A damaged line, or a later format's, is passed over."""
    try:
        lines = (folder / FILE).read_bytes().splitlines() if folder else []
    except OSError:
        lines = []
    kept = [*filter(None, map(_parse, lines)), *_unwritten.get(folder, [])]
    return sorted(kept, key=lambda event: event["time"])


def _parse(line: bytes) -> Event | None:
    try:
        event = json.loads(line)
        whole = (
            event["format"] == FORMAT
            and event["result"] in RESULTS[event["kind"]]
            and 0 <= event["time"] < 1e12
            and all(isinstance(event[key], str) for key in ("name", "lesson", "answer"))
            and isinstance(event["seed"], int)
        )
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    return event if whole else None


def note(kind: str, name: str, lesson: str, result: str, answer: Any = "", seed: int = 0) -> str:
    """Record something, unless it is there already: running a cell again is no new attempt.

    The first time that the folder cannot be written, return a warning for the student.
    """
    if paused or "PYTEST_VERSION" in os.environ:  # nbval is not the student.
        return ""
    folder = course_folder()
    what = {"kind": kind, "name": name, "lesson": lesson, "seed": seed, "result": result}
    what["answer"] = "" if result != "wrong" else _digest(answer)
    if any(what.items() <= event.items() for event in events(folder)):
        return ""
    event = {"format": FORMAT, "time": round(time.time(), 3), **what}
    warning = ""
    try:
        if folder:
            # One write to the end of the file, so that two kernels do not mix their lines. It
            # begins with a line break, so that half a line left by a kill spoils no other.
            with (folder / FILE).open("ab", buffering=0) as file:
                file.write(b"\n" + json.dumps(event).encode())
            return ""
    except OSError as error:
        if folder not in _unwritten:
            warning = (
                f"Nothing is recorded: the course folder cannot be written ({error.strerror})."
            )
    _unwritten.setdefault(folder, []).append(event)
    return warning


def is_kept(folder: Path | None) -> bool:
    return folder is not None and folder not in _unwritten


def _digest(answer: Any) -> str:
    """Tell one wrong answer from another. A function is the same if its code is."""
    if code := getattr(answer, "__code__", None):
        answer = code.co_code, code.co_names, [c for c in code.co_consts if " at 0x" not in repr(c)]
    elif callable(answer):
        answer = type(answer).__name__
    return hashlib.sha256(ascii(answer).encode()).hexdigest()[:8]
