"""The cells of a coverage, gathered in the order of the table."""

import math
from typing import NamedTuple

import numpy as np

from ...banks.space import SIDES
from ...errors import Caution, InputError, WarningCode
from ...numerics.panels import Array
from ...tasks.results import Outcomes, Refusal
from .coverage import STORED_POINTS, CoveragePartResult, CoverageRequest, coverage_cells


class Checked(NamedTuple):
    """For each good row of the injections: its match, its template's row, and that template's m1, m2, χ1, χ2.

    A match is NaN if it is still to come, or if `notes` says why there is none. The `weights` are the
    table's, or else equal. A template that was not tried may beat the matches in `lower_bounds`.
    """

    matches: Array
    rows: Array
    templates: Array
    weights: Array
    notes: dict[int, str]
    lower_bounds: list[int]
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
        np.full(len(order), math.nan),
        np.full(len(order), -1),
        np.zeros((len(order), SIDES)),
        weights,
        {},
        [],
        [],
    )
    left_out, reasons = set[int](), []
    for cell, outcome in zip(coverage_cells(request), outcomes, strict=True):
        indices = order[cell.first : cell.last]
        if isinstance(outcome, Refusal):
            found.notes.update(dict.fromkeys(indices.tolist(), outcome.reason))
        elif isinstance(outcome, CoveragePartResult):
            stored = len(outcome.minimax), len(outcome.template_index), len(outcome.best_templates)
            is_whole = stored == (len(indices), len(indices), len(indices) * SIDES * STORED_POINTS.itemsize)
            places = (*(place for place, _ in outcome.notes), *outcome.lower_bounds)
            if not is_whole or any(not 0 <= place < len(indices) for place in places):
                raise InputError(
                    "A stored outcome does not fit its injections; put null there to compute it afresh."
                )
            found.matches[indices] = np.array(outcome.minimax, float)
            found.rows[indices] = [-1 if each is None else each for each in outcome.template_index]
            found.templates[indices] = np.frombuffer(outcome.best_templates, STORED_POINTS).reshape(-1, SIDES)
            found.notes.update((int(indices[place]), note) for place, note in outcome.notes)
            found.lower_bounds.extend(indices[list(outcome.lower_bounds)].tolist())
            found.warnings.extend(map(Caution, outcome.warning_codes, outcome.warnings))
            left_out.update(outcome.left_out)
            reasons += [(row, outcome.left_out_reason) for row in outcome.left_out[:1]]
    for row, reason in reasons[:1]:
        text = f"{len(left_out)} templates cannot be made and are left out, such as number {row}. {reason}"
        found.warnings.append(Caution(WarningCode.LEFT_OUT, text))
    return found
