"""What record.py ran with version 0.3.0 (commit 4722c36) to write data_0_3/: all that was new in it."""

import json
import shutil
from pathlib import Path

from chirplab.sessions.store import SessionFile

BAND = "--noise aligo --f-low 40"
STARS = "GW170817 --noise a-plus --f-low 80 --distance 40"
SPINNING_STAR = "1.6 1.3 --spins 0.3 0 --tides 200 600 --noise aligo --f-low 80"
KERR = "10 1.4 --theory test-mass --spins 0.9 0"
SMALL_MAP = "--points 2 --m1 12 13 --m2 4 4.2"
RULES = "--rules 0.3"

# Each of these is saved as a finished session of this name, from which its line then prints.
FINISHED = {
    "map_imr": f"map --quantity bias-sigmas --template TaylorF2 --signal imr {BAND} {SMALL_MAP} {RULES}",
    "map_term": f"map --template TaylorF2 --signal TaylorF2 {BAND} --term-order -1PN --points 2 {RULES}",
    "population": f"overlap --binaries events.csv --template TaylorF2 --signal imr {BAND}",
    "population_fit": f"fit --binaries mine.csv --template TaylorT4 {BAND} --frame source "
    "--columns mass1=big,mass2=small",
}
# These are saved again with every other cell still to do, so that their lines have to finish them.
HALF_DONE = ("map_term", "population")

LINES = f"""
lso {KERR}
lso 1.6 1.3 --spins 0.3 0 --tides 200 600 --quadrupoles auto auto
phasing 36 29 --model TaylorF2 --noise lisa --observe 2yr
phasing 1.4 1.4 --model TaylorT4 {BAND} --eccentricity 0.02 --f-ref 10 --term -1PN=1e-5
overlap 12 4 --template TaylorF2 --signal imr {BAND}
overlap 24 2.7 --template imr --signal imr --inclination 45deg {BAND}
overlap GW170817 --template TaylorF2 --signal imr --noise a-plus --f-low 80
overlap 8 1.5 --template TaylorF2 --signal TaylorF2 {BAND} --term -1PN=1e-5 --term 2PN=0.5 \
--template-term 2PN=0.4
overlap 1.4 1.4 --template TaylorF2 --signal TaylorF2 {BAND} --eccentricity 0.03 --f-ref 10 \
--template-eccentricity 0.02
overlap {SPINNING_STAR} --template TaylorT4 --signal TaylorT4 --quadrupoles 4 1 --template-quadrupoles 3.5 1
overlap {KERR} --template X --signal X:horizon
overlap {KERR} --template P8
overlap 10 6 --template TaylorT4 --signal TaylorT1 --noise a-plus,advirgo --f-low 30
overlap 1e5 4e4 --template TaylorF2 --signal TaylorT4 --noise lisa --observe 30d
fit 12 4 --template lal:IMRPhenomD --signal imr {BAND}
fit GW170817 --template TaylorF2 --signal TaylorT4 --noise a-plus --f-low 80 --vary-tide
fit 8 1.5 --template TaylorF2 --signal TaylorF2 {BAND} --term -1PN=1e-5
snr 10 6 --model imr --noise a-plus,a-plus,advirgo --distance 400
snr GW150914 --model imr --noise aligo-o4 --redshift 0.09 --inclination 0.8
snr 1e6 1e6 --model imr --noise lisa-4yr --redshift 2
snr 36 29 --model TaylorF2 --noise lisa --observe 2yr --distance 400
errors 20 8 --model imr {BAND} --snr 20 --vary-spin
errors {STARS} --model TaylorF2 --vary-term -1PN
errors {STARS} --model TaylorF2 --vary-eccentricity --f-ref 10
budget {SPINNING_STAR} --quadrupoles auto auto --eccentricity 0.01 --term -1PN=1e-7
compare 12 4 --template TaylorF2 {BAND} --distance 400 {RULES}
compare 8 3 {BAND} --f-high 200 {RULES}
compare {STARS} --template TaylorF2 --vary-tide {RULES}
compare 10 6 --template T4 --template P6 {RULES}
compare 12 4 --signal imr --template TaylorF2 --template lal:IMRPhenomD {BAND} --snr 12
compare 8 3 --signal TaylorT1 --template TaylorT4 --spins 0.4 -0.2 {BAND} --vary-spin
plot limits {STARS}
plot lso --theory test-mass --against spin --model P6
plot flux {KERR} --model T8 --model P8 --difference
table faithfulness-kerr --binary B --order 6 --hole-spin 0.5
map --template TaylorF2 --signal TaylorF2 --masses 8 1.5 {BAND} --spins 0 0.2 \
--axes eccentricity quadrupole2 --points 2
map --quantity snr --template imr --masses 20 5 {BAND} --axes inclination spin1 --distance 400 --points 2
waveform 8 1.5 --model TaylorT4 --f-low 100 --term -1PN=1e-5 -o t4.txt
models
detectors
""".strip().splitlines()
LINES += [f"{line} --session {name}.json" for name, line in FINISHED.items()]
LINES += [f"{FINISHED[name]} --session half_{name}.json" for name in HALF_DONE]

