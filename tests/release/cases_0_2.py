"""What record.py ran with version 0.2.0 (commit 77598ac) to write data_0_2/."""

import json
import shutil
from pathlib import Path

import numpy as np
from chirplab import engine
from chirplab.sessions.store import SessionFile

FILE_SIGNAL = "--signal file:signal.txt --theory modern --noise aligo --f-low 45"
LAL_SIGNAL = "--signal lal:IMRPhenomD --noise aligo --f-low 50"
BODIES = "--spins 0.3 -0.1 --tides 0 400"
SMALL_MAP = "--points 2 --m1 8 12 --m2 3 5"
COMPACT_MAP = "map --template T4 --points 21 --m1 8 150 --m2 5 150 --session map.json"
POPULATION = "fit --binaries bank.csv --template TaylorT4 --noise aligo --f-low 40 --session population.json"

LINES = f"""
lso 1.4 10
lso --eta 0.2 --theory paper --kappa0 2
lso 8 1.5 {BODIES} --redshift 0.2
lso 1.4 10 --theory test-mass
phasing GW170817 --model TaylorT4:3PN --noise a-plus --f-low 30 --f-high 900
phasing 8 1.5 --model PadeT1 {BODIES} --redshift 0.2
phasing 10 6 --model P5 --kappa0 2 --noise noise.txt --noise-kind asd --noise-column 2
overlap 1.4 10 --template P5
overlap NSBH --template TaylorF2 --signal TaylorT4 --noise et-d --f-low 20 --f-high lso
overlap 8 1.5 --template TaylorT2 {BODIES} --template-spins 0.29 0 --template-tides 0 100 --redshift 0.2
overlap 10 6 --template T4 --template-masses 10.1 5.9 --method direct --kappa0 2
overlap 20 15 --template T6 {FILE_SIGNAL}
overlap 20 15 --template P6 {FILE_SIGNAL} --signal-columns time,plus,cross --signal-time-unit s
overlap 10 6 --template TaylorF2 {LAL_SIGNAL}
overlap 10 6 --template lal:IMRPhenomXAS --spins 0.3 -0.1 {LAL_SIGNAL}
overlap 10 6 --template lal:TaylorT4 --signal TaylorT1 --noise aligo --f-low 50
overlap --binaries bank.csv --template TaylorT4 --noise aligo
overlap --binaries sources.csv --template TaylorF2 --signal TaylorT4 --noise a-plus --f-low 20
fit 1.4 10 --template T6
fit 8 1.5 --template TaylorT4 {BODIES} --template-tides 0 0 --noise aligo --f-low 40 --redshift 0.2
fit 8 3 --template TaylorT4 --signal TaylorT4 --spins 0.3 0.3 --template-spins 0 0 --vary-spin --noise aligo
fit 20 15 --template P6 {FILE_SIGNAL}
fit 12 4 --template TaylorF2 {LAL_SIGNAL} --f-high 256
{POPULATION}
snr 1.4 1.4 --model TaylorF2 --noise a-plus --distance 100
snr 8 1.5 --model P7 {BODIES} --noise ce --redshift 0.5 --f-low 10 --f-high 500
errors 10 6 --model P5
errors 1.4 1.4 --model TaylorF2 --noise aligo --snr 10
errors GW170817 --model TaylorF2 --noise ce --distance 40 --vary-spin --vary-tide
budget 1.4 1.4 --f-low 10
budget 8 1.5 {BODIES} --noise a-plus --redshift 0.2
compare 8 3 --noise aligo --f-low 40 --f-high 200
compare GW170817 --template TaylorT4 --template TaylorF2:2PN --noise a-plus --f-low 60 --distance 40
compare 8 3 --template T6 --template TaylorT4 --signal P7 --noise aligo --f-low 40 --snr 12
compare 20 15 --template P6 {FILE_SIGNAL} --distance 400
compare 12 4 --template TaylorF2 {LAL_SIGNAL} --f-high 256 --distance 200
plot flux 1.4 10 --model T4 --model P4 --model X
plot flux --theory test-mass --model T8 --model P8 --difference
plot factored-flux --model T6 --model P6 --kappa0 2
plot energy 8 1.5 --model T6 --model P6 {BODIES}
plot energy-slope --model P4 --eta 0 --eta 0.25
plot basic-energy --theory modern --model P8
plot lso --model P4 --model P6
plot pole
plot waveform 10 6 --model P5
plot frequency 10 6 --model T4 --model P5 --redshift 0.2
plot dephasing 8 1.5 --model TaylorT4 --model TaylorF2 {BODIES} --template-tides 0 0
plot spectrum 10 6 --model P5
plot spectrum 10 6 --model TaylorT4 --noise aligo --f-low 30
plot overlap 10 6
plot events 10 6 --model T4 --model P4
plot ambiguity 10 6 --model P5
plot ambiguity 10 6 --model P5 --grid masses
plot convergence 10 6
plot budget 8 1.5 {BODIES}
table
table lso
table lso-test-mass
table stationary-phase --binary C
table faithfulness --binary 5+30 --order 5 --kappa0 2 --modifiers :spa --signal X:spa
table faithfulness-test-mass --binary B --binary C --order 4 --order 6
table cauchy --binary C --order 4 --theory modern --noise aligo
table cauchy-test-mass --binary B --order 4
table effectualness --binary B --order 6 --kappa0 47/39
table effectualness-test-mass --binary B --order 6
map --template P5 --points 3 --m1 2 200 --m2 2 200
map --template TaylorT4 --masses 8 1.5 --spin1 -0.5 0.5 --tide2 0 1000 --points 2
map --template TaylorF2 --masses 1.6 1.3 --axes tide1 spin2 --tide1 0 500 --spin2 0 0.1 --points 2
map --quantity effectualness --template T6 {SMALL_MAP}
map --quantity bias --template T6 {SMALL_MAP}
map --quantity lowest-order --template P6 --threshold 0.99 {SMALL_MAP}
map --quantity snr --template TaylorF2 --noise a-plus --distance 200 {SMALL_MAP}
map --quantity snr-limit --template T4 {SMALL_MAP}
map --quantity bias-sigmas --template T6 --snr 30 {SMALL_MAP}
map --quantity bias-sigmas --template TaylorF2 {LAL_SIGNAL} --f-high 256 --points 2 --m1 12 13 --m2 4 4.2
{COMPACT_MAP}
waveform 10 6 --model P5 --output p5.txt
waveform 8 1.5 --model TaylorT4 {BODIES} --f-low 100 --rate 8192 -o t4.npy
models
detectors
replay commands.json --check
replay altered.json
run pending.json
""".strip().splitlines()

