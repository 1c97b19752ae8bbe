"""Lesson 11: several servers, customers who balk, machines that break, and how many to hire."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mg1teach.basics.arguments import Floats
from mg1teach.basics.regimes import regime_at
from mg1teach.explore.parts.kit import DASHES, Draw, explorer, key, panel, sketch, stroke, ticks
from mg1teach.explore.parts.rate_diagram import draw_chain, states
from mg1teach.explore.parts.scene import SERVED, WAITING, Room, Scene, Visits
from mg1teach.queues.birth_death import normalised
from mg1teach.queues.mms import MachineRepair, MMs
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, mass_beyond, notice, strokes, words
from mg1teach.viewer.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED, SKY

_MOST = 40  # servers, or machines
_FAILS = 0.1  # how often an hour a working machine breaks; a repair takes an hour


def _queue(rho: float, servers: int) -> MMs:
    return MMs(arrival_rate=rho * servers, service_rate=1, servers=servers)


@explorer(
    "A rate diagram whose death rates rise to 3μ, and stay there from state 3 on.", pixels_high=170
)
def servers_chain(figure: Figure) -> str:
    """The rate diagram of M/M/3, with the states in which every server is busy."""
    ax = figure.subplots()
    draw_chain(ax, ["λ"] * 7, ["μ", "2μ", *["3μ"] * 5], endless=True)
    states(ax, [3, 4, 5, 6], 0, ["3", "4", "5", "6"], fill=INK)
    ax.set_ylim(-1, 1.7)
    strokes(ax, [-0.2, 2.8], 1, [2.2, 7.2], 1, color=GREY, linewidth=1.2)
    words(ax, [1, 5], 1.3, ["a server is free", "all three are busy: a newcomer waits"], size=14)
    return "The rate diagram of M/M/3. The death rate grows until the servers run out."


def _shape_axes(ax: Axes, edge: int, label: str) -> None:
    """Set up axes for a law scaled to its tallest bar, which stays large as the law spreads."""
    panel(ax, (label, -0.8, edge + 0.8), ("π(n) ÷ the tallest bar", 0, 1.3), yticks=[0, 0.5, 1])


@lru_cache(maxsize=64)
def _chances_of_waiting(rho: float) -> list[float]:
    return [_queue(rho, servers).wait_probability for servers in range(1, _MOST + 1)]


@explorer(
    "Bars for π(n): a hump while servers are free, then a geometric tail. A second panel shows "
    "the chance of waiting fall as servers are added at a fixed load.",
    servers=Slider("servers s", low=1, high=_MOST, value=12),
    rho=Slider("load ρ", low=0.7, high=1.05, step=0.01, value=0.9),
)
def erlang_c(figure: Figure) -> Draw:
    """The M/M/s law, split where the servers run out, and the chance of having to wait."""
    edge = 60
    n = np.arange(edge + 1)
    law, chance = figure.subplots(1, 2, width_ratios=[1.5, 1])
    _shape_axes(law, edge, "number in the system n")
    law.set_title("In the shaded part, every server is busy")
    chance.set(xlim=(0, _MOST + 1), ylim=(0, 1.03), xlabel="servers s")
    chance.set(ylabel="chance of waiting C", title="Same load, more servers")

    def draw(servers: int, rho: float) -> str:
        queue, setting = _queue(rho, servers), f"s = {servers}, ρ = {rho:.2f}"
        if rho >= 1:
            notice(law, f"no steady state:\n{queue.regime}")
            notice(chance, "in the long run\neverybody waits")
            return f"{setting}: {queue.regime}. No number of servers helps at this load."
        pi = queue.pi(n)
        boxes(law, servers - 0.5, edge + 0.8, 0, 1.3, color=PALE)
        bars(law, n[:servers], pi[:servers] / pi.max(), color=SKY)
        bars(law, n[servers:], pi[servers:] / pi.max(), color=INK)
        mass_beyond(law, edge, pi[-1] * rho / (1 - rho))
        words(law, edge, 1.1, f"dark bars: C = {queue.wait_probability:.1%}", size=12, ha="right")
        chance.plot(range(1, _MOST + 1), _chances_of_waiting(rho), color=BLUE)
        chance.plot(servers, queue.wait_probability, "o", color=INK)
        return (
            f"{setting}: {queue.wait_probability:.1%} of customers wait, "
            f"and E[W] is {queue.mean_wait:.3f} mean services."
        )

    return draw


_RULES: dict[str, tuple[str, Callable[[Any], Any]]] = {
    "discouraged": ("join with chance 1/(n + 1)", lambda n: 1 / (n + 1)),
    "half": ("half leave if the server is busy", lambda n: np.where(n == 0, 1, 0.5)),
    "threshold": ("all leave if 5 are there", lambda n: 1.0 * (n < 5)),
    "none": ("nobody balks", lambda n: 1.0 + 0 * n),
}


@explorer(
    "The chance of joining against the number found, beside the resulting π(n).",
    rho=Slider("load ρ", low=0.2, high=4, step=0.05, value=0.9),
    rule=Choice("arrivals", {name: rule[0] for name, rule in _RULES.items()}),
    pixels_high=320,
)
def balking(figure: Figure, rule: str) -> Draw:
    """One server whose customers look at the queue before they decide to join it."""
    edge, found = 14, np.arange(1500)
    n = found[: edge + 1]
    joining, law = figure.subplots(1, 2, width_ratios=[1, 1.4])
    joining.plot(n, _RULES[rule][1](n), "o:", color=INK, linewidth=1, clip_on=False)
    joining.set(xlim=(-0.6, edge + 0.6), ylim=(0, 1.03), xlabel="number found n")
    joining.set(ylabel="chance of joining", title="What an arrival does", xticks=n[::2])
    law.set(xlim=(-0.6, edge + 0.6), ylim=(0, 0.9), xlabel="number in the system n")
    law.set(ylabel="π(n)", title="What comes of it")

    def draw(rho: float) -> str:
        joins = _RULES[rule][1](found)
        if rule in ("half", "none") and (far_load := rho * joins[-1]) >= 1:
            notice(law, f"no steady state:\n{regime_at(far_load)}")
            return (
                f"ρ = {rho:.2f}: {regime_at(far_load)}. Those who join a long queue still bring "
                f"a load of {far_load:.3g}."
            )
        pi = np.exp(normalised(np.log(rho * joins[joins > 0][: len(found) - 1])))
        bars(law, n[: len(pi)], pi[: edge + 1], color=BLUE)
        mass_beyond(law, edge, pi[edge + 1 :].sum())
        return (
            f"ρ = {rho:.2f}: L = {pi @ found[: len(pi)]:.2f}. The server is busy {1 - pi[0]:.1%} "
            f"of the time, and {pi @ (1 - joins[: len(pi)]):.1%} of arrivals walk away."
        )

    return draw


@explorer("A rate diagram with five states, whose birth rates fall from 4λ to λ.", pixels_high=130)
def repair_chain(figure: Figure) -> str:
    """The rate diagram of four machines and one repairer."""
    ax = figure.subplots()
    draw_chain(ax, ["4λ", "3λ", "2λ", "λ"], ["μ"] * 4)
    ax.set_xlim(left=-1.3)
    words(ax, -1.2, [0.62, -0.62], ["failures", "repairs"], size=13, ha="left")
    words(ax, -1.2, 0, "machines down", size=13, color=GREY, ha="left")
    return "Four machines and one repairer. The more are down, the fewer are left to break."


def _shop(machines: int, repairers: int) -> MachineRepair:
    return MachineRepair(machines=machines, failure_rate=_FAILS, repair_rate=1, repairers=repairers)


@lru_cache(maxsize=3)
def _working(repairers: int) -> list[float]:
    return [m - _shop(m, repairers).mean_number for m in range(1, _MOST + 1)]


@explorer(
    "The distribution of the number down, and a curve of the mean number working against "
    "the number owned. It leaves the line that would hold with no queueing, and levels off.",
    machines=Slider("machines m", low=1, high=_MOST, value=10),
    repairers=Choice("repairers", [1, 2, 3]),
    pixels_high=330,
)
def repair_shop(figure: Figure) -> Draw:
    """Machines that run for ten hours between one-hour repairs, and how many of them work."""
    sizes = np.arange(1, _MOST + 1)
    law, output = figure.subplots(1, 2, width_ratios=[1.2, 1])
    _shape_axes(law, _MOST, "machines down n")
    output.plot(sizes, sizes / (1 + _FAILS), ":", color=GREY, lw=1.5, label="if none ever queued")
    panel(output, ("machines owned m", 0, _MOST + 1), ("mean number working", 0, _MOST + 1))
    output.legend(loc="upper left")

    def draw(machines: int, repairers: int) -> str:
        shop, n = _shop(machines, repairers), np.arange(machines + 1)
        pi, working = shop.pi(n), machines - shop.mean_number
        bars(law, n, pi / pi.max(), color=BLUE)
        ceiling = repairers / _FAILS
        output.plot([0, _MOST + 1], [ceiling] * 2, "--", color=RED, linewidth=1.2)
        words(output, 1, ceiling + 1, "ceiling", color=RED, ha="left", va="bottom")
        output.plot(sizes, _working(repairers), color=BLUE)
        output.plot(machines, working, "o", color=INK)
        busy = pi @ np.minimum(n, repairers) / repairers
        return (
            f"With {machines} owned, on average {working:.2f} work and {shop.mean_number:.2f} are "
            f"down. Each repairer is busy {busy:.1%} of the time."
        )

    return draw


_LAYOUTS = {
    "separate queues": stroke(RED, "--"),
    "one shared queue": stroke(BLUE),
    "one fast server": stroke(GREEN, ":"),
}


@explorer(
    "Three lines with a server each; one line for three servers; one large server.", pixels_high=230
)
def three_layouts(figure: Figure) -> str:
    """Three ways to spend the same capacity on the same traffic."""

    def feed(ax: Axes, start: tuple[float, float], end: tuple[float, float]) -> None:
        ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": INK})

    def layout(ax: Axes, lines: list[float], servers: list[float], rate: str, size: int) -> None:
        sketch(ax, (-0.4, 6.4), (-1.6, 1.6))
        words(ax, 0, 0, "λ", size=15)
        for y in lines:
            feed(ax, (0.3, 0), (2, y))
            left = np.arange(2.1, 3.7, 0.4)
            boxes(ax, left, left + 0.32, y - 0.2, y + 0.2, color=ORANGE)
        for k, y in enumerate(servers):
            feed(ax, (3.7, lines[k % len(lines)]), (5.4 - size / 85, y))
        ax.plot([5.4] * len(servers), servers, "o", color=BLUE, markersize=size)
        words(ax, 5.4, servers, [rate] * len(servers), size=15, color="white")

    separate, shared, fast = figure.subplots(1, 3)
    layout(separate, [1, 0, -1], [1, 0, -1], "μ", 32)
    words(separate, 1.2, [1, 0.2, -1], ["λ/3"] * 3, size=12)
    layout(shared, [0], [1, 0, -1], "μ", 32)
    layout(fast, [0], [0], "3μ", 55)
    for ax, name in zip(figure.axes, _LAYOUTS, strict=True):
        ax.set_title(name, size=15)
    return "Lines are orange and servers blue. Each layout has arrival rate λ and capacity 3μ."


_AGENTS, _SPAN, _SEED = 3, 20, 413
_SEPARATE, _SHARED = Room(lanes=_AGENTS, places=6), Room(servers=_AGENTS, places=6)


@lru_cache(maxsize=4)
def _same_customers(rho: float) -> tuple[Scene, Scene]:
    """One run of M/M/3, and what its customers would meet if each chose a line at random."""
    run = _queue(rho, _AGENTS).simulate(80, seed=_SEED)
    lanes = np.random.default_rng(_SEED).integers(_AGENTS, size=len(run.arrivals))
    free, starts = np.zeros(_AGENTS), np.empty(len(lanes))
    for customer, lane in enumerate(lanes):
        starts[customer] = max(run.arrivals[customer], free[lane])
        free[lane] = starts[customer] + run.services[customer]
    apart = Visits(run.arrivals, starts, starts + run.services)
    together = Visits(run.arrivals, run.arrivals + run.waits, run.departures)
    return Scene(apart, _SEPARATE, lanes=lanes, stride=0.25), Scene(together, _SHARED, stride=0.25)


def _waiting_done(visits: Visits, times: Floats) -> Floats:
    """All the customers' waits added together, as far as each of the times."""
    return (np.clip(times[:, None], visits.arrivals, visits.starts) - visits.arrivals).sum(axis=1)


