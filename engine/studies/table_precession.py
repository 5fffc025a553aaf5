"""A row's in-plane spins, inclination and orbital phase, in LALSimulation's frame."""

import math
from typing import Any

from ..physics.parameters import ALIGNED, NONE, check_spin_length, parse_inclination
from ..physics.source import Masses
from ..physics.spin_angles import in_the_orbital_frame
from ..readers.binaries.recipe import ROUNDED_DIGITS, Cells, Precession, Recipe
from ..readers.binaries.sheet import Choices


class TablePrecession:
    """`parameters` has the count of numbers in each parameter that it gives."""

    def __init__(self, recipe: Recipe, columns: Precession, choices: Choices) -> None:
        self._recipe, self._columns, self._view = recipe, columns, choices.view
        self._f_ref = choices.f_ref or choices.view.f_low
        self.parameters = {"in_plane_spins": len(ALIGNED)}
        if columns.inclination and not choices.view.has_inclination:
            self.parameters["inclination"] = 1
        if columns.phase:
            self.parameters["phase"] = 1
        # Converted angles hold only at the frequency that converted them, whatever the band.
        if columns.is_about_j and choices.f_ref is None and "f_ref" not in dict(recipe.parameters):
            self.parameters["f_ref"] = 1

    def numbers(self, cells: Cells, masses: Masses, redshift: float, row: dict[str, Any]) -> list[float]:
        """Return the numbers of its parameters. `row` has those of the table's other parameters."""
        recipe, columns, aligned = self._recipe, self._columns, row.get("spins", NONE)
        spins = tuple(
            _within_the_limit(recipe.in_plane(cells, body), along)
            for body, along in zip(columns.bodies, aligned, strict=True)
        )
        inclination = parse_inclination(recipe.angle(cells, columns.inclination))
        phase = recipe.angle(cells, columns.phase) if columns.phase else self._view.phase or 0.0
        (f_ref,) = row.get("f_ref", (self._f_ref,))
        if columns.is_about_j:
            if not (recipe.shift or recipe.never_shifted):
                redshift = self._view.redshift
            masses = masses[0] * (1 + redshift), masses[1] * (1 + redshift)
            phi_jl = recipe.angle(cells, columns.phi_jl)
            inclination, spins = in_the_orbital_frame(
                masses, aligned, spins, inclination, phi_jl, phase, f_ref
            )
        found = {"inclination": [inclination], "phase": [phase], "f_ref": [f_ref]}
        found["in_plane_spins"] = [part + 0.0 for spin in spins for part in (spin.real, spin.imag)]
        return [number for name in self.parameters for number in found[name]]


def _within_the_limit(in_plane: complex, aligned: float) -> complex:
    """Refuse a spin that is longer than 1, or shorten it if that is only by rounding."""
    if (length := math.hypot(abs(in_plane), aligned)) <= 1:
        return in_plane
    check_spin_length(round(length, ROUNDED_DIGITS))
    return in_plane * math.sqrt(1 - aligned**2) / abs(in_plane)
