"""What a match, a fitting factor and a bias make a template good for."""

import math
from collections.abc import Mapping
from typing import Literal

from .requests import GOOD_OVERLAP

GoodFor = Literal["measurement", "detection", "neither"]
LEAST_MISMATCH = 1e-8  # The rounding of an overlap.
MOST_SAFE_SNR = 1e6  # A smaller bias is lost in the rounding of the waves.


def snr_limit(minimax: float, parameters: int = 2) -> float | None:
    """Give the SNR above which a template can be told from the signal, if their mismatch is resolved."""
    return math.sqrt(parameters / (2 * (1 - minimax))) if 1 - minimax > LEAST_MISMATCH else None


def good_for(effectualness: float, bias_sigmas: float | None) -> GoodFor:
    if effectualness < GOOD_OVERLAP:
        return "neither"
    return "measurement" if bias_sigmas is not None and bias_sigmas < 1 else "detection"


def safe_snr(unit_sigmas: Mapping[str, float]) -> float | None:
    """Give the SNR at which the first bias reaches 1σ, from the biases in σ at an SNR of 1."""
    return 1 / max(*unit_sigmas.values(), 1 / MOST_SAFE_SNR) if unit_sigmas else None
