"""Requests for many cells at once: a table of the paper, a map, a comparison or a plot."""

from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, ClassVar, Self

from msgspec.structs import force_setattr, replace

from ..errors import InputError
from ..files.content import FileContent
from ..files.quantities import parse_number, parse_whole_number
from ..physics.events import event_named
from ..physics.parameters import NONE, PARAMETERS, Pair, Parameter, parse_pair, parse_spins
from ..physics.source import PRESETS, Masses, parse_masses
from ..physics.term_orders import parse_order, power_of
from ..physics.theories import DEFAULT_THEORY, MODERN, TEST_MASS
from ..settings import Field, Setting, choice, declared, extended, switch
from ..tasks.declarations import (
    DISTANCE,
    KAPPA0,
    MASSES,
    SIGNAL,
    SIGNALS_VIEW,
    SNR,
    TEMPLATE,
    THEORY,
    USUAL_DISTANCE,
    Distance,
    FitTide,
    Gps,
    Psi,
    Sky,
    Snr,
    VaryBothSpins,
    VarySpin,
    View,
)
from ..tasks.requests import DEFAULT_NOISE, ETA, SignalSetup
from ..waveforms.interface import Nature, Waveform
from ..waveforms.lalsuite.catalogue import IMR
from ..waveforms.names import is_not_our_model, parse_signal
from ..waveforms.python.spelling import is_written_in_python
from .definitions import (
    LOUD_PLOTS,
    MAP_AXES,
    MAP_QUANTITIES,
    PLOT_QUANTITIES,
    PLOTS_OF_MODELS_ALONE,
    PLOTS_WITH_FREE_PARAMETERS,
    TABLES,
    Axis,
)
from .rules import LATEST_RULES, RULES, SPINS_HELD_RULES, Rules, rules_named

GOOD_OVERLAP = 0.965  # Keeps nine events in ten.
MAX_POINTS = 100  # On each side of a map, which is finer than a terminal can show.
MAX_TEMPLATES = 200  # In a comparison: several times every family at every order.
AUTO = "auto"  # The signal of a comparison that is still to choose one.
# An axis's range has the axis's name, unless that is the flag of the parameter itself.
_FLAGS = {each.setting.each or name for name, each in PARAMETERS.items()}
RANGE_FIELDS = {name: f"{name}_range" if name in _FLAGS else name for name in MAP_AXES}
_USUAL_TERM = "-1PN"
_DECADES_PER_POWER = 0.8  # A term one power of v higher must be about this much larger to matter as much.


def _points(value: object) -> int:
    points = parse_whole_number(value, "a number of points", "12")
    if not 2 <= points <= MAX_POINTS:
        raise InputError(f"A map cannot have {points} points a side; use 2 to {MAX_POINTS}.")
    return points


def _threshold(value: object) -> float:
    threshold = parse_number(value, "a threshold", f"{GOOD_OVERLAP}")
    if not 0 < threshold < 1:
        raise InputError(f"An overlap of {threshold:g} is no threshold; give one between 0 and 1.")
    return threshold


def _mass_range(value: object) -> Masses:
    low, high = parse_masses(value)
    if low >= high:
        raise InputError(f"The masses {low:g} to {high:g} span no range; give the lighter end first.")
    return low, high


def _range_field(name: str, axis: Axis) -> Field:
    """Make the field that gives the range of one axis."""
    parameter = PARAMETERS[axis.field]

    def ascending(value: object) -> Pair:
        ends = parse_pair(value, f"an end of {name}", "{:g} {:g}".format(*axis.usual))
        for end in ends:
            whole = {_USUAL_TERM: end} if parameter.setting.is_mapping else end
            of_a_body = (end, *[0.0] * (axis.width - 1))
            parameter.setting.parse(whole if axis.body is None else 2 * of_a_body)
        if ends[0] >= ends[1]:
            raise InputError(
                f"{name} from {ends[0]:g} to {ends[1]:g} spans no range; give the lower end first."
            )
        return ends

    usual = "{:g} {:g}, if it is an axis".format(*axis.usual)
    if parameter.setting.is_mapping:
        usual = "one that suits its order, if it is an axis"
    about = f"The range of {axis.label.format('the added')}" + (
        ", logarithmic if above 0." if axis.log else "."
    )
    setting = Setting(
        RANGE_FIELDS[name].replace("_", " "), ascending, about, "LOW HIGH", otherwise=usual, words=2
    )
    return RANGE_FIELDS[name], Annotated[Pair | None, setting], None


