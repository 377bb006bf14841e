"""What a user can tell `cm.forecast`, and ask of it: events, regressors, totals and reasons."""

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove import forecasting as f
from support import assert_close, monthly

ORDER = ["lo95", "lo80", "forecast", "hi80", "hi95"]


@pytest.mark.parametrize("model", ["auto", "regarima", "airline", "naive", "mssa"])
def test_nothing_is_learnt_from_an_event(model):
    frame = pd.DataFrame({"a": monthly(60), "b": monthly(60, 1)})
    frame.loc["2003-08", "a"] = np.nan
    struck = frame.copy()
    struck.loc["2003-03":"2003-06"] = 0
    struck.loc["2004-12"] *= 9
    events = ["2003-03/2003-06", "2004-12"]
    before, after = (cm.forecast(x, 2, model, events=events) for x in (frame, struck))
    pd.testing.assert_frame_equal(before, after)
    assert before["period"].astype(str).tolist() == ["2005-01", "2005-02"] * 2


@pytest.mark.parametrize("model", ["auto", "airline"])
def test_events_at_the_end_move_the_origin_back(model):
    y = monthly(72)
    expected = cm.forecast(y[:-3], 5, model)[3:]
    assert_close(cm.forecast(y, 2, model, events="2005Q4")[ORDER], expected[ORDER])


@pytest.mark.parametrize(
    "event",
    [
        "2003Q2",
        "2003-04/2003-06",
        "2003-04-15/2003-06-01",
        pd.period_range("2003-04", "2003-06", freq="M"),
    ],
    ids=str,
)
@pytest.mark.parametrize("stamps", [False, True])
def test_an_event_can_be_written_in_several_ways(event, stamps):
    y = monthly(48).to_timestamp() if stamps else monthly(48)
    effects = f.Adjusted(f.Naive(), events=event, outliers=False).fit(y).effects_
    assert effects["period"].tolist() == list(y.index[39:42])


def test_an_events_size_is_what_was_lost():
    y = monthly(96)
    y["2005-05"] -= 40
    model = f.Adjusted(f.Naive(), log=False, outliers=False, events="2005-05").fit(y)
    assert model.effects_["size"].tolist() == pytest.approx([-40], abs=4)


def test_an_event_outside_the_data_gets_a_notice():
    (notice,) = cm.forecast(monthly(48), 1, events="2030-01").attrs["notices"]
    assert "outside the data" in notice


@pytest.mark.parametrize("model", ["auto", "regarima", "airline"])
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_a_regressors_effect_is_measured_and_carried_forward(model, unit):
    base = monthly(108)
    price = pd.Series(np.random.default_rng(5).normal(10, 2, 108), base.index, name="price")
    y = (base - 5 * price).rename("output")
    given = (unit * price).to_timestamp()
    table = cm.forecast(y[:96], 12, model, None, regressors=given)
    expected = cm.forecast(base[:96], 12, model, None)["forecast"] - 5 * price[96:].to_numpy()
    assert np.abs(table["forecast"] - expected).max() < 2.5
    assert "price -" in table.attrs["summary"]["output"]["regressors"]


def test_plain_arrays_take_events_and_regressors_by_row():
    x = np.random.default_rng(0).normal(size=43)
    y = 50 + 3 * x[:40]
    y[20] = 500
    assert_close(cm.forecast(y, 3, events=[20], regressors=x)["forecast"], 50 + 3 * x[40:], 0.01)


def test_each_series_gets_its_own_country():
    base = monthly(120)
    days = {c: cm.classical.calendar_regressors(base.index, c)["holidays"] for c in ("DE", "US")}
    frame = pd.DataFrame({country: base - 4 * lost for country, lost in days.items()})
    table = cm.forecast(frame, 3, country={"DE": "DE", "US": "US", "Spain": "ES"})
    alone = pd.concat([cm.forecast(frame[country], 3, country=country) for country in frame])
    assert_close(table[ORDER], alone[ORDER])


