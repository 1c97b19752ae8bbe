"""Lesson 01: queues to watch, Poisson arrivals, service laws, and what a simulation can tell."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import binom, poisson

from mg1teach.basics.arguments import Floats
from mg1teach.explore.parts.kit import STAY, Draw, dot, explorer, key, panel, stroke
from mg1teach.explore.parts.scene import Room, Scene, count_axes
from mg1teach.explore.parts.service_laws import BY_SPREAD, LAWS, colour, law_choice, queue_at
from mg1teach.laws.families import Deterministic, Exponential
from mg1teach.simulation.estimates import batch_means
from mg1teach.simulation.runs import simulate_fcfs
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, strokes, words
from mg1teach.viewer.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED

_ROOM, _GAP, _SERVICE, _MORNING = Room(places=6), 5, 4, 120  # the post office, in minutes


@explorer(
    "Two post offices, each above a plot of the number present. On the left each customer "
    "leaves before the next comes. On the right they bunch up, and a line forms.",
    time=Slider("minute", low=0, high=_MORNING, step=0.25, value=58, play=30),
    chance=Choice("random on the right", ["arrivals", "services", "arrivals and services"]),
    pixels_high=320,
    autoplay=True,
)
def two_offices(figure: Figure, chance: str) -> Draw:
    """Two moving queues with the same averages: one like clockwork, and one left to chance."""
    panels = figure.subplots(2, 2, height_ratios=[1.25, 1]).T
    titles = "Like clockwork", f"Random {chance}"
    for (floor, count), title in zip(panels, titles, strict=True):
        _ROOM.furnish(floor)
        floor.set_title(title)
        count_axes(count, span=_MORNING, top=9, label="time t (minutes)")

    def draw(time: float) -> str:
        waited = []
        for (floor, count), scene in zip(panels, (_office(""), _office(chance)), strict=True):
            scene.draw(floor, time)
            scene.trace(count, time)
            arrivals, starts, _ = scene.visits
            waited.append(np.maximum(np.minimum(starts, time) - arrivals, 0).sum())
        return (
            f"By minute {int(time)}, customers have spent {waited[0]:.0f} minutes in line on the "
            f"left, and {waited[1]:.0f} in all on the right."
        )

    return draw


@cache
def _office(chance: str) -> Scene:
    """The post office, with exponential times for whatever `chance` names."""
    gaps = (Exponential if "arrivals" in chance else Deterministic)(mean=_GAP)
    services = (Exponential if "services" in chance else Deterministic)(mean=_SERVICE)
    return Scene(simulate_fcfs(gaps, services, 40, seed=1052), _ROOM, stride=2, unit=_SERVICE)


_SPAN, _TOP = 20, 9  # of the sample path: the time and the X(t) that fit


@explorer(
    "One bar for each customer, thin while waiting and thick in service. Below, the number "
    "in the system steps up at arrivals and down at departures; busy periods are shaded.",
    rho=Slider("load ρ", low=0.2, high=1.2, step=0.05, value=0.8),
    arrivals=Choice("arrivals", {"random": "at random", "clockwork": "like clockwork"}),
    law=law_choice("Deterministic"),
    day=Slider("day", low=1, high=10, value=7),
    pixels_high=400,
)
def sample_path(figure: Figure) -> Draw:
    """Each customer's wait and service, above the number in the system and its busy periods."""
    people, count = figure.subplots(2, sharex=True, height_ratios=[1.5, 1])
    panel(people, y=("customers, in order", -0.02, 1.02), xlim=(0, _SPAN), yticks=[])
    panel(count, "time (mean services)", ("X(t)", -0.6, _TOP + 0.6))
    count.set(xticks=range(0, _SPAN + 1, 2), yticks=range(0, _TOP + 1, 3))
    periods = {"busy": PALE, "idle": {"facecolor": "white", "edgecolor": GREY}}
    for ax, looks in (people, STAY), (count, periods):
        key(ax, looks, loc="upper left", bbox_to_anchor=(1, 1))

    def draw(rho: float, arrivals: str, law: str, day: int) -> str:
        gaps = (Exponential if arrivals == "random" else Deterministic)(mean=1 / rho)
        run = simulate_fcfs(gaps, LAWS[law], 64, seed=day)
        shown = run.arrivals < _SPAN - 1e-9
        came, began, left = run.arrivals[shown], run.starts[shown], run.departures[shown]
        pitch = 1 / max(len(came), 12)
        rows = pitch * (np.arange(len(came)) + 0.5)
        boxes(people, came, began, rows - 0.3 * pitch, rows + 0.3 * pitch, color=ORANGE)
        boxes(people, began, left, rows - 0.5 * pitch, rows + 0.5 * pitch, color=BLUE)

        opens = np.append(True, came[1:] > left[:-1])
        firsts, lasts = came[opens], np.minimum(left[np.roll(opens, -1)], _SPAN)
        boxes(count, firsts, lasts, *count.get_ylim(), color=PALE)
        times, numbers = run.path()
        lasting = np.append(np.diff(times) > 0, True)
        count.plot(times[lasting], numbers[lasting], drawstyle="steps-post", color=INK, lw=1.5)

        waits, peak = run.waits[shown], numbers[times < _SPAN].max()
        return (
            f"ρ = {rho:.2f}: {np.count_nonzero(waits)} of {len(waits)} customers wait. The average "
            f"wait is {waits.mean():.2f} mean services, X(t) peaks at {peak}"
            f"{' (off the top)' * int(peak > _TOP)}, "
            f"and the server is idle {1 - (lasts - firsts).sum() / _SPAN:.0%} of the time."
        )

    return draw


