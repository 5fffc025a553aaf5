"""A user's function as a waveform, against LALSuite's own models and the quadrupole formula."""

import functools
import runpy
import threading
from pathlib import Path

import chirplab
import numpy as np
import pytest
from chirplab import InputError
from chirplab.engine.errors import Unavailable, UnusedParameter
from chirplab.engine.waveforms.names import waveform_named
from chirplab.engine.waveforms.python.code import InMemory
from chirplab.engine.waveforms.python.gate import running
from chirplab.engine.workers import pool

FILE = Path(__file__).parents[2] / "data" / "models" / "examples.py"
EXAMPLES = runpy.run_path(str(FILE))
newtonian, newtonian_in_time = EXAMPLES["newtonian"], EXAMPLES["newtonian_in_time"]
SECONDS, KILOGRAMS = 4.925490947641267e-6, 1.988409870698051e30
BAND = {"noise": "aligo", "f_low": 25}
MASSES = (8, 5)


def overlap(template, signal="TaylorF2:0PN", masses=MASSES, **settings):
    return chirplab.overlap(masses, template, signal=signal, **BAND | settings)


def changed(change):
    """The Newtonian model, with its answer changed."""
    return lambda frequencies, mass1, mass2: change(newtonian(frequencies, mass1, mass2), frequencies)


def changed_in_time(change):
    return lambda delta_t, f_lower, mass1, mass2: change(*newtonian_in_time(delta_t, f_lower, mass1, mass2))


def waveform_of(function):
    with running([InMemory("py:<function>:tried", function)]):
        return waveform_named("py:<function>:tried")


def test_a_function_of_frequency_is_the_quadrupole_formula():
    assert overlap(newtonian).minimax == pytest.approx(1, abs=1e-7)
    found = chirplab.snr(MASSES, newtonian, distance=100, **BAND)
    assert found.snr == pytest.approx(
        chirplab.snr(MASSES, "TaylorF2:0PN", distance=100, **BAND).snr, rel=1e-6
    )
    f_end = chirplab.phasing(MASSES, newtonian, **BAND).f_end
    assert f_end == pytest.approx(6**-1.5 / (np.pi * sum(MASSES) * SECONDS), rel=1e-6)


@pytest.mark.parametrize("columns", [3, 2])
def test_a_function_of_time_is_the_quadrupole_formula(columns):
    function = changed_in_time(lambda *made: made[:columns])
    assert overlap("TaylorT4:0PN", function).minimax == pytest.approx(1, abs=1e-3)
    ours = chirplab.snr(MASSES, "TaylorT4:0PN", distance=100, **BAND).snr
    assert chirplab.snr(MASSES, function, distance=100, **BAND).snr == pytest.approx(ours, rel=1e-3)


def test_the_frequencies_asked_for_do_not_grow_with_the_signals_length():
    asked = []
    function = changed(lambda h, f: asked.append(len(f)) or h)
    for masses, f_low in (((30, 20), 25), ((1.4, 1.2), 5)):
        asked.clear()
        assert overlap(function, masses=masses, f_low=f_low).minimax == pytest.approx(1, abs=1e-6)
        assert max(asked) < 500 and sum(asked) < 2000


def test_an_end_that_moves_with_the_mass_ratio_is_found_for_each_binary():
    def function(frequencies, mass1, mass2):
        return newtonian(frequencies, mass1, mass2) * (frequencies < 20 * mass2)

    for masses in ((8, 5), (9, 2)):
        assert chirplab.phasing(masses, function, **BAND).f_end == pytest.approx(20 * masses[1], rel=1e-6)


@pytest.mark.parametrize(
    "factor",
    [
        lambda f: 1 + 0.3 * np.sin(2 * np.pi * f * 0.9),  # Ripples in the amplitude alone.
        lambda f: 1 + 0.4 * np.exp(-2j * np.pi * f * 0.7),  # An echo.
    ],
)
def test_a_spectrum_that_is_not_smooth_falls_back_on_a_uniform_grid(factor):
    f = np.arange(25, 6**-1.5 / (np.pi * sum(MASSES) * SECONDS), 1 / 64)
    psd = 1e-46 * (1 + (f / 100) ** -4)
    weights = f ** (-7 / 3) / psd
    match = abs(weights @ factor(f)) / np.sqrt(weights.sum() * (weights @ abs(factor(f)) ** 2))
    grid = np.geomspace(20, 1000, 2000)
    noise = grid, 1e-46 * (1 + (grid / 100) ** -4)
    found = overlap("TaylorF2:0PN", changed(lambda h, f: h * factor(f)), noise=noise)
    assert "uniform grid" in found.signal_reading
    assert found.minimax == pytest.approx(match, abs=5e-4)


