"""The command line that reproduces a request."""

import shlex
from typing import Any

from msgspec.structs import fields

from ..engine.studies.jobs import Request
from ..engine.studies.requests import MapRequest

_REPEATED = {"models": "model", "etas": "eta", "binaries": "binary", "orders": "order", "kappa0s": "kappa0"}


def command_line(request: Request) -> str:
    """Settings at their defaults are left out."""
    words = ["chirplab", str(request.__struct_config__.tag)]
    positional = ("name", "quantity", "masses") if not isinstance(request, MapRequest) else ()
    for name in positional:
        words += _words(getattr(request, name, None))
    for field in fields(request):
        value = getattr(request, field.name)
        if field.name in positional or value == field.default:
            continue
        if field.name in _REPEATED:
            for item in value:
                words += [f"--{_REPEATED[field.name]}", "+".join(_words(item))]
        else:
            words += ["--" + field.name.replace("_", "-"), *_words(value)]
    return shlex.join(words)


def _words(value: Any) -> list[str]:
    if isinstance(value, tuple | list):
        return [word for item in value for word in _words(item)]
    if value is None or value is True:
        return []
    return [repr(value).removesuffix(".0") if isinstance(value, float) else str(value)]
