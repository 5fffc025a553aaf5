"""How far a new search may end from a stored fit: the manual allows 3e-4 lower, or 3e-3 higher."""

import pytest
from chirplab.engine.commands.registry import compute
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