@explorer(
    "A customer waits 3 minutes and is served for 4. On the left the next comes after 2 "
    "minutes and waits 5. On the right the next comes after 9, and the server is idle for 2.",
    pixels_high=230,
)
def lindley_step(figure: Figure) -> str:
    """One step of Lindley's recursion, with a short gap and with a long one."""
    wait, service = 3, 4
    panels = figure.subplots(1, 2, sharey=True)
    for ax, gap in zip(panels, (2, 9), strict=True):
        left, start = wait + service, max(wait + service, gap)
        boxes(ax, [0, gap], [wait, start], [1.75, -0.25], [2.25, 0.25], color=ORANGE)
        boxes(ax, [wait, start], [left, start + service], [1.7, -0.3], [2.3, 0.3], color=BLUE)
        words(ax, wait / 2, 2, f"W = {wait}", size=12)
        words(ax, wait + service / 2, 2, f"S = {service}", size=12, color="white")
        ax.annotate("", (gap, 1), (0, 1), arrowprops={"arrowstyle": "<->", "color": INK})
        words(ax, gap / 2, 1.27, f"gap {gap}", size=12)
        strokes(ax, [gap, left], [1, 1.7], [gap, left], -0.3, color=GREY, lw=1, ls=":")
        outcome = f"waits {left - gap}" if gap < left else f"idle {gap - left}"
        words(ax, (gap + left) / 2, 0, outcome, size=12)
        ax.set(xlim=(0, 13.2), ylim=(-0.6, 2.6), xlabel="minutes")
        ax.set_title(f"{wait} + {service} − {gap} = {left - gap}".replace("-", "−"))
    panels[0].set_yticks([0, 2], ["the next", "customer n"])
    return "A positive difference is the next wait. A negative one is idle time, and no wait."


@explorer(
    "An hour cut into slots, some of which hold an arrival. Below, a count is nearly Poisson, "
    "and the chance of a long gap is a staircase close to an exponential.",
    slot=Ladder("slot length h", [0.1, 0.25, 0.5, 1, 2, 2.5], value=1, between=False),
    pixels_high=360,
)
def poisson_limit(figure: Figure) -> Draw:
    """A coin is tossed in every slot of time. As the slots shrink, the arrivals become Poisson."""
    hour, window, k, t = 60, 10, np.arange(7), np.linspace(0, 15, 61)
    mean, draws = window / _GAP, np.random.default_rng(7).standard_exponential(30)
    panels = figure.subplot_mosaic("hh;cg", height_ratios=[1, 2.2])
    line, counts, gaps = panels.values()
    panel(line, ("minutes", 0, hour), hide="left")
    line.set(ylim=(0, 1), yticks=[], title="One hour: a slot with a dot brings a customer")
    counts.plot(k, poisson.pmf(k, mean), "o", color=INK, label="Poisson, mean 2")
    panel(counts, (f"arrivals in {window} minutes", -0.6, 6.6), ("probability", 0, 0.52))
    gaps.plot(t, np.exp(-t / _GAP), color=INK, linewidth=1.5, label="exponential, mean 5")
    panel(gaps, ("t (minutes)", 0, t[-1]), ("Pr(gap > t)", 0, 1.05))
    counts.legend()
    gaps.legend()

    def draw(slot: float) -> str:
        p, m, edges = slot / _GAP, round(window / slot), np.arange(0, hour, slot)
        boxes(line, edges + 0.08 * slot, edges + 0.92 * slot, 0.15, 0.85, color=PALE, snap=False)
        # Geometric gaps, made from the same draws at every size so that the dots settle down.
        lucky = np.cumsum(np.ceil(draws / -np.log1p(-p)))
        line.plot(slot * (lucky - 0.5), np.full(len(lucky), 0.5), "o", color=GREEN, markersize=8)
        bars(counts, k, binom.pmf(k, m, p), color=GREEN, alpha=0.5)
        gaps.plot(edges, (1 - p) ** np.arange(len(edges)), color=GREEN, drawstyle="steps-post")
        return (
            f"Slots of {slot:g} min each bring a customer with probability {p:g}. {window} minutes "
            f"bring nobody with probability {(1 - p) ** m:.3f}; the limit is {np.exp(-mean):.3f}."
        )

    return draw


