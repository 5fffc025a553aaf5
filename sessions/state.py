"""The user's state folder: autosaves, and the list of recent files."""

import json
import os
import time
from contextlib import suppress
from pathlib import Path

import platformdirs

from ..engine.errors import InputError
from ..engine.files.writing import unwritable, write_file
from .encoding import encode
from .locks import Lock
from .model import Session
from .store import SessionFile

MAX_RECENT = 20  # About one screen of the dialog that opens a session.
# Where the file system has no locks, an app on another host counts as gone after an hour without saving.
_IDLE_APP_SECONDS = 3600.0


def state_folder() -> Path:
    return platformdirs.user_state_path("chirplab")


def contents(session: Session) -> str:
    """Say what a session holds, in a few words."""
    unfinished = sum(None in job.outcomes for job in session.jobs)
    parts = ["{:g} + {:g}".format(*session.settings.masses)]
    if session.jobs:
        parts.append(
            counted(len(session.jobs), "job") + (f" ({unfinished} unfinished)" if unfinished else "")
        )
    if session.views:
        parts.append(counted(len(session.views), "view"))
    return ", ".join(parts)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


class Autosave:
    """One running app's autosave. Its lock tells other apps to leave it be.

    A note beside it has its contents in words, and the file that the work belongs to.
    """

    def __init__(self, path: Path | None = None) -> None:
        """Start a new autosave, or take up the `path` of one that `recoverable` listed."""
        name = f"{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(4).hex()}.json"
        self.path = path or state_folder() / "autosave" / name
        self._note_path = self.path.with_suffix(".note")
        self._lock = Lock(self.path.with_suffix(".lock"), _IDLE_APP_SECONDS)
        self._written_note = ""

    def claim(self) -> bool:
        """Take the autosave unless another app holds it, and tell whether this one now does."""
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            return self._lock.held or self._lock.acquire()
        except OSError as error:
            raise unwritable(self.path, error) from None

    def save(self, session: Session, file: SessionFile | None = None) -> None:
        """Write the session and its note. Raises InputError if the folder cannot be written."""
        self.claim()
        self._lock.renew()
        note = json.dumps(
            {"holds": contents(session), "file": file and str(file.path), "seen": file and file.seen}
        )
        if note != self._written_note:
            write_file(self._note_path, note)
            self._written_note = note
        write_file(self.path, encode(session))

    @property
    def file(self) -> SessionFile | None:
        """The file that the work was opened from or last saved to, as it was then."""
        note = self._note()
        return SessionFile(note["file"], note.get("seen")) if "file" in note else None

    def describe(self) -> str:
        """Say which file the autosave belongs to, when it was written and what it holds."""
        try:
            when = time.strftime("%Y-%m-%d %H:%M", time.localtime(self.path.stat().st_mtime))
            holds = self._note().get("holds") or contents(SessionFile(self.path).load())
        except (OSError, InputError):
            return f"{self.path.name}, which cannot be read"
        return f"{file.path.name if (file := self.file) else 'untitled'}, {when}: {holds}"

    def release(self) -> None:
        """Leave the autosave to be offered at the next start."""
        self._lock.release()

    def discard(self) -> None:
        """Remove it, unless another app holds it."""
        with suppress(OSError, InputError):
            if self.path.exists() and self.claim():
                self.path.unlink()
                self._note_path.unlink()
        self._written_note = ""
        self.release()

    def _note(self) -> dict[str, str]:
        try:
            return {
                key: value
                for key, value in json.loads(self._note_path.read_bytes()).items()
                if isinstance(value, str)
            }
        except (OSError, ValueError, AttributeError):
            return {}


def recoverable() -> list[Path]:
    """List the autosaves that no running app holds, newest first."""
    found = []
    for path in (state_folder() / "autosave").glob("*.json"):
        autosave = Autosave(path)
        with suppress(OSError, InputError):
            if autosave.claim():
                found.append((path.stat().st_mtime_ns, path))
        autosave.release()
    return [path for _, path in sorted(found, reverse=True)]


def recent_files() -> list[Path]:
    """List the recent session files that still exist, newest first."""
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
        write_file(state_folder() / "recent", b"\n".join(map(os.fsencode, paths)))