@pytest.mark.slow
def test_a_fit_does_not_rescale_a_model_that_has_a_scale_of_its_own():
    def graviton(frequencies, mass1, mass2):
        return newtonian(frequencies, mass1, mass2) * np.exp(3000j / frequencies)

    found = chirplab.fit(MASSES, graviton, signal="TaylorF2:0PN", **BAND)
    mass1, mass2 = found.template_masses
    for factor in (0.9995, 1.0005):
        assert overlap(graviton, template_masses=(mass1 * factor, mass2 * factor)).minimax < found.minimax


def test_a_parameter_that_the_signature_lacks_is_refused_for_a_signal():
    for setting, argument in (
        ({"spins": (0.1, 0)}, "spin1z"),
        ({"tides": (0, 100)}, "lambda2"),
        ({"eccentricity": 0.01}, "eccentricity"),
        ({"in_plane_spins": (0, 0.1, 0, 0), "template_view": "face-on"}, "spin1y"),
    ):
        with pytest.raises(UnusedParameter, match=f"does not take {argument}"):
            overlap("TaylorF2", newtonian, **setting)


@pytest.mark.slow
def test_a_parameter_that_the_signature_lacks_is_not_fitted_for_a_template():
    def heavier_spins(frequencies, mass1, mass2, spin1z):
        return newtonian(frequencies, mass1, mass2)

    assert overlap(heavier_spins, masses=(5, 8), spins=(0.1, 0.2)).template_spins == (0, 0.2)
    with pytest.raises(UnusedParameter):
        overlap(newtonian, template_spins=(0.1, 0.2))
    for freed in ({"vary_spin": True, "vary_tide": True}, {"vary_both_spins": True}):
        found = chirplab.fit(
            MASSES, newtonian, signal="TaylorF2:0PN", spins=(0.1, 0.2), tides=(0, 1), **BAND, **freed
        )
        assert found.template_spins == found.template_tides == (0, 0) and found.minimax > 0.99


def test_arguments_have_pycbcs_names_with_the_heavier_body_first():
    calls = []

    def function(
        frequencies, mass1, mass2, /, spin1z, spin2z, lambda1, lambda2, eccentricity, f_ref, distance=100
    ):
        calls.append({name: value for name, value in locals().items() if np.isscalar(value)})
        return newtonian(frequencies, mass1, mass2)

    chirplab.phasing((2, 3), function, spins=(0.1, 0.2), tides=(30, 40), eccentricity=0.5, **BAND)
    own = [each for each in calls if each["eccentricity"]]
    expected = {"spin1z": 0.2, "spin2z": 0.1, "lambda1": 40, "lambda2": 30, "eccentricity": 0.5, "f_ref": 25}
    assert own and all(
        each == pytest.approx(expected | {"mass1": 3, "mass2": 2, "distance": 1}) for each in own
    )


def in_kilograms(function):
    return functools.wraps(function)(
        lambda mass1, mass2, **others: function(mass1=mass1 / KILOGRAMS, mass2=mass2 / KILOGRAMS, **others)
    )


MISTAKES = {
    "complex conjugate": changed(lambda h, f: h.conj()),
    "in kilograms": in_kilograms(newtonian),
    "kilograms": in_kilograms(newtonian_in_time),
    "NaN or infinity at": changed(lambda h, f: h * np.sqrt(200 - f)),
    "NaN or infinity for": changed_in_time(lambda t, plus, cross: (t, plus * np.nan, cross)),
    r"\d+ values for \d+ frequencies": changed(lambda h, f: h[h != 0]),
    r"arrays of \d+ and \d+ samples": changed_in_time(lambda t, plus, cross: (t, plus[1:], cross[1:])),
    "delta_t asks": changed_in_time(lambda t, plus, cross: (t * 1000, plus, cross)),
    "returns nothing": changed(lambda h, f: None),
    "real numbers": changed(lambda h, f: abs(h)),
    "only zeros": changed(lambda h, f: 0 * h),
    "call it mass1": lambda frequencies, m1, m2: 0,
    "does not say what it takes": lambda **parameters: 0,
}


@pytest.mark.parametrize("words", MISTAKES)
def test_each_usual_mistake_is_one_sentence_with_its_mend_and_leaves_the_cell_to_do(words):
    with pytest.raises(Unavailable, match=words) as caught:
        overlap(MISTAKES[words])
    assert "; " in str(caught.value) and ". " not in str(caught.value)


