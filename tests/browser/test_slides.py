"""`mg1teach present --slides`: the keys, the fit, the links and edited code."""

import nbformat
import pytest
from driver import PATIENCE, course_server
from nbformat.v4 import new_code_cell, new_markdown_cell
from playwright.sync_api import expect
from slideshow import open_slides, screens, shut_down_kernel

expect.set_options(timeout=PATIENCE * 1000)
# By its edges, since the browser rounds the visible share of a scaled box to 0.99999994.
WHOLLY_SHOWN = """() => {
    const slide = document.querySelector("[data-slide=shown]").getBoundingClientRect();
    const room = document.querySelector(".mg1-counter").getBoundingClientRect();
    return slide.height > 0 && slide.top >= 0 && slide.bottom <= Math.min(room.top, innerHeight)
        && slide.left >= 0 && slide.right <= innerWidth;
}"""
# For each paragraph: whether its last character is below its top line, and below its formula.
LAST_LINES = """() => [...document.querySelectorAll("[data-slide] p:has(mjx-math)")].map(p => {
    const walker = document.createTreeWalker(p, NodeFilter.SHOW_TEXT), range = new Range();
    for (let text; text = walker.nextNode();) if (text.data === ".") range.selectNode(text);
    const stop = range.getBoundingClientRect(), formula = p.querySelector("mjx-container");
    return [stop.top > p.getBoundingClientRect().top + stop.height / 2,
        stop.left < formula.getBoundingClientRect().left];
})"""
DECK = [
    ("slide", new_markdown_cell("# A talk\n\nThe question")),
    ("notes", new_markdown_cell("An aside")),
    ("fragment", new_markdown_cell("<details><summary>Answer</summary>\n\nSeven\n\n</details>")),
    ("skip", new_code_cell("open('ran', 'w')")),
    ("slide", new_markdown_cell("## A picture")),
    ("-", new_code_cell("explore.cobweb()")),
    ("slide", new_markdown_cell("A line\n\n" * 40 + "$$" + "x +" * 60 + " y$$")),
]


def write_deck(path, *deck):
    """Each part is a slide type and a cell, or the text of a Markdown cell."""
    cells = [new_markdown_cell(cell) if isinstance(cell, str) else cell for _, cell in deck]
    for (kind, _), cell in zip(deck, cells, strict=True):
        cell.metadata.slideshow = {"slide_type": kind}
    kernel = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("course")


@pytest.fixture(scope="module")
def server(browser, folder):
    write_deck(folder / "40_talk.ipynb", *DECK)
    with course_server(folder, "present", "40", "--slides") as server:
        yield server


def test_keys_turn_the_page_and_a_focused_slider_keeps_its_arrows(page, server, folder):
    open_slides(page, server, "40_talk.ipynb")
    counter, answer = page.locator(".mg1-counter"), page.locator("details p")
    assert counter.inner_text() == "1 / 3" and not answer.is_visible()
    page.keyboard.press("ArrowRight")
    assert counter.inner_text() == "1 / 3" and answer.is_visible()
    assert not page.locator("p", has_text="An aside").is_visible()
    page.keyboard.press("Space")
    assert counter.inner_text() == "2 / 3" and not answer.is_visible()
    assert page.locator(".jp-Editor:visible").count() == 0

    slider, sentence = page.locator("[type=range]").first, page.locator(".mg1-sentence")
    said = sentence.inner_text()
    slider.press("ArrowRight")
    expect(sentence).not_to_have_text(said)
    assert counter.inner_text() == "2 / 3"
    for key, screen in [("PageDown", 3), ("Home", 1), ("End", 3), ("ArrowLeft", 2), ("PageUp", 1)]:
        page.keyboard.press(key)
        assert counter.inner_text() == f"{screen} / 3", key

    page.get_by_text("The question").last.dblclick()
    page.keyboard.type("ddx")  # In JupyterLab these delete cells.
    assert not page.evaluate("jupyterapp.shell.currentWidget.context.model.dirty")
    assert page.locator(".jp-Editor:visible").count() == 0 and not (folder / "ran").exists()

    faults = dict(screens(page))
    assert faults[1] == faults[2] == []
    wide, tall, wordy = faults[3]
    assert "too wide" in wide and "too tall" in tall and wordy == "80 words"
    for width, height in [(1280, 720), (1920, 1200)]:
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function(WHOLLY_SHOWN)
    page.keyboard.press("PageUp")
    page.wait_for_function(
        "document.querySelector('.mg1-picture').getBoundingClientRect().width > 1500"
    )
    shut_down_kernel(page)


