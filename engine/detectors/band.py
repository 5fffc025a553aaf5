"""The band of a computation."""

from dataclasses import dataclass, replace
from typing import Literal

from ..errors import InputError
from .noise import Noise

DEFAULT_F_HIGH = 4096.0


@dataclass(frozen=True)
class Band:
    """The range of the scalar product, and the noise that weights it.

    `reading` says how a noise file was read and what of it was left out; it is None for a fit.
    """

    noise: Noise
    f_low: float
    f_high: float
    reading: str | None = None
    warnings: tuple[str, ...] = ()

    def cut_at(self, frequency: float) -> "Band":
        return replace(self, f_high=min(self.f_high, frequency))


def band_for(noise: Noise, name: str, f_low: float | None, f_high: float | Literal["lso"] | None) -> Band:
    """The band with defaults filled in. An f_high of 'lso' is left for the caller to cut."""
    f_low = noise.f_low if f_low is None else f_low
    if f_high is None or f_high == "lso":
        f_high = noise.f_max if f_high else min(noise.f_max, DEFAULT_F_HIGH)
    for label, edge in (("f_low", f_low), ("f_high", f_high)):
        if not noise.f_min <= edge <= noise.f_max:
            raise InputError(
                f"{label} = {edge:g} Hz is outside the noise curve {name}; "
                f"use a frequency from {noise.f_min:.7g} to {noise.f_max:.7g} Hz."
            )
    if f_high <= f_low * (1 + 1e-6):
        raise InputError(f"The band from {f_low:g} to {f_high:g} Hz is empty; put f_low below f_high.")
    return Band(noise, f_low, f_high)
