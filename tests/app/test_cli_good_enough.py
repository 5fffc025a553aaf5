"""`compare`, `snr`, `errors`, `budget` and tables of binaries, from the command line."""

import csv
import json
from pathlib import Path

import pytest
from chirplab.engine import fit, overlap
from pytest import approx

TABLE = """\
# My events
name,mass1,mass2,spin1z,minimax
"=SUM(A1), [b]",10,1.4,0.3,007
bad,ten,1.4,0,1
heavy,300,200,0,2
150914_0950,8,6,-0.2,3
"""


@pytest.fixture
def table(chirplab):
    Path("events.csv").write_text(TABLE)


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        ("snr 1.4 1.4 --model P5 --noise ce --distance 1 Gpc", {"snr", "horizon", "range"}),
        ("errors 1.4 1.4 --model P5 --snr 10", {"time_ms", "chirp_mass_percent", "eta_percent"}),
        ("budget GW170817", {"term", "order", "cycles", "mismatch"}),
        (
            "compare 10 10 --template T4 --template P5",
            {"template", "minimax", "effectualness", "event_fraction", "chirp_mass_bias_percent"}
            | {"bias_sigmas", "snr_limit", "good_for"},
        ),
    ],
)
def test_json_keys(chirplab, line, keys):
    found = json.loads(chirplab(f"{line} --json").stdout)
    assert keys <= found.get("rows", [found])[0].keys() and found["kind"] == line.split()[0]


@pytest.mark.slow
def test_compare_gives_its_verdict_once_and_first_then_the_grid_and_with_all_the_rows(chirplab, monkeypatch):
    pytest.importorskip("lalsimulation")
    monkeypatch.setenv("COLUMNS", "80")
    line = "compare NSBH --noise aligo --template TaylorT1:2.5PN --template TaylorT4 --output out.json"
    printed = chirplab(line).stdout
    found, words = json.loads(Path("out.json").read_text()), " ".join(printed.split())
    assert max(map(len, printed.splitlines())) <= 80 and len(printed.splitlines()) < 24
    assert words.startswith(found["verdict"]) and words.count("good enough to detect") == 1
    assert "lal:IMRPhenomNSBH" in words and "faithfulness" not in words
    _, orders, *families = printed.split("\n\n")[1].splitlines()[:4]
    assert orders.split() == ["2.5PN", "3.5PN"]
    in_full = chirplab(f"{line} --all").stdout
    for family, row in zip(families, found["rows"], strict=True):
        name, _, number = family.split()
        deciding = row["free_fitting_factor" if row["good_for"] == "neither" else "safe_snr"]
        assert row["template"].startswith(name) and float(number) == approx(deciding, rel=0.05)
        assert f"{row['minimax']:.5f}" in in_full and f"{row['free_fitting_factor']:.5f}" in in_full


