"""How hard a search tries, which depends on what a template costs and on how exactly its match is known."""

from typing import NamedTuple


class Effort(NamedTuple):
    """A top is found to `finest` in the loss, 1 − match², plus `fine_share` of its own loss.

    A held fit is found to `profile_share` of σ². Starts are spread over `mass_ratios` along the ridge, and
    the best `climbs` of them are climbed, or `held_climbs` with a parameter held. A search that
    `reverses_the_spin` also starts each held fit with the lighter body's spin turned round.
    """

    finest: float
    fine_share: float
    profile_share: float
    mass_ratios: int
    climbs: int
    held_climbs: int
    reverses_the_spin: bool


OF_CHIRPS = Effort(
    finest=1e-9,  # At an SNR of 1000, this is 0.03σ.
    fine_share=1e-4,
    profile_share=0.01,
    mass_ratios=5,
    climbs=3,
    held_climbs=2,
    reverses_the_spin=True,
)
# A time-domain model's own noise hides anything finer.
OF_SAMPLES = OF_CHIRPS._replace(finest=2e-7, mass_ratios=1, climbs=1, reverses_the_spin=False)
# A match over the angles costs as much as thirty of a chirp, and its cells change with the parameters.
IN_VIEW = OF_SAMPLES._replace(fine_share=1e-3, profile_share=0.03, climbs=2)
# One match of IMRPhenomXPNR takes most of a second, so the search keeps to the peak that it starts on.
SLOW_IN_VIEW = IN_VIEW._replace(fine_share=5e-3, profile_share=0.08, mass_ratios=0, climbs=1, held_climbs=1)
