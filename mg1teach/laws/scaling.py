"""The same law in another unit of time."""

from typing import Any

from mg1teach.laws.base import Law
from mg1teach.laws.families import Empirical, Uniform
from mg1teach.laws.given import Mixture, as_law
from mg1teach.laws.scipy_law import SciPyLaw


def scaled(law: Law, mean: float) -> Law:
    """The law of the same shape that has this mean."""
    factor = mean / law.mean
    given: dict[str, Any] = {name: getattr(law, name) for name in law._parameters}  # noqa: SLF001
    if isinstance(law, Empirical):
        return Empirical(factor * law.samples, law.weights)
    if isinstance(law, Uniform):
        return Uniform(low=factor * law.low, high=factor * law.high)
    if isinstance(law, Mixture):
        return Mixture([scaled(part, factor * part.mean) for part in law.laws], law.weights)
    if isinstance(law, SciPyLaw):
        return as_law("law", _stretched(given["_given"], factor))
    return type(law)(**given | {"mean": mean})


def _stretched(given: Any, factor: float) -> Any:
    """SciPy's random variables can be multiplied. Its frozen laws have to be made again."""
    if not hasattr(given, "dist"):
        return factor * given
    names = [*(given.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    values = {"loc": 0, "scale": 1} | dict(zip(names, given.args, strict=False)) | given.kwds
    return given.dist(**values | {name: factor * values[name] for name in ("loc", "scale")})
