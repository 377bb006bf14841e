"""Prediction intervals from the errors that a model has lately made out of sample."""

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.stats import t as student

from comove._base.series import Checked, Floats
from comove.forecasting._model import Forecaster
from comove.forecasting._origins import Task

#: Each step is judged by this many errors, or by twice the step if that is more.
RECENT = 24
#: A later step is extrapolated, and so is one with fewer errors than `_FEWEST`.
LAST_MEASURED = 36
_FEWEST = 6


def recent_past(model: Forecaster, data: Checked, horizon: int) -> Task:
    """Return the task of forecasting the end of the data again, from earlier origins."""
    steps = min(horizon, LAST_MEASURED)
    length = len(data.index)
    earliest = max(length - _count(steps) - steps + 1, (length + 1) // 2)
    return Task("past", model, data, range(earliest, length), steps, may_start_late=True)


def bounds(
    y: Floats, sizes: range, past: Floats, forecast: Floats, level: float, log: bool
) -> tuple[Floats, Floats]:
    """Return the limits around a forecast made at the end of `y`, or NaN if no error is known.

    They are ``forecast ± t s``, where s is the root mean square of the latest n errors at that step
    and t is Student's quantile with n degrees of freedom. With `log`, all is in logarithms. `past`
    holds earlier forecasts by origin and step, made from samples of these `sizes`.
    """
    origins = np.array(sizes, dtype=int)
    is_earlier = origins < len(y)
    paths = past[is_earlier]
    steps = paths.shape[1]
    log = log and not any((values <= 0).any() for values in (y, paths, forecast))
    transform = np.log if log else np.asarray
    actual = np.r_[transform(y), np.full(steps, np.nan)]
    periods = origins[is_earlier, None] + np.arange(steps)
    spread, counts = _spreads(actual[periods] - transform(paths), len(forecast))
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
