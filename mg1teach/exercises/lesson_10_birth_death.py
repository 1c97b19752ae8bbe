"""Checkers for lesson 10, Birth and death."""

import math
from collections.abc import Callable

from mg1teach.marking import Checker, Claim, Formula, Function, Number, Steps

Rate = Callable[[int], float]


def _full(rho: float, room: int) -> float:
    return rho**room / sum(rho**n for n in range(room + 1))


def _mean(rho: float, room: int) -> float:
    return sum(n * rho**n for n in range(room + 1)) / sum(rho**n for n in range(room + 1))


def _dock(stands: int) -> tuple[float, float]:
    """The shares of time with no bicycle, and with no free stand."""
    return _full(6 / 3, stands), _full(3 / 6, stands)


def _ruin(birth: Rate, death: Rate, j: int, top: int) -> float:
    u = [math.prod(death(k) / birth(k) for k in range(1, n + 1)) for n in range(top)]
    return sum(u[j:]) / sum(u)


def _steady(n: int) -> float:
    return 1.0


def _flagging(n: int) -> float:
    return 1 + 2 / n


def _discouraged(n: int) -> float:
    return 3 / (n + 1)


_BARBER, _THETA = 6 * 15 / 60, 2.5
_RATE = (0.5, 3)
_CLOUD = {"alpha": _RATE, "beta": (0.2, 1), "mu": (1.2, 3)}

