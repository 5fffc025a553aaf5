"""Real Dask clusters on loopback, whose members lack something or die."""

import os
import runpy
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from chirplab.app.jobs.batch import run_cells
from chirplab.app.jobs.runner import Runner
from chirplab.engine import InputError, mass_map
from chirplab.engine.commands.registry import cells, outcome
from chirplab.engine.errors import Untrusted
from chirplab.engine.studies.requests import MapRequest
from chirplab.engine.tasks.inputs import Inputs
from chirplab.engine.waveforms.python.code import InMemory, read_code
from chirplab.engine.workers import cluster
from chirplab.sessions.model import Job, Session
from chirplab.sessions.store import SessionFile

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow
WORK = cells(MapRequest(points=40))
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Members:
    """A scheduler and workers as processes. `files` shadow what is installed."""

    def __init__(self, stack, folder):
        self.stack, self.folder = stack, folder
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.address = f"tcp://127.0.0.1:{self.port}"

    def scheduler(self, files=None, *flags):
        return self._start(["scheduler", "--port", str(self.port), *flags], files)

    def worker(self, files=None, count=1, threads=1):
        process = self._start(["worker", self.address, "--no-nanny", "--nthreads", str(threads)], files)
        with distributed.Client(self.address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=60)
        return process

    def _start(self, words, files):
        shadow = self.folder / str(time.monotonic_ns())
        shadow.mkdir()
        for name, text in (files or {}).items():
            (shadow / name).parent.mkdir(exist_ok=True)
            (shadow / name).write_text(text)
        command = [sys.executable, "-m", "dask", *words, *LOOPBACK]
        process = self.stack.enter_context(subprocess.Popen(command, cwd=shadow, stderr=subprocess.DEVNULL))
        self.stack.callback(process.kill)
        return process


@pytest.fixture
def members(tmp_path):
    with ExitStack() as stack:
        yield Members(stack, tmp_path)


NO_CHIRPLAB = {"chirplab.py": "raise ImportError"}
OTHER_VERSION = {
    "chirplab-0.0.1.dist-info/METADATA": "Metadata-Version: 2.1\nName: chirplab\nVersion: 0.0.1\n"
}

SLOW_TO_DELIVER = """
import asyncio

def dask_setup(scheduler):
    gather = scheduler.handlers["gather"]

    async def slowly(keys, **_):
        await asyncio.sleep(0.5)
        return await gather(keys=keys)

    scheduler.handlers["gather"] = slowly
"""


def test_the_numbers_are_the_same_though_a_worker_is_killed(members):
    members.scheduler()
    victims = [members.worker()]
    members.worker(count=2)

    def kill_one_midway(fraction):
        if 0 < fraction < 1 and victims:
            victims.pop().kill()

    remote = run_cells(WORK, progress=kill_one_midway, scheduler=members.address)
    assert not victims
    assert [each.minimax for each in remote] == pytest.approx(
        [outcome(cell).minimax for cell in WORK], abs=1e-7
    )


def test_results_that_are_slow_to_arrive_are_waited_for(members, monkeypatch):
    """As on a busy machine or a slow network: fetching a result outlasts the pause between two checks."""
    monkeypatch.setattr(cluster, "_WATCH_SECONDS", 0.1)
    members.scheduler({"slow.py": SLOW_TO_DELIVER}, "--preload", "slow.py")
    members.worker(threads=4)
    work, deadline = WORK[:160], time.monotonic() + 120

    def in_time(_):
        assert time.monotonic() < deadline

    remote = run_cells(work, progress=in_time, scheduler=members.address)
    assert [each.minimax for each in remote] == pytest.approx([outcome(cell).minimax for cell in work])


def test_a_cancelled_job_leaves_the_cluster_to_the_next(members):
    members.scheduler()
    members.worker()
    cancelled, following = Job.of(MapRequest(points=100)), Job.of(MapRequest(points=3))
    with closing(Runner(members.address)) as runner:
        runner.start(cancelled)
        runner.start(following)
        while runner.active:
            if cancelled in runner.collect():
                runner.cancel(cancelled)
            time.sleep(0.01)
    assert (cancelled.status, following.status) == ("cancelled", "done")


