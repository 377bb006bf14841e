"""X-13 finds calendar effects that were planted by counting days, whatever the dates."""

import datetime as dt

import holidays
import numpy as np
import pandas as pd
import pytest
from dateutil.easter import easter

import comove as cm
from comove import forecasting as f
from comove.cli import main
from support import needs_x13

pytestmark = needs_x13

AHEAD = 12


def planted(index, worth):
    """Return a quiet season around zero, plus the sum of `worth` over each period's days."""
    rng = np.random.default_rng(0)
    period = 12 if index.freqstr == "M" else 4
    quiet = np.resize(rng.normal(0, 9, period), len(index)) + rng.normal(0, 0.1, len(index))
    totals = []
    for each in index:
        days = pd.period_range(each.asfreq("D", "start"), each.asfreq("D", "end"))
        totals.append(sum(map(worth, map(dt.date, days.year, days.month, days.day))))
    return pd.Series(quiet + totals, index, name="output")


def working_day(day):
    return 2.0 if day.weekday() < 5 else -5.0


def easter_week(day):
    return 2.0 * (-7 <= (day - easter(day.year)).days < 7)


def worst(model, y):
    return (model.forecast(AHEAD) - y[-AHEAD:]).abs().max()


def assert_found(model, y):
    """The effects are worth several units, and the noise a tenth."""
    assert worst(f.Airline().fit(y[:-AHEAD]), y) > 2
    assert worst(model.fit(y[: -AHEAD - 1]).update(y[:-AHEAD]), y) < 0.7


@pytest.mark.parametrize("year_end", ["MAR", "JAN", "NOV"])
def test_fiscal_quarters_have_their_own_working_days(year_end):
    index = pd.period_range("1995Q1", periods=72, freq=f"Q-{year_end}")
    assert_found(f.X13(), planted(index, working_day))


@pytest.mark.parametrize("start", ["1700-01", "1897-05", "2094-01"])
def test_early_and_late_dates_keep_their_weekdays_and_their_easter(start):
    index = pd.period_range(start, periods=96, freq="M")
    assert_found(f.X13(), planted(index, lambda day: working_day(day) + easter_week(day)))


def test_the_methods_without_a_calendar_take_any_dates():
    y = planted(pd.period_range("2001Q1", periods=24, freq="Q"), lambda day: 0)
    early = y.set_axis(pd.period_range("1701Q1", periods=24, freq="Q"))
    for use in (
        lambda y: f.AutoARIMA(mixed=False).fit(y).forecast(2),
        lambda y: cm.classical.seats(y, "airline").season,
        lambda y: cm.classical.x11(y, "airline").season,
    ):
        assert use(early).tolist() == use(y).tolist()


@pytest.fixture(scope="module")
def german():
    free = holidays.country_holidays("DE")
    index = pd.period_range("2003-01", periods=108, freq="M")
    return planted(index, lambda day: working_day(day) - 7 * (day in free and day.weekday() < 5))


def test_holidays_count_in_the_history_and_in_the_horizon(german):
    assert_found(f.X13(country="DE"), german)


def test_the_command_passes_the_country_on(german, tmp_path, capsys):
    quarters = german.groupby(german.index.asfreq("Q")).sum()
    quarters.rename_axis("quarter").to_csv(tmp_path / "output.csv")
    options = ["--model", "x13", "--country", "de", "--horizon", "4"]
    assert main(["forecast", str(tmp_path / "output.csv"), *options]) == 0
    printed = capsys.readouterr()
    found = [float(line.split(",")[2]) for line in printed.out.splitlines()[1:]]
    assert found == pytest.approx(f.X13(country="DE").fit(quarters).forecast(4).tolist())
    assert found != pytest.approx(f.X13().fit(quarters).forecast(4).tolist(), abs=1)
    assert "no effect" not in printed.err


def test_years_without_known_holidays_are_forecast_as_without_a_country():
    y = planted(pd.period_range("1950Q1", periods=40, freq="Q"), working_day)
    assert f.X13(country="DE").fit(y).forecast(4).equals(f.X13().fit(y).forecast(4))
    with pytest.raises(cm.InputError, match="ISO code"):
        f.X13(country="Narnia").fit(y)