CHECKERS: dict[str, Checker] = {
    "10.1": Claim(
        False, "There are two regimes with no stationary distribution. Try M/M/1 at ρ = 1."
    ),
    "10.2": Number(
        _full(_BARBER, 3),
        [
            (_full(_BARBER, 2), "The customer in the cutting chair counts towards the room too."),
            (1 - 1 / _BARBER, "That would be so if he were never idle, but sometimes he is."),
            (_full(1 / _BARBER, 3), "That is the chance of an empty shop. Which state is full?"),
            (1 - _full(_BARBER, 3), "That is the fraction that he serves."),
        ],
    ),
    "10.3": Function(
        _ruin,
        [
            (birth, death, j, top)
            for birth, death in [(_steady, _steady), (_steady, _flagging), (_discouraged, _steady)]
            for j, top in [(1, 4), (3, 7), (0, 3), (5, 5)]
        ],
        [
            (lambda *case: 1 - _ruin(*case), "That is the chance of reaching the top first."),
            (
                lambda up, down, *ends: _ruin(down, up, *ends),
                "Your ratios are upside down. Strong deaths should make ruin more likely.",
            ),
            (
                lambda up, *rest: _ruin(lambda n: up(n - 1), *rest),
                "You have paired the rates as in vₙ. In uₙ both belong to the same state.",
            ),
            (
                lambda *case: _ruin(case[0], case[1], case[2], case[3] + 1),
                "There is one term too many below the line. From the top, ruin is impossible.",
            ),
        ],
    ),
    "10.4": Number(
        1.0,  # the terms 2/(n + 1) - 2/(n + 2) telescope
        [
            (0, "That is the student's sum. At which state should the products begin?"),
            (2.0, "Σ₂ begins with u₁. You have counted u₀ = 1 as well."),
            (
                math.inf,
                "The ratios tend to 1, but that settles nothing. Cancel what you can in uₙ.",
            ),
        ],
    ),
    "10.5": Number(
        (1 - 1 / _THETA, 1 / (_THETA - 2)),
        [
            ((1 / _THETA, 1 / (_THETA - 2)), "The first is the chance that the shop is not empty."),
            ((1 - 1 / _THETA, 1 / (_THETA - 1)), "π(0) is right, but π is not geometric."),
        ],
    ),
    "10.7": Number(
        _dock(4),
        [
            (_dock(4)[::-1], "Bicycles go faster than they come. Is the dock mostly full?"),
            (_dock(3), "Four stands make five states, counting the empty dock."),
            ((0.5, 0.0), "That would be so with endless stands, but sometimes all four are full."),
        ],
    ),
    "10.8": Number(
        _mean(_BARBER, 3),
        [
            (_mean(_BARBER, 2), "The customer in the cutting chair counts towards m too."),
            (_mean(1 / _BARBER, 3), "That is the mean number of free chairs. Is ρ upside down?"),
            (_BARBER / (1 - _BARBER), "A mean cannot be negative. You need the second term too."),
        ],
    ),
    "10.9": Steps(
        first="CGH",
        then={
            "E": ("CG", "It needs the flow in as a flow out, and the total rate out of j."),
            "A": ("EH", "First write out an entry of πQ, and find the flow into j."),
            "D": ("A", "The forward equations have πQ on their right. What is it?"),
        },
        false={
            "B": "The diagonal is minus the total rate out, so it is the rows that add up to 0.",
            "F": "One side has π(i) and the other π(j). The flows are equal, not the rates.",
        },
    ),
    "10.10a": Formula(
        "b",
        dict.fromkeys("abc", _RATE),
        [
            ("a", "Turning an arrow round keeps its flow, not its rate."),
            ("a^2/b", "Your ratio of the two π is upside down."),
        ],
    ),
    "10.10b": Formula(
        "a b c/(x y)",
        dict.fromkeys("abcxy", _RATE),
        [
            ("c", "Detailed balance matches the flows between two states, not the rates."),
            ("c x y/(a b)", "Your π(2)/π(0) is upside down."),
            ("a + b + c - x - y", "The ratios of the π multiply as you go round."),
        ],
    ),
    "10.11a": Formula(
        "rho (1 - (m + 1) p)/(1 - rho)",
        {"rho": (0.2, 0.9), "m": range(1, 7), "p": "(1 - rho) rho^m/(1 - rho^(m + 1))"},
        [
            ("rho (1 - m p)/(1 - rho)", "Each π(n) is multiplied by n + 1, the last one too."),
            ("rho/(1 - rho)", "That is for unlimited room. There is no cut above state m."),
        ],
    ),
    "10.11b": Formula(
        "(theta - 1)/(theta + 1)",
        {"theta": (1.2, 6)},
        [("1 - 1/theta", "That is for the first cook. What factor does π(0) have now?")],
    ),
    "10.12a": Formula(
        "(alpha + n beta)/((n + 1) mu)",
        _CLOUD | {"n": range(1, 8)},
        [
            ("(alpha + n beta)/(n mu)", "The arrow down across the cut leaves state n + 1."),
            ("(alpha + beta)/((n + 1) mu)", "Every running job launches new ones."),
            ("(alpha + n beta)/mu", "All the jobs run at once, and any of them may end."),
        ],
    ),
    "10.12b": Formula(
        "beta < mu",
        {"alpha": (0.2, 1), "beta": _RATE, "mu": _RATE},
        [("alpha + beta < mu", "Only the ratios far out matter. What becomes of α there?")],
    ),
    "10.12c": Formula(
        "alpha/(mu - beta)",
        _CLOUD,
        [
            ("alpha/mu", "That counts only the jobs that came from outside."),
            ("(alpha + beta)/mu", "The mean rate of launches depends on the mean number running."),
        ],
    ),
    "10.12d": Formula(
        "(1 - beta/mu)^(alpha/beta)",
        _CLOUD,
        [
            ("(1 - beta/mu)^(-alpha/beta)", "That is the total weight, which is more than 1."),
            ("(1 - beta/mu)^(alpha/mu)", "To make the factors go up in ones, divide each by β."),
            ("exp(-alpha/(mu - beta))", "The distribution is not Poisson. Add up the weights."),
        ],
    ),
    "10.12e": Formula(
        "alpha > mu",
        {"alpha": _RATE, "mu": _RATE},
        [("alpha > 0", "Births beat deaths in every state, but that is not enough. Use Σ₂.")],
    ),
    "10.13": Formula(
        "lambda/mu + (c - lambda/mu) exp(-mu t)",
        {"lambda": _RATE, "mu": _RATE, "c": (1, 9), "t": (0, 2), "a": "lambda/mu"},
        [
            ("c + a (1 - exp(-mu t))", "The cars that were there at the start leave too."),
            ("a + c exp(-mu t)", "At t = 0 the mean must be c."),
        ],
    ),
}
