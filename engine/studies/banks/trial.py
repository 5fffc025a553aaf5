"""The paper's question with a real bank: what share of the events does a bank of one model keep?"""

from typing import Annotated, Self

from ...physics.parameters import PARAMETERS
from ...physics.source import Masses
from ...tasks.declarations import MASSES, Template
from ...tasks.requests import TWINNED, SignalSetup
from ...tasks.results import Result
from .settings import check_shared_band, refuse_given

SIGNALS_A_SIDE = 10  # The signals are one in each square of such a grid over both masses.


class BankTrial(SignalSetup, frozen=True, kw_only=True, tag="bank-trial"):
    """A bank of one model for both masses within `mass_range`, against signals in that range."""

    template: Template
    mass_range: Annotated[Masses, MASSES._replace(label="mass range", positional=False)]

    def _completed(self) -> Self:
        beyond = (*PARAMETERS, "redshift", *(each.twin_name for each in TWINNED))
        refuse_given(self, beyond, "This table's banks and signals have masses alone")
        check_shared_band(self)
        self.check_name(self.template)
        return super()._completed()


class BankTrialResult(Result, BankTrial, frozen=True, kw_only=True, tag="bank-trial"):
    """The bank's size, and the mean cube of the signals' best matches in it."""

    event_fraction: float
    bank_size: int
    noise_reading: str | None = None
    warnings: tuple[str, ...] = ()
    warning_codes: tuple[str, ...] = ()
