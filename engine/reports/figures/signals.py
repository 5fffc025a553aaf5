"""Figures of waveforms in time and frequency."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from msgspec.structs import replace as replace_fields

from ...detectors.band import Band
from ...errors import InputError, Unavailable
from ...numerics.panels import Array
from ...physics.source import Source
from ...studies.requests import PlotRequest
from ...tasks.inputs import Inputs, band_of
from ...tasks.measures.snr import compute_snr
from ...tasks.requests import loudness_request
from ...waveforms.cells import Cells
from ...waveforms.harmonics.strain import HarmonicStrain
from ...waveforms.inspiral.chirp import Chirp
from ...waveforms.inspiral.spectrum import Spectrum
from ...waveforms.interface import Sweep, Waveform, sweep_warnings
from ..results import loudness
from .figure import Curve, LineFigure

if TYPE_CHECKING:
    from ...waveforms.interface import Strain

Made = TypeVar("Made")

SHOWN_CYCLES = 10  # Few enough that a terminal can draw each one.
_POINTS = 600  # Points on a curve: 60 to each cycle of a waveform.
_ENVELOPE_CYCLES = 400  # These span several turns of the precession.
_RINGDOWN_EDGES = (20.0, 40.0, 70.0, 100.0)  # In total masses. Each stretch holds a crest of the ringdown.
_USUAL_SNR = 10.0  # A spectrum with no distance is drawn at this SNR, near the threshold of detection.
_SHOWN_RINGDOWN = 100.0  # In total masses.
_SHOWN_RATE = 1.0  # Samples in a total mass: ten or more to a cycle of the ringdown.


def waveform_figure(request: PlotRequest, inputs: Inputs) -> LineFigure:
    source, band = request.source_of(request.masses), band_of(request, inputs)
    if request.holds_angles_at_f_ref:  # The samples start later than the band, but f_ref must stay put.
        source = replace_fields(source, f_ref=source.reference_frequency(band.f_low))
    if source.precesses:
        return _envelope_figure(request, inputs, source, band)

    def last_cycles(waveform: Waveform) -> tuple[Array, Array]:
        sweep = waveform.sweep(source, band)
        f = _last_frequencies(sweep, band, SHOWN_CYCLES, _POINTS)
        if waveform.model:
            phase = sweep.phase(f) + 2 * (source.phase or 0.0)
            return sweep.time(f), source.plus_share * source.velocity(f) ** 2 * np.cos(phase)
        _, times, z = waveform.samples(source, replace(band, f_low=f[0]), _SHOWN_RATE / source.seconds)
        last = min(times[-1], _SHOWN_RINGDOWN * source.seconds)
        shown = np.linspace(sweep.time(f[:1])[0], last, _POINTS)
        return shown, np.interp(shown, times, z.real)

    title = f"Waveform, the last {SHOWN_CYCLES} cycles in the band"
    return _in_time(title, "v² cos 2Φ", *_for_each_waveform(request, inputs, last_cycles))


def _envelope_figure(request: PlotRequest, inputs: Inputs, source: Source, band: Band) -> LineFigure:
    """Draw the height of h₊ in each orbit. Precession takes far more cycles than a terminal could draw."""

    def envelope(waveform: Waveform) -> tuple[Array, Array]:
        sweep = waveform.sweep(source, band)
        f = _last_frequencies(sweep, band, _ENVELOPE_CYCLES, 2)
        orbits = max(round(-float(sweep.phase(f[:1])[0]) / (4 * math.pi)), 1)
        edges = sweep.time(_last_frequencies(sweep, band, _ENVELOPE_CYCLES, orbits + 1))
        _, times, z = waveform.samples(source, replace(band, f_low=f[0]), _SHOWN_RATE / source.seconds)
        edges = np.append(edges, np.array(_RINGDOWN_EDGES) * source.seconds)
        places = np.unique(times.searchsorted(edges).clip(max=len(times) - 1))
        heights = np.maximum.reduceat(np.abs(z.real), places)[:-1]
        return (times[places[1:]] + times[places[:-1]]) / 2, heights

    title = f"Envelope of the precessing h₊, over the last {_ENVELOPE_CYCLES} cycles or the band"
    return _in_time(title, "|h₊| D / 4ηm", *_for_each_waveform(request, inputs, envelope))


def _last_frequencies(sweep: Sweep, band: Band, cycles: int, count: int) -> Array:
    """Give frequencies at even steps in phase over a wave's last cycles, or over all that the band holds."""
    f = sweep.f_end - (sweep.f_end - band.f_low) * np.linspace(1, 0, 4000) ** 2
    phase = sweep.phase(f)
    return np.interp(np.linspace(max(phase[0], -2 * math.pi * cycles), 0, count), phase, f)


