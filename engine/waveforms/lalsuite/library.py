"""LALSimulation's approximants for a circular orbit, each with its default orders.

Strains here are in units of 4ηm/D, as our own are, so that an inspiral's is about v² cos 2Φ.
"""

import difflib
import re
from collections.abc import Sequence
from functools import cache, reduce
from itertools import starmap
from typing import Any

import numpy as np
from msgspec.structs import replace

from ...errors import InputError, Unavailable
from ...numerics.panels import Array
from ...physics.added.phase import AddedPhase, harmonic_phase
from ...physics.cosmology import MEGAPARSEC_SECONDS
from ...physics.energy import TEST_MASS_V_LSO
from ...physics.parameters import NONE
from ...physics.quadrupoles import BLACK_HOLES
from ...physics.source import Source
from ..gwsignal_catalogue import gwsignal_spelling
from ..harmonics.decomposition import Modes
from ..sampled.synthesis import LATEST_START
from . import additions, precession
from .catalogue import KNOWN, out_of_range
from .process import Failure, call, require_lalsuite

# Given a circular orbit with no spins or tides, these crash, hang or return nothing.
_UNUSABLE = re.compile(r"PhenSpinTaylor|SpinTaylorT\dFourier|EccentricTD|TEOBResum_ROM|NR_hdf5")
_NEEDS_A_GRID = ("IMRPhenomC",)  # It finds its time of merger from the grid itself.
# These take both spins and no tide. They are spared the trials, since a fit can afford so few of their runs.
_DEAR_TO_TRY = ("SEOBNRv4PHM", "SEOBNRv4HM", "SEOBNRv4HM_PA", "IMRPhenomTHM")
_NEEDS_DATA = re.compile(r"ROM|Sur|surrogate")
# Black holes, a mixed pair, neutron stars and a very unequal pair. What makes none of them makes nothing.
_ORDINARY_MASSES = ((30.0, 36.0), (1.4, 8.0), (1.4, 1.5), (1.4, 100.0))
_TRIAL_STEP = 1.0  # A trial's time step over the total mass: coarse, but it resolves any ringdown.
_TRIAL_SPACING = 1e-4  # A trial's frequency step times the total mass, which holds its short signal.
_TRIAL_VALUES = {"spins": 0.1, "tides": 200.0}
# A call times out after the sum of these, in seconds of CPU time. The limit only has to end a call that
# hangs, so it is far above what any model needs, even on a slow machine.
_LEAST_SECONDS = 30.0  # For any call.
_LOADING_SECONDS = 600.0  # For a reduced-order or surrogate model to load its data files.
_SAMPLE_SECONDS = 2e-5  # For each sample or frequency bin.
_EOB_SECONDS = 1e-2  # For each total mass of duration, since an effective-one-body model evolves the orbit.
_SLOW_PER_SAMPLE = re.compile(r"HM|PhenomTP|XO4|XPNR|Pv3|Eccentric|EOB|HGimri|Sur|ROM")
_SLOWER = 20.0  # Those models get this many times longer for each sample.
_ONE_BY_ONE_SAMPLES = 1000  # A frequency that needs a call of its own costs as much as this many samples.

_working: set[str] = set()  # The approximants that have made a trial waveform.


@cache
def usable_name(name: str) -> str:
    """Find LALSuite's spelling of an approximant that can be used here. Raises Unavailable."""
    names = {known.lower(): known for known in _approximants()}
    wanted = name.strip().lower()
    if wanted not in names:
        if elsewhere := gwsignal_spelling(name):
            raise Unavailable(
                f"{name.strip():.40} is not in LALSuite, but in a Python package; write {elsewhere}."
            )
        close = [names[key] for key in difflib.get_close_matches(wanted, names)]
        examples = ", ".join(close or ["SEOBNRv4", "IMRPhenomT", "TaylorT4", "TaylorF2"])
        raise Unavailable(f"LALSuite has no approximant {name!r:.40}; try {examples}.")
    name = names[wanted]
    if _UNUSABLE.match(name) or (_NEEDS_DATA.search(name) and not _ever_works(name)):
        raise _unusable(name)
    return name


def is_spectral(name: str) -> bool:
    """Tell whether the approximant is written for the frequency domain."""
    return _approximants()[name][1]


