"""The gwsignal generators that are installed. Listing them imports none, and a name reaches nothing else."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..errors import Unavailable

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

GWSIGNAL = "gwsignal:"
_GROUP = "gwsignal_models"
_WRAPPERS = "lalsimulation.gwsignal.models"
# LALSuite's own wrappers, each with the package that it calls. A package's own entry point comes first.
_WRAPPED = {
    **dict.fromkeys(("SEOBNRv5HM", "SEOBNRv5PHM", "SEOBNRv5EHM"), ("pyseobnr", "pyseobnr_model")),
    "TEOBResumSDALI": ("EOBRun_module", "teobresums"),
}
# The package to install, for each well-known name.
_PACKAGES = {
    **{name: "pyseobnr" for name in _WRAPPED if name.startswith("SEOBNRv5")},
    "TEOBResumSDALI": "TEOBResumS-Dali",
    **{f"PyIMRPhenom{ending}": "phenomxpy" for ending in ("T", "THM", "TP", "TPHM")},
}


def installed_generators() -> dict[str, EntryPoint]:
    from importlib.metadata import EntryPoint, entry_points  # Here and below: `lso` starts faster without.
    from importlib.util import find_spec

    wrapped = {
        name: EntryPoint(name, f"{_WRAPPERS}.{module}:{name}", _GROUP)
        for name, (package, module) in _WRAPPED.items()
        if find_spec(package) and find_spec("lalsimulation")
    }
    return dict(sorted((wrapped | {each.name: each for each in entry_points(group=_GROUP)}).items()))


def package_of(generator: EntryPoint) -> str:
    return generator.dist.name if generator.dist else _PACKAGES[generator.name]


def generator_named(name: str) -> EntryPoint:
    installed = {key.lower(): each for key, each in installed_generators().items()}
    if found := installed.get(name.lower()):
        return found
    if known := _spelling_among(name, list(_PACKAGES)):
        raise Unavailable(
            f"{GWSIGNAL}{known} needs the package {_PACKAGES[known]}; install that beside chirplab."
        )
    import difflib

    close = [installed[key].name for key in difflib.get_close_matches(name.lower(), installed, cutoff=0)]
    mend = (
        f"try {', '.join(close)}" if close else "install a package that has it, such as pyseobnr or phenomxpy"
    )
    raise Unavailable(f"No installed package has a gwsignal model {name!r:.60}; {mend}.")


def gwsignal_spelling(name: str) -> str | None:
    """Give the gwsignal: name of a model that is well known or installed as one."""
    known = _spelling_among(name, [*_PACKAGES, *installed_generators()])
    return known and GWSIGNAL + known


def _spelling_among(name: str, names: list[str]) -> str | None:
    return next((each for each in names if each.lower() == name.strip().lower()), None)
