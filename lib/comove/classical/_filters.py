"""Decompositions by fixed filters, which assume no model of the series."""

import numpy as np
from statsmodels.tsa.filters.bk_filter import bkfilter
from statsmodels.tsa.filters.hp_filter import hpfilter
from statsmodels.tsa.seasonal import STL

from comove._arima import airline, fit_arima
from comove._base.arguments import number_range, real_number, true_or_false, whole_number
from comove._base.dates import periods_per_year, seasonal_period
from comove._base.errors import InputError
from comove._base.series import Data, Floats, check_table
from comove.classical._result import Decomposition, Split, each_series


def hodrick_prescott(data: Data, smoothing: float | None = None) -> Decomposition:
    """Split series into a smooth trend and a cycle, which keeps any season and noise.

    The trend minimises ``sum(cycle ** 2) + smoothing * sum(diff(trend, 2) ** 2)``.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
    smoothing : float, optional
        By default 1,600 for quarters, times the fourth power of the periods in a quarter.

    Returns
    -------
    Decomposition

    Examples
    --------
    >>> import comove as cm
    >>> cm.classical.hodrick_prescott([1, 2, 3, 4], smoothing=100).trend.round(6).tolist()
    [1.0, 2.0, 3.0, 4.0]
    """
    checked = check_table(data, in_time=True)
    if smoothing is None:
        smoothing = 1600 * (periods_per_year(checked.index, "smoothing") / 4) ** 4
    weight = real_number("smoothing", smoothing, 0, 1e12)

    def split(y: Floats) -> Split:
        # The filter leaves a line unchanged. Removing one first limits rounding at a large weight.
        line = np.linspace(y[0], y[-1], len(y))
        return Split({"trend": line + hpfilter(y - line, weight)[1]}, {"smoothing": weight})

    return each_series("Hodrick-Prescott", checked, split, 3, rest="cycle")


def baxter_king(
    data: Data,
    band: tuple[float, float] | None = None,
    lags: int | None = None,
    *,
    period: int | None = None,
) -> Decomposition:
    """Split series by the length of their waves, with centred moving averages.

    The cycle is the band, the trend is all that is slower, and the irregular part all that is
    faster, including any season. The averages reach beyond the sample, so it is first extended at
    both ends by the airline model: the first and last `lags` values rest on those forecasts.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
    band : (float, float), optional
        The shortest and longest wave of the cycle, in periods; by default 1.5 and 8 years.
    lags : int, optional
        The reach of the averages to each side; by default 3 years.
    period : int, optional
        The season of the model that extends the sample; by default from the dates, or none.

    Returns
    -------
    Decomposition
    """
    checked = check_table(data, in_time=True)
    if band is None or lags is None:
        year = periods_per_year(checked.index, "band and lags")
        band = (max(1.5 * year, 2), 8 * year) if band is None else band
        lags = round(3 * year) if lags is None else lags
    short, long = number_range("band", band, 2)
    lags = whole_number("lags", lags, 1)
    orders = airline(seasonal_period(checked.index, period, default=1))
    orders = orders._replace(constant=orders.period == 1)

    def split(y: Floats) -> Split:
        backcast = fit_arima(y[::-1], orders).forecast(lags)[::-1]
        extended = np.r_[backcast, y, fit_arima(y, orders).forecast(lags)]
        trend = y - bkfilter(extended, 2, long, lags)
        return Split({"trend": trend, "cycle": bkfilter(extended, short, long, lags)})

    return each_series("Baxter-King", checked, split, 2 * lags + 1)


def stl(
    data: Data, span: int = 13, *, robust: bool = False, period: int | None = None
) -> Decomposition:
    """Split series into trend, season and irregular part by repeated local regression.

    The trend includes the cycle.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
    span : int
        An odd number of years over which each month's seasonal effect is smoothed.
    robust : bool
        Give outliers less weight.
    period : int, optional
        The length of the season; by default from the dates.

    Returns
    -------
    Decomposition
    """
    checked = check_table(data, in_time=True)
    length = seasonal_period(checked.index, period)
    if length == 1:
        raise InputError("STL needs a season: give a period of 2 or more, or use hodrick_prescott.")
    if whole_number("span", span, 3) % 2 == 0:
        raise InputError(f"span is {span}: choose an odd number, such as {span + 1}.")
    robust = true_or_false("robust", robust)

    def split(y: Floats) -> Split:
        fit = STL(y, length, seasonal=int(span), robust=robust).fit()
        return Split({"trend": fit.trend, "season": fit.seasonal})

    return each_series("STL", checked, split, 2 * length + 1)
