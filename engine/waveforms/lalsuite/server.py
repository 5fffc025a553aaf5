"""The program that calls LALSimulation, apart from chirplab; process.py is its other end.

LALSimulation can crash, or spin for ever while it holds the GIL. So a supervisor loads it once, and forks a
child to answer the calls, under a limit on CPU time. Each child has sockets of its own, which chirplab
hands to the supervisor, so whatever a dying child leaves unread or half written is lost with it.

A call is a pickled (number, function, seconds, arguments), and its answer a pickled (number, Status, value).
On its own socket, the supervisor sends a (Status, detail) once it has tried to load LALSuite, and an
`Ending` for each child. It ends, with its child, when chirplab closes that socket.
"""

import errno
import mmap
import os
import pickle
import resource
import select
import signal
import socket
import sys
from contextlib import suppress
from enum import StrEnum, auto
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

_MOST_MEMORY = 12 * 2**30  # Bytes of address space: several times what the longest allowed signal needs.
_IMPORT_SECONDS = 30.0  # Of CPU time. Loading takes under a second, but can spin when memory is short.
_PEAK_MEMORY_UNIT = 1 if sys.platform == "darwin" else 1024  # The bytes in a unit of ru_maxrss.
# The signals with which a process ends itself when its own code goes wrong.
CRASH_SIGNALS = (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT, signal.SIGFPE, signal.SIGILL, signal.SIGTRAP)
TIME_OUT_SIGNAL = signal.SIGPROF  # It ends the process even inside C code.


class Status(StrEnum):
    DONE = auto()
    REFUSED = auto()
    NO_MEMORY = auto()
    NOT_INSTALLED = auto()
    NOT_LOADED = auto()


class Ending(NamedTuple):
    """How a child ended."""

    status: int = 0  # Its exit status, or minus the signal that ended it.
    last_call: int = 0  # The number of the last call that it began.
    peak_memory: int = 0  # In bytes.
    fork_error: str = ""  # Why it never started, if it did not.


def memory_limit() -> int:
    """Give the bytes that LALSuite's process may use: our own ceiling, or the machine's limit if lower."""
    limits = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min([_MOST_MEMORY, *(limit for limit in limits if limit != resource.RLIM_INFINITY)])


def supervise(descriptor: int) -> None:
    """Load LALSuite, and fork a child for each pair of sockets that arrives on this one."""
    # The descriptor itself stays open to the last, so chirplab sees it close only once our status is final.
    control = socket.socket(fileno=os.dup(descriptor))
    _prepare_process()
    signal.setitimer(signal.ITIMER_PROF, _IMPORT_SECONDS)
    try:
        generators = import_module(f"{__package__}.generators")
    except Exception as error:
        status = Status.NOT_INSTALLED if isinstance(error, ModuleNotFoundError) else Status.NOT_LOADED
        return control.sendall(pickle.dumps((status, str(error) or type(error).__name__)))
    signal.setitimer(signal.ITIMER_PROF, 0)
    control.sendall(pickle.dumps((Status.DONE, "")))
    while sockets := socket.recv_fds(control, 1, 2)[1]:
        control.sendall(pickle.dumps(_run_child(generators, sockets, control)))
    os._exit(0)


def _prepare_process() -> None:
    """Set the limits, and undo what the user's program may have done to the signals that we rely on."""
    for kind, most in ((resource.RLIMIT_CORE, 0), (resource.RLIMIT_AS, _MOST_MEMORY)):
        soft, hard = resource.getrlimit(kind)
        if soft == resource.RLIM_INFINITY or soft > most:
            with suppress(OSError, ValueError):  # macOS may refuse a limit on address space.
                resource.setrlimit(kind, (most, hard))
    for number in (TIME_OUT_SIGNAL, signal.SIGINT, signal.SIGCHLD):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())


def _run_child(generators: ModuleType, sockets: list[int], control: socket.socket) -> Ending:
    """Fork a child to answer on these sockets, and wait for its end or for chirplab's."""
    try:
        last_call = memoryview(mmap.mmap(-1, mmap.PAGESIZE)).cast("Q")  # Shared, so it outlives the child.
        ended, held_by_child = os.pipe()
        child = os.fork()
    except OSError as error:
        for each in sockets:
            os.close(each)
        return Ending(fork_error=os.strerror(error.errno or errno.EAGAIN))
    if child == 0:
        try:
            _answer_calls(generators, sockets, last_call)
        finally:
            os._exit(1)
    for each in (*sockets, held_by_child):
        os.close(each)
    watched = select.poll()  # Unlike select(), it takes descriptors above 1023.
    for each in (ended, control.fileno()):
        watched.register(each, select.POLLIN)
    if control.fileno() in dict(watched.poll()):
        os.kill(child, signal.SIGKILL)
    os.close(ended)
    _, status, usage = os.wait4(child, 0)
    return Ending(os.waitstatus_to_exitcode(status), last_call[0], usage.ru_maxrss * _PEAK_MEMORY_UNIT)


def _answer_calls(generators: ModuleType, sockets: list[int], last_call: memoryview) -> None:
    with open(sockets[0], "rb") as calls, open(sockets[1], "wb") as answers:
        c_errno = _c_errno()
        while True:
            number, function, seconds, arguments = pickle.load(calls)
            last_call[0], c_errno.value = number, 0
            signal.setitimer(signal.ITIMER_PROF, seconds)
            try:
                status, value = Status.DONE, getattr(generators, function)(*arguments)
            except Exception as error:
                # LALSimulation often reports a failed malloc as some other error, but errno still tells.
                lacks_memory = c_errno.value == errno.ENOMEM or isinstance(error, MemoryError)
                status = Status.NO_MEMORY if lacks_memory else Status.REFUSED
                value = str(error).rpartition(": ")[2] or type(error).__name__
            signal.setitimer(signal.ITIMER_PROF, 0)
            # A plain string pickles much faster than an enum's member.
            pickle.dump((number, str(status), value), answers, pickle.HIGHEST_PROTOCOL)
            answers.flush()
            del value  # It can be large, and the next call may need the room.


def _c_errno() -> Any:
    """Return the C library's errno for this thread, with a `value` that can be read and set."""
    import ctypes  # NumPy has loaded it here, but chirplab's own process need not.

    locate = getattr(ctypes.CDLL(None), "__error" if sys.platform == "darwin" else "__errno_location")
    locate.restype = ctypes.POINTER(ctypes.c_int)
    return locate().contents
