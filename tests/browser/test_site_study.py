"""A lecturer's small edition as a site, opened from its folder: answers, practice and progress."""

import json
import re

import nbformat
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from serving import WCAG_AA

from mg1teach import check
from mg1teach.course.copies import copy
from mg1teach.course.site.export import export
from mg1teach.exercises import record
from mg1teach.exercises.catalogue import families_of

OWN = '''from mg1teach.exercises import Formula, Number, Steps, family

CHECKERS = {
    "4.101": Formula("1/rho", {"rho": (1, 3)}, [("rho", "That is upside down.")]),
    "4.102": Steps("C", {"A": ("C", "it rests on C")}, {"B": "it is false"}),
    "4.103": Number((2, 3)),
}


@family("doubling", lesson=4, marks=1, n=range(2, 5))
def _(n):
    """Double @n.
    --- fields
    twice that
    --- hint
    Add.
    --- solution
    $2 \\\\times @n = @twice$."""
    return Number(2 * n), {"twice": 2 * n}
'''
EXERCISES = {
    "4.1": "answer = ...  # True or False",
    "4.2": "answer = ...",
    "4.101": 'answer = "..."  # P, in <b>rho</b>',
    "4.102": 'answer = "..."  # the letters',
    "4.103": "answer = (..., ...)  # the first, the second",
    "4.104": "answer = ...",
}


