"""What to compute. Front ends, session files and workers all pass these same objects."""

from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

from msgspec import Struct
from msgspec.structs import force_setattr, replace

from ..errors import InputError
from ..files.content import FileContent
from ..physics.approximants.models import Model
from ..physics.approximants.spelling import is_a_standard_family, parse_model
from ..physics.cosmology import exact_redshift_at
from ..physics.events import Event, event_named, observed_named
from ..physics.parameters import (
    ALIGNED,
    DEFAULTS,
    PARAMETERS,
    Pair,
    Parameter,
    Parameters,
    resolved,
    values_in,
)
from ..physics.source import Masses, Source, parse_eta
from ..physics.term_orders import NO_TERMS, Terms
from ..physics.theories import DEFAULT_KAPPA0, DEFAULT_THEORY, MODERN, THEORIES, Theory
from ..settings import Setting, declared, extended, given_settings, switch
from ..waveforms.interface import SignalFile, Waveform
from ..waveforms.lalsuite.catalogue import IMR
from ..waveforms.names import is_not_our_model, signal_path, waveform_named
from ..waveforms.python.spelling import is_written_in_python
from . import declarations as declare

DEFAULT_NOISE = "ligo-1998"
ETA = Setting("η", parse_eta, "A symmetric mass ratio, 0 to 0.25, in place of masses.", "ETA")
TWINNED = [each for each in PARAMETERS.values() if each.traits.twin]
_OF_SOME_THEORIES = [each for each in PARAMETERS.values() if each.traits.theories]
_INHERITED = [name for name, each in PARAMETERS.items() if each.traits.inherited]
_TWINS = [(each.name, each.twin_name) for each in TWINNED]
_INHERITED_TWINS = [(name, twin) for name, twin in _TWINS if name in _INHERITED]
_MAPPINGS = [name for each in TWINNED if each.setting.is_mapping for name in (each.name, each.twin_name)]


class _InTheory(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="kind"):
    theory: Annotated[str, declare.THEORY] = ""
    kappa0: Annotated[float | None, declare.KAPPA0] = None


def _fields(of_the_orbit: bool) -> list[Any]:
    return [
        declare.field_of(each) for each in PARAMETERS.values() if each.traits.of_the_orbit == of_the_orbit
    ]


# Here and below, fields come from the table of parameters, which a type checker must be told by hand.
if TYPE_CHECKING:

    class _WithOrbit(_InTheory, Parameters, frozen=True, kw_only=True): ...
else:
    _WithOrbit = extended(_InTheory, "_WithOrbit", _fields(of_the_orbit=True))


