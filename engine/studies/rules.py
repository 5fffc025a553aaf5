"""The rules by which each release judged a model. A new set of rules is one more entry of `RULES`.

A saved comparison names its rules, so that it keeps its cells and its verdict in every later release.
"""

from typing import NamedTuple


class Rules(NamedTuple):
    """One release's way of judging, as what it does beyond that of version 0.2.

    With `chooses_the_signal`, a comparison that names no signal takes one that merges. With
    `takes_the_signals_errors`, the SNR and the errors are the signal's own even if it is no inspiral. With
    `judges_every_parameter`, a model measures only if each fitted parameter is within 1σ and no error is
    beyond its range; otherwise the chirp mass alone counts. With `has_a_second_opinion`, the floor of what is
    known comes from another merging model or from the exact flux, and otherwise from our own families. With
    `frees_the_spins`, a model is judged as in docs/verdict-method.md, against `imr` wherever possible. With
    `shares_the_view`, a template that has higher modes is seen as an inclined signal is, and not face-on.
    """

    chooses_the_signal: bool = False
    takes_the_signals_errors: bool = False
    judges_every_parameter: bool = False
    has_a_second_opinion: bool = False
    frees_the_spins: bool = False
    shares_the_view: bool = False


_SPINS_HELD = Rules(
    chooses_the_signal=True,
    takes_the_signals_errors=True,
    judges_every_parameter=True,
    has_a_second_opinion=True,
)
RULES = {
    "0.2": Rules(),
    "0.3": _SPINS_HELD,
    "0.4": _SPINS_HELD._replace(frees_the_spins=True, shares_the_view=True),
}
LATEST_RULES = "0.4"
# The paper's binaries have no spins to free, and a map of biases is defined with the spins held.
SPINS_HELD_RULES = "0.3"


def rules_named(name: object) -> Rules:
    """Find a set of rules. An unknown name is refused when its request is checked, and not here."""
    return RULES.get(str(name).strip(), RULES[LATEST_RULES])
