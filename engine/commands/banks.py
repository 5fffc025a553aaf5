"""The entries of the commands that make and check template banks, and of their cells."""

from pathlib import PurePath
from typing import Any

from ..reports.banks.coverage import coverage_notes, coverage_part_report, export_coverage
from ..reports.banks.figures import coverage_figure, templates_figure
from ..reports.banks.files import BANK_WRITERS
from ..reports.banks.placement import bank_notes, bank_part_report, bank_trial_report, export_bank
from ..studies.banks import coverage, placement, trial
from .entries import Computation, Study, loaded_late

# Costs are in overlaps of two of our models, which a thousand of repay starting a worker.
_PLACING_COST = 1000
_LEAST_CHECKING_COST = 11  # Above that of a quick cell, so that each is sent and saved alone.
# A worker must make the templates again, so it repays only very many injections of a quick model.
_INJECTIONS_PER_COST = 20
_MATCH_TOLERANCE = 2e-4
_PLACING_TOLERANCE = 0.05  # Other rounding sends templates elsewhere, as another seed would.


def _checking_cost(cell: coverage.CoveragePart) -> int:
    slowest = max(cell.waveform(name).cost for name in cell.waveform_names)
    return max(slowest * (cell.last - cell.first) // _INJECTIONS_PER_COST, _LEAST_CHECKING_COST)


BANK_COMMANDS: list[Computation[Any, Any] | Study[Any]] = [
    Computation(
        request=placement.BankPart,
        result=placement.BankPartResult,
        compute=loaded_late("banks.parts", "compute_bank_part"),
        report=bank_part_report,
        subject=lambda cell: f"{cell.part + 1}, {cell.template}",
        cost=lambda cell: _PLACING_COST,
        tolerance=_PLACING_TOLERANCE,
    ),
    Computation(
        request=coverage.CoveragePart,
        result=coverage.CoveragePartResult,
        compute=loaded_late("banks.checking", "compute_coverage_part"),
        report=coverage_part_report,
        subject=lambda cell: f"{cell.first} to {cell.last}, {PurePath(cell.bank).name}",
        cost=_checking_cost,
        tolerance=_MATCH_TOLERANCE,
    ),
    Computation(
        request=trial.BankTrial,
        result=trial.BankTrialResult,
        compute=loaded_late("banks.trying", "compute_bank_trial"),
        report=bank_trial_report,
        subject=lambda cell: "{}, {:g} to {:g}".format(cell.template, *cell.mass_range),
        cost=lambda cell: _PLACING_COST,
        tolerance=_PLACING_TOLERANCE,
    ),
    Study(
        request=placement.BankRequest,
        cells=placement.bank_cells,
        subject=lambda request: "{}, {:g} to {:g} + {:g} to {:g}".format(
            request.template, *request.m1, *request.m2
        ),
        figures=lambda request, outcomes, inputs, progress: map(templates_figure, [request], [outcomes]),
        notes=bank_notes,
        export=lambda request, outcomes, inputs, fmt: export_bank(request, outcomes, fmt),
        writers=BANK_WRITERS,
        settle=loaded_late("banks.parts", "settle_bank"),
    ),
    Study(
        request=coverage.CoverageRequest,
        cells=coverage.coverage_cells,
        subject=lambda request: (
            f"{PurePath(request.bank).name}, {PurePath(request.binaries or 'drawn').name}"
        ),
        figures=lambda request, outcomes, inputs, progress: map(coverage_figure, [request], [outcomes]),
        notes=coverage_notes,
        export=lambda request, outcomes, inputs, fmt: export_coverage(request, outcomes, fmt),
        settle=loaded_late("banks.checking", "settle_coverage"),
    ),
]
