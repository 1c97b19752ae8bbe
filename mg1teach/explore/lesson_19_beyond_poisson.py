"""Lesson 19: arrivals that are not Poisson, what leaves a queue, and queues that feed queues."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mg1teach.basics.arguments import Floats
from mg1teach.explore.parts.kit import DOT, STAY, Draw, explorer, key, panel, sketch, stroke, ticks
from mg1teach.explore.parts.service_laws import LAWS, THREE, law_choice, queue_at
from mg1teach.laws.scaling import scaled
from mg1teach.simulation.estimates import Estimate, Need
from mg1teach.simulation.runs import Run, simulate_fcfs
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, mass_beyond, notice, strokes, words
from mg1teach.viewer.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY


@explorer(
    "Five customers' stays, one above another. The server is idle for three minutes before "
    "the fourth, who does not wait.",
    pixels_high=280,
)
def wait_or_idle(figure: Figure) -> Draw:
    """Five customers of Lindley's recursion: each either waits or ends an idle spell."""
    came, services = np.array([0, 2, 5, 13, 15]), np.array([4, 4, 2, 3, 2])
    ends, rows = _departures(came, services), np.arange(5, 0, -1)
    starts = ends - services
    ax = panel(figure, ("time (minutes)", 0, ends[-1]), ylim=(0.4, 5.6), xticks=range(19))
    ax.set_yticks(rows, [f"customer {n}" for n in range(1, 6)])
    key(figure, STAY, {"server idle": (GREY, 0.25)})

    def draw() -> str:
        boxes(ax, ends[:-1], starts[1:], 0.4, 5.6, color=GREY, alpha=0.25)
        boxes(ax, came, starts, rows - 0.2, rows + 0.2, color=ORANGE)
        boxes(ax, starts, ends, rows - 0.4, rows + 0.4, color=BLUE)
        words(ax, (starts + ends) / 2, rows, [str(s) for s in services], size=13, color="white")
        waits = ", ".join(f"{wait:g}" for wait in starts - came)
        return f"The waits are {waits}. The one customer who ends an idle spell does not wait."

    return draw


def _departures(arrivals: Any, services: Any) -> Floats:
    """When each customer leaves one server who takes them in order."""
    work = np.cumsum(services)
    return work + np.maximum.accumulate(arrivals - (work - services))


_CUSTOMERS = {0.4: 400_000, 0.6: 500_000, 0.8: 400_000, 0.9: 1_000_000, 0.95: 2_000_000}


@lru_cache(maxsize=64)
def _simulated(gaps: str, law: str, rho: float) -> Estimate:
    customers = next(count for load, count in _CUSTOMERS.items() if load >= rho)
    return simulate_fcfs(scaled(LAWS[gaps], 1 / rho), LAWS[law], customers, seed=19).mean_wait


def _bound_and_approximation(gaps: str, law: str, rho: Any) -> tuple[Any, Any]:
    ca, cs, factor = LAWS[gaps].scv, LAWS[law].scv, rho / (1 - rho) / 2
    return factor * (ca / rho**2 + cs), factor * (ca + cs)


@explorer(
    "The mean wait against the load, on a log scale. The curves of the bound and of the "
    "approximation close in on the simulated points as the load nears 1.",
    rho=Ladder("load ρ", _CUSTOMERS, value=0.8),
    gaps=law_choice("Exponential", label="gaps", among=THREE),
    law=law_choice("Erlang", among=("Erlang", "Exponential", "Hyperexponential")),
)
def kingman(figure: Figure, gaps: str, law: str) -> Draw:
    """Kingman's bound and approximation for G/G/1, beside simulated mean waits."""
    loads = np.linspace(0.37, 0.96, 60)
    ax = panel(figure, ("load ρ", 0.37, 0.97), ("mean wait (mean services, log scale)", 0.001, 150))
    ax.set(yscale="log")
    ticks(ax, y=[0.001, 0.01, 0.1, 1, 10, 100])
    bound, approximation = _bound_and_approximation(gaps, law, loads)
    ax.plot(loads, approximation, color=GREEN, label="approximation")
    ax.plot(loads, bound, "--", color=RED, label="upper bound")
    seen = [_simulated(gaps, law, rho).value for rho in _CUSTOMERS]
    ax.plot(list(_CUSTOMERS), seen, "o", color=INK, markersize=7, label="simulated")
    key(figure)

    def draw(rho: float) -> str:
        ax.plot([rho, rho], ax.get_ylim(), color=GREY, linewidth=0.8)
        bound, approximation = _bound_and_approximation(gaps, law, rho)
        return (
            f"ρ = {rho:g}: the bound is {bound:.3g}, the approximation {approximation:.3g}, "
            f"and the simulation gives {_simulated(gaps, law, rho)}."
        )

    return draw


