"""The names by which `comove.forecast` knows its models."""

from collections.abc import Callable

from comove.forecasting._model import Forecaster
from comove.forecasting.auto.model import Auto, RegARIMA
from comove.forecasting.models.adjusted import Adjusted
from comove.forecasting.models.arima import Airline, AutoARIMA
from comove.forecasting.models.autoregression import AR
from comove.forecasting.models.components import ComponentForecaster
from comove.forecasting.models.ets import ETS
from comove.forecasting.models.naive import Naive, SeasonalNaive
from comove.forecasting.models.ssa import MSSAForecaster, SSAForecaster
from comove.forecasting.models.ssa_ensemble import SSAEnsemble
from comove.forecasting.models.tsica import TSICA
from comove.forecasting.models.var import VAR
from comove.forecasting.models.x13 import X13
from comove.forecasting.panel.model import Panel
from comove.ica import SOBI


def _window_and_rank(length: int, period: int) -> tuple[int, int]:
    """Return two seasonal cycles, and enough components for a line and a fixed seasonal pattern."""
    window = max(min(max(24, 2 * period), length // 3), 2)
    return window, min(period + 1, window - 1)


#: Each takes the length of the sample and the period, on which some defaults depend.
BY_NAME: dict[str, Callable[[int, int], Forecaster]] = {
    "auto": lambda length, period: Auto(),
    "panel": lambda length, period: Panel(),
    "regarima": lambda length, period: RegARIMA(),
    "ssa-ensemble": lambda length, period: Adjusted(SSAEnsemble()),
    "airline": lambda length, period: Airline(),
    "arima": lambda length, period: AutoARIMA(),
    "x13": lambda length, period: X13(),
    "ets": lambda length, period: ETS(),
    "naive": lambda length, period: Naive(),
    "seasonal-naive": lambda length, period: SeasonalNaive(),
    "ar": lambda length, period: AR(period + 1),
    "ssa": lambda length, period: SSAForecaster(*_window_and_rank(length, period)),
    "mssa": lambda length, period: MSSAForecaster(*_window_and_rank(length, period)),
    "tsica": lambda length, period: TSICA(AR(period + 1)),
    "var": lambda length, period: VAR(),
    "components": lambda length, period: ComponentForecaster(SOBI(), Airline()),
}
