"""In-plane spins in a table of binaries, in each program's form, against LALSimulation's own conversion."""

import io
import json
import math

import numpy as np
import pytest
from chirplab import engine
from chirplab.engine import InputError
from chirplab.engine.files.content import FileContent
from chirplab.engine.studies.packed_table import pack_table
from chirplab.engine.studies.population import PopulationCells, PopulationRequest
from pytest import approx

lal, lalsimulation = pytest.importorskip("lal"), pytest.importorskip("lalsimulation")

PRECESSING = "lal:IMRPhenomXP"
ANGLES = dict(theta_jn=0.7, phi_jl=4.0, tilt_1=1.1, tilt_2=2.3, phi_12=5.0, a_1=0.8, a_2=0.5)
BILBY = dict(mass_1=30.0, mass_2=12.0, **ANGLES, phase=1.3, reference_frequency=25.0)
PYCBC = dict(mass1=12, mass2=30, spin1x=0.1, spin1y=0.2, spin1z=0.3, spin2x=-0.4, spin2y=0.5, spin2z=0.1)
PYCBC |= dict(inclination=0.6, coa_phase=5.0, f_lower=18)


def request(rows, signal=PRECESSING, group="", **settings):
    if not isinstance(rows, bytes):
        rows = rows if isinstance(rows, list) else [rows]
        rows = "\n".join(",".join(map(str, it)) for it in (rows[0], *(row.values() for row in rows))).encode()
    table = pack_table(FileContent(f"t:{group}", rows, group), settings.get("columns"))
    return PopulationRequest(
        measure="overlap", binaries="t", template="imr", signal=signal, noise="aligo", table=table, **settings
    ).canonical()


def without(row, *names):
    return {name: value for name, value in row.items() if name not in names}


def by_lalsimulation(row):
    masses = (row[name] * lal.MSUN_SI for name in ("mass_1", "mass_2"))
    return lalsimulation.SimInspiralTransformPrecessingNewInitialConditions(
        *(row[name] for name in ANGLES), *masses, row["reference_frequency"], row["phase"]
    )


def as_lalsimulation_has_it(cell):
    x1, y1, x2, y2 = cell.in_plane_spins
    return [cell.inclination, x1, y1, cell.spins[0], x2, y2, cell.spins[1]]


def first(asked):
    return as_lalsimulation_has_it(PopulationCells(asked)[0])


def test_bilby_angles_become_the_components_of_lalsimulation():
    random, pi = np.random.default_rng(5), math.pi
    highest = (80, 80, pi, 2 * pi, pi, pi, 2 * pi, 1, 1, 2 * pi, 50)
    rows = [
        dict(zip(BILBY, (random.uniform(0.02, 1, 11) * highest).tolist(), strict=True)) for _ in range(100)
    ]
    rows += [BILBY | {"a_1": 0}, BILBY | {"a_1": 1, "a_2": 1}, BILBY | {"tilt_1": 0, "tilt_2": pi}]
    asked = request(rows)
    assert not asked.table_warnings and "the spins hold at reference_frequency" in asked.rows.reading
    for row, cell in zip(rows, PopulationCells(asked), strict=True):
        assert as_lalsimulation_has_it(cell.canonical()) == approx(by_lalsimulation(row), abs=1e-9)
        assert (cell.phase, cell.f_ref) == (row["phase"], row["reference_frequency"])


SOURCE = without(BILBY, "mass_1", "mass_2") | {"mass_1_source": 15, "mass_2_source": 6}
LALINFERENCE = dict(mc=360**0.6 / 42**0.2, q=0.4, a1=0.8, a2=0.5, costilt1=math.cos(1.1), tilt2=2.3, phi12=5)
LALINFERENCE |= {"phi_jl (deg)": math.degrees(4), "costheta_jn": math.cos(0.7), "phi_orb": 1.3, "f_ref": 25}
CONVERTED = dict(
    zip(
        ("iota", *(f"spin_{body}{axis}" for body in "12" for axis in "xyz")),
        by_lalsimulation(BILBY),
        strict=True,
    )
)
SAME_BINARY = {
    "source frame": (SOURCE | {"redshift": 1}, {}),
    "--redshift": (SOURCE, {"redshift": 1}),
    "LALInference": (LALINFERENCE, {}),
    "PESummary": (BILBY | CONVERTED, {}),
    "components without iota": (BILBY | without(CONVERTED, "iota"), {}),
    "flags": (without(BILBY, "reference_frequency") | {"phase": 3}, {"f_ref": 25, "phase": 1.3}),
    "f_low": (without(BILBY, "reference_frequency"), {"f_low": 25}),
    "imr on request": (BILBY, {"signal": "imr", "columns": "phi_jl=phi_jl"}),
}


@pytest.mark.parametrize("form", SAME_BINARY)
def test_one_binary_in_many_forms(form):
    row, settings = SAME_BINARY[form]
    cell = PopulationCells(request(row, **settings))[0]
    assert as_lalsimulation_has_it(cell) == approx(by_lalsimulation(BILBY), abs=1e-9)
    assert (cell.phase, cell.f_ref) == (1.3, 25)


