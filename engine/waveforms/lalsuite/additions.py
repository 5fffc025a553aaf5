"""How added terms and quadrupoles reach LALSuite's models.

A frequency-domain model has the added phase put on its spectrum. A model with tides is told of the
quadrupoles, and one without them gains their post-Newtonian terms as a further added phase.
"""

from msgspec.structs import replace

from ...errors import InputError
from ...physics.added.phase import AddedPhase, pieces_of
from ...physics.quadrupoles import quadrupole_of
from ...physics.source import Source
from ...physics.terms import quadrupole_piece
from ..harmonics.decomposition import Modes
from .precession import BY_HARMONIC, mode_groups

# These take a star's quadrupole from Λ, and fail if they are given one.
_QUADRUPOLE_FROM_TIDE = ("IMRPhenomNSBH",)
# LALSuite takes κ − 1, and reads an exact 0 as a request for the κ that follows from Λ.
_NEARLY_ZERO = 1e-12


def split(source: Source, f_low: float, is_told_quadrupoles: bool) -> tuple[Source, AddedPhase | None]:
    """Divide a source into what a frequency-domain model is told, and the phase to add to its answer."""
    known, pieces = source.without_added_terms, pieces_of(source, f_low)
    if source.quadrupoles and not is_told_quadrupoles:
        known = replace(known, quadrupoles=None)
        pieces += [quadrupole_piece(source)] if _has_a_quadrupole(source) else []
    return known, AddedPhase(source.eta, pieces) if pieces else None


def has_built_in_quadrupole(name: str, spin: float, tide: float, kappa: float) -> bool:
    """Tell whether a body's quadrupole is the one that LALSuite assumes, so that it need not be passed."""
    return not spin or (kappa == quadrupole_of(tide) and (not tide or name in _QUADRUPOLE_FROM_TIDE))


def quadrupole_options(name: str, source: Source) -> dict[str, object]:
    """Tell LALSuite of the quadrupoles that were given and can matter. Its first body is the heavier."""
    if not source.quadrupoles:
        return {}
    bodies = zip((2, 1), source.spin_lengths, source.tides, source.kappas, strict=True)
    return {
        f"dQuadMon{number}": kappa - 1 or _NEARLY_ZERO
        for number, spin, tide, kappa in bodies
        if not (name in _QUADRUPOLE_FROM_TIDE or has_built_in_quadrupole(name, spin, tide, kappa))
    }


def check_aligned_quadrupoles(name: str, source: Source) -> None:
    """Refuse an in-plane spin on a body whose quadrupole is added as the phase of an aligned spin."""
    if any(spin and kappa != 1 for spin, kappa in zip(source.in_plane_vectors, source.kappas, strict=True)):
        raise InputError(
            f"LALSuite's {name} does not take the quadrupole of a body with an in-plane spin; "
            "leave the quadrupoles out, or give --tides and use imr."
        )


def check_harmonics(name: str, source: Source) -> None:
    """Refuse to add one phase to an inclined model whose harmonics, which each need their own, are mixed."""
    if (source.has_added_terms or _has_a_quadrupole(source)) and name not in BY_HARMONIC:
        raise InputError(
            f"LALSuite's {name} does not give its harmonics apart, as an added phase needs; "
            f"use imr, or leave out the {'in-plane spins' if source.precesses else 'inclination'}."
        )


def harmonics(name: str, source: Source) -> dict[int, Modes | None]:
    """For each harmonic m that is seen, give the modes that ask for it alone."""
    if not ((source.inclination or source.precesses) and name in BY_HARMONIC):
        return {2: None}
    return {each.orders[0]: each.modes for each in mode_groups(name, source) or ()}


def _has_a_quadrupole(source: Source) -> bool:
    return any(spin and kappa != 1 for spin, kappa in zip(source.spins, source.kappas, strict=True))
