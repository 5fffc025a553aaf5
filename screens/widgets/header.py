"""The line at the top of every tab: the binary, its detector and loudness, and the signal it is judged by."""

from collections.abc import Callable, Iterator

from rich.text import Text

from ...engine.detectors.titles import title_of
from ...engine.physics.parameters import values_in
from ...engine.reports.results import loudness
from ...engine.reports.text import brief_name, describe_parameters, short_name
from ...sessions.model import Settings
from ..state.bench import Bench
from ..state.messages import Resolved
from ..state.resolution import ResolvedSettings
from .fields import mass_figures
from .latest import Latest
from .sheet import Words, wrap


def binary_in_words(settings: Settings) -> str:
    return "{:g} + {:g}".format(*settings.masses) + describe_parameters(values_in(settings))


class Header(Words):
    """The header, which also resolves the settings on a thread and hands the result to `on_resolved`."""

    def __init__(
        self, bench: Bench, on_resolved: Callable[[ResolvedSettings], None] = lambda resolved: None
    ) -> None:
        super().__init__()
        self._bench, self._on_resolved = bench, on_resolved
        self._answers: Latest[tuple[Settings, ResolvedSettings]] = Latest(self, self._answer)
        self._settings, self.resolved = bench.settings, bench.resolver.guess(bench.settings)

    def show(self) -> ResolvedSettings:
        """Follow the settings with what is known at once."""
        if self._bench.settings is not self._settings or not self.resolved.settled:
            self._settings = self._bench.settings
            self.resolved = self._bench.resolver.guess(self._settings)
            self.redraw()
        return self.resolved

    def resolve(self) -> None:
        settings, bench = self._settings, self._bench
        if self.resolved.settled and not self.resolved.fault:
            return self._answer((settings, self.resolved), True)

        def work(_: object) -> Iterator[tuple[Settings, ResolvedSettings]]:
            yield settings, bench.resolver.resolve(settings, bench.carrier)

        self._answers.request(work)

    def _answer(self, answer: tuple[Settings, ResolvedSettings], first: bool) -> None:
        asked, resolved = answer
        if not self._bench.resolver.is_same_question(asked, self._bench.settings):
            return
        self.resolved = resolved
        self.redraw()
        if resolved.theory != self._bench.settings.theory:
            self.post_message(Resolved())
        else:
            self._on_resolved(resolved)

    def wrapped(self, width: int) -> list[Text]:
        pen, settings, resolved = self.pen, self._settings, self.resolved
        muted = pen.palette.muted
        place = f" at z = {settings.redshift:g}" if settings.redshift else ""
        if resolved.distance and resolved.applied_to(settings).distance:
            place = f" at {resolved.distance:.4g} Mpc"
        if settings.sky and place:
            place += ", RA {:z.3g}, dec {:z.3g},".format(*settings.sky)
        snr = loudness(resolved.snr) if resolved.snr else "-" if resolved.settled else "…"
        left = pen.text(settings.selected, f"bold {pen.palette.accent}")
        left += pen.text(f"  {binary_in_words(settings)}{place} in {title_of(short_name(settings.noise))}: ")
        left += pen.text(f"SNR {snr}", "bold")
        if (
            settings.sky
            and place
            and not resolved.snr
            and (settings.gps is None or "@" not in settings.noise)
        ):
            left += pen.text(", as a place in the sky needs gps, and a noise such as a-plus@H1", muted)
        if not resolved.has_scale and (settings.distance or settings.event_distance) and not settings.snr:
            left += pen.text(", as this curve has no absolute scale", muted)
        kappa0 = f", κ₀ {settings.kappa0:.3g}" if settings.coefficients.has_kappa0 else ""
        right = pen.text("against ", muted) + pen.text(brief_name(resolved.signal) or "…", "bold")
        right += pen.text(f", {settings.theory} theory{kappa0}", muted)
        for middle in (pen.text(f"  {mass_figures(settings)}", muted), Text()):
            if (gap := width - len(left) - len(middle) - len(right)) >= 2:
                return [left + middle + " " * gap + right]
        lines = wrap(self, left, width)
        if len(lines) > 1 and len(lines[-1]) + len(right) + 2 <= width:
            return [*lines[:-1], lines[-1] + "  " + right]
        return [*lines, *wrap(self, right, width)]