def test_a_missing_merger_is_told_once_where_it_matters_and_not_on_the_papers_plots(chirplab, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    Path("two.csv").write_text("m1,m2\n1.4,1.4\n36,29\n")
    for flags in ("", "--format markdown"):
        printed = chirplab(f"overlap --binaries two.csv --template P5 --noise aligo {flags}").stdout
        assert printed.count("--signal imr") == 1
        assert (
            printed.partition("Events kept")[2].partition("\n")[2].lstrip().startswith("Warning: An inspiral")
        )
    printed = chirplab("map --points 3 --noise aligo").stdout
    assert printed.count("--signal imr") == 1 and "have a warning" not in printed
    assert "merger" not in chirplab("plot overlap 10 10").stdout
    assert "merger" in chirplab("plot overlap 10 10 --noise aligo").stdout


def test_a_row_for_each_binary_with_the_users_own_columns(chirplab, table):
    done = chirplab("overlap --binaries events.csv --template TaylorF2 --json --output out.csv")
    assert (done.exit_code, "Line 4 is left out. 'ten'" in done.stderr) == (0, True)
    found = json.loads(done.stdout)
    first, bad, heavy, last = found["rows"]
    expected = [overlap(m, "TaylorF2", spins=(s, 0)).minimax for m, s in (((10, 1.4), 0.3), ((8, 6), -0.2))]
    assert [first["minimax"], last["minimax"]] == expected
    assert (last["line"], last["name"], last["mass1"], first["input_minimax"]) == (6, "150914_0950", 8, "007")
    assert "'ten'" in bad["note"] and "below the band" in heavy["note"]
    assert found["event_fraction"] == approx(sum(each**3 for each in expected) / 2)
    for each in found["histogram"]:
        assert each["count"] == sum(each["low"] <= value < each["high"] for value in expected)
    written = list(
        csv.DictReader(line for line in Path("out.csv").read_text().splitlines() if line[0] != "#")
    )
    assert (written[0]["name"], written[3]["spin1z"]) == ("'=SUM(A1), [b]", "-0.2")


def test_the_text_has_the_rows_a_histogram_and_the_events_kept(chirplab, table):
    printed = chirplab("fit --binaries events.csv --template T4").stdout
    expected = fit((8, 6), "T4", spins=(-0.2, 0))
    for words in (
        f"{expected.minimax:.6g}",
        "=SUM(A1), [b]",
        "Line 5:",
        "0.965 to 0.98",
        "Events kept",
        "theory modern",
    ):
        assert words in printed


@pytest.mark.slow
def test_a_population_resumes_and_replays_without_its_file(chirplab):
    Path("many.txt").write_text("m1 m2\n" + "".join(f"{2 + k / 20} 3\n" for k in range(250)))
    line = "overlap --binaries many.txt --template P5 --session s.json --json"
    whole = chirplab(line).stdout
    session = json.loads(Path("s.json").read_text())
    session["jobs"][0]["outcomes"][100:] = [None] * 150
    for again in (line, "run s.json"):
        Path("s.json").write_text(json.dumps(session))
        assert chirplab(again).exit_code == 0
        assert None not in json.loads(Path("s.json").read_text())["jobs"][0]["outcomes"]
    assert chirplab(line).stdout == whole
    Path("many.txt").unlink()
    assert chirplab("replay s.json --check").exit_code == 0


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("overlap 1 2 --binaries events.csv --template T4", "leave out the two masses"),
        ("overlap --binaries events.csv --template T4 --template-masses 1 2", "leave out --template-masses"),
        ("overlap --binaries events.csv --template T4 --template P4", "one --template"),
        ("overlap --binaries events.csv --template T4 --spins 0.1 0", "its own spins"),
        ("overlap --binaries events.csv --template T4 --theory paper", "theory has no spins"),
        ("overlap --binaries events.csv --template T4 --output events.csv", "events.csv"),
        ("overlap --binaries events.csv --template T4 --format xml", "no format"),
        ("overlap --binaries gone.csv --template T4", "no file"),
        ("fit --binaries noise.csv --template T4", "no header names the masses"),
        ("fit 1 2 --template T4 --session s.json", "add --binaries"),
        ("fit --template T4", "two masses"),
        ("snr 1 2 --model T4 --distance 100", "no absolute scale"),
        ("snr 1 2 --model T4", "--noise a-plus"),
        ("map --quantity snr", "no absolute scale"),
        ("table cauchy --binary A --binary NSBH", "give NSBH alone"),
    ],
)
def test_bad_input_gets_one_sentence(chirplab, table, line, words):
    done = chirplab(line)
    assert (done.exit_code, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert words in done.stderr and Path("events.csv").read_text() == TABLE


def test_a_presets_spins_and_negative_ones_reach_the_result(chirplab):
    assert "spins 0.3 -0.4" in chirplab("phasing gw150914 --model TaylorT4").stdout
    found = json.loads(chirplab("overlap 10 5 --spins -0.5 -.2 --template T4 --json").stdout)
    assert (found["spins"], found["theory"]) == ([-0.5, -0.2], "modern")
    table = json.loads(chirplab("table cauchy --binary gw170817 --json").stdout)
    assert (table["tides"], table["theory"], table["cells"][0]["m1"]) == ([250, 600], "modern", 1.46)
    assert "without" in chirplab("lso NSBH").stdout


def test_the_lists_of_models_and_detectors(chirplab):
    detectors = {row["name"]: row for row in json.loads(chirplab("detectors --json").stdout)["detectors"]}
    assert (detectors["ce"]["f_low"], "P1600143" in detectors["ce"]["source"]) == (7, True)
    assert all(name in chirplab("models").stdout for name in ("TaylorT5", "PadeT1", ":tides=6PN", "PNpedia"))


@pytest.mark.slow
def test_the_theory_is_named_only_where_a_waveform_uses_it(chirplab):
    pytest.importorskip("lalsimulation")
    line = "overlap 10 6 --signal lal:IMRPhenomXAS --noise aligo --template"
    assert "\nnoise aligo, band" in chirplab(f"{line} lal:IMRPhenomD").stdout
    assert "\ntheory paper, " in chirplab(f"{line} P5").stdout
