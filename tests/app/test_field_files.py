"""Files as other programs write them: each gives its right value, or a refusal that leads to it."""

import json
import re
import shlex
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

FIELD = Path(__file__).parents[1] / "data" / "field"
CASES = {
    re.search(r"(bin|sig)_[\w.]+", it["command"])[0]: it
    for it in json.loads((FIELD / "cases.json").read_text())
}
NEEDS = {"bin_cogwheel.feather": "pyarrow", "sig_sxs_current.h5": "sxs"}
WITHOUT_A_VALUE = ("sig_aliased.npz", "sig_one_column.txt", "bin_pickled_names.h5.gz")
# The wave of 20 + 20 at 2048 Hz, and its match by LALSimulation's phasing and NumPy.
WAVE = np.load(FIELD.parent / "catalogues" / "sig_imr_ok.npz")
OVERLAP, RIGHT = "overlap 20 20 --template TaylorF2 --noise aligo --f-low 30 --signal", 0.85419


def keys_of(chirplab, line):
    result = chirplab(f"{line} --json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def command_of(name):
    if re.search(r"\.h(5|df)", name):
        pytest.importorskip("h5py")
    if re.search(r"lal:|\bimr\b", CASES[name]["command"]):
        pytest.importorskip("lal")
    shutil.copy(FIELD / name, name)
    return CASES[name]["command"]


def run_the_line_in(refusal):
    exec(shlex.split(re.search(r"python -c ('.*')", " ".join(refusal.split()))[1])[0], {})


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in CASES if name not in WITHOUT_A_VALUE])
def test_a_case_gives_its_right_value(chirplab, name):
    if name in NEEDS and not find_spec(NEEDS[name]):
        pytest.skip(f"{NEEDS[name]} is not installed")
    case, keys = CASES[name], keys_of(chirplab, command_of(name))
    key = "minimax" if "minimax" in case else "event_fraction"
    assert (keys if key in keys else keys["rows"][0])[key] == approx(case[key], abs=case["within"])
    assert not keys.get("undefined") and not keys.get("unreadable")


@pytest.mark.parametrize(
    ("name", "kind"), [("bin_cogwheel.feather", "Feather"), ("sig_sxs_current.h5", "SXS")]
)
def test_without_its_package_a_format_is_named_with_the_line_that_converts_it(
    chirplab, monkeypatch, name, kind
):
    for module in ("pyarrow", "sxs"):
        monkeypatch.setitem(sys.modules, module, None)
    Path("other").mkdir()
    line = command_of(name).replace(name, shutil.copy(name, f"other/copy_{name}"))
    refusal = " ".join(chirplab(line).stderr.split())
    assert kind in refusal and f"pip install {'sxs' if kind == 'SXS' else '-U pyarrow'}" in refusal
    assert re.search(rf"python -c '.*\"copy_{name}\".*'", refusal)


def test_parquet_holds_binaries_and_signals(chirplab):
    arrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    table = {"name": ["a", None], "mass_1": [12, 9], "mass_2": [8.0, None], "tags": [[1], []]}
    parquet.write_table(arrow.table(table), "t.parquet")
    keys = keys_of(chirplab, "overlap --binaries t.parquet --template T4")
    assert keys["rows"][0]["minimax"] == approx(keys_of(chirplab, "overlap 12 8 --template T4")["minimax"])
    assert (keys["rows"][0]["name"], keys["unreadable"]) == ("a", 1)
    parquet.write_table(arrow.table({key: WAVE[key] for key in ("time", "h_plus", "h_cross")}), "h.parquet")
    assert keys_of(chirplab, f"{OVERLAP} h.parquet")["minimax"] == approx(RIGHT, abs=3e-4)
    Path("cut.parquet").write_bytes(Path("t.parquet").read_bytes()[:-20])
    assert "damaged" in chirplab("overlap --binaries cut.parquet --template T4").stderr


