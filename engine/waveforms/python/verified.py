"""A function's spectrum as a chirp, held to the function at frequencies that it was not fitted to.

LALSuite's spectra are known to be smooth. A user's may have a ripple, an echo or a step between the nodes.
"""

from collections.abc import Callable

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array
from ...physics.added.phase import AddedPhase
from ...physics.source import Source
from ..spectral import NotSmooth, SpectralChirp

_CHECKS = 96  # The frequencies of the check, which are asked for in the same call as the nodes.
# They step through the band in ln f by the golden ratio, so that no periodic feature can hide between them.
_PLACES = np.sort(np.arange(_CHECKS) * ((5**0.5 - 1) / 2) % 1)
_MOST_MISSED = 2e-5  # As a share of SNR². The mismatch between the chirp and the function is half of it.


def verified_chirp(
    name: str,
    source: Source,
    band: Band,
    v_end: float,
    spectrum: Callable[[Array], Array],
    added: AddedPhase | None,
) -> SpectralChirp:
    """Make the chirp of a `spectrum` that ends above the band's start, or raise NotSmooth."""
    checked = band.f_low * (min(band.f_high, source.frequency(v_end)) / band.f_low) ** _PLACES
    true = np.empty(_CHECKS, complex)

    def with_checks(nodes: Array) -> Array:
        frequency = np.union1d(nodes, checked)
        values = spectrum(frequency)
        true[:] = values[frequency.searchsorted(checked)]
        return np.asarray(values[frequency.searchsorted(nodes)])

    chirp = SpectralChirp(name, source, band.f_low, v_end, with_checks, added)
    v = source.velocity(checked)
    _, phase, size, *_ = chirp.polynomials_at(np.log(v.clip(max=chirp.v_end)))
    phase = phase + added.through_the_merger(v)[0] if added else phase
    held = size * (source.seconds / 2) * np.exp(1j * phase) * (v <= chirp.v_end)
    weights = checked / band.noise.psd(checked)
    if weights @ np.abs(held - true) ** 2 > _MOST_MISSED * (weights @ np.abs(true) ** 2):
        raise NotSmooth(f"{name} is not a single smooth harmonic here; use another model.")
    return chirp
