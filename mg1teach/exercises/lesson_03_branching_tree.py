"""Checkers for lesson 03, The branching tree."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from mg1teach.marking import Checker, Claim, Formula, Function, Number, Steps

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
_MASSES = {"p_0": (0.2, 0.5), "p_1": (0.1, 0.3), "p_2": (0.05, 0.2)}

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
    "3.7a": Formula(
        "(1 - alpha)/(1 - alpha x)",
        {"alpha": (0.1, 0.9), "x": (0, 1)},
        [
            ("1/(1 - alpha x)", "Every term has a factor 1 − α too. Is your φ(1) equal to 1?"),
            ("(1 - alpha) alpha x/(1 - alpha x)", "The series starts at k = 0."),
        ],
    ),
    "3.7b": Formula(
        "3 p_0^2 p_2 + 3 p_0 p_1^2",
        _MASSES,
        [
            ("p_0^2 p_2 + p_0 p_1^2", "Any of the three may be the odd one out."),
            ("3 p_0^2 p_2", "The two children may have different parents."),
            ("3 p_0 p_1^2", "The two children may have the same parent."),
        ],
    ),
    "3.8a": Formula(
        "(1 + rho (1 - x))/(1 + rho (1 + rho)(1 - x))",
        {"rho": (0.1, 2), "x": (0, 1)},
        [
            ("1/(1 + rho (1 - x))^2", "The number of children is random: compose, do not square."),
            ("1/(1 + rho^2 (1 - x))", "That has the right mean, but N₂ is not geometric."),
        ],
    ),
    "3.8b": Formula(
        "rho^2/(1 + rho + rho^2)^2",
        {"rho": (0.1, 2)},
        [
            ("rho^2/(1 + rho)^4", "The founder may have other children, who are childless."),
            ("rho^2", "That is the slope at 1, which is the mean."),
        ],
    ),
    "3.9a": Steps(
        first="D",
        then={
            "G": ("D", "It uses the distribution of the count, given the service time."),
            "A": ("G", "There is no series to sum yet."),
            "F": ("A", "First find what is to be averaged."),
            "C": ("F", "No mean over S has been reached yet."),
        },
        false={
            "B": "The mean of a power is not the power at the mean.",
            "E": "The mean cannot move into the exponent, unless S is fixed.",
        },
    ),
    "3.9b": Formula(
        "(1 - q)/(exp(s d) - q)",
        {"q": (0.05, 0.9), "d": (0.3, 2), "s": (0.1, 2)},
        [
            ("(1 - q)/(1 - q exp(-s d))", "The attempt that succeeds takes time too."),
            ("exp(-s d/(1 - q))", "That gives every service the mean length."),
            ("(1 - q) exp(-s d) + q exp(-2 s d)", "The second attempt may fail too."),
            ("q/(exp(s d) - 1 + q)", "q is the chance of failure."),
        ],
    ),
    "3.9c": Formula(
        "lambda d (1 - q) exp(lambda d)/(exp(lambda d) - q)^2",
        {"lambda": (0.1, 1.5), "q": (0.05, 0.9), "d": (0.3, 2)},
        [
            ("(1 - q)/(exp(lambda d) - q)", "That is p₀."),
            ("d (1 - q) exp(lambda d)/(exp(lambda d) - q)^2", "The chain rule brings a factor."),
            ("lambda d/(1 - q)", "That is the slope of φ at 1, which is the mean."),
        ],
    ),
    "3.9d": Formula(
        "p_2 p_0^2 + p_1^2 p_0",
        _MASSES,
        [
            ("p_2 p_0^2", "The third may be a grandchild of the first."),
            ("p_1^2 p_0", "The founder may have two children."),
            ("p_2 + p_1^2", "The tree must also stop there."),
        ],
    ),
    "3.9e": Formula(
        "exp(-lambda d (1 - (1 - r) x - r x^2))",
        {"lambda": (0.1, 1.5), "d": (0.3, 2), "r": (0.1, 0.9), "x": (0, 1)},
        [
            ("exp(-lambda d (1 + r)(1 - x))", "That has the right mean, but no pairs."),
            (
                "(1 - r) exp(-lambda d (1 - x)) + r exp(-lambda d (1 - x^2))",
                "That tosses one coin for the whole service. Each event has its own.",
            ),
        ],
    ),
}
