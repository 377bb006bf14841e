"""The two benchmarks that estimate nothing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from comove._base.dates import seasonal_period
from comove._base.series import Floats
from comove.forecasting._model import EachSeries, check_length


@dataclass(eq=False)
class Naive(EachSeries[float]):
    """Repeat the last value: the best forecast of a random walk.

    Examples
    --------
    >>> import comove as cm
    >>> cm.forecasting.Naive().fit([1, 2, 3]).forecast(2).tolist()
    [3.0, 3.0]
    """

    def _learn(self, y: Floats, index: pd.Index, before: float | None) -> float:
        return float(y[-1])

    def _continue(self, state: float, horizon: int) -> Floats:
        return np.full(horizon, state)


@dataclass(eq=False)
class SeasonalNaive(EachSeries[Floats]):
    """Repeat the last season.

    Parameters
    ----------
    period : int, optional
        The length of the season; by default from the dates.

    Examples
    --------
    >>> import comove as cm
    >>> cm.forecasting.SeasonalNaive(period=2).fit([1, 2, 3]).forecast(3).tolist()
    [2.0, 3.0, 2.0]
    """

    period: int | None = None

    def _learn(self, y: Floats, index: pd.Index, before: Floats | None) -> Floats:
        period = seasonal_period(index, self.period)
        check_length(y, period, self)
        return y[-period:]

    def _continue(self, state: Floats, horizon: int) -> Floats:
        return np.resize(state, horizon)
