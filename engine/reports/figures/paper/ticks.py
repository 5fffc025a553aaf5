"""Ticks that can be read on a logarithmic axis, whether it spans many decades or less than one."""

import math

from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

_PLAIN_FROM = 1e-3  # An axis that reaches below this is labelled in powers of ten, to avoid rows of zeros.
_PLAIN_TO = 1e5  # So is one that reaches above this.


def set_log_ticks(axis: Axis) -> None:
    """Label round numbers on a short axis, 1, 2 and 5 on a longer one, and then decades alone."""
    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high / low)
    if decades < 0.8:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axis.set_minor_locator(NullLocator())
    else:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 2.4 else (1,), numticks=8))
        axis.set_minor_locator(LogLocator(subs=range(2, 10), numticks=99) if decades < 8 else NullLocator())
    is_plain = low >= _PLAIN_FROM and high <= _PLAIN_TO
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}" if is_plain else _power(value)))
    axis.set_minor_formatter(NullFormatter())


def _power(value: float) -> str:
    factor, _, exponent = f"{value:.4e}".partition("e")
    power = f"10^{{{int(exponent)}}}"
    return f"${power}$" if float(factor) == 1 else rf"${float(factor):g}{{\times}}{power}$"
