"""Practice for lesson 20: whether a busy period ends in time, its spread, and transforms."""

import math
from typing import Any

from mg1teach.exercises.problems.service_times import KINDS, time_of
from mg1teach.marking import Formula, Made, Number, family
from mg1teach.marking.families import written

_WORKERS = [
    {"come": "Parcels reach a lone packer", "job": "Packing one", "things": "parcels"},
    {"come": "Samples reach a technician", "job": "Testing one", "things": "samples"},
    {"come": "Bicycles reach a mechanic", "job": "Checking one", "things": "bicycles"},
]


@family(
    "busy-period-ends-in-time",
    lesson=20,
    marks=4,
    story=_WORKERS,
    rate=[6, 9, 12, 15],
    mean=[3, 4, 5, 6],
    deadline=["call", "call with a backlog", "clock"],
    count=[2, 3, 4],
)
def _(story: dict[str, Any], rate: int, mean: int, deadline: str, count: int) -> Made:
    r"""@come as a Poisson process, @rate an hour. @job takes @words. @ask
    --- fields
    the probability
    --- hint
    @nudge
    --- solution
    In minutes, $\lambda = @rate/60 = @lam$, and the load is $@lam \times @mean = @rho$. @rest
    """
    lam, mu, rho = rate / 60, 1 / mean, rate * mean / 60
    values: dict[str, Any] = {"lam": lam, "mu": mu, "rho": rho}
    if deadline == "clock":
        sizes = range(1, count + 1)
        terms = [math.exp(-n * rho) * (n * rho) ** (n - 1) / math.factorial(n) for n in sizes]
        slips = [
            (terms[-1], "That is for the longest that fits. Shorter ones will do too."),
            (sum(terms[:-1]), "There is time for one more service."),
        ]
        return Number(sum(terms), slips), values | {
            "words": time_of("fixed", mean).words,
            "ask": "A busy period has just begun. Find the probability that it is over within "
            f"{count * mean + 2} minutes.",
            "nudge": "How many services fit into that time? Use the Borel distribution.",
            "rest": r"At most @count services fit. At any load, $\Pr(N = n) = "
            r"e^{-n\rho}(n\rho)^{n-1}/n!$. Adding from $n = 1$ gives $@sum = @answer$.",
            "sum": " + ".join(map(written, terms)),
            "answer": sum(terms),
        }
    gap, founders = 10 * count, 1 if deadline == "call" else 2
    b = 1 + rho + mean / gap
    x, larger = ((b + sign * math.sqrt(b * b - 4 * rho)) / (2 * rho) for sign in (-1, 1))
    slips = [
        (larger**founders, "That comes from the larger root, which is not a probability."),
        ((gap / (gap + mean)) ** founders, "Those who arrive meanwhile must be dealt with too."),
    ]
    start, end = "A busy period has just begun.", ""
    if founders == 2:
        slips += [(x, "That is for one family. There are two.")]
        start = "Two @things are there, and work on the first is just starting."
        end = " Both families must be quiet, which has probability $@x^2 = @answer$."
    return Number(x**founders, slips), values | {
        "words": time_of("exponential", mean).words,
        "ask": "The telephone rings as an independent Poisson process, once in @gap minutes on "
        f"average. {start} Find the probability that the work runs out before the next ring.",
        "nudge": "The telephone is the alarm. Solve the quadratic for $B^{\\ast}(s)$.",
        "rest": r"With $s = 1/@gap$, we must solve $x = \mu/(\mu + s + \lambda - \lambda x)$. "
        r"Dividing by $\mu$ and rearranging gives $@rho x^2 - @b x + 1 = 0$. At any load we want "
        r"the smaller root, $\frac{@b - @root}{2 \times @rho} = @x$." + end,
        "gap": gap,
        "b": b,
        "root": math.sqrt(b * b - 4 * rho),
        "x": x,
        "answer": x**founders,
    }


@family(
    "spread-from-a-transform",
    lesson=20,
    marks=4,
    story=_WORKERS,
    kind=KINDS,
    rate=[6, 9, 12],
    mean=[2, 3, 4, 6],
    wanted=["busy", "cycle", "backlog"],
    away=[10, 15, 20, 30],
)
def _(story: dict[str, Any], kind: str, rate: int, mean: int, wanted: str, away: int) -> Made:
    r"""@come as a Poisson process, @rate an hour. @job takes @words. Each day starts with no
    @things there, and with exactly @away minutes of paperwork, during which any that come must
    wait. Find the standard deviation of @what, in minutes. Answer inf if that time has an
    infinite mean.
    --- fields
    the standard deviation, in minutes
    --- hint
    Check the load. Differentiating the transform twice gives $E[B^2] = E[S^2]/(1 - \rho)^3$.
    Is the time a plain busy period, a busy cycle, or a delay busy period?
    --- solution
    In minutes, $\lambda = @rate/60 = @lam$ and $\rho = @lam \times @mean = @rho$. @rest
    """
    lam, rho, time = rate / 60, rate * mean / 60, time_of(kind, mean)
    first, second = mean / (1 - rho), time.square / (1 - rho) ** 3
    what, variance, slip, why = {
        "busy": (
            "an ordinary busy period, later in the day",
            second - first**2,
            (second, "That comes from the mean square. Subtract the square of the mean."),
            "The paperwork plays no part. The variance is $@second - @first^2 = @variance$",
        ),
        "cycle": (
            "an ordinary idle period and the next busy period together, later in the day",
            second - first**2 + 1 / lam**2,
            (second - first**2, "Add the variance of the idle period."),
            "The idle period is exponential, and independent of the busy period. So the variance "
            "is $1/@lam^2 + @second - @first^2 = @variance$",
        ),
        "backlog": (
            "the time from the start of the day until there is first nothing to do",
            lam * away * second,
            (lam * away * (second - first**2), "The number of families is random too."),
            r"This is a delay busy period, begun by a fixed $V = @away$. Its variance is "
            r"$\lambda V E[B^2] = @lam \times @away \times @second = @variance$",
        ),
    }[wanted]
    values = time._asdict() | {"what": what, "lam": lam, "rho": rho}
    if rho > 1:
        slips = [(first, "The formulas for the moments need a load below 1.")]
        rest = "That is more than 1, so the work may never run out, and the mean is infinite."
        return Number(math.inf, slips), values | {"rest": rest}
    answer = math.sqrt(variance)
    slips = [(math.sqrt(slip[0]), slip[1]), (variance, "That is the variance. Take its root.")]
    rest = (
        r"Next, $E[S^2] = @working$. So $E[B] = @mean/(1 - @rho) = @first$, and "
        r"$E[B^2] = @square/(1 - @rho)^3 = @second$. "
        + why
        + r", and the standard deviation is $\sqrt{@variance} = @answer$ minutes."
    )
    found = {"first": first, "second": second, "variance": variance, "answer": answer}
    return Number(answer, slips), values | found | {"rest": rest}


