"""Labels that are dates in a file are the same dates in an index."""

import io
import random

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date

import comove as cm
from comove._base import dates
from comove._base.date_parser.index import parse_period
from comove._base.series import check_one

ROMAN = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")


def fiscal_month(p):
    first = p.year - (p.month < 7)
    return f"{p.strftime('%b')} {first}-{(first + 1) % 100:02}"


def thirteen_weeks(p):
    return str((p.end_time - pd.Timedelta(days=4) + pd.offsets.Week(weekday=5)).date())


def midnight_in_berlin(p):
    return f"{p.start_time.tz_localize('Europe/Berlin').tz_convert('UTC'):%Y-%m-%dT%H:%M:%SZ}"


def in_language(language):
    return lambda p: format_date(p.start_time, "LLLL y", language)


SPELLINGS = {
    "Y": ["%Y", "%Y-12-31", "FY%Y", "%YJJ00", lambda p: f"{p.year}/{(p.year + 1) % 100:02}"],
    "Q": [
        *("%YQ%q", "Q%q %Y", "%Y-T%q", "%q. Quartal %Y", "Q%q-%y", "%YK%q", "%YKW0%q", "%Y-%m"),
        *("%Y%q", "%Y-%q", "%Y-%m-%d", thirteen_weeks, midnight_in_berlin),
        lambda p: f"{p.year + (p.quarter - 1) / 4:g}",
    ],
    "M": [
        *("%Y%m", "%b-%y", "%Y-%m", "%YM%m", "%m/%Y", "%B %Y", "%Y %b", "%Y.%m", "%YMM%m"),
        *("%Y年%m月", "%Y-%m p", "%d.%m.%Y", "%m/%d/%Y", "%Y%m%d", "%Y-%m-01", "%d-%b-%y"),
        *(fiscal_month, midnight_in_berlin, *map(in_language, ("de", "fr", "pl", "tr", "ru"))),
        lambda p: f"{ROMAN[p.month - 1]} {p.year}",
        lambda p: f"{p.year}.{p.month:02}".rstrip("0"),
        lambda p: str((p.start_time - pd.Timestamp("1899-12-30")).days),
    ],
    "W": ["%Y-%m-%d", "%d/%m/%Y", lambda p: f"{p.start_time:%G-W%V}"],
    "D": ["%Y%m%d", "%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%a, %d %b %Y", "%Y-%m-%d 09:30"],
}


def series_on(index):
    return pd.Series(np.arange(len(index)) + 0.5, index, name="y")


@pytest.mark.parametrize(
    ("frequency", "spelling"), [(key, each) for key, own in SPELLINGS.items() for each in own]
)
@pytest.mark.parametrize("seed", range(2))
def test_file_and_index_agree(frequency, spelling, seed):
    rng = random.Random(f"{seed}{frequency}{SPELLINGS[frequency].index(spelling)}")
    start = pd.Timestamp("1985-01-01") + pd.Timedelta(days=rng.randrange(6000))
    periods = pd.period_range(start, periods=rng.randint(26, 40), freq=frequency)
    labels = [spelling(p) if callable(spelling) else p.strftime(spelling) for p in periods]
    text = series_on(pd.Index(labels, name="date")).to_csv()
    assert cm.io.read_file(io.StringIO(text)).frame.index.equals(periods)
    # pandas reads some of the labels as whole numbers or floats, unless it is told not to.
    for types in (None, {"date": str}):
        y = pd.read_csv(io.StringIO(text), dtype=types).set_index("date")["y"]
        index = check_one(y).index
        assert dates.seasonal_period(index, None) == dates.seasonal_period(periods, None)
        if isinstance(index, pd.DatetimeIndex):
            is_quarterly = frequency == "Q"
            local = index.tz_localize(None)
            index = dates.quarters(local) if is_quarterly else local.to_period(frequency)
        assert index.equals(periods)


@pytest.mark.parametrize(
    ("labels", "following"),
    [
        ([201911, 201912, 202001], pd.Period("2020-02")),
        ([20190130, 20190131, 20190201], pd.Timestamp("2019-02-02")),
        (["Nov-19", "Dec-19", "Jan-20"], pd.Period("2020-02")),
        (["2019 Nov", "Dec", "2020 Jan"], pd.Period("2020-02")),
        (pd.RangeIndex(2017, 2020, name="Year"), pd.Period("2020", "Y")),
        (["2019-06", "2019-12", "2020-06"], pd.Period("2020-12")),
        (["2019-01-01", "2019-01-11", "2019-01-21"], pd.Timestamp("2019-01-31")),
        ([f"2019-01-31 23:59:{s}" for s in (15, 30, 45)], pd.Timestamp("2019-02-01")),
        (pd.RangeIndex(201901, 201904), 201904),
        (pd.RangeIndex(3, name="month"), 3),
        (pd.Index([1600, 1601, 1602], name="period"), 1603),
        ([2017, 2018, 2019], 2020),
        (list(range(200001, 200021)), 200021),
        (["item 10", "item 11", "item 12"], 3),
    ],
)
def test_dates_are_continued_as_dates_and_row_numbers_as_numbers(labels, following):
    y = series_on(pd.Index(labels))
    fit = cm.SSA(2).fit(y)
    assert fit.forecast(1, 1).index[0] == following
    assert fit.reconstruct(1).index.equals(y.index)


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ("01/01/19 01/02/19 01/03/19", "day first or month first"),
        ("2019-01 2019-02 2019-03 2019-04 2020-01", "quarters or months"),
        ("2019-11 2019-12 2019 2020-01", "mixes frequencies, as in '2019'"),
        ("2019-20Q3 2019-20Q4 2020-21Q1", "fiscal year whose start"),
        ("Nov-19 Dec-19 Jan-20 Total", "'Total' is not in the calendar"),
        ("Jan-20 Dec-19 Nov-19", "oldest first"),
    ],
)
def test_a_doubtful_index_is_refused_with_no_word_of_a_files_options(labels, cause):
    with pytest.raises(cm.InputError, match=cause) as refusal:
        check_one(series_on(labels.split()))
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize(
    ("label", "period"),
    [
        ("2020", pd.Period("2020", "Y")),
        ("2020q4", pd.Period("2020Q4", "Q-MAR")),
        ("2020-3", pd.Period("2020-03")),
        ("Mar-20", pd.Period("2020-03")),
        ("2020-W53", pd.Period("2021-01-03", "W")),
        ("31.01.2020", pd.Period("2020-01-31")),
        ("2020-01-31T08:30", pd.Period("2020-01-31 08:30")),
        *((label, None) for label in ("01.02.2020", "2020-13", "March", "2020H1", "soon")),
    ],
)
def test_one_label_names_one_period(label, period):
    assert parse_period(label, "Q-MAR") == period
