"""What `population`, `mass_map` and `table` return. Their attributes are read from the command's own JSON."""

import json
import os
from typing import Any

import numpy as np

from ..commands.outputs import Computed
from ..files.lettering import harmless
from ..files.writing import check_output
from ..numerics.panels import Array
from ..settings import declared
from ..tasks.answers import Answer
from ..tasks.inputs import input_paths
from ..tasks.requests import Setup
from ..tasks.wording import as_printed, for_python
from .keywords import python_refusals


class Record(dict[str, Any]):
    """A row: a dict, as pandas takes it, whose keys are also attributes."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"A row has no {name!r}; it has {harmless(', '.join(self))}.") from None


class StudyResult(Answer):
    """The outcomes of many cells, with the settings that made them."""

    def __init__(self, study: Computed[Setup]) -> None:
        self._study = study
        data = json.loads(study.export("json"), object_hook=Record)
        self._data: Record = for_python(data, type(study.request))

    @property
    def rows(self) -> list[Record]:
        rows: list[Record] = self._data["rows" if "rows" in self._data else "cells"]
        return rows

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._data:
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
        return self._data[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._data]

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with --json, as plain dicts, lists, numbers and text."""
        return as_printed(json.loads(json.dumps(self._data)))

    def save(self, path: str | os.PathLike[str], caption: bool = True) -> None:
        """Write a file as the command's --output does, in the format that its ending names."""
        with python_refusals(declared(type(self._study.request))):
            check_output(path := os.fspath(path), input_paths(self._study.request))
            self._study.save(path, caption)

    @classmethod
    def answer_keys(cls) -> list[str]:
        return [*cls.LEADING, "noise_reading", "signal_reading", "template_reading", "warnings"]

    def _values(self) -> Record:
        return self._data


class PopulationResult(StudyResult):
    """An overlap or a fit for each row of a table of binaries."""

    LEADING = ("event_fraction", "undefined", "unreadable", "binaries_reading", "rows", "histogram")


class TableResult(StudyResult):
    """One of the tables that `chirplab table` lists."""

    LEADING = ("title", "cells")


class MapResult(StudyResult):
    """A quantity over two axes. `x`, `y` and `values` are arrays, as matplotlib's pcolormesh takes them."""

    LEADING = ("title", "cells")

    @property
    def x(self) -> Array:
        return self._array("x")

    @property
    def y(self) -> Array:
        return self._array("y")

    @property
    def values(self) -> Array:
        """The quantity, with a row for each y and NaN where it is undefined."""
        return self._array("values")

    def _array(self, name: str) -> Array:
        picture = self._study.picture()
        assert picture
        return np.array(getattr(picture[0], name), float)
