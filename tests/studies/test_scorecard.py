import re
from functools import partial

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.datasets import registry
from comove.studies import lead_control, scorecard
from comove.studies.scorecard import (
    _claim,
    _leads,
    _mssa,
    _production,
    _simulations,
    _stored,
    _targets,
    _tsica,
)
from support import ROOT

PAPERS = (_simulations, _production, _tsica, _mssa, _leads)
CLAIMS = {claim.key: claim for module in (*PAPERS, _targets) for claim in module.CLAIMS.items}
QUICK = _claim.PROFILES["quick"]._replace(n_jobs=1)


@pytest.mark.parametrize(
    ("held", "count", "verdict"),
    [(4, 4, "replicates"), (2, 4, "partly"), (2, 5, "does not"), (0, 0, "not tested")],
)
def test_the_verdict_follows_the_cases(held, count, verdict):
    assert _claim.Finding(np.arange(count) < held).verdict == verdict


def judged(holds, **options):
    """Return the row of a claim with two choices, whose one case is `holds(span, pairing)`."""
    claims = _claim.Claims("A paper")
    choices = [
        _claim.Choice("span", "the span", ("slump", "calm")),
        _claim.Choice("pairing", "the pairing", ("best", "greedy")),
    ]

    @claims.add("It holds.", "It does.", "evidence", "None", choices=choices, **options)
    def it_holds(found, span, pairing):
        return _claim.Finding([holds(span, pairing)], span, [len(span)])

    return _claim.row_of(claims.items[0], None, None)


@pytest.mark.parametrize(
    ("holds", "verdict", "depends_on"),
    [
        (lambda span, pairing: True, "replicates", ""),
        (lambda span, pairing: False, "does not", ""),
        (lambda span, pairing: span == "calm", "depends on", "the span"),
        (lambda span, pairing: pairing == "best", "depends on", "the pairing"),
        (lambda *both: both == ("calm", "greedy"), "depends on", "the span and the pairing"),
    ],
)
def test_a_verdict_that_flips_names_the_choices_that_flip_it(holds, verdict, depends_on):
    row = judged(holds)
    assert (row["verdict"], row["depends_on"], row["ours"]) == (verdict, depends_on, "slump")


def test_of_several_departures_from_one_reading_only_those_that_flip_it_are_named():
    choice = _claim.Choice("test", ("the calendar", "the years"), ("own", "raw", "calm"))
    claim = _claim.Claim("key", "", "", "", None, None, [choice])
    verdicts = {("own",): "partly", ("raw",): "partly", ("calm",): "does not"}
    assert claim.decisive(verdicts) == ["the years"]


def test_the_readings_are_listed_drawn_and_summed_up_in_the_table():
    gap = _claim.Gap("likely", "A <floor>.", "floor-gap")
    row = judged(lambda span, _: span == "calm", scale=_claim.Scale("Letters", 4.5), gap=gap)
    claims = pd.DataFrame.from_dict({"it-holds": row}, "index")
    rows = scorecard.readings(claims)
    assert rows["reading"].tolist() == [
        "slump, best",
        "slump, greedy",
        "calm, best",
        "calm, greedy",
    ]
    assert rows["verdict"].tolist() == ["does not"] * 2 + ["replicates"] * 2
    (axes,) = cm.plots.readings(rows).axes
    assert [list(line.get_xdata()) for line in axes.lines] == [[5], [5], [4], [4], [4.5, 4.5]]
    (axes,) = cm.plots.verdict_map(rows).axes
    marks = {line.get_label(): list(line.get_xdata()) for line in axes.lines}
    assert marks == {"Replicates": [3, 4], "Does not": [1, 2]}
    html = cm.tables.verdicts(claims, "Claims.", "claims", gaps=True)._repr_html_()
    assert "depends on</span> the span" in html
    assert "replicates under 2 of 4 readings. Under the first: slump" in html
    assert '<a href="#floor-gap">Likely cause of the gap</a>. A &lt;floor&gt;.' in html
    assert "#floor-gap" not in cm.tables.verdicts(claims, "Claims.", "claims")._repr_html_()


def test_every_claim_that_falls_short_has_a_cause_or_what_was_ruled_out():
    claims = scorecard.stored().claims
    short = claims[(claims["verdict"] != "replicates") & (claims["paper"] != "This book")]
    assert list(short.index[short["cause"] == ""]) == []


def test_the_rules_pass_the_papers_own_numbers_but_for_their_known_slips():
    verdicts = {
        claim.key: claim.find(module.Published()).verdict
        for module in PAPERS
        for claim in module.CLAIMS.items
        if claim.published is None
    }
    assert {key: v for key, v in verdicts.items() if v != "replicates"} == {
        "not-gaussian": "partly",
        "temperature-error": "not tested",
    }