class Request(_WithOrbit, frozen=True, kw_only=True):
    """The post-Newtonian coefficients to use, and all of the orbit but its masses. Every request is one."""

    redshift: declare.Redshift = None

    def __post_init__(self) -> None:
        named = getattr(self, "masses", None) if "masses" in self.__struct_fields__ else None
        if isinstance(named, str) and (event := event_named(named)):
            force_setattr(self, "masses", event.masses)
            self._take_event(named)
        for name in _MAPPINGS:  # A plain dict, as JSON gives, would leave the request without a hash.
            if type(given := getattr(self, name, None)) is dict:
                force_setattr(self, name, Terms(given) or NO_TERMS)
        if self.kappa0 is None:
            force_setattr(self, "kappa0", DEFAULT_KAPPA0)
        if not self.theory:
            force_setattr(self, "theory", self.implied_theory())

    def _take_event(self, named: object) -> None:
        """Take an event's spins, tides and so on, and an observed one's place, unless others are given."""
        for name, value in values_in(event_named(named)).items():
            if getattr(self, name, None) is PARAMETERS[name].default:
                force_setattr(self, name, value)
        if (observed := observed_named(named)) and self.redshift is None:
            self._take_place(observed)

    def _take_place(self, event: Event) -> None:
        """Put an event where it was seen and as loud as it was, or else at the distance that is given."""
        distance, snr = (getattr(self, name, None) for name in ("distance", "snr"))
        if distance is None:
            force_setattr(self, "redshift", event.redshift)
            if snr is None and self.takes_an_snr and getattr(self, "sky", None) is None:
                force_setattr(self, "snr", event.snr)
        elif snr is None:  # With both, the request is refused as any other would be.
            self._move_to(exact_redshift_at(declare.parse_distance(distance)))

    def _move_to(self, redshift: float) -> None:
        """Give an event the redshift of its distance, since its masses are the source's."""
        force_setattr(self, "redshift", redshift)
        force_setattr(self, "distance", None)

    @property
    def takes_an_snr(self) -> bool:
        return "snr" in self.__struct_fields__

    def implied_theory(self) -> str:
        """Choose the theory of a request that names none."""
        for parameter in _OF_SOME_THEORIES:
            if self._uses(parameter):
                return parameter.traits.theories[0]
        return MODERN.name if self._names_a_standard_family() else DEFAULT_THEORY

    def parameters_in_use(self) -> list[Parameter]:
        """List the parameters that the signal or the template has a value of, or that are left free."""
        return [each for each in PARAMETERS.values() if self._uses(each)]

    def _uses(self, parameter: Parameter) -> bool:
        for name in (parameter.name, parameter.twin_name):
            value = getattr(self, name, None)
            is_given = value is not None and value is not parameter.default
            if is_given and declared(type(self))[name].parse(value) != parameter.default:
                return True
        return self.frees(parameter)

    def frees(self, parameter: Parameter) -> bool:
        """Tell whether a fit or a Fisher matrix leaves this parameter free."""
        frees_both_spins = parameter.name == "spins" and getattr(self, "vary_both_spins", False)
        return bool(frees_both_spins or getattr(self, parameter.traits.freed_by, False))

    def parameters_lacking_in(self, theory: str) -> list[Parameter]:
        """List the parameters in use that a theory does not have."""
        return list(filter(self._uses, _lacking_in(theory)))

    @property
    def holds_angles_at_f_ref(self) -> bool:
        """Whether it has in-plane spins or an orbital phase, which mean nothing without their frequency."""
        return any(getattr(self, "in_plane_spins", ())) or getattr(self, "phase", None) is not None

    def source_of(self, masses: Masses) -> Source:
        return self._source(masses, values_in(self))

    def _source(self, masses: Masses, parameters: dict[str, Any]) -> Source:
        source = Source.from_masses(
            masses, redshift=self.redshift or 0.0, in_order=self.holds_angles_at_f_ref, **parameters
        )
        source.check_spin_lengths()
        return THEORIES[self.theory].checked(source)

    def _names_a_standard_family(self) -> bool:
        return any(map(_is_of_today, map(str, self.waveform_names)))

    @property
    def waveform_names(self) -> list[str]:
        """Every signal, model and template that it names."""
        names = [getattr(self, "signal", None), getattr(self, "model", None), getattr(self, "template", None)]
        for listed in (getattr(self, "models", ()), getattr(self, "templates", ())):
            names += listed.split() if isinstance(listed, str) else listed
        return list(filter(None, names))

    @property
    def essential_names(self) -> list[str]:
        """The waveforms without which there is no result at all."""
        return self.waveform_names

    @property
    def coefficients(self) -> Theory:
        return THEORIES[self.theory].with_kappa0(self.kappa0_used)

    @property
    def kappa0_used(self) -> float:
        """κ₀, which is None only while a request that was not given one is being made."""
        return DEFAULT_KAPPA0 if self.kappa0 is None else self.kappa0

    def model_named(self, name: str) -> Model:
        return parse_model(name, self.coefficients)

    def waveform(self, name: str, content: FileContent | None = None) -> Waveform:
        """Resolve a signal's or template's name. `content` stands in for the signal's file."""
        columns, time_unit = getattr(self, "signal_columns", None), getattr(self, "signal_time_unit", None)
        if content is None and columns is None and time_unit is None:
            return waveform_named(name, self.coefficients)
        return waveform_named(name, self.coefficients, SignalFile(content, columns, time_unit))

    def name_for(self, name: str, source: Source) -> str:
        """Check a name against the theory. For one that leaves the choice to the source, give the choice."""
        waveform = self.waveform(name)
        chosen = waveform.for_source(source)
        return name if chosen is waveform else chosen.name

    @property
    def kind(self) -> str:
        """The name of its command, which is also its tag in JSON."""
        return str(self.__struct_config__.tag)

    def canonical(self) -> Self:
        """Return the request with every setting checked and spelt one way. Raises InputError."""
        parsed = {each.name: each.parse(value) for each, value in given_settings(self)}
        request = replace(self, **parsed)
        for lacking in request.parameters_lacking_in(request.theory):
            raise InputError(
                f"The {request.theory} theory has no {lacking.setting.label}; "
                f"use --theory {lacking.traits.theories[0]}, or leave them out."
            )
        if getattr(request, "distance", None) is not None:
            for name in ("redshift", "snr"):
                if getattr(request, name, None) is not None:
                    raise InputError(f"A distance and --{name} both say how loud the source is; keep one.")
        request.check_place()
        request = request._completed()
        request.check_spins()
        return request

    def check_place(self) -> None:
        """Refuse a place in the sky that is not whole, or that would change nothing."""

    def check_spins(self) -> None:
        """Refuse spins that the theory's bodies cannot have."""
        has_a_spin = any(self.spins) or any(getattr(self, "template_spins", None) or ())
        if has_a_spin and (masses := getattr(self, "masses", None)):
            self._check_spins_at(masses)

    def _check_spins_at(self, masses: Masses) -> None:
        self.source_of(masses)

    def _completed(self) -> Self:
        """Check the settings against each other, and fill in those that follow from others."""
        return self


