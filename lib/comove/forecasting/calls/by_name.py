"""The names by which `comove.forecast` knows its models."""

from collections.abc import Callable
from typing import NamedTuple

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


class Setting(NamedTuple):
    """What a model's defaults may depend on."""

    length: int
    period: int
    country: str | None

    @property
    def window_and_rank(self) -> tuple[int, int]:
        """Two seasons, and enough components for a line and a fixed season."""
        window = max(min(max(24, 2 * self.period), self.length // 3), 2)
        return window, min(self.period + 1, window - 1)


BY_NAME: dict[str, Callable[[Setting], Forecaster]] = {
    "auto": lambda s: Auto(s.country, period=s.period),
    "panel": lambda s: Panel(s.country, period=s.period),
    "regarima": lambda s: RegARIMA(s.country, period=s.period),
    "ssa-ensemble": lambda s: Adjusted(SSAEnsemble(period=s.period), s.country, period=s.period),
    "airline": lambda s: Airline(s.period),
    "arima": lambda s: AutoARIMA(period=s.period),
    "x13": lambda s: X13(country=s.country),
    "ets": lambda s: ETS(period=s.period),
    "naive": lambda s: Naive(),
    "seasonal-naive": lambda s: SeasonalNaive(s.period),
    "ar": lambda s: AR(s.period + 1),
    "ssa": lambda s: SSAForecaster(*s.window_and_rank),
    "mssa": lambda s: MSSAForecaster(*s.window_and_rank),
    "tsica": lambda s: TSICA(AR(s.period + 1)),
    "var": lambda s: VAR(period=s.period),
    "components": lambda s: ComponentForecaster(SOBI(), Airline(s.period)),
}
WITH_HOLIDAYS = ("auto", "panel", "regarima", "ssa-ensemble", "x13")
