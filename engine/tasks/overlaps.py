"""Matches and fitting factors, from a request to its result.

Below here, functions take a source and a band.
"""

from typing import Any

import numpy  # noqa: F401  Imported from deeper in the stack, it takes CPython 3.11 about 20 ms longer.
from msgspec.structs import asdict, replace

from ..detectors.band import Band
from ..errors import Caution, InputError, WarningCode
from ..matching.fitting.search import CUT_SHORT, BestTemplate, best_template
from ..matching.matcher import Matcher, Progress, ignore_progress
from ..matching.merger_share import quick_merger_share
from ..physics.added.reach import added_warnings
from ..physics.parameters import NONE, PARAMETERS, PER_BODY, parse_spins, parse_tides
from ..physics.source import Source, parse_masses
from ..physics.spins_and_tides import FIRST_TIDAL_ORDER
from ..waveforms.interface import AS_PLUS_ALONE, QUICK_COST, Waveform
from ..waveforms.mergers import merger_warnings
from .declarations import DEFAULT_SNR, FACE_ON
from .inputs import NO_INPUTS, Inputs, band_fields, settled, strain_in_band
from .limits import quadrupole_mismatch, quadrupole_warnings
from .requests import Comparison, FitRequest, OverlapRequest, SignalSetup
from .results import FitResult, Orientations, OverlapResult

