"""The table of commands. An entry is all that jobs, sessions, replay and the app need of one."""

from pathlib import PurePath
from typing import Any

from ..reports import results as reports
from ..reports.budget_export import export_budget
from ..reports.export import export_comparison, export_map, export_table
from ..reports.figures.catalogue import figure_stages, plot_cells
from ..reports.figures.comparison import comparison_figure
from ..reports.figures.maps import map_figure
from ..reports.population_export import export_population, histogram, population_notes
from ..reports.tables import layout
from ..reports.wording import budget_report, free_fit_report
from ..studies.compare.cells import compare_cells
from ..studies.compare.rows import comparison
from ..studies.compare.signal_choice import settle_comparison
from ..studies.free_fits.cell import FreeFitRequest, FreeFitResult
from ..studies.maps import coarse_to_fine, map_cell_kinds, map_cells
from ..studies.population import PopulationCells, PopulationRequest
from ..studies.requests import CompareRequest, MapRequest, PlotRequest, TableRequest
from ..studies.table_cells import table_cells
from ..tasks import requests, results
from ..tasks.fits import check_fit, compute_fit
from ..tasks.measures.budget import compute_budget
from ..tasks.measures.errors import compute_errors
from ..tasks.measures.phasing import compute_phasing
from ..tasks.measures.snr import compute_snr
from ..tasks.orbits import compute_lso
from ..tasks.overlaps import check_overlap, compute_overlap
from .banks import BANK_COMMANDS
from .entries import Computation, Study, loaded_late

_FIT_COST = 300  # A fit tries about this many templates.
_DIRECT_COST = 100  # The direct method's overlap takes about as long as this many of the usual one.
_LOUDNESS_TOLERANCE = 1e-3  # SNRs and Fisher errors are reproduced less closely than overlaps.


def _binary(request: Any) -> str:
    return "{:g} + {:g}".format(*request.masses) if request.masses else f"eta {request.eta}"


def _model_and_binary(request: Any) -> str:
    return f"{request.model}, {_binary(request)}"


def _template_and_binary(request: requests.Comparison) -> str:
    against = f" vs {request.signal}" if request.signal else ""
    return f"{request.template}{against}, {_binary(request)}"


def _overlap_cost(request: requests.Comparison) -> int:
    return _DIRECT_COST if request.method == "direct" else _waveform_cost(request)


def _waveform_cost(request: requests.Request) -> int:
    return max(request.waveform(name).cost for name in request.waveform_names)


COMMANDS: list[Computation[Any, Any] | Study[Any]] = [
    Computation(
        request=requests.LsoRequest,
        result=results.LsoResult,
        compute=lambda request, inputs, progress: compute_lso(request),
        report=reports.lso_report,
        subject=_binary,
    ),
    Computation(
        request=requests.PhasingRequest,
        result=results.PhasingResult,
        compute=lambda request, inputs, progress: compute_phasing(request, inputs),
        report=reports.phasing_report,
        subject=_model_and_binary,
    ),
    Computation(
        request=requests.OverlapRequest,
        result=results.OverlapResult,
        compute=compute_overlap,
        report=reports.overlap_report,
        subject=_template_and_binary,
        check=check_overlap,
        cost=_overlap_cost,
    ),
    Computation(
        request=requests.FitRequest,
        result=results.FitResult,
        compute=compute_fit,
        report=reports.fit_report,
        subject=_template_and_binary,
        check=check_fit,
        cost=lambda request: _FIT_COST * _overlap_cost(request),
    ),
    Computation(
        request=requests.SnrRequest,
        result=results.SnrResult,
        compute=lambda request, inputs, progress: compute_snr(request, inputs),
        report=reports.snr_report,
        subject=_model_and_binary,
        tolerance=_LOUDNESS_TOLERANCE,
    ),
    Computation(
        request=requests.ErrorsRequest,
        result=results.ErrorsResult,
        compute=lambda request, inputs, progress: compute_errors(request, inputs),
        report=reports.errors_report,
        subject=_model_and_binary,
        tolerance=_LOUDNESS_TOLERANCE,
    ),
    Computation(
        request=requests.BudgetRequest,
        result=results.BudgetResult,
        compute=lambda request, inputs, progress: compute_budget(request, inputs),
        report=budget_report,
        subject=_binary,
        export=export_budget,
    ),
    Computation(
        request=FreeFitRequest,
        result=FreeFitResult,
        compute=loaded_late("free_fits.computing", "compute_free_fits"),
        report=free_fit_report,
        subject=lambda request: f"{', '.join(request.templates)}, {_binary(request)}",
        cost=lambda request: _FIT_COST * len(request.templates) * _waveform_cost(request),
    ),
    Study(
        request=TableRequest,
        cells=table_cells,
        subject=lambda request: request.name,
        sheet=layout,
        export=lambda request, outcomes, inputs, fmt: export_table(layout(request, outcomes), fmt),
    ),
    Study(
        request=MapRequest,
        cells=map_cells,
        subject=lambda request: f"{request.quantity} {request.template}, {request.points}x{request.points}",
        figures=lambda request, outcomes, inputs, progress: iter([map_figure(request, outcomes)]),
        export=lambda request, outcomes, inputs, fmt: export_map(request, outcomes, fmt),
        kinds=map_cell_kinds,
        order=coarse_to_fine,
    ),
    Study(
        request=PlotRequest,
        cells=plot_cells,
        subject=lambda request: request.quantity,
        figures=figure_stages,
    ),
    Study(
        request=CompareRequest,
        cells=compare_cells,
        subject=_binary,
        sheet=comparison,
        summary=comparison,
        figures=lambda request, outcomes, inputs, progress: iter(
            [comparison_figure(comparison(request, outcomes, inputs))]
        ),
        export=lambda request, outcomes, inputs, fmt: export_comparison(
            comparison(request, outcomes, inputs), fmt
        ),
        settle=settle_comparison,
    ),
    Study(
        request=PopulationRequest,
        cells=PopulationCells,
        subject=lambda request: f"{request.template}, {PurePath(request.binaries).name}",
        figures=lambda request, outcomes, inputs, progress: iter([histogram(request, outcomes)]),
        notes=population_notes,
        settle=lambda request, inputs: request.with_natures(),
        export=lambda request, outcomes, inputs, fmt: export_population(request, outcomes, fmt),
        kinds=lambda request: [request.measure] * len(request.rows),
        command=lambda request: request.measure,
    ),
    *BANK_COMMANDS,
]
