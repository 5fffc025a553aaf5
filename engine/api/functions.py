"""A user's functions among the arguments of a public function. To pass one, or its name, is to trust it."""

import re
from collections.abc import Callable, Iterator, ValuesView
from functools import partial
from typing import TYPE_CHECKING, Any

from ..waveforms.python.gate import running
from ..waveforms.python.spelling import IN_MEMORY, Address, address_of, names_code

if TYPE_CHECKING:
    from ..waveforms.python.code import Code

# The last function of each name, so that the name in a result can be passed on to another call.
_latest: dict[str, Callable[..., Any]] = {}


def call_with_models(
    function: Callable[..., object],
    arguments: list[object],
    keywords: dict[str, object],
    places: list[int],
    names: set[str],
) -> object:
    """Call a public function, which may run the models that it is given at these places or by these names."""
    given = _GivenModels()
    for place in places:
        if place < len(arguments):
            arguments[place] = given.named(arguments[place])
    for name, value in keywords.items():
        if name in names:
            keywords[name] = given.named(value)
    if not given.codes:
        return function(*arguments, **keywords)
    with running(given.codes):
        return function(*arguments, **keywords)


class _GivenModels:
    """The `codes` of one call's models."""

    def __init__(self) -> None:
        self.codes: list[Code] = []
        self._functions: dict[str, Callable[..., Any]] = {}

    def named(self, value: Any) -> Any:
        """Put a name in place of a function, also in a list of models. Anything else is left as it is."""
        if isinstance(value, str):
            return self._several(value) if ":" in value else value
        if isinstance(value, set | frozenset | ValuesView | Iterator):
            value = list(value)
        if isinstance(value, list | tuple) and any(callable(each) or names_code(each) for each in value):
            return [self._one(each) for each in value]
        return self._one(value)

    def _several(self, text: str) -> Any:
        """Read names that are separated by blanks, unless the text is one name with a blank in its path."""
        is_one = names_code(text) and text.count(":") == 2 and ":" in text.split()[-1]
        if is_one or not any(map(names_code, words := text.split())):
            return self._one(text)
        return " ".join(map(self._one, words))

    def _one(self, value: Any) -> Any:
        if not (callable(value) or names_code(value)):
            return value
        from ..waveforms.python.code import InMemory, read_code  # Most calls start faster without it.

        if not callable(value) and str(address_of(value)) not in _latest:
            self.codes.append(read_code(value))
            return self.codes[-1].name
        function = value if callable(value) else _latest[str(address_of(value))]
        name = self._name_of(function) if callable(value) else str(address_of(value))
        if name not in self._functions:
            self._functions[name] = _latest[name] = function
            self.codes.append(InMemory(name, function))
        return name

    def _name_of(self, function: Callable[..., Any]) -> str:
        """Name a function after itself. Others of that name in the same call are numbered, as in model_2."""
        inner = function.func if isinstance(function, partial) else function
        own = getattr(function, "__name__", None) or getattr(inner, "__name__", type(inner).__name__)
        stem = re.sub(r"^(?=\d)|^$", "_", re.sub(r"\W+", "_", str(own).strip("<>")))
        name, count = str(Address(IN_MEMORY, stem)), 1
        while self._functions.get(name, function) != function:
            name = str(Address(IN_MEMORY, f"{stem}_{(count := count + 1)}"))
        return name
