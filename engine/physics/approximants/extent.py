"""Where a model's waveform ends, and whether its flux is usable up to there."""

from ...errors import InputError
from ..energy import Energy
from ..flux import Flux
from ..source import Source
from .models import Model, Singularity

_ROUNDING = 1e-9  # Relative: a v this close to a root counts as on it.
_SHAPES_NAMED = 3  # The most Padé shapes that a refusal suggests.


def end_point(model: Model, energy: Energy, v_latest: float, why_latest: str) -> tuple[float, str]:
    """Return the last v and the reason for it.

    That is the model's `end`, or else the earlier of its last stable orbit and `v_latest`.
    """
    if model.end == "lso":
        return own_lso(model, energy)
    if model.end is not None:
        if v_lso := energy.lso_below(model.end * (1 - _ROUNDING)):
            raise InputError(
                f"{model} would run past its last stable orbit at v = {v_lso:.4f}; "
                "end earlier, or use :end=lso."
            )
        return model.end, "chosen velocity"
    if v_lso := energy.lso_below(v_latest):
        return v_lso, "last stable orbit"
    return v_latest, why_latest


def own_lso(model: Model, energy: Energy) -> tuple[float, str]:
    if energy.v_lso is None:
        raise InputError(f"{model} has no last stable orbit to end at; give a velocity, such as :end=0.4.")
    return energy.v_lso, "last stable orbit"


def singularities(flux: Flux, v_end: float) -> list[Singularity]:
    """List the poles, and then the zeros, of the flux up to the end of the waveform."""
    v_limit = v_end * (1 + _ROUNDING)
    poles, zeros = flux.poles(v_limit), flux.zeros(v_limit)
    if not (poles or zeros):
        return []
    return [Singularity(v, "pole") for v in poles] + [Singularity(v, "zero") for v in zeros]


def singular_flux_error(
    model: Model, source: Source, at: Singularity, v_low: float, v_end: float, advise: bool
) -> InputError:
    """Make the refusal for a flux that is singular in the band, naming the Padé shapes that are not."""
    if at.kind == "stall":
        return InputError(
            f"The dv/dt of {model} reaches 0 at v = {at.v:.4f} ({source.frequency(at.v):.4g} Hz), inside the "
            "band; use another order, or an earlier :end=V."
        )
    shapes = []
    by_distance_from_diagonal = sorted(range(model.order + 1), key=lambda top: abs(2 * top - model.order))
    for top in by_distance_from_diagonal if advise and model.family.resummed else ():
        other = model._replace(pade=(top, model.order - top))
        try:
            found = singularities(other.flux(source), v_end)
        except InputError:
            continue
        if all(each.v < v_low for each in found):
            shapes.append(str(other))
        if len(shapes) == _SHAPES_NAMED:
            break
    nearest_diagonal = " or ".join(shapes)
    return InputError(
        f"The flux of {model} has a {at.kind} at v = {at.v:.4f} ({source.frequency(at.v):.4g} Hz), "
        f"inside the band; use {nearest_diagonal or 'another order, or an earlier :end=V'}."
    )
