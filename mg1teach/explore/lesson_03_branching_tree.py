"""Lesson 03: a busy period as a path and as a tree, and the law of the children."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from mg1teach.basics.arguments import Floats, Integers
from mg1teach.explore.parts.kit import Draw, Look, dot, explorer, key, panel, sketch, stroke
from mg1teach.explore.parts.scene import Room, Scene, count_axes
from mg1teach.explore.parts.service_laws import LAWS, colour, law_choice, line, queue_at
from mg1teach.laws.families import Erlang, Exponential
from mg1teach.simulation.busy_period import BusyPeriod, grow_busy_period
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, corner, strokes, words
from mg1teach.viewer.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, RED

CAP, EVENTS = 12, 20

# Arrivals and departures, in minutes.
_LOGS = {
    "the café's log": (
        [0, 2, 3, 5, 8, 10, 16, 21, 23, 32],
        [7, 12, 14, 18, 20, 25, 28, 30, 34, 36],
    ),
    "equal services": ([0, 1, 2, 3, 5, 7, 14, 21, 23, 34], range(4, 44, 4)),
    "one huge order": (
        [0, 2, 4, 7, 9, 13, 22, 24, 27, 32],
        [15, 17, 19, 26, 28, 30, 33, 35, 37, 39],
    ),
    "always one more": (
        [0, 2, 6, 10, 13, 18, 21, 25, 30, 33],
        [4, 7, 12, 15, 19, 23, 26, 31, 35, 38],
    ),
    "nobody else": ([0], [4]),
}
_LOADS = {"simulated, ρ = 0.9": 0.9, "simulated, ρ = 1.5": 1.5}
RUSHES = (*_LOGS, *_LOADS)


@cache
def rush(name: str) -> BusyPeriod:
    """One of `RUSHES`."""
    if name in _LOGS:
        return _from_log(*_LOGS[name])
    return grow_busy_period(_LOADS[name] / 3, Erlang(mean=3, stages=4), seed=4922, cap=CAP)


@cache
def places(name: str) -> Floats:
    """Where each customer stands across the tree, from 0 to 1, centred over their children."""
    parents = rush(name).parents
    across, leaves = np.zeros(len(parents)), 0

    def place(customer: int) -> float:
        nonlocal leaves
        below = [place(int(child)) for child in np.flatnonzero(parents == customer)]
        across[customer] = (below[0] + below[-1]) / 2 if below else leaves + 0.5
        leaves += not below
        return across[customer]

    place(0)
    return across / leaves


def _from_log(arrivals: Sequence[int], departures: Sequence[int]) -> BusyPeriod:
    parents = np.append(-1, np.searchsorted(departures, arrivals[1:]))
    generations = [0]
    for parent in parents[1:]:
        generations.append(generations[parent] + 1)
    return BusyPeriod(
        arrivals=np.array(arrivals, dtype=float),
        starts=np.append(0.0, departures[:-1]),
        departures=np.array(departures, dtype=float),
        parents=parents,
        generations=np.array(generations),
        cut=False,
        _next_arrival=math.inf,
    )


_DISC: Look = {"marker": "o", "markersize": 17, "mew": 1.8, "linestyle": "", "zorder": 5}
# The fill and the rim of a customer's disc.
_STATES = {"waiting": ("white", ORANGE), "in service": (BLUE, BLUE), "gone": (PALE, PALE)}
_LINK = stroke(GREY, linewidth=1.2, zorder=2)
_NEW_LINK = stroke(RED, linewidth=4, zorder=4, solid_capstyle="butt")
_STRIP = -1.15, -0.35  # the bottom and top of the row of services, under the path

_ROOM, _LINTEL = Room(places=4), 1.6  # A newcomer's disc sets off from the top of the door.
_FLIGHT = 1.8  # the minutes that it takes to reach the tree


@explorer(
    "Numbered customers queue at a desk. As each comes in at the door, a disc with the same "
    "number flies to a tree, where it hangs from the disc of the customer in service.",
    time=Slider("minute", low=0, high=40, step=0.08, value=19.84, play=30),
    example=Choice("busy period", [RUSHES[0], "one huge order", "always one more"]),
    pixels_high=340,
)
def growing_tree(figure: Figure, example: str) -> Draw:
    """The moving queue beside its tree: each arrival flies to the customer who is in service."""
    panels = figure.subplot_mosaic("ft;ct", width_ratios=[1.5, 1], height_ratios=[1.3, 1])
    floor, tree, count = panels.values()
    period = rush(example)
    scene = Scene(period, _ROOM, numbered=True, stride=0.9, unit=3)
    _ROOM.furnish(floor)
    count_axes(count, span=40, top=7, label="time t (minutes)")
    _tree_axes(tree, max(int(period.generations.max()) + 1, 5))

    def draw(time: float) -> str:
        scene.draw(floor, time)
        scene.trace(count, time)
        came, gone = (int(np.sum(t <= time)) for t in (period.arrivals, period.departures))
        door = (floor.transData - tree.transData).transform(np.add(_ROOM.door, (0, _LINTEL)))
        flown = np.clip((time - period.arrivals[:came]) / _FLIGHT, 0, 1)
        homes = np.array([places(example)[:came], period.generations[:came]])
        spots = _flight(door[:, None], homes, flown)

        above, landed = homes[:, period.parents[1:came]], flown[1:] == 1
        strokes(tree, *homes[:, 1:][:, landed], *above[:, landed], **_LINK)
        reins = _NEW_LINK | {"linewidth": 2, "clip_on": False}
        strokes(tree, *spots[:, 1:][:, ~landed], *above[:, ~landed], **reins)
        _discs(tree, spots, gone)
        for label in tree.artists:  # A disc in flight is outside the tree's axes.
            label.set_clip_on(False)
        now = f"Minute {int(time)}:"
        if gone == came:
            return f"{now} nobody is left, and the tree is complete: {came} served."
        return f"{now} whoever arrives now is a child of {gone + 1}, who is in service."

    return draw


def _flight(door: Floats, homes: Floats, flown: Floats) -> Floats:
    """Points part of the way from the door to their homes, on a curve that clears the room."""
    along = flown**2 * (3 - 2 * flown)
    bend = np.array([homes[0] - 0.3, np.full(len(flown), -0.5)])
    return (1 - along) ** 2 * door + 2 * along * (1 - along) * bend + along**2 * homes


def _discs(ax: Axes, spots: Floats, gone: int) -> None:
    """Draw a numbered disc for each who has come, of whom the first `gone` have left."""
    everyone = np.arange(spots.shape[1])
    served, serving, waiting = np.split(everyone, [gone, gone + 1])
    for who, (fill, rim) in zip((waiting, serving, served), _STATES.values(), strict=True):
        if len(who):
            ax.plot(*spots[:, who], **_DISC, mfc=fill, mec=rim, clip_on=False)
    _number(ax, spots, everyone, pale=gone)


@explorer(
    "On the left, the number in the system over time, above a row of numbered services. Each "
    "arrival is a numbered disc, with a line down to the service that it falls in. On the "
    "right, the same discs form a tree, each hanging from the customer who was in service.",
    event=Slider("event", low=1, high=EVENTS, value=7, play=1),
    example=Choice("busy period", RUSHES),
    pixels_high=400,
)
def family_tree(figure: Figure, example: str) -> Draw:
    """One busy period as a path and as its tree, with the same labels, event by event."""
    period = rush(example)
    times, numbers = period.path()
    path, tree = figure.subplots(1, 2, width_ratios=[1.75, 1])
    span = max(period.departures[np.searchsorted(period.starts, times[-1], "right") - 1], 25)
    path.plot([0, *times], [0, *numbers], drawstyle="steps-post", color=GREY, lw=1.2, alpha=0.3)
    panel(path, ("time (minutes)", -0.03 * span, 1.02 * span), ylim=(_STRIP[0] - 0.12, 7.05))
    path.set_yticks([np.mean(_STRIP), *range(7)], ["server", *map(str, range(7))])
    path.set_ylabel("in the system, X(t)", labelpad=-22, y=0.58)
    path.set_title("The path", pad=10)
    path.spines["left"].set_bounds(0, 6)
    _tree_axes(tree, max(int(period.generations.max()) + 1, 5))
    discs = {s: dot(fill, mec=rim, ms=11, mew=1.8) for s, (fill, rim) in _STATES.items()}
    link = {"the new child's link to its parent": _NEW_LINK}
    key(figure, discs, link, loc="outside lower center")

    def draw(event: int) -> str:
        event = min(event, len(times))
        now, rises = times[event - 1], np.diff(numbers[:event], prepend=0) > 0
        came, gone = int(rises.sum()), int((~rises).sum())
        x, height = on_path = np.array([period.arrivals[:came], numbers[:event][rises]])
        on_tree = np.array([places(example)[:came], period.generations[:came]])

        begun = min(gone + 1, came)
        starts, ends = period.starts[:begun], period.departures[:begun]
        boxes(path, starts, ends, *_STRIP, facecolor=PALE, edgecolor="white", linewidth=2)
        if gone < came:
            boxes(path, starts[-1], ends[-1], *_STRIP, color=BLUE)
            boxes(path, starts[-1], ends[-1], _STRIP[1], 6.45, color=BLUE, alpha=0.14)
            edge = path.get_xlim()[1]
            middle = np.clip((starts[-1] + ends[-1]) / 2, 0.1 * edge, 0.9 * edge)
            words(path, middle, 6.75, f"{gone + 1}'s children", color=BLUE)
        path.plot([0, *times[:event]], [0, *numbers[:event]], INK, ds="steps-post", lw=2, zorder=3)

        # One link, drawn twice: down to the parent's service, and up to the parent's disc.
        above = on_tree[:, period.parents[1:came]]
        strokes(path, x[1:], height[1:], x[1:], _STRIP[1], **_LINK | {"linewidth": 0.8})
        strokes(tree, *on_tree[:, 1:], *above, **_LINK)
        if not rises[-1]:
            path.plot(now, numbers[event - 1] + 0.1, "v", color=INK, markersize=9, zorder=6)
        elif came > 1:
            strokes(path, now, height[-1] - 1, now, _STRIP[1] + 0.2, **_NEW_LINK)
            path.plot(now, _STRIP[1] + 0.15, "v", color=RED, markersize=9, zorder=4)
            strokes(tree, *on_tree[:, -1], *above[:, -1], **_NEW_LINK)

        _number(path, ((starts + ends) / 2, np.mean(_STRIP)), range(begun), pale=gone)
        _discs(path, on_path, gone)
        _discs(tree, on_tree, gone)

        if period.cut and event == len(times):
            warning = f"Cut at {CAP} customers:\nthis tree is unfinished"
            words(tree, 0.5, 0.1, warning, color=RED, size=12, in_axes=True)
        return f"{_narrate(period, came, gone, rises[-1])} {_ending(period, came, gone)}".strip()

    return draw


@explorer(
    "The services of one busy period, sorted into rows: the founder's, and one for the family "
    "of each of its three children. The rows never overlap in time. Beside them is the tree.",
    pixels_high=290,
)
def families(figure: Figure) -> str:
    """The tree of the café's log, split into the families of the founder's children."""
    period, across = rush(RUSHES[0]), places(RUSHES[0])
    heads = np.arange(period.served)
    for customer in np.flatnonzero(period.generations > 1):
        heads[customer] = heads[period.parents[customer]]
    rows, tree = figure.subplots(1, 2, width_ratios=[1.75, 1])
    points = np.array([across, period.generations])
    strokes(tree, *points[:, 1:], *points[:, period.parents[1:]], **_LINK)
    for head, shade in enumerate([GREY, GREEN, PURPLE, RED]):
        who = np.flatnonzero(heads == head)
        starts, ends = period.starts[who], period.departures[who]
        look = {"facecolor": shade, "edgecolor": "white", "linewidth": 2, "alpha": 0.45}
        boxes(rows, starts, ends, head - 0.3, head + 0.3, **look)
        _number(rows, ((starts + ends) / 2, head), who)
        tree.plot(*points[:, who], **_DISC, color="white")
        tree.plot(*points[:, who], **_DISC, color=shade, alpha=0.45)
        _number(tree, points[:, who], who)
    strokes(rows, period.departures, -0.5, period.departures, 3.5, color=PALE, lw=1, zorder=0)
    panel(rows, ("time (minutes)", 0, period.length + 0.3), ylim=(3.5, -0.5))
    rows.set_yticks(range(4), ["the founder", *(f"{n}'s family" for n in (2, 3, 4))])
    rows.set_title("Who has the server", pad=10)
    _tree_axes(tree, 5)
    return "The three families take turns at the server, and no two of them share a minute."


def _tree_axes(ax: Axes, rows: int) -> None:
    panel(ax, ("", 0, 1), ("generation", rows - 0.5, -0.5), hide="left bottom")
    ax.set(xticks=[], yticks=range(rows))
    ax.set_title("The tree", pad=10)
    ax.tick_params(left=False)
    for row in range(0, rows, 2):
        ax.axhspan(row - 0.5, row + 0.5, color=PALE, alpha=0.3, linewidth=0, zorder=0)


def _number(ax: Axes, points: Any, customers: Any, *, pale: Any = ()) -> None:
    """Label customers as the lessons count them, from 1. Those in `pale` are lettered in white."""
    x, y, customers = np.broadcast_arrays(*points, customers)
    white = np.isin(customers, pale)
    for who, ink in (~white, INK), (white, "white"):
        words(ax, x[who], y[who], [str(n + 1) for n in customers[who]], size=10, color=ink)


def _narrate(period: BusyPeriod, came: int, gone: int, arrival: bool) -> str:
    """Tell the event that brought the arrivals to `came` and the departures to `gone`."""
    if arrival and came == 1:
        return "Customer 1 finds the server idle, and founds the family: generation 0."
    if arrival:
        return (
            f"Customer {came} arrives while {gone + 1} is in service, so {came} is a child of "
            f"{gone + 1}, in generation {period.generations[came - 1]}."
        )
    children = [str(child + 1) for child in np.flatnonzero(period.parents == gone - 1)]
    brood = "the parent of " + " and ".join(", ".join(children).rsplit(", ", 1))
    then = f"Now {gone + 1} is in service." if gone < came else "Nobody is left."
    return f"Customer {gone} leaves, {brood if children else 'childless'}. {then}"


def _ending(period: BusyPeriod, came: int, gone: int) -> str:
    if came + gone < len(period.path()[0]):
        return ""
    if period.cut:
        return (
            f"The simulation is cut here by its cap of {CAP} customers, with {came - gone} still "
            "present: the busy period is not over."
        )
    return f"The busy period is over and the tree is complete: {came} served."


_FOREST_ROWS, _COLUMNS, _DEPTH, _TOP_LOAD = 2, 15, 10, 1.4
_TREES, _ROW_HEIGHT = _FOREST_ROWS * _COLUMNS, _DEPTH + 3
_FLOORS = _ROW_HEIGHT * np.arange(_FOREST_ROWS)  # where each row of trees has its founders
_ELBOW_ROOM, _WIDEST, _MOST_DOTS = 0.14, 0.92, 12  # across one generation, with trees 1 apart


@explorer(
    "Thirty family trees in two rows. Many are a single dot and a few are long. Those that "
    f"reach generation {_DEPTH} are marked as cut; above a load of 1 they widen as they go.",
    rho=Slider("load ρ", low=0.4, high=_TOP_LOAD, step=0.02, value=0.9),
    law=law_choice(),
    sample=Slider("sample", low=1, high=10, value=3),
    pixels_high=380,
)
def forest(figure: Figure) -> Draw:
    """Thirty busy periods as trees, which gain branches as the load rises."""
    ax = panel(figure, y=("generation", _FLOORS[-1] + _DEPTH + 1.6, -0.8), hide="left bottom")
    ax.set(xlim=(-0.55, _COLUMNS - 0.45), xticks=[])
    ticks = [0, _DEPTH // 2, _DEPTH]
    ax.set_yticks(np.add.outer(_FLOORS, ticks).ravel(), [str(t) for t in ticks] * _FOREST_ROWS)
    ax.hlines(_FLOORS + _DEPTH, -1, _COLUMNS, color=PALE, linewidth=1)

    def draw(rho: float, law: str, sample: int) -> str:
        tree, generation, parent, least_load = _grow(law, sample)
        born = np.flatnonzero(least_load <= rho)
        tree, generation = tree[born], generation[born]
        parent = np.searchsorted(born, parent[born])
        # Customers come sorted by generation and tree, so that each row of a tree is one run.
        rows = generation * _TREES + tree
        _, first, run, width = np.unique(rows, True, return_inverse=True, return_counts=True)
        seat = np.arange(len(born)) - first[run] - (width[run] - 1) / 2
        x = tree % _COLUMNS + seat * np.minimum(_ELBOW_ROOM, _WIDEST / width[run])
        y = tree // _COLUMNS * _ROW_HEIGHT + generation
        cut = np.unique(tree[generation == _DEPTH])
        # Built from bare artists, since `plot` is slow to take in thousands of points.
        points, alive = np.column_stack([x, y]), np.isin(tree, cut)
        for shade, who in (INK, ~alive), (RED, alive):
            ends = np.stack([points[who], points[parent[who]]], axis=1).reshape(-1, 2)
            links = Path(ends, np.tile([Path.MOVETO, Path.LINETO], who.sum()))
            ax.add_artist(PathPatch(links, fill=False, color=shade, linewidth=0.7, snap=False))
            dots = who & (width[run] <= _MOST_DOTS)
            ax.add_artist(Line2D(x[dots], y[dots], ls="", marker="o", color=shade, ms=3.4, mew=0))
        floors = cut // _COLUMNS * _ROW_HEIGHT + _DEPTH + 1
        words(ax, cut % _COLUMNS, floors, ["cut"] * len(cut), size=10, color=RED)
        sizes = np.bincount(tree)
        return (
            f"ρ = {rho:.2f}: {np.count_nonzero(sizes == 1)} of {_TREES} founders have no children. "
            f"Trees still alive at generation {_DEPTH}, and cut there: {len(cut)}. "
            f"The largest has {'at least ' * (sizes.argmax() in cut)}{sizes.max()} "
            f"customer{'s' * int(sizes.max() > 1)}."
        )

    return draw


@lru_cache(maxsize=16)
def _grow(law: str, sample: int) -> tuple[Integers, Integers, Integers, Floats]:
    """Each customer's tree, generation and parent, and the least load at which they are born.

    The forest grows once, at the top load. Keeping each child with probability ρ/top thins the
    Poisson arrivals to those of load ρ, so every lower load sees a part of the same forest.
    """
    rng = np.random.default_rng(sample)
    tree, parent, least_load = [np.arange(_TREES)], [np.arange(_TREES)], [np.zeros(_TREES)]
    for _ in range(_DEPTH):
        size, older = len(tree[-1]), sum(map(len, tree[:-1]))
        elder = np.repeat(np.arange(size), rng.poisson(_TOP_LOAD * LAWS[law].sample(size, rng)))
        tree.append(tree[-1][elder])
        parent.append(older + elder)
        least_load.append(np.maximum(least_load[-1][elder], rng.uniform(0, _TOP_LOAD, len(elder))))
    generation = np.repeat(np.arange(_DEPTH + 1), list(map(len, tree)))
    return np.concatenate(tree), generation, np.concatenate(parent), np.concatenate(least_load)


@explorer(
    "Parents with no child, one and two, of probabilities 0.5, 0.3 and 0.2. The chance that "
    "all their children are lucky is 1, x and x squared.",
    pixels_high=220,
)
def lucky_children(figure: Figure) -> str:
    """Three kinds of parent, and the chance for each that all the children are lucky."""
    shares, chances = [0.5, 0.3, 0.2], ["1", "x", "x²"]
    ax = sketch(figure, (-1.7, 2.6), (-2.7, 1.3))
    for k, (share, chance) in enumerate(zip(shares, chances, strict=True)):
        children = k + 0.3 * (np.arange(k) - (k - 1) / 2)
        strokes(ax, k, 0.9, children, -0.3, **_LINK)
        ax.plot(k, 0.9, **_DISC, color=BLUE)
        ax.plot(children, np.full(k, -0.3), "o", ms=24, mfc="white", mec=GREEN, mew=1.8)
        words(ax, children, -0.3, ["x"] * k, size=13)
        words(ax, k, [-1.4, -2.2], [f"p{'₀₁₂'[k]} = {share}", chance], size=15)
    rows = ["a parent", "the children", "how likely", "chance that all are lucky"]
    words(ax, -0.45, [0.9, -0.3, -1.4, -2.2], rows, size=13, color=GREY, ha="right")

    terms = (f"{share} × {chance}" for share, chance in zip(shares, chances, strict=True))
    return f"Weigh each case by how likely it is, and add: {' + '.join(terms)}."


@explorer(
    "Bars for the probability of k children, each filled to the fraction x to the power k. "
    "Beside them, the total filled height against x: a curve that rises to 1.",
    x=Slider("x", low=0, high=1, step=0.02, value=0.5),
    rho=Slider("load ρ", low=0.3, high=2, step=0.05, value=0.9),
    law=law_choice(),
    pixels_high=320,
)
def offspring(figure: Figure) -> Draw:
    """The terms pₖxᵏ as shares of the bars pₖ, and their sum φ(x) as a curve."""
    k, grid = np.arange(9), np.linspace(0, 1, 26)
    terms, curve = figure.subplots(1, 2, width_ratios=[1.3, 1])
    terms.set(xlim=(-0.6, k[-1] + 0.6), ylim=(0, 1.04), xticks=k, xlabel="children, k")
    terms.set(ylabel="probability", title="pₖ (outline) and pₖxᵏ (filled)")
    panel(curve, ("x", -0.03, 1.03), ("φ(x)", 0, 1.04), title="The filled parts, added up")

    def draw(x: float, rho: float, law: str) -> str:
        queue = queue_at(rho, law)
        p, height = queue.arrivals_pmf(k), queue.phi(x)
        bars(terms, k, p * x**k, color=colour(law))
        bars(terms, k, p, fill=False, edgecolor=INK, linewidth=1)
        corner(terms, f"Pr(A > {k[-1]}) = {queue.arrivals_tail(k[-1]):.2g}")
        curve.plot([0, 1], [1 - rho, 1], color=INK, linestyle=":", linewidth=1.4)
        curve.plot(grid, queue.phi(grid), **line(law))
        curve.plot([x, x], [0, height], "-o", color=colour(law), lw=1, markevery=[1], ms=9)
        return (
            f"φ({x:.2f}) = {height:.3f}. The curve rises from φ(0) = p₀ = {p[0]:.3f} to φ(1) = 1, "
            f"where its tangent (dotted) has slope ρ = {rho:.2f}."
        )

    return draw


_ALARMS = (0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.75, 1)  # rings a minute


@explorer(
    "Twenty bars from short to long, some struck by stars, the long ones most. Beside them, "
    "the chance of a bar with no star falls from 1 as the rate of the alarm rises.",
    s=Ladder("rate of the alarm, s", _ALARMS, value=0.3),
    pixels_high=330,
)
def silent_services(figure: Figure) -> Draw:
    """Twenty of the café's services under a Poisson alarm, and S*(s), the chance of silence."""
    law, rows = Exponential(mean=3), np.arange(20)
    services = -law.mean * np.log1p(-(rows + 0.5) / len(rows))  # evenly spaced quantiles
    # Rings at the top rate, each heard from some lower rate up: a faster alarm only adds rings.
    rng = np.random.default_rng(2)
    row = np.repeat(rows, rng.poisson(_ALARMS[-1] * services))
    moment, least_rate = rng.uniform(0, services[row]), rng.uniform(0, _ALARMS[-1], len(row))
    trials, curve = figure.subplots(1, 2, width_ratios=[1.3, 1])
    trials.set(xlim=(0, 11.5), ylim=(-0.8, 19.8), yticks=[], xlabel="minutes of service")
    trials.set_title("20 services: the blue ones pass in silence")
    s = np.linspace(0, _ALARMS[-1], 61)
    curve.plot(s, law.transform(s), color=BLUE)
    curve.set(xlim=(-0.02, 1.02), ylim=(0, 1.04), xlabel="rate of the alarm, s", ylabel="S*(s)")
    curve.set_title("The chance of silence")

    def draw(s: float) -> str:
        heard = least_rate < s
        silent = ~np.isin(rows, row[heard])
        for who, shade in (silent, BLUE), (~silent, PALE):
            boxes(trials, 0, services[who], rows[who] - 0.38, rows[who] + 0.38, color=shade)
        trials.plot(moment[heard], row[heard], "*", color=RED, markersize=11)
        curve.plot([s, s], [0, law.transform(s)], "-o", color=BLUE, lw=1, markevery=[1], ms=9)
        return (
            f"At s = {s:g} rings (stars) a minute, {silent.sum()} of these {len(rows)} services "
            f"pass in silence. In the long run the share is S*({s:g}) = {law.transform(s):.3f}."
        )

    return draw


