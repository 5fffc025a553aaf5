"""What an entry in the registry of commands holds. A piece with no default cannot be left out."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Generic, TypeVar

from ..matching.matcher import Progress
from ..reports.figures.figure import Figure
from ..reports.results import Report
from ..reports.tables import Table
from ..studies.compare.results import CompareResult
from ..tasks.inputs import Inputs
from ..tasks.requests import Cell, Request
from ..tasks.results import Outcomes

Asked = TypeVar("Asked", bound=Request)
Found = TypeVar("Found", bound=Request)


@dataclass(frozen=True, kw_only=True)
class Computation(Generic[Asked, Found]):
    """A command with one result, which is also a kind of cell.

    `subject` names a request in a list of jobs, after the command. `check` refuses quickly what `compute`
    would, if that is slow. `cost` is in overlaps of two of our models. `export` makes a document in a
    format; without it, the result is exported as JSON. A replayed number may differ by the relative
    `tolerance`, where that is wider than usual.
    """

    request: type[Asked]
    result: type[Found]
    compute: Callable[[Asked, Inputs, Progress], Found]
    report: Callable[[Found], Report]
    subject: Callable[[Asked], str]
    check: Callable[[Asked, Inputs], object] | None = None
    cost: Callable[[Asked], int] = lambda request: 1
    export: Callable[[Found, str], str] | None = None
    tolerance: float | None = None


@dataclass(frozen=True, kw_only=True)
class Study(Generic[Asked]):
    """A command that is made of many cells, whose outcomes it shows as `figures` or as a `sheet`.

    `cells` depends on the request alone, and keeps its order in every release, as sessions store outcomes by
    place. So what depends on a file or on LALSuite is decided first, by `settle`, which also refuses what
    would fail every cell. `kinds` gives the cells' tags without making them, and `order` their places in the
    order of work. `command` is its name on the command line, if that is not its tag. `summary` gathers all
    the outcomes into one result that extends the request. With both a sheet and figures, a screen shows the
    sheet, and a picture the last figure. `writers` make the files of other programs, by their endings.
    """

    request: type[Asked]
    cells: Callable[[Asked], Sequence[Cell]]
    subject: Callable[[Asked], str]
    figures: Callable[[Asked, Outcomes, Inputs, Progress], Iterator[Figure]] | None = None
    sheet: Callable[[Asked, Outcomes], Table | CompareResult] | None = None
    notes: Callable[[Asked, Outcomes], list[str]] = lambda request, outcomes: []
    summary: Callable[[Asked, Outcomes, Inputs], Asked] | None = None
    export: Callable[[Asked, Outcomes, Inputs, str], str] | None = None
    writers: Mapping[str, Callable[[Asked, Outcomes], bytes]] = field(default_factory=dict)
    settle: Callable[[Asked, Inputs], Asked] = lambda request, inputs: request
    kinds: Callable[[Asked], list[str]] | None = None
    order: Callable[[Asked], Iterable[int]] | None = None
    command: Callable[[Asked], str] = lambda request: request.kind

    def __post_init__(self) -> None:
        if not (self.figures or self.sheet):
            raise TypeError(f"{self.request.__name__} has neither figures nor a sheet to show it.")


def loaded_late(module: str, function: str) -> Callable[..., Any]:
    """Stand in for a function in `studies`, whose numerics would slow the start of every other study."""

    def call(*arguments: object) -> Any:
        return getattr(import_module(f"..studies.{module}", __package__), function)(*arguments)

    return call
