"""What is known of LALSuite's usual merging models, and which of them `imr` names. It needs no LALSuite."""

import math
from typing import NamedTuple

from ...errors import Caution, InputError, WarningCode
from ...physics.source import Source

IMR = "imr"


class Known(NamedTuple):
    """The known range of one approximant.

    `end` is its highest frequency times the total mass. `tidal` says which bodies may have a tidal
    deformability, with 0 the lighter. It is `calibrated` up to that mass ratio, and refuses one above
    `most_ratio`.
    """

    end: float
    tidal: tuple[int, ...] = ()
    calibrated: float = 18.0
    most_ratio: float = math.inf
    most_tide: float = math.inf
    heaviest_star: float = math.inf  # In solar masses, as the detector sees it.

    @property
    def v_end(self) -> float:
        return math.cbrt(math.pi * self.end)


_BOTH = (0, 1)
_PHENOM_D = Known(0.2)
MOST_RATIO = 1000.0
_PHENOM_X = Known(0.3, calibrated=20.0, most_ratio=MOST_RATIO)
KNOWN = {
    "IMRPhenomD": _PHENOM_D,
    "IMRPhenomPv2": _PHENOM_D,
    "IMRPhenomD_NRTidal": _PHENOM_D._replace(tidal=_BOTH),
    "IMRPhenomD_NRTidalv2": _PHENOM_D._replace(tidal=_BOTH),
    "IMRPhenomNSBH": Known(0.2, (0,), calibrated=15.0, most_ratio=100.0, most_tide=5000.0, heaviest_star=3.0),
    "IMRPhenomXAS": _PHENOM_X,
    "IMRPhenomXHM": _PHENOM_X,
    "IMRPhenomXP": _PHENOM_X,
    "IMRPhenomXPHM": _PHENOM_X,
    "IMRPhenomXAS_NRTidalv2": _PHENOM_X._replace(tidal=_BOTH),
    "IMRPhenomXAS_NRTidalv3": _PHENOM_X._replace(tidal=_BOTH),
    "IMRPhenomXP_NRTidalv3": _PHENOM_X._replace(tidal=_BOTH),
    "IMRPhenomPv2_NRTidalv2": _PHENOM_D._replace(tidal=_BOTH),
}
_CALIBRATED_TIDE = 5000.0
_CALIBRATED_SPIN = 0.99
_ROUNDING = 1e-9
_MOST_EOB_RATIO = 100.0  # SEOBNRv4 refuses a higher mass ratio.
# In units of the total mass. SEOBNRv4_opt and the fit against it take about three seconds at this duration.
_LONGEST_EOB = 1.5e6
# Those of models with several harmonics, which take up to 15 seconds. The first to serve is used.
_LONGEST_WITH_HIGHER_MODES = {"lal:SEOBNRv4HM_PA": 2e6}
_LONGEST_PRECESSING = {"lal:SEOBNRv4PHM": 4e4, "lal:IMRPhenomTPHM": 2e5}
# What a precessing source is compared with: aligned models, one with higher modes, and precessing ones.
_OF_BLACK_HOLES = ("D", "XAS", "XHM", "Pv2", "XP", "XPHM", "XO4a", "XPNR")
_OF_STARS = ("D_NRTidalv2", "XAS_NRTidalv3", "Pv2_NRTidalv2", "XP_NRTidalv3")


def mass_ratio(source: Source) -> float:
    light, heavy = source.shares
    return heavy / light * (1 - _ROUNDING)


def out_of_range(name: str, source: Source) -> str | None:
    """Say what LALSuite would refuse in this source, where that is known."""
    if (known := KNOWN.get(name)) is None:
        return None
    if mass_ratio(source) > known.most_ratio:
        return f"a mass ratio beyond {known.most_ratio:g}"
    if source.masses[0] > known.heaviest_star:
        return f"a neutron star above {known.heaviest_star:g} solar masses in the detector frame"
    if max(source.tides) > known.most_tide:
        return f"a tidal deformability above {known.most_tide:g}"
    return None


