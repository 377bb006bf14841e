"""Sum or average forecasts by month, quarter or year, each with limits of its own."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import one_of
from comove._base.errors import InputError
from comove._base.series import Floats
from comove.forecasting.intervals.distribution import PredictiveDistribution
from comove.preparation import periods_of


class _Span(NamedTuple):
    code: str
    made_of: tuple[str, ...]  # besides weeks and shorter steps


_PARTS_OF_A_YEAR = ("fortnight", "four-week period", "two-month period", "four-month period")
_SPANS = {
    "month": _Span("M", ("month",)),
    "quarter": _Span("Q", ("month", "quarter")),
    "year": _Span("Y", ("month", "quarter", "half-year", "year", *_PARTS_OF_A_YEAR)),
}


class Totals(NamedTuple):
    """The arguments `per` and `how`, checked."""

    per: str
    how: str


def check_totals(per: str | None, how: str, index: pd.Index) -> Totals | None:
    """Refuse totals that these dates cannot give."""
    how = one_of("how", how, ("sum", "mean"))
    if per is None:
        return None
    per = one_of("per", per, _SPANS)
    if not dates.is_dated(index):
        raise InputError("per needs dates: put them in the index, or leave per out.")
    step = dates.step_name(index)
    if _usual_step(index) > pd.Timedelta(weeks=1) and step not in _SPANS[per].made_of:
        raise InputError(f"The data's {step}s do not add up to {per}s: change per, or omit it.")
    return Totals(per, how)


def total_rows(
    totals: Totals,
    y: Floats,
    index: pd.Index,
    distribution: PredictiveDistribution,
    levels: list[float],
) -> pd.DataFrame:
    """Return a row for each span that the forecasts complete. What is observed of it counts too.

    `index` has the periods of `y`, those of the forecasts, and one more.
    """
    periods = periods_of(index)
    spans = spans_of(periods, totals.per)
    preceding = spans_of(periods[:1] - np.diff(periods.asi8).min(), totals.per)[0]
    observed, ahead, following = spans[: len(y)], spans[len(y) : -1], spans[-1]
    rows = []
    for span in ahead.unique().drop([preceding, following], errors="ignore"):
        steps = np.flatnonzero(ahead == span)
        known = y[observed == span]
        row = {"forecast": distribution.path[steps].sum()}
        for level in levels:
            row[f"lo{level:g}"], row[f"hi{level:g}"] = distribution.limits_of_sum(level, steps)
        count = len(known) + len(steps) if totals.how == "mean" else 1
        rows.append({"period": span} | {k: (known.sum() + v) / count for k, v in row.items()})
    if not rows:
        raise InputError(
            f"The forecasts end at {dates.label(index, -2)}, and complete no {totals.per}: give a "
            "longer horizon. It counts the data's own periods."
        )
    return pd.DataFrame(rows)


def spans_of(periods: pd.PeriodIndex, per: str) -> pd.PeriodIndex:
    """Return the month, quarter or year that holds the middle of each period."""
    code = _SPANS[per].code
    if periods.freqstr[0] in "QY":  # Fiscal quarters make a fiscal year.
        return periods.asfreq(code + periods.freqstr[1:])
    return (periods.start_time + (periods.end_time - periods.start_time) / 2).to_period(code)


def _usual_step(index: pd.Index) -> pd.Timedelta:
    stamps = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    return (stamps[1:] - stamps[:-1]).min()
