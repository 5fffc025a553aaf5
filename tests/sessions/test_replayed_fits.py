"""How far a new search may end from a stored fit: the manual allows 3e-4 lower, or 3e-3 higher."""

import pytest
from chirplab.engine.commands.registry import compute
from chirplab.engine.studies.free_fits.cell import Fluke, FreeFitRequest
from chirplab.engine.tasks.inputs import NO_INPUTS
from chirplab.engine.tasks.requests import FitRequest
from chirplab.sessions.model import Job
from chirplab.sessions.replay import differences
from msgspec.structs import replace


@pytest.mark.parametrize(("gain", "fails"), [(-1e-3, True), (-2e-4, False), (2e-3, False), (4e-3, True)])
def test_a_new_search_may_gain_more_than_it_may_lose(gain, fails):
    request = FitRequest(masses=(10, 6), template="T4").canonical()
    stored = compute(request)
    job, found_now = Job(request=request, outcomes=[stored]), replace(stored, minimax=stored.minimax + gain)
    [difference] = differences(job, [found_now], NO_INPUTS)
    assert (difference.field, difference.significant) == ("minimax", fails)


@pytest.mark.slow
def test_a_free_fit_is_held_to_its_fitting_factor_its_biases_and_its_luck():
    request = FreeFitRequest(masses=(10, 6), signal="P7", templates=("P5",), theory="modern").canonical()
    stored = compute(request)
    (row,) = stored.rows

    def failures(**changes):
        found_now = replace(stored, rows=(replace(row, **changes),))
        found = differences(Job(request=request, outcomes=[stored]), [found_now], NO_INPUTS)
        return [each.field for each in found if each.significant]

    def with_eta(factor):
        return row.unit_sigmas | {"eta": row.unit_sigmas["eta"] + factor * max(row.unit_sigmas.values())}

    assert not failures(fitting_factor=row.fitting_factor - 1e-4, unit_sigmas=with_eta(0.05), boundary="any")
    assert failures(fitting_factor=row.fitting_factor - 1e-3) == ["P5 fitting_factor"]
    assert failures(unit_sigmas=with_eta(0.3)) == ["P5 unit_sigmas eta"]
    assert failures(fluke=Fluke("detection", "")) == ["P5 lucky_for"]
