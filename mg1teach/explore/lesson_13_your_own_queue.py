"""Lesson 13: a log against the assumptions, against the prediction, and under "what if"."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from mg1teach.explore.parts.kit import explorer, key, panel, stroke
from mg1teach.logs import Log, example, read_log
from mg1teach.logs.judging import evidence
from mg1teach.logs.judging.assumptions import ENOUGH, FAILS, PLAUSIBLE, TITLES, UNKNOWN, failing
from mg1teach.logs.judging.prediction import Prediction, WhatIf, formula, predict, replayed, told
from mg1teach.viewer.controls import Choice, Control, Ladder, Slider
from mg1teach.viewer.explorer import Explorer
from mg1teach.viewer.marks import bars, notice, strokes, words
from mg1teach.viewer.style import BLUE, GREY, INK, ORANGE, PALE, RED

__all__ = ["log_assumptions", "log_prediction", "log_what_if"]  # Their controls depend on a log.

_RECORDED = {"a": "first, whole", "calm": "first, calm part", "b": "second"}
_HOUR = 3600  # seconds
_MODEL = stroke(INK, "--", linewidth=1.5)


@explorer("Five customers' waits and services as bars.", pixels_high=280)
def five_rows(figure: Figure) -> str:
    """A diagram: five rows of a log, as waits and services on one time line."""
    arrivals, starts, ends = np.array([[0, 4, 5, 12, 16], [0, 4, 7, 12, 16], [1, 7, 8, 15, 18]])
    rows = np.arange(1, 6)
    ax = panel(figure, ("minutes", -0.5, 18.5), ("customer", 5.6, 0.4))
    ax.set(xticks=range(19), yticks=rows)
    ax.grid(axis="x", color=PALE)
    ax.set_axisbelow(True)
    ax.barh(rows, starts - arrivals, 0.6, arrivals, color=ORANGE, label="waiting")
    ax.barh(rows, ends - starts, 0.6, starts, color=BLUE, label="in service")
    ax.plot(arrivals, rows, "o", color=INK, markersize=9, label="arrival")
    ax.legend(loc="upper right", fontsize=13, frameon=True)
    return "Five arrivals leave four gaps in 16 minutes. Only customer 3 waits."


@explorer(
    "Each arrival as a stroke: four dense mornings far apart, and then joined up.", pixels_high=300
)
def four_mornings(figure: Figure) -> str:
    """A diagram: a log of several days on the calendar's clock, and with its breaks cut out."""
    log = _recorded("office")
    rate = _HOUR * log.model().arrival_rate
    hours = log.record.traffic()[0] / _HOUR
    whole, opened = figure.subplots(2, 1)
    strokes(whole, hours, 0, hours, 1, color=BLUE, linewidth=0.5)
    whole.set(title="By the calendar", xlabel="hours since the first arrival")
    words(whole, [13.5, 49.5, 85.5], 0.5, ["closed"] * 3, size=14, color=GREY)
    glued = log.record.open_arrivals() / _HOUR
    strokes(opened, glued, 0, glued, 1, color=BLUE, linewidth=0.5)
    joins = np.cumsum([part.record.open_arrivals()[-1] for part in log.sittings])[:-1] / _HOUR
    strokes(opened, joins, -0.2, joins, 1.2, color=RED, linewidth=3)
    opened.set(title="With the breaks cut out", xlabel="hours of opening")
    for ax in whole, opened:
        panel(ax, ylim=(-0.2, 1.2), yticks=[], xmargin=0.01, hide="left")
    return (
        f"By the calendar, {(len(log) - 1) / hours[-1]:.1f} customers come in an hour. "
        f"While the office is open, {rate:.1f} do."
    )


def log_assumptions(log: Log | None = None) -> Explorer:
    """Panels for each assumption of M/G/1. With no log, they show the recorded bursts."""
    chosen, _ = _source(log, "b")
    log = chosen("b")

    def background(figure: Figure) -> None:
        axes = figure.subplot_mosaic("ABCD;ABED")
        panels = {"A": _gaps, "B": _rates, "C": _successive, "D": _overlaps, "E": _service_drift}
        for letter, (name, title) in zip("ABCD", TITLES.items(), strict=True):
            verdict = getattr(log.assumptions(), name).verdict
            axes[letter].set_title(f"{title}:\n{verdict}", color=RED if verdict == FAILS else INK)
        for letter, ax in axes.items():
            if lack := panels[letter](ax, log):
                ax.set(xticks=[], yticks=[])
                notice(ax, lack)

    description = (
        "Four panels: the tail of the gaps beside an exponential tail, the arrival rate through "
        "the log, each service against the one before and their mean through the log, and the "
        "number of services under way."
    )
    return Explorer(description, background, lambda _: log.assumptions().conclusion)


