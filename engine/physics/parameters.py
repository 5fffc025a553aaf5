"""The table of a source's parameters, other than its masses and its redshift.

A field of `Parameters` is one entry. Requests take their fields from it, so the entry alone gives a parameter
its flag, Python keyword, session key, form field, template twin, table column, map axis and Fisher step.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple, get_args

from msgspec import Struct

from ..errors import InputError
from ..files.quantities import HERTZ, RADIANS, parse_number
from ..settings import Setting, declared
from .quadrupoles import quadrupole_of
from .term_orders import NO_TERMS, parse_terms, term_words

Pair = tuple[float, float]

NONE: Pair = (0.0, 0.0)
InPlaneSpins = tuple[float, float, float, float]  # The x and y of one body, and then those of the other.
ALIGNED: InPlaneSpins = (0.0, 0.0, 0.0, 0.0)
MAX_TIDE = 1e7  # The lightest neutron stars reach a tidal deformability of 1e5.
AUTO: Literal["auto"] = "auto"
_MAX_QUADRUPOLE = 1000.0  # Neutron stars have up to 20, and boson stars up to 150.
_F_REF_RANGE = (1e-12, 1e6)  # In Hz, wider than the band of any detector.
_SPIN_ROUNDING = 1e-12  # Components such as 0.6 and 0.8 may add up to a length this far above 1.
_HALF_TURN = 3.1416  # π, as it may be rounded.


class MapAxis(NamedTuple):
    """How a map runs over a parameter. A body's number is at {} in `label`, and in `name` or after it."""

    name: str
    label: str
    usual: Pair
    log: bool = False


class Traits(NamedTuple):
    """How a parameter behaves, beyond how it is typed.

    per_body: It is a pair, in the order of the masses.
    in_plane: It is an x and a y for each body, in the order of the masses. A map runs over the x.
    of_the_orbit: It changes the energy or the flux. The others change only the wave, so `lso` lacks them.
    theories: The theories that have it, if not all do. Giving it selects the first by default.
    twin: A template can be given its own value, as in --template-spins.
    inherited: A template without its own value has the signal's, and not the default.
    columns: Its names in a table of binaries, without a body's number. The name of a mapping's column ends in
        its key, as in term_-1PN.
    axis: How a map runs over it.
    step: Its finite difference in a Fisher matrix.
    freed_by: The setting that leaves it free in a Fisher matrix.
    rest: The value of one body, if only the other is given one.
    auto: The function that gives the value of the word `auto`, from the other parameters.
    """

    per_body: bool = False
    in_plane: bool = False
    of_the_orbit: bool = False
    theories: tuple[str, ...] = ()
    twin: bool = False
    inherited: bool = False
    columns: tuple[str, ...] = ()
    axis: MapAxis | None = None
    step: float = 1e-5
    freed_by: str = ""
    rest: float = 0.0
    auto: Callable[[Mapping[str, Any]], Any] | None = None


def parse_spins(values: object) -> Pair:
    """Read the components of both dimensionless spins along the orbital angular momentum."""
    spins = parse_pair(values, "a spin", "0.7 0.4")
    if abs(largest := max(spins, key=abs)) > 1:
        raise InputError(f"A spin of {largest:g} is beyond a black hole's limit; give one from -1 to 1.")
    return spins


def parse_in_plane_spins(values: object) -> InPlaneSpins:
    """Read the x and y components of both dimensionless spins."""
    example = "0.5 0 0 0.2"
    if len(parts := _words_in(values)) != len(ALIGNED):
        raise InputError(
            f"{values!r:.40} does not give each body an in-plane spin; give X1 Y1 X2 Y2, as in {example}."
        )
    x1, y1, x2, y2 = (parse_number(part, "an in-plane spin", example) + 0.0 for part in parts)
    check_spin_length(max(math.hypot(x1, y1), math.hypot(x2, y2)))
    return x1, y1, x2, y2


def check_spin_length(length: float) -> None:
    if length > 1 + _SPIN_ROUNDING:
        raise InputError(
            f"A spin of length {length:.6g} is beyond a black hole's limit; keep √(x² + y² + z²) of each "
            "body's in-plane and aligned spins at 1 or less."
        )


def parse_tides(values: object) -> Pair:
    """Read both dimensionless tidal deformabilities Λ."""
    tides = parse_pair(values, "a tidal deformability", "300 700")
    for tide in tides:
        if not 0 <= tide <= MAX_TIDE:
            raise InputError(
                f"A tidal deformability of {tide:g} is out of range; "
                f"give one from 0 (a black hole) to {MAX_TIDE:g}."
            )
    return tides


