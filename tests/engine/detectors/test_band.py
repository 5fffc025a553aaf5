import io
import re

import msgspec
import numpy as np
import pytest
from chirplab.engine import InputError
from chirplab.engine.detectors.band import band_for
from chirplab.engine.detectors.fits import NOISE_FITS
from chirplab.engine.detectors.noise_file import read_noise
from chirplab.engine.detectors.table import NoiseTable
from chirplab.engine.detectors.tabulated import tabulated_noise
from chirplab.engine.files.content import FileContent
from scipy import signal


def design(f):
    return 1e-47 * ((f / 45) ** -4 + 300 * (f / 14) ** -16 + 1.5 + (f / 350) ** 2)


def resonance(f, centre, width, height):
    return 1 + height / (1 + ((f - centre) / width) ** 2)


def band(f, values, f_low=None, f_high=None):
    file = io.BytesIO()
    np.save(file, np.column_stack([f, values]))
    noise = tabulated_noise(read_noise(FileContent("curve.npy", file.getvalue())))
    return band_for(noise, "curve.npy", f_low, f_high)


def estimate(rate, seconds, corner, anti_alias):
    """Welch's estimate from noise of the design curve with lines, high-passed and decimated."""
    fast, size = 2 * rate, 2 * rate * 128
    f = np.fft.rfftfreq(size, 1 / fast)
    white = np.fft.rfft(np.random.default_rng(1).normal(size=size))
    strain = np.fft.irfft(white * np.sqrt(design(np.maximum(f, 6)) * fast / 2))
    for line, amplitude in ((60, 1e-22), (120, 3e-23), (0.3 * rate, 1e-21)):
        strain += amplitude * np.sin(2 * np.pi * line * np.arange(size) / fast)
    strain = signal.sosfiltfilt(signal.butter(8, corner, "high", fs=fast, output="sos"), strain)
    strain = signal.decimate(strain, 2) if anti_alias else signal.resample(strain, size // 2)
    return signal.welch(strain[8 * rate : -8 * rate], rate, nperseg=seconds * rate)


@pytest.mark.parametrize("power", [1, 0.5], ids=["psd", "asd"])
@pytest.mark.parametrize(
    ("rate", "seconds", "corner"), [(512, 2, 12), (1024, 1, 20), (2048, 16, 30), (4096, 4, 9), (4096, 16, 15)]
)
def test_the_filtered_ends_of_an_estimate_are_left_out(rate, seconds, corner, power):
    f, psd = estimate(rate, seconds, corner, anti_alias=True)
    found = band(f, psd**power, f_high="lso")
    assert 0.9 * corner <= found.f_low <= 1.6 * corner
    # SciPy's decimation filter ends at 0.8 of the Nyquist frequency.
    assert 0.65 <= found.f_high / (rate / 2) <= 0.83
    assert re.search("left out below .*high-pass.*left out above .*anti-alias", found.reading)
    assert not found.warnings


@pytest.mark.parametrize("seconds", [1, 4], ids="{} s".format)
def test_the_halved_last_bin_of_an_estimate_is_left_out(seconds):
    found = band(*estimate(2048, seconds, 10, anti_alias=False))
    assert found.f_high == 1024 - 1 / seconds
    assert "Nyquist bin" in found.reading


def test_a_nyquist_bin_outlives_thinning():
    f = np.arange(10, 2048.01, 1 / 32)
    assert 2047 < band(f, design(f) * np.where(f == 2048, 0.5, 1)).f_high < 2048


LOG = np.geomspace(1, 4000, 3000)
# The filtered noise, and the ranges in which the default band must start and end.
FILTERED = {
    "quiet filler": (np.where(LOG < 10, 1e-46, design(LOG)), (10, 10.5), (4000, 4000)),
    "loud again below": (np.where(LOG < 10, 1e-45 + 1e-38 / LOG**16, design(LOG)), (10, 10.5), (4000, 4000)),
    "levelled wall": (np.where(LOG < 10, 1e-44 / LOG**0.1, design(LOG)), (10, 10.5), (4000, 4000)),
    "band-pass": (design(LOG) / (1 + (35 / LOG) ** 32) / (1 + (LOG / 350) ** 16), (35, 55), (250, 350)),
    "cliff": (np.where(LOG > 3950, 1e-52, design(LOG)), (1, 10), (3800, 3950)),
    "floor": (design(LOG) / (1 + (LOG / 1700) ** 60) + 1e-54, (1, 10), (1500, 1700)),
}


@pytest.mark.parametrize("form", FILTERED)
def test_other_filters_are_left_out(form):
    psd, starts, ends = FILTERED[form]
    found = band(LOG, psd)
    assert starts[0] <= found.f_low <= starts[1]
    assert ends[0] <= found.f_high <= ends[1]


CLEAN = {
    "design": design,
    "flat": lambda f: 1e-46 + 0 * f,
    "falling": lambda f: 1e-40 * f**-2.5,
    "rising": lambda f: 1e-50 * f**2,
    "lines": lambda f: design(f) * resonance(f, 9.6, 0.01, 1e4) * resonance(f, 60, 0.1, 1e5),
    "dips": lambda f: design(f) / resonance(f, 30, 0.1, 1e3) / resonance(f, 500, 1, 1e3),
    "optical spring and notch": lambda f: design(f) / resonance(f, 50, 5, 10) / resonance(f, 1000, 50, 100),
    "notch near the end": lambda f: design(f) / resonance(f, 3000, 100, 30),
    "resonance near the end": lambda f: design(f) * resonance(f, 3750, 50, 30),
    "oscillating response": lambda f: design(f) * (1.3 + np.sin(f / 100) ** 2),
}
GRIDS = {
    "fine": np.geomspace(9, 4000, 3000),
    "coarse": np.geomspace(5, 4000, 40),
    "even": np.arange(5, 4000, 0.25),
    "wall only": np.linspace(5, 40, 200),
    "bucket only": np.linspace(55, 300, 500),
}


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("curve", CLEAN)
def test_a_design_curve_is_trusted_throughout(curve, grid):
    f = GRIDS[grid]
    found = band(f, CLEAN[curve](f), f_low=f[0])
    assert found.f_high == f[-1]
    assert not found.warnings
    assert "left out" not in found.reading


def test_an_explicit_band_wins_with_advice_that_works():
    psd = FILTERED["band-pass"][0]
    wide = band(LOG, psd, 2, 3000)
    assert (wide.f_low, wide.f_high) == (2, 3000)
    assert "left out" not in wide.reading
    advised = [float(re.search(r"use --f-\w+ (.*)\.$", warning.text)[1]) for warning in wide.warnings]
    assert len(advised) == 2
    assert not band(LOG, psd, *advised).warnings


def test_a_curve_in_a_released_session_is_trimmed_too():
    saved = {
        "name": "old",
        "kind": "psd",
        "frequencies": LOG.tolist(),
        "psd": FILTERED["quiet filler"][0].tolist(),
    }
    found = band_for(tabulated_noise(msgspec.convert(saved, NoiseTable)), "old", None, None)
    assert found.f_low >= 10
    assert found.reading.startswith("as PSD; left out below 10")


def test_an_edge_may_miss_the_curve_by_rounding():
    f = np.geomspace(np.nextafter(5, 6), 1234.56749, 50)
    assert band(f, design(f), 5, 1234.57).f_low == 5
    with pytest.raises(InputError, match="outside") as refusal:
        band(f, design(f), 4.99)
    band(f, design(f), *map(float, re.search(r"from (\S+) to (\S+) Hz", str(refusal.value)).groups()))


def test_a_fit_warns_only_where_it_is_known_to_be_wrong():
    (warning,) = band_for(NOISE_FITS["aligo"], "aligo", 10, None).warnings
    assert "aligo below 20 Hz" in warning.text
    for name, noise in NOISE_FITS.items():
        found = band_for(noise, name, None, None)
        assert (found.reading, found.warnings) == (None, ())
