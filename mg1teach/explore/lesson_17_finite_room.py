"""Lesson 17: a room that fills, a server for everyone, and customers who can run out."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from scipy.special import comb
from scipy.stats import poisson

from mg1teach.basics.arguments import Floats
from mg1teach.explore.parts.kit import RING, Draw, dot, explorer, key, panel, stroke, ticks
from mg1teach.explore.parts.rate_diagram import draw_chain, label_rates
from mg1teach.explore.parts.scene import Room, Scene, Visits, count_axes
from mg1teach.explore.parts.service_laws import LAWS, THREE, law_choice, line
from mg1teach.queues.mg1k import MG1K
from mg1teach.queues.mms import MMs
from mg1teach.simulation.chain_runs import serve
from mg1teach.simulation.estimates import Need
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import bars, boxes, strokes, words
from mg1teach.viewer.style import BLUE, GREY, INK, ORANGE, PALE, RED, SKY

_CROSS = dot(RED, marker="x", markeredgewidth=2.2)
_WASH, _PLACES, _MORNING = 4, 3, 160
_BARBERS, _CHAIRS = 2, 6
_ROOM = Room(places=_PLACES - 1)


@explorer(
    "A counter with two places to wait. Below it the number present never passes three, and "
    "red crosses mark the arrivals who came while it was three.",
    time=Slider("time", low=0, high=_MORNING, step=0.5, value=105.5, play=16),
    law=law_choice("Deterministic", among=THREE[::2]),
)
def full_room(figure: Figure) -> Draw:
    """A queue with room for three, and the arrivals that it turns away."""
    floor, count = figure.subplots(2, height_ratios=[3, 2])
    _ROOM.furnish(floor)
    count_axes(count, span=_MORNING, top=_PLACES + 1)
    count.set(xlabel="time t (minutes); a red cross is a driver turned away")
    count.set_yticks(range(_PLACES + 1))

    def draw(time: float, law: str) -> str:
        scene, losses = _forecourt(law)
        scene.draw(floor, time)
        scene.trace(count, time)
        lost, (door, _) = losses[losses <= time], _ROOM.door
        count.plot(lost, np.full(len(lost), _PLACES + 0.55), markersize=7, **_CROSS)
        if scene.states(time).astype(bool).sum() == _PLACES:
            words(floor, door, 1.95, "full", size=14, color=RED)
        if len(lost) and time - lost[-1] < 2:
            floor.plot(door - 0.5 * (time - lost[-1]), 0.7, markersize=22, **_CROSS)
        offered = len(lost) + np.count_nonzero(scene.visits.arrivals <= time)
        return f"After {time:.1f} minutes: {offered} offered, of which {len(lost)} lost."

    return draw


@lru_cache(maxsize=2)
def _forecourt(law: str) -> tuple[Scene, Floats]:
    """One morning's scene, and the times of its losses. Every law gets the same arrivals."""
    run = MG1K(arrival_rate=0.8, service=LAWS[law], capacity=_PLACES).simulate(60, seed=75)
    visits = Visits(_WASH * run.arrivals, _WASH * run.starts, _WASH * run.departures)
    return Scene(visits, _ROOM, stride=1.5, unit=_WASH), _WASH * run.offered[run.lost]


@explorer("Idle spells and washes take turns along a timeline, in four cycles.", pixels_high=170)
def one_place(figure: Figure) -> str:
    """A server with no waiting room is idle and busy by turns."""
    admitted, lost = np.array([6, 13, 23, 32]), np.array([8.5, 24, 26.2])
    ax = panel(figure, ("minutes", 0, 36.2), ylim=(-1.3, 1.2), yticks=[], hide="left")
    ends = admitted + _WASH
    emptied = np.append(0, ends[:-1])
    boxes(ax, emptied, admitted, -0.3, 0.3, color=PALE)
    boxes(ax, admitted, ends, -0.3, 0.3, color=BLUE)
    words(ax, (emptied + admitted) / 2, 0, "idle", size=12)
    words(ax, (admitted + ends) / 2, 0, "washing", size=12, color="white")
    strokes(ax, emptied + 0.15, -0.55, ends - 0.15, -0.55, color=INK, linewidth=1.2)
    words(ax, (emptied + ends) / 2, -0.9, "one cycle", size=12)
    ax.plot(admitted, np.full(len(admitted), 0.6), "v", color=INK, markersize=9)
    ax.plot(lost, np.full(len(lost), 0.6), markersize=9, **_CROSS)
    return "Each cycle admits one car (▼). Those that come during its wash (×) are lost."


_ROOMS = range(1, 16)


