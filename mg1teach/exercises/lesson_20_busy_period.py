"""Checkers for lesson 20, The length of a busy period."""

import math
from typing import Any

from mg1teach.laws.families import Deterministic, Uniform
from mg1teach.marking import Checker, Claim, Formula, Number, Steps
from mg1teach.queues.mg1 import MG1

_WASH = MG1(arrival_rate=12 / 60, service=Deterministic(mean=4))
_CRANE = MG1(arrival_rate=9.8 / 60, service=Uniform(low=3, high=9))
_CRANE_SCALE = _CRANE.mean_residual / (1 - _CRANE.load)

_ALARM: dict[str, Any] = {"s": (0.1, 1), "lambda": (0.2, 1), "x": (0.1, 0.9)}
_FIXED: dict[str, Any] = {"rho": (0.1, 0.9), "d": (0.5, 3), "lambda": "rho/d"}
_OVERLOADED: dict[str, Any] = {"lambda": (1.2, 3), "mu": (0.3, 1), "rho": "lambda/mu"}
_MOMENTS: dict[str, Any] = {"lambda": (0.1, 0.4), "E[S]": (0.5, 1), "E[S^2]": (1, 3)}
_PAIRS = _MOMENTS | {"rho": "2 lambda E[S]"}
_ROOT = "sqrt((lambda + mu + s)^2 - 4 lambda mu)"