def _axes(value: object) -> tuple[str, str]:
    words = value if isinstance(value, tuple | list) else str(value).replace(",", " ").split()
    names = [str(word).lower() for word in words]
    if len(set(names)) != 2 or len(names) != 2 or not set(names) <= MAP_AXES.keys():
        raise InputError(f"{' '.join(names)!r:.40} does not name two axes; use two of {', '.join(MAP_AXES)}.")
    return names[0], names[1]


def _binary(value: object) -> object:
    """Read a table's binary. An event keeps its name, by which the request finds its spins and tides."""
    return value if event_named(value) else parse_masses(value)


def _is_our_model(signal: object) -> bool:
    """Tell whether a signal, as it was given, is one of our inspirals. A faulty name is refused later."""
    with suppress(InputError):
        return signal is None or not is_not_our_model(parse_signal(signal))
    return False


def _modifiers(value: object) -> str:
    modifiers = str(value).strip().lstrip(":")
    return modifiers and f":{modifiers}"


# Only the test mass has a series long enough to show convergence, and a budget is of the terms known today.
_THEORY_OF_PLOT = {"convergence": TEST_MASS.name, "budget": MODERN.name, "limits": MODERN.name}
_PAPERS = "the paper's"
_BINARIES = Setting(
    "binaries", _binary, "A preset or two masses.", "NAME|M1+M2", otherwise=_PAPERS, each="binary"
)
_ORDERS = Setting(
    "orders",
    lambda value: parse_whole_number(value, "an order", "5"),
    "A power of v.",
    "N",
    otherwise=_PAPERS,
    each="order",
)
_HOLE_SPINS = Setting(
    "hole spins",
    lambda value: parse_spins((0, value))[1],
    "A spin of the heavier body, for columns of its own.",
    "A",
    otherwise="the table's own",
    each="hole-spin",
)
_AGAINST = choice("axis", ("eta", "spin"), "For lso and pole: run against eta or the heavier body's spin.")
_MASS_RANGE = Setting("m1", _mass_range, "The first mass.", "LOW HIGH", unit=MASSES.unit, words=2)
_GRID = choice("grid", ("ridge", "masses"), "For ambiguity: follow the ridge, or a plain grid of masses.")
_AXES = Setting(
    "axes", _axes, f"Two of {', '.join(MAP_AXES)}.", "X Y", otherwise="those given a range; m1 m2", words=2
)
_TERM_ORDER = Setting(
    "term order",
    parse_order,
    "The order of the term on an axis.",
    "ORDER",
    otherwise=f"{_USUAL_TERM}, if it is an axis",
)
_PLOT_SNR = SNR._replace(help="For spectrum and limits.", otherwise="10 for spectrum, 20 for limits")
_HELD_MASSES = MASSES._replace(help="Those that are not on an axis.", otherwise="1.4 10", positional=False)

PlotQuantity = Annotated[str, choice("plot", PLOT_QUANTITIES, "What to plot.")._replace(positional=True)]
MODELS = TEMPLATE._replace(label="models", otherwise="T4 P4 X", each="model")
_TEMPLATES = TEMPLATE._replace(label="templates", otherwise="every family from 2PN", each="template")
_COMPARED_SIGNAL = SIGNAL._replace(
    parse=lambda value: AUTO if str(value).strip().lower() == AUTO else SIGNAL.parse(value),
    otherwise="imr; X in the paper's setting",
)
_RULES = choice("rules", tuple(RULES), "Judge as that release did, for its answers.")
_COMPARED_RULES = _RULES._replace(otherwise=f"{LATEST_RULES}; {SPINS_HELD_RULES} in the paper's setting")
_SECOND_OPINION = TEMPLATE._replace(
    label="second opinion",
    help="A model of another family, against which the signal's own is judged.",
    otherwise="lal:SEOBNRv4_opt for black holes",
)
Difference = Annotated[bool, switch("difference", "The difference from the signal, on a log axis.")]


