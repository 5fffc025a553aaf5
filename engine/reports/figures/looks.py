"""A family has one hue and an order one mark. Both follow from a name alone, so they hold everywhere."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

from ...errors import InputError
from ...physics.approximants.families import FAMILIES
from ...physics.approximants.models import Model
from ...physics.approximants.spelling import parse_model

# After Okabe and Ito's set for colour-blind readers, at a lightness that reads on both black and white.
# The last hue is kept for the reference, X.
HUES = ("#2f8be6", "#b38600", "#8f7ae5", "#e0620d", "#1ba3b8", "#cc6699", "#00a072")
MARK_COUNT = 9  # The last mark is kept for the reference, X.
_USUAL_ORDER = 4  # A curve over all orders of a family takes the look of its 2PN model.
# Families that are one function under two names share a hue.
_FAMILY_HUES = {
    "T": 0,
    "TaylorT1": 0,
    "TaylorT4": 1,
    "TaylorT2": 2,
    "TaylorT5": 2,
    "P": 3,
    "PadeT1": 3,
    "TaylorF2": 5,
}
_OUTSIDE_HUE = 4  # That of LALSuite's approximants, of files, and of any other family.


class Look(NamedTuple):
    """Places in a list of hues, and in a list of marks."""

    hue: int
    mark: int


# The curves that are no models: those of a budget, and the limits on an added term, by their first word.
_TERMS = {
    "mass": Look(0, 0),
    "spin": Look(1, 1),
    "tide": Look(5, 2),
    "eccentricity": Look(2, 3),
    "added": Look(3, 4),
    "seen": Look(0, 0),
    "ignorable": Look(3, 1),
}


def look_of(label: str, variant: int = 0) -> Look:
    """Give the look of a model, or of a whole family. A modifier or a `variant` changes only the mark."""
    name = label.partition(" ")[0]
    if name in _TERMS:
        return _TERMS[name]
    if any(family.name == name and not (family.usual_order or family.is_reference) for family in FAMILIES):
        name += str(_USUAL_ORDER)  # A curve of all orders.
    marks = MARK_COUNT - 1
    try:
        model = parse_model(name)
    except InputError:
        return Look(_OUTSIDE_HUE, (_number(name) + variant) % marks)
    if modifiers := str(model).removeprefix(str(Model(model.family, model.order, model.order))):
        variant += 1 + _number(modifiers) % (marks - 1)
    if model.family.is_reference:
        return Look(len(HUES) - 1, variant % marks if variant else marks)
    hue = _FAMILY_HUES.get(model.family.name, _OUTSIDE_HUE)
    # Families differ in mark too at any one order, for terminals without colour.
    return Look(hue, (model.order - _USUAL_ORDER + 3 * hue + variant) % marks)


def looks_of(labels: Sequence[str]) -> list[Look]:
    """Give each curve its look. Curves of one model, as for several mass ratios, take successive marks."""
    names = [label.partition(" ")[0] for label in labels]
    return [look_of(label, names[:index].count(names[index])) for index, label in enumerate(labels)]


def _number(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))
