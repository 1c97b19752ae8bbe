"""Lesson 04: the cobweb of φ, and the extinction probability against the load."""

import numpy as np
from matplotlib.figure import Figure

from mg1teach.explore.parts.cobweb import cobweb_axes, draw_cobweb, iterate
from mg1teach.explore.parts.kit import Draw, explorer, panel, sketch
from mg1teach.explore.parts.service_laws import BY_SPREAD, USUAL, colour, law_choice, line, queue_at
from mg1teach.viewer.controls import Ladder, Slider
from mg1teach.viewer.marks import boxes, strokes, words
from mg1teach.viewer.style import GREEN, GREY, INK, ORANGE, PALE, PURPLE

_MOST_STEPS = 40


@explorer(
    "A founder with two children, whose families both end above a dashed deadline.", pixels_high=320
)
def family_deadline(figure: Figure) -> str:
    """A tree that is gone by generation 3, as two families that are gone by their generation 2."""
    # Each member: place across the page, generation, and the parent's place.
    members = np.array([(3.2, 1, 5), (6.8, 1, 5), (2.4, 2, 3.2), (4, 2, 3.2)])
    ax = sketch(figure, (-0.9, 10.9), (3.5, -0.9))
    x, generation, parent = members.T
    strokes(ax, x, generation, parent, generation - 1, color=GREY, linewidth=1.5)
    ax.plot([5, *x], [0, *generation], "o", color=INK, markersize=16)
    words(ax, 5.3, -0.1, "founder", size=12, ha="left")
    for middle, shade in (3.2, GREEN), (6.8, PURPLE):
        boxes(ax, middle - 1.5, middle + 1.5, 0.65, 3.35, color=shade, alpha=0.2)
        words(ax, middle, 3, "nobody: chance P₂", size=13)
    strokes(ax, 1.2, 2.6, 8.8, 2.6, color=INK, linestyle="--", linewidth=1.2)
    words(ax, 0.4, [-0.55, 0, 1, 2, 3], ["the founder's\ngeneration", *"0123"], size=13)
    words(ax, 9.6, [0.4, 1, 2, 3], ["each child's\ngeneration", *"012"], size=13)
    return (
        "The founder's generation 3 is empty when each shaded family is gone by its own "
        "generation 2. With two children, that has probability P₂ × P₂."
    )


@explorer(
    "The curve φ(x) and the diagonal, with a staircase between them that heads for their "
    "first crossing, P. A second panel plots the staircase's height at each step.",
    rho=Slider("load ρ", low=0.2, high=3, step=0.05, value=1.5),
    law=law_choice(),
    steps=Slider("steps", low=0, high=_MOST_STEPS, value=4, play=3),
    origin=Slider("start at", low=0, high=1, step=0.01, value=0),
)
def cobweb(figure: Figure) -> Draw:
    """The iteration x → φ(x) as a staircase, beside the heights that it reaches."""
    web, heights = figure.subplots(1, 2, width_ratios=[1, 1.35])
    cobweb_axes(web)
    heights.set(xlim=(-0.6, _MOST_STEPS + 0.6), ylim=web.get_ylim(), xlabel="step n")
    heights.set(ylabel="height after n steps", title="The climb towards P (dashed)")

    def draw(rho: float, law: str, steps: int, origin: float) -> str:
        queue = queue_at(rho, law)
        climb, root = iterate(queue.phi, origin, steps), queue.extinction_probability
        draw_cobweb(web, queue.phi, climb, root, law)
        heights.plot([0, _MOST_STEPS], [root, root], color=GREY, linestyle="--", linewidth=1.2)
        heights.plot(climb, "o", color=INK, markersize=4.5)
        fate = f"transient, with P = {root:.3f}" if rho > 1 else "recurrent, with P = 1"
        climbed = f"Starting from {origin:.2f}, step {steps} reaches {climb[-1]:.3f}"
        return f"ρ = {rho:.2f}: {fate}. {climbed}."

    return draw


