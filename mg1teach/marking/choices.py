"""An answer that is chosen: true or false, or one of several words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mg1teach.marking.verdicts import RIGHT, WRONG, Misfit, Verdict


@dataclass(frozen=True)
class Claim:
    """True or false. `nudge` points a wrong answer at what it overlooked."""

    truth: bool
    nudge: str

    @property
    def right(self) -> bool:
        return self.truth

    def judge(self, answer: Any) -> Verdict:
        # NumPy's and SymPy's truth values print as Python's do.
        said = {"true": True, "false": False}.get(str(answer).strip().lower())
        if said is None:
            return Misfit(WRONG, f"Answer with True or False, not {answer!r:.40}.")
        return (RIGHT, "") if said == self.truth else (WRONG, self.nudge)

    def spec(self) -> dict[str, Any]:
        return {"kind": "words", "words": [(w, *self.judge(w)) for w in ("True", "False")]}


@dataclass(frozen=True)
class Pick:
    """One of several words. `others` gives each wrong one its nudge."""

    right: str
    others: Mapping[str, str]

    @property
    def _options(self) -> list[str]:
        return sorted([self.right, *self.others])

    def judge(self, answer: Any) -> Verdict:
        for option, nudge in {self.right: "", **self.others}.items():
            if isinstance(answer, str) and answer.lower().split() == option.lower().split():
                return (RIGHT if option == self.right else WRONG), nudge
        options = ", ".join(f'"{option}"' for option in self._options)
        return Misfit(WRONG, f"Answer with one of {options}, in quotes.")

    def spec(self) -> dict[str, Any]:
        return {"kind": "words", "words": [(w, *self.judge(w)) for w in self._options]}
