"""What the app remembers of a user apart from sessions. It is a convenience, so failing is no error."""

from contextlib import suppress

import msgspec

from ..engine.errors import InputError
from ..engine.files.writing import write_file
from .state import state_folder

MAX_HISTORY = 200  # Lines of the command bar. The file is rewritten after each, so it is kept short.
_FILE = "preferences.json"


class Preferences(msgspec.Struct, frozen=True):
    """The app's theme, and the command bar's `history` of lines with the newest last."""

    theme: str = ""
    history: tuple[str, ...] = ()


def preferences() -> Preferences:
    try:
        return msgspec.json.decode((state_folder() / _FILE).read_bytes(), type=Preferences)
    except (OSError, ValueError, msgspec.MsgspecError):
        return Preferences()


def remember_theme(name: str) -> None:
    _store(Preferences(name, preferences().history))


def remember_line(line: str) -> None:
    old = preferences()
    line = line.encode(errors="replace").decode()  # JSON cannot hold a file's name that is not UTF-8.
    _store(Preferences(old.theme, (*(each for each in old.history if each != line), line)[-MAX_HISTORY:]))


def _store(new: Preferences) -> None:
    with suppress(OSError, InputError):
        state_folder().mkdir(parents=True, exist_ok=True)
        write_file(state_folder() / _FILE, msgspec.json.encode(new))
