"""Lesson 20: the cobweb under an alarm, the distribution of B, and the wait in heavy traffic."""

from functools import lru_cache, partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from scipy.special import gammaln, xlogy

from mg1teach.basics.arguments import Floats
from mg1teach.explore.parts.cobweb import cobweb_axes, draw_cobweb, iterate
from mg1teach.explore.parts.kit import DASHES, RING, Draw, explorer, key, panel, stroke, ticks
from mg1teach.explore.parts.service_laws import LAWS, THREE, colour, law_choice, line, queue_at
from mg1teach.queues.mg1 import MG1
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import strokes, words
from mg1teach.viewer.style import BLUE, GREY, INK, ORANGE, SKY

_RATES = np.linspace(0, 1, 51) ** 2  # crowded near 0, where B* is steep
_TIMES = np.geomspace(0.1, 1000, 161)
_WAITS, _SCALED = np.linspace(0, 100, 201), np.linspace(0, 6, 121)
_NO_ALARM = stroke(GREY, ":", linewidth=1.6)


def _under_alarm(queue: MG1, s: float, x: Floats | float) -> Floats:
    """φₛ(x) = S*(s + λ − λx)."""
    return queue.service.transform(s + queue.arrival_rate * (1 - x))


@lru_cache(maxsize=64)
def _transform(rho: float, law: str) -> Floats:
    return queue_at(rho, law).busy_period_transform(_RATES)


@explorer(
    "Lesson 04's cobweb, with a curve that sinks as the alarm's rate s rises. A second panel "
    "plots the height of the crossing against s, which traces out the transform B*(s).",
    s=Slider("alarm rate s", low=0, high=1, step=0.05, value=0, play=4),
    rho=Ladder("load ρ", [0.5, 0.9, 1, 1.5], value=1.5),
    law=law_choice(among=THREE),
)
def busy_cobweb(figure: Figure, law: str) -> Draw:
    """The staircase to the smallest root of x = S*(s + λ − λx), beside that root against s."""
    web, roots = figure.subplots(1, 2, width_ratios=[1, 1.35])
    cobweb_axes(web, "The curve against the diagonal")
    web.set_ylabel("S*(s + λ − λx)")
    key(web, {"with no alarm": _NO_ALARM}, loc="upper left")
    panel(roots, ("s (rings per mean service)", -0.02, 1.03), "B*(s)", ylim=web.get_ylim())
    roots.set_title("The height of the crossing")
    x = np.linspace(0, 1, 41)

    def draw(s: float, rho: float) -> str:
        queue = queue_at(rho, law)
        curve, root = partial(_under_alarm, queue, s), queue.busy_period_transform(s)
        web.plot(x, queue.phi(x), **_NO_ALARM)
        draw_cobweb(web, curve, iterate(curve, 0, 30), root, law, name="B*(s)" if s else "P")
        passed = s > _RATES
        roots.plot([*_RATES[passed], s], [*_transform(rho, law)[passed], root], **line(law))
        roots.plot(s, root, "o", color=colour(law), markeredgecolor="white", markersize=10)
        if s == 0:
            return f"ρ = {rho:g}, with no alarm: the staircase climbs to P = {root:.3f}."
        return f"ρ = {rho:g}, s = {s:g}: the curve ends at {curve(1):.3f}, and B*(s) = {root:.3f}."

    return draw


@explorer(
    "A close-up of the curve's height above the diagonal, near x = 1. A slow alarm lowers it a "
    "little, and the crossing slides to the left: the further, the flatter the curve is.",
    rho=Ladder("load ρ", [0.5, 0.75, 0.8, 0.9, 0.95, 1], value=0.75),
    pixels_high=320,
)
def sliding_root(figure: Figure) -> Draw:
    """The corner of the cobweb under a slow alarm, with exponential services of mean 1."""
    s, x = 0.001, np.linspace(0.965, 1, 71)
    ax = panel(figure, ("x", 0.965, 1.003), ("height above the diagonal", -0.0014, 0.003))
    ax.axhline(0, color=GREY, linewidth=1.2)
    slide = stroke(ORANGE, linewidth=4, solid_capstyle="butt")
    key(figure, {"no alarm": _NO_ALARM, f"s = {s}": stroke(BLUE), "the slide, 1 − B*(s)": slide})
    strokes(ax, 1, 0, 1, -s, color=INK, linewidth=2)
    words(ax, 1.0003, -s / 2, "drop", size=12, ha="left")

    def draw(rho: float) -> str:
        queue = queue_at(rho, "Exponential")
        root = queue.busy_period_transform(s)
        ax.plot(x, queue.phi(x) - x, **_NO_ALARM)
        ax.plot([root, 1], [0, 0], **slide)
        ax.plot(x, _under_alarm(queue, s, x) - x, color=BLUE)
        ax.plot(root, 0, "o", color=BLUE, markeredgecolor="white", markersize=10)
        return f"ρ = {rho:g}: the curve drops by {s}, and the crossing slides by {1 - root:.4f}."

    return draw


def _layers(t: Floats, stages: int, count: int) -> Floats:
    """The first terms of Takács's density, a row for each n, at a café with Erlang services."""
    n, lam, rate = np.arange(1, count + 1)[:, None], 0.3, stages / 3
    total = np.log(rate) + xlogy(n * stages - 1, rate * t) - rate * t - gammaln(n * stages)
    return np.exp(total + xlogy(n - 1, lam * t) - lam * t - gammaln(n + 1))


