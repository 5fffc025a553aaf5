"""The families that re-expand the ratio of the energy's slope and the flux as one series."""

from functools import cache
from types import ModuleType
from typing import NamedTuple

from ...errors import InputError
from ...numerics.log_series import ONE, LogSeries, SeriesRatio
from ...numerics.series import Series, add, multiply
from ..energy import added_slope, slope_series
from ..source import Source
from ..spins_and_tides import FIRST_TIDAL_ORDER, tidal_energy, tidal_flux
from .balance import taylor_energy
from .extent import own_lso
from .models import Inspiral, Model, Singularity

_FIRST_SPIN_LOGARITHM = 9  # Spins start at v³ and logarithms at v⁶, so their products start here.


class Expansion(NamedTuple):
    """A series by where its terms come from.

    `spin` includes its products with other terms; `tide` has none.
    """

    mass: LogSeries
    spin: LogSeries = LogSeries([()])
    tide: Series = ()

    @property
    def whole(self) -> LogSeries:
        return self.mass.plus_logs(self.spin).plus(self.tide)


def reexpanded(model: Model, source: Source, inverse: bool = False) -> Expansion:
    """Re-expand Ê′/F̂, or with `inverse` F̂/Ê′, as one series through the model's orders."""
    theory, direction = model.theory, -1 if inverse else 1
    slope, flux = (
        slope_series(theory.energy_series(source, model.energy_order)),
        theory.flux_series(source, model.order),
    )
    top, bottom = (slope, flux)[::direction]
    mass = _quotient(top, bottom, model.order)
    if source.is_plain:
        return Expansion(mass)
    order = model.spins_through(model.order)
    spin = theory.spin_flux(source, order)
    if spin.plain:
        in_slope = added_slope(theory.spin_energy(source, model.spins_through(model.energy_order)))
        top, bottom = (slope.plus(in_slope), flux.plus_logs(spin))[::direction]
        if order < _FIRST_SPIN_LOGARITHM:
            spin = LogSeries(
                [add(_plain_quotient(top.plain, bottom.plain, order), mass.plain[: order + 1], -1)]
            )
        else:
            spin = _quotient(top, bottom, order).plus_logs(mass.through(order), -1)
    return Expansion(mass, spin, _tidal_terms(model, source, direction))


def _tidal_terms(model: Model, source: Source, direction: int) -> Series:
    """Give the ratio's terms that are linear in the tidal deformability, by δ(a/b) = (δa − δb a/b) / b.

    They take all the point-mass terms that they need, whatever the model's order.
    """
    if not (in_flux := tidal_flux(source, model.tides_through)):
        return ()
    theory, reach = model.theory, model.tides_through - FIRST_TIDAL_ORDER
    plain = slope_series(theory.energy_series(source, reach)).plain, theory.flux_series(source, reach).plain
    tidal = added_slope(tidal_energy(source, model.tides_through)), in_flux
    (top, bottom), (in_top, in_bottom) = (
        plain[::direction],
        (each[FIRST_TIDAL_ORDER:] for each in tidal[::direction]),
    )
    change = add(in_top, multiply(in_bottom, _plain_quotient(top, bottom, reach)), -1)
    return [0.0] * FIRST_TIDAL_ORDER + list(_plain_quotient(change, bottom, reach))


def _quotient(top: LogSeries, bottom: LogSeries, order: int) -> LogSeries:
    compiled = _kernel().active
    return (
        LogSeries(compiled.series_over(top.rows, bottom.rows, order)) if compiled else top.over(bottom, order)
    )


def _plain_quotient(top: Series, bottom: Series, order: int) -> Series:
    return _quotient(LogSeries([top]), LogSeries([bottom]), order).plain


@cache
def _kernel() -> ModuleType:
    from ... import kernel  # It loads NumPy, which a look-up starts faster without.

    return kernel


def rate_inspiral(model: Model, source: Source) -> Inspiral:
    """Make the inspiral of TaylorT4, whose series is that of dv/dt."""
    rate, (v_end, reason) = reexpanded(model, source, inverse=True).whole, _end_point(model, source)
    stalls = [Singularity(v, "stall") for v in rate.zeros(v_end)]
    return Inspiral(SeriesRatio(ONE, rate), v_end, reason, stalls)


def time_inspiral(model: Model, source: Source) -> Inspiral:
    """Make the inspiral of TaylorT2 and TaylorT5, whose series is that of dt/dv.

    It ends if that reaches 0.
    """
    dt_dv, (v_end, reason) = reexpanded(model, source).whole, _end_point(model, source)
    if zeros := dt_dv.zeros(v_end):
        if model.end is not None:
            raise InputError(
                f"The dt/dv of {model} reaches 0 at v = {zeros[0]:.4f}; end earlier, or leave out :end."
            )
        v_end, reason = zeros[0], "dt/dv reaches 0"
    return Inspiral(SeriesRatio(dt_dv), v_end, reason)


def frequency_inspiral(model: Model, source: Source) -> Inspiral:
    """Make the inspiral of TaylorF2, which keeps the series of dt/dv to the end even if time turns round."""
    return Inspiral(SeriesRatio(reexpanded(model, source).whole), *_end_point(model, source))


def _end_point(model: Model, source: Source) -> tuple[float, str]:
    if model.end == "lso":
        return own_lso(model, taylor_energy(model, source))
    if model.end is None:
        return model.theory.last_test_mass_orbit(source), "test-mass last stable orbit"
    return model.end, "chosen velocity"
