"""Checkers for refresher B, A small Markov chain."""

from mg1teach.marking import Checker, Number, Pick

CHECKERS: dict[str, Checker] = {
    "B.1": Number(
        0.4 * 0.2 + 0.6 * 0.6,
        [
            (0.6 * 0.6, "She may also drop to 1 and come back."),
            (0.6, "That is after one day."),
            (0.4 * 0.2, "She may also stay at 2 on both days."),
        ],
    ),
    "B.2": Number(
        0.1 / (0.1 + 0.4),
        [
            (0.4 / (0.1 + 0.4), "That is the share of days on which it works."),
            (0.1 / 0.4, "That is π(broken)/π(working). The two must add up to 1."),
            (0.1, "A breakdown may last for more than one day."),
        ],
    ),
    "B.3": Pick(
        "periodic",
        {
            "reducible": "Is there a corner that the ant cannot reach?",
            "neither": "After how many steps can the ant be back where it began?",
        },
    ),
    "B.4": Number(
        9 / 2,
        [
            (2 / 9, "That is the share of such evenings. How far apart are they?"),
            (3.0, "That is for state 0."),
            (1 / 0.4, "That is how long she stays in state 2, once there."),
        ],
    ),
    "B.5": Number(
        (3 / 8, 4 / 8, 1 / 8),
        [
            ((3 / 9, 4 / 9, 2 / 9), "That is the distribution without the apprentice."),
            ((1.0, 4 / 3, 1 / 3), "The proportions are right. Make them add up to 1."),
        ],
    ),
}