if TYPE_CHECKING:
    _WithWave = Request
else:
    _WithWave = extended(Request, "_WithWave", _fields(of_the_orbit=False))


class Setup(_WithWave, frozen=True, kw_only=True):
    """A request in a detector. `noise` is a name, a file or a network; an edge of None is the curve's."""

    noise: declare.Noise = DEFAULT_NOISE
    noise_kind: declare.NoiseHolds = None
    noise_column: declare.NoiseColumn = None
    f_low: declare.FLow = None
    f_high: declare.FHigh = None
    observe: declare.Observe = None

    def observed(self, content: FileContent | None = None) -> tuple[Waveform, Source] | None:
        """Give the signal whose length sets the band; None for a request of many binaries."""
        return None

    @property
    def is_placed(self) -> bool:
        """Whether an SNR would follow from a distance or a redshift."""
        return getattr(self, "snr", None) is None and bool(getattr(self, "distance", None) or self.redshift)

    @property
    def place(self) -> dict[str, Any]:
        """Its place in the sky, as settings for another request. It is empty if there is none."""
        has_one = isinstance(
            getattr(self, "sky", None), tuple | list
        )  # A result's may be words, as "overhead".
        return {name: getattr(self, name) for name in declare.PLACE} if has_one else {}

    @property
    def needs_sites(self) -> bool:
        """Whether each of its noise curves must have a site."""
        return bool(self.place)

    @property
    def uses_a_place(self) -> bool:
        """Whether a place in the sky would set its SNR."""
        return self.is_placed

    def check_place(self) -> None:
        if "sky" not in declared(type(self)):
            return
        sky, psi, gps = (getattr(self, name) for name in declare.PLACE)
        if sky is None and (psi or gps is not None):
            raise InputError(
                f"--{'psi' if psi else 'gps'} belongs to a place; add --sky RA DEC, or leave it out."
            )
        if sky and gps is None:
            raise InputError(
                "The Earth turns under the sky, so --sky needs a time; add --gps, as in 1126259462.4."
            )
        if sky and not self.uses_a_place:
            raise InputError(
                "--sky sets only the SNR that follows from a distance; "
                "give --distance or --redshift and no --snr, or leave --sky out."
            )

    @property
    def needs_absolute_scale(self) -> bool:
        """Whether its noise curve must have an absolute scale."""
        return False


class _WithSignal(Setup, frozen=True, kw_only=True):
    signal: declare.Signal = None
    signal_columns: declare.SignalColumns = None
    signal_time_unit: declare.SignalTimeUnit = None
    template_view: declare.TemplateView = None


if TYPE_CHECKING:

    class _WithTwins(_WithSignal, frozen=True, kw_only=True):
        template_spins: Pair | None = None
        template_tides: Pair | None = None
else:
    _WithTwins = extended(_WithSignal, "_WithTwins", map(declare.twin_of, TWINNED))


