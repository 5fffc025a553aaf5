"""The names of the commands. Each is a module of this package."""

COMMANDS = (
    "lso",
    "phasing",
    "overlap",
    "fit",
    "plot",
    "table",
    "map",
    "waveform",
    "models",
    "detectors",
    "replay",
    "run",
)
