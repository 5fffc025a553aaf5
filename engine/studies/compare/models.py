"""The models that a comparison brings in by itself."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

from ...errors import InputError
from ...physics.approximants.families import FAMILIES
from ...tasks.declarations import SIGNALS_VIEW
from ...waveforms.lalsuite.catalogue import merging_models
from ..requests import CompareRequest

STANDARD_FAMILIES = [family for family in FAMILIES if family.usual_order is not None]


def merging_rival(request: CompareRequest) -> str:
    """Name the Phenom model to set beside a signal that merges; nothing if there is none."""
    signal = request.waveform(request.signal_name)
    if signal.merges and not signal.is_fixed and request.judging.has_a_second_opinion:
        with suppress(InputError):  # No merging model serves an extreme mass ratio.
            first, second = merging_models(request.source_of(request.masses))
            if first.lower() == signal.identity:
                return second
            return (
                first
                if is_judged_in_view(request)
                else merging_models(request.source_of(request.masses).face_on)[0]
            )
    return ""


def is_judged_in_view(request: CompareRequest) -> bool:
    """Tell whether the signal has several harmonics, which its floor must then have too."""
    source = request.source_of(request.masses)
    shows_them = request.waveform(request.signal_name).shows_higher_modes(source)
    return shows_them and (source.precesses or request.view_used == SIGNALS_VIEW)


def distinct_models(request: CompareRequest, names: Sequence[str]) -> Mapping[str, str]:
    """For each name, find the first that gives the same waveform."""
    first: dict[object, str] = {}
    return {name: first.setdefault(request.waveform(name).identity, name) for name in names}
