"""The controls of an explorer: what each may be set to, and the widget that sets it."""

import math
import sys
import warnings
from collections.abc import Iterable, Mapping
from decimal import Decimal
from numbers import Integral
from typing import Any

import ipywidgets

from mg1teach.basics.arguments import non_negative, number, positive, whole

MOST_POSITIONS = 100_000


def _look() -> dict[str, Any]:
    return {
        "style": {"description_width": "initial"},
        "layout": {"width": "auto"},
    }


class Control:
    """A label, the values that it can take, and the one that it starts on."""

    play = 0.0  # Positions a second, for a slider that has a play button.

    def __init__(self, label: str, values: Iterable[Any], value: Any) -> None:
        self.label = label
        self.values = tuple(values)
        if not self.values:
            raise ValueError(f"{label} needs at least one value")
        self.value = self.values[0] if value is None else self.settle(value)

    def text(self, value: Any) -> str:
        """Write a value as the control shows it."""
        return str(value)

    def settle(self, value: Any) -> Any:
        """Return the position that `value` stands for."""
        if value not in self.values:
            choices = ", ".join(map(repr, self.values))
            raise ValueError(f"{self.label} must be one of {choices}, not {value!r}")
        return self.values[self.values.index(value)]

    def exact(self, value: Any) -> Any:
        """Return `value` itself, for a picture that is not bound to the positions."""
        return self.settle(value)

    def admitting(self, value: Any) -> tuple["Control", Any]:
        """Return a control with room for `value`, and its name for it. Few need to grow."""
        return self, value

    def amend(self, sentence: str, value: Any) -> str:
        """Add to the sentence anything that it must say while the control is at `value`."""
        return sentence

    def widget(self, value: Any) -> ipywidgets.ValueWidget:
        """Make the plain ipywidgets control, for a page that lacks the viewer."""
        options = [(self.text(option), option) for option in self.values]
        return ipywidgets.Dropdown(options=options, value=value, description=self.label, **_look())


class Choice(Control):
    """A drop-down list. `options` is a list, or a dict from each value to the text shown."""

    def __init__(
        self, label: str, options: Iterable[Any] | Mapping[Any, str], *, value: Any = None
    ) -> None:
        self._texts = dict(options) if isinstance(options, Mapping) else {}
        super().__init__(label, options, value)

    def text(self, value: Any) -> str:
        return self._texts.get(value, str(value))


class Slider(Control):
    """A slider from `low` to `high`. It gives ints where `low` and `step` are ints.

    With `play`, it has a button that runs it at that many positions a second.
    """

    between = True

    def __init__(
        self,
        label: str,
        *,
        low: float,
        high: float,
        step: float = 1,
        value: float | None = None,
        play: float = 0,
    ) -> None:
        self.play = non_negative("play", play)
        if number("low", low) >= number("high", high):
            raise ValueError(f"{label}: low ({low}) must be below high ({high})")
        moves = (high - low) / positive("step", step) + 1e-9
        positions = whole("the number of slider positions", moves // 1 + 1, limit=MOST_POSITIONS)
        self._step = step
        self._decimals = max(_decimals(low), _decimals(step))
        values = (round(low + i * step, self._decimals) for i in range(positions))
        super().__init__(label, values, value)

    def text(self, value: float) -> str:
        return f"{value:.{self._decimals}f}"

    def settle(self, value: float) -> float:
        """Return the nearest position, so that 0.1 * 3 is 0.3 and a load of 1 is exactly 1."""
        position, there = self._nearest(value)
        if not there:
            _warn(
                f"{self.label} has no position at {float(value):.12g}, and was moved to {position}"
            )
        return position

    def exact(self, value: float) -> float:
        position, there = self._nearest(value)
        if there:
            return position
        if not self.between:
            raise ValueError(f"{self.label} cannot be drawn at {value}; the nearest is {position}")
        if not all(isinstance(each, Integral) for each in self.values):
            return float(value)
        if value % 1:
            raise ValueError(f"{self.label} takes only whole numbers, not {value}")
        return int(value)

    def _nearest(self, value: float) -> tuple[float, bool]:
        """The nearest position, and whether only rounding parts it from `value`."""
        wanted, low, high = number(self.label, value), self.values[0], self.values[-1]
        position = min(self.values, key=lambda position: abs(position - wanted))
        there = math.isclose(position, wanted, abs_tol=1e-12 * (high - low))
        if not (there or low <= wanted <= high):
            raise ValueError(f"{self.label} runs from {low} to {high}, and cannot be {value}")
        return position, there

    def widget(self, value: float) -> ipywidgets.ValueWidget:
        return ipywidgets.FloatSlider(
            value,
            min=self.values[0],
            max=self.values[-1],
            step=self._step,
            readout_format=f".{self._decimals}f",
            description=self.label,
            **_look(),
        )


class Ladder(Slider):
    """A slider over unevenly spaced numbers, such as 1, 2, 5, 10.

    Without `between`, the picture makes sense only at those numbers, and is saved at no others.
    """

    def __init__(
        self,
        label: str,
        values: Iterable[float],
        *,
        value: float | None = None,
        play: float = 0,
        between: bool = True,
    ) -> None:
        self.play, self.between = non_negative("play", play), bool(between)
        Control.__init__(self, label, sorted(values), value)

    def text(self, value: float) -> str:
        return f"{value:,.10g}"

    def widget(self, value: float) -> ipywidgets.ValueWidget:
        options = [(self.text(option), option) for option in self.values]
        return ipywidgets.SelectionSlider(
            options=options, value=value, description=self.label, **_look()
        )


def _warn(message: str) -> None:
    """Warn at the caller's own line, and each time: Python would pass over a repeat."""
    frame = sys._getframe()  # noqa: SLF001
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("mg1teach."):
        frame = frame.f_back
    module = frame.f_globals.get("__name__", "")
    warnings.warn_explicit(message, UserWarning, frame.f_code.co_filename, frame.f_lineno, module)


def _decimals(value: float) -> int:
    """Count the digits after the point in the shortest way to write `value`."""
    return max(0, -int(Decimal(f"{value:.12g}").as_tuple().exponent))