SPINNING = {"spins": [0.3, -0.1], "tides": [0, 400]}
OF_FILE = {"signal": "file:signal.txt", "theory": "modern", "noise": "aligo", "f_low": 45}
CALLS = [
    ("lso", [[8, 1.5]], SPINNING | {"redshift": 0.2}),
    ("lso", [], {"eta": 0.2, "theory": "paper", "kappa0": 2}),
    ("phasing", ["GW170817", "TaylorT4:3PN"], {"noise": "a-plus", "f_low": 30, "f_high": 900}),
    ("phasing", [[10, 6], "P5"], {"noise": "noise.txt", "noise_kind": "asd", "noise_column": 2}),
    ("overlap", [[1.4, 10], "P5"], {}),
    ("overlap", [[10, 6], "T4"], {"template_masses": [10.1, 5.9], "method": "direct", "f_high": "lso"}),
    ("overlap", [[8, 1.5], "TaylorT2"], SPINNING | {"template_spins": [0.29, 0], "template_tides": [0, 100]}),
    ("overlap", [[20, 15], "T6"], OF_FILE | {"signal_columns": "time,plus,cross", "signal_time_unit": "s"}),
    ("overlap", [[10, 6], "TaylorF2"], {"signal": "lal:IMRPhenomD", "noise": "aligo", "f_low": 50}),
    ("fit", [[1.4, 10], "T6"], {}),
    ("snr", [[1.4, 1.4], "TaylorF2"], {"noise": "a-plus", "distance": 100}),
    ("errors", [[1.4, 1.4], "TaylorF2"], {"noise": "aligo", "snr": 10}),
    (
        "errors",
        ["GW170817", "TaylorF2"],
        {"noise": "ce", "distance": 40, "vary_spin": True, "vary_tide": True},
    ),
    ("budget", ["NSBH"], {"noise": "a-plus"}),
    ("compare", [[8, 3], "TaylorT4"], {"noise": "aligo", "f_low": 40}),
    ("compare", [[8, 3], ["T6", "TaylorT4"]], {"signal": "P7", "noise": "aligo", "f_low": 40, "snr": 12}),
    ("energy", [[0.1, 0.3], "P6"], {"eta": 0.2, "kappa0": 2}),
    ("energy", [0.3, "T6"], SPINNING | {"masses": [8, 1.5]}),
    ("flux", [[0.1, 0.3], "X"], {"eta": 0, "theory": "test-mass"}),
    ("flux", [0.3, "P7"], SPINNING | {"masses": [8, 1.5]}),
    ("waveform", [[10, 6], "P5"], {}),
    ("waveform", [[8, 1.5], "TaylorT4"], SPINNING | {"f_low": 100, "rate": 8192}),
]

