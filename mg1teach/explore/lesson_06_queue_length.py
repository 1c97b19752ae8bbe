"""Lesson 06: the stationary law, level crossings, PASTA, and a closed form that cancels."""

import math
from decimal import Context, Decimal, localcontext
from functools import lru_cache

import numpy as np
from matplotlib.figure import Figure

from mg1teach.basics.arguments import Floats, Integers
from mg1teach.explore.parts.kit import DASHES, RING, Draw, dot, explorer, key, panel, stroke
from mg1teach.explore.parts.service_laws import colour, law_choice, queue_at
from mg1teach.laws.families import Deterministic, Exponential, Hyperexponential, Law
from mg1teach.simulation.runs import Run, simulate_fcfs
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, mass_beyond, notice, strokes, words
from mg1teach.viewer.style import BLUE, GREY, INK, PALE, RED, SKY

_EDGE, _MOST, _LEVELS = 30, 80, 10  # the states, the departures and the cuts that fit
_STATES = np.arange(_EDGE + 1)
_DEPARTURES = (1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 50, 70, 100, 150, 200, 300, 500)


@explorer(
    "Bars show the distribution of the number left after some departures, and rings show its "
    "limit. Below a load of 1 the bars drift left and settle on the rings.",
    departures=Ladder("departures", _DEPARTURES, value=10, play=2),
    origin=Slider("start with", low=0, high=25, value=15),
    rho=Slider("load ρ", low=0.6, high=1.2, step=0.05, value=0.8),
)
def settling(figure: Figure) -> Draw:
    """The law of the M/D/1 chain after some departures, beside its limit π."""
    ax = panel(figure, ("number left behind, n", -0.7, _EDGE + 0.7), ("probability", 0, 0.6))
    key(figure, {"after this many departures": colour("Deterministic"), "the limit π(n)": RING})

    def draw(departures: int, origin: int, rho: float) -> str:
        queue, law = queue_at(rho, "Deterministic"), _law_after(departures, origin, rho)
        limit = queue.pi(_STATES) if rho < 1 else np.zeros(_EDGE + 1)
        bars(ax, _STATES, law[_STATES], color=colour("Deterministic"))
        ax.plot(_STATES, limit, clip_on=False, **RING)
        ax.plot([origin, origin], [0, 0.35], ":", color=GREY, linewidth=1.5)
        words(ax, origin, 0.38, "start", size=12, color=GREY)
        mass_beyond(ax, _EDGE, law[_EDGE + 1 :].sum())
        opening = f"ρ = {rho:.2f}, from {origin}: departure {departures} leaves"
        if rho >= 1:
            words(ax, _EDGE / 2, 0.47, "ρ ≥ 1: every bar tends to 0", size=12)
            inside = law[_STATES].sum()
            return f"{opening} {_EDGE} or fewer with probability {inside:.3f}. The limit is 0."
        gap = abs(law[_STATES] - limit).max()
        return f"{opening} nobody with probability {law[0]:.3f}. The largest gap to π is {gap:.3f}."

    return draw


@lru_cache(maxsize=64)
def _law_after(departures: int, origin: int, rho: float) -> Floats:
    """Apply the transition matrix of M/D/1 again and again: take one away, then add A."""
    p = queue_at(rho, "Deterministic").arrivals_pmf(np.arange(40))  # P(A ≥ 40) is below 1e-44
    law = np.eye(1, 400, origin)[0]  # the chance of getting past 400 is below 1e-20
    for _ in range(departures):
        law[1] += law[0]
        law = np.convolve(law[1:], p)[:400]
    return law


