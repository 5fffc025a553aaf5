"""Physics and numerics. The public interface is the names in `__all__`."""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import InputError

if TYPE_CHECKING:
    from .api import budget, compare, energy, errors, fit, flux, lso, overlap, phasing, snr, waveform
else:
    del errors  # noqa: F821 (The import above bound the name to the module, which would hide the function.)

__all__ = [
    "InputError", "budget", "compare", "energy", "errors", "fit", "flux", "lso", "overlap", "phasing", "snr",
    "waveform",
]  # fmt: skip


def __getattr__(name: str) -> object:
    # Deferred, so that importing one engine module does not load the rest.
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
