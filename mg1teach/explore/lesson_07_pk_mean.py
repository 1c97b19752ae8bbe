"""Lesson 07: the residual service, Little's law and the mean wait."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mg1teach.basics.arguments import Floats, Integers
from mg1teach.explore.parts.kit import DASHES, STAY, Draw, dot, explorer, key, panel, stroke
from mg1teach.explore.parts.service_laws import LAWS, THREE, colour, law_choice, line, queue_at
from mg1teach.simulation.runs import Run
from mg1teach.viewer.controls import Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, corner, notice, strokes, teeth_outline, words
from mg1teach.viewer.style import BLUE, GREY, INK, ORANGE, RED, SKY

_SPAN, _MOST_SCV = 50, 5
_VISITORS = [100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000]
_EDGES = np.linspace(0, 6, 31)
_FINDS = dot(INK, markersize=4.5)


@explorer(
    "Five customers' stays, one above another. Your wait spans the rest of the service in "
    "progress and the whole services of the three people in line.",
    pixels_high=320,
)
def parts_of_a_wait(figure: Figure) -> Draw:
    """One customer's wait: the rest of a service, then the services of those ahead."""
    services = np.array([5, 1, 4, 2, 2])
    ends, rows = np.cumsum(services) - 2, np.arange(5, 0, -1)
    starts, came = ends - services, np.array([-2, -1.6, -1.1, -0.5, 0])
    wait, sojourn = starts[-1], ends[-1]
    ax = panel(figure, ("minutes since you arrived", -2.2, 12.2))
    ax.set(ylim=(-1.3, 5.6), xticks=range(-2, 13))
    ax.set_yticks(rows, ["at the counter", "1st in line", "2nd in line", "3rd in line", "you"])
    key(figure, STAY)

    def draw() -> str:
        boxes(ax, came, starts, rows - 0.15, rows + 0.15, color=ORANGE)
        boxes(ax, starts, ends, rows - 0.4, rows + 0.4, color=BLUE)
        ax.plot([0, 0], [-1.3, 5.6], **DASHES)
        middles = (np.maximum(starts, 0) + ends) / 2
        labels = [f"{ends[0]} to go", *map(str, services[1:])]
        words(ax, middles, rows, labels, size=13, color="white")
        for end, y, name in (wait, 0.1, "wait W"), (sojourn, -0.75, "sojourn T"):
            ax.plot([0, end], [y, y], "|-", color=INK, linewidth=1.2, markersize=10)
            words(ax, -0.15, y, name, size=13, ha="right")
        parts = " + ".join(map(str, [ends[0], *services[1:-1]]))
        return f"You wait W = {parts} = {wait} minutes, and leave after T = {sojourn}."

    return draw


_QUICK = np.array([1, 1, 1, 1, 21, 1, 1, 1, 1, 1])
_QUICK_ENDS = np.cumsum(_QUICK)


@explorer("Nine tiny triangles, and one huge one that takes up most of the time.", pixels_high=320)
def ten_teeth(figure: Figure) -> str:
    """Ten services of the quick clerk, end to end, and the area of their teeth."""
    area, minutes = np.sum(_QUICK**2) / 2, _QUICK.sum()
    ax = _quick_teeth(figure.subplots())
    words(ax, [11, 27.5], [4, 2.6], ["area 21 × 21 / 2", "area ½ each"], size=13)
    return f"The ten teeth have an area of {area:g}, and last {minutes} minutes."


@explorer(
    "A horizontal band across ten triangles. Each one that is tall enough takes one minute "
    "to slide through it. Beside them, the share of the time spent in each band.",
    height=Slider("height x", low=0, high=int(_QUICK.max()) - 1, value=8),
    pixels_high=320,
)
def residual_band(figure: Figure) -> Draw:
    """The time that the quick clerk's teeth spend in one band of heights, and the density of R."""
    lows, minutes = np.arange(_QUICK.max()), _QUICK.sum()
    teeth = (lows[:, None] < _QUICK).sum(axis=1)
    ax, shares = figure.subplots(1, 2, width_ratios=[3, 1], sharey=True)
    panel(shares, ("share of busy time", 0, 0.36))
    boxes(shares, 0, teeth / minutes, lows + 0.08, lows + 0.92, color=SKY)
    _quick_teeth(ax)

    def draw(height: int) -> str:
        leaves = _QUICK_ENDS[height < _QUICK] - height
        boxes(ax, 0, minutes, height, height + 1, color=GREY, alpha=0.25)
        boxes(ax, leaves - 1, leaves, 0, height, color=RED, alpha=0.3)
        strokes(ax, leaves - 1, height + 1, leaves, height, color=RED, linewidth=4)
        boxes(shares, 0, teeth[height] / minutes, height, height + 1, color=RED)
        return (
            f"The band from {height} to {height + 1} is crossed by {teeth[height]} of the "
            f"{len(_QUICK)} teeth, so it gets {teeth[height]} of the {minutes} busy minutes."
        )

    return draw


