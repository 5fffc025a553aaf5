"""Time matches of precessing and inclined sources: `python benchmarks/precession.py`.

Every orientation of one of our matches is set beside one orientation of PyCBC's, whose template's two angles
are found by Nelder and Mead's method, as modelling papers do.
"""

import math
import os
from importlib.util import find_spec

from contenders import Contender, race
from run import costs, faster, label

VIEW = {"inclination": math.pi / 3, "phase": 0.4, "noise": "aligo-fit", "f_low": 20, "f_high": 1024}
XP, XPHM = "lal:IMRPhenomXP", "lal:IMRPhenomXPHM"
BLACK_HOLES = VIEW | {"masses": (36, 29), "spins": (0.3, -0.4), "in_plane_spins": (0.5, 0.2, -0.1, 0.4)}
MIXED_PAIR = VIEW | {"masses": (7, 1.4), "spins": (0.3, 0), "in_plane_spins": (0.5, 0, 0, 0)}
STARS = {"masses": (1.5, 1.2), "noise": "aligo-fit", "f_low": 10}
STARS |= {"signal": "lal:IMRPhenomXHM", "template": "lal:IMRPhenomXAS"}


def main() -> None:
    if not find_spec("pycbc"):
        raise SystemExit('The peer is not installed; run pip install ".[benchmark]" in the checkout.')
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    print("| case | chirplab | against | ratio |\n|---|---|---|---|")
    for rounds, case in (  # The peer takes many seconds over the long signal, so that gets one round.
        (7, BLACK_HOLES | {"signal": XPHM, "template": XP, "with_children": True}),
        (1, MIXED_PAIR | {"signal": XP, "template": XPHM, "with_children": True}),
    ):
        peers = (Contender("peer_that_precesses", case | {"lean": lean}) for lean in (False, True))
        ours, theirs, lean = race(Contender("our_overlap", case), *peers, rounds=rounds)
        name = "{template} for {signal}, ".format(**case) + label(case)
        faster(name, ours, theirs, "one orientation")
        faster(name, ours, lean, "one orientation, with NumPy's FFT")
    for work in ("our_overlap", "our_fit"):
        pair = (
            Contender(work, STARS | view | {"with_children": True}) for view in ({"inclination": 1.0}, {})
        )
        costs(f"{work.removeprefix('our_')}, inclined, {label(STARS)}", *race(*pair, rounds=3), "face-on")


if __name__ == "__main__":
    main()
