"""Checkers for lesson 17, A finite room."""

import math

from mg1teach.laws.families import Deterministic, Erlang, Exponential, Law
from mg1teach.marking import Checker, Formula, Function, Number
from mg1teach.queues.mg1 import MG1
from mg1teach.queues.mg1k import MG1K
from mg1teach.queues.mms import MachineRepair, MMs


def _fitter(service: Law, room: int = 2) -> tuple[float, float]:
    queue = MG1K(arrival_rate=0.05, service=service, capacity=room)
    return queue.blocking_probability, queue.mean_wait


_LOST, _WAIT = _fitter(Deterministic(mean=20))


def _erlang(a: float, servers: int) -> float:
    return MMs(arrival_rate=a, service_rate=1, servers=servers, capacity=servers).pi(servers)


def _fleet(size: int) -> tuple[int, float]:
    return size, 3 * (1 - _erlang(3, size))


def _all_taken(sources: int) -> float:
    """The share of time for which both booths are taken."""
    weights = [math.comb(sources, n) * 0.25**n for n in range(3)]
    return weights[2] / sum(weights)


_DESK = MMs(arrival_rate=1 / 3, service_rate=1 / 6, servers=3, capacity=5)
_LATE, _LET_IN = 1 - _DESK.wait_cdf(3), 1 - _DESK.blocking_probability

_GATE = MG1K(arrival_rate=1, service=Erlang(mean=2, stages=2), capacity=3)

_LOOMS, _OTHER_LOOMS = (
    MachineRepair(machines=m, failure_rate=1 / 30, repair_rate=1 / 10) for m in (3, 2)
)


def _profit(bays: int) -> tuple[int, float]:
    return bays, 8 * 2 * (1 - _erlang(2, bays)) - 0.75 * bays


def _loss(rho: float, q: float) -> float:
    return (1 - rho) * q / (1 - rho * q)


def _overflow(rho: float, room: int) -> float:
    queue = MG1(arrival_rate=rho, service=Deterministic(mean=1))
    return round(1 - float(queue.pi(range(room)).sum()), 4)


_PRESS = {"lambda": (1, 3), "b": (1.5, 3), "m": (0.5, 1.4), "d": (0.1, 0.6)}

