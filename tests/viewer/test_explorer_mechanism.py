"""The mechanism under the explorers, tried on a small one."""

import gc
import gzip
import io
import json
import math
import sys
from unittest import mock
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from PIL import Image

from mg1teach.explore import Choice, Explorer, Ladder, Slider, overview
from mg1teach.viewer import live
from mg1teach.viewer.marks import words


def line(extra=lambda ax, slope: None):
    def background(figure, scale):
        return figure.subplots(subplot_kw={"xlim": (0, 1), "ylim": (0.1, 3), "yscale": scale})

    def draw(ax, slope, scale):
        ax.plot([0, 1], [0.1, slope], label="line")
        ax.bar([0.5], [slope], width=0.1)
        ax.legend(loc="upper left")
        extra(ax, slope)
        return f"The slope is <{slope}>."

    controls = {
        "slope": Slider("slope", low=0.1, high=2, step=0.1, value=1),
        "scale": Choice("axis", ["linear", "log"]),
    }
    return Explorer("A line.", background, draw, controls)


def parts(explorer):
    row, picture, sentence = explorer.widget.children
    return row.children[0], picture, sentence


def test_a_frame_depends_on_the_controls_alone():
    used = line()
    for values in ({"slope": 2}, {"scale": "log"}, {"scale": "log", "slope": 0.4}):
        used.frame(2, **values)
    assert used.frame(slope=0.5).image == line().frame(slope=0.5).image
    assert used.frame(slope=0.5).image != used.frame(slope=0.5, scale="log").image


def test_positions_are_exact():
    assert line().frame(slope=0.1 * 3).sentence == "The slope is <0.3>."
    assert Slider("n", low=1, high=7, step=3).values == (1, 4, 7)
    assert Ladder("n", [10, 1, 100]).values == (1, 10, 100)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: line().set(slope=5), "runs from 0.1 to 2"),
        (lambda: line().set(slope="steep"), "slope must be a number"),
        (lambda: line().set(scale="square"), "one of 'linear', 'log'"),
        (lambda: line().set(rho=1), "no control 'rho'"),
        (lambda: Slider("n", low=1, high=1), "below high"),
        (lambda: Slider("n", low=0, high=1, step=1e-12), "limit"),
        (lambda: Choice("law", []), "at least one"),
        (lambda: Slider("n", low=0, high=1, play=-1), "play cannot be negative"),
        (lambda: Explorer("", print, print, autoplay=True), "needs a slider that can play"),
        (lambda: line(lambda ax, slope: ax.set_ylim(1, 2)).frame(), "set them in background"),
        (lambda: line(lambda ax, slope: ax.set_title("a")).frame(), "set them in background"),
    ],
)
def test_bad_input_names_its_cause(call, said):
    with pytest.raises((ValueError, TypeError), match=said):
        call()


def asked(explorer, settings, held=()):
    """Ask for frames as the browser does, and return the batch that is sent back."""
    viewer, sent = parts(explorer)[1], []
    viewer.send = lambda content, buffers: sent.append((content, *buffers))
    viewer._handle_custom_msg({"id": "a", "settings": settings, "held": list(held)}, [])
    ((content, data),) = sent
    assert content == {"id": "a"}
    return json.loads(gzip.decompress(data))


def test_the_browser_gets_frames_and_the_stages_that_it_lacks(monkeypatch):
    monkeypatch.setattr(live, "BATCH_SECONDS", math.inf)
    explorer = line()
    batch = asked(explorer, [[0, 0], [19, 0], [19, 1]], held=["0"])
    assert [frame["stage"] for frame in batch["frames"].values()] == ["0", "0", "1"]
    assert list(batch["stages"]) == ["1"]
    assert batch["frames"]["19,1"]["sentence"] == "The slope is <2.0>."
    assert len({frame["marks"] for frame in batch["frames"].values()}) == 3
    assert explorer.values == {"slope": 1, "scale": "linear"}  # Drawing ahead moves nothing.


def test_drawing_ahead_gives_way_when_its_time_is_up(monkeypatch):
    monkeypatch.setattr(live, "BATCH_SECONDS", 0)
    assert list(asked(line(), [[3, 0], [4, 0], [5, 0]])["frames"]) == ["3,0"]


def test_a_failing_frame_spoils_no_other():
    frames = line(lambda ax, slope: 1 / (2 - slope)).reel.batch([[19, 0], [0, 0]])["frames"]
    assert "ZeroDivisionError" in frames["19,0"]["sentence"] and not frames["19,0"]["marks"]
    assert frames["0,0"] == line().reel.batch([[0, 0]])["frames"]["0,0"]


