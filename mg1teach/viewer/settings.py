"""Matplotlib's settings for one thread, whatever the reader's own are, and without touching them.

Artists read the one global `rcParams`. `rc_context` writes to it, and afterwards puts back all
that it found, which undoes what a cell has set meanwhile: JupyterLab draws frames on a thread of
their own. So `rcParams` is taught to look first at the settings of the thread that is asking.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib

from mg1teach.viewer.style import RC

_OURS = dict(dict.items(matplotlib.rcParamsDefault)) | dict(matplotlib.RcParams(RC))
_OURS.pop("backend", None)  # It belongs to pyplot, which explorers do not use.
_local: ContextVar[dict[Any, Any] | None] = ContextVar("rcParams", default=None)


@contextmanager
def house_style(more: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Let this thread draw with Matplotlib's defaults, the course's style and `more`."""
    token = _local.set({**(_local.get() or _OURS), **(more or {})})
    try:
        yield
    finally:
        _local.reset(token)


class RcParams(matplotlib.RcParams):
    """Outside `house_style`, these are Matplotlib's own. It keeps `_get` and `_set` stable."""

    def _get(self, key: Any) -> Any:
        local = _local.get()
        if local and self is matplotlib.rcParams and key in local:
            return local[key]
        return dict.__getitem__(self, key)

    def _set(self, key: Any, val: Any) -> None:
        local = _local.get() or {}
        mine = self is matplotlib.rcParams and key in local
        dict.__setitem__(local if mine else self, key, val)

    def _update_raw(self, other_params: Any) -> None:
        """How an `rc_context` in somebody's `draw` ends, from Matplotlib 3.10."""
        for key, value in dict.items(other_params):
            self._set(key, value)

    def copy(self) -> Any:
        """Before 3.10 it ends by writing this copy to the global settings, so ours stay out."""
        if hasattr(matplotlib.RcParams, "_update_raw"):
            return super().copy()
        plain = RcParams()
        dict.update(plain, dict.items(self))
        return plain


matplotlib.rcParams.__class__ = RcParams
