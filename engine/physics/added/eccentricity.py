"""What a small eccentricity adds to the stationary phase, to order e² and 3PN.

The coefficients are those of Moore, Favata, Arun & Mishra (arXiv:1605.00304), as in LALSimulation's
TaylorF2Ecc. The other harmonics of an eccentric orbit are left out.
"""

from itertools import accumulate
from math import log, pi

from ..coefficients import EULER_GAMMA

_LEADING_POWER = -19 / 3  # The power of v, relative to the Newtonian term.
_TOP_ORDER = 6  # The series stops at v⁶ (3PN) beyond that.
_LOG_V_FACTOR = 536803271 / 19782000  # The 3PN coefficient of ln v.
_LOG_V_REF_FACTOR = -3317 / 126  # The 3PN coefficient of ln v_ref.


def eccentric_terms(eta: float, eccentricity: float, v_ref: float) -> list[tuple[float, float, float]]:
    """List (k, c, d) for each term vᵏ (c + d ln v), for this eccentricity at v_ref."""
    scale = -2355 / 1462 * eccentricity**2 * v_ref**-_LEADING_POWER
    sums = list(accumulate([b * v_ref**j for j, b in enumerate(_coefficients_of_v_ref(eta, v_ref))]))
    return [
        (
            _LEADING_POWER + i,
            scale * a * sums[_TOP_ORDER - i],
            scale * _LOG_V_FACTOR if i == _TOP_ORDER else 0.0,
        )
        for i, a in enumerate(_coefficients_of_v(eta))
        if a
    ]


def eccentricity_at(frequency: float, eccentricity: float, f_ref: float) -> float:
    """Carry an eccentricity at f_ref to another frequency, to leading order."""
    return float(eccentricity * (f_ref / frequency) ** (19 / 18))


def _coefficients_of_v(eta: float) -> list[float]:
    """List the phase's coefficients of powers of the current velocity v, without the term in ln v."""
    return [
        1.0,
        0.0,
        299076223 / 81976608 + 18766963 / 2927736 * eta,
        -2819123 / 282600 * pi,
        16237683263 / 3330429696 + 24133060753 / 971375328 * eta + 1562608261 / 69383952 * eta**2,
        -pi * (2831492681 / 118395270 + 11552066831 / 270617760 * eta),
        -43603153867072577087 / 132658535116800000
        + _LOG_V_FACTOR * (EULER_GAMMA + log(4))
        + 15722503703 / 325555200 * pi**2
        + (299172861614477 / 689135247360 - 15075413 / 1446912 * pi**2) * eta
        + 3455209264991 / 41019955200 * eta**2
        + 50612671711 / 878999040 * eta**3
        + 3843505163 / 59346000 * log(2)
        - 1121397129 / 17584000 * log(3),
    ]


def _coefficients_of_v_ref(eta: float, v_ref: float) -> list[float]:
    """List the phase's coefficients of powers of v_ref, the velocity at the reference frequency."""
    return [
        1.0,
        0.0,
        2833 / 1008 - 197 / 36 * eta,
        377 / 72 * pi,
        -1193251 / 3048192 - 66317 / 9072 * eta + 18155 / 1296 * eta**2,
        pi * (764881 / 90720 - 949457 / 22680 * eta),
        26531900578691 / 168991764480
        + _LOG_V_REF_FACTOR * (EULER_GAMMA + log(4 * v_ref))
        + 122833 / 10368 * pi**2
        + (9155185261 / 548674560 - 3977 / 1152 * pi**2) * eta
        - 5732473 / 1306368 * eta**2
        - 3090307 / 139968 * eta**3
        + 87419 / 1890 * log(2)
        - 26001 / 560 * log(3),
    ]
