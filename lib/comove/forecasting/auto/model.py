"""The forecasters that we recommend: a few plain models, averaged, on the adjusted series."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from comove._base import dates
from comove._base.arguments import true_or_false
from comove._base.series import Checked, Data, Floats
from comove.forecasting._model import Model, check_length
from comove.forecasting.auto.fit import Outlook, look_at
from comove.forecasting.auto.regarima import ArimaMean
from comove.forecasting.intervals.distribution import Band
from comove.forecasting.models.adjusted import Adjusted, Adjustment
from comove.preparation import LONGEST, Events, check_country, check_regressors, event_mask


@dataclass(eq=False)
class _Recommended(Model):
    country: str | None = None
    period: int | None = field(default=None, kw_only=True)
    events: Events = field(default=None, kw_only=True)
    regressors: Data = field(default=None, kw_only=True)
    adjusted: bool | None = field(default=None, kw_only=True)

    @property
    def adjustment_(self) -> Adjusted:
        """The fitted `Adjusted` model, with the logarithms and effects that it found."""
        self._fitted()
        return self._adjusted

    @property
    def models_(self) -> pd.Series:
        """For each series, the names of the models whose mean is the forecast."""
        names = [self._names(state.model) for state in self.adjustment_._states]
        return pd.Series(names, self._data.columns, name="models")

    def _estimate(self, data: Checked, keep: bool) -> None:
        check_length(data.series[0], 3, self)
        if self.adjusted is not None:
            true_or_false("adjusted", self.adjusted)
        latest = data.rows(slice(-LONGEST, None))
        model = self._adjusted if keep else self._unfitted()
        self._adjusted: Adjusted = model._take(latest, keep)

    def _paths(self, horizon: int) -> Sequence[Floats]:
        return self._adjusted._paths(horizon)

    def _unfitted(self) -> Adjusted:
        raise NotImplementedError

    def _names(self, model: Any) -> list[str]:
        raise NotImplementedError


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
    events, regressors : optional
        As in `comove.forecast`.
    adjusted : bool, optional
        If True, neither a season nor the calendar is modelled.
    """

    def _unfitted(self) -> Adjusted:
        period = 1 if self.adjusted else self.period
        known = {"events": self.events, "regressors": self.regressors}
        calendar = not self.adjusted
        return Adjusted(ArimaMean(period), self.country, period=period, calendar=calendar, **known)

    def _names(self, model: ArimaMean) -> list[str]:
        return list(model._states[0])


@dataclass(eq=False)
class Auto(_Recommended):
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
    country : str, optional
        Whose holidays to count, as in `comove.classical.calendar_regressors`.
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
        return pd.DataFrame([o.combination.weights for o in self._outlooks], self._data.columns)

    @property
    def _outlooks(self) -> list[Outlook]:
        return [state.model for state in self.adjustment_._states]

    def _unfitted(self) -> Adjusted:
        return _AutoAdjusted(self)

    def _names(self, model: Outlook) -> list[str]:
        return list(model.combination.weights)


def bands_of(model: Auto, horizon: int) -> list[Band]:
    """Return a fitted model's forecasts of each series, with the size of their errors."""
    return [outlook.band(horizon) for outlook in model._outlooks]


class _AutoAdjusted(Adjusted):
    """`Auto`'s work on each series, in the form in which `Adjusted` shows what it found."""

    def __init__(self, auto: Auto) -> None:
        super().__init__(Auto(**auto.get_params(deep=False)), auto.country, period=auto.period)

    def _learn(self, y: Floats, index: pd.Index, before: Adjustment | None) -> Adjustment:
        auto: Any = self.model
        outlook = look_at(
            y,
            index,
            dates.seasonal_period(index, auto.period),
            check_country(auto.country, index),
            is_event=event_mask(auto.events, index),
            regressors=check_regressors(auto.regressors),
            adjusted=auto.adjusted,
            before=before.model if before else None,
        )
        return Adjustment(outlook.prepared, outlook)

    def _continue(self, state: Adjustment, horizon: int) -> Floats:
        return state.model.path(horizon)
