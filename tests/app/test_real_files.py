"""Files as people bring them. Each right value is that of the same physics in a clean file."""

import json
import os
from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "data" / "cases"
PUBLIC_FILES = Path(__file__).parents[3] / "shared" / "cases"  # Third-party data lies beside a checkout.


@pytest.mark.parametrize(
    "case", json.loads((CASES / "cases.json").read_text()), ids=lambda case: case["command"]
)
def test_a_case_gives_its_right_value(chirplab, case):
    if "lal:" in case["command"]:
        pytest.importorskip("lalsimulation")
    if "../" in case["command"] and not PUBLIC_FILES.exists():
        pytest.skip("needs a third-party file")
    os.chdir(PUBLIC_FILES if "../" in case["command"] else CASES)
    result = chirplab(f"{case['command']} --json")
    assert result.exit_code == 0, result.stderr
    assert json.loads(result.stdout)["minimax"] == pytest.approx(case["minimax"], abs=case["within"])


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
    def minimax(line):
        return json.loads(chirplab(f"overlap {line} --json").stdout)["minimax"]

    for name, source in (
        ("bare_noise.txt", "char_strain_header.txt"),
        ("bare_signal.txt", "sig_amp_phase.txt"),
    ):
        Path(name).write_text((CASES / source).read_text().partition("\n")[2])
    assert minimax("10 10 --template T4 --noise bare_noise.txt --noise-kind strain") == pytest.approx(
        0.56668, abs=2e-4
    )
    flags = "--signal-columns time,amplitude,phase --signal-time-unit s"
    assert minimax(f"20 20 --template P5 --signal bare_signal.txt {flags}") == pytest.approx(
        0.99698, abs=3e-4
    )
    assert "has no columns" in chirplab(f"overlap 20 20 --template P5 {flags}").stderr


def test_a_fit_used_where_it_is_wrong_warns(chirplab):
    line = "overlap 10 10 --template P5 --noise aligo"
    assert "Warning" in chirplab(f"{line} --f-low 10").stdout and "Warning" not in chirplab(line).stdout
    assert "20 Hz" in json.loads(chirplab(f"{line} --f-low 10 --json").stdout)["warnings"][0]
