"""Both polarizations of a single harmonic."""

import math

import numpy as np

from ...detectors.band import Band
from ...physics.source import Source
from ..cells import cells_for, survey_between
from ..polarizations import Polarizations
from .chirp import Chirp
from .spectrum import spectrum_of

_FINENESS = (
    12.0  # A chirp is cheap to evaluate, and this many times the usual cells follow an end that rings.
)


def chirp_polarizations(chirp: Chirp, source: Source, band: Band, phases: int) -> Polarizations:
    """h₊ and h× are a quarter of a cycle apart, so their product has no real part, at any orbital phase."""
    survey = survey_between(band.f_low, min(band.f_high, chirp.f_end) if chirp.spa else band.f_high)
    cells = cells_for(survey, np.zeros_like(survey), [chirp.f_end], _FINENESS)
    positive, negative = spectrum_of(chirp, band.f_high).transform(cells.frequency)
    shares = np.diag((source.plus_share**2, math.cos(source.inclination or 0.0) ** 2))
    power = shares[..., None] * np.abs((positive + negative.conj()) / 2) ** 2
    return Polarizations(cells, np.broadcast_to(power, (phases, *power.shape)))
