"""Runs inside a lesson's kernel during export, and turns each explorer shown into files."""

import base64
import copy
import gc
import gzip
import hashlib
import itertools
import json
import math
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from mg1teach.viewer.controls import Control, Slider
from mg1teach.viewer.explorer import Explorer
from mg1teach.viewer.reel import Reel, packed

MIME = "application/vnd.mg1teach.frames+json"
MOST_FRAMES = 3_000  # For one explorer. A film, or one with three sliders, gets thrice as many.
FILM = 12  # Positions a second, from which a slider that plays is a film.
FEWEST = 5  # Positions, below which a slider is not coarsened.
CHUNK = 64  # Frames in a file.
Drawn = Mapping[tuple[int, ...], tuple[Any, str, str]]


def record(
    shell: Any,
    site: str,
    old_site: str,
    named: Mapping[str, list[float]],
    earlier: list[dict[str, Any]],
    draft: bool,
) -> None:
    """Make an IPython shell display every explorer as frames saved under `site`.

    `named` gives, for the source of each cell, the numbers that the prose around it mentions.
    `earlier` has the explorers, in order, that the same code has already saved under `old_site`.
    """
    nearby: list[float] = []

    def begin(cell: Any) -> None:
        nearby[:] = named.get(cell.raw_cell.strip(), [])

    def show(explorer: Explorer) -> tuple[dict[str, Any], dict[str, Any]]:
        whole = explorer.controls
        controls = sketched(explorer) if draft else coarsened(explorer, nearby)
        drawn = _drawn(earlier.pop(0), Path(old_site), explorer) if earlier else {}
        thinned = [whole[name] for name in whole if controls[name] is not whole[name]]
        positions = [] if draft else [float(v) for slider in thinned for v in slider.values]
        return {MIME: save(explorer, controls, Path(site), drawn)}, {"coarsened": positions}

    shell.events.register("pre_run_cell", begin)
    shell.display_formatter.mimebundle_formatter.for_type(Explorer, show)
    gc.freeze()  # Or the collector would search every library again and again.


