"""What it costs to give a spinning neutron star the quadrupole of a black hole."""

from msgspec.structs import replace

from ..detectors.band import Band
from ..errors import Caution, WarningCode, unless_undefined
from ..matching.matcher import Matcher
from ..physics.quadrupoles import quadrupole_of
from ..physics.source import Source
from ..waveforms.interface import Waveform


def quadrupole_mismatch(waveform: Waveform, source: Source, band: Band) -> float | None:
    """Give the mismatch from a black hole's quadrupole on a spinning star, if the model has that."""
    light, heavy = (
        quadrupole_of(tide) if spin and kappa == 1 else kappa
        for spin, tide, kappa in zip(source.spins, source.tides, source.kappas, strict=True)
    )
    if (light, heavy) != source.kappas:
        with unless_undefined():
            if signal := waveform.trial_chirp(replace(source, quadrupoles=(light, heavy)), band):
                return 1 - Matcher(waveform, signal, source, band).match(source).minimax
    return None


def quadrupole_warnings(models: str, mismatch: float | None, snr: float | None) -> list[Caution]:
    """Warn of a wrong quadrupole's mismatch if this SNR could show it, by the rule for two parameters."""
    if not (mismatch and snr) or mismatch * snr**2 < 1:
        return []
    text = (
        f"A spinning star has a black hole's quadrupole in {models}. That makes a mismatch of "
        f"{mismatch:.2g}, which matters above SNR {mismatch**-0.5:.3g}; use --quadrupoles auto."
    )
    return [Caution(WarningCode.WRONG_QUADRUPOLE, text)]
