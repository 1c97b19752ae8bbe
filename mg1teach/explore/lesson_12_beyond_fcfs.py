"""Lesson 12: other orders of service, and a server on her rounds."""

from functools import lru_cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mg1teach.explore.parts.kit import Draw, Look, explorer, key, panel, sketch, stroke
from mg1teach.explore.parts.scene import SERVED, Room, Scene, count_axes
from mg1teach.explore.parts.service_laws import LAWS, law_choice, queue_at
from mg1teach.queues.polling import Polling, PollingRun
from mg1teach.simulation.disciplines import DISCIPLINES, replay
from mg1teach.simulation.runs import Run, event_path
from mg1teach.viewer.controls import Choice, Slider
from mg1teach.viewer.marks import boxes, strokes, words
from mg1teach.viewer.style import BLUE, GREY, INK, ORANGE, PALE, PURPLE

# Each customer's children, eldest first, and the customer's place in the drawing.
_CHILDREN = {"a": "bcd", "b": "ef", "d": "gh", "h": "i"}
_ACROSS, _DOWN = (4, 1.5, 4, 6.5, 0.5, 2.5, 5.5, 7.5, 7.5), (0, 1, 1, 1, 2, 2, 2, 2, 3)
_PLACES = dict(zip("abcdefghi", zip(_ACROSS, _DOWN, strict=True), strict=True))

_CUSTOMERS, _HORIZON = 10, 20
# Days on which everyone has left by the horizon, at every load.
_SEEDS = (3, 5, 31, 47, 52, 59, 63, 73)

_ROOM, _SPAN, _SEED = Room(places=6), 18, 3


@explorer(
    "Two rooms with the same numbered customers. In the upper one a newcomer joins the back of "
    "the line, and in the lower one goes to the front. Beside each is the number present.",
    time=Slider("time t", low=0, high=_SPAN, step=0.05, value=9, play=30),
    discipline=Choice("lower room", DISCIPLINES[1:]),
    pixels_high=370,
)
def who_goes_next(figure: Figure, discipline: str) -> Draw:
    """The same customers under FCFS and under another discipline, as it happens."""
    run, names = queue_at(0.8, "Deterministic").simulate(20, seed=_SEED), ("FCFS", discipline)
    scenes = [Scene(replay(run, name), _ROOM, numbered=True, stride=0.3) for name in names]
    rows = figure.subplots(2, 2, width_ratios=[1.6, 1])
    for (floor, count), name in zip(rows, names, strict=True):
        _ROOM.furnish(floor)
        words(floor, 0.02, 0.93, name, size=14, ha="left", in_axes=True)
        count_axes(count, span=_SPAN, top=8)
        count.set_xticks(range(0, _SPAN, 5))
    rows[0, 1].set_xlabel("")

    def draw(time: float) -> str:
        reports = []
        for (floor, count), name, scene in zip(rows, names, scenes, strict=True):
            scene.draw(floor, time)
            scene.trace(count, time)
            served = np.flatnonzero(scene.states(time) == SERVED) + 1
            whom = f"customer {served[0]}" if len(served) else "nobody"
            present = np.count_nonzero(scene.states(time))
            reports.append(f"{name} serves {whom}, with {present} present")
        return f"At time {time:.2f}, {reports[0]}; {reports[1]}."

    return draw


@explorer(
    "Four bars, stacked like a pyramid. Only the top of the pile is ever in service.",
    pixels_high=250,
)
def pile_of_four(figure: Figure) -> str:
    """Four three-minute jobs under pre-emptive LCFS, each in its own place in the pile."""
    came, left, place = np.array([0, 1, 2, 4]), np.array([12, 10, 8, 7]), np.arange(1, 5)
    ax = panel(figure, ("minutes", -0.2, 12.2), ("place in the pile", 0.5, 4.6))
    ax.set(xticks=range(13), yticks=place)
    boxes(ax, came, left, place - 0.45, place + 0.45, color=BLUE)
    # Each is frozen for the whole stay of the one above.
    boxes(ax, came[1:], left[1:], place[:-1] - 0.45, place[:-1] + 0.45, color=ORANGE)
    words(ax, came + 0.5, place, list("abcd"), size=15, color="white")
    key(ax, {"in service": BLUE, "waiting": ORANGE}, loc="upper right", fontsize=13)
    return "Each customer keeps one place for a whole stay. The outline of the pile is X(t)."


