"""How practice, the placement test and progress appear in a notebook."""

from collections.abc import Callable
from typing import Any, ClassVar


class Shown:
    """It shows as a widget. Its plain text, which nbval compares, must not depend on chance."""

    _calls: ClassVar[dict[str, Callable[..., Any]]]  # What `study.js` may ask of the kernel.

    def opening(self) -> dict[str, Any]:
        """What `study.js` starts from."""
        raise NotImplementedError

    def _repr_mimebundle_(self, **_: Any) -> Any:
        from mg1teach.study.widget import Study  # anywidget is slow to import.

        data, metadata = Study(self.opening(), self._calls)._repr_mimebundle_() or ({}, {})
        return data | {"text/plain": repr(self)}, metadata
