"""The table of families: how each turns a theory's series into dt/dv and an end point."""

import math

from .energy import TEST_MASS_V_LSO, Energy, TaylorEnergy, pade_energy, two_pn_scales
from .extent import end_point, singularities
from .flux import Flux, TaylorFlux, pade_flux
from .models import Family, Inspiral, Model
from .source import Source


def taylor_energy(model: Model, source: Source) -> Energy:
    return TaylorEnergy(*model.theory.energy_series(source, model.energy_order))


def taylor_flux(model: Model, source: Source) -> Flux:
    v_pole = two_pn_scales(model.theory.hatted_eta(source)).v_pole
    return TaylorFlux(*model.theory.flux_series(source, model.order), v_pole)


def _taylor_inspiral(model: Model, source: Source) -> Inspiral:
    """Eq. 1.5."""
    return _balance(model, taylor_energy(model, source), taylor_flux(model, source), TEST_MASS_V_LSO)


def _pade_energy(model: Model, source: Source) -> Energy:
    theory = model.theory
    if model.family.is_reference:
        return theory.reference_energy(source)
    return pade_energy(theory.energy_series(source, model.energy_order), theory.hatted_eta(source))


def _pade_flux(model: Model, source: Source, energy: Energy | None = None) -> Flux:
    theory = model.theory
    if model.family.is_reference and theory.has_exact_flux:
        return theory.exact_flux()
    scales = theory.flux_scales(source, energy or _pade_energy(model, source))
    if model.order < 2:  # Nothing at these orders tells of a pole, so the flux stays Newtonian.
        scales = scales._replace(v_pole=math.inf)
    shape = model.pade or (model.order // 2, (model.order + 1) // 2)
    return pade_flux(theory.flux_series(source, model.order), scales, shape)


def _pade_inspiral(model: Model, source: Source) -> Inspiral:
    """Eq. 1.6; the reference is built in the same way from its own energy (Eqs. 4.11 and 7.2)."""
    energy = _pade_energy(model, source)
    return _balance(model, energy, _pade_flux(model, source, energy), 1.0)


def _balance(model: Model, energy: Energy, flux: Flux, latest_lso: float) -> Inspiral:
    """The orbit loses what the wave carries off, Eq. 2.5."""
    v_end, reason = end_point(model, energy, latest_lso)
    return Inspiral(lambda v: energy.dE_hat(v) / flux.F_hat(v), v_end, reason, singularities(flux, v_end))


TAYLOR = Family("T", "Taylor", _taylor_inspiral, taylor_energy, taylor_flux)
PADE = Family("P", "Padé", _pade_inspiral, _pade_energy, _pade_flux, resummed=True)
REFERENCE = Family(
    "X", "reference", _pade_inspiral, _pade_energy, _pade_flux, resummed=True, is_reference=True
)

FAMILIES: list[Family] = [TAYLOR, PADE, REFERENCE]
