"""The table of approximant families: how each turns a theory's series into dt/dv and an end point."""

from msgspec.structs import replace

from .balance import (
    resummed_energy,
    resummed_flux,
    resummed_inspiral,
    taylor_energy,
    taylor_flux,
    taylor_inspiral,
)
from .models import Family
from .reexpansion import frequency_inspiral, rate_inspiral, time_inspiral

_USUAL_ORDER = 7  # 3.5PN, as in LALSuite.

TAYLOR = Family(
    "T",
    "Taylor",
    taylor_inspiral,
    taylor_energy,
    taylor_flux,
    rule="E′/F, each truncated",
    ends="1/√6, or its own LSO if earlier",
)
PADE = Family(
    "P",
    "Padé",
    resummed_inspiral,
    resummed_energy,
    resummed_flux,
    resummed=True,
    rule="E′/F, each a Padé; spins and tides are added unresummed",
    ends="its own LSO, or that without spins and tides if earlier",
)
REFERENCE = replace(
    PADE,
    name="X",
    title="reference",
    is_reference=True,
    rule="the theory's exact or fiducial E′/F",
    ends="its own LSO",
)
TAYLOR_T1 = replace(TAYLOR, name="TaylorT1", title="energy and flux truncated", usual_order=_USUAL_ORDER)
TAYLOR_T2 = replace(
    TAYLOR_T1,
    name="TaylorT2",
    title="dt/dv re-expanded",
    inspiral=time_inspiral,
    rule="E′/F re-expanded",
    ends="1/√6, or where dt/dv reaches 0",
)
TAYLOR_T4 = replace(
    TAYLOR_T1,
    name="TaylorT4",
    title="dv/dt re-expanded",
    inspiral=rate_inspiral,
    rule="1 / (F/E′ re-expanded)",
    ends="1/√6; refused if dv/dt reaches 0 first",
)
TAYLOR_F2 = replace(
    TAYLOR_T2,
    name="TaylorF2",
    title="stationary phase",
    inspiral=frequency_inspiral,
    frequency_domain=True,
    rule="TaylorT2's stationary phase, with the Newtonian amplitude",
    ends="1/√6, even if t(f) turns round first",
)

FAMILIES: list[Family] = [
    TAYLOR,
    PADE,
    REFERENCE,
    TAYLOR_T1,
    TAYLOR_T2,
    TAYLOR_T4,
    replace(TAYLOR_T2, name="TaylorT5", rule="the same function as TaylorT2"),
    TAYLOR_F2,
    replace(PADE, name="PadeT1", title="energy and flux as Padés", usual_order=_USUAL_ORDER),
]