def test_a_cell_joins_the_screen_when_the_property_inspector_says_so(page, server, folder):
    write_deck(folder / "41_typed.ipynb", ("slide", "# One"), ("skip", "Joins"), ("-", "Leaves"))
    page.goto(server.url("/doc/tree/41_typed.ipynb"))
    page.locator(".mg1-deck.mg1-ready").wait_for()
    joins, leaves = (page.locator(".jp-MarkdownOutput p", has_text=t) for t in ("Joins", "Leaves"))
    assert leaves.is_visible() and not joins.is_visible()
    page.evaluate("jupyterapp.commands.execute('property-inspector:show-panel')")
    page.get_by_text("Common Tools").click()
    for place, label in [(1, "-"), (2, "Notes")]:
        page.evaluate(f"jupyterapp.shell.currentWidget.content.activeCellIndex = {place}")
        menu = page.locator("select[id*=slide_type]")
        expect(menu.locator("option:checked")).not_to_have_text(label)
        menu.select_option(label=label)
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    open_slides(page, server, "41_typed.ipynb")
    expect(joins).to_be_visible()
    assert not leaves.is_visible()
    shut_down_kernel(page)


def test_edited_code_is_shown_and_runs_at_a_press(page, server, folder):
    write_deck(
        folder / "42_edited.ipynb",
        ("slide", "# Mine"),
        ("skip", new_code_cell("from mg1teach import explore\nload = 1.25")),
        ("slide", new_code_cell("explore.cobweb(rho=load)")),
        ("slide", new_code_cell("open('later', 'w').close(); 1 / 0")),
    )
    open_slides(page, server, "42_edited.ipynb")
    run = page.get_by_role("button", name="Run the code")
    expect(run).to_be_hidden()
    page.keyboard.press("PageDown")
    expect(page.locator(".jp-Editor:visible")).to_have_text("explore.cobweb(rho=load)")
    run.click()
    expect(page.locator(".mg1-sentence")).to_contain_text("0.800")  # The extinction chance, 1/ρ.
    expect(run).to_be_hidden()
    assert page.locator(".jp-Editor:visible").count() == 0 and not (folder / "later").exists()
    page.keyboard.press("PageDown")
    run.click()
    expect(page.get_by_role("alert").get_by_text("ZeroDivisionError")).to_be_visible()
    expect(run).to_be_visible()
    shut_down_kernel(page)


def test_links_lead_to_their_slides_and_back_and_stops_stay_with_formulas(page, server, folder):
    links = "[Top](44_to.ipynb) [Cell](44_to.ipynb#cell-id=box) [Own](#The-end)"
    links += " [Heading](44_to.ipynb#A–Z) [Page](page.ipynb)"
    # A line of every length, so that in one of them the formula just fits and its stop does not.
    lines = "\n\n".join(f"{'m ' * 28}{'i' * n} $x+y$." for n in range(70))
    write_deck(
        folder / "43_from.ipynb",
        *[("slide", text) for text in ("# From", links, lines, "## The end")],
    )
    box = new_markdown_cell("A box", id="box")
    write_deck(folder / "44_to.ipynb", ("slide", "# To"), ("slide", "## A–Z"), ("slide", box))
    write_deck(folder / "page.ipynb", ("skip", "# No slides"))
    open_slides(page, server, "43_from.ipynb")
    counter = page.locator(".mg1-counter:visible")
    page.keyboard.press("PageDown")
    for name, screen in [
        ("Top", "1 / 3"),
        ("Cell", "3 / 3"),
        ("Heading", "2 / 3"),
        ("Own", "4 / 4"),
    ]:
        for back in (
            lambda: page.evaluate("history.back()"),
            lambda: page.keyboard.press("PageUp"),
        ):
            page.get_by_role("link", name=name).click()
            expect(counter).to_have_text(screen)
            back()
            expect(counter).to_have_text("2 / 4")
    page.get_by_role("link", name="Page").click()
    expect(page.get_by_role("heading", name="No slides")).to_be_visible()
    page.evaluate("history.back()")
    expect(counter).to_have_text("2 / 4")

    page.keyboard.press("PageDown")
    expect(page.locator("[data-slide=shown] mjx-container:visible")).to_have_count(70)
    wrapped, alone = zip(*page.evaluate(LAST_LINES), strict=True)
    assert set(wrapped) == {True, False} and not any(alone)
    shut_down_kernel(page)