def _in_time(
    title: str, y_label: str, waves: dict[str, tuple[Array, Array]], notes: tuple[str, ...]
) -> LineFigure:
    return LineFigure(
        title=title,
        x_label="t (s)",
        y_label=y_label,
        curves=tuple(Curve(name, times.tolist(), strain.tolist()) for name, (times, strain) in waves.items()),
        notes=notes,
        stacked=True,
    )


def frequency_figure(request: PlotRequest, inputs: Inputs) -> LineFigure:
    source, band = request.source_of(request.masses), band_of(request, inputs)
    sweeps, notes = _for_each_waveform(request, inputs, lambda waveform: waveform.sweep(source, band))
    curves = []
    for name, sweep in sweeps.items():
        time = sweep.time(f := np.geomspace(band.f_low, sweep.f_end, _POINTS))
        curves.append(Curve(name, (time - time[0]).tolist(), f.tolist()))
    return LineFigure(
        title="Frequency against time",
        x_label="t from f_low (s)",
        y_label="f (Hz)",
        curves=tuple(curves),
        notes=(*notes, *(each.text for each in sweep_warnings(source))),
        log_y=True,
    )


def dephasing_figure(request: PlotRequest, inputs: Inputs) -> LineFigure:
    """Draw the cycles gained on the signal between f_low and each frequency."""
    band, template_source = band_of(request, inputs), request.template_source_of(request.masses)

    def as_template(waveform: Waveform) -> Sweep:
        return waveform.sweep(template_source, band)

    sweeps, notes = _for_each_waveform(request, inputs, as_template, with_file=False)
    itself = request.waveform(request.signal_name, inputs.signal)
    signal = itself.sweep(request.source_of(request.masses), band)
    if len(sweeps) > 1 and request.has_like_bodies(request.masses):
        sweeps.pop(itself.name, None)
    curves = []
    for name, sweep in sweeps.items():
        f = np.geomspace(band.f_low, min(sweep.f_end, signal.f_end), _POINTS)
        cycles = (sweep.phase(f) - signal.phase(f)) / (2 * math.pi)
        curves.append(Curve(name, f.tolist(), (cycles - cycles[0]).tolist()))
    return LineFigure(
        title=f"Dephasing from {itself.name}",
        x_label="f (Hz)",
        y_label="cycles",
        curves=tuple(curves),
        notes=(*notes, *(each.text for each in sweep_warnings(request.source_of(request.masses)))),
        log_x=True,
    )


