"""The command line that reproduces a request."""

import shlex
from collections.abc import Mapping
from typing import Any

from ..settings import declared
from ..tasks.requests import Request
from .registry import command_name


def command_line(request: Request) -> str:
    """Write the command line of a request, leaving out the settings that are at their defaults."""
    values = {name: getattr(request, name) for name in declared(type(request))}
    values["theory"] = "" if request.theory == request.implied_theory() else request.theory
    return shlex.join(["chirplab", command_name(request), *command_words(type(request), values)])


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
