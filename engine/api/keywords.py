"""A public function's keywords. They are the settings that its request declares, so each stands once."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from inspect import Parameter, signature
from os import PathLike
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, cast

from ..errors import InputError
from ..files.lettering import harmless
from ..settings import Declared, declared
from ..tasks.answers import Answer
from ..tasks.completions import takes_models
from ..tasks.requests import Request
from ..tasks.wording import Settings, for_python, in_keywords
from .docstrings import docstring
from .functions import call_with_models

if TYPE_CHECKING:
    from ..tasks.inputs import Inputs

Function = TypeVar("Function", bound=Callable[..., object])
Asked = TypeVar("Asked", bound=Request)

_NAMES = (str, type(None), PathLike)  # An abstract class is slow to test for, so that comes last.


class Keywords(NamedTuple):
    """The `settings` that a function takes, and the `flags` of its lists, each with its list's name."""

    settings: dict[str, Declared]
    flags: dict[str, str]


KEYWORDS: dict[str, Keywords] = {}  # By the name of the function.


def takes(
    kind: type[Request], result: type[Answer] | None = None, hidden: Iterable[str] = ()
) -> Callable[[Function], Function]:
    """Give a function with **settings those of a request, in its signature and its docstring."""

    def decorate(function: Function) -> Function:
        own = signature(function)
        named = {name: each for name, each in own.parameters.items() if each.kind is not each.VAR_KEYWORD}
        settings = {name: each for name, each in declared(kind).items() if name not in hidden}
        parameters = named | {
            name: Parameter(name, Parameter.KEYWORD_ONLY, default=each.usual)
            for name, each in settings.items()
            if name not in named
        }
        flags = {
            flag: name
            for name, each in settings.items()
            if _is_list(each) and (flag := each.setting.each.replace("-", "_")) not in parameters
        }
        known = frozenset((*parameters, *flags))
        models = {"template", *(name for name, each in settings.items() if takes_models(each.setting))}
        models |= {flag for flag, name in flags.items() if name in models}
        places = [place for place, name in enumerate(named) if name in models]

        @wraps(function)
        def checked(*arguments: object, **keywords: object) -> object:
            if not known.issuperset(keywords):
                unknown = next(name for name in keywords if name not in known)
                raise TypeError(_advice(function.__name__, unknown, known))
            for flag in flags.keys() & keywords if flags else ():
                if flags[flag] in keywords:
                    raise TypeError(f"{function.__name__}() got both {flag} and {flags[flag]}; keep one.")
                keywords[flags[flag]] = keywords.pop(flag)
            try:
                found = call_with_models(function, list(arguments), keywords, places, models)
            except InputError as error:
                _reword(error, declared(kind))
                raise
            return for_python(found, kind) if isinstance(found, Answer) else found

        checked.__signature__ = own.replace(parameters=list(parameters.values()))  # type: ignore[attr-defined]
        checked.__doc__ = docstring(function.__doc__ or "", parameters, settings, flags, result)
        KEYWORDS[function.__name__] = Keywords(settings, flags)
        return cast(Function, checked)

    return decorate


@contextmanager
def python_refusals(settings: Settings) -> Iterator[None]:
    """Give a refusal keywords for its flags, and escape the control characters that Python would print."""
    try:
        yield
    except InputError as error:
        _reword(error, settings)
        raise


def _reword(error: InputError, settings: Settings) -> None:
    error.args = (harmless(in_keywords(str(error), settings)),)


def requested(kind: type[Asked], settings: dict[str, Any], **arguments: Any) -> Asked:
    """Make a request of a function's arguments. Computing it checks their values."""
    values, known = arguments | settings, declared(kind)
    for name, value in values.items():
        if each := known.get(name):
            values[name] = _as_list(each, _plain(value)) if _is_list(each) else _plain(value)
    return kind(**values)


def prepared(kind: type[Asked], settings: dict[str, Any], **arguments: Any) -> "tuple[Asked, Inputs]":
    """Make a request that has a detector, and the inputs that stand for any arrays in it."""
    inputs = _no_inputs()
    if not (isinstance(settings.get("noise"), _NAMES) and isinstance(settings.get("signal"), _NAMES)):
        from .arrays import with_arrays_read

        settings, inputs = with_arrays_read(kind, settings)
    return requested(kind, settings, **arguments), inputs


@cache  # An import statement takes microseconds even when its module is loaded.
def _no_inputs() -> "Inputs":
    from ..tasks.inputs import NO_INPUTS  # Here and above: `lso` starts faster without NumPy.

    return NO_INPUTS


def _is_list(each: Declared) -> bool:
    return bool(each.setting.each) and not each.setting.is_mapping


def _plain(value: Any) -> Any:
    """Turn NumPy's arrays and scalars into Python's. A quantity with a unit is left for its parser."""
    return value.tolist() if hasattr(value, "tolist") and not hasattr(value, "unit") else value


def _as_list(each: Declared, value: Any) -> tuple[Any, ...]:
    """Let one item stand for a list of one, also where an item is itself two masses."""
    if isinstance(value, str):
        return tuple(value.split())
    if not isinstance(value, Iterable):
        return () if value is None else (value,)
    # A request is hashed, so an item that is itself a list or an array becomes a tuple.
    items = tuple(tuple(item) if isinstance(item, list) else item for item in map(_plain, value))
    is_one_binary = each.name == "binaries" and items and all(isinstance(it, int | float) for it in items)
    return (items,) if is_one_binary else items


# What other packages call our settings.
_SYNONYMS = {
    "approximant": ("template", "model"),
    "psd": ("noise",),
    "asd": ("noise",),
    "detector": ("noise",),
    **dict.fromkeys(("f_lower", "f_min", "fmin", "low_frequency_cutoff"), ("f_low",)),
    **dict.fromkeys(("f_final", "f_max", "fmax", "high_frequency_cutoff"), ("f_high",)),
    **dict.fromkeys(("mass1", "mass2", "m1", "m2"), ("masses",)),
    **dict.fromkeys(("spin1z", "spin2z", "chi1", "chi2"), ("spins",)),
    **dict.fromkeys(("lambda1", "lambda2"), ("tides",)),
}


def _advice(function: str, unknown: str, known: frozenset[str]) -> str:
    from difflib import get_close_matches

    meant = [name for name in _SYNONYMS.get(unknown, ()) if name in known]
    meant += get_close_matches(unknown.lower(), sorted(known), 1, 0.7)
    mend = f"did you mean {meant[0]!r}?" if meant else f"help({function}) lists those that it takes."
    return f"{function}() got an unexpected keyword argument {unknown!r}; {mend}"