def spectrum_figure(request: PlotRequest, inputs: Inputs) -> LineFigure:
    """Draw each true transform over the noise, all at one distance.

    Given a distance or an SNR, the signal is drawn too, and has that loudness. Otherwise the first model is
    at SNR 10, and its stationary phase is drawn beside it.
    """
    source, band = request.source_of(request.masses), band_of(request, inputs)
    has_loudness, signal = bool(request.snr or request.distance), request.waveform(request.signal_name)
    distinct: dict[object, str] = {}
    for name in (*request.models, *([signal.name] if has_loudness and not signal.is_fixed else [])):
        distinct.setdefault(request.waveform(name).identity, name)
    drawn = replace_fields(request, models=tuple(distinct.values()))
    strains, notes = _for_each_waveform(drawn, inputs, lambda waveform: waveform.strain(source, band))
    top = min(band.f_high, 4 * max(strain.f_end for strain in strains.values()))
    f = np.geomspace(band.f_low, top, _POINTS)
    chirps = [strain for strain in strains.values() if isinstance(strain, Chirp)]
    if chirps and not has_loudness and not any(chirp.spa for chirp in chirps):
        strains[f"{chirps[0].name}:spa"] = chirps[0].stationary()
    gauge = distinct.get(signal.identity, "") if has_loudness else ""
    gauge = gauge if gauge in strains else next(iter(strains))
    snr, psd = _snr(request, gauge, inputs), band.noise.psd(f)
    sizes = {name: _amplitude(strain, source, band, f) for name, strain in strains.items()}
    scales = {name: snr / math.sqrt(np.trapezoid(size**2 / psd, f)) for name, size in sizes.items()}
    curves = []
    for name, size in sizes.items():
        scale = scales[name if request.waveform(name).is_fixed else gauge]
        curves.append(Curve(name, f.tolist(), np.where(size > 0, scale * size * np.sqrt(f), np.nan).tolist()))
    place = f"{request.distance:g} Mpc" if request.distance else f"SNR {loudness(snr)}"
    floor = math.sqrt(psd.min())
    return LineFigure(
        title=f"Spectrum at {place}, over the noise",
        x_label="f (Hz)",
        y_label="2√f |h|, √S (1/√Hz)",
        curves=(*curves, Curve("noise", f.tolist(), np.sqrt(psd).tolist())),
        notes=notes,
        log_x=True,
        log_y=True,
        backdrop="noise",
        y_range=(floor / 30, floor * 1e3 * max(snr / _USUAL_SNR, 1)),
    )


def _snr(request: PlotRequest, model: str, inputs: Inputs) -> float:
    if not request.distance:
        return request.snr or _USUAL_SNR
    placed = loudness_request(request, request.masses, model, request.distance)
    return compute_snr(placed, inputs).snr


def _amplitude(strain: "Strain", source: Source, band: Band, f: Array) -> Array:
    """Give 2|h₊| in units of 4ηm/D."""
    if isinstance(strain, Chirp):
        positive, negative = Spectrum(strain, f[-1]).transform(f)
        return np.asarray(source.plus_share * np.abs(positive + negative.conj()))
    if isinstance(strain, HarmonicStrain):  # Beats that are too quick to draw are averaged.
        cells = Cells(np.concatenate((f[:1], np.sqrt(f[1:] * f[:-1]), f[-1:])), f)
        return np.asarray(
            2 * np.sqrt(strain.harmonics(f, turns=False).power(cells, (0.0,))[0, 0, 0].clip(min=0))
        )
    spacing, plus, _ = strain.transform(max(strain.duration, _POINTS / band.f_low))
    return np.asarray(2 * np.interp(f, spacing * np.arange(len(plus)), np.abs(plus), right=0.0))


def _for_each_waveform(
    request: PlotRequest, inputs: Inputs, make: Callable[[Waveform], Made], with_file: bool = True
) -> tuple[dict[str, Made], tuple[str, ...]]:
    """Make what is drawn of each model, and of a signal that is a file. Also say why some have nothing."""
    waveforms = list(map(request.waveform, request.models))
    if with_file and (signal := request.waveform(request.signal_name, inputs.signal)).is_fixed:
        waveforms.append(signal)
    made, refusals = {}, []
    for waveform in waveforms:
        try:
            made[waveform.name] = make(waveform)
        except Unavailable:
            raise
        except InputError as error:
            refusals.append(str(error))
    if not made:
        raise InputError(refusals[0])
    return made, tuple(refusals)
