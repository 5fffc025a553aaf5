import itertools
import re
import sys

import numpy as np
import pytest
from chirplab.engine import InputError, overlap
from chirplab.engine.waveforms.outside import lal_signal
from chirplab.engine.waveforms.outside.opening import open_signal

RATE = 4096


def linear_chirp(f_start=20.0):
    """Time, h₊ and h× of a wave that sweeps 50 Hz a second for four seconds as it grows."""
    t = np.arange(4 * RATE + 1) / RATE
    z = 1e-21 * (1 + t) * np.exp(2j * np.pi * (f_start * t + 25 * t**2))
    return np.column_stack([t, z.real, z.imag])


@pytest.fixture
def open_table(tmp_path):
    def save_and_open(table, f_low=40.0):
        np.save(tmp_path / "wave.npy", table)
        return open_signal(f"file:{tmp_path / 'wave.npy'}", (10, 10), f_low, 4096)

    return save_and_open


def test_the_transform_of_a_file_is_that_of_its_chirp(open_table):
    signal = open_table(linear_chirp())
    assert (signal.duration, signal.f_end, signal.f_max) == pytest.approx((4, 220, RATE / 2), rel=1e-3)
    df, plus, cross = signal.transform(10)
    assert df <= 0.1
    f = df * np.arange(len(plus))
    band = (f > 40) & (f < 150)
    t = (f[band] - 20) / 50
    # Stationary phase is exact for this chirp, but for the ringing of its abrupt end.
    expected = (1 + t) * np.exp(2j * np.pi * (20 * t + 25 * t**2 - f[band] * (t - 4) + 1 / 8))
    for spectrum, turn in ((plus, 1), (cross, -1j)):
        ratio = (spectrum[band] / (turn * expected)).mean()
        assert ratio == pytest.approx(abs(ratio), rel=1e-3)
        np.testing.assert_allclose(spectrum[band], ratio * turn * expected, rtol=0.1)


@pytest.mark.parametrize(
    "resave",
    [
        lambda table: table.T,
        lambda table: table[::-1],
        lambda table: table * [1, 1e21, 1e21] + [1126259462, 0, 0],
        lambda table: np.column_stack([np.arange(len(table) + 200) / RATE, np.pad(table, 100)[:, 101:103]]),
    ],
    ids=["rows", "backwards", "GPS times and another scale", "padded with zeros"],
)
def test_a_resaved_signal_is_the_same(open_table, resave):
    expected = open_table(linear_chirp()).transform(8)[1]
    np.testing.assert_allclose(open_table(resave(linear_chirp())).transform(8)[1], expected, atol=1e-9)


@pytest.mark.parametrize("table", [linear_chirp()[:, :2], linear_chirp() * [1, 1, 0]])
def test_a_missing_or_empty_cross_column_gives_one_polarization(open_table, table):
    signal = open_table(table)
    assert signal.transform(8)[2] is None
    assert signal.f_end == pytest.approx(220, rel=1e-2)


@pytest.mark.parametrize(("f_start", "words"), [(60, "above"), (38, "too late to fade in below")])
def test_a_late_start_is_refused_with_an_f_low_that_works(open_table, f_start, words):
    with pytest.raises(InputError, match=rf"starts at {f_start}\.\d Hz, {words} f_low = 40 Hz") as refusal:
        open_table(linear_chirp(f_start))
    suggested = float(re.search(r"--f-low (\S+)", str(refusal.value))[1])
    assert open_table(linear_chirp(f_start), suggested).f_end == pytest.approx(f_start + 200, rel=1e-3)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (np.delete(linear_chirp(), 99, axis=0), "not evenly spaced .* line 100"),
        (linear_chirp() * [1, np.nan, 1], "line 1 .* not finite"),
        (linear_chirp() * [1, 0, 0], "all 0"),
        (linear_chirp() * [1000, 1, 1], "ends at 0.22 Hz.* seconds"),
        (linear_chirp()[:100], "under two cycles"),
        (np.tile(linear_chirp(), 2), "6 columns"),
        (linear_chirp()[:, 1], "not a table"),
        (np.array([[{}, {}]] * 3), "holds objects"),
    ],
)
def test_a_faulty_signal_is_refused(open_table, table, message):
    with pytest.raises(InputError, match=f"^In wave.npy, .*{message}"):
        open_table(table)


