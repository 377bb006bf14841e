"""Each study reads back from its file as it was computed, and the book's files are in order."""

import json

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove import forecasting as f
from comove._base.provenance import Provenance
from comove.results import Policy, StaleResultsError, following, write_all
from comove.studies import (
    components,
    factors,
    ipi_forecasts,
    lead_control,
    leading_indicators,
    nowcasting,
    placebo,
    practice,
    rejections,
    scorecard,
    standouts,
    tsica,
)
from support import ROOT, monthly, needs_x13

FRAME = pd.concat([monthly(72, k, name=name) for k, name in enumerate("abc")], axis=1)
DESIGN = placebo.Design([8], 6, [1, 2], [0, 1])
MODELS = {"AR": f.AR(2), "Naive": f.Naive(), "Seasonal naive": f.SeasonalNaive()}
FILES = sorted((ROOT / "data" / "results").glob("*.jsonl"))


def panel():
    separators = {"PCA": cm.PCA()}
    options = {"look_ahead": True, "model": f.Airline(), "separators": separators, "n_jobs": 1}
    test = ipi_forecasts.run(FRAME, 2, 3, [1, 2], **options)
    return pd.concat([test.forecasts, ipi_forecasts.fitted_models(test)], ignore_index=True)


def search():
    rows = leading_indicators.search(FRAME, 6, [1, 2], [0, 1], 20, n_jobs=1)
    return rows.explode("errors").astype({"errors": float})


def nowcasts(study):
    data = cm.datasets.Dataset("x", "x", "Index", FRAME)
    return study(
        nowcasting.Sample("x", data, None, FRAME.index, FRAME.index), FRAME.index[-1:], n_jobs=1
    )


STUDIES = {
    "factor-nowcasts": lambda: nowcasts(nowcasting.factor_rivals),
    "nowcasts": lambda: nowcasts(nowcasting.run),
    "planted-leads": lambda: nowcasting.planted(1, n_jobs=1),
    "auto-intervals": lambda: practice.intervals(FRAME, f.Auto(), 2, [1, 2], n_jobs=1),
    "factor-counts": lambda: factors.run(1, n_jobs=1),
    "false-alarms": lambda: rejections.rates(8, 2, replications=30, n_jobs=1).to_frame(),
    "line-ups": lambda: lead_control.line_up(1, leads=[2], windows=[4], n_jobs=1),
    "panel-backtests": panel,
    "partner-search": search,
    "placebo-later": lambda: standouts.follow({"x": FRAME}, DESIGN, 6, 2, n_jobs=1),
    "placebo-trial": lambda: placebo.trial({"x": FRAME}, DESIGN, 2, n_jobs=1),
    "positive-control": lambda: lead_control.run(1, windows=[4], n_jobs=1),
    "search-test": lambda: placebo.search_test(FRAME, DESIGN, 20, n_jobs=1),
    "series-backtests": lambda: practice.run(FRAME, {"AR": f.AR(2)}, 4, [1, 3], n_jobs=1),
    "tsica-partners": lambda: tsica.correlation_experiment([0.5], [30], 2, n_jobs=1),
    "tsica-windows": lambda: tsica.windows(FRAME, MODELS, 30, 12, n_jobs=1),
}


def store(call, folder):
    with following(Policy(recompute=True, folder=str(folder.with_name("scratch")))):
        call()
    return write_all(folder.with_name("scratch"), folder, {})


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_reads_back_as_computed(name, folder, monkeypatch):
    assert name in [path.stem for path in store(STUDIES[name], folder)]
    monkeypatch.setattr("comove.results._lookup.PROVENANCE", used := Provenance())
    with following(Policy(strict=True)):
        read = STUDIES[name]()
    assert name in used.stored - used.computed and used.checked
    pd.testing.assert_frame_equal(read, STUDIES[name](), rtol=1e-4, atol=1e-4)


def is_trusted(call, path, change):
    """Change the one stored unit, and say if a build still accepts it."""
    header, line = path.read_text().splitlines()
    unit = json.loads(line)
    change(unit["results"])
    path.write_text(f"{header}\n{json.dumps(unit)}\n")
    try:
        with following(Policy(strict=True)):
            call()
    except StaleResultsError:
        return False
    return True


@pytest.mark.parametrize(
    ("model", "moved", "expected"),
    [
        (f.Adjusted(f.ETS("none", 1), calendar=False, outliers=False), 1, True),
        (f.ETS("none", 1), 2, False),
        (f.Airline(), 1, False),
    ],
)
def test_only_a_model_with_several_peaks_may_differ_at_a_rare_origin(
    folder, model, moved, expected
):
    def call():
        practice.run(FRAME[["a"]], {"Model": model}, 16, [1], n_jobs=1)

    def move(results):
        for origin in results["errors"][:moved]:
            origin[0] += 1

    (path,) = store(call, folder)
    assert is_trusted(call, path, move) == expected


@needs_x13
def test_a_decompositions_scores_are_checked_and_its_warnings_are_not(folder):
    def call():
        components.run(1, n_jobs=1)

    def warn(results):
        results["warned"] = [not each for each in results["warned"]]

    def worsen(results):
        results["Trend"][0] *= 1.1

    (path,) = store(call, folder)
    assert is_trusted(call, path, warn)
    assert not is_trusted(call, path, worsen)


def test_no_naive_forecast_is_stored_since_it_would_give_the_series_away(folder):
    (path,) = store(lambda: practice.run(FRAME, MODELS, 4, [1], n_jobs=1), folder)
    _, *lines = map(json.loads, path.read_text().splitlines())
    assert [line["unit"] for line in lines] == [f"{name} to 2005-12: AR" for name in FRAME]
    assert np.nanmax(np.abs([line["results"]["errors"] for line in lines])) < FRAME.min(axis=None)


def test_the_books_files_are_small_and_of_todays_data():
    assert {path.stem for path in FILES} == {
        *STUDIES,
        "decompositions",
        "separations",
        "separation-means",
    }
    assert sum(path.stat().st_size for path in FILES[0].parent.iterdir()) < 10_000_000
    for path in FILES:
        header = json.loads(path.read_text(encoding="utf-8").partition("\n")[0])
        assert (header["format"], header["study"]) == (2, path.stem)
        assert header["checksums"] == scorecard.provenance()["checksums"]
