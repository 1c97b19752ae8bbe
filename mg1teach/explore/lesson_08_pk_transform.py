"""Lesson 08: Q(z) and its coefficients, and the wait as a sum of residuals, with its tail."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from mg1teach.basics.arguments import Floats
from mg1teach.explore.parts.kit import DOT, RING, STAY, Draw, explorer, key, panel, sketch, stroke
from mg1teach.explore.parts.service_laws import colour, law_choice, line, queue_at
from mg1teach.viewer.controls import Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, mass_beyond, notice, words
from mg1teach.viewer.style import BLUE, GREY, INK, ORANGE, PALE, RED, SKY

_POINTS = [2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64]
_CUSTOMERS = 100_000
_WAITS = np.linspace(0, 6, 601)
_NEAR, _FAR = np.linspace(0, 8, 33), np.linspace(0, 60, 61)


@explorer(
    "Three bar charts, each under the polynomial whose coefficients are its heights: a "
    "distribution, the same after one customer leaves, and after the arrivals are added.",
    pixels_high=300,
)
def step_as_polynomial(figure: Figure) -> Draw:
    """One step of the chain for a made-up law, as bars and as a generating function."""
    before, arrivals = np.array([0.5, 0.3, 0.2]), np.array([0.6, 0.4])
    served = np.array([before[0] + before[1], *before[2:]])
    after = np.convolve(served, arrivals)
    stages = {"left behind now": before, "take one away": served, "add the arrivals": after}
    axes = figure.subplots(1, 3, sharey=True)
    for ax, title in zip(axes, stages, strict=True):
        ax.set(xlim=(-0.6, 2.6), ylim=(0, 1.15), xticks=range(3), yticks=[0, 0.5, 1])
        ax.set(title=title, xlabel="number of customers")
    axes[0].set(ylabel="probability")

    def draw() -> str:
        for ax, law in zip(axes, stages.values(), strict=True):
            bars(ax, np.arange(len(law)), law, color=SKY)
            words(ax, np.arange(len(law)), law + 0.05, [f"{p:.2g}" for p in law], size=12)
            words(ax, 1, 1.03, _polynomial(law), size=15)
        return (
            "Taking one away slides the bars left, except the one at 0. "
            f"Adding the arrivals multiplies by {_polynomial(arrivals)}."
        )

    return draw


def _polynomial(law: Floats) -> str:
    return " + ".join(f"{p:.2g}{power}" for p, power in zip(law, ("", "z", "z²"), strict=False))


@explorer(
    "Seven customers' stays, one above another. The line that marks your departure cuts the "
    "stays of just those who arrived while you were there.",
    pixels_high=320,
)
def arrivals_in_a_stay(figure: Figure) -> Draw:
    """Those whom a customer leaves behind are those who arrived during that customer's sojourn."""
    came, ends = np.array([0, 1, 3, 5, 7.5, 10, 13]), np.array([4, 8, 11, 13.5, 15, 18, 19.5])
    starts, rows, you = np.append(0, ends[:-1]), np.arange(7), 2
    behind = (came > came[you]) & (came < ends[you])
    ax = panel(figure, ("time (minutes)", -0.3, 20), ylim=(6.6, -1.6), xticks=range(0, 21, 2))
    ax.set_yticks(rows, ["you" if row == you else f"customer {row + 1}" for row in rows])
    key(figure, STAY, {"arrives during your sojourn": DOT})

    def draw() -> str:
        boxes(ax, came[you], ends[you], -1.6, 6.6, color=PALE)
        boxes(ax, came, starts, rows - 0.15, rows + 0.15, color=ORANGE)
        boxes(ax, starts, ends, rows - 0.35, rows + 0.35, color=BLUE)
        ax.plot([ends[you]] * 2, [-1.6, 6.6], "--", color=INK, linewidth=1.5)
        ax.plot(came[behind], rows[behind], "o", color=INK, markersize=9)
        words(ax, (came[you] + ends[you]) / 2, -1, "your sojourn T", size=13)
        words(ax, ends[you] + 0.2, -1, "you leave, and look back", size=13, ha="left")
        still_there = np.sum((came < ends[you]) & (ends > ends[you]))
        return f"{behind.sum()} arrive during your sojourn, and you leave {still_there} behind."

    return draw


