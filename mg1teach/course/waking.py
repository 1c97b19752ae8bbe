"""The kernel's part in opening a lesson alive. editor/alive.js calls these, off the record.

A cell runs once for each kernel. After a reload of the page, its widget is only shown again.
"""

from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display

import mg1teach

_shell: Any = get_ipython()
_lesson: dict[str, Any] = {}  # The names that the lesson's own code has set, as it set them.
_ran: dict[tuple[str, str], Any] = {}  # The widget that a cell gave, or None, by its id and code.


def recall(id: str, code: str) -> None:
    """Show the widget that a cell gave, if it has run as it now stands. This runs nothing."""
    if (widget := _ran.get((id, code))) is not None:
        display(widget)


def run_apart(id: str, code: str) -> None:
    """Run a lone call of an explorer, which neither reads nor sets any of the notebook's names."""
    if (id, code) not in _ran:
        _ran[id, code] = eval(code, {name: getattr(mg1teach, name) for name in mg1teach.__all__})
    recall(id, code)


def run(id: str, code: str) -> None:
    """Run one of the course's cells, and change no variable that the reader has set.

    The cell sees the lesson's own values meanwhile, so it shows what the prose describes.
    """
    if (id, code) in _ran:
        return recall(id, code)
    names = _shell.user_ns
    theirs = {n: v for n, v in names.items() if n not in _lesson or _lesson[n] is not v}
    names.update(_lesson)
    before = dict(names)
    try:
        _shell.run_cell(code, cell_id=id).raise_error()
    finally:
        _lesson.update({n: v for n, v in names.items() if n not in before or before[n] is not v})
        names.update(theirs)


def _note(result: Any) -> None:
    if result and result.success and result.info.cell_id:
        shows = hasattr(type(result.result), "_repr_mimebundle_")
        _ran[result.info.cell_id, result.info.raw_cell] = result.result if shows else None


if _shell:
    _shell.events.register("post_run_cell", _note)
