"""Which families a paper has, and the versions of each."""

import hashlib
import random
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from typing import NamedTuple

from mg1teach.course.papers.items import Item, Unfit, item_of, require_fit
from mg1teach.course.papers.precision import Precision
from mg1teach.course.papers.variety import deal, new_answers_first, questions, shuffled
from mg1teach.marking import Number
from mg1teach.marking.families import Family

GLANCE, SURVEY = 8, 200  # Questions enough to tell a family's kind, and all that it may answer.


class Pool(NamedTuple):
    """One question of the paper, in each of its different versions."""

    family: Family
    items: list[Item]


class Paper(NamedTuple):
    title: str
    pools: list[Pool]
    versions: list[list[Item | None]]  # By question. A small pool has none for the later ones.

    @property
    def marks(self) -> int:
        return sum(pool.family.marks for pool in self.pools)

    def tag(self) -> str:
        """What tells this paper from another of the same title, on a server that has both."""
        texts = [self.title, *(item.text for pool in self.pools for item in pool.items)]
        return hashlib.sha256(repr(texts).encode()).hexdigest()[:8]


def choose(
    families: Sequence[Family], own: Sequence[str], problems: int, seed: int, format: str, size: int
) -> tuple[list[Pool], dict[str, str]]:
    """So many pools, or all that can be had, and why any family cannot be set in this format."""
    pools: dict[str, Pool] = {}
    left_out, turns = {}, _by_lesson(families, own, seed)
    while turns:  # One from each lesson, then a second from each, and so on.
        family = (lesson := turns.popleft()).pop(0)
        try:
            if len(pools) < problems:
                pools[family.name] = _pool(family, seed, format, size)
            elif format != "html":
                _glance(family, format)
        except Unfit as reason:
            left_out[family.name] = str(reason)
        if lesson:
            (turns.appendleft if family.name in left_out else turns.append)(lesson)
    return (
        [pools[family.name] for family in families if family.name in pools],
        {family.name: left_out[family.name] for family in families if family.name in left_out},
    )


def paper_of(title: str, pools: list[Pool], count: int, seed: int, format: str) -> Paper:
    """On paper, a small pool's questions come round again. A server deals them itself."""
    if format != "html":
        return Paper(title, pools, list(map(list, zip_longest(*(pool.items for pool in pools)))))
    dealt = deal([len(pool.items) for pool in pools], count, seed)
    versions: list[list[Item | None]] = [
        [pool.items[place] for pool, place in zip(pools, places, strict=True)] for places in dealt
    ]
    return Paper(title, pools, versions)


def _by_lesson(families: Sequence[Family], own: Sequence[str], seed: int) -> deque[list[Family]]:
    """The lessons and their families, in random order but for the lecturer's own, which lead."""
    mixed = shuffled(families, random.Random(f"{seed}"))
    lessons: dict[int | str, list[Family]] = {}
    for family in sorted(mixed, key=lambda family: family.name not in own):
        lessons.setdefault(family.lesson, []).append(family)
    return deque(lessons.values())


def _glance(family: Family, format: str) -> bool:
    """Whether the family asks for numbers. It is refused if the format can mark none of these."""
    fit, reason = [], Unfit("it makes no question")
    for drawn in islice(questions(family, 0), GLANCE):
        try:
            require_fit(drawn, format)
            fit.append(drawn)
        except Unfit as unfit:
            reason = unfit
    if not fit:
        raise reason
    return any(isinstance(drawn.checker, Number) for drawn in fit)


def _pool(family: Family, seed: int, format: str, size: int) -> Pool:
    survey = islice(questions(family, 0), SURVEY if _glance(family, format) else 0)
    precision = Precision.of([q.checker for q in survey if isinstance(q.checker, Number)])

    def fit() -> Iterator[Item]:
        found, reason = False, Unfit("it makes no question")
        for tried, drawn in enumerate(questions(family, seed)):
            try:
                yield item_of(drawn, family.marks, precision, format)
                found = True
            except Unfit as unfit:
                reason = unfit
            if not found and tried > SURVEY:
                break
        if not found:
            raise reason

    return Pool(family, list(islice(new_answers_first(fit(), Item.answer), size)))