CHECKERS: dict[str, Checker] = {
    "17.1": Number(
        (_LOST, _WAIT),
        [
            (_fitter(Exponential(mean=20)), "Those are the values for exponential service."),
            (_fitter(Deterministic(mean=20), 1), "K counts the car being fitted too."),
            (
                (_LOST, _WAIT * (1 - _LOST)),
                "The loss is right. Little's law needs the admitted rate.",
            ),
            ((_LOST, _WAIT + 20), "The loss is right. The wait ends when the fitting begins."),
        ],
    ),
    "17.2": Number(
        _fleet(6),
        [
            ((6, 3.0), "The fleet is right. The offered load includes the hires that are lost."),
            (_fleet(5), "Look again at the loss with that many: is it under 10%?"),
            (_fleet(7), "A smaller fleet will do."),
        ],
    ),
    "17.3": Number(
        (_all_taken(5), _all_taken(4)),
        [
            ((_all_taken(5), _all_taken(5)), "The first is right. These arrivals are not Poisson."),
            ((_erlang(1.25, 2),) * 2, "Somebody who is in a booth cannot ask for another."),
        ],
    ),
    "17.4": Number(
        (1 - 0.96 / 1.2, 6 / 0.4),
        [
            ((1 - 0.96 / 1.2, 12.0), "The loss is right. Count only the packets that get in."),
            ((1 - 1 / 1.2, 14.4), "That loss would need a link that is never idle."),
            ((0.24, 6 / 0.38), "That is the work lost per unit of time. What share is it?"),
        ],
    ),
    "17.5": Number(
        (12.5 / (1 / 6 + 0.625), 10 / (1 / 3 + 0.25)),
        [
            ((20.0, 40.0), "A cycle includes the wait for the next job."),
            ((12.5 / (1 / 6 + 0.625), 24.0), "The first is right. How often do short jobs come?"),
        ],
    ),
    "17.6": Number(
        (_DESK.blocking_probability, _LATE),
        [
            (
                (1 - _LET_IN, _LATE * _LET_IN),
                "The loss is right. Count only those who get through.",
            ),
            (
                (1 - _LET_IN, _DESK.wait_probability),
                "The loss is right. That is the chance of waiting at all.",
            ),
            (
                (1 - _LET_IN, _DESK.wait_probability * math.exp(-1.5)),
                "The loss is right. Some callers must wait for two calls to end.",
            ),
        ],
    ),
    "17.7": Number(
        (3.5, math.exp(-3.5)),
        [
            ((4.0, math.exp(-4)), "That is the long run. Nobody came before the doors opened."),
            ((2.0, math.exp(-2)), "Some of those who came over 20 minutes ago are still there."),
        ],
    ),
    "17.8": Number(
        (_GATE.blocking_probability, _GATE.mean_sojourn),
        [
            ((8 / 15, 34 / 7), "Two stages together do not take an exponential time."),
            (
                (_GATE.pi(3), _GATE.mean_number),
                "The loss is right. At what rate do lorries get in?",
            ),
            ((_GATE.pi(3), _GATE.mean_wait), "The loss is right. Add the inspection itself."),
        ],
    ),
    "17.9": Number(
        (_LOOMS.mean_sojourn, _OTHER_LOOMS.load),
        [
            (
                (_LOOMS.mean_sojourn, _LOOMS.load),
                "The time is right. Can a loom find itself stopped?",
            ),
            ((_LOOMS.mean_wait, _OTHER_LOOMS.load), "A loom stands still while it is mended, too."),
            ((10 * _LOOMS.mean_number, _OTHER_LOOMS.load), "Only running looms can stop."),
        ],
    ),
    "17.10": Number(
        max(map(_profit, range(1, 20)), key=lambda choice: choice[1]),
        [
            (_profit(4), "Would one more charger pay for itself?"),
            (_profit(6), "Does the last of those chargers pay for itself?"),
            ((5, 8 * 2 - 0.75 * 5), "The number is right. Lost cars pay nothing."),
        ],
    ),
    "17.11": Function(
        _loss,
        [(rho, _overflow(rho, room)) for rho, room in [(0.8, 3), (0.5, 1), (0.9, 12), (0.3, 2)]],
        [
            (lambda rho, q: q, "In the unlimited queue, those who overflow stay and add to it."),
            (lambda rho, q: (1 - rho) * q, "Nearly. Check it on K = 1, where q = ρ."),
        ],
    ),
    "17.12a": Formula(
        "exp(-lambda (b - t)^2/(2 b))",
        {"lambda": (0.5, 2), "b": (2, 4), "t": (0, 2)},
        [
            ("lambda (b - t)^2/(2 b)", "That is the mean number inside."),
            ("exp(-lambda (t - t^2/(2 b)))", "That is for a museum that opened a time t ago."),
            ("exp(-lambda (b - t)/2)", "Those inside at closing are already part way through."),
        ],
    ),
    "17.12b": Formula(
        "(m - 1) lambda E[S]/(1 + (m - 1) lambda E[S])",
        {"m": range(2, 9), "lambda": (0.1, 1), "E[S]": (0.2, 2), "r": "lambda E[S]"},
        [
            ("m r/(1 + m r)", "That is the share of time. Who can try during a call?"),
            ("(m - 1) r", "That is the failures per success. Divide by all the attempts."),
        ],
    ),
    "17.13a": Formula(
        "lambda b/(1 + lambda b)",
        {name: _PRESS[name] for name in ("lambda", "b", "m")},
        [
            ("lambda m/(1 + lambda m)", "With no room to wait, what does each admitted job find?"),
            ("1/(1 + lambda b)", "That is the share admitted."),
        ],
    ),
    "17.13b": Formula(
        "p/(1 - q + p)",
        {"p": (0.1, 0.9), "q": (0.1, 0.9)},
        [
            ("q/(1 - p + q)", "Which kind of service follows a departure that leaves nobody?"),
            ("p", "That would be so if both kinds of service were alike."),
            ("(1 - q)/(1 - q + p)", "That is the share that leave a job behind."),
        ],
    ),
    "17.13c": Formula(
        "1 - 1/(d + lambda (d b + (1 - d) m))",
        _PRESS,
        [
            ("1 - 1/(d + lambda m)", "Some of the services are of the first kind."),
            ("1 - 1/(lambda (d b + (1 - d) m))", "The press is sometimes idle between departures."),
            ("1/(d + lambda (d b + (1 - d) m))", "That is the share admitted."),
        ],
    ),
    "17.13d": Formula(
        "d b + (1 - d)(m - 1/lambda)",
        _PRESS,
        [
            (
                "(1 - 1/(d + lambda (d b + (1 - d) m)))/lambda",
                "Little's law needs the admitted rate.",
            ),
            ("2 d b + (1 - d)(2 m - 1/lambda)", "That includes the job's own service."),
        ],
    ),
}
