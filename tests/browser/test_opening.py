"""A lesson opens alive, runs nothing but the course's own cells, and is saved as pictures."""

import json
import shutil
from pathlib import Path

import nbformat
import pytest
from driver import PATIENCE, course_server, open_in_jupyterlab, plain_server
from jupyterlab.commands import get_app_dir
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from playwright.sync_api import expect
from slideshow import shut_down_kernel

from mg1teach import check
from mg1teach.course import alive
from mg1teach.course.alive import WIDGET_VIEW
from mg1teach.course.lessons import ORIGINALS

expect.set_options(timeout=PATIENCE * 1000)
LESSON = "04_extinction.ipynb"
RELEASED = Path(__file__).parents[1] / "released" / "0113cd4" / "notebooks"
SECOND = RELEASED.parents[1] / "e31a70c" / "notebooks"
DIE = "import os; os._exit(1)"
PANEL = "jupyterapp.shell.currentWidget"


def pictures(path):
    outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
    return [output.data for output in outputs if "image/png" in output.get("data", {})]


def evaluate(page, expression):
    """Ask the kernel for a value, off the record."""
    ask = f"""async (value) => (await {PANEL}.sessionContext.session.kernel.requestExecute(
        {{code: "", silent: true, user_expressions: {{value}}}}).done).content.user_expressions"""
    reply = page.evaluate(ask, expression)["value"]
    return reply.get("ename") or reply["data"]["text/plain"]


def run_cell(page, source):
    page.evaluate(
        f"""(source) => {{
            const cells = {PANEL}.content.widgets;
            {PANEL}.content.activeCellIndex = cells.findIndex(
                (cell) => cell.model.sharedModel.source === source);
            return jupyterapp.commands.execute("notebook:run-cell");
        }}""",
        source,
    )


def move_a_slider(page, which=0):
    explorer = page.locator(".mg1-viewer:visible", has=page.locator("input[type=range]")).nth(which)
    explorer.scroll_into_view_if_needed()
    sentence, slider = explorer.locator(".mg1-sentence"), explorer.locator("[type=range]").first
    said = sentence.inner_text()
    slider.press("Home" if slider.evaluate("e => e.value === e.max") else "End")
    expect(sentence).not_to_have_text(said)
    expect(explorer).to_have_attribute("aria-busy", "false")  # So that was a frame, not an excuse.


@pytest.mark.exhaustive
def test_open_move_save_restart_and_reopen(page, tmp_path):
    saved, count = tmp_path / LESSON, len(pictures(ORIGINALS / LESSON))
    with course_server(tmp_path, "open", "4") as server:
        open_in_jupyterlab(page, server, LESSON)
        expect(page.locator(".mg1-explorer")).to_have_count(count)
        assert page.locator(".jp-WindowedPanel-outer").evaluate("e => e.scrollTop") == 0
        move_a_slider(page)
        assert not page.evaluate(f"{PANEL}.context.model.dirty")
        assert saved.read_bytes() == (ORIGINALS / LESSON).read_bytes()
        page.evaluate(f"{PANEL}.context.save()")
    assert saved.read_bytes() != (ORIGINALS / LESSON).read_bytes()
    assert len(pictures(saved)) == count and WIDGET_VIEW not in saved.read_text("utf-8")
    nbformat.validate(nbformat.read(saved, 4))

    with course_server(tmp_path, "open", "4") as server:
        open_in_jupyterlab(page, server, LESSON)
        expect(page.locator(".mg1-explorer")).to_have_count(count)
        move_a_slider(page)

    with plain_server(tmp_path) as server:
        page.goto(server.url(f"/lab/tree/{LESSON}"))
        expect(page.locator(".jp-RenderedImage img")).to_have_count(count)
        assert page.get_by_text("Error displaying widget").count() == 0


def test_the_first_screen_of_the_course_has_a_moving_picture_and_a_slider(page, tmp_path):
    page.set_viewport_size({"width": 1366, "height": 768})
    with course_server(tmp_path) as server:
        open_in_jupyterlab(page, server, "00_start_here.ipynb")
        viewer = page.locator(".mg1-viewer").first
        for part in viewer.get_by_role("slider").first, viewer.get_by_role("img"):
            expect(part).to_be_in_viewport(ratio=1)
        expect(viewer.get_by_role("slider").first).not_to_have_value("0")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("an old copy")


@pytest.fixture(scope="module")
def server(browser, folder):
    shutil.copytree(RELEASED, folder, dirs_exist_ok=True)
    with course_server(folder, "open", "4") as server:
        yield server


def released_lesson():
    notebook = nbformat.read(RELEASED / LESSON, 4)
    return notebook, [cell for cell in notebook.cells if cell.cell_type == "code"]


