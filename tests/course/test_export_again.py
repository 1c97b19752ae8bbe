"""A second export keeps the runs that still hold, and never a stale picture."""

import base64
import gzip
import hashlib
import json
import shutil

import nbformat
import pytest
from bs4 import BeautifulSoup

from mg1teach.course.site import export, reuse, running

# Its pictures depend on a file beside it, and on a file and a module elsewhere.
CODE = """
import pathlib, sys
sys.path.append("../elsewhere")
import helper
from mg1teach.course.site import frames
from mg1teach.viewer.controls import Slider
from mg1teach.viewer.explorer import Explorer
frames.MOST_FRAMES = 15
far = pathlib.Path("../elsewhere/far.txt").read_text()
def draw(ax, x):
    with open("../drawn", "a") as log:
        print(x, file=log)
    ax.plot(0.5, x / 100, "o")
    return f"{far} {x}"
Explorer("A dot", lambda f: f.subplots(), draw, {"x": Slider("x", low=0, high=100)}, height=100)
"""


class KernelWanted(Exception):
    pass


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    home = tmp_path_factory.mktemp("exported")
    for name in "lessons/data/near.csv", "elsewhere/far.txt", "elsewhere/helper.py":
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text("1", encoding="utf-8")
    write(home, "A typo.")
    assert "running 1 of 1" in again(home)
    return home


@pytest.fixture
def home(exported, tmp_path):
    return shutil.copytree(exported, tmp_path / "home")


@pytest.fixture
def no_kernel(monkeypatch):
    def refuse(*_):
        raise KernelWanted

    monkeypatch.setattr(running, "_side_by_side", refuse)


@pytest.fixture(autouse=True)
def no_font(monkeypatch):
    monkeypatch.setattr(export, "write_font", lambda *_: None)


def write(home, prose, code=CODE):
    cells = [nbformat.v4.new_markdown_cell(f"# One\n\n{prose}"), nbformat.v4.new_code_cell(code)]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), home / "lessons" / "01_a.ipynb")


def again(home, **options):
    return export.export(home / "site", home / "lessons", **options)


def page(home):
    return BeautifulSoup((home / "site" / "01_a.html").read_text(encoding="utf-8"), "html.parser")


def frames_of(home):
    """Each frame, by the text on the slider."""
    reel = json.loads(page(home).figure["data-reel"])
    (script,) = ((home / "site" / name).read_text(encoding="utf-8") for name in reel["files"])
    drawn = json.loads(gzip.decompress(base64.b64decode(script.split('"')[1])))["frames"]
    return {text: drawn[str(i)] for i, text in enumerate(reel["outline"]["controls"][0]["texts"])}


def test_an_edit_to_the_prose_runs_nothing(home, exported, no_kernel):
    write(home, "Mended, in 2.5 minutes.")
    (home / "lessons" / "notes.md").write_text("Prose too.", encoding="utf-8")
    assert "running 0 of 1" in again(home)
    assert "Mended" in page(home).text and frames_of(home) == frames_of(exported)
    assert "running 0 of 1" in again(home)


def test_a_number_named_in_the_prose_costs_one_frame(home, exported):
    write(home, "Try 37.")
    (home / "drawn").unlink()
    again(home)
    drawn = (home / "drawn").read_text(encoding="utf-8").split()
    assert set(drawn) == {"0", "37"}  # It starts at 0.
    now, before = frames_of(home), frames_of(exported)
    assert "37" not in before and now.pop("37")["sentence"] == "1 37" and now == before


def test_changed_data_is_drawn_again(home):
    (home / "elsewhere" / "far.txt").write_text("2", encoding="utf-8")
    again(home)
    assert all(frame["sentence"] == f"2 {x}" for x, frame in frames_of(home).items())
    assert len(list((home / "site" / "frames").iterdir())) == 2  # The new frames and their poster.


@pytest.mark.parametrize(
    "name", ["lessons/data/near.csv", "lessons/data/new.csv", "elsewhere/helper.py"]
)
def test_a_changed_file_makes_the_lesson_run(home, no_kernel, name):
    (home / name).write_text("2", encoding="utf-8")
    with pytest.raises(KernelWanted):
        again(home)


@pytest.mark.parametrize("change", ["code", "library", "lost frames", "draft", "afresh"])
def test_so_does_any_other_change(home, no_kernel, monkeypatch, change):
    if change == "code":
        write(home, "A typo.", CODE.replace("0.5", "0.6"))
    elif change == "library":
        libraries = list(reuse.distributions())
        monkeypatch.setattr(reuse, "distributions", lambda: libraries[1:])
    elif change == "lost frames":
        next((home / "site" / "frames").glob("*.js")).unlink()
    with pytest.raises(KernelWanted):
        again(home, draft=change == "draft", afresh=change == "afresh")


@pytest.mark.parametrize("name", ["explore/lesson_04.py", "notebooks/data/log.csv"])
def test_the_package_and_its_data_count_as_changes(tmp_path, monkeypatch, name):
    monkeypatch.setattr(reuse, "_PACKAGE", tmp_path)
    monkeypatch.setattr(reuse, "ORIGINALS", tmp_path / "notebooks")
    (path := tmp_path / name).parent.mkdir(parents=True)
    grounds = []
    for text in "121":
        path.write_text(text, encoding="utf-8")
        grounds.append(reuse.ground(tmp_path / "lessons"))
    assert grounds[0] == grounds[2] != grounds[1]


def test_the_site_of_an_earlier_release_is_replaced(home, exported):
    """It has a list of its files, and no record of its runs."""
    shutil.rmtree(site := home / "site")
    old = ["index.html", "print.html", "01_a.html", "assets/site.js", "frames/0123456789abcdef.js"]
    for name in old:
        (site / name).parent.mkdir(parents=True, exist_ok=True)
        (site / name).write_bytes(b"old")
    digests = dict.fromkeys(old, hashlib.sha256(b"old").hexdigest())
    (site / ".mg1teach-site.json").write_text(json.dumps(digests, indent=0), encoding="utf-8")
    again(home)
    assert frames_of(home) == frames_of(exported)
    assert b"old" not in [path.read_bytes() for path in site.glob("**/*") if path.is_file()]
