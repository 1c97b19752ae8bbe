"""What a lesson's outputs depend on, so that the next export can keep those that still hold."""

import gzip
import hashlib
import json
import os
import sys
from collections.abc import Collection, Iterator
from importlib.metadata import distributions
from importlib.util import source_from_cache
from pathlib import Path
from typing import Any

from IPython.display import JSON

from mg1teach.basics.originals import ORIGINALS

MANIFEST = ".mg1teach-site.json"  # What the last export wrote, and so what the next may replace.
_PACKAGE = Path(__file__).resolve().parents[2]
# These belong to the prose. If a lesson's code reads one, `watch` sees it.
_PROSE = {".ipynb", ".md", ".gif", ".jpeg", ".jpg", ".png", ".svg"}
_NOT_DATA = (sys.prefix, sys.base_prefix, str(_PACKAGE), "/dev", "/proc", "/sys")
# In a kernel: the digest of each file that the lesson has read.
_opened: dict[str, str | None] = {}


def digest(path: Path) -> str | None:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def ground(source: Path) -> str:
    """Sum up what any lesson may use: Python, its libraries, this package and the data."""
    libraries = sorted(f"{library.name} {library.version}" for library in distributions())
    files = [
        [(path.relative_to(folder).as_posix(), digest(path)) for path in sorted(paths)]
        for folder, paths in [
            (_PACKAGE, [*_PACKAGE.glob("**/*.py"), *_PACKAGE.glob("*/*.json")]),
            (ORIGINALS, _data(ORIGINALS / "data")),
            (source, _data(source)),
        ]
    ]
    return fingerprint(sys.version, libraries, files)


def _data(folder: Path) -> Iterator[Path]:
    for path in folder.glob("[!.]*"):
        if path.is_file():
            if path.suffix.lower() not in _PROSE:
                yield path
        elif path.name != "__pycache__" and not (path / MANIFEST).exists():
            yield from _data(path)


def watch(ignored: Collection[str]) -> None:
    """In a kernel, note each file that is read from now on, wherever it lies."""
    home, unwatched = Path.cwd(), [Path(folder) for folder in (*_NOT_DATA, *ignored)]

    def hear(event: str, details: tuple[Any, ...]) -> None:
        if event != "open" or isinstance(details[0], int) or details[2] & os.O_WRONLY:
            return
        path = Path(os.fsdecode(details[0])).absolute()
        if any(map(path.is_relative_to, unwatched)):
            return
        try:
            path = Path(source_from_cache(path)) if path.suffix == ".pyc" else path
            name = os.path.relpath(path, home)
        except ValueError:  # On another drive, or a compiled file with no source.
            name = str(path)
        if name not in _opened:
            _opened[name] = None  # Or taking the digest, which opens the file, would never end.
            _opened[name] = digest(path) if os.access(path, os.R_OK) else None

    sys.addaudithook(hear)


def report() -> JSON:
    """What `watch` has seen, as a cell's output."""
    return JSON({"opened": _opened})


class Memory:
    """The runs that the last export recorded in `folder`. Only the files in `ours` are trusted."""

    def __init__(self, folder: Path, ours: Collection[str]) -> None:
        self.folder, self.ours = folder, ours

    def recall(self, lesson: Path, key: str) -> dict[str, Any] | None:
        """The lesson's last run, if it had this key and the files that it read are unchanged."""
        if _name(lesson) not in self.ours:
            return None
        run = json.loads(gzip.decompress((self.folder / _name(lesson)).read_bytes()))
        if run["key"] != key or not all(name in self.ours for name in run["files"]):
            return None
        same = all(digest(lesson.parent / name) == then for name, then in run["opened"].items())
        return run if same else None


def record(site: Path, lesson: Path, run: dict[str, Any]) -> None:
    """Leave a lesson's run in the new site, for the next export."""
    (path := site / _name(lesson)).parent.mkdir(exist_ok=True)
    path.write_bytes(gzip.compress(json.dumps(run, sort_keys=True).encode(), mtime=0))


def _name(lesson: Path) -> str:
    return f".mg1teach-runs/{lesson.stem}.json.gz"