@pytest.fixture(scope="module")
def edition(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edition")
    copy(folder)
    for path in folder.glob("*.ipynb"):
        if path.stem != "practice":
            path.unlink()
    text, code = nbformat.v4.new_markdown_cell, nbformat.v4.new_code_cell
    cells = [text("# 04 · Four\n\nA question."), code("from mg1teach import check, practice")]
    for name, blank in EXERCISES.items():
        lines = "\n\n- **A.** Then $x$.\n- **B.** Never.\n- **C.** First." * (name == "4.102")
        cells += [text(f"### Exercise {name}{lines}"), code(f'{blank}\ncheck("{name}", answer)')]
    cells += [text("## Practice"), code('practice("doubling")', metadata={"tags": ["practice"]})]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "04_extinction.ipynb")
    (folder / "own_exercises.py").write_text(OWN, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def site(edition, tmp_path_factory):
    site = tmp_path_factory.mktemp("www") / "site"
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTEST_VERSION")
        (site.parent / "report").write_text(export(site, edition), encoding="utf-8")
    return site


@pytest.fixture
def visit(page, site):
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    yield lambda name: page.goto((site / f"{name}.html").as_uri())
    assert errors == []


def form_of(page, exercise):
    return page.get_by_role("form", name=f"Your answer to exercise {exercise}", exact=True)


def answer(form, *texts):
    for field, text in zip(form.get_by_role("textbox").all(), texts, strict=True):
        field.fill(str(text))
    form.get_by_role("button", name="Check").press("Enter")
    return form.locator("output")


def test_export_reports_the_exercise_with_no_checker_and_records_nothing(site, edition):
    report = (site.parent / "report").read_text(encoding="utf-8")
    assert re.findall(r"exercise (\S+) has no checker", report) == ["4.104"]
    assert record.events(edition) == []


def test_a_fault_in_the_lecturers_file_stops_export_with_its_line(write_lesson, tmp_path):
    write_lesson(tmp_path / "01_one.ipynb", "# 01 · One")
    (tmp_path / "own_exercises.py").write_text("\nCHECKERS = {1: Nmber(2)}", encoding="utf-8")
    with pytest.raises(ValueError, match=r"own_exercises\.py, line 2: NameError"):
        export(tmp_path / "site", tmp_path)


def test_typed_numbers_get_the_verdicts_of_check(page, visit):
    visit("04_extinction")
    for typed, verdict in [
        ("", "not yet attempted"),
        ("1", repr(check("4.2", 1))),
        ("<img src=x> $&", "not understood"),
        *((right, ": right.") for right in ["0,556", " 5 / 9 ", "55.6%", "5÷9", "P=exp(ln(5/9))"]),
    ]:
        expect(answer(form_of(page, "4.2"), typed)).to_contain_text(verdict)
    assert page.locator("form img").count() == 0
    form_of(page, "4.1").get_by_label("True").check()
    expect(answer(form_of(page, "4.1"))).to_contain_text(repr(check("4.1", True)))


def test_a_lecturers_formula_proof_and_pair_work_by_keyboard(page, visit):
    visit("04_extinction")
    formula = form_of(page, "4.101")
    expect(formula.get_by_label("P, in <b>rho</b>")).to_be_visible()
    expect(answer(formula, "ρ")).to_contain_text("That is upside down.")
    expect(answer(formula, "rho^-1")).to_contain_text(": right.")
    expect(formula.locator(".preview math")).to_be_visible()

    proof = form_of(page, "4.102")
    proof.get_by_role("button", name="C", exact=True).focus()
    for key in "Space", "Shift+Tab", "Shift+Tab", "Space":
        page.keyboard.press(key)
    expect(proof.locator(".preview li")).to_contain_text(["First", "Then"])
    for key in "Tab", "Tab", "Tab", "Enter":
        page.keyboard.press(key)
    expect(proof.locator("output")).to_contain_text(": right.")

    expect(form_of(page, "4.103").get_by_label("the second")).to_be_visible()
    expect(answer(form_of(page, "4.103"), 2, 3)).to_contain_text(": right.")
    page.get_by_role("button", name="Give me a problem").click()
    expect(page.locator(".question")).to_be_visible()
    results = Axe().run(page, options=WCAG_AA)
    assert results.violations_count == 0, results.generate_report()


def test_no_answer_is_lost_and_forgetting_asks_first(page, visit):
    visit("04_extinction")
    answer(form_of(page, "4.2"), "5/9")
    form_of(page, "4.101").get_by_role("textbox").fill("1/(")
    page.get_by_role("button", name="Give me a problem").click()
    page.get_by_label("twice that").fill("3+")
    question = page.locator(".question").inner_text()
    visit("index")
    visit("04_extinction")
    page.once("dialog", lambda dialog: dialog.dismiss())
    page.get_by_role("button", name="Forget").click()
    page.reload()
    expect(form_of(page, "4.2").locator("output")).to_contain_text(": right.")
    expect(form_of(page, "4.101").get_by_role("textbox")).to_have_value("1/(")
    expect(page.get_by_label("twice that")).to_have_value("3+")
    expect(page.locator(".question")).to_have_text(question)
    page.once("dialog", lambda dialog: dialog.accept())
    with page.expect_navigation():
        page.get_by_role("button", name="Forget").click()
    expect(form_of(page, "4.2").get_by_role("textbox")).to_have_value("")


def test_what_an_e31a70c_site_remembered_is_shown_and_counted(page, visit):
    visit("index")
    for name, texts in ("4.2", [" 5 / 9 "]), ("4.1", [str(bool(check("4.1", True)))]):
        page.evaluate(
            "([k, v]) => localStorage.setItem(k, v)", [f"mg1teach solved {name}", json.dumps(texts)]
        )
    visit("04_extinction")
    expect(form_of(page, "4.2").get_by_role("textbox")).to_have_value(" 5 / 9 ")
    for name in "4.1", "4.2":
        expect(form_of(page, name).locator("output")).to_contain_text(": right.")
    visit("practice")
    expect(page.locator(".totals")).to_contain_text("2 solved")


def test_a_family_that_has_run_dry_still_counts_when_it_comes_round_again(page, visit):
    visit("04_extinction")
    page.get_by_role("button", name="Give me a problem").click()
    seen = []
    for _ in range(4):
        expect(page.locator(".mg1-study output")).to_be_empty()
        seen.append(int(re.search(r"\d", page.locator(".question").inner_text())[0]))
        if len(seen) < 4:
            page.get_by_role("button", name="Show the solution").click()
        expect(answer(page.locator(".mg1-study form"), 2 * seen[-1])).to_contain_text("Right")
        page.get_by_role("button", name="Another").click()
    assert sorted(seen[:3]) == [2, 3, 4]
    visit("practice")
    expect(page.get_by_role("img", name="doubling: solved")).to_be_visible()


def test_what_was_missed_returns_with_new_numbers_and_loads_on_demand(page, visit, edition):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    visit("04_extinction")
    assert not [url for url in fetched if "/problems/" in url]
    page.get_by_role("button", name="Give me a problem").click()
    missed = page.locator(".question").inner_text()
    expect(answer(page.locator(".mg1-study form"), 99)).to_contain_text("Wrong")
    visit("practice")
    expect(page.locator(".advice")).to_contain_text("Practise 04")
    box = page.locator(".mg1-study").nth(1)
    box.get_by_role("button", name="Give me a problem").press("Enter")
    expect(box.locator(".question")).to_contain_text("Double")
    assert box.locator(".question").inner_text() != missed
    seed = int(box.locator(".question").get_attribute("data-seed"))
    page.keyboard.type(f"{families_of(edition)['doubling'].draw(seed).checker.right}\n")
    expect(page.locator(".totals")).to_contain_text(re.compile("1 solved.*0 missed"))
    assert len({url for url in fetched if "/problems/" in url}) == 2 < len(families_of(edition))


def test_the_placement_test_names_where_to_begin(page, visit):
    visit("practice")
    box = page.locator(".mg1-study").first
    box.get_by_role("button", name="Begin").click()
    expect(box.locator(".question")).to_be_visible()
    while box.locator(".question").count():
        count = box.locator("p.aside").first.inner_text()
        box.get_by_role("button", name="I cannot").click()
        expect(box).not_to_contain_text(count)
    expect(box.locator(".advice")).to_contain_text("Begin with 04")
    box.get_by_role("link").click()
    expect(page.locator("h1")).to_have_text("04 · Four")


def test_the_record_moves_to_another_device_and_a_bad_file_changes_nothing(
    page, visit, browser, site, tmp_path
):
    visit("04_extinction")
    answer(form_of(page, "4.2"), "5/9")
    answer(form_of(page, "4.101"), "rho")
    visit("practice")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save to a file").click()
    download.value.save_as(saved := tmp_path / "record.jsonl")

    with browser.new_page() as other:
        other.goto((site / "04_extinction.html").as_uri())
        answer(form_of(other, "4.103"), 2, 3)
        other.goto((site / "practice.html").as_uri())
        said, totals = other.locator(".buttons output"), other.locator(".totals")
        for number, bad in enumerate([b"", b"\xff\x00", b"[1]", b'{"format": 2}', b"<b>x</b>"]):
            (path := tmp_path / f"bad{number}.jsonl").write_bytes(bad)
            other.locator("[type=file]").set_input_files(path)
            expect(said).to_contain_text(re.compile(f"{path.name}.*Nothing was changed"))
        expect(totals).to_contain_text(re.compile("1 solved.*0 missed"))
        for new in 2, 0:
            other.locator("[type=file]").set_input_files(saved)
            expect(said).to_contain_text(f"new here: {new}.")
            expect(totals).to_contain_text(re.compile("2 solved.*1 missed"))
        other.goto((site / "04_extinction.html").as_uri())
        expect(form_of(other, "4.101").get_by_role("textbox")).to_have_value("rho")


def test_exporting_again_keeps_the_questions_until_the_lecturers_file_changes(site, edition):
    def questions():
        return {path.name for path in (site / "problems").iterdir()}

    before = questions()
    assert "running 0 of" in export(site, edition) and questions() == before
    (edition / "own_exercises.py").write_text(OWN.replace("Add.", "Sum."), encoding="utf-8")
    export(site, edition)
    assert len(questions() - before) == len(before - questions()) == 1
