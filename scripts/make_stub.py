"""Write engine/__init__.pyi, from which type checkers and editors learn the public functions' keywords."""

import inspect
import re
import textwrap
from pathlib import Path

from chirplab import engine
from chirplab.engine.api.keywords import KEYWORDS
from chirplab.engine.settings import Declared
from chirplab.engine.tasks.completions import takes_models

STUB = Path(__file__).parents[1] / "engine" / "__init__.pyi"
HEAD = """\
# Written by scripts/make_stub.py, from the declarations of the settings.
# fmt: off
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Any, TypeAlias

from matplotlib.axes import Axes
from numpy.typing import ArrayLike, NDArray

from .api.banks import BankResult, CoverageResult
from .api.results import MapResult, PopulationResult, TableResult
from .errors import InputError
from .numerics.elementwise import Reals
from .studies.compare.results import CompareResult
from .tasks import results

_Number: TypeAlias = float | str
_Pair: TypeAlias = Sequence[float | str] | NDArray[Any] | str
_Model: TypeAlias = str | Callable[..., Any]
_List: TypeAlias = Sequence[Any] | NDArray[Any] | float | Callable[..., Any]
_Data: TypeAlias = str | PathLike[str] | ArrayLike | Sequence[Any] | Mapping[str, Any]
"""
OWN_TYPES = {
    "v": "ArrayLike",
    "rate": "_Number | None",
    "noise": "_Data",
    "signal": "_Data | _Model | None",
    "noise_column": "int | str | None",
    "columns": "Mapping[str, str | int] | str | None",
    "fit": "bool",
    "progress": "bool | Callable[[float], object]",
    "workers": "int | None",
    "scheduler": "str | None",
    "caption": "bool",
    "ax": "Axes | None",
    "output": "str | PathLike[str] | None",
    "population.binaries": "Any",
    "compare.template": "Sequence[_Model] | _Model",
    "table.kappa0": "_List",
    "plot.quantity": "str | CompareResult | MapResult | PopulationResult",
}


def type_of(each: Declared) -> str:
    setting = each.setting
    if setting.each:
        form = "Mapping[str, float] | str" if setting.is_mapping else "_List"
    elif takes_models(setting):
        form = "_Model"
    else:
        form = {0: "bool", 2: "_Pair", 4: "_Pair"}.get(setting.words) or (
            "_Number" if each.is_number else "str"
        )
    return f"{form} | None" if each.default is None else form


def stub_of(name: str) -> str:
    signature = inspect.signature(function := getattr(engine, name))
    settings, flags = KEYWORDS[name]
    words: list[str] = []
    for key, each in signature.parameters.items():
        if each.kind is each.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        form = OWN_TYPES.get(f"{name}.{key}") or OWN_TYPES.get(key) or type_of(settings[key])
        words.append(f"{key}: {form}" + ("" if each.default is each.empty else " = ..."))
    words += [f"{flag}: _List = ..." for flag in flags]
    unbroken = " ".join(f"{word},".replace(" ", "\0") for word in words)
    parameters = textwrap.fill(unbroken, 110, initial_indent="    ", subsequent_indent="    ")
    returned = getattr(signature.return_annotation, "__name__", signature.return_annotation)
    if re.search(r"tasks\.results", str(signature.return_annotation)):
        returned = f"results.{returned}"
    summary = function.__doc__.partition("\n")[0]
    return f'def {name}(\n{parameters}\n) -> {returned}:\n    """{summary}"""\n'.replace("\0", " ")


def stub() -> str:
    names = textwrap.fill(" ".join(f'"{name}",' for name in engine.__all__), 106)
    exports = f"__all__ = [\n{textwrap.indent(names, '    ')}\n]\n"
    return "\n".join([HEAD, exports, *(stub_of(name) for name in engine.__all__ if name != "InputError")])


if __name__ == "__main__":
    STUB.write_text(stub(), "utf-8")
