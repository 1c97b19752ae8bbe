"""`check` as a student meets it."""

import math
from fractions import Fraction

import numpy as np
import pytest

from mg1teach import check
from mg1teach.marking import Function, Number, Pick


@pytest.mark.parametrize(
    "answer", [5 / 9, "0.556", 0.556, 0.56, 0.555, Fraction(5, 9), np.array(0.5556)]
)
def test_reasonable_rounding_is_right(answer):
    assert check("4.2", answer).status == "right"


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (1, "Which root"),
        (0.167, "arrival rate λ"),
        (0.57, "close"),
        (55.6, "percentage"),
        (0.6, "hint"),
        (True, "one number"),
        ([0.556, 1], "one number"),
        (math.nan, "NaN"),
        (math.inf, "hint"),
        (10**400, "one number"),
    ],
)
def test_a_wrong_number_is_explained_without_the_answer(answer, said):
    feedback = check("4.2", answer)
    assert feedback.status == "wrong" and not feedback
    assert said in feedback.message
    assert "0.55" not in feedback.message.replace(repr(answer), "")


def test_counts_are_exact_and_a_near_certainty_is_not_certainty():
    assert check("4.3", 95.0) and not check("4.3", 95.2)
    assert Number(0.9949).judge(0.99)[0] == "right"
    assert Number(0.9996).judge(1)[0] == "wrong"
    assert Number(1.0).judge(1)[0] == "right"
    assert Number(math.inf).judge(math.inf)[0] == "right"


def test_several_numbers_and_words():
    assert Number((2, 0.25)).judge([2, 0.2501])[0] == "right"
    assert "right, off" in Number((2, 0.25)).judge((2, 0.3))[1]
    assert "order" in Number((2, 0.25)).judge((0.25, 2))[1]
    assert Pick("null recurrent", {"transient": "No."}).judge(" Null  Recurrent")[0] == "right"
    assert check("4.1", "false") and check("4.1", np.False_) and not check("4.1", 0)


def unwritten(phi, n):
    raise NotImplementedError


@pytest.mark.parametrize("answer", [..., None, (..., 1), lambda phi, n: None, unwritten])
def test_not_yet_attempted(answer):
    assert check("4.4", answer).status == "not yet attempted"


@pytest.mark.parametrize(
    ("answer", "said"),
    [
        (0.4, "Pass the function itself"),
        (lambda phi: 0, "raised TypeError"),
        (lambda phi, n: 1 / n, "n = 0 it raised ZeroDivisionError"),
        (lambda phi, n: phi(0), "n = 1 it gave 0.4"),
        (lambda phi, n: [1, 2], "should be one number"),
    ],
)
def test_a_function_is_tried_on_several_inputs(answer, said):
    feedback = check("4.4", answer)
    assert feedback.status == "wrong" and said in feedback.message


def test_a_function_that_changes_its_arguments_spoils_no_later_trial():
    checker = Function(lambda values: sum(values), [([1, 2],)])
    assert checker.judge(lambda values: values.pop())[0] == "wrong"
    assert checker.judge(sum)[0] == "right"


def test_a_students_text_stays_text():
    assert "<b>" not in check("4.2", "<b>1</b>")._repr_html_()


@pytest.mark.parametrize("name", ["4.99", "99.1", "", "four", "4", "../4.1"])
def test_an_unknown_exercise_is_named(name):
    with pytest.raises(ValueError, match="exercise"):
        check(name, 1)


def test_an_id_without_quotes_is_refused():
    with pytest.raises(TypeError, match="quotes"):
        check(4.2, 1)
