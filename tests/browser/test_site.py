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
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from bs4 import BeautifulSoup
from playwright.sync_api import expect
from serving import WCAG_AA, served

from mg1teach.basics.originals import ORIGINALS

pytestmark = pytest.mark.exhaustive
LESSONS = [path.stem for path in sorted(ORIGINALS.glob("*.ipynb"))]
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
            assert not url.fragment or soup(target).find(id=unquote(url.fragment))


@pytest.mark.parametrize("name", LESSONS)
def test_formulas_are_rendered_answers_folded_and_no_figure_is_lost(site, name):
    page, cells = soup(site / f"{name}.html"), nbformat.read(ORIGINALS / f"{name}.ipynb", 4).cells
    assert len(page.select(".contents a")) == len(page.select("main :is(h2, h3)")) > 0
    assert page.select("math") and not page.select("details[open], merror")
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
    results = Axe().run(page, options=WCAG_AA)
    assert results.violations_count == 0, results.generate_report()


def test_the_formula_sheet_prints_on_about_two_pages(page, address):
    page.goto(f"{address}/formula_sheet.html")
    page.evaluate("document.fonts.ready")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) in (2, 3)  # By the fonts.
