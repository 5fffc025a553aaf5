"""What each setting costs, beside the same work without it."""

import tempfile
from argparse import Namespace
from pathlib import Path

import numpy as np
from cases import BLACK_HOLES, PHENOM, TAYLOR, A, B, C
from chirplab.engine.detectors.fits import NOISE_FITS
from contenders import Contender, race
from printing import duration, header, row, span, times
from workloads import Case

Pair = tuple[Contender, Contender]

NUMPY_PATH = {"CHIRPLAB_NO_KERNEL": "1"}
SEVEN_HOURS = {"noise": "et-b", "f_low": 3}
SPINS = {"spins": (0.3, 0.5)}
ADDED = (
    {"terms": {"-1PN": 1e-5}},
    {"eccentricity": 0.01},
    {"terms": {"-1PN": 1e-5, "3PN": 20}, "eccentricity": 0.01},
)
# Long signals at a mass ratio near 800, which no template of these orders follows.
HOPELESS = (
    {"masses": (20, 0.025), "noise": "et-b", "f_low": 5, "template": "T2"},
    {"masses": (30, 0.04), "noise": "ce", "f_low": 5, "template": "TaylorF2:2PN:end=0.2"},
)


def costs(options: Namespace) -> None:
    header("Case", "Time", "Cost", "Beside")
    with tempfile.TemporaryDirectory() as folder:
        _overlaps(options.noise_file or _tabulated_aligo(Path(folder)))
    _fits()


def _overlaps(curve: Path) -> None:
    long = _overlap(A | TAYLOR, SEVEN_HOURS)
    _show("An overlap of 1.4 + 1.4 in et-b from 3 Hz, which lasts seven hours", "ligo-1998 from 40 Hz", long)
    formulas = (case | TAYLOR | {"noise": "aligo", "f_low": 20} for case in (C, A))
    _show(
        "With a tabulated noise curve",
        "`aligo`",
        *(_overlap(each, {"noise": str(curve)}) for each in formulas),
    )
    families = (B | TAYLOR | {"template": name} for name in ("T4", "P7", "TaylorF2"))
    _show("With spins", "no spins", *(_overlap(each, SPINS) for each in families))
    plain = (
        B | {"template": name, "signal": name, "noise": "aligo-fit", "f_low": 20}
        for name in ("TaylorF2", "P7", "lal:IMRPhenomXAS")
    )
    added = (_overlap(case, changes) for case in plain for changes in ADDED)
    _show("With added terms or an eccentricity", "neither", *added)
    kerr = (
        _overlap(
            B | {"template": name, "signal": "X", "theory": "test-mass"},
            {"spins": (0, -0.3), "jitter_spins": has_a_new_spin_each_call},
        )
        for name in ("T8", "P8", "P22")
        for has_a_new_spin_each_call in (False, True)
    )
    _show("Around a Kerr hole", "no spin", *kerr)
    paths = (
        (Contender("our_overlap", case, NUMPY_PATH), Contender("our_overlap", case))
        for case in (C | TAYLOR, A | TAYLOR)
    )
    _show("On the NumPy path", "the compiled path", *paths)


def _fits() -> None:
    plain = (case | TAYLOR for case in (A, B, C, A | SEVEN_HOURS))
    _show("A plain fit of our models", "an overlap", *(_fit_and_overlap(each) for each in plain))
    inspirals = BLACK_HOLES | {"template": "TaylorT4", "signal": "TaylorT1", "by_the_clock": True}
    _show("A fit of IMRPhenomD to IMRPhenomXAS", "TaylorT4 to TaylorT1", _fit(inspirals, PHENOM))
    stars = A | TAYLOR | {"template": "T7", "signal": "T9", "tides": (400, 400), "noise": "ce", "f_low": 7}
    _show("`fit --vary-tide`", "a plain fit", _fit(stars, {"vary_tide": True}))
    _show("`fit --vary-spin`", "a plain fit", _fit(B | TAYLOR | SPINS, {"vary_spin": True}))
    hopeless = (_fit(A | TAYLOR | SEVEN_HOURS, each) for each in HOPELESS)
    _show("A hopeless fit, at a mass ratio near 800", "a plain fit", *hopeless)


def _overlap(case: Case, changes: Case) -> Pair:
    return Contender("our_overlap", case | changes), Contender("our_overlap", case)


def _fit(case: Case, changes: Case) -> Pair:
    return Contender("our_fit", case | changes), Contender("our_fit", case)


def _fit_and_overlap(case: Case) -> Pair:
    return Contender("our_fit", case), Contender("our_overlap", case)


def _show(name: str, beside: str, *pairs: Pair) -> None:
    """Print the range of the first contenders' times, and of their ratios to the second ones'."""
    timed = [race(*pair) for pair in pairs]
    seconds = span((changed.seconds for changed, _ in timed), duration)
    row(name, seconds, span((changed.seconds / plain.seconds for changed, plain in timed), times), beside)


def _tabulated_aligo(folder: Path) -> Path:
    """Write a PSD with one narrow line, and as many rows as the collaboration's O4 curve has."""
    f = np.geomspace(10, 5000, 2736)
    np.savetxt(
        path := folder / "tabulated.txt",
        np.column_stack([f, NOISE_FITS["aligo"].psd(f) * (1 + 1e3 / (1 + (f - 500) ** 4))]),
    )
    return path
