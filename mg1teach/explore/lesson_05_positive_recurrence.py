"""Lesson 05: the mean busy period, running averages in each regime, and the cycle lemma."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mg1teach.basics.arguments import Floats
from mg1teach.basics.regimes import regime_at
from mg1teach.explore.parts.kit import DOT, Draw, dot, explorer, key, panel, ticks
from mg1teach.explore.parts.service_laws import colour, law_choice, queue_at
from mg1teach.laws.families import Erlang
from mg1teach.queues.mg1 import MG1
from mg1teach.viewer.controls import Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, strokes, words
from mg1teach.viewer.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, RED, SKY

_TRIALS, _LONGEST, _GENERATIONS = 40_000, 26, 20


@explorer(
    "Bars for the sizes of 13 generations. Each is about ρ times the one before.",
    rho=Ladder("load ρ", [0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 1, 1.02], value=0.8),
    pixels_high=320,
)
def thousand_founders(figure: Figure) -> Draw:
    """The generations of a thousand simulated families, taken together, beside 1000 ρᵏ."""
    founders, k = 1000, np.arange(13)
    ax = panel(figure, ("generation k", -0.6, 12.6), ("customers in the generation", 0, 1600))
    ax.set(xticks=k)
    looks = {"simulated": dot(SKY, marker="s", markersize=10), "1,000 × ρᵏ": DOT}
    key(ax, looks, loc="upper left", ncols=2, fontsize=12)

    def draw(rho: float) -> str:
        rng, sizes = np.random.default_rng(1), [founders]
        for _ in k[1:]:
            work = rng.exponential(size=sizes[-1]).sum()
            sizes.append(rng.poisson(rho * work))
        bars(ax, k, sizes, color=SKY)
        ax.plot(k, founders * rho**k, "o", color=INK)
        return (
            f"ρ = {rho:g}: these {len(k)} generations hold {sum(sizes):,} customers. "
            f"The dots add up to {founders * np.sum(rho**k):,.0f}."
        )

    return draw


@explorer(
    "A bar of ten blocks, in five groups: the founder, the children, and so on.", pixels_high=170
)
def work_by_generation(figure: Figure) -> str:
    """The ten services of one busy period, gathered by generation."""
    generations = {"generation 0": [1], "1": [2, 3, 4], "2": [5, 6, 7], "3": [8, 9], "4": [10]}
    _draw_services(figure, {"as served": generations}, np.full(10, SKY))
    return (
        "Each block is one customer's service. Generation by generation, "
        "B = 7 + 11 + 10 + 6 + 2 = 36 minutes."
    )


@explorer("Two bars of equal length, made of the same ten blocks in two orders.", pixels_high=270)
def work_by_family(figure: Figure) -> str:
    """The same ten services in order of service, and then gathered by family."""
    families = {"S": [1], "B₁": [2, 5, 6, 8, 9, 10], "B₂": [3], "B₃": [4, 7]}
    shades = np.array([PALE, GREEN, PURPLE, RED])[[0, 1, 2, 3, 1, 1, 3, 1, 1, 1]]
    rows = {"as served": {"B": list(range(1, 11))}, "by family": families}
    _draw_services(figure, rows, shades)
    return "Customers 2, 3 and 4 each head a family. By family, B = 7 + 20 + 2 + 7 = 36 minutes."


def _draw_services(figure: Figure, rows: dict[str, dict[str, list[int]]], shades: Any) -> None:
    """Lay the services of lesson 03's busy period end to end, in named groups of customers."""
    services = np.array([7, 5, 2, 4, 2, 5, 3, 2, 4, 2])
    ax = panel(figure, ("minutes", -0.3, 36.3), hide="left")
    ax.set(ylim=(len(rows) - 0.35, -0.3), xticks=range(0, 37, 6))
    ax.set_yticks(range(len(rows)), list(rows), size=12)
    for row, groups in enumerate(rows.values()):
        clock = 0
        for name, customers in groups.items():
            index = np.subtract(customers, 1)
            widths = services[index]
            lefts, end = clock + np.cumsum(widths) - widths, clock + widths.sum()
            ax.barh(row, widths, 0.44, lefts, color=shades[index], edgecolor="white")
            words(ax, lefts + widths / 2, row, [str(n) for n in customers], size=13)
            strokes(ax, clock + 0.15, row + 0.3, end - 0.15, row + 0.3, color=INK)
            words(ax, (clock + end) / 2, row + 0.46, name, size=13)
            clock = end