@explorer(
    "A path that jumps up and steps down, with a dashed cut across it. Triangles mark the "
    "crossings, up and down in turn. Beside it, the two counts at every cut.",
    level=Slider("level n", low=0, high=_LEVELS - 1, value=3),
    departures=Slider("departures", low=2, high=_MOST, value=50, play=6),
)
def crossings(figure: Figure) -> Draw:
    """One run of the chain, with its steps up and down across the cut above one level."""
    path, levels = _path(_MOST), np.arange(_LEVELS)
    run, tally = figure.subplots(1, 2, width_ratios=[3, 1], sharey=True)
    panel(run, ("departure i", -1, _MOST + 1), ("number left behind", -0.4, 10.4), yticks=range(11))
    panel(tally, ("crossings of each cut", -12, 12), title="▼ down      ▲ up    ")
    tally.set_xticks(range(-10, 11, 5), labels=["10", "5", "0", "5", "10"])

    def draw(level: int, departures: int) -> str:
        seen, cut = path[: departures + 1], level + 0.5
        moves = np.diff((seen > levels[:, None]).astype(int))
        ups, downs = (moves == 1).sum(axis=1), (moves == -1).sum(axis=1)
        run.plot([-1, _MOST + 1], [cut, cut], color=INK, linestyle="--", linewidth=1.2)
        run.plot(seen, ".-", color=GREY, linewidth=1.2, markersize=6)
        boxes(tally, -downs, ups, levels + 0.15, levels + 0.85, color=PALE)
        for move, marker, ink, count in (1, "^", RED, ups), (-1, "v", BLUE, downs):
            i = np.flatnonzero(moves[level] == move)
            where = i + (cut - seen[i]) / (seen[i + 1] - seen[i])
            strokes(run, i, seen[i], i + 1, seen[i + 1], color=ink)
            run.plot(i, seen[i], "o", color=ink, markersize=6)
            run.plot(where, np.full(len(i), cut), marker, color=ink, markersize=8)
            boxes(tally, 0, move * count[level], cut - 0.35, cut + 0.35, color=ink)
        tally.plot([0, 0], [-0.4, 10.4], color=INK, linewidth=0.8)
        return (
            f"The cut between {level} and {level + 1}, after {departures} departures: "
            f"{ups[level]} up and {downs[level]} down. "
            f"The chain is now {'above' if seen[-1] > level else 'below'} it."
        )

    return draw


def _path(steps: int) -> Integers:
    """A run of the chain whose rises over the cut above 3 start from 0, 1, 2 and 3."""
    return np.append(0, queue_at(0.8, "Exponential").simulate(200, seed=1129).left_behind[:steps])


@explorer(
    "An arrow rises over a dashed cut from each state below it, and one arrow comes down "
    "from the state just above. Each is labelled with the arrivals it needs and its chance.",
    level=Slider("level n", low=0, high=4, value=3),
)
def fence_arrows(figure: Figure) -> Draw:
    """Every step of the chain that crosses the cut above one level, with its share of steps."""
    ax = panel(figure, y=("number left behind", -1.6, 6.2), hide="bottom")
    ax.set(xlim=(-0.6, 5.9), xticks=[], yticks=range(6))
    ax.spines["left"].set_bounds(0, 5)
    ax.grid(axis="y", color=PALE)

    def draw(level: int) -> str:
        below, over, right = np.arange(level + 1), level + 1, 5.3
        needs = _spare_arrivals(level)
        terms = [f"π({m}) G({k})" for m, k in zip(below, needs, strict=True)]
        ax.plot([-0.6, 5.9], [level + 0.5] * 2, **DASHES)
        strokes(ax, below, below, below, over, color=RED)
        ax.plot(below, below, "o", color=RED, markersize=10)
        ax.plot(below, np.full(over, over), "^", color=RED, markersize=11)
        words(ax, below, over + 0.65, [f"if A > {k}" for k in needs], size=14)
        words(ax, below, -1, terms, size=15, color=RED)
        words(ax, below[1:] - 0.5, -1, ["+"] * level, size=15)
        strokes(ax, right, over, right, level, color=BLUE)
        ax.plot(right, over, "o", color=BLUE, markersize=10)
        ax.plot(right, level, "v", color=BLUE, markersize=11)
        words(ax, right, over + 0.65, "if A = 0", size=14)
        words(ax, right, -1, f"π({over}) p₀", size=15, color=BLUE)
        words(ax, (level + right) / 2, -1, "=", size=15)
        return (
            f"The cut between {level} and {over}: a step up can start from any state below it "
            f"and land on {over} or higher. A step down must start from {over}."
        )

    return draw


def _spare_arrivals(level: int) -> Integers:
    """From each state up to `level`, the most arrivals that keep the chain below the cut."""
    return level + 1 - np.maximum(np.arange(level + 1), 1)


_GAPS: dict[str, Law] = {
    "Poisson": Exponential(mean=5),
    "By appointment": Deterministic(mean=5),
    "In bursts": Hyperexponential(mean=5, scv=4),
}


