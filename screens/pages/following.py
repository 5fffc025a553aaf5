"""A header, a chart, a table of results and a form that follow the session's settings."""

from collections.abc import Callable, Sequence
from functools import partial

from msgspec.structs import replace

from ...engine.reports.figures.catalogue import needs_energy_and_flux
from ...engine.reports.figures.figure import Figure, View
from ...engine.reports.readings import WarningLine
from ...engine.reports.results import loudness
from ...sessions.model import Settings
from ..state.live import Measurements, live_figures, measurements
from ..state.messages import Change
from ..state.resolution import ResolvedSettings
from ..state.steps import vetted
from ..widgets.chart import Chart
from ..widgets.form import Field, Form
from ..widgets.header import Header
from ..widgets.latest import Latest
from ..widgets.scoreboard import Scoreboard
from .page import Page


class Follower:
    """What keeps a page's header, chart, results and form in step with the settings.

    The plot comes first, then the signal is resolved, and then come the fits, which a change stops. So
    nothing holds up the next plot. It is drawn again if the signal was not the one that was guessed.
    """

    def __init__(
        self, page: Page, chart: Chart, fields_of: Callable[[Settings], Sequence[Field[Settings]]]
    ) -> None:
        self.page, self.bench, self.chart, self.scoreboard = page, page.bench, chart, Scoreboard()
        self.header = Header(self.bench, self._score)
        self.form: Form[Settings] = Form(self.bench.settings, fields_of, self.apply, "panel")
        self.form.defaults = _defaults(self.bench.settings, self.header.resolved)
        self._plots: Latest[Figure | str] = Latest(page, self._plot)
        self._scores: Latest[Measurements] = Latest(page, lambda found, _: self.scoreboard.show(found))
        self._followed: Settings | None = None
        self._plotted: Settings | None = None

    def follow(self, **plot: object) -> None:
        """Catch up with the settings. `plot` takes the place of their own choice of plot."""
        resolved = self.header.show()
        self.form.show(self.bench.settings, _defaults(self.bench.settings, resolved))
        settings = replace(self.bench.settings, view=View(), **plot)
        if settings != self._followed:
            self._followed = settings
            if resolved.settled or _can_be_guessed(settings, resolved):
                self._draw(resolved.applied_to(settings))
            else:
                self.rest()
                self._followed, self._plotted = settings, None
                self.header.resolve()

    def rest(self) -> None:
        """Compute nothing while the page is out of sight."""
        self._followed = None
        self._plots.stop()
        self._scores.stop()

    def apply(self, edit: Callable[[Settings], Settings]) -> None:
        """Carry out an edit of the settings, or raise InputError and change nothing."""
        vetted(self.bench.settings, edit, self.bench.carrier)
        self.page.post_message(Change(edit))

    def _draw(self, settings: Settings) -> None:
        self._plotted = settings
        self._scores.stop()
        self._plots.request(partial(live_figures, settings, self.bench.carrier))

    def _plot(self, figure: Figure | str, first: bool) -> None:
        if not first:
            return self.chart.refine(figure)
        self.chart.plot(figure)
        if self._followed:
            self.header.resolve()

    def _score(self, resolved: ResolvedSettings) -> None:
        if self._followed:
            self.form.show(self.bench.settings, _defaults(self.bench.settings, resolved))
            if resolved.fault:  # No other signal may stand in for the one that could not be found.
                self._scores.stop()
                self.scoreboard.show(Measurements(notes=(WarningLine.of(resolved.fault),)))
                if not _can_be_guessed(self._followed, resolved):
                    self._plots.stop()
                    return self.chart.plot(resolved.fault)
            if (settings := resolved.applied_to(self._followed)) != self._plotted:
                return self._draw(settings)
            if not resolved.fault:
                self._scores.request(partial(measurements, settings, resolved.distance, self.bench.carrier))


def _can_be_guessed(settings: Settings, resolved: ResolvedSettings) -> bool:
    """Tell whether enough is known to draw the plot."""
    if needs_energy_and_flux(settings.quantity):
        return True
    return bool(resolved.signal) and not (settings.quantity == "spectrum" and settings.redshift)


def _defaults(settings: Settings, resolved: ResolvedSettings) -> dict[str, str]:
    unknown = "none" if resolved.settled or not resolved.has_scale else "…"
    # With both, the distance that gives the SNR is not that of the redshift.
    unit = "Mpc for SNR" if settings.redshift and settings.snr else "Mpc"
    return {
        **({} if resolved.settled else dict.fromkeys(("f_low", "f_high"), "…")),
        **resolved.defaults,
        "theory": resolved.theory,
        "signal": resolved.signal or "…",
        "snr": loudness(resolved.snr) if resolved.snr else unknown,
        "distance": f"{resolved.distance:.4g} {unit}" if resolved.distance else unknown,
    }
