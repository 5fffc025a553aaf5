"""The search for the best template.

released_fits.json has what version 0.1.0 found for 200 seeded random cases, with a true overlap at every
trial. CHIRPLAB_RANDOM_CASES=200 runs them all; the default is a quick subset.
"""

import json
import os
from pathlib import Path

import pytest
from chirplab.engine import fit, overlap
from chirplab.engine.matching.fitting import trials
from chirplab.engine.matching.fitting.climbing import climb, refine

RELEASED = json.loads((Path(__file__).parent / "data" / "released_fits.json").read_text())["rows"]


@pytest.mark.parametrize(
    "index", range(min(int(os.environ.get("CHIRPLAB_RANDOM_CASES", "30")), len(RELEASED)))
)
@pytest.mark.slow
def test_a_fit_reaches_what_the_release_found(index):
    case = dict(RELEASED[index])
    released = case.pop("minimax")
    assert fit(**case).minimax >= released - 3e-4, case


@pytest.fixture
def no_patience(monkeypatch):
    monkeypatch.setattr(trials, "_MOST_NODES", 0)


def test_a_fit_that_gives_up_says_so_and_gives_a_true_overlap(no_patience):
    case = {"masses": (30, 0.3), "template": "T2", "theory": "modern", "noise": "ce"}
    found = fit(**case)
    assert "lower bound" in found.boundary and "lower bound" in found.warnings[0]
    assert found.minimax == pytest.approx(
        overlap(**case, template_masses=found.template_masses).minimax, abs=1e-6
    )
    assert overlap(**case).minimax < found.minimax


def test_a_good_template_far_from_a_hopeless_start_is_found_even_after_giving_up(no_patience):
    case = {"masses": (1, 100), "template": "TaylorT2:2PN", "signal": "TaylorT1", "noise": "ce"}
    assert overlap(**case).minimax < 0.3
    found = fit(**case)
    assert found.minimax > 0.8919  # What version 0.2.0 found, with no limit.
    assert found.boundary is None and found.warning_codes == ("lacks-the-merger",)


def test_a_top_on_the_cusp_where_two_cut_spectra_end_together_is_found():
    """A Newtonian phase has only the chirp mass, so a template that ends elsewhere matches at another η."""
    found = fit((5, 15), "TaylorF2:0PN:end=0.39", signal="TaylorF2:0PN:end=0.4")
    assert found.minimax == pytest.approx(1, abs=2e-8)
    assert found.chirp_mass_bias_percent == pytest.approx(0, abs=1e-3)
    assert sum(found.template_masses) == pytest.approx(20 * (0.39 / 0.4) ** 3, rel=1e-5)


def test_a_top_at_the_brink_of_the_undefined_is_found():
    def rising(x):
        return 0.5 + 0.01 * x if x < 3.3 else 0.0

    assert refine(rising, climb(rising, [0.0]), 2, 1e-3) == pytest.approx(3.3, abs=1e-3)
