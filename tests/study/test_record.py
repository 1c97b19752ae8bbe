"""What is recorded, where, and what the record survives."""

import errno
import json
import subprocess
import sys
from pathlib import Path

import pytest

from mg1teach import check, progress
from mg1teach.course.copies import copy
from mg1teach.course.update import update
from mg1teach.exercises import record

WRITER = """import sys
from mg1teach.exercises import record
sys.stdin.readline()
for n in range(150):
    record.note("problem", sys.argv[1], "7", "right", seed=n)"""


def results(folder):
    return [(event["name"], event["result"]) for event in record.events(folder)]


def test_attempts_are_recorded_once_and_in_the_course_folder(student, monkeypatch):
    (student / "data").mkdir()
    monkeypatch.chdir(student / "data")
    for answer in [1, 1, 0.2, 5 / 9, 0.556, 1]:
        check("4.2", answer)
    check("4.1", True)
    assert results(student) == [("4.2", "wrong")] * 2 + [("4.2", "right"), ("4.1", "wrong")]
    assert (progress().solved, progress().missed) == (["4.2"], ["4.1"])
    assert progress().advice == "Go back to 04 · Extinction, and try again: 4.1."
    assert list(student.parent.glob(f"**/{record.FILE}")) == [student / record.FILE]


def test_running_the_cell_of_a_function_again_is_no_new_attempt(student):
    for body in "[0 for _ in 'a'][0]", "[0 for _ in 'a'][0]", "1":
        check("4.4", eval(f"lambda phi, n: {body}"))
    assert results(student) == [("4.4", "wrong")] * 2


def test_blank_and_unreadable_answers_add_nothing(student):
    for answer in [..., None, "", "...", "five", "1/(2", {"a": 1}, (1, 2), float("nan")]:
        assert not check("4.2", answer)
    assert not check("4.1", 3) and not check("4.4", 3) and not check("4.4", lambda phi, n: None)
    assert not (student / record.FILE).exists()


def test_nothing_is_written_by_tests_by_export_or_outside_a_course(student, monkeypatch):
    for name, value in ("os.environ", {"PYTEST_VERSION": "9"}), (f"{record.__name__}.paused", True):
        with monkeypatch.context() as patch:
            patch.setattr(name, value)
            assert check("4.2", 5 / 9)
    monkeypatch.setattr(record, "_unwritten", {})
    monkeypatch.chdir(student.parent)
    assert check("4.2", 5 / 9) and progress().solved == ["4.2"]
    assert not list(student.parent.glob(f"**/{record.FILE}"))


def test_a_kill_at_any_byte_costs_only_that_line(student):
    check("4.2", 1)
    first = (student / record.FILE).read_bytes()
    check("4.3", 95)
    both = (student / record.FILE).read_bytes()
    for cut in range(len(first), len(both)):
        (student / record.FILE).write_bytes(both[:cut])
        check("4.1", False)
        assert results(student) == [("4.2", "wrong"), ("4.1", "right")]


def test_damaged_and_later_lines_are_passed_over_and_kept(student):
    check("4.2", 1)
    (good,) = record.events(student)
    assert good["format"] == 1
    spoilt = [good | {key: None} for key in good] + [good | {"format": 2}, [], 3]
    junk = "\n".join(["", *map(json.dumps, spoilt), "[" * 9999]).encode() + b"\n\xff\x00"
    with (student / record.FILE).open("ab") as file:
        file.write(junk)
    check("4.3", 95)
    assert results(student) == [("4.2", "wrong"), ("4.3", "right")]
    assert junk in (student / record.FILE).read_bytes()


def test_two_kernels_write_at_once(student):
    command = [sys.executable, "-c", WRITER]
    kernels = [subprocess.Popen([*command, name], stdin=subprocess.PIPE) for name in "ab"]
    for kernel in kernels:
        kernel.stdin.close()
    assert [kernel.wait() for kernel in kernels] == [0, 0]
    assert sorted(results(student)) == [("a", "right")] * 150 + [("b", "right")] * 150


def test_a_read_only_folder_says_once_that_nothing_is_recorded(student, monkeypatch, capsys):
    def refuse(path, mode="r", **options):  # Root may write anywhere, so imitate it.
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "open", refuse)
    assert check("4.2", 5 / 9) and not check("4.1", True) and check("4.3", 95)
    assert capsys.readouterr().out.count("Nothing is recorded") == 1
    assert progress().solved == ["4.2", "4.3"]


@pytest.mark.usefixtures("student")
def test_the_record_survives_update(tmp_path, monkeypatch):
    copy(real := tmp_path / "real")
    monkeypatch.chdir(real)
    check("4.2", 5 / 9)
    (real / "04_extinction.ipynb").unlink()
    update(real)
    assert progress().solved == ["4.2"]
