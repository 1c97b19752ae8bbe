"""An explorer in a notebook. The browser holds the frames, and asks the kernel for more."""

import base64
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets
import traitlets

from mg1teach.viewer.reel import Reel, failure, packed
from mg1teach.viewer.still import png_text
from mg1teach.viewer.style import WIDTH

BROWSER = Path(__file__).with_name("browser")
BATCH_SECONDS = 0.04  # The longest that drawing ahead keeps the reader's own cell waiting.
CURE = (
    "These controls are slow and cannot play, because this page has not loaded the course's "
    "viewer. Run “pip install anywidget” where Jupyter itself is installed, and reload the page."
)
# The viewer hides all of this when it starts, so the cure waits a moment before it shows.
_PLAIN = """<img src="data:image/svg+xml;base64,{svg}" alt="{description}" style="width: 100%">
{sentence}<style>@keyframes mg1-wait {{ from, to {{ visibility: hidden }} }}
.mg1-explorer > .jupyter-widgets-error-widget {{ display: none }}</style>
<p style="animation: mg1-wait 4s; line-height: 1.35">{cure}</p>"""


def widget_view(widget: ipywidgets.Widget) -> dict[str, Any]:
    """The part of a cell's output that shows a widget, in ipywidgets 7 and 8 alike."""
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    return {"application/vnd.jupyter.widget-view+json": view}


def _read(*names: str) -> str:
    return "\n".join((BROWSER / name).read_text(encoding="utf-8") for name in names)


class Viewer(anywidget.AnyWidget):
    """The kernel's end of `viewer.js`. `places` is where the controls last came to rest."""

    _esm = _read("picture.js", "viewer.js", "notebook.js")
    _css = _read("viewer.css")
    outline = traitlets.Dict().tag(sync=True)
    opening = traitlets.Bytes().tag(sync=True)
    places: Any = traitlets.List().tag(sync=True)

    def __init__(self, reel: Reel, **state: Any) -> None:
        super().__init__(**state)
        self._reel = reel
        self.on_msg(self._answer)

    @property
    def value(self) -> bytes:
        """The picture as a PNG file."""
        return base64.b64decode(png_text(self._reel.picture(self._reel.values(self.places), 2)[0]))

    def _answer(self, _widget: Any, request: dict[str, Any], _buffers: Any) -> None:
        batch = self._reel.batch(request["settings"], request["held"], BATCH_SECONDS)
        self.send({"id": request["id"]}, [packed(batch)])


class LiveView:
    """A box of plain controls, the viewer, and a plain picture with its sentence.

    Where the viewer runs, it hides the other two and keeps them in step, for programs that link
    to them. Where it does not, they are the explorer, and the kernel draws each move.
    """

    def __init__(
        self,
        reel: Reel,
        values: Mapping[str, Any],
        follow: Callable[[dict[str, Any]], None],
        description: str,
        autoplay: bool,
    ) -> None:
        self._follow, self._description, self._autoplay = follow, description, autoplay
        self.box = ipywidgets.VBox(layout={"max_width": f"{WIDTH}px"}).add_class("mg1-explorer")
        self.load(reel, values)

    def load(self, reel: Reel, values: Mapping[str, Any]) -> None:
        """Fill the box, or fill it afresh for controls that have changed."""
        self._reel, stale = reel, self.box.children
        self._moving = self._viewer_runs = False
        places = reel.places(values)
        outline = reel.outline(self._description, self._autoplay)
        opening = packed(reel.batch([places]))
        self._viewer = Viewer(reel, outline=outline, opening=opening, places=places)
        self._inputs = {name: c.widget(values[name]) for name, c in reel.controls.items()}
        self._plain = ipywidgets.HTML().add_class("mg1-plain")
        layout = {"grid_template_columns": "repeat(2, minmax(0, 1fr))", "grid_gap": "0 14px"}
        row = ipywidgets.GridBox(list(self._inputs.values()), layout=layout).add_class("mg1-plain")
        self.box.children = row, self._viewer, self._plain
        for part in stale:
            part.close()
        self._show(values)
        self._viewer.observe(self._viewer_moved, "places")
        for widget in self._inputs.values():
            widget.observe(self._input_moved, "value")

    def metadata(self) -> dict[str, Any]:
        """What anywidget sends beside a view. Without it, Colab shows no box with a viewer."""
        bundle = self._viewer._repr_mimebundle_()
        return bundle[1] if bundle else {}

    def move(self, values: Mapping[str, Any]) -> None:
        """Bring every part to these values."""
        self._moving = True
        try:
            self._follow(dict(values))
            self._viewer.places = self._reel.places(values)
            for name, value in values.items():
                self._inputs[name].value = value
        finally:
            self._moving = False
        self._show(values)

    def _viewer_moved(self, change: Any) -> None:
        if not self._moving:
            self._viewer_runs = True
            self.move(self._reel.values(change.new))

    def _input_moved(self, _change: Any) -> None:
        if not self._moving:
            controls = self._reel.controls
            self.move({name: controls[name].settle(w.value) for name, w in self._inputs.items()})

    def _show(self, values: Mapping[str, Any]) -> None:
        try:
            svg, sentence = self._reel.poster(values)
        except Exception as error:
            self._plain.value = _status(failure(error))
            raise
        html = _status(sentence)
        if not self._viewer_runs:
            html = _PLAIN.format(
                svg=base64.b64encode(svg.encode()).decode(),
                description=escape(self._description),
                sentence=html,
                cure=CURE if self._inputs else "",
            )
        self._plain.value = html


def _status(sentence: str) -> str:
    style = "font-size: 1.2em; line-height: 1.35"
    return f'<div role="status" style="{style}">{escape(sentence)}</div>'