def test_the_plain_controls_and_the_viewer_keep_in_step():
    explorer = line()
    slider, viewer, plain = parts(explorer)
    assert "<img" in plain.value and "pip install anywidget" in plain.value
    slider.value = 1.3
    assert viewer.places == [12, 0] and "&lt;1.3&gt;" in plain.value
    viewer.places = [4, 1]
    assert explorer.values == {"slope": 0.5, "scale": "log"} and slider.value == 0.5
    assert "<img" not in plain.value and "&lt;0.5&gt;" in plain.value
    assert Image.open(io.BytesIO(viewer.value)).width == 1920


def test_text_in_a_picture_stays_text():
    hostile = "<script>alert(1)</script> & co"
    explorer = line(lambda ax, slope: (ax.text(0, 1, hostile), words(ax, 0.5, 1, hostile)))
    marks = explorer.reel.layers(explorer.values)[1]
    tree = ElementTree.fromstring(f'<svg xmlns:xlink="x">{marks}</svg>')
    assert [text.text for text in tree.iter("text")].count(hostile) == 2


def test_a_crowd_of_marks_is_sent_as_pixels():
    points = np.random.default_rng(1).random((2, 8000))
    explorer = line(lambda ax, slope: ax.plot(*points, "o"))
    assert explorer.reel.layers(explorer.values)[1].startswith("<image")


def test_panels_side_by_side_are_separate_tiles():
    def columns(rows, across):
        explorer = Explorer("Panels.", lambda figure: figure.subplots(rows, across), lambda _: "")
        return len(explorer.reel.layers({})[0].tiles)

    assert (columns(2, 1), columns(1, 3), columns(2, 2)) == (1, 3, 2)


def test_a_legend_that_spans_the_panels_is_cut_off_them():
    def background(figure):
        left, _ = figure.subplots(1, 2)
        figure.legend(left.plot([]), ["a long name " * 3], loc="outside upper center")

    reel = Explorer("Panels.", background, lambda _: "").reel
    legend, left, right = reel.layers({})[0].tiles
    assert legend[1] == 0 and legend[3] == left[1] == right[1] > 0
    assert left[1] + left[3] == pytest.approx(reel.size[1], abs=0.1)
    assert left[0] + left[2] <= right[0] + 4


def test_a_stacked_panel_has_a_name_and_the_axis_that_it_shared():
    def tiles(**sharing):
        explorer = Explorer("", lambda figure: figure.subplots(1, 3, **sharing), lambda _: "")
        return explorer.reel.layers({})[0].tiles

    assert [tile[4:] for tile in tiles()] == [["Left", None], ["Middle", None], ["Right", None]]
    left, middle, right = tiles(sharey=True)
    assert left[5] is None and middle[5] == right[5]
    assert middle[5][0] == left[0] and 15 < middle[5][1] < 40  # Room for "0.8" and a tick.


def test_set_moves_the_live_widgets():
    explorer = line()
    slider, _, sentence = parts(explorer)
    explorer.set(slope=2, scale="log")
    assert slider.value == 2 and "2.0" in sentence.value
    assert explorer.values == {"slope": 2, "scale": "log"}


def test_a_failing_frame_is_shown_and_leaves_nothing_behind():
    explorer = line(lambda ax, slope: 1 / (2 - slope))
    slider, _, sentence = parts(explorer)
    with pytest.raises(ZeroDivisionError):
        slider.value = 2
    assert "ZeroDivisionError" in sentence.value
    assert explorer.frame(slope=1).image == line().frame(slope=1).image


def test_the_bundle_holds_the_widget_a_described_picture_and_the_sentence():
    style = dict(matplotlib.rcParams.copy().find_all("font|lines|axes"))
    data, metadata = line()._repr_mimebundle_()
    assert set(data) == {"application/vnd.jupyter.widget-view+json", "image/png", "text/plain"}
    assert metadata["image/png"]["alt"] == f"A line. {data['text/plain']}"
    assert dict(matplotlib.rcParams.find_all("font|lines|axes")) == style


def test_on_colab_the_bundle_asks_for_the_manager_that_can_load_the_viewer(monkeypatch):
    view = "application/vnd.jupyter.widget-view+json"
    assert view not in line()._repr_mimebundle_()[1]
    colab = mock.Mock(_widgets=mock.Mock(_installed_url="manager.js"))
    monkeypatch.setitem(sys.modules, "google.colab.output", colab)
    metadata = line()._repr_mimebundle_()[1]
    assert metadata[view] == {"colab": {"custom_widget_manager": {"url": "manager.js"}}}


def test_moving_a_slider_keeps_no_objects():
    def objects_after_a_sweep():
        for rho in explorer.controls["rho"].values:
            explorer.frame(rho=rho)
            explorer.reel.layers(explorer.values | {"rho": rho})
        gc.collect()
        return len(gc.get_objects())

    explorer = overview()
    settled = objects_after_a_sweep()
    assert objects_after_a_sweep() - settled < len(explorer.controls["rho"].values) / 2
