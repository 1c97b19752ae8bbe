"""Checkers for lesson 00, Start here."""

import math

from mg1teach.marking import Checker, Claim, Formula, Function, Number


def _most_per_hour(minutes: float, crowd: float) -> int:
    """Solve ρ / (1 - ρ) = crowd, the mean number in M/M/1."""
    return math.floor(60 / minutes * crowd / (1 + crowd))


_CART_LOAD = 40 * 75 / 3600

CHECKERS: dict[str, Checker] = {
    "0.1": Claim(False, "With no spare time, how would the server work off a chance backlog?"),
    "0.2": Number(
        _CART_LOAD,
        [
            (40 * 75, "The rate is per hour but the mean is in seconds."),
            (40 * 75 / 60, "The rate is per hour but your mean is in minutes."),
            (1 / _CART_LOAD, "That is upside down. The load is work arriving over time available."),
            (40 / 60, "That is the arrival rate λ, per minute. The load needs E[S] too."),
            (40, "That is the arrival rate λ. The load needs E[S] too."),
        ],
    ),
    "0.4": Function(
        _most_per_hour,
        [(2, 10), (2, 100), (0.5, 6), (7, 2.5), (45, 1)],
        [
            (
                lambda minutes, crowd: _most_per_hour(minutes, crowd) + 1,
                "That is the first rate at which the crowd is too large.",
            ),
            (
                lambda minutes, crowd: 0,
                "It always gives 0. Is the arrival rate per minute, like the service time?",
            ),
        ],
    ),
    "0.5": Formula(
        "rho/(1 - rho)",
        {"rho": (0.05, 0.95)},
        [
            ("1/(1 - rho)", "That counts the minute of rest too."),
            ("(1 - rho)/rho", "That is the rest for each minute of work."),
            ("rho", "That is the work in each minute on the clock."),
        ],
    ),
}