@explorer(
    "Six rows, from deterministic to hyperexponential. Each has a density and a strip of "
    "services: all equal in the first row, many slivers and a few long blocks in the last.",
    pixels_high=380,
)
def service_laws(figure: Figure) -> str:
    """The laws on the menus: each one's density, and some of its services laid end to end."""
    edges, span = np.linspace(0, 3, 301), 40
    shapes, strips = figure.subplots(1, 2, sharey=True, width_ratios=[1, 2.6])
    for row, law in enumerate(BY_SPREAD):
        floor, density = row - 0.4, np.diff(LAWS[law].cdf(edges))
        heights = floor + 0.8 * density / density.max()
        look = {"color": colour(law), "linewidth": 1.5}
        shapes.fill_between(edges[1:], floor, heights, where=density > 0, **look)
        shapes.plot([0, 3], [floor, floor], color=GREY, linewidth=0.6)
        services = typical_services(law, span)
        ends, long = np.append(0, np.cumsum(services)), services > 3
        boxes(strips, 0, span, row - 0.35, row + 0.2, color=colour(law), alpha=0.3)
        boxes(strips, ends[:-1][long], ends[1:][long], row - 0.35, row + 0.2, color=colour(law))
        strokes(strips, ends, row - 0.35, ends, row + 0.2, color=INK, linewidth=0.9)
    names = [law_choice().text(law).replace(" (", "\n").rstrip(")") for law in BY_SPREAD]
    shapes.set_yticks(range(len(BY_SPREAD)), names)
    panel(shapes, ("service time (means)", 0, 3), ylim=(-0.5, len(BY_SPREAD) - 0.5))
    shapes.set_title("Density (peaks made equal)")
    title = f"{span} services in a row (dark: over 3 times the mean)"
    panel(strips, ("time (mean services)", 0, span), title=title)
    strips.tick_params(left=False)
    return "Six distributions with one mean. Where c² is large, much of the work is in a few jobs."


def typical_services(law: str, count: int) -> Floats:
    """Of many samples, the one whose mean and c² are nearest to the law's, scaled to mean 1.

    A single short sample misleads: it usually misses the rare giants that make Pareto's c².
    """
    samples = LAWS[law].sample(500 * count, seed=5).reshape(-1, count)
    means = samples.mean(axis=1)
    best = np.argmin(abs(means - 1) + abs(samples.var(axis=1) / means**2 - LAWS[law].scv))
    return samples[best] / means[best]


@explorer(
    "On the left, the mean wait climbs from 0 to about 16 minutes over the first hundred "
    "customers. On the right, single waits rise and fall in waves, and batch means differ.",
    pixels_high=280,
)
def one_long_run(figure: Figure) -> str:
    """The waits in one run of the post office: their start, and the whole cut into batches."""
    queue, warm_up, batches = queue_at(_SERVICE / _GAP, "Exponential"), 500, 5
    opening, whole = figure.subplots(1, 2, width_ratios=[1, 2])
    days = _SERVICE * np.array([queue.simulate(200, seed=day).waits for day in range(1000)])
    opening.plot(np.arange(1, 201), days.mean(axis=0), color=INK)
    opening.set(xlim=(0, 200), ylim=(0, 20), xlabel="customer", ylabel="wait (minutes)")
    opening.set_title("The start, averaged over 1,000 runs")
    waits = _SERVICE * queue.simulate(5_000, seed=2).waits
    edges = np.linspace(warm_up, len(waits), batches + 1)
    means = waits[warm_up:].reshape(batches, -1).mean(axis=1)
    whole.axvspan(0, edges[0], color=PALE, linewidth=0)
    whole.plot(waits, color=ORANGE, linewidth=0.7, label="each wait")
    strokes(whole, edges[:-1] + 20, means, edges[1:] - 20, means, color=INK, label="batch mean")
    words(whole, edges[0] / 2, 88, "warm-\nup")
    panel(whole, ("customer", 0, edges[-1]), ylim=(0, 100), title="One run")
    whole.legend(loc="upper right", ncols=2)
    return "Early customers have it easy (left), and long waits come in waves (right)."


