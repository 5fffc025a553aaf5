"""Binaries and noise curves as bilby, PESummary, GWOSC, pandas, PyCBC, COMPAS and LIGO_LW store them."""

import base64
import gzip
import io
import json
import pickle
import re

import numpy as np
import pytest
from chirplab.engine import InputError
from chirplab.engine.detectors.noise_file import read_noise
from chirplab.engine.files.content import FileContent, read_file
from chirplab.engine.readers.binaries import arrays
from chirplab.engine.studies import packed_table
from chirplab.engine.studies.binary_table import unpack_table
from chirplab.engine.studies.packed_table import pack_table
from pytest import approx

TABLE = {"mass_1": [12.0, 11.0], "mass_2": [8.0, 7.0], "chi_1": [0.5, 0.0]}
OTHER = {"mass_1": [3.0, 3.0, 3.0], "mass_2": [2.0, 2.0, 2.0]}
ROWS = np.array(list(TABLE.values())).T
RECORDS = [dict(zip(TABLE, row, strict=True)) for row in ROWS.tolist()]


def hdf5(datasets, attributes=None):
    file = io.BytesIO()
    with pytest.importorskip("h5py").File(file, "w") as root:
        root.update(datasets)
        for path, values in (attributes or {}).items():
            root[path].attrs.update(values)
    return file.getvalue()


def under(group, columns):
    return {f"{group}/{name}": values for name, values in columns.items()}


def as_json(value):
    return json.dumps(value).encode()


def pandas_blocks(pickled="name"):
    names = {"axis0": [pickled, *TABLE], "block0_items": ["mass_1", "chi_1"], "block1_items": ["mass_2"]}
    names |= {"block2_items": [pickled]}
    blocks = {"block0_values": ROWS[:, ::2], "block1_values": [[8], [7]], "block2_values": np.zeros(1, "u1")}
    return hdf5(
        under("df", {key: np.array(it, "S") for key, it in names.items()} | blocks | {"axis1": [0, 1]})
    )


def pandas_table():
    table = np.zeros(2, [("index", "i8"), ("values_block_0", "f8", 2), ("chi_1", "f8")])
    table["values_block_0"], table["chi_1"] = ROWS[:, :2], ROWS[:, 2]
    names = np.bytes_(pickle.dumps(["mass_1", "mass_2"], 0))
    return hdf5(
        {"df/table": table},
        {"df": {"pandas_type": "frame_table"}, "df/table": {"values_block_0_kind": names}},
    )


def pandas_indexed_table():
    table = np.rec.fromarrays(ROWS.T, names="index,mass_2,chi_1")
    info = np.bytes_(pickle.dumps({"index": {"index_name": "mass_1"}}, 0))
    return hdf5({"df/table": table}, {"df": {"pandas_type": "frame_table", "info": info}})


def pandas_multi_index():
    frame = {"block0_items": np.array(["mass_2", "chi_1"], "S"), "block0_values": ROWS[:, 1:]}
    frame |= {"axis1_level0": [11.0, 12.0], "axis1_label0": [1, 0]}
    return hdf5(under("df", frame), {"df": {"pandas_type": "frame"}, "df/axis1_level0": {"name": "mass_1"}})


ASTROPY_NAMES = ["mass_1", "mass_2", "a_1", "tilt_1"]
ASTROPY_ROWS = [(12.0, 8 * 1.98841e30, 0.5, 0.0), (11.0, 7 * 1.98841e30, 0.5, 90.0)]
ASTROPY_HEADER = [
    "datatype:",
    "- {name: mass_1, unit: solMass, datatype: float64}",
    "- {name: mass_2, unit: kg, datatype: float64}",
    "- {name: a_1, datatype: float64}",
    "- name: tilt_1",
    "  unit: deg",
    "  meta: {frame: L}",
]


def ecsv(delimiter):
    header = ["%ECSV 1.0", "---", f"delimiter: '{delimiter}'", *ASTROPY_HEADER]
    rows = (delimiter.join(map(str, row)) for row in [ASTROPY_NAMES, *ASTROPY_ROWS])
    return "\n".join([*(f"# {line}" for line in header), *rows]).encode()


