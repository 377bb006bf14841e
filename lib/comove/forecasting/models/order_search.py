"""Choose an ARIMA model's orders: its differences by tests, and the rest by stepwise search."""

import warnings
from collections.abc import Iterator
from functools import cache

import numpy as np
from statsmodels.tsa.stattools import kpss

from comove._arima import Orders, fit_arima
from comove._base.errors import FitError, InputError
from comove._base.series import Floats
from comove.preparation import has_seasonality

_HIGHEST_ORDER, _MOST_DIFFERENCES = 3, 2
# The 5% point of the KPSS statistic, for a series that is stationary around a level.
_KPSS_LIMIT = 0.463
# A step changes the AR order, the MA order, or both.
_STEPS = [(ar, ma) for ar in (-1, 0, 1) for ma in (-1, 0, 1) if ar or ma]


def search_orders(y: Floats, period: int, mixed: bool = True) -> Orders:
    """Return the orders at which no single step lowers the Bayesian information criterion.

    There is a seasonal difference if the series is seasonal. Then come as
    many plain differences as the KPSS test asks for, up to two in all. The search starts from the
    best pure moving average or autoregression. It goes up to order 3, and seasonal order 1.
    """
    seasonal_d = int(has_seasonality(y, period))
    z = y[period:] - y[:-period] if seasonal_d else y
    d = 0
    while d + seasonal_d < _MOST_DIFFERENCES and _kpss_rejects(z):
        z = np.diff(z)
        d += 1

    @cache
    def criterion(orders: Orders) -> float:
        try:
            fit = fit_arima(y, orders)
        except (FitError, InputError):  # It did not converge, or is too large for the sample.
            return np.inf
        return float(
            (sum(orders.counts) + orders.constant) * np.log(len(z)) - 2 * fit.log_likelihood
        )

    season = (0, seasonal_d, seasonal_d)
    constant = d + seasonal_d < _MOST_DIFFERENCES
    starts = [plain for k in range(1, _HIGHEST_ORDER + 1) for plain in ((0, d, k), (k, d, 0))]
    best = min((Orders(plain, season, period, constant) for plain in starts), key=criterion)
    while True:
        allowed = [each for each in _neighbours(best) if _is_allowed(each, mixed)]
        challenger = min(allowed, key=criterion)
        if not criterion(challenger) < criterion(best):
            return best
        best = challenger


def _kpss_rejects(z: Floats) -> bool:
    """Say if the KPSS test rejects stationarity around a level at 5%, with R's number of lags."""
    if np.ptp(z) <= 1e-9 * np.abs(z).max():
        return False
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # The p-value, which is not used, may be off its table.
        statistic = kpss(z, nlags=int(3 * np.sqrt(len(z)) / 13))[0]
    return bool(statistic > _KPSS_LIMIT)


def _neighbours(orders: Orders) -> Iterator[Orders]:
    p, d, q = orders.plain
    seasonal_p, seasonal_d, seasonal_q = orders.seasonal
    for ar, ma in _STEPS:
        yield orders._replace(plain=(p + ar, d, q + ma))
        yield orders._replace(seasonal=(seasonal_p + ar, seasonal_d, seasonal_q + ma))
    # Two differences and a constant would continue a parabola.
    if d + seasonal_d < _MOST_DIFFERENCES:
        yield orders._replace(constant=not orders.constant)


def _is_allowed(orders: Orders, mixed: bool) -> bool:
    p, q, seasonal_p, seasonal_q = orders.counts
    if min(orders.counts) < 0 or max(p, q) > _HIGHEST_ORDER:
        return False
    if max(seasonal_p, seasonal_q) > (1 if orders.period > 1 else 0):
        return False
    return mixed or not (p * q or seasonal_p * seasonal_q)
