"""The work that run.py times: modern T4 against T7, by chirplab and by LALSimulation with PyCBC."""

import random
import resource
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

SAMPLE_RATE = 8192

Masses = tuple[float, float]


class Case(NamedTuple):
    masses: Masses
    noise: str
    f_low: float

    def __str__(self) -> str:
        return "{:g} + {:g}, {} from {:g} Hz".format(*self.masses, self.noise, self.f_low)


Work = Callable[[Case, Masses], float]


def our_overlap(case: Case, masses: Masses) -> float:
    from chirplab.engine import overlap

    return overlap(masses, "T4", signal="T7", theory="modern", noise=case.noise, f_low=case.f_low).best


def our_fit(case: Case, masses: Masses) -> float:
    from chirplab.engine import fit

    return fit(masses, "T4", signal="T7", theory="modern", noise=case.noise, f_low=case.f_low).minimax


def peer_overlap(case: Case, masses: Masses) -> float:
    """The usual script, with its PSD made once and both waveforms started no earlier than the band."""
    from pycbc.filter import match
    from pycbc.waveform import get_td_waveform

    settings = {"mass1": masses[0], "mass2": masses[1], "delta_t": 1 / SAMPLE_RATE, "f_lower": case.f_low}
    template, signal = (
        get_td_waveform(approximant="TaylorT1", phase_order=order, amplitude_order=0, **settings)[0]
        for order in (4, 7)
    )
    length = 1 << (max(len(template), len(signal)) - 1).bit_length()
    template.resize(length)
    signal.resize(length)
    return match(template, signal, psd=_peer_psd(case, length), low_frequency_cutoff=case.f_low)[0]


@cache
def _peer_psd(case: Case, length: int) -> Any:
    import numpy as np
    from chirplab.engine.detectors.fits import NOISE_FITS
    from pycbc.types import FrequencySeries

    step = SAMPLE_RATE / length
    frequencies = np.maximum(np.arange(length // 2 + 1) * step, case.f_low)
    return FrequencySeries(NOISE_FITS[case.noise].psd(frequencies), delta_f=step)


def measure(work: Work, case: Case, seed: int, seconds: float) -> tuple[float, float]:
    """CPU seconds per call, over at least `seconds`, and this process's peak memory in MB."""
    jitter, calls, start = random.Random(seed), 0, time.process_time()
    while not calls or time.process_time() - start < seconds:
        first, second = (mass * jitter.uniform(1, 1.01) for mass in case.masses)  # So that no cache answers.
        work(case, (first, second))
        calls += 1
    per_call = (time.process_time() - start) / calls
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return per_call, peak / (1e6 if sys.platform == "darwin" else 1e3)
