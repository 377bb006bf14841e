"""Let any forecaster work on a series without its calendar effects and outliers."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import true_or_false
from comove._base.errors import FitError, InputError
from comove._base.series import Data, Floats
from comove.classical import _adjustment, _calendar, _outliers
from comove.classical._adjustment import Adjustment
from comove.forecasting._model import EachSeries, Forecaster, check_forecaster, refit


class _State(NamedTuple):
    log: bool
    adjustment: Adjustment
    model: Forecaster
    index: pd.Index
    period: int
    country: str | None


@dataclass(eq=False)
class Adjusted(EachSeries[_State]):
    """Forecast a series without its calendar effects and outliers, then put their effects back.

    The effects are estimated by a regression with ARIMA(3,1,0)(0,1,1) errors. That needs three
    seasons and twelve more periods, and at least 20: a shorter series gets only the logarithm.
    ``update`` keeps the logarithm and the calendar terms, and looks for outliers again.

    Parameters
    ----------
    model : Forecaster
        A copy of it forecasts each adjusted series.
    country : str, optional
        Whose holidays to count, as in `comove.classical.calendar_regressors`.
    log : bool, optional
        By default, take logarithms of ten or more positive values if they raise the likelihood.
    calendar : bool
        Remove the effects of those calendar regressors that lower Akaike's criterion.
    outliers : bool
        Remove spikes, fading shocks and level shifts: at most one in 20 periods, and 20 in all.
    period : int, optional
        The length of the season; by default from the dates.
    """

    model: Forecaster
    country: str | None = None
    log: bool | None = field(default=None, kw_only=True)
    calendar: bool = field(default=True, kw_only=True)
    outliers: bool = field(default=True, kw_only=True)
    period: int | None = field(default=None, kw_only=True)

    @property
    def logs_(self) -> pd.Series:
        """For each series, whether it is modelled in logarithms."""
        columns = self._fitted().columns
        return pd.Series([state.log for state in self._states], columns, name="log")

    @property
    def effects_(self) -> pd.DataFrame:
        """The ``series``, name and ``size`` of each ``effect``, and an outlier's ``period``.

        In logarithms, a size of 0.01 is about one per cent.
        """
        rows = []
        for name, state in zip(self._fitted().columns, self._states, strict=True):
            found = state.adjustment
            labels = [(term, None) for term in found.terms]
            labels += [(kind, state.index[position]) for position, kind in found.outliers]
            rows += [(name, *label, size) for label, size in zip(labels, found.sizes, strict=True)]
        return pd.DataFrame(rows, columns=["series", "effect", "period", "size"])

    @property
    def adjusted_(self) -> Data:
        """The data without the effects, in their own units."""
        self._fitted()
        series = [(np.exp if s.log else np.asarray)(s.adjustment.series) for s in self._states]
        return self._data.like_input(series)

    def _learn(self, y: Floats, index: pd.Index, before: _State | None) -> _State:
        period = dates.seasonal_period(index, self.period)
        country = _calendar.check_country(self.country, index)
        log = self._takes_logs(y, index, period, before)
        z = np.log(y) if log else y
        calendar = true_or_false("calendar", self.calendar)
        outliers = true_or_false("outliers", self.outliers)
        found = Adjustment(z, (), [], np.empty(0), np.empty(0))
        if (calendar or outliers) and (orders := _adjustment.working_model(len(z), period)):
            columns = _calendar.columns_for(index, country) if calendar else {}
            columns = _adjustment.centred(columns, len(z), period)
            if before:
                terms = [term for term in before.adjustment.terms if term in columns]
            else:
                terms = list(_adjustment.useful_terms(z, orders, columns))
            found = _adjustment.adjust(z, orders, {term: columns[term] for term in terms}, outliers)
        model = deepcopy(before.model if before else check_forecaster("model", self.model))
        series = pd.Series(found.series, index)
        if before:
            refit(model, series)
        else:
            model.fit(series)
        return _State(log, found, model, index, period, country)

    def _continue(self, state: _State, horizon: int) -> Floats:
        found, length = state.adjustment, len(state.index)
        calendar = {}
        if found.terms:
            calendar = _calendar.columns_for(dates.extend(state.index, horizon), state.country)
            calendar = _adjustment.centred(calendar, length, state.period)
        columns = [calendar[term] for term in found.terms]
        columns += list(_outliers.patterns(found.outliers, length + horizon).T)
        effects = found.sizes @ np.reshape(columns, (-1, length + horizon))[:, length:]
        path = np.asarray(state.model.forecast(horizon), dtype=float).ravel() + effects
        with np.errstate(over="ignore"):
            return np.exp(path) if state.log else path

    def _takes_logs(self, y: Floats, index: pd.Index, period: int, before: _State | None) -> bool:
        if self.log is None:
            return bool(before.log and y.min() > 0) if before else _adjustment.logs_suit(y, period)
        if true_or_false("log", self.log) and y.min() <= 0:
            raise (FitError if before else InputError)(
                f"The value at {dates.label(index, int((y <= 0).argmax()))} is not positive, so it "
                "has no logarithm: leave log out."
            )
        return bool(self.log)
