"""What holds for every family of problems, over many seeds."""

import itertools
import math
import re

import numpy as np
import pytest
from solving import formulas_in, questions

from mg1teach.basics.prose import markdown
from mg1teach.exercises.catalogue import NOTEBOOKS, families_in
from mg1teach.marking import Claim, Formula, Number, Pick
from mg1teach.marking.families import written
from mg1teach.marking.reader import read
from mg1teach.marking.trees import Unreadable, value_of

FAMILIES = [family for lesson in NOTEBOOKS for family in families_in(lesson).values()]
every_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda f: f"{f.lesson}-{f.name}")


def drawn(family):
    return questions(family.lesson, family.name)


def arithmetic(side):
    """The value of one side of an equation, if it is made of numbers alone."""
    side = re.sub(r"\\text\{[^{}]*\}|\\(begin|end)\{\w+\}|&|[.,;]\s*$", " ", side.strip())
    try:
        return float(value_of(read(side.strip().rstrip(".,").replace(",", ";"), {}), {}))
    except Unreadable:
        return None


def steps(solution):
    """Each pair of sides in a solution that are both arithmetic, and are said to be equal."""
    for formula in formulas_in(solution):
        formula = re.sub(r"\\\\\s*(?=&\s*(=|\\approx))", " ", formula)
        for chain in re.split(r"\\\\|\\qquad|\\quad", formula):
            values = [(side, arithmetic(side)) for side in re.split(r"=|\\approx", chain)]
            for (left, a), (right, b) in itertools.pairwise(values):
                if a is not None and b is not None:
                    yield f"{left}={right}", a, b


def test_a_wrong_step_is_noticed():
    text = r"So $x = \frac{1}{4} = 0.26$, and $$y = 2 \times 3 = 6 \text{ hours}.$$"
    assert [(a, b) for _, a, b in steps(text)] == [(0.25, 0.26), (6, 6)]


def test_names_are_not_shared_and_files_hold_their_own_lesson():
    assert len({family.name for family in FAMILIES}) == len(FAMILIES)
    assert all(str(f.lesson) == key for key in NOTEBOOKS for f in families_in(key).values())


@every_family
def test_thirty_questions_that_use_every_choice_and_repeat_by_seed(family):
    assert len(drawn(family)) >= 30
    for name, some in family.choices.items():
        seen = [question.facts[name] for question in drawn(family)]
        more = (family.draw(seed).facts[name] for seed in range(1000))
        for choice in some:
            assert choice in seen or any(seen.append(fact) or fact == choice for fact in more), (
                choice
            )
    first = drawn(family)[0]
    assert family.draw(first.seed).solution == first.solution


@every_family
def test_the_answer_is_right_and_each_slip_is_named(family):
    for question in drawn(family):
        checker = question.checker
        assert checker.judge(checker.right)[0] == "right"
        if isinstance(checker, Pick | Claim):
            continue
        assert checker.mistakes, question.facts
        for slip, _ in checker.mistakes:
            status, message = checker.judge(slip)
            assert status == "wrong" and message in dict(map(reversed, checker.mistakes)), slip


@every_family
def test_the_rounded_steps_lead_to_the_answer(family):
    for question in drawn(family):
        found = list(steps(question.solution))
        for step, a, b in found:
            assert a == pytest.approx(b, rel=0.003, abs=1e-12), step
        if isinstance(question.checker, Number):
            assert found, f"no arithmetic is shown: {question.solution}"
            for number in np.ravel(question.checker.value):
                shown = re.escape(written(number)) + r"(?!\.?\d)"
                assert math.isinf(number) or re.search(shown, question.solution), question.solution


@every_family
def test_the_text_is_whole(family):
    for question in drawn(family)[:12]:
        for text in question.question, question.hint, question.solution:
            assert text and not re.search(r"\bnan\b|\bNone\b|\d{9}|\{'", text), text
            assert not re.search(
                r"[$\\]", re.sub("<math.*?</math>", "", markdown(text), flags=re.S)
            )
        assert not re.search(r"[$\\]", "".join(question.fields)), "a label is plain text"
        if isinstance(question.checker, Number | Formula):
            assert "answer" not in question.fields and "number 1" not in question.fields