@pytest.mark.parametrize("name", ["sig_one_column.txt", "it is.npy", "headed.csv"])
def test_the_line_that_a_single_column_gets_makes_it_readable(chirplab, name):
    shutil.copy(FIELD / "sig_one_column.txt", ".")
    np.save("it is.npy", WAVE["h_plus"])
    np.savetxt("headed.csv", WAVE["h_plus"], header="strain", comments="")
    refusal = chirplab(f"{OVERLAP} 'file:{name}'").stderr
    assert "time column" in " ".join(refusal.split())
    rate = 2048 if name in CASES else 1 / (WAVE["time"][1] - WAVE["time"][0])
    run_the_line_in(refusal.replace("=RATE", f"={rate}"))
    assert keys_of(chirplab, f"{OVERLAP} strain.npz")["minimax"] == approx(0.85415, abs=1e-3)


def test_pickled_names_are_refused_without_their_bytes(chirplab):
    refusal = " ".join(chirplab(command_of("bin_pickled_names.h5.gz")).stderr.split())
    assert "names of the columns are pickled" in refusal and "128" not in refusal
    with pytest.importorskip("h5py").File("own.h5", "w") as file:
        file["df/axis1"], file["df/block0_values"] = np.arange(3), np.ones((3, 2))
        kind = sys.modules["h5py"].vlen_dtype(np.uint8)
        file.create_dataset("df/block0_items", (1,), kind)[0] = np.frombuffer(b"\x80\x04]\x94.", np.uint8)
    for line in ("overlap --template T4 --binaries own.h5", f"{OVERLAP} own.h5"):
        assert "names of the columns are pickled" in " ".join(chirplab(line).stderr.split())


@pytest.mark.parametrize("other_length", [900, len(WAVE["time"])])
def test_each_advised_series_is_read_with_its_own_times(chirplab, other_length):
    times, wave = WAVE["time"], WAVE["h_plus"] + 1j * WAVE["h_cross"]
    slower = {"time_b": 1.1 * times[-other_length:], "strain_b": wave[-other_length:]}
    np.savez("two.npz", **slower, time_a=times, strain_a=wave)
    assert "two.npz:strain_b (the others are strain_a)" in " ".join(
        chirplab(f"{OVERLAP} two.npz").stderr.split()
    )
    assert keys_of(chirplab, f"{OVERLAP} two.npz:strain_a")["minimax"] == approx(RIGHT, abs=3e-4)


@pytest.mark.slow
def test_an_aliased_merger_is_warned_of(chirplab):
    keys = keys_of(chirplab, command_of("sig_aliased.npz"))
    assert keys["warning_codes"] == ["aliased"] and "aliased" in keys["warnings"][0]


@pytest.mark.slow
def test_one_of_several_waveforms_that_sxs_has_packed(chirplab):
    sxs = pytest.importorskip("sxs")
    modes = np.zeros((len(WAVE["time"]), 5), complex)
    modes[:, 4] = (WAVE["h_plus"] - 1j * WAVE["h_cross"]) / np.abs(WAVE["h_plus"]).max()
    modes[:, 0] = modes[:, 4].conj()
    kept = slice(
        np.flatnonzero(np.abs(modes[:, 4]) > 1e-3)[0], np.flatnonzero(np.abs(modes[:, 4]) > 1e-3)[-1]
    )
    for group, total_mass in (("N2", 40), ("N3", 30)):
        times = WAVE["time"][kept] / (total_mass * 4.925490947641267e-6)
        described = dict(ell_min=2, ell_max=2, spin_weight=-2, data_type="h", frame_type="inertial")
        wave = sxs.WaveformModes(modes[kept], time=times, time_axis=0, modes_axis=1, **described)
        sxs.rpdmb.save(wave, f"Extra.h5/{group}", file_write_mode="a")
    assert "Extra.h5:N2 (the others are N3)" in " ".join(chirplab(f"{OVERLAP} Extra.h5").stderr.split())
    assert keys_of(chirplab, f"{OVERLAP} Extra.h5:N2")["minimax"] == approx(RIGHT, abs=3e-4)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_line_that_exports_a_mode_of_sxs_works(chirplab, monkeypatch):
    pytest.importorskip("sxs")
    command_of("sig_sxs_current.h5")
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "sxs", None)
        refusal = chirplab(f"{OVERLAP} {shutil.copy('sig_sxs_current.h5', 'strain.h5')}").stderr
    run_the_line_in(refusal)
    assert keys_of(chirplab, f"{OVERLAP} h22.npz")["minimax"] == approx(RIGHT, abs=1e-3)
