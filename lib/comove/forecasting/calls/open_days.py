"""Daily series that are closed on some days of the week: take those days out of their calendar."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base.series import Data, as_frame

# A weekday is closed if it has no value in so many weeks, or more.
_FEWEST_WEEKS = 3
_WEEK = frozenset(range(7))
_MONDAY_TO_FRIDAY = frozenset(range(5))
_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


class OpenDays(NamedTuple):
    """Some series, as they came, or on their open days and with the user's `index_given`."""

    data: Data
    closed: tuple[str, ...] = ()
    index_given: pd.Index | None = None


def by_open_days(data: Data, may_split: bool) -> list[OpenDays]:
    """Return the series in their order, in groups that are open on the same days."""
    frame, is_flat = as_frame(data)
    days = _days(frame)
    if days is None:
        return [OpenDays(data)]
    is_known = frame.notna().to_numpy()
    shared = _open_days(days[is_known.any(axis=1)]) or _WEEK
    own = [(may_split and _open_days(days[known])) or shared for known in is_known.T]
    # The dates themselves know a week of Monday to Friday.
    usual = _MONDAY_TO_FRIDAY if frozenset(days.day_of_week) == _MONDAY_TO_FRIDAY else _WEEK
    if all(each == usual for each in own):
        return [OpenDays(data)]

    groups = []
    for open_days, columns in groupby(range(len(own)), own.__getitem__):
        block = frame.iloc[:, 0 if is_flat else list(columns)]
        names = [_NAMES[day][:3] for day in sorted(open_days)]
        week = pd.offsets.CustomBusinessDay(weekmask=" ".join(names))
        calendar = pd.date_range(days[0], days[-1], freq=week, name=days.name)
        closed = tuple(_NAMES[day] for day in sorted(_WEEK - open_days))
        groups.append(OpenDays(block.set_axis(days).reindex(calendar), closed, frame.index))
    return groups


def on_every_day(data: Data) -> Data:
    """Give daily data a row for each day, so that a closed day is no jump in their dates."""
    days = _days(data)
    return data if days is None else data.set_axis(days).asfreq("D")


def dated_like(periods: pd.Series, index: pd.Index) -> pd.Series:
    """Turn the open days of a group back into the kind of date that the user gave."""
    if isinstance(index, pd.PeriodIndex):
        return periods.dt.to_period("D")
    return periods.dt.tz_localize(index.tz, nonexistent="shift_forward", ambiguous=True)


def _days(data: Data) -> pd.DatetimeIndex | None:
    """Return the index as plain days, if it is in order and has neighbouring days."""
    index = getattr(data, "index", None)
    if isinstance(index, pd.PeriodIndex) and index.freqstr == "D":
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2 or index.hasnans:
        return None
    days = index.tz_localize(None)
    steps = np.diff(days.to_numpy()) / np.timedelta64(1, "D")
    is_daily = days.is_normalized and 1 <= steps.min() <= 3
    return days if is_daily else None


def _open_days(days: pd.DatetimeIndex) -> frozenset[int]:
    """Return the weekdays that have values, or none if there are too few to tell."""
    counts = np.bincount(days.day_of_week, minlength=7)
    is_clear = counts.max() >= _FEWEST_WEEKS and np.count_nonzero(counts) > 1
    return frozenset(np.flatnonzero(counts).tolist()) if is_clear else frozenset()
