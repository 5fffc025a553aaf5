"""The documents and pictures of a study, as its entry in the table of commands makes them."""

from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from ..files.writing import write_file
from ..matching.matcher import Progress, ignore_progress
from ..reports.documents import ending_among, format_of
from ..reports.export import export_comparison
from ..reports.figures.comparison import comparison_figure
from ..reports.figures.export import PICTURES, is_picture, save_figure
from ..reports.figures.figure import Figure, Origin
from ..studies.bands import band_used
from ..studies.compare.results import CompareResult
from ..tasks.inputs import Inputs
from ..tasks.requests import Setup
from ..tasks.results import Outcomes
from ..waveforms.python.gate import running
from .origins import origin_of
from .registry import study_of

Asked = TypeVar("Asked", bound=Setup, covariant=True)


class Computed(NamedTuple, Generic[Asked]):
    """A settled request with the outcomes of its cells so far, and the files that they were computed from."""

    request: Asked
    outcomes: Outcomes
    inputs: Inputs

    def export(self, fmt: str) -> str:
        export = study_of(self.request).export
        assert export
        with running(self.inputs.code):
            return export(self.request, self.outcomes, self.inputs, fmt)

    def picture(self, progress: Progress = ignore_progress) -> tuple[Figure, Origin] | None:
        """Return the finished figure with its origin; None if the study is shown only as a table."""
        study = study_of(self.request)
        if not study.figures:
            return None
        with running(self.inputs.code):
            *_, figure = study.figures(*self, progress)
            if study.summary:
                return figure, origin_of(study.summary(*self))
            return figure, origin_of(self.request, band_used(*self))

    def save(self, path: str | Path, caption: bool = True) -> None:
        """Write a picture, a document or another program's file, as the path's ending says."""
        study = study_of(self.request)
        if ending := ending_among(path, study.writers):
            write_file(path, study.writers[ending](self.request, self.outcomes))
        elif is_picture(path) and (picture := self.picture()):
            save_figure(picture[0], path, picture[1], caption)
        else:
            write_file(
                path, self.export(format_of(path, (*study.writers, *(PICTURES if study.figures else ()))))
            )


def save_comparison(result: CompareResult, path: str | Path, caption: bool = True) -> None:
    """Write a comparison whose cells are no longer at hand, as `Computed.save` would."""
    if is_picture(path):
        save_figure(comparison_figure(result), path, origin_of(result), caption)
    else:
        write_file(path, export_comparison(result, format_of(path, PICTURES)))