def parse_inclination(value: object) -> float:
    """Read an angle in radians, or in degrees if it says so."""
    angle = parse_number(value, "an inclination", "0.8 (radians) or 30deg", RADIANS)
    if not 0 <= angle <= _HALF_TURN:
        raise InputError(
            f"An inclination of {angle:g} radians is out of range; give 0 to π, or degrees as in 30deg."
        )
    return angle


def parse_phase(value: object) -> float:
    """Read an orbital phase in radians, or in degrees if it says so."""
    angle = parse_number(value, "a phase", "0.4 (radians) or 30deg", RADIANS) + 0.0
    if abs(angle) > 2 * _HALF_TURN:
        raise InputError(
            f"A phase of {angle:g} radians is out of range; give -2π to 2π, or degrees as in 30deg."
        )
    return angle


def parse_quadrupoles(values: object) -> Pair | str:
    """Read both spin-induced quadrupoles κ, or the word that takes them from the tides."""
    words = values.split() if isinstance(values, str) else items_of(values)
    if 0 < len(words) <= 2 and all(str(word).strip().lower() == AUTO for word in words):
        return AUTO
    quadrupoles = parse_pair(values, "a quadrupole", "4.8 6.3, or auto for both")
    if abs(largest := max(quadrupoles, key=abs)) > _MAX_QUADRUPOLE:
        raise InputError(
            f"A quadrupole of {largest:g} is out of range; a black hole has 1 and a neutron star about 2 to "
            f"15, so keep its size under {_MAX_QUADRUPOLE:g}."
        )
    return quadrupoles


def parse_eccentricity(value: object) -> float:
    eccentricity = parse_number(value, "an eccentricity", "0.01") + 0.0
    if not 0 <= eccentricity < 1:
        raise InputError(f"An eccentricity of {eccentricity:g} is out of range; give one from 0 to below 1.")
    return eccentricity


def parse_f_ref(value: object) -> float:
    frequency, (low, high) = parse_number(value, "f_ref", "10 (Hz)", HERTZ), _F_REF_RANGE
    if not low <= frequency <= high:
        raise InputError(f"An f_ref of {frequency:g} Hz is out of range; give one from {low:g} to {high:g}.")
    return frequency


def parse_pair(values: object, name: str, example: str) -> Pair:
    """Read one number for each body, from text or from a sequence."""
    if len(parts := _words_in(values)) != 2:
        raise InputError(f"{values!r:.40} does not give each body {name}; give two numbers, as in {example}.")
    return parse_number(parts[0], name, example) + 0.0, parse_number(parts[1], name, example) + 0.0


def _words_in(values: object) -> Sequence[object]:
    return re.split(r"\s*,\s+|\s+", values.strip()) if isinstance(values, str) else items_of(values)


def items_of(values: object) -> list[object]:
    return list(values) if isinstance(values, Iterable) else []