_MULTIPLES = np.linspace(0, 4, 161)
_QUEUES = {
    "regular gaps, Erlang service": ("Deterministic", "Erlang"),
    "Erlang gaps, fixed service": ("Erlang", "Deterministic"),
    "bursty gaps, fixed service": ("Hyperexponential", "Deterministic"),
}


@lru_cache(maxsize=16)
def _scaled_tail(gaps: str, law: str, rho: float) -> tuple[Floats, float]:
    """The share who wait longer than each multiple of the mean wait, and that mean."""
    waits = simulate_fcfs(scaled(LAWS[gaps], 1 / rho), LAWS[law], 1_000_000, seed=19).waits
    sample = np.sort(waits[::10])
    within = np.searchsorted(sample, _MULTIPLES * waits.mean(), side="right")
    return 1 - within / len(sample), waits.mean()


@explorer(
    "The share of customers who wait longer than x mean waits, beside the curve of an "
    "exponential distribution. The two come together as the load nears 1.",
    rho=Ladder("load ρ", [0.6, 0.8, 0.9, 0.95, 0.98], value=0.6),
    queue=Choice("queue", list(_QUEUES)),
)
def heavy_traffic(figure: Figure) -> Draw:
    """The tail of the wait, in units of its own mean, as the load nears 1."""
    ax = panel(figure, ("x (mean waits)", 0, 4), ("share who wait longer", 0, 1))
    simulated, limit = stroke(ORANGE, linewidth=3), stroke(INK, "--", linewidth=1.5)
    ax.plot(_MULTIPLES, np.exp(-_MULTIPLES), **limit)
    key(figure, {"simulated": simulated, "exponential": limit})

    def draw(rho: float, queue: str) -> str:
        tail, mean = _scaled_tail(*_QUEUES[queue], rho)
        thrice = tail[np.searchsorted(_MULTIPLES, 3)]
        ax.plot(_MULTIPLES, tail, **simulated, alpha=0.85)
        return (
            f"With {queue} and ρ = {rho:g}, {tail[0]:.0%} wait at all, and {thrice:.1%} wait "
            f"over three times the mean of {mean:.3g} services."
        )

    return draw


@explorer(
    "Two step graphs of the number in a queue. Each is the mirror image of the other.",
    law=law_choice(among=("Exponential", "Deterministic")),
    pixels_high=320,
)
def film_backwards(figure: Figure) -> Draw:
    """One stretch of X(t), run forwards and backwards, with no label to say which is which."""
    span = 30
    axes = figure.subplots(2, 1, sharex=True, sharey=True)
    panel(axes[1], ("time (mean services)", 0, span), ylim=(0, 8.5))
    for ax, name in zip(axes, "AB", strict=True):
        ax.set(ylabel=f"film {name}", yticks=[0, 4, 8])

    def draw(law: str) -> str:
        times, numbers = queue_at(0.8, law).simulate(300, seed=84).path()
        times = times - 100  # to skip the empty start
        for ax, clock in zip(axes, (span - times, times), strict=True):
            ax.plot(np.repeat(clock, 2)[1:], np.repeat(numbers, 2)[:-1], color=INK, linewidth=1.5)
        return f"The number present, with Poisson arrivals, {law.lower()} service and load 0.8."

    return draw


_SECOND = 0.75  # the load of the second desk


@lru_cache(maxsize=32)
def _in_series(rho: float, law: str) -> tuple[Floats, Floats]:
    """The first customers' three times, in mean gaps, and the law of the number at desk 2."""
    first = queue_at(rho, law).simulate(200_000, seed=19)
    came, passed = rho * first.arrivals, rho * first.departures
    left = _departures(passed, np.random.default_rng(20).exponential(_SECOND, len(came)))
    second = Run(Need(), arrivals=passed, departures=left)
    return np.array([came[:40], passed[:40], left[:40]]), second.time_fractions()


