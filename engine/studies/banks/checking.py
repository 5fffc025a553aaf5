"""One cell of a coverage, computed."""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache

import numpy as np
from msgspec.structs import asdict

from ...banks.bank import Bank
from ...banks.binaries import AlignedBinaries, Binary
from ...banks.nodes import Nodes, nodes_of
from ...banks.search import POOR, best_templates
from ...errors import Caution, InputError, Unavailable, WarningCode, unless_undefined
from ...matching.matcher import Progress, ignore_progress
from ...physics.parameters import NONE, values_in
from ...physics.source import Source
from ...physics.theories import THEORIES
from ...tasks.inputs import NO_INPUTS, Inputs, band_fields, detector_band, read_named_file, settled
from ...tasks.user_models import code_of
from ...waveforms.interface import Waveform
from ...waveforms.lalsuite.catalogue import IMR
from ...waveforms.lalsuite.waveform import LalWaveform
from ...waveforms.names import waveform_named
from .bank_file import BankFile, read_bank
from .coverage import STORED_POINTS, CoveragePart, CoveragePartResult, CoverageRequest
from .settings import check_observation

_TRIED_TEMPLATES = 16  # A bank is refused at once if none of this many, spread over its rows, can be made.


def settle_coverage(request: CoverageRequest, inputs: Inputs) -> CoverageRequest:
    """Refuse what would fail every injection."""
    request, inputs = settled(request, inputs)
    templates, bank = _opened(request, inputs)
    check_observation(
        bank.nodes.band, min(np.nanmin(templates.chirp_masses), request.injected.chirp_masses.min())
    )
    good = np.flatnonzero(np.isfinite(templates.chirp_masses))
    rows = np.unique(good[np.linspace(0, len(good) - 1, _TRIED_TEMPLATES).astype(int)])
    if len(faults := bank.make(rows)) == len(rows):
        raise InputError(f"The templates of {request.bank:.200} cannot be made. {faults[int(rows[0])]}")
    return request


def compute_coverage_part(
    cell: CoveragePart, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress
) -> CoveragePartResult:
    cell, inputs = settled(cell, inputs)
    templates, bank = _opened(cell, inputs)
    indices = cell.injected.order[cell.first : cell.last].tolist()
    injections, notes = _injections(cell, inputs, indices)
    places = [place for place in range(len(indices)) if place not in notes]
    found = best_templates(bank, injections, progress=progress)
    notes |= {places[k]: reason for k, reason in found.faults.items()}
    matches, rows = np.zeros(len(indices)), np.zeros(len(indices), int)
    matches[places], rows[places] = found.matches, found.rows
    band, doubts = bank.nodes.band, []
    if max(cell.injected.f_lowers([indices[place] for place in places]), default=0.0) > band.f_low:
        text = (
            f"Some injections start at an f_lower above {band.f_low:g} Hz, so the SNR that a real signal has "
            "below there is not counted as lost."
        )
        doubts.append(Caution(WarningCode.TABLE_READING, text))
    if found.is_lower_bound.any():
        under = max(POOR, math.ceil(100 * found.matches[found.is_lower_bound].max()) / 100)
        text = (
            f"A match under {under:g} is only a lower bound, since only the nearest of the {bank.size:,} "
            "templates were tried. A farther one may match better."
        )
        doubts.append(Caution(WarningCode.SEARCH_GAVE_UP, text))
    return CoveragePartResult(
        **asdict(cell) | band_fields(cell, band, inputs, *doubts) | {"table": b""},
        minimax=tuple(None if k in notes else each for k, each in enumerate(matches.tolist())),
        template_index=tuple(None if k in notes else each for k, each in enumerate(rows.tolist())),
        best_templates=templates.points[rows].astype(STORED_POINTS).tobytes(),
        notes=tuple(sorted(notes.items())),
        lower_bounds=tuple(places[k] for k in np.flatnonzero(found.is_lower_bound).tolist()),
        left_out=tuple(found.left_out),
        left_out_reason=next(iter(found.left_out.values()), None),
    )