class TableRequest(SignalSetup, frozen=True, kw_only=True, tag="table"):
    """A table by name. What is left empty is the paper's choice for that table.

    `modifiers`, such as ':spa', go on every template. A `kappa0` other than the default stands for
    `kappa0s` of that one value.
    """

    name: Annotated[str, choice("table", tuple(TABLES), "Which table.")._replace(positional=True)]
    theory: Annotated[str, THEORY._replace(otherwise="the table's own")] = ""
    binaries: Annotated[tuple[Masses, ...], _BINARIES] = ()
    orders: Annotated[tuple[int, ...], _ORDERS] = ()
    kappa0s: Annotated[tuple[float, ...], KAPPA0._replace(otherwise=_PAPERS, each="kappa0")] = ()
    modifiers: Annotated[
        str, Setting("modifiers", _modifiers, "For every template, such as :spa or :end=0.4.", "TEXT")
    ] = ""
    hole_spins: Annotated[tuple[float, ...], _HOLE_SPINS] = ()

    def __post_init__(self) -> None:
        for name in self.binaries:
            if event := event_named(name):
                if len(self.binaries) > 1:
                    raise InputError(f"A table's binaries share their spins and tides; give {name} alone.")
                force_setattr(self, "binaries", (event.masses,))
                self._take_event(name)
        super().__post_init__()

    def implied_theory(self) -> str:
        implied, table = super().implied_theory(), TABLES.get(self.name.strip().lower())
        if table and (table.hole_spins or self.hole_spins) and not self.parameters_lacking_in(TEST_MASS.name):
            return TEST_MASS.name if table.theory == TEST_MASS.name else MODERN.name
        return table.theory if table and implied == DEFAULT_THEORY else implied

    def _completed(self) -> Self:
        if self.hole_spins and self.spins != NONE:
            raise InputError("--hole-spin and --spins both give the heavier body a spin; keep one.")
        request = super()._completed()
        return request if self.binaries else request.with_spins_in_order()


class _OverMasses(SignalSetup, frozen=True, kw_only=True):
    quantity: Annotated[str, choice("map", tuple(MAP_QUANTITIES), f"{', '.join(MAP_QUANTITIES)}.")] = (
        "faithfulness"
    )
    template: Annotated[str, TEMPLATE._replace(help="For lowest-order, the highest to try.")] = "P5"
    axes: Annotated[tuple[str, str] | None, _AXES] = None
    m1: Annotated[Pair, _MASS_RANGE] = (1.0, 20.0)
    m2: Annotated[Pair, _MASS_RANGE._replace(label="m2", help="The second mass.")] = (1.0, 20.0)


if TYPE_CHECKING:
    _WithRanges = _OverMasses
else:
    _WithRanges = extended(
        _OverMasses,
        "_WithRanges",
        [_range_field(name, axis) for name, axis in MAP_AXES.items() if axis.field != "masses"],
    )


