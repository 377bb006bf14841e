"""Regress a series on its own past, and feed each forecast into the next."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solve_toeplitz
from sklearn.base import clone

from comove._base.arguments import one_of, true_or_false, whole_number
from comove._base.errors import InputError
from comove._base.series import Floats
from comove._compute.progress import counted
from comove._compute.sizes import check_size
from comove.forecasting._model import EachSeries, check_length


class _Line(NamedTuple):
    recent: Floats
    weights: Floats  # oldest lag first
    intercept: float


@dataclass(eq=False)
class AR(EachSeries[_Line]):
    """An autoregression: ``y[t] = c + a[1] y[t - 1] + ... + a[p] y[t - p]``.

    Parameters
    ----------
    order : int
        The number of lags, p.
    constant : bool
        Without one, c is 0, and a stationary model's forecasts fade to zero.
    method : {"least squares", "yule-walker"}
        The second works from autocovariances, and always gives a stationary model. Without a
        constant it takes them about zero.

    Examples
    --------
    >>> import comove as cm
    >>> cm.forecasting.AR(1).fit([1, 3, 7, 15]).forecast(2).round(6).tolist()
    [31.0, 63.0]
    """

    order: int = 1
    constant: bool = True
    method: str = "least squares"

    def _learn(self, y: Floats, index: pd.Index, before: _Line | None) -> _Line:
        order = whole_number("order", self.order, 1)
        constant = true_or_false("constant", self.constant)
        method = one_of("method", self.method, ("least squares", "yule-walker"))
        check_length(y, 2 * order + constant, self)
        if method == "least squares":
            job = f"An autoregression of order {order:,} on {len(y):,} observations"
            entries = len(y) * order
            check_size(job, "lower order", seconds=3e-10 * entries * order, numbers=3 * entries)
        level = float(y.mean()) if constant else 0.0
        z = (y - level) / (np.abs(y - level).max() or 1.0)
        if method == "yule-walker":
            moments = np.array([z[k:] @ z[: len(z) - k] for k in range(order + 1)])
            weights = solve_toeplitz(moments[:-1], moments[1:])[::-1] if z.any() else moments[1:]
            return _Line(y[-order:], weights, level * (1 - weights.sum()))
        rows = sliding_window_view(z, order + 1)
        rows = rows - constant * rows.mean(axis=0)
        weights = np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0]
        means = constant * sliding_window_view(y, order + 1).mean(axis=0)
        return _Line(y[-order:], weights, means[-1] - weights @ means[:-1])

    def _continue(self, state: _Line, horizon: int) -> Floats:
        return _recurse(state.recent, lambda lags: state.intercept + state.weights @ lags, horizon)


class _Learned(NamedTuple):
    recent: Floats
    regressor: Any
    mean: float
    scale: float


@dataclass(eq=False)
class LagRegression(EachSeries[_Learned]):
    """An autoregression with any scikit-learn regressor, fitted to the standardised series.

    Parameters
    ----------
    regressor : estimator
        Such as ``MLPRegressor(random_state=0)`` or ``KernelRidge(kernel="rbf")``. It is cloned.
    order : int
        How many past values it sees.
    """

    regressor: Any
    order: int = 1

    def _learn(self, y: Floats, index: pd.Index, before: _Learned | None) -> _Learned:
        order = whole_number("order", self.order, 1)
        if isinstance(self.regressor, type) or not hasattr(self.regressor, "predict"):
            raise InputError(f"regressor is {self.regressor!r}: give a scikit-learn regressor.")
        check_length(y, 2 * order + 1, self)
        mean, scale = float(y.mean()), float(y.std()) or 1.0
        rows = sliding_window_view((y - mean) / scale, order + 1).copy()
        fitted = clone(self.regressor).fit(rows[:, :-1], rows[:, -1])
        return _Learned(rows[-1, 1:], fitted, mean, scale)

    def _continue(self, state: _Learned, horizon: int) -> Floats:
        check_size(f"A forecast of {horizon:,} periods", "lower horizon", seconds=2e-4 * horizon)
        path = _recurse(state.recent, lambda lags: state.regressor.predict(lags[None])[0], horizon)
        return state.mean + state.scale * path


def _recurse(recent: Floats, step: Callable[[Floats], Any], horizon: int) -> Floats:
    path = np.r_[recent, np.empty(horizon)]
    for t in counted("Forecast", horizon):
        path[t + len(recent)] = step(path[t : t + len(recent)])
    return path[len(recent) :]
