"""Which column weighs the rows of a table, as those of importance or nested samples are weighed."""

import math

import numpy as np

from ..vocabulary import LIKE_A_WEIGHT, SPENT_WEIGHT, says
from .names import WEIGHT_ROLES
from .recipe import Column
from .sheet import Sheet

# How the reading words each role, and the factor that makes its logarithm a natural one.
_FORMS = {"weight": ("{}", 1.0), "log weight": ("exp({})", 1.0), "log10 weight": ("10^{}", math.log(10))}


def choose_weight(sheet: Sheet) -> Column | None:
    """Take the column of weights. If there is none, warn of each column that could be one."""
    if sheet.is_withheld("weight"):
        return None
    found = [(k, role) for role in WEIGHT_ROLES if (k := sheet.find(role)) is not None]
    for k, role in sorted(found, key=lambda each: not sheet.is_given(each[0])):
        form, scale = _FORMS[role]
        if sheet.is_given(k) or _can_weigh(sheet, k, role):
            sheet.used.add(k)
            sheet.words.append(f"each row weighted by {form.format(sheet.called(k))}")
            return Column(k, role, scale)
    if found:
        name = sheet.called(found[0][0])
        sheet.warnings.append(
            f"The rows count equally, since {name} holds no weights; give it plain numbers."
        )
        return None
    for k, name in sheet.legible.items():
        if says(LIKE_A_WEIGHT, name) and k not in sheet.used and sheet.has_values(k):
            _warn(sheet, k)
    return None


def _can_weigh(sheet: Sheet, place: int, role: str) -> bool:
    values = sheet.numbers(place)
    return bool((values > 0).any() if role == "weight" else np.isfinite(values).any())


def _warn(sheet: Sheet, place: int) -> None:
    name = sheet.called(place)
    flag = sheet.flag("log_weight" if says("log|ln", name) else "weight", place)
    if says(SPENT_WEIGHT, name):
        sheet.warnings.append(
            f"The rows count equally, since PyCBC keeps {name} in samples that it has resampled; "
            f"if these are still the sampler's own, give {flag}."
        )
    else:
        sheet.warnings.append(f"The rows count equally; if {name} holds their weights, give {flag}.")
