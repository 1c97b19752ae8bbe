"""A queue that you can watch: customers walk in, stand in line, are served and leave.

A `Room` is the furniture, which goes in an explorer's background. A `Scene` is one simulated run
in a room. Build it once, and then each frame is a pure function of the time, as in lesson 00's
`moving_queue`.

A scene needs no word of the order of service, for it can be read from who leaves when.

    Scene(replay(run, "pre-emptive LCFS"), room, numbered=True)
    Scene(run, room, sharing=True)                      # processor sharing
    Scene(run, room, marked=classes == 0)               # a class that wears a star
    Scene(run, room, away=[(3, 5.5), (12, 13)])         # vacations, set-ups or breakdowns
    Scene(Visits(came, began, left), Room(servers=3))   # one line for three servers
    Scene(Visits(came, began, left), Room(lanes=3), lanes=joined)   # or a line each
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Affine2D, AffineDeltaTransform
from numpy.typing import ArrayLike

from mg1teach.basics.arguments import Floats
from mg1teach.viewer.marks import boxes, strokes, words
from mg1teach.viewer.style import BLUE, GREY, INK, ORANGE, PALE

OUTSIDE, WAITING, SERVED = range(3)
_COLOURS = to_rgba_array(["#c3c8d0", ORANGE, BLUE])

# Lengths are in places of the line. Whoever is in service stands at x = 0, with feet at y = 0.
_ROW, _GAP, _PORCH, _EXIT, _DESK = 2.5, 0.5, 1.8, 4.2, 1.3
_HEAD, _TALLEST, _WORK = 1.24, 1.0, 0.4  # a bar's foot, its limit, and its height a unit of work

_BODY = Path(
    [(-0.35, 0), (-0.35, 0.36), (-0.35, 0.68), (0, 0.68), (0.35, 0.68), (0.35, 0.36), (0.35, 0)],
    [Path.MOVETO, Path.LINETO, *[Path.CURVE3] * 4, Path.LINETO],
)
_PERSON = Path.make_compound_path(_BODY, Path.circle((0, 0.93), 0.21))
_STAR = Path.unit_regular_star(5, 0.45).transformed(Affine2D().scale(0.27).translate(0, 0.31))


class Visits(NamedTuple):
    """The three times of each customer, in order of arrival: all that a scene reads of a run."""

    arrivals: Floats
    starts: Floats
    departures: Floats


@dataclass(frozen=True, kw_only=True)
class Room:
    """A door, and `lanes` lines that each show `places` customers and feed `servers` servers."""

    places: int = 14
    servers: int = 1
    lanes: int = 1

    @property
    def door(self) -> tuple[float, float]:
        """Where customers come in."""
        return -self.places - _GAP - 2.2, self.desks.mean()

    @property
    def desks(self) -> Floats:
        """The height of each server's floor, by lane and server, from the top down."""
        rows = np.arange(self.lanes * self.servers, dtype=float)
        return -_ROW * rows.reshape(self.lanes, self.servers)

    def furnish(self, ax: Axes, *, captions: bool = True) -> None:
        """Draw what stays put. The room keeps its shape, and shrinks to fit the axes."""
        (door, middle), lowest = self.door, self.desks.min()
        ax.set(xlim=(door - _PORCH, _EXIT), ylim=(lowest - (0.8 if captions else 0.2), _ROW - 0.1))
        ax.set_aspect("equal")
        ax.set_axis_off()
        for y in self.desks.mean(axis=1):
            _slab(ax, door + 0.75, -0.75, y - 0.16, y - 0.04, ORANGE, 0.3)
        for y in self.desks.ravel():
            _slab(ax, -0.6, _DESK + 0.75, y - 0.16, y + _ROW - 0.2, BLUE, 0.09)
            _slab(ax, _DESK - 0.65, _DESK + 0.65, y, y + 0.5, GREY, 1)
        _slab(ax, door - 0.55, door + 0.55, middle - 0.16, middle + 1.6, PALE, 1)
        if captions:
            x = [door, (door - 0.4) / 2, (_DESK + 0.15) / 2, _EXIT - 1]
            texts = ["in", "waiting", "in service", "out"]
            words(ax, x, lowest - 0.52, texts, size=_points(ax, 0.42), color=GREY)


