"""The work that is timed, by chirplab and by LALSimulation with PyCBC. It uses only public names."""

import json
import math
import random
import resource
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

SAMPLE_RATE = 8192
F_HIGH = 4096
SOLAR_MASS_SECONDS = 4.925490947641267e-6

Masses = tuple[float, float]
Case = dict[str, Any]


def our_overlap(masses: Masses, case: Case) -> float:
    from chirplab.engine import overlap

    return overlap(masses, **case).best


def our_fit(masses: Masses, case: Case) -> float:
    from chirplab.engine import fit

    return fit(masses, **case).minimax


def peer_in_time(masses: Masses, case: Case) -> float:
    """Compute a time-domain match as a PyCBC script would, with its PSD made only once."""
    from pycbc.filter import match
    from pycbc.waveform import get_td_waveform

    f_low = case["f_low"]
    settings = {"mass1": masses[0], "mass2": masses[1], "delta_t": 1 / SAMPLE_RATE, "f_lower": f_low}
    template, signal = (
        get_td_waveform(approximant="TaylorT1", phase_order=order, amplitude_order=0, **settings)[0]
        for order in (4, 7)
    )
    length = _power_of_two(max(len(template), len(signal)))
    template.resize(length)
    signal.resize(length)
    psd = _peer_psd(case["noise"], f_low, SAMPLE_RATE / length, length // 2 + 1)
    return match(template, signal, psd=psd, low_frequency_cutoff=f_low)[0]


def peer_in_frequency(masses: Masses, case: Case) -> float:
    """Compute PyCBC's match of TaylorF2, on the coarsest power-of-two grid that holds the signal."""
    from pycbc.filter import match
    from pycbc.waveform import get_fd_waveform

    f_low, seconds = case["f_low"], sum(masses) * SOLAR_MASS_SECONDS
    eta, v_low = math.prod(masses) / sum(masses) ** 2, (math.pi * seconds * f_low) ** (1 / 3)
    span = _power_of_two(5 * seconds / (256 * eta * v_low**8))
    bins = round(span * _power_of_two(min(6**-1.5 / (math.pi * seconds), F_HIGH))) + 1
    settings = {"mass1": masses[0], "mass2": masses[1], "delta_f": 1 / span, "f_lower": f_low}
    template, signal = (
        get_fd_waveform(approximant="TaylorF2", phase_order=order, **settings)[0] for order in (4, 7)
    )
    template.resize(bins)
    signal.resize(bins)
    return match(
        template, signal, psd=_peer_psd(case["noise"], f_low, 1 / span, bins), low_frequency_cutoff=f_low
    )[0]


def peer_that_merges(masses: Masses, case: Case) -> float:
    """Compute PyCBC's match of two approximants, on the coarsest power-of-two grid that holds both."""
    from pycbc.filter import match
    from pycbc.waveform import get_fd_waveform

    f_low, seconds = case["f_low"], sum(masses) * SOLAR_MASS_SECONDS
    eta, v_low = math.prod(masses) / sum(masses) ** 2, (math.pi * seconds * f_low) ** (1 / 3)
    span, top = (
        _power_of_two(5 * seconds / (256 * eta * v_low**8)),
        min(_power_of_two(0.15 / seconds), F_HIGH),
    )
    settings = {"mass1": masses[0], "mass2": masses[1], "delta_f": 1 / span, "f_lower": f_low, "f_final": top}
    settings |= dict(zip(("lambda1", "lambda2"), case.get("tides", ()), strict=False))
    template, signal = (
        get_fd_waveform(approximant=case[role].removeprefix("lal:"), **settings)[0]
        for role in ("template", "signal")
    )
    template.resize(bins := round(span * top) + 1)
    signal.resize(bins)
    psd = _peer_psd(case["noise"], f_low, 1 / span, bins)
    return match(template, signal, psd=psd, low_frequency_cutoff=f_low)[0]


def peer_that_precesses(masses: Masses, case: Case) -> float:
    """Compute PyCBC's sky-maximized match with the signal's h₊, at the template's best two angles.

    Nelder–Mead runs once, from the signal's own angles, on the coarsest power-of-two grid that holds the
    dominant harmonic. A careful script would use more starts and a finer grid, so this favours the peer.
    A `lean` case filters with NumPy's FFT, since PyCBC's filter plans its own on every call.
    """
    import numpy as np
    from pycbc.filter import matched_filter
    from pycbc.filter.matchedfilter import compute_max_snr_over_sky_loc_stat_no_phase as sky_maximized
    from pycbc.types import FrequencySeries
    from pycbc.waveform import get_fd_waveform
    from scipy.optimize import minimize

    f_low, seconds = case["f_low"], sum(masses) * SOLAR_MASS_SECONDS
    eta, v_low = math.prod(masses) / sum(masses) ** 2, (math.pi * seconds * f_low) ** (1 / 3)
    span = _power_of_two(5 * seconds / (256 * eta * v_low**8))
    bins = round(span * case["f_high"]) + 1
    whitening = _peer_psd(case["noise"], f_low, 1 / span, bins).numpy() ** -0.5
    settings = {"delta_f": 1 / span, "f_lower": f_low, "f_final": case["f_high"], "f_ref": f_low}
    settings |= {"mass1": masses[0], "mass2": masses[1], "inclination": case["inclination"]}

    def unit_waves(role: str, phase: float, turn: float) -> list[Any]:
        spins = {}
        for body in (0, 1):
            across = complex(*case["in_plane_spins"][2 * body : 2 * body + 2]) * np.exp(1j * turn)
            components = across.real, across.imag, case["spins"][body]
            spins |= {f"spin{body + 1}{axis}": each for axis, each in zip("xyz", components, strict=True)}
        waves = get_fd_waveform(
            approximant=case[role].removeprefix("lal:"), coa_phase=phase, **spins, **settings
        )
        whitened = [wave.numpy()[:bins] * whitening for wave in waves]
        return [wave / np.linalg.norm(wave) for wave in whitened]

    signal = unit_waves("signal", case["phase"], 0.0)[0]

    def filtered(template: Any) -> Any:
        if case["lean"]:
            return np.fft.ifft(signal * template.conj(), 2 * bins - 2, norm="forward")
        pair = (FrequencySeries(each, delta_f=1 / span) for each in (template, signal))
        return matched_filter(*pair, low_frequency_cutoff=f_low, sigmasq=(4 / span) ** 2).numpy()

    def mismatch(angles: Any) -> float:
        plus, cross = unit_waves("template", *angles)
        series = map(filtered, (plus, cross))
        shared = np.vdot(plus, cross).real
        return 1 - sky_maximized(*series, shared, hpnorm=1.0, hcnorm=1.0).max()

    return 1 - minimize(mismatch, (case["phase"], 0.0), method="Nelder-Mead").fun


def _power_of_two(least: float) -> Any:
    return 2 ** math.ceil(math.log2(least))


@cache
def _peer_psd(noise: str, f_low: float, step: float, bins: int) -> Any:
    import numpy as np
    from chirplab.engine.detectors.fits import NOISE_FITS
    from pycbc.types import FrequencySeries

    return FrequencySeries(NOISE_FITS[noise].psd(np.maximum(np.arange(bins) * step, f_low)), delta_f=step)


def measure(
    work: Callable[[Masses, Case], float], case: Case, seed: int, seconds: float
) -> tuple[float, float]:
    """Return the CPU seconds per call, over at least `seconds`, and the peak memory in MB.

    LALSuite works in a process of its own, so a case that names it is timed by the wall clock, as is one that
    asks for that, and the memory of that process is added. A case `with_children` adds its CPU time instead.
    """
    clock = time.perf_counter if case.pop("by_the_clock", "lal:" in str(case)) else time.process_time
    if case.pop("with_children", False):
        clock = _cpu_seconds_with_children
    (first, second), jitter = case.pop("masses"), random.Random(seed)
    spins = case["spins"] if case.pop("jitter_spins", False) else None
    calls, start = 0, clock()
    while not calls or clock() - start < seconds:
        masses = first * jitter.uniform(1, 1.01), second * jitter.uniform(1, 1.01)  # So no cache answers.
        if spins:
            case["spins"] = [spin * jitter.uniform(1, 1.01) for spin in spins]
        work(masses, case)
        calls += 1
    per_call = (clock() - start) / calls
    return per_call, megabytes(resource.getrusage(resource.RUSAGE_SELF)) + _megabytes_of_children()


def _cpu_seconds_with_children() -> float:
    """Give the CPU time of this process and of LALSuite's, to the nanosecond. It needs Linux."""
    import psutil

    children = (Path(f"/proc/{each.pid}/schedstat") for each in psutil.Process().children(recursive=True))
    return time.process_time() + sum(int(each.read_text().split()[0]) for each in children) / 1e9


def _megabytes_of_children() -> float:
    import psutil

    return sum(child.memory_info().rss for child in psutil.Process().children(recursive=True)) / 1e6


def megabytes(usage: resource.struct_rusage) -> float:
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    # One contender's process: a line of JSON asks for a measurement, and one on the first stdout answers.
    answers, sys.stdout = sys.stdout, sys.stderr
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        print(json.dumps(measure(globals()[name], *arguments)), file=answers, flush=True)
