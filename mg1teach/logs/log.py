"""The record of a real queue, and the questions that can be put to it."""

from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from mg1teach.basics.arguments import Floats, amounts, non_negative, numbers, positive, whole
from mg1teach.basics.immutable import Immutable
from mg1teach.laws.families import Empirical
from mg1teach.logs.judging import prediction
from mg1teach.logs.judging.assumptions import Assumptions, examine
from mg1teach.logs.record import Record, paragraphs
from mg1teach.logs.sittings import arranged
from mg1teach.queues.mg1 import MG1

MAX_SERVERS = 10_000
MAX_TRAFFIC = 1e6


class Log(Immutable):
    """One entry for each customer, in order of arrival. `read_log` makes one from a file.

    `arrivals` (counted from the first), `services` and `waits` are read-only arrays, or None
    where they are not known. `unit` is their unit, if known. `notes` say how the file was read.
    To make one of several days or runs from arrays, give each customer's label in `sitting`.
    """

    arrivals: Floats | None
    services: Floats | None
    waits: Floats | None
    unit: str | None
    name: str
    notes: tuple[str, ...]
    record: Record  # for the package's own use

    def __init__(
        self,
        *,
        arrivals: ArrayLike | None = None,
        services: ArrayLike | None = None,
        waits: ArrayLike | None = None,
        sitting: Iterable[Hashable] | None = None,
    ) -> None:
        given = {"arrivals": arrivals, "services": services, "waits": waits}
        arrays: dict[str, Any] = {k: _column(k, v) for k, v in given.items() if v is not None}
        if arrivals is None and services is None:
            raise ValueError("a log needs arrivals or services")
        if sitting is not None:
            arrays["sitting"] = list(sitting)
        if len({len(values) for values in arrays.values()}) > 1:
            sizes = " and ".join(f"{len(values)} {name}" for name, values in arrays.items())
            raise ValueError(f"every customer needs one of each, but there are {sizes}")
        labels = arrays.pop("sitting", None)
        slack = 1e-13 * max(float(np.abs(values).max()) for values in arrays.values())
        if arrivals is not None and waits is not None:
            arrays["starts"] = arrays["arrivals"] + arrays["waits"]
        record, _ = arranged(arrays, labels, slack=slack)
        self._set(**vars(as_log(record, "Log", [])))

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError("a log cannot be changed; make a new one with Log(arrivals=..., ...)")

    def __len__(self) -> int:
        return len(self.record)

    def __repr__(self) -> str:
        facts = [f"{len(self):,} customer{'s' * (len(self) > 1)}"]
        if self.arrivals is not None:
            facts[0] += f" over {self.record.time(self.record.open_arrivals()[-1])}"
        if (count := len(self.record.sittings())) > 1:
            facts[0] += f" in {count:,} sittings"
        for title, values in (("service", self.services), ("wait", self.waits)):
            if values is None:
                facts.append(f"no {title}s")
            else:
                facts.append(f"mean {title} {self.record.time(values.mean())}")
        return paragraphs([f"{self.name}: {', '.join(facts)}.", *self.notes])

    @cached_property
    def sittings(self) -> tuple["Log", ...]:
        """A log for each day, shift or run. No test, prediction or replay spans a break."""
        parts = enumerate(map(self.record.part, self.record.sittings()), start=1)
        return tuple(as_log(part, f"{self.name}, sitting {k}", []) for k, part in parts)

    def between(self, first: float, last: float) -> "Log":
        """Return the customers who arrived from time `first` to time `last`, as a log."""
        if self.arrivals is None:
            raise ValueError("the log has no arrival times to choose by")
        low, high = non_negative("first", first), non_negative("last", last)
        if not (kept := (low <= self.arrivals) & (self.arrivals <= high)).any():
            end = self.record.time(self.arrivals[-1])
            raise ValueError(f"nobody arrived from {first} to {last}; the log runs from 0 to {end}")
        return as_log(self.record.part(kept), self.name, [])

    def assumptions(self) -> Assumptions:
        """Test for Poisson arrivals, a steady rate, independent services and one server."""
        return self._assumptions

    def model(self) -> MG1:
        """Return the M/G/1 queue with this log's arrival rate and its service times as the law."""
        _, services = self.record.traffic()
        return MG1(arrival_rate=self.record.rate(), service=Empirical(services))

    def predict(self) -> prediction.Prediction:
        """Set the model's mean wait beside the observed one, for as many servers as it shows."""
        return self._prediction

    def what_if(
        self, *, traffic: float = 1, variance: float = 1, servers: int = 1
    ) -> prediction.WhatIf:
        """Multiply the arrival rate by `traffic` and Var S by `variance`, or add servers."""
        if not 1 / MAX_TRAFFIC <= positive("traffic", traffic) <= MAX_TRAFFIC:
            raise ValueError(f"traffic = {traffic} is past the limit of a millionfold change")
        if non_negative("variance", variance) > 1:
            raise ValueError(
                f"variance must be from 0 to 1, not {variance}: stretching the services about "
                "their mean could make some negative"
            )
        servers = whole("servers", servers, least=1, limit=MAX_SERVERS)
        return prediction.what_if(self.record, self._assumptions, traffic, variance, servers)

    @cached_property
    def _assumptions(self) -> Assumptions:
        return examine(self.record)

    @cached_property
    def _prediction(self) -> prediction.Prediction:
        return prediction.predict(self.record, self._assumptions)


def as_log(record: Record, name: str, notes: list[str]) -> Log:
    """Return the log of a record, whose times have been checked."""
    log = Log.__new__(Log)
    shown = {key: getattr(record, key) for key in ("arrivals", "services", "waits", "unit")}
    log.__setstate__(shown | {"record": record, "name": name, "notes": tuple(notes)})
    return log


def _column(name: str, values: ArrayLike) -> Floats:
    array = (numbers if name == "arrivals" else amounts)(name, values).copy()
    if array.ndim != 1 or array.size == 0:
        raise ValueError(f"{name} must be a flat list of at least one number")
    if np.abs(array).max() > 1e30:
        raise ValueError(f"{name} must be finite, and at most 1e30")
    return array
