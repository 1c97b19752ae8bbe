"""Practice for lesson 08: transforms of the queue length and the wait, and the wait's tail."""

import math
from fractions import Fraction
from typing import Any

from mg1teach.exercises.problems.service_times import KINDS, time_of
from mg1teach.marking import Formula, Made, Number, family

_DESKS = [
    {"who": "Callers reach a single adviser", "job": "A call"},
    {"who": "Travellers come to a single ticket window", "job": "A sale"},
    {"who": "Lorries come to a single weighbridge", "job": "A weighing"},
]


@family(
    "mm1-wait-percentile",
    lesson=8,
    marks=2,
    story=_DESKS,
    rate=[6, 9, 10, 12, 16],
    mean=[2, 3, 4, 5],
    percent=[80, 90, 95, 99],
    whole=[False, True],
)
def _(story: dict[str, Any], rate: int, mean: int, percent: int, whole: bool) -> Made:
    r"""@who as a Poisson process, @rate an hour, and are served in order of arrival. @job takes
    an exponential time with mean @mean minutes. Find the @{percent}th percentile of the @what, in
    minutes. Answer inf if the queue is unstable.
    --- fields
    the percentile, in minutes
    --- hint
    Check the load. The sojourn is exponential. The wait has the same rate, but also an atom at 0.
    --- solution
    The load is $\rho = @rate \times @mean/60 = @rho$. @rest
    """
    rho, share = rate * mean / 60, 1 - percent / 100
    if rho <= share + 0.05:
        return None
    what = "time from arrival to departure" if whole else "wait before service"
    values = {"what": what, "rho": rho, "share": share}
    if rho >= 1:
        rest = "That is not below 1, so the queue is unstable and the percentile is infinite."
        return Number(
            math.inf, [(-mean * math.log(share), "That is for a service alone. Check the load.")]
        ), values | {"rest": rest}
    decay, (start, other) = (1 - rho) / mean, (1, rho) if whole else (rho, 1)
    time = math.log(start / share) / decay
    slips = [
        (
            math.log(other / share) / decay,
            "The wait's tail starts from ρ, and the sojourn's from 1.",
        ),
        (math.log(start / share) * mean, "The tail falls at the rate μ − λ, not μ."),
    ]
    rest = r"""The tail starts from @start and falls at the rate
    $\mu - \lambda = 1/@mean - @rate/60 = @decay$ a minute. It reaches @share at
    $t = \ln(@start/@share)/@decay = @time$ minutes."""
    return Number(time, slips, safe="up"), values | {
        "rest": rest,
        "start": start,
        "decay": decay,
        "time": time,
    }


# S*(x), to type and to show. The mean service is m, and h is half of it.
_TRANSFORMS = {
    "fixed": ("exp(-{m} x)", "e^{-@mean s}"),
    "exponential": ("1/(1 + {m} x)", "1/(1 + @mean s)"),
    "two stages": ("1/(1 + {h} x)^2", "1/(1 + @half s)^2"),
    "two values": ("0.8 exp(-{h} x) + 0.2 exp(-3*{m} x)", "0.8 e^{-@half s} + 0.2 e^{-@long s}"),
}


@family(
    "write-pk-transform",
    lesson=8,
    marks=4,
    story=_DESKS,
    kind=list(_TRANSFORMS),
    rate=[3, 6, 9, 12],
    mean=[3, 4, 6],
    wanted=["Q", "W", "T"],
)
def _(story: dict[str, Any], kind: str, rate: int, mean: int, wanted: str) -> Made:
    r"""@who as a Poisson process, @rate an hour, and are served in order of arrival. @job takes
    @words. In the steady state, find @what.
    --- fields
    @label
    --- hint
    Find $\rho$ and $S^{\ast}(s)$, with times in minutes. The arrivals during a service have the
    generating function $S^{\ast}(\lambda - \lambda z)$.
    --- solution
    Here $\lambda = @rate/60 = @lam$ a minute, $\rho = @lam \times @mean = @rho$, and
    $S^{\ast}(s) = @shown$. @rest
    """
    lam = rate / 60
    if (rho := lam * mean) >= 1:
        return None
    typed, shown = _TRANSFORMS[kind]
    at = f"({lam:g}(1 - z))" if wanted == "Q" else "s"
    service = "(" + typed.format(m=mean, h=mean / 2).replace(" x", f" {at}") + ")"
    wait = f"{1 - rho:g} {at}/({at} - {lam:g} + {lam:g} {service})"
    stay, alone = f"{service} {wait}", (service, "That is for one service, with no queue.")
    if wanted == "Q":
        checker = Formula(
            stay, {"z": (0, 0.9)}, [(wait, "The numerator has a factor φ(z) too."), alone]
        )
        what = "the generating function $Q(z)$ of the number present, in terms of $z$"
        rest = r"""Put $s = @lam (1 - z)$ in that to get $\varphi(z)$. Then
        $Q(z) = @idle (1 - z)\varphi(z)/(\varphi(z) - z)$."""
    else:
        right, wrong = (wait, stay) if wanted == "W" else (stay, wait)
        checker = Formula(
            right,
            {"s": (0.05, 1)},
            [(wrong, "The sojourn includes the service, and the wait does not."), alone],
        )
        time = "wait before service" if wanted == "W" else "time from arrival to departure"
        what = f"$E[e^{{-s@wanted}}]$ in terms of $s$, where $@wanted$ is the {time}, in minutes"
        rest = r"Put that in $W^{\ast}(s) = @idle s/(s - @lam + @lam S^{\ast}(s))$."
        rest += r" Then multiply by $S^{\ast}(s)$, to add the service." * (wanted == "T")
    return checker, {
        "words": time_of(kind, mean).words,
        "what": what,
        "rest": " ".join(rest.split()),
        "shown": shown,
        "label": "Q(z), in terms of z" if wanted == "Q" else f"{wanted}*(s), in terms of s",
        "lam": lam,
        "rho": rho,
        "idle": 1 - rho,
        "half": mean / 2,
        "long": 3 * mean,
    }


