"""The lags worth searching between two smooth waves, and the cells of frequency that resolve them.

A frequency adds in phase at the lag by which the template passes through it later than the signal does.
"""

import math
from typing import NamedTuple

import numpy as np

from ...detectors.band import Band
from ...numerics.panels import Array, steps
from ...waveforms.cells import Cells, cells_below, cells_for, survey_between
from ...waveforms.harmonics.timing import precession_delay
from ..planes import no_power
from .waves import SingleHarmonic, SmoothWave

_PAST_THE_PEAK = 1.2  # A wave is loud up to about this multiple of its frequency at the ringdown.
_WORTH_SEARCHING = 0.25  # A lag is searched if it seems to gather this share of what the best one does.
_WIDEST_STRETCH = 0.5  # In ln f. No wider stretch is taken to add in phase, however still its lag stands.
_PEAK_WIDTHS = 3.0  # The lags reach this many widths of the correlation's peak beyond those of the survey.
_ORIGINS_DIFFER = 100.0  # In total masses. A model's origin of time moves by less as its spins tilt.
_FRESNEL_ZONES = 5.0  # A product is followed this far from where it is stationary, before it may fade.
_SIDEBAND_SHARE = (
    0.4  # The farthest sideband of precession is faint, so it needs only this share of the cells.
)
_FAINT_E_FOLD = 1e-3  # An e-fold of frequency with a smaller share of the power gets fewer cells.
_MOST_CELLS = 30_000  # A hopeless pair that needs more is searched only near its likeliest lag.
_LOUD_POWER = 0.99  # A lag counts as resolved if it is so for this share of the power.
_SPARE_CYCLES = (
    0.15  # A cell can take this many cycles more than were planned, and still be far from aliasing.
)


class Lags(NamedTuple):
    """The lags within `reach` seconds of `centre`."""

    centre: float
    reach: float

    @classmethod
    def spanning(cls, lags: Array, margin: float) -> "Lags":
        return cls(float(lags.max() + lags.min()) / 2, float(np.ptp(lags)) / 2 + margin)

    def holds(self, lags: Array) -> bool:
        return bool((np.abs(lags - self.centre) <= self.reach).all())


class Plan(NamedTuple):
    """Cells on which a correlation is accurate at the `resolved` lags, and rough at the others `searched`."""

    cells: Cells
    resolved: Lags
    searched: Lags


class Survey:
    """Two waves on a few hundred frequencies, up to the end of both unless `f_end` is given."""

    def __init__(self, template: SmoothWave, signal: SmoothWave, band: Band, f_end: float = 0.0) -> None:
        self._waves = waves = [template, signal]
        edges = survey_between(band.f_low, min(band.f_high, f_end or max(each.f_end for each in waves)))
        chirps = [each for each in waves if isinstance(each, SingleHarmonic)]
        for chirp in chirps:
            near = chirp.frequencies_near_the_end()
            edges = np.union1d(edges, near[(near > edges[0]) & (near < edges[-1])])
        self._frequency = f = edges
        self._lag = template.timing.time(f) - signal.timing.time(f)
        self._drift = np.abs(np.gradient(self._lag, f))
        middles = Cells.between(edges)
        per_hertz = np.interp(f, middles.frequency, middles.weights(band.noise) / steps(edges)) * f ** (
            -7 / 3
        )
        top = max(_PAST_THE_PEAK * min(each.timing.f_peak for each in waves), 2 * band.f_low)
        power = per_hertz * (f <= top) * np.gradient(f)
        if not power.sum() > 0:
            raise no_power()
        self._per_hertz, self._is_loud = per_hertz / power.sum(), f <= top
        power /= power.sum()
        self.f_median, self.f_loud = np.interp((0.5, _LOUD_POWER), power.cumsum(), f).tolist()
        bandwidth = math.sqrt(power @ (f - power @ f) ** 2) + float(edges[1] - edges[0])
        self.margin = _PEAK_WIDTHS / (2 * math.pi * bandwidth)
        sidebands = np.maximum(*(precession_delay(each.source, f) for each in waves))
        self._own_delay = _SIDEBAND_SHARE * sidebands + sum(each.ringing_delay(f) for each in chirps)
        # A sideband of precession, or another origin of time, can move the peak by up to this many seconds.
        self.leeway = float(np.interp(self.f_median, f, sidebands))
        self.leeway += _ORIGINS_DIFFER * max(each.source.seconds for each in waves)

    def plan(self, lags: Lags | None = None) -> Plan:
        """Resolve these lags, or else the likely ones."""
        f = self._frequency
        stretch = np.minimum(1 / np.sqrt(self._drift + 1e-300), _WIDEST_STRETCH * f)
        gathered = self._per_hertz * self._is_loud * stretch
        lags = lags or Lags.spanning(self._lag[gathered >= _WORTH_SEARCHING * gathered.max()], self.margin)
        leeway, likeliest = self.leeway, float(self._lag[gathered.argmax()])
        while cells_below(f, self._delay(lags))[-1] > _MOST_CELLS and lags.reach > self.margin:
            lags, leeway = Lags((lags.centre + likeliest) / 2, lags.reach / 2), 0.0
        cells = cells_for(f, self._delay(lags), [each.f_end for each in self._waves])
        spare = _SPARE_CYCLES / float(
            steps(cells.edges)[: cells.frequency.searchsorted(self.f_loud) + 1].max()
        )
        return Plan(cells, lags._replace(reach=lags.reach + spare), lags._replace(reach=lags.reach + leeway))

    def finer_cells(self, reach: float, fineness: float, for_the_delay: float) -> Cells:
        """Make smoothly spaced cells: `fineness` times the usual ones, and more for lags within `reach` of 0.

        The cells that the lags and any precession ask for are multiplied by `for_the_delay`.
        """
        return cells_for(
            self._frequency, self._delay(Lags(0.0, reach)) * (for_the_delay / fineness), (), fineness
        )

    def _delay(self, lags: Lags) -> Array:
        """Give the delay to resolve at each frequency."""
        followed = np.minimum(
            np.abs(self._lag - lags.centre), lags.reach + _FRESNEL_ZONES * np.sqrt(self._drift)
        )
        loudness = np.sqrt(np.minimum(self._per_hertz * self._frequency / _FAINT_E_FOLD, 1.0))
        return np.asarray(loudness * (lags.reach + followed) + self._own_delay)