class Scene:
    """A run in a room. A bar over each head is the work that the customer still needs.

    `run` has `arrivals`, `starts` and `departures`, for a few hundred customers at most. `lanes`
    is the line that each joins. In the spans of `away`, the servers are gone and no work is done.
    A move takes the time `stride`, and the bars are drawn to suit services of about `unit`.
    """

    def __init__(
        self,
        run: Any,
        room: Room,
        *,
        lanes: ArrayLike = 0,
        away: ArrayLike = (),
        sharing: bool = False,
        numbered: bool = False,
        marked: ArrayLike = False,
        stride: float = 0.5,
        unit: float = 1,
    ) -> None:
        self.visits = Visits(run.arrivals, run.starts, run.departures)
        self.room, self.stride, self._numbered = room, stride, numbered
        self._scale = _WORK / unit
        self._marked = np.broadcast_to(marked, run.arrivals.shape)
        self._away = np.reshape(away, (-1, 2))
        self._events = np.unique(np.concatenate([[0], *self.visits, self._away.ravel()]))
        self._cast(np.broadcast_to(lanes, run.arrivals.shape), sharing)

        served = self._states == SERVED
        self._speeds = served / (np.maximum(served.sum(axis=1, keepdims=True), 1) if sharing else 1)
        done = self._speeds * np.diff(self._events, append=self._events[-1])[:, None]
        self._work = np.cumsum(done[::-1], axis=0)[::-1]

    def states(self, time: float) -> Any:
        """For each customer: OUTSIDE, WAITING or SERVED."""
        return self._states[self._event(time)]

    def work_left(self, time: float) -> Floats:
        """The service that each customer has yet to get."""
        event = self._event(time)
        return self._work[event] - self._speeds[event] * (time - self._events[event])

    def positions(self, time: float) -> tuple[Floats, Floats, Floats]:
        """Each customer's x and y, and how solid they look, from 0 to 1."""
        # Every event of the last stride has set off a move, and the moves add up.
        settled, latest = np.searchsorted(self._events, [time - self.stride, time], side="right")
        progress = np.sin(np.pi / 2 * (time - self._events[settled:latest]) / self.stride)
        moves = np.diff(self._spots[settled : latest + 1], axis=0)
        x, y, solid = (self._spots[settled] + np.tensordot(progress, moves, axes=1)).T
        early = np.maximum(self.visits.arrivals - time, 0) / self.stride
        late = np.maximum(time - self.visits.departures, 0) / self.stride
        x = x - _PORCH * early + (_EXIT - 0.4) * np.sqrt(late / 2)
        return x, y, np.clip(solid * np.clip(2 - 2 * early - late, 0, 1), 0, 1)

    def draw(self, ax: Axes, time: float) -> None:
        """Draw everyone in the room that `Room.furnish` set up in `ax`."""
        self._draw_servers(ax, time)
        x, y, solid = self.positions(time)
        who = np.flatnonzero(solid > 0.02)
        x, y, solid, states = x[who], y[who], solid[who], self.states(time)[who]
        colours = _COLOURS[states]
        colours[:, 3] = solid
        _stamp(ax, _PERSON, x, y, colours)

        # A long job gets a wider bar, so that area is work for all but the very longest.
        widening = np.maximum(self._scale * self._work[0, who] / _TALLEST, 1)
        half = np.minimum(0.12 * widening, 0.45)
        height = self._scale * self.work_left(time)[who] / widening
        bars = np.array([x - half, x + half, y + _HEAD, y + _HEAD + height])
        for state in WAITING, SERVED:
            if (these := (states == state) & (solid > 0.5)).any():
                boxes(ax, *bars[:, these], color=_COLOURS[state], alpha=0.55, snap=False)

        plain = solid > 0.5
        if self._numbered:
            for these, ink in (plain & (states != SERVED), INK), (plain & (states == SERVED), "w"):
                labels = [str(customer + 1) for customer in who[these]]
                words(ax, x[these], y[these] + 0.3, labels, size=_points(ax, 0.4), color=ink)
        if (starred := plain & self._marked[who]).any():
            _stamp(ax, _STAR, x[starred], y[starred] + 0.62 * self._numbered, INK)

        hidden = self._hidden[self._event(time)]
        more = [f"+ {count}\nmore" for count in hidden[hidden > 0]]
        floors = self.room.desks.mean(axis=1)[hidden > 0]
        words(ax, self.room.door[0] + 1.25, floors + 0.6, more, size=_points(ax, 0.42))

    def trace(self, ax: Axes, time: float) -> None:
        """Draw X(t) so far, in axes from `count_axes`, shaded as in service and waiting."""
        past = self._states[: self._event(time) + 1]
        edges = np.repeat(np.append(self._events[: len(past)], time), 2)[1:-1]
        served, present = (np.repeat(rows.sum(axis=1), 2) for rows in (past == SERVED, past > 0))
        for low, high, colour in (0 * served, served, BLUE), (served, present, ORANGE):
            outline = np.column_stack([np.append(edges, edges[::-1]), np.append(high, low[::-1])])
            ax.add_artist(PathPatch(Path(outline), facecolor=colour, alpha=0.55, linewidth=0))
        now = [len(edges) - 1]
        ax.add_artist(Line2D(edges, present, color=INK, linewidth=1.4, marker="o", markevery=now))

    def tell(self, time: float) -> str:
        """Say in a sentence who is where."""
        _, waiting, served = np.bincount(self.states(time), minlength=3)
        gone = np.count_nonzero(self.visits.departures <= time)
        return f"At time {time:.1f}: {waiting} waiting, {served} in service, {gone} gone."

    def _event(self, time: float) -> int:
        """The latest event that has happened."""
        return max(int(np.searchsorted(self._events, time, side="right")) - 1, 0)

    def _cast(self, lanes: Any, sharing: bool) -> None:
        """Work out what everyone is doing after each event, and the spot that they make for."""
        room, (arrivals, starts, departures) = self.room, self.visits
        self._states = np.zeros((len(self._events), len(arrivals)), dtype=int)
        self._hidden = np.zeros((len(self._events), room.lanes), dtype=int)
        self._spots = np.tile([*room.door, 1.0], (len(self._events) + 1, len(arrivals), 1))
        # With one server, the next to leave is the next in turn, even under pre-emption.
        turns = np.argsort(departures if room.servers == 1 else starts, kind="stable")
        desks, desk_of = room.desks, _desks_taken(self.visits, lanes, room)
        for event, time in enumerate(self._events):
            spots = self._spots[event + 1]
            spots[:] = self._spots[event]
            working = not ((self._away[:, 0] <= time) & (time < self._away[:, 1])).any()
            here = turns[(arrivals[turns] <= time) & (time < departures[turns])]
            for lane, floor in enumerate(desks.mean(axis=1)):
                present = here[lanes[here] == lane]
                front = present[: room.servers]
                front = front[starts[front] <= time]
                line = present[len(front) :]
                self._states[event, present] = WAITING
                if working:
                    self._states[event, present if sharing else front] = SERVED
                spots[front] = 0, 0, 1
                spots[front, 1] = desks[lane, desk_of[front]]
                places = np.arange(1, len(line) + 1)
                spots[line, 0] = -_GAP - np.minimum(places, room.places + 1)
                spots[line, 1], spots[line, 2] = floor, places <= room.places
                self._hidden[event, lane] = max(len(line) - room.places, 0)

    def _draw_servers(self, ax: Axes, time: float) -> None:
        """Stand the servers behind their desks, or as far from them as they have walked."""
        begun, ended = np.clip((time - self._away.T) / self.stride, 0, 1)
        gone, floors = min((begun - ended).sum(), 1), self.room.desks.ravel()
        _stamp(ax, _PERSON, _DESK + 1.5 * gone, floors + 0.5, (INK, 1 - gone))
        if gone > 0.5:
            words(ax, _DESK, floors + 1, ["away"] * len(floors), size=_points(ax, 0.42))


