import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove import forecasting as f
from comove.studies import practice
from support import assert_close, monthly

FRAME = pd.DataFrame({"a": monthly(90), "b": monthly(90, 1)})


def test_ratios_are_the_backtests_and_a_failed_origin_leaves_both_sides():
    models = {name: practice.ladder()[name] for name in ("Airline", "Seasonal naive")}
    rows = practice.run(FRAME, models, 6, [1, 2], n_jobs=1)
    plain = f.backtest(np.log(FRAME), {"log": f.Airline()}, 6, [1, 2]).forecasts
    assert_close(rows.query("model == 'Airline'")["forecast"], np.exp(plain["forecast"]))
    rmse = f.backtest(FRAME, models, 6, [1, 2]).accuracy()["RMSE"].sort_index()
    assert_close(
        practice.relative(rows)["Seasonal naive"], rmse["Seasonal naive"] / rmse["Airline"]
    )
    lost = (rows["origin"] == FRAME.index[-5]) & (rows["model"] == "Seasonal naive")
    assert_close(
        practice.relative(rows.assign(error=rows["error"].mask(lost))),
        practice.relative(rows[rows["origin"] != FRAME.index[-5]]),
    )


def test_intervals_are_those_of_forecast_and_use_only_the_past():
    rows = practice.intervals(FRAME - 100, f.Airline(), 6, [1, 3], 80, n_jobs=1)
    for size in (84, 86):
        expected = cm.forecast(FRAME[:size] - 100, 3, "airline", 80).iloc[[0, 2, 3, 5]]
        found = rows[rows["origin"] == FRAME.index[size - 1]]
        assert_close(found[["forecast", "lo", "hi"]], expected[["forecast", "lo80", "hi80"]])
    assert rows["cover"].equals((rows["lo"] <= rows["actual"]) & (rows["actual"] <= rows["hi"]))


@pytest.mark.usefixtures("real_data")
def test_auto_beats_the_airline_model_on_its_development_years():
    frame = cm.datasets.load("industries-de")[:"2008-06"].iloc[:, ::3]
    models = {name: practice.ladder("DE")[name] for name in ("Airline", "Auto")}
    ratios = practice.relative(practice.run(frame, models, 24, n_jobs=1))
    assert np.exp(np.log(ratios["Auto"]).mean()) < 0.85
