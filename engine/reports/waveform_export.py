"""A model as a waveform file that `file:PATH` reads back."""

from typing import NamedTuple

from msgspec.structs import replace

from ..errors import InputError, WarningCode, cautions_in, warning_fields
from ..files.quantities import HERTZ, parse_number
from ..files.writing import check_output
from ..numerics.panels import Array
from ..physics.parameters import values_in
from ..tasks.inputs import NO_INPUTS, Inputs, band_of, input_paths
from ..tasks.measures.phasing import compute_phasing
from ..tasks.requests import PhasingRequest
from ..tasks.results import PhasingResult
from .strain_export import write_signal
from .text import describe_parameters


class Sampled(NamedTuple):
    """z = h₊ + i h× at these times."""

    phasing: PhasingResult
    rate: float
    times: Array
    z: Array


def sample_waveform(request: PhasingRequest, rate: object = None, inputs: Inputs = NO_INPUTS) -> Sampled:
    """Sample the model from below f_low to its end."""
    result = compute_phasing(request, inputs)
    given = None if rate is None else parse_number(rate, "a sample rate", "8192 (Hz)", HERTZ)
    if given is not None and given <= 2 * result.f_end:
        raise InputError(
            f"A rate of {given:g} Hz cannot hold a wave that reaches {result.f_end:.4g} Hz; "
            f"use more than {2 * result.f_end:.4g} Hz."
        )
    source = result.source_of(result.masses)
    # The samples do precess, though the sweep that gave the result does not.
    kept = (each for each in cautions_in(result) if each.code != WarningCode.WITHOUT_PRECESSION)
    result = replace(result, **warning_fields(kept))
    return Sampled(result, *result.waveform(result.model).samples(source, band_of(result, inputs), given))


def export_waveform(request: PhasingRequest, path: str, rate: object = None) -> Sampled:
    check_output(path, input_paths(request))
    result, chosen, times, z = sampled = sample_waveform(request, rate)
    comments = [
        "chirplab {} for {:.12g} + {:.12g} solar masses".format(result.model, *result.masses),
        f"theory {result.theory}, kappa0 {result.kappa0:.12g}",
        f"f_low {result.f_low:.12g} Hz, rate {chosen:.12g} Hz",
    ]
    if (values := values_in(result)) or result.redshift:
        comments.append(f"redshift {result.redshift or 0:g}{describe_parameters(values)}")
    write_signal(path, times, z, comments)
    return sampled
