"""How earlier versions chose the columns of a table of binaries, so that stored results keep their cells."""

import re
from contextlib import suppress

from msgspec.structs import replace

from ...engine.errors import InputError
from ...engine.physics.parameters import PARAMETERS
from ...engine.readers.binaries.names import KEYED, understood
from ...engine.studies.binary_table import column_fits
from ...engine.studies.packed_table import names_in
from ...engine.studies.population import PopulationRequest
from ...engine.tasks.declarations import COLUMN_STEMS

# All that version 0.3.0 could tell from a column's name.
_ROLES_OF_0_3 = frozenset(
    {"mass", "chirp mass", "total mass", "mass ratio", "m1/m2", "m2/m1", "eta", "redshift", "distance"}
    | {"spins", "aligned spin", "spin size", "tilt", "cos tilt", "chi_eff", "tides", "combined tide"}
    | {"quadrupoles", "inclination", "eccentricity", "terms"}
)

# The names that version 0.2.0 knew.
_UNIT = r"(?i)\s*[(\[].*[)\]]\s*$|\s*/\s*\S+$|[_ ](m_?sun|m_?sol|kg|deg(rees?)?|rad(ians?)?)$"
_RATIO = r"(?i)(?:(?:q|mass.?ratio)\W+)?m(?:ass)?_?([12]) ?/ ?m(?:ass)?_?(?!\1)([12])[)\]]?"
_FRAME = r"^(source|src|det|detector)(frame)?|(source|src|det|detector)(frame)?$"
_MASSES = {
    "m1": "m(ass)?1|primary(mass)?|massprimary",
    "m2": "m(ass)?2|secondary(mass)?|masssecondary",
    "mchirp": "m(ass)?c(hirp)?|chirp(m|mass)",
    "mtotal": "m(ass)?tot(al)?|total(m|mass)",
}
_OF_A_BODY = {
    "spin#z": "(spin|s|chi|χ|a)(#z|z#)",
    "chi#": "(spin|s|chi|χ)#",
    "a#": "a#",
    "tilt#": "tilt#",
    "cos_tilt#": "costilt#",
    "lambda#": "(lambda|λ|tide|tidal)#",
}
# By the names that --columns takes for them.
_ROLES = {
    **_MASSES,
    **{key.replace("#", body): name.replace("#", body) for key, name in _OF_A_BODY.items() for body in "12"},
    "q": "q|m(ass)?ratio",
    "eta": "eta|η|nu|ν|sym(metric)?massratio",
    "chi_eff": "(chi|χ)eff",
    "lambda_tilde": "(lambda|λ)t(ilde)?",
    "redshift": "z|redshift",
}
_PAIRS = [("m1", "m2"), *((m, q) for m in ("mchirp", "mtotal", "m1") for q in ("m1/m2", "m2/m1", "q", "eta"))]


def read_as_in_0_3(request: PopulationRequest) -> PopulationRequest:
    """Return the request with what 0.3.0 passed over, if that would now change its results."""
    unread = (k for k, name in enumerate(names_in(request.table)) if not _was_read_by_0_3(request, k, name))
    earlier = replace(request, unread_columns=tuple(unread), inclines_only_brief_signals=True)
    return request if _read_alike(request, earlier) else earlier


def _was_read_by_0_3(request: PopulationRequest, place: int, name: str) -> bool:
    role = said.role.partition(KEYED)[0] if (said := understood(name, COLUMN_STEMS)) else ""
    if role == "f_ref":  # It was read only for some signals, and only if every row had one.
        return request.takes_column(PARAMETERS[role]) and column_fits(role, request.table, place)
    return role in _ROLES_OF_0_3


def read_as_in_0_2(request: PopulationRequest) -> PopulationRequest:
    """Return the request with its earlier reading spelt out, if its table would now give other binaries."""
    places = dict(_role(name, number) for number, name in enumerate(names_in(request.table), 1))
    masses, is_shifted = _masses(places, has_redshift=request.redshift is not None)
    columns = ",".join(f"{key}={number}" for key, number in (masses | _spins_and_tides(places)).items())
    earlier = replace(
        request, columns=columns, frame="source" if is_shifted else "detector", earlier_reading=True
    )
    return request if _read_alike(request, earlier) else earlier


def _read_alike(request: PopulationRequest, earlier: PopulationRequest) -> bool:
    with suppress(InputError):
        now, then = request.canonical().rows, earlier.rows
        if now is then:
            return True
        is_alike = now.faults.keys() == then.faults.keys() and now.parameters == then.parameters
        is_alike &= now.weights == then.weights
        if request.redshift is not None:
            is_alike &= now.recipe.never_shifted == then.recipe.never_shifted
        return is_alike and all(now.values(k) == then.values(k) for k in range(len(now)))
    return False


def _role(name: str, number: int) -> tuple[str, int]:
    """Return a column's role, which for a mass ends in the frame that it names, with the column's number."""
    if ratio := re.fullmatch(_RATIO, name):
        return f"m{ratio[1]}/m{ratio[2]}", number
    word = re.sub(r"[\W_]", "", re.split(_UNIT, name)[0].lower().replace("₁", "1").replace("₂", "2"))
    role = next((role for role, names in _ROLES.items() if re.fullmatch(names, re.sub(_FRAME, "", word))), "")
    frame = re.search(_FRAME, word) if role in _MASSES else None
    return role + ("" if not frame else "_source" if frame[0].startswith("s") else "_det"), number


def _masses(places: dict[str, int], has_redshift: bool) -> tuple[dict[str, int], bool]:
    has_source = any(role.endswith("_source") for role in places)
    for frame in ("_source", "_det", "") if "redshift" in places else ("_det", "", "_source"):
        for pair in _PAIRS:
            roles = [role + frame if role in _MASSES else role for role in pair]
            if all(role in places for role in roles):
                by_column = "redshift" in places and (frame == "_source" or not (frame or has_source))
                keys = [*roles, "redshift"] if by_column else roles
                return {key: places[key] for key in keys}, by_column or has_redshift
    return {}, False


def _spins_and_tides(places: dict[str, int]) -> dict[str, int]:
    chosen: dict[str, int] = {}
    for body in "12":
        size = places.get(f"a{body}") or places.get(f"chi{body}")
        tilt = next((key for key in (f"cos_tilt{body}", f"tilt{body}") if key in places), None)
        if size and tilt and f"spin{body}z" not in places:
            chosen |= {f"a{body}": size, tilt: places[tilt]}
        elif aligned := places.get(f"spin{body}z") or size:
            chosen[f"spin{body}"] = aligned
    if not chosen and "chi_eff" in places:
        chosen["chi_eff"] = places["chi_eff"]
    tides: list[str] = [key for key in ("lambda1", "lambda2") if key in places] or ["lambda_tilde"]
    return chosen | {key: places[key] for key in tides if key in places}
