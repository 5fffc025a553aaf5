"""What to compute. Front ends, session files and workers all pass these same objects."""

from typing import Annotated, Self, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from ..errors import InputError
from ..physics.models import Model
from ..physics.source import Masses, parse_eta
from ..physics.spelling import parse_model
from ..physics.theories import DEFAULT_KAPPA0, DEFAULT_THEORY, THEORIES, Theory
from . import declarations as declare
from .settings import Setting, declared
from .signal_names import is_outside, signal_path

DEFAULT_NOISE = "ligo-1998"
ETA = Setting("η", parse_eta, "A symmetric mass ratio, 0 to 0.25, in place of masses.", "ETA")


class Physics(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="kind"):
    """The post-Newtonian coefficients to use."""

    theory: Annotated[str, declare.THEORY] = DEFAULT_THEORY
    kappa0: Annotated[float, declare.KAPPA0] = DEFAULT_KAPPA0

    @property
    def coefficients(self) -> Theory:
        return THEORIES[self.theory].with_kappa0(self.kappa0)

    def model_named(self, name: str) -> Model:
        return parse_model(name, self.coefficients)

    def canonical(self) -> Self:
        """The request with every setting checked and spelt one way. Raises InputError."""
        parsed = {
            name: each.parse(value)
            for name, each in declared(type(self)).items()
            if (value := getattr(self, name)) is not each.default
        }
        return replace(self, **parsed)._completed()

    def _completed(self) -> Self:
        """Check the settings against each other, and fill in those that follow from others."""
        return self


class Setup(Physics, frozen=True, kw_only=True):
    """Physics and a detector. `noise` is a fit's name or a file; a band edge of None is the curve's own."""

    noise: declare.Noise = DEFAULT_NOISE
    noise_kind: declare.NoiseHolds = None
    noise_column: declare.NoiseColumn = None
    f_low: declare.FLow = None
    f_high: declare.FHigh = None


class SignalSetup(Setup, frozen=True, kw_only=True):
    """A setup and what templates are compared with; a signal of None is the theory's own."""

    signal: declare.Signal = None
    signal_columns: declare.SignalColumns = None
    signal_time_unit: declare.SignalTimeUnit = None

    @property
    def signal_name(self) -> str:
        return self.signal or self.coefficients.default_signal

    def _completed(self) -> Self:
        if not is_outside(self.signal):
            self.model_named(self.signal_name)
        if (self.signal_columns or self.signal_time_unit) and not signal_path(self.signal):
            raise InputError(
                f"The signal {self.signal_name} has no columns or time unit; "
                "leave them out, or give a file with --signal file:PATH."
            )
        return self


class LsoRequest(Physics, frozen=True, kw_only=True, tag="lso"):
    """Last stable orbit and pole at every order, for two masses or a bare mass ratio."""

    masses: Annotated[Masses | None, declare.MASSES] = None
    eta: Annotated[float | None, ETA] = None

    def _completed(self) -> Self:
        if (self.masses is None) == (self.eta is None):
            raise InputError(
                "The last stable orbit needs either two masses or eta; give exactly one of them."
            )
        return self


class PhasingRequest(Setup, frozen=True, kw_only=True, tag="phasing"):
    """Duration and cycles of one model from f_low to its end."""

    masses: Annotated[Masses, declare.MASSES]
    model: Annotated[str, declare.MODEL]

    def _completed(self) -> Self:
        self.model_named(self.model)
        return self


class Comparison(SignalSetup, frozen=True, kw_only=True):
    """A template against the signal of one binary."""

    masses: Annotated[Masses, declare.MASSES]
    template: declare.Template
    method: declare.ByMethod = "fast"

    def _completed(self) -> Self:
        self.model_named(self.template)
        return replace(super()._completed(), signal=self.signal_name)


class OverlapRequest(Comparison, frozen=True, kw_only=True, tag="overlap"):
    """The overlap at fixed masses; the template's default to the signal's."""

    template_masses: declare.TemplateMasses = None

    def _completed(self) -> Self:
        return replace(super()._completed(), template_masses=self.template_masses or self.masses)


class FitRequest(Comparison, frozen=True, kw_only=True, tag="fit"):
    """The minimax overlap maximized over the template's masses."""


Cell = LsoRequest | PhasingRequest | OverlapRequest | FitRequest
Derived = TypeVar("Derived", bound=Physics)


def derive(kind: type[Derived], request: Physics, **fields: object) -> Derived:
    """A request of another kind, with this one's theory, detector and signal, and then `fields`."""
    shared = {
        name: getattr(request, name)
        for name in SignalSetup.__struct_fields__
        if name in kind.__struct_fields__ and name in request.__struct_fields__
    }
    return kind(**shared | fields)
