"""`practice`, its rule for what comes next, and the placement test."""

import pytest

from mg1teach import exercises, practice, progress
from mg1teach.basics.syllabus import LESSONS
from mg1teach.exercises import record
from mg1teach.exercises.catalogue import families_in, families_of
from mg1teach.marking import Formula
from mg1teach.study.standing import DAY, most_needed

POOL = {"a": "1", "b": "1", "c": "2", "d": "3"}


def lesson(problem):
    return str(families_of(None)[problem.family].lesson)


def answers(problem):
    """A right and a wrong answer, found without looking at the problem's own."""
    checker = families_of(None)[problem.family].draw(problem.seed).checker
    return checker.right, next(iter(getattr(checker, "others", None) or dict(checker.mistakes)))


def history(*rows):
    keys = ("name", "seed", "result", "time")
    events = [dict(zip(keys, row, strict=True)) for row in rows]
    return [event | {"kind": "problem", "lesson": POOL[event["name"]]} for event in events]


def test_the_course_has_enough_families_of_each_kind():
    families = families_of(None).values()
    assert exercises.families() == [family.name for family in families]
    assert sum(isinstance(family.lesson, int) for family in families) >= 60
    assert sum(isinstance(family.draw(0).checker, Formula) for family in families) >= 15
    assert [n for n in LESSONS if not families_in(str(n))] == [0, 13]


def test_a_topic_is_a_lesson_a_family_or_several():
    assert {lesson(practice(topic)) for topic in (7, "7", "07", [7]) for _ in range(5)} == {"7"}
    assert {lesson(practice([4, "two-states"], seed)) for seed in range(12)} == {"4", "B"}
    assert {lesson(practice(range(12, 15), seed)) for seed in range(12)} == {"12", "14"}


def test_a_seed_repeats_a_problem():
    first = practice(7)
    again = practice(first.family, seed=first.seed)
    assert (again.question, again.hint, again.answer) == (first.question, first.hint, first.answer)
    assert first.question in str(first) and first.check(first.answer).status == "right"
    assert practice(seed=3).question == practice(seed=3).question != practice(seed=4).question


@pytest.mark.parametrize("topic", [13, 99, "wiat", [7, "wiat"], [], 7.5, range(30, 40)])
def test_an_unknown_topic_lists_the_known_ones(topic):
    with pytest.raises(ValueError, match=r"A topic is a lesson \(.*7, 8.*two-states"):
        practice(topic)


def test_a_seed_is_a_whole_number():
    with pytest.raises(TypeError, match="whole number"):
        practice(7, seed="a")


def test_what_was_missed_comes_back_with_new_numbers(student):
    first = practice("poisson-count")
    assert not first.check(answers(first)[1])
    second = practice()
    assert second.family == first.family and second.question != first.question
    assert progress().missed == [first.family]
    assert second.check(answers(second)[0])
    assert progress().solved == [first.family] and practice().family != first.family


@pytest.mark.parametrize("part", ["solution", "answer"])
def test_opening_the_solution_first_does_not_count_as_solved(student, part):
    early, late = practice("two-states"), practice("poisson-count")
    assert getattr(early, part) and early.check(answers(early)[0])
    assert late.hint and late.check(answers(late)[0]) and getattr(late, part)
    assert (progress().missed, progress().solved) == ([early.family], [late.family])


def test_the_rest_doubles_and_a_second_try_earns_none():
    def next_ones(events, days):
        return most_needed(POOL, events, days * DAY, mix=False)

    assert next_ones([], 0) == ["a", "b"]
    once = history(("c", 1, "right", 0))
    assert (next_ones(once, 0.9), next_ones(once, 1)) == (["a", "b"], ["c"])
    thrice = history(*[("c", seed, "right", 0) for seed in range(3)])
    assert (next_ones(thrice, 3.9), next_ones(thrice, 4)) == (["a", "b"], ["c"])
    assert next_ones(history(("c", 1, "wrong", 0), ("c", 1, "right", 0)), 0) == ["c"]
    assert next_ones(once + history(("d", 1, "wrong", 0)), 9) == ["d"]
    assert most_needed(POOL, once, 0, mix=True) == ["a", "b", "d"]


def test_practice_and_progress_keep_to_the_edition(student):
    for path in student.glob("[0-9]*.ipynb"):
        if int(path.name[:2]) > 3:
            path.unlink()
    assert {lesson(practice(seed=seed)) for seed in range(40)} == {*"ABC123"}
    assert {name.split(".")[0] for name in progress().untried if "." in name} == {*"ABC0123"}
    with pytest.raises(ValueError, match="no problems on 7"):
        practice(7)


ORDER = ["A", "1", "B", "2", "C", *map(str, range(3, 12))]


@pytest.mark.parametrize("first_unknown", [*ORDER, "12"])
def test_placement_finds_the_first_thing_that_a_student_cannot_do(student, first_unknown):
    known = ORDER[: [*ORDER, "12"].index(first_unknown)]
    test, asked = practice("placement"), 0
    while test.problem:
        asked += 1
        problem = test.problem
        assert not test.check("?") and not test.check({}) and test.problem is problem
        if lesson(test.problem) in known:
            assert test.check(answers(test.problem)[0])
        elif asked % 2:
            test.skip()
        else:
            assert not test.check(answers(test.problem)[1])
    assert asked <= 5
    assert record.events(student)[-1]["lesson"] == first_unknown
    assert f"{first_unknown} · " in str(test)
    with pytest.raises(ValueError, match="over"):
        test.skip()
