"""The chirp in a signal file, as far as it can be read without masses or a band."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...errors import Caution, InputError
from ...files.content import FileContent, naming
from ...files.units import ANGLES
from ...numerics.panels import Array
from ...readers.signals import words
from ...readers.signals.layout import Layout, found_layout, given_layout
from ...readers.tables.numeric import read_columns
from ...readers.tables.table import Columns, is_ordered
from .aliasing import aliasing_doubts
from .cycles import Wave, independent, without_silence
from .offset import final_offset, offset_doubts
from .plausibility import can_be_cross, grows_like_curvature
from .resampling import from_cartesian, from_polar, unwrapped
from .strain import check_length
from .time_axis import time_axis
from .trimming import chirp_start, without_tail

_UNIT_OF_ROLE = {"phase-deg": "degrees", "phase-cycles": "cycles"}
_MIN_WRAPPED_SPAN = 0.8  # The samples of a wrapped phase cover at least this share of its period.
_MAX_WRAPPED_SPAN = 1.01  # They exceed the period only by rounding.
_MIN_ROWS = 10  # Two cycles at four rows each, and a peak.


@dataclass(frozen=True)
class Recording:
    """An evenly sampled wave, and how it was read. `time_unit` is that of `step`, if it is known.

    `other_phases` are the meanings of the phase column that the file does not rule out, such as degrees.
    `offset` is the strain that the wave ends on and keeps, if that is not 0.
    """

    wave: Wave
    step: float
    time_unit: str | None
    unit_source: str
    layout: Layout
    other_phases: tuple[str, ...]
    roles: str
    notes: tuple[str, ...]
    doubts: tuple[Caution, ...]
    offset: Array | None


# A job opens the same file at every cell.
@lru_cache(maxsize=2)
def read_recording(content: FileContent, columns: str | None, time_unit: str | None) -> Recording:
    """Read a signal file. Raises Unavailable, since every fault found here is the file's."""
    table = read_columns(content)
    with naming(content):
        layout = given_layout(table, columns) if columns else found_layout(table, content.name)
        unit = (time_unit, "as given") if time_unit else words.time_unit(table, layout.columns["time"])
        return _Reader(table, layout).read(*unit)


