"""The SNRs below which 10%, 50% and 90% of sources lie, for a random sky, ψ, cos ι and orbital phase."""

import math
from collections.abc import Sequence
from functools import cache, lru_cache, reduce
from typing import TYPE_CHECKING

import numpy as np
from msgspec.structs import replace

from ..detectors.band import Band
from ..detectors.random_sky import orientations, pattern_products
from ..detectors.sites import TRIANGLE
from ..errors import InputError
from ..numerics.panels import Array
from ..physics.source import Source
from ..waveforms.harmonics.strain import HarmonicStrain
from ..waveforms.spectral import SpectralWaveform
from .loudness import strain_unit

if TYPE_CHECKING:
    from ..waveforms.interface import Waveform

Quantiles = tuple[float, float, float]

_LEVELS = (0.1, 0.5, 0.9)
# At those levels, over the optimum, for one harmonic in one right-angled detector (Finn & Chernoff's Θ/4).
_OF_ONE_DETECTOR = (0.1226, 0.3270, 0.6196)
_SMOOTHING = 0.06  # A quantile is smoothed over this share of the sources on each side, as one rank is noisy.
_SHARE_DIGITS = 6  # Networks whose detectors' shares of the power agree to this many have one distribution.
_INCLINATIONS = 12  # A polynomial through this many, from 0 to π, gives the power at any other to about 1e-3.
_ALIGNED_INCLINATIONS = 7  # The same up to π/2, for a binary that is its own mirror image in its plane.
_TABLE_ROWS = 256  # That polynomial is tabulated at this many values of |cos ι|.
_PHASES = 9  # The power of the ℓ ≤ 4 modes has no harmonic of the orbital phase above the eighth.
_TRIAL_INCLINATION = 1.0  # Any angle at which a wave shows its higher modes.


def of_one_harmonic(sites: Sequence[str], powers: Sequence[float]) -> Quantiles:
    """Give the quantiles from the face-on SNR² overhead in each site's curve."""
    total = sum(powers)
    if not total or (len(sites) == 1 and TRIANGLE not in sites):
        return _scaled(_OF_ONE_DETECTOR, math.sqrt(total))
    shares = tuple(round(power / total, _SHARE_DIGITS) for power in powers)
    return _scaled(_of_a_network(tuple(sites), shares), math.sqrt(total))


def of_several_harmonics(sites: Sequence[str], waveform: "Waveform", source: Source, band: Band) -> Quantiles:
    """Give the quantiles at 1 Mpc for a wave that precesses or has higher modes."""
    if not _has_harmonics(waveform, source, band):
        raise InputError(
            f"They would need about a hundred runs of {waveform.name:.60}; "
            "use a frequency-domain model, such as imr."
        )
    angles = orientations()
    rows, columns = (angles.cos_inclination * _TABLE_ROWS).astype(int), (angles.turns * _PHASES).astype(int)
    patterns, powers = np.array([pattern_products(site) for site in sites]), []
    for table in _tables(waveform, source, band):
        plus, cross, both = (patterns * table[..., rows, columns]).sum(axis=0)
        powers += [plus + cross + both, plus + cross - both]  # The other half of the sky mirrors F×.
    return _scaled(_quantiles(np.concatenate(powers)), strain_unit(source))


def _has_harmonics(waveform: "Waveform", source: Source, band: Band) -> bool:
    """Tell whether a few quick calls give the wave at every orbital phase, as no time-domain run does."""
    if not (isinstance(waveform, SpectralWaveform) and waveform.has_spectrum):
        return False
    return isinstance(waveform.strain(replace(source, inclination=_TRIAL_INCLINATION), band), HarmonicStrain)


def _tables(waveform: "Waveform", source: Source, band: Band) -> list[Array]:
    """Tabulate ‖h₊‖², ‖h×‖² and (h₊, h×) against |cos ι| and the orbital phase, for each side of the orbit.

    A table has the shape (curves, 3, rows, phases).
    """
    nodes, top = (_INCLINATIONS, math.pi) if source.precesses else (_ALIGNED_INCLINATIONS, math.pi / 2)
    chebyshev = np.polynomial.chebyshev
    places, phases = chebyshev.chebpts1(nodes), [2 * math.pi * k / _PHASES for k in range(_PHASES)]
    grams = []
    for inclination in (top / 2 * (1 + places)).tolist():
        both = waveform.polarizations(replace(source, inclination=inclination), band, phases)
        grams.append([both.gram(each) for each in band.noise.detectors])
    products: Array = np.array(grams)[..., (0, 1, 0), (0, 1, 1)]
    series = chebyshev.chebfit(places, products.reshape(nodes, -1), nodes - 1)
    cosines = (np.arange(_TABLE_ROWS) + 0.5) / _TABLE_ROWS
    tables = []
    for side in (1, -1) if source.precesses else (1,):
        rows = chebyshev.chebvander(2 * np.arccos(side * cosines) / top - 1, nodes - 1) @ series
        tables.append(rows.reshape(_TABLE_ROWS, -1, _PHASES, 3).transpose(1, 3, 0, 2))
    return tables


@lru_cache(maxsize=16)
def _of_a_network(sites: tuple[str, ...], shares: tuple[float, ...]) -> list[float]:
    return _quantiles(
        reduce(np.add, (share * _power_at(site) for site, share in zip(sites, shares, strict=True)))
    )


@cache
def _power_at(site: str) -> Array:
    """Give the SNR² of one harmonic over its optimum in one detector, for every source of the set."""
    plus, cross, _ = pattern_products(site)
    squared = orientations().cos_inclination ** 2
    return np.asarray(
        plus * ((1 + squared) / 2) ** 2 + cross * squared, np.float32
    )  # It sorts twice as fast.


def _quantiles(powers: Array) -> list[float]:
    """Average the ranks around each level, with a kernel of the fourth order that a curvature cannot bias."""
    ordered, reach = np.sort(powers), round(_SMOOTHING * len(powers))
    squares = np.linspace(-1, 1, 2 * reach + 1) ** 2
    kernel = (1 - squares) * (3 - 7 * squares)
    ranks = (round(level * len(powers)) for level in _LEVELS)
    return [
        float(np.sqrt(ordered[rank - reach : rank + reach + 1]) @ kernel / kernel.sum()) for rank in ranks
    ]


def _scaled(quantiles: Sequence[float], scale: float) -> Quantiles:
    low, median, high = quantiles
    return scale * low, scale * median, scale * high
