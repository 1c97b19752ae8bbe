"""Where the course's own links land in JupyterLab, on a laptop's screen."""

import re

import nbformat
import pytest
from driver import course_server, open_in_jupyterlab
from playwright.sync_api import expect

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


def prose(path):
    return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown"]


def results():
    """Each result's number and address, beginning with those that stand deepest in their cells."""
    found = [
        (-tag.start(), tag[1], f"{path.name}#cell-id={cell.id}")
        for path in ORIGINALS.glob("*.ipynb")
        for cell in prose(path)
        for tag in re.finditer(r"\\tag\{(.*?)\}", cell.source)
    ]
    return [(number, address) for _, number, address in sorted(found)]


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


def close_lesson(page):
    page.evaluate(
        """async () => {
            const panel = jupyterapp.shell.currentWidget;
            await panel.sessionContext.shutdown();
            panel.dispose();
        }"""
    )


def test_from_the_formula_sheet_and_within_a_lesson(page, server):
    open_in_jupyterlab(page, server, "formula_sheet.ipynb")
    page.get_by_role("link", name="(7.7)").first.click()
    lands_on(page, "7.7")
    page.locator(SHOWN).get_by_role("link", name="(7.2)").last.click()
    lands_on(page, "7.2")
    assert not page.evaluate(IN_VIEW, "7.7")


@pytest.mark.parametrize("count", [1, pytest.param(None, marks=pytest.mark.unabridged)])
def test_a_result_is_in_view_however_deep_in_its_cell(page, server, folder, write_lesson, count):
    cited = sorted(results()[:count], key=lambda result: result[1])
    write_lesson(folder / "links.ipynb", " ".join(f"[({n})]({to})" for n, to in cited))
    open_in_jupyterlab(page, server, "links.ipynb")
    for place, (number, address) in enumerate(cited, 1):
        page.evaluate("jupyterapp.commands.execute('docmanager:open', {path: 'links.ipynb'})")
        page.locator(SHOWN).get_by_role("link", name=f"({number})").click()
        lands_on(page, number)
        if not any(to.split("#")[0] in address for _, to in cited[place:]):
            close_lesson(page)


def test_a_released_headings_name_still_finds_it(page, server, folder, write_lesson):
    anchor = "The-Pollaczek–Khinchine-formula"
    write_lesson(folder / "notes.ipynb", f"[My notes](07_pk_mean.ipynb#{anchor})")
    open_in_jupyterlab(page, server, "notes.ipynb")
    page.get_by_role("link", name="My notes").click()
    heading = page.get_by_role("heading", name=re.compile(rf"§7\.\d+ {anchor.replace('-', '.')}"))
    expect(heading).to_be_in_viewport(**PATIENT)
    page.wait_for_function(AWAKE)
    expect(heading).to_be_in_viewport()
