"""`mg1teach copy`, and what the command says to bad input."""

import shutil
from pathlib import Path
from unittest.mock import Mock

import nbformat
import pytest

from mg1teach.__main__ import main
from mg1teach.course import server
from mg1teach.course.lessons import ORIGINALS, lessons_in, notebooks_in

RELEASED = Path(__file__).parents[1] / "released" / "0113cd4" / "notebooks"


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.glob("**/[!.]*") if p.is_file()}


@pytest.fixture
def served(monkeypatch, tmp_path):
    """What the command asks JupyterLab to show. The browser tests start the real one."""
    calls = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MG1TEACH_FOLDER", raising=False)
    monkeypatch.setattr(
        server, "_serve", lambda folder, *_, **lab: calls.append((folder.resolve(), lab))
    )
    return calls


def test_copy_brings_the_lessons_and_their_data(tmp_path):
    main(["copy", str(folder := tmp_path / "new" / "é course")])
    copied = contents(folder)
    assert copied.items() <= contents(ORIGINALS).items()
    assert [p.name for p in notebooks_in(folder)] == sorted(
        p.name for p in ORIGINALS.glob("*.ipynb")
    )
    assert any(name.suffix == ".csv" for name in copied)


@pytest.mark.parametrize("options", [[], ["--no-solutions"]])
def test_copy_keeps_what_is_there_and_says_so(tmp_path, capsys, options):
    main(["copy", str(tmp_path), *options])
    (tmp_path / "04_extinction.ipynb").write_text("my work", encoding="utf-8")
    before = contents(tmp_path)
    (tmp_path / "00_start_here.ipynb").unlink()
    capsys.readouterr()
    main(["copy", str(tmp_path), *options])
    report = capsys.readouterr().out
    assert contents(tmp_path) == before
    assert "Copied 1 file " in report and f"Kept {len(before) - 1} files" in report
    assert report.count(".ipynb") == 1 and "04_extinction.ipynb" in report
    assert ("may hold solutions" in report) == bool(options)


def test_the_class_edition_lacks_the_solutions_and_nothing_else(tmp_path):
    main(["copy", str(tmp_path), "--no-solutions"])
    for path in lessons_in(ORIGINALS):
        whole, edition = nbformat.read(path, 4), nbformat.read(tmp_path / path.name, 4)
        nbformat.validate(edition)
        dropped = [cell for cell in whole.cells if cell not in edition.cells]
        assert len(dropped) >= 4
        assert dropped == [cell for cell in whole.cells if "<summary>Solution" in cell.source]


def test_with_no_command_it_copies_and_opens_lesson_00(served, tmp_path, monkeypatch):
    main([])
    monkeypatch.chdir("my-course")
    main(["--no-browser"])
    for folder, lab in served:
        assert folder == (tmp_path / "my-course").resolve()
        assert lab["default_url"] == "/lab/tree/00_start_here.ipynb"
    assert len(served) == 2 and (folder / "00_start_here.ipynb").exists()


@pytest.mark.parametrize("number", ["4", "04"])
def test_present_finds_a_lesson_by_number(served, number):
    main(["present", number])
    assert served[0][1]["default_url"] == "/doc/tree/04_extinction.ipynb"


def test_an_instructor_s_lesson_is_found_by_number_or_name(served, tmp_path, write_lesson):
    for name in ("04_notes", "14_mine", "workshop"):
        write_lesson(tmp_path / "my-course" / f"{name}.ipynb", "# Mine")
    for wanted in ("4", "14", "work"):
        main(["open", wanted])
    opened = [lab["default_url"].removeprefix("/lab/tree/") for _, lab in served]
    assert opened == ["04_extinction.ipynb", "14_mine.ipynb", "workshop.ipynb"]


def test_slides_of_an_old_copy_point_to_update(served, tmp_path):
    shutil.copytree(RELEASED, tmp_path / "my-course")
    with pytest.raises(SystemExit, match="has no slides.*mg1teach update"):
        main(["present", "4", "--slides"])
    assert not served


@pytest.mark.parametrize("installed", [True, False])
def test_the_installing_cell_gives_pip_the_address_as_text(tmp_path, monkeypatch, installed):
    url = 'https://example.org/it\'s "{x}" $(a) `b` \\é.zip; %s'
    main(["copy", str(tmp_path), "--install-from", url])
    edition = nbformat.read(tmp_path / "04_extinction.ipynb", 4)
    nbformat.validate(edition)
    assert edition.cells[1:] == nbformat.read(ORIGINALS / "04_extinction.ipynb", 4).cells

    pip = Mock(return_value=Mock(returncode=1, stderr="no such archive"))
    monkeypatch.setattr("subprocess.run", pip)
    if installed:
        exec(edition.cells[0].source, {})
        pip.assert_not_called()
    else:
        monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
        with pytest.raises(RuntimeError, match="no such archive"):
            exec(edition.cells[0].source, {})
        assert pip.call_args.args[0][-2:] == ["--", url] and "shell" not in pip.call_args.kwargs


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("present 99", "there is no lesson 99"),
        ("present four", "there is no lesson four"),
        ("update nowhere", "nowhere has no lessons to update"),
        ("update file", "file is a file, not a folder"),
        ("copy new --install-from=--upgrade", "needs an address"),
        ("copy new --install-from=", "needs an address"),
        ("copy new --lessons 5-2", "looks like 0-8,14, not '5-2'"),
        ("copy new --lessons 1,,2", "looks like 0-8,14"),
        ("copy new --lessons 0-999999999", "looks like 0-8,14"),
        ("copy new --lessons 3,77-78", "there is no lesson 77-78; the lessons are 0-"),
        (
            "copy new --lessons 0-2 --solutions 2-4",
            "lesson 3-4, but this edition's lessons are 0-2",
        ),
        ("copy new --solutions 1 --no-solutions", "not allowed with"),
        ("copy new --from nowhere", "nowhere has no lessons"),
        ("copy new --from file", "file is a file, not a folder"),
        ("copy . --from .", "another folder"),
        ("update new --from nowhere", "nowhere has no lessons"),
        ("--port 70000", "up to 65535"),
        ("copy file", "file is a file, not a folder"),
        ("export file", "file is a file, not a folder"),
        ("export site --from nowhere", "nowhere has no lessons"),
        ("publish", "invalid choice"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(served, tmp_path, capsys, words, cause):
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit) as stop:
        main(words.split())
    assert stop.value.code and cause in f"{stop.value.code} {capsys.readouterr().err}"
    assert [path.name for path in tmp_path.iterdir()] == ["file"] and not served
