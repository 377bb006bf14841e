"""Check that an index runs evenly forward in time, and continue it."""

import re
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base.arguments import whole_number
from comove._base.errors import InputError

# Longer than any ordinary run of weekends and exchange holidays.
LONGEST_CLOSURE_DAYS = 14


class _Frequency(NamedTuple):
    """A sampling frequency: the days in one step, the seasonal period, and the steps in a year."""

    name: str
    min_days: float
    max_days: float
    period: int
    per_year: float


_MONTHS = _Frequency("month", 28, 31, 12, 12.0)
_FOUR_WEEKS = _Frequency("four-week period", 28, 28, 13, 13.04)
_FREQUENCIES = (
    _Frequency("hour", 1 / 24, 1 / 24, 24, 8766.0),
    _Frequency("day", 1, 1, 7, 365.25),
    _Frequency("week", 7, 7, 52, 52.18),
    _Frequency("fortnight", 14, 14, 26, 26.09),
    _MONTHS,
    _Frequency("two-month period", 59, 62, 6, 6.0),
    _Frequency("quarter", 89, 92, 4, 4.0),
    _Frequency("four-month period", 120, 123, 3, 3.0),
    _Frequency("half-year", 181, 184, 2, 2.0),
    _Frequency("year", 365, 366, 1, 1.0),
)
_QUARTERS_ENDING = tuple(f"Q-{month}" for month in ("DEC", "JAN", "FEB"))


def label(index: pd.Index, position: int) -> str:
    """Name a row as a message should: by its date if it has one."""
    value = index[position]
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return str(value.date())
    if isinstance(value, pd.Period):
        return labels(index[[position]])[0]
    return str(value) if is_dated(index) else f"row {value}"


def labels(index: pd.Index) -> list[str]:
    """Write periods as the reader understands them: a week by its last day."""
    is_weekly = isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("W")
    return list((index.asfreq("D", "end") if is_weekly else index).astype(str))


def interior_gaps(values: np.ndarray) -> np.ndarray:
    """Mark the missing values that have an observation both before and after them."""
    known = ~np.isnan(values)
    started = known.cumsum(axis=0) > 0
    unfinished = known[::-1].cumsum(axis=0)[::-1] > 0
    return ~known & started & unfinished


def month(name: str, text: object) -> pd.Period:
    """Read the argument `name` as a month."""
    if not re.fullmatch(r"[12]\d{3}-(0[1-9]|1[0-2])", str(text)):
        raise InputError(f"{name} is {text!r}: give a month as YYYY-MM, such as 2014-02.")
    return pd.Period(str(text), "M")


def check_index(index: pd.Index) -> None:
    """Refuse dates or row numbers that repeat, run backwards or skip."""
    if not (is_dated(index) or _is_numbered(index)) or len(index) < 2:
        return
    if index.hasnans:
        raise InputError("A row has no date: give it one, or drop it.")
    if index.has_duplicates:
        where = label(index, int(index.duplicated().argmax()))
        raise InputError(f"The index holds {where} twice: keep one row for each period.")
    if not index.is_monotonic_increasing:
        raise InputError(
            "The rows are not in time order: put the oldest first with .sort_index(), or with "
            ".iloc[::-1] if the dates are text."
        )
    if isinstance(index, pd.DatetimeIndex) and _pandas_frequency(index) is not None:
        return
    steps = _steps(index)
    uneven = steps != steps.min()
    if _is_trading_days(index):
        uneven = _days_between(index) > LONGEST_CLOSURE_DAYS
    if uneven.any():
        before = int(uneven.argmax())
        raise InputError(
            f"The index jumps from {label(index, before)} to {label(index, before + 1)}: add and "
            "fill the missing rows, or use .reset_index(drop=True) if the rows are evenly spaced."
        )


def extend(index: pd.Index, count: int) -> pd.Index:
    """Return a checked index followed by its next `count` entries."""
    ahead = np.arange(1, count + 1)
    if isinstance(index, pd.DatetimeIndex):
        future = _next_dates(index, count)
    elif _is_trading_days(index):
        future = _next_dates(index.to_timestamp(), count).to_period("D")
    elif isinstance(index, pd.PeriodIndex):
        ordinals = index.asi8[-1] + _steps(index).min() * ahead
        future = pd.PeriodIndex.from_ordinals(ordinals, freq=index.freq)
    elif _is_numbered(index):
        future = pd.Index(int(index[-1]) + _steps(index).min() * ahead)
    else:
        # Labels of any other kind have no successor, so rows are known by position.
        return pd.RangeIndex(len(index) + count)
    return index.append(future).rename(index.name)


def seasonal_period(index: pd.Index, period: int | None, default: int | None = None) -> int:
    """Return the argument `period` or, if it is None, the one that the dates imply."""
    if period is not None:
        return whole_number("period", period, 1, why="1 for no season")
    found = _frequency(index)
    if found:
        return found.period
    if default is None:
        raise InputError(
            "The index does not tell the length of the season: give period, such as 12 for months "
            "or 1 for no season."
        )
    return default


