"""Every lesson on a 1280×720 projector, as a page to scroll and as slides.

The slides are that page with one more class, so a lesson is opened once for both. `--unabridged`
also opens each on a server that has no slides.
"""

import nbformat
import pytest
from driver import PATIENCE, course_server, offline_page
from playwright.sync_api import expect
from slideshow import screens, shut_down_kernel

from mg1teach.course.lessons import ORIGINALS, lessons_in

expect.set_options(timeout=PATIENCE * 1000)
LESSONS = lessons_in(ORIGINALS)
AS_SLIDES = """(on) => {
    jupyterapp.shell.currentWidget.toggleClass("mg1-deck", on);
    document.querySelector(".mg1-footer").style.display = on ? "" : "none";
    document.querySelector(".jp-Notebook .jp-WindowedPanel-outer").scrollTop = 0;
}"""
NEXT_LESSON = """async (path) => {
    const last = jupyterapp.shell.currentWidget;
    await last.sessionContext.shutdown();
    last.dispose();
    await jupyterapp.commands.execute("docmanager:open", { path });
}"""


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with course_server(tmp_path_factory.mktemp("course"), "present", "4") as server:
        yield server


@pytest.fixture(scope="module")
def projector(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("slides")
    with course_server(folder, "present", "4", "--slides") as server, offline_page(browser) as page:
        show(page, server, "formula_sheet.ipynb")
        yield page


def show(page, server, name):
    page.goto(server.url(f"/doc/tree/{name}"))
    page.locator(".mg1-ready:visible").wait_for()


@pytest.mark.exhaustive
@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_each_explorer_fits_and_each_slide_fits_and_is_short(projector, path):
    projector.evaluate(NEXT_LESSON, path.name)
    projector.locator(".mg1-deck.mg1-ready").wait_for()
    projector.evaluate(AS_SLIDES, False)
    read_by_scrolling(projector, path)
    projector.evaluate(AS_SLIDES, True)
    assert {number: faults for number, faults in screens(projector) if faults} == {}


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    "path",
    [LESSONS[0], *(pytest.param(path, marks=pytest.mark.unabridged) for path in LESSONS[1:])],
    ids=lambda path: path.stem,
)
def test_a_lesson_runs_by_itself_with_no_slides(page, server, path):
    show(page, server, path.name)
    read_by_scrolling(page, path)
    shut_down_kernel(page)


def read_by_scrolling(page, path):
    expect(page.locator("h1:visible")).to_be_in_viewport()
    assert page.locator(".jp-mod-presentationMode").count() == 1
    size = page.locator(".jp-RenderedMarkdown p").first.evaluate(
        "e => getComputedStyle(e).fontSize"
    )
    assert float(size.removesuffix("px")) >= 22
    assert page.locator(".mg1-setup").count() >= 1
    for clutter in (".mg1-setup .jp-Editor", ".jp-SideBar", ".jp-Toolbar", "details[open]"):
        assert page.locator(f"{clutter}:visible").count() == 0, clutter
    assert page.locator(".mg1-failed").count() == 0

    outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
    explorers = page.locator(".mg1-explorer")
    expect(explorers).to_have_count(sum("image/png" in o.get("data", {}) for o in outputs))
    room = page.locator(".jp-Notebook").bounding_box()
    for explorer in explorers.all():
        explorer.scroll_into_view_if_needed()
        expect(explorer.locator(".mg1-picture")).to_be_visible()
        sentence, handles = explorer.locator(".mg1-sentence"), explorer.locator("[type=range]")
        said = sentence.inner_text()
        if handles.count():
            start, at_top = handles.first.evaluate("e => [e.value, e.value === e.max]")
            handles.first.press("Home" if at_top else "End")
            expect(sentence).not_to_have_text(said)
        box = explorer.bounding_box()
        assert box["height"] <= room["height"], said
        assert 960 <= box["width"] <= 1280 - box["x"], said
        if handles.count():  # The slides are measured as they open.
            handles.first.fill(start)
            handles.first.blur()
    assert page.locator("mjx-container").count() and not page.locator("mjx-merror").count()


@pytest.mark.exhaustive
def test_the_user_s_kernel_settings_and_notebooks_are_left_alone(
    page, tmp_path, foreign_kernel, write_lesson
):
    folder, home = tmp_path / "course", foreign_kernel.parent
    write_lesson(folder / "40_mine.ipynb", "# Mine\n\n[Next](41_next.ipynb)", "print(6 * 7)")
    write_lesson(folder / "41_next.ipynb", "# Next", "print(7 * 8)")
    mine = (folder / "40_mine.ipynb").read_bytes()
    with course_server(folder, "present", "40", "--run-all", home=home) as server:
        assert server.url("/doc/tree/40_mine.ipynb") in server.log.read_text("utf-8", "replace")
        show(page, server, "40_mine.ipynb")
        expect(page.locator(".jp-OutputArea-output:visible")).to_have_text("42")
        page.evaluate("jupyterapp.commands.execute('statusbar:toggle')")  # Saves a setting.
        page.get_by_role("link", name="Next").click()
        expect(page.locator(".jp-OutputArea-output:visible")).to_have_text("56")
    assert (folder / "40_mine.ipynb").read_bytes() == mine
    assert list(home.glob("**/*.jupyterlab-*")) == []
