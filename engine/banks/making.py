"""The waves of many binaries on the shared nodes, each by the quickest way that its waveform allows."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ..errors import InputError, Unavailable, unless_undefined
from ..matching.planes import no_power
from ..numerics.panels import Array, blocks
from ..physics.source import Source
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.inspiral.spectrum import spectrum_of
from ..waveforms.interface import Waveform
from ..waveforms.lalsuite import batch
from ..waveforms.lalsuite.waveform import LalWaveform
from ..waveforms.python.spelling import names_code
from ..waveforms.spectral import SpectralWaveform
from .binaries import AlignedBinaries, Binary, rows_at, rows_of
from .nodes import Nodes
from .sampled import sampled_wave
from .unwrapping import continued, sampled_frequencies, unwrapped
from .waves import Waves, waves_of

_AT_ONCE = 512  # Waves whose arrays still fit the processor's cache, and that fill a call to LALSuite.
# The abrupt end of a wave in time ripples its spectrum. The ripple is kept up to this many radians a node,
# and fades out by twice that, where the nodes no longer resolve it.
_RESOLVED_RIPPLE = 1.2
# What the nodes then lack, with the negative frequencies, moves a match by less than this over the square
# root of the cycles in the band.
_RIPPLE_DOUBT = 0.035


def make_waves(binaries: Sequence[Binary], nodes: Nodes) -> tuple[Waves, dict[int, str]]:
    """Make the aligned, face-on wave of each binary. Also say, by its place, why any is undefined."""
    waves, faults = Waves.blank(len(binaries), nodes), dict[int, str]()
    for places, alike in _blocks_of_one_waveform(binaries):
        made, reasons = _of_one_waveform(alike[0].waveform, alike, nodes)
        waves.put(places, made)
        faults |= {int(places[row]): reason for row, reason in reasons.items()}
    return waves, dict.fromkeys(np.flatnonzero(~waves.made).tolist(), str(no_power())) | faults


def _blocks_of_one_waveform(binaries: Sequence[Binary]) -> Iterator[tuple[Array, Sequence[Binary]]]:
    if isinstance(binaries, AlignedBinaries):
        for block in blocks(len(binaries), _AT_ONCE):
            yield np.arange(block.start, block.stop), binaries[block]
        return
    in_order = sorted(range(len(binaries)), key=lambda place: binaries[place].waveform.name)
    for _, alike in groupby(in_order, key=lambda place: binaries[place].waveform):
        places = np.fromiter(alike, int)
        for block in blocks(len(places), _AT_ONCE):
            yield places[block], [binaries[k] for k in places[block].tolist()]


def _of_one_waveform(
    waveform: Waveform, binaries: Sequence[Binary], nodes: Nodes
) -> tuple[Waves, dict[int, str]]:
    waves, faults = Waves.blank(len(binaries), nodes), dict[int, str]()
    starts = (
        binaries.f_lower
        if isinstance(binaries, AlignedBinaries)
        else np.array([each.f_lower for each in binaries])
    )
    if (
        isinstance(waveform, SpectralWaveform)
        and waveform.has_spectrum
        and _is_smooth(waveform, binaries[0], nodes)
    ):
        waves = _from_spectra(waveform, binaries, starts, nodes)
    chirps: dict[int, Chirp] = {}
    for row in np.flatnonzero(~waves.made).tolist():
        try:
            strain = waveform.strain(source := binaries[row].source, nodes.band)
            if isinstance(strain, Chirp):
                chirps[row] = strain
            else:
                waves.put(slice(row, row + 1), sampled_wave(strain, source, starts[row], nodes))
        except Unavailable:
            raise
        except InputError as error:
            faults[row] = str(error)
    if chirps:
        rows = np.array(list(chirps))
        waves.put(rows, _from_chirps(list(chirps.values()), starts[rows], nodes))
    return waves, faults


def _is_smooth(waveform: Waveform, binary: Binary, nodes: Nodes) -> bool:
    """Tell whether a model is smooth between the nodes. A user's function is tried for one binary."""
    with unless_undefined():
        return not names_code(waveform.name) or waveform.trial_chirp(binary.source, nodes.band) is not None
    return False


