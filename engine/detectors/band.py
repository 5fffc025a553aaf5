"""The frequency band of a computation, with the PSD that weights its inner product."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from ..errors import Caution, InputError, WarningCode
from .noise import Noise

# Above the end of any inspiral of neutron stars, in Hz.
DEFAULT_F_HIGH = 4096.0
# An edge may miss a limit by this share: frequencies are printed, and often saved, with six digits.
_ROUNDING = 1e-5
# A band narrower than this share of its frequency has no room for a quadrature.
NARROWEST = 1e-6


@dataclass(frozen=True)
class Band:
    """The range of the scalar product, and the noise that weights it.

    `reading` says how a noise file was read and what of it was left out; it is None for a fit.
    `observe` is the most seconds of a signal that count, which are its last.
    """

    noise: Noise
    f_low: float
    f_high: float
    reading: str | None = None
    warnings: tuple[Caution, ...] = ()
    observe: float | None = None

    def cut_at(self, frequency: float) -> "Band":
        return replace(self, f_high=frequency) if frequency < self.f_high else self

    @property
    def for_the_optimum(self) -> "Band":
        """The band whose noise gives the optimal SNR, in which a triangle counts as three interferometers."""
        return replace(self, noise=self.noise.for_the_optimum) if self.noise.for_the_optimum else self


@lru_cache(maxsize=16)
def band_for(
    noise: Noise,
    name: str,
    f_low: float | None,
    f_high: float | Literal["lso"] | None,
    observe: float | None = None,
) -> Band:
    """Make the band with its defaults filled in. An f_high of 'lso' is left for the caller to cut."""
    f_low = noise.f_low if f_low is None else f_low
    if f_high is None or f_high == "lso":
        top = noise.ceiling.frequency if noise.ceiling else noise.f_max
        f_high = top if f_high else min(top, DEFAULT_F_HIGH)
    for label, edge in (("f_low", f_low), ("f_high", f_high)):
        if not _reaches(edge, noise.f_min) or not _reaches(noise.f_max, edge):
            raise InputError(
                f"{label} = {edge:g} Hz is outside the noise curve {name}; "
                f"use a frequency from {noise.f_min:.7g} to {noise.f_max:.7g} Hz."
            )
    if f_high <= f_low * (1 + NARROWEST):
        raise InputError(f"The band from {f_low:g} to {f_high:g} Hz is empty; put f_low below f_high.")

    left_out, warnings = [], []
    for limit, side, flag, respected in (
        (noise.floor, "below", "--f-low", noise.floor and _reaches(f_low, noise.floor.frequency)),
        (noise.ceiling, "above", "--f-high", noise.ceiling and _reaches(noise.ceiling.frequency, f_high)),
    ):
        if limit is None:
            continue
        stretch = f"{side} {limit.frequency:g} Hz, where {limit.reason}"
        if respected:
            left_out.append(f"left out {stretch}")
        else:
            text = f"The band reaches into {name} {stretch}; use {flag} {limit.frequency:g}."
            warnings.append(Caution(WarningCode.NOISE_ARTEFACT, text))
    reading = noise.reading and "; ".join([noise.reading, *left_out])
    return Band(noise, f_low, f_high, reading, tuple(warnings), observe or noise.observe)


def _reaches(frequency: float, limit: float) -> bool:
    return frequency >= limit * (1 - _ROUNDING)
