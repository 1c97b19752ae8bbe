"""The plans in docs/teaching.md, against what the lessons say of themselves."""

import re
from functools import cache
from pathlib import Path

from working import cells

from mg1teach.basics.syllabus import LESSONS

ROOT = Path(__file__).parents[2]
PLANS = (ROOT / "docs/teaching.md").read_text(encoding="utf-8")


@cache
def lesson(number):
    path = ROOT / "notebooks" / f"{LESSONS[number].stem}.ipynb"
    return "\n".join(cell.source for cell in cells(path))


def numbers(text):
    return [int(number) for number in re.findall(r"\d+", text)]


def sittings(*lessons):
    return sum(max(len(re.findall(r"^## Sitting \d", lesson(n), re.M)), 1) for n in lessons)


def table(first_heading):
    lines = re.search(rf"^\| {first_heading} \|.*\n.*\n((?:\|.*\n)+)", PLANS, re.M)[1]
    return [line.strip("| ").split(" | ") for line in lines.splitlines()]


def test_the_table_of_sittings_spans_each_lessons_own_times():
    rows = table("Lessons")
    assert sorted(n for row in rows for n in numbers(row[0])) == list(LESSONS)
    phrases = r"sittings? of (\d+) to (\d+) minutes", r"(\d+) to (\d+) minutes for the core"
    for group, count, *ranges in rows:
        assert {sittings(n) for n in numbers(group)} == {int(count)}
        for stated, phrase in zip(ranges, phrases, strict=True):
            ends = [
                int(end) for n in numbers(group) for end in re.search(phrase, lesson(n)).groups()
            ]
            assert numbers(stated) == [min(ends), max(ends)], group


def test_the_plans_add_up():
    core, relatives, transform = sittings(*range(1, 8)), sittings(10, 11), sittings(8)
    assert f"01 to 07 ({core} lectures), then 10 and 11 ({relatives})" in PLANS
    assert f"Those {core + relatives}, then 08 ({transform})" in PLANS
    weeks = [sittings(first, first + 1, first + 2) for first in (1, 4, 7, 10)]
    assert f"{min(weeks)} to {max(weeks)} sittings a week" in PLANS
    for _, pick, total, _ in table("For a course in"):
        assert sittings(*numbers(pick)) == int(total) <= 36 - core - relatives - transform


def test_each_lesson_has_a_question_on_one_of_its_own_explorers():
    rows = table("Lesson")
    assert [int(row[0]) for row in rows] == list(LESSONS)
    for number, explorer, *_ in rows:
        assert f"explore.{explorer.split('`')[1]}(" in lesson(int(number))