def astropy_hdf5():
    table = np.array(ASTROPY_ROWS, [(name, float) for name in ASTROPY_NAMES])
    return hdf5({"data": table, "data.__table_column_meta__": np.array(ASTROPY_HEADER, "S")})


def bilby_json():
    frames = {
        "nested_samples": OTHER,
        "posterior": TABLE | {"snr": [{"__complex__": True, "real": 1, "imag": 0}] * 2},
    }
    result = {key: {"__dataframe__": True, "content": columns} for key, columns in frames.items()}
    return gzip.compress(
        as_json(result | {"injection_parameters": {"mass_1": 1, "mass_2": 1}, "walkers": None})
    )


def ligo_lw(body):
    return f"<?xml version='1.0' encoding='utf-8'?>\n<!DOCTYPE LIGO_LW>\n<LIGO_LW>{body}</LIGO_LW>".encode()


def ligo_lw_table(name, columns, stream):
    columns = "".join(f'<Column Name="{name}:{column}"/>' for column in columns.split())
    return f'<Table Name="{name}:table">{columns}<Stream Delimiter=",">\n\t{stream}\n</Stream></Table>'


BINARIES = {
    "pandas in blocks": pandas_blocks,
    "pandas as a table": pandas_table,
    "pandas indexed by a mass": pandas_indexed_table,
    "pandas with a MultiIndex": pandas_multi_index,
    "ECSV": lambda: ecsv(" "),
    "ECSV with commas": lambda: ecsv(","),
    "Astropy's HDF5": astropy_hdf5,
    "quoted names with units": lambda: b'"m1 (Msun)" "m2 (Msun)" "chi1"\n12 8 0.5\n11 7 0',
    "COSMIC": lambda: hdf5(under("conv", TABLE) | under("bpp", OTHER) | under("initCond", OTHER)),
    "pandas' JSON": lambda: as_json({name: dict(enumerate(values)) for name, values in TABLE.items()}),
    "JSON lines": lambda: b"\n".join(map(as_json, RECORDS)),
    "GWOSC's JSON": lambda: as_json({"events": {"GW1": RECORDS[0], "GW2": RECORDS[1]}}),
    "bilby's JSON": bilby_json,
    "PESummary's JSON": lambda: as_json({"a": {"parameter_names": list(TABLE), "samples": ROWS.tolist()}}),
    "a combined posterior": lambda: hdf5(
        under("C01:Mixed/posterior", TABLE) | under("C01:A/posterior", OTHER)
    ),
    "PyCBC's samples": lambda: hdf5(
        under("samples", {"mass1": [12.0, 11.0], "mass2": [8.0, 7.0]}) | under("injections", OTHER),
        {"/": {"static_params": ["spin1z"], "spin1z": "0.5"}},
    ),
    "unlisted attributes": lambda: hdf5({"m1": [12.0, 11.0]}, {"/": {"m2": 8.0, "chi1": 0.5, "mass1": 3.0}}),
    "true values beside samples": lambda: hdf5(
        {"mtotal": [20.0, 18.0], "q": [1.5, 1.5], "chi1": [0.5, 0]},
        {"/": {"m1": 3.0, "m2": 3.0, "spin1z": 0.9}},
    ),
    "COMPAS": lambda: hdf5(under("BSE_Double_Compact_Objects", TABLE) | under("BSE_Supernovae", OTHER)),
    "LIGO_LW injections": lambda: gzip.compress(
        ligo_lw(
            ligo_lw_table("process", "program", '"x"')
            + ligo_lw_table("sngl_inspiral", "mass1 mass2", "")
            + ligo_lw_table(
                "sim_inspiral", "source mass1 mass2 spin1z alpha", '"a, \\"b\\"",12,8,0.5,,\n,11,7,0,,'
            )
        )
    ),
}


@pytest.mark.parametrize("layout", BINARIES)
def test_the_table_of_binaries_is_found(layout):
    table = unpack_table(pack_table(FileContent("file", BINARIES[layout]())))
    assert (len(table), table.faults) == (2, {})
    assert table.values(0) == {"masses": approx((12, 8)), "spins": (0.5, 0)}


