"""Noise files at sites, files whose names hold an @, and the sessions that carry them."""

import sys

import chirplab
import numpy as np
import pytest
from chirplab.engine.detectors import lal_curves
from chirplab.engine.detectors.fits import NOISE_FITS
from chirplab.engine.settings import declared
from chirplab.engine.tasks.completions import values_for
from chirplab.engine.tasks.measures.snr import compute_snr
from chirplab.engine.tasks.requests import SnrRequest
from chirplab.sessions.carrying import Carrier
from chirplab.sessions.encoding import encode
from chirplab.sessions.model import Session
from chirplab.sessions.parsing import parse
from chirplab.sessions.replay import differences

STARS = {"masses": (1.4, 1.4), "model": "TaylorF2", "distance": 100.0, "f_low": 20.0}
PLACE = {"sky": (1.95, -1.27), "psi": 0.8, "gps": 1126259462.4}


@pytest.fixture
def save(tmp_path, monkeypatch):
    """Give a function that saves Advanced LIGO's curve under a name, in the working folder."""
    monkeypatch.chdir(tmp_path)

    def save(name, f=np.geomspace(10, 5000, 400), scale=1.0):  # noqa: B008
        (tmp_path / name).parent.mkdir(exist_ok=True)
        psd = NOISE_FITS["aligo-fit"].psd(f * scale)
        np.savetxt(tmp_path / name, np.column_stack((f, psd)), header="frequency psd")
        return tmp_path / name

    return save


@pytest.mark.parametrize("name", ["psd.txt", "psd@O4.txt", "psd@L1", "a-plus@L1", "me@H1/psd", "a,b@c.txt"])
def test_a_file_whose_name_holds_an_at_sign_is_read_with_or_without_a_site(save, name):
    save(name)
    alone = chirplab.snr(**STARS, noise=name)
    assert alone.snr == pytest.approx(chirplab.snr(**STARS, noise="aligo-fit").snr, rel=1e-3)
    with pytest.raises(chirplab.InputError, match="site for every curve"):
        chirplab.snr(**STARS, noise=name, **PLACE)
    expected = chirplab.snr(**STARS, noise="aligo-fit@H1,ce@V1", **PLACE).detector_snrs
    found = chirplab.snr(**STARS, noise=f"{name}@H1,ce@V1", **PLACE).detector_snrs
    assert found == pytest.approx(expected, rel=1e-3)


def test_a_file_at_an_unknown_site_or_of_a_detector_in_space_is_refused(save):
    save("psd.txt")
    with pytest.raises(chirplab.InputError, match="no site 'G1'"):
        chirplab.snr(**STARS, noise="psd.txt@G1")
    save("space.txt", np.geomspace(1e-4, 0.05, 400), 1e5)
    with pytest.raises(chirplab.InputError, match="in space"):
        chirplab.snr((1e5, 1e5), "TaylorF2", distance=100, noise="space.txt@H1")


def test_a_file_in_the_triangle_says_what_is_assumed_of_it(save):
    save("psd.txt")
    assert "one right-angled detector" in chirplab.snr(**STARS, noise="psd.txt@ET").noise_reading


@pytest.mark.parametrize("noise", ["psd@L1@H1", "psd@L1@H1,a-plus@L1", "a-plus@V1"])
def test_a_session_keeps_the_sites_and_the_snrs_after_its_file_is_gone(save, noise):
    file, session = save("psd@L1"), Session()
    job = session.add_job(SnrRequest(**STARS, noise=noise, **PLACE))
    job.outcomes = [compute_snr(job.request, Carrier(session).prepare(job))]
    file.unlink()
    reopened = parse(encode(session))
    (again,) = reopened.jobs
    inputs = Carrier(reopened).inputs_of(again)
    assert again.outcomes == job.outcomes
    assert differences(again, [compute_snr(again.request, inputs)], inputs) == []


def test_sites_complete_after_an_at_sign_but_not_twice():
    noise = declared(SnrRequest)["noise"].setting
    assert values_for(noise, "a-plus@l") == ["a-plus@L1"]
    offered = values_for(noise, "a-plus@H1,ce@")
    assert [each.rpartition("@")[2] for each in offered] == ["L1", "V1", "K1", "ET", "CE"]


@pytest.mark.parametrize(("fault", "is_missing"), [(None, True), ("raise ImportError('libgsl')", False)])
def test_only_a_missing_lalsuite_is_to_be_installed(tmp_path, monkeypatch, fault, is_missing):
    monkeypatch.setitem(sys.modules, "lalsimulation", None)
    if fault:
        monkeypatch.delitem(sys.modules, "lalsimulation")
        (tmp_path / "lalsimulation.py").write_text(fault)
        monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(chirplab.InputError) as refusal:
        lal_curves._library.__wrapped__()
    assert ("pip install" in str(refusal.value)) == is_missing
