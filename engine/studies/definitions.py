"""What can be studied: the tables with their binaries, orders, κ₀ and spins; maps; and plots."""

from typing import Literal, NamedTuple

from ..physics.parameters import PARAMETERS, MapAxis, Traits
from ..physics.source import PRESETS, Masses
from ..physics.theories import DEFAULT_KAPPA0, PAPER, TEST_MASS

Measure = Literal["lso", "stationary-phase", "faithfulness", "cauchy", "effectualness", "banks"]


class Definition(NamedTuple):
    """What one table holds. `both_truncations` adds a Taylor column whose energy stops at v⁶.

    `skipped` names a model with a pole in the band, which a Cauchy table steps over in its own theory.
    A table of banks has a `mass_range` in place of binaries.
    `hole_spins` are spins of the heavier body, each with columns of its own.
    """

    title: str
    measure: Measure
    orders: tuple[int, ...]
    systems: str = "ABC"
    kappa0s: tuple[float, ...] = (DEFAULT_KAPPA0,)
    both_truncations: bool = False
    theory: str = PAPER.name
    skipped: str | None = None
    hole_spins: tuple[float, ...] = ()
    mass_range: Masses | None = None

    @property
    def binaries(self) -> tuple[Masses, ...]:
        return (self.mass_range,) if self.mass_range else tuple(PRESETS[name] for name in self.systems)

    @property
    def is_the_papers(self) -> bool:
        return not (self.hole_spins or self.mass_range)


_EVEN = (2, 4, 6, 8, 10)
_FROM_2PN = tuple(range(4, 12))
_KAPPA0S = (-1.0, DEFAULT_KAPPA0, 2.0)

TABLES = {
    "lso-test-mass": Definition("Last stable orbit, test mass", "lso", _EVEN, "A", theory=TEST_MASS.name),
    "stationary-phase": Definition(
        "Accuracy of stationary phase, test mass", "stationary-phase", _FROM_2PN, theory=TEST_MASS.name
    ),
    "faithfulness-test-mass": Definition(
        "Faithfulness, test mass",
        "faithfulness",
        (0, *_FROM_2PN),
        both_truncations=True,
        theory=TEST_MASS.name,
    ),
    "cauchy-test-mass": Definition(
        "Cauchy convergence, test mass",
        "cauchy",
        _FROM_2PN[:-1],
        skipped="P10",
        both_truncations=True,
        theory=TEST_MASS.name,
    ),
    "effectualness-test-mass": Definition(
        "Fitting factor, test mass", "effectualness", (4, 5, 6), both_truncations=True, theory=TEST_MASS.name
    ),
    "cauchy": Definition("Cauchy convergence, comparable masses", "cauchy", (3, 4)),
    "lso": Definition("Last stable orbit, comparable masses", "lso", _EVEN, "AB", _KAPPA0S),
    "faithfulness": Definition(
        "Faithfulness, comparable masses", "faithfulness", (4, 5, 6, 7), "ABCD", _KAPPA0S
    ),
    "effectualness": Definition(
        "Fitting factor, comparable masses", "effectualness", (4, 5, 6, 7), "ABC", _KAPPA0S
    ),
    "faithfulness-kerr": Definition(
        "Faithfulness against spin, test mass",
        "faithfulness",
        (*_FROM_2PN, 12, 16, 22),
        "B",
        theory=TEST_MASS.name,
        hole_spins=(-0.9, -0.5, 0.0, 0.5, 0.9),
    ),
    "banks": Definition(
        "Events kept by a template bank, test mass",
        "banks",
        (4, 5, 6),
        theory=TEST_MASS.name,
        mass_range=(2.0, 10.0),
    ),
}


class Axis(NamedTuple):
    """A map's axis: a request's `field`, or one body's entry of it, with its usual range.

    `order` says which of a user's terms it is. Each body has `width` entries, and the axis is its first.
    """

    field: str
    body: int | None
    label: str
    usual: tuple[float, float]
    log: bool = False
    order: str | None = None
    width: int = 1


def _axes(field: str, axis: MapAxis, traits: Traits) -> dict[str, Axis]:
    if not (traits.per_body or traits.in_plane):
        return {axis.name: Axis(field, None, axis.label, axis.usual, axis.log)}
    name, width = axis.name if "{}" in axis.name else axis.name + "{}", 2 if traits.in_plane else 1
    return {
        name.format(body + 1): Axis(
            field, body, axis.label.format(body + 1), axis.usual, axis.log, None, width
        )
        for body in (0, 1)
    }


MAP_AXES = _axes(
    "masses", MapAxis("m", "m{} (solar masses)", (1.0, 20.0), log=True), Traits(per_body=True)
) | {
    name: axis
    for each in PARAMETERS.values()
    if each.traits.axis
    for name, axis in _axes(each.name, each.traits.axis, each.traits).items()
}
# Each map's quantity, and its name in exports.
MAP_QUANTITIES = {
    "faithfulness": "minimax",
    "effectualness": "minimax",
    "bias": "mass_bias_percent",
    "lowest-order": "order",
    "snr": "snr",
    "snr-limit": "snr_limit",
    "bias-sigmas": "bias_sigmas",
    "safe-snr": "safe_snr",
}

PLOT_QUANTITIES = (
    *("flux", "factored-flux", "energy", "energy-slope", "basic-energy", "lso", "pole"),
    *("waveform", "frequency", "dephasing", "spectrum", "overlap", "events", "ambiguity"),
    *("convergence", "budget", "limits"),
)
PLOTS_OF_MODELS_ALONE = ("waveform", "frequency", "spectrum")  # Those that need no signal to compare with.
LOUD_PLOTS = ("spectrum", "limits")  # Those that depend on how loud the source is.
PLOTS_WITH_FREE_PARAMETERS = ("events", "limits")  # Those that can also vary a spin or the tide.