_MACHINES = [
    {"come": "Jobs reach a laser cutter", "job": "Cutting one", "unit": "minutes"},
    {"come": "Images reach a server", "job": "Resizing one", "unit": "milliseconds"},
    {"come": "Cars reach a toll booth", "job": "Paying", "unit": "seconds"},
]


def _transform(kind: str, mean: int) -> tuple[str, str]:
    """S*(u) for one of the `KINDS`, to be typed and in LaTeX, with U in the place of u."""
    m, half = mean, mean // 2
    return {
        "fixed": (f"exp(-{m} U)", f"e^{{-{m}u}}"),
        "exponential": (f"1/(1 + {m} U)", rf"\frac{{1}}{{1 + {m}u}}"),
        "uniform": (
            f"(exp(-{half} U) - exp(-{3 * half} U))/({m} U)",
            rf"\frac{{e^{{-{half}u}} - e^{{-{3 * half}u}}}}{{{m}u}}",
        ),
        "two stages": (f"1/(1 + {half} U)^2", rf"\frac{{1}}{{(1 + {half}u)^2}}"),
        "two values": (
            f"0.8 exp(-{half} U) + 0.2 exp(-{3 * m} U)",
            f"0.8 e^{{-{half}u}} + 0.2 e^{{-{3 * m}u}}",
        ),
    }[kind]


@family(
    "busy-equation-or-heavy-limit",
    lesson=20,
    marks=4,
    story=_MACHINES,
    kind=KINDS,
    mean=[6, 12, 18, 24],
    wanted=["equation", "limit"],
)
def _(story: dict[str, Any], kind: str, mean: int, wanted: str) -> Made:
    r"""@come as a Poisson process of rate $\lambda$, and are dealt with in order of arrival. @job
    takes @words. Count time in @unit. @ask
    --- fields
    @label
    --- hint
    @nudge
    --- solution
    @rest
    """
    time = time_of(kind, mean, story["unit"])
    if wanted == "equation":
        typed, shown = _transform(kind, mean)
        slips = [
            (typed.replace("U", "(lambda - lambda x)"), "That is φ(x). Where is the alarm?"),
            (typed.replace("U", "(s + lambda x)"), "The families that spoil it have chance 1 − x."),
        ]
        symbols = {"s": (0.01, 0.1), "lambda": (0.01, 0.1), "x": (0.1, 0.9)}
        right = Formula(typed.replace("U", "(s + lambda - lambda x)"), symbols, slips)
        return right, time._asdict() | {
            "ask": "The arrivals during a service are that customer's children. "
            r"An independent alarm rings at rate $s$, and a family is quiet if it dies out with no "
            r"ring during its services. Each child's family is quiet with probability $x$. "
            r"Find the chance that the founder's whole family is quiet, in terms "
            r"of $s$, $\lambda$ and $x$. (Setting it equal to $x$ gives $B^{\ast}(s)$.)",
            "label": "the chance, in terms of s, λ and x",
            "nudge": "Condition on the founder's service. What two things could spoil it?",
            "rest": r"Given a service of length $t$, the chance is $e^{-st} e^{-\lambda t(1-x)} = "
            r"e^{-ut}$, with $u = s + \lambda - \lambda x$. Averaging over the service gives "
            r"$S^{\ast}(u) = @shown$, with that $u$.",
            "shown": shown,
        }
    residual = time.square / (2 * mean)
    slips = [
        (f"1/(1 + {written(2 * residual)} s)", "E[R] has a 2 in its denominator."),
        (f"exp(-{written(residual)} s)", "That is the transform of a fixed time."),
    ]
    return Formula(f"1/(1 + {written(residual)} s)", {"s": (0.01, 0.3)}, slips), time._asdict() | {
        "ask": r"Let $W$ be the stationary wait. Find the limit of the transform of $(1 - \rho)W$ "
        r"as $\lambda$ rises to $1/@mean$, in terms of $s$.",
        "label": "the limit, in terms of s",
        "nudge": r"Put $(1 - \rho)s$ for $s$ in $W^{\ast}(s) = (1 - \rho)/(1 - \rho R^{\ast}(s))$.",
        "rest": r"With $h = (1 - \rho)s$, the transform is $1/(1 + \rho s (1 - R^{\ast}(h))/h)$, "
        r"which tends to $1/(1 + s E[R])$. Here $E[S^2] = @working$, so "
        r"$E[R] = @square/(2 \times @mean) = @residual$, and the limit is $1/(1 + @residual s)$.",
        "residual": residual,
    }
