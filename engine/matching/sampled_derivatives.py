"""The derivatives of a time-domain model, whose integrator's noise would swamp a short step.

Its wave is a quick carrier times a ratio that changes slowly. The carrier is differentiated by short steps,
and the ratio, once it is smoothed over frequency, by wide ones.
"""

import copy
import math
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import legendre

from ..detectors.band import Band
from ..errors import InputError, unless_undefined
from ..numerics.panels import Array
from ..physics.parameters import NONE
from ..physics.source import Source
from ..waveforms.inspiral.chirp import Chirp
from ..waveforms.interface import Waveform
from ..waveforms.sampled.strain import SampledStrain
from ..waveforms.spectral import SpectralWaveform
from .derivatives import Derivatives, OfSpectrum
from .profile.emulator import Emulator
from .profile.ratio import Carrier, Ratio, nodes_for, ratio_of
from .shifts import Shift, theory_of

_DEGREE = (
    24  # Of the polynomial in ln f that smooths a ratio. It follows a ringdown, but not an end's fringes.
)
_ROUGHEST = 0.03  # A ratio that the polynomial misses by more, in radians rms, is not that of one harmonic.
_LOUD = 1e-5  # The ratio is read where the power in a step of ln f is above this share of its greatest.
_NODES_PER_TERM = 4  # A narrow band gets a lower degree, so that its polynomial still smooths.
_SHORT_OF_THE_END = 0.85  # Below this share of its last frequency, an abrupt end leaves only faint fringes.
_OTHER_STEPS = (0.5, 2.0)  # Errors are worked out again with the wide steps times each of these.
_ASYMMETRY_STEP = 0.04  # The wide step of the mass ratio, in (m₁ − m₂)/m.


