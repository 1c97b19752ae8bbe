"""The kernel's end of `study.js`."""

from collections.abc import Callable, Mapping
from typing import Any

import anywidget
import traitlets

from mg1teach.study import views


class Study(anywidget.AnyWidget):
    _esm = views.script(views.BROWSER / "notebook.js")
    _css = (views.BROWSER / "study.css").read_text(encoding="utf-8")
    opening = traitlets.Dict().tag(sync=True)

    def __init__(self, opening: dict[str, Any], calls: Mapping[str, Callable[..., Any]]) -> None:
        super().__init__(opening=opening)
        self._calls = calls
        self.on_msg(self._answer)

    def _answer(self, _widget: Any, request: dict[str, Any], _buffers: Any) -> None:
        try:
            reply = {"result": self._calls[request["call"]](*request["given"])}
        except Exception as error:  # JupyterLab would put it in a log that nobody has open.
            reply = {"error": f"{type(error).__name__}: {error}"}
        self.send({"id": request["id"], **reply})
