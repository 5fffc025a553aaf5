"""Observed events by name, with the medians that LIGO, Virgo and KAGRA publish through GWOSC."""

from typing import NamedTuple

from .source import EVENTS, Binary, Masses

_HEAVIEST_STAR = 2.5  # In solar masses. A heavier body, such as GW190814's lighter one, is a black hole here.
_TYPICAL_MASS = 1.4  # Of a neutron star, in solar masses.
_TYPICAL_TIDE = 400.0  # The Λ of such a star, as in the preset NSBH.
_TIDE_POWER = -6  # Λ falls about as this power of the mass along one equation of state.


class Event(NamedTuple):
    """An event's medians, with source-frame masses, the distance in Mpc and the network's SNR.

    GWOSC rounds a redshift to as little as one figure. This one is that of the median distance, to three, so
    that it places the source where it was seen. `release` is the version at GWOSC that `doi` names.
    """

    long_name: str
    masses: Masses
    chi_eff: float
    distance: float
    redshift: float
    snr: float
    release: str
    doi: str

    @property
    def binary(self) -> Binary:
        """The event with aligned spins that have its χ_eff, and with typical tides, as none were measured.

        Both bodies have the same spin, except that a neutron star beside a black hole has none.
        """
        heavy, light = self.masses
        spins = (self.chi_eff, self.chi_eff)
        if light < _HEAVIEST_STAR <= heavy:
            spins = (round(self.chi_eff * (heavy + light) / heavy, 3), 0.0)
        tides = (_typical_tide(heavy), _typical_tide(light))
        return Binary(masses=self.masses, redshift=self.redshift, spins=spins, tides=tides)


def _typical_tide(mass: float) -> float:
    is_a_star = mass < _HEAVIEST_STAR
    return float(round(_TYPICAL_TIDE * (mass / _TYPICAL_MASS) ** _TIDE_POWER)) if is_a_star else 0.0


# Each is as its discovery paper has it, or else as in the first catalogue that lists it. GWOSC gives no SNR
# for GW250114, whose 80 is from the abstract of arXiv:2509.08054. GW190425 has the prior of low spins.
_ROWS = (
    Event("GW151226_033853", (13.7, 7.7), 0.18, 450.0, 0.0949, 13.1, "v2", "10.7935/82H3-HH23"),
    Event("GW190412_053044", (30.1, 8.3), 0.25, 740.0, 0.151, 19.0, "v2", "10.7935/20yv-ka61"),
    Event("GW190425_081805", (1.74, 1.56), 0.012, 159.0, 0.035, 12.46, "v1", "10.7935/ggb8-1v94"),
    Event("GW190521_030229", (85.0, 66.0), 0.08, 5300.0, 0.817, 14.6, "v2", "10.7935/1502-wj52"),
    Event("GW190814_211039", (23.2, 2.59), -0.002, 241.0, 0.0523, 25.0, "v1", "10.7935/zzw5-ak90"),
    Event("GW200105_162426", (8.9, 1.9), -0.01, 280.0, 0.0605, 13.9, "v1", "10.7935/wc8b-rz86"),
    Event("GW200115_042309", (5.7, 1.5), -0.19, 300.0, 0.0646, 11.6, "v1", "10.7935/km62-2436"),
    Event("GW200129_065458", (34.5, 29.0), 0.11, 890.0, 0.178, 26.8, "v1", "10.7935/b024-1886"),
    Event("GW230529_181500", (3.6, 1.4), -0.1, 201.0, 0.0439, 11.6, "v1", "10.7935/6k89-7q62"),
    Event("GW231123_135430", (137.0, 101.0), 0.32, 2200.0, 0.394, 20.7, "v1", "10.7935/anj7-6q40"),
    Event("GW250114_082203", (33.6, 32.2), -0.03, 403.0, 0.0855, 80.0, "v1", "10.7935/1g4j-2028"),
)
OBSERVED = {event.long_name.partition("_")[0]: event for event in _ROWS}
_SHORT_NAMES = {event.long_name: name for name, event in OBSERVED.items()}


def usual_name(text: str) -> str:
    """Spell the name of a preset or an event as the tables have it."""
    name = text.strip().upper().removesuffix("-LIKE")
    return _SHORT_NAMES.get(name, name)


def observed_named(text: object) -> Event | None:
    return OBSERVED.get(usual_name(text)) if isinstance(text, str) else None


def event_named(text: object) -> Binary | None:
    """Find the binary of a name that brings more than masses: an observed event's, or a preset's."""
    if observed := observed_named(text):
        return observed.binary
    return EVENTS.get(usual_name(text)) if isinstance(text, str) else None