@explorer(
    "The number of cars over time, shaded where it equals n, with a dot for each arrival. "
    "Beside it, shares of time and shares of arrivals, which match for Poisson arrivals.",
    arrivals=Choice("arrivals", list(_GAPS)),
    level=Slider("level n", low=0, high=3, value=0),
)
def pasta(figure: Figure) -> Draw:
    """The share of time that the car wash spends at n, beside the share of arrivals who find n."""
    minutes, states = 150, np.arange(6)
    path, shares = figure.subplots(1, 2, width_ratios=[2.2, 1])
    path.set(xlim=(0, minutes), ylim=(-0.4, 5.4), xlabel="time t (minutes)", ylabel="X(t)")
    path.set(title="the first 150 minutes")
    panel(shares, ("n", -0.6, 5.6), ylim=(0, 1.05), xticks=states, title="shares in the long run")
    finds = {"arrival who finds n": dot(RED), "other arrival": RING}
    key(figure, {"time with n cars present": SKY}, finds)

    def draw(arrivals: str, level: int) -> str:
        run = _car_wash(arrivals, 80)
        times, numbers = run.path()
        there, hit = numbers[:-1] == level, run.found == level
        path.plot(times, numbers, drawstyle="steps-post", color=GREY, linewidth=1.3, zorder=0)
        boxes(path, times[:-1][there], times[1:][there], -0.4, 5.4, color=SKY, alpha=0.45)
        path.plot(run.arrivals[~hit], run.found[~hit], markersize=5, **RING)
        path.plot(run.arrivals[hit], run.found[hit], "o", color=RED, markersize=8)
        clock, found = _shares(arrivals)
        for shift, heights, ink in (-0.2, clock, SKY), (0.2, found, RED):
            bars(shares, states + shift, heights[states], width=0.38, color=ink, alpha=0.35)
            bars(shares, level + shift, heights[level], width=0.38, color=ink)
        return (
            f"{arrivals}: in the long run X(t) = {level} for {clock[level]:.0%} of the time, "
            f"and {found[level]:.0%} of arrivals find it so."
        )

    return draw


def _car_wash(arrivals: str, cars: int) -> Run:
    """The 4-minute machine, with a car every 5 minutes on average."""
    return simulate_fcfs(_GAPS[arrivals], Deterministic(mean=4), cars, seed=253)


@lru_cache(maxsize=4)
def _shares(arrivals: str) -> tuple[Floats, Floats]:
    """The share of time with each number present, and the share of arrivals who find it."""
    times, numbers = _car_wash(arrivals, cars := 200_000).path()
    found = np.flatnonzero(numbers[1:] > numbers[:-1])  # The stretches that an arrival ends.
    end = found[-1] + 1
    spent = np.bincount(numbers[:end], weights=np.diff(times[: end + 1]), minlength=6)
    return spent / times[end], np.bincount(numbers[found], minlength=6) / cars


@explorer(
    "Bars of π(n), twice: on a linear scale and on a log scale, where that of M/M/1 is a "
    "straight line. The bar at 0 is the same for every service distribution, and the tail is not.",
    rho=Slider("load ρ", low=0.3, high=1.1, step=0.02, value=0.8),
    law=law_choice("Deterministic"),
)
def queue_length(figure: Figure, law: str) -> Draw:
    """The stationary law π(n) on a linear and a logarithmic scale, beside that of M/M/1."""
    linear, log = axes = figure.subplots(1, 2)
    panel(linear, y=("π(n)", 0, 0.75))
    panel(log, y=("π(n), log scale", 1e-8, 8), yscale="log")
    log.set_yticks(10.0 ** np.arange(-8, 1, 2), labels=["10⁻⁸", "10⁻⁶", "10⁻⁴", "0.01", "1"])
    log.minorticks_off()
    for ax in linear, log:
        panel(ax, ("number in the system, n", -0.8, _EDGE + 0.8))
    markov = stroke(INK, marker=".", linewidth=1)
    key(figure, {f"{law} service": colour(law), "M/M/1 at the same load": markov})

    def draw(rho: float) -> str:
        if rho >= 1:
            for ax in axes:
                notice(ax, "ρ ≥ 1: no steady state\nthe chance of each n tends to 0")
            return f"ρ = {rho:.2f}: the chain never settles, so there is no π to draw."
        queue = queue_at(rho, law)
        pi, (over_ten, beyond) = queue.pi(_STATES), queue.pi_tail([10, _EDGE])
        for ax in axes:
            bars(ax, _STATES, pi, color=colour(law))
            ax.plot(_STATES, (1 - rho) * rho**_STATES, **markov)
            mass_beyond(ax, _EDGE, beyond)
        return (
            f"ρ = {rho:.2f}, {law} service: π(0) = {pi[0]:.3f} and π(1) = {pi[1]:.3f}. "
            f"More than 10 are present with probability {over_ten:#.3g}."
        )

    return draw