@pytest.mark.parametrize("group", ["", "posterior"])
def test_the_reference_frequency_in_the_metadata_of_bilby(group):
    columns = {name: [value] * 2 for name, value in without(BILBY, "reference_frequency").items()}
    result = {
        "posterior": {"__dataframe__": True, "content": columns},
        "meta_data": {"likelihood": {"waveform_arguments": {"reference_frequency": 25.0}}},
    }
    assert first(request(json.dumps(result).encode(), group=group)) == approx(by_lalsimulation(BILBY))


@pytest.mark.parametrize("group", ["B", "B/posterior_samples"])
def test_the_reference_frequency_in_the_metadata_of_pesummary(group):
    row = without(BILBY, "reference_frequency")
    with pytest.importorskip("h5py").File(data := io.BytesIO(), "w") as file:
        for label, f_ref in (("A", 10.0), ("B", 25.0)):
            file[f"{label}/posterior_samples"] = np.rec.fromrecords(
                [tuple(row.values())] * 2, names=list(row)
            )
            file[f"{label}/meta_data/meta_data/f_ref"] = [f_ref]
    assert first(request(data.getvalue(), group=group)) == approx(by_lalsimulation(BILBY))


def test_a_missing_reference_frequency_is_warned_of():
    asked = request(without(BILBY, "reference_frequency"))
    f_low = engine.overlap((30, 12), "T4", noise="aligo").f_low
    assert PopulationCells(asked)[0].f_ref == f_low and f"hold at {f_low:g} Hz" in asked.table_warnings[0]
    assert (
        "hold at f_low; give the right one with --f-ref"
        in request(without(PYCBC, "f_lower")).table_warnings[0]
    )


def test_the_angles_of_pycbc():
    row = dict(mass1=30, mass2=12, spin1_a=0.6, spin1_polar=math.pi / 6, spin1_azimuthal=2 * math.pi / 3)
    row |= dict(spin2_a=0.4, spin2_polar=math.pi / 2, spin2_azimuthal=1.5 * math.pi, inclination=1, f_ref=20)
    assert first(request(row)) == approx([1, -0.15, 0.15 * 3**0.5, 0.3 * 3**0.5, 0, -0.4, 0])


@pytest.mark.slow
def test_an_injection_with_the_lighter_body_first_is_the_wave_that_lalsimulation_makes():
    cell = PopulationCells(request(PYCBC, signal="lal:IMRPhenomXPHM"))[0]
    assert (cell.f_ref, cell.phase) == (18, 5)
    spins = [PYCBC[f"spin{body}{axis}"] for body in "12" for axis in "xyz"]
    plus, _ = lalsimulation.SimInspiralChooseTDWaveform(
        *(12 * lal.MSUN_SI, 30 * lal.MSUN_SI, *spins, 1e24, 0.6, 5.0, 0, 0, 0, 1 / 4096, 8, 18),
        *(None, lalsimulation.IMRPhenomXPHM),
    )
    settings = dict(template="TaylorF2", noise="aligo", f_low=30)
    right = engine.overlap(
        (12, 30),
        signal=(plus.deltaT * np.arange(plus.data.length), plus.data.data),
        spins=(0.3, 0.1),
        **settings,
    )
    found = engine.population(PYCBC, signal="lal:IMRPhenomXPHM", workers=1, **settings)
    assert found.rows[0].minimax == approx(right.minimax, abs=5e-4)


@pytest.mark.parametrize("signal", ["imr", "lal:IMRPhenomXHM", "TaylorF2"])
@pytest.mark.parametrize("row", [BILBY, PYCBC], ids=["bilby", "PyCBC"])
def test_other_signals_leave_them_out_and_say_how_to_use_them(signal, row):
    asked = request(row, signal)
    cell = PopulationCells(asked)[0]
    assert not any(cell.in_plane_spins) and cell.phase is None
    for said in (asked.rows.reading, asked.table_warnings[0]):
        assert "left out" in said and "--signal lal:IMRPhenomXPHM" in said


def test_what_cannot_be_applied_is_told():
    tilts_alone = request(without(BILBY, "phi_jl", "phi_12"))
    assert "does not give their directions" in tilts_alone.table_warnings[0]
    assert "phi_jl, so it is taken as 0" in request(without(BILBY, "phi_jl")).table_warnings[0]
    with pytest.raises(InputError, match="does not precess"):
        request(PYCBC, "TaylorF2", columns="spin1x=spin1x")


def test_rows_out_of_range():
    full = PYCBC | {"spin1x": 0.6, "spin1y": 0, "spin1z": 0.80001}
    asked = request([full, full | {"spin1y": 0.2}, full | {"coa_phase": 135}])
    assert math.hypot(*first(asked)[1:4]) == approx(1, abs=1e-12)
    assert "beyond a black hole's limit" in asked.rows.faults[3] and "(deg)" in asked.rows.faults[4]


@pytest.mark.slow
def test_a_row_has_the_orientations_of_its_own_overlap():
    settings = dict(template="lal:IMRPhenomXAS", signal=PRECESSING, noise="aligo", f_low=30)
    row = engine.population(PYCBC, workers=1, **settings).rows[0]
    source = dict(spins=(0.3, 0.1), in_plane_spins=(0.1, 0.2, -0.4, 0.5), inclination=0.6, phase=5, f_ref=18)
    alone = engine.overlap((12, 30), **source, **settings)
    assert (row.minimax, row.orientations_average) == approx((alone.minimax, alone.orientations.average))
