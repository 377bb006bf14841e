"""Count what the calendar does to each period: weekdays, holidays, leap days and Easter."""

from functools import cache, lru_cache

import holidays
import numpy as np
import pandas as pd
from dateutil.easter import easter

from comove._base import dates
from comove._base.errors import InputError
from comove._base.series import Floats

_FREQUENCIES = {12.0: "M", 4.0: "Q", 52.18: "W", 365.25: "D", 252.0: "D"}
_SATURDAY_AND_SUNDAY = frozenset({5, 6})
_DAY = np.timedelta64(1, "D")
# The days, counted from Easter Sunday, in which people take their Easter leave.
_EASTER = np.arange(-7, 7) * _DAY
_YEARLY_WAVES = 3


def calendar_regressors(index: pd.Index, country: str | None = None) -> pd.DataFrame:
    """Return the calendar's irregularities in each month, quarter, week or day.

    Parameters
    ----------
    index : PeriodIndex or DatetimeIndex
        A date stands for the month, quarter, week (Monday to Sunday) or day that holds it.
    country : str, optional
        An ISO code such as ``"DE"``, or with a region, ``"GB-ENG"``. It sets the weekend and the
        public holidays, from the ``holidays`` package. Without it the weekend is Saturday and
        Sunday, and Easter is the Western one.

    Returns
    -------
    DataFrame
        Months and quarters have ``weekdays``, the number of days outside the weekend less their
        usual share; ``leap day``; and ``easter``, the period's share of the two weeks around Easter
        Sunday. Days have three yearly waves, as sines and cosines. With a country, all four kinds
        of period have ``holidays``: those outside the weekend, and NaN in years that the package
        does not cover. Any other index gets no columns.

    Examples
    --------
    >>> import pandas as pd
    >>> import comove as cm
    >>> spring = pd.period_range("2012-02", "2012-05", freq="M")
    >>> cm.classical.calendar_regressors(spring, "DE")["holidays"].tolist()
    [0.0, 0.0, 2.0, 3.0]
    """
    dates.check_index(index)
    return pd.DataFrame(columns_for(index, check_country(country, index)), index)


def check_country(country: object, index: pd.Index) -> str | None:
    """Return a country's code in capitals, if ``holidays`` knows it and the index has dates."""
    if country is None:
        return None
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        raise InputError("Holidays need dates: put them in the index, or leave country out.")
    code, _, region = str(country).strip().upper().partition("-")
    known = _countries()
    if not isinstance(country, str) or code not in known:
        raise InputError(f"country is {country!r}: give an ISO code such as 'DE' or 'GB-ENG'.")
    regions = {name.upper(): name for name in known[code]}
    if region and region not in regions:
        choices = f"choose from {', '.join(known[code])}, or " if regions else ""
        raise InputError(f"{code} has no region {region!r}: {choices}give {code!r} alone.")
    return f"{code}-{regions[region]}" if region else code


def frequency_of(index: pd.Index) -> str | None:
    """Return "M", "Q", "W" or "D" if the rows are such periods."""
    try:
        return _FREQUENCIES.get(dates.periods_per_year(index, ""))
    except InputError:
        return None


def columns_for(index: pd.Index, country: str | None) -> dict[str, Floats]:
    """Return `calendar_regressors` for a checked index and country, as arrays."""
    frequency = frequency_of(index)
    if frequency is None:
        return {}
    periods = index if isinstance(index, pd.PeriodIndex) else index.tz_localize(None).to_period("D")
    if periods.freqstr[0] != frequency:
        periods = periods.asfreq(frequency)
    first = periods.asfreq("D", "start").asi8.astype("datetime64[D]")
    after = periods.asfreq("D", "end").asi8.astype("datetime64[D]") + _DAY
    years = range(max(int(_year(first[0])), 1), min(int(_year(after[-1])), 9998) + 1)

    def count(days: np.ndarray) -> Floats:
        return (np.searchsorted(days, after) - np.searchsorted(days, first)).astype(float)

    rules = _rules(country) if country else None
    weekend = rules.weekend if rules is not None else _SATURDAY_AND_SUNDAY
    working = [day not in weekend for day in range(7)]
    columns: dict[str, Floats] = {}
    if frequency in "MQ":
        usual = (after - first).astype(float) * np.mean(working)
        columns["weekdays"] = np.busday_count(first, after, working) - usual
        leap_days, easter_days = _feasts(years)
        columns["leap day"] = count(leap_days)
        columns["easter"] = count(easter_days) / len(_EASTER)
    if frequency == "D":
        for k in range(1, _YEARLY_WAVES + 1):
            angle = 2 * np.pi * k * first.astype(float) / 365.2425
            columns[f"year, sine {k}"] = np.sin(angle)
            columns[f"year, cosine {k}"] = np.cos(angle)
    if country and rules is not None:
        free = np.concatenate([_holidays(country, year) for year in years])
        covered = (rules.start_year <= _year(first)) & (_year(first) <= rules.end_year)
        outside_weekend = free[np.is_busday(free, working)]
        columns["holidays"] = np.where(covered, count(outside_weekend), np.nan)
    return columns


def _year(days: np.ndarray) -> np.ndarray:
    return days.astype("datetime64[Y]").astype(int) + 1970


@cache
def _countries() -> dict[str, list[str]]:
    return holidays.list_supported_countries()


@cache
def _rules(country: str, year: int | None = None) -> holidays.HolidayBase:
    code, _, region = country.partition("-")
    return holidays.country_holidays(code, region or None, year)


@cache
def _holidays(country: str, year: int) -> np.ndarray:
    return np.array(sorted(_rules(country, year)), dtype="datetime64[D]")


@lru_cache(maxsize=256)
def _feasts(years: range) -> tuple[np.ndarray, np.ndarray]:
    """Return the leap days of these years, and the days around each Easter."""
    march = np.array([f"{year:04}-03-01" for year in years], dtype="datetime64[D]")
    is_leap = (march - march.astype("datetime64[Y]")).astype(int) == 60
    sundays = np.array([easter(year) for year in years], dtype="datetime64[D]")
    return march[is_leap] - _DAY, np.add.outer(sundays, _EASTER).ravel()