def test_without_lalsuite_the_refusal_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "lalsimulation", None)
    lal_signal._approximants.cache_clear()
    with pytest.raises(InputError, match="pip install"):
        open_signal("lal:TaylorT4", (10, 10), 40, 4096)


@pytest.mark.parametrize(
    ("spec", "masses", "f_low", "message"),
    [
        ("lal:", (10, 10), 40, "lal:SEOBNRv4"),
        ("lal:seobnr4", (10, 10), 40, "try SEOBNRv4"),
        ("lal:PhenSpinTaylor", (10, 10), 40, "fails for a plain circular binary"),
        ("lal:TaylorT4", (1.4, 1.4), 3, "above the limit"),
        ("lal:TaylorT4", (100, 100), 40, "below f_low"),
        ("lal:taylorf2", (100, 100), 40, "TaylorF2 ends at 21.9"),
        ("lal:SEOBNRv4", (0.5, 100), 40, "cannot make SEOBNRv4"),
    ],
)
def test_an_impossible_lal_signal_is_refused_quietly(capfd, spec, masses, f_low, message):
    pytest.importorskip("lalsimulation")
    with pytest.raises(InputError, match=message):
        open_signal(spec, masses, f_low, 4096)
    assert capfd.readouterr() == ("", "")


def pycbc_matches(approximant, masses):
    """Each polarization of LALSuite's TaylorT1, our modern T7, against each of an approximant's."""
    from pycbc.filter import optimized_match
    from pycbc.types import FrequencySeries
    from pycbc.waveform import get_fd_waveform, get_td_waveform

    rate, seconds = 16384, 16
    size = rate * seconds // 2 + 1
    source = {"mass1": masses[0], "mass2": masses[1], "f_lower": 28}

    def spectra(name, **orders):
        if name in ("TaylorF2", "IMRPhenomD"):
            for wave in get_fd_waveform(approximant=name, delta_f=1 / seconds, **source):
                wave.resize(size)
                yield wave
            return
        for wave in get_td_waveform(approximant=name, delta_t=1 / rate, **source, **orders):
            rise = len(wave) // 2
            wave.data[:rise] *= np.sin(np.linspace(0, np.pi / 2, rise)) ** 2
            wave.resize(rate * seconds)
            yield wave.to_frequencyseries()

    y = np.maximum(np.arange(size) / seconds, 1) / 200
    psd = FrequencySeries(2 + 2 * y**2 + y**-4, delta_f=1 / seconds)
    band = {"low_frequency_cutoff": 40, "high_frequency_cutoff": 4096}
    pairs = itertools.product(spectra("TaylorT1", amplitude_order=0), spectra(approximant))
    return [optimized_match(template, signal, psd=psd, **band)[0] for template, signal in pairs]


@pytest.mark.parametrize(
    ("approximant", "masses"),
    [(name, (10, 10)) for name in ("SEOBNRv4", "IMRPhenomT", "IMRPhenomD", "TaylorT4", "TaylorF2")]
    + [(name, (1.4, 10)) for name in ("IMRPhenomT", "TaylorT4", "TaylorF2")],
)
def test_lal_signals_agree_with_pycbc(approximant, masses):
    pytest.importorskip("pycbc")
    result = overlap(masses=masses, template="T7", signal=f"lal:{approximant}", theory="modern")
    # PyCBC's match of waves that end abruptly moves by up to 0.02 with their final phases, so compare
    # its mean over those phases with the middle of our worst and best.
    expected = np.mean(pycbc_matches(approximant, masses))
    assert (result.minimax + result.best) / 2 == pytest.approx(expected, abs=3e-3)