@explorer(
    "On the left, lines follow customers from arrival through two desks. On the right, bars "
    "show the distribution of the number at the second desk, beside a geometric one.",
    rho=Slider("load of desk 1", low=0.1, high=0.9, step=0.2, value=0.1),
    law=law_choice(label="service at desk 1", among=THREE),
)
def queues_in_series(figure: Figure) -> Draw:
    """What a first desk does to the stream, and so to the queue at an exponential second desk."""
    n, span = np.arange(11), 25
    stream, ax = figure.subplots(1, 2, width_ratios=[3, 2])
    panel(stream, ("time (mean gaps)", 0, span), ylim=(-0.2, 2.2))
    stream.set_yticks([2, 1, 0], ["arrive", "leave\ndesk 1", "leave\ndesk 2"])
    stream.set_title("a line for each customer")
    panel(ax, ("number at desk 2", -0.6, 10.6), ("share of time", 0, 0.4))
    geometric = (1 - _SECOND) * _SECOND**n
    ax.plot(n, geometric, **DOT)
    key(ax, {"simulated": SKY, "with no desk 1": DOT}, loc="center right")

    def draw(rho: float, law: str) -> str:
        times, shares = _in_series(rho, law)
        strokes(stream, times[:2], [[2], [1]], times[1:], [[1], [0]], color=GREY, linewidth=1)
        stream.plot(times.ravel(), np.repeat([2, 1, 0], 40), "|", color=INK, ms=14, mew=1.8)
        bars(ax, n, shares[n], color=SKY)
        ax.plot(n, geometric, **DOT)
        mass_beyond(ax, 10, shares[11:].sum())
        return (
            f"With desk 1 at load {rho:g}, desk 2 holds {shares @ np.arange(len(shares)):.1f} "
            f"customers on average. With no desk 1 it would hold {_SECOND / (1 - _SECOND):.1f}."
        )

    return draw


@explorer(
    "A bench feeds a test station, and a loop leads back from the test to the bench. Beside "
    "them, the mean time in the shop climbs ever more steeply with the share sent back.",
    failing=Slider("share that fail (%)", low=0, high=45, step=5, value=25),
    pixels_high=320,
)
def rework_loop(figure: Figure) -> Draw:
    """A bench and a test station, with a share of the items sent round again."""
    outside, rates, top = 6, np.array([10, 12]), 200

    def sojourn(share: Any) -> Any:
        through = outside / (1 - share)
        return 60 * sum(through / (rate - through) for rate in rates) / outside

    plan, ax = figure.subplots(1, 2, width_ratios=[3, 2])
    sketch(plan, (0, 10), (-2, 1.6))
    boxes(plan, [1.6, 5.4], [3.8, 7.6], -0.5, 0.5, color=BLUE)
    names = [f"{name}\nμ = {mu}" for name, mu in zip(("bench", "test"), rates, strict=True)]
    words(plan, [2.7, 6.5], 0, names, size=13, color="white")
    head = {"arrowstyle": "-|>", "linewidth": 1.6, "mutation_scale": 16, "shrinkA": 0}
    for left, right in (0, 1.6), (3.8, 5.4), (7.6, 10):
        plan.annotate("", (right, 0), (left, 0), arrowprops=head | {"color": INK})
    plan.plot([8.3, 8.3, 0.9], [0, -1.2, -1.2], color=PURPLE, linewidth=1.6)
    plan.annotate("", (0.9, 0), (0.9, -1.2), arrowprops=head | {"color": PURPLE})
    plan.set_title("phones an hour")
    panel(ax, ("share that fail the test (%)", 0, 46), ("mean time in the shop (minutes)", 0, top))

    def draw(failing: int) -> str:
        through = outside / (1 - failing / 100)
        flows = [f"{flow:.3g}" for flow in (outside, through, outside, through - outside)]
        words(plan, [0.4, 4.6, 9.2, 4.6], [0.25, 0.25, 0.25, -1.5], flows, size=14)
        loads = through / rates
        if loads[0] >= 1 - 1e-9:
            words(plan, 2.7, 0.8, f"load {loads[0]:.2f}", size=13, color=RED)
            notice(ax, "the bench cannot keep up")
            words(plan, 5, 1.3, "these flows would be needed", size=11, color=RED)
            return f"With {failing}% failing, the bench would have to do {through:.3g} an hour."
        words(plan, [2.7, 6.5], 0.8, [f"load {load:.2f}" for load in loads], size=13)
        so_far, minutes = np.linspace(0, failing, 60), sojourn(failing / 100)
        ax.plot(so_far, sojourn(so_far / 100), color=ORANGE)
        ax.plot(failing, minutes, "o", color=INK, markersize=9, clip_on=False)
        return f"With {failing}% failing, a phone is in the shop for {minutes:.1f} minutes."

    return draw