def polarizations(
    name: str,
    source: Source,
    step: float,
    f_start: float,
    f_ref: float | None = None,
    count: int | None = None,
) -> Array:
    """Make rows h₊ and h× in the approximant's own domain, at steps in seconds or, `count` of them, in Hz."""
    try:
        known, added = split(name, source, f_ref or f_start)
        if added:
            return _spectra_with(added, name, known, step, f_start, f_ref or f_start, count)
        strains = _generate(name, known, step, f_start, f_ref, count)
        return strains[:, : _samples_to_lso(source, step, f_start)] if name == "TaylorT1" else strains
    except Failure as failure:
        raise _refusal(name, source, failure) from None


def has_a_spectrum(name: str) -> bool:
    """Tell whether `plus_at` can evaluate the approximant."""
    return is_spectral(name) and name not in _NEEDS_A_GRID


def plus_at(name: str, source: Source, frequency: Array, f_ref: float) -> Array:
    """Evaluate h₊ of a frequency-domain approximant at ascending frequencies, with any added phase."""
    known, added = split(name, source, f_ref)
    if not added:
        return np.asarray(spectra_at(name, [known], frequency, f_ref)[0, 0])
    parts = (
        spectra_at(name, [known], frequency, f_ref, modes)[0, 0]
        * np.exp(-1j * harmonic_phase(added, source, frequency, f_ref, m))
        for m, modes in additions.harmonics(name, source).items()
    )
    return np.asarray(reduce(np.add, parts))


def spectra_at(
    name: str, sources: Sequence[Source], frequency: Array, f_ref: float, modes: Modes | None = None
) -> Array:
    """Evaluate h₊ and h× of sources that differ only in their angles, or those of some modes, in one call."""
    if modes and (needed := precession.modes_needed_beside(name, modes)):
        both, others = (
            spectra_at(name, sources, frequency, f_ref, each) for each in (modes + needed, needed)
        )
        return np.asarray(both - others)
    source, is_at_once = sources[0], takes_any_frequencies(name)
    asked, wanted = precession.frequencies_to_ask(name, source, frequency, f_ref)
    seconds = _time_limit(name, len(sources) * len(asked) * (1 if is_at_once else _ONE_BY_ONE_SAMPLES))
    binaries = [_binary(name, each, **_mode_options(modes)) for each in sources]
    try:
        made = call(
            "at_frequencies" if is_at_once else "one_by_one", seconds, binaries, asked.tobytes(), f_ref
        )
        spectra = np.frombuffer(made, complex).reshape(len(sources), 2, -1)[..., wanted]
        return _scaled(spectra, source, may_vanish=bool(modes))  # Equal masses have no odd harmonics.
    except Failure as failure:
        raise _refusal(name, source, failure) from None


def _mode_options(modes: Modes | None) -> dict[str, object]:
    return {"ModeArray": [(degree, sign * m) for degree, m in modes for sign in (1, -1)]} if modes else {}


def split(name: str, source: Source, f_low: float) -> tuple[Source, AddedPhase | None]:
    """Divide a source into what the approximant is told, and the phase to add to its spectrum."""
    if not (source.has_added_terms or source.quadrupoles):
        return source, None
    return additions.split(source, f_low, bool(source.quadrupoles) and _is_told_quadrupoles(name))


def _is_told_quadrupoles(name: str) -> bool:
    return not is_spectral(name) or heeds(name, "tides", 0)


def _spectra_with(
    added: AddedPhase, name: str, source: Source, df: float, f_start: float, f_ref: float, count: int | None
) -> Array:
    """Make h₊ and h× on a uniform grid with the added phase, and with the merger at its usual time."""
    merger_delay = added.time(TEST_MASS_V_LSO) * source.seconds

    def part(m: int, modes: Modes | None) -> Array:
        binary = _binary(name, source, **_mode_options(modes))
        patience = _time_limit(name, 1 / (df * source.seconds))
        spectra: Array = call("in_frequency", patience, binary, df, f_start, f_ref, count)
        first = max(int(f_start / df), 1)
        frequency: Array = df * np.arange(first, spectra.shape[1])
        phase = harmonic_phase(added, source, frequency, f_ref, m) - 2 * np.pi * frequency * merger_delay
        spectra[:, first:] *= np.exp(-1j * phase)
        return spectra

    return _scaled(reduce(np.add, starmap(part, additions.harmonics(name, source).items())), source)


