"""What each release since 0.2.0 printed, returned and saved. Later ones may add to it, but never change it.

Each data_*/ was written by its release, through record.py, and is never regenerated. Keys, flags and the
entries of listings may be added, and prose may be reworded. Where the rules of a comparison have since been
corrected, `--rules` with the release's number must still give the released answers.
"""

import gzip
import inspect
import json
import re
import runpy
import tomllib
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path

import click
import pytest
from chirplab import engine
from chirplab.app.cli import main
from chirplab.sessions.store import SessionFile

HERE = Path(__file__).parent
ADDED = tomllib.loads((HERE / "added_since_last_release.toml").read_text())
# Results are read just as they were recorded.
RECORDER = runpy.run_path(str(HERE / "record.py"))
printed, plain, judged = (RECORDER[name] for name in ("printed", "plain", "judged"))

# These keys stay, but their wording may change.
PROSE = {"title", "note", "notes", "errors_note", "verdict", "warnings", "reason", "cell"}
PROSE |= {"label", "x_label", "y_label", "value_label", "good_label", "backdrop"}
PROSE |= {"noise_reading", "signal_reading", "template_reading", "binaries_reading"}
DESCRIPTIONS = {"source", "spelt", "dt_dv", "ends", "terms", "adds", "meaning", "orders"}
# Lists that may grow, and the key that names an entry of each.
LISTINGS = dict.fromkeys(("detectors", "families", "theories", "tables"), "name")
LISTINGS |= {"orders": "order", "modifiers": "modifier", "differences": "field"}
# What the rules of a comparison decide, for any signal.
JUDGED = {"floor", "good_for", "to_detect", "to_measure", "to_measure_both_masses"}
# Version 0.2 gave an outside signal the SNR and the errors of an inspiral.
STOOD_IN = {
    "snr",
    "errors_model",
    "chirp_mass_percent",
    "eta_percent",
    "bias_sigmas",
    "eta_bias_sigmas",
    "low",
}
# Among the default rows of a comparison are ridges so flat that another search may stop anywhere on them.
PLACE_ON_THE_RIDGE = {"chirp_mass_bias_percent", "eta_bias_percent", "bias_sigmas", "eta_bias_sigmas"}
PLACE_ON_THE_RIDGE |= {"boundary", *JUDGED - {"floor", "to_detect"}}
# Version 0.2's search stopped short of one top here: its bias of 1.001σ is 0.999σ, and so is not `low`.
CORRECTED = {"map --quantity bias-sigmas --template T6 --snr 30 --points 2 --m1 8 12 --m2 3 5": {"low"}}

# Each is (relative, absolute): the accuracy that the manual states for an overlap and for an SNR or an error,
# and that of a fit's place on its flat ridge.
EXACT = (1e-7, 0)
ACCURACY = dict.fromkeys(("minimax", "best", "mismatch", "recomputed", "values"), (0, 2e-4))
ACCURACY |= {"event_fraction": (0, 6e-4)}
ACCURACY |= dict.fromkeys(("snr", "horizon", "range", "time_ms", "spin_error"), (1e-3, 0))
ACCURACY |= dict.fromkeys(("chirp_mass_percent", "eta_percent", "combined_tide_error"), (1e-3, 0))
FIT = {"minimax": (0, 3e-4), "effectualness": (0, 3e-4), "best": (0, 3e-3)}
FIT |= dict.fromkeys(("event_fraction", "bars"), (0, 9e-4))
FIT |= dict.fromkeys(("template_masses", "template_mass1", "template_mass2"), (0.03, 0))
FIT |= dict.fromkeys(("mass_bias_percent", "eta_bias_percent"), (0.1, 1.0))
FIT |= dict.fromkeys(("bias_sigmas", "eta_bias_sigmas"), (0.1, 0.2))
FIT |= {"chirp_mass_bias_percent": (0.1, 0.03), "template_spins": (0, 0.02)}
FIT |= {"spin_bias": (0, 0.02), "tide_bias": (0.1, 20)}
FIT |= dict.fromkeys(("spin_bias_sigmas", "tide_bias_sigmas"), (0.1, 0.2))
# An outside signal is short, so its ridge is flatter still.
SHORT_FIT = dict.fromkeys(("mass_bias_percent", "eta_bias_percent"), (0.1, 2.0))
SHORT_FIT |= dict.fromkeys(("bias_sigmas", "eta_bias_sigmas"), (0.1, 0.4))
SHORT_FIT |= {"chirp_mass_bias_percent": (0.1, 0.15), "template_masses": (0.05, 0)}
FITTING = ("fit", "compare", "table effectualness", "plot events")
FITTING += ("map --quantity effectualness", "map --quantity bias")
PLOTTED = {
    "plot overlap": {"y": (0, 2e-4)},
    "plot convergence": {"y": (1e-6, 2e-4)},
    "plot dephasing": {"y": (1e-6, 1e-6)},
    "plot spectrum": dict.fromkeys(("y", "y_range"), (1e-4, 0)),
    "plot waveform": {"y": (1e-4, 1e-6)},
    "plot ambiguity": dict.fromkeys(("x", "y", "ridge"), (1e-4, 1e-4)),
    "plot limits": dict.fromkeys(("y", "y_range"), (1e-3, 0)),
    "waveform(": {"": (1e-7, 1e-6)},
}
BEST_FIT_MARK = {"x": (0.03, 0), "y": (0.03, 0.03)}


