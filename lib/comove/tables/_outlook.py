"""A table of forecasts as plain sentences."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from comove._base.arguments import one_of
from comove.tables._values import as_text

_MOST_DECIMALS = 12


def in_words(outlook: pd.DataFrame, how: str | None = None) -> dict[Hashable, list[str]]:
    """Return a sentence for each row of an outlook, by series. Brackets hold the 80% ranges.

    Parameters
    ----------
    outlook : DataFrame
        From `comove.studies.your_data.analyse`.
    how : {"sum", "mean"}, optional
        Give a quarter's and a year's total, or their average. By default, both.

    Returns
    -------
    dict of list of str
    """
    if how is not None:
        one_of("how", how, ("sum", "mean"))
    by_series = outlook.groupby("series", sort=False)
    return {name: [_sentence(row, how) for row in rows.itertuples()] for name, rows in by_series}


def _sentence(row: Any, how: str | None) -> str:
    if row.periods == 1:
        text = _with_interval(row, 1, "")
    elif how == "sum":
        text = _with_interval(row, row.periods, " in total")
    else:
        text = _with_interval(row, 1, f" a {row.step}")
    text += _yearly_change(row, row.periods if how == "sum" else 1)
    if row.periods > 1 and how is None:
        text += f"; in total {_with_interval(row, row.periods, '')}"
    if row.known:
        verb = "is" if row.known == 1 else "are"
        text += f". Of its {row.periods} {row.step}s, {row.known} {verb} known"
    return f"{_period_name(row)}: {text}."


def _with_interval(row: Any, scale: int, unit: str) -> str:
    figure, low, high = _rounded(scale * row.forecast, scale * row.lo80, scale * row.hi80)
    if pd.isna(row.lo80):
        return f"{figure}{unit} (too few values for a range)"
    return f"{figure}{unit}" if low == high else f"{figure}{unit} ({low} to {high})"


def _period_name(row: Any) -> str:
    period, unit = row.period, row.step
    if period.freqstr[0] in "WD":
        day = period.asfreq("D", "end")
        label = f"{'to ' * (unit == 'week')}{day.day} {day.strftime('%B %Y')}"
    else:
        label = as_text(period).replace("Q", " Q")
    if row.span == "last":
        return f"The last {unit} forecast, {label}"
    if row.known:
        return f"This {row.span}, {label}"
    return f"Next {unit if row.span == 'next' else row.span}, {label}"


def _yearly_change(row: Any, scale: int) -> str:
    """Compare with a year before: in per cent if both are positive, and else by the figure."""
    if pd.isna(row.before):
        return ""
    if row.before <= 0 or row.forecast <= 0:
        before, _, _ = _rounded(scale * row.before, scale * row.lo80, scale * row.hi80)
        return f", against {before} a year before"
    change = 100 * (row.forecast / row.before - 1)
    size = as_text(abs(change), 1 if abs(change) < 10 else 0)
    if size == "0.0":
        return ", level with a year before"
    # Two quarters may differ in their numbers of weeks, and it is their means that are compared.
    like = f", {row.step} for {row.step}" if scale > 1 and row.step in ("day", "week") else ""
    return f", {size}% {'up' if change > 0 else 'down'} on a year before{like}"


def _rounded(figure: float, low: float, high: float) -> list[str]:
    """Round all three alike, to 3 digits of the largest or, if finer, 2 of the interval's width."""
    size = np.nanmax(np.abs([figure, low, high]))
    width = high - low if high - low > 1e-9 * size else size
    tenth = min(size / 10, width)
    decimals = min(1 - int(np.floor(np.log10(tenth))), _MOST_DECIMALS) if size else 0
    return [as_text(round(float(x), decimals), max(decimals, 0)) for x in (figure, low, high)]