def calibration_warnings(name: str, source: Source) -> tuple[Caution, ...]:
    """Warn where a model is extrapolated beyond the simulations that it was fitted to."""
    if (known := KNOWN.get(name)) is None:
        return ()
    limits = (
        ("mass ratio", mass_ratio(source), known.calibrated),
        ("spin", max(source.spin_lengths), _CALIBRATED_SPIN),
        ("tidal deformability", max(source.tides), _CALIBRATED_TIDE),
    )
    return tuple(
        Caution(
            WarningCode.EXTRAPOLATED,
            f"{name} is extrapolated: it is calibrated to a {what} of about {limit:g}, "
            f"and this is {value:.4g}.",
        )
        for what, value, limit in limits
        if value > limit
    )


def merging_models(source: Source) -> tuple[str, str]:
    """Name the inspiral-merger-ringdown model that suits a source, and a second opinion on it."""
    light, heavy = source.tides
    if source.precesses and (light or heavy):
        first, second = "IMRPhenomXP_NRTidalv3", "IMRPhenomPv2_NRTidalv2"
    elif source.precesses:
        first, second = "IMRPhenomXPHM", "IMRPhenomPv2"
    elif heavy:
        first, second = "IMRPhenomXAS_NRTidalv3", "IMRPhenomD_NRTidalv2"
    elif not light:
        first, second = "IMRPhenomXAS" if source.inclination is None else "IMRPhenomXHM", "IMRPhenomD"
    elif out_of_range("IMRPhenomNSBH", source):
        first, second = "IMRPhenomD_NRTidalv2", "IMRPhenomXAS"
    else:
        first, second = "IMRPhenomNSBH", "IMRPhenomD_NRTidalv2"
    if mass_ratio(source) > MOST_RATIO:
        raise InputError(
            f"No merging model serves a mass ratio of {mass_ratio(source):.4g}, which is beyond "
            f"{MOST_RATIO:g}; use --theory test-mass, whose exact inspiral, X, suits such a binary."
        )
    return f"lal:{first}", f"lal:{second}"


def takes_tides(name: str) -> bool:
    """Tell whether one of the names that `merging_models` gives has tides."""
    return bool(KNOWN[name.removeprefix("lal:")].tidal)


def is_known_in_frequency(name: str) -> bool:
    """Tell, without LALSuite, whether a signal is surely a frequency-domain model, and so of any length."""
    return name.lower() in (IMR, *(f"lal:{each.lower()}" for each in KNOWN))


def is_phenom(name: str) -> bool:
    """Tell whether a model is of the Phenom family, whose members are fitted to much the same waves."""
    return "phenom" in name.lower()


def other_family(source: Source, f_low: float) -> str | None:
    """Name an effective-one-body model for a source, if LALSuite can make it in a few seconds."""
    is_quick = source.newtonian_duration(f_low) / source.seconds < _LONGEST_EOB
    return "lal:SEOBNRv4_opt" if _suits_eob(source) and is_quick else None


def other_family_in_view(source: Source, f_start: float) -> str | None:
    """Name a time-domain model with a source's higher modes and precession, if it is quick from f_start."""
    duration = source.newtonian_duration(f_start) / source.seconds
    longest = _LONGEST_PRECESSING if source.precesses else _LONGEST_WITH_HIGHER_MODES
    return next((name for name in longest if _suits_eob(source) and duration < longest[name]), None)


def _suits_eob(source: Source) -> bool:
    return not any(source.tides) and not source.quadrupoles and mass_ratio(source) <= _MOST_EOB_RATIO


def rival_with_higher_modes(source: Source) -> str | None:
    """Name a quick second opinion on `imr` that has higher modes too, if there is one."""
    if any(source.tides):
        return None
    return "lal:IMRPhenomXO4a" if source.precesses else "lal:IMRPhenomHM"


def models_of_precession(source: Source) -> list[str]:
    """Name the models that need no data files and could serve a precessing source, the simplest first."""
    return [f"lal:IMRPhenom{name}" for name in (_OF_STARS if any(source.tides) else _OF_BLACK_HOLES)]
