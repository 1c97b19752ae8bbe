"""Every explorer of the course, driven to the ends of its controls with every law."""

import ast
import inspect
import itertools
import json
import re
from pathlib import Path

import pytest

from mg1teach import explore, replay
from mg1teach.explore import Slider
from mg1teach.explore.lesson_15_scheduling import _leaving
from mg1teach.explore.parts.service_laws import THREE, queue_at

pytestmark = pytest.mark.filterwarnings("error")

NAMES = [name for name in explore.__all__ if name.islower()]
SLOW = pytest.mark.exhaustive


def corners(explorer):
    """Every option of every menu, with every slider at either end, and at a load of exactly 1."""
    stops = []
    for name, control in explorer.controls.items():
        values = control.values
        if isinstance(control, Slider):
            values = {values[0], values[-1]} | ({1} & set(values) if name == "rho" else set())
        stops.append(values)
    return [dict(zip(explorer.controls, row, strict=True)) for row in itertools.product(*stops)]


def inputs(explorer):
    return dict(zip(explorer.controls, explorer.widget.children[0].children, strict=True))


@pytest.mark.parametrize("name", NAMES)
def test_corners_give_a_picture_and_a_sentence(name, pytestconfig):
    these = slice(None) if pytestconfig.option.exhaustive else slice(-1, None)
    explorer = getattr(explore, name)()
    first = explorer.frame()
    assert first.image.height <= 400
    for values in corners(explorer)[these]:
        image, sentence = explorer.frame(**values)
        assert image.size == first.image.size
        assert len(sentence) > 20, values
        assert not re.search(r"\b(nan|inf|None)\b|-0\.0+\b", sentence), (values, sentence)
    assert len(explorer.reel.picture(explorer.values | between(explorer), 1)[1]) > 20
    again = explorer.frame()
    assert again.sentence == first.sentence
    assert again.image.tobytes() == first.image.tobytes(), "a frame left something behind"


@SLOW
@pytest.mark.parametrize("name", NAMES)
def test_every_widget_changes_the_picture_and_the_first_changes_the_sentence(name):
    explorer = getattr(explore, name)()
    _, picture, sentence = explorer.widget.children
    assert picture.value and sentence.value
    for place, (key, widget) in enumerate(inputs(explorer).items()):
        control, start = explorer.controls[key], widget.value
        pictures, sentences = set(), set()
        for value in {control.values[0], control.values[-1], start} - {start}:
            widget.value = value
            pictures.add(bytes(picture.value))
            sentences.add(sentence.value)
        widget.value = start
        assert pictures - {bytes(picture.value)}, f"{key} does nothing"
        assert place > 0 or sentence.value not in sentences, f"an end of {key} says nothing new"


def between(explorer):
    """Every slider a third of the way to its next position, where it may stand there."""
    values = {}
    for key, control in explorer.controls.items():
        if isinstance(control, Slider) and control.between:
            place = min(control.values.index(control.value), len(control.values) - 2)
            low, high = control.values[place : place + 2]
            whole = all(isinstance(value, int) for value in control.values)
            values[key] = low + ((high - low) // 3 if whole else (high - low) / 3)
    return values


@pytest.mark.unabridged
@pytest.mark.parametrize("name", NAMES)
def test_a_figure_is_saved_between_the_positions(name, tmp_path):
    explorer = getattr(explore, name)()
    sentence = explorer.save(tmp_path / "figure.pdf", **between(explorer))
    assert len(sentence) > 20 and not re.search(r"\b(nan|inf|None)\b", sentence)
    assert b"/Subtype /Image" not in (tmp_path / "figure.pdf").read_bytes()


def test_no_notebook_of_any_release_asks_for_a_value_that_would_be_moved():
    root, calls = Path(__file__).parents[2], set()
    for path in [*root.glob("notebooks/*.ipynb"), *root.glob("tests/released/*/notebooks/*.ipynb")]:
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            calls.update(re.findall(r"explore\.[a-z_]+\(\w+=[^()]*\)", "".join(cell["source"])))
    assert len(calls) > 5
    for call in (ast.parse(text, mode="eval").body for text in calls):
        given = {k.arg: k.value.value for k in call.keywords if isinstance(k.value, ast.Constant)}
        assert given.items() <= getattr(explore, call.func.attr)(**given).values.items()


def test_an_explorer_keeps_its_functions_name_and_docstring_and_takes_only_controls():
    assert explore.sawtooth.__name__ == "sawtooth"
    assert explore.sawtooth.__doc__.startswith("What remains of the service")
    assert list(inspect.signature(explore.sawtooth).parameters) == ["start"]
    assert not inspect.signature(explore.ten_teeth).parameters
    assert explore.sawtooth(rho=0.5).values["rho"] != explore.sawtooth().values["rho"]


@pytest.mark.parametrize("law", THREE)
@pytest.mark.parametrize("rho", [0.05, 0.7])
def test_sharing_a_busy_period_at_a_time_agrees_with_one_event_at_a_time(rho, law):
    run = queue_at(rho, law).simulate(3000, seed=4)
    assert _leaving(run.arrivals, run.services) == pytest.approx(
        replay(run, "PS").departures, rel=0, abs=1e-8
    )
