"""A bank cut into parts, and one part placed."""

import math
from itertools import product

import numpy as np
from msgspec.structs import asdict, replace

from ...banks.nodes import nodes_of
from ...banks.placing import place_bank
from ...banks.size import even_parts, templates_along
from ...banks.space import source_at
from ...errors import InputError
from ...matching.matcher import Progress, ignore_progress
from ...tasks.inputs import NO_INPUTS, Inputs, band_fields, detector_band, settled
from .placement import MAX_TEMPLATES, PART_SIZE, STORED_POINTS, BankPart, BankPartResult, BankRequest
from .settings import (
    check_observation,
)


def settle_bank(request: BankRequest, inputs: Inputs = NO_INPUTS) -> BankRequest:
    """Estimate the bank's size and cut it into parts, or refuse one that is too large."""
    request, inputs = settled(request, inputs)
    band, waveform, space = detector_band(request, inputs), request.waveform(request.template), request.space
    check_observation(band, space.chirp_range[0])
    if request.estimate is not None:
        return request
    along = templates_along(waveform, space, nodes_of(band), request.minimal_match)
    estimate = math.ceil(float(f"{along.sum():.2g}"))
    if estimate > MAX_TEMPLATES:
        raise InputError(
            f"This bank would have about {estimate:,} templates, above the limit of {MAX_TEMPLATES:,}; "
            "narrow the ranges, raise --f-low, or lower --minimal-match."
        )
    # Rounded, so that a session's request is found again on a machine whose arithmetic differs a little.
    cuts = tuple(float(f"{each:.7g}") for each in even_parts(space, along, PART_SIZE))
    return replace(request, estimate=estimate, cuts=cuts)


def compute_bank_part(
    cell: BankPart, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress
) -> BankPartResult:
    cell, inputs = settled(cell, inputs)
    band, waveform = detector_band(cell, inputs), cell.waveform(cell.template)
    random = np.random.default_rng((cell.seed, cell.part))
    placed = place_bank(
        waveform, cell.space_of(cell.part), nodes_of(band), cell.minimal_match, random, cell.smaller, progress
    )
    corners = product(cell.m1, cell.m2, cell.spin1, cell.spin2)
    doubts = max((waveform.warnings(source_at(list(each))) for each in corners), key=len)
    return BankPartResult(
        **asdict(cell) | band_fields(cell, band, inputs, *doubts),
        points=placed.points.astype(STORED_POINTS).tobytes(),
        shares_below=placed.shares_below,
        injections=placed.injections,
        undefined_share=placed.undefined,
        undefined_reason=placed.reason,
    )
