"""Find the step of a series from the distances between its dates.

Each row has a kind of period, as a `Stamp` has, and a day in that period.
"""

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.date_parser import words
from comove._base.date_parser.options import DateOptions
from comove._base.date_parser.stamps import MONTHS_IN
from comove._base.messages import option

_UNITS = {"D": "day", "W": "week", "M": "month", "Q": "quarter", "Y": "year"}
_NUMBERS = {2: "two", 3: "three", 4: "four"}
_MONDAY, _FRIDAY, _SATURDAY = 0, 4, 5
_DAY = np.timedelta64(1, "D")


def kind_of_days(days: np.ndarray, has_months: bool) -> str:
    """Say if days stand for days, weeks or months. A step may be several of them."""
    own = np.unique(days)
    steps = np.diff(own).astype(int)
    typical = np.median(steps) if steps.size else 1
    if has_months and len(np.unique(own.astype("datetime64[M]"))) == len(own):
        return "M"
    if typical < 28:
        return "W" if typical >= 6 and np.mean(steps % 7 == 0) >= 0.6 else "D"
    # Months of four, four and five weeks are months, and thirteen weeks are a quarter.
    if typical % 7 or typical >= 91 or len(own) < 3 or np.mean(steps % 7 == 0) < 0.6:
        return "M"
    fits = np.diff(on_usual_weekday(own)).astype(int) % typical == 0
    return "W" if (steps == typical).all() or (len(steps) > 6 and fits.mean() > 0.85) else "M"


def weekdays(days: np.ndarray) -> np.ndarray:
    """Return each day's place in the week, from 0 for Monday."""
    return (days.astype(int) + 3) % 7


def on_usual_weekday(days: np.ndarray) -> np.ndarray:
    """Move back the days that a holiday has moved, if they are at least a fortnight apart."""
    own = np.unique(days)
    if len(own) < 3 or np.median(np.diff(own).astype(int)) < 14:
        return days
    usual = np.bincount(weekdays(own)).argmax()
    return days + ((usual - weekdays(days) + 3) % 7 - 3) * _DAY


def snap_to_month_boundary(days: np.ndarray, heading: str, notes: list[str]) -> np.ndarray:
    """Move dates near the turn of a month into the month that they end, or that they begin.

    A quarter of 13 weeks may end on 2 January, and is then the last of the year before.
    """
    own = np.unique(days)
    boundaries = (own + 15 * _DAY).astype("datetime64[M]").astype("datetime64[D]")
    offsets = (own - boundaries).astype(int)
    if len(own) < 3 or np.abs(offsets).max() > 14 or len(set(boundaries)) < len(own):
        return days
    are_ends = _are_ends(own, offsets, words.heading(heading))
    is_moved = (offsets >= 0) == are_ends
    if are_ends is None or not is_moved.any():
        return days
    moved = boundaries - _DAY if are_ends else boundaries
    notes.append(
        f"Read each date as the {'end' if are_ends else 'start'} of a period, at the nearest turn "
        f"of a month: {own[is_moved][0]} stands for {moved[is_moved][0]}."
    )
    return moved[np.searchsorted(own, days)]


def _are_ends(days: np.ndarray, offsets: np.ndarray, heading: str) -> bool | None:
    """Say if days end their periods or begin them, or None to leave them in their own months."""
    steps, is_early = np.diff(days).astype(int), offsets >= 0
    in_weeks, weekday = not (steps % 7).any(), weekdays(days)[0]
    says_end, says_start = words.ENDING.search(heading), words.STARTING.search(heading)
    if is_early.all() or not is_early.any():
        # On one side of the turn, only quarters and years of whole weeks are in doubt.
        if not in_weeks or steps.min() < 84 or np.abs(offsets).max() > 8:
            return None
        ends_a_week = weekday in (_FRIDAY, _SATURDAY) and offsets.max() <= 3
        return False if says_start else True if says_end or ends_a_week else None
    if not in_weeks:
        # Dates that only change from starts to ends already give even months.
        months = np.diff(days.astype("datetime64[M]")).astype(int)
        if min(is_early.sum(), (~is_early).sum(), (months != np.median(months)).sum()) < 2:
            return None
    if says_end or says_start:
        return bool(says_end)
    if in_weeks and weekday in (_MONDAY, _FRIDAY, _SATURDAY):
        return bool(weekday != _MONDAY)
    return bool(is_early.mean() <= 0.5)


def kind_of_months(days: np.ndarray) -> str:
    """Say if dates in different months stand for months, quarters, half-years or years."""
    months = np.unique(days.astype("datetime64[M]")).astype(int)
    steps = np.diff(months)
    step = int(np.gcd.reduce(steps)) or 1
    for kind in "YHQ":
        size = MONTHS_IN[kind]
        is_about = len(steps) > 3 and steps.min() > 1 and np.median(steps) == size
        if step % size == 0 or (is_about and len(set(months // size)) == len(months)):
            return kind
    return "M"


def thin_to_step(
    index: pd.PeriodIndex, listed: pd.PeriodIndex, options: DateOptions, notes: list[str]
) -> pd.PeriodIndex:
    """Keep only every second period of a calendar, or every fourth, if no row lies between."""
    own = listed.unique().sort_values()
    steps, kind = np.diff(own.asi8), index.freqstr[0]
    # A few days of one month may be months, read in the wrong order.
    if len(steps) < (12 if kind == "D" else 3) or steps.min() == 1:
        return index
    usual = int(np.bincount(steps).argmax())
    step = f"{_NUMBERS.get(usual, usual)} {_UNITS[kind]}s"
    if not (odd := np.flatnonzero(steps % usual)).size:
        notes.append(f"The dates are {step} apart, so that is one step.")
        return index[::usual]
    if kind in "WM" and len(steps) > 3:
        before, after = dates.labels(own[odd[0] : odd[0] + 2])
        raise options.error(
            f"Most dates are {step} apart, but not {before} and {after}",
            f"space them evenly, or set {option('frequency')} to keep the gaps",
        )
    return index
