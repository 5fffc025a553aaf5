"""One cell of a coverage, computed; and all its cells, gathered in the order of the table."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from msgspec.structs import asdict

from ...banks.bank import Bank
from ...banks.nodes import Nodes, nodes_of
from ...banks.search import POOR, best_templates
from ...banks.space import SIDES
from ...banks.waves import Binary
from ...errors import Caution, InputError, Unavailable, WarningCode
from ...matching.matcher import Progress, ignore_progress
from ...numerics.panels import Array
from ...physics.parameters import NONE, values_in
from ...physics.source import Source
from ...physics.theories import THEORIES
from ...tasks.inputs import NO_INPUTS, Inputs, band_fields, detector_band, read_named_file, settled
from ...tasks.results import Outcomes, Refusal
from ...tasks.user_models import code_of
from ...waveforms.interface import Waveform
from ...waveforms.lalsuite.catalogue import IMR
from ...waveforms.names import waveform_named
from .bank_file import BankFile, read_bank
from .coverage import CoveragePart, CoveragePartResult, CoverageRequest, coverage_cells
from .settings import check_observation

_STORED = np.dtype("<f8")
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
    (templates, bank), injection = _opened(cell, inputs), _injection_maker(cell, inputs)
    indices = cell.injected.order[cell.first : cell.last].tolist()
    injections, notes = dict[int, Binary](), dict[int, str]()
    for place, index in enumerate(indices):
        try:
            injections[place] = injection(index)
        except Unavailable:
            raise
        except InputError as error:
            notes[place] = str(error)
    found, places = best_templates(bank, list(injections.values()), progress=progress), list(injections)
    notes |= {places[k]: reason for k, reason in found.faults.items()}
    matches, rows = np.zeros(len(indices)), np.zeros(len(indices), int)
    matches[places], rows[places] = found.matches, found.rows
    band, doubts = bank.nodes.band, []
    if any(each.f_lower > band.f_low for each in injections.values()):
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
        best_templates=templates.points[rows].astype(_STORED).tobytes(),
        notes=tuple(sorted(notes.items())),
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


def _injection_maker(cell: CoveragePart, inputs: Inputs) -> Callable[[int], Binary]:
    injections, theory, given = cell.injected, cell.coefficients, values_in(cell)
    if cell.redshift and not injections.table.recipe.never_shifted:
        given["redshift"] = cell.redshift
    named: Callable[[str], Waveform] = cache(lambda name: cell.waveform(name, inputs.signal))

    def injection(index: int) -> Binary:
        source = Source.from_masses(**injections.values[index] | given)
        if not (name := cell.signal or injections.model(index)):
            # The bank's own model would refuse what its templates lack.
            name = IMR if source.precesses or source.tides != NONE else cell.signal_name
        waveform = named(name)
        source = theory.checked(source) if waveform.model else source
        return Binary(waveform.for_source(source), source, injections.f_lower(index))

    return injection


class Checked(NamedTuple):
    """For each good row of the injections: its match, its template's row, and that template's m1, m2, χ1, χ2.

    A match is NaN if it is still to come, or if `notes` says why there is none. The `weights` are the
    table's, or else equal.
    """

    matches: Array
    rows: Array
    templates: Array
    weights: Array
    notes: dict[int, str]
    warnings: list[Caution]

    @property
    def found(self) -> Array:
        return np.asarray(self.matches[np.isfinite(self.matches)])

    @property
    def event_fraction(self) -> float | None:
        return self.mean_of(self.found**3)

    def share_below(self, minimal_match: float) -> float | None:
        return self.mean_of(self.found < minimal_match)

    def mean_of(self, values: Array) -> float | None:
        """Average some values of the injections that have a match."""
        weights = self.weights[np.isfinite(self.matches)]
        return float(values @ weights / weights.sum()) if weights.any() else None


def checked(request: CoverageRequest, outcomes: Outcomes) -> Checked:
    order, weights = request.injected.order, np.array(request.rows.weights or [1.0] * len(request.rows))
    found = Checked(
        np.full(len(order), math.nan), np.full(len(order), -1), np.zeros((len(order), SIDES)), weights, {}, []
    )
    left_out, reasons = set[int](), []
    for cell, outcome in zip(coverage_cells(request), outcomes, strict=True):
        indices = order[cell.first : cell.last]
        if isinstance(outcome, Refusal):
            found.notes.update(dict.fromkeys(indices.tolist(), outcome.reason))
        elif isinstance(outcome, CoveragePartResult):
            stored = len(outcome.minimax), len(outcome.template_index), len(outcome.best_templates)
            is_whole = stored == (len(indices), len(indices), len(indices) * SIDES * _STORED.itemsize)
            if not is_whole or any(not 0 <= place < len(indices) for place, _ in outcome.notes):
                raise InputError(
                    "A stored outcome does not fit its injections; put null there to compute it afresh."
                )
            found.matches[indices] = np.array(outcome.minimax, float)
            found.rows[indices] = [-1 if each is None else each for each in outcome.template_index]
            found.templates[indices] = np.frombuffer(outcome.best_templates, _STORED).reshape(-1, SIDES)
            found.notes.update((int(indices[place]), note) for place, note in outcome.notes)
            found.warnings.extend(map(Caution, outcome.warning_codes, outcome.warnings))
            left_out.update(outcome.left_out)
            reasons += [(row, outcome.left_out_reason) for row in outcome.left_out[:1]]
    for row, reason in reasons[:1]:
        text = f"{len(left_out)} templates cannot be made and are left out, such as number {row}. {reason}"
        found.warnings.append(Caution(WarningCode.LEFT_OUT, text))
    return found
