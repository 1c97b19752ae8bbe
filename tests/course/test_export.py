"""Export on small lessons. tests/browser/test_site.py reads the real site."""

import base64
import gzip
import json
import math

import nbformat
import pytest
from bs4 import BeautifulSoup

from mg1teach import explore
from mg1teach.basics.prose import markdown
from mg1teach.course.site import export, frames
from mg1teach.course.site.fields import fields, is_only_blanks
from mg1teach.course.site.pages import polish
from mg1teach.course.site.running import numbers_near

EXPLORER = """
from mg1teach.viewer.controls import Choice, Slider
from mg1teach.viewer.explorer import Explorer
def draw(ax, law, x):
    ax.plot(0.5, x / 4, "o")
    return f"<b>{law}</b> & it's {x}"
print("<i>printed</i>")
controls = {"law": Choice("law", ["<u>"]), "x": Slider("<x>", low=1, high=3, value=2)}
Explorer('"A" <dot>', lambda figure: figure.subplots(), draw, controls, height=100)
"""


def soup(html):
    return BeautifulSoup(html, "html.parser")


def frames_in(script):
    packed = base64.b64decode(script.read_text(encoding="utf-8").split('"')[1])
    return json.loads(gzip.decompress(packed))["frames"]


def contents(folder):
    return {path: path.read_bytes() for path in folder.glob("**/*") if path.is_file()}


@pytest.fixture
def source(tmp_path, monkeypatch, foreign_kernel):
    monkeypatch.setenv("JUPYTER_PATH", str(foreign_kernel))
    return tmp_path / "lessons"


@pytest.fixture
def no_kernel(monkeypatch):
    monkeypatch.setattr(export, "run_all", lambda *_: None)
    monkeypatch.setattr(export, "write_font", lambda *_: None)


@pytest.mark.parametrize(
    ("text", "formulas", "reads"),
    [
        (r"$S^*(s)$ and $T^*(s)$", 2, "S∗(s) and T∗(s)"),
        (r"($a<b$), *so* $b>a$.", 2, "(a<b), so b>a."),
        (r"\$5 or \$6, `$x$`", 0, "$5 or $6, $x$"),
        ("```\n$x$ and $y$\n```", 0, "$x$ and $y$"),
        ("<details>\n<summary>$x$?</summary>\n\n$$\ny\n$$\n\n</details>", 2, "x? y"),
        ("| $|x|$ |\n|---|\n| 1 |", 1, "|x| 1"),
        (r"$$\begin{aligned} a &= b \\[4pt] &= c \end{aligned}$$", 1, "a=b=c"),
        (r"$$x \tag{1}$$", 1, "x(1)"),
        (r"So \begin{align} a &= b \\ c &= d \end{align} holds", 1, "So a=bc=d holds"),
        (r"(\\(x_1\\)) and \\[y_1\\] and `\\(z\\)`", 2, r"(x1) and y1 and \\(z\\)"),
    ],
)
def test_formulas_survive_markdown(text, formulas, reads):
    page = soup(markdown(text))
    assert len(page.select("math")) == formulas
    assert " ".join(page.get_text().split()) == reads


def test_a_lesson_runs_in_this_python_and_its_text_stays_text(tmp_path, source, write_lesson):
    links = "[next](02_b.ipynb#Two) [log](data/a%20b.csv) [lost](03_c.ipynb)"
    write_lesson(source / "01_a.ipynb", f"# One\n\n{links}", EXPLORER)
    write_lesson(source / "02_b.ipynb", "# Two")
    (source / "data").mkdir()
    (source / "data" / "a b.csv").write_text("1", encoding="utf-8")
    report = export.export(site := tmp_path / "site", source)

    page = soup((site / "01_a.html").read_text(encoding="utf-8"))
    assert [a["href"] for a in page.select("main a")] == ["02_b.html#Two", "files/data/a%20b.csv"]
    assert (site / "files" / "data" / "a b.csv").exists()
    assert "left out the link to 03_c.ipynb" in report
    assert not page.select("b, i, u, x, dot")
    assert page.select_one("pre.output").text == "<i>printed</i>\n"
    reel = json.loads(page.figure["data-reel"])
    assert page.img["alt"] == '"A" <dot>' and reel["start"] == [0, 1]
    drawn = frames_in(site / reel["files"][0]).values()
    assert [frame["sentence"] for frame in drawn] == [f"<b><u></b> & it's {x}" for x in (1, 2, 3)]
    assert len({frame["marks"] for frame in drawn}) == 3


def test_a_pasted_image_is_shown_and_a_lost_one_is_named(tmp_path, no_kernel):
    cell = nbformat.v4.new_markdown_cell("# A\n\n![Pasted](attachment:a%20b.png) ![](attachment:c)")
    cell.attachments = {"a b.png": {"image/png": "iVBO\nRw=="}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "01_a.ipynb")
    assert "left out the link to c," in export.export(tmp_path / "site", tmp_path)
    page = soup((tmp_path / "site" / "01_a.html").read_text(encoding="utf-8"))
    assert [image["src"] for image in page.select("img")] == ["data:image/png;base64,iVBORw=="]


