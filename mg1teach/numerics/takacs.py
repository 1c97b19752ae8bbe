"""Takács's formula for a discrete service time: on a lattice, or atom by atom.

A busy period of n services has length x with probability

    P(S₁ + … + Sₙ = x) e^(−λx) (λx)ⁿ⁻¹/n!.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import fft, special

from mg1teach.basics.arguments import Floats
from mg1teach.numerics.quadrature import BLOCK, Rule

MAX_WORK = 50_000_000  # lattice points times terms: a second or two
_MAX_SUMS = 1_500_000  # sums of atoms, listed one by one
_DAMPING = 22.0  # what wraps round a lattice comes back smaller by exp(−22)


def most_served(arrivals: float) -> int:
    """Return the last n that counts, up to a time in which this many `arrivals` are expected."""
    return math.ceil(arrivals + 6 * math.sqrt(arrivals) + 4)


def ends_with(n: Any, arrivals: Any) -> Floats:
    """e^(−λx) (λx)ⁿ⁻¹/n! at `arrivals` = λx: the chance that n services, x in all, are a tree."""
    logs = (n - 1) * np.log(np.maximum(arrivals, 1e-300)) - arrivals - special.gammaln(n + 1)
    return np.exp(np.maximum(logs, -100))


def spread(rule: Rule, step: float, size: int) -> Floats:
    """Share each node between the two lattice points beside it, so that its mean is kept."""
    inside = rule.nodes < step * size
    place, weights = rule.nodes[inside] / step, rule.weights[inside]
    cell = place.astype(int)
    upper = weights * (place - cell)
    shares: Any = np.bincount(cell, weights - upper, size)[:size]
    return shares + np.bincount(cell + 1, upper, size)[:size]


def on_lattice(pmf: Floats, rate: float, first: int, last: int) -> Floats:
    """Return P(B = j, first ≤ N ≤ last), where P(S = j) = pmf[j] and `rate` is per step."""
    j, length = np.arange(len(pmf), dtype=float), fft.next_fast_len(2 * len(pmf), real=True)
    damp = np.exp(-_DAMPING / length * j)
    one = fft.rfft(pmf * damp, length)
    power, total = one ** (first - 1), np.zeros(len(pmf))
    for start in range(first, last + 1, rows := max(BLOCK // 8 // length, 1)):
        n = np.arange(start, min(start + rows, last + 1))
        powers = np.empty((len(n), len(one)), complex)
        for row in powers:
            power = np.multiply(power, one, out=row)
        sums = fft.irfft(powers, length)[:, : len(pmf)]  # the laws of S₁ + … + Sₙ, damped
        total += (sums * ends_with(n[:, None], rate * j)).sum(axis=0)
        power[abs(power) < 1e-30] = 0  # subnormal numbers are slow
    return total / damp


def of_atoms(atoms: Rule, rate: float, top: float) -> tuple[Rule, int]:
    """Return the atoms of B up to `top` with 2 ≤ N ≤ last, and `last`: as far as is affordable."""
    inside, last = atoms.nodes <= top, most_served(rate * top)
    nodes, weights = atoms.nodes[inside], atoms.weights[inside]
    if step := _common_step(nodes, finest=top * max(last / MAX_WORK, 1e-6)):
        pmf: Any = np.bincount(np.rint(nodes / step).astype(int), weights, int(top / step) + 2)
        return Rule(
            np.arange(len(pmf), dtype=float) * step, on_lattice(pmf, rate * step, 2, last)
        ), last
    sums, chances, listed = nodes, weights, 0
    lengths, masses = [np.empty(0)], [np.empty(0)]
    for n in range(2, last + 1):
        if (listed := listed + len(sums) * len(nodes)) > _MAX_SUMS:
            last = n - 1
            break
        sums, chances = np.add.outer(nodes, sums).ravel(), np.outer(weights, chances).ravel()
        order = np.argsort(sums, kind="stable")[: np.count_nonzero(sums <= top)]
        new = np.flatnonzero(np.diff(sums[order], prepend=-top) > 1e-14 * top)
        if not len(new):
            break
        sums, chances = sums[order[new]], np.add.reduceat(chances[order], new)
        lengths.append(sums)
        masses.append(chances * ends_with(n, rate * sums))
    order = np.argsort(places := np.concatenate(lengths), kind="stable")
    return Rule(places[order], np.concatenate(masses)[order]), last


def _common_step(values: Floats, finest: float) -> float:
    """Return a step of which all the rising values are multiples, to ten digits; or else 0."""
    step = float(values[-1]) if len(values) else 0.0
    while step >= finest:
        places = values / step
        if not (off := abs(places - np.rint(places)) > 1e-10 * places).any():
            return step
        parts = Fraction(places[off][-1]).limit_denominator(int(step / finest)).denominator
        step = step / parts if parts > 1 else 0.0
    return 0.0
