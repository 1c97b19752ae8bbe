"""The page's judge, and its rule for what to practise, against Python's."""

import itertools
import json
import random

import numpy as np
import pytest
from marking.cases import CASES, ODDS, PROOF, SHARE, STABLE, WAIT, noise

from mg1teach.exercises import Claim, Formula, Number, Pick, Steps
from mg1teach.exercises.catalogue import NOTEBOOKS, checkers_in, families_in
from mg1teach.marking.verdicts import is_blank
from mg1teach.study import standing, views
from mg1teach.study.progress_map import course_map

JUDGE = """text => JSON.parse(text).map(([spec, answers]) => answers.map((texts) =>
    [...judge(spec, texts), spec.kind === "formula" ? asRead(spec, texts[0]) : ""]))"""


@pytest.fixture
def script(page):
    page.add_script_tag(content=views.script(views.BROWSER / "standing.js"))
    return page


def differences(page, trials):
    """`trials` pairs each checker with answers, and an answer is the texts of its fields."""
    found = page.evaluate(JUDGE, json.dumps([(c.spec(), answers) for c, answers in trials]))
    for (checker, answers), verdicts in zip(trials, found, strict=True):
        for texts, verdict in zip(answers, verdicts, strict=True):
            answer = texts if isinstance(checker, Number) else texts[0]
            mathml = checker.as_read(answer) if isinstance(checker, Formula) else ""
            if verdict != (wanted := [*checker.judge(answer), mathml]):
                yield texts, verdict, wanted


def test_the_table(script):
    assert list(differences(script, [(checker, [[text]]) for checker, text, _, _ in CASES])) == []


def test_nonsense(script):
    texts = [[text] for text in noise(2000, seed=2) if not is_blank(text)]
    trials = [(checker, texts) for checker in (ODDS, WAIT, STABLE, PROOF, SHARE)]
    assert list(differences(script, trials))[:5] == []


def answers_to(checker):
    if isinstance(checker, Claim | Pick):
        return [[word] for word, *_ in checker.spec()["words"]]
    if isinstance(checker, Steps):
        orders = [checker.right, checker.right[::-1], checker.right[:-1], *checker.letters]
        return [[order] for order in orders]
    if isinstance(checker, Formula):
        near = [f"2({checker.right})", f"{checker.right} + 1", *checker.symbols]
        return [[text] for text in [checker.right, *near, *(slip for slip, _ in checker.mistakes)]]
    values = [checker.value, *(value for value, _ in checker.mistakes)]
    factors = [1, 1.004, 1.006, 0.97, 1.5, 100, -1]
    numbers = [np.ravel(value) * factor for value, factor in itertools.product(values, factors)]
    numbers += [numbers[0][::-1], np.ones_like(numbers[0]), np.append(7, numbers[0][1:])]
    return [list(map(str, answer.tolist())) for answer in numbers]


def test_every_exercise_and_family(script):
    checkers = [
        c for lesson in NOTEBOOKS for c in checkers_in(lesson).values() if hasattr(c, "spec")
    ]
    families = [family for lesson in NOTEBOOKS for family in families_in(lesson).values()]
    checkers += [family.draw(seed).checker for family in families for seed in (0, 1)]
    assert len(checkers) > 150
    assert list(differences(script, [(c, answers_to(c)) for c in checkers]))[:5] == []


@pytest.mark.parametrize("length", [0, 3, 12, 400])
def test_what_to_practise_and_the_map(script, length):
    rng, course = random.Random(length), course_map(None)
    pool = [[name, lesson["key"]] for lesson in course for name in lesson["families"]]
    things = [("problem", *pair) for pair in pool] + [
        ("start", "1", "5"),
        ("exercise", "7.101", "7"),
    ]
    things += [
        ("exercise", name, lesson["key"]) for lesson in course for name in lesson["exercises"]
    ]
    for _ in range(8):
        some, wrong = rng.sample(things, min(length, len(things))), rng.choice([0, 0.3])
        events = [
            {"kind": kind, "name": name, "lesson": lesson, "time": 3000 * place}
            | {"seed": rng.randrange(3) * (kind == "problem")}
            | {"result": rng.choice(["wrong", "shown"]) if rng.random() < wrong else "right"}
            for place, (kind, name, lesson) in enumerate(
                rng.choices(some, k=2 * length) if some else []
            )
        ]
        now, mix = rng.choice([0, 1e5, 1e7]), rng.random() < 0.5
        both = "([c, p, e, now, mix]) => [survey(c, e, now), mostNeeded(p, e, now, mix)]"
        wanted = (
            standing.survey(course, events, now),
            standing.most_needed(dict(pool), events, now, mix),
        )
        found = script.evaluate(
            f"text => JSON.stringify(({both})(JSON.parse(text)))",
            json.dumps([course, pool, events, now, mix]),
        )
        assert json.loads(found) == json.loads(json.dumps(wanted))