@explorer(
    "The density of a busy period, as a stack of layers, one for each number served. With nearly "
    "fixed services the layers are separate peaks, and with exponential ones they merge.",
    served=Slider("served, up to", low=1, high=8, value=3, play=1.5),
    stages=Choice("service", {100: "nearly fixed", 9: "fairly regular", 1: "exponential"}),
    pixels_high=330,
)
def busy_layers(figure: Figure, stages: int) -> Draw:
    """Takács's formula term by term, at the café: λ = 0.3 and E[S] = 3 minutes."""
    t = np.linspace(0, 21, 421)
    stack = np.cumsum([0 * t, *_layers(t, stages, 30)], axis=0)
    ax = panel(figure, ("t (minutes)", 0, 21), ("density of B", 0, 1.08 * stack.max()))
    ax.set_xticks(range(0, 22, 3))
    ax.plot(t, stack[-1], color=INK, linewidth=1.4, label="all busy periods")
    key(figure, {"N = 1, 3, 5, …": BLUE, "N = 2, 4, 6, …": SKY})
    long = np.linspace(0, 120, 2401)
    areas = _layers((long[1:] + long[:-1]) / 2, stages, 8).sum(axis=1) * long[1]

    def draw(served: int) -> str:
        for n in range(served):
            outline = np.c_[np.append(t, t[::-1]), np.append(stack[n], stack[n + 1][::-1])]
            ax.add_artist(Polygon(outline, color=(BLUE, SKY)[n % 2], linewidth=0))
        return (
            f"The layer for N = {served} has area {areas[served - 1]:.3f}. "
            f"The layers so far hold {areas[:served].sum():.1%} of the busy periods."
        )

    return draw


def _share(chance: float) -> str:
    return f"{chance:.1%}" if chance >= 0.001 else "under 0.1%"


@lru_cache(maxsize=64)
def _lasting(rho: float, law: str) -> tuple[Floats, Floats]:
    """Pr(B > t) at `_TIMES`, and the share of simulated busy periods at every tenth of them."""
    queue = queue_at(rho, law)
    periods = queue.simulate_busy_periods(4000, seed=20, cap=2500)
    lengths = np.where(periods.cut, np.inf, periods.lengths)
    return 1 - queue.busy_period_cdf(_TIMES), np.mean(lengths > _TIMES[5::10, None], axis=1)


@explorer(
    "The chance that a busy period outlasts t, on logarithmic axes, with simulated values. It "
    "plunges if ρ is below 1, levels off if ρ is above 1, and is a straight line at ρ = 1.",
    rho=Ladder("load ρ", [0.5, 0.8, 0.9, 0.95, 1, 1.1, 1.5], value=0.8),
    law=law_choice(among=THREE),
)
def busy_tail(figure: Figure, law: str) -> Draw:
    """Pr(B > t) in each of the three regimes, beside 4,000 simulated busy periods."""
    ax = panel(figure, xscale="log", yscale="log")
    panel(ax, ("t (mean services)", 0.1, 1000), ("Pr(B > t)", 0.001, 1.3))
    ticks(ax, [0.1, 1, 10, 100, 1000], [0.001, 0.01, 0.1, 1])
    key(figure, {"computed": line(law), "4,000 simulated": RING})

    def draw(rho: float) -> str:
        tail, simulated = _lasting(rho, law)
        ax.plot(_TIMES, np.maximum(tail, 1e-6), **line(law))
        ax.plot(_TIMES[5::10], np.maximum(simulated, 1e-6), **RING)
        never = 1 - queue_at(rho, law).extinction_probability
        fate = f"{never:.1%} never end" if rho > 1 else "All of them end"
        return (
            f"ρ = {rho:g}: {tail[80]:.1%} of busy periods outlast 10 mean services, "
            f"and {_share(tail[-1])} outlast 1,000. {fate}."
        )

    return draw


@lru_cache(maxsize=64)
def _waiting(rho: float, law: str) -> tuple[Floats, Floats]:
    """Pr(W > t) at `_WAITS`, and Pr((1 − ρ)W > y) at `_SCALED`."""
    queue = queue_at(rho, law)
    return 1 - queue.wait_cdf(_WAITS), 1 - queue.wait_cdf(_SCALED / (1 - rho))


@explorer(
    "Two plots of the tail of the wait. As the load nears 1, that of W runs off to the right, "
    "while that of (1 − ρ)W settles on a dashed exponential curve.",
    rho=Ladder("load ρ", [0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99], value=0.5, play=1.5),
    law=law_choice("Deterministic", among=THREE),
)
def scaled_wait(figure: Figure, law: str) -> Draw:
    """The wait and the scaled wait (1 − ρ)W, beside the latter's limit."""
    plain, scaled = figure.subplots(1, 2)
    panel(plain, ("t (mean services)", -1, 100), ("Pr(W > t)", 0, 1.02), title="The wait")
    panel(scaled, ("y (mean services)", -0.06, 6), ("Pr((1 − ρ)W > y)", 0, 1.02))
    scaled.set_title("The wait, multiplied by 1 − ρ")
    limit = np.exp(-2 * _SCALED / (1 + LAWS[law].scv))
    key(scaled, {"the limit as ρ nears 1": DASHES}, loc="upper right")

    def draw(rho: float) -> str:
        tail, shrunk = _waiting(rho, law)
        plain.plot(_WAITS, tail, color=colour(law))
        scaled.plot(_SCALED, shrunk, color=colour(law), linewidth=3)
        scaled.plot(_SCALED, limit, **DASHES)
        return (
            f"ρ = {rho:g}: {_share(tail[20])} wait over 10 mean services. "
            f"The scaled curve is within {abs(shrunk - limit).max():.2f} of the dashed one."
        )

    return draw
