"""Tables of binaries as people write them."""

import gzip
import io
import math
from operator import attrgetter

import numpy as np
import pytest
from chirplab.engine import InputError
from chirplab.engine.files.content import FileContent
from chirplab.engine.studies import packed_table
from chirplab.engine.studies.packed_table import pack_table
from chirplab.engine.studies.population import PopulationRequest
from pytest import approx

CHIRP_MASS = 40**0.6 / 14**0.2  # Of 10 + 4.


def read(data):
    table = pack_table(FileContent("binaries.txt", data.encode() if isinstance(data, str) else data))
    return PopulationRequest(measure="overlap", binaries="binaries.txt", template="T4", table=table).rows


def flat(table, index=0):
    masses, spins, tides, redshift = attrgetter("masses", "spins", "tides", "redshift")(table.binary(index))
    return [*masses, *spins, *tides, redshift]


@pytest.mark.parametrize(
    "text",
    [
        "mass1,mass2\n10,4\n",
        "m2 m1\n4 10",
        "# A bank, 2 of 3\n# mass1 mass2\n10 4\n# the end\n",
        "# mass1, mass2\n10 4\n",
        "# m1 m2\n10,4\n",
        "# m2 and m1 come from q eta and mchirp\n# m1 m2\n# where m2 < m1\n10 4\n",
        "m2 against m1\nm1,m2\n# m2, m1\n10,4\n",
        "My binaries\n\nMass 1 (Msun);Mass 2 (Msun);;\r\n10,0;4,0;;\r\n;;;\r\n",
        "sep=,\nmass_1,mass_2\n10,4\n",
        "m1 [M_sun]  m2 [M_sun]\n1.0D1  4\n",
        "name\tm1\tm2\nfirst one\t10\t4\n",
        "\tm1\tm2\n0\t10\t4\n",
        ",mass1,mass2\n0,10,4\n",
        '"m1" "m2"\n"1" 10 4\n',
        '"mass1","mass2","note"\n"10","4","two\nlines, ""quoted"""\n',
        "| m1 | m2 |\n|---|---|\n| 10 | 4 |\n",
        "m1,m2\nMsun,Msun\n10,4\n",
        "m1,m2\n10 Msun,4Msun\n",
        "m1 (kg),m2 (kg)\n1.98840987e31,7.95363948e30\n",
        f"chirp_mass,mass_ratio\n{CHIRP_MASS},0.4\n",
        f"mchirp,q\n{CHIRP_MASS},2.5\n",
        f"Mc,eta\n{CHIRP_MASS},{40 / 196}\n",
        "total_mass,q\n14,0.4\n",
        "m1,m2,m2/m1\n10,4,0.4\n",
        "mtot,m1/m2\n14,2.5\n",
        "mass1,mass2\n10,4\n".encode("utf-16"),
        gzip.compress(b"\xef\xbb\xbfmass1,mass2\n10,4\n", mtime=0),
    ],
)
def test_every_way_to_write_ten_and_four(text):
    table = read(text)
    assert (len(table), table.faults) == (1, {})
    assert flat(table) == approx([10, 4, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(
    ("columns", "values", "expected"),
    [
        ("spin1z,spin2z,lambda1,lambda2", "0.5,-0.2,0,300", [0.5, -0.2, 0, 300, 0]),
        ("chi_2,Lambda_2", "0.1,20", [0, 0.1, 0, 20, 0]),
        ("s1x,s1z", "0.3,0.4", [0.4, 0, 0, 0, 0]),
        ("a_1,tilt_1,a_2,cos_tilt_2,chi_eff", f"0.8,{math.pi / 3},0.5,-1,0.9", [0.4, -0.5, 0, 0, 0]),
        ("a_1,tilt_1 (deg),a_2,tilt_2_degrees", "0.8,60,0.5,180", [0.4, -0.5, 0, 0, 0]),
        ("a_1,tilt_1 [°],a_2,tilt_2 [rad]", "0.8,0,0.5,3.1416", [0.8, -0.5, 0, 0, 0]),
        ("chi1 (primary),lambda2 [dimensionless]", "0.5,300", [0.5, 0, 0, 300, 0]),
        ("chi_eff,lambda_tilde", "0.2,100", [0.2, 0.2, 100, 100, 0]),
        ("redshift", "0.5", [0, 0, 0, 0, 0.5]),
    ],
)
def test_spins_tides_and_redshifts(columns, values, expected):
    assert flat(read(f"m1,m2,{columns}\n10,4,{values}\n"))[2:] == approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "m1,m2/m1\n4,2.5\n",
        "mtot,m1/m2\n14,0.4\n",
        "mtot,q (m2/m1)\n14,2.5\n",
        f"mchirp,q,mass_2/mass_1\n{CHIRP_MASS},2.5,2.5\n",
    ],
)
def test_a_ratio_that_names_its_bodies_can_make_the_first_the_lighter(text):
    assert flat(read(text))[:2] == approx([4, 10])