class SignalSetup(_WithTwins, frozen=True, kw_only=True):
    """A setup and what templates are compared with; a signal of None is the theory's own."""

    @property
    def signal_name(self) -> str:
        return self.signal or self.coefficients.default_signal

    @property
    def template_parameters(self) -> dict[str, Any]:
        """The template's own value of each parameter, or else the signal's or the default."""
        values = DEFAULTS | self._inherited()
        for name, twin in _TWINS:
            if (own := getattr(self, twin)) is not None:
                values[name] = own
        return resolved(values)

    def _inherited(self) -> dict[str, Any]:
        return resolved({name: getattr(self, name) for name in _INHERITED})

    def template_source_of(self, masses: Masses) -> Source:
        """Make the source of its one template, or else that of any template that is seen face-on."""
        return self._source(masses, self.template_parameters)

    @property
    def view_used(self) -> declare.View:
        """How templates are seen. In-plane spins imply the signal's view."""
        return self.template_view or (declare.SIGNALS_VIEW if any(self.in_plane_spins) else declare.FACE_ON)

    def view_of(self, template: str) -> dict[str, Any]:
        """Give the signal's inclination and in-plane spins, as far as a template has and uses them."""
        if self.view_used == declare.FACE_ON:
            return {}
        waveform = self.waveform(template)
        if waveform.precesses and any(self.in_plane_spins):
            return {"inclination": self.inclination, "in_plane_spins": self.in_plane_spins}
        return {"inclination": self.inclination} if waveform.has_higher_modes else {}

    def source_of_template(self, template: str, masses: Masses) -> Source:
        """Make the source of any template, in the view that was asked for."""
        own = self.template_parameters | {"inclination": None, "in_plane_spins": ALIGNED}
        return self._source(masses, own | self.view_of(template))

    def _check_spins_at(self, masses: Masses) -> None:
        self.source_of(masses)
        self.template_source_of(getattr(self, "template_masses", None) or masses)

    def template_names(self, names: Iterable[str], masses: Masses) -> tuple[str, ...]:
        """Give each template its full name. What `imr` stands for depends on how it is seen."""
        face_on = self.template_source_of(masses)
        return tuple(
            self.name_for(name, self.source_of_template(name, masses) if name == IMR else face_on)
            for name in names
        )

    def with_spins_in_order(self) -> Self:
        """Let the theory assign the spins to the default masses, of which the second is the heavier."""
        given = {name: getattr(self, name) for name in ("spins", "template_spins")}
        in_order = self.coefficients.spins_in_order
        return replace(self, **{name: in_order(pair) for name, pair in given.items() if pair})

    def observed(self, content: FileContent | None = None) -> tuple[Waveform, Source] | None:
        masses = getattr(self, "masses", None)
        return (self.waveform(self.signal_name, content), self.source_of(masses)) if masses else None

    def has_like_bodies(self, masses: Masses) -> bool:
        """Tell whether the signal's model, as a template, has its spins and all else that shapes it."""
        source, template = self.source_of(masses), self.source_of_template(self.signal_name, masses)
        if not self.waveform(self.signal_name).shows_higher_modes(source):
            return template.face_on == source.face_on
        return template == replace(source, phase=None)

    def is_the_signal(self, template: str, masses: Masses) -> bool:
        """Tell whether a template is the signal itself, perhaps under another name."""
        is_its_model = self.waveform(template).identity == self.waveform(self.signal_name).identity
        return is_its_model and self.has_like_bodies(masses)

    def terms_left_out(self) -> list[str]:
        """Name the signal's added terms, and its eccentricity, where templates do not have the same."""
        own = self.template_parameters
        names = [f"{order} term" for order, value in self.terms.items() if own["terms"].get(order) != value]
        return names + (
            ["eccentricity"] if self.eccentricity and own["eccentricity"] != self.eccentricity else []
        )

    def check_name(self, name: str) -> None:
        """Refuse a signal or template that the theory lacks."""
        waveform_named(name, self.coefficients)

    def _completed(self) -> Self:
        self.check_name(self.signal_name)
        if (self.signal_columns or self.signal_time_unit) and not signal_path(self.signal):
            raise InputError(
                f"The signal {self.signal_name} has no columns or time unit; "
                "leave them out, or give a file with --signal file:PATH."
            )
        return self