def log_prediction(log: Log | None = None, **start: Any) -> Explorer:
    """The average wait beside the model's as the log grows, and the tail of the waits."""
    chosen, menu = _source(log, "calm")
    whole, size = chosen("a"), len(chosen("calm").record.traffic()[0])
    steps = np.geomspace(min(size // 4 + 1, 20), size, 13)[:-1]
    rungs = {n for n in (int(float(f"{step:.2g}")) for step in steps) if n < size}
    ladder = sorted({n for n in rungs if _can_predict(whole, n)} | {size, len(whole)})

    @cache
    def opening(record: str, customers: int) -> Prediction:
        """The first few customers may show fewer servers, so the whole log's findings are kept."""
        return predict(chosen(record).record.part(slice(customers)), chosen(record).assumptions())

    @cache
    def waits(record: str) -> np.ndarray:
        log = chosen(record)
        return replayed(log.record) if log.waits is None else log.waits

    def background(figure: Figure, record: str = "") -> tuple[Axes, Axes]:
        log, (means, tail) = chosen(record), figure.subplots(1, 2, width_ratios=[1.25, 1])
        model = f"M/G/{log.assumptions().servers}"
        seen = "replayed" if log.waits is None else "observed"
        lengths = [n for n in ladder if n <= len(log)]
        low, high = np.transpose([opening(record, n).usual for n in lengths])
        means.fill_between(lengths, low, high, color=PALE, label=f"95% of {model} logs like this")
        averages = [waits(record)[:n].mean() for n in lengths]
        means.plot(lengths, averages, ".-", color=BLUE, label=seen)
        means.set(xscale="log", xlabel="customers used")
        _label_time(means.yaxis, "average wait", log)
        means.set_ylim(0, 1.08 * max(*high, *averages) or 1)
        means.xaxis.set_major_formatter("{x:,.0f}")
        means.xaxis.set_minor_formatter("")
        t = np.linspace(0, np.quantile(waits(record), 0.998) or log.record.traffic()[1].max(), 100)
        panel(tail, y="share who wait longer than t", xlim=(0, t[-1]))
        _label_time(tail.xaxis, "t", log)
        _log_scale(tail)
        if log.predict().approximate:
            tail.set_title(f"{model} has no formula for the tail", size=11)
        elif log.predict().load < 1:
            tail.plot(t, 1 - log.model().wait_cdf(t), label="M/G/1 from the whole log", **_MODEL)
        else:
            tail.set_title("Load of 1 or more: the model has no steady state", size=11)
        key(figure, ncols=3)
        return means, tail

    def draw(axes: tuple[Axes, Axes], customers: int, record: str = "") -> str:
        (means, tail), log, found = axes, chosen(record), opening(record, customers)
        ended, customers = customers > len(log), min(customers, len(log))
        seen, (low, high) = waits(record)[:customers], found.usual
        means.plot([customers] * 2, [low, high], color=GREY, linewidth=3)
        means.plot(customers, seen.mean(), "o", color=BLUE, markeredgecolor="white", markersize=10)
        t = np.linspace(*tail.get_xlim(), 100)
        tail.plot(t, _share_above(seen, t), color=BLUE)
        place = "above" if seen.mean() > high else "below" if seen.mean() < low else "inside"
        hasty = customers < ENOUGH and place == "inside"
        time, kind = log.record.time, "replayed" if log.waits is None else "observed"
        return (
            f"{'The log ends after ' * ended}{customers:,} customers at load {found.load:.2f}: "
            f"the {kind} average wait, {time(seen.mean())}, is {place} the model's range of "
            f"{time(low)} to {time(high)}.{' That is too few to judge by.' * hasty}"
        )

    controls = {"customers": Ladder("customers, at most", ladder, value=size), **menu}
    description = (
        "The average wait against the number of customers used, over a band that holds 95% of "
        "M/G/1 logs. A second panel sets the tail of the waits beside the model's."
    )
    return Explorer(description, background, draw, controls).set(**start)


def log_what_if(log: Log | None = None, **start: Any) -> Explorer:
    """The mean wait against the traffic, with less variance or more servers."""
    chosen, menu = _source(log, "calm")
    chosen("a").record.traffic()
    staff, traffics = chosen("a").assumptions().servers, np.linspace(0.5, 2, 76)

    @lru_cache(maxsize=256)
    def answer(record: str, traffic: float, variance: float, servers: int) -> WhatIf:
        return chosen(record).what_if(traffic=traffic, variance=variance, servers=servers)

    def curve(log: Log, variance: float, servers: int, top: float) -> np.ndarray:
        services = log.record.traffic()[1]
        residual = (services.mean() + variance * services.var() / services.mean()) / 2
        waits = formula(traffics * log.record.rate() * services.mean(), residual, servers)
        return np.minimum(waits, 10 * top)

    def background(figure: Figure, record: str = "") -> tuple[Axes, Axes]:
        (ax, side), log = figure.subplots(1, 2, width_ratios=[1.4, 1]), chosen(record)
        today = answer(record, 1, 1, staff).replayed if log.waits is None else log.waits.mean()
        top = 3.5 * max(today, 0.1 * log.record.traffic()[1].mean())
        ax.plot(traffics, curve(log, 1, staff, top), label="formula, service as it is", **_MODEL)
        ax.set(xlim=(0.47, 2.03), yscale="log", ylim=(top / 200, 6 * top))
        _label_time(ax.yaxis, "mean wait", log)
        ax.set_xlabel("traffic, as a multiple of the log's")
        changed = stroke(BLUE, marker="o")
        key(figure, {"formula, with your changes": changed}, loc="outside upper left")
        names = ["the log\nas it is", "formula,\nchanged", "replay,\nchanged"]
        side.set(xlim=(-0.5, 2.5), ylim=(0, top), yticks=[], xticks=range(3), xticklabels=names)
        side.axhline(today, color=GREY, linewidth=1, linestyle=":")
        _bar(side, 0, today, GREY, log)
        return ax, side

    def draw(
        axes: tuple[Axes, Axes], traffic: float, variance: float, servers: int, record: str = ""
    ) -> str:
        (ax, side), log = axes, chosen(record)
        result, (bottom, top) = answer(record, traffic, variance, servers), ax.get_ylim()
        wait = result.mean_wait
        ax.plot(traffics, curve(log, variance, servers, top), color=BLUE)
        if (wall := max(traffic / result.load, 0.47)) < 2:  # the traffic that makes the load 1
            bars(ax, [wall + 1], [top], width=2, color=PALE, zorder=0)
            if wall < 1.7:
                words(ax, wall / 2 + 1.015, top / 30, "no steady\nstate", size=12, color=GREY)
        if not wait.caveat:
            ax.plot([traffic] * 2, np.minimum([wait.low, wait.high], top), color=BLUE, linewidth=1)
        place = min(max(wait.value, 1.3 * bottom), top / 1.3)
        shape = "^" if wait.value > place else "v" if wait.value < place else "o"
        ax.plot(traffic, place, shape, color=BLUE, markersize=9)
        _bar(side, 1, wait.value, BLUE, log)
        _bar(side, 2, result.replayed, RED, log)
        source = "Approximation" if result.approximate else "Formula"
        misfit = f" M/G/{staff} does not fit this log." * bool(failing(log.assumptions()))
        return (
            f"Load {result.load:.2f}. {source}: {told(log.record, result.load, wait)}. "
            f"Replay: {log.record.time(result.replayed)}.{misfit}"
        )

    controls = {
        "traffic": Slider("traffic ×", low=0.5, high=2, step=0.05, value=1),
        "variance": Slider("variance ×", low=0, high=1, step=0.05, value=1),
        "servers": Slider("servers", low=max(staff - 3, 1), high=staff + 3, value=staff),
        **menu,
    }
    description = (
        "The mean wait, on a logarithmic axis, climbs steeply with the traffic. Bars beside it "
        "set the log's own average wait against the formula and a replay, with the changes."
    )
    return Explorer(description, background, draw, controls, height=330).set(**start)


def _bar(ax: Axes, x: int, wait: float, color: str, log: Log) -> None:
    """A bar with its value on top. One too tall for the panel is cut short, under an arrow."""
    top = ax.get_ylim()[1]
    height = min(wait, 0.85 * top)
    text = "no limit" if np.isinf(wait) else log.record.time(wait)
    bars(ax, [x], [height], width=0.6, color=color)
    words(ax, x, height + 0.02 * top, "↑ " * int(wait > height) + text, size=13, va="bottom")


def _source(log: Log | None, first: str) -> tuple[Callable[[str], Log], dict[str, Control]]:
    """Return what gives the log for a choice in the menu, and the menu if there is one."""
    if log is None:
        return _recorded, {"record": Choice("log", _RECORDED, value=first)}
    if not isinstance(log, Log):
        raise TypeError(f"log must be what read_log returns, not {log!r:.60}")
    return lambda _: log, {}


@cache
def _recorded(record: str) -> Log:
    if record == "calm":
        return _recorded("a").between(15, 45)
    return read_log(example("post_office.csv" if record == "office" else f"server_{record}.csv"))


def _can_predict(log: Log, customers: int) -> bool:
    part = log.record.part(slice(customers))
    return bool(part.open_arrivals()[-1] > 0 and log.record.traffic()[1][:customers].any())


def _label_time(axis: Axis, title: str, log: Log) -> None:
    """Label an axis of waits, in milliseconds if the services are that short."""
    scale = 1000 if log.unit == "s" and log.record.traffic()[1].mean() < 0.1 else 1
    axis.set_label_text(title + (" (ms)" if scale > 1 else _in_unit(log)))
    axis.set_major_formatter(lambda value, _: f"{scale * value:g}")


def _in_unit(log: Log) -> str:
    return f" ({log.unit})" if log.unit else ""


def _log_scale(ax: Axes) -> None:
    ax.set(yscale="log", ylim=(1e-3, 1.1))
    ax.yaxis.set_major_formatter("{x:g}")


def _share_above(values: np.ndarray, t: np.ndarray) -> np.ndarray:
    shares = 1 - np.searchsorted(np.sort(values), t, side="right") / len(values)
    return np.maximum(shares, 1e-9)


def _gaps(ax: Axes, log: Log) -> str:
    if log.arrivals is None or (opened := log.record.open_arrivals())[-1] == 0:
        return "no arrival\ntimes"
    gaps, t = evidence.local_gaps(evidence.untied(opened)), np.linspace(0, 7, 200)
    ax.plot(t, _share_above(gaps, t), color=BLUE)
    ax.plot(t, np.exp(-t), **_MODEL)
    panel(ax, ("t (local mean gaps)", 0, 7), "share of gaps above t")
    _log_scale(ax)
    return ""


def _rates(ax: Axes, log: Log) -> str:
    if log.arrivals is None or (opened := log.record.open_arrivals())[-1] == 0:
        return "no arrival\ntimes"
    arrivals = evidence.untied(opened)
    poisson = log.assumptions().poisson.verdict in (PLAUSIBLE, UNKNOWN)
    noise, _ = evidence.count_noise(arrivals, poisson=poisson)
    counts = evidence.counts(arrivals, evidence.slices(len(arrivals)))
    _steps(ax, counts / counts.mean(), opened[-1], np.sqrt(noise / counts.mean()))
    ax.set_xlabel(f"{'open ' * (len(log.sittings) > 1)}time{_in_unit(log)}")
    ax.set_ylabel("rate ÷ mean rate")
    return ""


def _service_drift(ax: Axes, log: Log) -> str:
    if log.services is None or not log.services.any():
        return "no service\ntimes"
    scaled = log.services / log.services.mean()
    parts = np.array_split(scaled, min(evidence.slices(len(log)), len(log)))
    means = np.array([part.mean() for part in parts])
    _steps(ax, means, len(log), scaled.std() / np.sqrt(len(parts[0])))
    ax.set(xlabel="customer", ylabel="S ÷ mean")
    return ""


def _steps(ax: Axes, levels: np.ndarray, length: float, error: float) -> None:
    """Levels that should be 1, over a band of two standard errors."""
    ax.axhspan(1 - 2 * error, 1 + 2 * error, color=PALE, linewidth=0)
    edges = np.linspace(0, length, len(levels) + 1)
    ax.stairs(levels, edges, baseline=None, color=BLUE, linewidth=2.2)
    ax.axhline(1, **_MODEL)
    reach = max(0.5, 1.15 * np.abs(levels - 1).max(), 2.3 * error)
    ax.set(xlim=(0, length), ylim=(max(1 - reach, 0), 1 + reach))
    ax.locator_params(nbins=3)


def _successive(ax: Axes, log: Log) -> str:
    if log.services is None:
        return "no service\ntimes"
    ranks, every = evidence.ranks(log.record.rounded_services()), len(log) // 1000 + 1
    size = 2 if len(log) > 300 else 6
    ax.plot(ranks[:-1:every], ranks[1::every], ".", color=BLUE, markersize=size)
    ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[0, 0.5, 1], yticks=[0, 0.5, 1])
    ax.set(xlabel="rank of a service", ylabel="next rank")
    return ""


def _overlaps(ax: Axes, log: Log) -> str:
    if log.record.starts is None or log.services is None or np.isinf(log.record.slack):
        return "no starts\nand ends"
    busy = evidence.in_service(log.record.starts, log.services, log.record.slack)
    counts = np.bincount(busy, minlength=max(5, log.assumptions().servers + 2))[1:]
    counts[0] += len(log) - len(busy)  # too short to overlap anything
    ax.bar(np.arange(1, len(counts) + 1), counts / len(log), color=BLUE)
    ax.locator_params(axis="x", integer=True, nbins=5)
    panel(ax, "services under way", ("share of starts", 0, 1.05))
    return ""
