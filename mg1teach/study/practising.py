"""`practice(7)`."""

from numbers import Integral
from typing import Any

from mg1teach.study.placement import Placement
from mg1teach.study.problems import Problem, Topic


def practice(topic: Topic = None, seed: int | None = None) -> Any:
    """Set a problem on a lesson, a family or several. With no topic, on what you most need.

    `practice("placement")` is a short test that says where to begin.
    """
    if seed is not None and (isinstance(seed, bool) or not isinstance(seed, Integral)):
        raise TypeError(f"seed must be a whole number, not {seed!r}")
    if isinstance(topic, str) and topic == "placement":
        return Placement()
    return Problem(topic, None if seed is None else int(seed))
