"""Which columns give the spins in the orbital plane, with the inclination and the phase that they go with."""

from ..vocabulary import IN_PLANE_SPIN, NO_PARAMETER, listed, says
from .conventions import SYNTHESIS
from .recipe import Column, InPlane, Part, Precession
from .sheet import Sheet
from .spins import tilted_spin

_BODIES = (1, 2)
_COMPONENT_ROLES = ("spin x", "spin y")
_BILBY_ROLES = ("phi_12", "phi_jl")
_ROLES = (*_COMPONENT_ROLES, "azimuth", *_BILBY_ROLES)
_LISTED = 6  # A warning names at most this many columns, to stay readable.

Place = tuple[int, str]  # A column and its role.


def choose_precession(sheet: Sheet) -> Precession | None:
    """Take the in-plane spins if the signal precesses or --columns names them. Otherwise say why not."""
    given = {name.role for _, name in sheet.given if name.role in _ROLES}
    why = "" if given else sheet.choices.view.why_aligned
    if not (why or given) and SYNTHESIS.has_mark(*sheet.names):
        why = "population synthesis gives them at formation; to use them, name their columns in --columns"
    if not why and (found := _in_the_best_form(sheet, given)):
        return found
    _tell_of_those_left_out(sheet, why)
    return None


def _in_the_best_form(sheet: Sheet, given: set[str]) -> Precession | None:
    """Take components, or else each spin's own angles, or else bilby's. The first two need the orbit's ι."""
    tilted = [tilted_spin(sheet, body) for body in _BODIES]
    iota, theta_jn = _inclinations(sheet)
    places = [[sheet.find(role, body) for role in _COMPONENT_ROLES] for body in _BODIES]
    has_components = any(k is not None and sheet.has_values(k) for pair in places for k in pair)
    has_azimuths = any(tilted) and any(sheet.find("azimuth", body) is not None for body in _BODIES)
    has_bilby_angles = any(tilted) and any(sheet.find(role) is not None for role in _BILBY_ROLES)
    if has_bilby_angles and theta_jn:
        is_best = not (iota and (has_components or has_azimuths))
        if given <= set(_BILBY_ROLES) and (given or is_best):
            return _about_j(sheet, tilted, theta_jn)
    if has_components and "azimuth" not in given:
        bodies = [InPlane(_column(sheet, "spin x", body), _column(sheet, "spin y", body)) for body in _BODIES]
    elif has_azimuths:
        bodies = [
            InPlane(size=spin, azimuth=_angle(sheet, "azimuth", body)) if spin else InPlane()
            for body, spin in zip(_BODIES, tilted, strict=True)
        ]
    else:
        return None
    sheet.words.append(f"in-plane spins from {_named(sheet, bodies)}")
    return Precession(tuple(bodies), _inclination(sheet, iota, theta_jn), _phase(sheet))


def _about_j(sheet: Sheet, tilted: list[Part | None], theta_jn: Place) -> Precession:
    phi_12 = _angle(sheet, "phi_12") if all(tilted) else None
    bodies = [InPlane(size=tilted[0]), InPlane(size=tilted[1], azimuth=phi_12)]
    phi_jl, inclination = _angle(sheet, "phi_jl"), sheet.column(*theta_jn)
    what = "in-plane spins" if sheet.choices.view.has_inclination else "in-plane spins and inclination"
    sheet.words.append(f"{what} from bilby's angles, in {_named(sheet, bodies, phi_jl, inclination)}")
    return Precession(tuple(bodies), inclination, _phase(sheet), is_about_j=True, phi_jl=phi_jl)


def _inclinations(sheet: Sheet) -> tuple[Place | None, Place | None]:
    """Return the columns of ι and of θ_JN, the angles of the line of sight to L and to J."""
    found: dict[bool, Place] = {}
    guessed = sorted(sheet.guessed.items(), key=lambda each: (each[1].role != "inclination", each[1].rank))
    for k, name in (*sheet.given, *(each for each in guessed if each[0] not in sheet.settled)):
        if name.role in ("inclination", "cos iota", "cos theta_jn") and not sheet.is_withheld("inclination"):
            is_theta_jn = "thetajn" in name.stem + sheet.guessed.get(k, name).stem
            found.setdefault(is_theta_jn, (k, name.role))
    return found.get(False), found.get(True)


def _inclination(sheet: Sheet, iota: Place | None, theta_jn: Place | None) -> Column | None:
    if sheet.choices.view.has_inclination:
        return None
    if not (found := iota or theta_jn):
        sheet.words.append("seen along the orbit's axis, as no column gives the inclination")
        return None
    sheet.words.append(f"inclination from {sheet.called(found[0])}")
    if not iota:
        sheet.warnings.append(
            f"The orbit's inclination is taken to be {sheet.called(found[0])}, which differs from it when "
            "the spins precess; add a column iota, or bilby's tilts with phi_12 and phi_jl."
        )
    return sheet.column(*found)


def _phase(sheet: Sheet) -> Column | None:
    if sheet.choices.view.phase is not None:
        return None
    phase = _column(sheet, "orbital phase")
    sheet.words.append(
        f"orbital phase from {sheet.called(phase.place)}" if phase else "an orbital phase of 0"
    )
    return phase


def _column(sheet: Sheet, role: str, body: int = 0) -> Column | None:
    return None if (k := sheet.find(role, body)) is None else sheet.column(k, role)


def _angle(sheet: Sheet, role: str, body: int = 0) -> Column | None:
    if not (column := _column(sheet, role, body)):
        key = f"{role}{body or ''}"
        sheet.warnings.append(
            f"No column gives {key}, so it is taken as 0; name one with --columns {key}=NAME."
        )
    return column


def _named(sheet: Sheet, bodies: list[InPlane], *angles: Column | None) -> str:
    """Mark the columns of these spins and angles as used, and list them."""
    columns: list[Column | None] = []
    for x, y, size, azimuth in bodies:
        columns += (size.column, size.tilt, azimuth) if size else (x, y)
    places = [column.place for column in (*columns, *angles) if column]
    sheet.used.update(places)
    return listed(map(sheet.called, places))


def _tell_of_those_left_out(sheet: Sheet, why: str) -> None:
    """Name the in-plane spins that the table has. Tilts alone earn no warning beside an aligned signal."""
    tilts = [spin.tilt.place for body in _BODIES if (spin := tilted_spin(sheet, body)) and spin.tilt]
    roles = _ROLES if tilts else _COMPONENT_ROLES
    places = [
        k
        for k, name in sheet.legible.items()
        if (sheet.guessed[k].role in roles if k in sheet.guessed else _is_like_one(name))
        and k not in sheet.used | sheet.settled
        and sheet.has_values(k)
    ]
    if not (places or tilts):
        return
    names = listed(map(sheet.called, places or tilts), _LISTED)
    reason = why or (
        "the table does not give their directions; to use them, add spin1x, spin1y, spin2x and spin2y, or "
        "bilby's tilts with phi_12, phi_jl and theta_jn"
    )
    sheet.words.append(f"in-plane spins left out, as {reason}")
    if places or not why:
        sheet.warnings.append(f"The spins in the orbital plane ({names}) are left out, as {reason}.")


def _is_like_one(name: str) -> bool:
    return bool(says(IN_PLANE_SPIN, name) and not says(NO_PARAMETER, name))
