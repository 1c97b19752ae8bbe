"""Finding one's way in a small exported site, opened from its folder, and in its print edition."""

import json
import zipfile

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from serving import WCAG_AA, page_numbers

from mg1teach.course.site.export import export

PHONE = {"width": 360, "height": 640}
FILLER = "Customers come, and they wait, and they go. " * 40
LONG = " + ".join(f"x_{{{n}}}" for n in range(30))
FOLDED = "<details>\n<summary>{0}</summary>\n\n{1}\n\n</details>"
ROWS = "\n".join(f"| {n} | $x^{n}$ |" for n in range(70))
DOT = """
from mg1teach.explore import Explorer, Slider
x = Slider("x", low=0, high=1)
Explorer("Dots", lambda f: f.subplots(1, 3, sharey=True), lambda _, x: f"At {x}.", {"x": x})
"""
# Each cell is its id, its tags and its text.
NOTEBOOKS = {
    "07_pk_mean": [
        ("top", "", "# 07 · The mean wait\n\nWho waits? See [(7.2)](#cell-id=both)."),
        ("jupyter", "notebook-only", "Press Shift+Enter."),
        ("web", "site-only", "<!--\nDrag the *slider*.\n-->"),
        ("dots", "code", DOT),
        ("saw", "", f'<a id="Teeth"></a>\n\n## §7.1 The sawtooth\n\n{FILLER}'),
        ("both", "", f"$$a \\tag{{7.1}}$$\n\n{FILLER}\n\n$$\n{LONG} \\tag{{7.2}}\n$$"),
        ("busy", "", f"## §7.2 How busy\n\nThe load is <b>&lt;img src=x&gt;</b> $\\rho$. {FILLER}"),
        ("table", "", f"| n | power |\n|--|--|\n{ROWS}"),
        ("listing", "", "```\n" + "a line\n" * 90 + "```"),
        ("exam", "", "### Exercise 7.9 · Fish (exam, 12 marks)\n\n(a) Simulate it."),
        ("a", "code exercise needs-python", "answer = ..."),
        ("part", "", f"(b) {FILLER}"),
        ("b", "code exercise", "answer = ..."),
        ("hint", "hint", FOLDED.format("Hint", FILLER)),
        ("key", "solution", FOLDED.format("Solution", "\n\n".join(["Haddock.", *[FILLER] * 6]))),
        ("drill", "", "## Practice\n\nHave another."),
        ("problem", "code practice", "problem = 1"),
        ("end", "", "## Further reading\n\nOr [practise](#Practice)."),
    ],
    "08_pk_transform": [
        ("top", "", "# 08 · Transforms\n\nBy [(7.2)](07_pk_mean.ipynb#cell-id=both)."),
        *[
            cell
            for n in range(12)
            for cell in [
                (f"q{n}", "", f"### Exercise 8.{n} · Chips\n\n{FILLER[: 140 * n]}"),
                (f"s{n}", "solution", FOLDED.format("Solution", FILLER[: 130 * n])),
            ]
        ],
    ],
    "31_mine": [("top", "", "# 31 · Mine")],
    "formula_sheet": [("top", "", "# Formula sheet")],
    "glossary": [
        (
            "top",
            "",
            "# Glossary\n\n| Term | Meaning | See |\n|--|--|--|\n"
            "| **Load** | Work in a unit of time. | [§7.2](07_pk_mean.ipynb#cell-id=busy) |\n"
            "| **Traffic intensity** | See **Load**. | |\n| **Utilisation** | See **Load**. | |",
        )
    ],
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    source = tmp_path_factory.mktemp("lessons")
    for name, parts in NOTEBOOKS.items():
        cells = []
        for label, tags, text in parts:
            new = nbformat.v4.new_code_cell if "code" in tags else nbformat.v4.new_markdown_cell
            cells.append(new(text, id=label, metadata={"tags": tags.split()}))
        nbformat.write(nbformat.v4.new_notebook(cells=cells), source / f"{name}.ipynb")
    assert export(source / "site", source).startswith("Wrote")
    return source / "site"


@pytest.fixture
def visit(page, site):
    def go(name, fragment=""):
        page.goto(f"{(site / f'{name}.html').as_uri()}{fragment}")
        return page

    return go


def test_the_front_page_moves_and_says_what_each_lesson_needs(visit):
    page = visit("index")
    page.get_by_role("slider").press("End")
    expect(page.locator(".mg1-sentence")).to_have_text("At 1.")
    expect(page.locator(".needs")).to_have_text(["Needs 06 (not in this edition)", "Needs 07"])
    expect(page.locator(".map h3")).to_have_count(len(NOTEBOOKS))
    page.locator(".needs a").click()
    expect(page.locator("h1")).to_have_text("07 · The mean wait")


@pytest.mark.parametrize("name", ["index", "31_mine"])
def test_every_page_leads_to_the_glossary_and_the_formulas(visit, name):
    for link, title in ("Glossary", "Glossary"), ("Formulas", "Formula sheet"):
        page = visit(name)
        page.get_by_role("navigation").get_by_role("link", name=link).click()
        expect(page.locator("h1")).to_have_text(title)


def test_search_knows_synonyms_and_numbers_and_gives_no_answer_away(visit):
    page = visit("31_mine")
    page.set_viewport_size(PHONE)
    page.get_by_text("Search", exact=True).click()
    field, found = page.get_by_role("searchbox"), page.locator(".search strong")
    expect(field).to_be_focused()
    for query, headings in {
        "SAWTO": ["§7.1 The sawtooth"],
        "haddock": [],
        "(7.1)": ["Equation (7.1)", "§7.1 The sawtooth"],
        "§7.1": ["§7.1 The sawtooth", "Equation (7.1)"],
        "exercise 7.9": ["Exercise 7.9 · Fish (exam, 12 marks)"],
        "<img src=x>": ["§7.2 How busy"],
        "[*": [],
        "utilization": ["Utilisation", "Load", "§7.2 How busy"],
        "traffic intensity": ["Traffic intensity", "Load", "§7.2 How busy"],
    }.items():
        field.fill(query)
        expect(found).to_have_text(headings)
        assert page.locator("img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    results = Axe().run(page, options=WCAG_AA)
    assert results.violations_count == 0, results.generate_report()
    found.last.click()
    expect(page.get_by_role("heading", name="How busy")).to_be_in_viewport()


def test_using_the_bar_keeps_the_readers_place(visit):
    page = visit("08_pk_transform")
    page.evaluate("scrollTo(0, 900)")
    page.get_by_role("link", name="Formulas").focus()
    for key in "Tab", "Enter", "a", "Shift+Tab":
        page.keyboard.press(key)
    assert page.evaluate("scrollY") == 900


@pytest.mark.parametrize("name", ["07_pk_mean", "08_pk_transform", "print"])
def test_a_cited_equation_lands_in_view_with_its_number(visit, page, name):
    """It is second in a tall cell, wider than the phone, and below a picture that comes late."""
    page.set_viewport_size(PHONE if name != "print" else {"width": 800, "height": 300})
    page.add_init_script(
        "addEventListener('load', () => document.body.style.overflowAnchor = 'none')"
    )
    visit(name).get_by_role("link", name="(7.2)").first.click()
    expect(page.locator(".mg1-picture > section")).to_have_count(0 if name == "print" else 3)
    expect(page.locator(".number", has_text="(7.2)")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("fragment", ["#Teeth", "#The-sawtooth", "#cell-id=saw"])
def test_a_numbered_heading_answers_to_its_older_names(visit, fragment):
    page = visit("07_pk_mean", fragment)
    expect(page.locator(".mg1-viewer")).to_be_visible()
    assert 0 < page.get_by_role("heading", name="The sawtooth").bounding_box()["y"] < 150


def test_stacked_panels_are_named_and_each_has_its_axis(visit, page):
    page.set_viewport_size(PHONE)
    expect(visit("07_pk_mean").locator(".mg1-picture > p")).to_have_text(
        ["Left", "Middle", "Right"]
    )
    labelled = """tile => [...tile.querySelectorAll("text")].some(text => {
        const [a, b] = [text, text.ownerSVGElement].map(part => part.getBoundingClientRect());
        return text.textContent == "0.8" && a.left >= b.left && a.right <= b.right
            && a.top < b.top + b.height / 2;
    })"""
    assert [tile.evaluate(labelled) for tile in page.locator(".mg1-picture > section").all()] == [
        True
    ] * 3


def test_site_and_print_speak_to_their_own_readers(visit):
    web, paper = (visit(name).locator("main").inner_text() for name in ("07_pk_mean", "print"))
    assert "Shift+Enter" not in web + paper
    for words in "Drag the slider.", "Have another.", "problem = 1":
        assert words in web and words not in paper
    for words in "This exercise needs Python", "Or practise.":
        assert words in web and words in paper


def test_the_notebooks_can_be_downloaded(visit, site):
    link = visit("07_pk_mean").locator(".needs-python a").first.get_attribute("href")
    assert (site / link).read_bytes() == (site.parent / "07_pk_mean.ipynb").read_bytes()
    link = visit("index").get_by_role("link", name="download them all").get_attribute("href")
    with zipfile.ZipFile(site / link) as bundle:
        sizes = [len(json.loads(bundle.read(name))["cells"]) for name in bundle.namelist()]
    assert sizes == [len(cells) for cells in NOTEBOOKS.values()]


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_page_numbers_are_true_when_printed(visit, paper):
    stated, true = page_numbers(visit("print"), paper)
    assert len(stated) == len(NOTEBOOKS) + 1 + 2 * 13 and stated == true
    assert len({number for _, number in stated}) > 10
