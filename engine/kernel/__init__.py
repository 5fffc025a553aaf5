"""The compiled path: the inner loops of an overlap, if they were built at install time.

It knows no model. Python hands it samples, and each function here has its plain form in NumPy, which is
used when `active` is None. One source is built for any processor and for AVX2, and chosen at run time.
"""

import os
from collections.abc import Iterator
from importlib import import_module
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from .interface import LandscapeHandle, Module, SpectrumHandle, WeightsHandle

__all__ = ["LandscapeHandle", "Module", "SpectrumHandle", "WeightsHandle", "active", "builds", "path_name"]

_REVISION = 3  # The revision of interface.py. A build of another, left in a checkout, is passed over.


def builds() -> Iterator["Module"]:
    """Yield the builds that are installed and that this processor can run, the fastest last."""
    try:
        portable = cast("Module", import_module(".portable", __name__))
        if getattr(portable, "REVISION", None) != _REVISION:
            return
        yield portable
        if portable.processor_has_avx2():
            yield cast("Module", import_module(".avx2", __name__))
    except ImportError:
        return


def path_name() -> str:
    return f"compiled path, {active.__name__.rpartition('.')[2]}" if active else "NumPy path"


active: "Module | None" = None if os.environ.get("CHIRPLAB_NO_KERNEL") else [None, *builds()][-1]
