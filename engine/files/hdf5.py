"""HDF5 files, through the optional h5py. Only what is stored in the file itself is read."""

import io
import math
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from .arrays import Stored, check_size

if TYPE_CHECKING:
    import h5py

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# The signature may follow a user block, whose size is a power of two from 512.
_SIGNATURE_PLACES = (0, *(2**power for power in range(9, 17)))


def is_hdf5(data: bytes) -> bool:
    return any(data.startswith(_SIGNATURE, place) for place in _SIGNATURE_PLACES)


def hdf5_arrays(data: bytes) -> list[Stored]:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "The content is HDF5, which needs the optional hdf5 extra; run pip install h5py."
        ) from None
    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            paths: list[str] = []
            file.visit(paths.append)  # Visits no soft or external link.
            datasets = [item for path in paths if isinstance(item := file[path], h5py.Dataset) and item.size]
            if any(dataset.external or dataset.is_virtual for dataset in datasets):
                raise InputError("A dataset is stored in another file, which is not opened; give that file.")
            check_size(sum(map(_unpacked_size, datasets)))
            stored = [Stored(it.name.lstrip("/"), np.asarray(it[()]), _attributes(it)) for it in datasets]
    except InputError:
        raise
    except (OSError, RuntimeError, KeyError, ValueError, TypeError, OverflowError, MemoryError):
        raise InputError(
            "The HDF5 data is damaged, cut short or packed with an unknown filter; copy or save it again."
        ) from None
    return stored


def _unpacked_size(dataset: "h5py.Dataset") -> int:
    """A chunk is unpacked whole, however little of it is used."""
    return int(max(dataset.size, math.prod(dataset.chunks or ())) * dataset.dtype.itemsize)


def _attributes(item: "h5py.HLObject") -> dict[str, np.ndarray]:
    """Those of the item and of the groups that hold it; the nearest wins."""
    inherited = {} if item.name == "/" else _attributes(item.parent)
    return inherited | {str(key).lower(): np.asarray(value) for key, value in item.attrs.items()}
