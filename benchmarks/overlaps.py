"""One overlap of aligned models, beside LALSimulation's waveforms and PyCBC's match."""

from argparse import Namespace

from cases import BLACK_HOLES, PHENOM, TAYLOR, A, C, label_with_models
from contenders import Contender, race
from printing import header, row, times

TAYLOR_F2 = {"template": "TaylorF2:2PN", "signal": "TaylorF2"}
TIDAL = {"template": "lal:IMRPhenomD_NRTidalv2", "signal": "lal:IMRPhenomXAS_NRTidalv3"}
LONG = A | {"noise": "aligo-fit", "f_low": 10}
STARS = LONG | {"masses": (1.46, 1.27), "tides": (250, 600)}
# By the function of workloads.py that does the peer's work.
CASES = {
    "peer_in_time": (C | TAYLOR, A | TAYLOR, LONG | TAYLOR),
    "peer_in_frequency": (C | TAYLOR_F2, LONG | TAYLOR_F2),
    "peer_that_merges": (BLACK_HOLES | PHENOM, STARS | TIDAL),
}


def beside_pycbc(options: Namespace) -> None:
    header("Case", "chirplab", "The peer", "Speed")
    for peer, cases in CASES.items():
        for case in cases:
            ours, theirs = race(Contender("our_overlap", case), Contender(peer, case))
            row(label_with_models(case), ours, theirs, times(theirs.seconds / ours.seconds))
