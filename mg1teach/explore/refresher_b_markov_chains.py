"""Refresher B: a chain with three states, and its distribution step by step."""

import numpy as np
from matplotlib.figure import Figure

from mg1teach.explore.parts.kit import Draw, explorer, panel
from mg1teach.explore.parts.rate_diagram import draw_chain
from mg1teach.viewer.controls import Choice, Slider
from mg1teach.viewer.marks import bars, words
from mg1teach.viewer.style import INK, SKY

_P = np.array([[0.6, 0.4, 0], [0.3, 0.5, 0.2], [0, 0.4, 0.6]])
_STATES = np.arange(3)


@explorer(
    "States 0, 1 and 2 in a row, with arrows between neighbours and a loop on each.",
    pixels_high=190,
)
def small_chain(figure: Figure) -> str:
    """The plumber's three states, and the chance of each step."""
    ax = figure.subplots()
    draw_chain(ax, [f"{p:g}" for p in np.diag(_P, 1)], [f"{p:g}" for p in np.diag(_P, -1)])
    turn = np.linspace(-0.3 * np.pi, 1.3 * np.pi)
    for state in _STATES:
        x, y = state + 0.06 * np.cos(turn), 0.39 + 0.22 * np.sin(turn)
        ax.plot(x, y, color=INK, linewidth=1.4)
        tip = {"arrowstyle": "-|>", "mutation_scale": 15, "shrinkB": 0, "color": INK}
        ax.annotate("", (x[-1], y[-1] - 0.03), (x[-8], y[-8]), arrowprops=tip)
    words(ax, _STATES, 0.8, [f"{p:g}" for p in np.diag(_P)], size=14)
    return "The chances on the arrows that leave a state, its loop included, add up to 1."


@explorer(
    "Three bars, which soon stop moving, at heights that do not depend on the start.",
    days=Slider("day", low=0, high=20, value=2, play=2),
    first=Choice("state on day 0", [0, 1, 2]),
    pixels_high=300,
)
def small_chain_law(figure: Figure) -> Draw:
    """The chance of each of the plumber's states, some days after a known start."""
    ax = panel(figure, ("unfinished jobs", -0.6, 2.6), ("probability", 0, 1.12), xticks=_STATES)

    def draw(days: int, first: int) -> str:
        law = np.linalg.matrix_power(_P, days)[first]
        texts = [f"{chance:.3f}" for chance in law]
        bars(ax, _STATES, law, width=0.5, color=SKY)
        words(ax, _STATES, law + 0.06, texts, size=14)
        return f"From state {first}, the distribution on day {days} is ({', '.join(texts)})."

    return draw
