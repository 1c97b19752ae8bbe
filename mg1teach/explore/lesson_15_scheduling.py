"""Lesson 15: serving by size, sharing the server, and who gains and loses."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure
from scipy.special import gammaincinv

from mg1teach.basics.arguments import Floats
from mg1teach.explore.parts.kit import DASHES, Draw, dot, explorer, key, panel, stroke, ticks
from mg1teach.explore.parts.scene import Room, Scene
from mg1teach.explore.parts.service_laws import LAWS, law_choice, queue_at
from mg1teach.explore.parts.stays import draw_stays, stay_axes
from mg1teach.laws.families import Empirical
from mg1teach.simulation.disciplines import in_turn, replay, sharing
from mg1teach.simulation.runs import Run, Traffic
from mg1teach.viewer.controls import Choice, Ladder, Slider
from mg1teach.viewer.marks import boxes, strokes, teeth_outline, words
from mg1teach.viewer.style import BLUE, GREEN, GREY, INK, PALE, PURPLE, RED, SKY

_RULES = {
    "FCFS": "FCFS: order of arrival",
    "SJF": "SJF: shortest job first",
    "SRPT": "SRPT: least work left",
    "PS": "PS: equal shares",
}
_LOOKS = {
    "FCFS": stroke(GREY, ":"),
    "SJF": stroke(PURPLE, "-."),
    "PS": stroke(INK, "--"),
    "SRPT": stroke(GREEN),
}
_SPREAD_LAWS = ("Erlang", "Exponential", "Lognormal", "Hyperexponential")

_ARRIVALS, _SIZES = np.array([0.0, 1, 2, 4]), np.array([7.0, 4, 1, 3])
_SPAN = 16
_ROOM = Room(places=6)


@cache
def _scene(rule: str) -> Scene:
    """The same four jobs under each rule."""
    traffic = Traffic(load=_SIZES.sum() / _SPAN, service=Empirical(_SIZES), noise=1)
    run = Run(traffic, **in_turn(_ARRIVALS, _SIZES, np.arange(len(_SIZES))))
    shared = rule == "PS"
    return Scene(replay(run, rule), _ROOM, sharing=shared, numbered=True, stride=0.4, unit=2.8)


@explorer(
    "Four jobs come to one server, each with a bar that shows its work left. Beneath, each "
    "job's stay is a row, orange while it waits and blue while it is served.",
    time=Slider("time", low=0, high=_SPAN, step=0.05, value=6, play=25),
    rule=Choice("rule", _RULES),
    pixels_high=360,
)
def four_rules(figure: Figure) -> Draw:
    """Four jobs, served in order of arrival, by size, by work left, or all at once."""
    floor, rows = figure.subplots(2, height_ratios=[1.4, 1])
    _ROOM.furnish(floor)
    names = [f"job {n}, size {size:g}" for n, size in enumerate(_SIZES, 1)]
    stay_axes(rows, names, span=_SPAN, unit="seconds")

    def draw(time: float, rule: str) -> str:
        scene = _scene(rule)
        scene.draw(floor, time)
        draw_stays(rows, scene, time)
        stays = np.clip(time, _ARRIVALS, scene.visits.departures) - _ARRIVALS
        parts = " + ".join(f"{stay:.1f}" for stay in stays)
        return f"{rule}: by time {time:.1f} the jobs have stayed {parts} = {stays.sum():.1f} s."

    return draw


@explorer(
    "A staircase of mean wait against size, with a step for each class. With more classes it "
    "nears a smooth curve, which starts below the wait in order of arrival and ends above it.",
    classes=Ladder("classes", [2, 3, 4, 6, 8, 16, 32, 64], play=1.5),
    pixels_high=330,
)
def many_classes(figure: Figure) -> Draw:
    """Exponential jobs sorted into ever more classes by size, and the wait of each size."""
    queue, sizes = queue_at(0.8, "Exponential"), np.linspace(0, 7, 141)
    limit = queue.mean_sojourn_under("SJF", sizes) - sizes
    ax = figure.subplots()
    ax.set(xlim=(0, sizes[-1]), ylim=(0, 21), yticks=range(0, 21, 4))
    ax.set(xlabel="size x (mean services)", ylabel="mean wait (mean services)")
    ax.plot(sizes, 0 * sizes + queue.mean_wait, **_LOOKS["FCFS"])
    key(figure, {"priority to the smaller class": stroke(BLUE), "FCFS": _LOOKS["FCFS"]})

    def draw(classes: int) -> str:
        cuts, waits, mean = _staircase(classes)
        edges = np.minimum(cuts, sizes[-1])
        ax.plot(np.repeat(edges, 2)[1:-1], np.repeat(waits, 2), color=BLUE)
        if classes >= 16:
            ax.plot(sizes, limit, linewidth=1.5, **_LOOKS["SJF"])
            words(ax, 6.9, 20.3, "SJF", color=PURPLE, size=12, ha="right")
        return (
            f"{classes} classes of equal load: the smallest jobs wait {waits[0]:.2f} and the "
            f"largest {waits[-1]:.2f}. The mean over all jobs is {mean:.2f}."
        )

    return draw


@cache
def _staircase(classes: int) -> tuple[Floats, Floats, float]:
    """The sizes that cut M/M/1 at load 0.8 into equal loads, each class's wait, and their mean."""
    queue, steps = queue_at(0.8, "Exponential"), np.linspace(0, 1, classes + 1)
    cuts, spare = gammaincinv(2, steps), 1 - queue.load * steps  # the work has density x exp(−x)
    waits = queue.load * queue.mean_residual / (spare[:-1] * spare[1:])
    return cuts, waits, float(-np.diff(np.exp(-cuts)) @ waits)