@explorer(
    "Three convex curves that end at (1, 1). Only the steepest dips below y = x.", pixels_high=310
)
def three_slopes(figure: Figure) -> str:
    """φ below, at and above a load of 1, each with its tangent in the corner."""
    cases = {0.5: "arrives from above", 1: "just touches", 2.5: "arrives from below"}
    for ax, (rho, verdict) in zip(figure.subplots(1, 3), cases.items(), strict=True):
        queue = queue_at(rho, "Exponential")
        cobweb_axes(ax, f"ρ = {rho}: {verdict}")
        ax.axline((1, 1), slope=rho, color=INK, linestyle=":", linewidth=1.6)
        draw_cobweb(ax, queue.phi, [], queue.extinction_probability, "Exponential")
    return "The dotted tangent has slope ρ. Only a slope above 1 forces a second crossing."


@explorer(
    "A straight line joins a point of the curve φ to the corner (1, 1). Beside it, the line's "
    "slope rises with x towards ρ, and passes 1 only if ρ is above 1.",
    x=Slider("point x", low=0, high=0.95, step=0.05, value=0.2, play=4),
    rho=Ladder("load ρ", [0.5, 0.8, 1, 1.25, 1.5, 2], value=2),
)
def chord_slope(figure: Figure) -> Draw:
    """The line from a point of φ to the corner, beside its slope h(x)."""
    web, slopes = figure.subplots(1, 2, width_ratios=[1, 1.2])
    cobweb_axes(web, "From the curve to the corner")
    slopes.axhline(1, color=GREY, linewidth=1.2)
    words(slopes, 0.02, 1.04, "the diagonal's slope", color=GREY, ha="left", va="bottom")
    panel(slopes, ("x", 0, 1.14), ("slope h(x)", 0, 2.1), title="The slope of that line")

    def draw(x: float, rho: float) -> str:
        queue = queue_at(rho, "Exponential")
        grid = np.linspace(0, 0.999, 60)
        slope = (1 - queue.phi(x)) / (1 - x)
        draw_cobweb(web, queue.phi, [], queue.extinction_probability, "Exponential")
        web.plot([x, 1], [queue.phi(x), 1], "o-", color=ORANGE, linewidth=1.8)
        slopes.plot(grid, (1 - queue.phi(grid)) / (1 - grid), color=ORANGE)
        slopes.plot(x, slope, "o", color=ORANGE, markersize=10)
        slopes.plot(1, rho, "o", color=ORANGE, markerfacecolor="white", markersize=8)
        words(slopes, 1.03, rho, "ρ", size=13, ha="left", va="bottom")
        side = "on" if np.isclose(slope, 1) else "above" if slope < 1 else "below"
        return f"ρ = {rho:g}: h({x:g}) = {slope:.3f}, so the point is {side} the diagonal."

    return draw


@explorer(
    "Six curves of P against ρ. All equal 1 up to ρ = 1, then fall apart: fastest for "
    "deterministic service and slowest for hyperexponential.",
    rho=Slider("load ρ", low=0.5, high=4, step=0.05, value=1),
)
def extinction_by_law(figure: Figure) -> Draw:
    """The extinction probability against the load, with one curve for each service law."""
    loads = np.concatenate([[0], np.linspace(1, 4, 61)])
    ax = figure.subplots()
    ax.axvspan(0, 1, color=PALE, linewidth=0)
    ax.text(0.5, 0.5, "ρ ≤ 1\nevery family\ndies out", ha="center", va="center")
    for law in BY_SPREAD:
        chances = [queue_at(rho, law).extinction_probability for rho in loads]
        ax.plot(loads, chances, label=law_choice().text(law), **line(law))
    panel(ax, ("load ρ", 0, 4.04), ("extinction probability P", 0, 1.05))
    figure.legend(loc="outside right center", handlelength=3.5)

    def draw(rho: float) -> str:
        chances = {law: queue_at(rho, law).extinction_probability for law in USUAL}
        ax.plot([rho, rho], [0, 1], color=GREY, linewidth=1)
        for law, chance in chances.items():
            ax.plot(rho, chance, "o", color=colour(law), markeredgecolor="white", markersize=8)
        if rho <= 1:
            return f"ρ = {rho:.2f}: the queue empties with probability 1, for any service time."
        ranked = sorted(chances, key=chances.__getitem__)
        return f"ρ = {rho:.2f}: P is " + ", ".join(f"{chances[n]:.3f} ({n})" for n in ranked) + "."

    return draw
