"""The noise that a request names."""

import os
from functools import lru_cache

from ..detectors.band import Band, band_for
from ..detectors.fits import NOISE_FITS
from ..detectors.noise_file import read_noise
from ..detectors.table import NoiseTable
from ..detectors.tabulated import tabulated_noise
from ..errors import Unavailable
from ..files.content import read_file
from .requests import Setup

_read_noise = lru_cache(maxsize=4)(read_noise)


def table_for(setup: Setup) -> NoiseTable | None:
    """The curve in the setup's noise file; None if it names a fit."""
    if setup.noise.strip().lower() in NOISE_FITS:
        return None
    if not os.path.exists(os.path.expanduser(setup.noise)):
        raise Unavailable(
            f"There is no noise curve or file {setup.noise!r:.200}; "
            f"give a path, or one of {', '.join(NOISE_FITS)}."
        )
    return _read_noise(read_file(setup.noise), setup.noise_kind, setup.noise_column)


def band_of(setup: Setup, curve: NoiseTable | None = None) -> Band:
    """The setup's band; `curve` stands in for its noise file."""
    table = curve or table_for(setup)
    noise = tabulated_noise(table) if table else NOISE_FITS[setup.noise.strip().lower()]
    return band_for(noise, setup.noise, setup.f_low, setup.f_high)
