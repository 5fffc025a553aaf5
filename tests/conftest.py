"""Keeps every test away from the user's own state, terminal settings and BLAS threads."""

import os
from importlib.metadata import version

import pytest

os.environ.setdefault("OMP_NUM_THREADS", "1")
for name in ("NO_COLOR", "FORCE_COLOR", "COLUMNS", "LINES"):
    os.environ.pop(name, None)


@pytest.fixture(autouse=True)
def private_state_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))


@pytest.fixture
def skip_if_unlike_the_reference():
    """The references are LALSuite 8's. Version 7.25 has no XPNR, and its own XO4a is another wave."""

    def skip(name):
        if name.endswith(("XO4a", "XPNR")) and version("lalsuite").startswith("7."):
            pytest.skip(f"The reference for {name} needs LALSuite 8.")

    return skip
