"""An overlap or a fit for each binary of a user's table: the request, its cells, and their summary."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import repeat
from typing import Annotated, Literal, NamedTuple, Self, cast, overload

from msgspec.structs import replace

from ..errors import InputError
from ..files.content import FileContent, naming
from ..physics.parameters import NONE, PARAMETERS, Parameter, parse_f_ref, parse_in_plane_spins, parse_phase
from ..physics.source import Source, parse_redshift
from ..readers.binaries.names import NO_COLUMN
from ..readers.binaries.sheet import Choices, View
from ..settings import declared
from ..tasks.declarations import (
    BINARIES,
    COLUMN_STEMS,
    COLUMNS,
    FRAME,
    ByMethod,
    FitTide,
    Template,
    VaryBothSpins,
    VarySpin,
)
from ..tasks.inputs import detector_band, noise_paths
from ..tasks.requests import Cell, FitRequest, OverlapRequest, Setup, SignalSetup, derive
from ..tasks.results import FitResult, Outcome, OverlapResult, Refusal
from ..tasks.user_models import natures_of
from ..waveforms.interface import Nature, Waveform
from ..waveforms.lalsuite.catalogue import IMR, is_known_in_frequency
from ..waveforms.names import parse_signal, waveform_named
from .binary_table import ALWAYS_READ, BinaryTable, unpack_table
from .requests import GOOD_OVERLAP

BIN_EDGES = (0.0, 0.5, 0.8, 0.9, 0.95, GOOD_OVERLAP, 0.98, 0.99, 0.999, 1.0)
# An inclined wave that has to be sampled may last this many seconds at Newtonian order.
_LONGEST_INCLINED = 200.0
_LOWEST_ON_THE_GROUND = 5.0  # In Hz. No curve of a detector on the ground starts below this.
_HEAVIEST_ON_THE_GROUND = 1e3  # A table whose chirp masses are all above this is for a detector in space.
_FACE_ON = (
    "The signals are face-on, because the table's inclinations would leave some binaries without a result; "
    "to apply them all the same, give --columns inclination=NAME."
)
_USUAL_F_REF = 20.0  # In Hz. Most published posteriors give their spins here.
_TO_PRECESS = "to use them, give a precessing signal, such as --signal lal:IMRPhenomXPHM"
_EARLIER_READING = (
    "This job reads its table as the version that began it did, to keep its results; today the table gives "
    "other binaries or weights, so start the job again from its file."
)


class PopulationRequest(SignalSetup, frozen=True, kw_only=True, tag="binaries"):
    """A match or a fitting factor for each binary of a table.

    `table` is the packed content of the file `binaries`, so a saved job needs that file no more.
    With `earlier_reading`, it is a job of version 0.2.0, whose `frame` and `columns` say all that was read.
    `unread_columns` are those, counted from 0, whose names meant nothing to the version that began the job.
    `natures` tells of a signal in Python, which decides the columns that are read.
    A job that `inclines_only_brief_signals` was begun when every inclined wave had to be sampled.
    """

    measure: Literal["overlap", "fit"]
    binaries: Annotated[str, BINARIES]
    template: Template
    method: ByMethod = "fast"
    vary_spin: VarySpin = False
    vary_both_spins: VaryBothSpins = False
    vary_tide: FitTide = False
    frame: Annotated[str | None, FRAME] = None
    columns: Annotated[str | None, COLUMNS] = None
    earlier_reading: bool = False
    unread_columns: tuple[int, ...] = ()
    natures: tuple[Nature, ...] = ()
    inclines_only_brief_signals: bool = False
    table: bytes

    @property
    def rows(self) -> BinaryTable:
        rows = self._read(with_inclination=False)
        if not rows.recipe.precession and self._wants_inclination() and self._can_all_be_inclined(rows):
            return self._read(with_inclination=True)
        return rows

    @property
    def table_warnings(self) -> tuple[str, ...]:
        if self.earlier_reading or self.unread_columns or self.inclines_only_brief_signals:
            return (_EARLIER_READING,)
        rows = self.rows
        is_face_on = "inclination" in rows.recipe.not_applied and self._wants_inclination()
        return (*rows.warnings, _FACE_ON) if is_face_on else rows.warnings

    def _read(self, with_inclination: bool) -> BinaryTable:
        usable = {name: self.takes_column(each) for name, each in PARAMETERS.items()}
        choices = Choices(
            COLUMN_STEMS,
            tuple(
                name
                for name, is_usable in (usable | {"inclination": with_inclination}).items()
                if not is_usable
            ),
            self.frame and str(FRAME.parse(self.frame)),
            self.columns and str(COLUMNS.parse(self.columns)),
            has_redshift=self.redshift is not None,
            only_given=self.earlier_reading,
            unread=self.unread_columns,
            f_ref=None if self.f_ref is None else parse_f_ref(self.f_ref),
            view=self._view(),
        )
        with naming(FileContent(f"{self.binaries:.200}", b""), InputError):
            return unpack_table(self.table, choices)

    def _view(self) -> View:
        """Say whether a table's in-plane spins are applied. `imr` keeps to the aligned ones unless asked."""
        signal = parse_signal(self.signal) if self.signal else ""
        if any(parse_in_plane_spins(self.in_plane_spins)):
            why = "--in-plane-spins gives them; to use the table's, leave that out"
        elif signal.lower() == IMR:
            why = f"imr takes only a table's aligned spins; {_TO_PRECESS}"
        elif not self._has_a_precessing_signal:
            return View(f"the signal is no precessing model; {_TO_PRECESS}")
        else:
            why = ""
        if why and not self.columns:
            return View(why)
        phase = None if self.phase is None else parse_phase(self.phase)
        redshift = parse_redshift(self.redshift or 0.0)
        return View(why, self.inclination is not None, phase, redshift, self._f_low())

    def _f_low(self) -> float:
        """Give the band's lower edge, or the usual reference frequency if only a file could tell that."""
        if (f_low := self._own_f_low()) is not None:
            return f_low
        return _USUAL_F_REF if noise_paths(self) else float(detector_band(Setup(noise=self.noise)).f_low)

    def _own_f_low(self) -> float | None:
        return None if self.f_low is None else cast(float, declared(type(self))["f_low"].parse(self.f_low))

    def takes_column(self, parameter: Parameter) -> bool:
        """Tell whether a column is applied unasked: only to models and theories that surely take it."""
        theories = parameter.traits.theories
        return parameter.name in ALWAYS_READ or (
            getattr(self, parameter.name) == parameter.default
            and (not self.signal or _takes_any_parameter(parse_signal(self.signal)))
            and (not theories or self.theory in ("", *theories))
        )

    def _wants_inclination(self) -> bool:
        return bool(self.signal) and self._signal.has_higher_modes and self.inclination is None

    @property
    def _signal(self) -> Waveform:
        waveform = waveform_named(parse_signal(self.signal))
        return waveform.as_recorded(self.natures[0]) if self.natures else waveform

    @property
    def _has_a_precessing_signal(self) -> bool:
        return bool(self.signal) and self._signal.precesses and not self._signal.is_fixed

    def with_natures(self) -> Self:
        return replace(self, natures=natures_of(self.signal))

    def _can_all_be_inclined(self, rows: BinaryTable) -> bool:
        """Tell whether inclined waves need no uniform grid, or else whether every binary fits on one."""
        needs_a_grid = self.inclines_only_brief_signals or str(self.method).strip().lower() == "direct"
        if not needs_a_grid and is_known_in_frequency(parse_signal(self.signal)):
            return True
        ground = _LOWEST_ON_THE_GROUND if rows.least_chirp_mass < _HEAVIEST_ON_THE_GROUND else None
        f_low = ground if self.f_low is None else self._own_f_low()
        if f_low is None or f_low <= 0:
            return False
        source = Source.from_chirp_mass(rows.least_chirp_mass, 0.25)
        return source.newtonian_duration(f_low) < _LONGEST_INCLINED

    def _uses(self, parameter: Parameter) -> bool:
        return super()._uses(parameter) or parameter.name in self.rows.parameters_in_use

    def _completed(self) -> Self:
        self.check_name(self.template)
        rows = self.rows
        for stems in COLUMN_STEMS:
            name = stems.parameter
            if name in rows.parameters and getattr(self, name) != PARAMETERS[name].default:
                keys = [stems.names[0] + body for body in (("1", "2") if stems.per_body else ("",))]
                _refuse_both(name, [f"{keys[0]}_{key}" for key in rows.keys[name]] if stems.key else keys)
        if rows.recipe.precession:
            self._check_precession()
        if rows.recipe.shift and self.redshift is not None:
            _refuse_both("redshift", ["redshift"])
        return replace(super()._completed(), signal=self.signal_name)

    def _check_precession(self) -> None:
        """Refuse in-plane spins that --columns names, where the request has no place for them."""
        if any(self.in_plane_spins):
            raise InputError("Both --columns and --in-plane-spins give the in-plane spins; keep one.")
        if not self._has_a_precessing_signal:
            raise InputError(
                f"--columns names in-plane spins, but the signal does not precess; {_TO_PRECESS}."
            )


