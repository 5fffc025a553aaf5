"""What can be typed for a setting. Forms, the command bar and the shell complete from here."""

import os
from collections.abc import Iterable

from ..detectors.sites import SITES
from ..physics.approximants.families import FAMILIES
from ..physics.approximants.models import Model
from ..physics.theories import THEORIES, Theory
from ..settings import Setting
from ..waveforms.gwsignal_catalogue import GWSIGNAL, installed_generators
from ..waveforms.lalsuite.catalogue import IMR, KNOWN
from ..waveforms.python.spelling import PYTHON

MAX_LISTED = 500
_TAKES_NETWORKS = "NAME|PATH"
MODEL_METAVARS = ("MODEL", "SIGNAL")
_TAKES_PATHS = ("PATH", "SIGNAL")


def starting_with(typed: str, names: Iterable[str]) -> list[str]:
    """List the names that start with `typed`, in order, but with one that all others extend first."""
    found = [name for name in dict.fromkeys(names) if name.lower().startswith(typed.lower())]
    stem = os.path.commonprefix(found)
    return sorted(found, key=lambda name: name != stem)


def model_names(theory: Theory | None = None) -> list[str]:
    """List every family at every order of a theory, or of any theory."""
    theories = [theory] if theory else list(THEORIES.values())
    orders = range(max(each.top_order for each in theories) + 1)
    has_reference = any(each.has_reference for each in theories)
    models = (Model(family, order, order) for family in FAMILIES for order in orders)
    names = dict.fromkeys(str(each) for each in models if has_reference or not each.family.is_reference)
    return [*names, *(["X:horizon"] if any(each.has_exact_flux for each in theories) else [])]


def paths(typed: str) -> list[str]:
    """List the files and folders whose path starts with `typed`. Folders end in a slash."""
    folder, slash, start = typed.rpartition("/")
    try:
        with os.scandir(os.path.expanduser(folder + slash) or ".") as entries:
            names = sorted(
                entry.name + ("/" if os.path.isdir(entry) else "")
                for entry in entries
                if entry.name.startswith(start) and (start or not entry.name.startswith("."))
            )
    except (OSError, ValueError):
        return []
    return [folder + slash + name for name in names[:MAX_LISTED]]


def takes_models(setting: Setting) -> bool:
    return setting.metavar in MODEL_METAVARS


def takes_path(setting: Setting) -> bool:
    return setting.metavar.endswith(_TAKES_PATHS) or setting.metavar.startswith("FILE")


def _last_detector(setting: Setting, typed: str) -> tuple[str, str]:
    """Split the detectors of a network that are already typed from the one that is being typed."""
    before, comma, last = typed.rpartition(",") if setting.metavar == _TAKES_NETWORKS else ("", "", typed)
    return before + comma, last


def names_for(setting: Setting, typed: str, theory: Theory | None = None) -> list[str]:
    models = [*model_names(theory), IMR, *(f"lal:{name}" for name in KNOWN)] if takes_models(setting) else []
    if models and typed[:1].lower() == GWSIGNAL[0]:  # Looking for them takes longer than all the rest.
        models += [GWSIGNAL + name for name in installed_generators()]
    before, last = _last_detector(setting, typed)
    names = [*setting.choices(), *models]
    if setting.metavar == _TAKES_NETWORKS and (curve := last.rpartition("@")[0]):
        names = [f"{curve}@{site}" for site in SITES if f"@{site}," not in before.upper()]
    return [before + name for name in starting_with(last, names)]


def values_for(setting: Setting, typed: str, theory: Theory | None = None) -> list[str]:
    """List what can complete a setting's value: names first, and then paths."""
    if takes_models(setting) and typed.startswith(PYTHON):
        found = paths(typed.removeprefix(PYTHON))
        return [PYTHON + path for path in found if path.endswith(("/", ".py"))]
    prefix = "file:" if typed.startswith("file:") else ""
    files = paths(typed.removeprefix(prefix)) if takes_path(setting) else []
    before, last = _last_detector(setting, typed)
    files += [before + path for path in paths(last)] if before else []
    return [*names_for(setting, typed, theory), *(prefix + path for path in files)]