class MapRequest(_WithRanges, frozen=True, kw_only=True, tag="map"):
    """A quantity on `points` × `points` values of two `axes`; masses are evenly spaced in their logarithm.

    Without `axes`, those are the spins and tides that have a range, then the masses. What is not on an axis
    comes from `masses`, `spins` and `tides`. `lowest-order` tries the template's family from order 0 to its
    own, until one reaches `threshold`.
    """

    term_order: Annotated[str | None, _TERM_ORDER] = None
    masses: Annotated[Masses | None, _HELD_MASSES] = None
    points: Annotated[int, Setting("points", _points, "Points on each side.", "N")] = 12
    threshold: Annotated[
        float, Setting("threshold", _threshold, "What counts as good enough.", "OVERLAP")
    ] = GOOD_OVERLAP
    vary_spin: VarySpin = False
    vary_both_spins: VaryBothSpins = False
    snr: Snr = None
    distance: Annotated[
        float | None, DISTANCE._replace(otherwise=f"the redshift's; {USUAL_DISTANCE:g} for snr")
    ] = None
    sky: Sky = None
    psi: Psi = 0.0
    gps: Gps = None
    rules: Annotated[str, _RULES] = SPINS_HELD_RULES

    @property
    def axis_names(self) -> tuple[str, str]:
        if self.axes:
            return _axes(self.axes)
        ranged = self._ranged_axes()
        if len(ranged) > 2:
            raise InputError(f"A map has two axes, but {', '.join(ranged)} all have a range; leave one out.")
        first, second = sorted(
            [*ranged, *(name for name in MAP_AXES if name not in ranged)][:2], key=list(MAP_AXES).index
        )
        return first, second

    @property
    def _judges_as_compare(self) -> bool:
        return str(self.quantity).strip().lower() == "safe-snr"

    @property
    def signal_name(self) -> str:
        return self.signal or (IMR if self._judges_as_compare else super().signal_name)

    def frees(self, parameter: Parameter) -> bool:
        return super().frees(parameter) or (self._judges_as_compare and parameter.name == "spins")

    @property
    def needs_absolute_scale(self) -> bool:
        return self.quantity == "snr" or (self.quantity == "bias-sigmas" and self.is_placed)

    @property
    def holds_angles_at_f_ref(self) -> bool:
        return super().holds_angles_at_f_ref or self._uses(PARAMETERS["in_plane_spins"])

    @property
    def uses_a_place(self) -> bool:
        return self.quantity == "snr" or self.is_placed

    @property
    def takes_an_snr(self) -> bool:
        """An observed SNR is that of one binary, and a map has many."""
        return False

    def observed(self, content: object = None) -> None:
        """Name no one signal, since each point has a binary of its own even where the masses are held."""

    def axis(self, name: str) -> Axis:
        """Give an axis as this map has it, with the range asked for as its `usual` one."""
        axis = MAP_AXES[name]
        if axis.field == "terms":
            order = self.term_order or _USUAL_TERM
            scale = 10.0 ** round(_DECADES_PER_POWER * (power_of(order) - power_of(_USUAL_TERM)))
            usual = scale * axis.usual[0], scale * axis.usual[1]
            axis = axis._replace(label=axis.label.format(order), usual=usual, order=order)
        ends = getattr(self, RANGE_FIELDS[name]) or axis.usual
        return axis._replace(usual=ends, log=axis.log and ends[0] > 0)

    def _ranged_axes(self) -> list[str]:
        defaults = declared(MapRequest)
        return [
            name
            for name, field in RANGE_FIELDS.items()
            if getattr(self, field) != defaults[field].default or (name == "term" and self.term_order)
        ]

    def _uses(self, parameter: Parameter) -> bool:
        return super()._uses(parameter) or any(
            MAP_AXES[name].field == parameter.name for name in self.axis_names
        )

    def _completed(self) -> Self:
        self.check_name(self.template)
        for name in self._ranged_axes():
            if name not in self.axis_names:
                given = "a range" if getattr(self, RANGE_FIELDS[name]) else "an order"
                raise InputError(
                    f"{name} has {given} but is not an axis; name it in --axes, or leave it out."
                )
        for axis in map(self.axis, self.axis_names):
            if isinstance(getattr(self, axis.field), str):
                raise InputError(
                    f"{axis.label} is an axis, so auto cannot set it; give the other body's a number."
                )
        order = self.axis("term").order if "term" in self.axis_names else None
        if self.masses and all(MAP_AXES[name].field == "masses" for name in self.axis_names):
            raise InputError(
                "Both masses are axes, so --masses holds nothing; give --m1 and --m2 their ranges."
            )
        bodies = [axis.body or 0 for axis in self._spin_axes()]
        spins = self.coefficients.spins_beside_axes(bodies, self.spins)
        request = replace(super()._completed(), signal=self.signal_name, term_order=order, spins=spins)
        if self._uses(
            PARAMETERS["in_plane_spins"]
        ):  # Where an axis passes through 0, the view must not change.
            request = replace(request, template_view=self.template_view or SIGNALS_VIEW)
        return request.with_spins_in_order()

    def check_spins(self) -> None:
        self._check_spins_at(PRESETS["B"])
        for axis in self._spin_axes():
            for end in axis.usual:
                replace(self, spins=(0.0, end)).source_of(PRESETS["B"])

    def _spin_axes(self) -> list[Axis]:
        return [axis for axis in map(self.axis, self.axis_names) if axis.field == "spins"]


