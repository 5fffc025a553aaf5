"""The settings that several kinds of request share, each declared once."""

import re
from collections.abc import Callable, Sequence
from typing import Annotated, Literal, get_args

from ..detectors.table import NoiseKind
from ..detectors.titles import parse_noise
from ..errors import InputError
from ..files.quantities import HERTZ, MEGAPARSECS, SECONDS, Units, parse_number, time_text
from ..physics.approximants.spelling import LSO_WORDS
from ..physics.parameters import PARAMETERS, Pair, Parameter
from ..physics.place import parse_gps, parse_psi, parse_sky
from ..physics.source import Masses, parse_masses, parse_redshift
from ..physics.term_orders import parse_order
from ..physics.theories import DEFAULT_KAPPA0, THEORIES, kappa0_text, parse_kappa0, parse_theory
from ..readers.binaries.names import Stems, given_columns
from ..readers.signals.choices import TIME_UNITS, parse_signal_columns, parse_time_unit
from ..settings import Field, Setting, choice, switch
from ..waveforms.names import parse_signal, parse_template

Method = Literal["fast", "direct"]
View = Literal["face-on", "signal"]
FACE_ON: View = "face-on"
SIGNALS_VIEW: View = "signal"
DEFAULT_SNR = 20.0
USUAL_DISTANCE = 100.0  # Mpc, where a map or the app must show an SNR and no distance is given.


def _noise_names() -> Sequence[str]:
    from ..detectors.fits import NOISE_NAMES  # It loads NumPy, which a look-up starts faster without.

    return NOISE_NAMES


def _column(value: object) -> int | str:
    if isinstance(value, bool) or not isinstance(value, int | str):
        raise InputError(f"{value!r:.40} is not a column; give its number or its name.")
    return int(value) if re.fullmatch(r"-?[0-9]{1,9}", str(value)) else value


def _as_pairs(value: object) -> str:
    return ",".join(f"{key}={item}" for key, item in value.items()) if isinstance(value, dict) else str(value)


def _f_high(value: object) -> float | str:
    if isinstance(value, str) and value.strip().lower() in LSO_WORDS:
        return "lso"
    return parse_number(value, "f_high", "1000 (Hz) or lso", HERTZ)


def _observation(value: object) -> float:
    seconds = parse_number(value, "a length of observation", "4yr, 30d or 8s", SECONDS)
    if not 1e-3 <= seconds <= 1e4 * SECONDS["yr"]:
        raise InputError(
            f"An observation cannot last {value!s:.40}; give a time from 1ms to 10000yr, such as 4yr."
        )
    return seconds


def _in_range(name: str, example: str, low: float, high: float, units: Units) -> Callable[[object], float]:
    def parse(value: object) -> float:
        if not low <= (number := parse_number(value, name, example, units)) <= high:
            raise InputError(f"{number:g} is out of range for {name}; give one from {low:g} to {high:g}.")
        return number

    return parse


MASSES = Setting(
    "masses", parse_masses, "The two masses.", "M1 M2", unit="solar masses", words=2, positional=True
)
BINARIES = Setting("binaries", str, "A table of binaries with a header, in place of M1 M2.", "FILE[:GROUP]")
COLUMN_STEMS = tuple(
    Stems(name, each.traits.columns, each.traits.per_body, parse_order if each.setting.is_mapping else None)
    for name, each in PARAMETERS.items()
    if each.traits.columns
)
FRAME = choice(
    "frame", ("source", "detector"), "The frame of a table's masses.", otherwise="read from its names"
)
COLUMNS = Setting(
    "columns",
    lambda value: ",".join(map("=".join, given_columns(_as_pairs(value), COLUMN_STEMS).items())),
    "What a table's columns hold, such as mass1=NAME,spin1=NAME.",
    "ROLE=NAME,...",
    otherwise="read from their names",
)
MODEL = Setting(
    "model",
    parse_template,
    "Such as P5, X, imr, lal:NAME or py:FILE.py:FUNC; see chirplab models.",
    "MODEL",
)
THEORY = Setting(
    "theory",
    parse_theory,
    f"{', '.join(THEORIES)}.",
    "NAME",
    otherwise="paper; modern with spins, tides or a standard family",
    choices=lambda: list(THEORIES),
)
KAPPA0 = Setting(
    "κ₀",
    parse_kappa0,
    "The paper's fiducial parameter, below 4.",
    "K",
    stands_for=DEFAULT_KAPPA0,
    choices=lambda: ("-1", "47/39", "2"),
    show=lambda value: [] if value is None else [kappa0_text(parse_kappa0(value))],
)

TEMPLATE = Setting(
    "template",
    parse_template,
    "Such as P5, TaylorF2:3PN, imr, lal:NAME or py:FILE.py:FUNC.",
    "MODEL",
)
_SIGNALS = "the signal's"

