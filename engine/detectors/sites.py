"""Where the detectors stand and where their arms point, as CURVE@SITE names them. It loads no NumPy."""

from typing import NamedTuple


class Interferometer(NamedTuple):
    """A vertex and two arms, in radians. Azimuths run east of north, and tilts up from the horizontal."""

    latitude: float
    longitude: float
    azimuths: tuple[float, float]
    tilts: tuple[float, float] = (0.0, 0.0)


class Site(NamedTuple):
    """A place, and the interferometers there that share one noise curve."""

    title: str
    interferometers: tuple[str, ...]


# The geometry is that of LALSuite's cached detectors.
_HANFORD = Interferometer(0.81079526383, -2.08405676917, (5.65487719, 4.08408070), (-6.195e-4, 1.25e-5))
INTERFEROMETERS = {
    "H1": _HANFORD,
    "L1": Interferometer(0.53342313506, -1.58430937078, (4.40317774, 2.83238149), (-3.121e-4, -6.107e-4)),
    "V1": Interferometer(0.76151183984, 0.18333805213, (0.33916286, 5.05155182)),
    "K1": Interferometer(0.6355068497, 2.396441015, (1.05411303, -0.51667982), (3.1414e-3, -3.627e-3)),
    "E1": Interferometer(0.76151183984, 0.18333805213, (0.33916286, 5.57515049)),
    "E2": Interferometer(0.7629930799, 0.1840585887, (4.52845097, 3.48125315), (-7.8362e-4, -1.57024e-3)),
    "E3": Interferometer(0.76270463257, 0.1819299673, (2.43258572, 1.38538766), (-1.56852e-3, -7.819e-4)),
    "CE": _HANFORD,
}
TRIANGLE = "ET"
SITES = {
    "H1": Site("LIGO Hanford", ("H1",)),
    "L1": Site("LIGO Livingston", ("L1",)),
    "V1": Site("Virgo", ("V1",)),
    "K1": Site("KAGRA", ("K1",)),
    TRIANGLE: Site("Einstein Telescope, a triangle at Virgo's place", ("E1", "E2", "E3")),
    "CE": Site("Cosmic Explorer, at Hanford's place", ("CE",)),
}
Sites = tuple[str | None, ...]  # A site or None for each curve of a network. It is empty if none has a site.


def split_site(detector: str) -> tuple[str, str | None]:
    """Split CURVE@SITE. Text that does not end in a known site stays whole, since a path may hold an @."""
    curve, _, site = detector.rpartition("@")
    site = site.strip().upper()
    return (curve.strip(), site) if curve.strip() and site in SITES else (detector, None)
