"""Calls to LALSimulation, by way of a process that can be killed; server.py is its other end.

A call has one of three results: its own answer; `Failure`, which is LALSuite's doing and would be the same
on any machine; or `Unavailable`, for a lack of memory, a limit on CPU time, an outside signal or a time-out.
"""

import atexit
import os
import pickle
import signal
import socket
import threading
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from itertools import count
from typing import Any

from ...errors import Unavailable
from ...numerics.children import ending, socket_pair, start_python
from . import server
from .server import CRASH_SIGNALS, TIME_OUT_SIGNAL, Ending, Status, memory_limit

_HOW_TO_INSTALL = "add it with pip install lalsuite"
# LALSimulation often crashes when malloc fails. Its libraries and the arrays of the longest allowed signal
# fit in this many bytes, so a process that had less to spare may have crashed for that reason.
_AMPLE_MEMORY = 3 * 2**30
# A lost call is put to a fresh process, but not for ever: something may be killing each one as it starts.
_MOST_ATTEMPTS = 4
_NO_SIGPIPE = getattr(socket, "MSG_NOSIGNAL", 0)  # The user's program may not be ignoring that signal.
_BROKEN = (EOFError, OSError, pickle.UnpicklingError)  # What a socket raises once its other end has died.


class Failure(Exception):
    """LALSimulation refuses these arguments, or crashes on them every time. The message says which."""


class _Lost(Exception):
    """A call got no answer, for a reason that may not recur. The message is for a user, if it does."""


class _Crash(_Lost):
    """The child crashed during a call, with memory to spare."""


class _Link:
    """Our end of a socket that carries pickles."""

    def __init__(self, end: socket.socket) -> None:
        self.socket = end
        self._reader = open(end.fileno(), "rb", closefd=False)  # noqa: SIM115 (The socket owns it.)

    def receive(self) -> Any:
        return pickle.load(self._reader)


