"""The paper's question with a real bank: what share of the events does a bank of one model keep?"""

from typing import Annotated, Self

import numpy as np
from msgspec.structs import asdict

from ...banks.bank import Bank
from ...banks.nodes import nodes_of
from ...banks.placing import templates_at
from ...banks.search import best_templates
from ...banks.space import chirp_mass_of
from ...errors import InputError
from ...matching.matcher import Progress, ignore_progress
from ...physics.parameters import PARAMETERS
from ...physics.source import Masses
from ...tasks.declarations import MASSES, Template
from ...tasks.inputs import NO_INPUTS, Inputs, band_fields, detector_band, settled
from ...tasks.requests import TWINNED, SignalSetup, derive
from ...tasks.results import Result
from .placement import BankRequest, bank_cells, compute_bank_part, placed_bank, settle_bank
from .settings import check_shared_band, refuse_given

SIGNALS_A_SIDE = 10  # The signals are one in each square of such a grid over both masses.


class BankTrial(SignalSetup, frozen=True, kw_only=True, tag="bank-trial"):
    """A bank of one model for both masses within `mass_range`, against signals in that range."""

    template: Template
    mass_range: Annotated[Masses, MASSES._replace(label="mass range", positional=False)]

    def _completed(self) -> Self:
        beyond = (*PARAMETERS, "redshift", *(each.twin_name for each in TWINNED))
        refuse_given(self, beyond, "This table's banks and signals have masses alone")
        check_shared_band(self)
        self.check_name(self.template)
        return super()._completed()


class BankTrialResult(Result, BankTrial, frozen=True, kw_only=True, tag="bank-trial"):
    """The bank's size, and the mean cube of the signals' best matches in it."""

    event_fraction: float
    bank_size: int
    noise_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()


def compute_bank_trial(
    cell: BankTrial, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress
) -> BankTrialResult:
    cell, inputs = settled(cell, inputs)
    low, high = sorted(cell.mass_range)
    asked = derive(BankRequest, cell, template=cell.template, m1=(low, high), m2=(low, high))
    asked = settle_bank(asked, inputs)
    parts = bank_cells(asked)
    outcomes = [
        compute_bank_part(part, inputs, lambda done, k=k: progress((k + done) / len(parts)))  # type: ignore[misc]
        for k, part in enumerate(parts)
    ]
    placed, band = placed_bank(asked, outcomes), detector_band(cell, inputs)
    templates = templates_at(asked.waveform(asked.template), placed.rows)
    bank = Bank(templates.__getitem__, chirp_mass_of(*placed.rows[:, :2].T), nodes_of(band))

    squares = np.indices((SIGNALS_A_SIDE,) * 2).reshape(2, -1).T
    masses = low + (high - low) / SIGNALS_A_SIDE * (squares + np.random.default_rng(0).random(squares.shape))
    signal = cell.waveform(cell.signal_name, inputs.signal)
    signals = templates_at(signal, np.hstack((masses, np.zeros_like(masses))))
    found = best_templates(bank, [each._replace(waveform=signal.for_source(each.source)) for each in signals])
    for reason in found.faults.values():
        raise InputError(reason)
    return BankTrialResult(
        **asdict(cell) | band_fields(cell, band, inputs, *placed.warnings),
        event_fraction=float((found.matches**3).mean()),
        bank_size=len(templates),
    )