@explorer(
    "K points on the unit circle, and the real and imaginary parts of Q there. Beside "
    "them, K bars worked out from those values, which sink on to the true π(n) as K grows.",
    points=Ladder("points K", _POINTS, value=4, play=2),
    rho=Slider("load ρ", low=0.4, high=1, step=0.05, value=0.8),
    law=law_choice("Deterministic"),
)
def inversion(figure: Figure, law: str) -> Draw:
    """Q(z) round the unit circle, and the π(n) that K of its values give back."""
    edge, turns = 24, np.linspace(-0.5, 0.5, 129)
    states = np.arange(edge + 1)
    plane, circle, coefficients = figure.subplots(1, 3, width_ratios=[0.55, 1, 1.25])
    plane.plot(np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns), color=GREY, linewidth=1)
    sketch(plane, (-1.5, 1.5), (-1.5, 1.5), aspect="equal", title="the K points z")
    for x, y, name in (1.25, 0, "1"), (0, 1.3, "i"), (-1.35, 0, "−1"), (0, -1.3, "−i"):
        plane.text(x, y, name, ha="center", va="center")
    panel(circle, ("angle of z", -0.52, 0.52), ("Q(z)", -0.55, 1.08))
    circle.set_xticks(turns[::32], labels=["−180°", "−90°", "0°", "90°", "180°"])
    panel(coefficients, ("number in the system, n", -0.8, edge + 0.8), ("probability", 0, 0.85))
    above: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 2}
    key(circle, {"real part": stroke(BLUE), "imaginary part": stroke(RED, "--")}, **above)
    key(coefficients, {"from the K dots": colour(law), "π(n) by level crossing": RING}, **above)

    def draw(points: int, rho: float) -> str:
        z = np.exp(2j * np.pi * np.fft.fftfreq(points))
        plane.plot(z.real, z.imag, "o", color=INK, markersize=5)
        if rho >= 1:
            for ax in circle, coefficients:
                notice(ax, "ρ ≥ 1: no steady state")
            return f"ρ = {rho:.2f}: there is no π, and so no Q(z) to invert."
        curve, pi, beyond = _round_the_circle(rho, law, edge)
        values = queue_at(rho, law).pi_transform(z)
        found = np.zeros(edge + 1)
        found[:points] = np.fft.fft(values).real[: edge + 1] / points
        for part, dashes, ink in (np.real, "-", BLUE), (np.imag, "--", RED):
            circle.plot(turns, part(curve), dashes, color=ink, linewidth=1.3)
            circle.plot(np.fft.fftfreq(points), part(values), "o", color=ink, markersize=5)
        bars(coefficients, states, found, color=colour(law))
        coefficients.plot(states, pi, clip_on=False, **RING)
        mass_beyond(coefficients, edge, beyond)
        return (
            f"ρ = {rho:.2f}, {law} service: K = {points} values of Q give {found[0]:.4f} "
            f"for π(0), which should be {pi[0]:.4f}."
        )

    return draw


@lru_cache(maxsize=16)
def _round_the_circle(rho: float, law: str, edge: int) -> tuple[Any, Floats, float]:
    """Return Q from −180° to 180°, π up to `edge`, and the mass beyond it."""
    queue = queue_at(rho, law)
    upper = queue.pi_transform(np.exp(1j * np.linspace(0, np.pi, 65)))
    curve = np.append(upper[:0:-1].conj(), upper)
    return curve, queue.pi(np.arange(edge + 1)), queue.pi_tail(edge)


@explorer(
    "A bar for those who do not wait, beside the density of the wait. Under the density lie "
    "layers, each lower, wider and further to the right than the one before.",
    residuals=Slider("residuals M", low=0, high=16, value=1, play=2),
    rho=Slider("load ρ", low=0.3, high=0.8, step=0.05, value=0.8),
    law=law_choice("Deterministic"),
    pixels_high=330,
)
def wait_layers(figure: Figure) -> Draw:
    """The density of the wait, built up from sums of one, two, three, … residual services."""
    atom, ax = figure.subplots(1, 2, width_ratios=[1, 9])
    panel(atom, ("no wait", -1, 1), ("probability", 0, 1), xticks=[])
    panel(ax, ("wait (mean services)", 0, _WAITS[-1]), ("density", 0, 0.45))
    layers = {"the newest layer": SKY, "earlier layers": PALE}
    key(ax, layers, {"all the layers: the density of W": stroke(INK)}, loc="upper right")

    def draw(residuals: int, rho: float, law: str) -> str:
        stack = _layers(rho, law)
        bars(atom, 0, 1 - rho, width=1, color=GREY if residuals else SKY)
        if residuals:
            for top, ink in (stack[residuals], SKY), (stack[residuals - 1], PALE):
                outline = np.column_stack([np.pad(_WAITS, 1, "edge"), np.pad(top, 1)])
                ax.add_artist(Polygon(outline, color=ink, linewidth=0))
            tops = np.column_stack([stack[1 : residuals + 1], np.full(residuals, np.nan)])
            times = np.tile(np.append(_WAITS, np.nan), residuals)
            ax.plot(times, tops.ravel(), color=GREY, linewidth=0.7)
        ax.plot(_WAITS, stack[-1], color=INK, linewidth=1.8)
        words(atom, 0, 1.05 - rho, f"{1 - rho:.2f}")
        return (
            f"ρ = {rho:.2f}, {law} service: M = {residuals} has probability "
            f"{(1 - rho) * rho**residuals:.3f}. The atom and the layers so far hold "
            f"{1 - rho ** (residuals + 1):.1%} of the customers."
        )

    return draw


