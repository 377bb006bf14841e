"""The mean of a few ARIMA models that differ in how long they expect growth to last."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from comove._base.dates import seasonal_period
from comove._base.errors import FitError
from comove._base.series import Floats
from comove.forecasting._model import EachSeries
from comove.forecasting.auto.members import seasonal_length
from comove.preparation import Fit, Orders, airline, fit_arima


def arima_models(length: int, period: int) -> list[Orders]:
    """Return the models to average."""
    if period > 1 and length >= seasonal_length(period):
        season = (0, 1, 1)
        persistent = Orders((1, 1, 1), season, period)
        return [airline(period), persistent, Orders((3, 0, 0), season, period, constant=True)]
    if period > 1 and length >= period + 3:
        return [Orders((0, d, 0), (0, 1, 0), period, constant=not d) for d in (0, 1)]
    if length >= 15:
        return [airline(1), Orders((1, 1, 1)), Orders((2, 1, 0), constant=True)]
    walk = Orders((0, 1, 0))
    with_drift = Orders((0, 1, 0), constant=True)
    return [walk, with_drift] if length > 3 else [walk]


@dataclass(eq=False)
class ArimaMean(EachSeries[dict[str, Fit]]):
    """The mean of `arima_models`, of a series as it is."""

    period: int | None

    def _learn(self, y: Floats, index: pd.Index, before: dict[str, Fit] | None) -> dict[str, Fit]:
        members = {}
        for orders in arima_models(len(y), seasonal_period(index, self.period)):
            try:
                members[f"ARIMA{orders}"] = fit_arima(y, orders)
            except FitError:
                continue  # `models_` lists the members that are left.
        if not members:
            raise FitError("No ARIMA model converged: check the series, or name another model.")
        return members

    def _continue(self, state: dict[str, Fit], horizon: int) -> Floats:
        return np.asarray(np.mean([fit.forecast(horizon) for fit in state.values()], axis=0))
