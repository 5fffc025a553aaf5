"""How long a model of a source lasts in the band, and in how many cycles."""

import math

import numpy as np
from msgspec.structs import asdict

from ...waveforms.interface import sweep_warnings
from ..inputs import (
    NO_INPUTS,
    Inputs,
    band_fields,
    band_of,
    settled,
)
from ..requests import PhasingRequest
from ..results import PhasingResult


def compute_phasing(request: PhasingRequest, inputs: Inputs = NO_INPUTS) -> PhasingResult:
    request, inputs = settled(request, inputs)
    waveform, source = request.waveform(request.model), request.source_of(request.masses)
    band = band_of(request, inputs)
    sweep, start = waveform.sweep(source, band), np.array([band.f_low])
    return PhasingResult(
        **asdict(request)
        | band_fields(request, band, inputs, *waveform.warnings(source), *sweep_warnings(source)),
        duration=-float(sweep.time(start)[0]),
        cycles=-float(sweep.phase(start)[0]) / (2 * math.pi),
        v_end=source.velocity(sweep.f_end),
        f_end=sweep.f_end,
        end_reason=sweep.end_reason,
    )
