import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.studies import _one_series, your_data
from support import LAYOUTS, monthly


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
    assert list(found.loadings.index) == list(found.backtest.index) == ["Orders", "Other", "Output"]
    for step in ("parts", "components", "leads", "backtest"):
        assert all(name in " ".join(found.notes[step]) for name in ("'Flat'", "'Young'")), step
    assert "first 5 of the 6" in found.notes["series"][0] and len(found.overview) == 6
    assert list(found.forecasts["series"].unique()) == list(frame)[:5]


def test_the_backtest_starts_after_the_last_gap():
    y = monthly(44)  # Too short for a calendar, so the naive forecast is the last value.
    found = your_data.analyse(y.mask(y.index == y.index[-10]).to_frame(), horizon=1, n_jobs=1)
    row = found.backtest.iloc[0]
    assert row["periods"] == 8
    assert row["Naive"] == pytest.approx(np.sqrt((y.diff()[-8:] ** 2).mean()))
    assert all("two or more" in found.notes[step][0] for step in ("components", "leads"))


def test_a_total_adds_no_component():
    frame = cm.read_series(LAYOUTS / "total_with_parts.csv")[:40]
    found = your_data.analyse(frame, horizon=1, n_jobs=1)
    assert "rank 2" in found.notes["components"][0]
    np.testing.assert_allclose((found.loadings**2).sum(axis=1), 1)


def test_the_benchmarks_get_the_country_too():
    base = monthly(84, start="2004-01")
    y = base - 15 * cm.classical.calendar_regressors(base.index, "DE")["holidays"]
    told, blind = (
        _one_series._backtest(_one_series.Task(y, 12, 1, country)).iloc[0]
        for country in ("DE", None)
    )
    seasonal = ["Auto", "Airline", "Seasonal naive"]
    assert (told[seasonal] < 0.7 * blind[seasonal]).all()
