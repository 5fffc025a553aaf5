"""Jobs on real worker processes, `chirplab run`, and a real Dask cluster on loopback."""

import json
import multiprocessing
import shlex
import signal
import subprocess
import sys
import time
from contextlib import closing

import pytest
from chirplab.app.jobs.batch import run_cells
from chirplab.app.jobs.runner import Runner
from chirplab.engine.studies.figures.request import PlotRequest
from chirplab.engine.studies.jobs import cells
from chirplab.engine.studies.requests import MapRequest, TableRequest
from chirplab.engine.tasks.compute import outcome
from chirplab.engine.tasks.requests import FitRequest, OverlapRequest
from chirplab.sessions.commands import command_line
from chirplab.sessions.model import Session
from chirplab.sessions.store import SessionFile

QUICK = OverlapRequest(masses=(1.4, 10.0), template="P5", theory="test-mass")
SLOW = FitRequest(masses=(10.0, 10.0), template="P5", method="direct")
PROGRAM = [sys.executable, "-m", "chirplab.app"]


def until(condition, runner=None):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
        if runner:
            runner.collect()


@pytest.mark.parametrize("mishap", ["cancelled", "failed"])
def test_a_cancelled_job_or_dead_worker_leaves_the_rest_running(mishap):
    session = Session()
    slow, quick = session.add_job(SLOW), session.add_job(QUICK)
    others = set(multiprocessing.active_children())
    with closing(Runner()) as runner:
        runner.start(slow)
        until(lambda: set(multiprocessing.active_children()) - others, runner)
        if mishap == "cancelled":
            runner.cancel(slow)
        else:
            (set(multiprocessing.active_children()) - others).pop().kill()
        until(lambda: not slow.unfinished, runner)
        runner.start(quick)
        until(lambda: not runner.active, runner)
    assert (slow.status, quick.status) == (mishap, "done")
    assert ("signal 9" in slow.error) if mishap == "failed" else slow.error is None
    assert quick.outcomes[0].minimax == pytest.approx(0.95675, abs=2e-4)
    until(lambda: not set(multiprocessing.active_children()) - others)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_run_goes_on_from_where_it_was_stopped(tmp_path, stop):
    file, session = SessionFile(tmp_path / "map.json"), Session()
    session.add_job(MapRequest(points=40))
    file.save(session)
    with subprocess.Popen([*PROGRAM, "run", file.path], stdin=subprocess.DEVNULL) as first:
        until(lambda: any(file.load().jobs[0].outcomes))
        first.send_signal(stop)
    kept = file.load().jobs[0].outcomes
    subprocess.run([*PROGRAM, "run", file.path], check=True)
    (job,) = file.load().jobs
    assert job.status == "done" and all(job.outcomes)
    assert all(old in (None, new) for old, new in zip(kept, job.outcomes, strict=True))


def test_replay_check_fails_on_a_changed_result(tmp_path):
    file, session = SessionFile(tmp_path / "one.json"), Session()
    session.add_job(QUICK).outcomes = [outcome(QUICK)]
    file.save(session)
    assert subprocess.run([*PROGRAM, "replay", file.path, "--check"]).returncode == 0
    file.path.write_text(file.path.read_text().replace('"minimax": 0.95', '"minimax": 0.85'))
    done = subprocess.run([*PROGRAM, "replay", file.path, "--check", "--json"], capture_output=True)
    assert done.returncode == 1
    assert json.loads(done.stdout)["jobs"][0]["differences"][0]["field"] == "minimax"


@pytest.mark.parametrize(
    ("request_", "key", "expected"),
    [
        (
            OverlapRequest(masses=(5.0, 9.0), template="T4", template_masses=(5.0, 9.5), kappa0=-1.0),
            "kappa0",
            -1,
        ),
        (
            PlotRequest(quantity="energy", models=("T4", "P6"), etas=(0.0, 0.25), difference=True),
            "etas",
            [0, 0.25],
        ),
        (TableRequest(name="cauchy", binaries=((5.0, 9.0),), orders=(4,)), None, None),
        (MapRequest(quantity="lowest-order", template="T4", points=2, m1=(5.0, 9.0)), None, None),
    ],
)
def test_the_command_line_of_a_request_runs(request_, key, expected):
    words = shlex.split(command_line(request_))[1:]
    done = subprocess.run([*PROGRAM, *words, "--json"], capture_output=True, text=True)
    assert done.stderr == ""
    assert json.loads(done.stdout).get(key) == expected


def test_a_dask_cluster_gives_the_same_numbers_though_a_worker_is_killed():
    distributed = pytest.importorskip("distributed")
    work = cells(MapRequest(points=24))
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(**settings) as cluster:
        victims = [next(iter(cluster.workers.values())).process.process]

        def kill_one_midway(fraction):
            if 0 < fraction < 1 and victims:
                victims.pop()._process.kill()

        remote = run_cells(work, progress=kill_one_midway, scheduler=cluster.scheduler_address)
    assert not victims
    assert [each.minimax for each in remote] == pytest.approx(
        [outcome(cell).minimax for cell in work], abs=1e-7
    )
