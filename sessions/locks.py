"""Locks between programs. The kernel's die with their process; where it has none, a file names its owner."""

import fcntl
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..engine.errors import InputError

_PATIENCE_SECONDS = 10.0  # How long a save waits for another program's.
_POLL_SECONDS = 0.02  # The pause between two tries at the lock.
_LONGEST_SAVE_SECONDS = 120.0  # An older claim from another host is taken to be a dead program's.


class Lock:
    """A lock on `path`, a file that is made for it.

    An owner on another host cannot be asked if it lives, so its claim lapses `lapse` seconds after `renew`.
    """

    def __init__(self, path: Path, lapse: float) -> None:
        self.path, self._lapse = path, lapse
        self._claim = path.with_name(f"{path.name}.owner")
        self._descriptor: int | None = None
        self._claimed = False

    def acquire(self) -> bool:
        """Try to take the lock, without waiting. Raises OSError if the folder cannot be written."""
        descriptor = os.open(self.path, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # Its last owner may have removed the file meanwhile, and a lock on that one keeps nobody out.
            ours = os.path.samestat(os.fstat(descriptor), self.path.stat()) and not self._is_claimed()
        except (BlockingIOError, FileNotFoundError):
            ours = False
        except OSError:
            ours = self._claimed = self._make_claim()
        if ours:
            self._descriptor = descriptor
        else:
            os.close(descriptor)
        return ours

    @property
    def held(self) -> bool:
        return self._descriptor is not None

    def renew(self) -> None:
        if self._claimed:
            with suppress(OSError):
                self._claim.touch()

    def release(self) -> None:
        if self._descriptor is not None:
            for path in (self.path, *([self._claim] if self._claimed else [])):
                with suppress(OSError):
                    path.unlink()
            os.close(self._descriptor)
        self._descriptor, self._claimed = None, False

    def _make_claim(self) -> bool:
        """Claim the lock by creating a file exclusively, which is atomic on NFS too."""
        if self._is_claimed():
            return False
        try:
            with self._claim.open("x") as file:
                file.write(f"{os.getpid()} {socket.gethostname()}")
        except FileExistsError:
            return False
        return True

    def _is_claimed(self) -> bool:
        """Tell whether a living program has claimed the lock. A dead one's claim is removed."""
        try:
            pid, _, host = self._claim.read_text(errors="replace").partition(" ")
            age = time.time() - self._claim.stat().st_mtime
        except FileNotFoundError:
            return False
        if _is_alive(int(pid)) if host == socket.gethostname() and pid.isdecimal() else age < self._lapse:
            return True
        self._claim.unlink(missing_ok=True)
        return False


@contextmanager
def saving(path: Path) -> Iterator[None]:
    """Keep other programs from saving to `path` meanwhile."""
    lock = Lock(path.with_name(f".{path.name[:200]}.lock"), _LONGEST_SAVE_SECONDS)
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while not lock.acquire():
        if time.monotonic() > deadline:
            raise InputError(f"Another program is saving {path.name}; try again, or save under another name.")
        time.sleep(_POLL_SECONDS)
    try:
        yield
    finally:
        lock.release()


def _is_alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except PermissionError:
        pass
    return True