def _takes_any_parameter(signal: str) -> bool:
    return waveform_named(signal).model is not None or signal.lower() == IMR


def _refuse_both(name: str, keys: list[str]) -> None:
    columns = ",".join(f"{key}={NO_COLUMN}" for key in keys)
    flag = declared(PopulationRequest)[name].flag
    raise InputError(
        f"The table has its own {name}; leave out {flag}, or overrule the table with --columns {columns}."
    )


class PopulationCells(Sequence[Cell]):
    """The cells of a population, one for each good row, made only when they are asked for."""

    def __init__(self, request: PopulationRequest) -> None:
        request = request.canonical()
        settings: dict[str, object] = {"masses": NONE, "template": request.template, "method": request.method}
        settings["redshift"] = None if request.rows.recipe.never_shifted else request.redshift
        if request.measure == "fit":
            settings |= {
                name: getattr(request, name) for name in ("vary_spin", "vary_both_spins", "vary_tide")
            }
        self._rows = request.rows
        self._like = derive(FitRequest if request.measure == "fit" else OverlapRequest, request, **settings)

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> Cell: ...

    @overload
    def __getitem__(self, index: slice) -> list[Cell]: ...

    def __getitem__(self, index: int | slice) -> Cell | list[Cell]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        return replace(self._like, **self._rows.values(range(len(self))[index]))


