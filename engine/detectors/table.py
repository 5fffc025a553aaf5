"""A PSD as a file gave it and a session keeps it. This module loads no NumPy, for the sake of look-ups."""

import os
from collections.abc import Callable, Sequence

from msgspec import Struct

from ..errors import InputError
from ..readers.vocabulary import KIND_NAMES, NoiseKind
from .sites import Sites, split_site

__all__ = ["KIND_NAMES", "NoiseKind", "NoiseTable"]

MAX_DETECTORS = 32


class NoiseTable(Struct, frozen=True, forbid_unknown_fields=True, cache_hash=True, omit_defaults=True):
    """A curve read from a file. `kind` is what the file held; `psd` is always a one-sided PSD.

    `reading` says how the file was read. Sessions of version 0.1.0 lack it.
    """

    name: str
    kind: NoiseKind
    frequencies: tuple[float, ...]
    psd: tuple[float, ...]
    reading: str = ""


# A network has a table, or else one of our names, for each of its detectors.
Curve = NoiseTable | tuple[NoiseTable | str, ...]


def name_of(member: NoiseTable | str) -> str:
    return member if isinstance(member, str) else member.name


def detectors_in(curve: Curve | str | None) -> tuple[NoiseTable | str, ...]:
    return (curve,) if isinstance(curve, NoiseTable | str) else curve or ()


def paths_of(noise: str, members: Sequence[NoiseTable | str]) -> list[str] | None:
    """Split a text into these detectors' names and paths, whose files may be gone. None if it has others."""
    found = _paths_and_sites(noise, members)
    return None if found is None else [path for path, _ in found]


def sites_of(noise: str, members: Sequence[NoiseTable | str]) -> Sites:
    """Find these detectors' sites in a text. Their names tell a site from an @ in the name of a file."""
    sites = tuple(site for _, site in _paths_and_sites(noise, members) or ()) if "@" in noise else ()
    return sites if any(sites) else ()


def _paths_and_sites(noise: str, members: Sequence[NoiseTable | str]) -> list[tuple[str, str | None]] | None:
    parts, found = noise.split(","), []
    for member in members:
        name = _last_name(name_of(member))
        starts = (",".join(parts[: count + 1]) for count in range(min(len(parts), MAX_DETECTORS)))
        readings = (each for start in starts for each in ((start.strip(), None), split_site(start)))
        if (reading := next((each for each in readings if _last_name(each[0]) == name), None)) is None:
            return None
        found.append(reading)
        del parts[: reading[0].count(",") + 1]
    return None if parts else found


def _last_name(path: str) -> str:
    return os.path.basename(path).strip().lower()


def members_of(noise: str, is_file: Callable[[str], object]) -> list[str]:
    """Split the text of a network at its commas, except at those in the path of a file."""
    if "," not in noise or is_file(noise):
        return [noise]
    parts, members = noise.split(","), []
    if len(parts) > MAX_DETECTORS:
        raise InputError(f"{len(parts)} detectors are too many for a network; give at most {MAX_DETECTORS}.")
    while parts:
        count = next((n for n in range(len(parts), 1, -1) if is_file(",".join(parts[:n]).strip())), 1)
        members.append(",".join(parts[:count]).strip())
        del parts[:count]
    if not all(members):
        raise InputError(
            f"The network {noise!r:.200} lacks a detector beside a comma; write it like a-plus,advirgo."
        )
    return members
