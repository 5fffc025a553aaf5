"""Spins without tilts are aligned if they give the table's χ_eff, in whatever form the masses come."""

import pytest
from chirplab.engine import population

# The first body of 12 + 4 has three quarters of the mass, so spins of 0.8 and 0.2 make χ_eff = 0.65.
HEAVIER_FIRST = {
    "m1,m2": "12,4",
    "mtotal,eta": "16,0.1875",
    "mtotal,m1/m2": "16,3",
    "mtotal,m2/m1": f"16,{1 / 3}",
    "mtotal,q": "16,3",
    "mtotal,mass_ratio": f"16,{1 / 3}",
}
LIGHTER_FIRST = {"m1,m2": "4,12", "mtotal,m1/m2": f"16,{1 / 3}", "mtotal,m2/m1": "16,3"}
TABLES = [(*each, 0.65) for each in HEAVIER_FIRST.items()] + [(*each, 0.35) for each in LIGHTER_FIRST.items()]


def read(folder, names, masses, chi_eff):
    (file := folder / "binaries.csv").write_text(f"{names},chi1,chi2,chi_eff\n{masses},0.8,0.2,{chi_eff}\n")
    return population(file, "TaylorF2:2PN", signal="TaylorF2", noise="aligo", workers=1)


@pytest.mark.parametrize(("names", "masses", "chi_eff"), TABLES)
def test_spins_that_give_chi_eff_are_aligned_and_others_are_sizes(tmp_path, names, masses, chi_eff):
    aligned = read(tmp_path, names, masses, chi_eff)
    assert "aligned spin 1 from chi1" in aligned.binaries_reading and not aligned.warnings
    # With the weights of the two bodies exchanged, these spins would give 1 − χ_eff.
    sizes = read(tmp_path, names, masses, 1 - chi_eff)
    assert "both aligned spins from chi_eff" in sizes.binaries_reading
    assert any("sizes with no tilts" in warning for warning in sizes.warnings)
