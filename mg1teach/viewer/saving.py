"""One frame as a file for lecture notes: vectors in PDF or SVG, or pixels in PNG."""

import io
import math
from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from matplotlib.artist import Artist

from mg1teach.viewer.reel import Reel
from mg1teach.viewer.settings import house_style
from mg1teach.viewer.stage import LOCK, Stage
from mg1teach.viewer.style import DPI

# No file holds the time, so that the same picture is the same file.
_UNDATED: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_PRINT = {"pdf.fonttype": 42, "svg.hashsalt": "figure"}  # Publishers refuse Type 3 fonts.
_PNG_SCALE = 3


def save_picture(
    path: str | PathLike[str], reel: Reel, values: Mapping[str, Any], *, overwrite: bool
) -> str:
    """Write the frame for any `values`, and return its sentence. A failure leaves no file."""
    if not isinstance(path, str | PathLike):
        raise TypeError(f"path must be a file's name, such as 'figure.pdf', not {path!r:.60}")
    file = Path(path).expanduser()
    if (kind := file.suffix[1:].lower()) not in _UNDATED:
        raise ValueError(f"the file's name must end in .pdf, .svg or .png, unlike {file.name!r}")
    if not file.parent.is_dir():
        raise FileNotFoundError(f"there is no folder {str(file.parent)!r} to save {file.name} in")
    if file.is_dir():
        raise IsADirectoryError(f"{file} is a folder; give the name of a file")
    background = partial(reel.background, **{name: values[name] for name in reel.scenic})
    data, sentence = _Page(background, reel.height).print(lambda ax: reel.draw(ax, **values), kind)
    if not overwrite and file.exists() and file.read_bytes() != data:
        raise FileExistsError(f"{file} holds something else; to replace it, add overwrite=True")
    file.write_bytes(data)
    return sentence


class _Page(Stage):
    """A stage for one frame, whose marks go over the whole background as they do on a screen."""

    def print(self, draw: Callable[[Any], str], kind: str) -> tuple[bytes, str]:
        sentences, buffer = [], io.BytesIO()
        with LOCK, house_style(_PRINT):
            marks = _Marks(lambda renderer: sentences.append(self._perform(draw, renderer)))
            self._figure.add_artist(marks)
            self._figure.savefig(buffer, format=kind, dpi=DPI * _PNG_SCALE, metadata=_UNDATED[kind])
        return buffer.getvalue(), sentences[-1]


class _Marks(Artist):
    zorder = math.inf

    def __init__(self, perform: Callable[[Any], None]) -> None:
        super().__init__()
        self._perform = perform

    def draw(self, renderer: Any) -> None:
        self._perform(renderer)