@pytest.mark.parametrize(
    "function",
    [
        changed(lambda h, f: h * (f > 40)),
        lambda delta_t, mass1, mass2: newtonian_in_time(delta_t, 40, mass1, mass2),
    ],
)
def test_a_wave_that_starts_inside_the_band_is_refused(function):
    with pytest.raises(InputError, match=r"starts at 40(\.\d)? Hz, inside the band"):
        overlap(function)
    assert overlap(function, f_low=50).minimax > 0.97


def test_a_reversed_cross_is_mended_and_told():
    found = overlap("TaylorT4:0PN", changed_in_time(lambda t, plus, cross: (t, plus, -cross)))
    assert found.minimax > 0.999 and any("opposite sign" in each for each in found.warnings)


@pytest.mark.parametrize("factor", [1e20, 1e-12])
def test_an_arbitrary_amplitude_serves_for_an_overlap_but_gives_no_snr(factor):
    function = changed(lambda h, f: factor * h)
    assert overlap(function).minimax == pytest.approx(1, abs=1e-7)
    with pytest.raises(Unavailable, match="times the amplitude of an inspiral at 1 Mpc"):
        chirplab.snr(MASSES, function, distance=100, **BAND)


def test_an_exception_shows_the_users_own_line():
    def function(frequencies, mass1, mass2):
        return np.linalg.inv(frequencies)

    line = function.__code__.co_firstlineno + 1
    with pytest.raises(
        Unavailable, match=rf"raised LinAlgError in {__file__}, line {line}, for 8 \+ 5"
    ) as caught:
        overlap(function)
    assert isinstance(caught.value.__cause__, np.linalg.LinAlgError)


def test_a_function_may_refuse_a_binary_out_of_its_range():
    def function(frequencies, mass1, mass2):
        if mass1 > 9:
            raise InputError("It is calibrated up to 9 solar masses.")
        return newtonian(frequencies, mass1, mass2)

    rows = chirplab.population({"mass1": [8, 10], "mass2": 5}, function, signal="TaylorF2:0PN", **BAND).rows
    assert rows[0].minimax == pytest.approx(1) and "calibrated" in rows[1].note


def test_a_functions_variables_are_read_anew_at_every_call():
    strength = 0
    function = changed(lambda h, f: h * np.exp(1j * strength / f))
    assert overlap(function).minimax == pytest.approx(1)
    strength = 1000
    assert overlap(function).minimax < 0.9