@explorer(
    "Two paths of X(t) that both stand at 3 now. The left one last stepped down 3½ minutes "
    "ago and is about to again; the right one has only just stepped down.",
    pixels_high=260,
)
def two_histories(figure: Figure) -> str:
    """Two queues with the same number present now, whose pasts tell their futures apart."""
    service = 4
    cases = {
        "The service began 3½ minutes ago": np.array([-7.5, -6, -4.5, -2]),
        "The service began ½ minute ago": np.array([-4.5, -3.5, -2.5, -1.5]),
    }
    panels = figure.subplots(1, 2, sharey=True)
    for ax, (title, arrivals) in zip(panels, cases.items(), strict=True):
        left, due = arrivals[0] + service, arrivals[0] + 2 * service
        times = np.sort([-8, *arrivals, left, 0])
        numbers = np.searchsorted(arrivals, times, side="right") - (times >= left)
        ax.axvspan(left, due, color=PALE, linewidth=0)
        ax.plot(times, numbers, drawstyle="steps-post", color=INK)
        ax.plot([0, due, due, 5], [3, 3, 2, 2], color=RED, linestyle=(0, (2, 1)))
        ax.plot(0, 3, "o", color=INK, markersize=9)
        words(ax, (left + due) / 2, 0.45, "the service\nunder way", size=10)
        panel(ax, ("minutes", -8, 5), ylim=(-0.15, 4.4), yticks=range(5), title=title)
        ax.set_xticks([-8, -4, 0, 4], ["−8", "−4", "now", "+4"])
    panels[0].set(ylabel="in the system, X(t)")
    return (
        "Both have 3 customers now. The next departure (dashed, later arrivals left out) is "
        "½ minute away on the left and 3½ minutes away on the right."
    )


_RUNS, _CUSTOMERS, _Z95 = 40, 25_000, 1.96  # a normal 95% interval reaches so many errors
_LOAD = Slider("load ρ", low=0.1, high=0.9, step=0.1, value=0.5)


@explorer(
    "Forty estimates scattered round the true mean, shown twice. The naive intervals are tiny "
    "and most miss it. The batch-means intervals are long and nearly all contain it.",
    rho=_LOAD,
)
def error_bars(figure: Figure) -> Draw:
    """Forty simulations of one M/M/1 queue, each with a naive interval and one by batch means."""
    runs = np.arange(1, _RUNS + 1)
    panels = figure.subplots(1, 2, sharey=True)
    for ax, title in zip(panels, ("Naive intervals", "Batch means"), strict=True):
        panel(ax, ("run", 0, _RUNS + 1), ylim=(0.55, 1.6), title=title)
        ax.axhline(1, color=INK, linewidth=1)
    panels[0].set(ylabel="estimate ÷ true mean wait")
    hit, miss = dot(BLUE, markersize=4), dot(RED, marker="x", markersize=5)
    verdicts = {"interval contains it": hit, "interval misses it": miss}
    key(figure, {"true mean": stroke(INK, linewidth=1)}, verdicts, loc="outside lower center")

    def draw(rho: float) -> str:
        scores = []
        table = _intervals() if rho in _LOAD.values else _intervals((rho,))
        for ax, (value, low, high) in zip(panels, table[rho], strict=True):
            hits = (low <= 1) & (high >= 1)
            strokes(ax, runs, low, runs, high, color=GREY, linewidth=1.3, solid_capstyle="butt")
            ax.plot(runs[hits], value[hits], **hit)
            ax.plot(runs[~hits], value[~hits], **miss, markeredgewidth=1.4)
            scores.append(hits.sum())
        return (
            f"ρ = {rho:.3g}: in {_RUNS} runs of {_CUSTOMERS:,} customers, the true mean lies in "
            f"{scores[0]} of the naive intervals and in {scores[1]} of those from batch means."
        )

    return draw


@cache
def _intervals(loads: tuple[float, ...] = _LOAD.values) -> dict[float, Floats]:
    """For each load, an array by method, then (value, low, high), then run, in true means.

    All the loads are simulated together, so that the slider never waits for a simulation.
    """
    table = {}
    for rho in loads:
        queue, rows = queue_at(rho, "Exponential"), []
        for seed in range(_RUNS):
            waits = queue.simulate(_CUSTOMERS, seed=seed).waits
            kept, batches = waits[_CUSTOMERS // 10 :], batch_means(waits)
            naive = batches.value + _Z95 * kept.std() / np.sqrt(len(kept)) * np.array([0, -1, 1])
            rows.append([naive, (batches.value, batches.low, batches.high)])
        table[rho] = np.moveaxis(np.array(rows), 0, -1) / queue.mean_wait
    return table
