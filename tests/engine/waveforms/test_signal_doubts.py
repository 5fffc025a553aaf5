"""Signals that end on an offset or pass their Nyquist frequency."""

from pathlib import Path

import numpy as np
import pytest
from chirplab import engine
from pytest import approx
from scipy.signal import resample

# The inspiral, merger and ringdown of 20 + 20.
WAVE = np.load(Path(__file__).parents[2] / "data" / "catalogues" / "sig_imr_ok.npz")
STEP = WAVE["time"][1] - WAVE["time"][0]
STRAINS = np.array((WAVE["h_plus"], WAVE["h_cross"])) / np.abs(WAVE["h_plus"]).max()
PEAK = int((STRAINS**2).sum(axis=0).argmax())


def overlap(strains, step=STEP):
    signal = (step * np.arange(strains.shape[1]), *strains)
    return engine.overlap((20, 20), "TaylorF2", signal=signal, noise="aligo", f_low=30)


@pytest.mark.parametrize("polarizations", [1, 2])
@pytest.mark.parametrize("seconds_after", [0.025, 0.3])
@pytest.mark.parametrize("memory", [0.25, -0.1])
def test_a_final_offset_is_no_step_to_zero(polarizations, seconds_after, memory):
    """The right value is that of the same wave, whose memory dies away smoothly over seconds."""
    strains = np.pad(STRAINS, ((0, 0), (0, round(8 / STEP))))[:polarizations]
    times = STEP * (np.arange(strains.shape[1]) - PEAK)
    strains[0] += memory * (1 + np.tanh(times / 0.003)) / 2 * np.exp(-((times / 2.5) ** 4))
    whole, cut = overlap(strains), overlap(strains[:, times < seconds_after])
    assert (cut.minimax, cut.best) == approx((whole.minimax, whole.best), abs=5e-5)
    assert (cut.warning_codes, whole.warning_codes) == (("ends-on-an-offset",), ())


@pytest.mark.parametrize("polarizations", [1, 2])
@pytest.mark.parametrize("rate", [256, 512, 683])
def test_a_merger_above_nyquist_is_warned_of(polarizations, rate):
    every = round(1 / (rate * STEP))
    assert overlap(STRAINS[:polarizations, ::every], every * STEP).warning_codes == ("aliased",)


def test_a_resolved_or_low_passed_merger_is_not():
    every = round(1 / (512 * STEP))
    padded = np.pad(STRAINS, ((0, 0), (0, 64 * every - STRAINS.shape[1] % every)))
    assert overlap(resample(padded, padded.shape[1] // every, axis=1), every * STEP).warnings == ()
    assert overlap(STRAINS).warnings == overlap(STRAINS[:1]).warnings == ()


@pytest.mark.parametrize("model", ["P5", "T4"])
def test_our_own_waves_raise_no_doubt(model):
    times, *strains = engine.waveform((10, 10), model)
    for count in (1, 2):
        assert engine.overlap((10, 10), model, signal=(times, *strains[:count])).warnings == ()
