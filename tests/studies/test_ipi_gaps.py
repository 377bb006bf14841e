import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import comove as cm
from comove.forecasting import Airline, Naive, SeasonalNaive
from comove.studies import components, ipi_forecasts, ipi_gaps
from support import assert_close

MONTHS = pd.period_range("2000-01", periods=100, freq="M")
FRAME = components.simulated(100, random_state=4).observed.set_axis(MONTHS)


@pytest.fixture(scope="module")
def suspects():
    return ipi_gaps.one_month(FRAME, 3, n_jobs=1)


@pytest.mark.parametrize(
    ("method", "suspect", "separator"),
    [
        ("PCA", "None", cm.PCA()),
        ("FOTBI", "None", cm.FOTBI()),
        ("FOTBI, reconstruction", "None", cm.FOTBI(definition="reconstruction")),
        ("FOTBI", "Other lags", cm.FOTBI(lags=1)),
        ("FOTBI", "PCA reduces to two first", cm.FOTBI(2)),
    ],
)
def test_a_reading_agrees_with_the_backtest_of_its_separator(suspects, method, suspect, separator):
    options = {"look_ahead": True, "model": Airline(), "separators": {"S": separator}, "n_jobs": 1}
    rmse = ipi_forecasts.run(FRAME, 2, 3, [1], **options).accuracy()["RMSE"]
    found = suspects.loc[method].loc[[suspect]].iloc[0]
    np.testing.assert_allclose(found, rmse["S"], rtol=0.01)
    np.testing.assert_allclose(suspects.iloc[0], rmse["Univariate"], rtol=1e-6)


def test_standardised_series_are_forecast_in_their_own_units(suspects):
    options = {"look_ahead": True, "model": Airline(), "separators": {"S": cm.PCA()}, "n_jobs": 1}
    rmse = ipi_forecasts.run(FRAME / FRAME.std(), 2, 3, [1], **options).accuracy()["RMSE"]
    found = suspects.loc["PCA"].loc["Standardised series"]
    np.testing.assert_allclose(found / FRAME.std(), rmse["S"], rtol=0.01)


def test_no_search_over_weights_finds_a_smoother_sum():
    changes = FRAME.diff(12).diff().dropna()
    centred = (changes - changes.mean()).to_numpy()

    def roughness(weights):
        d = centred @ weights
        return -(d[1:] @ d[:-1]) / (d @ d)

    found = minimize(roughness, np.ones(FRAME.shape[1]))
    assert ipi_gaps.smoothest(FRAME) == pytest.approx(-found.fun, abs=1e-5)


def backtest(model):
    options = {"look_ahead": True, "separators": {"PCA": cm.PCA()}, "n_jobs": 1}
    return ipi_forecasts.run(FRAME, 2, 6, [1, 3], model=model, **options)


def test_only_the_named_benchmark_is_replaced():
    name = FRAME.columns[1]
    before = backtest(Naive())
    after = ipi_gaps.with_benchmarks(before, FRAME, {name: SeasonalNaive()}).forecasts
    chosen = (after["model"] == "Univariate") & (after["series"] == name)
    columns = ["forecast", "error"]
    assert_close(after[chosen][columns], backtest(SeasonalNaive()).forecasts[chosen][columns])
    assert_close(after[~chosen][columns], before.forecasts[~chosen][columns])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ipi_gaps.one_month(FRAME.iloc[:, :1]), "two or more"),
        (lambda: ipi_gaps.one_month(FRAME, 100), "test_size"),
        (lambda: ipi_gaps.smoothest(FRAME.to_numpy()), "monthly series"),
        (lambda: ipi_gaps.smoothest(FRAME[:15]), "too short"),
        (lambda: ipi_gaps.smoothest(FRAME.assign(twin=FRAME.iloc[:, 0])), "blend"),
        (lambda: ipi_gaps.with_benchmarks(backtest(Naive()), FRAME, {"x": Naive()}), "'x' is not"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(cm.InputError, match=words):
        call()
