"""Files as people bring them. Each right value is that of the same physics in a clean file."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

CASES = Path(__file__).parents[1] / "data" / "cases"


@pytest.mark.parametrize(
    "case", json.loads((CASES / "cases.json").read_text())["cases"], ids=lambda case: case["command"]
)
def test_a_case_gives_its_right_value(chirplab, case):
    if "lal:" in case["command"]:
        pytest.importorskip("lalsimulation")
    os.chdir(CASES)
    result = chirplab(f"{case['command']} --json")
    assert result.exit_code == 0, result.stderr
    assert json.loads(result.stdout)["minimax"] == pytest.approx(case["minimax"], abs=case["within"])


def minimax_of(chirplab, line):
    result = chirplab(f"overlap {line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["minimax"]


def test_a_measured_spectrum_is_used_only_above_its_seismic_wall(chirplab):
    """Laid out as an observing run's: even steps from 0 Hz, scatter, lines, and falsely quiet below 8 Hz."""
    f = np.arange(0, 8192, 0.5)
    above = np.maximum(f, 8)
    asd = np.sqrt(1e-47 * ((above / 45) ** -4 + 300 * (above / 14) ** -16 + 1.5 + (above / 350) ** 2))
    asd[f < 8] = 3e-23
    asd *= np.random.default_rng(3).lognormal(0, np.where(f < 8, 0.3, 0.03))
    asd[np.isin(f, (50, 150, 300, 449.5, 450, 900))] *= 300
    np.savetxt("measured.txt", np.c_[f, asd])
    np.savetxt("clean.txt", np.c_[f, asd][f >= 10])
    found = minimax_of(chirplab, "10 10 --template T4 --noise measured.txt")
    assert found == pytest.approx(minimax_of(chirplab, "10 10 --template T4 --noise clean.txt"), abs=1e-3)
    assert found == pytest.approx(0.56668, abs=5e-3)  # That of the smooth curve.


def test_a_numerical_relativity_mode_among_other_columns(chirplab):
    """Laid out as a surrogate's: time in units of M, amplitude and phase, a ringdown, and other columns."""
    seconds, plus, cross = np.loadtxt("signal.txt", unpack=True)
    total_mass = 40 * 4.925490947641267e-6  # In seconds.
    inspiral_time, wave = (seconds - seconds[-1]) / total_mass, plus + 1j * cross
    inspiral_phase = CubicSpline(inspiral_time, np.unwrap(np.angle(wave)))
    time = np.arange(2 * np.ceil(inspiral_time[0] / 2), 100, 2)
    before, after = np.minimum(time, 0), np.maximum(time, 0)
    amplitude = np.interp(before, inspiral_time, abs(wave)) / np.cosh(after / 12)
    phase = inspiral_phase(before) + inspiral_phase(0, 1) * (after + after**2 / 200)
    v = np.cbrt(abs(np.gradient(phase, time)) / 2)
    np.savetxt(
        "mode.csv",
        np.c_[time, amplitude, phase, v, (amplitude / v**2) ** 2],
        delimiter=",",
        header="q=1, chi1z=chi2z=0; v is the orbital velocity\nt_over_M,amp22,phase22,v,flux_hat",
    )
    clean = np.c_[time * total_mass, amplitude * np.cos(phase), amplitude * np.sin(phase)]
    np.savetxt("clean.txt", clean, header="time(s) h_plus h_cross")
    found, expected = (
        minimax_of(chirplab, f"20 20 --template P5 --signal file:{name}")
        for name in ("mode.csv", "clean.txt")
    )
    assert found == pytest.approx(expected, abs=5e-4)
    assert found < 0.99  # The inspiral alone gives 0.997, so the ringdown was kept.


@pytest.mark.parametrize(
    "line",
    [
        "phasing 20 20 --model P5",
        "waveform 20 20 --model P5 -o wave.txt",
        "plot spectrum 20 20",
        "overlap 20 20 --template P5 --signal signal.txt",
        "fit 20 20 --template P5 --signal signal.txt --f-high 200",
        "plot overlap 20 20 --signal signal.txt",
        "table faithfulness --binary 20+20 --order 5 --kappa0 1 --signal signal.txt",
        "map --points 2 --m1 19 20 --m2 19 20 --signal signal.txt",
    ],
)
def test_every_result_shows_how_its_files_were_read(chirplab, line):
    line += f" --noise {CASES / 'char_strain_title.csv'} --f-low 40"
    text, keys = " ".join(chirplab(line).stdout.split()), json.loads(chirplab(f"{line} --json").stdout)
    assert keys["noise_kind"] == "strain" and "characteristic strain" in keys["noise_reading"]
    assert keys["noise_reading"] in text
    if "--signal" in line:
        assert "h_cross" in keys["signal_reading"] and keys["signal_reading"] in text


def test_flags_settle_a_file_without_words(chirplab):
    for name, source in (
        ("bare_noise.txt", "char_strain_header.txt"),
        ("bare_signal.txt", "sig_amp_phase.txt"),
    ):
        Path(name).write_text((CASES / source).read_text().partition("\n")[2])
    assert minimax_of(
        chirplab, "10 10 --template T4 --noise bare_noise.txt --noise-kind strain"
    ) == pytest.approx(0.56668, abs=2e-4)
    flags = "--signal-columns time,amplitude,phase --signal-time-unit s"
    assert minimax_of(chirplab, f"20 20 --template P5 --signal bare_signal.txt {flags}") == pytest.approx(
        0.99698, abs=3e-4
    )
    assert "has no columns" in chirplab(f"overlap 20 20 --template P5 {flags}").stderr


def test_a_fit_used_where_it_is_wrong_warns(chirplab):
    line = "overlap 5 5 --template P5 --noise aligo"
    assert "Warning" in chirplab(f"{line} --f-low 10").stdout and "Warning" not in chirplab(line).stdout
    assert "20 Hz" in json.loads(chirplab(f"{line} --f-low 10 --json").stdout)["warnings"][0]