@explorer(
    "The number in the system, above a strip of alternate idle and busy periods.", pixels_high=270
)
def idle_and_busy(figure: Figure) -> str:
    """A path of X(t), cut into cycles of an idle period and a busy period."""
    # This seed leaves every period long enough for its label.
    run = MG1(arrival_rate=1 / 5, service=Erlang(mean=3, stages=4)).simulate(40, 412)
    last = np.flatnonzero(run.left_behind == 0)[:3]  # the customers who end a busy period
    ends = run.departures[last]
    starts, rushes = np.append(0, ends[:-1]), run.arrivals[np.append(0, last[:-1] + 1)]
    ax = figure.subplots()
    ax.plot(*run.path(), drawstyle="steps-post", color=INK, linewidth=1.5)
    panel(ax, ("minutes", 0, ends[-1] + 0.3), ("X(t)", -1.1, 4), yticks=range(4))
    periods = (starts, rushes, "idle, I", PALE), (rushes, ends, "busy, B", SKY)
    for left, right, name, shade in periods:
        boxes(ax, left, right, -0.95, -0.25, color=shade)
        words(ax, (left + right) / 2, -0.6, [name] * 3, size=12)
    strokes(ax, ends, -1.1, ends, 4, color=GREY, linestyle="--", linewidth=1)
    words(ax, (starts + ends) / 2, 3.7, ["cycle 1", "cycle 2", "cycle 3"], size=13)
    return "At each dashed line all the work that has arrived is done, and the story restarts."


@explorer(
    "The mean busy period against the load: a curve that shoots up near 1, with simulated "
    "points on it. Beside it, bars for the generations, which shrink if the load is below 1.",
    rho=Slider("load ρ", low=0.1, high=1.04, step=0.02, value=0.8),
    law=law_choice(),
)
def busy_curve(figure: Figure, law: str) -> Draw:
    """E[B] against ρ with simulated points, beside each generation's share of it."""
    curve, shares = figure.subplots(1, 2, width_ratios=[1.25, 1])
    grid = np.linspace(0, 0.97, 98)
    means = [queue_at(rho, law).mean_busy_period for rho in grid]
    curve.plot(grid, means, color=INK, linewidth=1.5, label="E[S]/(1 − ρ)")
    loads, value, low, high = simulated_means(law)
    label = f"average of {_TRIALS:,} simulated,\nwith its 95% interval"
    errors = np.where(np.isfinite(high), [value - low, high - value], np.nan)
    curve.errorbar(loads, value, errors, fmt="o", color=colour(law), capsize=4, label=label)
    curve.axvspan(1, 1.2, color=PALE, linewidth=0)
    words(curve, 1.1, _LONGEST / 2, "E[B]\n= ∞")
    curve.set(xlim=(0, 1.2), ylim=(0, _LONGEST), xlabel="load ρ", ylabel="E[B] (mean services)")
    curve.set(title="The mean busy period")
    curve.legend(loc="upper left")
    panel(shares, ("generation k", -0.7, _GENERATIONS - 0.3), "mean work, ρᵏ (mean services)")
    shares.set(ylim=(0, 2.2), title="The generations that add up to it")
    shares.set_xticks(range(0, _GENERATIONS, 5))

    def draw(rho: float) -> str:
        mean, k = queue_at(rho, law).mean_busy_period, np.arange(_GENERATIONS)
        bars(shares, k, rho**k, color=colour(law))
        if mean < _LONGEST:
            curve.plot(rho, mean, "o", markersize=15, mfc="none", mec=INK, markeredgewidth=1.8)
        else:
            curve.plot(rho, _LONGEST - 0.8, "^", markersize=11, color=INK)
        if rho >= 1:
            trend = "as large as" if rho == 1 else "larger than"
            growth = f"on average each generation is {trend} the last"
            return f"ρ = {rho:.2f}: {growth}, so E[B] is infinite."
        return (
            f"ρ = {rho:.2f}: E[B] = {mean:.2f} mean services. The {_GENERATIONS} generations shown "
            f"supply {np.sum(rho**k):.2f} of them."
        )

    return draw


@lru_cache(maxsize=8)
def simulated_means(law: str) -> Floats:
    """Rows of loads, simulated means of B, and the two ends of their intervals."""
    rng, columns = np.random.default_rng(5), []
    for rho in [*np.arange(1, 10) / 10, 0.95]:
        mean = queue_at(rho, law).simulate_busy_periods(_TRIALS, rng, cap=10**6).mean_length
        columns.append((rho, mean.value, mean.low, mean.high))
    return np.transpose(columns)


_RUNS, _MOST, _TOP = (BLUE, ORANGE, GREEN, PURPLE), 300, 10_000
# Each load's cap. At ρ = 1, a busy period that reaches it has lifted the average off the chart.
_CAPS = {0.8: _MOST * _TOP, 1: _MOST * _TOP, 1.2: 5_000}


