import pytest
from chirplab.engine import kernel

BUILDS = {build.__name__.rpartition(".")[2]: build for build in kernel.builds()}


@pytest.fixture(params=["numpy", *BUILDS])
def every_path(request, monkeypatch):
    """Runs a test in NumPy, and with each build of the kernel that this machine has."""
    monkeypatch.setattr(kernel, "active", BUILDS.get(request.param))
