"""Checkers for lesson 04, Extinction."""

import math
from collections.abc import Callable

from mg1teach.marking import Checker, Claim, Formula, Function, Number, Steps

Phi = Callable[[float], float]
THE_OTHER_ROOT = "1 solves φ(x) = x for every queue. Which root is the extinction probability?"
THE_OPPOSITE = "That is the chance that the busy period never ends."


def _gone_by(phi: Phi, n: int) -> float:
    return phi(_gone_by(phi, n - 1)) if n > 0 else 0.0


def _last_generation(phi: Phi, n: int) -> float:
    return _gone_by(phi, n + 1) - _gone_by(phi, n)


def _exponential_phi(x: float) -> float:
    return 1 / (1 + 1.5 * (1 - x))


def _deterministic_phi(x: float) -> float:
    return math.exp(-0.8 * (1 - x))


_TAILOR_LOAD = 6 * 18 / 60
_BACKLOG = math.log(100) / math.log(1.05)
_ONE_BUG = 0.2 / 0.5  # The roots of p₂x² + (p₁ − 1)x + p₀ multiply to p₀/p₂, and one is 1.
_RATES = {"lambda": (1, 2), "mu": (0.5, 1.9)}

CHECKERS: dict[str, Checker] = {
    "4.1": Claim(False, "How many endless busy periods can one server have?"),
    "4.2": Number(
        1 / _TAILOR_LOAD,
        [
            (1, THE_OTHER_ROOT),
            (1 / 6, "You have used the arrival rate λ where the load ρ belongs."),
            (1 / (6 * 18), "The rate is per hour but the mean is in minutes."),
            (_TAILOR_LOAD, "That is the load. A probability cannot be above 1."),
            (1 - 1 / _TAILOR_LOAD, THE_OPPOSITE),
            (1 / (1 + _TAILOR_LOAD), "That is p₀. The family can die out later than that, too."),
        ],
    ),
    "4.3": Number(
        math.ceil(_BACKLOG),
        [
            (math.floor(_BACKLOG), "Put that back in: is the chance really below 1%?"),
            (_BACKLOG, "Customers come in whole numbers. Which way should you round?"),
            (1, "From one customer the queue very probably does empty."),
            (
                math.ceil(math.log(100) / math.log(2.05)),
                "You have used p₀ where P belongs. A family can die out later than that, too.",
            ),
        ],
    ),
    "4.4": Function(
        _last_generation,
        [(phi, n) for phi in (_exponential_phi, _deterministic_phi) for n in (0, 1, 2, 7)],
        [
            (_gone_by, "That is Pₙ, the chance that generation n is empty."),
            (
                lambda phi, n: _gone_by(phi, n + 1),
                "That also counts the families that ended before generation n.",
            ),
            (
                lambda phi, n: _last_generation(phi, n - 1),
                "You are one generation early. The founder is generation 0.",
            ),
        ],
    ),
    "4.5": Number(
        (3 - math.sqrt(5)) / 2,
        [
            (1, THE_OTHER_ROOT),
            ((3 + math.sqrt(5)) / 2, "That root is not in [0, 1]."),
            ((math.sqrt(5) - 1) / 2, THE_OPPOSITE),
            (1 / 2, "P = 1/ρ holds for exponential service only."),
        ],
    ),
    "4.7": Number(
        (_ONE_BUG, _ONE_BUG**3),
        [
            ((1, 1), THE_OTHER_ROOT),
            ((0.2, 0.2**3), "That has every first repair succeed. The bugs can run out later."),
            ((1 / 1.3, 1 / 1.3**3), "P = 1/ρ holds for exponential service only."),
            ((1 - _ONE_BUG, 1 - _ONE_BUG**3), "Those are the chances of never finishing."),
            ((_ONE_BUG, 1 - (1 - _ONE_BUG) ** 3), "All three families must die out, not just one."),
        ],
    ),
    "4.8a": Formula(
        "1/(1 + rho (1 - x)/2)^2",
        {"rho": (1, 4), "x": (0, 1)},
        [
            ("1/(1 + rho (1 - x))^2", "Each stage has only half of the load."),
            ("1/(1 + rho (1 - x)/2)", "That counts the arrivals during one stage only."),
            ("2/(1 + rho (1 - x)/2)", "When counts add, their generating functions multiply."),
        ],
    ),
    "4.8b": Formula(
        "(rho + 4 - sqrt(rho^2 + 8 rho))/(2 rho)",
        {"rho": (1, 4)},
        [
            ("(rho + 4 + sqrt(rho^2 + 8 rho))/(2 rho)", "That root is not in [0, 1]."),
            ("(rho - 4 + sqrt(rho^2 + 8 rho))/(2 rho)", THE_OPPOSITE),
            ("1/rho", "P = 1/ρ holds for exponential service only."),
        ],
    ),
    "4.9a": Steps(
        first="CEI",
        then={
            "G": ("EI", "It takes limits in the recursion, so it needs both that and the limit."),
            "H": ("CE", "It uses the recursion, and applies φ to both sides of an inequality."),
            "A": ("H", "An induction needs its step from n to n + 1."),
            "D": ("AG", "You need a bound on every Pₙ, and to know that P is itself a root."),
        },
        false={
            "B": "The staircase visits only points up to P. Beyond it the curve may dip below.",
            "F": "A convex curve can meet a line twice, as the print server's does.",
        },
    ),
    "4.9b": Formula(
        "mu/(mu + lambda (1 - x^2))",
        _RATES | {"x": (0, 1)},
        [
            ("mu/(mu + lambda (1 - x))", "That counts couples. The children are people."),
            ("mu/(mu + 2 lambda (1 - x))", "That has people arriving singly, twice as fast."),
            (
                "(mu/(mu + lambda (1 - x)))^2",
                "That adds two independent counts. Here one count is doubled.",
            ),
        ],
    ),
    "4.9c": Formula(
        "2 lambda <= mu",
        {"lambda": (0.2, 2), "mu": (0.5, 3)},
        [
            ("lambda <= mu", "Each arrival brings two services."),
            ("2 lambda < mu", "What does (4.4) say when the mean number of children is exactly 1?"),
        ],
    ),
    "4.9d": Formula(
        "(sqrt(1 + 4 mu/lambda) - 1)/2",
        _RATES,
        [
            ("mu/(2 lambda)", "P = 1/ρ needs customers who arrive singly."),
            ("(-sqrt(1 + 4 mu/lambda) - 1)/2", "That root is not in [0, 1]."),
            ("((sqrt(1 + 4 mu/lambda) - 1)/2)^2", "That is for a couple's two families."),
        ],
    ),
    "4.9e": Formula(
        "P^2/(1 - P^2)",
        {"P": (0, 1)},
        [
            ("P/(1 - P)", "How many people are there when a busy period begins?"),
            ("1/(1 - P^2)", "That also counts the busy period that never ends."),
        ],
    ),
    "4.10a": Formula(
        "1 - r^(j - 1) phi(r)",
        {"r": (0.1, 1), "j": range(1, 7), "phi(r)": (0.1, 1)},
        [
            ("1 - r^j phi(r)", "One customer leaves at each step."),
            ("1 - r^j", "That assumes that r is a fixed point."),
        ],
    ),
    "4.10b": Formula(
        "P^(j - m) (1 - P)",
        {"P": (0.1, 1), "j": range(4, 9), "m": range(1, 5)},
        [
            ("P^(j - m)", "That is the chance of reaching m. The chain must also go no lower."),
            ("P^(j - m) (1 - P^m)", "That lets the chain go below m, so long as it avoids 0."),
        ],
    ),
}
