"""A bank of one model, placed and then tried on the signals of the paper's question."""

import numpy as np
from msgspec.structs import asdict

from ...banks.bank import Bank
from ...banks.binaries import AlignedBinaries
from ...banks.nodes import nodes_of
from ...banks.search import best_templates
from ...banks.space import chirp_mass_of
from ...errors import InputError
from ...matching.matcher import Progress, ignore_progress
from ...tasks.inputs import NO_INPUTS, Inputs, band_fields, detector_band, settled
from ...tasks.requests import derive
from .parts import compute_bank_part, settle_bank
from .placement import BankRequest, bank_cells, placed_bank
from .trial import SIGNALS_A_SIDE, BankTrial, BankTrialResult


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
    templates = AlignedBinaries(asked.waveform(asked.template), placed.rows)
    bank = Bank(templates.__getitem__, chirp_mass_of(*placed.rows[:, :2].T), nodes_of(band))

    squares = np.indices((SIGNALS_A_SIDE,) * 2).reshape(2, -1).T
    masses = low + (high - low) / SIGNALS_A_SIDE * (squares + np.random.default_rng(0).random(squares.shape))
    signal = cell.waveform(cell.signal_name, inputs.signal)
    signals = AlignedBinaries(signal, np.hstack((masses, np.zeros_like(masses))))
    found = best_templates(bank, [each._replace(waveform=signal.for_source(each.source)) for each in signals])
    for reason in found.faults.values():
        raise InputError(reason)
    return BankTrialResult(
        **asdict(cell) | band_fields(cell, band, inputs, *placed.warnings),
        event_fraction=float((found.matches**3).mean()),
        bank_size=len(templates),
    )