@explorer(
    "Two copies of a tree of nine customers. FCFS serves it row by row. LCFS follows the "
    "newest branch to its tip before it turns back. Those waiting are shown as squares.",
    step=Slider("services done", low=0, high=len(_PLACES), value=2, play=1),
    pixels_high=330,
)
def tree_walk(figure: Figure) -> Draw:
    """One family tree, served oldest first and newest first."""
    rules = {"FCFS: take from the left of the line": 0, "LCFS: take from the right": -1}
    axes = list(figure.subplots(1, 2))
    for ax, title in zip(axes, rules, strict=True):
        sketch(ax, (-1.2, 9), (4.3, -0.45), title=title)
        for parent, children in _CHILDREN.items():
            strokes(ax, *_PLACES[parent], *_places(children), color=GREY, linewidth=1.2)
        _discs(ax, "".join(_PLACES), "o", "white")
        words(ax, -0.6, [3.4, 3.9], ["served:", "line:"], color=GREY, ha="left")

    def draw(step: int) -> str:
        states = [_walk(step, end) for end in rules.values()]
        for ax, (served, line) in zip(axes, states, strict=True):
            _discs(ax, served, "o", BLUE)
            _discs(ax, line, "s", ORANGE)
            rest = "".join(name for name in _PLACES if name not in served)
            words(ax, *_places(served), list(served), color="white", size=12)
            words(ax, *_places(rest), list(rest), size=12)
            words(ax, 1, [3.4, 3.9], [" ".join(served), " ".join(line) or "empty"], ha="left")
        first, last = (", ".join(served) or "nobody" for served, _ in states)
        return f"Services done: {step}. FCFS has served {first}. LCFS has served {last}."

    return draw


@explorer(
    "Three charts with a row for each of ten customers: a line while waiting and a block "
    "while in service. The blocks move between the charts, but the busy periods do not.",
    rho=Slider("load ρ", low=0.5, high=0.95, step=0.05, value=0.8),
    law=law_choice("Deterministic", among=("Deterministic", "Exponential")),
    day=Slider("day", low=1, high=len(_SEEDS)),
    pixels_high=360,
)
def three_orders(figure: Figure) -> Draw:
    """Ten customers' waits and services under FCFS, LCFS and pre-emptive LCFS."""
    axes = list(figure.subplots(1, 3, sharey=True))
    for ax, discipline in zip(axes, DISCIPLINES, strict=True):
        ax.set(xlim=(0, _HORIZON), ylim=(_CUSTOMERS + 0.7, 0.3), title=discipline)
        ax.set(xlabel="time (mean services)", xticks=range(0, _HORIZON + 1, 5))
    axes[0].set(ylabel="customer, in order of arrival", yticks=range(1, _CUSTOMERS + 1))
    looks = {"waiting": stroke(ORANGE), "in service": BLUE, "busy period": PALE}
    key(figure, looks, loc="outside lower center")

    def draw(rho: float, law: str, day: int) -> str:
        arrivals = queue_at(rho, law).simulate(_CUSTOMERS, seed=_SEEDS[day - 1])
        runs = [replay(arrivals, discipline) for discipline in DISCIPLINES]
        for ax, run in zip(axes, runs, strict=True):
            _draw_stays(ax, run)
        means = ", ".join(f"{run.waits.mean():.2f}" for run in runs)
        longest = ", ".join(f"{run.waits.max():.2f}" for run in runs)
        return (
            f"ρ = {rho:.2f}: all three finish at time {arrivals.departures[-1]:.2f}. "
            f"From left to right, the average waits are {means} and the longest {longest}."
        )

    return draw


