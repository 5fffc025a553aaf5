"""LALSuite may crash, hang or meet a limit of the machine, and no answer is the worse for it."""

import os
import pickle
import resource
import signal
import subprocess
import sys
import time
import venv
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import psutil
import pytest
from chirplab.engine import InputError, compare, fit, overlap, snr
from chirplab.engine.detectors.band import Band
from chirplab.engine.errors import Unavailable
from chirplab.engine.physics.source import Source
from chirplab.engine.waveforms.lalsuite import library, process, uniform
from chirplab.engine.waveforms.names import waveform_named
from chirplab.engine.waveforms.shared_spectra import SharedSpectra
from pytest import approx

pytest.importorskip("lalsimulation")
CRASHING = {"masses": (1.4, 130), "noise": "aligo", "f_low": 20}
HANGING = "overlap 1.4 1.4 --tides 1000 1000 --template TaylorF2 --signal lal:TaylorT1 --f-low 100"
ENDLESS = Source.from_masses((10, 10)), 1 / 4096, 2.5  # SEOBNRv4 needs minutes for it.
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="It sets the limits of another process.")


def loudness(mass):
    return snr((mass, 20), "imr", noise="aligo", distance=400).snr


def supervisor_and_child():
    """The processes that will take the next call."""
    supervisor = psutil.Process(process._idle[-1]._process.pid)
    return supervisor, *supervisor.children()


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def until_busy(child):
    before = child.cpu_times().user
    until(lambda: child.cpu_times().user > before + 0.05)


@contextmanager
def once_busy(action):
    """Call action(supervisor, child) while the child works on the call in the block."""
    loudness(29)
    supervisor, child = supervisor_and_child()
    with ThreadPoolExecutor(1) as pool:
        acting = pool.submit(lambda: (until_busy(child), action(supervisor, child)))
        yield
        acting.result()


def printed_by(script, python=sys.executable):
    ran = subprocess.run([python, "-c", script], capture_output=True, text=True)
    assert not ran.returncode, ran.stderr
    return ran.stdout


@pytest.fixture(scope="module")
def expected():
    """The SNR for each of several masses, before anything has gone wrong."""
    return {mass: loudness(mass) for mass in (30, 31, 32)}


@pytest.fixture
def own_server():
    """Keep what a test does to LALSuite's process from the tests that follow."""
    yield
    process.stop_servers()


def answers_are(expected):
    return {mass: loudness(mass) for mass in expected} == approx(expected, rel=1e-12)


def answer_or_sentence(**case):
    """Whether LALSuite fails here depends on its version; that chirplab survives does not."""
    try:
        return overlap(**case).minimax
    except InputError as error:
        assert str(error).startswith("LALSuite") and "\n" not in str(error)
        return str(error)


def test_a_crash_is_a_sentence_and_the_next_call_works():
    before = overlap((10, 6), "lal:IMRPhenomD", signal="imr").minimax
    answer_or_sentence(template="TaylorF2", signal="lal:IMRPhenomXAS_NRTidalv3", **CRASHING)
    assert overlap((10, 6), "lal:IMRPhenomD", signal="imr").minimax == before


@pytest.mark.slow
@pytest.mark.parametrize("wait", [0, 0.05])
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL", "SIGINT", "SIGSEGV", "SIGPROF", "SIGXCPU"])
def test_the_death_of_an_idle_child_goes_unnoticed(expected, own_server, name, wait):
    loudness(29)
    supervisor_and_child()[1].send_signal(signal.Signals[name])
    time.sleep(wait)
    assert answers_are(expected)


@pytest.mark.slow
@pytest.mark.parametrize("victims", [1, 2])
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_the_death_of_an_idle_supervisor_goes_unnoticed(expected, own_server, name, victims):
    loudness(29)
    for each in supervisor_and_child()[:victims]:
        each.send_signal(signal.Signals[name])
    assert answers_are(expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cause"),
    [("SIGTERM", "signal 15"), ("SIGINT", "signal 2"), ("SIGKILL", "signal 9"), ("SIGXCPU", "ulimit -t")],
)
def test_a_signal_to_a_busy_child_is_no_refusal(expected, name, cause):
    with (
        once_busy(lambda _, child: child.send_signal(signal.Signals[name])),
        pytest.raises(Unavailable, match=cause),
    ):
        library.polarizations("SEOBNRv4", *ENDLESS)
    assert answers_are(expected)


@pytest.mark.slow
def test_a_crash_that_does_not_recur_is_no_refusal():
    arguments = "SEOBNRv4", Source.from_masses((10, 10)), 1 / 4096, 25.0
    with once_busy(lambda _, child: child.send_signal(signal.SIGSEGV)):
        wave = library.polarizations(*arguments)
    assert wave == approx(library.polarizations(*arguments))