def _opened(request: CoverageRequest | CoveragePart, inputs: Inputs) -> tuple[BankFile, Bank]:
    content = inputs.bank or read_named_file(request.bank)
    if content is None or content.digest != request.bank_sha256:
        raise Unavailable(
            f"{request.bank:.200} differs from the bank that this job was made for; "
            "restore that file, or start another job."
        )
    templates, nodes = read_bank(content, request.bank_columns), nodes_of(detector_band(request, inputs))
    return templates, _bank(
        templates, request.template, request.theory, request.kappa0_used, nodes, code_of(request)
    )


@lru_cache(maxsize=1)  # The cells that one process computes share the waves that it has made.
def _bank(
    templates: BankFile, model: str | None, theory_name: str, kappa0: float, nodes: Nodes, _code: object
) -> Bank:
    """Make a bank's waves as they are asked for. `_code` keeps the versions of a user's model apart."""
    theory = THEORIES[theory_name].with_kappa0(kappa0)
    named = cache(lambda name: waveform_named(name, theory))

    def template(row: int) -> Binary:
        if not (name := model or templates.model(row)):
            raise InputError("It names no approximant; fill that in, or give --template.")
        waveform, source = named(name), templates.source(row)
        source = theory.checked(source) if waveform.model else source
        f_lower = float(templates.f_lower[row]) if len(templates.f_lower) else 0.0
        return Binary(waveform.for_source(source), source, f_lower)

    return Bank(template, templates.chirp_masses, nodes)


def _injections(
    cell: CoveragePart, inputs: Inputs, indices: list[int]
) -> tuple[Sequence[Binary], dict[int, str]]:
    """Make the injections of these rows, and say by its place why any cannot be made."""
    with unless_undefined():
        if aligned := _as_an_array(cell, inputs, indices):
            return aligned, {}
    injection, injections, notes = _injection_maker(cell, inputs), [], {}
    for place, index in enumerate(indices):
        try:
            injections.append(injection(index))
        except Unavailable:
            raise
        except InputError as error:
            notes[place] = str(error)
    return injections, notes


def _as_an_array(cell: CoveragePart, inputs: Inputs, indices: list[int]) -> AlignedBinaries | None:
    """Take rows whole if they share one of LALSuite's spectra, and only masses and aligned spins shape it."""
    injections, table = cell.injected, cell.rows
    if not indices or values_in(cell) or cell.redshift or "quadrupoles" in table.parameters:
        return None
    if (name := cell.signal or injections.shared_model(indices)) is None:
        return None
    waveform = cell.waveform(name or cell.signal_name, inputs.signal)
    idle = {"f_ref"} if waveform.has_higher_modes else {"f_ref", "inclination", "phase"}
    if table.parameters_in_use - idle - {"spins"} or not (
        isinstance(waveform, LalWaveform) and waveform.has_spectrum
    ):
        return None
    return AlignedBinaries(waveform, injections.points[indices], np.array(injections.f_lowers(indices)))


def _injection_maker(cell: CoveragePart, inputs: Inputs) -> Callable[[int], Binary]:
    injections, theory, given = cell.injected, cell.coefficients, values_in(cell)
    if cell.redshift and not injections.table.recipe.never_shifted:
        given["redshift"] = cell.redshift
    named: Callable[[str], Waveform] = cache(lambda name: cell.waveform(name, inputs.signal))

    def injection(index: int) -> Binary:
        source = Source.from_masses(**injections.table.values(index) | given)
        if not (name := cell.signal or injections.model(index)):
            # The bank's own model would refuse what its templates lack.
            name = IMR if source.precesses or source.tides != NONE else cell.signal_name
        waveform = named(name)
        source = theory.checked(source) if waveform.model else source
        return Binary(waveform.for_source(source), source, *injections.f_lowers([index]))

    return injection