@cache
def takes_any_frequencies(name: str) -> bool:
    """Tell whether LALSimulation can evaluate the approximant on a sequence of frequencies."""
    if name in KNOWN:
        return True
    for source in _ordinary_sources():
        frequency = source.frequency(np.array([0.2, 0.25, 0.3]))
        arguments = [_binary(name, source)], frequency.tobytes(), frequency[0]
        try:
            call("at_frequencies", _time_limit(name, 0), *arguments)
        except Failure:
            continue
        return True
    if not _ever_works(name):
        raise _unusable(name)
    return False


def check_source(name: str, source: Source) -> None:
    """Refuse a source outside the approximant's known range, and a spin or tide that it would ignore."""
    if beyond := out_of_range(name, source):
        raise InputError(f"LALSuite's {name} does not take {beyond}; use another approximant, or imr.")
    for field, what in (("spins", "spin"), ("tides", "tides")):
        for body, value in enumerate(getattr(source, field)):
            if value and not heeds(name, field, body):
                raise InputError(
                    f"LALSuite's {name} does not take the {('lighter', 'heavier')[body]} body's {what}; "
                    "set that to 0, or use an approximant that does, such as IMRPhenomD_NRTidalv2."
                )
    precession.check_in_plane_spins(name, source)
    if source.has_added_terms and not is_spectral(name):
        raise InputError(
            f"LALSuite's {name} is made in the time domain, so no term or eccentricity can be added to its "
            "phase; use a frequency-domain model, such as imr, or one of ours."
        )
    _check_quadrupoles(name, source)


def _check_quadrupoles(name: str, source: Source) -> None:
    if not source.quadrupoles:
        return
    if not _is_told_quadrupoles(name):
        return additions.check_aligned_quadrupoles(name, source)
    bodies = zip(source.spin_lengths, source.tides, source.kappas, strict=True)
    for body, (spin, tide, kappa) in enumerate(bodies):
        if not (additions.has_built_in_quadrupole(name, spin, tide, kappa) or _heeds_quadrupole(name, body)):
            raise InputError(
                f"LALSuite's {name} does not take the {('lighter', 'heavier')[body]} body's quadrupole; "
                "leave the quadrupoles out, or use an approximant that does, such as IMRPhenomD_NRTidalv2."
            )


@cache
def _heeds_quadrupole(name: str, body: int) -> bool:
    spins = (_TRIAL_VALUES["spins"],) * 2
    sources = [replace(each, spins=spins, quadrupoles=BLACK_HOLES) for each in reversed(_ordinary_sources())]
    return _changes_the_wave(name, sources, "quadrupoles", body, (2.0, 4.0))


@cache
def heeds(name: str, field: str, body: int) -> bool:
    """Tell whether one body's spin or tide changes the waveform.

    LALSuite has no list of those, so it is tried, on fixed binaries so that the answer never varies.
    """
    if known := KNOWN.get(name):
        return field == "spins" or body in known.tidal
    if name in _DEAR_TO_TRY:
        return field == "spins"
    value = _TRIAL_VALUES[field]
    return _changes_the_wave(name, _ordinary_sources(), field, body, (value, value / 2))


def _changes_the_wave(
    name: str, sources: list[Source], field: str, body: int, values: tuple[float, float]
) -> bool:
    """Tell whether two values of one body's parameter give two waves, for the first source that works.

    If none does, LALSuite refuses the parameter, unless the approximant fails without it too. A fault of
    the machine raises Unavailable, so that no caller caches an answer.
    """
    for source in sources:
        pairs = (
            [value if k == body else x for k, x in enumerate(getattr(source, field))] for value in values
        )
        trials = (_trial(name, replace(source, **{field: tuple(pair)})) for pair in pairs)
        if (first := next(trials)) is not None and (second := next(trials)) is not None:
            return not np.array_equal(first, second)
    if not _ever_works(name):
        raise _unusable(name)
    return False


def _samples_to_lso(source: Source, step: float, f_start: float) -> int:
    """Find where TaylorT1 is meant to stop. LALSuite runs on by a random part of an adaptive step."""
    plus, cross = _generate("TaylorT1", source.face_on, step, f_start, PNAmplitudeOrder=0)
    z = plus + 1j * cross
    turns = np.abs(np.angle(z[1:] * z[:-1].conj())) / (2 * np.pi)
    return int((turns <= step * source.frequency(6**-0.5)).sum()) + 1