@explorer(
    "Two rooms with three servers each. On the left, customers wait in one line while the "
    "server of another is idle. Beneath, the total wait climbs faster with separate lines.",
    time=Slider("time t", low=0, high=_SPAN, step=0.05, value=13, play=30),
    rho=Choice("load ρ", [0.6, 0.8], value=0.8),
    pixels_high=400,
)
def separate_or_shared(figure: Figure, rho: float) -> Draw:
    """The same customers at three servers, with a line each and with one line between them."""
    names = list(_LAYOUTS)[:2]
    *floors, waits = figure.subplot_mosaic("ab;ww", height_ratios=[2.6, 1]).values()
    for floor, room, name in zip(floors, (_SEPARATE, _SHARED), names, strict=True):
        room.furnish(floor, captions=False)
        floor.set_title(name, color=_LAYOUTS[name]["color"], size=14)
    most = _waiting_done(_same_customers(rho)[0].visits, np.array([_SPAN]))[0]
    panel(waits, ("time t (mean services)", 0, 1.01 * _SPAN), ("total wait\nso far", 0, 1.1 * most))
    waits.set_xticks(range(0, _SPAN + 1, 5))

    def draw(time: float) -> str:
        past, reports = np.linspace(0, time, 50), []
        for floor, scene, name in zip(floors, _same_customers(rho), names, strict=True):
            scene.draw(floor, time)
            done = _waiting_done(scene.visits, past)
            waits.plot(past, done, **_LAYOUTS[name])
            doing = np.bincount(scene.states(time), minlength=3)
            idle = _AGENTS - doing[SERVED]
            reports.append(f"{doing[WAITING]} waiting, {idle} idle, total wait {done[-1]:.1f}")
        return f"Time {time:.2f}. Separate: {reports[0]}. Shared: {reports[1]}."

    return draw