_USUAL_TRIALS = 600
_USUAL_TRIALS_IN_VIEW = 40  # A search in the signal's view is a local one.
_GAVE_UP = Caution(
    WarningCode.SEARCH_GAVE_UP,
    "The search gave up early, as it found no template near the signal; "
    "the fitting factor is only a lower bound, and the biases mean little.",
)
_AT_THE_EDGE = Caution(
    WarningCode.FIT_AT_THE_EDGE,
    "The best fit is next to masses for which the template is undefined, so its fitting factor is rough.",
)
_ONE_PHASE = Caution(
    WarningCode.ONE_ORBITAL_PHASE,
    "A file holds one orbital phase, so the average over orientations spans only the polarizations in it.",
)
_ONE_ORIENTATION = Caution(
    WarningCode.ONE_ORBITAL_PHASE,
    "The match is of this one orientation; for the others, the signal's function must take coa_phase and "
    "return h× too.",
)
_IN_PLANE_HELD = Caution(
    WarningCode.IN_PLANE_SPINS_HELD,
    "The fit holds the template's inclination and the sizes of its in-plane spins at the signal's, and turns "
    "those spins only together, so a fit that freed them could be higher.",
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
    settings = _settings(request, matcher, source, inputs, *warnings)
    if orientations and (reading := settings["signal_reading"]):
        settings["signal_reading"] = reading.removesuffix(AS_PLUS_ALONE)  # The average takes in h× too.
    return OverlapResult(**settings, minimax=match.minimax, best=match.best, orientations=orientations)


def compute_fit(
    request: FitRequest, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress
) -> FitResult:
    request, inputs = settled(request, inputs)
    matcher = matcher_for(request, inputs)
    start = _at_the_start(request).template_source_of(request.masses)
    is_slow = (
        max(matcher.template.cost, request.waveform(request.signal_name).cost) > QUICK_COST or matcher.direct
    )
    if matcher.template.shows_higher_modes(start):
        progress = _by_trials(matcher, progress, _USUAL_TRIALS_IN_VIEW)
    elif is_slow:
        progress = _by_trials(matcher, progress, _USUAL_TRIALS)
    search = _freeing_only_what_it_has(request, matcher.template)
    if request.vary_both_spins:
        found = _with_both_spins(search, matcher, start, progress)
    else:
        found = _with_spins_tied(search, matcher, start, progress)
    return _fit_result(request, matcher, found, inputs)


def _freeing_only_what_it_has(request: FitRequest, template: Waveform) -> FitRequest:
    """Leave out of a search the parameters that a user's function does not take."""
    return replace(
        request,
        vary_spin=request.vary_spin and template.uses("spins"),
        vary_tide=request.vary_tide and template.uses("tides"),
    )


def _with_spins_tied(
    request: FitRequest, matcher: Matcher, start: Source, progress: Progress
) -> BestTemplate:
    fit = matcher, progress, start, request.vary_spin, request.vary_tide, request.coefficients
    if matcher.template.model is None:  # None of our own models is slow.
        from ..matching.profile import tied_spins  # Other fits start faster without it.

        if matcher.template.shows_higher_modes(start):
            return tied_spins.best_in_view(*fit)
        if found := tied_spins.best_slow_template(*fit):
            return found
    return best_template(*fit)


def _with_both_spins(
    request: FitRequest, matcher: Matcher, start: Source, progress: Progress
) -> BestTemplate:
    from ..matching.profile.fit import free_fit  # Other fits start faster without it.

    found = free_fit(matcher, start, fit_tide=request.vary_tide, profiles=False, progress=progress)
    return BestTemplate(found.match, found.source, found.boundary, found.at_the_edge)


def _by_trials(matcher: Matcher, progress: Progress, usual_trials: int) -> Progress:
    """Report progress at every trial, so that a slow search has a time estimate from its start."""
    reported, trials = 0.0, 0

    def report(fraction: float) -> None:
        nonlocal reported, trials
        reported, trials = max(reported, fraction), 0
        progress(reported)

    def count() -> None:
        nonlocal trials
        trials += 1
        progress(reported + (1 - reported) * trials / (trials + usual_trials))

    matcher.on_trial = count
    return report


def refit(request: FitRequest, earlier: FitResult, inputs: Inputs = NO_INPUTS) -> FitResult:
    """Give the result that a fit would have if its search ended on an earlier fit's template."""
    request, inputs = settled(request, inputs)
    matcher = matcher_for(request, inputs)
    bodies = earlier if request.frees(PARAMETERS["spins"]) or request.vary_tide else request
    spins, tides = parse_spins(bodies.template_spins), parse_tides(bodies.template_tides)
    fitted = replace(request, template_spins=spins, template_tides=tides)
    source = fitted.template_source_of(parse_masses(earlier.template_masses))
    at_the_edge = WarningCode.FIT_AT_THE_EDGE in earlier.warning_codes
    found = BestTemplate(matcher.match(source), source, earlier.boundary, at_the_edge)
    return _fit_result(request, matcher, found, inputs)


def check_overlap(request: OverlapRequest, inputs: Inputs = NO_INPUTS) -> None:
    """Raise any InputError that computing the overlap would, without the long part of the work."""
    request = request.canonical()
    matcher_for(request, inputs).check(request.template_source_of(request.template_masses or request.masses))


def check_fit(request: FitRequest, inputs: Inputs = NO_INPUTS) -> None:
    matcher_for(_at_the_start(request.canonical()), inputs)


def _at_the_start(request: FitRequest) -> FitRequest:
    """Return the request with the tides that its search starts from, or refuse a tide that has no effect."""
    if not (request.vary_tide and request.waveform(request.template).uses("tides")):
        return request
    model = request.waveform(request.template).model
    if model and model.tides_through < FIRST_TIDAL_ORDER:
        raise InputError(f"{model} has no tidal terms to fit; leave out --vary-tide, or its :tides=.")
    # A template with no tides does not say which bodies are stars, so the signal does.
    return replace(request, template_tides=request.tides) if request.template_tides == NONE else request


def _settings(
    request: Comparison, matcher: Matcher, template_source: Source, inputs: Inputs, *warnings: Caution
) -> dict[str, Any]:
    template = matcher.last_template
    readings = {"signal_reading": matcher.signal.reading, "template_reading": template and template.reading}
    doubts = (
        *signal_warnings(request, matcher.source, matcher.band, inputs),
        *matcher.template.warnings(template_source),
        *added_warnings(template_source, matcher.band.f_low),
        *_unlike_quadrupoles(request, matcher, template_source),
        *_left_face_on(request, matcher),
    )
    if template and matcher.template.shows_higher_modes(template_source):
        turn = ", turn of its in-plane spins" if template_source.precesses else ""
        readings["template_reading"] = (
            f"{matcher.template.name} in the signal's view, at its best time, orbital phase{turn} "
            "and polarization"
        )
    if matcher.source.is_inclined:
        readings["template_view"] = request.view_used
    return asdict(request) | band_fields(request, matcher.band, inputs, *doubts, *warnings) | readings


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


def _fit_result(request: FitRequest, matcher: Matcher, found: BestTemplate, inputs: Inputs) -> FitResult:
    true, best = matcher.source, found.source
    order = _order_of_bodies(_at_the_start(request), best)
    first, second = (mass / (1 + (request.redshift or 0.0)) for mass in best.masses[::order])
    fitted = {"template_spins": best.spins[::order]}
    if request.vary_tide:
        fitted["template_tides"] = best.tides[::order]
    warnings = []
    if request.vary_tide and matcher.template.lacks_tides:
        text = f"{request.template} has no tides, so none was fitted."
        warnings.append(Caution(WarningCode.NO_TIDE_TO_FIT, text))
    if best.precesses:
        warnings.append(_IN_PLANE_HELD)
    if found.boundary == CUT_SHORT:
        warnings.append(_GAVE_UP)
    if found.at_the_edge:
        warnings.append(_AT_THE_EDGE)
    return FitResult(
        **_settings(request, matcher, best, inputs, *warnings) | fitted,
        minimax=found.match.minimax,
        best=found.match.best,
        template_masses=(first, second),
        mass_bias_percent=100 * (1 - best.total / true.total),
        eta_bias_percent=100 * (1 - best.eta / true.eta),
        chirp_mass_bias_percent=100 * (1 - best.chirp_mass / true.chirp_mass),
        tide_bias=best.combined_tide - true.combined_tide if request.vary_tide else None,
        event_fraction=found.match.minimax**3,
        boundary=found.boundary,
    )


def _order_of_bodies(request: FitRequest, best: Source) -> int:
    """Return -1 if the best template's heavier body is the one that was given first, and otherwise 1.

    The parameters that were held tell the bodies apart, and so does a fitted tide, as the softer stays so.
    """
    given = request.template_parameters
    if best.in_plane_spins[:2] != best.in_plane_spins[2:]:
        return 1 if best.in_plane_spins == given["in_plane_spins"] else -1
    if request.vary_both_spins:  # The lighter and the heavier body then each have a spin of their own.
        return -1 if request.masses[0] > request.masses[1] else 1
    held = [name for name in PER_BODY if given[name] and not request.frees(PARAMETERS[name])]
    if request.vary_tide:
        tides = request.template_source_of(request.masses).tides
        are_exchanged = (best.tides[0] - best.tides[1]) * (tides[0] - tides[1]) < 0
        best, held = replace(best, tides=tides[::-1] if are_exchanged else tides), [*held, "tides"]
    light, heavy = ([getattr(best, name)[body] for name in held] for body in (0, 1))
    return -1 if light != [given[name][0] for name in held] == heavy else 1


def matcher_for(request: Comparison, inputs: Inputs = NO_INPUTS) -> Matcher:
    """Make the signal of a canonical request in its band, ready for templates of any masses."""
    source = request.source_of(request.masses)
    signal, band = strain_in_band(
        request, request.waveform(request.signal_name, inputs.signal), source, inputs
    )
    return Matcher(request.waveform(request.template), signal, source, band, request.method == "direct")