def test_an_edit_of_a_file_or_of_a_module_beside_it_takes_effect_at_once(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tuning").mkdir()
    Path("tuning/__init__.py").write_text("from .values import STRENGTH")
    model = FILE.read_text() + (
        "\ndef mine(frequencies, mass1, mass2):\n    import tuning\n"
        "    return newtonian(frequencies, mass1, mass2) * np.exp(FACTORj * tuning.STRENGTH / frequencies)\n"
    )
    found = []
    for factor, strength in ((0, 900), (1, 900), (1, 100), (0, 100)):  # No edit changes a file's size.
        Path("my_model.py").write_text(model.replace("FACTOR", str(factor)))
        Path("tuning/values.py").write_text(f"STRENGTH = {strength}")
        found.append(overlap("py:my_model.py:mine").minimax)
        assert overlap("py:my_model:mine").minimax == found[-1]
    assert found[1] < found[2] < 0.999 and found[0] == found[3] == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("py:absent.py:f", "no file 'absent.py'"),
        ("py:absent.inner:f", "no module 'absent.inner'"),
        ("py:model.py", "names no function"),
        ("model.py:f", "write py:model.py:f"),
        ("py:model.py:f", "has no function 'f'; name one of g"),
        ("py:broken.py:f", r"SyntaxError in \S+broken.py, line 2"),
        ("py:numpy:pi", "has no function 'pi'"),
    ],
)
def test_a_bad_name_is_one_sentence(name, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.py").write_text("def g(): pass")
    Path("broken.py").write_text("\ndef f(:")
    with pytest.raises(InputError, match=words):
        overlap(name)


@pytest.mark.slow
def test_any_callable_runs_on_every_core(monkeypatch):
    def delayed(frequencies, mass1, mass2, strength):
        return newtonian(frequencies, mass1, mass2) * np.exp(1j * strength / frequencies)

    def locked(frequencies, mass1, mass2):
        with lock:
            return delayed(frequencies, mass1, mass2, 100)

    lock, batches, run = threading.Lock(), [], pool.LocalExecutor.run
    monkeypatch.setattr(pool, "_WORTH_A_WORKER", 1)
    monkeypatch.setattr(pool.LocalExecutor, "run", lambda *given: batches.append(1) or run(*given))
    binaries, partial = {"mass1": [6, 7, 8], "mass2": 5}, functools.partial(delayed, strength=100)

    def matches(template, workers):
        batches.clear()
        found = chirplab.population(
            binaries, template, signal=changed(lambda h, f: h), workers=workers, **BAND
        )
        return [row.minimax for row in found.rows], bool(batches)

    alone, _ = matches(partial, 1)
    assert max(alone) < 0.999
    assert matches(partial, 2) == (pytest.approx(alone), True)
    assert matches(locked, 2) == (alone, False)  # No other process can be given a lock.


def test_functions_of_one_name_are_told_apart():
    found = overlap(changed(lambda h, f: h), changed(lambda h, f: h * np.exp(1000j / f)))
    assert {found.template, found.signal} == {"py:<function>:lambda", "py:<function>:lambda_2"}
    assert overlap(found.template, found.signal).minimax == found.minimax < 0.9


def test_the_samples_of_a_function_that_wraps_imrphenomd_are_lalsuites():
    pytest.importorskip("lalsimulation")
    ours, theirs = (
        np.array(chirplab.waveform((30, 20), each, rate=1024, **BAND))
        for each in (EXAMPLES["phenom_d"], "lal:IMRPhenomD")
    )
    assert ours[0] == pytest.approx(theirs[0])
    # Without the parameter f_ref, the function has an orbital phase of its own.
    assert np.hypot(*ours[1:]) == pytest.approx(np.hypot(*theirs[1:]), abs=2e-5)


@pytest.mark.slow
def test_a_function_of_time_is_fitted_in_few_calls_even_with_the_trials_of_its_nature():
    pytest.importorskip("lalsimulation")
    calls, model = [], EXAMPLES["phenom_thm"]
    counted = functools.wraps(model)(lambda **named: calls.append(1) or model(**named))
    settings = {"signal": "imr", "spins": (0.3, -0.4), "vary_both_spins": True, **BAND}
    ours, theirs = (chirplab.fit((36, 29), each, **settings) for each in (counted, "lal:IMRPhenomTHM"))
    assert ours.minimax == pytest.approx(theirs.minimax, abs=2e-5) and len(calls) <= 40


@pytest.mark.slow
def test_higher_modes_as_h_plus_alone_give_the_match_of_their_one_orientation():
    pytest.importorskip("lalsimulation")

    def plus(frequencies, mass1, mass2, inclination, f_ref):
        return EXAMPLES["in_frequency"](
            "IMRPhenomXHM", frequencies, (mass1, mass2), [0] * 6, f_ref, inclination
        )[0]

    ours, theirs = (
        overlap("lal:IMRPhenomD", each, (30, 8), inclination=1) for each in (plus, "lal:IMRPhenomXHM")
    )
    assert ours.best == pytest.approx(theirs.best, abs=2e-4)
    assert ours.orientations is None and "must take coa_phase" in ours.warnings[0]


def test_a_models_nature_is_found_from_its_wave():
    pytest.importorskip("lalsimulation")

    def endless(frequencies, mass1, mass2, inclination):
        phase = (
            3
            / 128
            / (np.pi * (mass1 * mass2) ** 0.6 / (mass1 + mass2) ** 0.2 * SECONDS * frequencies) ** (5 / 3)
        )
        return frequencies ** (-7 / 6) * np.exp(-1j * phase) * (1 + np.cos(inclination) ** 2)

    functions = (
        newtonian,
        endless,
        newtonian_in_time,
        *map(EXAMPLES.get, ("phenom_d", "phenom_xphm", "phenom_thm")),
    )
    natures = [(each.merges, each.has_higher_modes, each.cost > 10) for each in map(waveform_of, functions)]
    assert natures == [(0, 0, 0), (0, 0, 0), (0, 0, 1), (1, 0, 0), (1, 1, 0), (1, 1, 1)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "name", "settings"),
    [
        ("phenom_xphm", "lal:IMRPhenomXPHM", {"inclination": 1, "phase": 0.4}),
        (
            "phenom_xphm",
            "lal:IMRPhenomXPHM",
            {"inclination": 1, "in_plane_spins": (0.5, 0.2, 0, 0.1), "f_ref": 20},
        ),
        ("phenom_thm", "lal:IMRPhenomTHM", {"inclination": 1}),
        ("phenom_thm", "lal:IMRPhenomTHM", {}),
    ],
)
def test_higher_modes_and_precession_are_lalsuites(function, name, settings):
    pytest.importorskip("lalsimulation")
    common = {"spins": (0.4, -0.2), "template_view": "face-on"} | settings
    ours, theirs = (
        overlap("lal:IMRPhenomD", each, (30, 10), **common) for each in (EXAMPLES[function], name)
    )
    assert (ours.minimax, ours.best) == pytest.approx((theirs.minimax, theirs.best), abs=2e-5)
