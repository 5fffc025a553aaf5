"""A user's file as bytes, so that it can be read here, sent to a worker or kept in a session."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from pathlib import Path

from ..errors import InputError, Unavailable
from .hdf5 import HDF5_MARK, excerpt

MAX_BYTES = 256 * 2**20  # A file is held in memory whole, and sent to every worker.
_MAX_COLONS = 8  # Each colon in FILE:GROUP costs a look at the disk, so their number is limited.
ARRAYS = "<arrays>"  # What stands in place of a file's name, for data that was given in Python.


class FileContent:
    """A file's name, without its folder, and its bytes. Equal contents share an entry in a cache.

    If only one `group` of the file is meant, the name ends in it, as FILE:GROUP.
    """

    def __init__(self, name: str, data: bytes, group: str = "") -> None:
        self.name, self.data, self.group = name, data, group

    @cached_property
    def digest(self) -> str:
        import hashlib  # It is slow to load, and most commands read no file.

        return hashlib.sha256(self.data).hexdigest()

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FileContent) and (self.name, self.digest) == (other.name, other.digest)


def files_meant(path: str) -> list[str]:
    """Return the files that a path may mean: itself, and then what stands before each colon in it."""
    parts = path.split(":")
    return [path, *(":".join(parts[:count]) for count in range(1, min(len(parts), _MAX_COLONS)))]


def exists(path: str) -> bool:
    """Tell whether a path leads to something, or names a group in a file. A comma starts another path."""
    files = (file for file in files_meant(path)[1:] if "," not in path[len(file) :])
    return os.path.exists(path) or any(map(os.path.isfile, files))


def read_file(path: str | Path) -> FileContent:
    """Return the content of FILE or FILE:GROUP, read again only once it has changed. Raises Unavailable."""
    try:
        whole = file = os.path.expanduser(path)  # No Path: it is slow to make, and every overlap comes here.
        if (status := _status(file)) is None:
            file = next(filter(os.path.isfile, files_meant(whole)), whole)
            status = _status(file)
        if status is None or not stat.S_ISREG(status.st_mode):
            raise Unavailable(f"There is no file {str(path)!r:.200}; check the path.")
        version = status.st_dev, status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size
        return _read(file, whole[len(file) + 1 :], version)
    except OSError as error:
        reason = getattr(error, "strerror", None) or error
        raise Unavailable(
            f"Cannot read {str(path)!r:.200} ({reason}); check the path and its rights."
        ) from None


def _status(file: str) -> os.stat_result | None:
    try:
        return os.stat(file)
    except (OSError, ValueError):
        return None


@lru_cache(maxsize=2)
def _read(file: str, group: str, _version: tuple[int, ...]) -> FileContent:
    name = Path(file).name + (f":{group}" if group else "")
    with open(file, "rb") as stream:
        if os.path.getsize(file) <= MAX_BYTES:
            return FileContent(name, stream.read(), group)
        if stream.read(len(HDF5_MARK)) != HDF5_MARK:
            raise Unavailable(
                f"{Path(file).name} is larger than {MAX_BYTES // 2**20} MB; use a smaller file."
            )
    with naming(FileContent(name, b"")):
        return FileContent(name, excerpt(MAX_BYTES, file, name, group), group)


@contextmanager
def naming(content: FileContent, kind: type[InputError] = Unavailable) -> Iterator[None]:
    """Put the file's name in front of any refusal, and make it one of `kind`."""
    try:
        yield
    except InputError as error:
        message = str(error)
        raise kind(f"In {content.name}, {message[0].lower()}{message[1:]}") from None
