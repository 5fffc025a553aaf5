"""A network of detectors as one noise curve: 1/S = Σ 1/Sᵢ, for a source that is overhead in all of them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..numerics.panels import Array
from .fits import named_noise
from .noise import Noise
from .table import Curve, NoiseTable, name_of
from .tabulated import tabulated_noise

# In Hz: 1/S between detectors whose ranges do not meet. It has no weight, but unlike 0 it has a logarithm.
_WEIGHT_IN_A_GAP = 1e15
_JUMP_WIDTH = 1e-9  # The jump at the end of a detector's range lies between knots this close, in ln f.


class _Member(NamedTuple):
    """A detector, and the frequencies between which it counts."""

    name: str
    noise: Noise
    low: float
    high: float


def noise_of(curve: Curve | str) -> Noise:
    """Make the noise of one of our names, of a table, or of a network of these."""
    if isinstance(curve, str):
        return named_noise(curve)
    return tabulated_noise(curve) if isinstance(curve, NoiseTable) else _network(curve)


@lru_cache(maxsize=4)
def _network(curves: tuple[NoiseTable | str, ...]) -> Noise:
    return network_of(curves, [noise_of(curve) for curve in curves])


def network_of(curves: Sequence[NoiseTable | str], noises: Sequence[Noise]) -> Noise:
    """Join the noises of these curves into one."""
    members = _members(curves, noises)
    lowest, highest = min(members, key=lambda each: each.low), max(members, key=lambda each: each.high)
    steps = np.outer(
        [edge for each in members for edge in (each.low, each.high)], (1 - _JUMP_WIDTH, 1 + _JUMP_WIDTH)
    )
    knots = np.unique(np.concatenate([steps.ravel(), *(noise.knots for noise in noises)]))
    inside = (knots > lowest.low * (1 + 2 * _JUMP_WIDTH)) & (knots < highest.high * (1 - 2 * _JUMP_WIDTH))
    gains = [noise.face_on_gain or 1.0 for noise in noises]
    relative_gains = [gain / gains[0] for gain in gains]
    network = replace(
        noises[0],
        psd=_combined(members, relative_gains),
        cross_share=_cross_share(members, relative_gains),
        f_low=min(noise.f_low for noise in noises),
        f_min=lowest.low,
        f_max=highest.high,
        knots=knots[inside],
        floor=lowest.noise.floor,
        ceiling=highest.noise.ceiling,
        reading=_reading(members),
        observe=min((noise.observe for noise in noises if noise.observe), default=None),
        sky=_sky(members),
        members=tuple(_alone(members, each, knots[inside]) for each in members),
    )
    if len({noise.range_share for noise in noises}) == 1:
        return network
    # LISA and a detector on the ground lose different shares of their reach to the average over directions.
    scale = gains[0] * network.range_share
    shares = [gain * noise.range_share / scale for gain, noise in zip(gains, noises, strict=True)]
    return replace(network, for_the_range=replace(network, psd=_combined(members, shares)))


def _members(curves: Sequence[NoiseTable | str], noises: Sequence[Noise]) -> list[_Member]:
    """Keep each detector to the range in which it is trusted, wherever another can take over.

    A stretch that is falsely quiet would otherwise outweigh all the rest.
    """
    trusted = []
    for curve, noise in zip(curves, noises, strict=True):
        if noise.face_on_gain is None and len(set(curves)) > 1:
            raise InputError(
                f"The noise curve {name_of(curve):.60} has no absolute scale, so it cannot be weighed "
                "against the others of a network; leave it out, or use it alone."
            )
        low = noise.floor.frequency if noise.floor else noise.f_min
        high = noise.ceiling.frequency if noise.ceiling else noise.f_max
        # A table's usual start is also above any placeholders in its first rows.
        trusted.append(_Member(name_of(curve), noise, low if isinstance(curve, str) else noise.f_low, high))
    bottom, top = min(each.low for each in trusted), max(each.high for each in trusted)
    return [
        each._replace(
            low=each.noise.f_min if each.low == bottom else each.low,
            high=each.noise.f_max if each.high == top else each.high,
        )
        for each in trusted
    ]


def _alone(members: Sequence[_Member], member: _Member, knots: Array) -> Noise:
    """Give one detector's part of the network, on the network's knots."""
    lowest, highest = min(each.low for each in members), max(each.high for each in members)

    def psd(f: Array) -> Array:
        within = np.clip(f, lowest, highest)
        heard = np.clip(within, member.low, member.high)
        return np.where(heard == within, member.noise.psd(heard), np.inf)

    return replace(member.noise, psd=psd, knots=knots)


def _combined(members: Sequence[_Member], gains: Sequence[float]) -> Callable[[Array], Array]:
    def psd(f: Array) -> Array:
        return 1 / _total(_weights(members, gains, f))

    return psd


def _cross_share(members: Sequence[_Member], gains: Sequence[float]) -> Callable[[Array], Array] | None:
    """Average the detectors' shares for h× by their weights, if any of them has one."""
    shares = [each.noise.cross_share for each in members]

    def cross_share(f: Array) -> Array:
        weights = _weights(members, gains, f)
        for_cross = sum(share(f) * weight for share, weight in zip(shares, weights, strict=True) if share)
        return np.asarray(for_cross / _total(weights))

    return cross_share if any(shares) else None


def _weights(members: Sequence[_Member], gains: Sequence[float], f: Array) -> Array:
    """Give each detector's gain² / S as a row, which is 0 outside its range."""
    within = np.clip(f, min(each.low for each in members), max(each.high for each in members))
    weights = np.zeros((len(members), *np.shape(f)))
    for row, (each, gain) in enumerate(zip(members, gains, strict=True)):
        hears = (within >= each.low) & (within <= each.high)
        weights[row, hears] = gain**2 / each.noise.psd(within[hears])
    return weights


def _total(weights: Array) -> Array:
    total = weights.sum(axis=0)
    return np.where(total > 0, total, _WEIGHT_IN_A_GAP)


def _sky(members: Sequence[_Member]) -> str:
    skies = {each.noise.sky for each in members}
    if len(skies) > 1:
        return "overhead on the ground, averaged over the sky for LISA"
    return members[0].noise.sky + " in every detector"


def _reading(members: Sequence[_Member]) -> str:
    """Say what a network assumes, and how each of its files was read."""
    assumed = f"as if the source were {_sky(members)}"
    if any(each.noise.sites for each in members):
        assumed = "whose sites count in the SNR alone"
    parts = [f"a network of {len(members)} detectors, 1/S = Σ 1/Sᵢ, {assumed}"]
    for each in members:
        facts = [each.noise.reading] if each.noise.reading else []
        for limit, side, edge in (
            (each.noise.floor, "below", each.low > each.noise.f_min),
            (each.noise.ceiling, "above", each.high < each.noise.f_max),
        ):
            if limit and edge:
                facts.append(f"left out {side} {limit.frequency:g} Hz, where {limit.reason}")
        if facts:
            parts.append(f"{each.name}: {', '.join(facts)}")
    return "; ".join(dict.fromkeys(parts))
