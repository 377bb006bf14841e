"""Forecasting models with one interface, and the backtest that compares them."""

from comove.forecasting._model import EachSeries, Forecaster
from comove.forecasting.auto.model import Auto, RegARIMA
from comove.forecasting.evaluation.backtest import Backtest, backtest
from comove.forecasting.models.adjusted import Adjusted
from comove.forecasting.models.arima import ARIMA, Airline, AutoARIMA
from comove.forecasting.models.autoregression import AR, LagRegression
from comove.forecasting.models.components import ComponentForecaster
from comove.forecasting.models.ets import ETS
from comove.forecasting.models.naive import Naive, SeasonalNaive
from comove.forecasting.models.ssa import MSSAForecaster, SSAForecaster
from comove.forecasting.models.ssa_ensemble import SSAEnsemble
from comove.forecasting.models.tsica import TSICA
from comove.forecasting.models.var import VAR
from comove.forecasting.models.x13 import X13
from comove.forecasting.panel.model import Panel

# isort: split
# For the rest of the library, and not public.
from comove.forecasting._model import is_univariate as is_univariate
from comove.forecasting.calls.by_name import BY_NAME as BY_NAME
from comove.forecasting.calls.forecast import Request as Request
from comove.forecasting.calls.forecast import forecast as forecast
from comove.forecasting.calls.forecast import run_request as run_request
from comove.forecasting.calls.nowcast import nowcast as nowcast
from comove.forecasting.evaluation.backtest import CRITERIA as CRITERIA
from comove.forecasting.evaluation.backtest import Plan as Plan
from comove.forecasting.evaluation.backtest import collect as collect
from comove.forecasting.evaluation.backtest import plan as plan
from comove.forecasting.evaluation.backtest import run_plans as run_plans
from comove.forecasting.evaluation.coverage import rolling_distributions as rolling_distributions
from comove.forecasting.evaluation.rolling import Problem as Problem
from comove.forecasting.evaluation.rolling import RollingForecasts as RollingForecasts
from comove.forecasting.evaluation.rolling import RollingTask as RollingTask
from comove.forecasting.intervals.empirical import LAST_MEASURED as LAST_MEASURED
from comove.forecasting.intervals.totals import spans_of as spans_of
from comove.forecasting.panel.model import revise as revise
from comove.forecasting.panel.series import PanelSeries as PanelSeries

__all__ = [
    "AR",
    "ARIMA",
    "ETS",
    "TSICA",
    "VAR",
    "X13",
    "Adjusted",
    "Airline",
    "Auto",
    "AutoARIMA",
    "Backtest",
    "ComponentForecaster",
    "EachSeries",
    "Forecaster",
    "LagRegression",
    "MSSAForecaster",
    "Naive",
    "Panel",
    "RegARIMA",
    "SSAEnsemble",
    "SSAForecaster",
    "SeasonalNaive",
    "backtest",
]