BAND = {"noise": "aligo", "f_low": 40}
COMPARISON = {"kind": "compare", "masses": [8, 3], "templates": ["T6", "TaylorT4"]} | BAND
OVERLAP = {"kind": "overlap", "masses": [1.4, 10], "template": "P5"}
JOBS = {
    "comparison": [COMPARISON | {"distance": 200}, COMPARISON | {"signal": "TaylorT1:4.5PN", "snr": 12}],
    "comparison_lal": [
        COMPARISON
        | {
            "masses": [12, 4],
            "templates": ["TaylorF2"],
            "signal": "lal:IMRPhenomD",
            "f_low": 50,
            "f_high": 256,
        }
    ],
    "carried": [
        {"kind": "overlap", "masses": [20, 15], "template": "T6"} | OF_FILE | {"noise": "noise.txt"},
        {"kind": "phasing", "masses": [10, 6], "model": "P5", "noise": "noise.txt"},
    ],
    "commands": [
        OVERLAP,
        {"kind": "lso", "masses": [8, 1.5]} | SPINNING,
        {"kind": "fit", "masses": [8, 1.5], "template": "TaylorT4"} | SPINNING | BAND,
        {"kind": "snr", "masses": [8, 1.5], "model": "P7", "redshift": 0.2} | SPINNING | BAND,
        {"kind": "errors", "masses": [8, 1.5], "model": "TaylorF2", "vary_spin": True} | SPINNING | BAND,
        {"kind": "budget", "masses": [8, 1.5]} | SPINNING | BAND,
        {"kind": "table", "name": "faithfulness", "binaries": [[1.4, 10]], "orders": [5]},
        {"kind": "plot", "quantity": "events", "masses": [10, 6], "models": ["P4"]},
    ],
    "altered": [OVERLAP],
}
SETTINGS = {
    "binaries": {"Mine": [8, 1.5], "Stars": [1.6, 1.3], "Holes": [12, 7]},
    "bodies": {"Stars": [[0.04, -0.02], [130, 570]], "Holes": [[0.61, -0.37], [0, 0]]},
    "selected": "Mine",
    "theory": "modern",
    "plain_theory": "paper",
    "models": ["TaylorT4", "P7:spa"],
    "signal": "TaylorT1:4.5PN",
    "template_tides": [0, 0],
    "quantity": "dephasing",
    "noise": "a-plus",
    "distance": 150,
} | SPINNING
VIEW = SETTINGS | {
    "bodies": {"Mine": [[0.45, 0.05], [0, 820]]},
    "selected": "Holes",
    "spins": [0.2, 0.1],
    "tides": [0, 0],
    "quantity": "energy",
    "difference": True,
    "distance": None,
    "snr": 30,
    "view": {"zoom": 2.0, "centre": [0.3, 0.5], "log_y": True, "cursor": [0.4, 0.5]},
}


def write_inputs():
    shutil.copy(Path(__file__).parent / "data" / "noise.txt", ".")
    Path("bank.csv").write_text(
        "name,mass1,mass2,spin1z,spin2z,lambda2\n"
        "holes,10,4,0.3,-0.1,0\nmixed,8,1.5,0,0,400\nheavy,300,300,0,0,0\nwrong,-1,3,0,0,0\n"
    )
    Path("sources.csv").write_text("mass_1_source,mass_2_source,redshift\n8,3,0.3\n1.5,1.3,0.05\n")
    time, plus, cross = engine.waveform((20, 15), "P7", theory="modern", f_low=42, rate=1024)
    np.savetxt(
        "signal.txt", np.c_[time, plus, cross], fmt=["%.10f", "%.5f", "%.5f"], header="time plus cross"
    )


def write_sessions(printed):
    for name, requests in JOBS.items():
        jobs = [{"request": request} for request in requests]
        Path(f"{name}.json").write_text(json.dumps({"format_version": 2, "jobs": jobs}))
        printed(f"run {name}.json")
    altered = json.loads(Path("altered.json").read_text())
    altered["jobs"][0]["outcomes"][0]["minimax"] = 0.5
    pending = {"format_version": 2, "jobs": [{"request": OVERLAP}]}
    settings = {"format_version": 2, "settings": SETTINGS, "views": [VIEW]}
    for name, content in (("altered", altered), ("pending", pending), ("settings", settings)):
        Path(f"{name}.json").write_text(json.dumps(content))
        SessionFile(f"{name}.json").save(SessionFile(f"{name}.json").load(), overwrite=True)
    printed(COMPACT_MAP)
    printed(POPULATION)
    assert "layouts" in Path("map.json").read_text()