@pytest.mark.slow
def test_a_crash_that_recurs_is_a_refusal_and_ctrl_c_leaves_no_answer_behind(expected):
    def crash_twice(supervisor, child):
        child.send_signal(signal.SIGSEGV)
        until(lambda: set(supervisor.children()) - {child})
        until_busy(second := supervisor.children()[0])
        second.send_signal(signal.SIGSEGV)

    with once_busy(crash_twice), pytest.raises(InputError, match="it crashes") as refusal:
        library.polarizations("SEOBNRv4", *ENDLESS)
    assert not isinstance(refusal.value, Unavailable)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with once_busy(lambda *_: os.kill(os.getpid(), signal.SIGINT)), pytest.raises(KeyboardInterrupt):
        library.polarizations("SEOBNRv4", *ENDLESS)
    signal.signal(signal.SIGINT, before)
    assert answers_are(expected)


@pytest.mark.slow
def test_half_an_answer_is_dropped(expected, monkeypatch):
    loudness(29)
    child, load = supervisor_and_child()[1], pickle.load

    def load_after_a_death(stream):
        monkeypatch.setattr(pickle, "load", load)
        assert stream.peek(1)  # The rest is too long for the buffers, so the child is still writing it.
        child.terminate()
        return load(stream)

    monkeypatch.setattr(pickle, "load", load_after_a_death)
    with pytest.raises(Unavailable, match="signal 15"):
        library.polarizations("IMRPhenomD", Source.from_masses((10, 10)), 1 / 256, 20.0)
    assert answers_are(expected)


@pytest.mark.slow
def test_forks_do_not_take_each_others_answers():
    script = """
import os, chirplab
def snrs(masses):
    return {m: round(chirplab.snr((m, 20), "imr", noise="aligo", distance=400).snr, 9) for m in masses}
expected = snrs(range(21, 60))
if os.fork() == 0:
    os._exit(snrs(reversed(expected)) != expected)
print(snrs(expected) == expected, os.wait()[1], snrs(expected) == expected)
"""
    assert printed_by(script) == "True 0 True\n"


@pytest.mark.slow
def test_a_trial_that_meets_a_cpu_limit_is_not_read_as_no_effect():
    library.heeds.cache_clear()
    with (
        once_busy(lambda _, child: child.send_signal(signal.SIGXCPU)),
        pytest.raises(Unavailable, match="CPU time"),
    ):
        library.heeds("SEOBNRv4", "spins", 0)
    assert library.heeds("SEOBNRv4", "spins", 0)


@linux_only
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "step"), [("IMRPhenomTHM", 1 / 16384), ("IMRPhenomD", 1 / 1024), ("SpinTaylorT4", 1 / 32768)]
)
def test_a_lack_of_memory_is_no_refusal(expected, own_server, monkeypatch, name, step):
    loudness(29)
    most = max(each.memory_info().vms for each in supervisor_and_child()) + 20 * 2**20
    for each in supervisor_and_child():
        each.rlimit(resource.RLIMIT_AS, (most, most))
    monkeypatch.setattr(resource, "getrlimit", lambda _: (most, most))  # As if both had it from ulimit.
    with pytest.raises(Unavailable, match="ran out of memory"):
        library.polarizations(name, Source.from_masses((3, 5)), step, 12.0)
    assert answers_are(expected)


@linux_only
@pytest.mark.slow
def test_too_little_memory_to_load_is_not_called_a_missing_package():
    script = """
import resource
from chirplab.engine.waveforms.lalsuite import process
resource.setrlimit(resource.RLIMIT_AS, (50 * 2**20,) * 2)
try:
    process.call("approximants", 10)
except process.Unavailable as error:
    print(error)
"""
    assert "ran out of memory" in printed_by(script)


@pytest.mark.slow
def test_a_fork_that_fails_says_so(own_server, monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import errno, os\ndef fork(): raise OSError(errno.EAGAIN, 'no')\nos.fork = fork"
    )
    process.stop_servers()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with pytest.raises(Unavailable, match="could not start"):
        loudness(29)


def test_no_fallback_hides_a_fault_of_the_machine(monkeypatch):
    def failing_at(count, function):
        calls = iter(range(1, 100))

        def failing(*arguments):
            if next(calls) == count:
                raise Unavailable("No memory.")
            return function(*arguments)

        return failing

    source, band = Source.from_masses((5, 5)), Band(None, 40, 1024)
    model = uniform.time_model("TaylorT4")
    with pytest.raises(Unavailable):
        uniform.time_signal(model._replace(run=failing_at(2, model.run)), source, band, "", with_cross=False)
    waveform = waveform_named("lal:IMRPhenomD")
    monkeypatch.setattr(type(waveform), "trial_chirp", failing_at(1, type(waveform).trial_chirp))
    with pytest.raises(Unavailable):
        SharedSpectra(waveform, band).chirp(source)


