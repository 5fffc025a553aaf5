"""The values used for empty settings, so that a form shows 7 Hz and not "the curve's own"."""

from contextlib import suppress

from ...engine.errors import InputError
from ...engine.files.quantities import time_text
from ...engine.physics.parameters import NONE
from ...engine.settings import declared
from ...engine.studies.requests import AUTO, MapRequest
from ...engine.tasks.declarations import DEFAULT_SNR
from ...engine.tasks.inputs import NO_INPUTS, Inputs, band_fields, band_of
from ...engine.tasks.requests import TWINNED, Request, Setup, SignalSetup


def defaults_of(request: Request, inputs: Inputs = NO_INPUTS) -> dict[str, str]:
    """Give the values of empty settings as text, by name. One that cannot be told yet is left out."""
    values = {"theory": request.theory}
    if isinstance(request, SignalSetup):
        values["signal"] = "chosen when it is run" if request.signal == AUTO else request.signal_name
        for each in TWINNED:
            twin = declared(type(request))[each.twin_name]
            values[twin.name] = twin.text(request.template_parameters[each.name]) or twin.setting.otherwise
        if request.tides == NONE or request.waveform(request.signal_name).model:
            values["quadrupoles"] = "1 1"
    if isinstance(request, Setup) and hasattr(request, "snr"):
        values["snr"] = "from the distance" if request.is_placed else f"{DEFAULT_SNR:g}"
    if isinstance(request, MapRequest):
        values["axes"] = " ".join(request.axis_names)
    if isinstance(request, Setup):
        with suppress(InputError):  # A form has no session's copy of a file. Running it tells of any fault.
            band = band_fields(request, whole := band_of(request, inputs), inputs)
            values |= {name: f"{band[name]:g} Hz" for name in ("f_low", "f_high") if band[name] != "lso"}
            values["f_ref"] = values["f_low"]
            values["observe"] = time_text(whole.noise.observe) if whole.noise.observe else "all"
            values |= {"noise_kind": str(band["noise_kind"])} if band["noise_kind"] else {}
    return values
