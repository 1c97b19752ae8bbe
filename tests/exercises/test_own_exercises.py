"""A lecturer's own checkers and families, written as docs/own-exercises.md shows."""

import re
from pathlib import Path

import pytest

from mg1teach import check, exercises, practice, progress

GUIDE = (Path(__file__).parents[2] / "docs" / "own-exercises.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```python\n(.*?)```", GUIDE, re.S)[1]
TOP = "from mg1teach.exercises import Formula, Number, family\n"
FAMILY = '''
@family({name!r}, lesson=7, marks=2, x=[1, 2])
def _(x):
    """Find @{value}.
    --- hint
    Look.
    --- solution
    It is @x."""
    return Number({answer}), {{}}
'''


def write(folder, text):
    (folder / "own_exercises.py").write_text(text, encoding="utf-8")


def test_they_work_in_check_practice_and_progress(student):
    write(student, EXAMPLE)
    assert check("7.101", 4) and check("7.102", "ρ/(2μ(1-ρ))") and check("7.7", 6.25)
    assert "two-speed-desk" in exercises.families()
    assert "two-speed-desk" in {practice(7, seed).family for seed in range(9)}
    problem = practice("two-speed-desk")
    assert problem.check(problem.answer)
    assert {"7.101", "7.102"} < set(progress().solved) and progress().missed == [problem.family]
    write(student, EXAMPLE.replace("Number(4.0", "Number(5.0"))
    assert check("7.101", 5)


def test_the_cells_that_run_on_opening_do_not_run_the_file(student):
    write(student, "open('ran', 'w').close()")
    shown = [practice(7), practice(), practice("placement"), practice(range(1, 13)), progress()]
    for thing in shown:
        thing._repr_mimebundle_()
    assert not (student / "ran").exists()
    assert shown[0].question and (student / "ran").exists()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            'CHECKERS = {\n"7.101": Number(1),\n"7.2": Number(2)}',
            'line 4: the course already has "7.2"',
        ),
        ("CHECKERS = {'7.101': 5}", "line 2: '7.101' needs a checker"),
        ("CHECKERS = {7.101: Number(1)}", "line 2: an id is a word in quotes"),
        ("CHECKERS = [Number(1)]", "line 2: CHECKERS must be a dict"),
        ("\nCHECKERS = {'7.101': Number(1)", "line 3: SyntaxError"),
        ("\n\nx = 1 / 0", "line 4: ZeroDivisionError"),
        ("f = Formula('x', {'rho': (0, 1)})", "line 2: .*“x” is not one of"),
        (FAMILY.format(name="two-states", value="x", answer="x"), "line 3: the course already has"),
        (FAMILY.format(name="mine", value="y", answer="x"), "line 3: .*no value for @y"),
        (FAMILY.format(name="mine", value="x", answer="z"), "line 10: NameError"),
    ],
)
def test_a_fault_is_named_with_its_line_and_spoils_no_exercise_of_the_course(student, text, said):
    write(student, TOP + text)
    with pytest.raises(ValueError, match=f"own_exercises.py, {said}"):
        check("7.101", 1)
    with pytest.warns(UserWarning, match=said):
        assert check("7.7", 6.25)
