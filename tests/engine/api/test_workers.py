"""Studies from Python on several processes, with progress, and with none left behind."""

import os
import shutil
import signal
import subprocess
import sys
import venv
from contextlib import closing
from pathlib import Path

import chirplab
import psutil
import pytest
from chirplab import engine
from chirplab.engine import InputError
from chirplab.engine.tasks.inputs import NO_INPUTS
from chirplab.engine.tasks.requests import OverlapRequest
from chirplab.engine.workers import pool
from chirplab.engine.workers.local import LocalExecutor

LONG_SCRIPT = """
from chirplab import engine
print("started", flush=True)
try:
    engine.mass_map(quantity="effectualness", points=90, workers=2, progress=lambda _: print(flush=True))
except KeyboardInterrupt:
    import psutil
    print("left", len(psutil.Process().children()), engine.mass_map(points=2).values.size)
"""
# It computes one overlap in a worker, after some change to its own process, and writes the result to a file.
ONE_CELL_SCRIPT = """
import os, resource, sys
{before}
from chirplab.engine.tasks.inputs import NO_INPUTS
from chirplab.engine.tasks.requests import OverlapRequest
from chirplab.engine.workers.local import LocalExecutor
{after}
news, worker = {{}}, LocalExecutor()
worker.run([OverlapRequest(masses=(6, 10), template={template!r})], NO_INPUTS, news.__setitem__)
worker.close()
open({result!r}, "w").write(repr(news[0].minimax))
"""


def workers():
    return [each for each in psutil.Process().children() if "import serve" in " ".join(each.cmdline())]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["compare", "population", "mass_map", "table", "plot"])
def test_a_study_uses_every_core_and_gets_the_same(name, monkeypatch, tmp_path):
    def drawn(**more):
        pytest.importorskip("matplotlib")
        return list(engine.plot("overlap", output=tmp_path / "a.csv", **more).lines[0].get_ydata())

    call = {
        "compare": lambda **more: engine.compare((10, 10), ["T4", "P5"], **more).rows,
        "population": lambda **more: engine.population({"m1": range(5, 45), "m2": 5}, "P5", **more).rows,
        "mass_map": lambda **more: engine.mass_map(points=8, **more).rows,
        "table": lambda **more: engine.table("faithfulness", binary="B", **more).rows,
        "plot": drawn,
    }[name]
    monkeypatch.setattr(pool, "_WORTH_A_WORKER", 1)
    monkeypatch.setattr(pool, "usable_cores", lambda: 2)
    others, seen = set(workers()), set()
    assert call(progress=lambda _: seen.update(workers())) == call(workers=1)
    assert len(seen - others) == 2 and set(workers()) <= others


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_script_with_no_main_guard_runs_once_and_leaves_no_worker(stop, tmp_path):
    (tmp_path / "script.py").write_text(
        f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler){LONG_SCRIPT}"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "script.py"], cwd=tmp_path, text=True, **pipes) as script:
        assert [script.stdout.readline(), script.stdout.readline()] == ["started\n", "\n"]
        children = psutil.Process(script.pid).children()
        script.send_signal(stop)
        printed, complaints = script.communicate(timeout=60)
    assert (printed.strip(), complaints) == ("left 0 4" if stop == signal.SIGINT else "", "")
    _, alive = psutil.wait_procs(children, timeout=0 if stop == signal.SIGINT else 3)
    assert len(children) == 2 and all(each.status() == psutil.STATUS_ZOMBIE for each in alive)


@pytest.mark.slow
def test_a_lost_worker_is_one_sentence():
    others = set(workers())
    with pytest.raises(InputError, match="killed by signal 9"):
        engine.mass_map(
            quantity="effectualness",
            points=30,
            workers=2,
            progress=lambda _: [each.kill() for each in set(workers()) - others],
        )


@pytest.mark.slow
def test_an_abandoned_batch_does_not_answer_for_the_next():
    def give_up(*_):
        raise KeyboardInterrupt

    news = {}
    with closing(LocalExecutor()) as worker:
        with pytest.raises(KeyboardInterrupt):
            worker.run([OverlapRequest(masses=(5, 5), template="T4")], NO_INPUTS, give_up)
        worker.run([OverlapRequest(masses=(6, 10), template="T4")], NO_INPUTS, news.__setitem__)
    assert news[0].minimax == pytest.approx(engine.overlap((6, 10), "T4").minimax)