class Pin:
    """Checks that a value has all that the released one has. The values of the keys `free` may differ."""

    def __init__(self, accuracy, free=PROSE, usual=EXACT):
        self.accuracy, self.free, self.usual = accuracy, free, usual

    @classmethod
    def of(cls, case, free=frozenset()):
        """For a command line or a call."""
        accuracy = ACCURACY | (FIT if case.startswith(FITTING) else {})
        accuracy |= SHORT_FIT if case.startswith(FITTING) and has_outside_signal(case) else {}
        accuracy |= next((each for start, each in PLOTTED.items() if case.startswith(start)), {})
        return cls(accuracy, PROSE | free)

    def check(self, found, released, key="", path="result"):
        if isinstance(released, dict) and "every" in released:
            assert len(found) == released["length"], path
            self.check(found[:: released["every"]], released["items"], key, f"{path}[::{released['every']}]")
        elif isinstance(released, dict):
            assert isinstance(found, dict), path
            assert not released.keys() - found.keys(), path
            for name, value in released.items():
                if not self.is_free(name, value):
                    self.check(found[name], value, name, f"{path}.{name}")
        elif isinstance(released, list):
            self.check_list(found, released, key, path)
        elif isinstance(released, float) and key == "snr_limit":  # Its inverse square is a mismatch.
            assert found**-2 == pytest.approx(released**-2, abs=2e-4), path
        elif isinstance(released, float):
            relative, absolute = self.accuracy.get(key, self.usual)
            rounding = 1e-12 * (
                abs(released) > 1e-15 or released == 0
            )  # Strain is smaller than any rounding.
            assert found == pytest.approx(released, rel=relative, abs=absolute or rounding), path
        else:
            assert found == released, path

    def is_free(self, key, released):
        # The `threshold` of a line plot is the label of a curve.
        return key in self.free or (isinstance(released, str) and key in {*DESCRIPTIONS, "threshold"})

    def check_list(self, found, released, key, path):
        assert isinstance(found, list), path
        if key in ("curves", "marks"):
            self.check_drawn(found, released, path)
        elif key in LISTINGS and all(isinstance(entry, dict) for entry in released):
            named = {entry[LISTINGS[key]]: entry for entry in found}
            for entry in released:
                name = entry[LISTINGS[key]]
                self.check(named.get(name), entry, key, f"{path}[{name!r}]")
        else:
            assert len(found) == len(released), path
            for index, (item, expected) in enumerate(zip(found, released, strict=True)):
                self.check(item, expected, key, f"{path}[{index}]")

    def check_drawn(self, found, released, path):
        """A curve or mark is known by its label or, if that was reworded, by its numbers."""
        labels = {each["label"] for each in released}
        for expected in released:
            label = expected["label"]
            pin = Pin(BEST_FIT_MARK) if label.startswith("best fit") else self
            candidates = [each for each in found if each["label"] == label]
            candidates = candidates or [each for each in found if each["label"] not in labels]
            faults = []
            for candidate in candidates:
                try:
                    pin.check(candidate, expected, path=f"{path}[{label!r}]")
                except AssertionError as fault:
                    faults.append(str(fault))
            assert len(faults) < len(candidates), faults or f"{path} has no {label!r}"


class Release:
    """The pins of one release. `slow` has words that mark a case as taking over half a second."""

    def __init__(self, number, session_format, slow):
        self.number, self.session_format, self.slow = number, session_format, slow
        self.folder = HERE / f"data_{number.replace('.', '_')}"
        self.pins = {file.stem: json.loads(file.read_bytes()) for file in self.folder.glob("*.json")}

    def unpack(self, folder):
        for file in (self.folder / "files").iterdir():
            content = gzip.decompress(file.read_bytes()) if file.suffix == ".gz" else file.read_bytes()
            (folder / file.name.removesuffix(".gz")).write_bytes(content)

    def marks(self, name, pin):
        """Whether a case needs LALSuite, which a default comparison may use without naming it, or is slow."""
        uses_lal = re.search(r"lal:|_lal|\bimr\b", name) or re.search(r'"(lal:\w+|imr)"', json.dumps(pin))
        if uses_lal:
            yield pytest.mark.skipif(not find_spec("lal"), reason="LALSuite is not installed")
        if uses_lal or any(word in name for word in self.slow):
            yield pytest.mark.slow


