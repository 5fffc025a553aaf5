"""A fixed set of directions and orientations that is spread evenly, and the sites' patterns on it.

It is a Hammersley set, whose quantiles converge faster than those of random numbers. It covers only what
symmetry leaves. A quarter turn of ψ changes the signs of F₊ and F× together, and the opposite place in the
sky changes that of F× alone, so a quarter turn and one hemisphere are enough.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from ..numerics.panels import Array
from .antenna import antenna_patterns
from .sites import SITES

_COUNT = 2**16  # The quantiles of the SNR then hold to 0.2%.
_BASES = (2, 3, 5, 7)  # Each angle but the inclination takes its digits in a prime base of its own.


class Orientations(NamedTuple):
    """The angles of every source of the set. `turns` is its orbital phase over 2π."""

    cos_inclination: Array
    turns: Array
    longitude: Array
    declination: Array
    psi: Array


@cache
def orientations() -> Orientations:
    east, north, psi, turns = map(_van_der_corput, _BASES)
    cosines = (np.arange(_COUNT) + 0.5) / _COUNT
    return Orientations(cosines, turns, 2 * math.pi * east, np.arcsin(north), math.pi / 2 * psi)


def _van_der_corput(base: int) -> Array:
    """Mirror the digits of 0, 1, 2 and so on about the point, which fills the unit interval evenly."""
    mirrored = np.zeros(1)
    while len(mirrored) < _COUNT:
        mirrored = np.add.outer(mirrored, np.arange(base)).ravel() / base
    return np.asarray(mirrored[:_COUNT] + 0.5 / len(mirrored))


@cache
def pattern_products(site: str) -> Array:
    """Give rows F₊², F×² and 2 F₊F× for every source of the set, summed over a site's interferometers."""
    angles = orientations()
    plus, cross = np.stack(
        [
            antenna_patterns(name, angles.longitude, angles.declination, angles.psi)
            for name in SITES[site].interferometers
        ],
        axis=1,
    )
    return np.asarray(np.array((plus**2, cross**2, 2 * plus * cross)).sum(axis=1))
