"""The paper's families, which divide an energy's slope by a flux: Taylor, Padé and the reference."""

import math
from collections.abc import Callable

from ...numerics.elementwise import Reals
from ...numerics.log_series import LogSeries, SeriesRatio
from ...numerics.series import add
from ..energy import Energy, PerturbedEnergy, TaylorEnergy, pade_energy
from ..flux import Flux, PerturbedFlux, TaylorFlux
from ..source import Source
from ..spins_and_tides import tidal_energy, tidal_flux
from .extent import end_point, singularities
from .models import Inspiral, Model

# From this order on, a test mass's Padé energy is exact without spin, and is taken to be so with spin.
_FIRST_EXACT_PADE = 4
_NOTHING = LogSeries([()])


def taylor_energy(model: Model, source: Source) -> TaylorEnergy:
    theory = model.theory
    series = theory.energy_series(source, model.energy_order)
    return TaylorEnergy(series, theory.hatted_eta(source), _added_energy(model, source))


def taylor_flux(model: Model, source: Source) -> TaylorFlux:
    theory = model.theory
    series = theory.flux_series(source, model.order)
    if not source.is_plain:
        series = series.plus_logs(_added_flux(model, source))
    return TaylorFlux(series, theory.plain_scales(source).v_pole)


def taylor_inspiral(model: Model, source: Source) -> Inspiral:
    """Make the inspiral of a Taylor model, whose energy and flux are each truncated (Eq. 1.5)."""
    return _balance(model, source, taylor_energy(model, source), taylor_flux(model, source), None)


def resummed_energy(model: Model, source: Source) -> Energy:
    return _resummed_energies(model, source)[0]


def resummed_flux(model: Model, source: Source) -> Flux:
    return _resummed_flux(model, source, _resummed_energies(model, source)[1])


def resummed_inspiral(model: Model, source: Source) -> Inspiral:
    """Make the inspiral of a Padé model (Eq. 1.6), or of the reference (Eqs. 4.11 and 7.2)."""
    energy, plain = _resummed_energies(model, source)
    return _balance(model, source, energy, _resummed_flux(model, source, plain), plain)


def _balance(model: Model, source: Source, energy: Energy, flux: Flux, plain: Energy | None) -> Inspiral:
    """Make an inspiral by energy balance: the orbit loses what the wave carries off (Eq. 2.5).

    A Padé model ends by the LSO of its `plain` energy.
    """
    if plain and plain.v_lso:
        latest = (
            plain.v_lso,
            "last stable orbit" + (" without spins and tides" if plain is not energy else ""),
        )
    else:
        latest = model.theory.last_test_mass_orbit(source), "test-mass last stable orbit"
    v_end, reason = end_point(model, energy, *latest)
    return Inspiral(_dt_dv(energy, flux), v_end, reason, singularities(flux, v_end))


def _dt_dv(energy: Energy, flux: Flux) -> Callable[[Reals], Reals]:
    if isinstance(energy, TaylorEnergy) and isinstance(flux, TaylorFlux):
        return SeriesRatio(energy.slope, flux.series)
    return lambda v: energy.dE_hat(v) / flux.F_hat(v)


def _resummed_energies(model: Model, source: Source) -> tuple[Energy, Energy]:
    """Return the energy, and its plain part: that without the terms which are added unresummed."""
    theory = model.theory
    if model.energy_order >= _FIRST_EXACT_PADE and (kerr := theory.kerr_energy(source)):
        return kerr, kerr
    if model.family.is_reference:
        plain = theory.reference_energy(source)
    else:
        plain = pade_energy(theory.energy_series(source, model.energy_order), theory.hatted_eta(source))
    return PerturbedEnergy(plain, added) if any(added := _added_energy(model, source)) else plain, plain


def _resummed_flux(model: Model, source: Source, plain_energy: Energy) -> Flux:
    theory = model.theory
    if model.family.is_reference and theory.has_exact_flux:
        return theory.exact_flux(source, model.horizon)
    scales = theory.flux_scales(source, plain_energy)
    if model.order < 2:  # Nothing at these orders tells of a pole, so the flux stays Newtonian.
        scales = scales._replace(v_pole=math.inf)
    plain = theory.pade_flux(source, scales, model.pade or (model.order // 2, (model.order + 1) // 2))
    if theory.kerr_energy(source):  # The Padé already holds the spin.
        return plain
    return PerturbedFlux(plain, added) if any(added := _added_flux(model, source).plain) else plain


def _added_energy(model: Model, source: Source) -> list[float]:
    if source.is_plain:
        return []
    return add(
        model.theory.spin_energy(source, model.spins_through(model.energy_order)),
        tidal_energy(source, model.tides_through),
    )


def _added_flux(model: Model, source: Source) -> LogSeries:
    if source.is_plain:
        return _NOTHING
    spin = model.theory.spin_flux(source, model.spins_through(model.order))
    return spin.plus(tidal_flux(source, model.tides_through))