SLOW = ("convergence", "comparison", "population", "run ")
SLOW_IN_0_2 = ("compare 8 3 --noise", "--vary-spin --noise", "fit 20 15", "compare 20 15")
RELEASES = (
    Release("0.2", session_format=2, slow=SLOW + SLOW_IN_0_2),
    Release("0.3", session_format=3, slow=(*SLOW, "compare", "fit", "limits", "kerr")),
)


def for_each(kind, where=lambda name, pin: True):
    """Run a test for every release's pins of this kind, among that release's files."""
    cases = [
        pytest.param(release, name, pin, id=f"{release.number}-{name}", marks=list(release.marks(name, pin)))
        for release in RELEASES
        for name, pin in release.pins.get(kind, {}).items()
        if where(name, pin)
    ]
    return pytest.mark.parametrize(("release", "name", "released"), cases, indirect=["release"])


@pytest.fixture
def release(request, tmp_path, monkeypatch):
    request.param.unpack(tmp_path)
    monkeypatch.chdir(tmp_path)
    return request.param


def command_named(name):
    return main.get_command(click.Context(main), name)


def options_of(name):
    options = (each for each in command_named(name).params if isinstance(each, click.Option))
    return {flag: option for option in options for flag in option.opts}


def has_outside_signal(case):
    return "lal:" in case or "file:" in case


def follows_rules(case):
    """Whether the case leaves its rules to a default, which a later release may correct."""
    has_rules = case.startswith("compare") or ("bias-sigmas" in case and has_outside_signal(case))
    return has_rules and "rules" not in case


def free_in(case):
    """The keys whose values may differ although the case follows its release's rules."""
    return CORRECTED.get(case, set()) | (set() if "rules" in case else {"rules"})


def check_under_any_rules(release, case, found, released):
    """Every key stays. So do the overlaps, fits and biases against a signal that was named."""
    if "signal" in case:
        stood_in = STOOD_IN if release.number == "0.2" and has_outside_signal(case) else set()
        Pin.of(case, free_in(case) | JUDGED | stood_in).check(found, released)
    else:
        assert found.keys() >= released.keys()
        assert found["rows"] and all(row.keys() >= released["rows"][0].keys() for row in found["rows"])


@for_each("commands")
def test_a_command_prints_its_released_keys_and_values(release, name, released):
    default_rows = name.startswith("compare") and "--template" not in name
    pin = Pin.of(name, PLACE_ON_THE_RIDGE if default_rows else free_in(name))
    pin.check(printed(f"{name} --rules {release.number}" if follows_rules(name) else name), released)
    if follows_rules(name) and not default_rows:
        check_under_any_rules(release, name, printed(name), released)


@for_each("comparisons")
def test_a_saved_comparison_is_finished_and_judged_by_its_own_rules(release, name, released):
    found = judged(name)
    Pin.of("compare").check(found, released)
    # These caveats come from stored refusals and warnings, and must outlive any change in how those are kept.
    assert ("too long" in found["verdict"]) == ("too long" in released["verdict"])
    on_quadrupoles = (sum("quadrupole" in text for text in each["warnings"]) for each in (found, released))
    assert len(set(on_quadrupoles)) == 1


@for_each("flags")
def test_a_command_keeps_its_flags(release, name, released):
    options = options_of(name)
    assert not released.keys() - options.keys()
    for flag, expected in released.items():
        assert (0 if options[flag].is_flag else options[flag].nargs) == expected["values"], flag
        assert options[flag].multiple or not expected["repeats"], flag


def quantities_of(name):
    """Those that the shell offers to complete."""
    command = command_named(name)
    [parameter] = [each for each in command.params if each.opts[0] in ("quantity", "--quantity")]
    return {item.value for item in parameter.shell_complete(click.Context(command), "")}


