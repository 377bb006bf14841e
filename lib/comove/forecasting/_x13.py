"""The automatic forecast of X-13ARIMA-SEATS, as statistical offices run it."""

from dataclasses import dataclass

import pandas as pd

from comove._base.arguments import real_number, whole_number
from comove._base.errors import InputError
from comove._base.series import Floats
from comove.classical import X13_LEADS, X13Choices, x13_capacity, x13_forecast
from comove.forecasting._model import EachSeries
from comove.preparation import frequency_of

_State = tuple[X13Choices, Floats]


@dataclass(eq=False)
class X13(EachSeries[_State]):
    """Let X-13ARIMA-SEATS choose logarithms, trading-day and Easter effects, outliers and orders.

    It takes months or quarters, uses at most the latest 720 (300 quarters), and forecasts up to 60.
    It knows no national holidays. ``update`` keeps every choice but the outliers. If the program is
    missing or fails, ``fit`` raises `comove.classical.X13Error`.

    Parameters
    ----------
    time_limit : float
        The seconds that the program may take for one series.
    """

    time_limit: float = 60

    def _learn(self, y: Floats, index: pd.Index, before: _State | None) -> _State:
        period = {"M": 12, "Q": 4}.get(frequency_of(index) or "")
        if period is None:
            raise InputError("X13 needs an index of months or quarters: use another model.")
        y = y[-x13_capacity(period) :]
        first = index[-len(y)]
        kept = before[0] if before and (y.min() > 0 or not before[0].log) else None
        start = first.year, first.month if period == 12 else first.quarter
        return x13_forecast(y, period, start, kept, real_number("time_limit", self.time_limit, 0))

    def _continue(self, state: _State, horizon: int) -> Floats:
        return state[1][: whole_number("horizon", horizon, 1, X13_LEADS, "the program's limit")]
