"""What to tell the user when one change of the settings brings others with it."""

from ...engine.physics.parameters import PARAMETERS, values_in
from ...sessions.model import Settings


def side_effects(before: Settings, after: Settings) -> str:
    """Give a sentence for each thing that changed without being asked for."""
    return " ".join(
        filter(None, (_left_behind(before, after), _theory(before, after), _place(before, after)))
    )


def _left_behind(before: Settings, after: Settings) -> str:
    lost = [PARAMETERS[name].setting.label for name in values_in(before) if name not in values_in(after)]
    if after.selected in before.binaries or after.event or not lost:
        return ""
    return f"This is a new binary, without the {' and '.join(lost)} of {before.selected}."


def _theory(before: Settings, after: Settings) -> str:
    if after.theory == before.theory:
        return ""
    words = f"The theory is now {after.theory}"
    lacking = [each.setting.label for each in after.parameters_lacking_in(before.theory)]
    if lacking and after.plain_theory:
        words += f", as {before.theory} has no {' or '.join(lacking)}"
    elif after.theory == before.plain_theory:
        words = f"The theory is {after.theory} again"
    elif after.plain_theory:
        words += ", to suit the signal"
    gone = [name for name in before.models if name not in after.models]
    come = [name for name in after.models if name not in before.models]
    return words + (f"; {come[0]} stands in for {gone[0]}." if len(gone) == len(come) == 1 else ".")


def _place(before: Settings, after: Settings) -> str:
    if after.selected == before.selected:
        return ""
    if (event := after.event) and (after.redshift, after.snr) == (event.redshift, event.snr):
        return f"{after.selected} brings its redshift and its observed SNR."
    if after.event_distance and before.has_a_loudness and not after.has_a_loudness:
        return f"{after.selected} brings its own distance, {after.event_distance:g} Mpc."
    return ""
