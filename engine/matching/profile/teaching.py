"""How an emulator learns from one face-on wave of a slow model: its samples, its chirp, or a single call."""

from typing import TYPE_CHECKING

from ...detectors.band import Band
from ...numerics.panels import Array
from ...physics.source import Source
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.spectral import SpectralWaveform
from .emulator import Emulator
from .ratio import Carrier, Ratio, ratio_of
from .spectrum_ratio import NodeSpectrum
from .waves import points_at

if TYPE_CHECKING:
    from ...waveforms.interface import Strain


def emulator_from(strain: "Strain", source: Source, has_tides: bool, band: Band) -> Emulator:
    def ratio_to(carrier: Carrier, nodes: Array) -> Ratio:
        return _ratio(strain, source, carrier, band, nodes)

    return Emulator(ratio_to, source, has_tides, band)


def teach(emulator: Emulator, strain: "Strain", source: Source, band: Band) -> None:
    emulator.learn(source, _ratio(strain, source, emulator.carrier, band, emulator.nodes))


def teach_by_a_call(emulator: Emulator, waveform: SpectralWaveform, source: Source, band: Band) -> None:
    """Ask a frequency-domain model for the ratio's nodes alone, which saves the calls that make a chirp."""

    def phase(frequency: Array) -> Array:
        return emulator.wave(source, points_at(frequency)).phase

    waveform.check_source(source)
    made = NodeSpectrum.of(waveform, source, band, emulator.nodes, phase, emulator.end_at(source))
    emulator.learn(source, made.ratio(source, emulator.carrier, emulator.nodes))


def _ratio(strain: "Strain", source: Source, carrier: Carrier, band: Band, nodes: Array) -> Ratio:
    if isinstance(strain, Chirp):
        return NodeSpectrum.of_a_chirp(strain, band, nodes).ratio(source, carrier, nodes)
    return ratio_of(strain, source, carrier, band, nodes)
