"""The one mechanism behind every explorer: controls in, a picture and a sentence out."""

from collections.abc import Callable, Mapping
from functools import cached_property
from os import PathLike
from typing import Any, NamedTuple, Self

from PIL import Image

from mg1teach.basics.arguments import positive, whole
from mg1teach.viewer.controls import Control
from mg1teach.viewer.live import LiveView, widget_view
from mg1teach.viewer.reel import Reel
from mg1teach.viewer.saving import save_picture
from mg1teach.viewer.still import still_bundle


class Frame(NamedTuple):
    """What an explorer shows at one setting of its controls."""

    image: Image.Image
    sentence: str


class Explorer:
    """A picture and a sentence that follow some controls.

    `background(figure)` draws what stays put and returns the axes. `draw(axes, **values)` adds
    what moves, with ordinary Matplotlib calls, and returns the sentence. A background that
    depends on a control, such as a choice of linear or log axes, takes it as a parameter too.
    `description` says what the picture shows to a reader who cannot see it. With `autoplay`,
    the slider that can play starts when it comes into view, unless the reader prefers no motion.
    """

    def __init__(
        self,
        description: str,
        background: Callable[..., Any],
        draw: Callable[..., str],
        controls: Mapping[str, Control] | None = None,
        *,
        height: int = 350,
        autoplay: bool = False,
    ) -> None:
        self.description = description
        self.controls = dict(controls or {})
        for name, control in self.controls.items():
            if not isinstance(control, Control):
                raise TypeError(f"control {name!r} must be a Slider or a Choice, not {control!r}")
        if autoplay and not any(control.play for control in self.controls.values()):
            raise ValueError("autoplay needs a slider that can play, as in Slider(..., play=10)")
        self.autoplay = bool(autoplay)
        self.values = {name: control.value for name, control in self.controls.items()}
        height = whole("height", height, least=100, limit=2000)
        self._background, self._draw, self._height = background, draw, height
        self.reel = self._reel_of(self.controls)

    def set(self, **values: Any) -> Self:
        """Move some controls, on the screen too if the explorer is showing."""
        reel, self.values = self._settled(values)
        grown, self.reel, self.controls = reel is not self.reel, reel, dict(reel.controls)
        if "_live" in vars(self):
            if grown:
                self._live.load(reel, self.values)
            self._live.move(self.values)
        return self

    def frame(self, scale: float = 1, /, **values: Any) -> Frame:
        """Draw it, enlarged `scale` times, with some controls moved for this one frame."""
        if positive("scale", scale) > 8:
            raise ValueError(f"scale = {scale} is past the limit of 8")
        reel, values = self._settled(values)
        return Frame(*reel.picture(values, scale))

    def save(self, path: str | PathLike[str], /, *, overwrite: bool = False, **values: Any) -> str:
        """Write the picture as PDF, SVG or PNG, by the suffix, and return its sentence.

        The controls are at exactly `values`, between a slider's positions too, for this one file.
        A file that holds something else is replaced only with `overwrite=True`.
        """
        return save_picture(path, *self._settled(values, exactly=True), overwrite=overwrite)

    @property
    def widget(self) -> Any:
        """The live ipywidgets box: controls, picture and sentence."""
        return self._live.box

    @cached_property
    def _live(self) -> LiveView:
        def follow(values: dict[str, Any]) -> None:
            self.values = values

        return LiveView(self.reel, self.values, follow, self.description, self.autoplay)

    def _settled(
        self, asked: Mapping[str, Any], exactly: bool = False
    ) -> tuple[Reel, dict[str, Any]]:
        """Return every control's value, and the reel for them: a new one if a menu had to grow."""
        controls, values = dict(self.controls), dict(self.values)
        for name, value in asked.items():
            if name not in controls:
                known = ", ".join(controls) or "none"
                raise TypeError(f"this explorer has no control {name!r}; its controls are: {known}")
            controls[name], value = controls[name].admitting(value)
            values[name] = controls[name].exact(value) if exactly else controls[name].settle(value)
        return self.reel if controls == self.controls else self._reel_of(controls), values

    def _reel_of(self, controls: Mapping[str, Control]) -> Reel:
        draw = self._draw

        def amended(axes: Any, /, **values: Any) -> str:
            sentence = draw(axes, **values)
            for name, control in controls.items():
                sentence = control.amend(sentence, values[name])
            return sentence

        return Reel(self._background, amended, controls, self._height)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        """Offer the widget, and for a reader with no kernel, the picture and the sentence."""
        data, metadata = still_bundle(*self.frame(2), self.description, movable=bool(self.controls))
        return data | widget_view(self.widget), metadata | self._live.metadata()