@lru_cache(maxsize=16)
def _layers(rho: float, law: str) -> Floats:
    """Return in row m the part of the wait's density that comes from 1 ≤ M ≤ m."""
    # Round each residual to the nearest multiple of the step, so that sums are convolutions.
    step, size = _WAITS[1], len(_WAITS)
    one = np.diff(queue_at(rho, law).residual_cdf(_WAITS + step / 2), prepend=0)
    layer, stack = (1 - rho) * np.eye(1, size)[0], [np.zeros(size)]
    for _ in range(40):  # later layers are too thin to see
        layer = rho * np.convolve(layer, one)[:size]
        stack.append(stack[-1] + layer)
    return np.array(stack) / np.where(_WAITS == 0, step / 2, step)


@explorer(
    "The chance of waiting longer than t, with rings from a simulation. It starts at ρ. On "
    "the log scale a light tail ends in a straight line, and a heavy tail flattens out.",
    rho=Slider("load ρ", low=0.3, high=1, step=0.05, value=0.5),
    law=law_choice("Deterministic"),
)
def wait_tail(figure: Figure, law: str) -> Draw:
    """P(W > t) on a linear and a logarithmic scale, beside a simulation and beside M/M/1."""
    linear, log = axes = figure.subplots(1, 2, width_ratios=[1, 1.4])
    panel(linear, ("t (mean services)", -0.15, _NEAR[-1] + 0.15), ("Pr(W > t)", 0, 1))
    panel(log, ("t (mean services)", -1, _FAR[-1] + 1), ("the same, log scale", 1e-5, 1.3))
    log.set_yscale("log")
    log.set_yticks(10.0 ** np.arange(-5, 1), ["10⁻⁵", "10⁻⁴", "0.001", "0.01", "0.1", "1"])
    log.minorticks_off()
    log.grid(axis="y", color=PALE)
    ours = {f"{law} service": line(law), f"{_CUSTOMERS:,} simulated customers": RING}
    key(figure, ours, {"M/M/1 at the same load": stroke(GREY, linewidth=1)}, handlelength=3)

    def draw(rho: float) -> str:
        if rho >= 1:
            for ax in axes:
                notice(ax, "ρ ≥ 1: the waits never settle")
            return f"ρ = {rho:.2f}: the wait has no steady state, and no percentiles."
        times, exact, simulated = _tails(rho, law)
        for ax, grid, every in zip(axes, (_NEAR, _FAR), (2, 3), strict=True):
            here = np.searchsorted(times, grid)
            ax.plot(grid, rho * np.exp(-(1 - rho) * grid), color=GREY, linewidth=1)
            ax.plot(grid, np.maximum(exact[here], 1e-9), **line(law))
            ax.plot(grid[::every], np.maximum(simulated[here[::every]], 1e-9), **RING)
        late = np.searchsorted(times, 3)
        return (
            f"ρ = {rho:.2f}, {law} service: {exact[0]:.0%} of customers wait, and "
            f"{exact[late]:.2%} wait more than 3 mean services (simulated: {simulated[late]:.2%})."
        )

    return draw


@lru_cache(maxsize=128)
def _tails(rho: float, law: str) -> tuple[Floats, Floats, Floats]:
    """Return some times, and the exact and the simulated chance of waiting longer than each."""
    queue, times = queue_at(rho, law), np.union1d(_NEAR, _FAR)
    # Every time here is a whole number of quarters, so counting those is quicker than sorting.
    waits = np.minimum(queue.simulate(_CUSTOMERS, seed=8).waits, times[-1] + 1)
    quarters = np.ceil(4 * waits).astype(int)
    within = np.cumsum(np.bincount(quarters, minlength=int(4 * times[-1]) + 1))
    return times, 1 - queue.wait_cdf(times), 1 - within[(4 * times).astype(int)] / _CUSTOMERS
