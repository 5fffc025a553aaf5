"""What the names in a table of binaries mean: frames, spins, other parameters, and what is warned of."""

import math

import pytest
from chirplab.engine import InputError
from chirplab.engine.files.content import FileContent
from chirplab.engine.physics.cosmology import luminosity_distance, redshift_at
from chirplab.engine.studies.packed_table import pack_table
from chirplab.engine.studies.population import PopulationCells, PopulationRequest
from pytest import approx

CHIRP_MASS = 96**0.6 / 20**0.2  # Of 12 + 8.
AT_ONE = 6791.3  # Mpc at a redshift of 1, from Astropy's Planck18.


def request(text, **settings):
    table = pack_table(FileContent("t.csv", text.encode()), settings.get("columns"))
    return PopulationRequest(
        measure="overlap", binaries="t.csv", template="T4", table=table, **settings
    ).canonical()


def first(text, **settings):
    """Return the first cell and the warnings."""
    asked = request(text, **settings)
    return PopulationCells(asked)[0], " ".join(asked.table_warnings)


# Each is 12 + 8 in the detector's frame.
FRAMES = {
    "bilby": ("mass_1,mass_2,luminosity_distance,redshift\n12,8,6791,1", {}),
    "bilby's chirp mass": (f"chirp_mass,mass_ratio,geocent_time,z\n{CHIRP_MASS},1.5,0,1", {}),
    "gwfast": (f"Mc,eta,dL,z\n{CHIRP_MASS},0.24,6.79,1", {}),
    "gwfast with more masses": (f"m1,m2,Mc,eta,dL,z\n12,8,{CHIRP_MASS},0.24,6.79,1", {}),
    "bilby, retyped": ("Mass_1 [Msun],Mass_2 [Msun],Luminosity_Distance (Mpc),z,seed\n12,8,6791,1,5", {}),
    "gwfast's sources": (f"m1_src,m2_src,dL,tcoal\n6,4,{AT_ONE / 1e3},0", {}),
    "PyCBC": ("mass1,mass2,distance,redshift,tc\n12,8,6791,1,0", {}),
    "PyCBC's sources": (f"srcmass1,srcmass2,distance\n6,4,{AT_ONE}", {}),
    "LALInference": ("m1,m2,redshift,logl\n12,8,1,5", {}),
    "cogwheel": ("m1,m2,d_luminosity,z\n12,8,6791,1", {}),
    "cogwheel's distance": (f"m1_source,m2_source,d_luminosity\n6,4,{AT_ONE}", {}),
    "COSMIC": ("mass_1,mass_2,kstar_1,redshift\n6,4,14,1", {}),
    "GWOSC": ("mass_1_source,mass_1_source_upper,mass_2_source,chirp_mass,redshift\n6,1,4,,1", {}),
    "z beside redshift": ("mass1_source,mass2_source,z,redshift\n6,4,9,1", {}),
    "Gpc": (f"m1_source,m2_source,d_L [Gpc]\n6,4,{AT_ONE / 1e3}", {}),
    "frame in brackets": ('"m1 (Msun, source frame)",m2 (source),z\n6,4,1', {}),
    "LaTeX": (r"$m_1^{\rm src}$ [$M_\odot$],$m_2^{\rm src}$ [M_odot],$z$" + "\n6,4,1", {}),
    "redshifted": ("m1z,m2z,z\n12,8,1", {}),
    "capitals": ("M1_SOURCE,M2_SOURCE,Z\n6,4,1", {}),
    "metallicity beside z": ("m1_src,m2_src,Z,z\n6,4,0.02,1", {}),
    "a flag beats a distance": ("m1_source,m2_source,distance\n6,4,40", {"redshift": 1}),
    "a flag for plain names": ("m1,m2\n6,4", {"redshift": 1}),
    "--frame beats a program": ("mass_1,mass_2,theta_jn,redshift\n6,4,0,1", {"frame": "source"}),
    "--frame picks columns": ("m1_source,m2_source,m1,m2,z\n1,1,12,8,1", {"frame": "detector"}),
    "--columns names a frame": (f"a,b,c\n6,4,{AT_ONE}", {"columns": "m1_source=a,m2=b,distance=c"}),
    "--columns without a header": ("7 8 12\n9 5 5", {"columns": "mass1=3,mass2=2"}),
    "--columns beats a guess": (f"m1,m2,true,q\n1,1,{CHIRP_MASS},1.5", {"columns": "chirp_mass=true"}),
    "columns of zeros": (f"mass1,mass2,mchirp,eta\n0,0,{CHIRP_MASS},0.24", {}),
}


@pytest.mark.parametrize("case", FRAMES)
def test_masses_are_shifted_once_and_without_a_warning(case):
    text, settings = FRAMES[case]
    cell, warnings = first(text, **settings)
    assert [mass * (1 + (cell.redshift or 0)) for mass in cell.masses] == approx([12, 8], rel=3e-4)
    assert not warnings


def test_a_frame_that_contradicts_the_names_is_refused():
    with pytest.raises(InputError, match="named as the detector's.*leave out --frame"):
        request("m1_det,m2_det,z\n12,8,1", frame="source")


@pytest.mark.parametrize("redshift", [1e-7, 0.004, 0.3, 1, 17, 900])
def test_a_distance_gives_its_redshift_back(redshift):
    assert redshift_at(luminosity_distance(redshift)) == approx(redshift, rel=1e-4)


