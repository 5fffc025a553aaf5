"""Physics and numerics. The public interface is the names in `__all__`, which `chirplab` also offers."""

from importlib import import_module

from .errors import InputError

del errors  # noqa: F821 (The import above bound the name to the module, which would hide the function.)

# Each public function is loaded when first asked for, so that importing one module does not load the rest.
_FUNCTIONS = {
    "banks": ("bank", "coverage"),
    "binaries": ("budget", "energy", "errors", "fit", "flux", "lso", "overlap", "phasing", "snr", "waveform"),
    "studies": ("compare", "mass_map", "plot", "population", "table"),
}
__all__ = ["InputError"]
__all__ += sorted(name for names in _FUNCTIONS.values() for name in names)


def __getattr__(name: str) -> object:
    for module, names in _FUNCTIONS.items():
        if name in names:
            globals()[name] = function = getattr(import_module(f".api.{module}", __name__), name)
            return function
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
