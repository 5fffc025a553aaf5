"""Noise curves at their sites. A site changes only the SNR: overlaps and errors weigh by the same PSD."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ..errors import InputError
from .fits import NOISE_FITS
from .network import network_of, noise_of
from .noise import Noise
from .sites import TRIANGLE, Sites
from .table import Curve, NoiseTable, detectors_in, name_of

# Three interferometers with arms at 60°, over one with a right angle, for a face-on source overhead.
_TRIANGLE_GAIN = math.sqrt(3) * math.sin(math.pi / 3)
# A triangle's pattern over the sky has the shape of a binary's over inclination, which alone costs LISA's.
_TRIANGLE_RANGE_SHARE = NOISE_FITS["lisa"].range_share ** 2
_TRIANGLE_READING = (
    f"at {TRIANGLE} as the curve of one right-angled detector; if it is already the whole triangle's, "
    f"the SNR is {_TRIANGLE_GAIN:.2g} times too high"
)


@lru_cache(maxsize=4)
def noise_at_sites(curve: Curve | str, sites: Sites) -> Noise:
    """Make the noise of a curve or a network, with a site or None for each detector."""
    curves = detectors_in(curve)
    noises = [_at_site(each, site) for each, site in zip(curves, sites, strict=True)]
    if twice := next((site for site in sites if site and sites.count(site) > 1), None):
        raise InputError(f"The site {twice} stands twice in the network; give each curve a site of its own.")
    whole = network_of(curves, noises) if len(curves) > 1 else noises[0]
    if TRIANGLE in sites:
        loudest = [_as_a_triangle(each) if TRIANGLE in each.sites else each for each in noises]
        optimum = network_of(curves, loudest) if len(curves) > 1 else loudest[0]
        whole = replace(
            whole, for_the_optimum=optimum, sky=f"{whole.sky}, with {TRIANGLE} as a whole triangle"
        )
    return replace(whole, sites=sites)


def _at_site(curve: NoiseTable | str, site: str | None) -> Noise:
    noise = noise_of(curve)
    if site is None:
        return noise
    if noise.is_in_space:
        raise InputError(
            f"The noise curve {name_of(curve):.60} is that of a detector in space, so it has no site on the "
            f"ground; leave @{site} out."
        )
    if site == TRIANGLE and noise.reading:  # Only our own curves are known to be of one interferometer.
        noise = replace(noise, reading=f"{noise.reading}; {_TRIANGLE_READING}")
    return replace(noise, sites=(site,))


def _as_a_triangle(noise: Noise) -> Noise:
    """Give the triangle's response to a source overhead, whose h₊ and h× it weighs alike."""
    return replace(
        noise,
        face_on_gain=noise.face_on_gain and _TRIANGLE_GAIN * noise.face_on_gain,
        cross_share=lambda f: np.full(np.shape(f), 0.5),
        range_share=_TRIANGLE_RANGE_SHARE,
    )
