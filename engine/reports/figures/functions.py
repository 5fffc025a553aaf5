"""Figures of the energy and flux functions, and of the orbits they predict."""

from collections.abc import Callable

import numpy as np
from msgspec.structs import replace

from ...errors import InputError
from ...numerics.panels import Array
from ...physics.approximants.models import Model
from ...physics.energy import TEST_MASS_V_LSO
from ...physics.source import Source
from ...studies.requests import PlotRequest
from .figure import Curve, LineFigure, Mark, Pole

# Each quantity's method on an energy or a flux, its symbol, and its name.
FUNCTIONS = {
    "flux": ("F_hat", "F/F_N", "Newton-normalized flux"),
    "factored-flux": ("f_hat", "f/f_N", "Newton-normalized factored flux"),
    "energy": ("E_hat", "E/E_N", "Newton-normalized energy"),
    "energy-slope": ("dE_hat", "E′/E′_N", "Newton-normalized energy slope"),
    "basic-energy": ("e_hat", "e/e_N", "Newton-normalized basic energy"),
}
_POINTS = 400  # Steps in v, enough for a smooth curve beside a pole.
_SPINS = 67  # Spins from retrograde to prograde; an odd number includes zero.


def function_figure(request: PlotRequest) -> LineFigure:
    """Plot one function of v for each model and η, or its difference from the signal's."""
    method, symbol, title = FUNCTIONS[request.quantity]
    etas = request.etas or (request.source_of(request.masses).eta,)
    orbits = (model.energy(_source_at_eta(request, etas[0])) for model in _by_trust(request))
    places = next(((o.v_lso, o.v_pole) for o in orbits if o.v_lso and o.v_pole), (TEST_MASS_V_LSO, None))
    v_lso, v_pole = places
    # Energies show their minimum and pole; a flux matters only up to the last stable orbit.
    top = min(1.04 * (v_lso if "flux" in request.quantity else v_pole or 1.3 * v_lso), 0.99)
    v = np.linspace(0, top, _POINTS + 1)
    curves, notes = [], []
    if request.terms or request.eccentricity:
        notes.append("Added terms and the eccentricity change the phase alone; plot dephasing to see them.")
    for eta in etas:
        for name in request.models:
            if request.difference and name == request.signal:
                continue
            y, poles = _values(request, method, name, eta, v)
            if request.difference:
                y = np.abs(y - _values(request, method, request.signal_name, eta, v)[0])
            label = f"{name} η={eta:.3g}" if len(etas) > 1 else name
            notes += [f"{label} has a pole at v = {pole:.4f}." for pole in poles if pole < v_lso]
            curves.append(Curve(label, v.tolist(), y.tolist()))
    if not curves:
        raise InputError(f"{request.signal} does not differ from itself; add a T or P model.")
    marks = [Mark(f"LSO {v_lso:.4f}", v_lso)] + ([Pole(f"pole {v_pole:.4f}", v_pole)] if v_pole else [])
    return LineFigure(
        title=f"{title}, difference from {request.signal}" if request.difference else title,
        x_label="v",
        y_label=f"|Δ {symbol}|" if request.difference else symbol,
        curves=tuple(curves),
        marks=tuple(marks),
        notes=tuple(notes),
        log_y=request.difference,
        y_range=_frame(curves, v <= v_lso, request.difference),
    )


def orbit_figure(request: PlotRequest) -> LineFigure:
    """Plot the last stable orbit or the pole: x over Schwarzschild's against η, or v against the spin."""
    place, own = request.quantity, request.source_of(request.masses)
    factor, name = (6, "Last stable orbit") if place == "lso" else (3, "Pole")
    theory = request.coefficients
    against_spin = request.against == "spin" or (not request.against and bool(theory.kerr_energy(own)))
    if against_spin:
        x = (np.linspace(-1, 1, _SPINS) * theory.max_spin).tolist()
        sources = [replace(own, spins=(own.spins[0], spin)) for spin in x]
    else:
        x = np.linspace(0, 0.25, 51).tolist()
        sources = [replace(own, eta=eta) for eta in x]
    curves, notes = [], []
    for model in map(request.model_named, request.models):
        found = [getattr(model.energy(source), f"v_{place}") for source in sources]
        v = [each if each and each < 1 else np.nan for each in found]
        curves.append(Curve(str(model), x, v if against_spin else [factor * each * each for each in v]))
        if not any(found):
            notes.append(f"{model} has no {name.lower()}.")
    if not against_spin:
        return LineFigure(
            title=f"{name} against η",
            x_label="η",
            y_label=f"{factor} x_{place}",
            curves=tuple(curves),
            notes=tuple(notes),
        )
    return LineFigure(
        title=f"{name} against spin",
        x_label="spin of the heavier body",
        y_label=f"v_{place}",
        curves=tuple(curves),
        marks=(Mark(f"spin {own.spins[1]:g}", own.spins[1]),) if own.spins[1] else (),
        notes=tuple(notes),
    )


def _source_at_eta(request: PlotRequest, eta: float) -> Source:
    """Make the request's source at another mass ratio, with the same spins and tides."""
    return replace(request.source_of(request.masses), eta=eta)


def _by_trust(request: PlotRequest) -> list[Model]:
    """List the models whose orbit may be marked: X if it is on view, then the Padés, then P4."""
    resummed = [model for model in map(request.model_named, (*request.models, "P4")) if model.family.resummed]
    return sorted(resummed, key=lambda model: not model.family.is_reference)


def _values(request: PlotRequest, method: str, name: str, eta: float, v: Array) -> tuple[Array, list[float]]:
    """Evaluate the function at v, with a gap at each pole, and list those poles."""
    model, source = request.model_named(name), _source_at_eta(request, eta)
    function: Callable[[Array], Array]
    if "flux" in request.quantity:
        own = model.flux(source)
        function, poles = getattr(own, method), own.poles(v[-1])
    else:
        orbit = model.energy(source)
        function, poles = getattr(orbit, method), [orbit.v_pole] if orbit.v_pole else []
    with np.errstate(all="ignore"):
        y = function(v) + 0 * v
    y[~np.isfinite(y)] = np.nan
    y[[index for index in v.searchsorted(poles) if index < len(v)]] = np.nan
    return y, poles


def _frame(curves: list[Curve], inspiral: Array, difference: bool) -> tuple[float, float] | None:
    """Choose a range that shows the inspiral, whatever the curves do at their poles."""
    if difference:
        return 1e-12, 10.0
    values = np.array([curve.y for curve in curves])[:, inspiral]
    values = values[np.isfinite(values)]
    if not len(values):
        return None
    low, high = max(float(values.min()), -1.0), min(float(values.max()), 3.0)
    return low - 0.3 * (high - low) - 1e-3, high + 0.3 * (high - low) + 1e-3
