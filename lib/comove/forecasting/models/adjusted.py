"""Let any forecaster work on a series without its calendar effects and outliers."""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from comove._base import dates
from comove._base.arguments import true_or_false
from comove._base.errors import FitError, InputError
from comove._base.series import Data, Floats, one_series
from comove.forecasting._model import EachSeries, Forecaster, check_forecaster, fit_to, path_of
from comove.preparation import (
    Events,
    Prepared,
    check_country,
    check_regressors,
    event_mask,
    prepare,
)


class Adjustment(NamedTuple):
    """A prepared series, and the model that was fitted to it."""

    prepared: Prepared
    model: Any


@dataclass(eq=False)
class Adjusted(EachSeries[Adjustment]):
    """Forecast a series without its calendar effects and outliers, then put their effects back.

    The effects are estimated by a regression with ARIMA(3,1,0)(0,1,1) errors. That needs three
    seasons and twelve more periods, and at least 20: a shorter series gets a smaller model.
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
        Remove the calendar's effects. One must be significant at 1%, allowing for the number
        tried. The other usual ones then stay if they lower Akaike's criterion.
    outliers : bool
        Remove spikes, fading shocks and level shifts: up to one in six periods, and 30 in all. A
        collapse and its recovery are removed whole, as a run of spikes.
    period : int, optional
        The length of the season; by default from the dates.
    events, regressors : optional
        As in `comove.forecast`.
    """

    model: Forecaster
    country: str | None = None
    log: bool | None = field(default=None, kw_only=True)
    calendar: bool = field(default=True, kw_only=True)
    outliers: bool = field(default=True, kw_only=True)
    period: int | None = field(default=None, kw_only=True)
    events: Events = field(default=None, kw_only=True)
    regressors: Data = field(default=None, kw_only=True)

    @property
    def logs_(self) -> pd.Series:
        """For each series, whether it is modelled in logarithms."""
        columns = self._fitted().columns
        return pd.Series([state.prepared.log for state in self._states], columns, name="log")

    @property
    def effects_(self) -> pd.DataFrame:
        """The ``series``, name and ``size`` of each ``effect``, and an outlier's ``period``.

        In logarithms, a size of 0.01 is about one per cent.
        """
        rows = []
        for name, state in zip(self._fitted().columns, self._states, strict=True):
            found = state.prepared.effects
            labels: list[tuple[Any, Any]] = [(term, None) for term in found.terms]
            labels += [(kind, state.prepared.index[position]) for position, kind in found.outliers]
            labels += [(regressor, None) for regressor in found.regressors]
            rows += [(name, *label, size) for label, size in zip(labels, found.sizes, strict=True)]
        return pd.DataFrame(rows, columns=["series", "effect", "period", "size"])

    @property
    def adjusted_(self) -> Data:
        """The data without the effects, in their own units."""
        data = self._fitted()
        series = [y.copy() for y in data.series]
        for y, (prepared, _) in zip(series, self._states, strict=True):
            is_whole = len(prepared.index) == len(y)
            rows = slice(None) if is_whole else data.index.get_indexer(prepared.index)
            y[rows] = prepared.in_units(prepared.series)
        return self._data.like_input(series)

    def _learn(self, y: Floats, index: pd.Index, before: Adjustment | None) -> Adjustment:
        prepared = prepare(
            y,
            index,
            dates.seasonal_period(index, self.period),
            check_country(self.country, index),
            log=self._takes_logs(y, index, before),
            calendar=true_or_false("calendar", self.calendar),
            outliers=true_or_false("outliers", self.outliers),
            terms=before.prepared.effects.terms if before else None,
            events=event_mask(self.events, index),
            regressors=check_regressors(self.regressors),
        )
        model = deepcopy(before.model if before else check_forecaster("model", self.model))
        fit_to(model, one_series(prepared.series.copy(), index), keep=before is not None)
        return Adjustment(prepared, model)

    def _continue(self, state: Adjustment, horizon: int) -> Floats:
        return state.prepared.restore(path_of(state.model, horizon))

    def _takes_logs(self, y: Floats, index: pd.Index, before: Adjustment | None) -> bool | None:
        """Return None if the data are to decide."""
        if self.log is None:
            return bool(before.prepared.log and y.min() > 0) if before else None
        if true_or_false("log", self.log) and y.min() <= 0:
            raise (FitError if before else InputError)(
                f"The value at {dates.label(index, int((y <= 0).argmax()))} is not positive, so it "
                "has no logarithm: leave log out."
            )
        return bool(self.log)
