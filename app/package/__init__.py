"""Which waveform model is good enough for a binary and a detector?

    >>> import chirplab
    >>> print(chirplab.compare("GW170817", noise="a-plus", distance=40).verdict)

Of one binary: overlap, fit, compare, snr, errors, phasing, budget, lso, waveform, energy and flux.
Of many: population, mass_map, table, bank and coverage. For figures: plot.

Each function's keywords are its command's flags, and help() on it gives their units and defaults. Masses
are in solar masses, frequencies in Hz and distances in Mpc. Bad input raises InputError.
"""

# This folder installs as `chirplab` itself, around the four that are its subpackages. Every command passes
# through here, so nothing is imported until it is asked for.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from chirplab.engine import *  # noqa: F403

    __version__: str
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        engine = import_module(f"{__name__}.engine")
        if name in (*engine.__all__, "__all__"):
            globals()[name] = value = getattr(engine, name)
            return value
        if name == "engine":
            return engine
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), "__version__", *globals()} - {"TYPE_CHECKING"})
