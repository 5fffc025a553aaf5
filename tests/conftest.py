"""Keeps every test away from the user's own state, terminal settings and BLAS threads."""

import os

import pytest

os.environ.setdefault("OMP_NUM_THREADS", "1")
for name in ("NO_COLOR", "FORCE_COLOR", "COLUMNS", "LINES"):
    os.environ.pop(name, None)


@pytest.fixture(autouse=True)
def private_state_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
