"""The detectors' full names, which can be typed in place of the names of their curves. It loads no NumPy."""

import os
import re
from functools import lru_cache

from .sites import split_site

# A curve is shown by the first of its names.
TITLES = {
    "ligo": ("Initial LIGO",),
    "geo600": ("GEO600", "GEO"),
    "tama": ("TAMA300",),
    "virgo": ("Initial Virgo",),
    "aligo": ("Advanced LIGO",),
    "aligo-design": ("Advanced LIGO design",),
    "aligo-o4": ("Advanced LIGO O4", "LIGO O4", "O4"),
    "a-plus": ("LIGO A+", "A+", "Advanced LIGO Plus", "LIGO O5", "O5"),
    "advirgo": ("Advanced Virgo", "Advanced Virgo design"),
    "kagra": ("KAGRA",),
    "et-d": ("Einstein Telescope",),
    "ce": ("Cosmic Explorer",),
    "lisa": ("LISA",),
}


def without_separators(name: str) -> str:
    """Spell a typed name in lower case, without its spaces, hyphens and underscores."""
    return re.sub(r"[-_\s]", "", name.lower())


_BY_TITLE = {without_separators(title): name for name, titles in TITLES.items() for title in titles}


@lru_cache(maxsize=64)
def detector_titled(words: str) -> str | None:
    """Give the name of the curve that a full name such as Cosmic Explorer stands for."""
    return _BY_TITLE.get(without_separators(words))


def title_of(noise: str) -> str:
    """Give a detector's full name. A network, a file and a curve that has none stay as they are."""
    return TITLES.get(noise.lower(), (noise,))[0]


def parse_noise(value: object) -> str:
    """Take each full name, also in a network, for that of its curve. A file keeps its name."""
    text = str(value)
    named = ",".join(map(_curve_named, text.split(",")))
    return text if named == text or os.path.isfile(text) else named


def _curve_named(text: str) -> str:
    curve, site = split_site(text)
    name = detector_titled(curve)
    if not name or name == curve.strip().lower() or os.path.isfile(text) or os.path.isfile(curve):
        return text
    return f"{name}@{site}" if site else name