def test_pickled_columns_are_named_and_refused_if_they_are_needed():
    assert (
        "pickled are left out (name)"
        in unpack_table(pack_table(FileContent("f", pandas_blocks()))).warnings[0]
    )
    with pytest.raises(InputError, match=r"never opened \(chi_2\).*to_csv"):
        pack_table(FileContent("f", pandas_blocks("chi_2")))


def test_every_step_of_every_walker_is_a_row():
    masses = np.arange(10.0, 16).reshape(2, 3)
    chains = hdf5(under("samples", {"mass1": masses, "mass2": masses / 2}))
    table = unpack_table(pack_table(FileContent("f", chains)))
    assert [table.values(k)["masses"] for k in range(len(table))] == [(m, m / 2) for m in range(10, 16)]
    assert "burn-in" in table.warnings[0]


@pytest.mark.parametrize("compression", [None, "gzip"])
def test_a_file_past_the_limit_is_read_by_the_group_that_its_refusal_names(
    compression, tmp_path, monkeypatch
):
    for module in ("files.content", "readers.formats.array_files"):
        monkeypatch.setattr(f"chirplab.engine.{module}.MAX_BYTES", 100_000)
    monkeypatch.chdir(tmp_path)
    with pytest.importorskip("h5py").File("large.h5", "w") as root:
        for group, mass, count in (("C01:A", 11.0, 3000), ("C01:Mixed", 12.0, 4000)):
            samples = np.rec.fromarrays(np.full((2, count), [[mass], [8]]), names="mass_1,mass_2")
            root.create_dataset(f"{group}/posterior_samples", data=samples, compression=compression)
            root[f"{group}/psds/H1"] = ASD**2
        root.update({"version/number": [1], "f": F})
        root.attrs["chi_1"] = 0.5
    with pytest.raises(InputError, match=r"as in large.h5:C01:Mixed \(the others are C01:A\)") as refusal:
        pack_table(read_file("large.h5"))
    table = unpack_table(pack_table(read_file(re.search(r"as in (\S+)", str(refusal.value))[1])))
    assert (len(table), table.values(0)) == (4000, {"masses": (12, 8), "spins": (0.5, 0)})
    curve = read_noise(read_file("large.h5:C01:A/psds/H1"))
    np.testing.assert_allclose([curve.frequencies, curve.psd], [F, ASD**2], rtol=1e-12)


def test_single_values_make_a_row_if_their_group_is_named():
    table = unpack_table(pack_table(FileContent("file", bilby_json(), "injection_parameters")))
    assert (len(table), table.values(0)) == (1, {"masses": (1, 1)})


def test_a_large_table_keeps_the_columns_that_bear_on_its_reading(monkeypatch):
    monkeypatch.setattr(arrays, "_MAX_CELLS", 8)
    table = unpack_table(
        pack_table(FileContent("large", as_json(TABLE | {"ra": [1, 2], "geocent_time": [0, 0]})))
    )
    assert table.names == (*TABLE, "geocent_time") and "1 other columns left out" in table.reading


def test_so_does_a_large_table_of_text(monkeypatch):
    monkeypatch.setattr(packed_table, "MAX_PACKED_BYTES", 400)
    others = np.random.default_rng(1).uniform(size=(2, 40))
    np.savetxt(
        file := io.BytesIO(), np.c_[others, ROWS], header=" ".join([*(f"p{k}x" for k in range(40)), *TABLE])
    )
    table = unpack_table(pack_table(FileContent("large.txt", file.getvalue())))
    assert (table.names, table.values(0)) == (tuple(TABLE), {"masses": (12, 8), "spins": (0.5, 0)})


F, ASD = 10 + 2.0 * np.arange(12), 1e-23 * (1 + np.cos(np.arange(12)) / 2)
LONGER = np.geomspace(1, 99, 30)


def columns_as_text(header, *columns, separator=","):
    rows = ([f"{it[k]:.17g}" if k < len(it) else "" for it in columns] for k in range(max(map(len, columns))))
    return "\n".join([header, *map(separator.join, rows)]).encode()


def npz(**named):
    np.savez(file := io.BytesIO(), **named)
    return file.getvalue()


