"""The forecasters that we recommend: a few plain models, averaged, on the prepared series."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Generic, NamedTuple, Self, TypeVar

import numpy as np
import pandas as pd

from comove._arima import ArimaFit, Orders, airline, fit_arima
from comove._base.errors import FitError
from comove._base.series import Checked, Data, Floats
from comove.forecasting._model import check_length
from comove.forecasting.auto.fit import FEWEST, AutoFit, fit_auto
from comove.forecasting.models.adjusted import PreparedModel
from comove.preparation import (
    LONGEST,
    Countries,
    Events,
    Prepared,
    SeriesSpec,
    check_specs,
    prepare,
    seasonal_length,
)


class _RegArimaFit(NamedTuple):
    """A prepared series, and the ARIMA models that converged on it."""

    prepared: Prepared
    members: dict[str, ArimaFit]

    @property
    def weights(self) -> dict[str, float]:
        return dict.fromkeys(self.members, 1 / len(self.members))

    def path(self, horizon: int) -> Floats:
        paths = [member.forecast(horizon) for member in self.members.values()]
        return self.prepared.restore(np.mean(paths, axis=0))


_SeriesFit = TypeVar("_SeriesFit", AutoFit, _RegArimaFit)


@dataclass(eq=False)
class _Combined(PreparedModel, Generic[_SeriesFit]):
    """A mean of several models for each series. Its settings are the series' specification."""

    country: Countries = None
    period: int | None = field(default=None, kw_only=True)
    events: Events = field(default=None, kw_only=True)
    regressors: Data = field(default=None, kw_only=True)
    adjusted: bool | None = field(default=None, kw_only=True)

    @property
    def adjustment_(self) -> Self:
        """The fitted model as an `Adjusted` one: with ``logs_``, ``effects_`` and ``adjusted_``."""
        self._fitted()
        return self

    @property
    def models_(self) -> pd.Series:
        """For each series, the names of the models whose mean is the forecast."""
        columns = self._fitted().columns
        return pd.Series([list(fit.weights) for fit in self._fits], columns, name="models")

    def _specs(self, data: Checked) -> list[SeriesSpec]:
        options = (self.period, self.country, self.events, self.regressors, self.adjusted)
        return check_specs(data.columns, data.index, *options)

    def _estimate(self, data: Checked, keep: bool) -> None:
        check_length(data.series[0], FEWEST, self)
        fits = []
        for column, spec in enumerate(self._specs(data)):
            with data.naming(column):
                like = self._prepared[column] if keep else None
                fits.append(self._fit_one(data.series[column], data.index, spec, like))
        self._fits: list[_SeriesFit] = fits
        self._prepared = [fit.prepared for fit in fits]

    def _paths(self, horizon: int) -> Sequence[Floats]:
        return [fit.path(horizon) for fit in self._fits]

    def _members(self, column: int) -> str:
        weights = sorted(self._fits[column].weights.items(), key=lambda item: -item[1])
        return ", ".join(f"{name} {weight:.0%}" for name, weight in weights) + "."

    def _fit_one(
        self, y: Floats, index: pd.Index, spec: SeriesSpec, like: Prepared | None
    ) -> _SeriesFit:
        raise NotImplementedError


@dataclass(eq=False)
class Auto(_Combined[AutoFit]):
    """A weighted mean of smoothing, ARIMA and SSA forecasts of the adjusted series.

    It tests for a season, and prepares the series as `Adjusted` does. Its members are the Theta
    method, a damped trend and ARIMA(1,1,1), all of the series less its season. With three seasons
    of data, three seasonal ARIMA models join them, and with six years of months `SSAEnsemble` does.
    Otherwise a level with a drift does. A series that is often zero and has no season gets only a
    smoothed level. A member's weight falls with its recent errors, and none may stray far from the
    median. A series that has always been positive stays so.

    It learns from the latest 1,500 values, but not from a launch or from a week 53.
    ``update`` keeps the season, the logarithm and the calendar terms.

    Parameters
    ----------
    country : str or dict, optional
        Whose holidays to count, as in `comove.forecast`.
    period : int, optional
        The length of the season; by default from the dates.
    events, regressors, adjusted : optional
        As in `comove.forecast`.

    Examples
    --------
    >>> import comove as cm
    >>> cm.forecasting.Auto(period=2).fit([1, 5] * 20).forecast(3).round(6).tolist()
    [1.0, 5.0, 1.0]
    """

    @property
    def weights_(self) -> pd.DataFrame:
        """Each member's weight in the mean, with a row for each series, and NaN if it has none."""
        columns = self._fitted().columns
        return pd.DataFrame([fit.weights for fit in self._fits], columns)

    def _fit_one(
        self, y: Floats, index: pd.Index, spec: SeriesSpec, like: Prepared | None
    ) -> AutoFit:
        return fit_auto(y, index, spec, like)


@dataclass(eq=False)
class RegARIMA(_Combined[_RegArimaFit]):
    """The mean of three ARIMA forecasts of the series as `Adjusted` prepares it.

    With a season they are (0,1,1), (1,1,1) and (3,0,0) with a constant, each times the seasonal
    (0,1,1). Without one they are (0,1,1), (1,1,1) and (2,1,0) with a constant. A series of under
    three seasons or 15 periods gets random walks instead, and only the latest 1,500 values are
    used. A model that does not converge is left out of the mean, and of ``models_``.

    Parameters
    ----------
    country : str or dict, optional
        Whose holidays to count, as in `comove.forecast`.
    period : int, optional
        The length of the season; by default from the dates.
    events, regressors : optional
        As in `comove.forecast`.
    adjusted : bool, optional
        If True, neither a season nor the calendar is modelled.
    """

    def _fit_one(
        self, y: Floats, index: pd.Index, spec: SeriesSpec, like: Prepared | None
    ) -> _RegArimaFit:
        untested = replace(spec, adjusted=bool(spec.adjusted))
        prepared = prepare(y, index, untested, np.arange(len(y))[-LONGEST:], like=like)
        members = {}
        for orders in _regarima_orders(len(prepared.series), prepared.period):
            with suppress(FitError):  # `models_` lists the members that are left.
                members[f"ARIMA{orders}"] = fit_arima(prepared.series, orders)
        if not members:
            raise FitError("No ARIMA model converged: check the series, or name another model.")
        return _RegArimaFit(prepared, members)


def _regarima_orders(length: int, period: int) -> list[Orders]:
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
