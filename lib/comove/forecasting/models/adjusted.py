"""Let any forecaster work on a series without its calendar effects and outliers."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import true_or_false
from comove._base.errors import FitError, InputError
from comove._base.series import Checked, Data, Floats, one_series
from comove.forecasting._model import Forecaster, Model, check_forecaster, fit_to, path_of, paths_of
from comove.preparation import Countries, Events, Prepared, SeriesSpec, check_specs, prepare


class PreparedModel(Model):
    """A model of series as `prepare` leaves them, which shows what that step found."""

    _is_univariate = True
    _prepared: list[Prepared]
    country: Countries
    events: Events

    @property
    def logs_(self) -> pd.Series:
        """For each series, whether it is modelled in logarithms."""
        columns = self._fitted().columns
        return pd.Series([prepared.log for prepared in self._prepared], columns, name="log")

    @property
    def effects_(self) -> pd.DataFrame:
        """The ``series``, name and ``size`` of each ``effect``, and an outlier's ``period``.

        In logarithms, a size of 0.01 is about one per cent.
        """
        rows = []
        for name, prepared in zip(self._fitted().columns, self._prepared, strict=True):
            found = prepared.effects
            labels: list[tuple[Any, Any]] = [(term, None) for term in found.terms]
            labels += [(kind, prepared.index[position]) for position, kind in found.outliers]
            labels += [(regressor, None) for regressor in found.regressors]
            rows += [(name, *label, size) for label, size in zip(labels, found.sizes, strict=True)]
        return pd.DataFrame(rows, columns=["series", "effect", "period", "size"])

    @property
    def adjusted_(self) -> Data:
        """The data without the effects, in their own units."""
        data = self._fitted()
        series = [y.copy() for y in data.series]
        for y, prepared in zip(series, self._prepared, strict=True):
            y[prepared.rows] = prepared.in_units(prepared.series)
        return data.like_input(series)

    def _members(self, column: int) -> str:
        """Say which models make a series' forecast."""
        raise NotImplementedError


@dataclass(eq=False)
class Adjusted(PreparedModel):
    """Forecast a series without its calendar effects and outliers, then put their effects back.

    The effects are estimated by a regression with ARIMA(3,1,0)(0,1,1) errors. That needs three
    seasons and twelve more periods, and at least 20: a shorter series gets a smaller model.
    ``update`` keeps the logarithm and the calendar terms, and looks for outliers again.

    Parameters
    ----------
    model : Forecaster
        A copy of it forecasts each adjusted series.
    country : str or dict, optional
        Whose holidays to count, as in `comove.forecast`.
    log : bool, optional
        By default, take logarithms of ten or more positive values if they raise the likelihood.
    calendar : bool
        Remove the calendar's effects. One must be significant at 1%, allowing for the number
        tried. The other usual ones then stay if they lower Akaike's criterion.
    outliers : bool
        Remove additive outliers, transitory changes and level shifts: up to one in six periods, and
        30 in all. A collapse and its recovery are removed whole, as a run of additive outliers. A
        series that is often zero keeps its outliers.
    period : int, optional
        The length of the season; by default from the dates.
    events, regressors : optional
        As in `comove.forecast`.
    """

    model: Forecaster
    country: Countries = None
    log: bool | None = field(default=None, kw_only=True)
    calendar: bool = field(default=True, kw_only=True)
    outliers: bool = field(default=True, kw_only=True)
    period: int | None = field(default=None, kw_only=True)
    events: Events = field(default=None, kw_only=True)
    regressors: Data = field(default=None, kw_only=True)

    def _estimate(self, data: Checked, keep: bool) -> None:
        options = (self.period, self.country, self.events, self.regressors)
        specs = check_specs(data.columns, data.index, *options, adjusted=False)
        prepared = []
        for column, (y, spec) in enumerate(zip(data.series, specs, strict=True)):
            with data.naming(column):
                like = self._prepared[column] if keep else None
                prepared.append(self._prepare(y, data.index, spec, like))
        self._fit_models(replace(data, series=tuple(x.series.copy() for x in prepared)), keep)
        self._prepared = prepared

    def _paths(self, horizon: int) -> Sequence[Floats]:
        pairs = zip(self._prepared, self._prepared_paths(horizon), strict=True)
        return [prepared.restore(path) for prepared, path in pairs]

    def _members(self, column: int) -> str:
        return f"{type(self.model).__name__} alone."

    def _prepare(
        self, y: Floats, index: pd.Index, spec: SeriesSpec, like: Prepared | None
    ) -> Prepared:
        log = None if self.log is None else true_or_false("log", self.log)
        if log and y.min() <= 0:
            raise (FitError if like else InputError)(
                f"The value at {dates.label(index, int((y <= 0).argmax()))} is not positive, so it "
                "has no logarithm: leave log out."
            )
        calendar = true_or_false("calendar", self.calendar)
        outliers = true_or_false("outliers", self.outliers)
        return prepare(y, index, spec, log=log, calendar=calendar, outliers=outliers, like=like)

    def _fit_models(self, data: Checked, keep: bool) -> None:
        unfitted = check_forecaster("model", self.model)
        models = []
        for column, z in enumerate(data.series):
            models.append(deepcopy(self._models[column] if keep else unfitted))
            with data.naming(column):
                fit_to(models[-1], one_series(z, data.index), keep)
        self._models: list[Forecaster] = models

    def _prepared_paths(self, horizon: int) -> Sequence[Floats]:
        return [path_of(model, horizon) for model in self._models]


class AdjustedTogether(Adjusted):
    """Prepare each series alone, and give them all to one copy of a multivariate model."""

    _is_univariate = False

    def _fit_models(self, data: Checked, keep: bool) -> None:
        model = deepcopy(self._models[0] if keep else self.model)
        fit_to(model, data, keep)
        self._models = [model]

    def _prepared_paths(self, horizon: int) -> Sequence[Floats]:
        return list(np.transpose(paths_of(self._models[0], horizon, self._data)))