@pytest.mark.exhaustive
def test_a_reload_revives_the_explorers_and_leaves_the_variables(page, server, folder):
    notebook, _ = released_lesson()
    notebook.cells.append(new_code_cell(mine := "P_n = explore = 'mine'"))
    nbformat.write(notebook, folder / "reload.ipynb")
    page.goto(server.url("/lab/tree/reload.ipynb"))
    expect(page.get_by_text("The course has a newer version")).to_be_visible()
    page.locator(".mg1-ready").wait_for()
    assert evaluate(page, "round(P_n, 3)") == "0.667" and evaluate(page, "answer") == "NameError"
    run_cell(page, mine)
    assert page.evaluate(f"{PANEL}.context.model.dirty")
    page.evaluate(f"{PANEL}.context.save()")

    open_in_jupyterlab(page, server, "reload.ipynb")
    move_a_slider(page)
    assert evaluate(page, "P_n, explore") == "('mine', 'mine')"


def test_an_edited_cell_is_not_run_and_stops_no_explorer(page, server, folder):
    notebook, code = released_lesson()
    code[0].source += "\nopen('ran', 'w')"
    code[2].source += "; open('ran', 'w')"
    # As another server saves it: a picture, and a view whose kernel has gone.
    dead = {"model_id": "gone", "version_major": 2, "version_minor": 0}
    data = {"image/png": pictures(ORIGINALS / LESSON)[0]["image/png"], WIDGET_VIEW: dead}
    code[2].outputs = [new_output("display_data", data)]
    notebook.cells.append(new_code_cell("practice(4)", metadata={"tags": ["practice"]}))
    (folder / "own_exercises.py").write_text("open('ran', 'w')", encoding="utf-8")
    nbformat.write(notebook, folder / "edited.ipynb")
    open_in_jupyterlab(page, server, "edited.ipynb")
    expect(page.locator(".mg1-explorer")).to_have_count(2)
    expect(page.locator(".jp-RenderedImage img")).to_have_count(1)
    held = page.evaluate(f"JSON.stringify({PANEL}.context.model.toJSON())")
    assert '"gone"' not in held and "NameError" not in held
    assert WIDGET_VIEW in printed(page, "practice(4)")
    page.evaluate(f"{PANEL}.context.save()")
    (practice,) = nbformat.read(folder / "edited.ipynb", 4).cells[-1].outputs
    assert list(practice.data) == ["text/plain"]
    assert not (folder / "ran").exists() and evaluate(page, "phi") == "NameError"
    (folder / "own_exercises.py").unlink()

    page.evaluate("jupyterapp.commands.execute('docmanager:open', {path: '04_extinction.ipynb'})")
    expect(page.locator(".mg1-ready")).to_have_count(2)
    assert page.evaluate(f"{PANEL}.node.querySelectorAll('.mg1-explorer').length") == 3


def test_links_find_a_cell_and_a_heading_with_a_dash_in_it(page, server, folder, write_lesson):
    texts = ["[Down](#cell-id=last)", *["A line\n\n" * 10] * 20]
    link = new_markdown_cell("[Go](to.ipynb#The-Pollaczek–Khinchine-formula)", id="last")
    write_lesson(folder / "from.ipynb", "# From")
    notebook = nbformat.read(folder / "from.ipynb", 4)
    notebook.cells += [*map(new_markdown_cell, texts), link]
    nbformat.write(notebook, folder / "from.ipynb")
    write_lesson(folder / "to.ipynb", "A line\n\n" * 80 + "## The Pollaczek–Khinchine formula")
    open_in_jupyterlab(page, server, "from.ipynb")
    page.get_by_role("link", name="Down", exact=True).click()
    expect(page.get_by_role("link", name="Go", exact=True)).to_be_in_viewport()
    page.get_by_role("link", name="Go", exact=True).click()
    expect(page.get_by_role("heading", name="The Pollaczek")).to_be_in_viewport()


# Runs a cell the moment that the notebook has a kernel, as the quickest of students might.
AT_ONCE = f"""async (source) => {{
    const kernel = () => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel;
    while (!kernel()) await new Promise((resume) => setTimeout(resume, 1));
    const cells = {PANEL}.content.widgets;
    {PANEL}.content.activeCellIndex = cells.findIndex((c) => c.model.sharedModel.source === source);
    const awake = {PANEL}.hasClass("mg1-ready");
    await jupyterapp.commands.execute("notebook:run-cell");
    return awake;
}}"""


def printed(page, source):
    return page.evaluate(
        f"""(source) => JSON.stringify({PANEL}.content.widgets.find(
            (cell) => cell.model.sharedModel.source === source).model.outputs.toJSON())""",
        source,
    )


