"""The service laws on the explorers' menus. Each has mean 1 and keeps its look all course."""

from collections.abc import Iterable
from typing import Any

import scipy.optimize  # noqa: F401  Loaded now, or the first drag past ρ = 1 would stall.

from mg1teach.laws.families import (
    Deterministic,
    Erlang,
    Exponential,
    Hyperexponential,
    Law,
    Lognormal,
    Pareto,
)
from mg1teach.queues.mg1 import MG1
from mg1teach.viewer.controls import Choice
from mg1teach.viewer.style import BLUE, GREEN, ORANGE, PURPLE, RED, SKY

_MENU: dict[str, tuple[Law, str, Any]] = {
    "Deterministic": (Deterministic(mean=1), GREEN, (0, (5, 1.5))),
    "Erlang": (Erlang(mean=1, stages=4), SKY, (0, (4, 1.2, 1, 1.2))),
    "Exponential": (Exponential(mean=1), BLUE, "-"),
    "Lognormal": (Lognormal(mean=1, scv=2), ORANGE, (0, (2.2, 1.2))),
    "Hyperexponential": (Hyperexponential(mean=1, scv=4), RED, (0, (4, 1, 1, 1, 1, 1))),
    "Pareto": (Pareto(mean=1, shape=2.5), PURPLE, (0, (1, 1))),
}
LAWS = {name: law for name, (law, _, _) in _MENU.items()}
USUAL, THREE = tuple(LAWS), ("Deterministic", "Exponential", "Hyperexponential")


def law_choice(
    value: str = "Exponential", *, label: str = "service law", among: Iterable[str] = USUAL
) -> Choice:
    """A menu of laws. It hands `draw` the law's name."""
    return Choice(label, {name: titled(name) for name in among}, value=value)


def titled(law: str) -> str:
    """The law's name with its c², for a menu or a legend."""
    return f"{law} (c² = {LAWS[law].scv:.2g})"


def queue_at(rho: float, law: str) -> MG1:
    """The M/G/1 queue with this load and law. Time is counted in mean services, so λ = ρ."""
    return MG1(arrival_rate=rho, service=LAWS[law])


def colour(law: str) -> str:
    """The law's colour."""
    return _MENU[law][1]


def line(law: str) -> dict[str, Any]:
    """The law's colour and dashes, as keywords for `plot`."""
    return {"color": colour(law), "linestyle": _MENU[law][2]}
