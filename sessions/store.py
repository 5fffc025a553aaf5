"""Session files on disk: never half written, and never overwritten behind another program's back."""

import fcntl
import hashlib
import os
from contextlib import suppress
from pathlib import Path

from ..engine.errors import InputError
from .encoding import MAX_BYTES, encode, parse
from .model import Session

EXAMPLES = Path(__file__).parent / "examples"


class Conflict(InputError):
    """The file is not the one that we last read or wrote."""


def examples() -> dict[str, Path]:
    """The shipped sessions, by name."""
    return {path.stem: path for path in sorted(EXAMPLES.glob("*.json"))}


def locate(name: str | Path) -> Path:
    """A path, or else the shipped example of that name."""
    path = Path(os.path.expanduser(name))
    return path if os.path.isfile(path) else examples().get(str(name), path)


def write_atomically(path: Path, data: bytes) -> None:
    """Replace the file whole, or raise InputError and leave it as it was."""
    path = Path(os.path.realpath(path))
    scratch = path.with_name(f".{path.name[:200]}.tmp")
    try:
        with scratch.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            scratch.chmod(path.stat().st_mode)
        scratch.replace(path)
    except OSError as error:
        with suppress(OSError):
            scratch.unlink()
        raise _unwritable(path, error) from None


class SessionFile:
    """One path, and what it held when we last saw it."""

    def __init__(self, name: str | Path) -> None:
        self.path = Path(os.path.abspath(os.path.expanduser(name)))
        self._seen: bytes | None = None

    @property
    def is_example(self) -> bool:
        return self.path.parent == EXAMPLES

    def load(self) -> Session:
        try:
            data = self._read()
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(
                f"Cannot read the session {self.path} ({cause}); give a saved file or an example's name."
            ) from None
        try:
            if len(data) > MAX_BYTES:
                raise InputError(f"It is over the limit of {MAX_BYTES >> 20} MB; split it into smaller ones.")
            session = parse(data)
        except InputError as error:
            raise InputError(f"Cannot open {self.path.name}: {error}") from None
        self._seen = hashlib.sha256(data).digest()
        return session

    def save(self, session: Session, overwrite: bool = False) -> None:
        """Raises Conflict, unless `overwrite`, if the file holds something that we have not seen."""
        data = encode(session)
        if len(data) > MAX_BYTES:
            raise InputError(
                f"The session is over the limit of {MAX_BYTES >> 20} MB; delete some jobs first."
            )
        try:
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                with suppress(OSError):  # Some network file systems have no locks.
                    fcntl.flock(folder, fcntl.LOCK_EX)
                if (
                    not overwrite
                    and self.path.exists()
                    and hashlib.sha256(self._read()).digest() != self._seen
                ):
                    cause = "was changed by another program" if self._seen else "already exists"
                    raise Conflict(f"{self.path.name} {cause}; save under another name.")
                write_atomically(self.path, data)
            finally:
                os.close(folder)
        except OSError as error:
            raise _unwritable(self.path, error) from None
        self._seen = hashlib.sha256(data).digest()

    def _read(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(MAX_BYTES + 1)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"Cannot write {path} ({error.strerror}); free some space or choose another folder.")
