"""The detectors' PSDs that have a name: analytic fits and design curves."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec import json

from ..files.quantities import YEAR
from ..numerics.panels import Array
from .noise import Limit, Noise

DESIGN_CURVES = Path(__file__).with_name("design_curves.json")


class Design(NamedTuple):
    """A detector whose curve is a broken power law, fitted to LALSimulation's SimNoisePSD`lal_name`."""

    title: str
    lal_name: str
    f_low: float


DESIGNS = {
    "aligo-design": Design("Advanced LIGO design", "aLIGODesignSensitivityT1800044", 10.0),
    "aligo-o4": Design("Advanced LIGO in O4, at 175 Mpc", "aLIGO175MpcT1800545", 10.0),
    "a-plus": Design("LIGO A+ design", "aLIGOAPlusDesignSensitivityT1800042", 10.0),
    "advirgo": Design("Advanced Virgo design", "AdVDesignSensitivityP1200087", 10.0),
    "kagra": Design("KAGRA design", "KAGRADesignSensitivityT1600593", 10.0),
    "et-d": Design("Einstein Telescope ET-D", "EinsteinTelescopeP1600143", 5.0),
    "ce": Design("Cosmic Explorer", "CosmicExplorerP1600143", 7.0),
}
ALIASES = {"et": "et-d"}


def _fit(
    f0: float, f_low: float, scale: float, shape: Callable[[Array], Array], floor: Limit | None = None
) -> Noise:
    return Noise(lambda f: scale * shape(f / f0), f_low, floor=floor)


def _recycling(y: Array) -> Array:
    return (1 - y**2 + y**4 / 2) / (1 + y**2 / 2)


def _lisa(f: Array) -> Array:
    """Evaluate LISA's sky-averaged PSD in both channels (Robson, Cornish & Liu 2019), with no confusion."""
    arm = 2.5e9
    y = f * 2 * math.pi * arm / 299792458
    optical = 1.5e-11**2 * (1 + (2e-3 / f) ** 4)
    acceleration = 3e-15**2 * (1 + (4e-4 / f) ** 2) * (1 + (f / 8e-3) ** 4)
    displacement = optical + 2 * (1 + np.cos(y) ** 2) * acceleration / (2 * math.pi * f) ** 4
    return 10 / (3 * arm**2) * displacement * (1 + 0.6 * y**2)


def _lisa_after_four_years(f: Array) -> Array:
    """Evaluate LISA's PSD with the galactic confusion noise that four years leave (Robson et al. 2019)."""
    # This is ln(1 + tanh x), which stays exact where the sum rounds to 0.
    knee = math.log(2) - np.logaddexp(0, -2 * 1680 * (0.00113 - f))
    return np.asarray(_lisa(f) + 9e-45 * f ** (-7 / 3) * np.exp(knee - f**0.138 - 221 * f * np.sin(521 * f)))


# Its curve is already averaged over the sky and the polarization angle. So its SNR² is ‖h₊‖² + ‖h×‖², and
# its range takes only the average over inclination.
_LISA = Noise(
    _lisa,
    f_low=1e-4,
    f_min=1e-6,
    f_max=1.0,
    face_on_gain=math.sqrt(2),
    cross_share=lambda f: np.full(np.shape(f), 0.5),
    sky="averaged over the sky",
    range_share=0.6623,
)
_CONFUSION_KNOTS = np.geomspace(2e-4, 6e-3, 40)  # Its knee is too sharp for the panels of a smooth curve.

# The paper leaves the scale of its curve open; it cancels in every overlap.
NOISE_FITS = {
    "ligo-1998": replace(_fit(200, 40.0, 3e-46, lambda y: 2 + 2 * y**2 + y**-4), face_on_gain=None),
    "ligo": _fit(150, 40.0, 9e-46, lambda y: (4.49 * y) ** -56 + 0.16 * y**-4.52 + 0.52 + 0.32 * y**2),
    "geo600": _fit(150, 40.0, 1e-46, lambda y: 1e-16 * y**-30 + 34 / y + 20 * _recycling(y)),
    "tama": _fit(400, 75.0, 75e-46, lambda y: y**-5 + 13 / y + 9 * (1 + y**2)),
    "virgo": _fit(500, 20.0, 10.2e-46, lambda y: (7.87 * y) ** -4.8 + 6 / (17 * y) + 1 + y**2),
    "aligo-fit": _fit(215, 20.0, 1e-49, lambda y: y**-4.14 - 5 / y**2 + 111 * _recycling(y)),
    "aligo": _fit(
        245.4,
        20.0,
        1e-48,
        lambda y: 0.0152 * y**-4 + 0.2935 * y**2.25 + 2.7951 * y**1.5 - 6.5080 * y**0.75 + 17.7622,
        floor=Limit(20.0, "the fit lacks the seismic wall and is too quiet"),
    ),
    "et-b": _fit(
        100,
        5.0,
        1e-50,
        lambda y: (2.39e-27 * y**-15.64 + 0.349 * y**-2.145 + 1.76 * y**-0.12 + 0.409 * y**1.10) ** 2,
    ),
    "lisa": _LISA,
    "lisa-4yr": replace(_LISA, psd=_lisa_after_four_years, knots=_CONFUSION_KNOTS, observe=4 * YEAR),
}
NOISE_NAMES = (*NOISE_FITS, *DESIGNS, *ALIASES)
SOURCES = {
    "ligo-1998": "Initial LIGO, as in the paper; no absolute scale",
    "ligo": "Initial LIGO; the formula of LALSuite",
    "geo600": "GEO600; the formula of LALSuite",
    "tama": "TAMA300; the formula of LALSuite",
    "virgo": "Initial Virgo; the formula of LALSuite",
    "aligo-fit": "Advanced LIGO, an early fit; the formula of LALSuite",
    "aligo": "Advanced LIGO; Ajith, arXiv:1107.1267",
    "et-b": "Einstein Telescope ET-B; the formula of LALSuite",
    "lisa": "LISA; Robson, Cornish & Liu 2019, without confusion noise",
    "lisa-4yr": "LISA with the galaxy's confusion noise, and --observe 4yr",
    **{name: f"{each.title}; fitted to LALSimulation's {each.lal_name}" for name, each in DESIGNS.items()},
    **{alias: f"The same as {name}" for alias, name in ALIASES.items()},
}


def named_noise(name: str) -> Noise:
    """Return the noise curve that has one of NOISE_NAMES."""
    return NOISE_FITS.get(name) or _design(ALIASES.get(name, name))


@cache
def _design(name: str) -> Noise:
    breaks = json.decode(DESIGN_CURVES.read_text())[name]
    knots, log_psd = np.array(breaks["f"]), np.array(breaks["ln_psd"])
    log_f = np.log(knots)
    return Noise(
        lambda f: np.exp(np.interp(np.log(f), log_f, log_psd)),
        DESIGNS[name].f_low,
        f_min=float(knots[0]),
        f_max=float(knots[-1]),
        knots=knots,
    )
