"""Which py: models the app may run: those that its user typed, and a session's only after a yes."""

from collections.abc import Iterable
from pathlib import Path

import msgspec

from ...engine.waveforms.python.gate import code_names, distrust_all, is_trusted, trust
from ...engine.waveforms.python.spelling import PYTHON, address_of
from ...sessions.model import Session


class Trust:
    """The trust within one open session. Making it withdraws all that was given in the one before.

    Keys, forms and undo carry names from any part of a session into the settings. So a name counts as typed
    only if it stood nowhere in the session when that was opened.
    """

    def __init__(self, session: Session) -> None:
        distrust_all()
        self._opened: bytes | None = None  # It stays None if the text cannot be searched.
        try:
            text = msgspec.msgpack.encode(session)  # Unlike JSON, it holds every string without escapes.
        except UnicodeEncodeError:
            return
        self._opened = text if PYTHON.encode() in text.lower() else b""

    def admit_typed(self, names: Iterable[str]) -> None:
        trust(
            name for name in code_names(names) if not (is_trusted(name) or self._came_with_the_session(name))
        )

    def _came_with_the_session(self, name: str) -> bool:
        """Look for the function's own name, which no quoting or escaping of a path can disguise."""
        return self._opened is None or f":{address_of(name).function}".encode() in self._opened


def untrusted_in(session: Session) -> list[str]:
    return [name for name in session.code_names if not is_trusted(name)]


def place_of(name: str, folder: Path | None) -> str:
    """Say which file a yes would run. It is read, but not run."""
    from ...engine.waveforms.python.code import read_code  # Most sessions name no code.

    return read_code(name, folder).place or "not found here"
