"""What typed words do to the settings, without a screen."""

import json
from pathlib import Path

import pytest
from chirplab.app.tui.phrases import applied, understand
from chirplab.engine.physics.cosmology import luminosity_distance
from chirplab.screens.state.binaries import select_binary
from chirplab.screens.state.notices import side_effects
from chirplab.screens.state.options import binary_options
from chirplab.sessions.model import Settings


def after(*lines):
    settings = Settings()
    for line in lines:
        settings = applied(understand(line.split(), settings), settings)
    return settings


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["term -1PN=1e-5", "term none"], {"terms": {}}),
        (["spins 0.1 0 z 1", "spins none redshift off"], {"spins": (0, 0), "redshift": None}),
        (["isco"], {"quantity": "lso"}),
        (["O4"], {"noise": "aligo-o4"}),
        (["z 1 fmin 30"], {"redshift": 1, "f_low": 30}),
        (["kerr"], {"theory": "test-mass", "spins": (0, 0)}),
        (["kerr 0.9"], {"theory": "test-mass", "spins": (0, 0.9), "models": ("T4", "P4", "X")}),
        (["kerr 30 1"], {"theory": "test-mass", "masses": (30, 1)}),
        (["kerr -0.5 30 1"], {"spins": (-0.5, 0), "masses": (30, 1)}),
        (["GW150914", "kerr 0.5"], {"theory": "test-mass", "spins": (0.5, 0)}),
        (["GW200105_162426"], {"selected": "GW200105", "redshift": 0.0605, "snr": 13.9, "tides": (0, 64)}),
        (["GW190814 snr 50"], {"redshift": 0.0523, "snr": 50}),
        (["GW190814 z 1"], {"masses": (23.2, 2.59), "redshift": 1, "snr": None}),
        (["GW190814 z 1", "z default"], {"redshift": 0.0523, "snr": 25}),
        (["GW190814", "C"], {"redshift": None, "snr": None}),
        (["GW190814", "30 25"], {"redshift": None, "snr": None, "spins": (0, 0)}),
        (["GW190412", "C", "GW190412"], {"spins": (0.25, 0.25), "snr": 19}),
    ],
)
def test_words_change_the_settings(lines, expected):
    settings = after(*lines)
    assert {name: getattr(settings, name) for name in expected} == expected


def test_a_distance_moves_an_event():
    settings = after("GW190521 distance 1000")
    assert (settings.masses, settings.snr) == ((85, 66), None)
    assert luminosity_distance(settings.redshift) == pytest.approx(1000)


def test_an_older_sessions_own_binary_keeps_an_events_name():
    own = select_binary(Settings(binaries={"B": (1.4, 10), "GW190412": (30.1, 8.3)}), "GW190412")
    assert (own.spins, own.redshift, own.snr) == ((0, 0), None, None)


def test_events_are_offered_after_the_sessions_binaries_without_joining_them():
    names = [each.value for each in binary_options(Settings())]
    assert names[:8] == [*Settings().binaries, "GW151226"] and len(names) == 18


def test_only_a_binary_that_has_a_distance_is_said_to_bring_it():
    before = ["GW150914", "1e6 5e5 lisa redshift 1"]
    assert "Mpc" not in side_effects(after(*before), after(*before, "10 10 aligo-design redshift default"))
    assert "410 Mpc" in side_effects(after(*before), after(*before, "GW150914"))


@pytest.mark.parametrize(("flag", "older"), [("", "overlap"), ("--fit", "fit")])
def test_population_is_a_command_too(chirplab, flag, older):
    Path("few.csv").write_text("mass1,mass2\n10,10\n")
    found = json.loads(chirplab(f"population few.csv --template P5 {flag} --json").stdout)
    assert found == json.loads(chirplab(f"{older} --binaries few.csv --template P5 --json").stdout)
    assert "add --fit" in chirplab("population few.csv --template P5 --vary-spin").stderr
