import re
import shlex
import shutil
import sys
from decimal import Decimal
from pathlib import Path

import pytest
from chirplab.app.cli import main
from chirplab.engine.waveforms.python import starting
from chirplab.engine.waveforms.python.model import generator_model
from click.testing import CliRunner

CASES = Path(__file__).parents[1] / "data" / "cases"


@pytest.fixture
def chirplab(tmp_path, monkeypatch):
    """Runs a command line in a scratch folder that has a clean noise file and a clean signal file."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(CASES / "noise_ok.txt", "noise.csv")
    shutil.copy(CASES / "sig_ok.txt", "signal.txt")
    return lambda line: CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


@pytest.fixture
def steps():
    """Splits a page of the manual into its blocks of one language, each with the prose that follows it."""

    def split(page, language):
        pattern = rf"^```{language}\n(.*?)^```(.*?)(?=^```|^#|\Z)"
        found = re.findall(pattern, page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
        return [(block, " ".join(prose.split())) for block, prose in found]

    return split


@pytest.fixture
def numbers_missing_from():
    """Lists the numbers in a piece of prose to which no number in an output rounds."""
    number = r"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]?\d+)?"

    def missing(output, prose):
        shown = [Decimal(each) for each in re.findall(number, output)]

        def is_shown(quoted):  # A little over half of the last digit, as a fit may end on either side.
            room = Decimal("0.6").scaleb(quoted.as_tuple().exponent)
            return any(abs(each - quoted) <= room for each in shown)

        # Code, the targets of links, and names such as 3.5PN quote no result.
        quoted = re.findall(rf"{number}(?!\w|\.\d)", re.sub(r"`[^`]*`|\]\([^)]*\)", "", prose))
        return [each for each in quoted if not is_shown(Decimal(each))]

    return missing


@pytest.fixture
def marker(tmp_path, monkeypatch):
    """Writes the model marked.py, which leaves a file when it is imported, and returns that file."""
    monkeypatch.chdir(tmp_path)
    marker, examples = tmp_path / "imported", CASES.with_name("models") / "examples.py"
    Path("marked.py").write_text(f"open({str(marker)!r}, 'w').close()\n{examples.read_text()}")
    return marker


@pytest.fixture
def package(marker, monkeypatch):
    """Installs a package with gwsignal generators, and returns the file that importing it leaves."""
    pytest.importorskip("astropy")
    Path("site/toy-1.0.dist-info").mkdir(parents=True)
    Path("site/toy_generators.py").write_text(Path("marked.py").read_text())
    Path("site/toy-1.0.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: toy\nVersion: 1.0\n")
    entries = (f"Toy{name} = toy_generators:{name}" for name in ("Inspiral", "Spectrum", "Absent"))
    Path("site/toy-1.0.dist-info/entry_points.txt").write_text("\n".join(("[gwsignal_models]", *entries)))
    monkeypatch.syspath_prepend(Path("site").absolute())
    yield marker
    generator_model.cache_clear()
    starting._announced.clear()
    sys.modules.pop("toy_generators", None)