@pytest.mark.parametrize("kind", ["commands", "plot_quantities", "map_quantities"])
def test_all_that_the_program_offers_is_pinned_or_listed_as_added(kind):
    lines = {line: pin for release in RELEASES for line, pin in release.pins["commands"].items()}
    if kind == "commands":
        offered, pinned = set(main.list_commands(click.Context(main))), {line.split()[0] for line in lines}
    else:
        name = kind.removesuffix("_quantities")
        offered = quantities_of(name)
        pinned = {pin["quantity"] for line, pin in lines.items() if line.startswith(f"{name} ")}
    assert offered == pinned | set(ADDED[kind]), f"List new `{kind}` in added_since_last_release.toml."


@for_each("signatures")
def test_a_function_keeps_its_arguments_and_defaults(release, name, released):
    assert name in engine.__all__
    parameters = inspect.signature(getattr(engine, name)).parameters
    positional = [key for key, each in parameters.items() if each.kind is each.POSITIONAL_OR_KEYWORD]
    assert positional[: len(released["positional"])] == released["positional"]
    defaults = {key: each.default for key, each in parameters.items() if each.default is not each.empty}
    assert defaults.keys() >= released["defaults"].keys()
    kept = without(released["defaults"], "rules")  # The default rules are always the newest.
    assert plain({key: defaults[key] for key in kept}) == kept


def returned(pin, **more):
    """The result as plain values, read from its attributes."""
    return attributes(
        getattr(engine, pin["function"])(*pin["arguments"], **pin["keywords"], **more), pin["result"]
    )


def attributes(result, released):
    if isinstance(result, Mapping):  # Added terms are keyed by their orders, which are no attributes.
        return plain(result)
    if isinstance(released, dict) and "every" not in released and result is not None:
        # `kind` is a key of the JSON alone.
        return released | {
            key: attributes(getattr(result, key), released[key]) for key in released.keys() - {"kind"}
        }
    if isinstance(released, list) and released and isinstance(released[0], dict):
        return [attributes(item, released[0]) for item in result]
    return plain(result)


@for_each("calls")
def test_a_function_returns_its_released_attributes_and_values(release, name, released):
    rules = {"rules": release.number} if follows_rules(name) else {}
    Pin.of(name, free_in(name)).check(returned(released, **rules), released["result"])


@for_each("calls", lambda call, pin: follows_rules(call))
def test_new_rules_change_only_the_judgement_that_a_function_returns(release, name, released):
    check_under_any_rules(release, name, returned(released), released["result"])


def pairs_under(name, value, inside=False):
    """Every pair of numbers that lies anywhere below a key of this name."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from pairs_under(name, item, inside or key == name)
    elif isinstance(value, list):
        if inside and len(value) == 2 and all(isinstance(item, int | float) for item in value):
            yield value
        for item in value:
            yield from pairs_under(name, item, inside)


def without(released, *keys):
    return {key: value for key, value in released.items() if key not in keys}


@for_each("sessions")
def test_a_released_session_opens_and_saves_whole(release, name, released):
    unchanged = Pin({}, usual=(0, 0))
    assert json.loads(Path(name).read_bytes())["format_version"] == release.session_format
    SessionFile("again.json").save(SessionFile(name).load())
    for file in (name, "again.json"):
        found = plain(SessionFile(file).load())
        unchanged.check(found["curves"], released["curves"])
        unchanged.check(found["signals"], released["signals"])
        for job, expected in zip(found["jobs"], released["jobs"], strict=True):
            unchanged.check(job, without(expected, "request"))
            # Replaying shows that a default still means the same, and that a carried table is whole.
            given = {key: value for key, value in expected["request"].items() if value is not None}
            unchanged.check(job["request"], without(given, "table"))
        shown = [found["settings"], *found["views"]]
        for settings, expected in zip(shown, [released["settings"], *released["views"]], strict=True):
            if release.session_format > 2:
                unchanged.check(settings, expected)
                continue
            # Format 2 kept the spins and tides of each binary as bare pairs.
            unchanged.check(settings, without(expected, "bodies"))
            for binary, spins_and_tides in expected["bodies"].items():
                kept = list(pairs_under(binary, settings))
                assert all(pair in kept for pair in spins_and_tides if any(pair)), binary


@for_each("sessions", lambda name, pin: pin["jobs"])
def test_a_released_session_is_saved_again_and_replays_without_its_files(release, name, released):
    for file in Path().iterdir():
        if file.name != name:
            file.unlink()
    jobs = json.loads(Path(name).read_bytes())["jobs"]
    stored = [sum(outcome is not None for outcome in job["outcomes"]) for job in jobs]
    SessionFile("again.json").save(SessionFile(name).load())
    assert plain(SessionFile("again.json").load().jobs) == plain(SessionFile(name).load().jobs)
    report = printed("replay again.json --check")
    assert report["ok"] and [job["cells"] for job in report["jobs"]] == stored
