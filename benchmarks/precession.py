"""Matches of precessing and inclined sources.

Every orientation of one of our matches is set beside one orientation of PyCBC's, whose template's two angles
are found by Nelder and Mead's method, as modelling papers do.
"""

import math
from argparse import Namespace

from cases import label, label_with_models
from contenders import Contender, race
from printing import duration, header, row, times

VIEW = {"inclination": math.pi / 3, "phase": 0.4, "noise": "aligo-fit", "f_low": 20, "f_high": 1024}
XP, XPHM = "lal:IMRPhenomXP", "lal:IMRPhenomXPHM"
BLACK_HOLES = VIEW | {"masses": (36, 29), "spins": (0.3, -0.4), "in_plane_spins": (0.5, 0.2, -0.1, 0.4)}
MIXED_PAIR = VIEW | {"masses": (7, 1.4), "spins": (0.3, 0), "in_plane_spins": (0.5, 0, 0, 0)}
STARS = {"masses": (1.5, 1.2), "noise": "aligo-fit", "f_low": 10}
STARS |= {"signal": "lal:IMRPhenomXHM", "template": "lal:IMRPhenomXAS"}
INCLINED_ROUNDS = 3


def beside_pycbc(options: Namespace) -> None:
    header("Case", "chirplab, all orientations", "PyCBC, one", "Speed", "The same with NumPy's FFT", "Speed")
    for rounds, case in (  # The peer takes many seconds over the long signal, so that gets one round.
        (7, BLACK_HOLES | {"signal": XPHM, "template": XP, "with_children": True}),
        (1, MIXED_PAIR | {"signal": XP, "template": XPHM, "with_children": True}),
    ):
        peers = (Contender("peer_that_precesses", case | {"lean": lean}) for lean in (False, True))
        timed = race(Contender("our_overlap", case), *peers, rounds=rounds)
        ours, *theirs = (each.seconds for each in timed)
        beside = (cell for each in theirs for cell in (duration(each), times(each / ours)))
        row(label_with_models(case), duration(ours), *beside)
    header(f"IMRPhenomXHM as the signal: {label(STARS)}", "Inclined", "Face-on")
    for name, work in (("An overlap", "our_overlap"), ("A fit", "our_fit")):
        pair = (
            Contender(work, STARS | view | {"with_children": True}) for view in ({"inclination": 1.0}, {})
        )
        row(name, *(duration(each.seconds) for each in race(*pair, rounds=INCLINED_ROUNDS)))
