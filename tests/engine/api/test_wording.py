"""Python's messages name keywords, and a picture's caption names no setting."""

import pytest
from chirplab import InputError, fit, overlap, plot, snr
from chirplab.engine.reports.figures.captions import without_advice
from chirplab.engine.settings import declared
from chirplab.engine.studies.requests import CompareRequest
from chirplab.engine.tasks.wording import in_keywords


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("use --signal imr.", 'use signal="imr".'),
        ("use --observe 4yr, or a higher --f-low.", 'use observe="4yr", or a higher f_low=.'),
        ("give --f-ref 12.5 or more.", "give f_ref=12.5 or more."),
        ("add --sky RA DEC, or leave --psi out.", "add sky=(RA, DEC), or leave psi= out."),
        ("leave out --vary-tide, or", "leave out vary_tide=True, or"),
        ("with --noise-kind asd, psd or strain.", 'with noise_kind="asd", "psd" or "strain".'),
        ("as in --columns mass1=1,mass2=2.", 'as in columns="mass1=1,mass2=2".'),
        ("add --rules 0.3.", 'add rules="0.3".'),
        ("with --template-term.", "with template_terms=."),
        ("There is no file '--x' or --y.txt or a--b.", "There is no file '--x' or --y.txt or a--b."),
    ],
)
def test_flags_become_keywords(flags, keywords):
    assert in_keywords(flags, declared(CompareRequest)) == keywords


def test_refusals_and_warnings_name_keywords():
    with pytest.raises(InputError, match='give distance= or a redshift= above 0.* noise="a-plus"'):
        snr((10, 10), "P5")
    found = overlap((30, 30), "TaylorF2", noise="aligo")
    assert found.warnings[0].endswith('use signal="imr".') and "--" not in repr(found)
    assert found.to_dict()["warnings"][0].endswith("use --signal imr.")


def test_a_fit_says_what_it_found():
    found = fit((10, 10), "T4")
    assert f"minimax={found.minimax!r} (fitting factor)" in repr(found)
    assert "fitting factor" in found._repr_html_()


@pytest.mark.parametrize(
    ("said", "kept"),
    [
        ("Warning: It lacks 40%; use --signal imr.", "Warning: It lacks 40%."),
        ('It lacks 40%; use signal="imr". It ends early.', "It lacks 40%. It ends early."),
        ("It lacks its merger: use --signal imr", "It lacks its merger."),
        ("Spins hold at --f-ref, 20 Hz; T4:end=0.4 ends.", "Spins hold at f_ref, 20 Hz; T4:end=0.4 ends."),
    ],
)
def test_a_caption_keeps_the_doubt_and_drops_the_advice(said, kept):
    assert without_advice(said) == kept


@pytest.mark.slow
def test_a_caption_names_what_is_drawn_and_can_be_left_out(tmp_path):
    def caption(**more):
        asked = {"models": ["TaylorF2"], "noise": "aligo", "output": tmp_path / "a.csv", "workers": 1}
        return " ".join(each.get_text() for each in plot("overlap", (30, 30), **asked, **more).figure.texts)

    said = caption()
    assert all(words in said for words in ("30 + 30", "aligo", "TaylorF2", "signal", "Warning")), said
    assert "--" not in said and not caption(caption=False)
