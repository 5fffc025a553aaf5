"""Physics and numerics. The public interface is the names in `__all__`."""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import InputError

if TYPE_CHECKING:
    from .api import energy, fit, flux, lso, overlap, phasing, waveform

__all__ = ["InputError", "energy", "fit", "flux", "lso", "overlap", "phasing", "waveform"]


def __getattr__(name: str) -> object:
    # Deferred, so that importing one engine module does not load the rest.
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
