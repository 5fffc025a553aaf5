"""The power in both polarizations of a wave, from which the SNR at any place in the sky follows."""

from typing import NamedTuple

import numpy as np

from ..detectors.noise import Noise
from ..numerics.panels import Array
from .cells import Cells


class Polarizations(NamedTuple):
    """Re(hₚ h_q*) of h₊ and h× on cells of frequency, with shape (phases, 2, 2, cells).

    Strains are in units of 4ηm/D, but a file's unit is arbitrary. Beats between harmonics that are too quick
    for the cells are averaged out.
    """

    cells: Cells
    power: Array

    def gram(self, noise: Noise) -> Array:
        """Give the matrices G = 4 Re ∫ hₚ h_q* / S df, with which ρ² = FᵀGF for antenna patterns F."""
        return np.asarray(4 * self.power @ self.cells.weights(noise))
