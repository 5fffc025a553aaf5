"""Refusals and warnings as Python's users need them: with `signal="imr"` for the command's `--signal imr`."""

import re
from collections.abc import Callable, Mapping
from functools import cache, lru_cache, partial
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ..settings import Declared, declared
from ..waveforms.lalsuite.catalogue import IMR

Settings = Mapping[str, Declared]

_FLAG = re.compile(r"(?<![^\s(])--([a-z][a-z0-9]*(?:-[a-z0-9]+)*)(?=[.,;:)]?(?:\s|$))")
_WORD = re.compile(r"(,| or)? (?!--)(\S+?)(?=[.,;)]?(?:\s|$))")
_BARE = re.compile(r"[-+]?\d[\d.]*(e[-+]?\d+)?|[A-Z]+")  # A number, or a placeholder such as RA.
_NOT_ENGLISH = re.compile(r"\d|\S[-:=@,]\S")
_PROSE = re.compile(r"rows|cells|warnings|verdict|uncertified|(.*_)?(notes?|reading)")  # Keys that hold it.
_AS_PRINTED: dict[str, str] = {}  # Each sentence that was reworded, with its form in the command's JSON.


def in_keywords(text: str, settings: Settings) -> str:
    """Write each flag of a message, with any value that follows it, as a keyword argument."""
    pieces, place = [], 0
    while flag := _FLAG.search(text, place):
        pieces.append(text[place : flag.start()])
        argument, place = _argument(flag, settings)
        pieces.append(argument)
    return "".join(pieces) + text[place:]


def _argument(flag: re.Match[str], settings: Settings) -> tuple[str, int]:
    """Give the keyword argument of a flag, and the place in the text at which its value ends."""
    each = next((each for each in settings.values() if each.flag == flag[0]), None)
    name = each.name if each and each.setting.is_mapping else flag[1].replace("-", "_")
    count, choices = (each.setting.words, each.setting.choices()) if each else (1, ())
    if not count:
        return f"{name}=True", flag.end()
    values: list[str] = []
    place = flag.end()
    while len(values) < count and (word := _WORD.match(flag.string, place)) and not word[1]:
        is_named = word[2] in (*choices, IMR)
        if not (is_named or _BARE.fullmatch(word[2]) or _NOT_ENGLISH.search(word[2])):
            break
        values.append(word[2] if _BARE.fullmatch(word[2]) and not is_named else f'"{word[2]}"')
        place = word.end()
    written = f"({', '.join(values)})" if len(values) > 1 else "".join(values)
    while values and (word := _WORD.match(flag.string, place)) and word[1] and word[2] in choices:
        written, place = f'{written}{word[1]} "{word[2]}"', word.end()
    return f"{name}={written}", place


def for_python(found: Any, kind: type[Struct]) -> Any:
    """Give a result with the keywords of its kind of request in its warnings and notes."""
    return _reworded(found, partial(_for_python, kind))


def _for_python(kind: type[Struct], text: str) -> str:
    return _sentence_for_python(kind, text) if "--" in text else text


@lru_cache(maxsize=256)  # A loop over binaries meets the same warnings again and again.
def _sentence_for_python(kind: type[Struct], text: str) -> str:
    _AS_PRINTED[worded := in_keywords(text, declared(kind))] = text
    return worded


def as_printed(values: dict[str, Any]) -> dict[str, Any]:
    """Give a result's values the command's wording again, so that they equal its JSON."""
    _reworded(values, lambda text: _AS_PRINTED.get(text, text))
    return values


def _reworded(found: Any, reword: Callable[[str], str]) -> Any:
    """Reword the prose of a result and of its rows. A dict is changed in place."""
    if isinstance(found, str):
        return reword(found)
    if isinstance(found, tuple | list):
        return type(found)([_reworded(each, reword) for each in found])
    if isinstance(found, dict):
        # A row's other columns may be the user's own.
        names = ["note"] if "note" in found else _prose_among(tuple(found))
        found.update({name: _reworded(found[name], reword) for name in names})
    elif isinstance(found, Struct):
        for name in _prose_of(type(found)):
            if (old := getattr(found, name)) and (new := _reworded(old, reword)) != old:
                found = replace(found, **{name: new})
    return found


@cache
def _prose_of(kind: type[Struct]) -> list[str]:
    return _prose_among(kind.__struct_fields__)


@cache
def _prose_among(names: tuple[str, ...]) -> list[str]:
    return [name for name in names if _PROSE.fullmatch(name)]
