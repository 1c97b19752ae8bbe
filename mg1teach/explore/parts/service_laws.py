"""The service laws on the explorers' menus. Each has mean 1 and keeps its look all course."""

import re
from collections.abc import Iterable
from typing import Any

import scipy.optimize  # noqa: F401  Loaded now, or the first drag past ρ = 1 would stall.

from mg1teach.laws import families
from mg1teach.laws.base import Law
from mg1teach.laws.given import as_law
from mg1teach.laws.scaling import scaled
from mg1teach.queues.mg1 import MG1
from mg1teach.viewer.controls import Choice
from mg1teach.viewer.style import BLUE, BROWN, GREEN, ORANGE, PURPLE, RED, SKY

_MENU: dict[str, tuple[Law, str, Any]] = {
    "Deterministic": (families.Deterministic(mean=1), GREEN, (0, (5, 1.5))),
    "Erlang": (families.Erlang(mean=1, stages=4), SKY, (0, (4, 1.2, 1, 1.2))),
    "Exponential": (families.Exponential(mean=1), BLUE, "-"),
    "Lognormal": (families.Lognormal(mean=1, scv=2), ORANGE, (0, (2.2, 1.2))),
    "Hyperexponential": (families.Hyperexponential(mean=1, scv=4), RED, (0, (4, 1, 1, 1, 1, 1))),
    "Pareto": (families.Pareto(mean=1, shape=2.5), PURPLE, (0, (1, 1))),
}


class _Own(str):
    """The name on a menu of a law that the reader gave. It carries the law, for caches to see."""

    given: Law
    law: Law  # the same, with mean 1

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Own) and (str(self), self.given) == (str(other), other.given)

    __ne__, __hash__ = object.__ne__, str.__hash__


class _Laws(dict[str, Law]):
    def __missing__(self, name: str) -> Law:
        if not isinstance(name, _Own):
            raise KeyError(name)
        return name.law


LAWS = _Laws({name: law for name, (law, _, _) in _MENU.items()})
USUAL, THREE = tuple(LAWS), ("Deterministic", "Exponential", "Hyperexponential")
BY_SPREAD = sorted(USUAL, key=lambda law: -LAWS[law].scv)  # the most erratic first


class _LawMenu(Choice):
    """A menu that any law may join."""

    def text(self, value: str) -> str:
        return f"{value} (c² = {LAWS[value].scv:.2g})".replace("inf", "∞")

    def admitting(self, value: Any) -> tuple[Choice, Any]:
        own = [name for name in self.values if isinstance(name, _Own)]
        if isinstance(value, str) and not isinstance(value, _Own):
            return self, {str(name): name for name in own}.get(value, value)
        given = value.given if isinstance(value, _Own) else as_law(self.label, value)
        if known := [name for name in own if name.given == given]:
            return self, known[0]
        name = _Own(f"Custom {len(own) + 1}" if own else "Custom")
        name.given, name.law = given, scaled(given, mean=1)
        return _LawMenu(self.label, [*self.values, name], value=self.value), name

    def amend(self, sentence: str, value: str) -> str:
        if not isinstance(value, _Own):
            return sentence
        said = re.sub(r"\binf\b", "∞", sentence)  # Only such a law can have an infinite c².
        return f"{said} “{value}” ({self.label}) is {value.given!r}, scaled to this picture's mean."


def law_choice(
    value: str = "Exponential", *, label: str = "service time", among: Iterable[str] = USUAL
) -> Choice:
    """A menu of laws. It hands `draw` the law's name, which `LAWS` knows."""
    return _LawMenu(label, among, value=value)


def queue_at(rho: float, law: str) -> MG1:
    """The M/G/1 queue with this load and law. Time is counted in mean services, so λ = ρ."""
    return MG1(arrival_rate=rho, service=LAWS[law])


def colour(law: str) -> str:
    """The law's colour."""
    return line(law)["color"]


def line(law: str) -> dict[str, Any]:
    """The law's colour and dashes, as keywords for `plot`."""
    shade, dashes = (BROWN, "-") if isinstance(law, _Own) else _MENU[law][1:]
    return {"color": shade, "linestyle": dashes}
