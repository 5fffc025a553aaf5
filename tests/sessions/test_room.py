"""The room that is set aside for a large job."""

import pytest
from chirplab.engine import InputError
from chirplab.engine.commands.registry import cells, outcome
from chirplab.engine.studies.requests import MapRequest
from chirplab.sessions import encoding
from chirplab.sessions.model import Session


@pytest.mark.slow
@pytest.mark.parametrize("masses", [(1, 2), (5, 30)], ids=["no warnings", "mergers missing"])
def test_the_room_holds_every_rows_warning_and_not_much_more(masses, monkeypatch):
    session = Session()
    job = session.add_job(MapRequest(m1=masses, m2=masses, points=70, noise="aligo").canonical())
    empty, pending = len(encoding.encode(session)), job.outcomes
    job.outcomes = [outcome(cell) for cell in cells(job.request)]
    taken = len(encoding.encode(session)) - empty
    job.outcomes = pending
    monkeypatch.setattr(encoding, "MAX_BYTES", empty + 2 * taken)
    encoding.Room(session).reserve(job)
    monkeypatch.setattr(encoding, "MAX_BYTES", empty + taken - 1)
    with pytest.raises(InputError, match="over its limit"):
        encoding.Room(session).reserve(job)
