"""About how many templates a space needs, from the metric of the match (Owen 1996) at a few points."""

import math

import numpy as np

from ..errors import InputError
from ..numerics.panels import Array
from ..waveforms.interface import Waveform
from .binaries import AlignedBinaries
from .making import make_waves
from .nodes import Nodes
from .placing import maker
from .slopes import Slopes
from .space import SIDES, Space

_POINTS = 48  # Along the chirp time. More would not help, as the formula itself is rough.
_SPACING = 1.55  # Between neighbouring templates, in units of the distance at the minimal match.


def templates_along(waveform: Waveform, space: Space, nodes: Nodes, minimal_match: float) -> Array:
    """Estimate the templates in each of some equal stretches of τ₀, from the lightest binaries on."""
    cube = np.random.default_rng(0).random((_POINTS, SIDES))
    cube[:, 0] = (np.arange(_POINTS) + 0.5) / _POINTS
    waves, faults = make_waves(AlignedBinaries(waveform, space.even_in_chirp_time(cube)), nodes)
    if not waves.made.any():
        raise InputError(faults[0])
    # The top of the band has little SNR, but a good match cannot spare it, and it tells the spins apart.
    metrics = Slopes(space, maker(waveform, nodes), cube, waves, nodes, ignored_top=0.0).metrics()
    # A direction in which the ranges are thinner than the spacing still takes one layer of templates.
    layers = np.linalg.eigvalsh(metrics).clip(min=0) / (_SPACING**2 * 2 * (1 - minimal_match))
    return np.asarray(np.sqrt(1 + layers).prod(axis=1) * waves.made / _POINTS)


def even_parts(space: Space, along: Array, most: float) -> tuple[float, ...]:
    """Give the chirp masses that cut a space into parts of at most about `most` templates."""
    below = np.append(0, (along + 1e-9).cumsum())
    wanted = np.linspace(0, below[-1], math.ceil(below[-1] / most) + 1)[1:-1]
    return tuple(space.chirp_mass_at(np.interp(wanted, below, np.linspace(0, 1, len(below)))).tolist())
