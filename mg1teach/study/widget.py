"""The kernel's end of `study.js`."""

from typing import Any

import anywidget
import traitlets

from mg1teach.exercises import record
from mg1teach.exercises.catalogue import families_of, lessons_of
from mg1teach.study import placement, problems, views
from mg1teach.study.progress_map import surveyed


class Study(anywidget.AnyWidget):
    _esm = views.script(views.BROWSER / "notebook.js")
    _css = (views.BROWSER / "study.css").read_text(encoding="utf-8")
    opening = traitlets.Dict().tag(sync=True)

    def __init__(self, opening: dict[str, Any]) -> None:
        super().__init__(opening=opening)
        self.on_msg(self._answer)

    def _answer(self, _widget: Any, request: dict[str, Any], _buffers: Any) -> None:
        calls: dict[str, Any] = {
            "next": _next,
            "note": _note,
            "outline": _outline,
            "survey": surveyed,
        }
        try:
            reply = {"result": calls[request["call"]](*request["given"])}
        except Exception as error:  # JupyterLab would put it in a log that nobody has open.
            reply = {"error": f"{type(error).__name__}: {error}"}
        self.send({"id": request["id"], **reply})


def _next(topic: list[str] | None, passed_over: str) -> dict[str, Any]:
    pool = problems.pool_of(topic, families_of(record.course_folder()), strict=False)
    drawn = problems.next_question(pool, topic is not None, passed_over)
    return views.view_of(drawn, pool[drawn.family].lesson)


def _note(event: dict[str, Any]) -> str:
    texts = event.pop("texts")
    return record.note(**event, answer=texts[0] if len(texts) == 1 else tuple(texts))


def _outline() -> dict[str, Any]:
    return {"placement": placement.tree(lessons_of(record.course_folder()))}