class Parameters(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """A value of every parameter. Each default is that of two plain point masses."""

    spins: Annotated[
        Pair,
        Setting(
            "spins", parse_spins, "Aligned spins, -1 to 1, in the order of the masses.", "CHI1 CHI2", words=2
        ),
        Traits(
            per_body=True,
            of_the_orbit=True,
            theories=("modern", "test-mass"),
            twin=True,
            inherited=True,
            columns=("spin", "s", "chi", "χ"),
            axis=MapAxis("spin", "spin χ{}", (-0.9, 0.9)),
            freed_by="vary_spin",
        ),
    ] = NONE
    tides: Annotated[
        Pair,
        Setting("tides", parse_tides, "Tidal deformabilities, in the order of the masses.", "L1 L2", words=2),
        Traits(
            per_body=True,
            of_the_orbit=True,
            theories=("modern",),
            twin=True,
            inherited=True,
            columns=("lambda", "λ", "tide", "tidal"),
            axis=MapAxis("tide", "tide Λ{}", (0.0, 2000.0)),
            step=1.0,  # The phase is nearly linear in Λ.
            freed_by="vary_tide",
        ),
    ] = NONE
    # None leaves them to the model: a black hole's in ours, and a star's in most of LALSuite's tidal ones.
    quadrupoles: Annotated[
        Pair | Literal["auto"] | None,
        Setting(
            "quadrupoles",
            parse_quadrupoles,
            "Spin-induced quadrupoles, 1 for a black hole; auto takes a star's from its tide.",
            "K1 K2|auto",
            otherwise="1 1; auto in LALSuite's tidal models",
            choices=lambda: (AUTO,),
            words=2,
        ),
        Traits(
            per_body=True,
            of_the_orbit=True,
            theories=("modern",),
            twin=True,
            inherited=True,
            columns=("quadrupole", "kappa", "κ"),
            axis=MapAxis("quadrupole", "quadrupole κ{}", (1.0, 12.0)),
            rest=1.0,
            auto=lambda values: tuple(map(quadrupole_of, values.get("tides", NONE))),
        ),
    ] = None
    inclination: Annotated[
        float | None,
        Setting(
            "inclination",
            parse_inclination,
            "Of the orbit to the line of sight, in radians or as in 30deg. It brings in higher modes.",
            "ANGLE",
            otherwise="face-on",
        ),
        Traits(
            columns=("inclination", "iota", "theta_jn"),
            axis=MapAxis("inclination", "inclination (rad)", (0.0, 1.57)),
        ),
    ] = None
    # Here and in `phase`, z lies along the orbital angular momentum at f_ref, and x points from the lighter
    # body to the heavier. Of two equal masses, the first counts as the heavier.
    in_plane_spins: Annotated[
        InPlaneSpins,
        Setting(
            "in-plane spins",
            parse_in_plane_spins,
            "Spins in the orbital plane at f_ref, in the order of the masses. They make the orbit precess.",
            "X1 Y1 X2 Y2",
            words=4,
        ),
        Traits(
            in_plane=True, theories=("modern",), axis=MapAxis("spin{}x", "in-plane spin χ{}x", (0.0, 0.9))
        ),
    ] = ALIGNED
    # None is a phase of 0, which an orbit that does not precess has at f_low, whatever its f_ref.
    phase: Annotated[
        float | None,
        Setting(
            "phase", parse_phase, "Of the orbit at f_ref, in radians or as in 30deg.", "ANGLE", otherwise="0"
        ),
        Traits(),
    ] = None
    eccentricity: Annotated[
        float,
        Setting("eccentricity", parse_eccentricity, "Of the signal's orbit, at f_ref.", "E"),
        Traits(
            twin=True,
            columns=("eccentricity", "ecc", "e0"),
            axis=MapAxis("eccentricity", "eccentricity", (0.001, 0.1), log=True),
        ),
    ] = 0.0
    f_ref: Annotated[
        float | None,
        Setting(
            "f ref",
            parse_f_ref,
            "The wave's frequency, in the detector, at which in-plane spins, phase and eccentricity hold.",
            "HZ",
            unit="Hz",
            otherwise="f_low",
        ),
        Traits(inherited=True, columns=("f_ref", "reference_frequency")),
    ] = None
    terms: Annotated[
        dict[str, float],
        Setting(
            "terms",
            parse_terms,
            "Add c v^(2 ORDER) to the signal's phase, relative to the leading term, as in -1PN=1e-5.",
            "ORDER=VALUE",
            each="term",
            is_mapping=True,
            show=term_words,
        ),
        Traits(twin=True, columns=("term",), axis=MapAxis("term", "{} term", (1e-7, 1e-3), log=True)),
    ] = NO_TERMS


class Parameter(NamedTuple):
    """One entry of the table, taken apart."""

    name: str
    type: Any
    default: Any
    setting: Setting
    traits: Traits
    twin_name: str


PARAMETERS = {
    name: Parameter(
        name, hints[0], declared(Parameters)[name].default, hints[1], hints[2], f"template_{name}"
    )
    for name, hint in Parameters.__annotations__.items()
    if (hints := get_args(hint))
}
DEFAULTS = {name: each.default for name, each in PARAMETERS.items()}
PER_BODY = tuple(name for name, each in PARAMETERS.items() if each.traits.per_body)
_AUTOMATIC = {name: each.traits.auto for name, each in PARAMETERS.items() if each.traits.auto}


def resolved(values: dict[str, Any]) -> dict[str, Any]:
    """Put numbers in place of each `auto` among these values of parameters."""
    for name, auto in _AUTOMATIC.items():
        if values.get(name) == AUTO:
            values = values | {name: auto(values)}
    return values


def values_in(holder: object) -> dict[str, Any]:
    """Return the parameters of a request, a binary or a source that are not at their defaults."""
    return {
        name: value for name, usual in DEFAULTS.items() if (value := getattr(holder, name, usual)) != usual
    }
