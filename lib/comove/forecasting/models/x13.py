"""The automatic forecast of X-13ARIMA-SEATS, as statistical offices run it."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import real_number, whole_number
from comove._base.errors import InputError
from comove._base.series import Floats
from comove.classical import X13_LEADS, X13Calendar, X13Choices, x13_capacity, x13_forecast
from comove.forecasting._model import EachSeries
from comove.preparation import SeriesSpec, centred, check_country, columns_for, frequency_of

_State = tuple[X13Choices, Floats]

# The years in which the program knows the date of Easter.
_FIRST_YEAR, _LAST_YEAR = 1901, 2100
# Weekdays and leap days repeat after this many years. Easter does not.
_GREGORIAN_CYCLE = 400


@dataclass(eq=False)
class X13(EachSeries[_State]):
    """Let X-13ARIMA-SEATS choose logarithms, calendar effects, outliers and orders.

    It takes months or quarters, uses at most the latest 720 (300 quarters), and forecasts up to 60.
    ``update`` keeps every choice but the outliers. If the program is missing or fails, ``fit``
    raises `comove.classical.X13Error`.

    The program tests its own trading-day and Easter regressors by the corrected Akaike criterion.
    What it cannot count, it gets from `comove.classical.calendar_regressors`, less each season's
    mean, and tests as one group: a country's holidays, year end and lunar feasts; Easter, if the
    series or the 60 periods after it reach outside 1901 to 2100; and all the columns for fiscal
    quarters that straddle those of the calendar, such as February to April.

    Parameters
    ----------
    time_limit : float
        The seconds that the program may take for one series.
    country : str, optional
        Whose holidays to count, as in `comove.classical.calendar_regressors`.
    """

    time_limit: float = 60
    country: str | None = field(default=None, kw_only=True)

    def _check_spec(self, spec: SeriesSpec, index: pd.Index) -> None:
        period = _period_of(index)
        if spec.adjusted or spec.period != period:
            option = "adjusted" if spec.adjusted else "period"
            raise InputError(
                f"X13 always models a season of {period} periods and the calendar: leave {option} "
                "out, or use the model auto or arima."
            )

    def _learn(self, y: Floats, index: pd.Index, before: _State | None) -> _State:
        period = _period_of(index)
        y = y[-x13_capacity(period) :]
        calendar = _calendar(index[-len(y) :], period, check_country(self.country, index))
        kept = before[0] if before and (y.min() > 0 or not before[0].log) else None
        limit = real_number("time_limit", self.time_limit, 0)
        return x13_forecast(y, period, calendar, kept, limit)

    def _continue(self, state: _State, horizon: int) -> Floats:
        return state[1][: whole_number("horizon", horizon, 1, X13_LEADS, "the program's limit")]


def _period_of(index: pd.Index) -> int:
    period = {"M": 12, "Q": 4}.get(frequency_of(index) or "")
    if period is None:
        raise InputError("X13 needs an index of months or quarters: use another model.")
    return period


def _calendar(index: pd.Index, period: int, country: str | None) -> X13Calendar:
    """Leave to the program the effects that it can count on these dates, and give it the rest."""
    extended = dates.extend(index, X13_LEADS)
    if period == 4 and isinstance(extended, pd.DatetimeIndex):
        extended = dates.quarters(extended)
    year, month = _last_month(extended[0], period)
    months = 12 // period
    built_in: tuple[str, ...] = ("td", "easter")
    counted = {"weekdays", "leap day", "easter"}
    if month % months:
        built_in = ()
        counted = set()
    if year < _FIRST_YEAR or _last_month(extended[-1], period)[0] > _LAST_YEAR:
        year = 2000 + year % _GREGORIAN_CYCLE
        built_in = built_in[:1]
        counted -= {"easter"}
    columns = centred(columns_for(extended, country), len(index), period)
    given = {
        re.sub("[ -]", "", name): values
        for name, values in columns.items()
        # A regressor that is the same in every year of the sample is a part of the season.
        if name not in counted and not np.allclose(values[: len(index)], 0)
    }
    return X13Calendar(year, (month - 1) // months + 1, built_in, given)


def _last_month(date: pd.Period | pd.Timestamp, period: int) -> tuple[int, int]:
    """Return the calendar year and month in which a month or a quarter ends."""
    if isinstance(date, pd.Period) and date.freqstr.startswith("Q"):
        end = date.asfreq("M", "end")
        return end.year, end.month
    return date.year, date.month if period == 12 else 3 * date.quarter
