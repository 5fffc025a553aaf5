"""Which columns give the components of the spins along the orbital angular momentum."""

import numpy as np

from ...files.units import ANGLES
from ..vocabulary import listed
from .recipe import Column, Part
from .sheet import Sheet

# Spins are aligned components if they reproduce chi_eff this well in most rows. The margin allows for
# catalogues of posterior medians, which do not obey the formula exactly.
_SAME_CHI_EFF = 0.03
_LEAST_LEAN = 1e-6  # A size times sin² of its tilt is below this if the tilt is π, written as 3.142.


def choose_spins(sheet: Sheet, masses: tuple[Column, Column]) -> tuple[Part | None, Part | None]:
    """Take a body's aligned component, or its size with its tilt; failing those, chi_eff for both."""
    chi_eff = sheet.find("chi_eff")
    if chi_eff is not None and sheet.is_given(chi_eff):
        return _shared(sheet, chi_eff)
    parts = {body: _aligned(sheet, body) for body in (1, 2)}
    lone = {body: k for body in (1, 2) if not parts[body] and (k := _without_tilt(sheet, body)) is not None}
    if any(parts.values()):
        chi_eff = None
    if _are_sizes(sheet, lone, masses, chi_eff):
        sheet.settled.update(lone.values())
        done = "they are left out" if chi_eff is None else f"both bodies get {sheet.called(chi_eff)} instead"
        columns = ",".join(f"spin{body}={sheet.typed(k)}" for body, k in lone.items())
        sheet.warnings.append(
            f"The spins in {listed(map(sheet.called, lone.values()))} are sizes with no tilts, so {done}; "
            f"if they are aligned components, give --columns {columns}."
        )
        lone = {}
    for body, k in lone.items():
        sheet.words.append(f"aligned spin {body} from {sheet.called(k)}")
        parts[body] = Part(_size_column(sheet, k))
    return _shared(sheet, chi_eff) if chi_eff is not None and not lone else (parts[1], parts[2])


def _are_sizes(
    sheet: Sheet, spins: dict[int, int], masses: tuple[Column, Column], chi_eff: int | None
) -> bool:
    """Tell whether spins without tilts are magnitudes: by their signs, by chi_eff, or else by their names."""
    places = spins.values()
    if any((sheet.numbers(k) < 0).any() for k in places) or not any(map(sheet.has_values, places)):
        return False
    if chi_eff is not None:
        return not _reproduce_chi_eff(sheet, spins, masses, chi_eff)
    named = [k for k in places if sheet.is_given(k) or sheet.guessed[k].role == "spin size"]
    # bilby's a_1 and PyCBC's spin1_a are sizes, but a1 may be either.
    if any(sheet.is_given(k) or sheet.names[k].lower() not in ("a1", "a2") for k in named):
        return True
    if named:
        sheet.warnings.append(
            f"The spins in {listed(map(sheet.called, named))} are taken as aligned components, as there are "
            "no tilts; if they are sizes, name their tilts with --columns tilt1=NAME,tilt2=NAME."
        )
    return False


def _shared(sheet: Sheet, chi_eff: int) -> tuple[Part, Part]:
    sheet.words.append(f"both aligned spins from {sheet.called(chi_eff)}")
    part = Part(sheet.column(chi_eff, "chi_eff"))
    return part, part


def _size(sheet: Sheet, body: int) -> int | None:
    """Return the column of a spin's size, or one such as chi1, which could be that or its component."""
    return next((k for role in ("spin size", "spins") if (k := sheet.find(role, body)) is not None), None)


def _without_tilt(sheet: Sheet, body: int) -> int | None:
    """Return a body's spin that has no tilt. Beside a size, one such as chi1 is the aligned component."""
    size, either = sheet.find("spin size", body), sheet.find("spins", body)
    return size if either is None or sheet.is_given(size) else either


def _size_column(sheet: Sheet, place: int) -> Column:
    return sheet.column(place, "spin size" if sheet.is_given(place) else sheet.guessed[place].role)


def _size_and_tilt(sheet: Sheet, body: int) -> tuple[int | None, int | None, str]:
    """Return the columns of a spin's size and of its tilt, and the role of the second."""
    tilts = [(k, role) for role in ("cos tilt", "tilt") if (k := sheet.find(role, body)) is not None]
    tilt, role = max(tilts, key=lambda each: sheet.is_given(each[0]), default=(None, ""))
    return _size(sheet, body), tilt, role


def tilted_spin(sheet: Sheet, body: int) -> Part | None:
    """Return a spin's size with its tilt, if it leans in any row. The columns are not marked as used."""
    size, tilt, role = _size_and_tilt(sheet, body)
    if size is None or tilt is None or (not sheet.is_given(size) and (sheet.numbers(size) < 0).any()):
        return None
    angle = sheet.scaled(tilt, role)
    cosines = np.cos(sheet.numbers(tilt) * angle.scale) if role == "tilt" else sheet.numbers(tilt)
    leans = np.nan_to_num(sheet.numbers(size) * (1 - cosines**2)) > _LEAST_LEAN
    return Part(Column(size, "spin size"), angle) if leans.any() else None


def _aligned(sheet: Sheet, body: int) -> Part | None:
    """Return a body's aligned spin, if its names leave no doubt of it. What the user gives comes first."""
    aligned, (size, tilt, role) = sheet.find("aligned spin", body), _size_and_tilt(sheet, body)
    label = f"aligned spin {body} from"
    if aligned is not None and (
        sheet.is_given(aligned) or not (sheet.is_given(size) or sheet.is_given(tilt))
    ):
        sheet.words.append(f"{label} {sheet.called(aligned)}")
        return Part(sheet.column(aligned, "aligned spin"))
    if size is None or tilt is None or (not sheet.is_given(size) and (sheet.numbers(size) < 0).any()):
        return None
    part = Part(_size_column(sheet, size), angle := sheet.column(tilt, role))
    unit = next(name for name, each in ANGLES.items() if each.size == angle.scale)
    cosine = f"cos({sheet.called(tilt)}), in {unit}" if role == "tilt" else sheet.called(tilt)
    sheet.words.append(f"{label} {sheet.called(size)} × {cosine}")
    return part


def _reproduce_chi_eff(
    sheet: Sheet, spins: dict[int, int], masses: tuple[Column, Column], chi_eff: int
) -> bool:
    """Tell whether these spins, taken as aligned, give the table's chi_eff."""
    first, second = (sheet.numbers(spins[body]) if body in spins else 0.0 for body in (1, 2))
    mass, other = (sheet.numbers(column.place) * column.scale for column in masses)
    with np.errstate(all="ignore"):
        # Body 1's share of the total mass, from whichever column accompanies the first mass.
        share = {
            "mass": mass / (mass + other),
            "eta": (1 + np.sqrt(np.abs(1 - 4 * other))) / 2,
            "m1/m2": other / (1 + other),
            "m2/m1": 1 / (1 + other),
            "mass ratio": np.maximum(other, 1) / (1 + other),
        }[masses[1].role]
        misfit = np.abs(share * first + (1 - share) * second - sheet.numbers(chi_eff))
    return bool(2 * (misfit < _SAME_CHI_EFF).sum() > np.isfinite(misfit).sum())
