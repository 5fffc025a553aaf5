"""The antenna patterns F₊ and F× of an interferometer that is short beside the wave, on a frozen Earth."""

import math
from functools import cache

import numpy as np

from ..numerics.panels import Array
from .sites import INTERFEROMETERS

Angle = float | Array


def antenna_patterns(interferometer: str, longitude: Angle, declination: Angle, psi: Angle) -> Array:
    """Give rows F₊ and F× for sources that are overhead at this longitude, which is ra − GMST.

    The polarization angle ψ is LALSuite's. The three angles are numbers, or arrays of one shape.
    """
    _, east, north = _local_axes(declination, longitude)
    cos, sin = np.cos(psi), np.sin(psi)
    arms = _arms(interferometer)
    (xp, yp), (xq, yq) = arms @ (north * sin - east * cos), arms @ (north * cos + east * sin)
    return np.array(((xp**2 - xq**2 - yp**2 + yq**2) / 2, xp * xq - yp * yq))


@cache
def _arms(interferometer: str) -> Array:
    """Give a row for each arm's direction, in axes that are fixed to the Earth."""
    latitude, longitude, azimuths, tilts = INTERFEROMETERS[interferometer]
    up, east, north = _local_axes(latitude, longitude)
    return np.array(
        [
            math.cos(tilt) * (math.cos(azimuth) * north + math.sin(azimuth) * east) + math.sin(tilt) * up
            for azimuth, tilt in zip(azimuths, tilts, strict=True)
        ]
    )


def _local_axes(latitude: Angle, longitude: Angle) -> tuple[Array, Array, Array]:
    """Give the directions up, east and north."""
    x, y, height, radius = np.cos(longitude), np.sin(longitude), np.sin(latitude), np.cos(latitude)
    return (
        np.array((radius * x, radius * y, height)),
        np.array((-y, x, 0 * x)),
        np.array((-height * x, -height * y, radius)),
    )