IN_BAND = {"noise": "aligo", "f_low": 40}
ADDED_PHASE = {"eccentricity": 0.02, "f_ref": 10, "terms": {"-1PN": 1e-5}}
CALLS = [
    ("overlap", [[24, 2.7], "imr"], {"signal": "imr", "inclination": 0.8} | IN_BAND),
    ("overlap", [[8, 1.5], "TaylorF2"], {"signal": "TaylorF2"} | ADDED_PHASE | IN_BAND),
    ("snr", [[10, 6], "imr"], {"noise": "a-plus,advirgo", "distance": 400}),
    ("errors", [[1.4, 1.4], "TaylorF2"], {"snr": 30, "vary_term": "-1PN"} | IN_BAND),
    ("compare", [[12, 4], "TaylorF2"], {"rules": "0.3"} | IN_BAND),
    ("compare", [[8, 3], "TaylorT4"], {"signal": "TaylorT1", "snr": 12} | IN_BAND),
    ("flux", [[0.1, 0.3], "X"], {"masses": [10, 1.4], "theory": "test-mass", "spins": [0.9, 0]}),
    ("population", [{"mass1": [8, 12], "mass2": [3, 4]}, "TaylorF2"], {"workers": 1} | IN_BAND),
    ("mass_map", ["P5"], {"m1": [8, 12], "m2": [3, 5], "points": 2, "workers": 1}),
    ("table", ["faithfulness"], {"binaries": ["B"], "orders": [5], "workers": 1}),
]

JOBS = [
    {"kind": "overlap", "masses": [8, 1.5], "template": "TaylorF2"} | ADDED_PHASE | IN_BAND,
    {"kind": "overlap", "masses": [10, 6], "template": "P5", "noise": "noise.txt"},
    {"kind": "errors", "masses": [8, 1.5], "model": "TaylorF2", "vary_eccentricity": True} | IN_BAND,
    {"kind": "snr", "masses": [36, 29], "model": "TaylorF2", "noise": "lisa-4yr", "distance": 400},
    {"kind": "lso", "masses": [10, 1.4], "theory": "test-mass", "spins": [0.9, 0]},
]
SPINNING = {"masses": [20, 8], "spins": [0.4, -0.2], "vary_spin": True} | IN_BAND
TIDAL = {"masses": [1.6, 1.3], "tides": [200, 600], "noise": "a-plus", "f_low": 80}
AGAINST_AN_INSPIRAL = {"signal": "TaylorT4", "templates": ["TaylorF2"]}
LONG = {"masses": [1.4, 1.4], "noise": "et-d", "f_high": 30}
# Each of these is saved as a finished session, and again with every other cell still to do.
COMPARISONS = {
    "comparison_imr": SPINNING | {"templates": ["TaylorF2", "lal:IMRPhenomD"]},
    "comparison_inspiral": TIDAL | AGAINST_AN_INSPIRAL | {"distance": 40, "vary_tide": True},
    "comparison_quadrupole": TIDAL | AGAINST_AN_INSPIRAL | {"spins": [0.3, 0], "snr": 50},
    "comparison_too_long": LONG | {"signal": "TaylorF2", "templates": ["TaylorF2:1PN", "lal:TaylorT4"]},
}
SETTINGS = {
    "binaries": {"Mine": [8, 1.5], "Stars": [1.6, 1.3]},
    "bodies": {"Stars": {"spins": [0.04, -0.02], "tides": [130, 570], "quadrupoles": [4, 6]}},
    "selected": "Mine",
    "theory": "modern",
    "signal": "imr",
    "inclination": 0.8,
    "noise": "a-plus,advirgo",
    "vary_spin": True,
    "vary_tide": True,
}
VIEW = SETTINGS | ADDED_PHASE | {"signal": None, "inclination": None, "quantity": "limits"}


def write_inputs():
    shutil.copy(Path(__file__).parent / "data" / "noise.txt", ".")
    Path("events.csv").write_text(
        "name,mass_1_source,mass_2_source,redshift,chi_eff\nlight,8,3,0.1,0.2\nheavy,20,12,0.3,-0.1\nwrong,-1,3,0,0\n"
    )
    Path("mine.csv").write_text("big,small,redshift\n8,3,0.3\n10,2,0.05\n")


def write_sessions(printed):
    for name, line in FINISHED.items():
        printed(f"{line} --session {name}.json")
    for name, request in COMPARISONS.items():
        jobs = [{"request": {"kind": "compare", "rules": "0.3"} | request}]
        Path(f"{name}.json").write_text(json.dumps({"format_version": 3, "jobs": jobs}))
        printed(f"run {name}.json")
    for name in (*HALF_DONE, *COMPARISONS):
        session = SessionFile(f"{name}.json").load()
        [job] = session.jobs
        job.outcomes = [None if place % 2 else outcome for place, outcome in enumerate(job.outcomes)]
        job.status = "pending"
        SessionFile(f"half_{name}.json").save(session)
    jobs = [{"request": request} for request in JOBS]
    content = {"format_version": 3, "settings": SETTINGS, "views": [VIEW], "jobs": jobs}
    Path("commands.json").write_text(json.dumps(content))
    printed("run commands.json")
