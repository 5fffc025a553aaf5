"""Which columns of a table give a binary's masses and its other parameters, and what is left unused."""

from collections.abc import Callable, Sequence

from ...numerics.panels import Array
from ..vocabulary import IN_PLANE_SPIN, LIKE_A_PARAMETER, NO_PARAMETER, listed, says
from .conventions import SYNTHESIS
from .masses import choose_masses
from .names import KEYED, Stems
from .precession import choose_precession
from .recipe import Part, Recipe
from .reference import choose_reference, is_at_formation
from .sheet import Choices, Sheet
from .spins import choose_spins
from .weights import choose_weight

_LISTED = 6  # A warning names at most this many columns, to stay readable.


def recipe_for(names: Sequence[str], numbers: Callable[[int], Array], choices: Choices) -> Recipe:
    """Choose the columns. `numbers` gives a column's values. Raises InputError if there are no masses."""
    sheet = Sheet(names, numbers, choices)
    masses, shift, never_shifted = choose_masses(sheet)
    parameters: dict[str, tuple[Part | None, ...]] = {}
    precession = None
    for stems in choices.stems:
        if stems.key:
            parts = _keyed_parts(sheet, stems)
        elif stems.parameter == "spins":
            parts, precession = choose_spins(sheet, masses), choose_precession(sheet)
        elif stems.parameter == "inclination" and precession:
            continue
        elif stems.parameter == "f_ref" and (precession or _is_eccentric(sheet, parameters)):
            parts = (choose_reference(sheet, _is_eccentric(sheet, parameters), precession),)
        else:
            parts = _parts(sheet, stems)
        if any(parts):
            parameters[stems.parameter] = parts
    weight = choose_weight(sheet)
    _warn_of_unused(sheet, {name for name, parts in parameters.items() if all(parts)})
    if unused := [name or "(no name)" for k, name in enumerate(names) if k not in sheet.used]:
        sheet.words.append(f"kept but not used: {listed(unused)}")
    return Recipe(
        names=tuple(names),
        masses=masses,
        shift=shift,
        never_shifted=never_shifted,
        parameters=tuple(parameters.items()),
        precession=precession,
        weight=weight,
        not_applied=tuple(sheet.not_applied),
        is_lenient=not choices.only_given,
        used=tuple(sorted(sheet.used)),
        reading="; ".join(sheet.words),
        warnings=() if choices.only_given else tuple(sheet.warnings),
    )


def _is_eccentric(sheet: Sheet, parameters: dict[str, tuple[Part | None, ...]]) -> bool:
    return any(part and sheet.has_values(part.column.place) for part in parameters.get("eccentricity", ()))


def _parts(sheet: Sheet, stems: Stems) -> tuple[Part | None, ...]:
    """Take each body's own column. If neither has a tidal deformability, both get the combined one."""
    name = stems.parameter
    places = {body: sheet.find(name, body) for body in ((1, 2) if stems.per_body else (0,))}
    found = {body: k for body, k in places.items() if k is not None}
    combined = sheet.find("combined tide") if name == "tides" else None
    if combined is not None and (sheet.is_given(combined) or not found):
        sheet.words.append(f"both tides from {sheet.called(combined)}")
        return (Part(sheet.column(combined, "combined tide")),) * 2
    if not any(map(sheet.is_given, found.values())) and not _is_usable(sheet, name, found):
        for body, k in found.items():
            sheet.settled.add(k)
            if sheet.has_values(k):
                sheet.not_applied.append(name)
                flag = sheet.flag(f"{stems.names[0]}{body or ''}", k)
                sheet.words.append(f"{sheet.called(k)} is not applied unless {flag} asks for it")
        return ()
    for body, k in found.items():
        sheet.words.append(
            f"{name.removesuffix('s')} {body} from {sheet.called(k)}"
            if body
            else f"{name} from {sheet.called(k)}"
        )
    return tuple(None if k is None else Part(sheet.column(k, name)) for k in places.values())


def _is_usable(sheet: Sheet, name: str, found: dict[int, int]) -> bool:
    """Tell whether columns are applied unasked. Population synthesis gives an orbit as it formed."""
    if name in sheet.choices.unusable:
        return False
    if name == "eccentricity" and any(
        sheet.has_values(k) and is_at_formation(sheet, k) for k in found.values()
    ):
        return False
    return name == "tides" or not SYNTHESIS.has_mark(*sheet.names)


def _keyed_parts(sheet: Sheet, stems: Stems) -> tuple[Part | None, ...]:
    """Take the column of each added term. No other program uses these names, so they are always applied."""
    names = (*(name for _, name in sheet.given), *sheet.guessed.values())
    parts = []
    for role in dict.fromkeys(name.role for name in names if name.parameter == stems.parameter):
        if (k := sheet.find(role)) is not None:
            sheet.words.append(f"{stems.names[0]} {role.partition(KEYED)[2]} from {sheet.called(k)}")
            parts.append(Part(sheet.column(k, role)))
    return tuple(parts)


def _warn_of_unused(sheet: Sheet, complete: set[str]) -> None:
    """Warn of the columns that look like a mass, a spin or a tide, unless they repeat what has been read."""
    suspects = []
    for k, name in enumerate(sheet.names):
        if said := sheet.guessed.get(k):
            is_suspect = said.parameter in {"spins", "tides"} - complete
        else:
            is_suspect = bool(
                says(LIKE_A_PARAMETER, name) and not says(f"{NO_PARAMETER}|{IN_PLANE_SPIN}", name)
            )
        if is_suspect and k not in sheet.used | sheet.settled and sheet.has_values(k):
            suspects.append(name)
    if suspects:
        sheet.warnings.append(
            f"Not used, though named like a mass, a spin or a tide: {listed(suspects, _LISTED)}; "
            "to use one, give its role, as in --columns spin1=NAME,lambda2=NAME."
        )
