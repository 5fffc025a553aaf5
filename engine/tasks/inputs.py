"""The files that a request names. They are read once, where the user is, and go with its cells."""

import os
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ..detectors.band import Band, band_for
from ..detectors.fits import NOISE_FITS, NOISE_NAMES, named_noise
from ..detectors.network import noise_of
from ..detectors.noise import Noise
from ..detectors.sites import SITES, split_site
from ..detectors.siting import noise_at_sites
from ..detectors.table import MAX_DETECTORS, Curve, NoiseKind, NoiseTable, detectors_in, members_of, sites_of
from ..errors import Caution, InputError, Unavailable, warning_fields
from ..files.content import FileContent, exists, files_meant, read_file
from ..physics.added.reach import added_warnings
from ..physics.source import Source
from ..waveforms.interface import Waveform
from ..waveforms.names import signal_path
from .observation import observed_band
from .requests import Request, Setup, SignalSetup
from .user_models import code_of, start_models

if TYPE_CHECKING:
    from ..waveforms.interface import Strain
    from ..waveforms.python.code import Code

# No signal's peak is above four times the frequency at this v, so a band cut at its end need go no higher.
_FASTEST_MERGER = 0.5


class Inputs(NamedTuple):
    """What stands in for a request's noise, signal and bank files. One that is None is read when needed.

    `code` has the version of each py: model with which the cells are computed, wherever that is.
    """

    curve: Curve | None = None
    signal: FileContent | None = None
    code: "tuple[Code, ...]" = ()
    bank: FileContent | None = None


NO_INPUTS = Inputs()
AnySetup = TypeVar("AnySetup", bound=Setup)


def noise_paths(request: Request) -> list[str]:
    """List the request's noise files: none if it names a curve, and any number for a network."""
    detectors = _detectors(request) if isinstance(request, Setup) else []
    return list(filter(_is_path, map(_without_site, detectors)))


def _detectors(setup: Setup, folder: Path | None = None) -> list[str]:
    return members_of(setup.noise, lambda text: places(_without_site(text, folder), folder))


def _without_site(detector: str, folder: Path | None = None) -> str:
    """Take the site off CURVE@SITE, unless a file has that whole name."""
    curve, site = split_site(detector)
    return detector if site and any(map(os.path.isfile, places(detector, folder))) else curve


def _is_path(detector: str) -> bool:
    """Tell whether a detector is given by a file, which wins over any name but an analytic fit's."""
    if (name := detector.strip().lower()) in NOISE_FITS:
        return False
    return not (name in NOISE_NAMES or name.startswith("lal:")) or os.path.isfile(detector)


def signal_file(request: Request) -> str | None:
    return signal_path(request.signal) if isinstance(request, SignalSetup) else None


def bank_file(request: Request) -> str | None:
    return getattr(request, "bank", None)


def input_paths(request: Request) -> list[str]:
    paths = (
        *noise_paths(request),
        signal_file(request),
        bank_file(request),
        getattr(request, "binaries", None),
    )
    return [file for path in paths if path and isinstance(path, str) for file in files_meant(path)]


def places(path: str, folder: Path | None) -> list[str]:
    """List where a path leads to something: as it stands, and then from `folder`."""
    path = os.path.expanduser(path)
    return list(filter(exists, (path, os.path.join(folder, path)) if folder else (path,)))


def read_curve(setup: Setup, folder: Path | None = None) -> Curve | None:
    """Read the setup's curve from a file or LALSuite, or each curve of its network. None if it is ours."""
    if setup.noise in NOISE_FITS:
        return None
    first, *others = (read_detector(each, setup, folder) for each in _detectors(setup, folder))
    if others:
        return first, *others
    return None if isinstance(first, str) else first


def read_detector(detector: str, setup: Setup, folder: Path | None = None) -> NoiseTable | str:
    """Give the table of one detector; or its name, if the curve is one of ours."""
    is_whole_text, detector = detector == setup.noise, _without_site(detector, folder)
    curve, at, site = detector.rpartition("@")
    if at and curve and not places(detector, folder) and _is_a_curve(curve, folder):
        raise Unavailable(f"There is no site {site!r:.40}; after the @, use one of {', '.join(SITES)}.")
    if not _is_path(detector):
        if (name := detector.strip().lower()) in NOISE_NAMES:
            return name
        from ..detectors.lal_curves import lal_curve

        return lal_curve(detector)
    if not (found := places(detector, folder)):
        if (site := detector.strip().lstrip("@").upper()) in SITES:
            raise Unavailable(f"{site} is a site, and needs a noise curve; write it like a-plus@{site}.")
        among = "" if is_whole_text else f" (in {setup.noise!r:.200})"
        raise Unavailable(
            f"There is no noise curve or file {detector!r:.200}{among}; "
            f"give a path, or one of {', '.join(NOISE_NAMES)}."
        )
    return _curve_in(read_file(found[0]), setup.noise_kind, setup.noise_column)


def _is_a_curve(text: str, folder: Path | None) -> bool:
    return not _is_path(text) or any(map(os.path.isfile, places(text, folder)))


def read_signal_file(request: Request, folder: Path | None = None) -> FileContent | None:
    return read_named_file(signal_file(request), folder)


def read_named_file(path: str | None, folder: Path | None = None) -> FileContent | None:
    return read_file([*places(path, folder), path][0]) if path else None


