"""Signals named 'lal:NAME' or 'file:PATH'."""

from ...errors import InputError
from ...files.content import read_file
from ...physics.source import Source
from ...tasks.requests import Masses
from .lal_signal import lal_signal
from .signal_file import read_signal
from .signals import OutsideSignal


def open_signal(spec: str, masses: Masses, f_low: float, f_high: float) -> OutsideSignal:
    """The signal for a band in Hz. A file is taken as it is: `masses` do not rescale it."""
    source, _, name = spec.strip().partition(":")
    if name and source.lower() == "lal":
        return lal_signal(name, Source.from_masses(masses), f_low, f_high)
    if name and source.lower() == "file":
        return read_signal(read_file(name), f_low)
    raise InputError(f"{spec!r:.60} names no outside signal; write it like lal:SEOBNRv4 or file:wave.txt.")
