"""Lesson 14: two classes at a post office, the workload, and the waits that can be had."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure

from mg1teach.basics.arguments import Floats
from mg1teach.explore.parts.kit import DASHES, Draw, explorer, key, panel, stroke
from mg1teach.explore.parts.scene import OUTSIDE, Room, Scene, Visits
from mg1teach.explore.parts.stays import draw_stays, stay_axes
from mg1teach.laws.families import Deterministic
from mg1teach.queues.priority import Priority
from mg1teach.simulation.disciplines import in_turn, interrupting
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import boxes, strokes, words
from mg1teach.viewer.style import GREEN, GREY, INK, ORANGE, PURPLE, RED

_STAMPS, _PASSPORTS = GREEN, PURPLE
_RATES = np.array([24, 3]) / 60
_LAWS = Deterministic(mean=1), Deterministic(mean=10)

_ARRIVALS = np.array([1.0, 3, 4, 6, 9, 12, 19, 22])
_CLASSES = np.array([1, 0, 1, 0, 0, 0, 0, 0])
_SERVICES = np.array([_LAWS[k].mean for k in _CLASSES])
_STARRED = _CLASSES == 0
_SPAN, _LAST, _MOST = 30, 6, 6  # the minutes, the generations and the passports an hour that fit
_RULES = ("order of arrival", "stamps first", "stamps interrupt")
_ROOM = Room(places=10)


@cache
def _scene(rule: str) -> Scene:
    """The same eight customers under each rule."""
    serve = interrupting if rule == "stamps interrupt" else in_turn
    times = serve(_ARRIVALS, _SERVICES, _CLASSES * (rule != "order of arrival"))
    visits = Visits(_ARRIVALS, times["starts"], times["departures"])
    return Scene(visits, _ROOM, numbered=True, marked=_STARRED, stride=0.8, unit=2)


@explorer(
    "Customers stand in line at a counter. Those who want stamps wear a star, and walk past "
    "one who is waiting with a passport form. Beneath, each customer's stay is a row.",
    time=Slider("time", low=0, high=_SPAN, step=0.1, value=10, play=20),
    rule=Choice("rule", _RULES, value="stamps first"),
    pixels_high=390,
)
def jumping_the_line(figure: Figure) -> Draw:
    """Eight customers at a post office, where those who want stamps may go first."""
    floor, rows = figure.subplots(2, height_ratios=[1, 1.05])
    _ROOM.furnish(floor)
    names = [f"{('★ stamps', 'passport')[k]} {n}" for n, k in enumerate(_CLASSES, 1)]
    stay_axes(rows, names, span=_SPAN, unit="minutes")

    def draw(time: float, rule: str) -> str:
        scene = _scene(rule)
        scene.draw(floor, time)
        draw_stays(rows, scene, time)
        stays = np.clip(time, _ARRIVALS, scene.visits.departures) - _ARRIVALS
        waited = np.maximum(stays - _SERVICES + scene.work_left(time), 0)
        return (
            f"Minutes waited by time {time:.1f}: stamps {waited[_STARRED].sum():.1f}, "
            f"passports {waited[~_STARRED].sum():.1f}, in all {waited.sum():.1f}."
        )

    return draw


@explorer(
    "A staircase of bars, each a fixed fraction of the one before. The first is the work that "
    "you find, and each of the others is the work that cuts in during the one before.",
    generations=Slider("generations", low=0, high=_LAST, value=1, play=1.5),
    sigma=Slider("load of your betters σ", low=0.2, high=0.8, step=0.1, value=0.4),
    pixels_high=300,
)
def cutting_in(figure: Figure) -> Draw:
    """A wait that begins as 10 minutes of work, and grows by each generation that cuts in."""
    found, rows, narrow = 10, np.arange(_LAST + 1), 2.4
    ax = figure.subplots()
    names = ["work found", *(f"generation {row}" for row in rows[1:])]
    stay_axes(ax, names, span=56, unit="minutes since you arrived, on average")

    def draw(generations: int, sigma: float) -> str:
        shown = rows[: generations + 1]
        work = found * sigma**shown
        ends, whole = np.cumsum(work), found / (1 - sigma)
        boxes(ax, 0, found, -0.4, 0.4, color=ORANGE)
        boxes(ax, ends[:-1], ends[1:], shown[1:] - 0.4, shown[1:] + 0.4, color=_STAMPS)
        small = work <= narrow  # too narrow a bar for its number, which goes beside it
        inside, beside = [f"{x:.3g}" for x in work[~small]], [f"{x:.2g}" for x in work[small]]
        words(ax, (ends - work / 2)[~small], shown[~small], inside, size=12)
        words(ax, (ends - work)[small] - 0.3, shown[small], beside, ha="right")
        if generations < _LAST:
            return f"Up to generation {generations}, the work comes to {ends[-1]:.2f} minutes."
        ax.plot([whole, whole], ax.get_ylim(), **DASHES)
        words(ax, whole + 0.5, 0, "your turn", size=12, ha="left")
        return f"These come to {ends[-1]:.2f} minutes, and all the generations to {whole:.2f}."

    return draw


def _waits(passports: float) -> Floats:
    """The two mean waits when stamps go first, with this many passports an hour."""
    return Priority(arrival_rates=[_RATES[0], passports / 60], services=_LAWS).mean_waits


@explorer(
    "Two mean waits against the rate of passports. That of passports climbs without limit as "
    "the load nears 1. That of stamps rises gently.",
    passports=Slider("passports an hour", low=0, high=_MOST, step=0.1, value=3, play=8),
    pixels_high=320,
)
def starved_class(figure: Figure) -> Draw:
    """The mean wait of each class as the lower one grows, up to a load of 1 and past it."""
    top = 60
    full = 60 * (1 - _RATES[0] * _LAWS[0].mean) / _LAWS[1].mean
    grid = np.linspace(0, _MOST, 121)
    curves = np.minimum([_waits(rate) for rate in grid], 2 * top)
    ax = panel(figure, ("passports an hour", 0, _MOST + 0.05), ("mean wait (minutes)", 0, top))
    boxes(ax, full, _MOST + 0.05, 0, top, color=GREY, alpha=0.12)
    words(ax, (full + _MOST) / 2, top / 2, "ρ > 1: more work than\nthe clerk can do", size=12)
    key(figure, {"stamps, who go first": stroke(_STAMPS), "passports": stroke(_PASSPORTS, "--")})

    def draw(passports: float) -> str:
        waits, so_far = _waits(passports), grid <= passports + 1e-9
        for k, (ink, dashes) in enumerate([(_STAMPS, "-"), (_PASSPORTS, "--")]):
            ax.plot(grid[so_far], curves[so_far, k], dashes, color=ink)
            ax.plot(passports, min(waits[k], 2 * top), "o", color=ink, markersize=8)
        load = _RATES[0] * _LAWS[0].mean + passports / 60 * _LAWS[1].mean
        fate = f"wait {waits[1]:.1f}" if np.isfinite(waits[1]) else "have no finite mean wait"
        return f"ρ = {load:.2f}: stamps wait {waits[0]:.2f} minutes, and passports {fate}."

    return draw


@explorer(
    "The unfinished work jumps at each arrival and runs down in between. The area beneath "
    "is shaded in two layers, for stamps and for passports.",
    rule=Choice("rule", _RULES),
    pixels_high=320,
)
def workload(figure: Figure) -> Draw:
    """The unfinished work of the eight customers, shaded by class, under each rule."""
    ax = panel(figure, ("time t (minutes)", 0, _SPAN), ("unfinished work (minutes)", 0, 20))
    ax.set(yticks=range(0, 21, 5))
    key(figure, {"stamps": _STAMPS, "passports": (_PASSPORTS, 0.45), "workload Z(t)": stroke(INK)})

    def draw(rule: str) -> str:
        times, stamps, total = _work(rule)
        ax.fill_between(times, stamps, color=_STAMPS, linewidth=0)
        ax.fill_between(times, stamps, total, color=_PASSPORTS, alpha=0.45, linewidth=0)
        ax.plot(times, total, color=INK)
        low, whole = (np.diff(times) @ (y[1:] + y[:-1]) / 2 for y in (stamps, total))
        return (
            f"{rule.capitalize()}: the area is {low:.0f} for stamps and {whole - low:.0f} for "
            f"passports, which makes {whole:.0f}."
        )

    return draw


def _work(rule: str) -> tuple[Floats, Floats, Floats]:
    """Times on both sides of each event, with the work present for stamps and for everyone."""
    scene = _scene(rule)
    events = np.unique(np.concatenate([[0, _SPAN], *scene.visits]))
    times = np.sort(np.append(events, events[1:] - 1e-9))
    work = np.array([scene.work_left(t) * (scene.states(t) != OUTSIDE) for t in times])
    return times, work[:, _STARRED].sum(axis=1), work.sum(axis=1)


@explorer(
    "On the left, the possible pairs of mean waits form a straight line, with a strict "
    "priority at each end. On the right, the cost changes along it in a straight line too.",
    share=Slider("stamps first (%)", low=0, high=100, step=10, value=80),
    cost=Ladder("passport's cost (pence a minute)", [1, 2, 5, 8, 10, 12, 20, 50]),
    pixels_high=320,
)
def possible_waits(figure: Figure) -> Draw:
    """The pairs of mean waits that an order of service can give, and what each pair costs."""
    first = Priority(arrival_rates=_RATES, services=_LAWS).mean_waits
    last = Priority(arrival_rates=_RATES[::-1], services=_LAWS[::-1]).mean_waits[::-1]
    loads = _RATES * [law.mean for law in _LAWS]
    plain = np.full(2, loads @ first / loads.sum())
    ax, bill = figure.subplots(1, 2)
    panel(ax, ("mean wait of stamps (minutes)", 0, 62), ("mean wait of passports", 0, 54))
    x, y = np.transpose([first, plain, last])
    ax.plot(x, y, "o-", color=GREY)
    words(ax, x[:2] + 2, y[:2] + 3, ["stamps first", "order of arrival"], ha="left")
    words(ax, x[2] - 5, y[2] - 1, "passports first", ha="right")
    bill.set(xlim=(-3, 103), ylim=(0, 2), yticks=[0, 0.5, 1, 1.5, 2])
    bill.set(xlabel="busy periods with stamps first (%)", ylabel="relative cost")
    strokes(bill, -3, 1, 103, 1, color=GREY, linewidth=1, linestyle="--")
    note = "dashes: order of arrival"
    words(bill, 0.98, 0.98, note, color=GREY, ha="right", va="top", in_axes=True)

    def draw(share: int, cost: int) -> str:
        waits, prices = last + (first - last) * share / 100, _RATES * [1, cost]
        ax.plot(*waits, "o", color=RED, markersize=11)
        usual = prices @ plain
        bill.plot([0, 100], [prices @ last / usual, prices @ first / usual], color=INK)
        bill.plot(share, prices @ waits / usual, "o", color=RED, markersize=11)
        return (
            f"Stamps wait {waits[0]:.1f} minutes and passports {waits[1]:.1f}. That costs "
            f"{prices @ waits:.1f}p a minute, against {usual:.1f}p in order of arrival."
        )

    return draw
