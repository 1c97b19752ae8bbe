"""Lesson 02: the queue seen at departures, its transition matrix, and its returns to 0."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import poisson

from mg1teach.basics.arguments import Floats
from mg1teach.explore.parts.kit import Draw, explorer, panel, sketch
from mg1teach.explore.parts.service_laws import colour, law_choice, queue_at
from mg1teach.laws.families import Erlang
from mg1teach.queues.mg1 import MG1
from mg1teach.viewer.controls import Slider
from mg1teach.viewer.marks import bars, boxes, strokes, words
from mg1teach.viewer.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SHOWN, _SIZE = 12, 7  # the departures that are read one by one, and the rows of the matrix
_STEPS, _TOP, _TICKS = 2000, 120, -9  # of a long run, and the height of its row of ticks


@explorer(
    "The path of X(t) with a dot just after each departure. One service is shaded and the "
    "arrivals during it are marked. Beside it the dots alone form the sequence Yₙ.",
    n=Slider("departure n", low=1, high=_SHOWN, value=4, play=1),
    pixels_high=330,
)
def departure_chain(figure: Figure) -> Draw:
    """One hour of X(t), read departure by departure as the chain Yₙ."""
    # This seed keeps the events apart, and its twelve steps show every case of the recursion.
    run = MG1(arrival_rate=1 / 5, service=Erlang(mean=4, stages=4)).simulate(30, seed=3539)
    chain = np.append(0, run.left_behind[:_SHOWN])
    top, stay_row, arrival_row = 4.5, -1.3, -0.65
    path, dots = figure.subplots(1, 2, sharey=True, width_ratios=[2.7, 1])
    path.plot(*run.path(), drawstyle="steps-post", color=GREY, linewidth=1.5)
    path.plot(run.departures[:_SHOWN], chain[1:], "o", color=INK, markersize=5)
    path.plot(run.arrivals, np.full(30, arrival_row), "^", color=GREY, fillstyle="none")
    panel(path, ("minutes", 0, run.departures[_SHOWN - 1] + 1), ylim=(-1.7, top))
    path.set_yticks([stay_row, arrival_row, *range(5)], ["n's stay", "arrivals", *"01234"])
    path.set(title="X(t), with the service of customer n shaded")
    dots.set(xlim=(-0.7, _SHOWN + 0.7), xticks=range(0, _SHOWN + 1, 2), xlabel="departure n")
    dots.set(title="Left behind, Yₙ")
    dots.plot(chain, "o", color=GREY, markersize=5, fillstyle="none")
    dots.tick_params(left=False)
    for ax in (path, dots):
        ax.hlines(range(5), *ax.get_xlim(), color=GREY, linewidth=0.3, alpha=0.5)

    def draw(n: int) -> str:
        came, began, left = run.arrivals[n - 1], run.starts[n - 1], run.departures[n - 1]
        newcomers = run.arrivals[(run.arrivals > began) & (run.arrivals < left)]
        boxes(path, began, left, stay_row, top, color=SKY, alpha=0.25)
        boxes(path, came, began, stay_row - 0.05, stay_row + 0.05, color=ORANGE)
        boxes(path, began, left, stay_row - 0.13, stay_row + 0.13, color=BLUE)
        path.plot(newcomers, np.full(len(newcomers), arrival_row), "^", color=RED, markersize=8)
        dots.plot(chain[: n + 1], "o:", color=INK, markersize=5, linewidth=1)
        for ax, x in ((path, left), (dots, n)):
            ax.plot(x, chain[n], "o", color=BLUE, markersize=13, fillstyle="none", mew=2)
        count, before = len(newcomers), chain[n - 1]
        origin = "was already there" if before else "arrives at an empty counter"
        return (
            f"Customer {n} {origin}. During the service {count or 'none'} "
            f"arrive{'s' * (count == 1)}, so Y{str(n).translate(_SUBSCRIPTS)} = "
            f"{f'{before} − 1 + {count} = ' if before else ''}{chain[n]}."
        )

    return draw


@explorer(
    "Two Poisson bar charts, and a third that stacks 0.9 of one on 0.1 of the other.",
    pixels_high=290,
)
def blended_counts(figure: Figure) -> str:
    """The law pₖ for two kinds of service, as a blend of two Poisson laws."""
    k = np.arange(9)
    stamps, passports = (poisson.pmf(k, minutes / 5) for minutes in (2, 22))  # λ = 1/5
    left, middle, right = figure.subplots(1, 3, sharey=True)
    left.bar(k, stamps, color=GREEN)
    panel(left, y=("probability", 0, 0.75), title="Stamps: Poisson, mean 0.4")
    middle.bar(k, passports, color=PURPLE)
    middle.set(title="Passport: Poisson, mean 4.4")
    right.bar(k, 0.9 * stamps, color=GREEN)
    right.bar(k, 0.1 * passports, bottom=0.9 * stamps, color=PURPLE)
    right.set(title="pₖ: 0.9 of one + 0.1 of the other")
    blend = 0.9 * stamps + 0.1 * passports
    for ax, law in (left, stamps), (middle, passports), (right, blend):
        ax.set(xticks=k, xlabel="arrivals k")
        words(ax, -0.45, law[:2].max() + 0.02, f"{law[0]:.3f}", ha="left", va="bottom")
    words(middle, 0.5, 0.8, "1 service in 10", size=12, in_axes=True)
    words(left, 0.6, 0.8, "9 services in 10", size=12, in_axes=True)
    return "The blend is not Poisson: it has the stamps' peak at 0 and the passports' long tail."


@explorer("Three rows of states 0 to 5, with arrows from one state in each row.", pixels_high=340)
def chain_steps(figure: Figure) -> str:
    """The arrows out of states 0, 1 and 3, each marked with its probability."""
    states = np.arange(6)
    ax = sketch(figure, (-1.3, 5.7), (-2.3, 0.62))
    for row, origin in enumerate([0, 1, 3]):
        y, ends = -row, states[max(origin - 1, 0) :]
        shades = [SKY if state == origin else "white" for state in states]
        ax.scatter(states, np.full(6, y), s=620, c=shades, edgecolors=INK, zorder=3)
        words(ax, states, y, [str(state) for state in states], size=13)
        words(ax, [-1, 5.55], y, [f"from {origin}", "…"], size=13)
        labels = [f"p{k}".translate(_SUBSCRIPTS) for k in range(len(ends))]
        words(ax, ends + 0.23, y - 0.13, labels, size=15, color=BLUE)
        for end in ends:
            _arrow(ax, origin, end, y)
    return (
        "Each arrow's probability is written where it lands. The lowest landing place takes no "
        "arrival, the next takes one, and so on. From 0 and from 1 the landings are the same."
    )


def _arrow(ax: Axes, origin: int, end: int, y: float) -> None:
    """Draw a step as an arch, or as a small loop if it stays put."""
    if origin == end:
        tail, head, bend = (origin - 0.08, y - 0.13), (origin - 0.13, y + 0.04), -2.2
    else:
        tail, head, bend = (origin, y + 0.17), (end, y + 0.17), -0.3 * abs(end - origin) ** -0.45
    arch = f"arc3,rad={bend if end >= origin else -bend}"
    style = {"arrowstyle": "-|>", "color": BLUE, "connectionstyle": arch, "linewidth": 1.3}
    ax.annotate("", head, tail, arrowprops=style, annotation_clip=False)


@explorer(
    "A bar chart of pₖ and a table of transition probabilities. Rows 0 and 1 both repeat the "
    "bars, and each later row is the one above it moved one place to the right.",
    rho=Slider("load ρ", low=0.1, high=2.5, step=0.05, value=0.8),
    law=law_choice(),
    row=Slider("from state", low=0, high=_SIZE - 1, value=3),
    pixels_high=330,
)
def matrix_rows(figure: Figure) -> Draw:
    """The law pₖ of the arrivals during a service, beside the transition matrix made from it."""
    states = np.arange(_SIZE)
    waiting = np.maximum(states - 1, 0)
    jumps = states - waiting[:, None]  # the arrivals that each transition takes
    chart, matrix = figure.subplots(1, 2, width_ratios=[1, 1.15])
    names = [*map(str, states), f"{_SIZE}+"]
    chart.set(xlim=(-0.6, _SIZE + 0.6), ylim=(0, 1), ylabel="probability pₖ")
    chart.set(xlabel="arrivals k", title="Arrivals during one service")
    matrix.set(xlim=(-0.55, _SIZE + 0.55), ylim=(_SIZE - 0.45, -0.55), yticks=states)
    matrix.set(xlabel="to state j", ylabel="from state i", title="Transition matrix")
    matrix.spines[:].set_visible(False)
    matrix.tick_params(length=0)
    for ax in (chart, matrix):
        ax.set_xticks(range(_SIZE + 1), names)

    def draw(rho: float, law: str, row: int) -> str:
        queue = queue_at(rho, law)
        beyond = queue.arrivals_tail(_SIZE - 1 - waiting)
        table = np.column_stack([queue.transition_matrix(_SIZE), beyond])
        p, ks = table[0], np.arange(_SIZE + 1)
        bars(chart, ks, p, color=colour(law))
        words(chart, ks, p + 0.015, [_chance(value) for value in p], size=10, va="bottom")
        for k in states:
            i, j = np.nonzero(jumps == k)
            boxes(matrix, j - 0.5, j + 0.5, i - 0.5, i + 0.5, color=colour(law), alpha=0.7 * p[k])
        i, j = np.nonzero(ks >= waiting[:, None])
        words(matrix, j, i, [_chance(value) for value in table[i, j]], size=10)
        boxes(matrix, -0.5, _SIZE + 0.5, row - 0.5, row + 0.5, fill=False, color=INK, linewidth=1.6)
        down, level, up = table[row, :row].sum(), table[row, row], table[row, row + 1 :].sum()
        return (
            f"ρ = {rho:.2f}: from state {row} the chain falls with probability {down:.3f}, stays "
            f"with {level:.3f} and rises with {up:.3f}. The mean step is {rho - (row > 0):+.2f}."
        ).replace("-", "−")

    return draw


@explorer(
    "The number left behind by each of 2,000 departures, above a row of ticks that mark its "
    "visits to 0. The ticks are dense at low load, patchy near 1 and soon stop above 1.",
    rho=Slider("load ρ", low=0.7, high=1.2, step=0.01, value=0.8),
    day=Slider("day", low=1, high=10, value=7),
    pixels_high=300,
)
def returns_to_zero(figure: Figure) -> Draw:
    """A long run of the chain Yₙ, with a tick for each visit to state 0."""
    ax = figure.subplots()
    _run_axes(ax)
    ax.set(ylabel="left behind, Yₙ")

    def draw(rho: float, day: int) -> str:
        chain = _draw_run(ax, rho, day)
        visits = np.flatnonzero(chain == 0)
        absences = np.diff(visits, append=_STEPS)
        return (
            f"ρ = {rho:.2f}: the system is left empty by {len(visits) - 1} of {_STEPS:,} "
            f"departures. The longest absence is {absences.max():,} steps"
            f"{' so far' * int(absences[-1] == absences.max())}. The chain ends at {chain[-1]}"
            f"{', off the top' * int(chain[-1] > _TOP)}."
        )

    return draw


@explorer(
    "Three paths: one hugs 0, one wanders far and returns, and one climbs away.", pixels_high=310
)
def three_fates(figure: Figure) -> str:
    """One run of the chain in each regime, side by side."""
    fates = {0.8: "back again and again", 1: "back, after long absences", 1.1: "gone for good"}
    panels = figure.subplots(1, 3, sharey=True)
    for ax, (rho, fate) in zip(panels, fates.items(), strict=True):
        _run_axes(ax)
        _draw_run(ax, rho, day=7)
        ax.set(title=f"ρ = {rho}: {queue_at(rho, 'Exponential').regime}\n{fate}")
        ax.set_xticks([0, _STEPS // 2, _STEPS])
    panels[0].set(ylabel="left behind, Yₙ")
    return "The same day at three loads. A picture can suggest the regime, but cannot prove it."


def _run_axes(ax: Axes) -> None:
    heights = range(0, _TOP + 1, 30)
    panel(ax, ("departure n", 0, _STEPS), ylim=(-16, _TOP))
    ax.set_yticks([_TICKS, *heights], ["empty", *map(str, heights)])


def _draw_run(ax: Axes, rho: float, day: int) -> Floats:
    """Draw one day of an M/M/1 queue's chain, with its visits to 0, and return the chain."""
    # The spare customers keep arrivals coming until the last departure shown.
    run = queue_at(rho, "Exponential").simulate(2 * _STEPS, day)
    chain = np.append(0, run.left_behind[:_STEPS])
    visits = np.flatnonzero(chain == 0)
    ax.plot(chain, color=BLUE, linewidth=0.9)
    strokes(
        ax, visits, _TICKS - 3, visits, _TICKS + 3, color=INK, linewidth=0.8, solid_capstyle="butt"
    )
    return chain


def _chance(value: float) -> str:
    """Write a probability to two places, keeping a tiny one apart from an impossible one."""
    return f"{value:.2f}" if value >= 0.005 else "tiny"