def test_a_tilt_is_in_the_unit_that_its_header_gives():
    table = read("m1,m2,a_1,tilt_1\n-,-,-,deg\n10,4,0.8,60\n")
    assert flat(table)[2] == approx(0.4) and "in degrees" in table.reading
    unlabelled = read("m1,m2,a_1,tilt_1\n10,4,0.8,0\n10,4,0.8,60\n")
    assert list(unlabelled.faults) == [3] and "(deg)" in unlabelled.faults[3]


def test_masses_are_never_redshifted_twice():
    both = read("mass_1,mass_2,mass_1_source,mass_2_source,redshift\n15,6,10,4,0.5\n")
    assert flat(both) == [10, 4, 0, 0, 0, 0, 0.5]
    assert flat(read("m1_det,m2_det,z\n15,6,0.5\n")) == [15, 6, 0, 0, 0, 0, 0]
    assert "no column has a redshift" in read("mass1_source,mass2_source\n10,4\n").reading


def test_the_reading_names_every_column():
    reading = read("id,mchirp,q,spin1x,spin1z\na,5,1,0.1,0.2\n").reading
    assert reading.startswith("masses from mchirp and q; aligned spin 1 from spin1z; in-plane spins left out")
    assert reading.endswith("; kept but not used: id, spin1x")


def test_a_bad_row_is_reported_by_its_line_and_the_rest_go_on():
    table = read(
        "# mine\nm1,m2,chi1\n10,4,0\n10,,0\n\n#N/A,4,0\n10,4\n10,4,0,7\n-1,4,0\n10,4,2\nnan,4,0\n5,5,0\n"
    )
    assert (len(table), list(table.faults), flat(table, 1)[:2]) == (2, [4, 6, 7, 8, 9, 10, 11], [5, 5])
    assert "2 values for 3 columns" in table.faults[7] and "spin of 2" in table.faults[10]


def test_a_row_of_totals_and_a_comma_that_may_mark_thousands_are_not_guessed_at():
    table = read('name,m1,m2,lambda1\na,1.4,1.3,"1,250"\nb,"1,400","1,3",0\nTotal,2.8,2.6,1250\n')
    assert (list(table.faults), flat(table)[:2]) == ([2, 4], [1.4, 1.3])


def test_arrays_by_name():
    columns = {"mass1": np.array([10.0, 5]), "mass2": np.array([4.0, 5]), "name": np.array([b"a", b"b"])}
    np.savez(archive := io.BytesIO(), **columns, frequencies=np.arange(7.0))
    np.save(array := io.BytesIO(), np.rec.fromarrays(columns.values(), names=list(columns)))
    files = [archive, array]
    h5py = pytest.importorskip("h5py")
    with h5py.File(files.append(io.BytesIO()) or files[-1], "w") as bank:
        bank.update({f"bank/{name}": values for name, values in columns.items()})
    for file in files:
        table = read(file.getvalue())
        assert dict(zip(table.names, next(table.rows())[1], strict=True)) == {
            "mass1": "10.0",
            "mass2": "4.0",
            "name": "a",
        }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("10 4\n5 5\n", "no header names the masses"),
        ("mass1,spin1z\n10,0\n", "no header names the masses"),
        ("", "empty|no header"),
        ("m1,m2\n", "no row gives a binary; add"),
        ("m1,m2\nx,y1\n", "on line 2"),
        ("m1,mass1,m2\n1,2,3\n", "name the same thing"),
        ("m1 (g),m2 (g)\n1,2\n", "unit"),
        ("m1,m2,a1,tilt1 (arcmin)\n1,2,0.5,0.1\n", "radians .* or degrees"),
        ("m1,m2,lambda1 [10^36 g cm^2 s^2]\n1,2,3\n", "no pure number"),
        ("m1,m2,lambda1 (km^5)\n1,2,3\n", "no pure number"),
        ("m1,m2,S1z (M^2)\n1,2,0.1\n", "no pure number"),
        ("m1,m2,lambda1/1000\n1,2,0.3\n", "no pure number"),
        ("m1,m2,lambda1 (x100)\n1,2,3\n", "no pure number"),
        ("mchirp,eta (%)\n1,0.2\n", "no pure number"),
        ('m1,m2,name\n1,2,"open\n3,4,b\n', "quote opens on line 2"),
        ("<?xml version='1.0'?><LIGO_LW></LIGO_LW>", "XML"),
        ("m1,m2\n" + "1,2\n" * 11, "over 10 binaries"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(text, words, monkeypatch):
    monkeypatch.setattr(packed_table, "MAX_BINARIES", 10)
    with pytest.raises(InputError, match=f"In binaries.txt, .*({words})"):
        read(text)
