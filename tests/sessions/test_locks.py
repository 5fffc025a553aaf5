"""Where the file system has no locks, programs still keep out of each other's way."""

import errno
import fcntl
import os
import socket
import subprocess
import sys
import threading

import pytest
from chirplab.engine import InputError
from chirplab.sessions import locks, state, store
from chirplab.sessions.model import Session, Settings
from chirplab.sessions.store import Conflict, SessionFile


@pytest.fixture(autouse=True, params=["with locks", "without"])
def file_system(request, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    if request.param == "without":
        monkeypatch.setattr(fcntl, "flock", refuse)


def test_of_two_saves_at_once_one_is_refused(tmp_path, monkeypatch):
    SessionFile(tmp_path / "s.json").save(Session())
    first, second = SessionFile(tmp_path / "s.json"), SessionFile(tmp_path / "s.json")
    first.load(), second.load()
    write, refusals = store.write_file, []

    def save_the_second():
        try:
            second.save(Session(settings=Settings(selected="C")))
        except Conflict as error:
            refusals.append(error)

    rival = threading.Thread(target=save_the_second)

    def write_after_the_rival_has_had_its_chance(path, data):
        if threading.current_thread() is not rival:
            rival.start()
            rival.join(0.3)
        write(path, data)

    monkeypatch.setattr(store, "write_file", write_after_the_rival_has_had_its_chance)
    first.save(Session(settings=Settings(selected="A")))
    rival.join()
    assert len(refusals) == 1 and first.load().settings.selected == "A"
    assert os.listdir(tmp_path) == ["s.json"]


def test_a_dead_programs_claim_is_taken_over_and_a_living_ones_is_not(tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "_PATIENCE_SECONDS", 0.1)
    claim = tmp_path / ".s.json.lock.owner"
    claim.write_text(f"{os.getpid()} {socket.gethostname()}")
    with pytest.raises(InputError, match="Another program is saving"):
        SessionFile(tmp_path / "s.json").save(Session())
    dead = subprocess.check_output([sys.executable, "-c", "import os; print(os.getpid())"], text=True)
    claim.write_text(f"{dead.strip()} {socket.gethostname()}")
    SessionFile(tmp_path / "s.json").save(Session())
    assert os.listdir(tmp_path) == ["s.json"]


def test_a_running_apps_autosave_is_neither_offered_nor_discarded():
    autosave = state.Autosave()
    autosave.save(Session())
    state.Autosave(autosave.path).discard()
    assert state.recoverable() == []
    autosave.release()
    assert state.recoverable() == [autosave.path]
