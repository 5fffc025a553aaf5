"""Large jobs in their compact form."""

import json
import math
from importlib.util import find_spec
from pathlib import Path

import jsonschema
import msgspec
import pytest
from chirplab.app.jobs.batch import run_cells
from chirplab.engine import InputError
from chirplab.engine.commands.registry import cells
from chirplab.engine.studies.requests import MapRequest
from chirplab.sessions import model
from chirplab.sessions.carrying import Carrier
from chirplab.sessions.encoding import encode
from chirplab.sessions.model import FORMAT_VERSION, Session
from chirplab.sessions.parsing import parse
from chirplab.sessions.replay import differences

SCHEMA = json.loads(Path(model.__file__).with_name("schema.json").read_text(encoding="utf-8"))
DATA = Path(__file__).parent / "data"  # Never regenerate these files.


@pytest.fixture(scope="module")
def session():
    """With results, refusals and cells still to do."""
    session = Session()
    job = session.add_job(MapRequest(m1=(5, 90), m2=(5, 90), points=21).canonical())
    job.outcomes = [*run_cells(cells(job.request)[:-3]), None, None, None]
    return session


@pytest.mark.slow
def test_a_large_job_comes_back_whole_from_a_quarter_of_the_room(session):
    data, outcomes = encode(session), session.jobs[0].outcomes
    assert {type(each).__name__ for each in outcomes} == {"OverlapResult", "Refusal", "NoneType"}
    assert parse(data).jobs[0].outcomes == outcomes
    assert len(data) < len(msgspec.json.encode(outcomes)) / 4
    jsonschema.validate(json.loads(data), SCHEMA)


def test_a_large_job_of_format_1_migrates():
    released = (DATA / "format_1_large.json").read_bytes()
    stored, migrated = json.loads(released)["jobs"][0]["outcomes"], encode(parse(released))
    assert (json.loads(migrated)["format_version"], len(migrated) < len(released) / 3) == (
        FORMAT_VERSION,
        True,
    )
    reopened = json.loads(msgspec.json.encode(parse(migrated).jobs[0].outcomes))
    assert [{key: new[key] for key in old} for old, new in zip(stored, reopened, strict=True)] == stored


def holds(written, stored):
    """Whether everything stored is written again, perhaps beside new keys."""
    if isinstance(stored, dict):
        return all(key in written and holds(written[key], item) for key, item in stored.items())
    if isinstance(stored, list):
        return len(written) == len(stored) and all(map(holds, written, stored))
    return written == stored


@pytest.mark.parametrize("version", [2, 3, 4])
@pytest.mark.slow
def test_a_frozen_file_opens_whole_and_replays(tmp_path, monkeypatch, version):
    monkeypatch.chdir(tmp_path)
    frozen = (DATA / f"format_{version}.json").read_bytes()
    session = parse(frozen)
    written, stored = json.loads(encode(session)), json.loads(frozen)
    for settings in (stored["settings"], *stored["views"]) if version == 2 else ():
        named = (dict(zip(("spins", "tides"), each, strict=True)) for each in settings["bodies"].values())
        settings["bodies"] = dict(zip(settings["bodies"], named, strict=True))
    assert holds(written, stored | {key: written[key] for key in ("format_version", "program_version")})
    for job in session.jobs:
        if not find_spec("lalsimulation") and "lal:" in repr(job.request):
            continue
        if job.request.kind == "bank":  # Another version, or other rounding, places other templates.
            continue
        inputs = Carrier(session).inputs_of(job)
        found = differences(job, run_cells(cells(job.request), inputs), inputs)
        assert (job.status, [each for each in found if each.significant]) == ("done", [])


@pytest.mark.parametrize(
    "damage",
    [
        lambda job: job["outcomes"][0].pop(),
        lambda job: job["outcomes"][0].__setitem__(0, 9),
        lambda job: job["outcomes"][0].__setitem__(-1, "high"),
        lambda job: job["outcomes"][1].__setitem__(-1, math.nan),
        lambda job: job["outcomes"].__setitem__(0, []),
        lambda job: job["outcomes"].pop(),
        lambda job: job["layouts"][0].update(kind="fit"),
        lambda job: job["layouts"][0].update(kind="novel"),
        lambda job: job["layouts"][0].update(same={"minimax": "masses"}),
        lambda job: job["layouts"][0]["shared"].update(kappa0=math.inf),
        lambda job: job["layouts"][0]["columns"].append("height"),
        lambda job: job.update(layouts=3),
        lambda job: job.update(outcomes=3),
        lambda job: job.pop("layouts"),
    ],
)
def test_damage_is_named(session, damage):
    raw = json.loads(encode(session))
    damage(raw["jobs"][0])
    with pytest.raises(InputError, match=r"\$\.jobs\[0\]\.outcomes"):
        parse(json.dumps(raw).encode())
