"""The binaries, bands and models that several groups time."""

from workloads import Case

TAYLOR = {"template": "T4", "signal": "T7", "theory": "modern"}
PHENOM = {"template": "lal:IMRPhenomD", "signal": "lal:IMRPhenomXAS"}
PAPERS_BAND = {"noise": "ligo-1998", "f_low": 40}
# The paper's binaries.
A = PAPERS_BAND | {"masses": (1.4, 1.4)}
B = PAPERS_BAND | {"masses": (1.4, 10)}
C = PAPERS_BAND | {"masses": (10, 10)}
BLACK_HOLES = {"masses": (10, 6), "noise": "aligo-fit", "f_low": 20}


def label(case: Case) -> str:
    return "{:g} + {:g}, {noise} from {f_low:g} Hz".format(*case["masses"], **case)


def label_with_models(case: Case) -> str:
    return "{template} against {signal}: ".format(**case).replace("lal:", "") + label(case)