@explorer(
    "Three curves of loss start from one point and fall as the room grows. The more erratic "
    "the service, the more slowly they fall. In overload they level off above zero.",
    rho=Ladder("offered load ρ", [0.5, 0.65, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2], value=0.8),
    room=Slider("room K", low=1, high=_ROOMS[-1], value=_PLACES),
)
def loss_by_room(figure: Figure) -> Draw:
    """The share lost against the size of the room, for three service distributions."""
    ax = panel(figure, ("room K, counting the one in service", 0.7, _ROOMS[-1] + 0.3), "share lost")
    ax.set(ylim=(0, 0.7), xticks=_ROOMS)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    key(figure, {law_choice().text(law): line(law) for law in THREE}, handlelength=3)

    def draw(rho: float, room: int) -> str:
        ax.plot([room, room], [0, 0.7], color=GREY, linewidth=0.8)
        if rho > 1:
            boxes(ax, *ax.get_xlim(), 0, 1 - 1 / rho, color=PALE)
            words(ax, 1, (1 - 1 / rho) / 2, "more than the server can do", ha="left")
        for law in THREE:
            ax.plot(_ROOMS, _losses(rho, law), marker="o", markersize=4, **line(law))
        shares = ", ".join(f"{_losses(rho, law)[room - 1]:.1%}" for law in THREE)
        setting = f"ρ = {rho:.2f} and K = {room}"
        return f"{setting}. From the steadiest service to the most erratic: {shares}."

    return draw


@lru_cache(maxsize=32)
def _losses(rho: float, law: str) -> Floats:
    queues = (MG1K(arrival_rate=rho, service=LAWS[law], capacity=room) for room in _ROOMS)
    return np.array([queue.blocking_probability for queue in queues])


_PAST, _COUNTS = 6, np.arange(8)


@explorer(
    "Each car is a dot that drifts left as time passes, and is present while above a diagonal. "
    "Beside it, a histogram of the number present fits the Poisson distribution.",
    time=Slider("time", low=0, high=12, step=0.1, value=0.3, play=8),
    law=law_choice("Exponential", label="stays", among=THREE),
)
def still_here(figure: Figure, law: str) -> Draw:
    """Who is present when everyone has a server, and the distribution of their number."""
    ax, shares = figure.subplots(1, 2, width_ratios=[3, 2])
    panel(ax, ("hours since arrival, x", _PAST, 0), ("length of stay (hours)", 0, _PAST))
    ax.fill([_PAST, 0, 0], [_PAST, 0, _PAST], color=SKY, alpha=0.2, linewidth=0)
    words(ax, [1.6, 5.55], [5, 4.6], ["still here:\nstay > x", "gone"], size=13, color=GREY)
    found = np.bincount(_present(law, np.arange(50, 40_000.0)), minlength=len(_COUNTS))
    panel(shares, ("number present", -0.6, 7.6), ("share of the time", 0, 0.36), xticks=_COUNTS)
    bars(shares, _COUNTS, found[: len(_COUNTS)] / found.sum(), color=SKY)
    shares.plot(_COUNTS, poisson.pmf(_COUNTS, 2), **RING, label="Poisson, mean 2")
    key(shares, {"a long simulation": SKY}, loc="upper right")

    def draw(time: float) -> str:
        came, stays = (part[:200] for part in _visitors(law))
        ages = time + _PAST - came
        here = (ages >= 0) & (ages < stays)
        gone = (ages >= stays) & (ages < _PAST)
        ax.plot(ages[gone], stays[gone], "o", color=GREY, markersize=6)
        x, y = np.minimum([ages[here], stays[here]], _PAST)
        ax.plot(x, y, "o", color=BLUE, markersize=10, clip_on=False)
        return f"At hour {time:.1f} the number present is {here.sum()}, one for each blue dot."

    return draw


@lru_cache(maxsize=4)
def _visitors(law: str) -> tuple[Floats, Floats]:
    """The arrival times and the stays of two cars an hour, who stay for an hour on average."""
    rng = np.random.default_rng(4)
    return np.cumsum(rng.exponential(0.5, 100_000)), LAWS[law].sample(100_000, rng)


def _present(law: str, times: Floats) -> Any:
    came, stays = _visitors(law)
    return np.searchsorted(came, times) - np.searchsorted(np.sort(came + stays), times)


_SEEN = np.unique(np.geomspace(30, 100_000, 150).round().astype(int))
_CARS = (100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000, 100_000)


