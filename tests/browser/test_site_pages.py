"""A small exported site, opened from its folder: explorers and the print edition."""

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from serving import WCAG_AA

from mg1teach import explore
from mg1teach.course.site.export import export

FOLDED = "<details>\n<summary>{0}</summary>\n\nThe {0} is $x$.\n\n</details>"
CELLS = [
    ("markdown", "# 01 · One\n\nA question.\n\n## Two cobwebs, and $x$", []),
    ("code", "from mg1teach import check, explore", ["setup"]),
    ("code", "explore.twin_cobwebs()", []),
    ("markdown", "### Exercise 4.1 · A claim", []),
    ("code", 'answer = ...  # True or False\ncheck("4.1", answer)', ["exercise"]),
    ("markdown", "### Exercise 4.2 · A number", []),
    ("code", 'answer = ...\ncheck("4.2", answer)', ["exercise"]),
    ("markdown", FOLDED.format("hint"), ["hint"]),
    ("markdown", FOLDED.format("solution"), ["solution"]),
    ("markdown", "## The end", []),
]
WIDE = [
    ("markdown", "# 02 · Two\n\nA wide picture.", []),
    ("code", "from mg1teach import explore\nexplore.ten_teeth()", []),
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    source = tmp_path_factory.mktemp("lessons")
    kinds = {"markdown": nbformat.v4.new_markdown_cell, "code": nbformat.v4.new_code_cell}
    for name, parts in ("01_one", CELLS), ("02_two", WIDE):
        cells = [kinds[kind](text, metadata={"tags": tags}) for kind, text, tags in parts]
        nbformat.write(nbformat.v4.new_notebook(cells=cells), source / f"{name}.ipynb")
    export(source / "site", source)
    return source / "site"


@pytest.fixture
def lesson(page, site):
    page.goto((site / "01_one.html").as_uri())
    return page


def test_every_control_works_and_frames_load_on_demand(page, site):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto((site / "01_one.html").as_uri())
    explorer, sentence = explore.twin_cobwebs(), page.locator(".mg1-sentence")
    expect(sentence).to_have_text(explorer.frame().sentence)
    assert not [url for url in fetched if "/frames/" in url]
    before = page.locator(".mg1-picture").screenshot()
    last = {name: control.values[-1] for name, control in explorer.controls.items()}
    page.get_by_role("slider").press("End")
    page.get_by_role("combobox").select_option(index=len(explorer.controls["law"].values) - 1)
    expect(sentence).to_have_text(explorer.frame(**last).sentence)
    assert page.locator(".mg1-picture").screenshot() != before


def test_a_phone_stacks_the_panels(lesson):
    lesson.set_viewport_size({"width": 360, "height": 740})
    expect(lesson.locator(".mg1-picture > section")).to_have_count(2)
    assert lesson.evaluate("document.documentElement.scrollWidth") == 360
    lesson.get_by_text("Contents").click()
    results = Axe().run(lesson, options=WCAG_AA)
    assert results.violations_count == 0, results.generate_report()
    lesson.get_by_role("link", name="The end").click()
    expect(lesson.get_by_role("heading", name="The end")).to_be_in_viewport()


def test_a_picture_too_wide_for_a_phone_opens_whole_and_can_be_enlarged(page, site):
    page.goto((site / "02_two.html").as_uri())
    picture, button = page.locator(".mg1-picture"), page.locator(".mg1-zoom")
    expect(picture).to_be_visible()
    expect(button).to_be_hidden()
    page.set_viewport_size({"width": 360, "height": 740})
    for offer, scrolls in ("Enlarge", False), ("Swipe", True):
        expect(button).to_contain_text(offer)
        assert picture.evaluate("e => e.scrollWidth > e.clientWidth") == scrolls
        button.click()


def test_the_print_edition_has_its_pictures_and_the_solutions_at_the_back(page, site):
    page.goto((site / "print.html").as_uri())
    loaded = "images => images.filter(image => image.naturalWidth).length"
    assert page.locator("figure img").evaluate_all(loaded) == 2
    assert page.locator("form, details:not([open])").count() == 0
    assert page.locator(".solution").count() == page.locator("#solutions .solution").count() == 1
    page.get_by_role("link", name="Turn to the back").click()
    expect(page.locator("#solutions h3")).to_have_text("page 2Exercise 4.2 · A number")
    expect(page.locator("#solutions h3")).to_be_in_viewport()