@pytest.mark.parametrize(
    ("scheduler", "worker", "words"),
    [
        (None, NO_CHIRPLAB, "worker .* has no chirplab"),
        (None, OTHER_VERSION, "worker .* has chirplab 0.0.1"),
        (OTHER_VERSION, None, "scheduler has chirplab 0.0.1"),
        (None, {"lalsimulation.py": "raise ImportError"}, r"lacks lalsimulation.*\[lal\]"),
    ],
    ids=["no chirplab", "another version", "the scheduler's version", "no extra"],
)
def test_a_member_that_lacks_something_is_named(members, scheduler, worker, words):
    members.scheduler(scheduler)
    members.worker(worker)
    with pytest.raises(InputError, match=words):
        run_cells(cells(MapRequest(points=2, signal="lal:IMRPhenomD")), scheduler=members.address)


def test_losing_the_last_worker_ends_the_wait(members, monkeypatch):
    monkeypatch.setattr(cluster, "_RESTART_SECONDS", 1)
    members.scheduler()
    worker = members.worker()
    with pytest.raises(InputError, match="lost its last worker"):
        run_cells(WORK * 10, progress=lambda done: done and worker.kill(), scheduler=members.address)


def test_a_lost_scheduler_gets_one_sentence_and_a_job_that_resumes(members, tmp_path):
    scheduler, _ = members.scheduler(), members.worker()
    file, session = SessionFile(tmp_path / "map.json"), Session()
    session.add_job(MapRequest(points=60))
    file.save(session)
    run = [sys.executable, "-m", "chirplab.app", "run", os.fspath(file.path)]
    with subprocess.Popen([*run, "--scheduler", members.address], stderr=subprocess.PIPE, text=True) as first:
        while first.poll() is None and not any(file.load().jobs[0].outcomes):
            time.sleep(0.05)
        scheduler.kill()
        (sentence,) = first.communicate(timeout=120)[1].splitlines()
    assert first.returncode == 1 and "run the job again" in sentence
    subprocess.run(run, check=True)
    assert all(file.load().jobs[0].outcomes)


def test_a_table_of_binaries_on_a_cluster(members, chirplab):
    members.scheduler()
    members.worker()
    Path("few.csv").write_text("m1,m2,chi1\n10,5,0.3\n8,x,0\n400,300,0\n")
    line = "overlap --binaries few.csv --template TaylorF2 --format csv"
    assert chirplab(f"{line} --scheduler {members.address}").stdout == chirplab(line).stdout != ""


def test_a_users_models_go_to_workers_that_lack_their_files(members, marker):
    file = marker.with_name("marked.py")
    newtonian = runpy.run_path(str(file))["newtonian"]
    marker.unlink()
    signal = InMemory(
        "py:<function>:signal",
        lambda frequencies, mass1, mass2: newtonian(frequencies, mass1 * 1.001, mass2),
    )
    request = MapRequest(template=f"py:{file}:newtonian", signal=signal.name, points=2)
    members.scheduler()
    members.worker()
    with pytest.raises(Untrusted):
        run_cells(cells(request), scheduler=members.address)
    assert not marker.exists()
    inputs = Inputs(code=(signal, read_code(request.template)))
    file.unlink()
    found = run_cells(cells(request), inputs, scheduler=members.address)
    assert marker.exists()
    here = [outcome(cell, inputs).minimax for cell in cells(request)]
    assert [each.minimax for each in found] == pytest.approx(here) and min(here) < 0.99


def test_a_notebooks_function_is_mapped_on_a_cluster(members, marker):
    newtonian = runpy.run_path(str(marker.with_name("marked.py")))["newtonian"]
    members.scheduler()
    members.worker()
    here, there = (mass_map(newtonian, points=2, **where) for where in ({}, {"scheduler": members.address}))
    assert there.to_dict() == here.to_dict()
    with pytest.raises(InputError, match="is not an address"):
        mass_map(newtonian, points=2, scheduler=8786)


def test_a_bank_is_checked_on_workers_that_lack_its_file(members, chirplab):
    members.scheduler(), members.worker(threads=2)
    Path("small.csv").write_text("mass1,mass2\n10,10\n10,9.9\n")
    line = "coverage small.csv --template TaylorF2 --m1 9.9 10 --m2 9.9 10 --injections 600 --json"
    remote = chirplab(f"{line} --scheduler {members.address}")
    assert remote.exit_code == 0 and remote.stdout == chirplab(line).stdout