@explorer(
    "Three panels with four running averages each, on logarithmic axes. Below a load of 1 "
    "they settle. At 1 they climb by sudden jumps. Above 1 each soon leaves by the top.",
    count=Slider("busy periods", low=5, high=_MOST, step=5, value=10, play=8),
    law=law_choice(),
)
def running_means(figure: Figure) -> Draw:
    """The average of the first n busy periods, below, at and above a load of 1."""
    panels = figure.subplots(1, 3, sharey=True)
    for ax, rho in zip(panels, _CAPS, strict=True):
        ax.set(xscale="log", yscale="log", xlim=(0.85, 1.15 * _MOST), ylim=(0.02, _TOP))
        ax.set(xlabel="busy periods so far", title=f"ρ = {rho}: {regime_at(rho)}")
        ticks(ax, x=[1, 10, 100])
    ticks(panels[0], y=10.0 ** np.arange(-1, 5))
    panels[0].set(ylabel="average B (mean services)")
    mean = queue_at(min(_CAPS), "Erlang").mean_busy_period
    panels[0].axhline(mean, color=INK, linestyle="--", linewidth=1, label=f"E[B] = {mean:g}")
    panels[0].legend(loc="upper right")

    def draw(count: int, law: str) -> str:
        latest = []
        for ax, averages in zip(panels, running_averages(law)[:, :, :count], strict=True):
            for run, shade in zip(averages, _RUNS, strict=True):
                # A run that is cut leaves by the top, straight up from its last busy period.
                n = np.minimum(np.arange(count + 1), np.isfinite(run).sum()).clip(min=1)
                heights = np.nan_to_num(np.append(run[0], run), posinf=0.75 * _TOP)
                tip: Any = {"marker": "^", "markevery": [count]} if np.isinf(run[-1]) else {}
                ax.plot(n, heights, color=shade, linewidth=1.6, **tip)
            latest.append(averages[:, -1])
        low, critical, stuck = latest[0], latest[1], np.isinf(latest[2]).sum()
        words(panels[2], 0.98, 0.03, f"▲ cut: {stuck} of 4", ha="right", va="bottom", in_axes=True)
        most = f"{critical.max():,.1f}" if critical.max() < _TOP else f"over {_TOP:,}"
        return (
            f"After {count} busy periods, the averages lie between {low.min():.1f} and "
            f"{low.max():.1f} at ρ = 0.8, and between {critical.min():,.1f} and {most} at ρ = 1. "
            f"At ρ = 1.2, {stuck} of 4 are stuck in a busy period, cut at {_CAPS[1.2]:,} served."
        )

    return draw


@lru_cache(maxsize=8)
def running_averages(law: str) -> Floats:
    """Running averages of B by load and run. They are infinite from a cut busy period on."""
    rng, lengths = np.random.default_rng(7), []
    for rho, cap in _CAPS.items():
        periods = queue_at(rho, law).simulate_busy_periods(len(_RUNS) * _MOST, rng, cap=cap)
        lengths.append(np.where(periods.cut, np.inf, periods.lengths).reshape(-1, _MOST))
    return np.cumsum(lengths, axis=-1) / np.arange(1, _MOST + 1)


@explorer("Five walks from 1 to 0 in five steps. Four of them touch 0 early.", pixels_high=250)
def rotations(figure: Figure) -> str:
    """The five rotations of a list of children, of which just one is a busy period."""
    children = [1, 0, 0, 1, 2]
    n = len(children)
    panels = figure.subplots(1, n, sharey=True)
    for shift, ax in enumerate(panels):
        turned = np.roll(children, -shift)
        walk = np.append(1, 1 + np.cumsum(turned - 1))
        end = int(np.argmax(walk == 0))
        ax.axhline(0, color=GREY, linewidth=1)
        ax.plot(walk, "o:", color=GREY, linewidth=1.2, markersize=4)
        ax.plot(walk[: end + 1], "o-", color=GREEN if end == n else INK, markersize=6)
        words(ax, n / 2, 2.75, f"first at 0 after {end}", size=10)
        panel(ax, ("services, m", -0.4, n + 0.4), ylim=(-1.4, 3.1))
        ax.set(xticks=range(n + 1), yticks=range(-1, 3))
        ax.set_title(", ".join(map(str, turned)), weight="bold" if end == n else "normal")
    panels[0].set(ylabel="height of the walk")
    return (
        "All five walks end at 0. Only the fourth stays above 0 until then: it starts where the "
        "first walk first reaches its lowest level."
    )
