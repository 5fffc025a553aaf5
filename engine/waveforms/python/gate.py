"""The one gate between a py: name and its code. It is closed unless the user has opened it for that name.

A name is only text, which may have come from anyone's session or table. Nothing but `code_for` turns one into
code that can run. These open the gate: a name that was typed in a shell or passed to a Python function,
--trust, and a yes in the app. A worker runs only the code that was sent to it with its cells.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING

from ...errors import Untrusted
from .spelling import names_code, spelt

if TYPE_CHECKING:
    from .code import Code

_admitted: ContextVar[Mapping[str, "Code"]] = ContextVar("admitted")
# The names that the app may run, each with the folder of its session. They are read anew at every use.
_trusted: dict[str, Path | None] = {}


@contextmanager
def running(codes: Iterable["Code"]) -> Iterator[None]:
    """Let this thread run these versions of their models, until the block ends."""
    token = _admitted.set({**_admitted.get({}), **{code.name: code for code in codes}})
    try:
        yield
    finally:
        _admitted.reset(token)


def trusting(names: Iterable[object], folder: Path | None = None) -> AbstractContextManager[None]:
    """Let this thread run the py: models among these names, as they are now, until the block ends."""
    return running([_read(name, folder) for name in code_names(names)])


def trust(names: Iterable[str], folder: Path | None = None) -> None:
    """Let every thread run the py: models among these names, whatever edits follow, until `distrust_all`."""
    _trusted.update(dict.fromkeys(code_names(names), folder))


def distrust_all() -> None:
    _trusted.clear()


def is_trusted(name: str) -> bool:
    return (name := spelt(name)) in _trusted or name in _admitted.get({})


def code_for(name: str) -> "Code":
    """Give the code of a py: name, or without trust a stand-in that raises Untrusted when it is run."""
    if code := _admitted.get({}).get(name := spelt(name)):
        return code
    if name in (trusted := _trusted.copy()):
        return _read(name, trusted[name])
    from .code import Missing

    reason = (
        f"{name:.200} is Python code that you did not name yourself, so it was not run; if you trust it, "
        "use run or replay with --trust, or :trust in the app."
    )
    return Missing(name, Untrusted(reason))


def code_names(names: Iterable[object]) -> list[str]:
    """Pick out the py: names, each once and in its one spelling."""
    return list(dict.fromkeys(spelt(str(name)) for name in names if names_code(name)))


def _read(name: str, folder: Path | None) -> "Code":
    from .code import read_code  # Here and above: a command with no such model starts faster without it.

    return read_code(name, folder)
