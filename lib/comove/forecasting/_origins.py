"""Walk one model through the origins of a backtest."""

import warnings
from collections.abc import Hashable
from copy import deepcopy
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base.errors import FitError, InputError, naming
from comove._base.series import Floats
from comove.forecasting._model import Forecaster, refit


class Task(NamedTuple):
    """A model, the whole data, and the sizes of the samples that it is to see."""

    name: Hashable
    model: Forecaster
    data: pd.Series | pd.DataFrame
    sizes: range
    horizon: int


class Walk(NamedTuple):
    """The forecasts by origin, step and series, NaN where a fit failed, and what went wrong."""

    paths: Floats
    first: Forecaster | None  # as first fitted
    problems: list[tuple[int, str, str]]  # sample size, "failure" or "warning", message


def walk(task: Task) -> Walk:
    """Fit at the first origin and update at each later one."""
    model, first, problems = deepcopy(task.model), None, []
    shape = (task.horizon, 1 if task.data.ndim == 1 else task.data.shape[1])
    paths = np.full((len(task.sizes), *shape), np.nan)
    for row, size in enumerate(task.sizes):
        # A copy: a view would keep the later rows within the model's reach.
        past = task.data.iloc[:size].copy()
        with naming(f"Model {task.name!r}"), warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                if first is None:
                    model.fit(past)
                    first = deepcopy(model)
                else:
                    refit(model, past)
                paths[row] = checked_forecast(model.forecast(task.horizon), past, shape)
            except (FitError, ValueError, ArithmeticError) as error:
                # Settings that suit not even the first sample are a mistake, not a failed fit.
                if row == 0 and isinstance(error, InputError):
                    raise
                problems.append((size, "failure", str(error)))
        problems += [(size, "warning", text) for text in sorted({str(w.message) for w in caught})]
    return Walk(paths, first, problems)


def checked_forecast(
    forecast: object, past: pd.Series | pd.DataFrame, shape: tuple[int, int]
) -> Floats:
    """Return what a model forecast, by step and series, if it is whole and finite."""
    frame = pd.DataFrame(forecast)
    if frame.shape != shape:
        raise InputError(
            f"The forecast has shape {frame.shape}: return {shape[0]} rows, with a column for "
            "each series."
        )
    is_named = isinstance(forecast, pd.DataFrame) and past.ndim == 2
    if is_named and set(frame.columns) == set(past.columns):
        frame = frame[past.columns]
    values = frame.to_numpy(dtype=float)
    if not np.isfinite(values).all():
        raise FitError("The forecast is not finite: try a shorter horizon or another model.")
    return np.asarray(values)
