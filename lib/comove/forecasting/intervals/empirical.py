"""Prediction intervals from the errors that a model has lately made out of sample."""

import numpy as np
import pandas as pd
from scipy.optimize import isotonic_regression

from comove._base.series import Checked, Floats
from comove.forecasting._model import Forecaster
from comove.forecasting.evaluation.rolling import RollingTask
from comove.forecasting.intervals.bounds import explodes
from comove.forecasting.intervals.distribution import PredictiveDistribution
from comove.preparation import LONGEST, SeriesSpec, prepare

#: Each step is judged by this many errors, or by twice the step if that is more.
RECENT = 24
#: A later step is extrapolated, and so is one with fewer errors than `_FEWEST`.
LAST_MEASURED = 36
_FEWEST = 6
#: A named model's numbers are its own, down to this share of a positive series' least value.
FLOOR = 0.001
# No error counts for more than this many times the median one, so that one shock does not rule.
_LARGEST = 8


def recent_past(model: Forecaster, data: Checked, horizon: int) -> RollingTask:
    """Return the task of forecasting the end of the data again, from earlier origins."""
    steps = min(horizon, LAST_MEASURED)
    length = len(data.index)
    earliest = max(length - _count(steps) - steps + 1, (length + 1) // 2)
    return RollingTask("past", model, data, range(earliest, length), steps, may_start_late=True)


def empirical_distribution(
    y: Floats, sizes: range, past: Floats, forecast: Floats, log: bool
) -> PredictiveDistribution:
    """Return the distribution of a forecast made at the end of `y`; NaN if no error is known.

    Its scale is the root mean square of the latest n errors at each step, with n degrees of
    df. `past` holds earlier forecasts by origin and step, made from samples of these `sizes`.
    One that exploded is left out.
    """
    origins = np.array(sizes, dtype=int)
    is_sound = [
        size < len(y) and not explodes(y, path) for size, path in zip(sizes, past, strict=True)
    ]
    origins = origins[np.array(is_sound, dtype=bool)]
    paths = past[np.array(is_sound, dtype=bool)]
    steps = paths.shape[1]
    log = log and not any((values <= 0).any() for values in (y, paths, forecast))
    transform = np.log if log else np.asarray
    actual = np.r_[transform(y), np.full(steps, np.nan)]
    periods = origins[:, None] + np.arange(steps)
    scale, counts = _scales(actual[periods] - transform(paths), len(forecast))
    return PredictiveDistribution(forecast, scale, counts, log, y, FLOOR)


def errors_are_relative(y: Floats, index: pd.Index, spec: SeriesSpec) -> bool:
    """Say if logarithms suit a series, so that its errors are in proportion to its level."""
    return prepare(y, index, spec, np.arange(len(y))[-LONGEST:]).log


def _count(step: int) -> int:
    return max(RECENT, 2 * step)


def _scales(errors: Floats, horizon: int) -> tuple[Floats, Floats]:
    """Return the size of the errors at each step, and how many errors it rests on."""
    latest = [np.abs(e[~np.isnan(e)][-_count(step) :]) for step, e in enumerate(errors.T, 1)]
    if not len(latest[0]):
        return np.full(horizon, np.nan), np.ones(horizon)
    latest = [_winsorised(e) for e in latest if len(e) >= min(len(latest[0]), _FEWEST)]
    counts = np.array([len(e) for e in latest], dtype=float)
    unit = max(e.max() for e in latest) or 1.0
    # So few errors can be smaller at a later step by chance. Such neighbours are pooled.
    squares = isotonic_regression([np.mean((e / unit) ** 2) for e in latest], weights=counts).x
    steps = np.arange(1, horizon + 1)
    measured = np.minimum(steps, len(latest))
    # Beyond the steps measured, the variance grows as a random walk's does.
    scale = unit * np.sqrt(squares[measured - 1] * steps / measured)
    return scale, counts[measured - 1]


def _winsorised(sizes: Floats) -> Floats:
    """Winsorise absolute errors at a multiple of the median of those that are not zero."""
    misses = sizes[sizes > 1e-9 * sizes.max()]
    return np.minimum(sizes, _LARGEST * np.median(misses)) if misses.size else sizes
