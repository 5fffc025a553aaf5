"""Matches, from a request to its result, and what fits share with them.

Below here, functions take a source and a band.
"""

from typing import Any

import numpy  # noqa: F401  Imported from deeper in the stack, it takes CPython 3.11 about 20 ms longer.
from msgspec.structs import asdict

from ..detectors.band import Band
from ..errors import Caution, WarningCode
from ..matching.matcher import Matcher, Progress, ignore_progress
from ..matching.merger_share import quick_merger_share
from ..physics.added.reach import added_warnings
from ..physics.source import Source
from ..waveforms.interface import AS_PLUS_ALONE
from ..waveforms.mergers import merger_warnings
from .declarations import DEFAULT_SNR, FACE_ON
from .inputs import NO_INPUTS, Inputs, band_fields, settled, strain_in_band
from .quadrupoles import quadrupole_mismatch, quadrupole_warnings
from .requests import Comparison, OverlapRequest, SignalSetup
from .results import Orientations, OverlapResult

_ONE_PHASE = Caution(
    WarningCode.ONE_ORBITAL_PHASE,
    "A file holds one orbital phase, so the average over orientations spans only the polarizations in it.",
)
_ONE_ORIENTATION = Caution(
    WarningCode.ONE_ORBITAL_PHASE,
    "The match is of this one orientation; for the others, the signal's function must take coa_phase and "
    "return h× too.",
)


def compute_overlap(
    request: OverlapRequest, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress
) -> OverlapResult:
    request, inputs = settled(request, inputs)
    matcher = matcher_for(request, inputs)
    source = request.template_source_of(request.template_masses or request.masses)
    orientations, warnings = None, []
    signal = request.waveform(request.signal_name, inputs.signal) if matcher.source.is_inclined else None
    if signal and signal.gives_every_orientation(matcher.source):
        match, found = matcher.over_orientations(source, signal, progress)
        orientations = Orientations(worst=found.worst, best=found.best, average=found.average)
        warnings = [_ONE_PHASE] if signal.is_fixed else []
    else:
        match = matcher.match(source, progress)
        warnings = [_ONE_ORIENTATION] if signal else []
    settings = result_fields(request, matcher, source, inputs, *warnings)
    if orientations and (reading := settings["signal_reading"]):
        settings["signal_reading"] = reading.removesuffix(AS_PLUS_ALONE)  # The average takes in h× too.
    return OverlapResult(**settings, minimax=match.minimax, best=match.best, orientations=orientations)


def check_overlap(request: OverlapRequest, inputs: Inputs = NO_INPUTS) -> None:
    """Raise any InputError that computing the overlap would, without the long part of the work."""
    request = request.canonical()
    matcher_for(request, inputs).check(request.template_source_of(request.template_masses or request.masses))


def result_fields(
    request: Comparison, matcher: Matcher, template_source: Source, inputs: Inputs, *warnings: Caution
) -> dict[str, Any]:
    """Give the settings, readings and warnings that the result of a match or a fit holds."""
    template, source = matcher.last_template, matcher.source
    doubts = signal_warnings(request, source, matcher.band, inputs)
    doubts += matcher.template.warnings(template_source)
    if template_source.has_added_terms:
        doubts += added_warnings(template_source, matcher.band.f_low)
    doubts += _unlike_quadrupoles(request, matcher, template_source)
    settings = asdict(request)
    settings.update(signal_reading=matcher.signal.reading, template_reading=template and template.reading)
    if template and matcher.template.shows_higher_modes(template_source):
        turn = ", turn of its in-plane spins" if template_source.precesses else ""
        settings["template_reading"] = (
            f"{matcher.template.name} in the signal's view, at its best time, orbital phase{turn} "
            "and polarization"
        )
    if source.is_inclined:
        doubts += _left_face_on(request, matcher)
        settings["template_view"] = request.view_used
    settings.update(band_fields(request, matcher.band, inputs, *doubts, *warnings))
    return settings


def _left_face_on(request: Comparison, matcher: Matcher) -> list[Caution]:
    """Warn of a template that has higher modes or precession, and is seen where it shows none."""
    template, source = matcher.template, matcher.source
    hidden = ["higher modes"] * (template.has_higher_modes and bool(source.inclination))
    hidden += ["precession"] * (template.precesses and source.precesses)
    if request.view_used != FACE_ON or not hidden:
        return []
    text = (
        f"The template is seen face-on, as a search's is, which hides its {' and '.join(hidden)}; "
        "use --template-view signal to see it as the signal is seen."
    )
    return [Caution(WarningCode.TEMPLATE_FACE_ON, text)]


def signal_warnings(request: SignalSetup, source: Source, band: Band, inputs: Inputs) -> list[Caution]:
    """Give any reason to doubt a signal. An inspiral flatters the templates that also lack the merger."""
    signal = request.waveform(request.signal_name, inputs.signal)
    warnings = list(signal.warnings(source))
    if not (signal.merges or request.coefficients.has_exact_flux):  # A test mass's plunge hardly counts.
        warnings += merger_warnings(signal, source, quick_merger_share(source, band), "--signal")
    return warnings


def _unlike_quadrupoles(request: Comparison, matcher: Matcher, template_source: Source) -> list[Caution]:
    """Warn where one of our models, with a black hole's quadrupole, meets LALSuite's, with a star's."""
    source = matcher.source
    if source.quadrupoles or template_source.quadrupoles or not (any(source.spins) and any(source.tides)):
        return []
    signal, template = request.waveform(request.signal_name), matcher.template
    ours, its_source, other = (
        (signal, source, template) if signal.model else (template, template_source, signal)
    )
    if not ours.model or other.is_fixed or not other.merges or other.lacks_tides:
        return []
    return quadrupole_warnings(ours.name, quadrupole_mismatch(ours, its_source, matcher.band), DEFAULT_SNR)


def matcher_for(request: Comparison, inputs: Inputs = NO_INPUTS) -> Matcher:
    """Make the signal of a canonical request in its band, ready for templates of any masses."""
    source = request.source_of(request.masses)
    signal, band = strain_in_band(
        request, request.waveform(request.signal_name, inputs.signal), source, inputs
    )
    return Matcher(request.waveform(request.template), signal, source, band, request.method == "direct")
