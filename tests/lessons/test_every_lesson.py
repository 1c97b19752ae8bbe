"""What holds for all lessons: their form, their links, and their solutions against the checkers."""

import itertools
import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from working import cells, tags, work_through

from mg1teach import check
from mg1teach.marking import Claim, Formula, Number, Pick, Steps

FOLDER = Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
LESSONS = [path for path in NOTEBOOKS if path.name[0].isdigit()]
REFRESHERS = sorted(FOLDER.glob("refresher_*.ipynb"))


def each_of(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


every_lesson, every_notebook = each_of(LESSONS), each_of(NOTEBOOKS)
all_with_exercises = each_of(LESSONS + REFRESHERS)


def label(path):
    """What its exercises and results are numbered by: 4 for lesson 04, A for refresher A."""
    return int(path.name[:2]) if path in LESSONS else path.name.split("_")[1].upper()


def checkers(path):
    return import_module(f"mg1teach.exercises.{'lesson_' * (path in LESSONS)}{path.stem}").CHECKERS


def parts_of(name, path):
    return [part for part in checkers(path) if re.fullmatch(re.escape(name) + "[a-z]?", part)]


def prose(path):
    return "\n\n".join(cell.source for cell in cells(path) if cell.cell_type == "markdown")


def results(path):
    return re.findall(r"\\tag\{(.*?)\}", prose(path))


def wrong_answers(checker):
    """Pairs of a wrong answer and the message it must get, or None for any message."""
    if isinstance(checker, Claim):
        return [(not checker.truth, checker.nudge)]
    if isinstance(checker, Pick):
        return list(checker.others.items())
    if isinstance(checker, Steps):
        early = [(line, None) for line in checker.then]
        return early + [(f"{checker.right} {line}", None) for line in checker.false]
    if isinstance(checker, Formula):
        return checker.mistakes

    def spoil(value):
        return np.where(np.isinf(value), 1, np.multiply(value, 1.1) + 0.1 * np.equal(value, 0))

    if isinstance(checker, Number):
        return [(spoil(checker.value), None), *checker.mistakes]
    return [(lambda *case: spoil(checker.reference(*case)), None), *checker.mistakes]


@all_with_exercises
def test_untouched_answers_are_unattempted_and_worked_solutions_are_right(path, monkeypatch):
    monkeypatch.chdir(FOLDER)
    asked, solved = work_through(path)
    assert asked == solved == set(checkers(path))


@all_with_exercises
def test_checkers_reject_wrong_answers_and_name_likely_mistakes(path):
    for exercise, checker in checkers(path).items():
        for answer, cause in wrong_answers(checker):
            feedback = check(exercise, answer)
            assert feedback.status == "wrong", (exercise, cause)
            assert cause in (None, feedback.message)
        typed = isinstance(checker, Formula | Steps)
        assert not typed or wrong_answers(checker), f"{exercise} names no slip"
        for junk in ({"a": 1}, [[1], [2, 3]], object(), 1j, lambda *case: 1 / 0):
            assert check(exercise, junk).status == ("not understood" if typed else "wrong")
        reads_text = typed or (isinstance(checker, Number) and np.size(checker.value) == 1)
        assert check(exercise, "twelve?").status == ("not understood" if reads_text else "wrong")


@all_with_exercises
def test_every_exercise_has_a_hint_and_a_solution(path):
    outline = ""
    for cell in cells(path):
        outline += "".join(f" {id}:" for id in re.findall(r"### Exercise (\S+)", cell.source))
        outline += "".join(tag[0] for tag in tags(cell) if tag in ("exercise", "hint", "solution"))
    assert len(exercises := outline.split()) >= 4
    names = [f"{label(path)}.{count}" for count in range(1, len(exercises) + 1)]
    whole = [f"{name}:{'e' * len(parts_of(name, path))}hs" for name in names]
    assert sorted(exercises) == sorted(whole)


@all_with_exercises
def test_the_closing_exercises_stand_in_order(path):
    closing = re.search(r"^## Exercises$(.*?)(^## |\Z)", prose(path), re.M | re.S)[1]
    numbers = [int(number) for number in re.findall(r"^### Exercise \w+\.(\d+)", closing, re.M)]
    assert numbers == sorted(numbers) != []


@all_with_exercises
def test_a_proof_shows_the_lines_that_its_checker_knows(path):
    for before, cell in itertools.pairwise(cells(path)):
        for exercise in re.findall(r'check\("(.*?)"', cell.source * ("exercise" in tags(cell))):
            if isinstance(checker := checkers(path)[exercise], Steps):
                assert re.findall(r"^- \*\*([A-Z])\.\*\* ", before.source, re.M) == checker.letters
                true = " ".join(line for line in checker.letters if line not in checker.false)
                assert not check(exercise, true), "the lines are already in order"


@each_of([path for path in LESSONS if 2 <= label(path) <= 11 or label(path) >= 14])
def test_an_examination_question_has_checked_parts_whose_marks_add_up(path):
    questions = re.findall(
        r"^### Exercise (\S+) [^\n]*\(exam, (\d+) marks\)$(.*?)<details>", prose(path), re.M | re.S
    )
    assert questions
    for name, total, text in questions:
        letters = re.findall(r"^\*\*\(([a-z])\)\*\* ", text, re.M)
        marks = [int(mark) for mark in re.findall(r"\*\*\[(\d+) marks?\]\*\*", text)]
        assert [name + letter for letter in letters] == parts_of(name, path)
        assert len(marks) == len(letters) >= 3 and sum(marks) == int(total)


@each_of([path for path in LESSONS if label(path) not in (0, 13)])
def test_a_lesson_ends_with_its_own_practice(path):
    sources = [cell.source for cell in cells(path) if "practice" in tags(cell)]
    assert sources == [f"practice({label(path)})"]
    assert re.search(r"^## Exercises$.*^## Practice$", prose(path), re.M | re.S)


@every_notebook
def test_answers_are_folded(path):
    for cell in cells(path):
        folded = re.fullmatch(
            r"<details>\n<summary>.*</summary>\n\n.*</details>", cell.source, re.S
        )
        assert bool(folded) == bool({"reveal", "hint", "solution"} & set(tags(cell))), cell.source


@every_notebook
def test_saved_executed_and_tidy(path):
    text = path.read_text(encoding="utf-8")
    assert "vnd.jupyter.widget" not in text
    assert not re.search(r"site-packages|/tmp/|/home/|/work/|NBVAL_|nbval-", text)
    code = [cell for cell in cells(path) if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for output in (output for cell in code for output in cell.outputs):
        assert output.output_type != "error" and output.get("name") != "stderr"
        if "image/png" in output.get("data", {}):
            assert output.metadata["image/png"]["alt"]


@every_lesson
def test_links_lead_to_lessons_and_to_both_neighbours(path):
    def links(cell):
        return set(re.findall(r"\]\((\w+\.ipynb)", cell.source))

    names = [lesson.name for lesson in LESSONS]
    assert set().union(*map(links, cells(path))) <= {notebook.name for notebook in NOTEBOOKS}
    place = names.index(path.name)
    assert links(cells(path)[-1]) >= set(names[max(place - 1, 0) : place + 2]) - {path.name}


@every_lesson
def test_a_lesson_says_what_it_gives_needs_and_takes(path):
    (objectives,) = (cell.source for cell in cells(path) if "objectives" in tags(cell))
    assert 2 <= len(re.findall(r"^- ", objectives, re.M)) <= 4
    promised = re.search(r"\*\*Time:\*\* (\w+) sittings? of \d+ to \d+ minutes", objectives)
    sittings = re.findall(r"^## Sitting \d", prose(path), re.M)
    assert max(len(sittings), 1) == ["one", "two", "three", "four"].index(promised[1]) + 1
    for heading in "Summary", "Exercises", "Further reading":
        assert len(re.findall(rf"^## {heading}$", prose(path), re.M)) == 1, heading


@all_with_exercises
def test_every_exercise_is_marked_with_its_difficulty(path):
    for heading in re.findall(r"^### Exercise .*", prose(path), re.M):
        assert re.search(r"\((quick|medium|hard|exam, \d+ marks)\)$", heading), heading


@all_with_exercises
def test_results_are_numbered_in_order(path):
    numbers = results(path)
    assert numbers == [f"{label(path)}.{count}" for count in range(1, len(numbers) + 1)]


@every_notebook
def test_a_cited_result_is_in_the_notebook_that_is_linked(path):
    for number, name in re.findall(r"\[\((\w+\.\d+)\)\]\((\w+\.ipynb)", prose(path)):
        assert number in results(FOLDER / name), (number, name)


@every_notebook
def test_no_letter_follows_a_formula(path):
    """VS Code would show the dollars of $n$th."""
    text = re.sub(r"```.*?```|`.*?`|\\\$|\$\$.*?\$\$", " ", prose(path), flags=re.S)
    assert [formula for formula, after in re.findall(r"(\$[^$]+\$)(\w?)", text) if after] == []


@every_lesson
def test_every_cell_has_a_slide_type(path):
    assert [cell.source for cell in cells(path) if "slideshow" not in cell.metadata] == []
