"""Any request as a job: the cells it needs, and a line that names it."""

from ..physics.source import Masses
from ..tasks.requests import Cell, LsoRequest, PhasingRequest
from .figures.catalogue import plot_cells
from .maps import map_cells
from .requests import MapRequest, PlotRequest, TableRequest
from .tables import table_cells

Request = Cell | TableRequest | MapRequest | PlotRequest


def cells(request: Request) -> list[Cell]:
    """The computations behind a request, always in the same order. Raises InputError."""
    if isinstance(request, TableRequest):
        return table_cells(request)
    if isinstance(request, MapRequest):
        return map_cells(request)
    if isinstance(request, PlotRequest):
        return plot_cells(request)
    return [request]


def describe(request: Request) -> str:
    """A few words for a list of jobs."""
    if isinstance(request, TableRequest):
        return f"table {request.name}"
    if isinstance(request, MapRequest):
        return f"map {request.quantity} {request.template}, {request.points}x{request.points}"
    if isinstance(request, PlotRequest):
        return f"plot {request.quantity}"
    if isinstance(request, LsoRequest):
        return f"lso {_masses(request.masses)}" if request.masses else f"lso eta {request.eta}"
    if isinstance(request, PhasingRequest):
        return f"phasing {request.model}, {_masses(request.masses)}"
    against = f" vs {request.signal}" if request.signal else ""
    return f"{request.__struct_config__.tag} {request.template}{against}, {_masses(request.masses)}"


def _masses(masses: Masses) -> str:
    return "{:g} + {:g}".format(*masses)
