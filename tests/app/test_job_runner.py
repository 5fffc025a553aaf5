"""Jobs on real worker processes, and `chirplab run`."""

import json
import shlex
import signal
import subprocess
import sys
import time
from contextlib import closing

import msgspec
import psutil
import pytest
from chirplab.app.jobs.runner import Runner
from chirplab.engine.commands.lines import command_line
from chirplab.engine.commands.registry import outcome
from chirplab.engine.physics.theories import DEFAULT_KAPPA0
from chirplab.engine.studies.requests import MapRequest, PlotRequest, TableRequest
from chirplab.engine.tasks.requests import FitRequest, OverlapRequest
from chirplab.sessions.model import Session
from chirplab.sessions.store import SessionFile
from msgspec.structs import fields

QUICK = OverlapRequest(masses=(1.4, 10.0), template="P5", theory="test-mass")
SLOW = FitRequest(masses=(10.0, 10.0), template="P5", method="direct")
PROGRAM = [sys.executable, "-m", "chirplab.app"]


def workers(parent=None):
    children = psutil.Process(parent).children()
    return {
        each for each in children if "import serve" in " ".join(each.as_dict(["cmdline"])["cmdline"] or ())
    }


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
    others = workers()
    with closing(Runner()) as runner:
        runner.start(slow)
        until(lambda: workers() - others, runner)
        if mishap == "cancelled":
            runner.cancel(slow)
        else:
            (workers() - others).pop().kill()
        until(lambda: not slow.unfinished, runner)
        runner.start(quick)
        until(lambda: not runner.active, runner)
    assert (slow.status, quick.status) == (mishap, "done")
    assert ("signal 9" in slow.error) if mishap == "failed" else slow.error is None
    assert quick.outcomes[0].minimax == pytest.approx(0.95675, abs=2e-4)
    until(lambda: not workers() - others)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.slow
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


@pytest.mark.slow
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
    "request_",
    [
        OverlapRequest(masses=(5.0, 9.0), template="T4", template_masses=(5.0, 9.5), kappa0=-1.0),
        PlotRequest(quantity="energy", models=("T4", "P6"), etas=(0.0, 0.25), difference=True),
        TableRequest(name="cauchy", binaries=((5.0, 9.0),), orders=(4,), kappa0s=(1 / 3,), modifiers=":spa"),
        MapRequest(quantity="lowest-order", template="T4", points=2, m1=(5.0, 9.0), f_high="lso"),
    ],
    ids=lambda request: type(request).__name__,
)
def test_the_command_line_of_a_request_gives_back_its_settings(request_):
    words = shlex.split(command_line(request_))[1:]
    done = subprocess.run([*PROGRAM, *words, "--json"], capture_output=True, text=True)
    assert done.stderr == ""
    printed, asked = json.loads(done.stdout), json.loads(msgspec.json.encode(request_))
    usual = {each.name: each.default for each in fields(request_)} | {"kappa0": DEFAULT_KAPPA0}
    changed = [name for name, default in usual.items() if getattr(request_, name) != default]
    assert len(changed) >= 4
    assert {name: printed[name] for name in changed} == {name: asked[name] for name in changed}


@pytest.mark.slow
def test_run_resumes_a_job_whose_worker_was_killed(tmp_path):
    file, session = SessionFile(tmp_path / "map.json"), Session()
    session.add_job(MapRequest(points=40))
    file.save(session)
    with subprocess.Popen([*PROGRAM, "run", file.path], stderr=subprocess.PIPE, text=True) as first:
        until(lambda: any(file.load().jobs[0].outcomes))
        workers(first.pid).pop().kill()
        assert "killed by signal 9" in first.stderr.read()
    (job,) = file.load().jobs
    assert (first.returncode, job.status) == (1, "failed") and None in job.outcomes
    subprocess.run([*PROGRAM, "run", file.path], check=True)
    (job,) = file.load().jobs
    assert (job.status, job.error) == ("done", None) and all(job.outcomes)