Template = Annotated[str, TEMPLATE]
Redshift = Annotated[
    float | None,
    Setting(
        "redshift",
        parse_redshift,
        "Makes the masses the source's, not the detector's.",
        "Z",
        otherwise="none",
    ),
]
VarySpin = Annotated[
    bool, switch("vary spin", "Also fit one spin, the same on both bodies; in test-mass, the hole's.")
]
VaryBothSpins = Annotated[
    bool, switch("vary both spins", "Also fit each body's spin, within ±0.99, or ±0.05 for a slow star.")
]
FitTide = Annotated[bool, switch("vary tide", "Also fit the combined tidal deformability.")]
VaryTide = Annotated[bool, switch("vary tide", "Also leave the combined tide free.")]
VaryTerm = Annotated[
    str | None,
    Setting(
        "vary term",
        parse_order,
        "Also leave a term free at this order, such as -1PN, and say how large it may be.",
        "ORDER",
        otherwise="none",
    ),
]
VaryEccentricity = Annotated[
    bool, switch("vary eccentricity", "Also leave the eccentricity free, and say how large it may be.")
]
parse_distance = _in_range("a distance in Mpc", "100 (Mpc)", 1e-9, 1e8, MEGAPARSECS)
DISTANCE = Setting(
    "distance",
    parse_distance,
    "The luminosity distance.",
    "MPC",
    unit="Mpc",
    otherwise="that of the redshift",
)
Distance = Annotated[float | None, DISTANCE]
SNR = Setting(
    "SNR",
    _in_range("an SNR", "20", 1e-3, 1e9, {}),
    "The signal-to-noise ratio.",
    "S",
    otherwise=f"{DEFAULT_SNR:g}, or from the distance or redshift",
)
Snr = Annotated[float | None, SNR]
Sky = Annotated[
    Pair | None,
    Setting(
        "sky",
        parse_sky,
        "Right ascension and declination, at --gps.",
        "RA DEC",
        unit="rad",
        otherwise="overhead",
        words=2,
    ),
]
Psi = Annotated[float, Setting("psi", parse_psi, "With --sky: the polarization angle.", "ANGLE", unit="rad")]
Gps = Annotated[
    float | None, Setting("gps", parse_gps, "With --sky: the GPS time.", "TIME", unit="s", otherwise="none")
]
PLACE = ("sky", "psi", "gps")  # The settings that say where in the sky a source is.
Noise = Annotated[
    str,
    Setting(
        "noise",
        parse_noise,
        "A name from chirplab detectors, lal:NAME or a file; A,B is a network, and A@H1 is at a site.",
        "NAME|PATH",
        choices=_noise_names,
    ),
]
NoiseHolds = Annotated[
    NoiseKind | None,
    choice("noise kind", get_args(NoiseKind), "What a noise file holds.", otherwise="read from the file"),
]
NoiseColumn = Annotated[
    int | str | None,
    Setting("noise column", _column, "A noise file's column.", "N|NAME", otherwise="read from the file"),
]
FLow = Annotated[
    float | None,
    Setting(
        "f low",
        lambda value: parse_number(value, "f_low", "40 (Hz)", HERTZ),
        "Bottom of the band.",
        "HZ",
        unit="Hz",
        otherwise="the curve's own",
    ),
]
FHigh = Annotated[
    float | Literal["lso"] | None,
    Setting(
        "f high",
        _f_high,
        "Top of the band, at most 4096 unless given; lso is the signal's end.",
        "HZ|lso",
        unit="Hz",
        otherwise="the curve's own",
        choices=lambda: ("lso",),
    ),
]
Observe = Annotated[
    float | None,
    Setting(
        "observe",
        _observation,
        "Keep only the signal's last stretch, such as 4yr, 30d or 8s, by raising f_low.",
        "TIME",
        otherwise="all; 4yr in lisa-4yr",
        choices=lambda: ("1yr", "4yr", "10yr"),
        show=lambda value: [] if value is None else [time_text(_observation(value))],
    ),
]
SIGNAL = Setting(
    "signal", parse_signal, "A model, imr, lal:NAME or file:PATH.", "SIGNAL", otherwise="X; P7 if modern"
)
Signal = Annotated[str | None, SIGNAL]
SignalColumns = Annotated[
    str | None,
    Setting(
        "signal columns",
        lambda value: parse_signal_columns(str(value)),
        "What a signal file's columns hold, such as time,plus,cross.",
        "ROLES",
        otherwise="read from the file",
    ),
]
SignalTimeUnit = Annotated[
    str | None,
    Setting(
        "signal time unit",
        lambda value: parse_time_unit(str(value)),
        "The unit of a signal file's times.",
        "|".join(TIME_UNITS),
        otherwise="read from the file",
        choices=lambda: list(TIME_UNITS),
    ),
]
ByMethod = Annotated[Method, choice("method", get_args(Method), "direct is the slow cross-check.")]
TemplateView = Annotated[
    View | None,
    choice(
        "template view",
        get_args(View),
        "See the template face-on, as a search does, or with the signal's inclination and in-plane spins.",
        otherwise="face-on; signal with in-plane spins",
    ),
]
TemplateMasses = Annotated[
    Masses | None,
    MASSES._replace(
        label="template masses", help="The template's masses.", otherwise=_SIGNALS, positional=False
    ),
]


def field_of(parameter: Parameter) -> Field:
    """Make the field by which a request takes one of the source's parameters."""
    return parameter.name, Annotated[parameter.type, parameter.setting], parameter.default


def twin_of(parameter: Parameter) -> Field:
    """Make the field by which a request gives the template its own value of a parameter."""
    label = parameter.setting.label
    setting = parameter.setting._replace(
        label=f"template {label}",
        help=f"The template's {label}.",
        otherwise=_SIGNALS if parameter.traits.inherited else "none",
        each=parameter.setting.each and f"template_{parameter.setting.each}",
    )
    return parameter.twin_name, Annotated[parameter.type | None, setting], None
