"""The forecasters that we recommend: a few plain models, averaged, on the adjusted series."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from comove._base.dates import seasonal_period
from comove._base.errors import FitError
from comove._base.series import Checked, Floats
from comove.forecasting._adjusted import Adjusted
from comove.forecasting._ensemble import Spectra, decompose, default_windows, median_path
from comove.forecasting._model import EachSeries, Model, check_length
from comove.preparation import LONGEST, Fit, Orders, airline, fit_arima

_Members = dict[str, Fit | Spectra]


def seasonal_length(period: int) -> int:
    """Return the fewest observations from which seasonal ARIMA models are estimated."""
    return max(3 * period, 20)


def arima_models(length: int, period: int) -> list[Orders]:
    """Return the models to average. They differ in how long they expect growth to last."""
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
class _Average(EachSeries[_Members]):
    period: int | None
    with_ssa: bool

    def _learn(self, y: Floats, index: pd.Index, before: _Members | None) -> _Members:
        period = seasonal_period(index, self.period)
        members: _Members = {}
        for orders in arima_models(len(y), period):
            try:
                members[f"ARIMA{orders}"] = fit_arima(y, orders)
            except FitError:
                continue  # `models_` lists the members that are left.
        if not members:
            raise FitError("No ARIMA model converged: check the series, or name another model.")
        windows = default_windows(len(y), period) if self.with_ssa else []
        # The median holds the season only if most of the ranks are high enough to.
        if windows and np.mean(windows) > 2 * period - 1:
            spectra = decompose(y, windows)
            try:
                median_path(spectra, 1)
            except FitError:
                return members
            members["SSA ensemble"] = spectra
        return members

    def _continue(self, state: _Members, horizon: int) -> Floats:
        paths = [
            member.forecast(horizon) if isinstance(member, Fit) else median_path(member, horizon)
            for member in state.values()
        ]
        return np.asarray(np.mean(paths, axis=0))


@dataclass(eq=False)
class _Recommended(Model):
    country: str | None = None
    period: int | None = field(default=None, kw_only=True)

    @property
    def adjustment_(self) -> Adjusted:
        """The fitted `Adjusted` model, with the logarithms and effects that it found."""
        self._fitted()
        return self._adjusted

    @property
    def models_(self) -> pd.Series:
        """For each series, the names of the models whose mean is the forecast."""
        averages = [state.model for state in self.adjustment_._states]
        names = [list(model._states[0]) for model in averages if isinstance(model, _Average)]
        return pd.Series(names, self._data.columns, name="models")

    def _estimate(self, data: Checked, keep: bool) -> None:
        check_length(data.series[0], 3, self)
        latest = data.rows(slice(-LONGEST, None))
        average = _Average(self.period, isinstance(self, Auto))
        model = self._adjusted if keep else Adjusted(average, self.country, period=self.period)
        self._adjusted: Adjusted = model._take(latest, keep)

    def _paths(self, horizon: int) -> Sequence[Floats]:
        return self._adjusted._paths(horizon)


@dataclass(eq=False)
class RegARIMA(_Recommended):
    """The mean of three ARIMA forecasts of the series as `Adjusted` prepares it.

    With a season they are (0,1,1), (1,1,1) and (3,0,0) with a constant, each times the seasonal
    (0,1,1). Without one they are (0,1,1), (1,1,1) and (2,1,0) with a constant. A series of under
    three seasons or 15 periods gets random walks instead, and only the latest 1,500 values are
    used. A model that does not converge is left out of the mean, and of ``models_``.

    Parameters
    ----------
    country : str, optional
        Whose holidays to count, as in `comove.classical.calendar_regressors`.
    period : int, optional
        The length of the season; by default from the dates.
    """


@dataclass(eq=False)
class Auto(_Recommended):
    """The mean of `RegARIMA`'s three forecasts and `SSAEnsemble`'s, all of the adjusted series.

    The ensemble takes part only if its windows average two seasons, which needs 73 months and rules
    out weekly data.

    Parameters
    ----------
    country : str, optional
        Whose holidays to count, as in `comove.classical.calendar_regressors`.
    period : int, optional
        The length of the season; by default from the dates.

    Examples
    --------
    >>> import comove as cm
    >>> cm.forecasting.Auto(period=2).fit([1, 5] * 20).forecast(3).round(6).tolist()
    [1.0, 5.0, 1.0]
    """
