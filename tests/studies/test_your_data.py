import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.analysis import _forecasts, _univariate
from comove.preparation import SeriesSpec
from comove.studies import your_data
from support import monthly


def test_a_planted_lead_is_found_and_odd_series_are_left_out_by_name():
    index = pd.period_range("1900", periods=120, freq="Y")
    orders, other, noise = np.random.default_rng(2).normal(size=(3, 120))
    frame = pd.DataFrame({"Orders": orders, "Other": other}, index).cumsum()
    frame["Output"] = frame["Orders"].shift(2) + 0.5 * noise
    frame["Flat"], frame["Young"], frame["Sixth"] = 7.0, frame["Other"][-3:], 1.0
    found = your_data.analyse(frame, most=5, n_jobs=1)
    leads = found.leads[found.leads["leads"]]
    assert leads[["candidate", "lag"]].to_dict("index") == {
        "Output": {"candidate": "Orders", "lag": 2}
    }
    assert list(found.backtest.index) == ["Orders", "Other", "Output"]
    for step in ("parts", "leads", "backtest"):
        assert all(name in " ".join(found.notes[step]) for name in ("'Flat'", "'Young'")), step
    assert "first 5 of the 6" in found.notes["series"][0] and len(found.overview) == 6
    assert list(found.forecasts["series"].unique()) == list(frame)[:5]


def test_the_backtest_starts_after_the_last_gap():
    y = monthly(44)  # Too short for a calendar, so the naive forecast is the last value.
    found = your_data.analyse(y.mask(y.index == y.index[-10]).to_frame(), horizon=1, n_jobs=1)
    row = found.backtest.iloc[0]
    assert row["periods"] == 8
    assert row["Naive"] == pytest.approx(np.sqrt((y.diff()[-8:] ** 2).mean()))
    assert "two or more" in found.notes["leads"][0]


def test_the_benchmarks_get_the_country_too():
    base = monthly(84, start="2004-01")
    y = base - 15 * cm.classical.calendar_regressors(base.index, "DE")["holidays"]
    told, blind = (
        _univariate._backtest(_univariate.SeriesTask(y, SeriesSpec(12, country), 1)).iloc[0]
        for country in ("DE", None)
    )
    seasonal = ["Auto", "Airline", "Seasonal naive"]
    assert (told[seasonal] < 0.7 * blind[seasonal]).all()


def test_a_season_that_grows_with_the_level_stays_out_of_the_trend():
    rng = np.random.default_rng(0)
    logs = np.linspace(0, 2, 240) + np.resize(rng.normal(0, 0.3, 12), 240)
    y = pd.Series(np.exp(logs + rng.normal(0, 0.01, 240)), monthly(240).index, name="output")
    parts = _univariate.study(_univariate.SeriesTask(y, SeriesSpec(12), 1))[0]["parts"]
    np.testing.assert_allclose(parts.sum(axis=1), y)
    assert (parts["trend"] + parts["cycle"]).diff().diff().std() < 0.01 * parts["season"].std()


def test_the_outlook_is_the_forecast_of_each_span_beside_a_year_before():
    y = monthly(62)
    outlook = your_data.analyse(y.to_frame(), horizon=1, n_jobs=1).outlook
    rows = outlook.set_index(outlook["period"].astype(str))
    assert rows["known"].to_dict() == {"2005-03": 0, "2005Q1": 2, "2005Q2": 0, "2005": 2, "2006": 0}
    quarters = cm.forecast(y, 4, per="quarter", how="mean")
    limits = ["forecast", "lo80", "hi80"]
    np.testing.assert_allclose(rows.loc[["2005Q1", "2005Q2"], limits], quarters[limits])
    before = [y["2004-03"], y["2004-01":"2004-03"].mean(), y["2004-04":"2004-06"].mean()]
    before += [y["2004"].mean(), rows.loc["2005", "forecast"]]
    np.testing.assert_allclose(rows["before"], before)


def test_an_outlook_reads_as_sentences_with_no_more_digits_than_it_knows():
    rows = [
        ("a", "month", "next", pd.Period("2024-06"), 1, 0, 123456.7, 120001.0, 127004.0, 100000.0),
        ("a", "month", "quarter", pd.Period("2024Q3"), 3, 0, -0.5123, -0.61, -0.42, 0.25),
    ]
    assert cm.tables.in_words(pd.DataFrame(rows, columns=_forecasts.COLUMNS))["a"] == [
        "Next month, June 2024: 123,500 (120,000 to 127,000), 23% up on a year before.",
        "Next quarter, 2024 Q3: −0.512 a month (−0.610 to −0.420), against 0.250 a year before; "
        "in total −1.54 (−1.83 to −1.26).",
    ]


def test_a_shop_gets_no_forecast_for_its_closed_day_and_no_total_of_a_year_that_it_missed():
    days = pd.period_range("2023-03-06", periods=196, freq="D")
    frame = pd.DataFrame(np.random.default_rng(0).normal(100, size=(196, 2)), days, ["shop", "web"])
    frame.loc[days.day_of_week == 6, "shop"] = np.nan
    ahead = _forecasts.look_ahead(frame, 7, vars(SeriesSpec(7)) | {"period": None}, 1)
    shop = ahead.outlook[ahead.outlook["series"] == "shop"]
    assert shop["period"].astype(str).tolist() == ["2023-09-18", "2023Q3"]
    assert shop["periods"].tolist() == [1, 79]  # The quarter has 92 days, of which 13 are Sundays.
