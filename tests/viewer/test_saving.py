"""`Explorer.save`, and what becomes of a value between a slider's positions."""

import re
import warnings
import zlib
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from mg1teach import explore
from mg1teach.explore import Explorer, Ladder, Slider
from mg1teach.viewer.marks import boxes, words


def small():
    def background(figure):
        figure.set_layout_engine(None)
        return figure.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[])

    def draw(ax, x, n, slot):
        boxes(ax, 0, x, 0, 0.5, color="#ff0000")
        words(ax, 0.5, 0.9, "top")
        return f"{x!r} {n!r} {slot!r} {1 / x:.0f}"

    controls = {
        "x": Slider("x", low=0, high=1, step=0.25, value=0.5),
        "n": Ladder("count", [1, 10, 100]),
        "slot": Ladder("slot", [0.5, 1], between=False),
    }
    return Explorer("A box.", background, draw, controls, height=100)


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (lambda: explore.overview(rho=5 / 6), "load ρ has no position at 0.833333333333.*to 0.84"),
        (lambda: small().set(x=0.3), "at 0.3, and was moved to 0.25"),
        (lambda: small().set(x=0.25001), "at 0.25001, and was moved to 0.25"),
        (lambda: small().frame(n=7), "at 7, and was moved to 10"),
        (lambda: Slider("n", low=0, high=9, value=2.2), "moved to 2"),
        (lambda: Ladder("n", [1e-6, 1e-5, 1e5], value=2e-6), "moved to 1e-06"),
    ],
)
def test_a_value_is_never_moved_without_a_warning(call, said):
    with warnings.catch_warnings(record=True, action="default") as caught:
        call(), call()
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert re.search(said, str(caught[0].message))


@pytest.mark.filterwarnings("error")
def test_rounding_is_no_move():
    assert explore.overview(rho=0.1 * 3).values["rho"] == 0.3
    assert explore.overview(rho=0.4 * 4 + 1e-15).values["rho"] == 1.6


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("x", [5 / 6, np.float64(5 / 6), Fraction(5, 6)], ids=str)
def test_a_file_is_drawn_at_exactly_the_values_and_moves_nothing(x, tmp_path):
    explorer = small()
    assert explorer.save(tmp_path / "a.png", x=x, n=7.0) == f"{5 / 6!r} 7 0.5 1"
    row = np.array(Image.open(tmp_path / "a.png").convert("RGB"))[225]
    assert len(row) == 2880
    assert np.flatnonzero((row == (255, 0, 0)).all(axis=1)).max() + 1 == 2400
    assert explorer.values == {"x": 0.5, "n": 1, "slot": 0.5}


def test_an_svg_holds_the_box_as_a_path(tmp_path):
    small().save(str(tmp_path / "a.SVG"), x=5 / 6)
    tree = ElementTree.parse(tmp_path / "a.SVG")
    (box,) = (path for path in tree.iterfind(".//{*}path") if "#ff0000" in path.get("style", ""))
    assert max(map(float, re.findall(r"[ML] (\S+)", box.get("d")))) == pytest.approx(720 * 5 / 6)
    assert tree.find(".//{*}image") is None


def test_a_pdf_has_vectors_and_its_words_the_right_way_up(tmp_path):
    small().save(tmp_path / "a.pdf", x=5 / 6)
    data = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in data and b"/Type3" not in data and b"/Subtype /Image" not in data
    page = zlib.decompress(re.search(rb"stream\n(.*?)endstream", data, re.S)[1]).decode("latin-1")
    assert "600 37.5 l" in page
    before_text = page[: page.index("BT")]
    height = float(re.findall(r"(\S+)\s+cm", before_text)[-1])
    assert height == pytest.approx(0.9 * 75 - 11 * 0.73 / 2, abs=0.01)


def test_a_png_is_the_picture_on_the_screen(tmp_path):
    explorer = explore.cobweb()
    image, sentence = explorer.frame(3, rho=2)
    assert explorer.save(tmp_path / "a.png", rho=2) == sentence
    assert Image.open(tmp_path / "a.png").convert("RGB").tobytes() == image.tobytes()


@pytest.mark.parametrize("name", ["a.pdf", "a.svg", "a.png"])
def test_a_cell_can_run_again_but_other_contents_are_not_replaced_unasked(name, tmp_path):
    file = tmp_path / name
    small().save(file)
    first = file.read_bytes()
    small().save(file)
    with pytest.raises(FileExistsError, match="overwrite=True"):
        small().save(file, x=1)
    with pytest.raises(ZeroDivisionError):
        small().save(file, x=0, overwrite=True)
    assert file.read_bytes() == first
    small().save(file, x=1, overwrite=True)
    assert file.read_bytes() != first


@pytest.mark.parametrize(
    ("name", "values", "said"),
    [
        ("a.jpg", {}, "must end in .pdf, .svg or .png"),
        ("a", {}, "must end in"),
        ("nowhere/a.pdf", {}, "there is no folder"),
        ("a.pdf", {"x": 1.1}, "runs from 0.0 to 1.0"),
        ("a.pdf", {"x": float("nan")}, "x must be"),
        ("a.pdf", {"x": "half"}, "x must be a number"),
        ("a.pdf", {"n": 2.5}, "only whole numbers"),
        ("a.pdf", {"slot": 0.6}, "cannot be drawn at 0.6; the nearest is 0.5"),
        ("a.pdf", {"rho": 1}, "no control 'rho'"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_no_file(name, values, said, tmp_path):
    with pytest.raises((ValueError, TypeError, OSError), match=said):
        small().save(tmp_path / name, **values)
    assert not list(tmp_path.iterdir())
