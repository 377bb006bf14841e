"""Series in the forms that Python users have: other libraries' tables, and dates of any type."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove._base import dates
from support import monthly

Y = monthly(36, start="2019-01")
DAYS = Y.index.to_timestamp()


def next_period(data):
    return cm.forecast(data, horizon=1, model="naive", level=[], n_jobs=1)["period"][0]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (DAYS.date, pd.Timestamp("2022-01-01")),
        *(
            (DAYS.strftime(form), pd.Timestamp("2022-01-01"))
            for form in ("%Y-%m-%d", "%Y-%m-%d %H:%M:%S", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y")
        ),
        *((DAYS.strftime(form), pd.Period("2022-01")) for form in ("%Y-%m", "%YM%m", "%b %Y")),
        (DAYS.strftime("%Y-%m-%dT00:00+09:00"), pd.Timestamp("2022-01-01 00:00+09:00")),
        (Y.index.astype(object), pd.Period("2022-01")),
        (pd.period_range("2010Q1", periods=36, freq="Q").astype(str), pd.Period("2019Q1")),
        ([str(year) for year in range(1980, 2016)], pd.Period("2016", "Y")),
        ([f"2020-W{week}" for week in range(18, 54)], pd.Period("2021-01-10", "W")),
    ],
)
def test_dates_of_any_type_are_continued(labels, expected):
    assert next_period(Y.set_axis(labels)) == expected


def test_fitted_values_keep_the_users_own_labels():
    y = Y.set_axis(DAYS.strftime("%Y-%m-%d"))
    pd.testing.assert_series_equal(cm.SSA(12).fit(y).reconstruct(12), y)


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (["2019-01", "2019-02", "2019-04", "2019-05"], "jumps from 2019-02"),
        (["2019-02-27", "2019-02-28", "2019-02-29", "2019-03-01"], "'2019-02-29' is not in"),
        (["01/01/2019", "01/02/2019", "01/03/2019", "01/04/2019"], "day first or month first"),
        (["2019-01", None, "2019-03", "2019-04"], "no date"),
    ],
)
def test_faulty_dates_in_text_are_refused(labels, words):
    with pytest.raises(cm.InputError, match=words):
        next_period(pd.Series([1.0, 2, 3, 4], labels))


def test_decimals_are_numbers():
    exact = Y.map(lambda x: Decimal(repr(x)))
    pd.testing.assert_series_equal(cm.SSA(12).fit(exact).reconstruct(12), Y)


@pytest.mark.parametrize(
    "zone", ["Europe/Berlin", "Europe/London", "America/Denver", "Pacific/Auckland", "Asia/Tokyo"]
)
@pytest.mark.parametrize(
    ("start", "step", "season"),
    [("2021-03-01", "D", 7), ("2021-03-01 09:00", "D", 7), ("2021-01-01", "MS", 12)],
)
def test_local_times_in_utc_are_continued(zone, start, step, season):
    local = pd.date_range(start, periods=50, freq=step, tz=zone)
    y = pd.Series(np.arange(49.0), pd.DatetimeIndex(list(local[:-1].tz_convert("UTC"))))
    assert next_period(y) == local[-1]
    assert dates.seasonal_period(cm.SSA(3).fit(y).reconstruct(1).index, None) == season


class DataFrame:
    """The part of a polars frame that the library uses, so that the tests need no polars."""

    __module__ = "polars.dataframe.frame"

    def __init__(self, **columns):
        self.columns = columns

    def lazy(self):
        return self

    collect = lazy

    def to_dict(self, *, as_series):
        return self.columns


@pytest.mark.parametrize("days", [DAYS.date, DAYS.to_pydatetime(), DAYS.strftime("%Y-%m-%d")])
def test_a_polars_frame_is_dated_by_its_column_of_dates(days):
    frame = DataFrame(sales=list(Y), day=list(days), orders=[None, *Y[1:]])
    table = cm.forecast(frame, horizon=1, model="naive", n_jobs=1)
    assert list(table["series"]) == ["sales", "orders"]
    assert set(table["period"]) == {pd.Timestamp("2022-01-01")}
    assert list(table["forecast"]) == [Y.iloc[-1]] * 2


def test_numbers_date_a_polars_frame_only_under_the_name_of_a_date():
    frame = DataFrame(sales=[200001, 200002, 200003], month=[201911, 201912, 202001])
    assert next_period(frame) == pd.Period("2020-02")


def test_two_columns_of_dates_are_refused():
    days = [datetime.date(2020, 1, day) for day in (1, 2, 3)]
    with pytest.raises(cm.InputError, match="'start' and 'end' hold dates"):
        next_period(DataFrame(start=days, end=days, y=[1, 2, 3]))


@pytest.mark.parametrize(
    ("index", "season"),
    [
        (pd.date_range("2021-01-30", periods=41, freq="28D"), 13),
        (pd.period_range("2021-01-30", periods=164, freq="W-SAT")[::4], 13),
        (pd.date_range("2021-01-08", periods=81, freq="14D"), 26),
        (pd.period_range("2021-01-08", periods=162, freq="W-FRI")[::2], 26),
        (pd.date_range("2021-01-01", periods=20, freq="2MS"), 6),
        (pd.period_range("2021-01", periods=40, freq="M")[::2], 6),
        (pd.date_range("2021-01-01", periods=41, freq="WOM-1FRI"), 12),
    ],
)
def test_a_longer_step_has_its_own_season(index, season):
    values = np.resize(np.random.default_rng(0).uniform(50, 100, season), len(index))
    y = pd.Series(values[:-1], index[:-1])
    table = cm.forecast(y, horizon=1, model="seasonal-naive", level=[], n_jobs=1)
    assert (table["period"][0], table["forecast"][0]) == (index[-1], values[-1])


@pytest.mark.parametrize("ending", ["JAN", "FEB", "MAR"])
@pytest.mark.parametrize("start", [True, False])
def test_fiscal_quarters_count_their_own_days(ending, start):
    periods = pd.period_range("2015-06", periods=12, freq=f"Q-{ending}")
    first = periods[0].start_time
    stamps = pd.date_range(first, periods=12, freq=f"QS-{first:%b}".upper())
    stamps = stamps if start else periods.to_timestamp(how="end").normalize()
    np.testing.assert_array_equal(
        cm.classical.calendar_regressors(stamps, "DE"),
        cm.classical.calendar_regressors(periods, "DE"),
    )