class OfSamples(Derivatives):
    """Those of a sampled wave of one harmonic."""

    def __init__(self, waveform: Waveform, source: Source, band: Band) -> None:
        self._waveform, self._band = waveform, band
        self._source, self._wideness = source, 1.0
        if waveform.shows_higher_modes(source):
            raise self._refusal("its higher modes have no derivatives; leave out --inclination")
        if source.eccentricity:
            raise self._refusal("its eccentric wave has no derivatives; leave out --eccentricity")
        self._strain = lru_cache(maxsize=1)(self._strain_of)
        self._ratio_to, self._nodes = cache(self._ratio_of), nodes_for(source, band)
        self._carrier = self._carrier_for(source)
        frequency = self._nodes / source.seconds
        inside = np.flatnonzero((frequency >= band.f_low) & (frequency <= band.f_high))
        if len(inside) < _NODES_PER_TERM**2:
            raise self._refusal("too few of them lie in the band to have derivatives; widen it")
        size = (
            self._ratio_to(self._carrier, source).size[inside]
            * self._carrier.at(source, frequency[inside])[1]
        )
        power = size**2 * frequency[inside] / band.noise.psd(frequency[inside])
        first, *_, last = np.flatnonzero(power > _LOUD * power.max())
        self._loud = inside[first : last + 1]
        self._root = np.sqrt(power[first : last + 1] / power.sum())
        self._quick = OfSpectrum(
            _Smoothed(waveform.name, self._carrier, self._smoothed(source), self._nodes[self._loud[-1]]),
            source,
            band,
        )
        self.extrinsic = self._quick.extrinsic

    def by(self, shift: Shift) -> Array:
        if not shift.wide_step:
            raise self._refusal("it takes no added term; leave that out")
        start = shift.move(self._source, 0.0)
        changes, rate = self._wide_changes(start, shift)
        x = self._quick.frequency * start.seconds
        own, *others = (self._smoothed(shift.move(start, change))(x) for change in (0.0, *changes))
        (near, far), places = (each - own for each in others), list(changes.values())
        slope = (near * places[1] / places[0] - far * places[0] / places[1]) / (places[1] - places[0])
        return np.asarray(self._quick.by(shift) + self._quick.whitened(slope * rate))

    def rivals(self) -> list[Derivatives]:
        """Give the same derivatives by other wide steps, which feel other noise."""
        others = [copy.copy(self) for _ in _OTHER_STEPS]
        for other, wideness in zip(others, _OTHER_STEPS, strict=True):
            other._wideness = wideness
        return [*others]

    def _carrier_for(self, source: Source) -> Carrier:
        """Choose a carrier, or refuse a wave whose end is heard but is not a black hole's ringdown."""
        band = self._band
        if self._waveform.merges and source.tides == NONE:
            emulator = Emulator(lambda carrier, _: self._ratio_to(carrier, source), source, False, band)
            if not emulator.misses_ripples:
                return emulator.carrier
        if band.f_high > (top := _SHORT_OF_THE_END * self._strain(source).f_end):
            digits = 10.0 ** (math.floor(math.log10(top)) - 1)
            raise self._refusal(
                f"its end has no derivatives; stop before it with --f-high {top // digits * digits:g}"
            )
        return Carrier(None, band)

    def _wide_changes(self, start: Source, shift: Shift) -> tuple[dict[float, float], float]:
        """Choose two changes of a parameter, to both sides if the model allows.

        Each comes with its change in a variable in which the ratio is smooth, whose slope is given too.
        """
        is_eta = shift.move(start, shift.step).eta != start.eta
        asymmetry, power = (
            math.sqrt(1 - 4 * start.eta),
            2 if theory_of(self._waveform).symmetrized(start) == start else 1,
        )
        for multiples in (self._wideness * np.array(((1, -1), (1, 2), (-1, -2)))).tolist():
            changes, rate = {k * shift.wide_step: k * shift.wide_step for k in multiples}, 1.0
            if is_eta:
                step = min(_ASYMMETRY_STEP, start.eta * shift.wide_step * 2 / (asymmetry + 1e-300))
                moved = [asymmetry + k * step for k in multiples]
                if min(moved) < 0:
                    continue
                changes = {
                    math.log((1 - each**2) / (4 * start.eta)): each**power - asymmetry**power
                    for each in moved
                }
                rate = -2 * start.eta * power * asymmetry ** (power - 2)
            if all(self._is_made(shift.move(start, change)) for change in changes):
                return changes, rate
        raise self._refusal(
            "it is undefined at the nearby binaries that give its derivatives; move off its range's edge"
        )

    def _is_made(self, source: Source) -> bool:
        with unless_undefined():
            return (
                max(source.spin_lengths) < 1
                and min(source.tides) >= 0
                and bool(self._ratio_to(self._carrier, source))
            )
        return False

    def _strain_of(self, source: Source) -> SampledStrain:
        strain = self._waveform.strain(source.face_on, self._band)
        assert not isinstance(strain, Chirp)
        return strain

    def _ratio_of(self, carrier: Carrier, source: Source) -> Ratio:
        return ratio_of(self._strain(source), source.face_on, carrier, self._band, self._nodes)

    def _smoothed(self, source: Source) -> Callable[[Array], Array]:
        """Fit the logarithm of a ratio, as a function of m·f, without its arbitrary time and phase."""
        ratio, x = self._ratio_to(self._carrier, source), self._nodes[self._loud]
        ends = np.log(x[[0, -1]])

        def basis(at: Array) -> Array:
            return legendre.legvander(
                np.interp(np.log(at), ends, (-1, 1)), min(_DEGREE, len(x) // _NODES_PER_TERM)
            )

        line = np.column_stack((np.ones(len(x)), x))
        phase = ratio.phase[self._loud]
        phase = phase - line @ np.linalg.lstsq(line * self._root[:, None], phase * self._root)[0]
        logarithm = np.log(ratio.size[self._loud] + 1e-300) + 1j * phase
        terms = np.linalg.lstsq(basis(x) * self._root[:, None], logarithm * self._root)[0]
        if np.linalg.norm((basis(x) @ terms - logarithm) * self._root) > _ROUGHEST:
            raise self._refusal("they are too rough here to have derivatives; change the band")
        return lambda at: basis(at) @ terms

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"{self._waveform.name:.60} is known only as samples, and {reason}, "
            "or use a frequency-domain model, such as imr."
        )


class _Smoothed(SpectralWaveform):
    """The carrier, times the exponential of one function of m·f, up to that `end`."""

    def __init__(self, name: str, carrier: Carrier, logarithm: Callable[[Array], Array], end: float) -> None:
        super().__init__(name)
        self._carrier, self._logarithm, self._end = carrier, logarithm, end

    def end_velocity(self, source: Source) -> float:
        return math.cbrt(math.pi * self._end)

    def spectrum(self, source: Source, frequency: Array, f_low: float) -> Array:
        return np.asarray(
            self._carrier.exactly(source, frequency) * np.exp(self._logarithm(frequency * source.seconds))
        )
