"""A long table is read and written a block of rows at a time, which must change nothing in any row."""

import json

import numpy as np
import pytest
from chirplab.engine.files.content import FileContent
from chirplab.engine.reports.documents import Document, write_document
from chirplab.engine.reports.population_export import joined_records
from chirplab.engine.studies.binary_table import unpack_table
from chirplab.engine.studies.packed_table import pack_table

HEADER = "label,mass1,mass2,spin1z,lambda2,redshift"
VALUES = np.random.default_rng(0).uniform((5, 1, -0.9, 0, 0), (9, 2, 0.9, 900, 1), (1200, 5))


def table_with(*more, header=HEADER):
    lines = [
        header,
        *(",".join([f"{k:04}", *map(repr, row)]) for k, row in enumerate(VALUES.tolist())),
        *more,
    ]
    return unpack_table(pack_table(FileContent("table.csv", "\n".join(lines).encode())))


@pytest.mark.parametrize(
    "bad", ["", "x,5,2,1.5,0,0", "x,5,2", "total,5,2,0,0,0", "x,5,,0,0,0", "x,-5,2,0,0,0", "x,5,2,0,nan,0"]
)
def test_one_bad_row_costs_only_itself(bad):
    table = table_with(bad, header=HEADER.replace("mass1,mass2", "mass1_source,mass2_source"))
    assert list(table.faults) == [len(VALUES) + 2] * bool(bad)
    for row in (0, 777, len(VALUES) - 1):
        first, second, spin, tide, redshift = VALUES[row]
        expected = {"masses": (first, second), "redshift": redshift, "spins": (spin, 0), "tides": (0, tide)}
        assert table.values(row) == expected


def test_cells_come_back_as_numbers_and_labels_as_text():
    table = table_with("é\x7f,7,2e0,+.5,300,0")
    rows = joined_records(table, (), iter([(None,)] * len(table)), typed=True)
    text = write_document(Document("", {}, rows, [], [], key="rows"), "json")
    *usual, last = json.loads(text)["rows"]
    assert text.isascii() and "\x7f" not in text
    assert [list(row.values())[2:7] for row in usual] == VALUES.tolist() and usual[7]["label"] == "0007"
    assert list(last.values())[1:7] == ["é\x7f", 7, 2.0, 0.5, 300, 0] and isinstance(last["mass1"], int)