def test_a_student_answers_at_once_reloads_and_restarts_the_kernel(page, server, folder):
    notebook = nbformat.read(SECOND / "13_your_own_queue.ipynb", 4)
    wanted = ("import numpy", "first = ", "explore.log_assumptions(calm)")
    notebook.cells = [c for c in notebook.cells if c.source.startswith((*wanted, "upload = "))]
    answer = 'first = "mine"\nprint(check("4.2", 0.123).status)'
    edited = "explore.cobweb(rho=1.25)"
    notebook.cells += [
        new_code_cell(answer, metadata={"tags": ["exercise"]}),
        new_code_cell(edited),
    ]
    notebook.cells.insert(1, new_code_cell("explore.cobweb(steps=20)"))  # The course's own.
    nbformat.write(notebook, folder / "hasty.ipynb")
    verdict = check("4.2", 0.123).status
    page.set_viewport_size({"width": 1280, "height": 3200})
    button, explorers = page.get_by_role("button", name="Upload a log"), page.locator(".mg1-viewer")

    page.goto(server.url("/lab/tree/hasty.ipynb") + "&reset", wait_until="commit")
    assert page.evaluate(AT_ONCE, answer) is False
    assert verdict in printed(page, answer) and "NameError" not in printed(page, answer)
    page.locator(".mg1-ready").wait_for()
    assert evaluate(page, "first, len(calm) > 1000") == "('mine', True)"
    run_cell(page, edited)
    expect(explorers).to_have_count(3)
    log = {"name": "desk.csv", "mimeType": "text/csv", "buffer": b"arrival,service\n0,1\n4,2\n5,1"}
    with page.expect_file_chooser() as chooser:
        button.click()
    chooser.value.set_files(log)
    expect(page.locator(".mg1-upload")).to_contain_text("desk.csv: 3 customers")
    expect(explorers).to_have_count(live := 6)  # The report has three.
    page.evaluate(f"{PANEL}.context.save()")
    assert WIDGET_VIEW not in (folder / "hasty.ipynb").read_text("utf-8")

    open_in_jupyterlab(page, server, "hasty.ipynb")
    expect(button).to_be_visible()
    expect(page.locator(".mg1-upload")).to_contain_text("desk.csv: 3 customers")
    expect(explorers).to_have_count(live)
    assert evaluate(page, "first, len(upload.log)") == "('mine', 3)"
    move_a_slider(page, -1)

    page.get_by_role("button", name="Restart the kernel", exact=False).first.click()
    page.get_by_role("button", name="Confirm Kernel Restart").click()
    expect(page.locator(".mg1-ready")).to_have_count(0)
    run_cell(page, answer)
    assert verdict in printed(page, answer) and "NameError" not in printed(page, answer)
    page.locator(".mg1-ready").wait_for()
    expect(page.locator(".mg1-upload")).to_contain_text("Choose a CSV")
    expect(explorers).to_have_count(2)
    move_a_slider(page)
    expect(page.locator(".jp-RenderedImage img")).to_have_count(1)  # Its caption says to run it.
    run_cell(page, edited)
    expect(explorers).to_have_count(3)
    move_a_slider(page, -1)
    assert page.get_by_text("Error displaying widget").count() == 0

    page.evaluate(f"void {PANEL}.sessionContext.session.kernel.requestExecute({{code: {DIE!r}}})")
    page.get_by_role("dialog").get_by_role("button", name="Ok").click()
    expect(explorers).to_have_count(2)
    page.locator(".mg1-ready").wait_for()
    move_a_slider(page)
    assert evaluate(page, "answer") == "NameError" and evaluate(page, "len(calm) > 1") == "True"
    shut_down_kernel(page)


def test_widget_messages_stay_on_the_kernel_s_main_thread():
    """JupyterLab 4.4 to 4.6 would send them to another. A misspelt setting is silently ignored."""
    schemas = Path(get_app_dir(), "schemas", "@jupyterlab", "apputils-extension")
    if not (schemas / "kernels-settings.json").exists():
        pytest.skip("this JupyterLab has no subshells")
    schema = json.loads((schemas / "kernels-settings.json").read_bytes())
    paths = list(Path(alive.__file__).parent.glob("*/overrides.json"))
    assert len(paths) == 2
    for path in paths:
        ours = json.loads(path.read_bytes())["@jupyterlab/apputils-extension:kernels-settings"]
        assert ours == {"commsOverSubshells": "disabled"}
        assert "disabled" in [o["const"] for o in schema["properties"][next(iter(ours))]["oneOf"]]
