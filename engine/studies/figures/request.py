"""What to plot."""

from ...tasks.requests import Masses, Setup


class PlotRequest(Setup, frozen=True, kw_only=True, tag="plot"):
    """A quantity for some models. `etas` overrides the binary's η; `difference` is from the signal."""

    quantity: str = "flux"
    masses: Masses = (1.4, 10.0)
    models: tuple[str, ...] = ()
    etas: tuple[float, ...] = ()
    difference: bool = False
    signal: str | None = None