class _Server:
    """A supervisor, and the links to its present child. One thread uses it at a time."""

    def __init__(self) -> None:
        # Calls go out on one socket and answers come in on another. Sharing one would cost extra wake-ups.
        self._child: list[_Link] = []
        self._is_loaded = self._is_cut_off = False
        try:
            with _no_fork:
                ours, theirs = socket_pair()
                self._control = _Link(ours)
                with theirs:
                    try:
                        self._process = start_python(server.__name__, server.supervise.__name__, theirs)
                    except BaseException:
                        ours.close()
                        raise
                _running.add(self)
        except OSError as error:
            raise _cannot_start(error.strerror) from None
        if self._process.stdin:  # The supervisor watches its socket, and no model should wait for input.
            self._process.stdin.close()

    @property
    def is_alive(self) -> bool:
        return not self._is_cut_off and self._process.poll() is None

    def ask(self, function: str, seconds: float, arguments: tuple[object, ...]) -> tuple[str, Any]:
        """Return the answer to this very call. Raises _Lost, after which it can be asked again if alive."""
        number, was_idle = next(_call_numbers), self._is_loaded
        message = pickle.dumps((number, function, seconds, arguments), pickle.HIGHEST_PROTOCOL)
        try:
            if not self._is_loaded:
                self._await_loading()
            calls, answers = self._child or self._new_child()
            with suppress(*_BROKEN):
                calls.socket.sendall(message, _NO_SIGPIPE)
                answered, status, value = answers.receive()
                if answered == number:
                    return status, value
            self._drop_child()
            end: Ending = self._control.receive()
        except _BROKEN:
            raise self._loss_of_supervisor(was_idle) from None
        raise _loss_of_child(end, number, seconds)

    def cut_off(self) -> None:
        """End the process, from any thread."""
        self._is_cut_off = True
        for link in (self._control, *self._child):
            with suppress(OSError):
                link.socket.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        self.cut_off()
        # Until the supervisor is waited for, its number is surely that of its group, and of no other.
        if self._process.returncode is None:
            with suppress(OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self.forget()

    def forget(self) -> None:
        """Close this process's copies of the sockets."""
        with _no_fork:
            self._drop_child()
            self._control.socket.close()
            _running.discard(self)

    def _await_loading(self) -> None:
        status, detail = self._control.receive()
        if status is Status.NOT_LOADED and memory_limit() < _AMPLE_MEMORY:
            raise _out_of_memory()
        if status is not Status.DONE:
            raise Unavailable(f"LALSuite does not load ({' '.join(detail.split()):.80}); {_HOW_TO_INSTALL}.")
        self._is_loaded = True

    def _new_child(self) -> list[_Link]:
        with _no_fork, ExitStack() as stack:
            given = []
            for _ in ("calls", "answers"):
                try:
                    ours, theirs = socket_pair()
                except OSError as error:
                    raise _cannot_start(error.strerror) from None
                self._child.append(_Link(ours))
                given.append(stack.enter_context(theirs).fileno())
            socket.send_fds(self._control.socket, [b"\0"], given, _NO_SIGPIPE)
        return self._child

    def _drop_child(self) -> None:
        while self._child:
            self._child.pop().socket.close()

    def _loss_of_supervisor(self, was_idle: bool) -> Exception:
        was_cut_off = self._is_cut_off
        self.close()
        if was_cut_off:
            return Unavailable("LALSuite's process was stopped, since the program is closing; try again.")
        status = self._process.returncode
        # Short of memory, the libraries exit, crash, spin or interrupt themselves as they load.
        is_own_doing = status >= 0 or -status in (*CRASH_SIGNALS, TIME_OUT_SIGNAL, signal.SIGINT)
        if is_own_doing and not self._is_loaded and memory_limit() < _AMPLE_MEMORY:
            return _out_of_memory()
        return (_Lost if was_idle else Unavailable)(f"LALSuite's process {ending(status)}")


def _loss_of_child(end: Ending, number: int, seconds: float) -> Exception:
    """Decide whose fault it is that a child did not answer the call with this number."""
    sentence = f"LALSuite's process {ending(end.status)}"
    if end.fork_error:
        return _cannot_start(end.fork_error)
    if end.last_call != number:  # It died while idle.
        return _Lost(sentence)
    if end.status == -TIME_OUT_SIGNAL:
        return Unavailable(
            f"LALSuite timed out after {seconds:.3g} s of CPU time on one waveform; try a faster machine, or "
            "if the model never finishes for this binary, other parameters or another model."
        )
    if end.status >= 0 or -end.status in CRASH_SIGNALS:
        return _out_of_memory() if memory_limit() - end.peak_memory < _AMPLE_MEMORY else _Crash(sentence)
    return Unavailable(sentence)


def _cannot_start(cause: str | None) -> Unavailable:
    return Unavailable(
        f"LALSuite's process could not start ({cause}); free some memory, or raise this machine's limits on "
        "processes and open files, and try again."
    )


def _out_of_memory() -> Unavailable:
    return Unavailable(
        f"LALSuite ran out of memory, of which it may use {memory_limit() / 2**30:.2g} GB here; free some, "
        "raise any limit on it (ulimit -v), or shorten the signal with a higher f_low."
    )


# A thread takes an idle server or starts its own, so that a slow waveform never holds up a plot.
_running: set[_Server] = set()
_idle: list[_Server] = []
_call_numbers = count(1)
# This is held while sockets are made. A fork just then would keep a copy open, and so hide a child's death.
_no_fork = threading.RLock()


def is_installed() -> bool:
    try:
        return find_spec("lalsimulation") is not None
    except (ImportError, ValueError):
        return False


def require_lalsuite() -> None:
    if not is_installed():
        raise Unavailable(
            f"A lal: waveform needs LALSuite, chirplab's optional extra 'lal'; {_HOW_TO_INSTALL}."
        )


def call(function: str, seconds: float, *arguments: object) -> Any:
    """Run a function of generators.py for at most `seconds` of CPU time. Raises Failure or Unavailable."""
    has_crashed = False
    for _ in range(_MOST_ATTEMPTS):
        try:
            status, value = _ask_once(function, seconds, arguments)
        except _Lost as loss:
            # One crash may come of an outside signal or an earlier call. A second, in a fresh child, is real.
            if has_crashed and isinstance(loss, _Crash):
                raise Failure("it crashes") from None
            has_crashed, sentence = isinstance(loss, _Crash), str(loss)
            continue
        if status == Status.NO_MEMORY:
            raise _out_of_memory()
        if status == Status.REFUSED:
            raise Failure(value)
        return value
    raise Unavailable(sentence)


def _ask_once(function: str, seconds: float, arguments: tuple[object, ...]) -> tuple[str, Any]:
    taken = _take_server()
    try:
        answer = taken.ask(function, seconds, arguments)
    except _Lost:
        _idle.append(taken)
        raise
    except BaseException as error:  # As on Ctrl-C, the child may still be at work.
        taken.close()
        if isinstance(error, MemoryError):
            raise _out_of_memory() from None
        raise
    if answer[0] == Status.NO_MEMORY:  # LALSimulation does not free what it had allocated until then.
        taken.close()
    else:
        _idle.append(taken)
    return answer


def _take_server() -> _Server:
    with suppress(IndexError):
        while not (taken := _idle.pop()).is_alive:
            taken.close()
        return taken
    return _Server()


@atexit.register
def stop_servers() -> None:
    """End every server, so that no thread goes on waiting for one."""
    with suppress(IndexError):
        while True:
            _idle.pop().close()
    for each in list(_running):
        each.cut_off()


def _leave_to_the_parent() -> None:
    """Forget the servers after a fork, since they stay the parent's."""
    global _no_fork
    _no_fork = threading.RLock()
    _idle.clear()
    for each in list(_running):
        each.forget()


os.register_at_fork(
    before=lambda: _no_fork.acquire(),
    after_in_parent=lambda: _no_fork.release(),
    after_in_child=_leave_to_the_parent,
)