class _Reader:
    """One reading of a table, which collects a note on each thing that it does to the samples."""

    def __init__(self, table: Columns, layout: Layout) -> None:
        self.table, self.layout = table, layout
        self.notes: list[str] = []
        self.other_phases: tuple[str, ...] = ()
        self.offset: Array | None = None

    def read(self, time_unit: str | None, unit_source: str) -> Recording:
        step, strains = self._even_samples()
        if "cross" in self.layout.guessed and not can_be_cross(*strains):
            return self._without_cross().read(time_unit, unit_source)
        wave = self._chirp(strains)
        names = map(self.table.name, self.layout.strain_columns)
        if not (self.layout.given or any(map(words.names_strain, names))) and grows_like_curvature(wave):
            raise InputError(
                "The amplitude grows like that of psi4, not of a strain; integrate it to the strain, "
                f"or if it is that, say so with {self.layout.flag()}."
            )
        roles, notes = self.layout.reading(self.table), (*self.notes, *self.layout.left_over(self.table))
        return Recording(
            wave,
            step,
            time_unit,
            unit_source,
            self.layout,
            self.other_phases,
            roles,
            notes,
            (*self.table.doubts, *aliasing_doubts(wave), *offset_doubts(self.offset)),
            self.offset,
        )

    def _without_cross(self) -> "_Reader":
        layout = self.layout
        if "plus" in layout.guessed:
            raise InputError(
                f"The {self.table.label(layout.columns['cross'])} is not in quadrature with the one before, "
                f"so it is not hx; leave it out with {layout.flag('plus')}, or give it its role there."
            )
        columns = {role: column for role, column in layout.columns.items() if role != "cross"}
        return _Reader(self.table, replace(layout, columns=columns, guessed=layout.guessed - {"cross"}))

    def _even_samples(self) -> tuple[float, Array]:
        table, layout = self.table, self.layout
        check_length(len(table.values))
        if len(table.values) < _MIN_ROWS:
            raise InputError(f"There are only {len(table.values)} rows; give at least two cycles of a chirp.")
        used = table.values[:, [layout.columns["time"], *layout.strain_columns]]
        if (bad := np.flatnonzero(~np.isfinite(used).all(axis=1))).size:
            raise InputError(f"Line {table.lines[bad[0]]} has a value that is not finite; correct it.")
        times, values = used[:, 0], used[:, 1:].T
        if not values[0].any():
            raise InputError(
                f"The values in {table.label(layout.strain_columns[0])} are all 0; "
                "save them with their exponents, or name another column with --signal-columns."
            )
        self._check_oscillates(values)
        axis = time_axis(times, values[-1 if layout.phase_role else 0], table.lines)
        if repeated := len(times) - len(axis.rows):
            self.notes.append(f"{repeated} repeated or overlapping rows left out, the later ones kept")
        values, lines = values[:, axis.rows], table.lines[axis.rows]
        if layout.phase_role:
            amplitude = values[0] / np.abs(values[0]).max()
            step, strains = from_polar(axis, amplitude, self._radians(values[1], amplitude, lines))
        else:
            step, strains = from_cartesian(axis, values / np.abs(values).max(), lines)
        if axis.step is None:
            self.notes.append("uneven steps resampled by a spline")
        elif step != axis.step:
            self.notes.append(f"amplitude and phase upsampled {axis.step / step:.0f} times")
        return step, strains

    def _check_oscillates(self, values: Array) -> None:
        layout = self.layout
        if layout.phase_role or values[0].min() < 0 < values[0].max():
            return
        polar = len(values) == 2 and (is_ordered(values[1]) or np.ptp(values[1]) <= 2 * np.pi)
        mend = f"if it is an amplitude and the next a phase, give {layout.flag('amplitude', 'phase')}"
        raise InputError(
            f"The {self.table.label(layout.strain_columns[0])} never changes sign, "
            f"so it is not a polarization; {mend if polar else 'name the strain with --signal-columns'}."
        )

    def _radians(self, phase: Array, amplitude: Array, lines: np.ndarray) -> Array:
        """Return the wave's continuous phase in radians."""
        role, titles = self.layout.phase_role or "", self.table.titles
        name = self.table.name(self.layout.columns[role])
        unit = _UNIT_OF_ROLE.get(role) or words.phase_unit_of(name, titles)
        orbital = role == "orbital-phase" or (not self.layout.given and words.is_orbital(name, titles))
        span, jump, wrapped = float(np.ptp(phase)), float(np.abs(np.diff(phase)).max()), False
        for candidate in [unit] if unit else ANGLES:
            turn = 2 * math.pi / ANGLES[candidate].size
            # The arctangent of a ratio wraps in half a turn.
            for period in (turn, turn / 2):
                if (
                    not wrapped
                    and _MIN_WRAPPED_SPAN < span / period < _MAX_WRAPPED_SPAN
                    and jump > period / 2
                ):
                    phase, unit, wrapped = unwrapped(phase, period, amplitude, lines), candidate, True
        if not (self.layout.given or orbital):
            self.other_phases = ("orbital-phase",) if not words.is_wave_phase(name) else ()
            self.other_phases += () if unit else tuple(_UNIT_OF_ROLE)
        whose = "the orbit's, and doubled" if orbital else "the wave's"
        self.notes.append(
            f"phase in {unit or 'radians (assumed)'}{', unwrapped' if wrapped else ''}, taken as {whose}"
        )
        return phase * ANGLES[unit or "radians"].size * (2 if orbital else 1)

    def _chirp(self, samples: Array) -> Wave:
        strains = independent(without_silence(samples))
        if len(strains) < len(samples):
            self.notes.append("one polarization, since the other is 0 or a multiple of it")
        if start := chirp_start(strains[0]):
            self.notes.append(f"{start} samples of junk before the chirp left out")
            strains = without_silence(strains[:, start:])
        wave = Wave.of(strains)
        if not wave.chirp_time:
            raise InputError(
                "The wave's frequency does not rise before its peak; "
                "give a chirp against time, or name its columns with --signal-columns."
            )
        period = 1 / wave.frequencies[-1]
        self.offset = final_offset(strains, period)
        level = 0.0 if self.offset is None else self.offset
        strains, note = without_tail(strains - level, period)
        if note:
            self.notes.append(note)
        if self.offset is not None:
            self.notes.append("its final offset kept, as memory")
        return replace(wave, strains=strains + level)
