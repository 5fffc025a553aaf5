"""Which columns give the masses, and whether those are in the source frame or the detector frame."""

import numpy as np

from ...errors import InputError
from ...files.units import DISTANCES
from ..vocabulary import listed
from .conventions import BILBY, GWFAST, convention_of
from .names import MASS_ROLES, RATIO_ROLES
from .recipe import Column
from .sheet import Sheet

# The pairs of columns that fix both masses, as (role, body), in order of preference.
_PAIRS = (
    (("mass", 1), ("mass", 2)),
    *(
        (mass, (ratio, 0))
        for mass in (("chirp mass", 0), ("total mass", 0), ("mass", 1))
        for ratio in RATIO_ROLES
    ),
)
_OTHER_FRAME = {"source": "detector", "detector": "source"}
# No star is richer in metals than this.
_HIGHEST_METALLICITY = 0.1
# No binary has been seen nearer than this many Mpc, so a dL that is typically smaller is in Gpc.
_NEAREST_MPC = 30.0


def choose_masses(sheet: Sheet) -> tuple[tuple[Column, Column], Column | None, bool]:
    """Choose the columns of the masses, and that of the redshift or distance to shift them by.

    The last value tells whether the masses are known to be in the detector frame, and so are never shifted.
    """
    choices, distance = sheet.choices, sheet.find("distance")
    redshift = _redshift_column(sheet)
    can_shift = redshift is not None or choices.has_redshift
    named_frame, masses = _mass_columns(sheet, choices.frame or ("source" if can_shift else "detector"))
    said = " and ".join(sheet.called(column.place) for column in masses)
    sheet.words.append(f"masses from {said}")
    if named_frame and choices.frame not in (None, named_frame) and not sheet.is_given(masses[0].place):
        raise InputError(
            f"The masses in {said} are named as the {named_frame}'s, and there are no others; "
            "leave out --frame."
        )
    if frame := choices.frame or named_frame:
        why = "as given" if choices.frame else "by their names"
    else:
        frame, why = _unnamed_frame(sheet, masses[0].place, redshift, distance)
    if frame == "detector":
        if why:
            sheet.words.append(f"they are the detector's, {why}")
        if choices.has_redshift and not choices.only_given:
            mend = "" if named_frame == "detector" else "; if they are the source's, give --frame source"
            sheet.warnings.append(f"The masses are the detector's, so --redshift does not shift them{mend}.")
        return masses, None, True
    return masses, _shift(sheet, redshift, distance), False


def _mass_columns(sheet: Sheet, wanted: str) -> tuple[str, tuple[Column, Column]]:
    """Return the best pair of columns, and the frame that their names give."""
    frames = (wanted, "", _OTHER_FRAME[wanted])
    if wanted == "source" and not sheet.choices.frame:
        frames = ("source", "detector", "")
    # gwfast's Mc is known to be in the detector frame, so it is preferred to any m1 and m2 beside it.
    is_gwfast = "Mc" in sheet.names and GWFAST.has_mark(*sheet.names)
    found = []
    for frame in frames:
        for pair in (*_PAIRS[1:], _PAIRS[0]) if is_gwfast and not frame else _PAIRS:
            first, second = (
                sheet.find(role, body, frame if role in MASS_ROLES else "") for role, body in pair
            )
            if first is not None and second is not None:
                found.append((frame, (first, second), (pair[0][0], pair[1][0])))
                if not sheet.given and sheet.has_values(first) and sheet.has_values(second):
                    return frame, (sheet.column(first, pair[0][0]), sheet.column(second, pair[1][0]))
    if not found:
        known = f" (the columns are {listed(filter(None, sheet.names))})" if any(sheet.names) else ""
        raise InputError(
            f"No header names the masses{known}; head them mass1 and mass2, or chirp_mass and mass_ratio, "
            "or give their names or numbers, as in --columns mass1=1,mass2=2."
        )
    frame, places, roles = max(
        found, key=lambda it: (sum(map(sheet.is_given, it[1])), all(map(sheet.has_values, it[1])))
    )
    return frame, (sheet.column(places[0], roles[0]), sheet.column(places[1], roles[1]))


