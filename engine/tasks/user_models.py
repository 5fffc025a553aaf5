"""The models of a request that are written in Python: their code, and their start."""

from typing import TYPE_CHECKING

from ..waveforms.interface import Nature, Waveform
from ..waveforms.names import waveform_named
from ..waveforms.python.gate import code_for, code_names
from ..waveforms.python.spelling import is_written_in_python
from .requests import Request

if TYPE_CHECKING:
    from ..waveforms.python.code import Code


def code_of(request: Request) -> "tuple[Code, ...]":
    """Give the present version of each py: model, or a stand-in for one that is not trusted."""
    return tuple(map(code_for, code_names(request.waveform_names)))


def start_models(request: Request) -> None:
    """Import them, since what they take decides how the request is completed."""
    for name in filter(is_written_in_python, request.waveform_names):
        request.waveform(name).start()


def natures_of(*names: str | None) -> tuple[Nature, ...]:
    """Run those of these models that are written in Python, to find what a study's cells depend on."""
    waveforms = [waveform_named(str(name)) for name in names if is_written_in_python(name)]
    for waveform in waveforms:
        waveform.start()
    return tuple(each.nature() for each in waveforms)


def slow_to_start(request: Request) -> list[Waveform]:
    """List the waveforms whose packages this process has still to start."""
    waveforms = map(request.waveform, filter(is_written_in_python, request.waveform_names))
    return [each for each in waveforms if each.is_slow_to_start]