def test_adjusted_series_are_recognised_and_can_be_declared():
    walks = np.random.default_rng(0).normal(size=(120, 40)).cumsum(axis=0)
    summary = cm.forecast(pd.DataFrame(100 + walks, monthly(120).index), 1).attrs["summary"]
    assert sum(each["season"].startswith("None") for each in summary.values()) >= 36
    spread = [np.ptp(cm.forecast(monthly(96), adjusted=x)["forecast"]) for x in (None, True)]
    assert spread[1] < spread[0] / 2


@pytest.mark.parametrize(("how", "per", "code"), [("sum", "quarter", "Q"), ("mean", "year", "Y")])
def test_totals_count_what_is_observed_and_leave_out_what_is_incomplete(how, per, code):
    y = monthly(70)
    months = cm.forecast(y, 15).set_index("period")["forecast"]
    whole = pd.concat([y, months])
    expected = whole.groupby(whole.index.asfreq(code)).agg(how)["2005-11":].iloc[:-1]
    table = cm.forecast(y, 15, per=per, how=how)
    assert list(table["period"]) == list(expected.index)
    assert_close(table["forecast"], expected)
    assert (np.diff(table[ORDER]) > 0).all()


def test_the_limits_of_a_random_walks_sum_have_their_closed_form():
    from comove.forecasting.intervals.distribution import PredictiveDistribution

    steps = np.arange(1, 7)
    band = PredictiveDistribution(
        np.zeros(6), np.sqrt(steps), np.full(6, 1e9), False, np.array([-1.0]), 0
    )
    covariances = np.minimum.outer(steps, steps)[3:, 3:]
    expected = 1.959964 * np.sqrt(covariances.sum())
    assert band.limits_of_sum(95, np.arange(3, 6)) == pytest.approx((-expected, expected))


@pytest.mark.parametrize("persistent", [False, True], ids=["noise", "walk"])
def test_months_and_quarters_are_covered_as_they_should_be(persistent):
    shocks = np.random.default_rng(1).normal(size=(63, 100))
    frame = pd.DataFrame(shocks.cumsum(axis=0) if persistent else shocks, monthly(63).index)
    quarters = cm.forecast(frame[:60], 3, level=80, per="quarter")
    assert 0.72 <= frame[60:].sum().between(quarters["lo80"], quarters["hi80"]).mean() <= 0.95


def test_the_summary_names_what_was_planted():
    y = monthly(150, 2)
    y += 4 * cm.classical.calendar_regressors(y.index)["weekdays"]
    y["2008-03"] += 40
    (summary,) = cm.forecast(y, events="2001-02").attrs["summary"].values()
    assert "weekdays +" in summary["calendar"] and "at 2008-03" in summary["outliers"]
    assert "2001-02" in summary["events"] and "SSA ensemble" in summary["members"]
    assert f.Auto().fit(y).weights_.sum(axis=1).tolist() == pytest.approx([1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"events": "October"}, "Cannot read the event 'October'"),
        ({"events": "2003-13"}, "Cannot read the event"),
        ({"events": "2003-06/2003-03"}, "ends before it starts"),
        ({"events": "2000/2003"}, "leave 0 of its 48"),
        ({"regressors": monthly(50, 1, name="price")}, "'price' has no value at 2004-03"),
        ({"regressors": np.arange(60.0)}, "not dated as the series are"),
        ({"regressors": 0 * monthly(60) + 1}, "constant"),
        ({"per": "year", "horizon": 11}, "complete no year"),
        ({"per": "quater"}, "Did you mean 'quarter'"),
        ({"how": "total"}, "choose from sum, mean"),
        ({"adjusted": "yes"}, "adjusted is 'yes'"),
        ({"country": {"outptu": "DE"}}, "'outptu', which is no series"),
    ],
)
def test_misuse_is_explained(options, message):
    with pytest.raises(cm.InputError, match=message):
        cm.forecast(monthly(48), **options)
