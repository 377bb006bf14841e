"""Forecasting models with one interface, and the backtest that compares them."""

from comove.forecasting._adjusted import Adjusted
from comove.forecasting._arima import ARIMA, Airline, AutoARIMA
from comove.forecasting._auto import Auto, RegARIMA
from comove.forecasting._backtest import Backtest, backtest
from comove.forecasting._components import ComponentForecaster
from comove.forecasting._ensemble import SSAEnsemble
from comove.forecasting._lags import AR, LagRegression
from comove.forecasting._model import Forecaster
from comove.forecasting._naive import Naive, SeasonalNaive
from comove.forecasting._smoothing import ETS
from comove.forecasting._spectrum import MSSAForecaster, SSAForecaster
from comove.forecasting._tsica import TSICA
from comove.forecasting._x13 import X13

__all__ = [
    "AR",
    "ARIMA",
    "ETS",
    "TSICA",
    "X13",
    "Adjusted",
    "Airline",
    "Auto",
    "AutoARIMA",
    "Backtest",
    "ComponentForecaster",
    "Forecaster",
    "LagRegression",
    "MSSAForecaster",
    "Naive",
    "RegARIMA",
    "SSAEnsemble",
    "SSAForecaster",
    "SeasonalNaive",
    "backtest",
]