def ligo_lw_psd(instrument, psd):
    stream = "\n".join(f"{2 * k} {value:.17g} " for k, value in enumerate(psd))
    return (
        '<LIGO_LW Name="REAL8FrequencySeries"><Param Name="f0:param">10</Param>'
        '<Array Name="psd:array" Unit="s">'
        f'<Dim Name="Frequency" Scale="2">{len(psd)}</Dim><Dim Name="Frequency,Real">2</Dim>'
        f'<Stream Delimiter=" ">{stream}</Stream></Array>'
        f'<Param Name="instrument:param">{instrument}</Param></LIGO_LW>'
    )


def ligo_lw_base64(order, endian):
    data = base64.b64encode(np.array([F - 10, ASD**2], f"{order}f8").tobytes()).decode()
    text = ligo_lw_psd("H1", ASD).replace("<Array", '<Array Type="real_8"')
    return ligo_lw(re.sub("<Stream[^<]*", f'<Stream Delimiter=" " Encoding="base64,{endian}">{data}', text))


def pycbc_scaled_psd():
    attributes = {"/": {"dynamic_range_factor": 2.0**69}, "H1/psds/0": {"delta_f": 2.0, "f0": 10.0}}
    return hdf5({"H1/psds/0": (2.0**69 * ASD) ** 2}, attributes)


def ecsv_in_kilohertz():
    header = (
        "# %ECSV 1.0\n# - {name: f, unit: kHz, datatype: float64}\n# - {name: asd, unit: 1 / Hz(1/2)}\nf asd"
    )
    return columns_as_text(header, F / 1e3, ASD, separator=" ")


# A function that makes the file, and the group and the column that hold the curve.
CURVES = {
    "LIGO_LW": (lambda: ligo_lw(ligo_lw_psd("H1", ASD**2)), "", None),
    "LIGO_LW in base64": (lambda: ligo_lw_base64("<", "LittleEndian"), "", None),
    "LIGO_LW in big-endian base64": (lambda: ligo_lw_base64(">", "BigEndian"), "", None),
    "PyCBC's dynamic range": (pycbc_scaled_psd, "", None),
    "ECSV": (ecsv_in_kilohertz, "", None),
    "LIGO_LW by column": (lambda: ligo_lw(ligo_lw_psd("H1", ASD) + ligo_lw_psd("V1", ASD**2)), "", "V1"),
    "LIGO_LW by group": (lambda: ligo_lw(ligo_lw_psd("H1", ASD[:9]) + ligo_lw_psd("V1", ASD**2)), "V1", None),
    "an axis above the group": (lambda: hdf5({"f": F, "H1/asd": 2 * ASD, "L1/asd": ASD}), "L1", None),
    "one of two lengths": (lambda: npz(f=F, asd=ASD, other=LONGER), "asd", None),
    "own axes": (lambda: columns_as_text("", F / 3, ASD / 2, F, ASD, separator=" "), "", 4),
    "the shorter curve first": (lambda: columns_as_text("X,Y,X,Y", F, ASD, LONGER, 1e-23 * LONGER), "", 2),
    "the shorter curve last": (
        lambda: columns_as_text("ET_f,ET,CE_f,CE", LONGER, 1e-23 * LONGER, F, ASD),
        "",
        "CE",
    ),
    "own units": (lambda: columns_as_text("f (Hz),a,f (kHz),b", F / 3, ASD / 2, F / 1e3, ASD), "", "b"),
    "the axes first": (lambda: columns_as_text("f1,f2,asd2,asd1", F, F**2, ASD / 2, ASD), "", "asd1"),
    "each axis last": (lambda: columns_as_text("a,freq,b,freq", ASD, F, ASD / 2, F / 3), "", "a"),
    "arrays with own axes": (lambda: npz(asd_A=1e-23 * LONGER, asd_B=ASD, f_A=LONGER, f_B=F), "", "asd_B"),
    "a noise of frequency": (lambda: columns_as_text("f,frequency noise,total", F, 1e-24 * F, ASD), "", None),
}


@pytest.mark.parametrize("layout", CURVES)
def test_a_curve_goes_with_its_own_frequencies(layout):
    make, group, column = CURVES[layout]
    curve = read_noise(FileContent(f"file:{group}", make(), group), column=column)
    np.testing.assert_allclose([curve.frequencies, curve.psd], [F, ASD**2], rtol=1e-12)
