"""What a list offers for a setting: each value with a description, and the filter that typing applies."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...engine.detectors.fits import SOURCES
from ...engine.detectors.titles import detector_titled
from ...engine.physics.approximants.families import FAMILIES
from ...engine.physics.approximants.models import Model, pn_label
from ...engine.physics.approximants.spelling import standard_name
from ...engine.physics.events import OBSERVED
from ...engine.physics.parameters import values_in
from ...engine.physics.theories import MODERN, THEORIES, Theory
from ...engine.reports.text import describe_masses, describe_parameters
from ...engine.settings import Setting
from ...engine.studies.definitions import TABLES
from ...engine.waveforms.lalsuite.process import is_installed
from ...sessions.model import EVENT_DISTANCES, SHIPPED, Settings
from .binaries import parameters_of


class Option(NamedTuple):
    value: str
    about: str = ""


PLOTS = {
    "flux": "Energy flux against velocity, over its Newtonian value",
    "factored-flux": "The flux with its pole and logarithm taken out",
    "energy": "Binding energy, over its Newtonian value",
    "energy-slope": "The energy's slope, which is 0 at the last stable orbit",
    "basic-energy": "The energy function e(x) that Padé models resum",
    "lso": "Where each model puts the last stable orbit",
    "pole": "Where each model puts the light ring",
    "waveform": "The wave's last cycles, in time",
    "frequency": "Wave frequency against time",
    "dephasing": "Cycles that each model gains on the signal",
    "spectrum": "Each model's amplitude over the detector's noise",
    "overlap": "Faithfulness against order, Taylor beside Padé",
    "events": "The share of events kept: the fitting factor cubed",
    "ambiguity": "Faithfulness as the template's masses vary, with its best fit",
    "convergence": "Flux error and mismatch, up to the highest order",
    "budget": "Wave cycles that each term of the phasing adds",
    "limits": "How large an added term must be to be seen, and how small to be ignored",
}
MAPS = {
    "faithfulness": "The overlap at the true parameters",
    "effectualness": "Fitting factor: the overlap at the best parameters",
    "bias": "How much lighter or heavier the best template is",
    "lowest-order": "The lowest order that reaches the threshold",
    "snr": "The optimal signal-to-noise ratio",
    "snr-limit": "The SNR above which the template can be told from the signal",
    "bias-sigmas": "The chirp mass's bias, in statistical errors",
    "safe-snr": "The SNR up to which no bias reaches 1σ, with the spins free",
}
_MERGING = {
    "imr": "The model with merger and ringdown that suits the binary",
    "lal:IMRPhenomXAS": "Black holes through merger and ringdown",
    "lal:IMRPhenomD": "Black holes through merger and ringdown; older",
    "lal:IMRPhenomXHM": "Black holes with higher modes, seen at an inclination",
    "lal:IMRPhenomXAS_NRTidalv3": "Neutron stars with tides, to merger",
    "lal:IMRPhenomD_NRTidalv2": "Neutron stars with tides, to merger; older",
    "lal:IMRPhenomNSBH": "A neutron star with a black hole, to merger",
}
# By the label of a setting.
_DESCRIPTIONS: dict[str, Mapping[str, str]] = {
    "plot": PLOTS,
    "map": MAPS,
    "noise": SOURCES,
    "table": {name: each.title for name, each in TABLES.items()},
    "theory": {name: each.terms for name, each in THEORIES.items()},
}


def takes_models(setting: Setting) -> bool:
    return setting.metavar in ("MODEL", "SIGNAL")


def options_for(setting: Setting, theory: Theory | None = None) -> list[Option]:
    if takes_models(setting):
        return _models(theory or MODERN)
    described = _DESCRIPTIONS.get(setting.label, {})
    return [Option(value, described.get(value, "")) for value in setting.choices()]


def binary_options(settings: Settings) -> list[Option]:
    """List the session's binaries, and below them the observed events that it does not have yet."""
    options = []
    for name, masses in settings.binaries.items():
        about = describe_masses(masses) + describe_parameters(values_in(parameters_of(settings, name)))
        if name in EVENT_DISTANCES and masses == SHIPPED[name].masses:
            about += f", at {EVENT_DISTANCES[name]:g} Mpc"
        options.append(Option(name, about))
    for name, event in OBSERVED.items():
        if name not in settings.binaries:
            seen = f", observed at {event.distance:g} Mpc with SNR {event.snr:g}"
            options.append(Option(name, describe_masses(event.masses) + seen))
    return options


def _models(theory: Theory) -> list[Option]:
    """List the reference and the usual orders first, then the models that merge, and then every order."""
    first = [Option("X", "The theory's own reference, exact or fiducial")] if theory.has_reference else []
    every = []
    for family in (each for each in FAMILIES if not each.is_reference):
        if family.usual_order is not None:
            first.append(Option(family.name, f"{pn_label(family.usual_order)}, {family.title}"))
        every += [_model_option(Model(family, order, order)) for order in range(theory.top_order + 1)]
    merging = [Option(*each) for each in _MERGING.items()] if is_installed() else []
    return [*first, *merging, *every]


def _model_option(model: Model) -> Option:
    about = f"{pn_label(model.order)}, {model.family.title}"
    return Option(
        str(model), about if model.family.usual_order else f"{about}; the same as {standard_name(model)}"
    )


def matching(options: Sequence[Option], typed: str) -> list[Option]:
    """Keep those that have every typed word: the one that it names, those that it starts, then the rest."""
    text, meant = typed.strip().lower(), detector_titled(typed)

    def rank(option: Option) -> int | None:
        value = option.value.lower()
        if value in (text, meant):
            return 0
        if value.removeprefix("lal:").startswith(text) or value.startswith(text):
            return 1
        return 2 if all(word in f"{value} {option.about.lower()}" for word in text.split()) else None

    ranks = {option: place for option in options if (place := rank(option)) is not None}
    return sorted(ranks, key=ranks.__getitem__)