def reels(cells: Iterable[Any]) -> list[dict[str, Any]]:
    """What `save` returned for each explorer that these cells have shown."""
    outputs = (output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
    return [data[MIME] for data in outputs if MIME in data]


class _Patched(Reel):
    """A reel that draws only the frames that are not among those `drawn` already."""

    def __init__(self, whole: Reel, controls: Mapping[str, Control], drawn: Drawn) -> None:
        super().__init__(whole.background, whole.draw, controls, whole.height)
        self._whole, self._drawn = whole, drawn

    def layers(self, values: Mapping[str, Any]) -> tuple[Any, str, str]:
        found = self._drawn and self._drawn.get(tuple(self._whole.places(values)))
        return found or super().layers(values)


def _drawn(reel: dict[str, Any], site: Path, explorer: Explorer) -> Drawn:
    """Read an explorer's saved frames back, by their places on its whole controls."""
    drawn = {}
    for name in reel["files"]:
        text = (site / name).read_text(encoding="utf-8").split('"')[1]
        batch = json.loads(gzip.decompress(base64.b64decode(text)))
        stages = {name: SimpleNamespace(**stage) for name, stage in batch["stages"].items()}
        for key, frame in batch["frames"].items():
            if "stage" in frame:
                pairs = zip(reel["kept"], key.split(","), strict=True)
                places = tuple(kept[int(place)] for kept, place in pairs)
                drawn[places] = stages[frame["stage"]], frame["marks"], frame["sentence"]
    # Code that leaves things to chance draws another picture this time, and the two must not mix.
    _, *then = drawn.get(tuple(explorer.reel.places(explorer.values)), [None])
    return drawn if tuple(then) == explorer.reel.layers(explorer.values)[1:] else {}


def save(
    explorer: Explorer, controls: Mapping[str, Control], site: Path, drawn: Drawn | None = None
) -> dict[str, Any]:
    """Draw every setting of `controls`. `explorers.js` reads the result."""
    reel, values = _Patched(explorer.reel, controls, drawn or {}), explorer.values
    # Frames that lie along the control most used share a file: they are alike, and wanted together.
    kinds = [(name not in reel.scenic, c.play, len(c.values)) for name, c in controls.items()]
    order = sorted(range(len(kinds)), key=kinds.__getitem__)
    grid = itertools.product(*(range(kinds[index][-1]) for index in order))
    settings = ([row[order.index(index)] for index in range(len(order))] for row in grid)
    files = []
    while controls and (chunk := list(itertools.islice(settings, CHUNK))):
        # A page opened from a folder may not fetch data, but it may load a script.
        script = f'document.currentScript.dataset.batch = "{_text(reel.batch(chunk))}";\n'
        files.append(_write(site, script, "js"))
    poster, sentence = reel.poster(values)
    start = reel.places(values)
    return {
        "outline": reel.outline(explorer.description, explorer.autoplay),
        "start": start,
        "opening": _text(reel.batch([start])),
        "order": order,
        "kept": [
            list(map(explorer.controls[name].values.index, control.values))
            for name, control in controls.items()
        ],
        "chunk": CHUNK,
        "files": files,
        "poster": _write(site, poster, "svg"),
        "sentence": sentence,
    }


def sketched(explorer: Explorer) -> dict[str, Control]:
    """Leave each control only its ends and its start."""
    controls = {name: copy.copy(control) for name, control in explorer.controls.items()}
    for name, control in controls.items():
        kept = control.values[0], control.values[-1], explorer.values[name]
        control.values = tuple(value for value in control.values if value in kept)
        control.play = min(control.play, 1)
    return controls


def coarsened(explorer: Explorer, named: Collection[float]) -> dict[str, Control]:
    """Thin the longest sliders until the grid is small enough. Menus stay whole.

    The values `named` are added last. So an edit to the prose never moves the other positions.
    """
    controls = dict(explorer.controls)
    sliders = [name for name, control in controls.items() if isinstance(control, Slider)]
    large = len(sliders) >= 3 or any(control.play >= FILM for control in controls.values())
    most = MOST_FRAMES * (3 if large else 1)
    strides, chosen = dict.fromkeys(sliders, 1), {}

    def spare(name: str) -> float:
        """The first slider and those that play are used most, and so are thinned last."""
        favour = max(2 if name == sliders[0] else 1, explorer.controls[name].play)
        return (len(controls[name].values) - FEWEST) / favour

    while strides and math.prod(len(c.values) for c in controls.values()) > most:
        name = max(strides, key=spare)
        strides[name] += 1
        slider = explorer.controls[name]
        if len(controls[name].values) <= FEWEST or strides[name] > len(slider.values):
            del strides[name]
        else:
            chosen[name] = slider, explorer.values[name], strides[name]
            controls[name] = _thinned(*chosen[name], [])
    return controls | {name: _thinned(*how, named) for name, how in chosen.items()}


def _thinned(slider: Control, start: float, stride: int, named: Collection[float]) -> Control:
    """Keep every so many positions, with the ends, 1, the first steps and the values named."""
    values, thin = slider.values, copy.copy(slider)
    kept = {values[0], values[-1], 1, *named, *values[values.index(start) % stride :: stride]}
    if 0 < slider.play < FILM:
        kept.update(values[:4])
    thin.values = tuple(value for value in values if value in kept)
    if slider.play >= FILM:
        thin.play = slider.play / stride
    return thin


def _text(batch: dict[str, Any]) -> str:
    return base64.b64encode(packed(batch, effort=6)).decode()


def _write(site: Path, text: str, suffix: str) -> str:
    """Name a file after its content, so that no browser shows a stale one from its cache."""
    name = f"frames/{hashlib.sha256(text.encode()).hexdigest()[:16]}.{suffix}"
    (site / "frames").mkdir(exist_ok=True)
    (site / name).write_bytes(text.encode())
    return name
