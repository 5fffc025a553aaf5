"""Where a model's waveform ends, and whether its flux is usable up to there."""

from ..errors import InputError
from .energy import TEST_MASS_V_LSO, Energy
from .flux import Flux
from .models import Model, Singularity
from .source import Source

_ROUNDING = 1e-9  # Relative: a v this close to a root counts as on it.
_SHAPES_NAMED = 3


def end_point(model: Model, energy: Energy, latest_lso: float) -> tuple[float, str]:
    """The last v and why: the model's `end`, or its last stable orbit if before `latest_lso`, or 1/√6."""
    if model.end == "lso":
        if energy.v_lso is None:
            raise InputError(
                f"{model} has no last stable orbit to end at; give a velocity, such as :end=0.4."
            )
        return energy.v_lso, "last stable orbit"
    if model.end is not None:
        if v_lso := energy.lso_below(model.end * (1 - _ROUNDING)):
            raise InputError(
                f"{model} would run past its last stable orbit at v = {v_lso:.4f}; "
                "end earlier, or use :end=lso."
            )
        return model.end, "chosen velocity"
    if v_lso := energy.lso_below(latest_lso):
        return v_lso, "last stable orbit"
    return TEST_MASS_V_LSO, "test-mass last stable orbit"


def singularities(flux: Flux, v_end: float) -> list[Singularity]:
    """The poles, then the zeros, of the flux up to the end."""
    v_limit = v_end * (1 + _ROUNDING)
    poles = [Singularity(v, "pole") for v in flux.poles(v_limit)]
    return poles + [Singularity(v, "zero") for v in flux.zeros(v_limit)]


def singular_flux_error(
    model: Model, source: Source, at: Singularity, v_low: float, v_end: float
) -> InputError:
    """The refusal for a flux that is singular in the band, naming the Padé shapes that are not."""
    shapes = []
    for top in range(model.order + 1) if model.family.resummed else ():
        other = model._replace(pade=(top, model.order - top))
        try:
            found = singularities(other.flux(source), v_end)
        except InputError:
            continue
        if all(each.v < v_low for each in found):
            shapes.append((abs(2 * top - model.order), str(other)))
    nearest_diagonal = " or ".join(name for _, name in sorted(shapes)[:_SHAPES_NAMED])
    return InputError(
        f"The flux of {model} has a {at.kind} at v = {at.v:.4f} ({source.frequency(at.v):.4g} Hz), "
        f"inside the band; use {nearest_diagonal or 'another order, or an earlier :end=V'}."
    )
