"""Hold a lesson's families against answers that are worked out in another way."""

import re
from functools import cache

import numpy as np
import pytest

from mg1teach.exercises.catalogue import families_in
from mg1teach.marking import Formula, Number, Steps, points

SEEDS = 60


@cache
def questions(lesson, name):
    return families_in(str(lesson))[name].different(SEEDS)


def trial_points(formula, count=4):
    spans = {name: span for name, span in formula.symbols.items() if not isinstance(span, str)}
    columns = points.scattered(spans, count + 2).T
    inner = sorted(columns, key=lambda column: column[0])[1:-1]
    return [dict(zip(spans, column, strict=True)) for column in inner]


def agreement(lesson, second):
    """Make the test of a lesson. `second` maps each family to its answer by another route.

    That is a function of the facts drawn. For a formula it returns a function of a dict of the
    symbols' values. To allow more than a millionth, give a pair: the function and the tolerance.
    """

    @pytest.mark.parametrize("name", sorted({*families_in(str(lesson)), *second}))
    def test(name):
        way, tolerance = second[name] if isinstance(second[name], tuple) else (second[name], 1e-6)
        for question in questions(lesson, name):
            checker, found = question.checker, way(**question.facts)
            if isinstance(checker, Number):
                wanted = pytest.approx(np.ravel(checker.value), rel=tolerance)
                assert np.ravel(found) == wanted, question.facts
            elif isinstance(checker, Formula):
                for at in trial_points(checker):
                    wanted = pytest.approx(checker.value(at), rel=tolerance)
                    assert float(found(at)) == wanted, (question.facts, at)
            else:
                assert not isinstance(checker, Steps) and found == checker.right, question.facts

    return test


def formulas_in(text):
    return [
        display or inline for display, inline in re.findall(r"\$\$(.+?)\$\$|\$(.+?)\$", text, re.S)
    ]
