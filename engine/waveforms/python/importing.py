"""A user's modules, imported from their text under a package of their own.

Each version of the text has its own package. So an edit takes effect without a reload, no bytecode on disk
can be stale, a worker needs no copy of the files, and the modules that the user imported stay as they are.
"""

import builtins
import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import decode_source
from os.path import dirname
from types import ModuleType

from .sources import SourceFile

_STEM = "chirplab_model_"
_DIGITS = 16  # Of a SHA-256 in hexadecimal, which tell the versions in one process apart.


def import_from_text(module: str, files: Sequence[SourceFile], folder: str, digest: str) -> ModuleType:
    package = _STEM + digest[:_DIGITS]
    if package not in sys.modules:
        sys.meta_path.insert(0, _Importer(package, files, folder))
    return import_module(f"{package}.{module}")


class _Importer:
    """The finder and the loader of one package."""

    def __init__(self, package: str, files: Sequence[SourceFile], folder: str) -> None:
        self._package, self._folder = package, folder
        self._files = {f"{package}.{each.module}": each for each in files}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name == self._package:
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = [self._folder]  # Compiled modules are found there as usual.
            return spec
        if (file := self._files.get(name)) is None:
            return None
        spec = ModuleSpec(name, self, origin=file.path)  # type: ignore[arg-type]
        spec.has_location = True
        spec.submodule_search_locations = [dirname(file.path)] if file.is_package else None
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave it to Python."""

    def exec_module(self, module: ModuleType) -> None:
        file = self._files[module.__name__]
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        exec(compile(file.text, file.path, "exec", dont_inherit=True), vars(module))

    def get_source(self, name: str) -> str:
        return decode_source(self._files[name].text)

    def _import(
        self,
        name: str,
        globals: Mapping[str, object] | None = None,
        locals: Mapping[str, object] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        """Serve `import helper` from the model's own folder, as Python does for a script."""
        if level or not self._is_beside(top := name.partition(".")[0]):
            return builtins.__import__(name, globals, locals, fromlist or (), level)
        module = builtins.__import__(f"{self._package}.{name}", globals, locals, fromlist or ())
        return module if fromlist else sys.modules[f"{self._package}.{top}"]

    def _is_beside(self, name: str) -> bool:
        if f"{self._package}.{name}" in self._files:
            return name not in sys.stdlib_module_names
        if name in sys.modules:
            return False
        compiled = PathFinder.find_spec(name, [self._folder])
        return compiled is not None and compiled.has_location
