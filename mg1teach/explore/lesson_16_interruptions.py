"""Lesson 16: a server who goes away or breaks down, and customers who come in batches."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mg1teach.basics.arguments import Floats
from mg1teach.explore.parts.kit import DASHES, Draw, dot, explorer, key, panel, sketch
from mg1teach.explore.parts.scene import Room, Scene, Visits, count_axes
from mg1teach.laws.families import Deterministic, Empirical
from mg1teach.queues.batches import Batches
from mg1teach.queues.interruptions import Vacations
from mg1teach.queues.mg1 import MG1
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, teeth_outline, words
from mg1teach.viewer.style import BLUE, GREY, INK, ORANGE, PALE, RED, SKY

_SERVICE = Deterministic(mean=2)
_CAME = np.array([1.0, 4, 7, 9, 11, 24, 25, 29])
_TRIP, _SET_UP, _QUORUM, _MORNING = 6, 3, 3, 37
_RULES = {
    "stay": "stays at the counter",
    "vacations": f"makes {_TRIP}-minute trips",
    "set-up": f"needs {_SET_UP} minutes to set up",
    "threshold": f"waits for {_QUORUM} customers",
}
_ROOM = Room(places=8)
_PLAIN = "#f5d899"  # the part of a wait that an ordinary queue has too


@explorer(
    "Numbered customers line up at a counter, whose clerk walks away whenever the shop is "
    "empty. Below, the number present climbs during each absence and drains after it.",
    time=Slider("time", low=0, high=_MORNING, step=0.25, value=5, play=12),
    rule=Choice("when it empties, she", _RULES, value="vacations"),
)
def absent_server(figure: Figure) -> Draw:
    """The same eight customers, and four things that the clerk may do when the shop empties."""
    floor, count = figure.subplots(2, height_ratios=[3, 2])
    _ROOM.furnish(floor)
    label = "time t (minutes); she is away in the grey spells"
    count_axes(count, span=_MORNING, top=4, label=label)

    def draw(time: float, rule: str) -> str:
        scene, away = _morning(rule)
        scene.draw(floor, time)
        gone, back = away[away[:, 0] < time].T
        boxes(count, gone + 0.05, np.minimum(back - 0.05, time), 0, 4, color=PALE)
        scene.trace(count, time)
        came, began, _ = scene.visits
        waits = ", ".join(f"{wait:g}" for wait in (began - came)[began <= time])
        return scene.tell(time) + (f" Waits so far: {waits}." if waits else "")

    return draw


@lru_cache(maxsize=4)
def _morning(rule: str) -> tuple[Scene, Floats]:
    """Serve the eight customers. Return the scene, and a row (from, to) for each absence."""
    starts, away, free = [], [], 0.0
    for customer, came in enumerate([*_CAME, 2 * _MORNING]):
        while came > free:
            if rule == "vacations":
                away.append((free, free + _TRIP))
            elif rule == "set-up":
                away.append((came, came + _SET_UP))
            elif rule == "threshold":
                away.append((free, [*_CAME, *[2 * _MORNING] * _QUORUM][customer + _QUORUM - 1]))
            free = away[-1][1] if away else came
        starts.append(free)
        free += _SERVICE.mean
    began, spells = np.array(starts[:-1]), np.reshape(away, (-1, 2))
    visits = Visits(_CAME, began, began + _SERVICE.mean)
    return Scene(visits, _ROOM, away=spells, numbered=True, stride=0.7), spells


_TRIPS = {
    "exactly 6": Deterministic(mean=6),
    "2 or 10": Empirical([2, 10]),
    "exactly 2": Deterministic(mean=2),
}


@explorer(
    "Small blue triangles for the services, with large grey ones for the vacations filling "
    "every gap. Beside them a bar shows the ordinary mean wait, and what the vacations add.",
    rho=Slider("load ρ", low=0.1, high=0.9, step=0.1, value=0.5),
    trips=Choice("minutes a trip", _TRIPS.keys()),
)
def vacation_teeth(figure: Figure) -> Draw:
    """The sawtooth with a tooth for each vacation too, and what the vacations add to the wait."""
    span, finds = 90, dot(INK, markersize=4.5)
    ax, total = _beside_a_wait(figure, top=14)
    panel(ax, ("time t (minutes)", 0, span), ("minutes still to go", 0, 10.5))
    looks = {"of a service": (BLUE, 0.6), "of a trip": (GREY, 0.6), "what an arrival finds": finds}
    key(figure, looks, loc="outside upper left")

    def draw(rho: float, trips: str) -> str:
        rate = rho / _SERVICE.mean
        queue = Vacations(arrival_rate=rate, service=_SERVICE, vacation=_TRIPS[trips])
        run = queue.simulate(span, seed=3)
        for spells, ink in (np.column_stack([run.starts, run.departures]), BLUE), (run.away, GREY):
            begins, ends = spells[spells[:, 0] < span].T
            ax.fill(*teeth_outline(begins, ends - begins), color=ink, alpha=0.6, linewidth=0)
        came = run.arrivals[run.arrivals < span]
        ends = np.sort(np.append(run.departures, run.away[:, 1]))
        ax.plot(came, ends[np.searchsorted(ends, came)] - came, **finds)
        plain = MG1(arrival_rate=rate, service=_SERVICE).mean_wait
        added = queue.mean_wait - plain
        _stack(total, [("if she stayed", plain, _PLAIN), ("her trips add", added, ORANGE)])
        return (
            f"With {60 * rate:.0f} customers an hour she is away {1 - rho:.0%} of the time. "
            f"The mean wait is {plain:.2f} + {added:.2f} = {queue.mean_wait:.2f} minutes."
        )

    return draw


def _beside_a_wait(figure: Figure, top: float) -> tuple[Axes, Axes]:
    """A wide panel, and a narrow one for `_stack`."""
    ax, total = figure.subplots(1, 2, width_ratios=[5, 2])
    return ax, panel(total, y=("mean wait (minutes)", 0, top), xlim=(0, 1), xticks=[])


def _stack(ax: Axes, parts: Sequence[tuple[str, float, str]]) -> None:
    """Pile up the (name, size, colour) parts of a mean wait, with their labels kept apart."""
    floor, line = 0.0, 0.075 * ax.get_ylim()[1]
    label = -line / 2
    for name, size, ink in parts:
        label = max(floor + size / 2, label + line)
        boxes(ax, 0.05, 0.27, floor, floor + size, color=ink)
        words(ax, 0.31, label, f"{name}: {round(size, 2):g}", size=12, ha="left")
        floor += size


@explorer(
    "Two timelines. The first arrival waits through a whole set-up, and the second through "
    "part of it. With a threshold of three, the first two wait for the third to come.",
    pixels_high=270,
)
def time_to_restart(figure: Figure) -> Draw:
    """The time D from each arrival until work starts again, with a set-up and with a threshold."""
    axes = figure.subplots(1, 2, sharey=True)
    for ax, title in zip(axes, ["a set-up", "waiting for three"], strict=True):
        panel(ax, ("minutes since the shop emptied", 0, 14), ylim=(-0.5, 3.7), title=title)
        ax.set_yticks([3, 2, 1, 0], ["1st arrival", "2nd", "3rd", "the clerk"])

    def draw() -> str:
        panels = [([4, 5.5], [0, 4, 7], ["idle", "set-up"]), ([4.0, 8, 11], [0, 11], ["away"])]
        for ax, (times, edges, names) in zip(axes, panels, strict=True):
            came, rows, restart = np.array(times), 3 - np.arange(len(times)), edges[-1]
            left, right = np.array(edges[:-1]), np.array(edges[1:])
            boxes(ax, left, right - 0.06, -0.3, 0.3, color=PALE)
            words(ax, (left + right) / 2, 0, names, size=12)
            boxes(ax, restart, 14, -0.3, 0.3, color=BLUE)
            words(ax, (restart + 14) / 2, 0, "serving", size=12, color="white")
            boxes(ax, came, restart, rows - 0.18, rows + 0.18, color=ORANGE)
            ax.plot([restart, restart], [-0.5, 3.7], **DASHES)
            ax.plot(came, rows, "o", color=INK)
            words(ax, restart + 0.3, rows, [f"D = {restart - t:g}" for t in came], ha="left")
        return "D runs from a customer's arrival until the clerk starts to serve again."

    return draw


_JOB, _JOB_RATE, _DOWN = 4, 0.15, 0.25  # `_DOWN` is the minutes of repair for each minute of work


@explorer(
    "Sixty equal blue bars of work, some topped by grey repairs. As the repairs get longer "
    "and rarer the grey area stays the same, but the bar of the mean wait grows.",
    repair=Ladder("minutes a repair", [1, 2, 5, 10, 20, 30, 60], value=10),
)
def broken_jobs(figure: Figure) -> Draw:
    """Sixty jobs on a machine that loses the same time to short repairs or to long ones."""
    jobs = np.arange(1, 61)
    ax, total = _beside_a_wait(figure, top=27)
    panel(ax, ("job", 0, 61), ("minutes on the machine, C", 0, 68))
    bars(ax, jobs, np.full(len(jobs), _JOB), color=BLUE)
    key(figure, {"work": BLUE, "repairs": GREY}, loc="outside upper left")

    def draw(repair: int) -> str:
        failures = round(len(jobs) * _JOB * _DOWN / repair)  # exactly the mean number
        struck = np.random.default_rng(5).permutation(np.tile(jobs, 8))[:failures]
        lost = repair * np.bincount(struck, minlength=len(jobs) + 1)[1:]
        boxes(ax, jobs - 0.4, jobs + 0.4, _JOB, _JOB + lost, color=GREY)
        mean = _JOB * (1 + _DOWN)
        plain = MG1(arrival_rate=_JOB_RATE, service=Deterministic(mean=_JOB)).mean_wait
        even = MG1(arrival_rate=_JOB_RATE, service=Deterministic(mean=mean)).mean_wait
        uneven = even * _JOB * _DOWN * repair / mean**2  # E[W] grows by the factor 1 + c²
        parts = ("no failures", plain, _PLAIN), ("lost time", even - plain, ORANGE)
        _stack(total, [*parts, ("unevenness", uneven, RED)])
        return (
            f"A {repair}-minute repair for every {repair / _DOWN:g} minutes of work, on average: "
            f"E[C] = {mean:g} and the mean wait is {even + uneven:.1f} minutes."
        )

    return draw


@explorer(
    "Eight people in four boxes. Five of the eight are in the one large box.", pixels_high=190
)
def four_parties(figure: Figure) -> str:
    """Three people on their own and a party of five, counted by party and by person."""
    sizes = np.array([1, 1, 1, 5])
    party = np.repeat(np.arange(len(sizes)), sizes)
    x = np.arange(len(party)) + 0.6 * party
    ahead = np.concatenate([np.arange(size) for size in sizes])
    ax = sketch(figure, (-3.6, 11.4), (-0.6, 2.6))
    first = x[ahead == 0]
    boxes(ax, first - 0.45, first + sizes - 0.55, 1.55, 2.45, color=PALE)
    ax.plot(x, np.full(len(x), 2), "o", color=ORANGE, markersize=26)
    rows = (1, "size of my party", sizes[party]), (0, "ahead of me in it", ahead)
    for y, name, answers in rows:
        words(ax, -0.9, y, name, size=14, ha="right")
        words(ax, x, y, [str(answer) for answer in answers], size=14)
        words(ax, 9.6, y, f"mean {answers.mean():g}", size=14, ha="left", color=RED)
    words(ax, -0.9, 2, "four parties", size=14, ha="right")
    words(ax, 9.6, 2, f"mean {sizes.mean():g}", size=14, ha="left")
    return (
        f"The mean party has {sizes.mean():g} people, "
        f"but the mean person is in a party of {sizes[party].mean():g}."
    )


@explorer(
    "Two histograms of the size of a party. Counted by customers it lies further right than "
    "counted by parties. Beside them, the mean wait as a stack of three parts.",
    mean=Slider("mean size", low=1, high=5, value=4),
    law=Choice("sizes", ["all the same", "geometric"], value="geometric"),
)
def batching_cost(figure: Figure) -> Draw:
    """The same customers per hour in larger and larger batches, and the parts of their wait."""
    rate, sizes, shown = 0.25, np.arange(1, 200), 14
    ax, total = _beside_a_wait(figure, top=18)
    panel(ax, ("size of the party, k", 0.4, shown + 0.6), ("share", 0, 1.02), xticks=sizes[:shown])
    key(figure, {"of the parties": GREY, "of the customers": SKY}, loc="outside upper left")

    def draw(mean: int, law: str) -> str:
        geometric = (1 - 1 / mean) ** (sizes - 1) / mean
        chances = geometric if law == "geometric" else 1.0 * (sizes == mean)
        yours = sizes * chances / mean
        bars(ax, sizes[:shown] - 0.2, chances[:shown], width=0.38, color=GREY)
        bars(ax, sizes[:shown] + 0.2, yours[:shown], width=0.38, color=SKY)
        table = dict(zip(sizes.tolist(), chances.tolist(), strict=True))
        wait = Batches(batch_rate=rate / mean, sizes=table, service=_SERVICE).mean_wait
        plain = MG1(arrival_rate=rate, service=_SERVICE).mean_wait
        own = (sizes @ yours - 1) / 2 * _SERVICE.mean
        parts = ("if all alone", plain, _PLAIN), ("own party", own, ORANGE)
        _stack(total, [*parts, ("longer line", max(wait - plain - own, 0), RED)])
        return (
            f"Parties average {mean}, and yours averages {sizes @ yours:.3g}. "
            f"The mean wait, in minutes, is {wait:.3g}."
        )

    return draw
