"""Choose the part of a series that tells how it behaves now."""

import numpy as np
import pandas as pd

from comove._base.series import Floats
from comove.preparation._calendar import is_week_53

#: Older observations than these would cost time, and say little about the next ones.
LONGEST = 1500
# The periods over which a new series must hold its level before its launch is over.
_SETTLED = 8
# A value must be repeated so many times, and for a whole cycle, to count as back-filled.
_FEWEST_REPEATS = 6


def informative_rows(y: Floats, index: pd.Index, period: int, is_event: np.ndarray) -> np.ndarray:
    """Leave out the distant past, a launch, each week 53, and events at the ends."""
    y = np.where(is_event, np.nan, y)
    rows = np.flatnonzero(~is_week_53(index, period))[-LONGEST:]
    known = np.flatnonzero(~np.isnan(y[rows]))
    if len(known) < 3:
        return np.arange(len(y))
    first = min(known[_backfill_length(y[rows[known]], period)], known[-3])
    rows = rows[first : known[-1] + 1]
    return rows[_launch_length(y[rows]) :]


def _backfill_length(y: Floats, period: int) -> int:
    """Count the values that only stand in before a series begins: zeros, or one value repeated."""
    repeats = int(np.argmax(y != y[0]))
    moves = np.diff(y[repeats:]) != 0
    # A series that goes on moving by rare steps, such as an official rate, began before.
    moves_often = moves.sum() > max(len(moves) / 2, 1)
    is_backfilled = repeats >= max(period, _FEWEST_REPEATS) and moves_often
    return repeats if y[0] == 0 or is_backfilled else 0


def _launch_length(y: Floats) -> int:
    """Count the periods in which a new series climbs to a level far above its start, for good."""
    for length in range(len(y) - _SETTLED + 1):
        later = y[length:][~np.isnan(y[length:])]
        if y[length] >= 0.8 * np.median(later[:_SETTLED]):
            has_left_its_start = len(later) >= _SETTLED and 0 < 3 * y[0] < later.min()
            return length if has_left_its_start else 0
    return 0
