"""The cell that judges templates with both spins and the tide free: its request and its result."""

from typing import Literal, Self

from msgspec import Struct
from msgspec.structs import replace

from ...physics.source import Masses, parse_masses
from ...tasks.requests import SignalSetup
from ...tasks.results import Refusal, Result
from ...waveforms.names import parse_template
from ..merit import GoodFor, good_for


class FreeFitRequest(SignalSetup, frozen=True, kw_only=True, tag="free-fit"):
    """Free fits of `templates`, which are the orders of one family from the lowest up, or a single model.

    A family is one cell because an order is a fluke if a higher one fails. Flukes are looked for only if
    `judged_at` gives the SNR of the verdict. `with_faithfulness` saves an overlap's cell, for a signal that
    is slow to make.
    """

    masses: Masses
    templates: tuple[str, ...]
    judged_at: float | None = None
    with_faithfulness: bool = False

    def _completed(self) -> Self:
        request = replace(
            self, masses=parse_masses(self.masses), templates=tuple(map(parse_template, self.templates))
        )
        source, templates = (
            request.source_of(request.masses),
            request.template_names(request.templates, request.masses),
        )
        request = replace(request, signal=request.name_for(request.signal_name, source), templates=templates)
        return SignalSetup._completed(request)


class Fluke(Struct, frozen=True, forbid_unknown_fields=True):
    """The test that a template passes only by luck, and a sentence that says how this shows."""

    purpose: Literal["detection", "measurement"]
    note: str


class Fitted(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One template's free fit, or its `refusal`. `unit_sigmas` are its biases in σ at an SNR of 1.

    `tried_nearby` says that it was also tried at the neighbouring binaries, or that the signal has none.
    """

    template: str
    minimax: float | None = None
    fitting_factor: float | None = None
    unit_sigmas: dict[str, float] = {}
    boundary: str | None = None
    fluke: Fluke | None = None
    tried_nearby: bool = False
    refusal: Refusal | None = None

    def good_for(self, snr: float | None) -> GoodFor:
        worst = snr * max(self.unit_sigmas.values()) if snr and self.unit_sigmas else None
        return good_for(self.fitting_factor or 0.0, worst)


class FreeFitResult(Result, FreeFitRequest, frozen=True, kw_only=True, tag="free-fit"):
    """A row for each of the templates."""

    rows: tuple[Fitted, ...]
    noise_reading: str | None = None
    signal_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()
