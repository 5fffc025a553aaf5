"""Numbers as users give them."""

import math
from typing import Any

from ..errors import InputError


def parse_number(value: Any, name: str, example: str) -> float:
    """A finite float from a number, or from text that may be a fraction."""
    try:
        if isinstance(value, str):
            top, slash, bottom = value.replace("−", "-").partition("/")
            number = float(top) / float(bottom) if slash else float(top)
        else:
            number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, ArithmeticError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{value!r:.40} is not a finite number, so it cannot be {name}; try {example}.")
    return number
