"""`cm.forecast`: its table, its intervals, and the kinds of data that it takes."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import t
from sklearn.base import clone

import comove as cm
from comove import forecasting as f
from comove._base import series
from comove.forecasting.calls.by_name import BY_NAME
from support import assert_close, cases, monthly

ORDER = ["lo95", "lo80", "forecast", "hi80", "hi95"]


def is_ordered(table):
    values = table[ORDER].to_numpy()
    return np.isfinite(values).all() and (np.diff(values) >= 0).all()


def test_the_table_is_long_and_each_series_goes_on_from_its_own_end():
    frame = pd.DataFrame({"a": monthly(70), "b": monthly(70, 1)[5:-2]})
    table = cm.forecast(frame, horizon=2)
    assert list(table) == ["series", "period", "forecast", "lo80", "hi80", "lo95", "hi95"]
    assert table["series"].tolist() == ["a", "a", "b", "b"]
    assert table["period"].astype(str).tolist() == ["2005-11", "2005-12", "2005-09", "2005-10"]
    assert_close(table["forecast"][2:], f.Auto().fit(frame["b"].dropna()).forecast(2))
    assert is_ordered(table)


# The reference's table of names, for 84 months in Germany.
NAMED = {
    "auto": f.Auto("DE"),
    "panel": f.Panel("DE"),
    "var": f.VAR(),
    "regarima": f.RegARIMA("DE"),
    "ssa-ensemble": f.Adjusted(f.SSAEnsemble(), "DE"),
    "x13": f.X13(country="DE"),
    "arima": f.AutoARIMA(),
    "airline": f.Airline(),
    "ets": f.ETS(),
    "naive": f.Naive(),
    "seasonal-naive": f.SeasonalNaive(),
    "ar": f.AR(13),
    "tsica": f.TSICA(f.AR(13)),
    "ssa": f.SSAForecaster(24, 13),
    "mssa": f.MSSAForecaster(24, 13),
    "components": f.ComponentForecaster(cm.SOBI(), f.Airline()),
}


def with_holidays(y):
    return y - 4 * cm.classical.calendar_regressors(y.index, "DE")["holidays"].to_numpy()


@pytest.mark.parametrize("name", cases(BY_NAME, with_x13=["x13"]))
def test_every_name_is_the_model_that_the_reference_says(name):
    frame = pd.DataFrame({"a": with_holidays(monthly(84)), "b": monthly(84, 1)})
    level = None if name in ("x13", "arima", "ets") else (80, 95)
    country = "DE" if "country" in NAMED[name].get_params() else None
    table = cm.forecast(frame, 2, name, level, country)
    assert_close(table["forecast"], clone(NAMED[name]).fit(frame).forecast(2).T.stack())
    assert is_ordered(table) if level else list(table) == ["series", "period", "forecast"]


@pytest.mark.parametrize(
    ("bare", "named"),
    [
        (f.Auto(), f.Auto("DE")),
        (f.RegARIMA("de"), f.RegARIMA("DE")),
        (f.Adjusted(f.Airline()), f.Adjusted(f.Airline(), "DE")),
        (
            f.ComponentForecaster(cm.PCA(), f.RegARIMA()),
            f.ComponentForecaster(cm.PCA(), f.RegARIMA("DE")),
        ),
    ],
    ids=repr,
)
def test_the_country_reaches_a_model_object(bare, named):
    y = with_holidays(monthly(84))
    before = repr(bare)
    table = cm.forecast(y, 6, bare, None, "DE")
    assert_close(table["forecast"], named.fit(y).forecast(6))
    assert table.attrs["notices"] == () and repr(bare) == before


@pytest.mark.parametrize(
    "model",
    [
        f.SeasonalNaive(),
        f.Adjusted(f.SeasonalNaive(), log=False, outliers=False),
        f.TSICA(f.SeasonalNaive()),
    ],
    ids=repr,
)
def test_the_period_reaches_a_model_object(model):
    y = monthly(40).to_numpy()
    assert_close(cm.forecast(y, 5, model, None, period=5)["forecast"], y[-5:])


def test_a_period_of_another_meaning_in_a_users_class_is_left_alone():
    class MovingAverage:
        def __init__(self):
            self.period = 3

        def fit(self, data):
            self.mean = data[-self.period :].mean()

        def forecast(self, horizon):
            return np.full(horizon, self.mean)

    table = cm.forecast([9, 9, 1, 2, 3], 1, MovingAverage(), None, period=2)
    assert table["forecast"].tolist() == [2]


@pytest.mark.parametrize("skip_failures", [False, True])
def test_the_input_is_converted_once(skip_failures, monkeypatch):
    calls = []
    convert = series.as_frame
    monkeypatch.setattr(series, "as_frame", lambda data: calls.append(1) or convert(data))
    frame = pd.DataFrame({"a": monthly(60), "b": monthly(60, 1)})
    cm.forecast(frame, 1, "regarima", skip_failures=skip_failures)
    assert len(calls) == 1


def test_intervals_are_students_quantile_times_the_latest_errors():
    y = (monthly(90) - 100).cumsum()
    table = cm.forecast(y, 3, "naive", level=[50, 99.5])
    sizes = np.array([np.sqrt((y.diff(h)[-24:] ** 2).mean()) for h in (1, 2, 3)])
    assert_close(table["hi99.5"], y.iloc[-1] + t.ppf(0.9975, 24) * sizes)
    assert_close(table["lo50"], y.iloc[-1] - t.ppf(0.75, 24) * sizes)


def test_intervals_are_relative_where_logarithms_suit():
    y = np.exp((monthly(90) + 3 * np.arange(90)) / 60)
    size = np.sqrt((np.log(y).diff()[-24:] ** 2).mean())
    (low,) = cm.forecast(y, 1, "naive", 80)["lo80"]
    assert low == pytest.approx(y.iloc[-1] * np.exp(-t.ppf(0.9, 24) * size))


def test_intervals_never_narrow_and_grow_as_a_walks_beyond_what_was_measured():
    table = cm.forecast(monthly(200) - 100, 144, "naive", 80)
    width = (table["hi80"] - table["forecast"]).to_numpy()
    assert width[143] == pytest.approx(2 * width[35])
    assert (np.diff(width[:12]) >= -1e-12).all()


def test_intervals_of_random_walks_cover_as_they_should():
    walks = pd.DataFrame(np.random.default_rng(0).normal(size=(41, 400)).cumsum(axis=0))
    table = cm.forecast(walks[:-1] - 50, 1, "naive", period=1)
    actual = pd.Series(walks.iloc[-1].to_numpy() - 50)
    assert actual.between(table["lo80"], table["hi80"]).mean() == pytest.approx(0.8, abs=0.05)
    assert actual.between(table["lo95"], table["hi95"]).mean() == pytest.approx(0.95, abs=0.03)


@pytest.mark.parametrize(
    ("index", "season"),
    [
        (pd.period_range("2000Q1", periods=64, freq="Q"), 4),
        (pd.period_range("1990", periods=30, freq="Y"), 1),
        (pd.date_range("2020-01-01", periods=150), 7),
        (pd.bdate_range("2020-01-01", periods=120), 5),
        (pd.date_range("2020-01-01", periods=34, freq="MS"), 12),
    ],
    ids=["quarters", "years", "days", "weekdays", "few months"],
)
def test_every_frequency_continues_its_dates_and_season(index, season):
    rng = np.random.default_rng(0)
    truth = np.resize(rng.normal(0, 10, season), len(index)) - 0.2 * np.arange(len(index))
    y = pd.Series(truth + rng.normal(0, 0.1, len(index)), index)
    table = cm.forecast(y[:-4], 4, country="US")
    assert list(table["period"]) == list(index[-4:]) and is_ordered(table)
    assert table["forecast"].to_numpy() == pytest.approx(truth[-4:], abs=1)


def test_counts_stay_at_zero_or_above_and_constants_stay_constant():
    counts = np.random.default_rng(0).poisson(0.5, 60)
    frame = pd.DataFrame({"counts": counts, "none": 0, "five": 5}, monthly(60).index)
    table = cm.forecast(frame, 2).set_index("series")
    assert is_ordered(table) and table.loc["counts", "lo95"].tolist() == [0, 0]
    assert_close(table.loc[["none", "five"], ORDER], [[0] * 5] * 2 + [[5] * 5] * 2)


def test_a_model_of_your_own_gets_the_whole_frame_and_is_left_unfitted():
    class Swap:
        def fit(self, data):
            self.last = data.to_numpy()[-1, ::-1]
            return self

        def forecast(self, horizon):
            return np.tile(self.last, (horizon, 1))

    frame, model = pd.DataFrame({"a": monthly(30), "b": monthly(30, 1)}), Swap()
    assert cm.forecast(frame, 1, model)["forecast"].tolist() == frame.iloc[-1].tolist()[::-1]
    assert not hasattr(model, "last")


def test_what_is_assumed_or_left_out_gets_a_notice(capsys):
    assert cm.forecast(np.arange(20.0), 1)["period"].tolist() == [20]
    assert "tells no season" in capsys.readouterr().err
    table = cm.forecast(monthly(12), 1, "seasonal-naive")
    said = capsys.readouterr().err
    assert "'output' has no intervals" in said
    assert table["lo80"].isna().all() and table["forecast"].notna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "airlin"}, "Did you mean 'airline'"),
        ({"model": f.Auto}, "give an object"),
        ({"model": cm.SSA(4)}, r"use comove.forecasting.SSAForecaster\(window, rank\)"),
        ({"model": cm.MSSA(4)}, "use comove.forecasting.MSSAForecaster"),
        ({"model": f.Adjusted(cm.SSA(4))}, "use comove.forecasting.SSAForecaster"),
        ({"model": f.Auto("FR"), "country": "DE"}, "country is 'DE', but .* has country='FR'"),
        ({"model": f.Adjusted(f.Airline(12)), "period": 4}, "Airline has period=12"),
        ({"level": 0.8}, "in per cent"),
        ({"level": (80, 100)}, "in per cent"),
        ({"horizon": 0}, "horizon is 0"),
        ({"country": "Narnia"}, "ISO code"),
        ({}, "Column 'short': There are 2 observations"),
        ({"model": "mssa"}, "'short' has a missing value at 2000-01"),
    ],
)
def test_misuse_is_explained(options, message):
    frame = pd.DataFrame({"long": monthly(20), "short": monthly(20)[-2:]})
    with pytest.raises(cm.InputError, match=message):
        cm.forecast(frame, **options)


def test_a_single_value_is_refused_by_name():
    with pytest.raises(cm.InputError, match="'b' has one observation"):
        cm.forecast(pd.DataFrame({"a": monthly(20), "b": monthly(20)[-1:]}), model="naive")
