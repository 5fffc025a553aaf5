"""Refusals and warnings have codes, and a passing fault of the machine decides nothing."""

import json

import pytest
from chirplab import engine
from chirplab.engine.commands.registry import outcome
from chirplab.engine.errors import Unavailable
from chirplab.engine.studies.compare.signal_choice import settle_comparison
from chirplab.engine.studies.requests import CompareRequest
from chirplab.engine.tasks.inputs import NO_INPUTS
from chirplab.engine.tasks.requests import OverlapRequest
from chirplab.sessions.parsing import parse


def test_each_warning_has_its_code():
    found = engine.snr((36, 29), "TaylorF2", noise="aligo", f_low=10, distance=400)
    assert found.warning_codes == ("noise-artefact", "lacks-the-merger")
    assert "below 20 Hz" in found.warnings[0] and "leaves out the merger" in found.warnings[1]


def test_a_refusal_has_its_code():
    long = OverlapRequest(masses=(1.4, 1.4), template="T4", noise="et-d", f_low=5, method="direct")
    assert outcome(long).code == "too-long"
    assert outcome(OverlapRequest(masses=(500, 500), template="T4")).code == "undefined"


def test_kappa0_chooses_the_papers_signal_by_being_given_and_not_by_its_identity():
    from chirplab.engine.physics.theories import DEFAULT_KAPPA0

    def signal(**given):
        return CompareRequest(masses=(10, 6), noise="aligo", **given).canonical().signal

    assert signal(kappa0=DEFAULT_KAPPA0) == signal(kappa0=47 / 39) == "X"
    assert signal() == signal(kappa0=None) == "auto"
    assert engine.lso((1.4, 10), kappa0=None).kappa0 == 47 / 39


def test_a_fault_of_the_machine_does_not_choose_a_comparisons_signal(monkeypatch):
    pytest.importorskip("lalsimulation")
    from chirplab.engine.waveforms.lalsuite import library

    def out_of_memory(*arguments):
        raise Unavailable("LALSuite ran out of memory; free some.")

    monkeypatch.setattr(library, "plus_at", out_of_memory)
    with pytest.raises(Unavailable, match="memory"):
        settle_comparison(CompareRequest(masses=(36, 29), noise="aligo"), NO_INPUTS)


@pytest.mark.parametrize(
    ("reason", "code"),
    [
        ("LALSuite cannot make IMRPhenomTHM for 3 + 5 solar masses (it crashes); try other masses.", None),
        ("LALSuite cannot make SEOBNRv4T for 3 + 5 solar masses (it never finishes); try others.", None),
        ("The sampled signal needs 3e+07 samples, above the limit of 8.4e+06; raise f_low.", "too-long"),
        ("T4 ends at 4 Hz, below f_low.", "undefined"),
    ],
)
def test_a_refusal_of_format_3_gains_its_code_or_is_tried_again(reason, code):
    request = {"kind": "overlap", "masses": [3, 5], "template": "T4"}
    job = {"request": request, "status": "done", "outcomes": [{"kind": "refusal", "reason": reason}]}
    (opened,) = parse(json.dumps({"format_version": 3, "jobs": [job]}).encode()).jobs
    assert (getattr(opened.outcomes[0], "code", None), opened.status) == (code, "done" if code else "pending")
