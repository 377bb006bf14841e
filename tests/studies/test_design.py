import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.datasets import Dataset
from comove.studies import design
from support import assert_close


def seasonal(frequency="M", length=120):
    """Two series to the end of 2021, with growth, a fixed season and little noise."""
    periods = pd.period_range(end="2021-12", periods=length, freq=frequency)
    noise = np.random.default_rng(0).normal(0, 0.001, (length, 2)).cumsum(axis=0)
    shared = 4 + 0.002 * np.arange(length) + 0.1 * (periods.quarter == 3)
    return pd.DataFrame(np.exp(shared[:, None] + noise), periods, ["A", "B"])


def saved(frame, folder):
    frame.to_csv(folder / "mine.csv", index_label="period")
    return str(folder / "mine.csv")


@pytest.mark.parametrize(
    ("start", "end", "first", "last"),
    [
        ("2005", "2010", "2005Q1", "2010Q4"),
        ("2005Q2", "2010Q3", "2005Q2", "2010Q3"),
        ("2005-06", "2010-10", "2005Q2", "2010Q4"),
        ("1900", "2100", "1992Q1", "2021Q4"),
    ],
)
def test_a_sample_has_each_quarter_that_its_ends_touch(start, end, first, last, tmp_path):
    data = design.sample(saved(seasonal("Q"), tmp_path), None, start, end)
    assert data.frame.index.equals(pd.period_range(first, last, freq="Q"))
    assert (data.step, data.period) == ("quarter", 4)


@pytest.mark.parametrize(("start", "end"), [("2006Q1", "2010Q4"), ("2005-05", "2010-02")])
def test_quarters_are_fiscal_if_those_of_the_data_are(start, end, monkeypatch):
    fiscal = Dataset("mine.csv", "Mine", "Value", seasonal("Q-MAR"), is_file=True)
    monkeypatch.setattr(cm.datasets, "load_file", lambda _: fiscal)
    index = design.sample("mine.csv", None, start, end).frame.index
    assert (index[0].start_time, len(index)) == (pd.Timestamp("2005-04-01"), 20)


def test_only_the_chosen_series_limit_the_sample(tmp_path):
    frame = seasonal().assign(C=lambda frame: frame["A"]["2015":])
    path = saved(frame, tmp_path)
    chosen = design.sample(path, ["B", "A", "B"])
    assert (list(chosen.frame), len(chosen.frame)) == (["B", "A"], 120)
    shared = design.sample(path)
    assert len(shared.frame) == 84
    assert "Using 2015-01 to 2021-12" in shared.notices[-1]
    assert len(design.sample(path, ragged=True).frame) == 120


@pytest.mark.parametrize(
    ("frequency", "options", "message"),
    [
        ("D", {}, "neither monthly nor quarterly"),
        ("M", {"series": ["A", "Z"]}, "Unknown series 'Z'"),
        ("M", {"start": "soon"}, "start is 'soon'"),
        ("Q", {"start": "2030"}, "ends in 2021Q4"),
        ("M", {"start": "2018", "end": "2016"}, "end is '2016'"),
    ],
)
def test_a_bad_sample_is_refused(frequency, options, message, tmp_path):
    with pytest.raises(cm.InputError, match=message):
        design.sample(saved(seasonal(frequency), tmp_path), **options)


def test_with_no_country_and_no_events_nothing_changes():
    assert design.cleaned(seasonal(), 24).equals(seasonal())


@pytest.mark.parametrize("frequency", ["M", "Q", "Q-JAN"])
def test_a_planted_calendar_effect_is_removed_from_the_test_too(frequency):
    truth = seasonal(frequency)
    days = [
        np.busday_count(period.start_time.date(), (period + 1).start_time.date())
        for period in truth.index
    ]
    planted = truth.mul(np.exp(0.02 * np.array(days)), axis=0)
    left = np.log(design.cleaned(planted, 24, ["A=DE"]) / truth)
    spread = left.diff(12 if frequency == "M" else 4)[-24:].std()
    assert spread["A"] < spread["B"] / 5
    assert_close(left["B"], 0.02 * np.array(days))


@pytest.mark.parametrize("first_changed", ["2020-01", "2020-07"])
def test_no_value_depends_on_a_later_one_in_the_test(first_changed):
    options = (24, ["DE"], ["2015-05", "2019-11/2019-12", "2020-03/2020-06"])
    changed = seasonal()
    changed[first_changed:] *= 1.5
    before = changed.index < first_changed
    cleaned = design.cleaned(changed, *options)
    assert cleaned[before].equals(design.cleaned(seasonal(), *options)[before])


@pytest.mark.parametrize("test_size", [0, 24])
@pytest.mark.parametrize("value", [0, np.nan])
def test_an_event_is_replaced_by_what_would_have_happened(value, test_size):
    shut = seasonal()
    shut["2020-05":"2020-08"] = value
    cleaned = design.cleaned(shut, test_size, events=["2020-05/2020-08"])
    np.testing.assert_allclose(cleaned, seasonal(), rtol=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"test_size": -1}, "test_size is -1"),
        ({"test_size": 120}, "the sample has 120 months"),
        ({"country": ["Germany"]}, "ISO code"),
        ({"country": ["Z=DE"]}, "'Z'"),
        ({"events": ["spring"]}, "spring"),
        ({"events": ["2020-06/2020-03"]}, "ends before it starts"),
        ({"events": ["2012/2020"]}, "The events leave 12"),
        ({"events": ["2021"], "test_size": 18}, "cover 12 of the test's 18"),
    ],
)
def test_a_bad_design_is_refused(options, message):
    with pytest.raises(cm.InputError, match=message):
        design.cleaned(seasonal(), **options)


def test_a_gap_that_is_no_event_is_named():
    frame = seasonal()
    frame.loc["2016-02", "B"] = np.nan
    with pytest.raises(cm.InputError, match="'B': 2016-02 has no value"):
        design.cleaned(frame)


def test_forecasts_of_a_quarter_that_an_event_touches_are_not_scored():
    forecasts = pd.DataFrame({"period": pd.period_range("2020Q1", "2020Q4", freq="Q").repeat(2)})
    kept = design.scored(forecasts, ["2020-03/2020-06"])
    assert list(map(str, kept["period"])) == ["2020Q3", "2020Q3", "2020Q4", "2020Q4"]
    assert design.scored(forecasts, None).equals(forecasts)