def _three_layouts(rho: float, servers: int) -> Floats:
    """A row of mean waits and a row of mean sojourns, in the order of the layouts."""
    fast = MMs(arrival_rate=rho * servers, service_rate=servers, servers=1)
    queues = (_queue(rho, 1), _queue(rho, servers), fast)
    return np.array([[q.mean_wait for q in queues], [q.mean_sojourn for q in queues]])


@explorer(
    "Mean wait and mean sojourn against the load for three layouts, on a log scale. Separate "
    "queues are worst in both. The shared queue has the least wait, the fast server the least "
    "sojourn.",
    rho=Slider("load ρ", low=0.1, high=0.95, step=0.05, value=0.8),
    servers=Choice("servers s", [2, 4, 10], value=4),
)
def pooling(figure: Figure, servers: int) -> Draw:
    """The same capacity as separate queues, as one shared queue, and as one fast server."""
    loads = np.linspace(0.05, 0.97, 47)
    axes = figure.subplots(1, 2, sharey=True)
    curves = np.stack([_three_layouts(rho, servers) for rho in loads], axis=-1)
    for ax, rows, title in zip(axes, curves, ("Wait E[W]", "Sojourn E[T]"), strict=True):
        for row, look in zip(rows, _LAYOUTS.values(), strict=True):
            ax.plot(loads, row, **look)
        panel(ax, ("load ρ", 0, 1), ylim=(0.01, 30), yscale="log", title=title)
    ticks(axes[0], y=[0.01, 0.1, 1, 10], minor=True)
    axes[0].set_ylabel("time (units of 1/μ)")
    key(figure, _LAYOUTS, handlelength=3)

    def draw(rho: float) -> str:
        means = _three_layouts(rho, servers)
        for ax, row in zip(axes, means, strict=True):
            strokes(ax, rho, 0.01, rho, 30, color=GREY, linewidth=1)
            ax.plot([rho] * 3, row, "o", color=INK, markersize=5)
        waits, sojourns = (", ".join(f"{x:.2f}" for x in row) for row in means)
        return (
            f"s = {servers}, ρ = {rho:.2f}. For separate, shared and fast, in that order: "
            f"E[W] = {waits}; E[T] = {sojourns}."
        )

    return draw


