"""The forecaster of Lin, Li and Liu, with their three remedies."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from comove._base.arguments import real_number, true_or_false
from comove._base.series import Checked, Floats
from comove.forecasting._model import Forecaster, Model, check_forecaster
from comove.forecasting.models.autoregression import AR
from comove.forecasting.models.components import ComponentForecaster, UncentredComponents
from comove.ica import FastICA


@dataclass(eq=False)
class TSICA(Model):
    """Unmix by FastICA, forecast each factor W x by an autoregression, and mix back.

    Parameters
    ----------
    model : Forecaster
        What forecasts each factor; by default ``AR(1)``.
    separator : FastICA
        To choose its contrast or start; by default ``FastICA()``.
    absolute : bool
        Return the forecasts' absolute values. This harms series that can be negative.
    match : bool
        Pair the forecast paths with the series, one to one, by least squared error. The errors
        come from forecasting the last tenth of the sample from the rest.
    min_correlation : float, optional
        Separate only the series that correlate at least this much with the first. `model`
        forecasts each of the others alone.
    unify_means : bool
        Move every series to a mean of zero, and its forecasts back. This matters only if `model`
        has no constant.

    Attributes
    ----------
    used_ : list
        The names or positions of the series that were separated together.
    """

    model: Forecaster = field(default_factory=AR)
    separator: FastICA = field(default_factory=FastICA)
    absolute: bool = field(default=False, kw_only=True)
    match: bool = field(default=False, kw_only=True)
    min_correlation: float | None = field(default=None, kw_only=True)
    unify_means: bool = field(default=False, kw_only=True)

    def _estimate(self, data: Checked, keep: bool) -> None:
        check_forecaster("model", self.model)
        true_or_false("absolute", self.absolute)
        frame = data.to_frame()
        if keep:
            self._models: list[Model] = [
                deepcopy(model).update(frame.iloc[:, group])
                for model, group in zip(self._models, self._groups, strict=True)
            ]
            return
        together, order = self._screen(frame), np.arange(frame.shape[1])
        groups = [together, *([i] for i in range(frame.shape[1]) if i not in together)]
        if true_or_false("match", self.match):
            held = max(len(frame) // 10, 1)
            paths = self._forecast(self._fit(frame.iloc[:-held], groups), groups, held)
            gaps = frame.to_numpy()[-held:, :, None] - paths[:, None, :]
            order = linear_sum_assignment((gaps**2).mean(axis=0))[1]
        self._models, self._order = self._fit(frame, groups), order
        self._groups: list[list[int]] = groups
        self.used_ = list(data.columns[together])

    def _paths(self, horizon: int) -> Sequence[Floats]:
        return list(self._forecast(self._models, self._groups, horizon).T[self._order])

    def _screen(self, frame: pd.DataFrame) -> list[int]:
        if self.min_correlation is None:
            return list(range(frame.shape[1]))
        least = real_number("min_correlation", self.min_correlation, -1, 1)
        correlations = frame.corr().iloc[0]
        return [i for i, value in enumerate(correlations) if i == 0 or value >= least]

    def _fit(self, frame: pd.DataFrame, groups: list[list[int]]) -> list[Model]:
        centred = true_or_false("unify_means", self.unify_means)
        kind = ComponentForecaster if centred else UncentredComponents
        return [kind(self.separator, self.model).fit(frame.iloc[:, g]) for g in groups]

    def _forecast(self, models: list[Model], groups: list[list[int]], horizon: int) -> Floats:
        paths = np.empty((horizon, sum(map(len, groups))))
        for model, group in zip(models, groups, strict=True):
            paths[:, group] = model.forecast(horizon)
        return np.abs(paths) if self.absolute else paths
