"""Settings that are lists of lists."""

from chirplab import engine


def test_a_table_takes_its_binaries_as_lists():
    found = engine.table("faithfulness-test-mass", binaries=[[1.4, 10]], orders=[5], workers=1)
    assert [round(row.minimax, 3) for row in found.rows if row.family == "P"] == [0.957]