@explorer(
    "A row of nine arrivals, three of them stars. The stars alone make a second row. Below are "
    "ten services, and the three that a star falls in are grey.",
    pixels_high=200,
)
def unlucky_arrivals(figure: Figure) -> str:
    """The café's arrivals, marked lucky or not, and the unlucky ones as an alarm."""
    period = rush(RUSHES[0])
    times, starts, ends = period.arrivals[1:], period.starts, period.departures
    unlucky = np.isin(np.arange(2, period.served + 1), [3, 6, 9])
    spoiled = np.isin(np.arange(period.served), period.parents[1:][unlucky])
    ax = panel(figure, ("time (minutes)", -0.3, ends[-1] + 0.3), ylim=(-0.5, 2.5))
    ax.set_yticks(range(3), ["services", "unlucky: rate λ(1 − x)", "all: rate λ"])
    strokes(ax, 0, [1, 2], ends[-1], [1, 2], color=PALE, linewidth=1.5)
    strokes(ax, times[unlucky], 2, times[unlucky], 0.3, color=RED, linewidth=1, linestyle=":")
    ax.plot(times[~unlucky], np.full(sum(~unlucky), 2), "o", color=GREEN, markersize=10)
    for height in 1, 2:
        ax.plot(times[unlucky], np.full(sum(unlucky), height), "*", color=RED, markersize=15)
    for who, shade in (~spoiled, BLUE), (spoiled, PALE):
        boxes(ax, starts[who], ends[who], -0.3, 0.3, fc=shade, ec="white", linewidth=2)
    _number(ax, ((starts + ends) / 2, 0), range(period.served), pale=np.flatnonzero(~spoiled))
    return (
        "A service is blue if all its children are lucky (dots), that is, if no star falls in it."
    )
