"""Exponential smoothing, by statsmodels."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.tsa.exponential_smoothing.ets import ETSModel

from comove._base.arguments import one_of
from comove._base.dates import seasonal_period
from comove._base.errors import FitError
from comove._base.series import Floats
from comove.forecasting._model import EachSeries, check_length

_TRENDS = ("none", "linear", "damped")


class _Smoothed(NamedTuple):
    trend: str
    fit: Any  # None for a constant series
    mean: float
    scale: float


@dataclass(eq=False)
class ETS(EachSeries[_Smoothed]):
    """Exponential smoothing with additive errors and an additive season, by maximum likelihood.

    Pass logarithms for a season that grows with the level.

    Parameters
    ----------
    trend : {"auto", "none", "linear", "damped"}
        "auto" takes the one with the least AICc, and ``update`` keeps it.
    period : int, optional
        The length of the season; by default from the dates. 1 means none.
    """

    trend: str = "auto"
    period: int | None = None

    def _learn(self, y: Floats, index: pd.Index, before: _Smoothed | None) -> _Smoothed:
        trend = before.trend if before else one_of("trend", self.trend, ("auto", *_TRENDS))
        period = seasonal_period(index, self.period)
        check_length(y, 2 * period + 10, self)
        if np.ptp(y) == 0:
            return _Smoothed(trend, None, float(y[0]), 0.0)
        mean, scale = float(y.mean()), float(y.std())
        tried = _TRENDS if trend == "auto" else (trend,)
        fits = {name: _maximise((y - mean) / scale, name, period) for name in tried}
        found = [name for name, fit in fits.items() if fit.mle_retvals["converged"]]
        if not found:
            raise FitError("The likelihood of ETS did not converge: try another trend or model.")
        best = min(found, key=lambda name: fits[name].aicc)
        return _Smoothed(best, fits[best], mean, scale)

    def _continue(self, state: _Smoothed, horizon: int) -> Floats:
        path = np.zeros(horizon) if state.fit is None else state.fit.forecast(horizon)
        return state.mean + state.scale * np.asarray(path)


def _maximise(z: Floats, trend: str, period: int) -> Any:
    model = ETSModel(
        z,
        trend=None if trend == "none" else "add",
        damped_trend=trend == "damped",
        seasonal="add" if period > 1 else None,
        seasonal_periods=period,
    )
    with warnings.catch_warnings():
        # Trial values may overflow, and the caller checks the outcome.
        warnings.simplefilter("ignore")
        return model.fit(disp=False)
