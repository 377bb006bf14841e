"""Measures of forecast accuracy. Each takes the actual values first."""

import numpy as np

from comove._base import dates
from comove._base.arguments import real_number, whole_number
from comove._base.errors import InputError
from comove._base.series import Data, Floats, check_one, check_pair


def rmse(actual: Data, forecast: Data) -> float:
    """Return the root mean squared error, ``sqrt(mean(e ** 2))``.

    Parameters
    ----------
    actual, forecast : Series or array, shape (n,)
        For the same periods; e is actual minus forecast.

    Examples
    --------
    >>> import comove as cm
    >>> cm.stats.rmse([10, 10], [9, 17])
    5.0
    """
    return float(np.sqrt(np.mean(_absolute_errors(actual, forecast) ** 2)))


def mae(actual: Data, forecast: Data) -> float:
    """Return the mean absolute error, ``mean(|e|)``.

    Parameters
    ----------
    actual, forecast : Series or array, shape (n,)

    Examples
    --------
    >>> import comove as cm
    >>> cm.stats.mae([10, 10], [9, 17])
    4.0
    """
    return float(np.mean(_absolute_errors(actual, forecast)))


def gmae(actual: Data, forecast: Data) -> float:
    """Return the geometric mean absolute error, ``exp(mean(log |e|))``: 0 if any error is 0.

    Parameters
    ----------
    actual, forecast : Series or array, shape (n,)

    Examples
    --------
    >>> import comove as cm
    >>> round(cm.stats.gmae([10, 10], [9, 19]), 6)
    3.0
    """
    errors = _absolute_errors(actual, forecast)
    return float(np.exp(np.mean(np.log(errors)))) if errors.all() else 0.0


def mape(actual: Data, forecast: Data) -> float:
    """Return the mean absolute percentage error, ``100 * mean(|e / actual|)``.

    Parameters
    ----------
    actual, forecast : Series or array, shape (n,)
        No actual value may be 0.

    Examples
    --------
    >>> import comove as cm
    >>> cm.stats.mape([10, 20], [5, 20])
    25.0
    """
    values, forecasts = check_pair(actual, forecast, ("actual", "forecast"))
    if not values.all():
        where = _row_label(actual, int(np.argmin(values != 0)))
        raise InputError(f"actual is 0 at {where}, where no percentage exists: use mase or mae.")
    return float(100 * np.mean(np.abs((values - forecasts) / values)))


def mase(actual: Data, forecast: Data, training: Data, period: int = 1) -> float:
    """Return the mean absolute error over that of the naive forecast in the training sample.

    Parameters
    ----------
    actual, forecast : Series or array, shape (n,)
    training : Series or array, shape (N,)
        The scale is the mean of ``|training[t] - training[t - period]|``.
    period : int
        1 for the naive forecast; 12 for the seasonal naive one on monthly data.

    References
    ----------
    Hyndman and Koehler (2006), "Another look at measures of forecast accuracy", International
    Journal of Forecasting 22.

    Examples
    --------
    >>> import comove as cm
    >>> cm.stats.mase([10, 10], [9, 17], training=[4, 6, 8])
    2.0
    """
    past = check_one(training).series[0]
    why = f"less than the {len(past)} observations in training"
    period = whole_number("period", period, 1, len(past) - 1, why)
    scale = np.mean(np.abs(past[period:] - past[:-period]))
    if scale == 0:
        raise InputError(f"training repeats every {period} periods, so the scale is 0: use mae.")
    return mae(actual, forecast) / float(scale)


def interval_score(actual: Data, lower: Data, upper: Data, level: float) -> float:
    """Return the mean interval score: the width, plus a charge for each miss. Less is better.

    With ``a = 1 - level / 100``, an outcome at a distance d outside its interval is charged
    ``2 d / a``. The expected score is least for the true quantiles at a / 2 and 1 - a / 2, so
    neither wider nor narrower intervals can cheat it.

    Parameters
    ----------
    actual, lower, upper : Series or array, shape (n,)
        For the same periods.
    level : float
        The intervals' coverage in per cent, as in `comove.forecast`: 80, and not 0.8.

    References
    ----------
    Gneiting and Raftery (2007), "Strictly proper scoring rules, prediction, and estimation",
    Journal of the American Statistical Association 102.

    Examples
    --------
    >>> import comove as cm
    >>> cm.stats.interval_score([10, 13], [8, 8], [12, 12], level=80)
    9.0
    """
    values, low = check_pair(actual, lower, ("actual", "lower"))
    _, high = check_pair(actual, upper, ("actual", "upper"))
    missed_percent = 100 - real_number("level, in per cent,", level, 1, 99.99)
    if (low > high).any():
        where = _row_label(lower, int(np.argmax(low > high)))
        raise InputError(f"lower is above upper at {where}: give the lower limits first.")
    distances = np.maximum(low - values, 0) + np.maximum(values - high, 0)
    return float(np.mean(high - low + 200 * distances / missed_percent))


def _row_label(data: Data, position: int) -> str:
    return dates.label(data.index, position) if hasattr(data, "iloc") else f"row {position}"


def _absolute_errors(actual: Data, forecast: Data) -> Floats:
    values, forecasts = check_pair(actual, forecast, ("actual", "forecast"))
    return np.abs(values - forecasts)