def gather(request: Request, known: Inputs = NO_INPUTS, folder: Path | None = None) -> Inputs:
    """Read the files that are not `known`, and refuse whatever would fail every cell of the request."""
    request = request.canonical()
    if not isinstance(request, Setup):
        return NO_INPUTS
    curve, signal = (
        known.curve or read_curve(request, folder),
        known.signal or read_signal_file(request, folder),
    )
    inputs = Inputs(
        curve, signal, code_of(request), known.bank or read_named_file(bank_file(request), folder)
    )
    band = detector_band(request, inputs)
    if request.needs_absolute_scale:
        face_on_gain(request, band)
    check_sites(request, band)
    for name in (*request.essential_names, *(code.name for code in inputs.code)):
        request.waveform(name, inputs.signal).check()
    if observed := request.observed(inputs.signal):
        observed[0].check_parameters(observed[1])
    return inputs


def settled(request: AnySetup, inputs: Inputs) -> tuple[AnySetup, Inputs]:
    """Return the canonical request, and its inputs with the noise file read so that it is read only once."""
    start_models(request)
    request = request.canonical()
    curve = inputs.curve or read_curve(request)
    return request, inputs if curve is inputs.curve else inputs._replace(curve=curve)


def extras_needed(request: Request, inputs: Inputs) -> dict[str, str]:
    """Map the optional modules that computing the request imports to the extras that install them."""
    waveforms = (request.waveform(name, inputs.signal) for name in request.waveform_names)
    return {module: extra for each in waveforms for module, extra in each.extras.items()}


def detector_band(setup: Setup, inputs: Inputs = NO_INPUTS) -> Band:
    """Give the band of any signal, with defaults filled in. An f_high of 'lso' is for the caller to cut."""
    curve = inputs.curve or read_curve(setup)
    noise = _noise(setup.noise, curve) if curve else _named_noise(setup.noise)
    return band_for(noise, setup.noise, setup.f_low, setup.f_high, setup.observe)


def _noise(name: str, curve: Curve | str) -> Noise:
    sites = sites_of(name, detectors_in(curve))
    return noise_at_sites(curve, sites) if sites else noise_of(curve)


@lru_cache(maxsize=MAX_DETECTORS)
def _named_noise(name: str) -> Noise:
    return _noise(name, split_site(name)[0].strip().lower())


def band_of(setup: Setup, inputs: Inputs = NO_INPUTS) -> Band:
    """Give the band in which the setup's signal is observed. Its templates share that band."""
    band, observed = detector_band(setup, inputs), setup.observed(inputs.signal)
    return observed_band(*observed, band) if observed else band


def strain_in_band(setup: Setup, waveform: Waveform, source: Source, inputs: Inputs) -> "tuple[Strain, Band]":
    """Make a signal, and cut the band at the top of its spectrum, or at its end if that is asked for."""
    band = observed_band(waveform, source, detector_band(setup, inputs))
    make = waveform.strain_to_check if getattr(setup, "method", None) == "direct" else waveform.strain
    if setup.f_high != "lso":
        strain = make(source, band)
        return strain, band.cut_at(strain.f_max)
    strain = make(source, band.cut_at(4 * source.frequency(_FASTEST_MERGER)))
    return strain, band.cut_at(strain.f_end)


def face_on_gain(setup: Setup, band: Band) -> float:
    """Return the factor from a curve's SNR to a face-on source's. Refuse a curve with no absolute scale."""
    if band.noise.face_on_gain is None:
        scaled = ", ".join(name for name in NOISE_NAMES if named_noise(name).face_on_gain)
        raise InputError(
            f"The noise curve {setup.noise:.60} has no absolute scale, so a distance gives no SNR; "
            f"use --noise with one of {scaled}."
        )
    return band.noise.face_on_gain


def check_sites(setup: Setup, band: Band) -> None:
    """Refuse a place in the sky unless every detector has a site."""
    noise = band.noise
    if not setup.needs_sites or (noise.sites and all(noise.sites)):
        return
    if noise.is_in_space:
        raise InputError(
            f"A detector in space has no site, so --sky gives no SNR in {setup.noise:.60}; leave --sky out."
        )
    raise InputError(
        f"--sky needs a site for every curve in {setup.noise:.60}; "
        f"write --noise like a-plus@H1,a-plus@L1, with any of {', '.join(SITES)}."
    )


def band_fields(setup: Setup, band: Band, inputs: Inputs, *warnings: Caution) -> dict[str, object]:
    """Give the keys by which a result tells its band, how its noise file was read, and its warnings."""
    curve = inputs.curve or read_curve(setup)
    kinds = {each.kind for each in detectors_in(curve) if isinstance(each, NoiseTable)} if curve else set()
    if (setup.terms or setup.eccentricity) and (masses := getattr(setup, "masses", None)):
        warnings = (*added_warnings(setup.source_of(masses), band.f_low), *warnings)
    found = {
        "f_low": float(band.f_low),
        "f_high": "lso" if setup.f_high == "lso" else float(band.f_high),
        "observe": band.observe,
        "noise_kind": kinds.pop() if len(kinds) == 1 else None,
        "noise_reading": band.reading,
        **warning_fields((*band.warnings, *warnings)),
    }
    if _needs_f_ref(setup):
        found["f_ref"] = setup.f_ref or float(band.f_low)
    return found


def _needs_f_ref(setup: Setup) -> bool:
    return bool(
        setup.eccentricity
        or getattr(setup, "template_eccentricity", None)
        or getattr(setup, "vary_eccentricity", False)
        or setup.holds_angles_at_f_ref
    )


@lru_cache(maxsize=MAX_DETECTORS)
def _curve_in(content: FileContent, kind: NoiseKind | None, column: int | str | None) -> NoiseTable:
    from ..detectors.noise_file import read_noise  # The reader is slow to load, and most runs use a fit.

    return read_noise(content, kind, column)
