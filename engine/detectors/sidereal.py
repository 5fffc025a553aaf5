"""Greenwich mean sidereal time (GMST) at a GPS time."""

import math
from datetime import date

_DAY = 86400
_CENTURY = 36525 * _DAY
_GPS_EPOCH = date(1980, 1, 6)
_J2000 = (
    date(2000, 1, 1) - _GPS_EPOCH
).days * _DAY + _DAY // 2  # Noon, in seconds of UTC since the GPS epoch.
# The years in which a leap second came just before the first of January, and of July. A later one that is
# missing here would turn the sky by only 7e-5 radians.
_LEAPS_BEFORE_JANUARY = (1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)
_LEAPS_BEFORE_JULY = (1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
_LEAP_DAYS = sorted(
    [
        *(date(year, 1, 1) for year in _LEAPS_BEFORE_JANUARY),
        *(date(year, 7, 1) for year in _LEAPS_BEFORE_JULY),
    ]
)
_LEAP_SECONDS = [(day - _GPS_EPOCH).days * _DAY + count for count, day in enumerate(_LEAP_DAYS, 1)]  # In GPS.


def sidereal_angle(gps: float) -> float:
    """Give GMST in radians by the IAU 1982 formula. As in LALSuite, UTC stands for UT1."""
    elapsed = gps - sum(gps >= leap for leap in _LEAP_SECONDS) - _J2000
    centuries = elapsed / _CENTURY
    gained = 67310.54841 + centuries * (8640184.812866 + centuries * (0.093104 - 6.2e-6 * centuries))
    return 2 * math.pi * ((elapsed + gained) / _DAY % 1)