class LsoRequest(Request, frozen=True, kw_only=True, tag="lso"):
    """Last stable orbit and pole at every order, for two masses or a bare mass ratio.

    With `eta`, spins and tides are the heavier body's first.
    """

    masses: Annotated[Masses | None, declare.MASSES] = None
    eta: Annotated[float | None, ETA] = None

    def _completed(self) -> Self:
        if (self.masses is None) == (self.eta is None):
            raise InputError(
                "The last stable orbit needs either two masses or eta; give exactly one of them."
            )
        return self


class FunctionRequest(Request, frozen=True, kw_only=True):
    """One model, for two masses or a mass ratio."""

    model: Annotated[str, declare.MODEL]
    masses: Annotated[Masses | None, declare.MASSES] = None
    eta: Annotated[float | None, ETA] = None

    def _completed(self) -> Self:
        if self.waveform(self.model).model is None:
            raise InputError(
                f"{self.model:.60} has no energy or flux function; use one of our models, such as P7."
            )
        given = (self.masses is not None) + (self.eta is not None)
        # The test mass's functions need neither.
        if given > 1 or (not given and not self.coefficients.has_exact_flux):
            raise InputError("This function needs either two masses or eta; give exactly one of them.")
        return self


class _OfOneModel(Setup, frozen=True, kw_only=True):
    masses: Annotated[Masses, declare.MASSES]
    model: Annotated[str, declare.MODEL]

    def observed(self, content: FileContent | None = None) -> tuple[Waveform, Source]:
        return self.waveform(self.model), self.source_of(self.masses)

    def implied_theory(self) -> str:
        return MODERN.name if is_not_our_model(str(self.model)) else super().implied_theory()

    def _completed(self) -> Self:
        return replace(self, model=self.name_for(self.model, self.source_of(self.masses)))


class PhasingRequest(_OfOneModel, frozen=True, kw_only=True, tag="phasing"):
    """Duration and cycles of one model from f_low to its end."""


class Comparison(SignalSetup, frozen=True, kw_only=True):
    """A template against the signal of one binary."""

    masses: Annotated[Masses, declare.MASSES]
    template: declare.Template
    method: declare.ByMethod = "fast"

    @property
    def template_parameters(self) -> dict[str, Any]:
        return super().template_parameters | self.view_of(self.template)

    def _inherited(self) -> dict[str, Any]:
        if not is_written_in_python(self.template):
            return super()._inherited()
        return self.waveform(self.template).as_a_template(super()._inherited(), self.masses)

    def _completed(self, **more: object) -> Self:
        values = super().template_parameters
        twins = {twin: values[name] for name, twin in _INHERITED_TWINS}
        signal, template = self.signal_name, self.template
        if IMR in (signal, template):
            signal = self.name_for(signal, self.source_of(self.masses))
            template = self.name_for(template, self.template_source_of(self.masses))
        self.check_name(template)
        return replace(super()._completed(), signal=signal, template=template, **twins, **more)


class OverlapRequest(Comparison, frozen=True, kw_only=True, tag="overlap"):
    """The match of a template at fixed masses, which are the signal's unless they are given."""

    template_masses: declare.TemplateMasses = None

    def _completed(self, **more: object) -> Self:
        return super()._completed(template_masses=self.template_masses or self.masses, **more)


class FitRequest(Comparison, frozen=True, kw_only=True, tag="fit"):
    """The fitting factor: the minimax match, maximized over the template's masses."""

    vary_spin: declare.VarySpin = False
    vary_both_spins: declare.VaryBothSpins = False
    vary_tide: declare.FitTide = False

    def _completed(self, **more: object) -> Self:
        if self.vary_both_spins and self.vary_spin:
            raise InputError("--vary-spin fits one spin, and --vary-both-spins fits two; keep one.")
        if self.vary_both_spins and len(self.coefficients.spinning_bodies) < 2:
            raise InputError(f"Only one body spins in the {self.theory} theory; use --vary-spin.")
        request = self
        if self.vary_tide and self.template == IMR and not any(self.template_parameters["tides"]):
            # The search then starts from the signal's tides, so they choose the model.
            starting = replace(self, template_tides=self.tides).template_source_of(self.masses)
            request = replace(self, template=self.name_for(IMR, starting))
        return Comparison._completed(request, **more)


