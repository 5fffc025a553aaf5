"""The models of pyseobnr and phenomxpy, where they are installed, against independently computed matches."""

import json
from pathlib import Path

import chirplab
import pytest
from chirplab.engine.waveforms.gwsignal_catalogue import installed_generators

ROWS = json.loads((Path(__file__).parents[2] / "data" / "models" / "other_models.json").read_text())


@pytest.mark.slow
@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["signal"])
def test_a_generator_has_the_reference_match(row):
    pytest.importorskip("lalsimulation")
    if row["signal"].removeprefix("gwsignal:") not in installed_generators():
        pytest.skip("Its package is not installed.")
    settings = dict(row)
    minimax, orientations, within = map(settings.pop, ("minimax", "orientations", "within"))
    found = chirplab.overlap(**settings).to_dict()
    assert found["minimax"] == pytest.approx(minimax, abs=within)
    assert found["orientations"] == pytest.approx(orientations, abs=within)
