"""Checkers for lesson 13, Your own queue."""

from collections.abc import Sequence

from mg1teach.marking import Checker, Claim, Formula, Function, Number

Times = Sequence[float]


def _mean_wait(rate: float, mean: float, square: float) -> float:
    return rate * square / (2 * (1 - rate * mean))


def _two_desks(rate: float, scv: float = 0.5) -> float:
    load = rate * 3 / 2
    return (1 + scv) / 2 * 3 * load**2 / (1 - load**2)


def _most_at_once(starts: Times, ends: Times) -> int:
    return max(sum(s <= t < e for s, e in zip(starts, ends, strict=True)) for t in starts)


def _counting_handovers(starts: Times, ends: Times) -> int:
    return max(sum(s <= t <= e for s, e in zip(starts, ends, strict=True)) for t in starts)


def _most_met(starts: Times, ends: Times) -> int:
    pairs = list(zip(starts, ends, strict=True))
    return max(sum(s < end and start < e for s, e in pairs) for start, end in pairs)


_RATE, _MEAN, _SQUARE = 18 / 60, (1 + 1 + 2 + 6) / 4, (1 + 1 + 4 + 36) / 4
_KIOSK = _mean_wait(_RATE, _MEAN, _SQUARE)
_SLACK, _RUSH = _mean_wait(0.3, 1, 2), _mean_wait(0.9, 1, 2)

CHECKERS: dict[str, Checker] = {
    "13.1": Claim(False, "Put the same gaps in another order. Does their histogram change?"),
    "13.2": Number(
        _KIOSK,
        [
            (
                _mean_wait(_RATE, _MEAN, _MEAN**2),
                "You squared the mean. The formula wants the mean of the squares.",
            ),
            (
                _mean_wait(_RATE, _MEAN, _SQUARE - _MEAN**2),
                "You used the variance where E[S²] belongs.",
            ),
            (_mean_wait(_RATE, _MEAN, 2 * _MEAN**2), "That assumes exponential service."),
            (_KIOSK + _MEAN, "That includes the service. The wait ends when the service starts."),
            (2 * _KIOSK, "A factor of 2 is missing from the denominator."),
            (_mean_wait(18, _MEAN, _SQUARE), "The rate is per hour but the times are in minutes."),
        ],
    ),
    "13.3": Number(
        (0.3 * _SLACK + 0.9 * _RUSH) / (0.3 + 0.9),
        [
            (_mean_wait(0.6, 1, 2), "That is the formula at the average rate, which never holds."),
            ((_SLACK + _RUSH) / 2, "The spells are equally long. Do they have as many customers?"),
            (_RUSH, "That is the wait in the busy spell alone."),
        ],
    ),
    "13.4": Function(
        _most_at_once,
        [
            ([0, 5], [2, 6]),
            ([0, 2, 5], [2, 5, 6]),
            ([0, 1, 4, 7], [10, 2, 5, 8]),
            ([6, 0, 3, 5, 20], [9, 8, 7, 5.5, 21]),
            ([1, 1, 1, 1], [2, 3, 4, 5]),
        ],
        [
            (
                _counting_handovers,
                "One server can end a service and start the next at one instant.",
            ),
            (_most_met, "Services that each overlap a long one need not overlap each other."),
        ],
    ),
    "13.6": Number(
        _two_desks(80 / 160),
        [
            (_two_desks(82 / 160), "You counted arrivals. How many gaps does each morning have?"),
            (_two_desks(81 / 160), "Each of the mornings has one gap fewer than it has arrivals."),
            (
                _two_desks(81 / 1570),
                "The night is not a gap. Count only the time that you watched.",
            ),
            (_two_desks(0.5, scv=1), "That is the M/M/2 wait. These services are more regular."),
            (_two_desks(0.5, scv=0.25), "The 0.5 is c² already, so do not square it."),
            (_mean_wait(0.25, 3, 13.5), "That gives each desk a line of its own. They share one."),
        ],
    ),
    "13.7a": Formula(
        "k",
        {"k": range(2, 12)},
        [
            ("1", "That is for the groups. Count the customers."),
            ("k^2", "The variance grows by k², but the mean grows too."),
        ],
    ),
    "13.7b": Formula(
        "1 + (k - 1)/(rho (1 + c^2))",
        {"k": range(2, 12), "rho": (0.05, 1), "c": (0, 2)},
        [
            ("(k - 1)/(rho (1 + c^2))", "That is the excess alone. The true wait has both terms."),
            ("1 + (k - 1)/(rho c^2)", "E[S²] is (1 + c²)E[S]². Have you dropped the 1?"),
        ],
    ),
}
