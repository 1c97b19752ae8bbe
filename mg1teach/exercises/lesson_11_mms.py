"""Checkers for lesson 11, Many servers."""

import math
from typing import Any

from mg1teach.marking import Checker, Claim, Formula, Function, Number, Steps
from mg1teach.queues.mms import MachineRepair, MMs


def _bank(capacity: int | None = None) -> MMs:
    return MMs(arrival_rate=18 / 60, service_rate=1 / 5, servers=2, capacity=capacity)


def _all_down(failure_rate: float, repair_rate: float, repairers: int = 1) -> float:
    return MachineRepair(
        machines=3, failure_rate=failure_rate, repair_rate=repair_rate, repairers=repairers
    ).pi(3)


def _fewest_chargers(a: float, target: float) -> int:
    chargers, lost = 0, 1.0
    while lost > target:
        chargers += 1
        lost = a * lost / (chargers + a * lost)
    return chargers


def _fewest_if_drivers_waited(a: float, target: float) -> int:
    chargers = math.floor(a) + 1
    while MMs(arrival_rate=a, service_rate=1, servers=chargers).wait_probability > target:
        chargers += 1
    return chargers


def _ward(offered: float = 3, room: int | None = 4) -> MMs:
    return MMs(arrival_rate=offered, service_rate=1, servers=4, capacity=room)


_SENT_ON = _ward().blocking_probability
_WAITS, _WAIT = _bank().wait_probability, _bank().mean_wait
_LOSS: dict[str, Any] = {"a": (0.5, 1.9), "s": range(2, 8), "B": (0.1, 0.6), "rho": "a/s"}
_SHORT = {"a": "lambda/mu", "rho": "a/s"}
_HOLD: dict[str, Any] = {"lambda": (0.5, 2), "mu": (1, 2), "s": range(2, 5), "p": (0.1, 0.9)}

