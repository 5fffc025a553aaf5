"""The command line that reproduces a request."""

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any

from ..files.lettering import harmless
from ..settings import declared
from ..studies.requests import CompareRequest
from ..tasks.requests import Request
from .registry import command_name

_ESCAPED_WORD = r"(?<!\S)\$'((?:[ -&(-\[\]-~]|\\x[0-9a-f]{2})*)'"  # A word as `_quoted` escapes it.


def command_line(request: Request) -> str:
    """Write the command line of a request, leaving out the settings that are at their defaults."""
    values = {name: getattr(request, name) for name in declared(type(request))}
    values["theory"] = "" if request.theory == request.implied_theory() else request.theory
    if isinstance(request, CompareRequest) and request.rules == _rules_implied_by(values):
        values["rules"] = ""
    return shell_line(["chirplab", command_name(request), *command_words(type(request), values)])


def _rules_implied_by(values: Mapping[str, Any]) -> str:
    """Find the rules of a comparison that is given these settings as flags, and no --rules."""
    given = {
        name: values[name]
        for name, each in declared(CompareRequest).items()
        if name != "rules" and values[name] not in (each.default, each.usual)
    }
    return CompareRequest(**given).rules


def shell_line(words: Iterable[str]) -> str:
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    r"""Quote a word. One with control characters is written like $'a\x1bb', which bash and zsh read back."""
    if harmless(word) == word:
        return shlex.quote(word)
    try:
        data = os.fsencode(word)
    except UnicodeEncodeError:  # No file can have this name.
        return shlex.quote(harmless(word))
    return "$'" + re.sub(rb"[^ -~]|['\\]", lambda found: rb"\x%02x" % found[0][0], data).decode() + "'"


def shell_words(line: str) -> list[str]:
    """Split a line as a shell would, also one from `shell_line`. Raises ValueError if a quote is open."""

    def unescaped(found: re.Match[str]) -> str:
        return shlex.quote(os.fsdecode(found[1].encode().decode("unicode_escape").encode("latin-1")))

    return shlex.split(re.sub(_ESCAPED_WORD, unescaped, line))


def command_words(kind: type[Request], values: Mapping[str, Any]) -> list[str]:
    """Give the arguments and flags that ask for these values of a command's settings."""
    arguments, flags = [], []
    for name, value in values.items():
        each = declared(kind)[name]
        show = each.setting.show
        if each.setting.positional:
            arguments += show(value)
        elif value in (each.default, each.usual):
            continue
        elif each.setting.each:
            flags += [word for item in each.items(value) for word in (each.flag, item)]
        else:
            flags += [each.flag, *show(value)]
    return [*arguments, *flags]