def _from_spectra(
    waveform: SpectralWaveform, binaries: Sequence[Binary], starts: Array, nodes: Nodes
) -> Waves:
    """Evaluate a frequency-domain model at the nodes. A wave that this does not suit is left unmade."""
    frequency, found = sampled_frequencies(nodes), None
    if isinstance(binaries, AlignedBinaries) and isinstance(waveform, LalWaveform):
        found = batch.aligned_spectra(waveform, rows := rows_at(binaries.points), frequency)
    if found is None:
        rows = rows_of(sources := [each.source for each in binaries])
        found = _spectra_of(waveform, sources, frequency, nodes)
    spectra, f_end = found
    if (f_end <= frequency[-1]).any():
        spectra = spectra * (frequency < f_end[:, None])
    size, phase, is_smooth = unwrapped(spectra, rows, nodes)
    size[~is_smooth] = 0
    return waves_of(rows, size, phase, np.column_stack((starts, f_end)), nodes)


def _spectra_of(
    waveform: SpectralWaveform, sources: list[Source], frequency: Array, nodes: Nodes
) -> tuple[Array, Array]:
    """Give each source's spectrum, or zeros if it is refused, and the frequency at which it ends."""
    spectra, f_end = np.zeros((len(sources), len(frequency)), complex), np.zeros(len(sources))
    lal, batched = waveform if isinstance(waveform, LalWaveform) else None, []
    for row, source in enumerate(sources):
        try:
            waveform.check_source(source)
            if lal and batch.fits_a_batch(source):
                f_end[row] = source.frequency(batch.end_velocity(lal, source))
                batched.append(row)
            elif not source.has_added_terms:
                f_end[row] = source.frequency(waveform.end_velocity(source))
                if count := int(frequency.searchsorted(f_end[row])):
                    spectra[row, :count] = waveform.spectrum(source, frequency[:count], nodes.band.f_low)
        except Unavailable:
            raise
        except InputError:  # It is made alone, which gives the reason.
            continue
    if lal and batched:
        spectra[batched] = batch.spectra_in_a_batch(lal, [sources[row] for row in batched], frequency)
    return spectra, f_end


def _from_chirps(chirps: Sequence[Chirp], starts: Array, nodes: Nodes) -> Waves:
    frequency, sources = nodes.frequency, [each.source for each in chirps]
    seconds, f_end = np.array([(each.source.seconds, each.f_end) for each in chirps]).T
    omega = 2 * math.pi * seconds[:, None] * frequency
    u = np.minimum(np.log(omega / 2) / 3, np.array([[each.u_end] for each in chirps]))
    time, wave_phase = np.array([each.at(row)[:2] for each, row in zip(chirps, u, strict=True)]).swapaxes(
        0, 1
    )
    phase = wave_phase - omega * time + math.pi / 4
    size = np.abs([_transform(each.stationary(), nodes) for each in chirps])
    heard = (frequency < f_end[:, None]).sum(axis=1)
    rings = np.array([not each.spa for each in chirps])
    size, carried = continued(size, phase, heard, nodes)
    phase = np.where(rings[:, None], phase, carried)  # A wave that rings does so from its end, at time 0.
    if rings.any():
        true = np.array([_transform(each, nodes) for each in chirps if not each.spa])
        kept = (2 - np.abs(omega * time)[rings] * (nodes.width / _RESOLVED_RIPPLE)).clip(0, 1)
        phase[rings] += kept * np.unwrap(np.angle(true * np.exp(-1j * phase[rings])) * (kept > 0))
        size[rings] += kept * (np.abs(true) - size[rings])
    ends = np.column_stack((starts, np.where(rings, nodes.band.f_high, f_end)))
    waves = waves_of(rows_of(sources), size, phase, ends, nodes)
    cycles = np.abs(wave_phase[np.arange(len(chirps)), waves.core[:, 0]]) / (2 * math.pi)
    waves.doubt[:] += rings * _RIPPLE_DOUBT / np.sqrt(1 + cycles)
    return waves


def _transform(chirp: Chirp, nodes: Nodes) -> Array:
    return spectrum_of(chirp, nodes.band.f_high).transform(nodes.frequency)[0]