_CALLS = (20, 40, 60, 100, 140, 200, 300, 400, 600, 1000, 1400, 2000, 3000, 4000, 6000, 10_000)
_RATE = 20  # the calls that an agent takes in an hour
_PROMPT, _TARGET = 20 / 3600, 0.8  # 20 seconds, and the share to be answered so soon


@lru_cache(maxsize=len(_CALLS))
def _answered(calls: int) -> Floats:
    """The share of 3-minute calls answered within 20 seconds, with 1, 2, ... 15 spare agents."""
    teams = calls // _RATE + np.arange(1, 16)
    centres = (MMs(arrival_rate=calls, service_rate=_RATE, servers=int(team)) for team in teams)
    return np.array([centre.wait_cdf(_PROMPT) for centre in centres])


def _spare_needed(calls: int) -> int:
    return int(np.argmax(_answered(calls) >= _TARGET)) + 1


@explorer(
    "Bars for the share of calls answered in time as agents are added, crossing a line at 80%. "
    "A second panel shows that the agents of a larger centre can be kept busier.",
    calls=Ladder("calls an hour", _CALLS, value=400, between=False),
    pixels_high=330,
)
def staffing(figure: Figure) -> Draw:
    """The fewest agents who answer 80% of three-minute calls within 20 seconds."""

    def load(calls: int) -> float:
        return calls / (calls + _RATE * _spare_needed(calls))

    level, busy = figure.subplots(1, 2, width_ratios=[1.4, 1])
    level.set(xlim=(0.4, 15.6), ylim=(0, 1.1), xticks=range(1, 16), yticks=np.arange(6) / 5)
    level.set(xlabel="spare agents s − a (s above each bar)", ylabel="answered within 20 s")
    busy.set(xscale="log", xlim=(15, 14_000), ylim=(0, 1.1), xlabel="calls an hour")
    busy.set(ylabel="load ρ with the smallest team")
    ticks(busy, x=[100, 1000, 10_000], minor=True)
    busy.axhline(1, color=PALE)

    def draw(calls: int) -> str:
        shares, need, spare = _answered(calls), _spare_needed(calls), np.arange(1, 16)
        offered = calls // _RATE
        bars(level, spare, shares, color=SKY)
        bars(level, need, shares[need - 1], color=BLUE)
        level.plot([0, 16], [_TARGET] * 2, **DASHES)
        words(level, spare, 1.05, [str(offered + k) for k in spare], size=9)
        so_far = _CALLS[: _CALLS.index(calls) + 1]
        busy.plot(so_far, [load(size) for size in so_far], ".-", color=BLUE)
        busy.plot(calls, load(calls), "o", color=INK)
        return (
            f"{calls:,} calls an hour (a = {offered}) need {offered + need} agents, who "
            f"answer {shares[need - 1]:.1%} in time and are busy {load(calls):.1%} of the time."
        )

    return draw
