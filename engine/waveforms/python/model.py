"""A model in Python, with all that this process has learnt of it. It is imported at first use."""

import threading
from collections.abc import Callable
from functools import lru_cache

from .code import Code
from .function import Function
from .gwsignal import Generator
from .in_frequency import InFrequency
from .in_time import InTime

Form = InFrequency | InTime
_VERSIONS_KEPT = 32  # More than the models of one comparison.


class Model:
    """A failure to start is not kept, since a missing package may be installed meanwhile."""

    def __init__(self, name: str, start: Callable[[], Form]) -> None:
        self.name, self._start = name, start
        self._form: Form | None = None
        self._starting = threading.Lock()

    @property
    def has_started(self) -> bool:
        return self._form is not None

    @property
    def form(self) -> Form:
        with self._starting:
            self._form = self._form or self._start()
        return self._form


@lru_cache(maxsize=_VERSIONS_KEPT)
def model_of(code: Code) -> Model:
    def start() -> Form:
        function = Function.of(code)
        return InTime(function) if function.declaration.is_in_time else InFrequency(function)

    return Model(code.name, start)


@lru_cache(maxsize=_VERSIONS_KEPT)
def generator_model(name: str) -> Model:
    return Model(name, lambda: Generator(name).form)
