"""A new family is one entry in the table."""

import math

import pytest
from chirplab.engine import fit, overlap, phasing
from chirplab.engine.physics.approximants.balance import taylor_energy, taylor_flux
from chirplab.engine.physics.approximants.families import FAMILIES
from chirplab.engine.physics.approximants.models import Family, Inspiral
from chirplab.engine.physics.approximants.spelling import parse_model
from chirplab.engine.reports.figures.catalogue import figure
from chirplab.engine.studies.requests import PlotRequest
from pytest import approx

V_END = 6**-0.5


@pytest.fixture(autouse=True)
def toy_family():
    """Toy<n> is a Newtonian chirp that runs n percent slower, like a lighter binary's."""

    def inspiral(model, source):
        return Inspiral(lambda v: 0 * v + 1 + model.order / 100, V_END, "the toy's end")

    FAMILIES.append(Family("Toy", "toy", inspiral, taylor_energy, taylor_flux))
    yield
    FAMILIES.pop()
    parse_model.cache_clear()


def test_its_phasing_has_the_closed_form():
    v = (math.pi * 20 * 4.925490947641267e-6 * 40) ** (1 / 3)
    result = phasing((10, 10), "toy5")
    assert (result.model, result.end_reason) == ("Toy5", "the toy's end")
    assert result.cycles == approx(1.05 * (v**-5 - V_END**-5) / (8 * math.pi), rel=1e-9)


@pytest.mark.slow
def test_its_overlap():
    assert overlap((10, 10), "Toy0", signal="T0").minimax == approx(1, abs=1e-8)
    slower = overlap((10, 10), "Toy5", signal="T0")
    assert (
        0.9
        > slower.minimax
        == approx(overlap((10, 10), "Toy5", signal="T0", method="direct").minimax, abs=2e-4)
    )


def test_its_fit_makes_up_for_the_dt_dv_with_eta():
    """The Newtonian phase goes as 1/η, so the same total mass with η raised by 5% is the signal itself."""
    result = fit((5, 15), "Toy5", signal="T0")
    assert result.minimax == approx(1, abs=1e-4)
    assert result.chirp_mass_bias_percent == approx(100 * (1 - 1.05**0.6), abs=0.02)


def test_its_plot():
    (curve,) = figure(
        PlotRequest(quantity="dephasing", masses=(10, 10), models=("Toy5",), signal="T0")
    ).curves
    assert (curve.label, curve.y[-1]) == ("Toy5", approx(0.05 * phasing((10, 10), "T0").cycles))
