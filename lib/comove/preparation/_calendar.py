"""Count what the calendar does to each period: weekdays, holidays, leap days and feasts."""

from functools import lru_cache

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from comove._base import dates
from comove._base.errors import InputError
from comove._base.frames import with_dates
from comove._base.series import Floats
from comove.preparation import _holidays
from comove.preparation._holidays import check_country

_FREQUENCIES = {12.0: "M", 4.0: "Q", 52.18: "W", 365.25: "D", 252.0: "D"}
_PERIODS = _FREQUENCIES | {1.0: "Y"}
_DAY = np.timedelta64(1, "D")
# People shop before a feast, take leave around it, and catch up after it. Day 0 is its first.
_WINDOWS = {"before": range(-14, 0), "around": range(-7, 7), "after": range(14)}
_RAMADAN = range(-30, 0)
# Many plants close from 24 December, and lose a working day without a holiday.
_YEAR_END = 8 * _DAY
_YEARLY_WAVES = 3
# A difference of running totals is not exact.
_DECIMALS = 11


def calendar_regressors(index: pd.Index, country: str | None = None) -> pd.DataFrame:
    """Return the calendar's irregularities in each month, quarter, week or day.

    Parameters
    ----------
    index : PeriodIndex or DatetimeIndex
        A date stands for the month, quarter, week (Monday to Sunday) or day that holds it.
        Quarters may be fiscal: 1 February begins one, and 30 April ends it.
    country : str, optional
        An ISO code such as ``"DE"``, or with a region, ``"GB-ENG"``. It sets the weekend as it was
        on each day, the public holidays and the feasts, from the ``holidays`` package. Without it
        the weekend is Saturday and Sunday, and Easter is the Western one.

    Returns
    -------
    DataFrame
        Months and quarters have ``weekdays``, the number of days outside the weekend less their
        usual share; ``leap day``; and ``easter``, the period's share of the two weeks around Easter
        Sunday. Days have three yearly waves, as sines and cosines. With a country, all four kinds
        of period have ``holidays``: those outside the weekend, less the weekend days that are
        worked to make up for them, and NaN in years that the package does not cover. They also
        have ``year end``, the working days from 24 to 31 December, and their share of the two weeks
        before, around and after each lunar feast that the country keeps, such as ``before eid
        al-fitr``, and of ``ramadan``. Any other index gets no columns.

    Examples
    --------
    >>> import pandas as pd
    >>> import comove as cm
    >>> spring = pd.period_range("2012-02", "2012-05", freq="M")
    >>> cm.classical.calendar_regressors(spring, "DE")["holidays"].tolist()
    [0.0, 0.0, 2.0, 3.0]
    """
    dated = with_dates(index)
    dates.check_index(dated)
    return pd.DataFrame(columns_for(dated, check_country(country, dated)), index)


def frequency_of(index: pd.Index) -> str | None:
    """Return "M", "Q", "W" or "D" if the rows are such periods."""
    try:
        return _FREQUENCIES.get(dates.periods_per_year(index, ""))
    except InputError:
        return None


def periods_of(index: pd.Index) -> pd.PeriodIndex:
    """Return the year, quarter, month, week or day that each date stands for, or its second."""
    try:
        frequency = _PERIODS.get(dates.periods_per_year(index, ""))
    except InputError:
        frequency = None
    if isinstance(index, pd.DatetimeIndex):
        if frequency == "Q":
            return dates.quarters(index)
        return index.tz_localize(None).to_period(frequency or ("D" if index.is_normalized else "s"))
    return index if frequency in (None, index.freqstr[0]) else index.asfreq(frequency)


def is_week_53(index: pd.Index, period: int) -> np.ndarray:
    """Mark the weeks that would put a season of 52 out of step: the 53rd of their ISO years."""
    if period != 52 or frequency_of(index) != "W":
        return np.zeros(len(index), dtype=bool)
    middles = periods_of(index).start_time + pd.Timedelta(days=3)
    return middles.isocalendar()["week"].to_numpy(dtype=int) == 53


