"""An answer that is a function, which is tried on some cases."""

import copy
import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mg1teach.marking.number import as_numbers
from mg1teach.marking.verdicts import RIGHT, UNATTEMPTED, WRONG, Misfit, Verdict, is_blank

_BRIEF: dict[str, Any] = {"threshold": 8, "formatter": {"float_kind": "{:.8g}".format}}


@dataclass(frozen=True)
class Function:
    """A function that agrees with `reference` on every tuple of arguments in `cases`."""

    reference: Callable[..., Any]
    cases: Sequence[tuple[Any, ...]]
    mistakes: Sequence[tuple[Callable[..., Any], str]] = ()
    tolerance: float = 1e-6

    def judge(self, answer: Any) -> Verdict:
        if not callable(answer):
            return Misfit(WRONG, "Pass the function itself: its name, with no brackets after it.")
        results = []
        for case in self.cases:
            try:
                results.append(_call(answer, case))
            except (Exception, SystemExit) as error:
                if isinstance(error, NotImplementedError):
                    return UNATTEMPTED, "Write the body of the function."
                return WRONG, f"With {self._show(case)} it raised {type(error).__name__}: {error}"
        if all(is_blank(result) for result in results):
            return UNATTEMPTED, "The function returns nothing yet. Does it end with `return`?"
        if (miss := self._first_miss(results, self.reference)) is None:
            return RIGHT, f"It passed all {len(self.cases)} trials."
        for mistaken, cause in self.mistakes:
            if self._first_miss(results, mistaken) is None:
                return WRONG, cause
        shape = np.shape(_call(self.reference, self.cases[miss]))
        form = f"{math.prod(shape)} numbers" if shape else "one number"
        given = as_numbers(results[miss])
        fault = "is off" if given is not None and given.shape == shape else f"should be {form}"
        shown = repr(results[miss]) if given is None else np.array2string(given, **_BRIEF)
        return WRONG, f"With {self._show(self.cases[miss])} it gave {shown:.90}, which {fault}."

    def _first_miss(self, results: list[Any], function: Callable[..., Any]) -> int | None:
        for index, (case, result) in enumerate(zip(self.cases, results, strict=True)):
            given, wanted = as_numbers(result), np.asarray(_call(function, case), dtype=float)
            if given is None or given.shape != wanted.shape:
                return index
            if not np.allclose(given, wanted, rtol=self.tolerance, atol=1e-12 * (wanted == 0)):
                return index
        return None

    def _show(self, case: tuple[Any, ...]) -> str:
        names = inspect.signature(self.reference).parameters
        shown = (getattr(value, "__name__", f"{value!r:.60}").strip("_") for value in case)
        return ", ".join(f"{name} = {value}" for name, value in zip(names, shown, strict=False))


def _call(function: Callable[..., Any], case: tuple[Any, ...]) -> Any:
    """Call on a copy of the arguments, so that a function that changes them spoils no trial."""
    return function(*copy.deepcopy(case))