@explorer(
    "Two rows of time slots. In the first, jobs A and B take turns. In the second, A gets the "
    "earliest of those same slots and leaves much sooner, and B leaves when it did before.",
    pixels_high=260,
)
def the_swap(figure: Figure) -> str:
    """Two jobs trade their moments of service, so that the one with less left goes first."""
    plans = {"some schedule": "BBA··BBA·AB", "after the swap": "AAA··BBB·BB"}
    ax = figure.subplots()
    stay_axes(ax, list(plans), span=12, unit="seconds from now")
    ax.set(ylim=(1.5, -0.8), xticks=range(13))
    key(figure, {"A: 3 s left": BLUE, "B: 5 s left": SKY, "other jobs": PALE})
    for row, plan in enumerate(plans.values()):
        for job, ink, text in ("A", BLUE, "white"), ("B", SKY, INK), ("·", PALE, PALE):
            x = np.flatnonzero([slot == job for slot in plan])
            boxes(ax, x + 0.03, x + 0.97, row - 0.25, row + 0.25, color=ink)
            words(ax, x + 0.5, row, job, size=13, color=text)
        ends = np.array([plan.rindex(job) + 1 for job in "AB"])
        strokes(ax, ends, row - 0.4, ends, row + 0.25, color=INK, linewidth=1.5)
        words(ax, ends, row - 0.52, ["A leaves", "B leaves"])
    before, after = (plan.rindex("A") + 1 for plan in plans.values())
    return f"One departure moves from time {before} to time {after}. No other moves at all."


@explorer(
    "Twelve small teeth and one large one. Only the tail of the large tooth, where it is "
    "lower than your own size, is coloured as being in your way.",
    size=Slider("your size x (seconds)", low=1, high=18, value=6),
    pixels_high=300,
)
def cut_teeth(figure: Figure) -> Draw:
    """A minute's photos and video as teeth, and the part of each that is in a newcomer's way."""
    sizes = np.array([1] * 6 + [18] + [1] * 6)
    ends = np.cumsum(sizes)
    ax = panel(figure, ("the busy seconds of one minute", 0, ends[-1]), ("seconds left", 0, 19))
    ax.set(yticks=range(0, 19, 6))
    ax.fill(*teeth_outline(ends - sizes, sizes), color=PALE, linewidth=0)
    key(figure, {"in your way": BLUE, "you would interrupt": PALE, "your size x": DASHES})

    def draw(size: int) -> str:
        cut = np.minimum(sizes, size)
        ax.fill(*teeth_outline(ends - cut, cut), color=BLUE, linewidth=0)
        ax.plot([0, ends[-1]], [size, size], **DASHES)
        area = cut @ cut / 2
        return (
            f"At size {size}, the teeth in your way have area {area:g} of {sizes @ sizes / 2:g}. "
            f"Over 60 seconds, that is a mean height of {area / 60:.2f}."
        )

    return draw


@explorer(
    "Simulated mean sojourns against size lie on a straight line through the origin. The "
    "line for order of arrival starts higher and is less steep.",
    law=law_choice(label="sizes", among=("Deterministic", *_SPREAD_LAWS)),
    rho=Ladder("load ρ", [0.2, 0.4, 0.6], value=0.6),
    pixels_high=330,
)
def shared_server(figure: Figure) -> Draw:
    """The mean sojourn of each size in a simulation of processor sharing, beside FCFS."""
    ends = np.array([0, 4])
    ax = panel(figure, ("size x (mean services)", 0, 4), ("mean sojourn (mean services)", 0, 11))
    key(figure, {"sharing, simulated": dot(BLUE), "x / (1 − ρ)": DASHES, "FCFS": _LOOKS["FCFS"]})

    def draw(law: str, rho: float) -> str:
        queue = queue_at(rho, law)
        ax.plot(ends, queue.mean_sojourn_under("FCFS", ends), **_LOOKS["FCFS"])
        ax.plot(ends, queue.mean_sojourn_under("PS", ends), linewidth=1.2, **_LOOKS["PS"])
        sizes, sojourns, mean = _shared(law, rho)
        ax.plot(sizes, sojourns, "o", color=BLUE)
        return (
            f"{law} sizes: the mean sojourn is {mean:.1f} in this run of sharing, and "
            f"{queue.mean_sojourn:.1f} under FCFS."
        )

    return draw