def _walk(steps: int, end: int) -> tuple[str, str]:
    """Who has been served and who is in line, if the server takes from this end of the line."""
    served, line = "", ["a"]
    for _ in range(steps):
        served += line.pop(end)
        line += _CHILDREN.get(served[-1], "")
    return served, "".join(line)


def _places(names: str) -> tuple[list[float], list[float]]:
    return [_PLACES[name][0] for name in names], [_PLACES[name][1] for name in names]


def _discs(ax: Axes, names: str, shape: str, fill: str) -> None:
    ax.plot(*_places(names), shape, color=fill, markersize=24, markeredgecolor=INK)


def _draw_stays(ax: Axes, run: Run) -> None:
    times, numbers = run.path()
    busy_from, busy_to = times[1:][numbers[:-1] == 0], times[1:][numbers[1:] == 0]
    boxes(ax, busy_from, busy_to, 0.3, _CUSTOMERS + 0.7, color=PALE)
    rows = np.arange(1, _CUSTOMERS + 1)
    strokes(ax, run.arrivals, rows, run.departures, rows, color=ORANGE, solid_capstyle="butt")
    # Between two events the server is with the newest of those who have started and not left.
    middles = (times[:-1, None] + times[1:, None]) / 2
    served = (rows * ((run.starts < middles) & (middles < run.departures))).max(axis=1)
    left, right, row = times[:-1][served > 0], times[1:][served > 0], served[served > 0]
    boxes(ax, left, right, row - 0.36, row + 0.36, color=BLUE, zorder=3)


_QUEUES, _DAY = 3, 60
_STOREY = 0.1  # the height of one waiting customer, where the queues are 1 apart
_LOADS = np.linspace(0.01, 0.9, 32)
_LINES = {"gated": stroke(PURPLE, "--"), "exhaustive": stroke(INK)}


@explorer(
    "The server's visits and walks in a row, above the waits of three newcomers.", pixels_high=230
)
def polling_round(figure: Figure) -> str:
    """One round of three queues on a time line, and the walks that a newcomer must sit through."""
    visit, walk = 2, 1
    begins = (visit + walk) * np.arange(4)
    ax = sketch(figure, (-2, 11.2), (-3.5, 1.2))
    boxes(ax, begins, begins + visit, 0, 1, color=BLUE)
    boxes(ax, begins[:-1] + visit, begins[1:], 0, 1, color=PALE)
    names = [f"serves queue {k}" for k in (1, 2, 3, 1)]
    words(ax, begins + visit / 2, 0.5, names, size=12, color="white")
    words(ax, begins[1:] - walk / 2, 0.5, ["walk r"] * 3, size=12)
    rows = -0.8 - np.arange(3)
    words(ax, -1.9, 0.5, "the server", size=13, ha="left")
    words(ax, -1.9, rows, [f"you join queue {k}" for k in (2, 3, 1)], size=13, ha="left")
    strokes(ax, 1, rows, begins[1:], rows, color=ORANGE, linewidth=5, solid_capstyle="butt")
    ax.plot([1] * 3, rows, "o", color=INK)
    counts = ["1 walk", "2 walks", "3 walks if gated"]
    words(ax, begins[1:] + 0.1, rows, counts, size=13, ha="left")
    words(ax, begins[-1] + 0.1, rows[-1] - 0.5, "0 if exhaustive", size=13, ha="left")
    return "You arrive, at the dot, during a visit to queue 1. When does your visit begin?"


