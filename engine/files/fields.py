"""A line of text as fields, and a field as a number."""

import csv
import re
import unicodedata

BLANK = " \t,;\"'\xa0\x1a"
_FORTRAN_EXPONENT = re.compile(r"[dD]|(?<=\d)(?=[-+]\d{3}$)")
_DECIMAL_COMMA_ROW = re.compile(r"[^\s,.]+(,\d[^\s,.]*)?(\s+[^\s,.]+(,\d[^\s,.]*)?)+")


def separator_of(row: str) -> str | None:
    """What separates the fields of a row of data; None for white space."""
    unquoted = re.sub(r'"[^"]*"', "0", row)
    for mark in ";|":
        if mark in unquoted:
            return mark
    if sum(to_number(cell) is not None for cell in unquoted.split("\t")) > 1:
        # Between tabs, a label may hold spaces and commas.
        labelled = any(to_number(word) is None for word in row.split() if word.strip(BLANK))
        if labelled and ",\t" not in row:
            return "\t"
    return "," if "," in unquoted and not _DECIMAL_COMMA_ROW.fullmatch(unquoted) else None


def split_fields(row: str, separator: str | None) -> list[str]:
    if separator is None:
        return re.findall(r'"[^"]*"|\S+', row) if '"' in row else row.split()
    # Spreadsheets pad rows with empty cells.
    row = row.strip(separator + " \t")
    if '"' in row and len(row) < csv.field_size_limit():
        return next(csv.reader([row], delimiter=separator, skipinitialspace=True))
    return row.split(separator)


def to_number(field: str) -> float | None:
    plain = (
        unicodedata.normalize("NFKC", field)
        .strip(BLANK)
        .replace(",", ".")
        .replace("−", "-")
        .replace("∞", "inf")
        .replace("*^", "e")  # Mathematica's exponent
    )
    try:
        return float(_FORTRAN_EXPONENT.sub("e", plain))
    except ValueError:
        return None
