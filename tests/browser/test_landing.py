"""Where the course's own links land in JupyterLab, on a laptop's screen."""

import re

import nbformat
import pytest
from driver import course_server, open_in_jupyterlab
from playwright.sync_api import expect
from slideshow import shut_down_kernel

from mg1teach.basics.originals import ORIGINALS

pytestmark = pytest.mark.exhaustive
PATIENT = {"timeout": 60_000}
SHOWN = ".jp-NotebookPanel:visible"
AWAKE = "jupyterapp.shell.currentWidget.hasClass('mg1-ready')"
IN_VIEW = """(number) => {
    const { node } = jupyterapp.shell.currentWidget.content;
    const formula = node.querySelector(`[id="mjx-eqn:${number}"]`)?.closest("mjx-container");
    const [box, frame] = [formula?.getBoundingClientRect(), node.getBoundingClientRect()];
    return box?.height > 0 && box.top >= frame.top - 1 && box.bottom <= frame.bottom + 1;
}"""


def results(path):
    """Each result's number and cell, beginning with those that stand deepest in their cells."""
    found = [
        (-tag.start(), tag[1], f"#cell-id={cell.id}")
        for cell in nbformat.read(path, 4).cells
        for tag in re.finditer(r"\\tag\{(.*?)\}", cell.source)
    ]
    return [(number, fragment) for _, number, fragment in sorted(found)]


RESULTS = {
    path.name: found for path in sorted(ORIGINALS.glob("*.ipynb")) if (found := results(path))
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("course")


@pytest.fixture(scope="module")
def server(folder):
    with course_server(folder, "open") as server:
        yield server


def lands_on(page, number):
    """The equation comes into view, and is still there once the lesson's explorers are awake."""
    page.wait_for_function(IN_VIEW, arg=number, **PATIENT)
    page.wait_for_function(AWAKE)
    assert page.evaluate(IN_VIEW, number), number


def test_from_the_formula_sheet_and_within_a_lesson(page, server):
    open_in_jupyterlab(page, server, "formula_sheet.ipynb")
    page.get_by_role("link", name="(7.7)").first.click()
    lands_on(page, "7.7")
    page.locator(SHOWN).get_by_role("link", name="(7.2)").last.click()
    lands_on(page, "7.2")
    assert not page.evaluate(IN_VIEW, "7.7")


@pytest.mark.unabridged
@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_in_view_however_deep_in_its_cell(page, server, folder, write_lesson, name):
    (number, fragment), *others = RESULTS[name]
    write_lesson(folder / "links.ipynb", f"[Cited]({name}{fragment})")
    open_in_jupyterlab(page, server, "links.ipynb")
    page.get_by_role("link", name="Cited").click()
    lands_on(page, number)
    for number, fragment in others:  # This is what a link does, once the lesson is open.
        page.evaluate("(at) => void jupyterapp.shell.currentWidget.setFragment(at)", fragment)
        lands_on(page, number)
    shut_down_kernel(page)


def test_a_released_headings_name_still_finds_it(page, server, folder, write_lesson):
    anchor = "The-Pollaczek–Khinchine-formula"
    write_lesson(folder / "notes.ipynb", f"[My notes](07_pk_mean.ipynb#{anchor})")
    open_in_jupyterlab(page, server, "notes.ipynb")
    page.get_by_role("link", name="My notes").click()
    heading = page.get_by_role("heading", name=re.compile(rf"§7\.\d+ {anchor.replace('-', '.')}"))
    expect(heading).to_be_in_viewport(**PATIENT)
    page.wait_for_function(AWAKE)
    expect(heading).to_be_in_viewport()
