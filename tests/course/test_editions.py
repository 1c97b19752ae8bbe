"""Editions, week by week: `copy --lessons --solutions`, `copy --from` and `update --from`."""

import json
import os
import random
import re
import shutil
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from mg1teach.__main__ import main
from mg1teach.basics.syllabus import LESSONS
from mg1teach.course import alive, lessons, links, server
from mg1teach.course.copies import RECORD

NAMES = [f"{LESSONS[number].stem}.ipynb" for number in range(4)]
EXTRAS = {"glossary.ipynb", "refresher_a.ipynb"}


def exercise(id):
    return [
        new_markdown_cell(f"### Exercise {id}"),
        new_code_cell(f'answer = ...\ncheck("{id}", answer)', metadata={"tags": ["exercise"]}),
        new_markdown_cell(f"The solution of {id}", metadata={"tags": ["solution"]}),
    ]


def write(path, *cells):
    nbformat.write(new_notebook(cells=list(cells)), path)


def text(path):
    return "\n".join(cell.source for cell in nbformat.read(path, 4).cells)


def edit(path, change):
    notebook = nbformat.read(path, 4)
    change(notebook.cells)
    nbformat.write(notebook, path)


def reword(path, old, new):
    assert old in text(path)
    edit(path, lambda cells: [c.update(source=c.source.replace(old, new)) for c in cells])