CHECKERS: dict[str, Checker] = {
    "20.1a": Steps(
        first="CF",
        then={
            "H": ("C", "First say what has to happen for the family to be quiet."),
            "A": ("H", "There is nothing yet to average over the number of children."),
            "I": ("A", "Average over the children first, while the service time is fixed."),
            "D": ("IF", "You need both the equation and the shape of its right side."),
        },
        false={
            "B": "A long service is likelier both to hear the alarm and to bring children.",
            "E": "The curve ends at S*(s), which is below 1 once the alarm is on.",
            "G": "The mean of a power is not the power of the mean.",
        },
    ),
    "20.1b": Formula(
        "mu exp(-d(s + lambda - lambda x))/(mu + s + lambda - lambda x)",
        _ALARM | {"mu": (0.5, 2), "d": (0.2, 2)},
        [
            (
                "mu exp(-d s)/(mu + s + lambda - lambda x)",
                "Customers arrive during the fixed part too.",
            ),
            (
                "mu exp(-d(lambda - lambda x))/(mu + lambda - lambda x)",
                "That is φ(x). Where is the alarm?",
            ),
        ],
    ),
    "20.2a": Formula(
        "-d x/(1 - rho x)",
        _FIXED | {"x": (0.1, 0.9)},
        [
            ("-d x", "The x in the exponent depends on s too."),
            ("-d/(1 - rho)", "That is the slope at s = 0, where x = 1."),
            ("d x/(1 - rho x)", "A faster alarm makes silence less likely. Check the sign."),
        ],
    ),
    "20.2b": Formula(
        "j rho d^2/(1 - rho)^3",
        _FIXED | {"j": range(1, 8)},
        [
            ("j^2 rho d^2/(1 - rho)^3", "The j families are independent, and not j times one."),
            ("j d^2/(1 - rho)^3", "That adds the mean squares, and not the variances."),
        ],
    ),
    "20.2c": Formula(
        "(rho d/(2(1 - rho)))^2 + rho d^2/(3(1 - rho))",
        _FIXED,
        [
            ("2(rho d/(2(1 - rho)))^2 + rho d^2/(3(1 - rho))", "That is E[W²]. Subtract E[W]²."),
            ("(rho d/(2(1 - rho)))^2", "The wait is not exponential. There is a term in E[S³]."),
        ],
    ),
    "20.3a": Number(
        float(_WASH.served_pmf([1, 2, 3]).sum()),
        [
            (_WASH.served_pmf(3), "That is for exactly three cars. Fewer will do too."),
            (_WASH.served_pmf([1, 2]).sum(), "There is time for a third car."),
            (_WASH.served_pmf([1, 2, 3]) @ [1, 2, 3], "Only one rotation in n is a busy period."),
        ],
    ),
    "20.3b": Formula(
        "lambda a^4 t^4 exp(-(lambda + a) t)/12",
        {"lambda": (0.2, 1), "a": (0.5, 2), "t": (0.5, 3)},
        [
            ("lambda a^4 t^4 exp(-(lambda + a) t)/6", "The one arrival must come in service 1."),
            ("lambda a^2 t^2 exp(-(lambda + a) t)/2", "Two services make four stages."),
        ],
    ),
    "20.4a": Number(
        _CRANE_SCALE * math.log(20),
        [
            (_CRANE.mean_residual * math.log(20), "That is for (1 − ρ)W. Undo the scaling."),
            (6 / (1 - _CRANE.load) * math.log(20), "The limit has mean E[R], and not E[S]."),
            (
                _CRANE.mean_wait * math.log(20),
                "That takes E[W] for the scale, which is a fair estimate too. But (20.12) has "
                "E[R]/(1 − ρ), with no ρ on top.",
            ),
            (_CRANE_SCALE, "That is the mean. One wait in 20 is much longer."),
        ],
    ),
    "20.4b": Formula(
        "1/(1 + s(1 + c^2)/2)",
        {"s": (0.1, 3), "c": (0, 2)},
        [
            ("1/(1 + s)", "That is for exponential service."),
            ("1/(1 + s(1 + c^2))", "E[R] has a 2 in its denominator."),
        ],
    ),
    "20.5": Claim(False, "What does a busy period that never ends add to the mean of e^(−sB)?"),
    "20.6a": Formula(
        f"(lambda + mu + s - {_ROOT})/(2 mu)",
        _OVERLOADED | {"s": (0.1, 2)},
        [
            (f"(lambda + mu + s - {_ROOT})/(2 lambda)", "Divide by the chance that it ends."),
            (f"(lambda + mu + s + {_ROOT})/(2 mu)", "A transform cannot exceed 1."),
        ],
    ),
    "20.6b": Formula(
        "1/(lambda - mu)",
        _OVERLOADED,
        [
            ("1/(mu - lambda)", "That is negative. A square root is never below 0."),
            ("mu/(lambda(lambda - mu))", "Divide by the chance that it ends."),
        ],
    ),
    "20.7a": Formula(
        "E[S^3]/(1 - rho)^4 + 3 lambda E[S^2]^2/(1 - rho)^5",
        _MOMENTS | {"E[S^3]": (9, 20), "rho": "lambda E[S]"},
        [
            ("E[S^3]/(1 - rho)^4", "There are also terms in u′u″."),
            (
                "E[S^3]/(1 - rho)^4 + 2 lambda E[S^2]^2/(1 - rho)^5",
                "Both terms of the second derivative give a u′u″.",
            ),
        ],
    ),
    "20.7b": Formula(
        "rho (E[R^3] + 3 E[R^2] E[W] + 3 E[R] E[W^2])/(1 - rho)",
        {"rho": (0.1, 0.9)} | dict.fromkeys(["E[R]", "E[R^2]", "E[R^3]", "E[W]", "E[W^2]"], (1, 4)),
        [
            (
                "rho (E[R^3] + E[R^2] E[W] + E[R] E[W^2])/(1 - rho)",
                "The product rule gives each mixed term more than once.",
            ),
            (
                "rho (E[R^3] + 3 E[R^2] E[W] + 3 E[R] E[W^2])",
                "E[W³] appears on the right side too.",
            ),
        ],
    ),
    "20.8a": Formula(
        "exp(-t(s + lambda - lambda x^2))",
        _ALARM | {"t": (0.5, 3)},
        [
            ("exp(-t(s + lambda - lambda x))", "Each arrival founds two families."),
            ("exp(-t(s + 2 lambda - 2 lambda x))", "People come together, so are not Poisson."),
        ],
    ),
    "20.8b": Formula(
        "lambda x^2/(lambda + s)",
        _ALARM,
        [
            ("lambda x/(lambda + s)", "A busy period begins with two people."),
            ("x^2", "A cycle has an idle period too."),
        ],
    ),
    "20.8c": Formula(
        "E[S]/(1 - rho)",
        _PAIRS,
        [
            ("E[S]/(1 - lambda E[S])", "The derivative of x² is 2xx′."),
            ("2 E[S]/(1 - rho)", "That is a whole busy period, which is two families."),
        ],
    ),
    "20.8d": Formula(
        "(E[S^2] + rho E[S]^2)/(1 - rho)^3",
        _PAIRS,
        [
            ("E[S^2]/(1 - rho)^3", "The second derivative of x² has two terms."),
            ("E[S^2]/(1 - rho)^2", "The chain rule gives a term in u″ as well."),
        ],
    ),
    "20.8e": Formula(
        "sqrt(8/(3 mu))",
        {"mu": (0.5, 3), "lambda": "mu/2"},
        [
            ("sqrt(2/(3 mu))", "That is for one family. A busy period is two."),
            ("sqrt(2/mu)", "Two exponential times together are not exponential."),
            ("sqrt(1/mu)", "That is for people who come singly."),
        ],
    ),
    "20.9": Formula(
        "(rho - 1 - ln(rho))/d",
        _FIXED,
        [
            ("(1 - sqrt(rho))^2/d", "That is for exponential service."),
            ("(1 - rho + ln(rho))/d", "That is s, which is −θ."),
        ],
    ),
}