CHECKERS: dict[str, Checker] = {
    "11.1": Claim(True, "The load is not all that matters. What happens to sμ − λ, and to C?"),
    "11.2": Number(
        (_WAITS, _WAIT),
        [
            ((_WAITS, _WAIT / 60), "Your wait is in hours."),
            ((_WAITS, _WAIT / _WAITS), "That is the mean wait of those who wait. Some do not."),
            ((_WAITS, _bank().mean_sojourn), "Your second number includes the service."),
            ((_bank().load, _bank().load * 10), "ρ is how often one teller is busy, not both."),
            (
                (_bank(2).blocking_probability, _bank(2).blocking_probability * 10),
                "That is Erlang B, which leaves out the states in which people wait.",
            ),
        ],
    ),
    "11.3": Number(
        _all_down(1 / 4, 1 / 2),
        [
            (0, "That is what the notes say. Can the last machine really never break?"),
            (_all_down(4, 2), "4 and 2 are mean times. The formula wants rates."),
            (_all_down(1 / 4, 1 / 2, 3), "That would need a repairer for each machine."),
        ],
    ),
    "11.4": Function(
        _fewest_chargers,
        [(1, 0.1), (5, 0.01), (2.5, 0.02), (20, 0.3), (1000, 0.001)],
        [
            (_fewest_if_drivers_waited, "That is Erlang C, but these drivers do not wait."),
            (
                lambda a, target: max(_fewest_chargers(a, target), math.floor(a) + 1),
                "A loss system is always stable, so it may have fewer than a chargers.",
            ),
            (lambda a, target: _fewest_chargers(a, target) + 1, "You have one charger too many."),
            (lambda a, target: _fewest_chargers(a, target) - 1, "You stop one charger too soon."),
        ],
    ),
    "11.5": Number(
        _bank(4).mean_wait,
        [
            (_bank(4).mean_queue / 0.3, "You have averaged over all arrivals, the lost ones too."),
            (_bank(6).mean_wait, "The room for 4 includes the two who are being served."),
            (_bank(4).mean_sojourn, "That includes the service."),
            (_bank(4).mean_queue, "That is the mean number waiting, not the time."),
        ],
    ),
    "11.6": Number(
        (_SENT_ON, _ward().mean_number),
        [
            ((_SENT_ON, 3.0), "The patients who are sent elsewhere take up no bed here."),
            ((_SENT_ON, _ward().mean_number / 4), "The second is the share of the beds in use."),
            (
                (_ward(room=None).wait_probability, 3.0),
                "That is Erlang C, but these patients do not wait for a bed.",
            ),
            (
                (_ward(12).blocking_probability, _ward(12).mean_number),
                "One every two days is a rate of a half a day, not 2.",
            ),
        ],
    ),
    "11.7a": Formula(
        "a B (1 - a/(s + a B))",
        _LOSS,
        [
            ("a B", "That is the load offered to her. She is sometimes busy when a call comes."),
            ("B - a B/(s + a B)", "That is her share of the calls. How much time do they take?"),
            ("a B/(1 + a B)", "The calls that overflow come in bursts, not as a Poisson process."),
            ("a (1 - a B/(s + a B))/s", "That is the average of all s servers. She gets less."),
        ],
    ),
    "11.7b": Formula(
        "a B/(s - a + a B)",
        _LOSS,
        [
            ("B/(B + (1 - rho)(1 - B))", "Here B is the share lost with s − 1 servers, not s."),
            ("a B/(s + a B)", "That leaves out the states in which callers wait."),
            ("a B/(s - a)", "The tail is part of the total weight too."),
        ],
    ),
    "11.8": Steps(
        first="CEH",
        then={
            "F": ("CH", "To average, you need what she finds, and her wait in each case."),
            "A": ("EF", "It comes from an earlier sum, by trading sμ for λ."),
            "D": ("A", "There is no sum with π(n + 1) in it yet."),
        },
        false={
            "B": "Try n = s. Does she wait for no ending? And how many servers can supply one?",
            "G": "The rate is right, but nobody is admitted while the room is full.",
        },
    ),
    "11.9a": Formula(
        "a B/(s + 1 + a B)",
        _LOSS,
        [
            ("a B/(s + a B)", "In the new top state, s + 1 agents are at work."),
            ("a B/(s + 1)", "The new state adds to the total weight too."),
        ],
    ),
    "11.9b": Formula(
        "p lambda < s mu",
        _HOLD | {"lambda": (1, 25)} | _SHORT,
        [
            ("lambda < s mu", "When the queue is long, not every caller joins it."),
            ("(1 - p) lambda < s mu", "p is the chance that she holds."),
        ],
    ),
    "11.9c": Formula(
        "B/(B + (1 - p rho)(1 - B))",
        {"B": (0.1, 0.6), "p": (0.1, 0.9), "rho": (0.2, 1)},
        [
            ("B/(B + (1 - rho)(1 - B))", "That is for callers who all hold."),
            ("p B/(B + (1 - p rho)(1 - B))", "Those who hang up hear the message too."),
            ("B/(1 - p rho)", "The tail has changed the total weight as well."),
        ],
    ),
    "11.9d": Formula(
        "exp(-(s mu - p lambda) t)",
        _HOLD | {"t": (0, 1)} | _SHORT,
        [
            ("exp(-(s mu - lambda) t)", "Only some of the earlier callers joined the line."),
            ("exp(-s mu t)", "That is for a caller who is first in line."),
        ],
    ),
    "11.9e": Formula(
        "p D/((1 - (1 - p) D)(s mu - p lambda))",
        _HOLD | {"D": (0.1, 0.9)} | _SHORT,
        [
            ("p D/(s mu - p lambda)", "That averages over the lost callers too."),
            ("1/(s mu - p lambda)", "That is for those who hold. Some are served at once."),
            ("D/(s mu - p lambda)", "Not everybody who hears the message waits, or is served."),
        ],
    ),
}
