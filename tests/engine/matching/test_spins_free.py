"""Errors with both spins free, against Fisher matrices that were made straight from LALSimulation."""

import math
from importlib.util import find_spec

import numpy as np
import pytest
from chirplab.engine import errors
from chirplab.engine.detectors.fits import named_noise
from chirplab.engine.reports.results import errors_report
from pytest import approx

needs_lal = pytest.mark.skipif(not find_spec("lal"), reason="LALSuite is not installed")
BAND = {"noise": "aligo-fit", "f_low": 20}


def three(found):
    return found.chirp_mass_percent, found.eta_percent, found.chi_eff_error


@needs_lal
@pytest.mark.slow
@pytest.mark.parametrize(
    ("masses", "spins", "snr", "expected"),
    [
        ((24.4, 2.73), (0, 0), 25, (0.523472, 20.2941, 0.149699)),
        ((36, 29), (0.3, -0.4), 25, (2.77685, 5.81583, 0.0699234)),
        ((3.74, 1.46), (-0.1, 0), 12, (0.112947, 23.5356, 0.174300)),
        ((12, 7), (0.2, 0.2), 100, (0.111790, 8.17472, 0.0567828)),
    ],
)
def test_black_holes_against_independent_matrices(masses, spins, snr, expected):
    found = errors(masses, "lal:IMRPhenomXAS", spins=spins, snr=snr, **BAND)
    assert three(found.spins_free) == approx(expected, rel=1e-3)
    assert found.spins_free.combined_tide_error is None


def lal_taylor_f2(masses, spins, tides, limits, snr):
    """Differentiate LALSimulation's phasing coefficients by both masses, both spins and one tide."""
    import lal
    import lalsimulation

    f = np.geomspace(20, 6**-1.5 / (math.pi * sum(masses) * lal.MTSUN_SI), 4000)

    def phase_and_quantities(m1, m2, chi1, chi2, tide):
        options, total, pair = lal.CreateDict(), m1 + m2, (tides[0] and tides[0] + tide, tides[1] + tide)
        lalsimulation.SimInspiralWaveformParamsInsertTidalLambda1(options, pair[0])
        lalsimulation.SimInspiralWaveformParamsInsertTidalLambda2(options, pair[1])
        lalsimulation.SimInspiralWaveformParamsInsertPNSpinOrder(options, 4)
        lalsimulation.SimInspiralWaveformParamsInsertPNTidalOrder(options, 12)
        series = lalsimulation.SimInspiralTaylorF2AlignedPhasing(m1, m2, chi1, chi2, options)
        v = np.cbrt(math.pi * total * lal.MTSUN_SI * f)
        phase = sum((series.v[k] + series.vlogv[k] * np.log(v)) * v ** (k - 5) for k in range(13))
        combined = 16 / 13 * ((m1 + 12 * m2) * m1**4 * pair[0] + (m2 + 12 * m1) * m2**4 * pair[1]) / total**5
        logs = 100 * np.log(((m1 * m2) ** 0.6 / total**0.2, m1 * m2 / total**2))
        return np.r_[phase, logs, (m1 * chi1 + m2 * chi2) / total, combined]

    true, steps = np.array((*masses, *spins, 0.0)), np.diag((1e-5, 1e-5, 1e-3, 1e-3, 1.0))
    slopes = (
        np.array([phase_and_quantities(*true + s) - phase_and_quantities(*true - s) for s in steps]).T / 2
    )
    weights = np.sqrt(f ** (-4 / 3) / named_noise("aligo-fit").psd(f))
    columns = np.column_stack((slopes[:-4], f, f**0)) * (snr * weights / np.linalg.norm(weights))[:, None]
    matrix = np.vstack((columns, np.eye(7)[2:4] * (1e-3 * math.sqrt(3) / np.array(limits))[:, None]))
    sizes = np.linalg.norm(matrix, axis=0)
    return np.linalg.norm(slopes[-4:] @ (np.linalg.pinv(matrix / sizes) / sizes[:, None])[:5], axis=1)


@needs_lal
@pytest.mark.slow
@pytest.mark.parametrize(
    ("spins", "limits"),
    [((0.02, -0.01), (0.05, 0.05)), ((0.2, 0.05), (0.99, 0.05)), ((0.1, 0.3), (0.99, 0.99))],
)
def test_our_inspiral_of_two_stars_against_lalsimulations_phasing(spins, limits):
    masses, tides = (1.6, 1.2), (150, 700)
    found = errors(masses, "TaylorF2:spin=2PN:tides=6PN", spins=spins, tides=tides, snr=100, **BAND)
    ours = (*three(found.spins_free), found.spins_free.combined_tide_error)
    assert ours == approx(lal_taylor_f2(masses, spins, tides, limits, 100), rel=0.01)
    assert found.combined_tide_error is None


@pytest.mark.parametrize(
    "model", ["TaylorF2", "P7", pytest.param("imr", marks=[needs_lal, pytest.mark.slow])]
)
def test_equal_masses_are_the_limit_of_unequal_ones(model):
    equal, near = (errors((m, 10), model, spins=(0.3, 0.3), snr=50, **BAND) for m in (10, 10.02))
    assert three(equal.spins_free) == approx(three(near.spins_free), rel=0.01)
    assert equal.spins_free.eta_percent > equal.eta_percent


def test_freeing_the_shared_spin_or_the_tide_changes_only_the_other_keys():
    plain, freed = (
        errors("GW170817", "TaylorF2", vary_spin=on, vary_tide=on, **BAND) for on in (False, True)
    )
    assert freed.to_dict()["spins_free"] == approx(plain.to_dict()["spins_free"], rel=1e-4)


def test_a_loud_test_mass_has_only_its_holes_spin_and_needs_no_prior():
    found = errors((1e6, 10), "X", theory="test-mass", spins=(0.7, 0), noise="lisa-4yr", vary_spin=True)
    assert three(found.spins_free) == approx(
        (found.chirp_mass_percent, found.eta_percent, found.spin_error), rel=1e-3
    )


@pytest.mark.parametrize(("model", "lacking"), [("P5", "paper theory"), ("TaylorF2:1PN", "TaylorF2:1PN")])
def test_without_spins_the_report_says_why_there_are_none(model, lacking):
    found = errors((10, 6), model, **BAND)
    report = errors_report(found)
    assert found.spins_free is None and f"{lacking} has no spins" in found.spins_free_note
    assert found.spins_free_note in report.notes[-1] and "if the spins are known" in report.headline


def test_the_errors_with_the_spins_free_lead_every_report():
    found = errors((10, 3), "TaylorF2", **BAND)
    report, free = errors_report(found), found.spins_free.eta_percent
    assert f"eta {free:.3g}% with the spins free" in report.headline
    assert (
        report.fields["eta"]
        == f"{free:.4g} % with the spins free; {found.eta_percent:.4g} % if the spins are known"
    )
    assert repr(found).startswith("ErrorsResult(spins_free=")


def test_unequal_spins_near_equal_masses_come_with_a_note():
    unlike, alike = (errors((10.1, 10), "TaylorF2", spins=(0.3, s), snr=80, **BAND) for s in (-0.3, 0.3))
    assert "far too small" in unlike.spins_free_note and alike.spins_free_note is None
