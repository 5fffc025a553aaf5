"""The user's state folder: autosaves, and the list of recent files."""

import fcntl
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from ..engine.errors import InputError
from .encoding import encode
from .model import Session
from .store import write_atomically

MAX_RECENT = 20


def state_folder() -> Path:
    return platformdirs.user_state_path("chirplab")


class Autosave:
    """One running app's autosave. Its lock, which dies with the process, tells other apps to leave it be."""

    def __init__(self, path: Path | None = None) -> None:
        """`path` takes over an autosave that `recoverable` listed."""
        name = f"{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(4).hex()}.json"
        self.path = path or state_folder() / "autosave" / name
        self._lock = _lock(path) if path else None

    def save(self, session: Session) -> None:
        """Raises InputError if the folder cannot be written."""
        if self._lock is None:
            with suppress(OSError):
                self.path.parent.mkdir(parents=True, exist_ok=True)
            self._lock = _lock(self.path)
        write_atomically(self.path, encode(session))

    def release(self) -> None:
        """Leave the autosave to be offered at the next start."""
        if self._lock:
            self._lock.close()
            self._lock = None

    def discard(self) -> None:
        for path in (self.path, self.path.with_suffix(".lock")):
            with suppress(OSError):
                path.unlink()
        self.release()


def recoverable() -> list[Path]:
    """Autosaves that no running app holds, newest first."""
    found = []
    for path in (state_folder() / "autosave").glob("*.json"):
        if lock := _lock(path):
            with lock, suppress(OSError):
                found.append((path.stat().st_mtime_ns, path))
    return [path for _, path in sorted(found, reverse=True)]


def recent_files() -> list[Path]:
    """Those that still exist, newest first."""
    try:
        lines = (state_folder() / "recent").read_bytes().splitlines()
    except OSError:
        return []
    return [Path(os.fsdecode(line)) for line in lines if os.path.isfile(line)]


def remember(path: Path) -> None:
    """Put a file at the top of the recent ones. The list is a convenience, so failing is no error."""
    paths = list(dict.fromkeys([path, *recent_files()]))[:MAX_RECENT]
    with suppress(OSError, InputError):
        state_folder().mkdir(parents=True, exist_ok=True)
        write_atomically(state_folder() / "recent", b"\n".join(map(os.fsencode, paths)))


def _lock(path: Path) -> BinaryIO | None:
    try:
        file = path.with_suffix(".lock").open("ab")
    except OSError:
        return None
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        return None
    except OSError:  # No locks on this file system: better offered twice than never.
        pass
    return file