def _redshift_column(sheet: Sheet) -> int | None:
    """Find the redshift's column.

    A capital Z is a metallicity, unless it is too large for one and the other names suit a redshift.
    """
    for place in [
        k for k, name in sheet.guessed.items() if name.role == "redshift" and k not in sheet.settled
    ]:
        if sheet.names[place].strip("$ ")[:1] != "Z":
            continue
        is_large = (sheet.numbers(place) > _HIGHEST_METALLICITY).any() and not sheet.unit(place, "redshift")
        has_source = any(name.frame == "source" for name in sheet.guessed.values())
        if is_large and (has_source or "".join(sheet.names).isupper()):
            continue
        sheet.settled.add(place)
        if sheet.find("redshift") is None:
            sheet.warnings.append(
                f"The column {sheet.called(place)} is taken for a metallicity; "
                f"if it is the redshift, give {sheet.flag('redshift', place)}."
            )
    return sheet.find("redshift")


def _unnamed_frame(sheet: Sheet, mass: int, redshift: int | None, distance: int | None) -> tuple[str, str]:
    """Return the frame of masses whose names do not give it, and the reason, if the frame matters."""
    if any(name.frame == "source" for k, name in sheet.guessed.items() if k not in sheet.settled):
        return "detector", "as other columns are the source's"
    if redshift is None and distance is None and not sheet.choices.has_redshift:
        return "detector", ""
    if convention := convention_of(sheet.names[mass], sheet.names):
        return convention.frame, f"as in {convention.program}"
    has_bilby_names = (
        BILBY.has_mass(sheet.names[mass])
        and redshift is not None
        and sheet.names[redshift].lower() == "redshift"
    )
    if has_bilby_names and not sheet.is_given(redshift):
        frame, why, done = (
            "detector",
            f"as in {BILBY.program}",
            "the detector's, as bilby names them, and not shifted",
        )
    elif redshift is not None:
        frame, why, done = "source", "", f"the source's, and shifted by {sheet.called(redshift)}"
    elif not sheet.choices.has_redshift:
        frame, why, done = "detector", "", "the detector's, and not shifted by the distance"
    elif BILBY.has_mass(sheet.names[mass]):
        frame, why, done = "source", "", "the source's, and shifted by --redshift"
    else:
        return "source", ""
    if not sheet.is_given(redshift):  # Whoever names the redshift means it to be applied.
        sheet.warnings.append(
            f"The names do not say which frame the masses are in. They are taken as {done}; "
            f"give --frame {_OTHER_FRAME[frame]} if that is wrong, or --frame {frame} if it is right."
        )
    return frame, why


def _shift(sheet: Sheet, redshift: int | None, distance: int | None) -> Column | None:
    """Return the column that takes source-frame masses to the detector frame."""
    if redshift is not None and not (sheet.is_given(distance) and not sheet.is_given(redshift)):
        sheet.words.append(f"they are the source's, at the redshift in {sheet.called(redshift)}")
        return sheet.column(redshift, "redshift")
    if sheet.choices.has_redshift:
        sheet.words.append("they are the source's, at the redshift given")
        return None
    if distance is None:
        sheet.words.append("they are the source's, but no column has a redshift")
        sheet.warnings.append(
            "The masses are the source's, but there is no redshift or distance, so they are used as they "
            "are; give --redshift Z, or --columns redshift=NAME."
        )
        return None
    column = sheet.column(distance, "distance")
    if not sheet.unit(distance, "distance"):
        values = sheet.numbers(distance)
        is_near = 2 * (values < _NEAREST_MPC).sum() > np.isfinite(values).sum()
        is_gwfast = sheet.names[distance] == "dL" and bool(
            {*GWFAST.masses, *GWFAST.marks[1:]} & set(sheet.names)
        )
        if is_gwfast or (is_near and sheet.names[distance] == "dL"):
            column = column._replace(scale=DISTANCES["Gpc"].size)
        if is_near and not is_gwfast:
            taken, other = ("Mpc", "Gpc") if column.scale == 1 else ("Gpc", "Mpc")
            sheet.warnings.append(
                f"The distances in {sheet.called(distance)} have no unit and are taken as {taken}; "
                f"if they are in {other}, give {sheet.flag(f'distance_{other}', distance)}."
            )
    unit = next(name for name, each in DISTANCES.items() if each.size == column.scale)
    said = f"{sheet.called(distance)} ({unit}, Planck 2018)"
    sheet.words.append(f"they are the source's, at the redshift of the luminosity distance in {said}")
    return column