class _AtADistance(_OfOneModel, frozen=True, kw_only=True):
    distance: declare.Distance = None
    sky: declare.Sky = None
    psi: declare.Psi = 0.0
    gps: declare.Gps = None


class SnrRequest(_AtADistance, frozen=True, kw_only=True, tag="snr"):
    """The signal-to-noise ratio at a distance or a redshift: the optimal one, or that at `sky`."""

    skip_quantiles: Annotated[
        bool, switch("skip quantiles", "Leave out the SNRs at a random place, which higher modes make slow.")
    ] = False

    def _completed(self) -> Self:
        if not (self.distance or self.redshift):
            scale = ""
            if self.noise == DEFAULT_NOISE:
                scale = ", and a curve with an absolute scale, such as --noise a-plus"
            raise InputError(
                f"An SNR depends on where the source is; give --distance or a --redshift above 0{scale}."
            )
        return super()._completed()


class ErrorsRequest(_AtADistance, frozen=True, kw_only=True, tag="errors"):
    """Statistical errors from the Fisher matrix."""

    snr: declare.Snr = None
    vary_spin: Annotated[
        bool, switch("vary spin", "Also leave one spin free, added to each that can spin.")
    ] = False
    vary_tide: declare.VaryTide = False
    vary_term: declare.VaryTerm = None
    vary_eccentricity: declare.VaryEccentricity = False


class SpectralErrorsRequest(ErrorsRequest, frozen=True, kw_only=True, tag="errors"):
    """The errors by which a comparison divides its biases. As in every release, a sampled signal has none."""


class BudgetRequest(Setup, frozen=True, kw_only=True, tag="budget"):
    """What each term of the phasing adds."""

    theory: Annotated[str, declare.THEORY._replace(otherwise=MODERN.name)] = ""
    masses: Annotated[Masses, declare.MASSES]

    def implied_theory(self) -> str:
        return MODERN.name

    def _completed(self) -> Self:
        if any(self.in_plane_spins):
            raise InputError(
                "A budget counts the terms of an orbit that does not precess; leave out --in-plane-spins, or "
                "see what they cost with overlap --signal imr --template imr --template-view face-on."
            )
        return self

    def observed(self, content: FileContent | None = None) -> tuple[Waveform, Source]:
        from ..physics.terms import with_every_term  # Here and below: a look-up starts faster without NumPy.
        from ..waveforms.inspiral.waveform import InspiralWaveform

        return InspiralWaveform(with_every_term(self.coefficients)), self.source_of(self.masses)


Cell = Request  # A request with one result: the unit of parallel work, of saving and of resuming.
Derived = TypeVar("Derived", bound=Request)


def source_for(request: Request, masses: Masses | None, eta: float | None) -> Source:
    """Make the source of two masses, or of a bare mass ratio, whose heavier body comes first."""
    if masses:
        return request.source_of(masses)
    source = Source(1.0, eta or 0.0, **resolved(values_in(request)))
    return request.coefficients.checked(source.with_bodies_swapped())


def derive(kind: type[Derived], request: Request, **fields: object) -> Derived:
    """Make a request of another kind, with this one's theory, detector and signal, and then `fields`."""
    return kind(**{name: getattr(request, name) for name in _shared_fields(kind, type(request))} | fields)


def loudness_request(setup: Setup, masses: Masses, model: str, distance: float | None) -> SnrRequest:
    """Ask for a model's SNR alone, at the setup's place in the sky."""
    return derive(
        SnrRequest, setup, masses=masses, model=model, distance=distance, skip_quantiles=True, **setup.place
    )


@cache
def _lacking_in(theory: str) -> list[Parameter]:
    return [each for each in _OF_SOME_THEORIES if theory not in each.traits.theories]


def _is_of_today(name: str) -> bool:
    return is_a_standard_family(name) or name.lower() == IMR


@cache
def _shared_fields(first: type[Request], second: type[Request]) -> list[str]:
    both = set(first.__struct_fields__) & set(second.__struct_fields__)
    return [name for name in SignalSetup.__struct_fields__ if name in both]
