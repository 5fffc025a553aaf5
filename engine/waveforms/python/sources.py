"""The text of a user's model and of the modules beside it that it imports. Reading them runs nothing."""

import ast
import os
import sys
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from ...errors import Unavailable

_PACKAGE_FILE = "__init__.py"
_OUR_PACKAGE = __name__.partition(".")[0]


class SourceFile(NamedTuple):
    """The file of one `module`, which has its dotted name."""

    module: str
    path: str
    text: bytes

    @property
    def is_package(self) -> bool:
        return os.path.basename(self.path) == _PACKAGE_FILE


def with_neighbours(entry: SourceFile, folder: str) -> tuple[SourceFile, ...]:
    """List a file, and every module and package in `folder` that it leads to by its import statements."""
    found = {entry.module: entry}
    waiting = [*_imported_by(entry.text), entry.module.partition(".")[0]]
    seen = {_OUR_PACKAGE, *sys.stdlib_module_names} - {waiting[-1]}
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            for file in files_of(name, folder):
                found.setdefault(file.module, file)
                waiting += _imported_by(file.text)
    return tuple(found[module] for module in sorted(found))


def files_of(name: str, folder: str) -> Iterator[SourceFile]:
    """Read the module of this name in a folder, or every module of the package."""
    place = os.path.join(folder, name.rpartition(".")[2])
    if os.path.isfile(start := os.path.join(place, _PACKAGE_FILE)):
        yield read_source(name, start)
        for member in sorted({each.removesuffix(".py") for each in os.listdir(place)} - {"__init__"}):
            if member.isidentifier():
                yield from files_of(f"{name}.{member}", place)
    elif os.path.isfile(f"{place}.py"):
        yield read_source(name, f"{place}.py")


def read_source(module: str, path: str) -> SourceFile:
    """Read a file anew every time, since neither its size nor its date need change with an edit."""
    try:
        with open(path, "rb") as file:
            return SourceFile(module, path, file.read())
    except OSError as error:
        raise Unavailable(
            f"Cannot read {path!r:.200} ({error.strerror}); check the path and its rights."
        ) from None


@lru_cache(maxsize=1024)
def _imported_by(text: bytes) -> tuple[str, ...]:
    try:
        nodes = list(ast.walk(ast.parse(text)))
    except (SyntaxError, ValueError, RecursionError):  # It is reported, with its line, once the file is run.
        return ()
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom) and not node.level]
    return tuple(name.partition(".")[0] for name in names)
