"""Sum or average the rows of each period, as for a list of sales."""

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.messages import Say, count, some
from comove.io.cells.grid import Array


def combine(
    values: Array, at: Array, series: Array, index: pd.PeriodIndex, width: int, how: str, say: Say
) -> Array:
    """Return a table of periods by series; `at` and `series` give each value's place in it."""
    grouped = pd.Series(values).groupby(at * width + series)
    found = grouped.sum(min_count=1) if how == "sum" else grouped.mean()
    table, has_rows = np.full((len(index), width), np.nan), np.zeros((len(index), width), bool)
    table.flat[found.index], has_rows.flat[found.index] = found, True
    if skipped := int(np.isnan(values).sum()):
        say(f"Left {count(skipped, 'missing value')} out of the {how}s.")
    if how == "mean":
        return table
    is_idle = dates.holes(np.where(has_rows, 0, np.nan))
    if index.freqstr == "D" and len(index) >= 14:
        # On a day of the week that never has a row, the business is closed.
        is_idle &= np.isin(index.day_of_week, index.day_of_week[at])[:, None]
    if (idle := index[is_idle.any(axis=1)]).size:
        say(f"A period with no rows has the sum 0: {some(dates.labels(idle), most=3)}.")
    return np.where(is_idle, 0, table)