def contents(folder):
    files = [path for path in Path(folder).glob("**/*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def edition(folder):
    """The numbers of a folder's lessons, and of those with solutions. No link in it is dead."""
    paths = sorted(Path(folder).glob("*.ipynb"))
    for path in paths:
        nbformat.validate(json.loads(path.read_bytes()))
        assert set(re.findall(r"\w+\.ipynb", text(path))) <= {each.name for each in paths}
    numbered = {int(path.name[:2]): text(path) for path in paths if path.name[0].isdigit()}
    return list(numbered), [number for number in numbered if "The solution" in numbered[number]]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in an empty folder, and return what it prints and opens."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "fsync", lambda file: None)
    monkeypatch.setattr(server, "edit", lambda lesson, **_: print("Opened", lesson.name))

    def run(words):
        main(words.split())
        return capsys.readouterr().out

    return run


@pytest.fixture
def course(tmp_path, monkeypatch):
    """Four small lessons, each with links to all of them."""
    (folder := tmp_path / "originals" / "data").mkdir(parents=True)
    (folder / "log.csv").write_text("1,2\n", encoding="utf-8")
    contents = " ".join(f"[lesson {n}]({name}#cell-id=top)" for n, name in enumerate(NAMES))
    for number, name in enumerate(NAMES):
        cells = [f"# Lesson {number}", contents, "An aside"]
        write(folder.parent / name, *map(new_markdown_cell, cells), *exercise(f"{number}.1"))
    write(folder.parent / "glossary.ipynb", new_markdown_cell(contents))
    write(folder.parent / "refresher_a.ipynb", *exercise("A.1"))
    monkeypatch.setattr(lessons, "ORIGINALS", folder.parent)
    return folder.parent


@pytest.fixture
def master(course, run):
    """A lecturer's whole copy, with their changes and some things that are not for students."""
    run("copy master")
    folder = Path("master")
    reword(folder / NAMES[0], "# Lesson 0", "# Welcome ![A plan](figures/plan%201.png)")
    edit(folder / NAMES[1], lambda cells: cells.pop(2))
    edit(folder / NAMES[1], lambda cells: cells.append(new_code_cell("open('ran', 'w')")))
    private = "[a](.mg1teach-progress.jsonl) [b](../secret.txt) [c](figures/../../secret.txt)"
    write(folder / "40_mine.ipynb", new_markdown_cell(private), *exercise("40.1"))
    (folder / "figures").mkdir()
    (folder / "own_exercises.py").write_text("open('ran', 'w')", encoding="utf-8")
    for name in ("figures/plan 1.png", "key.csv", ".mg1teach-progress.jsonl", "../secret.txt"):
        (folder / name).write_bytes(b"The lecturer's")
    return folder


def test_an_edition_of_today_s_course(run):
    report = run("copy week1 --lessons 0-5,14 --solutions 0-2")
    assert "Its lessons: 0-5,14. With solutions: 0-2." in report
    assert re.findall(r"Warning: lesson (\d+) needs lesson (\d+)", report) == [("14", "7")]
    assert edition("week1")[0] == [0, 1, 2, 3, 4, 5, 14]
    assert json.loads(Path("week1", RECORD).read_bytes())["solutions"] == [0, 1, 2]
    for name, path in lessons.originals().items():
        if not name[0].isdigit():
            assert Path("week1", name).exists()
        elif Path("week1", name).exists():
            whole = nbformat.read(path, 4).cells
            kept = [c for c in whole if name < "03" or "solution" not in c.metadata.get("tags", [])]
            assert [c.id for c in nbformat.read(f"week1/{name}", 4).cells] == [c.id for c in kept]


def test_opening_copying_and_updating_keep_to_the_edition(course, run):
    assert "lesson 1 needs lesson 0" in run("copy week --lessons 1-2 --solutions 1")
    assert edition("week") == ([1, 2], [1]) and "solution" in text("week/refresher_a.ipynb")
    before = contents("week")
    assert run("--folder week") == f"Opened {NAMES[1]}\n"
    assert "up to date" in run("update week") and "Copied 0" in run("copy week")
    with pytest.raises(SystemExit, match="no lesson 3 in this edition; the lessons are 1-2,"):
        run("open 3 --folder week")
    Path("week", NAMES[2]).unlink()
    run("--folder week")
    assert contents("week") == before

    reword(Path("week", NAMES[2]), "...", "7")
    reword(course / NAMES[2], "An aside", "A better aside")
    write(course / "04_new.ipynb", new_markdown_cell("# New"))
    assert "Only in the backup" not in run("update week") and edition("week") == ([1, 2], [1])
    assert "better aside" in text(f"week/{NAMES[2]}") and "answer = 7" in text(f"week/{NAMES[2]}")


def test_an_edition_can_be_widened_where_it_stands(course, run):
    run("copy week --lessons 0-1 --no-solutions")
    reword(Path("week", NAMES[0]), "An aside", "My aside")
    assert "`mg1teach update week`" in run("copy week --lessons 2 --solutions 0")
    assert "Only in the backup" not in run("update week")
    assert edition("week") == ([0, 1, 2], [0])
    assert "My aside" in text(f"week/{NAMES[0]}") and NAMES[2] in text(f"week/{NAMES[0]}")


def test_a_lecturer_s_folder_hands_out_its_changes_and_nothing_private(master, run):
    report = run("copy out/mine --from master")
    names = {*NAMES, *EXTRAS, "40_mine.ipynb", "own_exercises.py", "figures/plan 1.png"}
    assert contents("out").keys() == {f"mine/{name}" for name in {*names, "data/log.csv", RECORD}}
    assert "Not taken from master: key.csv." in report
    assert all(text(path) == text(f"out/mine/{path.name}") for path in master.glob("*.ipynb"))
    run("--folder out/mine")
    run("update out/mine --from master")
    assert not list(Path().glob("**/ran")) and "open('ran', 'w')" not in alive.own_code()


@pytest.mark.parametrize("start", ["copied", "handed over", "handed over without its record"])
def test_a_student_s_month(course, master, run, start):
    run("copy week1 --from master --lessons 0-1,40 --solutions 0")
    if start == "copied":
        run("copy mine --from week1")
    else:
        shutil.copytree("week1", "mine")
    if "without" in start:
        Path("mine", RECORD).unlink()
    reword(course / NAMES[0], "An aside", "The package has moved on")
    assert run("--folder mine") == f"Opened {NAMES[0]}\n"
    assert edition("mine") == ([0, 1, 40], [0])
    for name in (*NAMES[:2], "40_mine.ipynb"):
        reword(Path("mine", name), "...", "7")
    Path("mine/.mg1teach-progress.jsonl").write_bytes(b"attempts")
    before = contents("mine")
    assert "--from EDITION" in run("update mine") and contents("mine") == before

    (master / "own_exercises.py").write_text("# Mended", encoding="utf-8")
    if "without" not in start:  # Without it, nothing tells the old words from a student's edit.
        reword(master / NAMES[0], "Welcome", "Welcome back")
    run("copy week2 --from master --lessons 0-2,40 --solutions 0-1,40")
    report = run("update mine --from week2")
    assert not re.search("Only in the backup: (your edit|how)|you added or edited", report)
    assert edition("mine") == ([0, 1, 2, 40], [0, 1, 40])
    for path in Path("week2").glob("*.ipynb"):
        answered = path.name in (*NAMES[:2], "40_mine.ipynb")
        assert text(f"mine/{path.name}") == text(path).replace("...", "7" if answered else "...")
    after = contents("mine")
    assert after["own_exercises.py"] == b"# Mended"
    assert after[".mg1teach-progress.jsonl"] == b"attempts"
    assert json.loads(after[RECORD])["solutions"] == [0, 1, 40]
    assert "up to date" in run("update mine --from week2") and contents("mine") == after
    assert not list(Path().glob("**/ran"))


def test_each_week_can_start_from_the_last(course, run):
    run("copy week1 --lessons 0-1 --no-solutions")
    reword(Path("week1", NAMES[0]), "# Lesson 0", "# Welcome")
    edit(Path("week1", NAMES[0]), lambda cells: [cells.pop(2), cells.extend(exercise("0.9")[:2])])
    edit(Path("week1", NAMES[1]), lambda cells: [cells.pop(), cells.pop()])
    shutil.copytree("week1", "mine")
    reword(Path("mine", NAMES[0]), "...", "7")
    run("copy week2 --from week1 --lessons 0-2 --solutions 0-1")
    run("copy week3 --from week2 --lessons 0-3")
    assert edition("week2") == ([0, 1, 2], [0]) and edition("week3") == ([0, 1, 2, 3], [0])
    whole = text(course / NAMES[0]).replace("# Lesson 0", "# Welcome").replace("An aside\n", "")
    assert text(f"week3/{NAMES[0]}").startswith(whole + "\n### Exercise 0.9")

    report = run("update mine --from week3")
    assert "answers to 0.1, 0.9." in report and "Only in the backup" not in report
    assert text(f"mine/{NAMES[0]}") == text(f"week3/{NAMES[0]}").replace("...", "7")


def test_a_week_with_only_its_own_lessons_leaves_the_earlier_ones(course, run):
    run("copy mine --lessons 0-1 --solutions 0")
    run("copy week2 --lessons 2-3 --solutions 2")
    run("update mine --from week2")
    assert edition("mine") == ([0, 1, 2, 3], [0, 2])
    assert json.loads(Path("mine", RECORD).read_bytes())["solutions"] == [0, 2]


def test_an_edition_has_one_installer(course, run):
    run("copy first --install-from https://example.org/a.whl")
    run("copy second --from first --lessons 0 --install-from https://example.org/b.whl")
    run("update first --from second")
    for folder in ("first", "second"):
        assert re.findall(r"\w\.whl", text(f"{folder}/{NAMES[0]}")) == ["b.whl"]


def test_a_damaged_edition_is_refused_before_anything_changes(master, run):
    run("copy mine --from master")
    before = contents("mine")
    reword(master / NAMES[0], "Welcome", "Hello")
    (master / NAMES[2]).write_bytes(b"{")
    with pytest.raises(SystemExit, match=f"{NAMES[2]} is not a readable notebook"):
        run("update mine --from master")
    with pytest.raises(SystemExit, match="name that with --from"):
        run("copy mine --lessons 0")
    assert contents("mine") == before


@pytest.mark.parametrize(
    ("markdown", "plain"),
    [
        ("See [a](05_x.ipynb), [b](kept.ipynb#Top).", "See a, [b](kept.ipynb#Top)."),
        ("[(5.1)](05_x.ipynb#cell-id=abc) [$E[X]$](./05_x.ipynb#M/G/1-(again))", "(5.1) $E[X]$"),
        ('[two\nlines](<my notes.ipynb> "Title") <a href="05_x.ipynb">*c*</a>', "two\nlines *c*"),
        ("On $[0, 1)$ or $[0, 1]$, see [a](05_x.ipynb)", "On $[0, 1)$ or $[0, 1]$, see a"),
        ("$E[X](1-p)$ [a](#Top) [b](https://example.org/05_x.ipynb) [c](k%65pt.ipynb)", None),
    ],
)
def test_only_links_to_absent_notebooks_become_plain(markdown, plain):
    cell = links.cut(new_markdown_cell(markdown), {"kept.ipynb"})
    assert "".join(cell["source"]) == (plain or markdown)


def test_lists_of_lessons_are_read_as_they_are_written():
    assert lessons.read_list("14, 00-2,2") == [0, 1, 2, 14]
    assert lessons.write_list([14, 0, 1, 2]) == "0-2,14"
    rng = random.Random(1)
    for _ in range(100):
        numbers = sorted(rng.sample(range(30), rng.randint(1, 30)))
        assert lessons.read_list(lessons.write_list(numbers)) == numbers
