"""Checkers for lesson 19, Beyond Poisson."""

import math

from mg1teach.marking import Checker, Formula, Number, Steps

_TENTH = 90.25 * math.log(10)
_OFFICE = {"lambda": (0.2, 1), "mu_1": (3, 5), "mu_2": (2, 4), "p": (0.1, 0.6)}

CHECKERS: dict[str, Checker] = {
    "19.1": Number(
        (8.0, 10.25),
        [
            ((16.0, 2.25), "You have used standard deviations where their squares are needed."),
            ((16.0, 10.25), "For the estimate, c² is the square of (standard deviation / mean)."),
            ((20.0, 10.25), "Your estimate takes the arrivals to be Poisson."),
        ],
    ),
    "19.2": Number(
        (60.0, 4.0),
        [
            ((40.0, 4.0), "That is the time for one visit. Some forms make several."),
            ((20.0, 6.0), "The forms that come back add to the clerk's load."),
            ((60.0, 6.0), "She can do 6 readings an hour, but not 6 new forms."),
            ((1.0, 4.0), "Your time is in hours."),
        ],
    ),
    "19.3": Number(
        (4, 3),
        [
            ((1, 3), "A wait cannot be negative. Set it to 0 before you go on."),
            ((1, 0), "A wait cannot be negative. What falls below 0 is idle time."),
        ],
    ),
    "19.4": Number(
        (0.25, 3.0),
        [((0.25, 2.25), "Count the customer who is being served too.")],
    ),
    "19.5": Number(
        8.0,
        [
            (3.0, "That is the time spent waiting. Add the two services."),
            (10.0, "Is the scanner's time exponential? Do the desks have a line each?"),
            (5.0, "That is the time in service. There is waiting too."),
        ],
    ),
    "19.6": Number(
        (48.0, 12.5),
        [
            ((57.0, 12.5), "Not every patient visits each room exactly once."),
            ((48.0, 15.0), "Reception is not the first to be overloaded."),
            ((0.8, 12.5), "Your time is in hours."),
        ],
    ),
    "19.7": Number(
        (2.0, 2.4),
        [((3.8, 2.4), "Your first number includes the service.")],
    ),
    "19.8": Number(
        (_TENTH, _TENTH / 2),
        [
            ((90.25, 45.125), "Those are the mean waits. One driver in ten waits much longer."),
            ((2 * _TENTH, _TENTH), "c² is the square of (standard deviation / mean)."),
            ((2.5 * _TENTH, 2 * _TENTH), "These arrivals are not Poisson."),
            ((_TENTH, 0.0), "The first is right. With the new pit the gaps still vary."),
        ],
    ),
    "19.10": Number(
        50 / 3,
        [
            (20.0, "That is the most that the slowest station could do. It is sometimes idle."),
            (30.0, "That would need no pallet ever to wait."),
            (5 / 18, "That is per minute."),
        ],
    ),
    "19.11": Number(
        (4500.0, 6.0),
        [
            ((4500.0, 1.8), "That is with no waiting. Can the busiest disk keep up with it?"),
            ((4500.0, 16.0), "Your second number is a whole lap. Take away the thinking."),
            ((2000.0, 26.0), "The three devices can work at once, on different bookings."),
            ((4500.0, 30.0), "1800 was the rate in that one hour. Twenty clerks can send more."),
            ((1.25, 6.0), "Your first number is per second."),
        ],
    ),
    "19.12a": Formula(
        "n v/(n m - w)^2",
        {"n": range(5, 20), "m": (0.5, 2), "v": (0.5, 3), "w": (0.2, 2)},
        [
            ("n v/(n m + w)^2", "A backlog makes it easier for everybody to wait, not harder."),
            ("v/(n m - w)^2", "You need the variance of the sum of n steps."),
            ("v/(n m^2)", "That is for a first customer who does not wait."),
        ],
    ),
    "19.12b": Formula(
        "(1 + rho)/(2 lambda)",
        {"lambda": (0.5, 3), "rho": (0.1, 0.9)},
        [
            ("1/lambda", "That uses E[I²]. The excess needs the variance of I."),
            ("1/(2 lambda (1 - rho))", "I is exponential only when it is not 0."),
        ],
    ),
    "19.13": Steps(
        first="EB",
        then={
            "H": ("E", "Which kind of chain has cut equations between neighbours?"),
            "A": ("H", "The two films have the same rates only if the flows match in pairs."),
            "F": ("A", "You do not yet know the rates of the reversed chain."),
            "D": ("FB", "First find a Poisson process, and say what it has to do with leaving."),
        },
        false={
            "C": "Nobody leaves an empty queue. The rate is λ only on average over the states.",
            "G": "Reversal turns the flows round, not the rates: a ratio of two π comes in.",
        },
    ),
    "19.14a": Formula(
        "p lambda/(1 - p)",
        _OFFICE,
        [
            ("p lambda", "A corrected application may be sent back again."),
            ("lambda/(1 - p)", "That is the assessor's rate."),
        ],
    ),
    "19.14b": Formula(
        "lambda < min((1 - p) mu_1, (1 - p) mu_2/p)",
        {"lambda": (0.2, 3), "mu_1": (1, 5), "mu_2": (0.3, 2), "p": (0.2, 0.7)},
        [
            ("lambda < (1 - p) mu_1", "The clerk must keep up too."),
            ("lambda < min(mu_1, mu_2/p)", "Applications that come back add to both loads."),
            ("lambda < (1 - p) min(mu_1, mu_2)", "The clerk gets less than the assessor does."),
        ],
    ),
    "19.14c": Formula(
        "p lambda^2/((1 - p)^2 mu_1 mu_2)",
        _OFFICE,
        [
            ("p lambda^2/(mu_1 mu_2)", "Only some assessments take an application out."),
            ("p lambda/((1 - p) mu_2)", "That is y alone. The state has one with each person."),
        ],
    ),
    "19.14d": Formula(
        "1/((1 - p) mu_1 - lambda) + p/((1 - p) mu_2 - p lambda)",
        _OFFICE,
        [
            (
                "1/(mu_1 - lambda/(1 - p)) + 1/(mu_2 - p lambda/(1 - p))",
                "That is one visit to each. How many visits does an application make?",
            ),
            (
                "lambda/((1 - p) mu_1 - lambda) + p lambda/((1 - p) mu_2 - p lambda)",
                "That is the mean number in the office.",
            ),
        ],
    ),
    "19.14e": Formula(
        "(1 - lambda/((1 - p) mu_1)) exp(-lambda t)",
        _OFFICE | {"t": (0, 3)},
        [
            ("(1 - lambda/mu_1) exp(-lambda t)", "The assessor's load includes second visits."),
            (
                "(1 - lambda/((1 - p) mu_1)) exp(-lambda t/(1 - p))",
                "That uses the rate of assessments. At what rate do applications leave?",
            ),
        ],
    ),
}