@explorer(
    "Three queues that grow while the server is away and shrink during its visits. Beside "
    "them, the mean wait against the load: gated above exhaustive, and both above M/D/1.",
    rho=Slider("load ρ", low=0.1, high=0.9, step=0.05, value=0.6),
    switchover=Slider("switch-over r", low=0.5, high=2, step=0.25, value=1),
    discipline=Choice("visits", list(_LINES)),
    pixels_high=360,
)
def polling_tour(figure: Figure) -> Draw:
    """A server's tour of three queues with fixed service times, beside the mean wait."""
    tour, means = figure.subplots(1, 2, width_ratios=[2.3, 1])
    panel(tour, ("service times since opening", 0, _DAY), ylim=(-0.15, _QUEUES))
    tour.set_yticks(range(_QUEUES), [f"queue {k + 1}" for k in range(_QUEUES)])
    tour.set_yticks(np.arange(_QUEUES) + 5 * _STOREY, ["5 waiting"] * _QUEUES, minor=True)
    tour.tick_params(axis="y", which="minor", labelsize=9, labelcolor=GREY)
    tour.grid(axis="y", which="minor", color=PALE)
    server = {"serving": stroke(BLUE, linewidth=6), "walking": stroke(GREY, linewidth=1)}
    looks = {"number waiting": ORANGE, **server}
    key(tour, looks, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
    panel(means, ("load ρ", 0, 1), ("E[W] (service times)", 0, 45))
    means.plot(_LOADS, _mean_waits(0, "gated"), ":", color=GREY)
    key(means, _LINES, {"no walking": stroke(GREY, ":")}, loc="upper left")

    def draw(rho: float, switchover: float, discipline: str) -> str:
        model = _system(rho, switchover, discipline)
        _draw_tour(tour, model.simulate(100, seed=12), switchover)
        waits = {}
        for name, style in _LINES.items():
            means.plot(_LOADS, _mean_waits(switchover, name), **style)
            waits[name] = _system(rho, switchover, name).mean_wait
        means.plot(rho, waits[discipline], "o", color=_LINES[discipline]["color"], markersize=8)
        return (
            f"ρ = {rho:.2f}, r = {switchover:.2f}: a round takes {model.mean_cycle:.1f} on "
            f"average. E[W] is {waits['gated']:.2f} if gated, {waits['exhaustive']:.2f} if "
            f"exhaustive, and {_system(rho, 0, discipline).mean_wait:.2f} with no walking."
        )

    return draw


def _system(rho: float, switchover: float, discipline: str) -> Polling:
    traffic: Look = {"arrival_rate": rho / _QUEUES, "service": LAWS["Deterministic"]}
    return Polling(queues=_QUEUES, switchover=switchover, discipline=discipline, **traffic)


@lru_cache(maxsize=16)
def _mean_waits(switchover: float, discipline: str) -> list[float]:
    return [_system(rho, switchover, discipline).mean_wait for rho in _LOADS]


def _draw_tour(ax: Axes, run: PollingRun, switchover: float) -> None:
    for k in range(_QUEUES):
        times, waiting = event_path(run.arrivals[run.joined == k], run.starts[run.joined == k])
        shown = (waiting[:-1] > 0) & (times[:-1] < _DAY)
        tops = k + _STOREY * waiting[:-1][shown]
        boxes(ax, times[:-1][shown], times[1:][shown], k, tops, color=ORANGE)
    # The server walks whenever it is not serving, so the time spent walking counts its steps.
    order = np.argsort(run.starts)
    worked = np.append(0, np.cumsum(run.services[order]))
    visits = np.rint((run.starts[order] - worked[:-1]) / switchover)
    steps = np.arange(int(_DAY / switchover) + 1)
    leaves = steps * switchover + worked[np.searchsorted(visits, steps, side="right")]
    steps, leaves = steps[leaves < _DAY], leaves[leaves < _DAY]
    here, there = steps % _QUEUES, (steps + 1) % _QUEUES
    strokes(ax, leaves, here, leaves + switchover, there, color=GREY, linewidth=0.8)
    boxes(ax, run.starts, run.departures, run.joined - 0.09, run.joined, color=BLUE, zorder=3)
