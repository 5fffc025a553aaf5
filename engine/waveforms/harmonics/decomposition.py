"""A wave at every orbital phase and every rigid turn of its in-plane spins, as Σ Hₖₘ(f) exp(ika + imb).

The angle a moves the bodies along their orbit, and b turns the whole binary about its orbital axis. A few
calls of a model, evenly spaced in both, give every Hₖₘ by a discrete Fourier transform. Each k is a smooth
chirp, so a few hundred frequencies hold it.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ...numerics.panels import Array
from ...physics.source import Source
from ..cells import Cells

Modes = tuple[tuple[int, int], ...]
# From sources that differ only in their angles, and perhaps a choice of modes (ℓ, m), to their h₊ and h×.
Spectra = Callable[[Sequence[Source], Modes | None], Array]

_PROBE_ANGLES = (0.83, 2.19)  # The a and b of a check, which are far from those of every grid.
_EXACT = 1e-8  # A check that misses a smaller share of the power has found the model's convention.
_MOST_MISSED = 1e-3  # With a larger share, a match at angles between those sampled could be off by 5e-4.


class NotHarmonic(InputError):
    """A model does not depend on its orbital phase as a sum of a few harmonics does."""


class Convention(NamedTuple):
    """How a model's orbital phase and the turn of its in-plane spins each follow from a and b."""

    phase: tuple[int, int]
    spins: tuple[int, int]

    def turned(self, source: Source, a: float, b: float) -> Source:
        return source.turned(*(by_a * a + by_b * b for by_a, by_b in self))

    @property
    def per_phase(self) -> Array:
        """The a and b that add a radian to the orbital phase, and leave the spins as they are."""
        return np.asarray(np.linalg.inv(np.array(self))[:, 0])


_SPINS_TURN_WITH_THE_ORBIT = Convention((1, 1), (-1, 0))  # LALSimulation's: x points from body to body.
_SPINS_HELD_TO_THE_OBSERVER = Convention((1, 0), (0, 1))  # The phase is only an overall one.
_PHASE_ALSO_TURNS_THE_CONE = Convention((1, 0), (-1, 1))  # As in IMRPhenomPv3.
_PHASE_RUNS_BACKWARDS = Convention((-1, 0), (0, 1))  # As in some reduced-order models.
PRECESSING_CONVENTIONS = (_SPINS_TURN_WITH_THE_ORBIT, _SPINS_HELD_TO_THE_OBSERVER, _PHASE_ALSO_TURNS_THE_CONE)
ALIGNED_CONVENTIONS = (_SPINS_HELD_TO_THE_OBSERVER, _PHASE_RUNS_BACKWARDS)


class ModeGroup(NamedTuple):
    """Modes that one call of a model gives together: all of them, or those listed in `modes`.

    `orders` are their consecutive values of k, and `degree` is their highest ℓ. The order k is the harmonic k
    of the orbit, unless they are all the one `harmonic`, as the asymmetric part of a (2, 2) mode is.
    """

    orders: tuple[int, ...]
    degree: int
    modes: Modes | None = None
    harmonic: int | None = None


class Harmonics(NamedTuple):
    """A wave's Hₖₘ, with shape (parts, m, polarizations, frequencies), where m runs from −ℓ to ℓ.

    Each part has its k in `orders`, and in `times` the seconds at which it passes through each frequency.
    `per_phase` is the change of a and b for a radian of orbital phase.
    """

    values: Array
    orders: Array
    times: Array
    per_phase: Array

    @property
    def azimuthal_orders(self) -> Array:
        """The values of m."""
        return np.asarray(np.arange(self.values.shape[1]) - self.values.shape[1] // 2)

    def at_phases(self, phases: Sequence[float]) -> Array:
        """Sum over m at these gains in orbital phase, with shape (phases, parts, 2, frequencies)."""
        turns = self.per_phase[0] * self.orders[:, None] + self.per_phase[1] * self.azimuthal_orders
        factors = np.exp(1j * turns[:, None] * np.array(phases)[:, None])
        parts, count, *rest = self.values.shape
        return np.asarray(
            (factors @ self.values.reshape(parts, count, -1)).reshape(parts, -1, *rest)
        ).swapaxes(0, 1)

    def power(self, cells: Cells, phases: Sequence[float]) -> Array:
        """Give Re(hₚ h_q*) at each gain in phase, without the beats that the cells cannot follow."""
        parts = self.at_phases(phases)
        partners = np.einsum("klf,jlqf->jkqf", cells.kept(self.times[:, None] - self.times), parts.conj())
        return np.asarray(np.einsum("jkpf,jkqf->jpqf", parts, partners).real)


def decomposed(
    spectra: Spectra, source: Source, group: ModeGroup, convention: Convention, turns: bool
) -> Array:
    """Find the Hₖₘ of one group. Unless it `turns`, b stays at 0, and the sum over m stands as m = 0."""
    degree = group.degree if turns and source.precesses else 0
    a, b = (np.arange(count) * (2 * math.pi / count) for count in (len(group.orders), 2 * degree + 1))
    made = spectra([convention.turned(source, x, y) for x in a.tolist() for y in b.tolist()], group.modes)
    by_a, by_b = (
        np.exp(-1j * np.outer(orders, angles)) / len(angles)
        for orders, angles in ((group.orders, a), (np.arange(-degree, degree + 1), b))
    )
    return np.asarray(np.kron(by_a, by_b) @ made.reshape(len(made), -1)).reshape(len(a), len(b), 2, -1)


def convention_of(name: str, spectra: Spectra, source: Source, group: ModeGroup) -> Convention:
    """Find the convention under which the sum gives the model's own wave, at angles that were not sampled."""
    missed: dict[Convention, float] = {}
    a, b = _PROBE_ANGLES[0], _PROBE_ANGLES[1] * source.precesses
    for convention in PRECESSING_CONVENTIONS if source.precesses else ALIGNED_CONVENTIONS:
        values = decomposed(spectra, source, group, convention, turns=True)
        m = np.arange(values.shape[1]) - values.shape[1] // 2
        summed = np.einsum("km,kmpf->pf", np.exp(1j * (a * np.array(group.orders)[:, None] + b * m)), values)
        (true,) = spectra([convention.turned(source, a, b)], group.modes)
        power = (np.abs(values) ** 2).sum(axis=(0, 1, 2)) + 1e-300
        missed[convention] = float(np.mean((np.abs(summed - true) ** 2).sum(axis=0) / power))
        if missed[convention] < _EXACT:
            break
    best = min(missed, key=missed.__getitem__)
    if not missed[best] < _MOST_MISSED:
        raise NotHarmonic(
            f"{name:.60} does not turn with the orbital phase as modes up to ℓ = {group.degree} do, so its "
            "harmonics cannot be told apart; see it face-on, or use another model."
        )
    return best