def test_without_the_data_only_simulations_and_bundled_series_are_tested(monkeypatch):
    small = QUICK._replace(simulations=2, tsica_simulations=2, job_step=24)
    monkeypatch.setitem(_claim.PROFILES, "quick", small)
    monkeypatch.setattr(lead_control, "line_up", partial(lead_control.line_up, 2))
    claims = scorecard.run(n_jobs=1)
    assert list(claims.index[claims["verdict"] != "not tested"]) == [
        "ica-beats-pca", "fotbi-beats-jade", "fotbi-beats-sobi", "longer-is-better",
        "correlation-helps", "partners-lead", "other-series", "planted-factors", "harder-factors",
        "panel-lead", "panel-unrelated",
    ]  # fmt: skip
    assert scorecard.tally(claims).loc["Silva et al."].tolist() == [0, 0, 0, 1, 10]


@pytest.mark.parametrize(
    ("size", "chapter", "parameter"),
    [
        ("simulations", "monte_carlo", "replications"),
        ("tsica_simulations", "tsica", "replications"),
        ("window_step", "leading_indicators", "window_step"),
        ("window_step", "placebo", "window_step"),
        ("coarse_windows", "placebo", "coarse_windows"),
        ("placebos", "placebo", "replications"),
        ("job_step", "practice", "job_step"),
    ],
)
def test_the_scorecard_does_the_chapters_amount_of_work(size, chapter, parameter):
    text = (ROOT / "notebooks" / f"{chapter}.md").read_text(encoding="utf-8")
    found = re.search(rf'run.size\("{parameter}", quick=(\d+), paper=(\d+)\)', text)
    sizes = {"quick": int(found[1]), "paper": int(found[2])}
    assert sizes == {name: getattr(work, size) for name, work in _claim.PROFILES.items()}


def test_the_index_has_every_table_and_figure_of_the_papers():
    counts = {"garcia-ferrer": (2, 16), "lin": (10, 3), "silva": (3, 5)}
    expected = [
        (paper, f"{kind} {number}")
        for paper, totals in counts.items()
        for kind, total in zip(("Figure", "Table"), totals, strict=True)
        for number in range(1, total + 1)
    ]
    exhibits = cm.datasets.published("exhibits")
    assert list(zip(exhibits["paper"], exhibits["exhibit"], strict=True)) == expected
    for path in (ROOT / "data" / "published").glob("*-table-*.csv"):
        paper, number = path.stem.split("-table-")
        assert (paper, f"Table {number}") in expected


def test_the_stored_run_is_of_todays_claims_and_data():
    kept = scorecard.stored()
    assert kept.claims["rule"].to_dict() == {key: claim.rule for key, claim in CLAIMS.items()}
    assert kept.claims["claim"].tolist() == [claim.text for claim in CLAIMS.values()]
    assert "No real data" not in set(kept.claims["ours"])
    assert {"Python", "comove", "numpy", "holidays"} <= set(kept.versions)
    for name, checksums in kept.checksums.items():
        assert checksums == [file.sha256 for file in registry.entry(name).files]


@pytest.mark.usefixtures("real_data")
def test_what_no_profile_changes_is_as_stored():
    kept = scorecard.stored().claims
    cheap = {
        _production: ["not-gaussian", "two-components", "trend-is-isolated"],
        _tsica: ["ar-errs-less", "reveals-the-trend", "temperature-error", "means-are-cured"],
        _mssa: ["seasonal-unit-roots", "break-dates"],
    }
    for module, keys in cheap.items():
        ours = module.Ours(QUICK)
        assert [str(CLAIMS[key].find(ours)) for key in keys] == kept.loc[keys, "ours"].tolist()


def test_the_front_page_and_the_readme_agree_with_the_stored_run():
    kept = scorecard.stored().claims
    told = {
        "replicates": ["ica-beats-pca", "mssa-wins", "ensemble-score"],
        "depends on": ["better-later", "reveals-the-trend", "more-series-help", "partners-help"],
        "does not": ["fotbi-beats-sobi", "correlation-helps", "partners-lead"],
    }  # fmt: skip
    for verdict, keys in told.items():
        assert set(kept.loc[keys, "verdict"]) == {verdict}
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert f"judges {(kept['paper'] != 'This book').sum()} claims" in readme
    assert re.fullmatch(".*definition.*working days.*years", kept.loc["better-later", "depends_on"])
    for key in ("mssa-wins", "partners-help", "better-later", "auto-score", "coverage"):
        for number in re.findall(r"\d[\d.]*%?", kept.loc[key, "ours"]):
            assert number in readme, key


@pytest.mark.parametrize("damage", [("partly", "replicates"), ("{", ""), ('"seal"', '"other"')])
def test_a_stored_run_comes_back_whole_and_is_refused_if_edited(tmp_path, damage):
    claims = pd.DataFrame({"verdict": ["partly"], "held": [3]}, pd.Index(["é"], name="key"))
    _stored.write(claims, path := tmp_path / "results" / "scorecard.json")
    pd.testing.assert_frame_equal(_stored.read(path).claims, claims)
    path.write_text(path.read_text(encoding="utf-8").replace(*damage), encoding="utf-8")
    with pytest.raises(cm.InputError, match="not as the build wrote it"):
        _stored.read(path)
