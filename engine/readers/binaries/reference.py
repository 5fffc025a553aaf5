"""The frequency at which a table gives what changes along the inspiral, such as the eccentricity."""

import numpy as np

from .conventions import SYNTHESIS, is_from_before_the_band
from .recipe import Part, Precession
from .sheet import Sheet


def is_at_formation(sheet: Sheet, eccentricity: int) -> bool:
    """Tell whether an eccentricity is that of the orbit as it formed, and if so say what shows it."""
    if SYNTHESIS.has_mark(*sheet.names):
        sheet.words.append(f"{sheet.called(eccentricity)} is that at formation, as in {SYNTHESIS.program}")
        return True
    mark = next((k for k, name in sheet.legible.items() if is_from_before_the_band(name)), None)
    if mark is not None:
        taken = f"{sheet.called(eccentricity)} is taken as that at formation, beside {sheet.called(mark)}"
        sheet.words.append(taken)
        sheet.warnings.append(
            f"The orbits are circular, since {taken}; if it holds in the band, "
            f"give {sheet.flag('eccentricity', eccentricity)}."
        )
    return mark is not None


def choose_reference(sheet: Sheet, is_eccentric: bool, precession: Precession | None) -> Part | None:
    """Take the frequency at which the eccentricity and the spins hold, and name it.

    As in PyCBC and LALSimulation, a row with no reference frequency, or one of 0, has that of its start.
    """
    what = "the eccentricity holds"
    if precession:
        what = "the spins and the eccentricity hold" if is_eccentric else "the spins hold"
    own, start = sheet.find("f_ref"), sheet.find("start frequency")
    if sheet.choices.f_ref is not None and not sheet.is_given(own):
        sheet.words.append(f"{what} at --f-ref, {sheet.choices.f_ref:g} Hz")
        return None
    # A column that serves some rows is taken, so that one bad row does not move the frequency of the others.
    own, start = (
        k if k is not None and (sheet.is_given(k) or sheet.has_values(k)) else None for k in (own, start)
    )
    if own is None:
        if start is None or sheet.is_withheld("f_ref"):
            _tell_of_none(sheet, what, precession)
            return None
        sheet.words.append(f"{what} at {_with_values(sheet, start)}, as there is no f_ref")
        return Part(sheet.column(start, "start frequency"))
    if start is None or sheet.numbers(own).all():
        sheet.words.append(f"{what} at {_with_values(sheet, own)}")
        return Part(sheet.column(own, "f_ref"))
    sheet.words.append(f"{what} at {sheet.called(own)}, or where that is 0 at {_with_values(sheet, start)}")
    return Part(sheet.column(own, "f_ref"), if_zero=sheet.column(start, "start frequency"))


def _tell_of_none(sheet: Sheet, what: str, precession: Precession | None) -> None:
    where = f"{sheet.choices.view.f_low:g} Hz" if precession and precession.is_about_j else "f_low"
    sheet.words.append(f"{what} at {where}, as no column gives a reference frequency")
    if precession:
        sheet.warnings.append(
            f"The table gives no reference frequency, so {what} at {where}; give the right one with --f-ref."
        )


def _with_values(sheet: Sheet, place: int) -> str:
    values = sheet.numbers(place)
    if not (values := values[np.isfinite(values)]).size:
        return sheet.called(place)
    low, high = values.min(), values.max()
    return f"{sheet.called(place)} ({low:g}{'' if low == high else f' to {high:g}'} Hz)"
