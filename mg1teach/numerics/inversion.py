"""Recover a tail probability from its transform, on a lattice of times, by a Fourier series."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mg1teach.basics.arguments import Floats

PERIOD = 4  # the length of a lattice, in tops of its window
DAMPING = 24.0  # what wraps round the lattice comes back smaller by exp(−24)


def frequencies(size: int) -> NDArray[Any]:
    """Return the points s of a lattice's Fourier series, per lattice step."""
    return (DAMPING + 2j * math.pi * np.arange(size // 2 + 1)) / size


def invert(shortfall: NDArray[Any]) -> tuple[Floats, Floats]:
    """Return the tail up to the window's top, and its change from a lattice half as fine.

    `shortfall` is the law's whole mass less its transform, at the lattice's frequencies.
    """
    filters, undamp = _lattice(2 * (len(shortfall) - 1))
    tail, change = np.fft.irfft(shortfall * filters)[:, : len(undamp)] * undamp
    return tail, abs(change)


@cache
def _lattice(size: int) -> tuple[NDArray[Any], Floats]:
    """Return the filters that give a tail and its change, and the factors that undo the damping.

    Fading the high frequencies out keeps a corner's ripples close to that corner.
    """
    share = np.linspace(0, 1, size // 2 + 1)
    full, half = np.exp(-36 * share**8), np.exp(-36 * (2 * share) ** 8)
    undamp = np.exp(DAMPING / size * np.arange(size // PERIOD + 4))
    return np.array([full, full - half]) / frequencies(size), undamp


_STENCIL = np.arange(-2, 4)
_TO_POWERS = np.linalg.inv(np.vander(_STENCIL))


def read_off(values: Floats, errors: Floats, place: Floats) -> tuple[Floats, Floats]:
    """Interpolate through the six lattice points round each place. Give their worst error too."""
    cell = place.astype(int)
    near = cell[:, None] + _STENCIL
    between = (np.vander(place - cell, 6) @ _TO_POWERS * values[near]).sum(axis=1)
    return between, errors[near].max(axis=1)