@explorer(
    "Three ragged curves of the share lost so far. With nowhere to wait they all settle on one "
    "line. With spaces to wait in, they settle at different heights.",
    cars=Ladder("cars", _CARS, value=100_000, play=2),
    spaces=Choice("spaces to wait in", [0, 1, 2]),
)
def insensitivity(figure: Figure) -> Draw:
    """The share lost at three servers, for three kinds of stay, with and without waiting."""
    ax = panel(figure, ("cars so far", _SEEN[0], _SEEN[-1]), ("share lost so far", 0, 0.35))
    ax.set(xscale="log")
    ticks(ax, x=[100, 1000, 10_000, 100_000], minor=True)
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    formula = {"formula for exponential stays": stroke(INK, linewidth=1)}
    key(figure, {law: line(law) for law in THREE}, formula, handlelength=3)

    def draw(cars: int, spaces: int) -> str:
        exact = MMs(arrival_rate=2, service_rate=1, servers=3, capacity=3 + spaces)
        ax.plot(_SEEN[[0, -1]], [exact.blocking_probability] * 2, color=INK, linewidth=1)
        seen = np.append(_SEEN[cars > _SEEN], cars)
        shares = [_lost_so_far(law, spaces)[seen - 1] / seen for law in THREE]
        for law, share in zip(THREE, shares, strict=True):
            ax.plot(seen, share, **line(law))
        listed = ", ".join(f"{share[-1]:.1%}" for share in shares)
        return f"Lost among {cars:,} cars, from the steadiest stays to the most erratic: {listed}."

    return draw


@lru_cache(maxsize=9)
def _lost_so_far(law: str, spaces: int) -> Floats:
    came, stays = _visitors(law)
    run = serve(came, stays, 3, 3 + spaces, {"mean_number": Need()})
    return np.arange(1.0, len(came) + 1) - np.searchsorted(run.arrivals, came, side="right")


@explorer(
    "Bars of the number that an arrival finds, coloured by what then happens. With more "
    "chairs the bar of the lost shrinks, and the curve of long waits beside it rises.",
    chairs=Slider("chairs to wait in", low=0, high=_CHAIRS, value=2),
)
def admitted_wait(figure: Figure) -> Draw:
    """What arrivals find at a shop with two barbers, and the wait of those who are let in."""
    most, minutes = _BARBERS + _CHAIRS, np.linspace(0, 90, 91)
    found, tail = figure.subplots(1, 2)
    found.set(xlim=(-0.6, most + 0.6), ylim=(0, 0.42), xticks=range(most + 1))
    found.set(xlabel="number found, n", ylabel="share of all arrivals")
    panel(tail, ("t (minutes)", 0, minutes[-1]), ("Pr(W > t), if admitted", 0, 1))
    fates = {"served at once": BLUE, "must wait": ORANGE, "lost": RED}
    key(figure, fates, loc="outside upper left")

    def draw(chairs: int) -> str:
        room = _BARBERS + chairs
        shop = MMs(arrival_rate=0.1, service_rate=0.05, servers=_BARBERS, capacity=room)
        for low, high, ink in (0, _BARBERS, BLUE), (_BARBERS, room, ORANGE), (room, room + 1, RED):
            if high > low:
                bars(found, np.arange(low, high), shop.pi(np.arange(low, high)), color=ink)
        tail.plot(minutes, 1 - shop.wait_cdf(minutes), color=ORANGE, clip_on=False)
        return (
            f"K = {room}: {shop.blocking_probability:.1%} are lost. The rest wait "
            f"{shop.mean_wait:.1f} minutes on average, and {1 - shop.wait_cdf(20):.1%} of them "
            "wait more than 20."
        )

    return draw


@explorer(
    "A rate diagram whose arrival rates fall as the vans go out. Beside it, the share of "
    "requests that find both out is below the share of time for which they are.",
    people=Ladder("people m", [2, 4, 5, 8, 10, 20, 50, 200], value=200),
    pixels_high=320,
)
def few_sources(figure: Figure) -> Draw:
    """Two vans shared by m people: what the clock sees, and what a request finds."""
    out = np.arange(3)
    panels = figure.subplot_mosaic(".b;ab;.b", height_ratios=[1, 2, 1])
    chain, ax = panels["a"], panels["b"]
    draw_chain(chain, ["", ""], ["", ""])
    chain.set_title("rates per hour")
    panel(ax, ("vans out", -0.6, 2.6), ("share", 0, 0.6), xticks=out)
    key(figure, {"of the time": GREY, "of the requests": SKY}, loc="outside upper right")

    def draw(people: int) -> str:
        rate = 2 / people  # so that two requests come in an hour while no van is out
        label_rates(chain, [f"{people - n} × {rate:g}" for n in (0, 1)], ["1", "2"])
        weights = comb(people, out) * rate**out
        clock, asking = weights / weights.sum(), (people - out) * weights
        found = asking / asking.sum()
        for shift, shares, ink in (-0.2, clock, GREY), (0.2, found, SKY):
            bars(ax, out + shift, shares, width=0.38, color=ink)
            words(ax, out + shift, shares + 0.025, [f"{share:.0%}" for share in shares])
        return (
            f"With {people} people, both vans are out for {clock[2]:.1%} of the time, "
            f"and {found[2]:.1%} of requests are refused."
        )

    return draw