@cache
def _shared(law: str, rho: float) -> tuple[Floats, Floats, float]:
    """The mean size and sojourn in each band of sizes that has enough jobs, and the mean of all."""
    run = queue_at(rho, law).simulate(100_000, seed=1)
    # Stretch the clock so that this run's own load is ρ, which lessens the noise.
    arrivals = run.arrivals * run.services.sum() / (rho * run.arrivals[-1])
    sojourns = _leaving(arrivals, run.services) - arrivals
    band_width, enough = 0.25, 100
    bands = (run.services / band_width).astype(int)
    jobs, sizes, stays = (np.bincount(bands, each) for each in (None, run.services, sojourns))
    full = jobs >= enough
    return sizes[full] / jobs[full], stays[full] / jobs[full], float(sojourns.mean())


def _leaving(arrivals: Floats, services: Floats) -> Floats:
    """The departures that `sharing` gives, with the short busy periods of one size done at once."""
    work, short = np.cumsum(services), 20
    ends = work + np.maximum.accumulate(arrivals - (work - services))  # in order of arrival
    firsts = np.flatnonzero(np.append(True, arrivals[1:] > ends[:-1]))
    sizes = np.diff(firsts, append=len(ends))
    for size in range(2, short + 1):
        who = firsts[sizes == size] + np.arange(size)[:, None]  # a column for each busy period
        came, needs = arrivals[who], services[who]
        levels = np.zeros(who.shape)  # what a job there from the start would have had by then
        for k in range(1, size):
            left = np.sort(np.maximum(levels[:k] + needs[:k] - levels[k - 1], 0), axis=0)
            spare = came[k] - came[k - 1] - (np.cumsum(left, axis=0) - left)
            levels[k] = levels[k - 1] + np.max(spare / np.arange(k, 0, -1)[:, None], axis=0)
        # A job leaves when all the service that is given below its own last level is done.
        ends[who] = came[0] + np.clip((levels + needs)[:, None] - levels, 0, needs).sum(axis=1)
    if (rest := np.repeat(sizes > short, sizes)).any():
        ends[rest] = sharing(arrivals[rest], services[rest])["departures"]
    return ends


@explorer(
    "Slowdown against size, on logarithmic axes. It falls for FCFS, is level for PS, and "
    "rises from 1 for SRPT. At a high load SRPT has a hump above the level of PS.",
    rho=Ladder("load ρ", [0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95], value=0.5),
    law=law_choice(label="sizes", among=_SPREAD_LAWS),
)
def slowdown(figure: Figure) -> Draw:
    """The mean slowdown against size under four rules, and the sizes that lose by SRPT."""
    sizes = np.geomspace(0.1, 100, 241)
    ax = panel(figure, ("size x (mean services)", sizes[0], sizes[-1]), ("mean slowdown", 0.9, 100))
    ax.set(xscale="log", yscale="log")
    ticks(ax, x=[0.1, 0.3, 1, 3, 10, 30, 100], y=[1, 2, 5, 10, 20, 50, 100])
    key(figure, _LOOKS, {"SRPT slower than PS": (RED, 0.4)}, handlelength=3)

    def draw(rho: float, law: str) -> str:
        queue = queue_at(rho, law)
        curves = {rule: queue.mean_sojourn_under(rule, sizes) / sizes for rule in _LOOKS}
        for rule, look in _LOOKS.items():
            ax.plot(sizes, curves[rule], **look)
        excess = curves["SRPT"] / curves["PS"] - 1
        if not (losing := excess > 0).any():
            return f"ρ = {rho:.2f}: no size shown does worse under SRPT than under PS."
        worse = np.maximum(curves["SRPT"], curves["PS"])
        ax.fill_between(sizes, curves["PS"], worse, color=RED, alpha=0.4, linewidth=0)
        least = sizes[losing][0]
        share = float(LAWS[law].sf(least))
        jobs = f"{100 * share:.2g}%" if share >= 1e-4 else "under 0.01%"
        return (
            f"ρ = {rho:.2f}: sizes from about {least:.2g} do worse under SRPT than under PS. "
            f"They are {jobs} of the jobs, and are up to {excess.max():.1%} slower on average."
        )

    return draw