def _quick_teeth(ax: Axes) -> Axes:
    ax.set(xlim=(0, _QUICK.sum()), ylim=(0, 22), yticks=range(0, 22, 3))
    ax.set(xlabel="busy time (minutes)", ylabel="minutes still to go")
    _teeth(ax, _QUICK_ENDS - _QUICK, _QUICK, SKY)
    return ax


def _teeth(ax: Axes, starts: Floats, sizes: Floats, ink: str) -> None:
    """Draw each service as a triangle, as tall as it is wide."""
    times, heights = teeth_outline(starts, sizes)
    ax.fill(times, heights, color=ink, alpha=0.5, linewidth=0)
    ax.plot(times, heights, color=ink, linewidth=1.2)


@explorer(
    "A row of right-angled triangles, one for each service, as tall as they are wide. Dots "
    "mark the arrivals. Many of the dots sit on the few large triangles.",
    rho=Slider("load ρ", low=0.2, high=0.95, step=0.05, value=0.8),
    law=law_choice("Hyperexponential"),
)
def sawtooth(figure: Figure, law: str) -> Draw:
    """What remains of the service in progress, with the value that each arrival finds."""
    ax = panel(figure, ("time t (mean services)", 0, _SPAN), ("r(t) (mean services)", 0, 9))
    found = {"what an arrival finds": _FINDS, "long-run mean height": DASHES}
    key(figure, {"what remains of the service": (colour(law), 0.5)}, found)

    def draw(rho: float) -> str:
        queue = queue_at(rho, law)
        run = queue.simulate(2 * _SPAN, seed=388)
        shown = run.starts < _SPAN
        starts, ends, sizes = run.starts[shown], run.departures[shown], run.services[shown]
        _teeth(ax, starts, sizes, colour(law))
        mean = rho * queue.mean_residual
        ax.plot([0, _SPAN], [mean, mean], **DASHES)
        came = run.arrivals < _SPAN
        ax.plot(run.arrivals[came], _found(run)[came], clip_on=False, **_FINDS)
        areas = (sizes**2 - np.maximum(ends - _SPAN, 0) ** 2) / 2
        return (
            f"ρ = {rho:.2f}: the three largest of these {len(areas)} teeth have "
            f"{np.sort(areas)[-3:].sum() / areas.sum():.0%} of the area. The mean height is "
            f"{areas.sum() / _SPAN:.2f} in this stretch and {mean:.2f} in the long run."
        )

    return draw


def _found(run: Run) -> Floats:
    """What remains of the service in progress as each customer arrives, or 0 if there is none."""
    serving = np.searchsorted(run.departures, run.arrivals, side="right")
    return np.where(run.waits > 0, run.departures[serving] - run.arrivals, 0)


@explorer(
    "A histogram of the service that remains at random moments, under a curve that starts at "
    "1 and never rises. With more visitors the histogram fits the curve more closely.",
    visitors=Ladder("visitors", _VISITORS, value=1000, play=2),
    law=law_choice("Erlang"),
)
def residual_life(figure: Figure, law: str) -> Draw:
    """The service that remains at random moments of busy time, beside its density."""
    top, width, queue = 1.3, _EDGES[1], queue_at(0.5, law)
    times = np.sort(np.append(np.linspace(0, _EDGES[-1], 241), 0.9999))  # keeps a drop at 1 upright
    density = queue.residual_pdf(times)
    ax = panel(figure, ("residual service x (mean services)", 0, _EDGES[-1]), ("density", 0, top))
    key(figure, {"what the visitors find": (colour(law), 0.6), "Pr(S > x) / E[S]": stroke(INK)})

    def draw(visitors: int) -> str:
        found = _residuals(law)[:visitors]
        heights = np.histogram(found, _EDGES)[0] / (visitors * width)
        bars(ax, _EDGES[1:] - width / 2, heights, width=0.9 * width, color=colour(law), alpha=0.6)
        ax.plot(times, density, color=INK)
        for x, y, name in (1, 1.05, "mean service"), (queue.mean_residual, 1.2, "mean residual"):
            ax.plot([x, x], [0, y], ":", color=INK, linewidth=1.5)
            words(ax, x + 0.04, y, f"{name} {x:.3g}", size=12, ha="left")
        corner(ax, f"{np.mean(found > _EDGES[-1]):.1%} of them find more than {_EDGES[-1]:.0f}")
        return (
            f"{law} service with mean 1: {visitors:,} visitors find {found.mean():.2f} "
            f"still to go on average, and E[R] = {queue.mean_residual:.3g}."
        )

    return draw


@lru_cache(maxsize=8)
def _residuals(law: str) -> Floats:
    """Lay services end to end, drop visitors on them at random, and see what each has left."""
    rng = np.random.default_rng(7)
    ends = np.cumsum(LAWS[law].sample(400_000, rng))
    moments = rng.uniform(0, ends[-1], _VISITORS[-1])
    return ends[np.searchsorted(ends, moments)] - moments


_ARRIVALS = np.array([1, 2, 4, 5, 12, 13])
_DEPARTURES = np.array([7, 8, 9, 10, 14, 16])
_MINUTES = 18


