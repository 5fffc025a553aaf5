"""One of our models as a waveform file that `file:PATH` reads back."""

import math
from typing import Any

from msgspec.structs import asdict

from ..binary import Binary
from ..chirp import Chirp
from ..compute import compute
from ..errors import InputError
from ..models import parse_model
from ..noise import band_of
from ..quantities import parse_number
from ..requests import PhasingRequest
from ..results import PhasingResult
from ..waveform import sample
from .signal_file import write_signal


def export_waveform(request: PhasingRequest, path: str, rate: object = None) -> dict[str, Any]:
    """Write the model from below f_low to its end; return its phasing with the path, rate and samples."""
    result = compute(request)
    assert isinstance(result, PhasingResult) and result.f_low
    model = parse_model(result.model)
    if model.spa:
        raise InputError(f"{model} exists only in the frequency domain; leave out :spa.")
    chirp = Chirp(model, result.theory, Binary.from_masses(result.masses), result.kappa0, result.f_low)
    rate = _default_rate(chirp.f_end, band_of(result).f_high) if rate is None else _given_rate(rate, chirp)
    times, z = sample(chirp, rate)
    comments = [
        "chirplab {} for {:.12g} + {:.12g} solar masses".format(model, *result.masses),
        f"theory {result.theory}, kappa0 {result.kappa0:.12g}",
        f"f_low {result.f_low:.12g} Hz, rate {rate:.12g} Hz",
    ]
    write_signal(path, times, z, comments)
    return asdict(result) | {"output": path, "rate": rate, "samples": len(times)}


def _default_rate(f_end: float, f_high: float) -> float:
    """A power of two that covers the band, or as much of it as the abrupt end rings into."""
    return 2.0 ** math.ceil(math.log2(max(4 * f_end, min(2 * f_high, 64 * f_end))))


def _given_rate(value: object, chirp: Chirp) -> float:
    rate = parse_number(value, "a sample rate", "8192 (Hz)")
    if rate <= 2 * chirp.f_end:
        raise InputError(
            f"A rate of {rate:g} Hz cannot hold a wave that reaches {chirp.f_end:.4g} Hz; "
            f"use more than {2 * chirp.f_end:.4g} Hz."
        )
    return rate
