"""Jobs of version 0.3.0 whose tables and signal files are read otherwise today."""

import shutil
from pathlib import Path

import pytest
from chirplab.app.cli import main
from chirplab.engine.commands.registry import cells
from chirplab.engine.studies.population import summarize
from chirplab.sessions.parsing import parse
from click.testing import CliRunner
from pytest import approx

SAVED = Path(__file__).parent / "data" / "format_3_tables.json"


def test_each_job_keeps_the_cells_and_the_summary_that_its_release_gave():
    jobs = {job.request.binaries: job for job in parse(SAVED.read_bytes()).jobs}
    for name, job in jobs.items():
        for cell, stored in zip(cells(job.request), job.outcomes, strict=True):
            for key in ("masses", "spins", "tides", "eccentricity", "inclination", "in_plane_spins", "phase"):
                assert getattr(cell, key) == getattr(stored, key), name
        assert any("version that began it" in it for it in job.request.table_warnings) == (
            name != "plain.csv"
        )
    assert cells(jobs["start.csv"].request)[0].f_ref is None
    weighted = jobs["weights.csv"]
    assert summarize(weighted.request, weighted.outcomes).event_fraction == approx(0.95477352)


@pytest.mark.slow
def test_the_jobs_replay(tmp_path):
    pytest.importorskip("lal")
    replayed = CliRunner().invoke(main, ["replay", shutil.copy(SAVED, tmp_path)])
    assert replayed.exit_code == 0, replayed.output


@pytest.mark.slow
def test_a_replay_explains_the_match_of_a_signal_with_memory(tmp_path):
    pytest.importorskip("lal")
    replayed = CliRunner().invoke(
        main, ["replay", shutil.copy(SAVED.with_name("format_3_memory.json.gz"), tmp_path)]
    )
    assert "ends on an offset" in " ".join(replayed.output.split())