_WORKSHOPS = [
    {"who": "Parts reach a grinder", "job": "Grinding one"},
    {"who": "Samples reach an analyser", "job": "Testing one"},
    {"who": "Parcels reach a packer", "job": "Packing one"},
]


@family(
    "fix-and-differentiate-pgf",
    lesson=8,
    marks=5,
    story=_WORKSHOPS,
    kind=KINDS,
    rate=[3, 6, 9, 12],
    mean=[3, 4, 6],
    start=[2, 3, 4, 5],
)
def _(story: dict[str, Any], kind: str, rate: int, mean: int, start: int) -> Made:
    r"""@who as a Poisson process, @rate an hour. @job takes @words. When none are left, work
    stops until @start have gathered. The number that a departure leaves behind has the generating
    function

    $$Q(z) = \frac{\pi(0)(1 - z^{@start})\varphi(z)}{\varphi(z) - z},$$

    where $\varphi$ is that of the arrivals during one service. Find $\pi(0)$, and then the mean
    number left behind.
    --- fields
    π(0)
    the mean number left behind
    --- hint
    Clear the fraction. Differentiate once and put $z = 1$, and then do so again.
    --- solution
    In minutes, $\lambda = @lam$ and $E[S^2] = @working$. So $\varphi'(1) = \rho = @rho$ and
    $\varphi''(1) = @lam^2 \times @square = @second$. Clear the fraction and differentiate at
    $z = 1$, where $Q = 1$. This gives $\rho - 1 = -@start \pi(0)$, so
    $\pi(0)$ is $(1 - @rho)/@start = @empty$. Differentiating twice gives
    $\varphi''(1) - 2(1 - \rho)L = -@start \pi(0)(@start - 1 + 2\rho)$, so

    $$L = \frac{@start - 1}{2} + @rho + \frac{@second}{2(1 - @rho)} = @number.$$
    """
    lam, time = rate / 60, time_of(kind, mean)
    if (rho := lam * mean) >= 1:
        return None
    second, empty = lam**2 * time.square, (1 - rho) / start
    plain = rho + second / (2 * (1 - rho))
    number = plain + (start - 1) / 2
    slips = [
        ((1 - rho, number), "The mean is right. With that π(0), would Q(1) be 1?"),
        ((empty, plain), "π(0) is right. That mean is for a server who never waits for more."),
        ((1 - rho, plain), "Those are for a server who starts at the first arrival."),
    ]
    values = {"lam": lam, "rho": rho, "second": second, "empty": empty, "number": number}
    return Number((empty, number), slips), values | time._asdict()


@family(
    "invert-pgf-by-partial-fractions",
    lesson=8,
    marks=4,
    near=[2, 3, 4],
    far=[5, 6, 7, 8, 9, 10],
    tail=[False, True],
    form=["quadratic", "cubic"],
)
def _(near: int, far: int, tail: bool, form: str) -> Made:
    r"""The number $X$ of customers in a queue has the generating function

    $$Q(z) = @shown.$$

    Find the constant $c$, and hence $\Pr(X @sign n)$ for $n \ge 0$, in terms of $n$ alone.
    --- fields
    the probability, in terms of n
    --- hint
    Factorise, and use $Q(1) = 1$. In partial fractions, $1/(a - z) = \sum_n z^n/a^{n+1}$.
    --- solution
    @cancel $Q(z) = c/((@near - z)(@far - z))$. Since $Q(1) = 1$, we have
    $c = (@near - 1)(@far - 1) = @c$. In partial fractions,

    $$Q(z) = @b \left(\frac{1}{@near - z} - \frac{1}{@far - z}\right),$$

    so $\Pr(X = n) = @b \left(@near^{-(n+1)} - @far^{-(n+1)}\right)$. @rest
    """
    c, total, product = (near - 1) * (far - 1), near + far, near * far
    b = Fraction(c, far - near)
    mass = f"({b})(1/{near}^(n + 1) - 1/{far}^(n + 1))"
    beyond = f"({b / (near - 1)})/{near}^(n + 1) - ({b / (far - 1)})/{far}^(n + 1)"
    right = beyond if tail else mass
    slips = [(right.replace("(n + 1)", "n"), "The powers are out by one. Test yours at n = 0.")]
    slips += [(mass, "That is the chance of exactly n. Add up the later terms.")] * tail
    shown, cancel = rf"\frac{{c}}{{z^2 - {total}z + {product}}}", "Factorising gives"
    if form == "cubic":
        shown = rf"\frac{{c(1 - z)}}{{{product} - {product + total}z + {total + 1}z^2 - z^3}}"
        cancel = "Cancelling $1 - z$ and factorising gives"
    rest = r"Summing each geometric series from $n + 1$ on, $\Pr(X \gt n) = "
    rest += r"@one \times @near^{-(n+1)} - @two \times @far^{-(n+1)}$."
    return Formula(right, {"n": range(7)}, slips), {
        "shown": shown,
        "cancel": cancel,
        "sign": r"\gt" if tail else "=",
        "rest": rest * tail,
        "c": c,
        "b": b,
        "one": b / (near - 1),
        "two": b / (far - 1),
    }
