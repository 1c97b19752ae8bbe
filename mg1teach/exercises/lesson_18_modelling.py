"""Checkers for lesson 18, Modelling."""

import math

from mg1teach.laws.families import Deterministic
from mg1teach.marking import Checker, Formula, Number
from mg1teach.queues.gm1 import GM1

_CLINIC = GM1(interarrival=Deterministic(mean=10), service_rate=1 / 8)
_VANS = 4.5 / (1 + 3 + 4.5 + 4.5)
_RATES = {"lambda": (0.5, 3), "mu": (0.5, 3), "gamma": (0.1, 1)}

CHECKERS: dict[str, Checker] = {
    "18.1": Number(
        (6 / 11, 55 / 3),
        [
            ((6 / 11, 10.0), "Little's law needs the rate of the cars that come in, not of all."),
            ((6 / 11, 15.0), "A washed car may have to wait for the dryer."),
            ((6 / 11, 11 / 36), "Your time is in hours."),
            ((5 / 11, 55 / 3), "Your first number is the share that drive past."),
        ],
    ),
    "18.2": Number(
        (1 / 9, 2 / 9),
        [
            ((1 / 9, 1 / 4), "Your second number is a share of those who join. Count everybody."),
            ((1 / 9, 8 / 3), "Your second number is a rate per hour. Make it a share."),
            ((1 / 9, 1 / 6), "With two people waiting, two clocks of patience are running."),
        ],
    ),
    "18.3": Number(
        (290.0, 272.0),
        [
            ((230.0, 208.0), "A lorry costs money while it is being unloaded, too."),
            ((290.0, 400.0), "The second crane's times are not exponential."),
            ((240.0, 192.0), "Add the hire of the crane."),
        ],
    ),
    "18.4": Number(
        (17 / 65, 7 / 65),
        [((1 / 7, 1 / 7), "The mill stays fast until it is empty. Does your state know that?")],
    ),
    "18.5": Number(
        (2, 70 / 3),
        [
            ((2, 40.0), "The jobs that she refuses earn nothing."),
            ((3, 22.5), "Compare that limit with its neighbours."),
        ],
    ),
    "18.6": Number(
        (6, 4 + 2 * (2 / 3) ** 6),
        [
            ((6, 4.0), "The wall cannot hold fewer than none. Leave out the buyers who wait."),
            ((5, 3 + 2 * (2 / 3) ** 5), "With that many, how often is the wall bare?"),
        ],
    ),
    "18.7": Number(
        2.2,
        [
            (5 / 3, "That is a steady machine at 80% of the speed. Jobs pile up during a fault."),
            (1.0, "That is a machine that never fails."),
            (1.1, "That is the mean sojourn in hours. The question asks for a number of jobs."),
        ],
    ),
    "18.8": Number(
        11 / 47,
        [
            (8 / 26, "That is the office in which everybody needs fingerprints."),
            (9 / 37, "The whole service is not exponential. Keep the stage in the state."),
            (36 / 47, "That is the share who get in."),
        ],
    ),
    "18.9": Number(
        (0.2, 2.4),
        [
            ((0.2, 4.0), "That is M/M/1. Here a packet can come and another go in one slot."),
            ((1 / 3, 2.0), "In state 0 nothing can be sent, so the first cut is different."),
        ],
    ),
    "18.10": Number(
        (6.0, 3 / 8),
        [
            ((72 / 13, 0.4), "That makes the two loads equal. Is it the least?"),
            ((6.5, 0.4), "That makes the two sojourns equal. Is it the least?"),
            ((6.0, 3.0), "Your second number is L. Use Little's law."),
        ],
    ),
    "18.11": Number(
        (9.0, 20.0),
        [
            ((7.5, 20.0), "The number of attempts varies, so E[S²] is more than E[S]²."),
            ((15.0, 20.0), "The whole time for a weld is not exponential."),
            ((3.0, 10.0), "You have left out the repeats."),
            ((14.0, 20.0), "Your first number includes the welding."),
        ],
    ),
    "18.12": Number(
        (_VANS, 180 * (1 - _VANS)),
        [
            ((_VANS, 180.0), "The requests that are refused earn nothing."),
            ((_VANS, 90 * (1 - _VANS)), "The £60 is for each day of a hire, not for each hire."),
        ],
    ),
    "18.13": Number(
        (_CLINIC.beta, _CLINIC.mean_wait),
        [
            ((0.8, 32.0), "These arrivals are not Poisson."),
            ((0.8, 16.0), "It is the arrivals that are regular here, not the services."),
            ((_CLINIC.beta, _CLINIC.mean_sojourn), "Your second number includes the scan."),
        ],
    ),
    "18.14": Number(
        (9.75, 48.75),
        [
            ((39.0, 39.0), "That is first come, first served."),
            ((9.75, 39.0), "A routine sample is also overtaken while it waits."),
            ((0.75, 48.75), "A red label may find a routine one in the analyser."),
        ],
    ),
    "18.15": Number(
        10 + math.log(20) / 2,
        [
            (11, "At that rate only 86% are finished in time. Round up, to keep the contract."),
            (10.5, "That makes the mean 2 seconds. The promise is about 95% of requests."),
            (math.log(20) / 2, "That is the spare capacity. Add what the requests use."),
        ],
        safe="up",
    ),
    "18.16": Number(
        (4, 4 / 23 * math.exp(-0.8)),
        [
            ((3, 4 / 9 * math.exp(-0.4)), "That many keep up. Do they meet the target?"),
            ((4, 4 / 23), "Your second number is the share who wait at all."),
            ((4, 4 / 23 * math.exp(-1.6)), "The tail falls at the rate of the spare capacity."),
            ((5, 4 / 67), "The target is about waits of over 2 minutes, not about all waits."),
        ],
    ),
    "18.17": Number(
        8.5,
        [
            (2.5, "That is a porter who never leaves the desk."),
            (14.5, "A guest who comes during a round waits only for the rest of it."),
            (13.5, "That includes the guest's own service."),
        ],
    ),
    "18.18": Number(
        (1 - math.exp(0.5) / 2, (3 / 4) ** 3),
        [
            ((0.25, (3 / 4) ** 3), "The weighing time is fixed, so π is not geometric."),
            ((1 - math.exp(0.5) / 2, 0.75), "Each of the three lorries starts a family."),
            ((1 - math.exp(0.5) / 2, 1 - (3 / 4) ** 3), "That is the chance that it never clears."),
        ],
    ),
    "18.19": Number(
        (80.0, 1.0),
        [
            ((40.0, 1.0), "That is the time with the link to itself."),
            ((20.0, 1.0), "That is the time for an average file."),
        ],
    ),
    "18.20": Number(
        (70.0, 12 / 49),
        [
            ((70.0, 0.5), "That chance would be right if the two worked equally fast."),
            ((70.0, 6 / 49), "Either of the two may be the one who takes your bicycle."),
            ((7 / 6, 12 / 49), "Your time is in hours."),
        ],
    ),
    "18.21": Number(
        76 / 27,
        [
            (2.0, "That is the time until the third request. Some vans come back meanwhile."),
            (58 / 27, "That is the time from state 1. All the vans start in the yard."),
        ],
    ),
    "18.22a": Formula(
        "(lambda pi(1) + mu pi(3))/(lambda + mu + gamma)",
        _RATES | {"pi(1)": (0.1, 0.3), "pi(3)": (0.01, 0.1)},
        [
            ("(lambda pi(1) + mu pi(3))/(lambda + mu)", "A crash is a way out of state 2 as well."),
            (
                "(lambda pi(1) + (mu + gamma) pi(3))/(lambda + mu + gamma)",
                "A crash in state 3 does not lead to state 2.",
            ),
            ("lambda pi(1)/(mu + gamma)", "This is no birth–death chain: crashes leap over cuts."),
        ],
    ),
    "18.22b": Formula(
        "(lambda + mu + gamma - sqrt((lambda + mu + gamma)^2 - 4 lambda mu))/(2 mu)",
        _RATES,
        [
            (
                "(lambda + mu + gamma + sqrt((lambda + mu + gamma)^2 - 4 lambda mu))/(2 mu)",
                "That root is above 1, so the shares could not add up.",
            ),
            ("lambda/(mu + gamma)", "That lets a crash remove only one job."),
        ],
    ),
    "18.22c": Formula(
        "gamma r/(lambda (1 - r))",
        {"r": (0.2, 0.7), "lambda": (1, 2), "gamma": (0.05, 0.3), "mu": "lambda/r - gamma/(1 - r)"},
        [
            ("gamma r/(1 - r)", "That is a rate. Make it a share."),
            ("gamma r/lambda", "A crash may destroy several jobs."),
            ("mu r/lambda", "That is the share who are served."),
        ],
    ),
    "18.22d": Formula(
        "(mu/(mu + gamma))^(n + 1)",
        {"n": range(6), "mu": (0.5, 3), "gamma": (0.1, 1)},
        [
            ("(mu/(mu + gamma))^n", "The job must survive its own service too."),
            ("mu/(mu + (n + 1) gamma)", "The time for several services is not exponential."),
        ],
    ),
}
