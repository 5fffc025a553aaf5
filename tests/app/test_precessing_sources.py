"""In-plane spins and the orbital phase reach every front end, and nothing ignores them in silence."""

import json
import math

import numpy as np
import pytest
from chirplab import engine
from chirplab.engine.studies.maps import map_cells
from chirplab.engine.studies.requests import MapRequest
from chirplab.screens.widgets.fields import FIELDS
from chirplab.sessions.model import Settings

pytest.importorskip("lalsimulation")

TILTED = "30 10 --in-plane-spins 0.6 0 0 0 --noise aligo"
IMR = f"{TILTED} --signal imr"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"overlap {TILTED} --template imr", "P7 does not precess"),
        (f"overlap {TILTED} --template imr --signal lal:IMRPhenomXHM", "lal:IMRPhenomXPHM"),
        (f"fit {TILTED} --template T4 --signal TaylorF2", "use imr"),
        (f"snr {TILTED} --model P7 --distance 100", "does not precess"),
        (f"phasing {TILTED} --model lal:SEOBNRv4", "does not precess"),
        (f"plot waveform {TILTED} --model T4", "does not precess"),
        (f"errors {TILTED} --model imr", "leave out --in-plane-spins"),
        (f"budget {TILTED}", "leave out --in-plane-spins"),
        (f"overlap {IMR} --template imr --spins 0.9 0", "A spin of length 1.08"),
        (f"overlap {IMR} --template imr --template-spins 0.9 0", "A spin of length 1.08"),
        ("overlap 30 10 --in-plane-spins 0 0 0.8 0.8 --template imr", "A spin of length 1.13"),
        (f"overlap {IMR} --template imr --phase 90", "as in 30deg"),
        (f"overlap {IMR} --template imr --f-ref 900", "give a lower --f-ref"),
        (f"overlap {IMR} --template lal:IMRPhenomXO4a --f-ref 1", "give --f-ref 2 or more"),
        (f"overlap {TILTED} --template imr --signal lal:SEOBNRv4PHM", "takes its spins only where it starts"),
        (f"overlap {IMR} --template lal:IMRPhenomTPHM", "only as the signal"),
        (f"overlap {IMR} --template imr --quadrupoles 3 1", "leave the quadrupoles out"),
        ("overlap 10 10 --template T4 --signal signal.txt --phase 1", "does not use the phase"),
        (
            "overlap 9 2 --in-plane-spins 0 0 0.2 0 --template imr --signal lal:SpinTaylorF2",
            "lighter body's in-plane spin",
        ),
    ],
)
def test_what_cannot_be_honoured_gets_one_sentence(chirplab, line, words):
    refused = chirplab(line)
    assert refused.exit_code == 2 and words in refused.stderr and refused.stderr.count("\n") == 1


def test_a_result_records_its_models_view_and_reference_frequency(chirplab):
    found = json.loads(chirplab(f"overlap {IMR} --template lal:IMRPhenomXHM --phase 30deg --json").stdout)
    assert (found["signal"], found["template_view"], found["f_ref"]) == ("lal:IMRPhenomXPHM", "signal", 20)
    assert found["phase"] == pytest.approx(math.pi / 6) and found["in_plane_spins"] == [0.6, 0, 0, 0]
    shown = chirplab(f"overlap {IMR} --template lal:IMRPhenomXHM --phase 30deg").stdout
    assert f"{found['orientations']['average']:.5f}, averaged over orientations" in shown
    stars = engine.overlap((1.4, 1.3), "imr", signal="imr", tides=(300, 400), in_plane_spins="0.1 0 0 0")
    assert stars.signal == stars.template == "lal:IMRPhenomXP_NRTidalv3"
    search = engine.overlap(
        (30, 10), "imr", signal="imr", in_plane_spins="0.6 0 0 0", template_view="face-on"
    )
    assert search.template == "lal:IMRPhenomXAS"


@pytest.mark.parametrize("model", ["T4", "lal:IMRPhenomXAS", "lal:IMRPhenomT"])
def test_a_phase_turns_a_single_harmonic(model):
    plain, turned = (engine.waveform((30, 20), model, f_low=30, phase=each) for each in (0, math.pi / 2))
    assert turned[1] == pytest.approx(-plain[1], abs=1e-4 * np.abs(plain[1]).max())


def test_the_warning_of_a_face_on_template_names_the_flag(chirplab):
    line = "overlap 30 10 --inclination 1 --signal imr --template lal:IMRPhenomXHM --json"
    assert "--template-view signal" in json.loads(chirplab(line).stdout)["warnings"][0]


def test_a_sweep_says_that_it_leaves_precession_out(chirplab):
    for command in ("phasing", "plot frequency", "plot dephasing --signal imr"):
        printed = chirplab(f"{command} {TILTED} --model imr --json")
        assert "without its in-plane spins" in printed.stdout, command
    written = chirplab(f"waveform {TILTED} --model imr --output wave.txt --json")
    assert json.loads(written.stdout)["warnings"] == []


@pytest.mark.slow
def test_the_waveform_plot_shows_the_modulation(chirplab):
    def falls_of_the_envelope(spins):
        line = (
            f"plot waveform 10 1.4 --in-plane-spins {spins} --inclination 1.2 --model lal:IMRPhenomXP --json"
        )
        (curve,) = json.loads(chirplab(line).stdout)["curves"]
        crests = np.array(curve["y"])[np.array(curve["x"]) < -0.02]
        return (1 - crests / np.maximum.accumulate(crests)).max()

    assert falls_of_the_envelope("0.8 0 0 0") > 0.3 and falls_of_the_envelope("0.001 0 0 0") < 0.05


def test_a_map_runs_over_an_in_plane_spin_and_the_inclination():
    settings = dict(signal="imr", template="lal:IMRPhenomXHM", points=2, axes=("spin1x", "inclination"))
    cells = map_cells(MapRequest(masses=(30, 10), in_plane_spins=(0, 0.1, 0.2, 0), **settings))
    assert {(cell.masses, cell.in_plane_spins) for cell in cells} == {
        ((10, 30), (0.2, 0, x, 0.1)) for x in (0, 0.9)
    }
    # Equal masses keep their order, which says where x points, and an in-plane spin of 0 keeps the view.
    cells = map_cells(MapRequest(masses=(20, 20), **settings))
    assert {cell.in_plane_spins for cell in cells} == {(0, 0, 0, 0), (0.9, 0, 0, 0)}
    assert {cell.template_view for cell in cells} == {"signal"}


@pytest.mark.slow
def test_a_precessing_map_is_saved_and_replayed(chirplab):
    line = "map --axes spin2x inclination --masses 10 30 --signal imr --template lal:IMRPhenomXHM --points 2"
    assert chirplab(f"{line} --noise aligo --session map.json").exit_code == 0
    assert chirplab("replay map.json").exit_code == 0


def test_the_apps_form_takes_in_plane_spins_and_a_phase():
    fields = {field.name: field for field in FIELDS}
    settings = fields["signal"].write(Settings(), "imr")
    settings = fields["phase"].write(fields["in_plane_spins"].write(settings, "0 0 0.5 -0.1"), "90deg")
    assert settings.in_plane_spins == (0, 0, 0.5, -0.1) and settings.phase == pytest.approx(math.pi / 2)
    assert fields["in_plane_spins"].read(settings) == "0 0 0.5 -0.1" and settings.theory == "modern"
