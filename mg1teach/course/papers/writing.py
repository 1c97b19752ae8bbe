"""Putting a paper's files in place: all of them or none, and over nothing."""

import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from mg1teach.course.editions import Files

FOLDERS = ["lecturer", "students"]  # In this order, so that no paper is ever without its key.


def require_room(folder: Path) -> None:
    if os.path.lexists(folder) and not folder.is_dir():
        raise ValueError(f"{folder} is a file, not a folder")
    for name in FOLDERS:
        if os.path.lexists(folder / name):
            raise ValueError(f"{folder / name} is already there, and is kept: name a new folder")


def write_all(folder: Path, files: Files) -> None:
    new = [place for place in [folder, *folder.parents] if not place.exists()]
    placed = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".paper.", dir=folder) as draft:
            for name, content in files.items():
                Path(draft, name).parent.mkdir(exist_ok=True)
                Path(draft, name).write_bytes(content)
            require_room(folder)
            for name in FOLDERS:
                if Path(draft, name).exists():
                    placed.append(Path(draft, name).rename(folder / name))
    except BaseException:
        for place in placed:
            shutil.rmtree(place, ignore_errors=True)
        for place in new:
            with suppress(OSError):
                place.rmdir()
        raise
