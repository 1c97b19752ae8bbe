"""The server's part in opening a lesson alive. See also editor/alive.js and waking.py."""

import ast
import json
import re
from typing import Any

from jupyter_server.services.contents.largefilemanager import AsyncLargeFileManager

import mg1teach
from mg1teach.course import versions
from mg1teach.course.lessons import ORIGINALS, notebooks_in

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_UNPICTURED = re.compile(r"\b(Upload|practice|progress)\(")  # Widgets whose stills are text.


def own_code() -> dict[str, bool]:
    """Map the code that may run unasked to whether it can run apart from the rest.

    It comes from the package alone. Nothing in the student's folder can add to it.
    """
    code = [cell for release in versions.releases().values() for cell in release["code"]]
    for path in notebooks_in(ORIGINALS):
        code += versions.lesson_code(json.loads(path.read_bytes())["cells"])
    return {cell: _stands_alone(cell) for cell in code}


def _stands_alone(cell: str) -> bool:
    """Say whether a cell is a lone call for a widget that needs only the package's names."""
    try:
        tree = ast.parse(cell, mode="eval")
    except SyntaxError:
        return False
    names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    widget = ast.unparse(tree).startswith(("explore.", "practice(", "progress("))
    return widget and names <= set(mg1teach.__all__)


def drop_views(model: dict[str, Any]) -> None:
    """Leave each of the course's widgets as its still. Without a kernel, its view is an error."""
    if model.get("type") != "notebook" or not model.get("content"):
        return
    for cell in model["content"].get("cells", []):
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if "image/png" in data or _UNPICTURED.search(versions.source(cell)):
                data.pop(WIDGET_VIEW, None)


class Contents(AsyncLargeFileManager):
    """Jupyter's files, with the views dropped from notebooks as they are read and written."""

    async def get(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        model = await super().get(*arguments, **options)
        drop_views(model)
        return model

    async def save(self, model: dict[str, Any], path: str = "") -> dict[str, Any]:
        drop_views(model)
        return await super().save(model, path)