@pytest.mark.slow
@pytest.mark.parametrize(
    "setting",
    [
        "os.close(0)",
        "os.closerange(0, 3)",
        "resource.setrlimit(resource.RLIMIT_NOFILE, (2048, 2048)); [os.dup(2) for _ in range(1100)]",
        "signal.signal(signal.SIGCHLD, signal.SIG_IGN); socket.setdefaulttimeout(1e-6)",
    ],
)
def test_lalsuite_works_whatever_the_program_has_done_to_its_process(expected, setting):
    script = f"""
import os, resource, signal, socket, time, chirplab, psutil
output = os.dup(1)
{setting}
os.write(output, b"%r" % chirplab.snr((31, 20), "imr", noise="aligo", distance=400).snr)
time.sleep(0.5)
assert len(psutil.Process().children(recursive=True)) == 2, "The supervisor has died."
"""
    assert float(printed_by(script)) == approx(expected[31])


@pytest.mark.slow
def test_lalsuite_that_only_sys_path_leads_to_is_found(expected, tmp_path):
    venv.create(tmp_path, symlinks=True)
    script = f"""
import site, sys
for folder in {sys.path!r}:
    site.addsitedir(folder)
import chirplab
print(chirplab.snr((31, 20), "imr", noise="aligo", distance=400).snr)
"""
    assert float(printed_by(script, tmp_path / "bin/python")) == approx(expected[31])


@pytest.mark.slow
def test_a_fit_and_the_other_rows_go_on_past_crashes():
    assert fit("NSBH", "lal:IMRPhenomXAS_NRTidalv3", signal="imr", noise="aligo").minimax > 0.99
    result = compare(template=["lal:IMRPhenomXAS_NRTidalv3", "lal:IMRPhenomD"], signal="imr", **CRASHING)
    assert result.rows[1].effectualness > 0.5 and result.verdict


@pytest.mark.slow
def test_a_time_out_stops_a_fit_and_is_no_refusal(expected, monkeypatch):
    library.usable_name("SEOBNRv4")
    library.heeds("SEOBNRv4", "spins", 0), library._ever_works("SEOBNRv4")
    monkeypatch.setattr(library, "call", lambda name, _, *arguments: process.call(name, 0.01, *arguments))
    with pytest.raises(Unavailable, match="timed out"):
        fit((2, 2), "lal:SEOBNRv4", signal="TaylorF2", f_low=60)
    monkeypatch.undo()
    assert answers_are(expected)


@pytest.mark.parametrize("name", ["SEOBNRv4T", "SEOBNRv4PHM"])
def test_a_slow_model_has_time_to_spare(monkeypatch, name):
    """Either takes up to 1.5 s for its shortest wave. A machine may be five times slower, and busy."""
    limits = []
    library.usable_name(name)
    monkeypatch.setattr(library, "call", lambda _, seconds, *__: limits.append(seconds) or np.ones((2, 9)))
    library._trial(name, Source.from_masses((1.4, 1.4)))
    assert limits[0] > 30 * 1.5


@pytest.mark.slow
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_a_command_that_is_ended_while_lalsuite_hangs(ending):
    start = (
        "import signal; signal.signal(2, signal.default_int_handler); import chirplab.app.cli as c; c.main()"
    )
    command = subprocess.Popen(
        [sys.executable, "-c", start, *HANGING.split()], stderr=subprocess.PIPE, text=True
    )
    children = []
    while command.poll() is None and not any(each.cpu_times().user > 0.7 for each in children):
        children = psutil.Process(command.pid).children(recursive=True)
        time.sleep(0.05)
    command.send_signal(ending)
    assert "Traceback" not in command.communicate(timeout=20)[1]
    deadline = time.monotonic() + 20
    while any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in children):
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.slow
def test_large_tides_give_the_same_whatever_was_asked_before():
    case = {
        "masses": (1.4, 1.4),
        "template": "TaylorF2",
        "signal": "lal:TaylorT2",
        "noise": "aligo",
        "f_low": 300,
    }
    first = answer_or_sentence(tides=(12000, 12000), **case)
    assert answer_or_sentence(tides=(300, 300), **case) > 0.9
    assert answer_or_sentence(tides=(12000, 12000), **case) == pytest.approx(first, abs=1e-12)


def test_threads_do_not_take_each_others_answers():
    def minimax(mass):
        return overlap((mass, 6), "lal:IMRPhenomD", signal="imr").minimax

    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(minimax, range(7, 30)))
    assert together == pytest.approx(list(map(minimax, range(7, 30))), abs=1e-12)


def test_chirplab_itself_never_imports_lalsuite():
    script = (
        "import sys; from chirplab import engine; engine.lso((1, 2)); assert 'numpy' not in sys.modules;"
        "engine.overlap((10, 6), 'imr'); assert 'lal' not in sys.modules"
    )
    subprocess.run([sys.executable, "-W", "error", "-c", script], check=True)
