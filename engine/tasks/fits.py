"""Fitting factors, from a request to its result."""

import math

import numpy  # noqa: F401  Imported from deeper in the stack, it takes CPython 3.11 about 20 ms longer.
from msgspec.structs import replace

from ..errors import Caution, InputError, WarningCode
from ..matching.fitting.search import CUT_SHORT, BestTemplate, best_template
from ..matching.matcher import Matcher, Progress, ignore_progress
from ..physics.parameters import NONE, PARAMETERS, PER_BODY, parse_spins, parse_tides
from ..physics.source import Source, parse_masses
from ..physics.spins_and_tides import FIRST_TIDAL_ORDER
from ..waveforms.interface import QUICK_COST, Waveform
from .inputs import NO_INPUTS, Inputs, settled
from .overlaps import matcher_for, result_fields
from .requests import FitRequest
from .results import FitResult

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
_IN_PLANE_HELD = Caution(
    WarningCode.IN_PLANE_SPINS_HELD,
    "The fit holds the template's inclination and the sizes of its in-plane spins at the signal's, and turns "
    "those spins only together, so a fit that freed them could be higher.",
)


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


def _fit_result(request: FitRequest, matcher: Matcher, found: BestTemplate, inputs: Inputs) -> FitResult:
    true, best = matcher.source, found.source
    order = _order_of_bodies(_at_the_start(request), best)
    light, heavy = (mass / (1 + (request.redshift or 0.0)) for mass in best.masses)
    if light == heavy and not matcher.template.treats_bodies_alike:
        heavy = math.nextafter(heavy, math.inf)  # So the result, given as input again, has the same body 1.
    first, second = (light, heavy)[::order]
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
        **result_fields(request, matcher, best, inputs, *warnings) | fitted,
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
