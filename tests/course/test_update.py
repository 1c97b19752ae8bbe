"""`mg1teach update`, on copies made by the first release and on copies made today."""

import itertools
import json
import os
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from mg1teach.__main__ import main
from mg1teach.course import lessons, server, versions
from mg1teach.course.copies import RECORD, Copy, copy
from mg1teach.course.update import notice, update

RELEASES = Path(__file__).parents[1] / "released"
RELEASED = RELEASES / "0113cd4" / "notebooks"
LESSON = "04_extinction.ipynb"
PROGRESS = ".mg1teach-progress.jsonl"
TODAY = lessons.ORIGINALS


def contents(folder):
    files = [path for path in folder.glob("**/*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def cells(path):
    return json.loads(path.read_bytes())["cells"]


def texts(path):
    return [versions.source(cell) for cell in cells(path)]


def edit(path, change):
    notebook = json.loads(path.read_bytes())
    change(notebook["cells"])
    path.write_text(json.dumps(notebook), encoding="utf-8")


def place(cells, text):
    return next(i for i, cell in enumerate(cells) if text in versions.source(cell))


def answer(cells):
    for cell in cells:
        if "exercise" in versions.tags(cell):
            cell["source"] = "# mine, é\n" + versions.source(cell)


def drop_solutions(cells):
    cells[:] = [cell for cell in cells if "solution" not in versions.tags(cell)]


def solutions_in(folder):
    tags = [versions.tags(cell) for path in folder.glob("*.ipynb") for cell in cells(path)]
    return sum("solution" in some for some in tags)


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda file: None)


@pytest.fixture
def course(tmp_path, monkeypatch):
    """A small course to revise: two released lessons, a notebook with no number, and some data."""
    folder = tmp_path / "originals"
    (folder / "data").mkdir(parents=True)
    (folder / "data" / "log.csv").write_text("1,2\n", encoding="utf-8")
    for name in (LESSON, "05_positive_recurrence.ipynb"):
        shutil.copy(RELEASED / name, folder)
    blank = new_code_cell('answer = ...\ncheck("A.1", answer)', metadata={"tags": ["exercise"]})
    solution = new_markdown_cell("It is 3.", metadata={"tags": ["solution"]})
    notebook = nbformat.v4.new_notebook(cells=[new_markdown_cell("# A"), blank, solution])
    nbformat.write(notebook, folder / "refresher_a.ipynb")
    monkeypatch.setattr(lessons, "ORIGINALS", folder)
    return folder


def revise(course, mark="Revised."):
    """Make a release: in each notebook the first cell is reworded and a last one is added."""

    def change(cells):
        cells[0]["source"] = f"{versions.source(cells[0])} {mark}"
        cells.append(new_markdown_cell(mark))

    for path in course.glob("*.ipynb"):
        edit(path, change)


@pytest.fixture
def mine(course, tmp_path):
    copy(tmp_path / "mine")
    return tmp_path / "mine"


def test_the_package_knows_every_released_notebook():
    paths = sorted(RELEASES.glob("*/notebooks/*.ipynb"))
    assert paths
    for path in paths:
        release = versions.releases()[path.parts[-3]]
        assert versions.version_of(cells(path)) in versions.released(path.name)
        assert set(versions.lesson_code(cells(path))) <= set(release["code"])


def as_released(release, folder):
    """A copy as a release made it. The first kept no record."""
    shutil.copytree(RELEASES / release / "notebooks", folder)
    if release != "0113cd4":
        files = versions.releases()[release]["files"]
        record = {"solutions": True, "installer": None, "files": files}
        (folder / RECORD).write_text(json.dumps(record), encoding="utf-8")
    return folder


def drop_ids(cells):
    """As Colab saves them."""
    for number, cell in enumerate(cells):
        cell.pop("id", None)
        cell["metadata"]["id"] = f"colab{number}"


@pytest.mark.parametrize("release", versions.releases())
def test_every_answer_in_a_released_copy_reaches_today_s_lessons(tmp_path, release):
    folder = as_released(release, tmp_path / "old")
    for number, path in enumerate(sorted(folder.glob("*.ipynb"))):
        edit(path, answer)
        if number % 2:
            edit(path, drop_ids)
    (folder / PROGRESS).write_bytes(b"attempts")
    before = {path.name: path.read_bytes() for path in folder.glob("*.ipynb")}
    report = update(folder)
    assert "Only in the backup" not in report and (folder / PROGRESS).read_bytes() == b"attempts"
    assert lessons.originals().keys() <= contents(folder).keys()
    for name, content in before.items():
        old = [versions.source(cell) for cell in json.loads(content)["cells"]]
        answers = {re.search(r'check\("(.+?)"', t)[1]: t for t in old if t.startswith("# mine")}
        expected = [
            next((a for id, a in answers.items() if f'check("{id}"' in text), text)
            if "exercise" in versions.tags(cell)
            else text
            for cell, text in zip(cells(TODAY / name), texts(TODAY / name), strict=True)
        ]
        assert texts(folder / name) == expected and set(answers.values()) <= set(expected)
        assert not answers or content in [path.read_bytes() for path in folder.glob(f"**/{name}")]
        if f"Renewed {name}" in report:
            nbformat.validate(json.loads((folder / name).read_bytes()))
    after = contents(folder)
    assert "up to date" in update(folder) and contents(folder) == after


def test_answers_outlast_one_release_after_another(course, mine):
    for name in (LESSON, "refresher_a.ipynb"):
        edit(mine / name, answer)
    answers = [text for text in texts(mine / LESSON) if text.startswith("# mine")]
    for release in ("Second.", "Third."):
        revise(course, release)
        before = (mine / LESSON).read_bytes()
        report = update(mine)
        assert "answers to 4.1, 4.2, 4.3, 4.4, 4.5." in report and "answers to A.1." in report
        assert "Only in the backup" not in report
        assert len(texts(mine / LESSON)) == len(texts(course / LESSON))
        assert [t for t in texts(mine / LESSON) if t not in texts(course / LESSON)] == answers
        backup = Path(re.search(r"edited are in (.+), exactly", report)[1])
        assert contents(backup).keys() == {LESSON, "refresher_a.ipynb"}
        assert (backup / LESSON).read_bytes() == before
    assert len(list(mine.glob("backups/*"))) == 2


def test_running_a_lesson_is_no_edit(course, mine):
    def run(cells):
        for cell in cells:
            if cell["cell_type"] == "code":
                cell.update(execution_count=7, outputs=[new_output("stream", text="7")])
                cell["metadata"] |= {"trusted": True, "scrolled": True}
        cells.append(new_code_cell(""))

    edit(mine / LESSON, run)
    ran = contents(mine)
    assert "up to date" in update(mine) and contents(mine) == ran
    revise(course)
    assert "backup" not in update(mine) and not (mine / "backups").exists()
    assert cells(mine / LESSON) == cells(course / LESSON)


@pytest.mark.parametrize("ids", [True, False])
def test_added_cells_keep_their_place_and_what_cannot_be_carried_is_named(course, mine, ids):
    def work(cells):
        answer(cells)
        cells[0]["source"] = "# My own title"
        cells[place(cells, "def survives")]["source"] = "my_survival = 1"
        cells.insert(place(cells, 'check("4.2"'), new_code_cell("helper = 2"))
        cells.insert(place(cells, "explore.cobweb()") + 1, new_markdown_cell("A note"))
        cells.insert(place(cells, "explore.three_slopes()") + 1, new_markdown_cell("An orphan"))
        cells.insert(place(cells, 'check("4.3"'), new_code_cell('check("4.3", 99)'))
        del cells[place(cells, "What comes after a busy")]

    def cut(cells):
        del cells[place(cells, 'check("4.5"')], cells[place(cells, "explore.three_slopes()")]

    edit(mine / LESSON, work)
    if not ids:
        edit(mine / LESSON, drop_ids)
    revise(course)
    edit(course / LESSON, cut)
    report, now = update(mine), texts(mine / LESSON)
    assert now[now.index("A note") - 1] == "explore.cobweb()"
    assert "## Exercises" in now[now.index("An orphan") + 1]
    for added, id in (("helper = 2", "4.2"), ('check("4.3", 99)', "4.3")):
        assert now[now.index(added) + 1] == f'# mine, é\nanswer = ...\ncheck("{id}", answer)'
    assert "my_survival = 1" in now and not any("def survives" in text for text in now)
    assert now[0].endswith("Revised.") and "5 cells that you added or edited" in report
    lost = [line for line in report.splitlines() if "Only in the backup" in line]
    assert len(lost) == 3
    assert "My own title" in lost[0] and "answer to 4.5" in lost[1] and "removed" in lost[2]
    nbformat.validate(json.loads((mine / LESSON).read_bytes()))


def test_an_answer_is_found_without_its_tag_or_without_its_check(course, mine):
    def work(cells):
        cells[place(cells, 'check("4.1"')] = new_code_cell("check('4.1', False)")
        cells[place(cells, 'check("4.2"')]["source"] = "answer = 0.5"

    edit(mine / LESSON, work)
    revise(course)
    assert "answers to 4.1, 4.2." in update(mine)
    assert len(texts(mine / LESSON)) == len(texts(course / LESSON))


def test_a_change_to_the_slides_alone_is_an_update(course, mine):
    slide = {"slideshow": {"slide_type": "slide"}}
    edit(course / LESSON, lambda cells: cells[0]["metadata"].update(slide))
    (mine / RECORD).unlink()
    assert update(mine) == f"Renewed {LESSON}."
    lessons.require_slides(mine / LESSON)


@pytest.mark.parametrize("edited", [False, True])
def test_data_is_renewed_only_when_the_course_changes_it(course, mine, edited):
    if edited:
        (mine / "data" / "log.csv").write_bytes(b"mine")
    assert "up to date" in update(mine)
    (course / "data" / "log.csv").write_bytes(b"3,4\n")
    update(mine)
    assert (mine / "data" / "log.csv").read_bytes() == b"3,4\n"
    assert [p.read_bytes() for p in mine.glob("backups/*/data/*")] == [b"mine"] * edited


@pytest.mark.parametrize("content", [b'{"cells": [', b"\xff", b"[]", b'{"cells": []}'])
def test_a_damaged_or_foreign_file_is_left_alone(course, mine, content):
    (mine / LESSON).write_bytes(content)
    (mine / RECORD).write_bytes(content)
    assert f"Left {LESSON} alone" in update(mine)
    assert (mine / LESSON).read_bytes() == content


@pytest.mark.parametrize("recorded", [True, False])
@pytest.mark.parametrize("restore", ["update", "copy", "open --folder"])
def test_a_class_edition_stays_without_solutions(course, tmp_path, monkeypatch, recorded, restore):
    monkeypatch.setattr(server, "edit", lambda *_, **__: None)
    folder = tmp_path / "class"
    if recorded:
        copy(folder, solutions=False)
    else:  # As the first release made it.
        folder.mkdir()
        for path in course.glob("0*.ipynb"):
            edit(Path(shutil.copy(path, folder)), drop_solutions)
    (folder / "05_positive_recurrence.ipynb").unlink()
    revise(course)
    main([*restore.replace("open", "open 4").split(), str(folder)])
    assert len(list(folder.glob("*.ipynb"))) == 3 and not solutions_in(folder)
    assert "backup" not in update(folder)
    assert texts(folder / LESSON)[-1] == "Revised." and not solutions_in(folder)


def test_a_whole_copy_with_no_record_keeps_its_solutions(course, mine):
    (mine / RECORD).unlink()
    (mine / "refresher_a.ipynb").unlink()
    revise(course)
    update(mine)
    assert solutions_in(mine) == solutions_in(course) > 0


@pytest.mark.parametrize("recorded", [True, False])
def test_the_installing_cell_stays(course, tmp_path, recorded):
    copy(folder := tmp_path / "colab", install_from="https://example.org/course.zip")
    installer = texts(folder / LESSON)[0]
    for name in ["refresher_a.ipynb"] + [RECORD] * (not recorded):
        (folder / name).unlink()
    revise(course)
    assert "backup" not in update(folder)
    for path in course.glob("*.ipynb"):
        assert texts(folder / path.name) == [installer, *texts(path)]


def test_an_update_cut_short_at_any_write_loses_nothing(course, mine, tmp_path, monkeypatch):
    for path in mine.glob("*.ipynb"):
        edit(path, answer)
        edit(path, lambda cells: cells.append(new_markdown_cell("A note")))
    (mine / "data" / "log.csv").unlink()
    revise(course)
    before = {path.name: path.read_bytes() for path in mine.glob("*.ipynb")}
    update(whole := shutil.copytree(mine, tmp_path / "whole"))

    for allowed in itertools.count():
        folder = shutil.copytree(mine, tmp_path / str(allowed))
        writes = iter(range(allowed))
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", lambda _, left=writes: next(left, None) is None and 1 / 0)
            try:
                update(folder)
                break
            except ZeroDivisionError:
                pass
        assert set(before.values()) <= set(contents(folder).values())
        update(folder)
        assert set(before.values()) <= set(contents(folder).values())
        assert all(texts(folder / name) == texts(whole / name) for name in before)
        assert contents(folder).keys() >= {"data/log.csv"} and not list(folder.glob("**/*.part"))
    assert allowed == 8  # Three backups, three lessons, the record and the data.


def test_opening_mentions_newer_lessons_in_one_line(course, mine, monkeypatch, capsys):
    monkeypatch.setattr(server, "edit", lambda *_, **__: None)
    edit(mine / LESSON, answer)
    assert notice(Copy(mine)) is None
    revise(course)
    before = contents(mine)
    main(["open", "4", "--folder", str(mine)])
    (line,) = capsys.readouterr().out.splitlines()
    assert "3 files" in line and "mg1teach update" in line and contents(mine) == before
    main(["update", str(mine)])
    assert notice(Copy(mine)) is None


@pytest.mark.parametrize("recorded", [True, False])
def test_a_current_lesson_cut_down_to_its_exercises_is_left_alone(course, tmp_path, recorded):
    def cut(cells):
        cells[:] = [cell for cell in cells if "exercise" in versions.tags(cell)]

    shutil.copy(RELEASES / "e31a70c" / "notebooks" / LESSON, course)  # Much longer than the first.
    copy(mine := tmp_path / "mine")
    edit(mine / LESSON, cut)
    if not recorded:
        (mine / RECORD).unlink()
    before = (mine / LESSON).read_bytes()
    assert notice(Copy(mine)) is None and "up to date" in update(mine)
    assert (mine / LESSON).read_bytes() == before


def test_an_old_file_that_is_put_back_is_renewed_whatever_the_record_says(course, mine):
    edit(mine / LESSON, answer)
    old = (mine / LESSON).read_bytes()
    shutil.copy(RELEASES / "e31a70c" / "notebooks" / LESSON, course)
    update(mine)
    renewed = texts(mine / LESSON)
    (mine / LESSON).write_bytes(old)
    assert "Only in the backup" not in update(mine) and texts(mine / LESSON) == renewed


def test_an_edit_that_foresaw_part_of_a_release_does_not_hide_the_rest(course, mine):
    edit(
        mine / LESSON, lambda cells: cells[0].update(source=versions.source(cells[0]) + " Mended.")
    )
    revise(course, "Mended.")
    assert "Only in the backup" not in update(mine)
    assert texts(mine / LESSON) == texts(course / LESSON)


@pytest.mark.parametrize("ids", [True, False])
def test_the_course_s_own_words_and_any_metadata_are_work_too(course, mine, ids):
    def work(cells):
        cells.insert(place(cells, 'check("4.2"') + 1, new_code_cell("explore.cobweb()"))
        cells[place(cells, "explore.three_slopes()")]["source"] = "explore.cobweb()"
        cells[1]["source"] = versions.source(cells[1]) + "\nimport math"
        cells[2]["metadata"] |= {"slideshow": {"slide_type": "notes"}, "mine": 1}

    assert "setup" in versions.tags(cells(mine / LESSON)[1])
    edit(mine / LESSON, work)
    expected = texts(mine / LESSON)[1:]
    if not ids:
        edit(mine / LESSON, drop_ids)
    for name in (LESSON, "refresher_a.ipynb"):
        notebook = json.loads((mine / name).read_bytes())
        notebook["metadata"]["authors"] = [{"name": "Me"}]
        (mine / name).write_text(json.dumps(notebook), encoding="utf-8")
    revise(course)
    report = update(mine)
    assert texts(mine / LESSON)[1:-1] == expected
    assert "3 cells that you added or edited" in report and "Only in the backup" not in report
    metadata = cells(mine / LESSON)[2]["metadata"]
    assert metadata["mine"] == 1 and metadata["slideshow"] == {"slide_type": "notes"}
    for name in (LESSON, "refresher_a.ipynb"):
        assert nbformat.read(mine / name, 4).metadata.authors == [{"name": "Me"}]


def test_metadata_that_cannot_be_carried_is_backed_up(course, mine):
    edit(mine / LESSON, lambda cells: cells[1]["metadata"].update(mine=1))
    before = (mine / LESSON).read_bytes()
    edit(course / LESSON, lambda cells: cells.pop(1))
    assert "Only in the backup" in update(mine)
    assert [path.read_bytes() for path in mine.glob("backups/*/*")] == [before]


@pytest.mark.parametrize(
    ("code", "warned"),
    [
        ("print(gone(1))", ["gone, which the lesson no longer defines"]),
        ("%time 1\ndef f():\n    return np.pi", ["np, which the lesson now defines only further"]),
        ("gone += 1; np = [np for _ in 'a']", ["gone, which", "np, which"]),
        ("gone = 1\nprint(gone, stays, never_was)\nfor np in 'ab': print(np)", []),
        ("def f(gone): return gone", []),
        ("gone(", []),
    ],
)
def test_a_carried_cell_that_has_lost_a_definition_is_named(course, tmp_path, code, warned):
    old = ["import numpy as np", "def gone(x): ...", "stays = 1", "pass"]
    old = [new_code_cell(text) for text in old]
    nbformat.write(nbformat.v4.new_notebook(cells=old), course / "small.ipynb")
    copy(mine := tmp_path / "mine")
    edit(mine / "small.ipynb", lambda cells: cells.insert(3, new_code_cell(code)))
    nbformat.write(nbformat.v4.new_notebook(cells=[*old[2:], old[0]]), course / "small.ipynb")
    warnings = [line for line in update(mine).splitlines() if "Warning" in line]
    assert code in texts(mine / "small.ipynb") and len(warnings) == len(warned)
    assert all(words in line for words, line in zip(warned, warnings, strict=True))


def test_answers_to_parts_follow_their_blanks(course, tmp_path):
    def part(id):
        return new_code_cell(
            f'answer = ...\ncheck("{id}", answer)', metadata={"tags": ["exercise"]}
        )

    def work(cells):
        cells[1]["source"], cells[2]["source"] = 'check("7.9a", 1)', "answer = 2"

    heading, a, b = new_markdown_cell("### Exercise 7.9"), part("7.9a"), part("7.9b")
    nbformat.write(nbformat.v4.new_notebook(cells=[heading, a, b]), course / "small.ipynb")
    copy(mine := tmp_path / "mine")
    edit(mine / "small.ipynb", work)
    nbformat.write(nbformat.v4.new_notebook(cells=[heading, b, a]), course / "small.ipynb")
    assert "answers to 7.9a, 7.9b." in update(mine)
    assert texts(mine / "small.ipynb")[1:] == ["answer = 2", 'check("7.9a", 1)']


def test_a_killed_update_leaves_no_draft_after_the_next(course, mine):
    drafts = [f".{LESSON}.41.part", f".{RECORD}.41.part", "data/.log.csv.41.part"]
    drafts.append(f"backups/2000-01-01/.{LESSON}.41.part")
    (mine / ".film.mp4.part").touch()  # Not ours.
    before = contents(mine)
    for name in drafts:
        (mine / name).parent.mkdir(parents=True, exist_ok=True)
        (mine / name).write_bytes(b"half")
    update(mine)
    assert contents(mine) == before and not (mine / "backups").exists()


@pytest.mark.parametrize("whole", [True, False])
def test_opening_gives_a_folder_its_record(course, tmp_path, monkeypatch, whole):
    monkeypatch.setattr(server, "edit", lambda *_, **__: None)
    folder = shutil.copytree(course if whole else RELEASED, tmp_path / "old")
    before = contents(folder)
    main(["open", "4", "--folder", str(folder)])
    assert json.loads((folder / RECORD).read_bytes())["solutions"] is True
    assert before.items() <= contents(folder).items()
