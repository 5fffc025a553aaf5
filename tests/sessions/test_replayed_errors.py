"""What a replay says of the SNRs and errors that earlier releases stored."""

import math

import pytest
from chirplab.engine.errors import WarningCode
from chirplab.engine.tasks.inputs import NO_INPUTS
from chirplab.engine.tasks.measures.errors import compute_errors
from chirplab.engine.tasks.measures.snr import compute_snr
from chirplab.engine.tasks.requests import ErrorsRequest, SnrRequest
from chirplab.engine.tasks.results import Refusal
from chirplab.sessions.model import Job
from chirplab.sessions.replay import differences
from msgspec.structs import replace

AS_RELEASED = {"spins_free": None, "spins_free_note": None}


def replayed(request, now, **stored):
    return differences(Job(request=request, outcomes=[replace(now, **stored)]), [now], NO_INPUTS)


def test_errors_with_the_spins_free_differ_only_if_they_were_stored():
    request = ErrorsRequest(masses=(10, 6), model="TaylorF2", noise="aligo")
    now = compute_errors(request)
    assert replayed(request, now, **AS_RELEASED) == []
    for factor, significant in ((1 + 1e-6, False), (1.1, True)):
        stored = replace(now.spins_free, eta_percent=factor * now.spins_free.eta_percent)
        (found,) = replayed(request, now, spins_free=stored)
        assert (found.field, found.significant, found.correction) == (
            "spins_free eta_percent",
            significant,
            None,
        )


@pytest.mark.parametrize(("noise", "inclination"), [("lisa-4yr", 1.5), ("lisa-4yr", None), ("aligo", 1.5)])
def test_only_an_inclined_snr_in_lisa_is_explained(noise, inclination):
    case = {
        "masses": (36, 29),
        "model": "TaylorF2",
        "noise": noise,
        "inclination": inclination,
        "distance": 400,
    }
    for kind, compute, stored in (
        (SnrRequest, compute_snr, {}),
        (ErrorsRequest, compute_errors, AS_RELEASED),
    ):
        now = compute(request := kind(**case))
        (found,) = replayed(request, now, snr=math.sqrt(2) * now.snr, **stored)
        assert ("both polarizations" in (found.correction or "")) == bool(noise != "aligo" and inclination)


@pytest.mark.slow
def test_errors_with_higher_modes_are_explained():
    pytest.importorskip("lal")
    request = ErrorsRequest(masses=(1e6, 2e5), model="imr", redshift=2, noise="lisa", snr=1000, inclination=1)
    (found,) = replayed(request, compute_errors(request), eta_percent=0.0078, **AS_RELEASED)
    assert "orbital phase" in found.correction


@pytest.mark.parametrize(
    ("factor", "is_released", "is_explained"),
    [(1.0012, True, True), (1.02, True, False), (1.0012, False, False)],
)
def test_only_a_slight_move_of_a_released_horizon_is_put_down_to_the_root_finder(
    factor, is_released, is_explained
):
    now = compute_snr(request := SnrRequest(masses=(10, 6), model="TaylorF2", noise="aligo", distance=400))
    optimal_snr = None if is_released else now.optimal_snr
    (found,) = replayed(request, now, horizon_distance=factor * now.horizon_distance, optimal_snr=optimal_snr)
    assert found.significant and ("root finder" in (found.correction or "")) == is_explained


@pytest.mark.parametrize("codes", [(), (WarningCode.SPARSE_KNOTS.value,)])
def test_a_difference_is_put_down_to_a_files_knots_only_if_they_are_too_coarse(codes):
    now = compute_snr(request := SnrRequest(masses=(10, 6), model="TaylorF2", noise="aligo", distance=400))
    (found,) = replayed(request, replace(now, warning_codes=codes), snr=1.01 * now.snr)
    assert ("own splines" in (found.correction or "")) == bool(codes)


@pytest.mark.parametrize(("model", "is_explained"), [("lal:IMRPhenomT", True), ("lal:IMRPhenomD", False)])
def test_a_stored_refusal_of_errors_is_explained_for_a_time_domain_model(model, is_explained):
    pytest.importorskip("lal")
    now = compute_errors(request := ErrorsRequest(masses=(36, 29), model=model, noise="aligo"))
    (found,) = differences(Job(request=request, outcomes=[Refusal(reason="None.")]), [now], NO_INPUTS)
    assert found.significant and ("gave no errors" in (found.correction or "")) == is_explained
