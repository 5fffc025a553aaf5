"""LALSimulation's PSDs, which users name as `lal:NAME`."""

import difflib
import re
from functools import cache, lru_cache
from types import ModuleType

import numpy as np

from ..errors import Unavailable
from ..numerics.panels import Array
from .table import NoiseTable

_PREFIX = "SimNoisePSD"
_NOT_A_DETECTOR = re.compile(r"Ptr$|FromFile|Quantum|Therm|Seismic|Shot|^$")
_STEP = 1 / 64  # In Hz. LALSimulation fills a uniform grid, which must resolve the seismic wall.
_BOTTOM = 0.5  # In Hz, below the first row of any of its tables.
_TOP = 16384  # In Hz, above the last row of any of its tables.
_FORMULA_RANGE = (9.0, 8192.0)  # In Hz. The formulas leave out the seismic wall.
_ROWS = 8000  # The rows are even in ln f, and closer than a table's own.
_ROW_SPACING = 0.02  # The widest relative spacing of a table's rows.
_KINK = 1e-7  # In ln S, off the line through the two rows before: well above rounding.


@lru_cache(maxsize=4)
def lal_curve(name: str) -> NoiseTable:
    """Tabulate the PSD that a name with the lal: prefix asks for. Raises Unavailable."""
    known = {each.lower(): each for each in _names()}
    wanted = name.strip().partition(":")[2].strip().lower().removeprefix(_PREFIX.lower())
    if wanted not in known:
        close = [key for key in known if wanted and wanted in key] or difflib.get_close_matches(wanted, known)
        examples = ", ".join([known[key] for key in close[:3]] or ["aLIGOZeroDetHighPower"])
        raise Unavailable(f"LALSuite has no noise curve {name!r:.60}; try lal: with {examples}.")
    frequencies, psd = _sampled(known[wanted])
    reading = (
        f"LALSimulation's {_PREFIX}{known[wanted]}, from {frequencies[0]:.4g} to {frequencies[-1]:.5g} Hz"
    )
    return NoiseTable(name, "psd", tuple(frequencies.tolist()), tuple(psd.tolist()), reading)


def _names() -> list[str]:
    names = (each.removeprefix(_PREFIX) for each in dir(_library()) if each.startswith(_PREFIX))
    return [name for name in names if not _NOT_A_DETECTOR.search(name)]


def _sampled(name: str) -> tuple[Array, Array]:
    function = getattr(_library(), _PREFIX + name)
    if hasattr(_library(), f"{_PREFIX}{name}Ptr"):
        frequencies = np.geomspace(*_FORMULA_RANGE, _ROWS)
        return frequencies, np.array([function(f) for f in frequencies])
    import lal

    series = lal.CreateREAL8FrequencySeries("", 0, 0, _STEP, lal.DimensionlessUnit, round(_TOP / _STEP))
    function(series, _BOTTOM)
    rows = np.unique(np.geomspace(_BOTTOM / _STEP + 1, _TOP / _STEP - 2, _ROWS).astype(int))
    rows = rows[(series.data.data[rows] > 0) & np.isfinite(series.data.data[rows])]
    frequencies, psd = rows * _STEP, series.data.data[rows]
    # LALSimulation joins a table's rows by straight lines in ln S, and goes on past both ends without a word.
    # So only the stretch between the first kink and the last is the detector's.
    widths = np.diff(frequencies)
    kinks = np.flatnonzero(np.abs(np.diff(np.diff(np.log(psd)) / widths)) * widths[1:] > _KINK)
    low, high = (_rounded(float(frequencies[k])) for k in (kinks[0] + 1, kinks[-1] + 1))
    table = np.r_[low, frequencies[(frequencies > low) & (frequencies < high)], high]
    return table, np.exp(np.interp(table, frequencies, np.log(psd)))


def _rounded(end: float) -> float:
    """Round a table's outermost kink, which is one row inside it, to the round number at which it ends."""
    round_end = float(f"{end:.2g}")
    return round_end if abs(round_end / end - 1) < _ROW_SPACING else end


@cache
def _library() -> ModuleType:
    try:
        import lalsimulation
    except (ImportError, OSError) as error:
        if not (isinstance(error, ModuleNotFoundError) and error.name in ("lal", "lalsimulation")):
            raise Unavailable(
                f"LALSuite is installed, but cannot be loaded for a lal: noise curve ({error!s:.200}); "
                "mend that, or use a curve from chirplab detectors."
            ) from None
        raise Unavailable(
            "A lal: noise curve needs LALSuite, chirplab's optional extra 'lal'; "
            "add it with pip install lalsuite."
        ) from None
    library: ModuleType = lalsimulation
    return library
