"""Read the periods that a user marks as events, from which nothing is to be learnt."""

import datetime
from collections.abc import Iterable
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.date_parser.index import parse_period
from comove._base.errors import InputError
from comove._base.series import Floats
from comove.preparation._calendar import periods_of

#: Periods such as ``"2022-10"``, and ranges such as ``"2020-03/2020-06"``.
Events: TypeAlias = Any

_FEWEST_LEFT = 3


def listed(events: Events) -> list[Any]:
    """Return the events as a list, even if there is one or none."""
    if events is None:
        return []
    if isinstance(events, dict):
        raise InputError("events is a dict: give one list, and take other series in another call.")
    return (
        list(events) if isinstance(events, Iterable) and not isinstance(events, str) else [events]
    )


def event_mask(events: Events, index: pd.Index) -> np.ndarray:
    """Mark each row that an event touches. Rows without dates are named by their numbers."""
    mask = np.zeros(len(index), dtype=bool)
    for event in listed(events):
        ends = event.split("/") if isinstance(event, str) else [event]
        if len(ends) > 2:
            raise _unreadable(event)
        if dates.is_dated(index):
            periods = periods_of(index)
            starts, stops = periods.start_time, periods.end_time
            first = _period(ends[0], event, periods).start_time
            last = _period(ends[-1], event, periods).end_time
        else:
            starts = stops = index if index.dtype.kind in "iu" else pd.RangeIndex(len(index))
            first, last = _number(ends[0], event), _number(ends[-1], event)
        if last < first:
            raise InputError(f"The event {event!r} ends before it starts: swap its two ends.")
        mask |= np.asarray((stops >= first) & (starts <= last))
    return mask


def without_events(y: Floats, is_event: np.ndarray) -> Floats:
    """Make the events' values missing, unless that would leave too little of the series."""
    left = np.count_nonzero(~is_event & ~np.isnan(y))
    if is_event.any() and left < max(_FEWEST_LEFT, len(y) / 3):
        raise InputError(
            f"The events leave {left} of its {len(y)} periods to learn from: mark fewer, or use a "
            "longer sample."
        )
    return np.where(is_event, np.nan, y)


def _period(end: Any, event: Any, periods: pd.PeriodIndex) -> pd.Period:
    if isinstance(end, pd.Period):
        return end
    if isinstance(end, datetime.date | np.datetime64):
        return pd.Period(pd.Timestamp(end).tz_localize(None), "D")
    # The data's own quarters may be fiscal.
    period = parse_period(str(end), periods.freqstr if periods.freqstr[0] == "Q" else "Q")
    if period is None:
        raise _unreadable(event)
    return period


def _number(end: Any, event: Any) -> int:
    if isinstance(end, Integral) or str(end).strip().isdecimal():
        return int(end)
    raise InputError(
        f"The event is {event!r}, but the data have no dates: put them in the index, or give row "
        "numbers."
    )


def _unreadable(event: Any) -> InputError:
    return InputError(
        f"Cannot read the event {event!r}: give a period such as '2022-10' or '2022Q4', or a range "
        "such as '2020-03/2020-06'."
    )
