"""The free fits of a family's orders, and the search among them for flukes. See docs/verdict-method.md."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import asdict, replace

from ...detectors.band import Band
from ...errors import InputError, RefusalCode, Unavailable, unless_undefined
from ...matching.matcher import Matcher, Progress, ignore_progress
from ...matching.profile.bounds import SURELY_DETECTS, left_in_doubt
from ...matching.profile.fit import PROFILED, free_fit
from ...physics.parameters import PARAMETERS
from ...physics.source import Source
from ...tasks.inputs import NO_INPUTS, Inputs, band_fields, settled, strain_in_band
from ...tasks.overlaps import signal_warnings
from ...tasks.results import Refusal
from ..merit import safe_snr
from ..requests import GOOD_OVERLAP
from .cell import Fitted, Fluke, FreeFitRequest, FreeFitResult
from .neighbours import neighbours

if TYPE_CHECKING:
    from ...waveforms.interface import Strain

_FITS_SHARE = 0.6  # The share of a family's time that its own fits take, before those at the neighbours.
_NEARBY_SIGMA = (
    0.2  # At a neighbour, a slow model is not called to gain less than a bias of this many σ costs.
)


class _Signal(NamedTuple):
    strain: "Strain"
    source: Source
    band: Band


def compute_free_fits(
    request: FreeFitRequest, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress
) -> FreeFitResult:
    request, inputs = settled(request, inputs)
    judge, rows = _Judge(request, inputs), []
    for done, name in enumerate(request.templates):
        progress(_FITS_SHARE * done / len(request.templates))
        rows.append(judge.fit(name, judge.signal))
    if request.judged_at:
        rows = judge.with_flukes(rows, lambda done: progress(_FITS_SHARE + (1 - _FITS_SHARE) * done))
    strain, source, band = judge.signal
    return FreeFitResult(
        **asdict(request)
        | band_fields(request, band, inputs, *signal_warnings(request, source, band, inputs)),
        rows=tuple(rows),
        signal_reading=strain.reading,
    )


class _Judge:
    """One request's signal and those of its neighbours, each made once for all the orders."""

    def __init__(self, request: FreeFitRequest, inputs: Inputs) -> None:
        self._request, self._inputs = request, inputs
        self._waveform = request.waveform(request.signal_name, inputs.signal)
        self._one_sigma = (request.judged_at or math.inf) ** -2  # As a loss in the square of the match.
        self.signal = self._signal_of(request.source_of(request.masses))

    def fit(
        self, name: str, signal: _Signal, enough: float | None = None, only: Collection[str] = PROFILED
    ) -> Fitted:
        try:
            matcher, start, fit_tide = self._setting(name, signal)
            found = free_fit(
                matcher,
                start,
                fit_tide=fit_tide,
                profiles=not enough,
                only=only,
                enough=enough,
                resolution=0.0 if signal is self.signal else _NEARBY_SIGMA**2 * self._one_sigma,
            )
            faithfulness = matcher.match(start).minimax if self._request.with_faithfulness else None
        except Unavailable:
            raise
        except InputError as error:
            return Fitted(template=name, refusal=Refusal.of(error))
        return Fitted(
            template=name,
            minimax=faithfulness,
            fitting_factor=found.fitting_factor,
            unit_sigmas=found.unit_sigmas,
            boundary=found.boundary,
        )

    def with_flukes(self, rows: Sequence[Fitted], progress: Progress) -> list[Fitted]:
        """Mark the lucky rows. Only those that a verdict might name are tried at the neighbours."""
        snr, judged, served = self._request.judged_at, [], set[str]()
        for place, row in enumerate(rows):
            progress(place / len(rows))
            if (passes := row.good_for(snr)) != "neither" and not self._is_the_signal(row.template):
                fluke = _beside_higher_orders(row, rows[place + 1 :], snr)
                to_measure = passes == "measurement" and not fluke and passes not in served
                to_detect = "detection" not in served and not (fluke and fluke.purpose == "detection")
                if to_measure or to_detect:
                    fluke = self._at_the_neighbours(row, to_measure) or fluke
                    served |= set() if fluke else {"detection", passes}
                row = replace(row, fluke=fluke, tried_nearby=to_measure or to_detect)
            judged.append(row)
        return judged

    def _at_the_neighbours(self, row: Fitted, to_measure: bool) -> Fluke | None:
        """Try a template at each neighbour. After one failure to measure, only detection is left to test."""
        name, fluke = row.template, None
        for signal, place in self._neighbours:
            if not to_measure or fluke:
                there = self.fit(name, signal, GOOD_OVERLAP)
            elif doubted := self._biases_in_doubt(row, signal):
                there = self.fit(name, signal, only=doubted)
            else:
                continue
            if _says_nothing(there):
                continue
            passes = there.good_for(self._request.judged_at)
            if passes == "neither":
                return Fluke("detection", f"It {_failure(there)} {place}.")
            if to_measure and not fluke and passes != "measurement":
                fluke = Fluke("measurement", f"It {_failure(there)} {place}.")
        return fluke

    def _biases_in_doubt(self, row: Fitted, signal: _Signal) -> Collection[str]:
        """Name the biases at a neighbour that no quick bound holds under 1σ. Without any, it also detects."""
        most_loss = min(self._one_sigma, SURELY_DETECTS)
        with unless_undefined():
            matcher, start, fit_tide = self._setting(row.template, signal)
            # If even its best fit loses more, there is no bound. In the signal's view, slopes serve instead.
            if 1 - (row.fitting_factor or 0.0) ** 2 < most_loss or matcher.template.shows_higher_modes(start):
                return left_in_doubt(matcher, start, fit_tide, most_loss)
        return PROFILED

    def _setting(self, name: str, signal: _Signal) -> tuple[Matcher, Source, bool]:
        """Give a template's matcher, its source at the true parameters, and whether a tide is fitted."""
        request, true = self._request, signal.source
        start = request.source_of_template(name, request.masses)
        if signal is not self.signal:
            start = replace(start, total=true.total, eta=true.eta, spins=true.spins)
        return Matcher(request.waveform(name), signal.strain, true, signal.band), start, any(true.tides)

    @cached_property
    def _neighbours(self) -> list[tuple[_Signal, str]]:
        """The signals next to this one. A file has none, and one outside the signal's range is left out."""
        if self._waveform.is_fixed:
            return []
        has_spins = (
            self._waveform.model is None or self._request.theory in PARAMETERS["spins"].traits.theories
        )
        found = []
        for source, place in neighbours(self.signal.source, has_spins):
            with unless_undefined():
                found.append((self._signal_of(self._request.coefficients.checked(source)), place))
        return found

    def _signal_of(self, source: Source) -> _Signal:
        strain, band = strain_in_band(self._request, self._waveform, source, self._inputs)
        return _Signal(strain, source, band)

    def _is_the_signal(self, name: str) -> bool:
        return self._request.is_the_signal(name, self._request.masses)


def _beside_higher_orders(row: Fitted, higher: Sequence[Fitted], snr: float | None) -> Fluke | None:
    """Find a higher order that fails a test which this one passes."""
    higher = [each for each in higher if not _says_nothing(each)]
    if failed := next((each for each in higher if each.good_for(snr) == "neither"), None):
        return Fluke("detection", f"The higher order {failed.template} {_failure(failed)}.")
    biased = next((each for each in higher if each.good_for(snr) == "detection"), None)
    if biased and row.good_for(snr) == "measurement":
        return Fluke("measurement", f"The higher order {biased.template} {_failure(biased)}.")
    return None


def _says_nothing(row: Fitted) -> bool:
    """Tell whether a fit was refused for its length alone, which is no evidence against its model."""
    return row.refusal is not None and row.refusal.code == RefusalCode.TOO_LONG


def _failure(row: Fitted) -> str:
    if row.fitting_factor is None:
        return "is undefined"
    if row.fitting_factor < GOOD_OVERLAP:
        return f"has a fitting factor of {row.fitting_factor:.4f}"
    return f"is safe only to SNR {safe_snr(row.unit_sigmas) or 0:.3g}"