@pytest.mark.slow
def test_a_worker_at_its_cpu_limit_says_so():
    others = set(workers())
    with pytest.raises(InputError, match="limit on CPU time"):
        engine.mass_map(
            quantity="effectualness",
            points=30,
            workers=2,
            progress=lambda _: [each.send_signal(signal.SIGXCPU) for each in set(workers()) - others],
        )


def check_one_cell(folder, template="T4", before="", after="", python=sys.executable, **environment):
    result = folder / "result"
    script = ONE_CELL_SCRIPT.format(before=before, after=after, template=template, result=str(result))
    subprocess.run([python, "-c", script], cwd=folder, env=os.environ | environment, check=True)
    assert float(result.read_text()) == pytest.approx(engine.overlap((6, 10), template).minimax)


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [
        "os.close(0)",
        "os.closerange(0, 3)",
        "resource.setrlimit(resource.RLIMIT_NOFILE, (2048, 2048)); [os.dup(2) for _ in range(1100)]",
    ],
)
def test_workers_start_with_closed_streams_or_many_open_files(tmp_path, change):
    check_one_cell(tmp_path, after=change)


@pytest.fixture
def trap(tmp_path):
    """A folder whose files have the names of modules that a new process needs."""
    (folder := tmp_path / "trap").mkdir()
    for name in ("signal", "pickle", "numpy", "sitecustomize"):
        (folder / f"{name}.py").write_text("import os; os._exit(7)")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("template", ["T4", "lal:IMRPhenomD"])
def test_new_processes_import_nothing_from_a_later_folder(tmp_path, trap, template):
    if template != "T4":
        pytest.importorskip("lalsimulation")
    path = os.pathsep.join((os.curdir, os.environ.get("PYTHONPATH", "")))
    check_one_cell(tmp_path, template, after=f"import numpy; os.chdir({str(trap)!r})", PYTHONPATH=path)


@pytest.mark.slow
@pytest.mark.parametrize(("entry", "template"), [("", "T4"), ("src", "T4"), ("src", "lal:IMRPhenomD")])
def test_packages_that_only_sys_path_leads_to_are_found(tmp_path, trap, entry, template):
    """A bare Python has chirplab on a relative entry, and LALSuite and the rest on absolute ones."""
    if template != "T4":
        pytest.importorskip("lalsimulation")
    venv.create(tmp_path / "bare", symlinks=True)
    (package := tmp_path / entry / "chirplab").mkdir(parents=True)
    shutil.copy(chirplab.__file__, package)
    (package / "engine").symlink_to(Path(engine.__file__).parent)
    check_one_cell(
        tmp_path,
        template,
        before=f"sys.path[:0] = [{entry!r}]; sys.path += {sys.path!r}",
        after=f"import numpy; os.chdir({str(trap)!r})",
        python=tmp_path / "bare/bin/python",
    )


def test_progress_is_shown_only_on_request(capsys):
    engine.mass_map(points=3)
    assert capsys.readouterr() == ("", "")
    engine.mass_map(points=3, progress=True)
    printed, shown = capsys.readouterr()
    assert not printed and "100%" in shown and shown.endswith("\n")
    fractions = []
    engine.mass_map(points=3, progress=fractions.append)
    assert fractions == pytest.approx([k / 6 for k in range(1, 7)])


@pytest.mark.parametrize("count", [0, 1.5, "many"])
def test_a_bad_number_of_workers_is_refused(count):
    with pytest.raises(InputError, match="workers"):
        engine.mass_map(points=2, workers=count)


@pytest.mark.slow
def test_progress_goes_on_through_an_ambiguity_surface(tmp_path):
    pytest.importorskip("matplotlib")
    fractions = []
    engine.plot("ambiguity", (12, 9), output=tmp_path / "a.csv", progress=fractions.append)
    assert len(fractions) > 100 and fractions == sorted(fractions) and fractions[-1] == 1
