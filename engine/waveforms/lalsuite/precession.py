"""What LALSuite's precessing models take, and how they must be asked. It needs no LALSuite."""

import math
import re

import numpy as np

from ...errors import Caution, InputError, WarningCode
from ...numerics.panels import Array, steps
from ...physics.source import Source
from ..harmonics.decomposition import ModeGroup, Modes

# A name tells, so that a session can be read without LALSuite.
_PRECESSES = re.compile(
    r"IMRPhenom(P|XP|XO4|TP)|SEOBNRv(3|\dP)|SpinTaylor|SpinDominated|NRSur[47]", re.IGNORECASE
)
_TWISTED = re.compile(r"IMRPhenom(?:(?P<x>XP|XPHM|XO4a|XPNR)|Pv2|Pv3|Pv3HM|P)(?P<tides>_NRTidal\w*)?")
_ONE_SPIN = ("SpinTaylorF2", "SpinDominatedWf")  # Only the heavier body spins in these.
_IGNORES_F_REF = re.compile(r"EOB")  # Their spins and orbital phase hold where they start.
# Their angles of precession are differenced on the frequencies that are asked for, which must span f_ref.
_TUNED_ANGLES = ("IMRPhenomXO4a", "IMRPhenomXPNR")
_TUNED_PER_E_FOLD = 600  # With this many frequencies, their spectra are within 1e-3 of a uniform grid's.
_LOWEST_TUNED_F_REF = 0.1  # As a share of f_low. They evolve the spins from there, which could take minutes.
# Their angles are from a multiple-scale analysis (arXiv:1703.03967), which is singular at equal masses.
_MULTIPLE_SCALES = re.compile(r"IMRPhenom(XP(?!NR)|XO4|Pv3)")
_EQUAL_MASSES = 1e-15  # In η. Masses this near to equal are so to within rounding.
_MERGED = 0.1  # In Mf. The orbit of any binary has ended below it.
BY_HARMONIC = ("IMRPhenomXHM", "IMRPhenomXPHM")  # These give any of their modes alone, on any grid.
_PHENOM_X_GROUPS = (
    ModeGroup((1,), 2, ((2, 1),)),
    ModeGroup((2,), 3, ((2, 2), (3, 2))),
    ModeGroup((3,), 3, ((3, 3),)),
    ModeGroup((4,), 4, ((4, 4),)),
)


def options_for(name: str, source: Source) -> dict[str, object]:
    """Switch multibanding off, which would move a precessing wave on a uniform grid by up to 2e-3."""
    is_banded = source.precesses and name in (*BY_HARMONIC, *_TUNED_ANGLES)
    return {"PhenomXHMThresholdMband": 0.0, "PhenomXPHMThresholdMband": 0.0} if is_banded else {}


def equal_mass_warnings(name: str, source: Source) -> tuple[Caution, ...]:
    if not (source.precesses and source.eta > 0.25 - _EQUAL_MASSES and _MULTIPLE_SCALES.match(name)):
        return ()
    text = (
        f"{name}'s precession jumps at exactly equal masses, which can move a match by 0.01; "
        "make the first mass 0.01% heavier for the value that nearby masses have."
    )
    return (Caution(WarningCode.EQUAL_MASSES, text),)


def modes_needed_beside(name: str, modes: Modes | None) -> Modes:
    """Give any modes without which a model refuses these."""
    return ((2, 2),) if name == "IMRPhenomXPNR" and modes == ((2, 1),) else ()


def precesses(name: str) -> bool:
    return bool(_PRECESSES.match(name))


def aligned_twin(name: str) -> str | None:
    """Name the aligned model that a precessing one twists up, if there is one.

    With no in-plane spin, a precessing model jumps where a spin against the orbit turns J round.
    """
    if not (found := _TWISTED.fullmatch(name)):
        return None
    return f"IMRPhenom{'XAS' if found['x'] else 'D'}{found['tides'] or ''}"


def ignores_f_ref(name: str) -> bool:
    return bool(_IGNORES_F_REF.search(name))


def mode_groups(name: str, source: Source) -> tuple[ModeGroup, ...] | None:
    """List the modes of each harmonic, for a model that gives them apart at a fraction of the cost."""
    if name in BY_HARMONIC:
        return _PHENOM_X_GROUPS
    if name not in _TUNED_ANGLES:
        return None
    # The antisymmetric part of their (2, 2) mode also turns with the spins (arXiv:2310.16980).
    first, dominant, *higher = _PHENOM_X_GROUPS
    return first, dominant._replace(orders=(1, 2), harmonic=2) if source.precesses else dominant, *higher


def check_in_plane_spins(name: str, source: Source) -> None:
    if name in _ONE_SPIN and source.in_plane_vectors[0]:
        raise InputError(
            f"LALSuite's {name} does not take the lighter body's in-plane spin; set that to 0, or use imr."
        )


def check_f_ref(name: str, source: Source, f_low: float) -> None:
    """Refuse a frequency at which a precessing model cannot take its spins."""
    f_ref, f_merged = source.reference_frequency(f_low), _MERGED / source.seconds
    if source.precesses and f_ref > f_merged:
        raise InputError(
            f"This binary has merged by {f_merged:.3g} Hz, so it has no in-plane spins at {f_ref:g} Hz; "
            "give a lower --f-ref."
        )
    if name in _TUNED_ANGLES and f_ref < _LOWEST_TUNED_F_REF * f_low:
        raise InputError(
            f"LALSuite's {name} cannot take an f_ref of {f_ref:g} Hz, so far below the band; "
            f"give --f-ref {_LOWEST_TUNED_F_REF * f_low:g} or more."
        )


def time_domain_start(name: str, source: Source, f_start: float, f_ref: float) -> float:
    """Choose where a time-domain model starts: at f_start or below, and never above its f_ref."""
    if source.precesses and ignores_f_ref(name) and f_ref > f_start:
        digits = 10.0 ** (math.floor(math.log10(f_start)) - 1)
        advised = math.floor(f_start / digits) * digits
        raise InputError(
            f"LALSuite's {name} takes its spins only where it starts, which must be below the band and "
            f"not at {f_ref:g} Hz; give them at --f-ref {advised:g} or lower, "
            "or use lal:IMRPhenomTPHM."
        )
    return min(f_start, f_ref)


def frequencies_to_ask(
    name: str, source: Source, frequency: Array, f_ref: float
) -> tuple[Array, Array | slice]:
    """Add any frequencies that a model needs to be right at these. Also say where these are among them."""
    if name not in _TUNED_ANGLES or not (source.precesses or f_ref < frequency[0] or f_ref > frequency[-1]):
        return frequency, slice(None)
    spanned = np.union1d(frequency, [min(f_ref, frequency[0]), max(2 * f_ref, frequency[-1])])
    pieces = np.ceil(steps(np.log(spanned)) * _TUNED_PER_E_FOLD).clip(min=1).astype(int)
    places = np.concatenate(([0], pieces.cumsum()))
    asked = np.exp(np.interp(np.arange(places[-1] + 1), places, np.log(spanned)))
    asked[places] = spanned
    return asked, places[spanned.searchsorted(frequency)]
