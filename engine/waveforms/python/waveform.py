"""A user's function, or a gwsignal generator, as a waveform. See docs/your-model.md."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from msgspec.structs import replace

from ...detectors.band import Band
from ...errors import Caution, InputError, UnusedParameter, WarningCode
from ...numerics.panels import Array
from ...physics.added.phase import AddedPhase, added_phase, harmonic_phase
from ...physics.parameters import PARAMETERS
from ...physics.source import Masses, Source
from ...physics.term_orders import NO_TERMS
from ..gwsignal_catalogue import generator_named
from ..harmonics.decomposition import Modes, NotHarmonic
from ..harmonics.strain import HarmonicStrain
from ..interface import PRECESSING_BINARY, Nature, Samples, Sweep
from ..lalsuite.uniform import ABRUPT_STEP, RINGDOWN_STEP, TimeModel, time_samples, time_signal
from ..sampled.strain import SampledStrain
from ..sampled.synthesis import sweep_of, synthesized
from ..spectral import NotSmooth, SpectralChirp, SpectralWaveform, check_added_terms
from .declaration import ARGUMENTS, values_of
from .function import is_plausible
from .in_frequency import LAST, InFrequency
from .in_time import InTime, first_frequency, with_cross
from .model import Form, Model
from .spelling import names_a_generator
from .verified import verified_chirp

if TYPE_CHECKING:
    from ..interface import Strain

_SLOW_COST = 100  # As for LALSuite's time-domain models.
_ANGLES = ("inclination", "coa_phase")  # A single harmonic in the frequency domain needs neither.
_ONLY_AT_F_REF = ("eccentricity", *ARGUMENTS["in_plane_spins"])


class FunctionWaveform(SpectralWaveform):
    """A function of frequency is a chirp, or a sum of them, wherever it is smooth. The rest are sampled.

    Its attributes never raise, so that stored results show without the code. Where the code cannot be run,
    they are the `recorded` ones, or else those of a usual model.
    """

    parameters = PRECESSING_BINARY - {"quadrupoles"}  # The signature narrows them, in `check_parameters`.
    treats_bodies_alike = False

    def __init__(self, model: Model, recorded: Nature | None = None) -> None:
        super().__init__(model.name)
        self._model, self._recorded = model, recorded
        self._is_a_generator = names_a_generator(model.name)

    def __hash__(self) -> int:
        return hash(self._model)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FunctionWaveform) and self._model is other._model

    @property
    def identity(self) -> object:
        return self.name.lower() if self._is_a_generator else self.name

    @property
    def _at_hand(self) -> Form | None:
        """The model, if it can be run. A generator is slow to start, so a mere look does not start it."""
        with suppress(InputError):
            if self._model.has_started or not self._is_a_generator:
                return self._model.form
        return None

    @property
    def merges(self) -> bool:  # type: ignore[override]
        known = self._recorded or self._at_hand
        return known is None or known.merges

    @property
    def cost(self) -> int:  # type: ignore[override]
        known = self._recorded or self._at_hand
        return _SLOW_COST if known is None or known.is_slow else SpectralWaveform.cost

    @property
    def has_higher_modes(self) -> bool:  # type: ignore[override]
        if self._recorded and self._recorded.has_higher_modes is not None:
            return self._recorded.has_higher_modes
        return form.has_higher_modes if (form := self._at_hand) else self._is_a_generator

    @property
    def has_spectrum(self) -> bool:
        return isinstance(self._model.form, InFrequency)

    @property
    def has_slow_calls(self) -> bool:
        return self._model.form.is_slow

    @property
    def precesses(self) -> bool:
        if self._recorded and self._recorded.precesses is not None:
            return self._recorded.precesses
        return self.uses("in_plane_spins")

    @property
    def lacks_tides(self) -> bool:
        return not self.uses("tides")

    def uses(self, parameter: str) -> bool:
        if (form := self._at_hand) and parameter in ARGUMENTS:
            return any(map(form.function.takes, ARGUMENTS[parameter]))
        return super().uses(parameter)

    def shows_higher_modes(self, source: Source) -> bool:
        return source.precesses or (bool(source.inclination) and self.has_higher_modes)

    def as_recorded(self, nature: Nature) -> "FunctionWaveform":
        return FunctionWaveform(self._model, nature)

    def check(self) -> None:
        if not self._is_a_generator:
            self.start()
        elif not self._model.has_started:
            generator_named(self.name.partition(":")[2])

    @property
    def is_slow_to_start(self) -> bool:
        return self._is_a_generator and not self._model.has_started

    def start(self) -> None:
        self._model.form  # noqa: B018 (Asking for it starts it.)

    def as_a_template(self, inherited: dict[str, Any], masses: Masses) -> dict[str, Any]:
        if (form := self._at_hand) is None:
            return inherited
        kept = inherited | {"quadrupoles": None}
        for name in ("spins", "tides"):
            arguments = ARGUMENTS[name][:: -1 if masses[0] > masses[1] else 1]
            pairs = zip(inherited[name], arguments, strict=True)
            kept[name] = tuple(value if value and form.function.takes(key) else 0.0 for value, key in pairs)
        return kept

    def check_parameters(self, source: Source) -> None:
        if form := self._at_hand:
            self._check_arguments(form, source)
        super().check_parameters(source)

    def check_source(self, source: Source) -> None:
        self.start()
        self.check_parameters(source)

    def _check_arguments(self, form: Form, source: Source) -> None:
        takes, given = form.function.takes, [name for name, value in values_of(source).items() if value]
        is_one_chirp = isinstance(form, InFrequency) and not self.shows_higher_modes(source)
        for name in given:
            if not (takes(name) or (is_one_chirp and name in _ANGLES)):
                label = next(
                    PARAMETERS[key].setting.label for key, names in ARGUMENTS.items() if name in names
                )
                mend = "choose a model that does" if self._is_a_generator else f"give it the parameter {name}"
                raise UnusedParameter(
                    f"{self.name:.200} does not take {name}, so it would ignore the {label}; "
                    f"leave that out, or {mend}."
                )
        # It is started below the band, so what it takes at f_lower would hold at the wrong frequency.
        if (source.f_ref or takes("f_lower")) and not takes("f_ref"):
            for name in (name for name in given if name in _ONLY_AT_F_REF):
                raise UnusedParameter(
                    f"{self.name:.200} cannot be told at what frequency its {name} holds; "
                    "give it the parameter f_ref."
                )
        if source.terms and isinstance(form, InTime):
            raise InputError(
                f"{self.name:.200} is made in the time domain, so no term can be added to its phase; "
                "use a frequency-domain model, such as imr, or one of ours."
            )

    def gives_every_orientation(self, source: Source) -> bool:
        form = self._model.form
        if self.shows_higher_modes(source):
            return form.function.takes("coa_phase") and form.has_cross(self._surveyed(source.face_on))
        # An inclined inspiral in the time domain is run at each phase, as its abrupt end depends on that.
        return form.function.takes("coa_phase") or self.has_spectrum or form.merges or not source.inclination

    def check_scale(self, source: Source) -> None:
        form = self._model.form
        if not is_plausible(scale := form.scale(self._surveyed(source.face_on))):
            raise form.function.mistake(
                f"has {scale:.2g} times the amplitude of an inspiral at 1 Mpc, so it gives no SNR; "
                "return the strain at 1 Mpc"
            )

    def warnings(self, source: Source) -> tuple[Caution, ...]:
        if isinstance(form := self._at_hand, InTime) and form.has_cross_reversed:
            text = (
                f"{self.name} has the opposite sign of the phase to LALSimulation's, so its h× was reversed; "
                "return h₊ = A cos 2Φ and h× = A sin 2Φ, with Φ growing."
            )
            return (Caution(WarningCode.MODEL_READING, text),)
        return ()

    def split(self, source: Source, f_low: float) -> tuple[Source, AddedPhase | None]:
        """Leave an eccentricity to the function, which would otherwise have been refused it."""
        if not source.has_added_terms:
            return source, None
        known = replace(
            source, terms=NO_TERMS, f_ref=source.f_ref or (f_low if source.eccentricity else None)
        )
        return known, added_phase(replace(source, eccentricity=0.0), f_low)

    def spectrum(self, source: Source, frequency: Array, f_low: float) -> Array:
        self.check_parameters(source)
        known, added = self.split(source, f_low)
        if not added:
            return np.asarray(self._spectra(known, frequency, f_low)[0])
        if self.shows_higher_modes(source):
            raise InputError(
                f"{self.name:.200} gives no harmonic apart, so no term can be added here; see it face-on."
            )
        return np.asarray(
            self._spectra(known, frequency, f_low)[0] * self._turn(added, source, frequency, f_low)
        )

    def spectra(
        self, sources: Sequence[Source], frequency: Array, f_low: float, modes: Modes | None = None
    ) -> Array:
        return np.array([self._spectra(each, frequency, f_low) for each in sources])

    def _spectra(self, source: Source, frequency: Array, f_low: float) -> Array:
        """Give both polarizations. The h× of higher modes is 0 if it is lacking; see `_check_cross`."""
        form, cosine = self._in_frequency, math.cos(source.inclination or 0.0)
        rows = form.spectra(source, frequency, _f_ref(source, f_low))
        if not form.function.takes("inclination"):
            rows = rows[:1] * source.plus_share
        if len(rows) == 1:
            cross = 0.0 if self.shows_higher_modes(source) else -1j * cosine / source.plus_share
            rows = np.array((rows[0], cross * rows[0]))
        return rows if form.function.takes("coa_phase") else rows * np.exp(2j * (source.phase or 0.0))

    @staticmethod
    def _turn(added: AddedPhase, source: Source, frequency: Array, f_low: float) -> Array:
        return np.asarray(
            np.exp(-1j * harmonic_phase(added, source, frequency, source.reference_frequency(f_low)))
        )

    @property
    def _in_frequency(self) -> InFrequency:
        assert isinstance(form := self._model.form, InFrequency)
        return form

    def _surveyed(self, source: Source) -> Source:
        """Leave out of a source whatever cannot move the end of its wave."""
        source = replace(source, terms=NO_TERMS)
        return source if self.shows_higher_modes(source) else source.face_on

    def end_velocity(self, source: Source) -> float:
        return math.cbrt(math.pi * self._in_frequency.survey(self._surveyed(source)).end)

    def chirp(self, source: Source, band: Band) -> SpectralChirp:
        chirp = self._chirp_of_one_mass(source, band)
        chirp.scales = not source.eccentricity and self._in_frequency.scales
        return chirp

    def guide_chirp(self, source: Source, band: Band) -> SpectralChirp:
        return self._chirp_of_one_mass(source.face_on.without_added_terms, band)

    def _chirp_of_one_mass(self, source: Source, band: Band) -> SpectralChirp:
        """Make a chirp without the calls that tell whether it also serves other total masses."""
        self._check_in_band(source, band)
        form, (known, added) = self._in_frequency, self.split(source.face_on, band.f_low)
        f_end = source.frequency(v_end := self.end_velocity(known))
        if f_end <= band.f_low:
            raise InputError(
                f"{self.name:.200} ends at {f_end:.4g} Hz, below f_low = {band.f_low:g} Hz; "
                "lower f_low or the masses."
            )

        def spectrum(frequency: Array) -> Array:
            plus: Array = form.spectra(known, frequency, f_ref := _f_ref(known, float(frequency[0])))[0]
            form.check_start(known, frequency, plus, band.f_low, f_ref)
            return plus

        chirp = verified_chirp(self.name, source, band, v_end, spectrum, added)
        chirp.scales = False
        view = " seen face-on" if source.inclination is None else ", a single harmonic at any inclination"
        is_endless = not form.merges and math.isclose(v_end**3, math.pi * LAST)
        chirp.reading = (
            self.name + view + (f"; it never ends, and is cut at Mf = {LAST:g}" if is_endless else "")
        )
        return chirp

    def strain(self, source: Source, band: Band) -> "Strain":
        return self._smooth_strain(source, band) or self.strain_to_check(source, band)

    def strain_with_cross(self, source: Source, band: Band) -> "Strain":
        self._check_cross(source)
        return self._smooth_strain(source, band) or self.strain_to_check(source, band, with_cross=True)

    def _smooth_strain(self, source: Source, band: Band) -> "Strain | None":
        self._check_in_band(source, band)
        if not self.has_spectrum:
            return None
        with suppress(NotSmooth, NotHarmonic):
            if not self.shows_higher_modes(source):
                return self.chirp(source, band)
            if self.gives_every_orientation(source):
                return HarmonicStrain(self, source, band)
        return None

    def trial_chirp(self, source: Source, band: Band) -> SpectralChirp | None:
        if self.has_spectrum and not self.shows_higher_modes(source):
            with suppress(NotSmooth):
                return self.chirp(source, band)
        return None

    def strain_to_check(self, source: Source, band: Band, with_cross: bool = False) -> SampledStrain:
        self._check_in_band(source, band)
        if with_cross:
            self._check_cross(source)
        if self.has_spectrum:
            return self._gridded(source, band, source.frequency(self.end_velocity(source)), with_cross)
        return time_signal(self._in_time(source, band), source, band, self.describe_view(source), with_cross)

    def on_a_grid(self, source: Source, band: Band, df: float, f_start: float, count: int) -> Array:
        known, added = self.split(source, band.f_low)
        if added and self.shows_higher_modes(source):  # Each harmonic has its own share of the added phase.
            return super().on_a_grid(source, band, df, f_start, count)
        last = min(int(source.frequency(self.end_velocity(known)) / df) + 1, count)
        spectra, made = np.zeros((2, count), complex), slice(math.ceil(f_start / df), last)
        if len(frequency := df * np.arange(count)[made]):
            spectra[:, made] = self._spectra(known, frequency, band.f_low)
            self._in_frequency.check_start(
                known, frequency, spectra[0, made], band.f_low, _f_ref(known, band.f_low)
            )
            spectra[:, made] *= self._turn(added, source, frequency, band.f_low) if added else 1
        return spectra

    def samples(self, source: Source, band: Band, rate: float | None = None) -> Samples:
        self._check_in_band(source, band)
        self._check_cross(source)
        if not self.has_spectrum:
            return time_samples(self._in_time(source, band), source, band, rate)
        spectra = partial(self.on_a_grid, source, band)
        return synthesized(spectra, source, band, self.strain_to_check(source, band).f_end, rate)

    def sweep(self, source: Source, band: Band) -> Sweep:
        if self.has_spectrum:
            with suppress(NotSmooth):
                return super().sweep(source, band)
        self.check_source(source)
        return sweep_of(self.samples(source.face_on, band))

    def _check_in_band(self, source: Source, band: Band) -> None:
        self.check_source(source)
        if source.terms:
            check_added_terms(replace(source, eccentricity=0.0), band.f_low)

    def _check_cross(self, source: Source) -> None:
        form = self._model.form
        if self.shows_higher_modes(source) and not form.has_cross(self._surveyed(source.face_on)):
            raise form.function.mistake(
                "returns h₊ alone, from which the h× of several harmonics does not follow; return both"
            )

    def _in_time(self, source: Source, band: Band) -> TimeModel:
        assert isinstance(form := self._model.form, InTime)
        return TimeModel(
            _Run(form, band.f_low, _f_ref(source, band.f_low) if source.eccentricity else None),
            RINGDOWN_STEP if form.merges else ABRUPT_STEP,
            self.shows_higher_modes(source),
            # Few models can start above the f_ref of an eccentricity, and an h× that is derived from h₊ is
            # too rough in a short run to join it to a long one.
            can_start_late=form.function.takes("f_lower")
            and form.has_cross(source)
            and not source.eccentricity,
        )


@dataclass(frozen=True)
class _Run:
    """A function of time, called for a band from `f_low`. An `f_ref` overrides the caller's."""

    form: InTime
    f_low: float
    f_ref: float | None

    def __call__(self, source: Source, step: float, f_start: float, f_ref: float | None = None) -> Array:
        f_ref = self.f_ref or f_ref or f_start
        strains = self.form.strains(source, step, min(f_start, f_ref), f_ref)
        is_a_plain_chirp = not (source.is_inclined or source.eccentricity)
        f_first = first_frequency(strains, step) if is_a_plain_chirp and f_start < self.f_low else 0.0
        if f_first > self.f_low:
            raise self.form.function.starts_in_the_band(f_first, self.f_low)
        return with_cross(strains, source)


def _f_ref(source: Source, f_low: float) -> float:
    return (source.eccentricity and source.f_ref) or source.reference_frequency(f_low)