def columns_for(index: pd.Index, country: str | None) -> dict[str, Floats]:
    """Return `calendar_regressors` for a checked index and country, as arrays."""
    frequency = frequency_of(index)
    if frequency is None:
        return {}
    periods = periods_of(index)
    first = periods.asfreq("D", "start").asi8.astype("datetime64[D]")
    after = periods.asfreq("D", "end").asi8.astype("datetime64[D]") + _DAY
    years = range(max(int(_year(first[0])), 1), min(int(_year(after[-1])), 9998) + 1)
    days = np.concatenate([_holidays.days_of(year) for year in years])

    def total(daily: Floats) -> Floats:
        running = np.r_[0, np.cumsum(daily)]
        return running[np.searchsorted(days, after)] - running[np.searchsorted(days, first)]

    columns: dict[str, Floats] = {}
    if frequency in "MQ":
        columns |= {
            name: total(daily) for name, daily in _common_regressors(country, years).items()
        }
    if frequency == "D":
        for k in range(1, _YEARLY_WAVES + 1):
            angle = 2 * np.pi * k * first.astype(float) / 365.2425
            columns[f"year, sine {k}"] = np.sin(angle)
            columns[f"year, cosine {k}"] = np.cos(angle)
    if country:
        columns |= {
            name: total(daily) for name, daily in _national_regressors(country, years).items()
        }
        is_covered = np.isin(_year(first), _holidays.covered_years(country))
        for name in ("holidays", "year end"):
            columns[name] = np.where(is_covered, columns[name], np.nan)
    return {name: values.round(_DECIMALS) for name, values in columns.items()}


def _year(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[Y]").astype(int) + 1970


@lru_cache(maxsize=64)
def _common_regressors(country: str | None, years: range) -> dict[str, Floats]:
    """Return what each day adds to the regressors that need no country."""
    days = np.concatenate([_holidays.days_of(year) for year in years])
    is_weekday = np.concatenate([_holidays.working_year(country, y).is_weekday for y in years])
    usual_share = [_usual_share(_holidays.working_year(country, y).is_weekday) for y in years]
    months = days.astype("datetime64[M]")
    is_leap_day = (months.astype(int) % 12 == 1) & (days - months == 28 * _DAY)
    return {
        "weekdays": is_weekday - np.concatenate(usual_share),
        "leap day": is_leap_day.astype(float),
        "easter": _share(days, _holidays.easter_sundays(country, years), _WINDOWS["around"]),
    }


@lru_cache(maxsize=64)
def _national_regressors(country: str, years: range) -> dict[str, Floats]:
    """Return what each day adds to a country's holidays and feasts."""
    days = np.concatenate([_holidays.days_of(year) for year in years])
    is_weekday, is_worked = np.hstack([_holidays.working_year(country, y) for y in years])
    new_year = (days.astype("datetime64[Y]") + np.timedelta64(1, "Y")).astype("datetime64[D]")
    daily = {
        "holidays": is_weekday.astype(float) - is_worked,
        "year end": (is_worked & (new_year - days <= _YEAR_END)).astype(float),
    }
    # The window of next year's feast may open in this one.
    near = range(max(years.start - 1, 1), years.stop + 1)
    for feast, first_days in _holidays.moving_feasts(country, near).items():
        for side, window in _WINDOWS.items():
            daily[f"{side} {feast}"] = _share(days, first_days, window)
        if feast == "eid al-fitr":
            daily["ramadan"] = _share(days, first_days, _RAMADAN)
    return daily


def _usual_share(is_weekday: np.ndarray) -> Floats:
    """Return the share of weekdays in the week of each day: 5/7, unless the weekend is shorter."""
    in_a_week = np.convolve(is_weekday, np.ones(7), "valid")
    # The week in which a weekend moves is no guide.
    return np.pad(median_filter(in_a_week, 15), 3, mode="edge") / 7


def _share(days: np.ndarray, feasts: np.ndarray, window: range) -> Floats:
    """Spread each feast evenly over the days of its window."""
    touched = np.add.outer(feasts, np.array(window) * _DAY)
    return np.isin(days, touched) / len(window)
