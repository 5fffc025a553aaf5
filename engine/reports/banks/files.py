"""A bank in the formats that a search reads: CSV, and the HDF5 and LIGO_LW of PyCBC's FilterBank."""

import csv
import gzip
import hashlib
import io
from collections.abc import Callable
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np

from ...banks.space import chirp_mass_of
from ...errors import InputError, Unavailable
from ...numerics.panels import Array
from ...studies.bands import band_used
from ...studies.banks.placement import BankRequest, placed_bank
from ...studies.banks.row_models import OWN_MODEL, OWN_THEORY
from ...tasks.results import Outcomes
from ..documents import csv_cell

HDF5_ENDINGS = (".hdf", ".hdf5", ".h5")
POINT_COLUMNS = ("mass1", "mass2", "spin1z", "spin2z")
# PyCBC refuses a sngl_inspiral table that lacks any of these columns, though a bank fills few of them.
_SNGL_INSPIRAL = {
    "real_4": (
        "Gamma0 Gamma1 Gamma2 Gamma3 Gamma4 Gamma5 Gamma6 Gamma7 Gamma8 Gamma9 alpha alpha1 alpha2 alpha3 "
        "alpha4 alpha5 alpha6 amplitude bank_chisq beta chi chisq coa_phase cont_chisq eff_distance eta "
        "f_final kappa mass1 mass2 mchirp mtotal psi0 psi3 rsqveto_duration snr spin1x spin1y spin1z spin2x "
        "spin2y spin2z tau0 tau2 tau3 tau4 tau5 ttotal"
    ),
    "real_8": "end_time_gmst event_duration sigmasq template_duration",
    "int_4s": "bank_chisq_dof chisq_dof cont_chisq_dof end_time end_time_ns impulse_time impulse_time_ns",
    "int_8s": "event_id process:process_id",
    "lstring": "channel ifo search",
}
_LIGO_LW = """\
<?xml version='1.0' encoding='utf-8'?>
<!DOCTYPE LIGO_LW SYSTEM "http://ldas-sw.ligo.caltech.edu/doc/ligolwAPI/html/ligolw_dtd.txt">
<LIGO_LW>
\t<Table Name="sngl_inspiral:table">
{columns}
\t\t<Stream Name="sngl_inspiral:table" Delimiter="," Type="Local">
{rows}
\t\t</Stream>
\t</Table>
</LIGO_LW>
"""


class Templates(NamedTuple):
    """A finished bank: rows of m1, m2, χ1 and χ2, and the columns that are the same in every row."""

    rows: Array
    f_lower: float
    names: dict[str, str]


def templates_of(request: BankRequest, outcomes: Outcomes) -> Templates:
    request, placed = request.canonical(), placed_bank(request, outcomes)
    if placed.shares_below is None:
        raise InputError("This bank is not finished; write it once its job is done.")
    name = request.template
    if name.lower().startswith("lal:"):
        names = {"approximant": getattr(request.waveform(name), "approximant", name)}
    else:
        # A reader takes the approximant for LALSuite's, which only our standard families have a twin in.
        names = {
            "approximant": name.partition(":")[0] if name.startswith("Taylor") else name,
            OWN_MODEL: name,
        }
        names[OWN_THEORY] = request.theory
    return Templates(placed.rows, float(str(band_used(request, outcomes)["f_low"])), names)


def bank_csv(bank: Templates) -> str:
    text, shared = io.StringIO(), [bank.f_lower, *map(csv_cell, bank.names.values())]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*POINT_COLUMNS, "f_lower", *bank.names])
    writer.writerows(row + shared for row in bank.rows.tolist())
    return text.getvalue()


def require_h5py() -> None:
    if not find_spec("h5py"):
        raise Unavailable("HDF5 needs the optional hdf5 extra; run pip install h5py, or write .xml or .csv.")


def _hdf5(bank: Templates) -> bytes:
    require_h5py()
    import h5py  # It is an optional extra.

    count, data = len(bank.rows), io.BytesIO()
    columns = dict(zip(POINT_COLUMNS, bank.rows.T, strict=True)) | {"f_lower": np.full(count, bank.f_lower)}
    columns |= {name: np.full(count, text.encode(errors="replace")) for name, text in bank.names.items()}
    digests = (hashlib.blake2b(row.tobytes(), digest_size=8).digest() for row in bank.rows)
    columns["template_hash"] = np.frombuffer(b"".join(digests), "<i8")
    with h5py.File(data, "w") as file:
        for name, values in columns.items():
            file.create_dataset(name, data=values, track_times=False)
        file.attrs["parameters"] = [name for name in columns if name not in (OWN_MODEL, OWN_THEORY)]
    return data.getvalue()


def ligo_lw(bank: Templates) -> bytes:
    first, second = bank.rows[:, :2].T
    filled: dict[str, Array] = dict(zip(POINT_COLUMNS, bank.rows.T, strict=True)) | {
        "mtotal": first + second,
        "mchirp": chirp_mass_of(first, second),
        "eta": np.minimum(first * second / (first + second) ** 2, 0.25),
        "alpha6": np.full(len(first), bank.f_lower),
        "event_id": np.arange(len(first)),
    }
    kinds = dict(sorted((name, kind) for kind, names in _SNGL_INSPIRAL.items() for name in names.split()))
    blanks = {name: '""' if kind == "lstring" else "0" for name, kind in kinds.items()}
    row = "\t\t\t" + ",".join("{:.9g}" if name in filled else blank for name, blank in blanks.items())
    values = zip(*(filled[name].tolist() for name in kinds if name in filled), strict=True)
    columns = "\n".join(f'\t\t<Column Name="{name}" Type="{kind}"/>' for name, kind in kinds.items())
    return _LIGO_LW.format(columns=columns, rows=",\n".join(row.format(*each) for each in values)).encode()


def _writer(write: Callable[[Templates], bytes]) -> Callable[[BankRequest, Outcomes], bytes]:
    return lambda request, outcomes: write(templates_of(request, outcomes))


BANK_WRITERS = dict.fromkeys(HDF5_ENDINGS, _writer(_hdf5)) | {
    ".xml": _writer(ligo_lw),
    ".xml.gz": _writer(lambda bank: gzip.compress(ligo_lw(bank), mtime=0)),
}
