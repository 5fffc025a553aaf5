"""Starting a Python process that finds the same packages as this one, and saying why it ended."""

import fcntl
import os
import signal
import socket
import subprocess
import sys
from importlib.util import find_spec

from .threads import ONE_THREAD

_OWN_PACKAGE = __name__.partition(".")[0]
# Each of these must be the same copy in the child, even if a relative entry of sys.path led to it.
_PACKAGES = (_OWN_PACKAGE, "numpy", "scipy", "msgspec", "lal", "lalsimulation")
_ABOVE_ENGINE = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
# Its arguments are a descriptor and then the search path. An editable install that site.addsitedir brought
# in is served by an import hook which the child lacks, so the child is then told where the engine lies.
_PROGRAM = """
import sys
sys.path[:] = sys.argv[2:]
try:
    import {package}
except ModuleNotFoundError:
    sys.modules["{package}"] = package = type(sys)("{package}")
    package.__path__ = [{folder!r}]
from {module} import {function}
{function}(int(sys.argv[1]))
"""
_STANDARD_LIBRARY = os.path.dirname(subprocess.__file__)
_STANDARD_FOLDERS = (_STANDARD_LIBRARY, os.path.join(_STANDARD_LIBRARY, "lib-dynload"))
_FIRST_FREE_DESCRIPTOR = 3  # Those below it are standard input, output and error.


def start_python(module: str, function: str, given: socket.socket) -> subprocess.Popen[bytes]:
    """Call a module's function in a fresh interpreter, with the descriptor of `given` as its argument."""
    program = _PROGRAM.format(package=_OWN_PACKAGE, folder=_ABOVE_ENGINE, module=module, function=function)
    # Python searches PYTHONPATH while it starts, before the program can set sys.path.
    at_start = filter(os.path.isabs, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    return subprocess.Popen(
        [sys.executable, "-P", "-c", program, str(given.fileno()), *_search_path()],
        stdin=subprocess.PIPE,  # Nothing is written to it, so its end tells the child that we are gone.
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        pass_fds=[given.fileno()],
        env=os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(at_start)},
        start_new_session=True,  # Ctrl-C then reaches the parent alone, which ends the child.
    )


def socket_pair() -> tuple[socket.socket, socket.socket]:
    """Make two connected, blocking sockets, neither of which takes the place of a closed standard stream."""

    def moved(end: socket.socket) -> socket.socket:
        copy = socket.socket(fileno=fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, _FIRST_FREE_DESCRIPTOR))
        copy.setblocking(True)  # The user's program may have set a default time-out.
        return copy

    first, second = socket.socketpair()
    with first, second:
        return moved(first), moved(second)


def ending(status: int) -> str:
    """Finish a sentence about a process that ended early: how it did, and what to do about it.

    `status` is its exit status, or minus the signal that ended it.
    """
    if status == -signal.SIGXCPU:
        return "reached this machine's limit on CPU time; raise that limit (ulimit -t), and try again."
    if status == -signal.SIGKILL:
        return (
            "was killed by signal 9, from outside or at this machine's limit on memory or CPU time; "
            "free some memory or raise the limit, and try again."
        )
    if status < 0:
        return f"was killed by signal {-status} ({signal.strsignal(-status)}); try again."
    return f"exited with status {status}, perhaps for lack of memory; free some, and try again."


def _search_path() -> list[str]:
    """List the folders of sys.path that do not depend on the current one, with the standard library first.

    In `python -c` or a notebook, sys.path holds "", which after a change of folder leads to whatever
    lies there. So it is left out, and the folders where our own packages were found are named instead.
    """
    folders = [folder for entry in map(str, sys.path) if (folder := _fixed_folder(entry))]
    homes = [home for name in _PACKAGES if (home := _home_of(name)) and home not in folders]
    standard = [folder for folder in folders if folder in _STANDARD_FOLDERS]
    return list(dict.fromkeys(standard + homes + folders))


def _fixed_folder(entry: str) -> str | None:
    """Give the folder that an entry of sys.path stands for; for a relative one, that of its first use."""
    if os.path.isabs(entry):
        return entry
    folder = getattr(sys.path_importer_cache.get(entry), "path", "")
    return folder if os.path.isabs(folder) and os.path.normpath(entry) != os.curdir else None


def _home_of(package: str) -> str | None:
    """Find the folder that holds a package, unless an import hook serves it under another name."""
    try:
        spec = find_spec(package)
    except (ImportError, ValueError):
        return None
    if spec is None or spec.origin is None:
        return None
    home, name = os.path.split(os.path.dirname(os.path.abspath(spec.origin)))
    return home if name == package else None