class CompareRequest(SignalSetup, frozen=True, kw_only=True, tag="compare"):
    """Templates against one signal. With none given, they are every family at each order from 2PN.

    The fields from `merger_share` on are no settings. They hold what was found before the cells were made:
    why this is the signal, why no model can be certified against it, whose errors are used or why none,
    what it costs that a spinning star has a black hole's quadrupole in our models, the SNR at the source's
    distance, the other model for the floor, the f_low and the f_ref that it needs if it precesses in the time
    domain, and why this machine cannot make some templates. `natures` tell of a signal or a second opinion
    in Python, so that the cells and the verdict are known without it.
    """

    masses: Annotated[Masses, MASSES]
    signal: Annotated[str | None, _COMPARED_SIGNAL] = None
    templates: Annotated[tuple[str, ...], _TEMPLATES] = ()
    snr: Snr = None
    distance: Distance = None
    sky: Sky = None
    psi: Psi = 0.0
    gps: Gps = None
    vary_spin: VarySpin = False
    vary_tide: FitTide = False
    second_opinion: Annotated[str | None, _SECOND_OPINION] = None
    rules: Annotated[str, _COMPARED_RULES] = ""
    merger_share: float | None = None
    signal_note: str | None = None
    uncertified: str | None = None
    errors_model: str | None = None
    errors_note: str | None = None
    quadrupole_mismatch: float | None = None
    snr_at_its_distance: float | None = None
    other_family: str | None = None
    floor_band: tuple[float, float] | None = None
    unavailable: tuple[tuple[str, str], ...] = ()
    natures: tuple[Nature, ...] = ()

    def __post_init__(self) -> None:
        asks_for_the_paper = str(self.theory).strip().lower() not in ("", MODERN.name)
        asks_for_the_paper |= self.kappa0 is not None
        super().__post_init__()
        is_to_choose = self.signal is None and self.judging.chooses_the_signal
        if is_to_choose and not (asks_for_the_paper or self._is_as_in_the_paper()):
            force_setattr(self, "signal", AUTO)
        if not self.rules:
            force_setattr(self, "rules", SPINS_HELD_RULES if asks_for_the_paper else self.implied_rules())

    def implied_rules(self) -> str:
        """Keep the released verdict where the signal is a model of the paper's."""
        is_modern = str(self.theory).strip().lower() == MODERN.name
        is_the_papers = not is_modern and self.signal != AUTO and _is_our_model(self.signal)
        return SPINS_HELD_RULES if is_the_papers else LATEST_RULES

    def _is_as_in_the_paper(self) -> bool:
        """Tell whether it has the paper's detector and nothing that the paper lacks."""
        is_modern = str(self.theory).strip().lower() == MODERN.name or self.inclination is not None
        has_its_detector = str(self.noise).strip().lower() == DEFAULT_NOISE
        return has_its_detector and not is_modern

    def waveform(self, name: str, content: FileContent | None = None) -> Waveform:
        waveform = super().waveform(name, content)
        if not is_written_in_python(name):
            return waveform
        return waveform.as_recorded(next((each for each in self.natures if each.name == name), Nature(name)))

    @property
    def judging(self) -> Rules:
        return rules_named(self.rules)

    @property
    def view_used(self) -> View:
        is_implied = self.judging.shares_the_view and self.inclination and not self.template_view
        return SIGNALS_VIEW if is_implied else super().view_used

    @property
    def free_parameters(self) -> int:
        return 2 + self.vary_spin + self.vary_tide

    @property
    def judged_parameters(self) -> tuple[str, ...]:
        free = {"chirp_mass": True, "eta": True, "spin": self.vary_spin, "tide": self.vary_tide}
        return tuple(filter(free.get, free)) if self.judging.judges_every_parameter else ("chirp_mass",)

    @property
    def waveform_names(self) -> list[str]:
        return [name for name in (*super().waveform_names, self.second_opinion) if name and name != AUTO]

    @property
    def essential_names(self) -> list[str]:
        """Leave out the templates, since one that cannot be made here costs only its own row."""
        return [name for name in (self.signal, self.second_opinion) if name and name != AUTO]

    @property
    def signal_name(self) -> str:
        """The signal; while that is still to be chosen, the theory's own. None of ours precesses."""
        if self.signal not in (None, AUTO):
            return str(self.signal)
        return IMR if any(self.in_plane_spins) else self.coefficients.fullest_signal

    def _completed(self) -> Self:
        if len(set(self.templates)) > MAX_TEMPLATES:
            raise InputError(
                f"{len(set(self.templates))} templates are too many to compare; give at most {MAX_TEMPLATES}."
            )
        if self.second_opinion and not self.judging.frees_the_spins:
            raise InputError(
                f"The rules of {self.rules} and the paper's setting take no second opinion; "
                f"leave it out, or add --rules {LATEST_RULES}."
            )
        templates = tuple(dict.fromkeys(self.template_names(self.templates, self.masses)))
        source = self.source_of(self.masses)
        is_to_choose = self.signal == AUTO and not source.precesses
        signal = AUTO if is_to_choose else self.name_for(self.signal_name, source)
        return replace(super()._completed(), signal=signal, templates=templates)