TILT = math.acos(0.625)
SPINS = {
    **{
        names: (f"0.8,{TILT}", (0.5, 0), "")
        for names in ("a1,theta1", "spin1_a,spin1_polar", "chi_1,theta_1", "s1_mag,s1_tilt", "a(1),tilt(1)")
    },
    "chi1,cos_theta_1": ("0.8,0.625", (0.5, 0), ""),
    "chi_1,tilt_1": (f"-0.5,{math.pi}", (-0.5, 0), "tilt_1"),
    "a_1,tilt_1,a_2,tilt_2": (f"0.8,{TILT},0,nan", (0.5, 0), ""),
    "a_1,chi_1,a_2,chi_2": ("0.7,0.5,0.4,0.2", (0.5, 0.2), ""),
    "a_1,a_2": ("0.7,0.5", (0, 0), "sizes with no tilts"),
    "a1,a2": ("0.7,0.5", (0.7, 0.5), "taken as aligned"),
    "a1,a2,chi_eff": ("0.7,0.5,-0.3", (-0.3, -0.3), "sizes with no tilts"),
    "chi1,chi2,chi_eff": ("0.7,0.5,0.62", (0.7, 0.5), ""),
    "a_1,a_2,other": ("0.7,-0.5,1", (0.7, -0.5), ""),
    "s1x,s1z,s2x,s2z": ("0.3,0.4,0,0.1", (0.4, 0.1), "orbital plane (s1x)"),
    "chi_eff,chi_eff_upper,final_spin,chisq": ("0.1,0.2,0.7,9", (0.1, 0.1), ""),
    "spin_BH,tidal_def_NS": ("0.3,400", (0, 0), "spin_BH, tidal_def_NS"),
    "l1,l2,L1_snr": ("300,400,9", (0, 0), "a tide: l1, l2;"),
    "spin1z,spin2z": ("1.0000001,-0.123456789", (1, -0.123456789), ""),
}


@pytest.mark.parametrize("names", SPINS)
def test_a_size_is_no_aligned_spin_and_what_is_unused_is_named(names):
    values, spins, warned = SPINS[names]
    cell, warnings = first(f"m1,m2,{names}\n12,8,{values}")
    assert cell.spins == approx(spins, abs=1e-12)
    assert warned in warnings and bool(warned) == bool(warnings)


@pytest.mark.parametrize(
    ("columns", "spins"),
    [
        ("spin1=x", (0.6, 0.2)),
        ("chi_eff=x", (0.6, 0.6)),
        ("a1=x,tilt1_deg=y", (0.3, 0.2)),
        ("spin2=-", (0.1, 0)),
    ],
)
def test_columns_override_every_guess(columns, spins):
    assert first("m1,m2,spin1z,spin2z,x,y\n12,8,0.1,0.2,0.6,60", columns=columns)[0].spins == approx(spins)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ("m1", "names no column"),
        ("colour=a", "such as mass1"),
        ("m1=a,mass1=b", "twice"),
        ("m1=c", "one of a, b"),
    ],
)
def test_columns_that_say_nothing_are_refused(columns, words):
    with pytest.raises(InputError, match=words):
        request("a,b\n12,8", columns=columns)


def test_only_rounding_is_forgiven_past_a_limit():
    rows = request("mchirp,eta,lambda1,z\n9,0.25000003,-1e-13,-1e-17\n9,0.251,0,0\n9,0.2,-0.01,0").rows
    assert list(rows.faults) == [3, 4]
    assert rows.values(0) == {"masses": approx((9 * 2**0.2,) * 2), "redshift": 0, "tides": (0, 0)}


@pytest.mark.parametrize(
    ("text", "lines", "warned"),
    [
        ("name,m1,m2\n#1,5,5\n%a,5,5\n# the rest, 2 of 3\nb,5,5", [2, 3, 5], "are rows: 2, 3"),
        ("name m1 m2\n#1 5 5\n# 6 6\nb 5 5", [2, 4], "are rows: 2"),
        ("name,m1,m2\n# old,5,5\nb,5,5", [3], "taken as comments: 2"),
        ('name,m1,m2\n"# old",5,5\nb,5,5', [2, 3], ""),
        ("m1,m2,chi1\n#5,5,0\n6,6,0", [3], ""),
    ],
)
def test_no_row_vanishes_for_its_name(text, lines, warned):
    rows = request(text).rows
    assert [line for line, _ in rows.rows()] == lines and not rows.faults
    assert warned in "".join(rows.warnings) and bool(warned) == bool(rows.warnings)


@pytest.mark.parametrize(
    ("row", "settings", "inclination", "warned"),
    [
        ("30,20,1", {}, None, ""),
        ("30,20,1", {"columns": "inclination=theta_jn"}, 1, ""),
        ("30,20,1", {"signal": "lal:IMRPhenomXAS"}, None, ""),
        ("30,20,1", {"signal": "lal:IMRPhenomXHM"}, 1, ""),
        ("30,20,1", {"signal": "lal:IMRPhenomXHM", "inclination": 0.5}, 0.5, ""),
        ("30,20,60", {"signal": "lal:IMRPhenomXHM"}, None, "face-on"),
        ("1.4,1.4,1", {"signal": "imr"}, 1, ""),
        ("1.4,1.4,1", {"signal": "lal:IMRPhenomTHM"}, None, "face-on"),
    ],
)
def test_an_inclination_is_applied_only_where_it_can_be(row, settings, inclination, warned):
    cell, warnings = first(f"m1,m2,theta_jn\n{row}", **settings)
    assert cell.inclination == inclination
    assert warned in warnings and bool(warned) == bool(warnings)