def _generate(
    name: str,
    source: Source,
    step: float,
    f_start: float,
    f_ref: float | None = None,
    count: int | None = None,
    **options: int,
) -> Array:
    arguments = _binary(name, source, **options), step, f_start, f_ref or f_start
    if is_spectral(name):
        strains = call("in_frequency", _time_limit(name, 1 / (step * source.seconds)), *arguments, count)
    else:
        duration = source.newtonian_duration(f_start)
        orbits = _EOB_SECONDS * duration / source.seconds if "EOB" in name else 0.0
        strains = call("in_time", _time_limit(name, duration / step) + orbits, *arguments)
    return _scaled(strains, source)


def _time_limit(name: str, samples: float) -> float:
    seconds = _LEAST_SECONDS + _SAMPLE_SECONDS * samples * (_SLOWER if _SLOW_PER_SAMPLE.search(name) else 1)
    return seconds + (_LOADING_SECONDS if _NEEDS_DATA.search(name) else 0.0)


def _binary(name: str, source: Source, **options: object) -> dict[str, Any]:
    """Describe a source to the server, with the heavier body first, as LALSuite has it."""
    light_tide, heavy_tide = source.tides
    return {
        "approximant": _approximants()[name][0],
        "masses": source.masses[::-1],
        "spins": source.spins[::-1],
        "in_plane_spins": source.in_plane_spins[2:] + source.in_plane_spins[:2],
        "inclination": source.inclination or 0.0,
        "phase": source.phase or 0.0,
        "options": {"TidalLambda1": heavy_tide, "TidalLambda2": light_tide}
        | additions.quadrupole_options(name, source)
        | precession.options_for(name, source)
        | options,
    }


def _scaled(strains: Array, source: Source, may_vanish: bool = False) -> Array:
    if not np.isfinite(strains).all():
        raise Failure("its values are not finite")
    if not (may_vanish or strains.any()):
        raise Failure("it is zero in this band")
    return strains * (MEGAPARSEC_SECONDS / (4 * source.eta * source.seconds))


def _refusal(name: str, source: Source, failure: Failure) -> InputError:
    if name not in KNOWN and not _ever_works(name):
        return _unusable(name)
    others = "" if source.is_plain and not source.precesses else ", spins or tides"
    if source.precesses or (source.f_ref and source.phase is not None):
        others += ", another --f-ref"
    return InputError(
        "LALSuite cannot make {} for {:g} + {:g} solar masses ".format(name, *source.masses)
        + f"({failure}); try other masses{others}, or another model."
    )


def _ordinary_sources() -> list[Source]:
    """List ordinary binaries, and two with tides for the models that insist on them."""
    plain = [Source.from_masses(masses) for masses in _ORDINARY_MASSES]
    tide = _TRIAL_VALUES["tides"]
    return [*plain, replace(plain[1], tides=(tide, NONE[1])), replace(plain[2], tides=(tide, tide))]


def _trial(name: str, source: Source) -> Array | None:
    """Make a short, coarse waveform, or return None if LALSuite refuses it. Raises Unavailable."""
    step = _TRIAL_SPACING / source.seconds if is_spectral(name) else _TRIAL_STEP * source.seconds
    try:
        return _generate(name, source, step, source.frequency(LATEST_START))
    except Failure:
        return None


def _ever_works(name: str) -> bool:
    """Tell whether the approximant makes any ordinary binary. Only a yes is kept: data files may yet come."""
    if name not in _working and any(_trial(name, source) is not None for source in _ordinary_sources()):
        _working.add(name)
    return name in _working


def _unusable(name: str) -> Unavailable:
    if _NEEDS_DATA.search(name) and not _UNUSABLE.match(name):
        return Unavailable(
            f"LALSuite cannot load {name}; put its data files on LAL_DATA_PATH, or use another approximant."
        )
    return Unavailable(f"LALSuite's {name} fails for a plain circular binary; try TaylorT4.")


@cache
def _approximants() -> dict[str, tuple[int, bool]]:
    require_lalsuite()
    listed: dict[str, tuple[int, bool]] = call("approximants", _LEAST_SECONDS)
    return listed
