from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import comove as cm
from comove.datasets import Dataset
from comove.studies import ipi_calendar, ipi_components

MONTHS = pd.period_range("1984-01", "1999-12", freq="M")
LATE = MONTHS >= "1991-01"
WEEKDAYS = np.array(
    [np.busday_count(str(m), str(m + 1)) - m.days_in_month * 5 / 7 for m in MONTHS], dtype=float
)
CLEAN = 4 + 0.1 * (MONTHS.month == 8) + np.random.default_rng(0).normal(0, 0.002, 192).cumsum()


def sample(name="ipi-1975", **flags):
    """A weekday adds nothing up to 1990, and 3% from then on."""
    frame = pd.DataFrame({"Italy": np.exp(CLEAN + 0.03 * LATE * WEEKDAYS)}, MONTHS)
    return Dataset(name, "Production", "Index", frame, **flags)


def test_each_side_of_the_splice_has_its_own_effect_removed():
    logs, effects = ipi_calendar.adjust(sample(), 24)
    np.testing.assert_allclose(effects.loc["Italy", "weekdays"], [0, 0.03], atol=0.001)
    left = (logs["Italy"] - CLEAN)["1991":]
    assert left.diff(12).abs().max() < 0.005  # In the test months too.
    assert effects["holidays"].notna().all()


def test_the_test_months_reach_no_effect():
    changed = sample()
    changed.frame.iloc[-24:] *= np.exp(WEEKDAYS[-24:, None])
    logs, effects = ipi_calendar.adjust(sample(), 24)
    same_logs, same_effects = ipi_calendar.adjust(changed, 24)
    assert effects.equals(same_effects)
    assert logs[:-24].equals(same_logs[:-24])
    assert not effects.equals(ipi_calendar.adjust(changed, 23)[1])


@pytest.mark.parametrize(
    "data", [sample(is_stand_in=True), sample("mine.csv", is_file=True)], ids=["stand-in", "file"]
)
def test_other_data_have_no_splice_and_no_country(data):
    _, effects = ipi_calendar.adjust(data)
    assert effects.index.tolist() == [("Italy", "1984-01")]
    assert effects["holidays"].isna().all()


@pytest.mark.parametrize("end", ["1991-06", "1995-12"])
def test_a_piece_with_too_little_past_stays_as_it_is(end, capsys):
    data = sample().until(end)
    logs, effects = ipi_calendar.adjust(data, 24)
    assert logs["1991":].equals(np.log(data.frame["1991":]))
    assert effects.loc["Italy", "weekdays"].isna().tolist() == [False, True]
    assert "Too few months from 1991-01" in capsys.readouterr().err


@pytest.mark.parametrize("frequency", ["M", "Q", "Q-JAN"])
def test_a_country_gives_its_holidays_to_its_series(frequency):
    periods = pd.period_range(end="2019-12", periods=100, freq=frequency)
    holidays = cm.classical.calendar_regressors(periods, "FR")["holidays"]
    walk = np.random.default_rng(1).normal(0, 0.001, 100).cumsum()
    y = np.exp(4 + walk - 0.02 * holidays)
    data = Dataset("mine.csv", "Mine", "Index", pd.DataFrame({"A": y, "B": y}), is_file=True)
    _, effects = ipi_calendar.adjust(data, 8, ["A=FR"])
    np.testing.assert_allclose(effects["holidays"], [-0.02, np.nan], atol=0.001)


def test_the_values_at_events_reach_nothing():
    events = ["1994-03/1994-06", "1999-04"]
    shut = sample()
    shut.frame.loc["1994-03":"1994-06"] = 0
    shut.frame.loc["1999-04"] = np.nan
    logs, _ = ipi_calendar.adjust(shut, 24, events=events)
    assert logs.equals(ipi_calendar.adjust(sample(), 24, events=events)[0])
    assert (logs["Italy"] - CLEAN)["1991":].diff(12).abs().max() < 0.015


def test_bad_input_is_refused():
    yearly = sample().frame.set_axis(pd.period_range("1800", periods=192, freq="Y"))
    for data in (sample().frame, replace(sample(), frame=yearly)):
        with pytest.raises(cm.InputError, match="monthly or quarterly Dataset"):
            ipi_calendar.adjust(data)
    with pytest.raises(cm.InputError, match="test_size"):
        ipi_calendar.adjust(sample(), 192)


@pytest.mark.usefixtures("real_data")
def test_the_data_page_is_right_about_the_splice():
    weekday = 100 * ipi_calendar.adjust(ipi_components.sample())[1]["weekdays"].unstack()
    assert (weekday["1975-01"] < 1).tolist() == [True, True, True, False]
    assert weekday["1991-01"].round().between(2, 3).all()
