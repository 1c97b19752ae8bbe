"""Checkers for lesson 19, Beyond Poisson."""

import math

from mg1teach.marking import Checker, Number

_TENTH = 90.25 * math.log(10)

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
}
