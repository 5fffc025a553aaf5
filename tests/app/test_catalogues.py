"""Catalogues, banks and results in the layouts of real programs, from the command line."""

import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from chirplab.engine.commands.registry import cells
from chirplab.sessions.parsing import parse
from pytest import approx

CATALOGUES = Path(__file__).parents[1] / "data" / "catalogues"
CASES = json.loads((CATALOGUES / "cases.json").read_text())["cases"]
# Each row that is meant is 12 + 8 in the detector's frame, with spins of 0.5 and -0.2.
SETTINGS, RIGHT = "--template TaylorF2:2PN --signal TaylorF2:spin=3PN --noise aligo", 0.56269
# The overlap with the wave of sig_imr_ok.npz, in whatever format.
NR_OVERLAP, NR_MINIMAX = "overlap 20 20 --template TaylorF2 --noise aligo --f-low 30 --signal", 0.85419


def keys_of(chirplab, line):
    result = chirplab(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def first_minimax(keys):
    return keys["rows"][0]["minimax"] if "rows" in keys else keys["minimax"]


@pytest.mark.parametrize("case", CASES, ids=lambda case: re.search(r"\w+_\w+\.\w+", case["command"])[0])
def test_a_case_gives_its_right_value(chirplab, case):
    if re.search(r"\.h(5|df)", case["command"]):
        pytest.importorskip("h5py")
    os.chdir(CATALOGUES)
    keys = keys_of(chirplab, case["command"])
    assert first_minimax(keys) == approx(case["minimax"], abs=case["within"])
    assert not keys.get("unreadable")


SPINS = "chi1,chi2", "0.5,-0.2"
# The names, a row, more flags, and the advice to follow among the warnings or in the refusal.
ADVISED = {
    "open frame": ("m1,m2,z,{}", "12,8,1,{}", "", r"--frame detector"),
    "bilby's names for the source": ("mass_1,mass_2,redshift,{}", "6,4,1,{}", "", r"--frame source"),
    "only a distance": ("m1,m2,distance,{}", "6,4,6791.7,{}", "", r"--frame source"),
    "a bank of the source's": ("mass1,mass2,f_lower,{}", "6,4,20,{}", "--redshift 1", r"--frame source"),
    "a capital Z": ("m1,m2,Z,{}", "6,4,1,{}", "", r"--columns \S+\w"),
    "Gpc": ("m1_src,m2_src,distance,{}", "6,4,6.7917,{}", "", r"--columns \S+\w"),
    "sizes that are aligned": ("m1,m2,a_1,spin2z", "12,8,0.5,-0.2", "", r"--columns \S+\w"),
    "unknown names": ("big,small,{}", "12,8,{}", "", r"--columns \S+\w"),
    "two names for one mass": ("m1,mass1,m2,{}", "12,6,8,{}", "", r"--columns \S+\w"),
    "its own spins": ("m1,m2,{}", "12,8,0.1,0.1", "--spins 0.5 -0.2", r"--columns \S+-"),
    "its own redshift": ("m1_source,m2_source,z,{}", "6,4,3,{}", "--redshift 1", r"--columns \S+-"),
}


@pytest.mark.parametrize("case", ADVISED)
def test_advice_on_a_table_works_when_followed(chirplab, case):
    names, row, flags, advice = ADVISED[case]
    Path("t.csv").write_text(f"{names.format(SPINS[0])}\n{row.format(SPINS[1])}\n")
    line = f"overlap --binaries t.csv {SETTINGS} {flags}"
    first = chirplab(f"{line} --json")
    said = first.stderr if first.exit_code else " ".join(json.loads(first.stdout)["warnings"])
    followed = keys_of(chirplab, f"{line} {re.search(advice, said)[0]}")
    assert first_minimax(followed) == approx(RIGHT, abs=3e-4)
    assert "table-reading" not in followed["warning_codes"]


def test_a_warning_is_in_the_text_and_in_every_export(chirplab):
    Path("t.csv").write_text("m1,m2,z,spin_of_the_first\n10,5,0.1,0.3\n")
    for flag in ("", "--json", "--format csv", "--format markdown", "--format latex"):
        printed = " ".join(chirplab(f"overlap --binaries t.csv --template T4 {flag}").stdout.split())
        assert "frame detector" in printed and "named like a mass" in printed, flag


def test_the_flags_of_a_table_need_one(chirplab):
    assert "add --binaries" in chirplab("overlap 10 5 --template T4 --frame source").stderr
    assert "add --binaries" in chirplab("fit 10 5 --template T4 --columns m1=a").stderr


@pytest.fixture
def result_file(chirplab):
    """As PESummary lays one out, with a signal beside it. Only the second analysis has the right values."""
    noise, signal = np.loadtxt(CATALOGUES / "noise_b_ok.txt"), np.load(CATALOGUES / "sig_imr_ok.npz")
    with pytest.importorskip("h5py").File("result.h5", "w") as file:
        for label, mass in (("C01:A", 20.0), ("C01:B", 12.0)):
            columns = [[mass], [8.0], [0.5], [-0.2]]
            file[f"{label}/posterior_samples"] = np.rec.fromarrays(
                columns, names="mass_1,mass_2,spin_1z,spin_2z"
            )
            file.update({f"{label}/priors/samples/mass_{body}": np.arange(5.0, 9) for body in "12"})
            file[f"{label}/psds/H1"] = noise[:: 1 if mass == 12 else 2]
        file.update({f"waves/best/{name}": signal[name] for name in ("time", "h_plus", "h_cross")})
    return "result.h5"


@pytest.mark.parametrize(
    ("line", "right"),
    [
        (f"overlap {SETTINGS} --binaries result.h5", RIGHT),
        ("overlap 12 8 --template TaylorF2:2PN --signal TaylorF2 --f-low 20 --noise result.h5", 0.6645),
    ],
)
def test_a_refusal_lists_the_groups_that_work(chirplab, result_file, line, right):
    first, other = re.search(r"result.h5:(\S+) \(the others are (\S+)\)", chirplab(line).stderr).groups()
    assert first.startswith("C01:A") and keys_of(chirplab, f"{line}:{first}")
    assert first_minimax(keys_of(chirplab, f"{line}:{other}")) == approx(right, abs=3e-4)
    assert "no group 'C02'" in chirplab(f"{line}:C02").stderr


@pytest.mark.slow
def test_a_session_carries_the_groups_of_its_files(chirplab, result_file):
    files = "--binaries result.h5:C01:B --signal result.h5:waves/best --noise result.h5:C01:B/psds"
    keys = keys_of(chirplab, f"overlap {files} --template TaylorF2 --f-low 30 --session s.json")
    assert "h_cross" in keys["signal_reading"] and keys["rows"][0]["mass_1"] == 12
    assert chirplab(f"overlap {files} --template T4 --format csv --output result.h5").exit_code
    os.remove(result_file)
    replayed = chirplab("replay s.json")
    assert replayed.exit_code == 0, replayed.stderr


def test_a_network_takes_groups_of_one_file(chirplab, result_file):
    line, curve = "snr 12 8 --model TaylorF2 --distance 400 --f-low 20 --noise", "result.h5:C01:B/psds/H1"
    one, two = (keys_of(chirplab, f"{line} {noise}")["snr"] for noise in (curve, f"{curve},{curve}"))
    assert two == approx(2**0.5 * one)


def test_each_advised_noise_column_is_a_curve_with_its_own_frequencies(chirplab):
    line = f"overlap 12 8 --template TaylorF2:2PN --signal TaylorF2 --noise {CATALOGUES}/noise_two_axes.txt"
    assert "--noise-column 2 or 4." in chirplab(line).stderr
    for column in (2, 4):
        assert keys_of(chirplab, f"{line} --noise-column {column}")["noise_reading"].endswith(
            f" {column - 1}"
        )


def overlap_with_lvc_nr_file(chirplab, amplitude_stride, phase_stride, dense_from, degree=5):
    """Save a known wave with a knot at every n-th sample, and at each one after `dense_from`, in t/M."""
    signal = np.load(CATALOGUES / "sig_imr_ok.npz")
    times, wave = signal["time"] / (40 * 4.925490947641267e-6), signal["h_plus"] + 1j * signal["h_cross"]
    parts = (("amp", abs(wave), amplitude_stride), ("phase", np.unwrap(np.angle(wave)), phase_stride))
    with pytest.importorskip("h5py").File("nr.h5", "w") as file:
        for name, values, stride in parts:
            knots = (np.arange(len(times)) % stride == 0) | (times > dense_from)
            for mode in ("l2_m2", "l3_m3"):
                spline = {"X": times[knots], "Y": values[knots] * int(mode[1]) / 2, "deg": degree}
                file.update({f"{name}_{mode}/{key}": value for key, value in spline.items()})
    return keys_of(chirplab, f"{NR_OVERLAP} nr.h5")


@pytest.mark.parametrize("degree", [3, 5])
def test_numerical_relativity_in_the_format_of_the_lvc(chirplab, degree):
    keys = overlap_with_lvc_nr_file(chirplab, 35, 16, dense_from=-400, degree=degree)
    assert keys["minimax"] == approx(NR_MINIMAX, abs=3e-4) and not keys["warnings"]


def test_sparse_knots_that_were_placed_to_meet_a_tolerance_are_trusted(chirplab):
    pytest.importorskip("h5py")
    assert not keys_of(chirplab, f"{NR_OVERLAP} {CATALOGUES}/sig_lvcnr.h5")["warnings"]


@pytest.mark.parametrize("strides", [(120, 1), (1, 120)], ids=["amplitude", "phase"])
def test_knots_too_sparse_for_the_merger_give_a_warning_that_says_where(chirplab, strides):
    keys = overlap_with_lvc_nr_file(chirplab, *strides, dense_from=20)
    assert abs(keys["minimax"] - NR_MINIMAX) > 1e-3  # The file is read as it stands, and is truly wrong.
    place = re.match(r"The file's splines cannot be trusted.* t = (-?\d+) M", keys["warnings"][0])
    assert keys["warning_codes"] == ["sparse-knots"]
    assert -400 < int(place[1]) < 20
    assert "cannot be trusted" in " ".join(chirplab(f"{NR_OVERLAP} nr.h5").stdout.split())


def test_a_job_of_the_last_release_keeps_its_reading(chirplab):
    """Version 0.2.0 shifted the first two tables wrongly, took sizes as aligned, and left out one row."""
    shutil.copy(CATALOGUES.parents[1] / "sessions" / "data" / "format_2_tables.json", "s.json")
    replayed = chirplab("replay s.json")
    assert replayed.exit_code == 0, replayed.stdout + replayed.stderr
    Path("bank.csv").write_text("mass1,mass2,spin1z\n6,4,0.3\n")
    keys_of(
        chirplab, "overlap --binaries bank.csv --template TaylorT4 --noise aligo --f-low 30 --session s.json"
    )
    jobs = parse(Path("s.json").read_bytes()).jobs
    assert [(len(job.outcomes), bool(job.request.table_warnings)) for job in jobs] == [
        (2, True),
        (1, True),
        (1, False),
    ]
    assert (cells(jobs[0].request)[0].spins, cells(jobs[0].request)[0].redshift) == ((0.5, 0.2), 1)
