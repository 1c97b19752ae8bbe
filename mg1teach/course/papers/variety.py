"""A family's different questions, in an order that only the seed can tell."""

import math
import random
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, TypeVar

from mg1teach.marking.families import Family, Question

T = TypeVar("T")
LISTED = 5000  # A family of no more choices is shuffled. A larger is spent after so many misses.
PATIENCE = 1000  # About so many questions are passed over in search of a new answer.


def shuffled(things: Sequence[T], chance: random.Random) -> list[T]:
    """Of a generator's methods, only `random` gives the same numbers in every Python."""
    return sorted(things, key=lambda _: chance.random())


def questions(family: Family, seed: int) -> Iterator[Question]:
    """Each of the family's questions, once."""
    seen, misses = set(), 0
    for places in _places(family, random.Random(f"{seed} {family.name}")):
        choices = zip(family.choices.items(), places, strict=True)
        question = _asked(family, {name: some[place] for (name, some), place in choices})
        if question and (text := (question.question, question.fields)) not in seen:
            seen.add(text)
            misses = 0
            yield question
        elif (misses := misses + 1) > LISTED:
            return


def _places(family: Family, chance: random.Random) -> Iterator[tuple[int, ...]]:
    sizes = [len(some) for some in family.choices.values()]
    if math.prod(sizes) <= LISTED:
        yield from shuffled(list(product(*map(range, sizes))), chance)
        return
    while True:
        yield tuple(int(chance.random() * size) for size in sizes)


def _asked(family: Family, facts: dict[str, Any]) -> Question | None:
    """The question with just these facts, or None if the family would draw again."""
    once = iter([family.make(**facts)])
    choices = {name: [fact] for name, fact in facts.items()}
    try:
        return replace(family, choices=choices, make=lambda **_: next(once)).draw(0)
    except StopIteration:
        return None


def new_answers_first(things: Iterator[T], answer: Callable[[T], Hashable]) -> Iterator[T]:
    """Hold back any whose answer has been used, so that a neighbour's is seldom worth copying."""
    used: Counter[Hashable] = Counter()
    later = []
    for thing in things:
        used[key := answer(thing)] += 1
        if used[key] == 1:
            yield thing
            continue
        later.append((used[key], thing))
        if len(later) > PATIENCE + len(used) // 2:  # To hunt down the last few is not linear.
            break
    yield from (thing for _, thing in sorted(later, key=lambda pair: pair[0]))
    yield from things


def deal(sizes: Sequence[int], versions: int, seed: int) -> list[tuple[int, ...]]:
    """Each paper's place in each pool. No paper comes twice until every possible one has come."""
    columns = []
    for number, size in enumerate(sizes):
        chance, column = random.Random(f"{seed} {number}"), list(range(size))
        while len(column) < versions:
            column += shuffled(range(size), chance)
        columns.append(column[:versions])
    papers: list[tuple[int, ...]] = []
    seen: set[tuple[int, ...]] = set()
    for paper in zip(*columns, strict=True):
        if len(seen) == math.prod(sizes):
            seen = set()
        while paper in seen:
            paper = _next(paper, sizes)
        seen.add(paper)
        papers.append(paper)
    return papers


def _next(paper: tuple[int, ...], sizes: Sequence[int]) -> tuple[int, ...]:
    """Count on by one, as an odometer does."""
    places = list(paper)
    for number, size in enumerate(sizes):
        places[number] = (places[number] + 1) % size
        if places[number]:
            break
    return tuple(places)
