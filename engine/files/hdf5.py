"""The datasets of an HDF5 file that are worth unpacking. No link to another file is followed."""

import io
import math
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..errors import InputError, Unavailable

if TYPE_CHECKING:
    import h5py

HDF5_MARK = b"\x89HDF\r\n\x1a\n"
_LISTED = 8  # A refusal names this many groups, to stay one sentence.
# Beside the largest part of a file, one that is this many times smaller holds only its settings.
_MINOR = 100


@contextmanager
def opened(source: str | io.BytesIO) -> Iterator["h5py.File"]:
    """Open a file, and turn any failure to read it into a refusal."""
    try:
        import h5py
    except ImportError:
        raise Unavailable(
            "The content is HDF5, which needs the optional hdf5 extra; run pip install h5py."
        ) from None
    try:
        with h5py.File(source, "r") as file:
            yield file
    except InputError:
        raise
    except MemoryError:
        raise Unavailable("There is not enough memory to read the HDF5 data; free some.") from None
    except (OSError, RuntimeError, KeyError, ValueError, TypeError, OverflowError):
        raise InputError(
            "The HDF5 data is damaged, cut short or packed with a filter that h5py lacks, such as blosc; "
            "copy it again, or save it uncompressed or with gzip."
        ) from None


def items_of(file: "h5py.File") -> list["h5py.HLObject"]:
    paths: list[str] = []
    file.visit(paths.append)  # Visits no soft or external link.
    return [file[path] for path in paths]


def datasets_within(limit: int, items: list["h5py.HLObject"], name: str, group: str) -> list["h5py.Dataset"]:
    """Return all the datasets, or if they unpack to over `limit` bytes, those that the group needs."""
    datasets = [item for item in items if getattr(item, "size", 0)]
    if any(dataset.external or dataset.is_virtual for dataset in datasets):
        raise InputError("A dataset is stored in another file, which is not opened; give that file.")
    if sum(map(_size, datasets)) <= limit:
        return datasets
    inside = [it for it in datasets if f"/{group.strip('/')}/".lower() in f"{it.name}/".lower()]
    if inside:
        above = {path for it in inside for path in _groups_around(it)}
        # A group may share an axis or single values with others.
        shared = [it for it in datasets if it.parent.name in above and not _is_table(it)]
        needed = list({it.name: it for it in (*shared, *inside)}.values())
        if sum(map(_size, needed)) <= limit:
            return needed
    parts = _parts_within(limit, inside or datasets)
    mend = choose_one(name.removesuffix(f":{group}"), parts) if parts else "save only those needed"
    raise InputError(f"The arrays unpack to more than {limit // 2**20} MB; {mend}.")


def excerpt(limit: int, path: str, name: str, group: str) -> bytes:
    """Return an HDF5 file with only what the group needs of a large one, which is never read whole."""
    with opened(path) as file:
        with type(file)(data := io.BytesIO(), "w") as copy:
            datasets = datasets_within(limit, items_of(file), name, group)
            for around in sorted({each for dataset in datasets for each in _groups_around(dataset)}):
                copy.require_group(around).attrs.update(file[around].attrs)
            for dataset in datasets:
                copy.copy(dataset, dataset.name)
        return data.getvalue()


def choose_one(file: str, groups: Iterable[str]) -> str:
    """Return a clause that tells how to choose among these groups."""
    names = [f"{group or '/':.200}" for group in dict.fromkeys(groups)] or ["/"]
    others = ", ".join(names[1:_LISTED] + (["..."] if len(names) > _LISTED else []))
    return f"choose one as in {file}:{names[0]}" + (f" (the others are {others})" if others else "")


def _size(dataset: "h5py.Dataset") -> int:
    """Return the bytes that it unpacks to. A chunk is unpacked whole, however little of it is used."""
    return int(max(dataset.size, math.prod(dataset.chunks or ())) * dataset.dtype.itemsize)


def _is_table(dataset: "h5py.Dataset") -> bool:
    return bool(dataset.ndim > 1 or dataset.dtype.names)


def _groups_around(dataset: "h5py.Dataset") -> list[str]:
    names = dataset.name.split("/")
    return ["/".join(names[:count]) or "/" for count in range(1, len(names))]


def _parts_within(limit: int, datasets: list["h5py.Dataset"]) -> list[str]:
    """Return the outermost groups or tables that fit, by size; none if the largest dataset is in none."""
    datasets = sorted(datasets, key=_size, reverse=True)
    paths = [_groups_around(it)[1:] + ([it.name] if _is_table(it) else []) for it in datasets]
    sizes = Counter[str]()
    for dataset, around in zip(datasets, paths, strict=True):
        sizes.update(dict.fromkeys(around, _size(dataset)))
    parts = [next((path for path in around if sizes[path] <= limit), "") for around in paths]
    return [part[1:] for part in parts if _MINOR * sizes[part] > sizes[parts[0]]] if parts[0] else []
