import shlex
import shutil
from pathlib import Path

import pytest
from chirplab.app.cli import main
from click.testing import CliRunner

CASES = Path(__file__).parents[1] / "data" / "cases"


@pytest.fixture
def chirplab(tmp_path, monkeypatch):
    """Runs a command line in a scratch folder that has a clean noise file and a clean signal file."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(CASES / "noise_ok.txt", "noise.csv")
    shutil.copy(CASES / "sig_ok.txt", "signal.txt")
    return lambda line: CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)
