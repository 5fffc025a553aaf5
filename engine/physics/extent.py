"""Where a model's waveform ends, and whether its flux is usable up to there."""

from ..errors import InputError
from .energy import TEST_MASS_V_LSO, Energy
from .flux import Flux, flux
from .models import Model


def end_point(model: Model, energy: Energy) -> tuple[float, str]:
    """The last v of the waveform, and why it stops there."""
    if model.end == "lso":
        if energy.v_lso is None:
            raise InputError(
                f"{model} has no last stable orbit to end at; give a velocity, such as :end=0.4."
            )
        return energy.v_lso, "last stable orbit"
    if model.end is not None:
        if v_lso := energy.lso_below(model.end * (1 - 1e-9)):
            raise InputError(
                f"{model} would run past its last stable orbit at v = {v_lso:.4f}; "
                "end earlier, or use :end=lso."
            )
        return model.end, "chosen velocity"
    if v_lso := energy.lso_below(TEST_MASS_V_LSO if model.family == "T" else 1.0):
        return v_lso, "last stable orbit"
    return TEST_MASS_V_LSO, "test-mass last stable orbit"


def singularities(function: Flux, v_limit: float) -> list[tuple[float, str]]:
    """Poles and zeros of the flux below `v_limit`, as (v, kind)."""
    return [(v, "pole") for v in function.poles(v_limit)] + [(v, "zero") for v in function.zeros(v_limit)]


def singular_flux_error(
    model: Model, theory: str, eta: float, kappa0: float, span: tuple[float, float], place: str
) -> InputError:
    """The refusal for a flux with a pole or zero (`place`) within `span`, naming shapes that work."""
    shapes = []
    for top in range(model.order + 1) if model.family != "T" else ():
        other = model._replace(pade=(top, model.order - top))
        try:
            found = singularities(flux(other, theory, eta, kappa0), span[1])
        except InputError:
            continue
        if all(v < span[0] for v, _ in found):
            shapes.append((abs(2 * top - model.order), str(other)))
    mend = " or ".join(name for _, name in sorted(shapes)[:3]) or "another order, or an earlier :end=V"
    return InputError(f"The flux of {model} has a {place}, inside the band; use {mend}.")
