import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove import forecasting as f
from comove.studies import practice
from support import assert_close, monthly, needs_x13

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


def test_autos_first_intervals_are_those_of_forecast():
    rows = practice.intervals(FRAME, f.Auto(), 3, [1, 3], n_jobs=1)
    first = rows[(rows["origin"] == FRAME.index[-4]) & (rows["level"] == 95)]
    expected = cm.forecast(FRAME[:-3], 3).iloc[[0, 2, 3, 5]]
    assert_close(first[["forecast", "lo", "hi"]], expected[["forecast", "lo95", "hi95"]])


@pytest.mark.usefixtures("real_data")
def test_auto_beats_the_airline_model_on_its_development_years():
    frame = cm.datasets.load("industries-de")[:"2008-06"].iloc[:, ::3]
    models = {name: practice.ladder("DE")[name] for name in ("Airline", "Auto")}
    ratios = practice.relative(practice.run(frame, models, 24, n_jobs=1))
    assert np.exp(np.log(ratios["Auto"]).mean()) < 0.85


@pytest.mark.parametrize("name", ["Seasonal naive", "ETS", pytest.param("X-13", marks=needs_x13)])
def test_every_rival_gains_from_the_holidays_that_auto_is_told(name):
    base = monthly(96, start="2004-01")
    y = base - 10 * cm.classical.calendar_regressors(base.index, "DE")["holidays"]
    told, blind = (practice.rivals(country)[name].fit(y[:84]) for country in ("DE", None))
    assert np.std(told.forecast(12) - y[84:]) < 0.6 * np.std(blind.forecast(12) - y[84:])


QUARTERS = FRAME["a"][:40].set_axis(pd.period_range("2010Q1", periods=40, freq="Q")).to_frame()


@pytest.mark.parametrize("with_x13", [False, pytest.param(True, marks=needs_x13)])
def test_no_model_learns_from_an_event(with_x13):
    events = ["2016Q2", "2019Q3"]
    models = practice.ladder("DE", events, 4)
    rivals = practice.rivals("DE", events, 4, {"AR": f.AR(2)})
    models |= {f"Rival {name}": model for name, model in rivals.items()}
    models = {name: model for name, model in models.items() if ("X-13" in name) == with_x13}
    struck = QUARTERS.copy()
    struck.loc[pd.PeriodIndex(events, freq="Q")] *= 0.5
    before, after = (practice.run(x, models, 2, [1], n_jobs=1) for x in (QUARTERS, struck))
    assert before["forecast"].notna().all()
    assert after["forecast"].to_numpy() == pytest.approx(before["forecast"], rel=1e-4)


def test_each_series_is_in_the_group_of_its_country():
    groups = practice.by_country(FRAME.assign(c=1.0), {"a": "de", "b": None, "c": "DE"})
    assert {code: list(each) for code, each in groups.items()} == {"DE": ["a", "c"], None: ["b"]}


def errors_of(ours, theirs, series="a", horizon=1):
    return pd.concat(
        pd.DataFrame({"model": name, "series": series, "horizon": horizon, "error": errors})
        .rename_axis("origin")
        .reset_index()
        for name, errors in {"Ours": ours, "Theirs": theirs}.items()
    )


def test_one_series_is_compared_by_the_usual_test_and_its_copies_add_no_evidence():
    ours, theirs = np.random.default_rng(0).normal(size=(2, 30)) * [[1], [1.4]]
    usual = cm.stats.diebold_mariano(ours, theirs, 3, variance="bartlett").pvalue
    copies = [errors_of(k * ours, k * theirs, f"times {k}", 3) for k in (1, 10, 1000)]
    for rows in (copies[0], pd.concat(copies)):
        found = practice.compare(rows, "Ours", "Theirs").loc[3]
        assert_close(found, [np.sqrt(ours @ ours / (theirs @ theirs)), usual])
    with pytest.raises(cm.InputError, match="names of their own"):
        practice.compare(pd.concat(copies[:1] * 2), "Ours", "Theirs")


def test_a_series_units_do_not_weigh_and_a_short_test_has_no_pvalue():
    a, b, c, d = np.random.default_rng(1).normal(size=(4, 12))

    def compared(unit, horizon):
        rows = [errors_of(a, b, "a", horizon), errors_of(unit * c, unit * d, "b", horizon)]
        return practice.compare(pd.concat(rows), "Ours", "Theirs")

    assert_close(compared(1000, 1), compared(1, 1))
    assert compared(1, 12)["pvalue"].isna().all()
