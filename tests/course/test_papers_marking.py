"""A paper's answers are marked to the precision that it states."""

import itertools
import math
import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest

from mg1teach.course.papers.items import Unfit, item_of
from mg1teach.course.papers.precision import Precision, plain
from mg1teach.course.papers.variety import deal, new_answers_first, questions
from mg1teach.exercises.catalogue import families_in
from mg1teach.marking import Number
from mg1teach.marking.families import Question, unnamed


def item(checker, *others, format="html", marks=3):
    fields = unnamed(checker.spec()["count"])
    drawn = Question("any", 0, {}, checker, "Find it.", fields, "", "")
    return item_of(drawn, marks, Precision.of([checker, *others]), format)


@pytest.mark.parametrize(
    ("checker", "wording", "band"),
    [
        (Number(10.49), "to 3 significant figures", "10.5 10.45 10.55"),
        (Number(-10.49), "to 3 significant figures", "-10.5 -10.55 -10.45"),
        (Number(0.3125), "to 3 significant figures", "0.313 0.3115 0.3135"),
        (Number(0.99996), "to 3 significant figures", "1.00 0.9995 1.005"),
        (Number(3456.0), "to 3 significant figures", "3460 3455 3465"),
        (Number(0.1 + 0.2 - 0.3), "to 3 significant figures", "0 0 0"),
        (Number(3456), "exactly, as a whole number", "3456 3456 3456"),
        (Number(10.41, safe="up"), "to 3 significant figures, rounded up", "10.5 10.4100 10.5"),
        (
            Number(0.1 * 3, safe="up"),
            "to 3 significant figures, rounded up",
            "0.300 0.300000 0.300",
        ),
        (
            Number(1.49, safe="down", tolerance=0.05),
            "to 2 significant figures, rounded down",
            "1.4 1.4 1.4900",
        ),
        (Number(math.pi, tolerance=1e-4), "to 5 significant figures", "3.1416 3.14155 3.14165"),
    ],
)
def test_what_is_stated_and_what_is_accepted(checker, wording, band):
    made = item(checker)
    assert made.instruction == f"Give your answer {wording}."
    assert " ".join(map(plain, made.parts[0].band)) == band


def test_an_answer_is_accepted_just_when_it_rounds_to_the_key():
    chance, verdicts = random.Random(1), Counter()
    for _ in range(2000):
        value = 10 ** chance.uniform(-5, 5)
        typed = value * chance.uniform(0.995, 1.005)
        accepted = Precision.of([]).band(value, None).holds(Decimal(typed))
        assert accepted == (f"{typed:.3g}" == f"{value:.3g}")
        verdicts[accepted] += 1
    assert min(verdicts[True], verdicts[False]) > 300


@pytest.mark.parametrize("format", ["html", "moodle", "canvas"])
@pytest.mark.parametrize("finite", [Number(4), Number(4.5), Number(4.5, safe="up")])
def test_an_infinite_answer_is_asked_for_like_any_other(finite, format):
    endless = Number(math.inf)
    one, other = item(finite, endless, format=format), item(endless, finite, format=format)
    assert (one.text, one.instruction) == (other.text, other.instruction)
    assert f"give {other.parts[0].right}." in other.instruction


@pytest.mark.parametrize("rare", [Number(math.inf), Number(0.5), Number(2, safe="up")])
def test_an_answer_that_the_wording_did_not_foresee_is_not_set(rare):
    with pytest.raises(Unfit, match="give its answer away"):
        item_of(item(rare).drawn, 1, Precision.of([Number(4)]), "html")


def test_no_slip_earns_the_marks_of_even_one_part():
    assert item(Number((1.0, 2.0), [((1.0, 5.0), "Only the second is wrong.")])).slips
    with pytest.raises(Unfit, match="mistakes would earn marks"):
        item(Number((1.0, 2.0), [((1.004, 5.0), "Both are wrong.")]))


def test_what_a_box_cannot_take_is_not_set():
    assert item(Number(0.00123), format="moodle").parts[0].right == "0.00123"
    assert item(Number(0.012), format="canvas").parts[0].right == "0.0120"
    with pytest.raises(Unfit, match="four decimal places"):
        item(Number(0.008), format="canvas")  # It would take 0.00804 for 0.00800.
    with pytest.raises(Unfit, match="stands for infinity"):
        item(Number(math.inf, [(-999.0, "The formula does not apply.")]), format="moodle")
    with pytest.raises(Unfit, match="minus infinity"):
        item(Number(-math.inf), format="moodle")


@pytest.mark.parametrize(("marks", "shares"), [(1, [0.5, 0.5]), (3, [1, 2]), (4, [2, 2])])
def test_marks_are_shared_among_the_parts(marks, shares):
    assert [part.marks for part in item(Number((1, 2)), marks=marks).parts] == shares


def test_a_paper_can_draw_every_question_that_practice_can_and_no_other():
    family = families_in("4")["extinction-quadratic"]
    ours = [question.question for question in questions(family, 7)]
    assert sorted(ours) == sorted({family.draw(seed).question for seed in range(1000)})
    assert ours != [question.question for question in questions(family, 8)]


def test_a_family_too_large_to_list_is_drawn_until_it_is_spent():
    family = families_in("4")["extinction-quadratic"]
    choices = {name: some[:1] for name, some in family.choices.items()} | {"idle": range(10**9)}
    vast = replace(
        family,
        choices=choices,
        make=lambda idle, **facts: family.make(**facts) if idle % 500 == 0 else None,
    )
    assert len(list(questions(vast, 0))) == 1


def test_no_answer_comes_a_third_time_before_each_has_come_twice():
    assert list(new_answers_first(iter("aAabBbc"), str.lower)) == list("abcABab")


def test_the_search_for_rare_answers_has_a_bound():
    draws = itertools.count()
    some = list(itertools.islice(new_answers_first(draws, math.isqrt), 400))
    assert len(set(some)) == 400 and next(draws) < 2000  # To find 400 answers takes 160,000.


def test_no_paper_comes_twice_until_all_have_come():
    papers = deal([2, 3, 4], 48, seed=1)
    assert len(set(papers[:24])) == len(set(papers[24:])) == 24
