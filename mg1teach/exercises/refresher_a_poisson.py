"""Checkers for refresher A, Conditioning and the Poisson process."""

from math import exp

from mg1teach.marking import Checker, Number

CHECKERS: dict[str, Checker] = {
    "A.1": Number(
        0.8 * 0.05 + 0.2 * 0.4,
        [
            ((0.05 + 0.4) / 2, "Wet and dry days are not equally common. Weight them."),
            (0.05 + 0.4, "Multiply each chance by the share of days to which it applies."),
            (0.2 * 0.05 + 0.8 * 0.4, "The weights are the wrong way round."),
            (0.2 * 0.4, "The bus can be late on a dry day too."),
        ],
    ),
    "A.2": Number(
        (0.5 + 2 * 0.3) ** 2,
        [
            (0.5 + 2 * 0.3, "That is the mean number of direct replies. Each is replied to."),
            (2 * (0.5 + 2 * 0.3), "Given n direct replies, how many replies to them on average?"),
            (1.1 + 1.1**2, "Leave out the direct replies themselves."),
        ],
    ),
    "A.3": Number(
        1 - 3 * exp(-2),
        [
            (2 * exp(-2), "That is the chance of exactly two."),
            (1 - exp(-2), "That is the chance of at least one."),
            (1 - 5 * exp(-2), "That is the chance of more than two. Two is enough."),
            (3 * exp(-2), "That is the chance of fewer than two."),
        ],
    ),
    "A.4": Number(
        (exp(-4 / 5), 5.0),
        [
            ((exp(-14 / 5), 5.0), "The mean is right. Divide by the chance of what you know."),
            ((1 - exp(-4 / 5), 5.0), "The mean is right. You found the chance that it ends."),
            ((exp(-4 / 5), 15.0), "The chance is right. Count only the time that remains."),
        ],
    ),
    "A.5": Number(
        (60 / (9 + 3), 3 / (9 + 3)),
        [
            ((60 / 33, 3 / 33), "Only the cars that turn in belong to the merged stream."),
            ((60 / 9 + 60 / 3, 0.25), "The chance is right. Add the rates, not the mean gaps."),
            ((1 / 12, 0.25), "The chance is right. Give the time in minutes."),
            ((5.0, 3 / 9), "The time is right. Compare the lorries with all who come."),
        ],
    ),
}
