"""NumPy's .npy and .npz files. Nothing in them is unpickled."""

import io
import re
import zipfile
import zlib
from tokenize import TokenError

import numpy as np

from ..errors import InputError
from .arrays import Stored, check_size

# A zip archive whose first member is an array; the member's name starts at byte 30.
_NPZ = re.compile(rb"PK\x03\x04.{26}[^\0]{1,255}?\.npy", re.DOTALL)


def is_npy(data: bytes) -> bool:
    return data.startswith(b"\x93NUMPY")


def is_npz(data: bytes) -> bool:
    return bool(_NPZ.match(data))


def npy_arrays(data: bytes) -> list[Stored]:
    return [Stored("", _load(data))]


def npz_arrays(data: bytes) -> list[Stored]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            check_size(sum(member.file_size for member in members))
            # With a size, a member that understates its own is not unpacked any further.
            contents = {member.filename: archive.open(member).read(member.file_size) for member in members}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        raise InputError("The .npz archive is damaged or cut short; copy or save it again.") from None
    return [Stored(name.removesuffix(".npy"), _load(content)) for name, content in contents.items()]


def _load(data: bytes) -> np.ndarray:
    try:
        if not is_npy(data):
            raise ValueError
        return np.asarray(np.load(io.BytesIO(data), allow_pickle=False))
    except (ValueError, TypeError, EOFError, MemoryError, OverflowError, SyntaxError, TokenError):
        raise InputError("An array is damaged or holds objects; save it again, as numbers only.") from None