class Summary(NamedTuple):
    """A summary of the binaries done so far.

    `counts` are the binaries between BIN_EDGES, and `shares` are their parts of the weight of all those with
    a result. `undefined_share` is the part of the weight of all that are done that has no result.
    """

    counts: list[int]
    shares: list[float]
    undefined: int
    undefined_share: float
    event_fraction: float | None
    lowest: float | None

    @property
    def good(self) -> int:
        return sum(self.counts[BIN_EDGES.index(GOOD_OVERLAP) :])

    @property
    def good_share(self) -> float:
        return sum(self.shares[BIN_EDGES.index(GOOD_OVERLAP) :])


def summarize(request: PopulationRequest, outcomes: Sequence[Outcome | None]) -> Summary:
    weighed = list(zip(outcomes, request.rows.weights or repeat(1.0), strict=False))
    found = [
        (each.minimax, weight) for each, weight in weighed if isinstance(each, OverlapResult | FitResult)
    ]
    refused = [weight for each, weight in weighed if isinstance(each, Refusal)]
    total = sum(weight for _, weight in found)
    counts, sums = [0] * (len(BIN_EDGES) - 1), [0.0] * (len(BIN_EDGES) - 1)
    for overlap, weight in found:
        place = bisect_right(BIN_EDGES, overlap, 1, len(counts)) - 1
        counts[place] += 1
        sums[place] += weight
    return Summary(
        counts=counts,
        shares=[each / (total or 1) for each in sums],
        undefined=len(refused),
        undefined_share=sum(refused) / (total + sum(refused) or 1),
        event_fraction=sum(weight * overlap**3 for overlap, weight in found) / total if total else None,
        lowest=min((overlap for overlap, _ in found), default=None),
    )
