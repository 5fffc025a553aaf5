"""Spins, tides, the standard families and 22PN, against values computed without this code."""

import json
import math
import random
from pathlib import Path

import numpy as np
import pytest
from chirplab.engine import InputError, energy, flux, lso, overlap, phasing
from pytest import approx

REFERENCE = json.loads((Path(__file__).parents[2] / "data" / "modern.json").read_text())
V_LSO = 6**-0.5


def split(row, *keys):
    settings = {key: value for key, value in row.items() if key not in (*keys, "source")}
    return settings, {key: row[key] for key in keys if key in row}


@pytest.mark.parametrize("row", REFERENCE["phasing"], ids=lambda row: "{model} {masses}".format(**row))
def test_phasing(row):
    settings, expected = split(row, "duration", "cycles", "v_end")
    result = phasing(**settings)
    assert {key: getattr(result, key) for key in expected} == approx(expected, rel=1e-6)


@pytest.mark.parametrize("row", REFERENCE["overlaps"], ids=lambda row: "{template} {masses}".format(**row))
def test_overlaps(every_path, row):
    settings, expected = split(row, "minimax", "best")
    result = overlap(**settings)
    assert {key: getattr(result, key) for key in expected} == approx(expected, abs=2e-4)


@pytest.mark.parametrize("row", REFERENCE["high_order"], ids=lambda row: row["model"])
def test_the_flux_at_high_order(row):
    assert flux(row["v"], model=row["model"], theory=row["theory"]) == approx(row["flux"], abs=1e-10, rel=0)


def test_pade_beats_taylor_at_the_last_stable_orbit_but_p30_has_a_pole():
    def error(model):
        return abs(flux(V_LSO, model, theory="test-mass") / flux(V_LSO, "X", theory="test-mass") - 1)

    to_one_digit = [float(f"{error(model):.0e}") for model in ("T22", "P22", "T44", "P44")]
    assert to_one_digit == [2e-3, 4e-5, 1e-5, 2e-8]
    with pytest.raises(InputError, match=r"pole at v = 0\.[34]"):
        phasing((10, 10), "P30", theory="test-mass")


@pytest.mark.parametrize("spin", [-0.9, 0.5, 1.0])
def test_the_test_mass_limit_has_the_kerr_energy(spin):
    v = np.array([0.03, 0.06])
    w = v / np.cbrt(1 - spin * v**3)  # √(m/r) on the orbit with mΩ = v³ (Bardeen, Press & Teukolsky).
    kerr = ((1 - 2 * w**2 + spin * w**3) / np.sqrt(1 - 3 * w**2 + 2 * spin * w**3) - 1) / (-(v**2) / 2)
    assert (np.abs(energy(v, "T8", eta=0, spins=(spin, 0)) - kerr) < 200 * v**9 + 1e-12).all()


def test_spins_and_tides_move_the_last_stable_orbit():
    def v_lso(**bodies):
        return {row.model: row.v_lso for row in lso((10, 1.4), theory="modern", **bodies).rows}

    for model in ("T6", "P6"):
        assert v_lso(spins=(-0.5, 0))[model] < v_lso()[model] < v_lso(spins=(0.3, 0))[model]
        assert v_lso(tides=(0, 5000))[model] < v_lso()[model]


def random_binary(seed):
    rng = random.Random(seed)
    masses = (rng.uniform(1.2, 12), rng.uniform(1.2, 2))
    spins = (rng.uniform(-0.8, 0.8), rng.uniform(-0.3, 0.3))
    return masses, spins, (rng.uniform(0, 800) * (masses[0] < 2.5), rng.uniform(0, 800))


def lal_options(lal, library, tides):
    options = lal.CreateDict()
    library.SimInspiralWaveformParamsInsertPNSpinOrder(options, 6)
    library.SimInspiralWaveformParamsInsertPNTidalOrder(options, 12)
    library.SimInspiralWaveformParamsInsertTidalLambda1(options, tides[0])
    library.SimInspiralWaveformParamsInsertTidalLambda2(options, tides[1])
    return options


@pytest.mark.parametrize("seed", range(12))
def test_taylor_f2_has_lalsimulations_phase(seed):
    lal, library = pytest.importorskip("lal"), pytest.importorskip("lalsimulation")
    masses, spins, tides = random_binary(seed)
    series = library.SimInspiralTaylorF2AlignedPhasing(*masses, *spins, lal_options(lal, library, tides))
    n, seconds = np.arange(len(series.v)), sum(masses) * 4.925490947641267e-6

    def cycles_at(v):
        """The wave's phase is f dΨ/df − Ψ, for the stationary phase Ψ."""
        psi = (series.v + series.vlogv * math.log(v)) * v ** (n - 5.0)
        return (((n - 5) * psi + series.vlogv * v ** (n - 5.0)) / 3 - psi).sum() / (2 * math.pi)

    result = phasing(masses, "TaylorF2:spin=3PN:tides=6PN", spins=spins, tides=tides, f_low=30)
    assert result.cycles == approx(
        cycles_at(V_LSO) - cycles_at((math.pi * seconds * 30) ** (1 / 3)), rel=1e-8
    )


@pytest.mark.parametrize("family", ["TaylorT4", "TaylorT5"])
@pytest.mark.parametrize("seed", range(4))
def test_the_time_domain_families_follow_lalsimulations_orbit(family, seed):
    lal, library = pytest.importorskip("lal"), pytest.importorskip("lalsimulation")
    masses, spins, tides = random_binary(seed)
    step, approximant = 1 / 4096, getattr(library, f"Spin{family}")
    v, orbit, *_ = library.SimInspiralSpinTaylorPNEvolveOrbit(
        *(step, masses[0] * lal.MSUN_SI, masses[1] * lal.MSUN_SI, 50, 0),
        *(0, 0, spins[0], 0, 0, spins[1], 0, 0, 1, 1, 0, 0),
        *(*tides, 1, 1, 6, 12, 7, 0, approximant),
    )
    k = int(np.searchsorted(v.data.data[:-20], 0.3))
    model = f"{family}:spin=3PN:tides=6PN:end={float(v.data.data[k])}"
    result = phasing(masses, model, spins=spins, tides=tides, f_low=50)
    cycles = (orbit.data.data[k] - orbit.data.data[0]) / math.pi
    assert (result.duration, result.cycles) == approx((k * step, cycles), rel=1e-6)