@explorer(
    "Six rows of blocks, one for each customer, run from arrival to departure. When the "
    "blocks fall straight down they exactly fill the area under the graph of X(t), with the "
    "minutes of service along the bottom and the minutes of waiting on top.",
    fallen=Slider("let them fall (%)", low=0, high=100, step=10, play=5),
)
def littles_law(figure: Figure) -> Draw:
    """Each customer's stay as a row of blocks, which fall to form the graph of X(t)."""
    minutes = np.arange(_MINUTES)
    present = (_ARRIVALS[:, None] <= minutes) & (minutes < _DEPARTURES[:, None])
    rows, columns = np.nonzero(present)
    resting = np.cumsum(present, axis=0)[rows, columns] - 1
    count, blocks = len(_ARRIVALS), len(rows)
    serving = columns >= np.maximum(_ARRIVALS, np.append(0, _DEPARTURES[:-1]))[rows]

    def pile(ax: Axes, bottoms: Floats | Integers) -> None:
        for these, ink, text in (~serving, ORANGE, INK), (serving, BLUE, "white"):
            x, y = columns[these], bottoms[these]
            boxes(ax, x + 0.04, x + 0.96, y + 0.03, y + 0.97, color=ink)
            words(ax, x + 0.5, y + 0.5, [str(row + 1) for row in rows[these]], color=text)

    by_rows, ax = figure.subplots(1, 2, sharex=True, sharey=True)
    panel(by_rows, "time t (minutes)", "customer", title="a row for each customer", yticks=[])
    panel(ax, ("time t (minutes)", 0, _MINUTES), title="the same blocks, falling")
    ax.set(ylim=(0, count + 0.2), xticks=range(0, _MINUTES + 1, 2))
    pile(by_rows, rows)
    key(figure, STAY, {"X(t), the number in the system": stroke(INK)})

    def draw(fallen: int) -> str:
        pile(ax, rows + (resting - rows) * fallen / 100)
        number = np.append(present.sum(axis=0), 0)
        ax.plot(number, drawstyle="steps-post", color=INK, clip_on=False)
        if fallen == 0:
            stays = " + ".join(map(str, _DEPARTURES - _ARRIVALS))
            return f"By rows: {stays} = {blocks} blocks, a mean stay of {blocks / count:g} minutes."
        if fallen < 100:
            return f"{fallen}% of the way down, and there are still {blocks} blocks."
        return (
            f"By columns: {blocks} blocks in {_MINUTES} minutes, "
            f"so the mean number in the system is {blocks / _MINUTES:g}."
        )

    return draw


@explorer(
    "On the left the mean wait rises ever more steeply as the load nears 1. On the right it "
    "rises in a straight line with c².",
    rho=Slider("load ρ", low=0.1, high=1.05, step=0.05, value=0.8),
    scv=Slider("variability c²", low=0, high=_MOST_SCV, step=0.25, value=2),
)
def mean_wait(figure: Figure) -> Draw:
    """The Pollaczek–Khinchine mean against the load, and against the variability of service."""
    top, loads = 20, 1 - np.geomspace(1, 0.01, 120)
    by_load, by_scv = figure.subplots(1, 2, sharey=True)
    for law in THREE:
        label = law_choice().text(law)
        by_load.plot(loads, _wait(loads, LAWS[law].scv), lw=1.5, label=label, **line(law))
    by_load.set(xlim=(0, 1.06), ylim=(0, top), yticks=range(0, top + 1, 5))
    by_load.set(xlabel="load ρ", ylabel="mean wait (mean services)")
    panel(by_scv, ("variability of service, c²", -0.1, _MOST_SCV + 0.1))
    key(figure, {"your setting": stroke(INK, linewidth=3)}, handlelength=3)

    def draw(rho: float, scv: float) -> str:
        by_load.plot(loads, _wait(loads, scv), color=INK, linewidth=3, zorder=1)
        by_load.plot([rho, rho], [0, top], color=GREY, linewidth=0.8)
        if rho >= 1:
            notice(by_scv, "ρ ≥ 1: no finite mean wait,\nwhatever c² is")
            return f"ρ = {rho:.2f}: there is no steady state, and no finite mean wait."
        wait, ends = _wait(rho, scv), np.array([0.0, _MOST_SCV])
        by_scv.plot(ends, _wait(rho, ends), color=INK, linewidth=3)
        for law in THREE:
            by_scv.plot(LAWS[law].scv, _wait(rho, LAWS[law].scv), "s", color=colour(law))
        for ax, x in (by_load, rho), (by_scv, scv):
            marker = "o" if wait <= top else "^"
            ax.plot(x, min(wait, top), marker, color=INK, mec="white", markersize=11, clip_on=False)
        return (
            f"ρ = {rho:.2f}, c² = {scv:.2f}: E[W] = {rho / (1 - rho):.2f} × {(1 + scv) / 2:g} "
            f"= {wait:.2f} mean services{', off the top of the picture' * (wait > top)}."
        )

    return draw


def _wait(rho: float | Floats, scv: float | Floats) -> Any:
    """E[W] in mean services."""
    return rho / (1 - rho) * (1 + scv) / 2
