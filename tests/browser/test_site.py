"""The whole course, exported, served from a subfolder and read in Chromium.

The tests read a draft, with a few frames of each explorer. `--unabridged` adds the full site.
"""

import base64
import gzip
import json
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from serving import WCAG_AA, page_numbers, printed, served

from mg1teach.basics.originals import ORIGINALS
from mg1teach.basics.prose import markdown

pytestmark = pytest.mark.exhaustive
LESSONS = [path.stem for path in sorted(ORIGINALS.glob("*.ipynb"))]
RELEASED = Path(__file__).parents[1] / "released" / "e31a70c" / "notebooks"
every_page = pytest.mark.parametrize("name", ["index", *LESSONS])


@pytest.fixture(
    scope="module", params=["draft", pytest.param("full", marks=pytest.mark.unabridged)]
)
def site(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("www") / "queues"
    command = [sys.executable, "-m", "mg1teach", "export", folder]
    command += ["--draft"] if request.param == "draft" else []
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stderr[-3000:]
    assert "100%" in done.stderr
    (folder.parent / "report").write_text(done.stdout, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def address(site):
    with served(site) as address:
        yield address


@cache
def soup(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@cache
def ids(path):
    return {tag["id"] for tag in soup(path).find_all(id=True)}


def reels(site, name):
    return [json.loads(tag["data-reel"]) for tag in soup(site / f"{name}.html").select(".explorer")]


def sentences(site, reel):
    """Every sentence of an explorer, by setting. None of its frames may have failed."""
    frames = {}
    for name in reel["files"]:
        packed = base64.b64decode((site / name).read_text(encoding="utf-8").split('"')[1])
        frames |= json.loads(gzip.decompress(packed))["frames"]
    assert [frame["sentence"] for frame in frames.values() if "stage" not in frame] == []
    return {setting: frame["sentence"] for setting, frame in frames.items()}


def test_the_site_is_small_and_its_index_lists_every_lesson(site):
    assert sum(path.stat().st_size for path in site.glob("**/*")) < 100e6
    links = [link["href"] for link in soup(site / "index.html").select("h3 a")]
    assert sorted(links) == [f"{name}.html" for name in LESSONS]


def test_no_link_had_to_be_left_out(site):
    assert (site.parent / "report").read_text(encoding="utf-8").startswith("Wrote the site")


@pytest.mark.parametrize("name", ["index", "print", *LESSONS])
def test_every_link_and_frame_is_there(site, name):
    page = soup(site / f"{name}.html")
    links = [tag.get("href") or tag["src"] for tag in page.select("[href], [src]")]
    for figure in page.select("[data-reel]"):
        links += json.loads(figure["data-reel"])["files"]
    for url in map(urlsplit, links):
        if not url.scheme:
            assert (target := site / (unquote(url.path) or f"{name}.html")).is_file()
            assert not url.fragment or unquote(url.fragment) in ids(target)


@pytest.mark.parametrize("name", LESSONS)
def test_formulas_are_rendered_answers_folded_and_no_figure_is_lost(site, name):
    page, cells = soup(site / f"{name}.html"), nbformat.read(ORIGINALS / f"{name}.ipynb", 4).cells
    cells = [cell for cell in cells if "notebook-only" not in cell.metadata.get("tags", [])]
    assert len(page.select(".contents a")) == len(page.select("main :is(h2, h3)")) > 0
    assert bool(page.select("math")) == any("$" in cell.source for cell in cells)
    assert not page.select("details[open], merror")
    folded = sum(cell.source.startswith("<details>") for cell in cells)
    assert len(page.select(".prose > details")) == folded
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert len(page.select(".explorer")) == sum("image/png" in o.get("data", {}) for o in outputs)
    prose = "".join(text for text in page.strings if not text.find_parent(["pre", "code"]))
    for leftover in ("$", "\\", "**", "\ue000"):
        assert leftover not in prose


@every_page
def test_a_page_reads_on_a_phone_and_passes_axe(page, site, address, name):
    page.set_viewport_size({"width": 360, "height": 740})
    page.emulate_media(reduced_motion="reduce")
    fetched = []
    page.on("request", lambda request: fetched.append(request.url.removeprefix(f"{address}/")))
    page.goto(f"{address}/{name}.html")
    page.evaluate("document.querySelectorAll('main details').forEach(d => d.open = true)")
    assert page.evaluate("async () => (await document.fonts.load('1em Maths')).length") == 1
    expect(page.locator(".mg1-viewer")).to_have_count(len(reels(site, name)), timeout=60_000)
    assert sum((site / file).stat().st_size for file in fetched if ":" not in file) < 1e6
    for viewer, reel in zip(page.locator(".mg1-viewer").all(), reels(site, name), strict=True):
        if not (said := sentences(site, reel)):
            continue
        assert [text for text in said.values() if re.search(r"\b(nan|inf|None)\b", text)] == []
        for end in (True, False):
            places = [end * (len(control["texts"]) - 1) for control in reel["outline"]["controls"]]
            for control, place in zip(viewer.locator("input, select").all(), places, strict=True):
                if control.get_attribute("type") == "range":
                    control.press("End" if end else "Home")
                else:
                    control.select_option(index=place)
            sentence = said[",".join(map(str, places))]
            expect(viewer.locator(".mg1-sentence")).to_have_text(sentence, timeout=60_000)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    past = "numbers => numbers.filter(number => number.getBoundingClientRect().right > 360).length"
    assert page.locator(".number").evaluate_all(past) == 0
    results = Axe().run(page, options=WCAG_AA)
    assert results.violations_count == 0, results.generate_report()


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_formula_sheet_prints_on_two_pages(page, address, paper):
    page.goto(f"{address}/formula_sheet.html")
    assert len(printed(page, paper).pages) == 2


def test_the_print_edition_has_true_page_numbers(page, address):
    """Letter is the shorter paper, and so the first on which a page would overflow."""
    page.goto(f"{address}/print.html")
    stated, true = page_numbers(page, "Letter")
    assert len(stated) > 200 and stated == true


def test_every_cited_equation_is_linked_to_the_equation_itself(site):
    links = [link for name in LESSONS for link in soup(site / f"{name}.html").select("main a")]
    cited = [link for link in links if re.fullmatch(r"\(\w+\.\d+\)", link.text)]
    assert len(cited) > 100
    assert [link for link in cited if not link["href"].endswith(f"#eq-{link.text[1:-1]}")] == []


def test_no_page_speaks_as_if_it_were_a_notebook(site):
    for name in "index", "print", *LESSONS:
        text = soup(site / f"{name}.html").get_text()
        assert not re.findall(r".{0,40}(?:Run All|Shift ?\+ ?Enter|[Rr]un this cell)", text), name


@pytest.mark.parametrize("released", sorted(RELEASED.glob("*.ipynb")), ids=lambda path: path.stem)
def test_links_to_a_released_sites_headings_still_land(site, released):
    cells = nbformat.read(released, 4).cells
    html = "".join(markdown(cell.source) for cell in cells if cell.cell_type == "markdown")
    headings = BeautifulSoup(html, "html.parser").select("h1, h2, h3, h4")
    now = ids(site / f"{released.stem}.html")
    assert {heading.get_text().replace(" ", "-") for heading in headings} - now == set()