def periods_per_year(index: pd.Index, arguments: str) -> float:
    """Return how many rows make a year; `arguments` names what the user can give instead."""
    found = _frequency(index)
    if not found:
        raise InputError(f"The index does not tell the length of a year: give {arguments}.")
    return found.per_year


def step_name(index: pd.Index) -> str:
    """Return the word for one step, such as "month" or "fortnight", or else "period"."""
    found = _frequency(index)
    return found.name if found else "period"


def quarters(index: pd.DatetimeIndex) -> pd.PeriodIndex:
    """Return the quarters, fiscal or not, for which dates three months apart stand.

    The first of a month begins a quarter, and a month's end ends one. Any other date stands for
    the calendar quarter that holds it. So does the first of March, by which offices name the
    quarter to March, unless the index has a frequency that starts quarters there.
    """
    days = index.tz_localize(None)
    # Quarters of 13 weeks end up to a week from the end of a month.
    in_weeks = len(days) > 2 and len(set(days.day_of_week)) == 1 and days[0].day_of_week > 3
    days = days - pd.Timedelta(days=7 * in_weeks)
    month = days[0].month
    if (days.day >= (15 if in_weeks else 22)).all():
        last = month
    elif (days.day == 1).all() and (month % 3 or (index.freqstr or "").startswith("QS")):
        last = month + 2
    else:
        last = 12
    return days.to_period(_QUARTERS_ENDING[last % 3])


def _frequency(index: pd.Index) -> _Frequency | None:
    if not is_dated(index) or len(index) < 2:
        return None
    if getattr(index, "freqstr", "") == "M" and index.asi8[-1] - index.asi8[-2] == 1:
        return _MONTHS  # The general way takes a millisecond, which a backtest would feel.
    if _is_trading_days(index):
        # Holidays put the week out of step, unless every weekday is there.
        period = 5 if set(_days_between(index)) <= {1, 3} and _has_every_weekday(index) else 1
        return _Frequency("day", 1, 3, period, 252.0)
    ends = index[-3:].to_timestamp() if isinstance(index, pd.PeriodIndex) else index[-3:]
    days = (ends[1:] - ends[:-1]).min() / pd.Timedelta(days=1)
    found = next((f for f in _FREQUENCIES if 0.95 * f.min_days <= days <= 1.05 * f.max_days), None)
    return _FOUR_WEEKS if found is _MONTHS and _is_four_weekly(index) else found


def _is_four_weekly(index: pd.Index) -> bool:
    is_february = len(index) == 2 and index[0].day == index[1].day
    return bool((_days_between(index) == 28).all()) and not is_february


def _has_every_weekday(index: pd.Index) -> bool:
    return bool((np.diff(index.day_of_week) % 5 == 1).all())


def is_dated(index: pd.Index) -> bool:
    """Say if an index holds periods or timestamps."""
    return isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)


def _is_numbered(index: pd.Index) -> bool:
    return bool(pd.api.types.is_integer_dtype(index))


def _pandas_frequency(index: pd.DatetimeIndex) -> object:
    with warnings.catch_warnings():
        # pandas warns that this will turn from a string into an offset. Either will do.
        warnings.filterwarnings("ignore", message=".*inferred_freq")
        return index.freq or index.inferred_freq


def _month_numbers(index: pd.Index) -> np.ndarray | None:
    """Number the months of timestamps that each stand for a month, a quarter or a year."""
    if not isinstance(index, pd.DatetimeIndex):
        return None
    months = np.asarray(index.year * 12 + index.month, dtype=np.int64)
    return months if (np.diff(months) > 0).all() else None


def _steps(index: pd.Index) -> np.ndarray:
    months = _month_numbers(index)
    if months is not None:
        return np.diff(months)
    if getattr(index, "tz", None) and index.is_normalized:
        return _days_between(index)  # With summer time, days differ in length.
    return np.diff(index.asi8 if is_dated(index) else index.to_numpy(dtype=np.int64))


def _days_between(index: pd.Index) -> np.ndarray:
    stamps = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return np.diff(stamps.tz_localize(None).to_numpy(dtype="datetime64[D]")).astype(int)


def _is_trading_days(index: pd.Index) -> bool:
    daily = isinstance(index, pd.DatetimeIndex) or getattr(index, "freqstr", "") == "D"
    if not daily or (index.day_of_week > 4).any():
        return False
    days = _days_between(index)
    return bool(days.min() == 1 and days.max() > 2)


def _next_dates(index: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    frequency = _pandas_frequency(index)
    if frequency is None and _month_numbers(index) is not None:
        step = int(_steps(index).min())
        offsets = [pd.DateOffset(months=step * k) for k in range(1, count + 1)]
        return pd.DatetimeIndex([index[-1] + offset for offset in offsets])
    if frequency is None:
        frequency = "B" if _is_trading_days(index) else index[-1] - index[-2]
    return pd.date_range(index[-1], periods=count + 1, freq=frequency)[1:]
