"""A file's format, told by its first bytes. One that holds no table is named for what it is."""

import re

from ...errors import InputError
from ...files.content import FileContent
from ...files.hdf5 import HDF5_MARK
from ...files.text import decode, decompress
from ..vocabulary import compiled
from .array_files import NPY_MARK, hdf5_arrays, npy_arrays, npz_arrays
from .arrow_tables import ARROW_MARKS, arrow_arrays
from .astropy_tables import ecsv_with_units
from .groups import in_group
from .json_files import json_arrays
from .layouts import in_plain_columns
from .ligo_lw import ligo_lw_arrays
from .stored import Stored
from .sxs_packed import is_packed, unpacked_mode

_EXPORT = "export the columns as text, .npz or HDF5"
_UNPACK = "unpack it and give the file inside"
_DOWNLOAD = "download the raw file"
_GIVE_NUMBERS = "give the numbers behind it as columns of text"
# Every format's signature below lies within this many bytes of the file's start.
_HEAD = 4096
# HDF5 data may follow a user block, whose size is a power of two from 512.
_HDF5_STARTS = (0, *(2**power for power in range(9, 17)))

# Formats that are refused: the signature, what the file is, and what to do about it.
_BINARY = (
    (r"IGWD\0", "a GWF frame file", "read the channel with gwpy or PyCBC and save it as HDF5 or text"),
    (r"SIMPLE  =", "a FITS file", _EXPORT),
    (r"MATLAB \d\.\d MAT-file", "a MATLAB file", "export the columns with writematrix or save -ascii"),
    (r"PK\x03\x04.*(\[Content_Types\]|xl/|_rels/|docProps/)", "an Excel or Office file", "save it as CSV"),
    (r"PK\x03\x04.*opendocument", "an OpenDocument file", "save it as CSV"),
    (r"\xd0\xcf\x11\xe0", "an Excel or Office file", "save it as CSV"),
    (r"PK(\x03\x04|\x05\x06)", "a zip archive, not text", _UNPACK),
    (r".{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (r"BZh\d1AY", "compressed with bzip2", _UNPACK),
    (r"\xfd7zXZ", "compressed with xz", _UNPACK),
    (r"\x28\xb5\x2f\xfd", "compressed with zstd", _UNPACK),
    (r"\x1f\x8b", "compressed twice with gzip", _UNPACK),
    (r"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive", _UNPACK),
    (r"\x80[\x02-\x05]|\(?c(numpy|copy_?reg)|\([dl]p\d", "a Python pickle, which is never opened", _EXPORT),
    (r"SQLite format 3", "an SQLite database", _EXPORT),
    (r"CDF[\x01\x02\x05]", "a NetCDF file", _EXPORT),
    (r"root\0", "a ROOT file", _EXPORT),
    (r"RD[XA]\d\n|X\n\0\0\0", "an R data file", "export the columns with write.csv"),
    (r"RIFF....WAVE", "a WAV sound file", _EXPORT),
    (r"%PDF-", "a PDF document", _GIVE_NUMBERS),
    (r"%!PS", "a PostScript document", _GIVE_NUMBERS),
    (r"\x89PNG", "a PNG image", _GIVE_NUMBERS),
    (r"\xff\xd8\xff", "a JPEG image", _GIVE_NUMBERS),
    (r"GIF8[79]a", "a GIF image", _GIVE_NUMBERS),
)
_TEXT = (
    (r"(?=<).*<(!doctype html|html|head|body)\b", "an HTML page, not the data", _DOWNLOAD),
    (r"(?=<).*<svg\b", "an SVG image", _GIVE_NUMBERS),
    (r"<\?xml|<!--|<([\w:]+)[^<>]*>.*</\w", "XML", _EXPORT),
    (r"version https://git-lfs", "a Git LFS pointer, not the data", f"run git lfs pull, or {_DOWNLOAD}"),
    (r"/annex/objects/", "a git-annex pointer, not the data", "run git annex get"),
    (r"40[134]:? [a-z ]+\s*$", "a web server's error message, not the data", _DOWNLOAD),
    (r"\{\\rtf", "rich text (RTF)", "save it as plain text"),
)
_JSON = r'\{\s*["}]|\[\s*[\[{]|\[\s*-?\d[\d.e+-]*\s*,'


def unpack(content: FileContent) -> list[Stored] | str:
    """Return the text of a table, or the arrays of any other format: those in its group, if it names one."""
    if isinstance(held := _unpacked(content), str):
        if content.group:
            raise InputError(
                f"The content is plain text, which has no groups; leave out :{content.group:.60}."
            )
        return held
    stored = in_plain_columns(held)
    return in_group(stored, content) if content.group else stored


def _unpacked(content: FileContent) -> list[Stored] | str:
    data = decompress(content.data)
    if data.startswith(NPY_MARK):
        return npy_arrays(data)
    # A zip archive names its first member from byte 30.
    if data.startswith(b"PK\x03\x04") and b".npy" in data[30:290].partition(b"\0")[0]:
        return npz_arrays(data)
    for mark, kind in ARROW_MARKS.items():
        if data.startswith(mark):
            return arrow_arrays(data, kind, content)
    _refuse_foreign(_BINARY, data[:_HEAD].decode("latin-1"), "s-i")
    if any(data.startswith(HDF5_MARK, place) for place in _HDF5_STARTS):
        stored = hdf5_arrays(data, content)
        packed = list(filter(is_packed, stored))
        return unpacked_mode(data, packed, content) if packed else stored
    text = decode(data, legacy=True)
    head = text[:_HEAD].lstrip()
    if head.startswith("<") and "LIGO_LW" in head:
        return ligo_lw_arrays(text)
    if compiled(_JSON).match(head):
        return json_arrays(text)
    _refuse_foreign(_TEXT, head, "s")
    if "\0" in text or re.search(r"[\x01-\x08\x0e-\x19]", text[:_HEAD]):
        raise InputError(f"The content is binary data of an unknown format, not text; {_EXPORT}.")
    return ecsv_with_units(text) if head.startswith("# %ECSV") else text


def _refuse_foreign(formats: tuple[tuple[str, str, str], ...], head: str, flags: str) -> None:
    for mark, what, mend in formats:
        if compiled(f"(?{flags}:{mark})").match(head):
            raise InputError(f"The content is {what}; {mend}.")