def count_axes(ax: Axes, *, span: float, top: int, label: str = "time t (mean services)") -> None:
    """Set up the axes for `Scene.trace`."""
    ax.set(xlim=(0, 1.01 * span), ylim=(0, top), xlabel=label, ylabel="present,\nX(t)")
    ax.yaxis.set_major_locator(MaxNLocator(nbins=4, integer=True, steps=[1, 2, 5, 10]))
    strokes(ax, 0, ax.get_yticks(), span, ax.get_yticks(), color=PALE, linewidth=0.8, zorder=0)


def _desks_taken(visits: Visits, lanes: Any, room: Room) -> Any:
    """Send each customer to the server of their lane who has been free for longest."""
    free, taken = np.zeros(room.desks.shape), np.zeros(len(lanes), dtype=int)
    for customer in np.argsort(visits.starts, kind="stable"):
        taken[customer] = free[lanes[customer]].argmin()
        free[lanes[customer], taken[customer]] = visits.departures[customer]
    return taken


def _stamp(ax: Axes, shape: Path, x: ArrayLike, y: ArrayLike, colours: Any) -> None:
    """Print one shape at many points, as a single artist."""
    stamps = PathCollection(
        [shape],
        offsets=np.column_stack(np.broadcast_arrays(x, y)),
        offset_transform=ax.transData,
        transform=AffineDeltaTransform(ax.transData),  # type: ignore[arg-type]
        facecolors=colours,
        linewidths=0,
        snap=False,
    )
    if len(stamps.get_offsets()):  # type: ignore[arg-type]
        ax.add_collection(stamps, autolim=False)


def _slab(
    ax: Axes, left: float, right: float, bottom: float, top: float, colour: str, alpha: float
) -> None:
    """A rectangle with round corners."""
    style = f"round,pad=0,rounding_size={min(0.15, (top - bottom) / 2)}"
    look: dict[str, Any] = {"facecolor": colour, "alpha": alpha, "linewidth": 0}
    ax.add_artist(FancyBboxPatch((left, bottom), right - left, top - bottom, style, **look))


def _points(ax: Axes, length: float) -> float:
    """The font size that is `length` places tall."""
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    return length * 72 * inches / np.ptp(ax.get_xlim())
