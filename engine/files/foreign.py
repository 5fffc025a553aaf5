"""Files that hold no table which can be read here, named for what they are."""

import re

from ..errors import InputError

_EXPORT = "export the columns as text, .npz or HDF5"
_UNPACK = "unpack it and give the file inside"
_DOWNLOAD = "download the raw file"
_GIVE_NUMBERS = "give the numbers behind it as columns of text"
# Every mark below stands within this many bytes of the start.
_HEAD = 4096

_BINARY = (
    (rb"IGWD\0", "a GWF frame file", "read the channel with gwpy or PyCBC and save it as HDF5 or text"),
    (rb"SIMPLE  =", "a FITS file", _EXPORT),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", "export the columns with writematrix or save -ascii"),
    (rb"PK\x03\x04.*(\[Content_Types\]|xl/|_rels/|docProps/)", "an Excel or Office file", "save it as CSV"),
    (rb"PK\x03\x04.*opendocument", "an OpenDocument file", "save it as CSV"),
    (rb"\xd0\xcf\x11\xe0", "an Excel or Office file", "save it as CSV"),
    (rb"PK(\x03\x04|\x05\x06)", "a zip archive, not text", _UNPACK),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"BZh\d1AY", "compressed with bzip2", _UNPACK),
    (rb"\xfd7zXZ", "compressed with xz", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd", _UNPACK),
    (rb"\x1f\x8b", "compressed twice with gzip", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive", _UNPACK),
    (rb"\x80[\x02-\x05]|\(?c(numpy|copy_?reg)|\([dl]p\d", "a Python pickle, which is never opened", _EXPORT),
    (rb"PAR1", "a Parquet file", _EXPORT),
    (rb"ARROW1", "an Arrow or Feather file", _EXPORT),
    (rb"SQLite format 3", "an SQLite database", _EXPORT),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _EXPORT),
    (rb"root\0", "a ROOT file", _EXPORT),
    (rb"RD[XA]\d\n|X\n\0\0\0", "an R data file", "export the columns with write.csv"),
    (rb"RIFF....WAVE", "a WAV sound file", _EXPORT),
    (rb"%PDF-", "a PDF document", _GIVE_NUMBERS),
    (rb"%!PS", "a PostScript document", _GIVE_NUMBERS),
    (rb"\x89PNG", "a PNG image", _GIVE_NUMBERS),
    (rb"\xff\xd8\xff", "a JPEG image", _GIVE_NUMBERS),
    (rb"GIF8[79]a", "a GIF image", _GIVE_NUMBERS),
)
_TEXT = (
    (r"<.*LIGO_LW", "LIGO_LW XML", "read it with lal.series or gwpy and save the series as text or HDF5"),
    (r"(?=<).*<(!doctype html|html|head|body)\b", "an HTML page, not the data", _DOWNLOAD),
    (r"(?=<).*<svg\b", "an SVG image", _GIVE_NUMBERS),
    (r"<\?xml|<!--|<([\w:]+)[^<>]*>.*</\w", "XML", _EXPORT),
    (r"version https://git-lfs", "a Git LFS pointer, not the data", f"run git lfs pull, or {_DOWNLOAD}"),
    (r"/annex/objects/", "a git-annex pointer, not the data", "run git annex get"),
    (r"40[134]:? [a-z ]+\s*$", "a web server's error message, not the data", _DOWNLOAD),
    (r"\{\\rtf", "rich text (RTF)", "save it as plain text"),
    (r'\{\s*["}]|\[\s*[\[{]|\[\s*-?\d[\d.e+-]*\s*,', "JSON", _EXPORT),
)


def refuse_foreign_bytes(data: bytes) -> None:
    for mark, what, mend in _BINARY:
        if re.match(mark, data[:_HEAD], re.DOTALL):
            raise InputError(f"The content is {what}; {mend}.")


def refuse_foreign_text(text: str) -> None:
    head = text[:_HEAD].lstrip()
    for mark, what, mend in _TEXT:
        if re.match(mark, head, re.DOTALL | re.IGNORECASE):
            raise InputError(f"The content is {what}; {mend}.")
    if "\0" in text or re.search(r"[\x01-\x08\x0e-\x19]", head):
        raise InputError(f"The content is binary data of an unknown format, not text; {_EXPORT}.")
