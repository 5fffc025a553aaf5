"""What can be done with any request, by way of its entry in the table of commands."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import InputError, Unavailable
from ..matching.matcher import Progress, ignore_progress
from ..reports.results import Report
from ..tasks.inputs import NO_INPUTS, Inputs
from ..tasks.requests import Cell, Request
from ..tasks.results import Outcome, Refusal, Result
from ..waveforms.python.gate import running
from .entries import Computation, Study
from .table import COMMANDS

Asked = TypeVar("Asked", bound=Request)

BY_KIND = {str(each.request.__struct_config__.tag): each for each in COMMANDS}
RESULTS = {kind: each.result for kind, each in BY_KIND.items() if isinstance(each, Computation)}

# The types that a session file is checked against.
if TYPE_CHECKING:
    StoredRequest = Request
    StoredOutcome = Outcome
else:
    StoredRequest = reduce(or_, (each.request for each in COMMANDS))
    StoredOutcome = reduce(or_, RESULTS.values()) | Refusal


def command_of(request: Request) -> Computation[Any, Any] | Study[Any]:
    """Find the entry of a request or of its result. Raises TypeError if there is none."""
    entry = BY_KIND.get(request.kind)
    if entry is None or not isinstance(request, entry.request):
        raise TypeError(f"{type(request).__name__} is not in the table of commands.")
    return entry


def computation_of(cell: Cell) -> Computation[Any, Any]:
    if not isinstance(entry := command_of(cell), Computation):
        raise TypeError(f"{type(cell).__name__} is made of cells, and is not one itself.")
    return entry


def study_of(request: Request) -> Study[Any]:
    if not isinstance(entry := command_of(request), Study):
        raise TypeError(f"{type(request).__name__} is one cell, and not a study of many.")
    return entry


def compute(cell: Cell, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress) -> Result:
    """Compute one cell, or raise InputError."""
    with running(inputs.code):
        result: Result = computation_of(cell).compute(cell, inputs, progress)
    return result


def outcome(cell: Cell, inputs: Inputs = NO_INPUTS, progress: Progress = ignore_progress) -> Outcome:
    """Compute one cell. An undefined result is returned as a refusal, so that the rest of a job goes on."""
    try:
        return compute(cell, inputs, progress)
    except Unavailable:
        raise
    except InputError as error:
        return Refusal.of(error)


def cost(cell: Cell) -> int:
    return computation_of(cell).cost(cell)


def report_of(result: Result) -> Report:
    return computation_of(result).report(result)


def ready_to_run(request: Asked, inputs: Inputs) -> Asked:
    """Return the request as a job should hold it, or raise the InputError that would fail the whole job."""
    if isinstance(entry := command_of(request), Study):
        settled: Asked = entry.settle(request, inputs)
        return settled
    (entry.check or compute)(request, inputs)
    return request


def cells(request: Request) -> Sequence[Cell]:
    """List the computations behind a request, always in the same order. Raises InputError."""
    entry = command_of(request)
    return entry.cells(request) if isinstance(entry, Study) else [request]


def cell_kinds(request: Request) -> list[str]:
    """List the tag of each cell, without making the many of a map or a population."""
    if isinstance(entry := command_of(request), Study) and entry.kinds:
        return entry.kinds(request)
    return [cell.kind for cell in cells(request)]


def work_order(request: Request, count: int) -> Iterable[int]:
    """Give the places of a request's `count` cells, in the order that shows its result soonest."""
    entry = command_of(request)
    return entry.order(request) if isinstance(entry, Study) and entry.order else range(count)


def command_name(request: Request) -> str:
    entry = command_of(request)
    return entry.command(request) if isinstance(entry, Study) else request.kind


def describe(request: Request) -> str:
    """Name a request in a few words, for a list of jobs."""
    return f"{command_name(request)} {command_of(request).subject(request)}"