def test_a_large_grid_is_coarsened_but_keeps_its_ends_its_start_and_the_values_named():
    cobweb = explore.cobweb(rho=0.55)
    thin = {name: c.values for name, c in frames.coarsened(cobweb, [2.35, 0.37]).items()}
    bare = {name: c.values for name, c in frames.coarsened(cobweb, []).items()}
    assert 2 < math.prod(map(len, bare.values())) / frames.MOST_FRAMES <= 3  # It has three sliders.
    assert all(set(thin[name]) - {2.35, 0.37} == set(bare[name]) - {2.35, 0.37} for name in thin)
    assert thin["law"] == cobweb.controls["law"].values
    assert {0.2, 0.55, 1, 2.35, 3} <= set(thin["rho"])
    assert {0, 0.37, 1} <= set(thin["origin"]) and {0, 1, 2, 3, 4, 40} <= set(thin["steps"])
    assert len(cobweb.controls["rho"].values) == 57
    assert frames.coarsened(overview := explore.overview(), []) == overview.controls


def test_coarse_frames_are_those_of_the_values_on_the_controls(tmp_path, monkeypatch):
    monkeypatch.setattr(frames, "MOST_FRAMES", 50)
    reel = frames.save(overview := explore.overview(), frames.coarsened(overview, []), tmp_path)
    loads, laws = reel["outline"]["controls"][0]["texts"], overview.controls["law"].values
    drawn = frames_in(tmp_path / reel["files"][0])
    assert len(drawn) == len(loads) * len(laws) <= 50
    for place in range(len(loads)):
        _, marks, sentence = overview.reel.layers({"rho": float(loads[place]), "law": laws[1]})
        assert drawn[f"{place},1"] == {"stage": "", "marks": marks, "sentence": sentence}


def test_the_numbers_near_an_explorer_are_those_of_its_own_passage():
    prose, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
    cells = [prose("7"), prose("Guess at 0.9."), code("explore.a()"), prose("Try $1{,}000$.")]
    cells += [code("x = 8"), prose("Or 2."), code("explore.b()"), prose("3"), prose("## Next 4")]
    cells[3].source += " See §7.3, and [(4.2)](04_a.ipynb#cell-id=5)."
    named = numbers_near(cells)
    assert (named["explore.a()"], named["explore.b()"]) == ([0.9, 2, 1000], [2, 3])


def test_a_form_takes_its_labels_from_the_cell(tmp_path):
    cell = 'answer = ..., ...  # the chance, the mean\ncheck("10.5", answer)'
    assert fields(cell, tmp_path)[0]["labels"] == ["the chance", "the mean"]
    assert is_only_blanks(cell) and not is_only_blanks(f"rates = [1, 2]\n{cell}")
    assert fields('check("4.4", f)', tmp_path) == fields('check("99.1", mine)', tmp_path) == []


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([r"# One $\frac{1}{\nonsense}$"], r"01_a.ipynb: cannot render the formula .*nonsense"),
        (["No title"], "01_a.ipynb must begin with a title"),
        (["# One", "1 / 0"], "(?s)01_a.ipynb did not run.*ZeroDivisionError"),
    ],
)
def test_a_faulty_lesson_stops_the_export(tmp_path, source, write_lesson, cells, cause):
    write_lesson(source / "01_a.ipynb", *cells)
    with pytest.raises(ValueError, match=cause):
        export.export(tmp_path / "site", source)
    assert not (tmp_path / "site").exists()


def test_a_second_export_replaces_only_its_own_files(tmp_path, source, write_lesson, no_kernel):
    for name in ("01_a", "02_b", "03_c"):
        write_lesson(source / f"{name}.ipynb", "# Old")
    export.export(site := tmp_path / "site", source)
    for mine in ("notes.html", "assets/mine.css", "03_c.html"):
        (site / mine).write_text("mine", encoding="utf-8")
    write_lesson(source / "01_a.ipynb", "# New")
    (source / "02_b.ipynb").unlink()
    (source / "03_c.ipynb").unlink()
    export.export(site, source)
    assert "New" in (site / "01_a.html").read_text(encoding="utf-8")
    assert not (site / "02_b.html").exists()
    assert list(contents(site).values()).count(b"mine") == 3


@pytest.mark.parametrize("exported_before", [False, True])
@pytest.mark.parametrize("name", ["index.html", "assets/site.css"])
def test_a_file_in_the_way_is_kept(
    tmp_path, source, write_lesson, no_kernel, name, exported_before
):
    write_lesson(source / "01_a.ipynb", "# One")
    (site := tmp_path / "site").joinpath("assets").mkdir(parents=True)
    if exported_before:
        export.export(site, source)
    (site / name).write_text("mine", encoding="utf-8")
    before = contents(site)
    with pytest.raises(ValueError, match="is in the way"):
        export.export(site, source)
    assert contents(site) == before


def test_a_box_is_drawn_by_the_style_sheet_alone():
    """Firefox and WebKit would draw a second one round an menclose."""
    html, _ = polish(markdown(r"$$\boxed{x} \tag{1.1}$$"), {})
    assert '<mrow class="boxed">' in html and "menclose" not in html