def has_its_own_errors(request: MapRequest | CompareRequest) -> bool:
    """Tell whether the SNR and the statistical errors are those of the signal, and not of a stand-in."""
    signal = request.waveform(request.signal_name)
    return not signal.is_fixed if rules_named(request.rules).takes_the_signals_errors else bool(signal.model)


class PlotRequest(SignalSetup, frozen=True, kw_only=True, tag="plot"):
    """A quantity for some models. `etas` overrides the binary's η; `difference` is from the signal.

    Without `against`, the lso and pole plots run against η, or around a Kerr hole against its spin.
    """

    quantity: PlotQuantity = "flux"
    masses: Annotated[Masses, MASSES] = (1.4, 10.0)
    models: Annotated[tuple[str, ...], MODELS] = ()
    etas: Annotated[tuple[float, ...], ETA._replace(help="In place of the binary's.", each="eta")] = ()
    difference: Difference = False
    grid: Annotated[str, _GRID] = "ridge"
    against: Annotated[str | None, _AGAINST._replace(otherwise="eta; spin around a Kerr hole")] = None
    snr: Annotated[float | None, _PLOT_SNR] = None
    distance: Annotated[float | None, DISTANCE._replace(help="For spectrum and limits.")] = None
    sky: Sky = None
    psi: Psi = 0.0
    gps: Gps = None
    vary_spin: Annotated[bool, switch("vary spin", "For events and limits: also free one spin.")] = False
    vary_tide: Annotated[bool, switch("vary tide", "For events and limits: also free the tide.")] = False

    FOR_LIMITS: ClassVar[tuple[str, ...]] = ("snr", "distance", "vary_spin", "vary_tide")

    @property
    def needs_absolute_scale(self) -> bool:
        return self.quantity == "limits" and self.is_placed

    @property
    def uses_a_place(self) -> bool:
        return self.is_placed if self.quantity == "limits" else bool(self.distance)

    @property
    def takes_an_snr(self) -> bool:
        return str(self.quantity).strip().lower() in LOUD_PLOTS

    def _move_to(self, redshift: float) -> None:
        """Keep the distance and shift the masses, since a spectrum takes no scale from a redshift."""
        force_setattr(self, "masses", tuple(mass * (1 + redshift) for mass in self.masses))

    def implied_theory(self) -> str:
        implied = super().implied_theory()
        if self._is_against_spin and implied == DEFAULT_THEORY:
            return TEST_MASS.name
        return _THEORY_OF_PLOT.get(self.quantity.lower(), implied) if implied == DEFAULT_THEORY else implied

    @property
    def signal_name(self) -> str:
        """A plot of models alone takes only its band from the signal, which must then precess with them."""
        is_of_models = str(self.quantity).strip().lower() in PLOTS_OF_MODELS_ALONE
        return IMR if is_of_models and any(self.in_plane_spins) and not self.signal else super().signal_name

    @property
    def _is_against_spin(self) -> bool:
        return str(self.against).strip().lower() == "spin"

    def _completed(self) -> Self:
        for name in self.FOR_LIMITS:
            users = LOUD_PLOTS if name in ("snr", "distance") else PLOTS_WITH_FREE_PARAMETERS
            if getattr(self, name) and self.quantity not in users:
                flag, plots = declared(PlotRequest)[name].flag, " or ".join(users)
                raise InputError(
                    f"The {self.quantity} plot does not use {flag}; leave it out, or plot {plots}."
                )
        if self.against and self.quantity not in ("lso", "pole"):
            raise InputError(f"The {self.quantity} plot has its own axis; leave --against out, or plot lso.")
        if self._is_against_spin and self.theory not in PARAMETERS["spins"].traits.theories:
            raise InputError(f"The {self.theory} theory has no spins; use --theory test-mass or modern.")
        request = super()._completed()
        names_no_masses = self.masses is declared(PlotRequest)["masses"].default
        return request.with_spins_in_order() if names_no_masses else request
