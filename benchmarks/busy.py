"""A curve of the busy period's CDF, beside mpmath's inversion of the same transform."""

from collections.abc import Callable
from functools import partial
from typing import Any

import mpmath
import numpy as np

from mg1teach import MG1, Deterministic, Exponential, Gamma, Lognormal, Pareto

from .growth import tenfold
from .timing import compare, medians

RATE = 0.8


def curve(law: Any, points: int = 200) -> Any:
    """A new queue each time, as when a slider moves."""
    times = np.linspace(40 / points, 40, points)
    return MG1(arrival_rate=RATE, service=law).busy_period_cdf(times)


def closed_form(s: Any) -> Any:
    """B*(s) for M/M/1, which spares mpmath the fixed point."""
    low, high = (1 - mpmath.sqrt(RATE)) ** 2, (1 + mpmath.sqrt(RATE)) ** 2
    return 2 / (1 + RATE + s + mpmath.sqrt(s + low) * mpmath.sqrt(s + high))


def fixed_point(s: Any) -> Any:
    """B*(s) for gamma service with c² = 2."""
    return mpmath.findroot(lambda x: (1 + 2 * (s + RATE - RATE * x)) ** -0.5 - x, 0, tol=1e-20)


def beside_mpmath(law: Any, transform: Callable[[Any], Any], method: str) -> None:
    theirs = np.zeros(200)

    def invert() -> None:
        for i, t in enumerate(np.linspace(0.2, 40, 200)):
            theirs[i] = mpmath.invertlaplace(lambda s: transform(s) / s, t, method=method)

    (ours,), (slow,) = medians(partial(curve, law), rounds=9), medians(invert, rounds=1)
    if not (gap := abs(curve(law) - theirs).max()) < 1e-5:
        raise SystemExit(f"the curves for {law!r} differ by {gap:.1e}")
    compare(f"200 points for {law!r}, within {gap:.0e}", ours, f"mpmath's {method}", slow)


def main() -> None:
    beside_mpmath(Exponential(mean=1), closed_form, "cohen")
    beside_mpmath(Gamma(mean=1, scv=2), fixed_point, "cohen")
    for law in Deterministic(mean=1), Lognormal(mean=1, scv=4), Pareto(mean=1, shape=1.5):
        (seconds,) = medians(partial(curve, law), rounds=9)
        print(f"200 points for {law!r}: {seconds * 1e3:.1f} ms")
    for points in 200, 20_000:
        tenfold("points of the curve", partial(curve, Gamma(mean=1, scv=2)), points)


if __name__ == "__main__":
    main()