_LOAD, _LAST_STATE = "0.8", 40


@explorer(
    "On a log scale the true π(n) falls while the terms of the closed form rise. The computed "
    "values follow π(n) until it meets the terms' last digit, and then follow that upwards.",
    digits=Slider("digits kept", low=6, high=34, value=16),
)
def cancellation(figure: Figure) -> Draw:
    """The closed form for M/D/1 in arithmetic of so many digits, beside the true π(n)."""
    queue, n = queue_at(float(_LOAD), "Deterministic"), np.arange(_LAST_STATE + 1)
    pi = queue.pi(n)
    largest = np.array([float(max(map(abs, terms))) for terms in _terms(20)])
    below, noise = dot(RED, marker="x", mew=2), stroke(GREY, ":", linewidth=1.8)
    ax = figure.subplots()
    ax.plot(n, np.log10(largest), "--", color=GREY, linewidth=1.6, label="largest term")
    ax.plot(n, np.log10(pi), color=colour("Deterministic"))
    true = {"its last digit": noise, "true π(n)": stroke(colour("Deterministic"))}
    computed = {"closed form": RING, "closed form, 0 or less": below}
    ax.set(xlim=(-0.7, _LAST_STATE + 0.7), ylim=(-12, 23), xlabel="number in the system, n")
    ax.set(ylabel="size, ignoring sign (log scale)")
    ax.set_yticks(range(-10, 21, 5), ["10⁻¹⁰", "10⁻⁵", "1", "10⁵", "10¹⁰", "10¹⁵", "10²⁰"])
    key(figure, true, computed, loc="outside right center", ncols=1, handlelength=2.5)

    def draw(digits: int) -> str:
        values = _closed_form(digits)
        sizes = np.log10(np.maximum(abs(values), 10**-11.5))  # an exact 0 sits on the floor
        ax.plot(n, np.log10(largest) + 1 - digits, **noise)
        ax.plot(n[values > 0], sizes[values > 0], **RING)
        ax.plot(n[values <= 0], sizes[values <= 0], **below)
        wrong = n[abs(values / pi - 1) > 0.01]
        verdict = f"first over 1% out at n = {wrong[0]}" if len(wrong) else "within 1% throughout"
        return (
            f"With {digits} digits the closed form is {verdict}. "
            f"It gives π({_LAST_STATE}) = {values[-1]:.3g}; the true value is {pi[-1]:.3g}."
        )

    return draw


def _terms(digits: int) -> list[list[Decimal]]:
    """For each n, the terms (1 − ρ) exp(kρ) (−kρ)ⁿ⁻ᵏ/(n − k)! of P(X ≤ n).

    Decimal arithmetic goes wrong in the same way on every machine, which floats do not.
    """
    with localcontext(Context(prec=digits)):
        rho = Decimal(_LOAD)
        front = [(1 - rho) * (k * rho).exp() for k in range(_LAST_STATE + 1)]
        return [[1 - rho]] + [
            [front[k] * (-k * rho) ** (n - k) / math.factorial(n - k) for k in range(1, n + 1)]
            for n in range(1, _LAST_STATE + 1)
        ]


@lru_cache(maxsize=32)
def _closed_form(digits: int) -> Floats:
    """π(n) = P(X ≤ n) − P(X ≤ n − 1), with every operation rounded to `digits` digits."""
    with localcontext(Context(prec=digits)):
        at_most = [sum(terms) for terms in _terms(digits)]
        return np.array([float(b - a) for a, b in zip([0, *at_most], at_most, strict=False)])
