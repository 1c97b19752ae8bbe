"""Checkers for lesson 03, The branching tree."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from mg1teach.marking import Checker, Claim, Function, Number

_RATE, _LOAD = 0.3, 0.9  # the café's


def _generation_sizes(children: Sequence[int]) -> list[int]:
    sizes, first = [1], 0
    while size := sum(children[first : first + sizes[-1]]):
        first += sizes[-1]
        sizes.append(size)
    return sizes


def _phi(x: float) -> float:
    return 1 / (1 + _LOAD * (1 - x))


def _quick_or_slow(s: float) -> float:
    return 0.75 * math.exp(-s) + 0.25 * math.exp(-9 * s)


_CHILDREN = [now - max(before - 1, 0) for before, now in pairwise([0, 2, 1, 3, 3, 2, 2, 1, 0])]
_PARENT = 1 + sum(1 + born < 8 for born in accumulate(_CHILDREN))
_SIZES = _generation_sizes(_CHILDREN)
_PAYING, _BREWING = math.exp(-_RATE * 1), 1 / (1 + _RATE * 2)

CHECKERS: dict[str, Checker] = {
    "3.1": Claim(False, "Whose children are the customers who arrive while you are waiting?"),
    "3.2": Number(
        (_PARENT, _SIZES[2]),
        [
            ((7, _SIZES[2]), "Customer 7 is just ahead of 8. Who was in service when 8 came?"),
            ((_PARENT, _SIZES[1]), "The parent is right. Is your founder in generation 0?"),
        ],
    ),
    "3.3": Number(
        _PAYING * _BREWING,
        [
            (_phi(0), "That treats the whole service as exponential."),
            (math.exp(-_LOAD), "That treats the whole service as fixed."),
            (_PAYING + _BREWING, "When independent times add, what do their transforms do?"),
            (1 - _PAYING * _BREWING, "That is the chance that somebody else does come."),
            (_PAYING / (1 + _RATE / 2), "Brewing has mean 2, so its rate is 1/2."),
        ],
    ),
    "3.4": Number(
        _quick_or_slow(_RATE * 0.2),
        [
            (_quick_or_slow(_RATE * 0.8), "That is the chance that they all want oat milk."),
            (_quick_or_slow(_RATE), "That is the chance that nobody arrives at all."),
            (_quick_or_slow(0.2), "The transform is taken at λ(1 − x). Where is your λ?"),
            (math.exp(-_LOAD * 0.2), "That treats every service as lasting the mean time."),
            (math.exp(-_RATE * 0.2 * 10), "An order takes one of the two times, never their sum."),
        ],
    ),
    "3.5": Number(
        _phi(_phi(0)),
        [
            (_phi(0), "That is no children. The founder may also have childless children."),
            (_phi(0) ** 2, "The number of children is random: compose φ, do not square it."),
            (_phi(_phi(0)) - _phi(0), "A founder with no children has no grandchildren either."),
            (_phi(_phi(_phi(0))), "That is one generation too far."),
        ],
    ),
    "3.6": Function(
        _generation_sizes,
        [([3, 2, 0, 1, 0, 2, 0, 0, 1, 0],), ([0],), ([1, 1, 1, 0],), ([2, 0, 4, 0, 0, 1, 0, 0],)],
        [
            (lambda children: _generation_sizes(children)[1:], "Generation 0 is missing."),
            (
                lambda children: [*_generation_sizes(children), 0],
                "Nearly. Leave out the empty generation at the end.",
            ),
        ],
    ),
}
