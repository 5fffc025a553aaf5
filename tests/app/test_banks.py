"""The `bank` and `coverage` commands: their files, their refusals and their sessions."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from chirplab.sessions import carrying
from chirplab.sessions.store import SessionFile

DATA = Path(__file__).parents[1] / "data" / "banks"
BAND = "--noise aligo-fit --f-low 25 --f-high 1024"
SMALL = "mass1,mass2,chirplab_model\n10,10,TaylorF2\n10,9.9,TaylorF2\n9,9,TaylorF2\n"
DRAWN = f"coverage small.csv --m1 9.9 10 --m2 9.9 10 --injections 300 {BAND}"


def found(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.fixture
def small(chirplab):
    Path("small.csv").write_text(SMALL)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_every_format_holds_the_same_bank_and_pycbc_opens_its_own(chirplab):
    pytest.importorskip("lalsimulation"), pytest.importorskip("h5py")
    ranges = f"--m1 1.4 1.42 --m2 1.3 1.32 --spin1 0 0.02 {BAND}"
    bank = found(chirplab(f"bank --template lal:TaylorF2 {ranges} --session bank.json --json"))
    points = np.array([[row[key] for key in ("mass1", "mass2", "spin1z")] for row in bank["rows"]])
    assert (len(points), bank["share_below"] <= 0.01) == (bank["templates"], True)
    for name in ("bank.csv", "bank.hdf", "bank.xml", "bank.xml.gz"):
        printed = chirplab(
            f"bank --template lal:TaylorF2 {ranges} --session bank.json --output {name}"
        ).stdout
        assert f"{len(points)} templates" in printed
        template = "--template lal:TaylorF2" * ("xml" in name)
        rows = found(chirplab(f"coverage {name} --binaries bank.csv {template} {BAND} --json"))["rows"]
        assert [row["template_index"] for row in rows] == list(range(len(points)))
        assert min(row["minimax"] for row in rows) > 0.99999
    assert len(SessionFile("bank.json").load().jobs) == 1

    waveform = pytest.importorskip("pycbc.waveform")
    for name, approximant in (("bank.hdf", None), ("bank.xml", "TaylorF2"), ("bank.xml.gz", "TaylorF2")):
        theirs = waveform.FilterBank(name, 2**16 + 1, 1 / 64, np.complex64, approximant=approximant)
        table = theirs.table
        assert np.column_stack((table.mass1, table.mass2, table.spin1z)) == pytest.approx(points)
        assert (set(table.f_lower), len(set(table.template_hash))) == ({25}, len(points))
        assert np.flatnonzero(theirs[3].numpy())[0] / 64 == pytest.approx(25, abs=0.02)


@pytest.mark.slow
def test_a_bank_of_our_own_family_keeps_its_model_and_its_theory(chirplab):
    chirplab("bank --template P4 --theory test-mass --m1 9.9 10 --m2 9.9 10 --output p4.csv")
    checked = found(chirplab("coverage p4.csv --binaries p4.csv --json"))
    assert (checked["theory"], checked["event_fraction"]) == ("test-mass", pytest.approx(1, abs=1e-5))


@pytest.mark.slow
def test_pycbcs_ligo_lw_bank_gives_the_references_of_its_csv(chirplab):
    pytest.importorskip("lalsimulation")
    line = f"coverage {DATA}/bns_bank.xml.gz --binaries {DATA}/bns_injections.csv {BAND}"
    assert "--template lal:TaylorF2" in chirplab(line).stderr
    checked = found(chirplab(f"{line} --template lal:TaylorF2 --json"))
    true = json.loads((DATA / "coverage.json").read_text())[2]["rows"]
    assert [row["minimax"] for row in checked["rows"]] == pytest.approx(
        [it["minimax"] for it in true], abs=2e-4
    )
    assert "f_lower from alpha6" in checked["bank_reading"]


def test_rows_keep_their_lines_and_columns_and_bad_ones_say_why(chirplab, small):
    Path("small.csv").write_text(SMALL.replace("10,9.9,", "10,oops,"))
    Path("in.csv").write_text("name,m1,m2,weight\n=a,9,9,3\nb,x,9,1\nc,300,300,1\nd,10,10.1,1\n")
    printed = chirplab(f"coverage small.csv --binaries in.csv {BAND} --output out.csv").stdout
    lines = [line for line in Path("out.csv").read_text().splitlines() if not line.startswith("#")]
    first, unreadable, heavy, last = csv.DictReader(lines)
    assert (first["name"], first["template_index"], last["template_index"]) == ("'=a", "2", "0")
    assert unreadable["note"] and "below the band" in heavy["note"] and not heavy["minimax"]
    kept = (3 * float(first["minimax"]) ** 3 + float(last["minimax"]) ** 3) / 4
    for words in (
        "Template 1 is left out",
        "1 undefined, 1 unreadable",
        f"Events kept: {kept:.1%}",
        "lowest match",
    ):
        assert words in " ".join(printed.split())


@pytest.mark.slow
@pytest.mark.parametrize("plot", ["mass-ratio", "spin", "histogram"])
def test_each_plot_is_drawn(chirplab, small, plot):
    pytest.importorskip("matplotlib")
    assert chirplab(f"{DRAWN} --injections 20 --plot {plot} --output holes.svg").exit_code == 0
    assert "chirplab coverage small.csv" in Path("holes.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "give --binaries FILE, or --m1 and --m2"),
        ("--binaries small.csv --m1 1 2", "leave out --m1"),
        ("--binaries small.csv --template-spins 0.1 0", "leave out --template-spins"),
        ("--binaries small.csv --output small.csv", "overwrite one of the inputs"),
        ("--binaries small.csv --f-low 500", "cannot be made"),
        ("--binaries missing.csv", "There is no file"),
    ],
)
def test_bad_input_gets_one_sentence(chirplab, small, flags, cause):
    result = chirplab(f"coverage small.csv {flags}")
    assert result.exit_code == 2 and cause in result.stderr and result.stderr.count("\n") == 1


def test_a_table_may_not_name_python_to_run(chirplab, small):
    Path("small.csv").write_text(SMALL.replace("TaylorF2", "py:mine.py:model"))
    assert "may not name Python" in chirplab(DRAWN).stderr


def half_done(name):
    file = SessionFile(name)
    session = file.load()
    (job,) = session.jobs
    whole, job.outcomes[1], job.status = list(job.outcomes), None, "pending"
    file.save(session)
    return whole


@pytest.mark.slow
def test_a_session_carries_its_bank_and_goes_on_without_the_file(chirplab, small):
    first = found(chirplab(f"{DRAWN} --session job.json --json"))
    whole = half_done("job.json")
    assert found(chirplab(f"{DRAWN} --session job.json --json")) == first
    half_done("job.json")
    Path("small.csv").unlink()
    assert chirplab("run job.json").exit_code == chirplab("replay job.json --check").exit_code == 0
    assert SessionFile("job.json").load().jobs[0].outcomes == whole


@pytest.mark.slow
def test_a_bank_too_large_to_carry_is_known_by_its_hash(chirplab, small, monkeypatch):
    monkeypatch.setattr(carrying, "MAX_PACKED_BYTES", 10)
    chirplab(f"{DRAWN} --session job.json")
    half_done("job.json")
    assert [each.packed for each in SessionFile("job.json").load().signals.values()] == [None]
    shutil.copy("small.csv", "kept.csv")
    Path("small.csv").write_text(SMALL.replace("9,9", "8,8"))
    assert "too large to carry" in chirplab("run job.json").stderr
    shutil.copy("kept.csv", "small.csv")
    assert chirplab("run job.json").exit_code == 0


def test_the_table_of_banks_bears_out_the_papers_thesis():
    from chirplab.engine.reports.tables import layout
    from chirplab.sessions.store import examples

    (job,) = SessionFile(examples()["banks"]).load().jobs
    kept = [entry.value for row in layout(job.request, job.outcomes).rows for entry in row.entries]
    # T4, P4, T5, P5, T6 and P6, from banks that were placed independently, at random.
    assert kept == pytest.approx([0.85, 0.97, 0.57, 0.97, 0.95, 0.97], abs=0.03)
