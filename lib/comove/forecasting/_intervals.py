"""Prediction intervals from the errors that a model has lately made out of sample."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression
from scipy.stats import t as student

from comove._base.errors import InputError
from comove._base.series import Floats
from comove.forecasting._model import Forecaster
from comove.forecasting._origins import Task, walk

#: Each step is judged by this many errors, or by twice the step if that is more.
RECENT = 24
# A step that is later than this, or has fewer errors than that, is extrapolated.
_LAST_MEASURED, _FEWEST = 36, 6


class Record(NamedTuple):
    """Past forecasts by origin and step, NaN where a fit failed, and each origin's sample size."""

    sizes: range
    paths: Floats


def record(model: Forecaster, data: pd.Series | pd.DataFrame, horizon: int) -> Record:
    """Forecast the end of the data from earlier origins. The paths' last axis is the series."""
    steps, length = min(horizon, _LAST_MEASURED), len(data)
    for first in range(max(length - _count(steps) - steps + 1, (length + 1) // 2), length):
        try:
            done = walk(Task("past", model, data, range(first, length), steps))
        except InputError:
            continue  # The model needs a longer sample than this one.
        return Record(range(first, length), done.paths)
    return Record(range(0), np.empty((0, steps, pd.DataFrame(data).shape[1])))


def bounds(
    y: Floats, past: Record, forecast: Floats, level: float, log: bool
) -> tuple[Floats, Floats]:
    """Return the limits around a forecast made at the end of `y`, or NaN if no error is known.

    They are ``forecast ± t s``, where s is the root mean square of the latest n errors at that step
    and t is Student's quantile with n degrees of freedom. With `log`, all is in logarithms.
    """
    known = np.array(past.sizes, dtype=int) < len(y)
    sizes, paths = np.array(past.sizes, dtype=int)[known], past.paths[known]
    log = log and not any((values <= 0).any() for values in (y, paths, forecast))
    scale = np.log if log else np.asarray
    actual = np.r_[scale(y), np.full(paths.shape[1], np.nan)]
    errors = actual[sizes[:, None] + np.arange(paths.shape[1])] - scale(paths)
    spread, counts = _spreads(errors, len(forecast))
    width = spread * student.ppf(0.5 + level / 200, counts)
    if not log:
        return forecast - width, forecast + width
    with np.errstate(over="ignore"):
        return forecast * np.exp(-width), forecast * np.exp(width)


def _count(step: int) -> int:
    return max(RECENT, 2 * step)


def _spreads(errors: Floats, horizon: int) -> tuple[Floats, Floats]:
    """Return the size of the errors at each step, and how many errors it rests on."""
    latest = [e[~np.isnan(e)][-_count(step) :] for step, e in enumerate(errors.T, 1)]
    if not len(latest[0]):
        return np.full(horizon, np.nan), np.ones(horizon)
    latest = [e for e in latest if len(e) >= min(len(latest[0]), _FEWEST)]
    counts = np.array([len(e) for e in latest], dtype=float)
    unit = max(np.abs(e).max() for e in latest) or 1.0
    # So few errors can be smaller at a later step by chance. Such neighbours are pooled.
    squares = isotonic_regression([np.mean((e / unit) ** 2) for e in latest], weights=counts).x
    steps = np.arange(1, horizon + 1)
    measured = np.minimum(steps, len(latest))
    # Beyond the steps measured, the variance grows as a random walk's does.
    spread = unit * np.sqrt(squares[measured - 1] * steps / measured)
    return spread, counts[measured - 1]
