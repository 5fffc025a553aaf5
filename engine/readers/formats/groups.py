"""The part of a file that a user names as FILE:GROUP."""

import re
from collections.abc import Iterable

from ...errors import InputError
from ...files.content import FileContent
from ...files.hdf5 import choose_one
from ..vocabulary import FREQUENCY, TIME, says
from .stored import Stored


def in_group(stored: list[Stored], content: FileContent) -> list[Stored]:
    """Return the arrays in the group, with what they share with others: an axis, and single values.

    A group is named by its whole path, or else by any run of the names in that path.
    """
    wanted = content.group.strip("/")
    inside = [
        item for item in stored if f"{item.path}/".startswith(f"{wanted}/") or item.group == wanted
    ] or [item for item in stored if f"/{wanted.lower()}/" in f"/{item.path.lower()}/"]
    if not inside:
        groups = (
            item.path if item.values.ndim > 1 or item.values.dtype.names else item.group
            for item in stored
            if item.values.size > 1 and not says("prior", item.path)
        )
        raise InputError(f"There is no group {wanted!r:.60}; {group_advice(content, groups)}.")
    has_axis = any(item.values.ndim > 1 or item.values.dtype.names or _is_axis(item) for item in inside)
    chosen = set(map(id, inside))
    around = [
        item
        for item in stored
        if id(item) not in chosen
        and (f"{inside[0].group}/".startswith(f"{item.group}/".lstrip("/")) or item.group == "meta")
    ]
    shared = [item for item in around if not item.values.ndim]
    for quantity in () if has_axis else (TIME, FREQUENCY):
        axes = [item for item in around if item.values.size > 1 and says(quantity, item.name)]
        shared += _own_axes(max(inside, key=lambda item: item.values.size), axes)
    # bilby and PESummary keep an analysis's settings in a group beside its samples.
    settings = f"{wanted.rpartition('/')[0]}/meta_data/".lstrip("/")
    shared += [item for item in stored if item.path.startswith(settings) and item.values.size == 1]
    kept = set(map(id, shared)) - chosen
    return [item for item in stored if id(item) in kept] + inside


def _own_axes(series: Stored, axes: list[Stored]) -> list[Stored]:
    """Return those of the axes that suit a series best: by length, then by nearness, then by name.

    An axis is named for a series that has all its labels, as t_other is for h22_other, and t is for any.
    """

    def suitability(axis: Stored) -> tuple[bool, int, int]:
        labels = {word for word in _words(axis.name) if not says(f"{FREQUENCY}|{TIME}", word)}
        shared = len(labels) if labels <= _words(series.path) else -1
        return axis.values.size == series.values.size, len(axis.group), shared

    best = max(map(suitability, axes), default=None)
    return [axis for axis in axes if suitability(axis) == best]


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+|\d+", name.lower()))


def _is_axis(item: Stored) -> bool:
    return item.values.size > 1 and bool(says(f"{FREQUENCY}|{TIME}", item.name))


def group_advice(content: FileContent, groups: Iterable[str]) -> str:
    return choose_one(content.name.removesuffix(f":{content.group}"), groups)
