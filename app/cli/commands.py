"""The names of the commands. Each is a module of this package."""

COMMANDS = (
    "compare",
    "lso",
    "phasing",
    "overlap",
    "fit",
    "population",
    "snr",
    "errors",
    "budget",
    "plot",
    "table",
    "map",
    "bank",
    "coverage",
    "waveform",
    "models",
    "detectors",
    "events",
    "replay",
    "run",
)
