"""One version of a user's model: its files' text, or the function itself. It goes with the cells."""

import hashlib
import os
import pickle
import site
import sys
import sysconfig
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache, cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from ...errors import InputError, Unavailable
from .importing import import_from_text
from .sources import SourceFile, files_of, read_source, with_neighbours
from .spelling import IN_MEMORY, Address, address_of

_OUR_PACKAGE = __name__.partition(".")[0]
_pickling = threading.Lock()  # The modules that cloudpickle copies are set for the whole process.


class Code(ABC):
    """What a name stands for at one moment. The `digest` changes with every edit, so it keys the caches.

    `place` says where it is, for someone who must decide whether to trust it.
    """

    def __init__(self, name: str, digest: str, place: str = "") -> None:
        self.name, self.digest, self.place = name, digest, place

    @abstractmethod
    def run(self) -> Callable[..., Any]:
        """Import it, and return the function."""

    @property
    def can_travel(self) -> bool:
        """Whether another process can be given it."""
        return True

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and (self.name, self.digest) == (other.name, other.digest)


class Missing(Code):
    """Code that cannot be had. The reason is raised only where a wave is needed."""

    def __init__(self, name: str, reason: InputError) -> None:
        super().__init__(name, str(reason))
        self._reason = reason

    def run(self) -> Callable[..., Any]:
        raise type(self._reason)(*self._reason.args)


class _Files(Code):
    """A module that its user may edit, which is run from the text that was read."""

    def __init__(self, address: Address, entry: SourceFile, folder: str) -> None:
        self._address, self._module, self._folder = address, entry.module, folder
        self._files = with_neighbours(entry, folder)
        super().__init__(str(address), _digest_of(self._files), entry.path)

    def run(self) -> Callable[..., Any]:
        # The same text in another folder may read other data files.
        version = hashlib.sha256(ascii((self.place, self.digest)).encode()).hexdigest()
        return _function_in(import_from_text(self._module, self._files, self._folder, version), self._address)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Files) and self.place == other.place and super().__eq__(other)

    __hash__ = Code.__hash__


class _Installed(Code):
    """A module of an installed package, which each process imports for itself."""

    def __init__(self, address: Address, path: str) -> None:
        self._address = address
        super().__init__(str(address), _digest_of((read_source(address.home, path),)), path)

    def run(self) -> Callable[..., Any]:
        return _function_in(import_module(self._address.home), self._address)


class InMemory(Code):
    """A function that was given in Python. Its variables may change unseen, so each call is a new version."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        super().__init__(name, os.urandom(32).hex())
        self._function: Callable[..., Any] | None = function

    def run(self) -> Callable[..., Any]:
        if self._function is None:
            try:
                self._function = pickle.loads(self._pickled or b"")
            except Exception as error:
                raise Unavailable(
                    f"A worker cannot load {self.name} ({error!r:.200}); install what it needs there, "
                    "or give workers=1."
                ) from None
        return self._function

    @property
    def can_travel(self) -> bool:
        return self._pickled is not None

    @cached_property
    def _pickled(self) -> bytes | None:
        """The function by value, with the user's modules, which a worker may lack or have otherwise."""
        import cloudpickle

        with _pickling:
            with suppress(Exception), ExitStack() as registered:
                theirs = cloudpickle.list_registry_pickle_by_value()
                for module in _users_modules():
                    if module.__name__ not in theirs:
                        cloudpickle.register_pickle_by_value(module)
                        theirs.add(module.__name__)
                        registered.callback(cloudpickle.unregister_pickle_by_value, module)
                return bytes(cloudpickle.dumps(self._function))
            with suppress(Exception):
                return bytes(cloudpickle.dumps(self._function))
        return None

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_pickled": self._pickled, "_function": None}


def read_code(name: str, folder: Path | None = None) -> Code:
    """Read what a name stands for now, without running it. A path is also looked for in `folder`."""
    address = address_of(name)
    folders = [os.curdir, *([str(folder)] if folder else [])]
    try:
        if address.home == IN_MEMORY:
            raise Unavailable(
                f"{name:.200} was a function in another program; give it again, or save it in a file."
            )
        return _in_a_file(address, folders) if address.is_file else _in_a_module(address, folders)
    except Unavailable as error:
        return Missing(str(address), error)


def is_installed(path: str) -> bool:
    """Tell a file of Python itself, or of an installed package, from one of the user's own."""
    return path.startswith(_installed_folders())


def _in_a_file(address: Address, folders: list[str]) -> Code:
    for folder in folders:
        if os.path.isfile(path := os.path.join(folder, os.path.expanduser(address.home))):
            home, file = os.path.split(path := os.path.abspath(path))
            return _Files(address, read_source(file.removesuffix(".py").replace(".", "_"), path), home)
    raise Unavailable(f"There is no file {address.home!r:.200}; check the path in {address!s:.200}.")


def _in_a_module(address: Address, folders: list[str]) -> Code:
    """Find a module's file. Only its top package is looked up, since Python would import any parent."""
    top, *inner = address.home.split(".")
    try:
        spec = find_spec(top)
    except ValueError:
        raise Unavailable(
            f"The module {top:.60} has no file; give the function itself, and not its name."
        ) from None
    if spec is not None:
        homes = list(spec.submodule_search_locations or ())
        stems = [os.path.join(home, *inner) for home in homes]
        paths = [path for stem in stems for path in (os.path.join(stem, "__init__.py"), f"{stem}.py")]
        origin = spec.origin or ""
        if (path := next(filter(os.path.isfile, [*paths, origin]), None)) and (
            is_installed(path) or not origin.endswith(".py") or not path.endswith(".py")
        ):
            return _Installed(address, path)
        folders = [os.path.dirname(homes[0] if homes else origin), *folders]
    for folder in map(os.path.abspath, folders):
        if entry := next((each for each in files_of(top, folder) if each.module == address.home), None):
            return _Files(address, entry, folder)
    if spec is not None and path:  # An import hook serves it, from a folder of another name.
        return _Installed(address, path)
    raise Unavailable(
        f"There is no module {address.home!r:.100}; install it, or name its file, as in py:model.py:my_model."
    )


def _function_in(module: ModuleType, address: Address) -> Callable[..., Any]:
    function: Any = module
    for part in address.function.split("."):
        function = getattr(function, part, None)
    if not callable(function):
        own = [
            name for name, each in vars(module).items() if getattr(each, "__module__", "") == module.__name__
        ]
        mend = f"name one of {', '.join(own):.200}" if own else "define it there"
        raise Unavailable(f"{address.home:.200} has no function {address.function!r:.60}; {mend}.")
    return function  # type: ignore[no-any-return]


def _digest_of(files: tuple[SourceFile, ...]) -> str:
    """Give a lone file's SHA-256, as sha256sum does; and for several, the SHA-256 of theirs."""
    first, *others = (hashlib.sha256(each.text).hexdigest() for each in files)
    return hashlib.sha256("".join((first, *others)).encode()).hexdigest() if others else first


def _users_modules() -> list[ModuleType]:
    return [
        module
        for name, module in list(sys.modules.items())
        if type(module) is ModuleType
        and module.__name__ == name
        and name.partition(".")[0] != _OUR_PACKAGE
        and (path := str(vars(module).get("__file__"))).endswith(".py")
        and not is_installed(path)
    ]


@cache
def _installed_folders() -> tuple[str, ...]:
    named = (folder for folder in sys.path if os.path.basename(folder) in ("site-packages", "dist-packages"))
    folders = {sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages(), *named}
    return tuple(os.path.join(folder, "") for folder in folders)
