"""Astropy's tables, whose units stand in a YAML header, with each unit moved into its column's name."""

import csv
import re
from dataclasses import replace

import numpy as np

from .stored import Stored, texts_of

# A column's entry is on one line, or on several if it has metadata. Astropy puts the unit after the name.
_ENTRY = r"- \{?name: ('[^'\n]*'|[^,\n]+),?[\s#]+unit: ('[^'\n]*'|[^,}\n]+)"
_HEADER = r"(\s*(?:#.*\n\s*)+)(.*)"
# Lines of the YAML header that describe its structure, and must not be read as titles.
_BOOKKEEPING = r"(unit|name|datatype|schema|__):|!!omap|:\s*$"
_DEFAULT_UNITS = ("solMass", "rad", "")  # These are assumed anyway, so they need not enter a name.


def ecsv_with_units(text: str) -> str:
    """Return an ECSV file with its units in the row of names alone. Every row stays on its line."""
    if not (found := re.match(_HEADER, text)) or not (renamed := _renamed(found[1])):
        return text
    delimiter = "," if "delimiter: ','" in found[1] else " "
    try:
        names = next(csv.reader([found[2].strip()], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return text
    header = "\n".join("#" if re.search(_BOOKKEEPING, line) else line for line in found[1].split("\n"))
    return header + delimiter.join(f'"{renamed.get(name, name)}"' for name in names) + text[found.end() :]


def table_with_units(table: Stored, header: Stored | None) -> Stored:
    """Return a table of an HDF5 file with the units from the header that is stored beside it."""
    if header is None or not (names := table.values.dtype.names):
        return table
    renamed = _renamed("\n".join(texts_of(header.values)))
    fields = {renamed.get(name, name): table.values[name] for name in names}
    values = np.empty(table.values.shape, [(name, it.dtype, it.shape[1:]) for name, it in fields.items()])
    for name, column in fields.items():
        values[name] = column
    return replace(table, values=values)


def _renamed(header: str) -> dict[str, str]:
    entries = ((name.strip("'\r"), unit.strip("'\r")) for name, unit in re.findall(_ENTRY, header))
    return {name: f"{name} [{unit}]" for name, unit in entries if unit not in _DEFAULT_UNITS}
