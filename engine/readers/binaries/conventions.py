"""What the programs that write tables of binaries mean by names that do not say it."""

from collections.abc import Sequence
from typing import NamedTuple

from ..vocabulary import BEFORE_THE_BAND, IN_PLANE_SPIN, LIKE_A_PARAMETER, LIKE_A_WEIGHT, plain, says


class Convention(NamedTuple):
    """A program, and the frame of the masses in its tables.

    A table is that program's if it has one of the mass columns in `masses` and one of the columns in `marks`.
    """

    program: str
    frame: str
    masses: tuple[str, ...]
    marks: tuple[str, ...]

    def has_mass(self, name: str) -> bool:
        return _bare(name) in map(_bare, self.masses)

    def has_mark(self, *names: str) -> bool:
        return not set(map(_bare, self.marks)).isdisjoint(map(_bare, names))


_BILBY_MASSES = ("mass_1", "mass_2", "chirp_mass", "total_mass")
_PYCBC_MASSES = ("mass1", "mass2", "mchirp", "mtotal")

SYNTHESIS = Convention(
    "population synthesis",
    "source",
    (*_BILBY_MASSES, "Mass(1)", "Mass(2)"),
    ("Coalescence_Time", "Stellar_Type(1)", "Metallicity@ZAMS(1)", "kstar_1", "bin_num", "tphys"),
)
BILBY = Convention(
    "bilby, PESummary and GWFish",
    "detector",
    _BILBY_MASSES,
    ("luminosity_distance", "geocent_time", "theta_jn", "log_likelihood", "phi_jl"),
)
GWFAST = Convention("gwfast", "detector", ("Mc",), ("dL", "tGPS", "tcoal", "Phicoal", "thetaJN"))
CONVENTIONS = (
    SYNTHESIS,
    BILBY,
    GWFAST,
    Convention(
        "LIGO_LW tables",
        "detector",
        _PYCBC_MASSES,
        ("simulation_id", "geocent_end_time", "template_duration", "tau0", "process_id"),
    ),
    Convention(
        "PyCBC",
        "detector",
        _PYCBC_MASSES,
        (
            "tc",
            "delta_tc",
            "coa_phase",
            "polarization",
            "approximant",
            "f_lower",
            "template_hash",
            "loglikelihood",
        ),
    ),
    Convention("LALInference", "detector", ("m1", "m2", "mc", "mtotal"), ("logl", "logprior", "costheta_jn")),
    Convention("cogwheel", "detector", ("m1", "m2", "mchirp"), ("d_luminosity",)),
)
# cogwheel's own names for the tides, which elsewhere could be luminosities, and the names that show it.
_COGWHEEL_TIDES = {"l1": "lambda1", "l2": "lambda2"}
_COGWHEEL_MARKS = frozenset({"d_luminosity", "t_geocenter", "lnl", "lnq", "s1x_n", "phi_ref"})


def usual_names(names: Sequence[str]) -> list[str]:
    """Return the names, with the usual ones in place of any that only the table's own program uses."""
    bare = [_bare(name).replace(" ", "_") for name in names]
    # An L1 without an L2 is the detector in Livingston.
    if _COGWHEEL_MARKS.isdisjoint(bare) or "l2" not in bare or {"lambda1", "lambda_1"} & set(bare):
        return list(names)
    return [_COGWHEEL_TIDES.get(key, name) for key, name in zip(bare, names, strict=True)]


def is_from_before_the_band(name: str) -> bool:
    """Tell whether a column is a period, a separation, a delay time or something at the stars' birth."""
    return bool(says(BEFORE_THE_BAND, plain(name)))


def convention_of(mass: str, names: Sequence[str]) -> Convention | None:
    """Return the program whose table this is, going by the name of a mass and by the other names."""
    return next((each for each in CONVENTIONS if each.has_mass(mass) and each.has_mark(*names)), None)


def bears_on_the_reading(name: str) -> bool:
    """Tell whether a column shows what kind of table this is, or is named like a parameter or a weight."""
    is_a_mark = any(each.has_mark(name) for each in CONVENTIONS) or _bare(name) in {
        *_COGWHEEL_MARKS,
        *_COGWHEEL_TIDES,
    }
    is_suspect = bool(says(f"{LIKE_A_PARAMETER}|{IN_PLANE_SPIN}|{LIKE_A_WEIGHT}", name))
    return is_a_mark or is_suspect or is_from_before_the_band(name)


def _bare(name: str) -> str:
    """Return a name without its unit, in lower case."""
    return name.partition("[")[0].partition(" (")[0].strip().lower()
