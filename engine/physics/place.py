"""A source's place in the sky as users type it. It loads no NumPy."""

import math

from ..errors import InputError
from ..files.quantities import RADIANS, parse_number
from .parameters import Pair, items_of

_ROUNDING = 1.001  # A limit such as π/2 may be typed with three decimals, and so be rounded up.
_LATEST_GPS = 1e10  # In seconds, which is the year 2296. A larger number is in some other unit.


def parse_sky(value: object) -> Pair:
    """Read a right ascension and a declination, in radians or in degrees if they say so."""
    angles = value.split() if isinstance(value, str) else items_of(value)
    if len(angles) != 2:
        raise InputError("A place in the sky needs two angles; give RA and DEC, as in 1.95 -1.27 (radians).")
    return (
        _angle(angles[0], "a right ascension", 2 * math.pi, "0 to 2π"),
        _angle(angles[1], "a declination", math.pi / 2, "−π/2 to π/2"),
    )


def parse_psi(value: object) -> float:
    return _angle(value, "a polarization angle", 2 * math.pi, "0 to π")


def parse_gps(value: object) -> float:
    gps = parse_number(value, "a GPS time", "1126259462.4")
    if not 0 <= gps <= _LATEST_GPS:
        raise InputError(f"{gps:g} is no GPS time; give the seconds since 1980, such as 1126259462.4.")
    return gps


def _angle(value: object, name: str, largest: float, usual: str) -> float:
    angle = parse_number(value, name, "0.8 (radians) or 30deg", RADIANS)
    if abs(angle) > _ROUNDING * largest:
        raise InputError(
            f"{angle:g} radians is out of range for {name}; give {usual}, or degrees as in 30deg."
        )
    return angle
