import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import comove as cm
from comove.forecasting import Airline, Naive
from comove.studies import components, ipi_forecasts, scorecard
from support import assert_close

FRAME = components.simulated(100, random_state=4).observed
SMALL = {"test_size": 14, "horizons": (1, 3), "separators": {"SOBI": cm.SOBI()}, "n_jobs": 1}


def first_forecasts(frame, look_ahead):
    rows = ipi_forecasts.run(frame, look_ahead=look_ahead, model=Naive(), **SMALL).forecasts
    return rows.query("model == 'SOBI' and horizon == 1").groupby("series")["error"].first()


def test_only_the_papers_protocol_sees_the_future():
    changed = FRAME.copy()
    changed.iloc[-5:, 0] += 30
    assert first_forecasts(FRAME, False).equals(first_forecasts(changed, False))
    assert not np.allclose(first_forecasts(FRAME, True), first_forecasts(changed, True))


def test_the_papers_protocol_can_be_redone_by_hand():
    sobi = cm.SOBI().fit(FRAME)
    sources = sobi.transform(FRAME.to_numpy())
    kept = cm.ica.order_by_pca(np.asarray(sources), FRAME)["source"].tolist()[:2]
    forecast = np.asarray(sobi.mixing_)[:, kept] @ np.asarray(sources)[-15, kept]
    assert_close(first_forecasts(FRAME, True), (FRAME - FRAME.mean()).iloc[-14] - forecast)


@pytest.mark.parametrize("look_ahead", [False, True])
def test_one_linear_rule_for_all_components_changes_nothing(look_ahead):
    test = ipi_forecasts.run(FRAME, None, look_ahead=look_ahead, model=Naive(), **SMALL)
    np.testing.assert_allclose(ipi_forecasts.relative(test, by_series=True), 1)


@pytest.mark.parametrize("look_ahead", [False, True])
def test_events_are_neither_learnt_from_nor_scored(look_ahead):
    periods = FRAME.index[[40, -8, -7]]
    changed = FRAME.copy()
    changed.loc[periods] -= 50
    options = SMALL | {
        "look_ahead": look_ahead,
        "model": Naive(),
        "events": list(map(str, periods)),
    }
    rows = ipi_forecasts.run(changed, **options).forecasts
    assert rows.equals(ipi_forecasts.run(FRAME, **options).forecasts)
    assert set(rows["period"]) == set(FRAME.index[-14:]) - set(periods)


@pytest.mark.parametrize(
    ("method", "months", "verdicts"),
    [
        ("FOTBI", [3, 12], ["replicates", "does not", "replicates"]),
        ("FOTBI", [9], 3 * ["not tested"]),
        ("Mine", [3, 12], ["replicates", "not tested", "not tested"]),
    ],
)
def test_a_claim_is_judged_on_the_methods_and_horizons_that_a_run_has(method, months, verdicts):
    ratios = pd.DataFrame([[1.3, 0.9, 0.7]], [method], [3, 9, 12])
    better = pd.DataFrame([["Univariate", "=", method]], [method], [3, 9, 12])
    outcome = pd.concat({"ratio": ratios[months], "better": better[months]}, axis=1)
    claims = ["gain-with-horizon", "as-good-soon", "better-later"]
    assert [scorecard.judge(claim, outcome)["verdict"] for claim in claims] == verdicts


@pytest.fixture
def test():
    return ipi_forecasts.run(FRAME, model=Airline(), **SMALL)


def errors(test, model):
    rows = test.forecasts.query("model == @model and horizon == 3")
    return rows.pivot(index="origin", columns="series", values="error")


def test_the_overall_ratio_is_one_of_averages(test):
    ours, theirs = (np.sqrt((errors(test, name) ** 2).mean()) for name in ("SOBI", "Univariate"))
    assert ipi_forecasts.relative(test).loc[(3, "SOBI"), "RMSE"] == pytest.approx(
        ours.mean() / theirs.mean()
    )
    by_series = ipi_forecasts.relative(test, by_series=True)
    assert_close(by_series.xs(3, level="horizon")["RMSE"], ours / theirs)


@pytest.mark.parametrize("power", [1, 2])
def test_the_overall_test_is_of_the_mean_loss(test, power):
    first, second = ((errors(test, n).abs() ** power).mean(axis=1) for n in ("SOBI", "Univariate"))
    expected = cm.stats.diebold_mariano(first, second, 3, 1)
    found = ipi_forecasts.compare(test, [("SOBI", "Univariate")], power, level=1).iloc[1]
    assert found["statistic"] == pytest.approx(expected.statistic)
    assert found["better"] == ("SOBI" if first.mean() < second.mean() else "Univariate")


def test_the_papers_test_is_the_textbook_one(test):
    first, second = ((errors(test, n) ** 2).mean(axis=1) for n in ("SOBI", "Univariate"))
    d = (first - second).to_numpy()
    covariances = np.correlate(d - d.mean(), d - d.mean(), "full") / len(d)
    up_to_lag_2 = covariances[len(d) - 3 : len(d) + 2]
    expected = d.mean() / np.sqrt(up_to_lag_2.sum() / len(d))
    found = ipi_forecasts.compare(test, [("SOBI", "Univariate")], corrected=False).iloc[1]
    assert found["statistic"] == pytest.approx(expected)
    assert found["pvalue"] == pytest.approx(2 * norm.sf(abs(expected)))


def test_too_few_errors_give_no_verdict():
    short = ipi_forecasts.run(FRAME, model=Naive(), **SMALL | {"test_size": 4})
    found = ipi_forecasts.compare(short, [("SOBI", "Univariate")], by_series=True)
    assert found["better"].isna().tolist() == [False, True] * 3


def test_the_listed_models_are_those_of_the_first_origin(test):
    listed = ipi_forecasts.fitted_models(test)
    assert listed.loc["SOBI"].index.tolist() == ["Component 1", "Component 2"]
    expected = Airline().fit(FRAME.iloc[:-14]).estimates_
    pd.testing.assert_frame_equal(listed.loc["Univariate"], expected, check_names=False)
