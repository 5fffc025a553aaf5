"""A waveform written as a file that `file:PATH` reads back."""

import gzip
import io
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..errors import Unavailable
from ..files.lettering import harmless
from ..files.writing import writing
from ..numerics.panels import Array

_GZIP_LEVEL = 4  # Higher levels take far longer and gain little on digits.


def write_signal(path: str | Path, times: Array, z: Array, comments: Iterable[str]) -> None:
    """Write even times in seconds, h₊ = Re z and h× = Im z, in the format that the name's ending says.

    An earlier file is replaced only once the new one is whole.
    """
    suffix, description = Path(path).suffix.lower(), "\n".join(map(harmless, comments))
    with writing(path) as file:
        if suffix in (".h5", ".hdf5", ".hdf"):
            _write_hdf5(file, times, z, description)
        elif suffix == ".npz":
            np.savez(file, time=times, h_plus=z.real, h_cross=z.imag, time_unit="s", description=description)
        elif suffix == ".npy":
            np.save(file, np.column_stack([times, z.real, z.imag]))
        else:
            with gzip.GzipFile("", "wb", _GZIP_LEVEL, file) if suffix == ".gz" else nullcontext(file) as text:
                header = f"{description}\ntime(s) h_plus h_cross".lstrip()
                table = np.column_stack([times, z.real, z.imag])
                np.savetxt(text, table, fmt=["%.17g", "%.9e", "%.9e"], header=header)


def _write_hdf5(file: BinaryIO, times: Array, z: Array, description: str) -> None:
    try:
        import h5py
    except ImportError:
        raise Unavailable(
            "Writing HDF5 needs h5py, chirplab's optional extra 'hdf5'; "
            "add it with pip install h5py, or write .npz."
        ) from None
    # Built in memory, because h5py does not recover from a write that fails.
    image = io.BytesIO()
    with h5py.File(image, "w") as store:
        store.attrs["description"] = description
        store.create_dataset("time", data=times).attrs["unit"] = "s"
        for name, values in (("h_plus", z.real), ("h_cross", z.imag)):
            # PyCBC loads a series from these two attributes.
            series = store.create_dataset(name, data=values)
            series.attrs.update(delta_t=(times[-1] - times[0]) / (len(times) - 1), start_time=times[0])
    file.write(image.getbuffer())
