"""The signal, SNR and distance that every tab uses: those that `compare` would choose for the settings."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace

from ...engine.commands.registry import compute, ready_to_run
from ...engine.errors import InputError, Unavailable, unless_undefined
from ...engine.physics.theories import MODERN
from ...engine.reports.figures.figure import View
from ...engine.studies.requests import AUTO, CompareRequest
from ...engine.tasks.declarations import DEFAULT_SNR, USUAL_DISTANCE
from ...engine.tasks.inputs import Inputs, detector_band
from ...engine.tasks.requests import DEFAULT_NOISE, SnrRequest, loudness_request
from ...engine.tasks.results import SnrResult
from ...engine.tasks.user_models import code_of
from ...engine.waveforms.python.gate import running
from ...sessions.carrying import Carrier
from ...sessions.model import Settings
from .defaults import defaults_of
from .model_steps import in_a_fitting_theory

_REMEMBERED = 256  # Answers: more than a long run of steps and undos comes back to.


class ResolvedSettings(NamedTuple):
    """The signal, theory and loudness that the settings imply. Until they are `settled`, they are a guess.

    `snr` is the signal's at `distance`, whichever of the two was given. Without `has_scale`, the noise curve
    gives no distance an SNR. `request` is the comparison as it is run, or the reason that it cannot be.
    `fault` is a fault of this machine that left them unknown; such an answer is never remembered.
    """

    signal: str
    theory: str
    has_scale: bool
    snr: float | None = None
    distance: float | None = None
    defaults: Mapping[str, str] = {}
    request: CompareRequest | str = ""
    settled: bool = False
    fault: str = ""

    def applied_to(self, settings: Settings) -> Settings:
        """Spell out the signal and the loudness, so that whatever is made of the settings has them."""
        is_usual = settings.signal is None and self.signal in ("", settings.signal_name)
        applied = replace(
            _with_distance_or_snr(settings, self.has_scale), signal=None if is_usual else self.signal
        )
        if settings.quantity == "spectrum" and settings.redshift and self.snr:
            # A plot takes no scale from a redshift.
            return replace(applied, snr=float(f"{self.snr:.4g}"))
        return applied


class Resolver:
    """The finder of the settings' signal and loudness.

    That can start LALSuite, so a screen draws from a guess, and resolves on a thread.
    """

    def __init__(self) -> None:
        self._known: dict[object, ResolvedSettings] = {}
        self._last: tuple[Settings, ResolvedSettings] | None = None

    def guess(self, settings: Settings) -> ResolvedSettings:
        """Answer at once. A step in a mass seldom changes the signal, so the last one stands meanwhile."""
        question = _what_matters(settings)
        if known := self._known.get(_key(question)):
            return known
        if self._last and _without_the_source(self._last[0]) == _without_the_source(question):
            last = self._last[1]
            return _before_computing(question, last.has_scale)._replace(
                signal=last.signal, theory=last.theory, defaults=last.defaults
            )
        resolved = _before_computing(question, has_scale=question.noise != DEFAULT_NOISE)
        if question.signal is None and question.compare_request().signal == AUTO:
            was_modern = self._last is not None and self._last[1].theory == MODERN.name
            return resolved._replace(signal="", theory=MODERN.name if was_modern else resolved.theory)
        return resolved

    @staticmethod
    def is_same_question(first: Settings, second: Settings) -> bool:
        return first is second or _what_matters(first) == _what_matters(second)

    def resolve(self, settings: Settings, carrier: Carrier) -> ResolvedSettings:
        question = _what_matters(settings)
        try:
            inputs = carrier.inputs_of(settings)
        except InputError as error:  # It is not remembered, as a missing file may come back.
            return _before_computing(question, has_scale=True)._replace(request=str(error), settled=True)
        with running(inputs.code):
            key = _key(question)
            resolved = self._known.get(key) or _resolve(question, inputs)
        if resolved.fault:
            return resolved
        if len(self._known) >= _REMEMBERED:
            self._known = {}
        self._known[key], self._last = resolved, (question, resolved)
        return resolved


def _key(question: Settings) -> object:
    """Tell questions apart, also by the version of a signal that is the user's own code."""
    return repr(question), code_of(question)


def _what_matters(settings: Settings) -> Settings:
    """Leave out all that cannot change the answer, such as the plot and the other binaries."""
    with suppress(InputError):
        settings = in_a_fitting_theory(settings)  # Not the theory that an earlier answer brought.
    only = {settings.selected: settings.masses}
    return replace(settings, binaries=only, bodies={}, models=(), quantity="", difference=False, view=View())


def _without_the_source(question: Settings) -> Settings:
    """Leave out the masses and the loudness, to tell whether only they have changed."""
    return replace(question, binaries={}, selected="", snr=None, distance=None)


def _with_distance_or_snr(settings: Settings, has_scale: bool) -> Settings:
    """Give an event its distance, if the curve has the absolute scale that turns a distance into an SNR."""
    if not has_scale:
        return replace(
            settings, distance=None, snr=settings.snr or (settings.redshift and DEFAULT_SNR) or None
        )
    return settings if settings.has_a_loudness else replace(settings, distance=settings.event_distance)


def _before_computing(question: Settings, has_scale: bool) -> ResolvedSettings:
    placed = _with_distance_or_snr(question, has_scale)
    signal = question.signal or question.coefficients.fullest_signal
    snr = None if placed.is_placed else placed.snr or DEFAULT_SNR
    return ResolvedSettings(signal, question.theory, has_scale, snr, placed.distance)


def _resolve(question: Settings, inputs: Inputs) -> ResolvedSettings:
    has_scale = detector_band(question, inputs).noise.face_on_gain is not None
    resolved = _before_computing(question, has_scale)._replace(settled=True)
    try:
        request = ready_to_run(
            _with_distance_or_snr(question, has_scale).compare_request().canonical(), inputs
        )
        resolved = resolved._replace(signal=request.signal_name, theory=request.theory, request=request)
        if has_scale:
            # A comparison at a given SNR has no place in the sky, but the distance of that SNR has.
            resolved = _with_loudness(resolved, replace(request, **question.place), inputs)
    except Unavailable as error:
        if isinstance(resolved.request, str) and question.compare_request().signal == AUTO:
            resolved = resolved._replace(signal="")  # It was still to be chosen.
        resolved = resolved._replace(request=str(error), fault=str(error))
    except InputError as error:
        resolved = resolved._replace(request=str(error))
    return resolved._replace(
        defaults=defaults_of(question if isinstance(resolved.request, str) else resolved.request, inputs)
    )


def _with_loudness(resolved: ResolvedSettings, request: CompareRequest, inputs: Inputs) -> ResolvedSettings:
    """Find the SNR from the distance, or the distance from the SNR."""
    with unless_undefined():  # The signal may end below the band.
        found = compute(
            usual_loudness(request, request.masses, request.errors_model or resolved.signal), inputs
        )
        assert isinstance(found, SnrResult) and found.distance
        reach = found.snr * found.distance
        distance = reach / resolved.snr if resolved.snr else resolved.distance or found.distance
        return resolved._replace(snr=resolved.snr or reach / distance, distance=distance)
    return resolved


def usual_loudness(setup: Settings | CompareRequest, masses: tuple[float, float], model: str) -> SnrRequest:
    """Ask for a model's SNR at some distance, from which that at any other follows."""
    distance = None if setup.redshift else USUAL_DISTANCE
    return loudness_request(setup, masses, model, distance)
