"""The range within which an analysis takes each aligned spin to lie."""

import math

from .source import Source

SPIN_LIMIT = 0.99  # The usual prior of a black hole, and as far as merging models are calibrated.
SLOW_SPIN_LIMIT = 0.05  # The low-spin prior of neutron stars.


def spin_limit(source: Source, body: int) -> float:
    """Give the largest size of the lighter body's spin (0) or the heavier's (1)."""
    is_a_slow_star = source.tides[body] and abs(source.spins[body]) <= SLOW_SPIN_LIMIT
    return SLOW_SPIN_LIMIT if is_a_slow_star else SPIN_LIMIT


def room_for_spin(source: Source, body: int) -> float:
    """Give the largest aligned spin that a body's in-plane spin leaves room for."""
    return math.sqrt(max(SPIN_LIMIT**2 - abs(source.in_plane_vectors[body]) ** 2, 0.0))
