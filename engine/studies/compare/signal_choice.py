"""What a comparison judges against. It is decided before the cells are made, and kept in the request."""

from msgspec.structs import replace

from ...errors import InputError, Unavailable, unless_undefined
from ...matching.matcher import Matcher
from ...matching.merger_share import merger_share
from ...physics.theories import MODERN
from ...tasks.declarations import DEFAULT_SNR
from ...tasks.inputs import Inputs, band_of, strain_in_band
from ...tasks.measures.snr import compute_snr
from ...tasks.quadrupoles import quadrupole_mismatch
from ...tasks.requests import loudness_request
from ...tasks.user_models import natures_of
from ...waveforms.lalsuite.catalogue import IMR
from ...waveforms.lalsuite.process import is_installed
from ...waveforms.mergers import MERGER_MATTERS
from ..merit import snr_limit
from ..requests import AUTO, CompareRequest
from .cells import errors_model_of, plan_of, templates_of
from .other_family import with_another_family

_INSTALL = "A signal that merges needs LALSuite; install it with pip install lalsuite."


def settle_comparison(request: CompareRequest, inputs: Inputs) -> CompareRequest:
    """Choose the signal and the model of the errors. Refuses what would fail every row."""
    request = request.canonical()
    request = replace(request, natures=natures_of(request.signal, request.second_opinion))
    source = request.source_of(request.masses)
    request = replace(request, merger_share=merger_share(source, band_of(request, inputs)))
    if request.signal == AUTO:
        request = _with_a_signal(request, inputs).canonical()
    signal = request.waveform(request.signal_name, inputs.signal)
    if signal.is_fixed and request.judging.takes_the_signals_errors:
        request = _with_errors_for_a_file(request)
    try:
        strain_in_band(request, signal, source, inputs)
    except InputError as error:
        if request.uncertified and not isinstance(error, Unavailable):
            # What kept `imr` out is then the fault to mend.
            raise InputError(request.uncertified) from None
        raise
    ours = request.waveform(request.coefficients.fullest_signal)
    request = replace(
        request,
        errors_model=errors_model_of(request),
        quadrupole_mismatch=quadrupole_mismatch(ours, source, band_of(request, inputs)),
    )
    request = replace(request, unavailable=_unavailable_templates(request))
    if loudness := plan_of(request).loudness:
        request = replace(request, snr_at_its_distance=compute_snr(loudness, inputs).snr)
    if request.judging.frees_the_spins and not signal.is_fixed:
        request = with_another_family(request, band_of(request, inputs))
    return request


def _unavailable_templates(request: CompareRequest) -> tuple[tuple[str, str], ...]:
    """Say why this machine cannot make some templates. If it can make none, refuse the comparison."""
    faults, names = {}, templates_of(request)
    for name in names:
        try:
            request.waveform(name).check()
        except Unavailable as error:
            faults[name] = error
    if faults and len(faults) == len(names):
        raise faults[names[0]]
    return tuple((name, str(error)) for name, error in faults.items())


def _with_a_signal(request: CompareRequest, inputs: Inputs) -> CompareRequest:
    """Take `imr` where it can be made. Earlier rules keep an inspiral that cannot be told from it."""
    inspiral = replace(request, signal=request.signal_name)
    try:
        modern = replace(request, theory=MODERN.name, signal=MODERN.fullest_signal).canonical()
    except InputError:  # A template that only the paper's theory has.
        return replace(inspiral, rules=inspiral.implied_rules())
    source = request.source_of(request.masses)
    try:
        (merging := request.waveform(IMR).for_source(source)).check()
        strain, band = strain_in_band(request, merging, source, inputs)
    except InputError as error:
        reason = _why_not_imr(error, _INSTALL)
        uncertified = reason if (request.merger_share or 0) > MERGER_MATTERS else None
        return replace(
            modern, signal_note=f"{modern.signal} stands in for nature. {reason}", uncertified=uncertified
        )
    merged, snr = replace(modern, signal=merging.name), request.snr or DEFAULT_SNR
    if request.judging.frees_the_spins:
        return merged
    if request.is_placed:
        placed = loudness_request(merged, request.masses, merging.name, request.distance)
        snr = compute_snr(placed, inputs).snr
    with unless_undefined():  # The inspiral may end below the band.
        match = Matcher(inspiral.waveform(inspiral.signal_name), strain, source, band).match(source)
        if snr <= (snr_limit(match.minimax, request.free_parameters) or snr):
            return replace(
                inspiral, signal_note=f"{inspiral.signal} cannot be told from {merging.name} at this SNR."
            )
    return merged


def _with_errors_for_a_file(request: CompareRequest) -> CompareRequest:
    """Take the errors and the SNR from `imr`, since a file has no derivatives and no absolute scale."""
    try:
        (merging := request.waveform(IMR).for_source(request.source_of(request.masses))).check()
    except InputError as error:
        reason = _why_not_imr(error, "install LALSuite, with pip install lalsuite.")
        if (request.merger_share or 0) <= MERGER_MATTERS:
            return request
        return replace(
            request, errors_note=f"A file has no derivatives, so its σ must come from imr: {reason}"
        )
    return replace(request, errors_model=merging.name, errors_note=None)


def _why_not_imr(error: InputError, how_to_install: str) -> str:
    """Say why no merging model serves. A passing fault of the machine must not choose the signal."""
    if not isinstance(error, Unavailable):
        return str(error)
    if is_installed():
        raise error
    return how_to_install
