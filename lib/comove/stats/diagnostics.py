"""Tests for normality, for autocorrelation and for a seasonal unit root."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from comove._base import dates
from comove._base.arguments import one_of, whole_number
from comove._base.errors import FitError, InputError
from comove._base.series import Data, Floats, check_one, check_values
from comove.stats._ar_errors import t_ratios


@dataclass(frozen=True)
class Significance:
    """A test's ``statistic`` and ``pvalue``."""

    statistic: float
    pvalue: float


def shapiro_wilk(series: Data) -> Significance:
    """Test whether independent observations are normal; a small p-value says that they are not.

    Parameters
    ----------
    series : Series or array, shape (N,)
        At least 3 values, not all equal.

    Returns
    -------
    Significance

    References
    ----------
    Royston (1982), "An extension of Shapiro and Wilk's W test for normality to large samples",
    Applied Statistics 31.

    Examples
    --------
    >>> import comove as cm
    >>> cm.stats.shapiro_wilk([1, 1, 2, 1, 2, 1, 50]).pvalue < 0.01
    True
    """
    result = stats.shapiro(_rescaled(series))
    return Significance(float(result.statistic), float(result.pvalue))


def jarque_bera(series: Data) -> Significance:
    """Test normality by skewness S and excess kurtosis K, with ``N (S ** 2 / 6 + K ** 2 / 24)``.

    The p-value is chi-squared with 2 degrees of freedom, and holds for many independent values.

    Parameters
    ----------
    series : Series or array, shape (N,)
        At least 3 values, not all equal.

    Returns
    -------
    Significance
    """
    result = stats.jarque_bera(_rescaled(series))
    return Significance(float(result.statistic), float(result.pvalue))


def ljung_box(series: Data, lags: int, fitted: int = 0) -> Significance:
    """Test whether a series is uncorrelated with its past; a small p-value says that it is not.

    With r its autocorrelations, the statistic is ``N (N + 2) sum(r[k] ** 2 / (N - k))``. The
    p-value is chi-squared with ``lags - fitted`` degrees of freedom.

    Parameters
    ----------
    series : Series or array, shape (N,)
        Usually a model's residuals, with no missing value.
    lags : int
        The sum runs from lag 1 to this one. Two seasons are usual.
    fitted : int
        For residuals, how many AR and MA coefficients were estimated.

    Returns
    -------
    Significance

    References
    ----------
    Ljung and Box (1978), "On a measure of lack of fit in time series models", Biometrika 65.

    Examples
    --------
    >>> import comove as cm
    >>> cm.stats.ljung_box([1, -1] * 10, lags=2).pvalue < 0.01
    True
    """
    values = _rescaled(series)
    n = len(values)
    lags = whole_number("lags", lags, 1, n - 1, f"less than the {n} values")
    fitted = whole_number("fitted", fitted, 0, lags - 1, "less than lags")
    covariances = sample_autocovariances(values, lags + 1)
    correlations = covariances[1:] / covariances[0]
    k = np.arange(1, lags + 1)
    statistic = float(n * (n + 2) * np.sum(correlations**2 / (n - k)))
    return Significance(statistic, float(stats.chi2.sf(statistic, lags - fitted)))


def sample_autocovariances(y: Floats, count: int) -> Floats:
    """Return the sample autocovariances, with divisor n, at lags 0 to ``count - 1``."""
    n = len(y)
    centred = y - y.mean()
    return np.array([centred[k:] @ centred[: n - k] for k in range(count)]) / n


def _rescaled(series: Data) -> Floats:
    """Return the values over their range, so that no power of them overflows."""
    values = check_values(series, "series", at_least=3)
    if np.ptp(values) == 0:
        raise InputError("series is constant, so it has no shape to test: pass one that varies.")
    return np.asarray(values / np.ptp(values))


@dataclass(frozen=True)
class OCSBResult:
    """The t ``statistic``, its 5% ``critical`` value, and the regression's rows, ``nobs``."""

    statistic: float
    critical: float
    nobs: int

    @property
    def seasonal_unit_root(self) -> bool:
        """Whether a seasonal unit root stands, that is, is not rejected at 5%."""
        return self.statistic >= self.critical


def ocsb(
    series: Data, period: int | None = None, lags: int = 0, *, regression: str = "current"
) -> OCSBResult:
    """Test for a seasonal unit root, after Osborn, Chui, Smith and Birchenhall.

    With s the period, the doubly differenced series is regressed on its own lags, on the
    seasonal difference at t - 1 and on the first difference at t - s; the statistic is the last
    term's t ratio. As in R's forecast package, there is no constant and no seasonal dummy, and
    both differences are first filtered by the autoregression of the doubly differenced series.

    Parameters
    ----------
    series : Series or array, shape (N,)
    period : int, optional
        The length of the season, at least 2; by default from the dates, or 12 without dates.
    lags : int
        The order of the autoregression.
    regression : {"current", "old"}
        ``"old"`` is the test of that package before its version 8.3, for reproducing results of
        that time. It has a constant and no `lags`, leaves the differences unfiltered, and starts
        at period 2 s + 3. Its errors are ARIMA(3,0,0)(1,0,0) or, if that cannot be estimated,
        AR(3), AR(2) or AR(1). Its likelihood often has two peaks with different statistics, so a
        verdict near the critical value is fragile.

    Returns
    -------
    OCSBResult
        A statistic below the critical value rejects the seasonal unit root.

    References
    ----------
    Osborn, Chui, Smith and Birchenhall (1988), "Seasonality and the order of integration for
    consumption", Oxford Bulletin of Economics and Statistics 50.

    *Common Movements*, "Growth, seasonality and breaks", section "Is the season fixed or
    drifting?".

    Examples
    --------
    >>> import numpy as np
    >>> import comove as cm
    >>> noise = np.random.default_rng(0).normal(size=120)
    >>> cm.stats.ocsb(noise, period=12).seasonal_unit_root
    False
    """
    checked = check_one(series)
    y = checked.series[0]
    period = _default_period(checked.index) if period is None else whole_number("period", period, 2)
    lags = whole_number("lags", lags, 0)
    is_old = one_of("regression", regression, ("current", "old")) == "old"
    if is_old and lags:
        raise InputError(f"lags is {lags}, but the old regression has fixed orders: leave it at 0.")
    needed = 2 * period + 11 if is_old else period + 2 * lags + max(lags, 3) + 2
    if len(y) < needed:
        raise InputError(
            f"series has {len(y)} observations, and period {period} with {lags} lags needs "
            f"{needed}: {'lower lags or ' if lags else ''}use a longer series."
        )
    statistic, rows = _old_regression(y, period) if is_old else _current_regression(y, period, lags)
    return OCSBResult(statistic, _critical_value(period), rows)


def _current_regression(y: Floats, period: int, lags: int) -> tuple[float, int]:
    from statsmodels.regression.linear_model import OLS  # Slow to import, and needed only here.

    seasonal_difference = y[period:] - y[:-period]
    first_difference = np.diff(y)
    rows = sliding_window_view(np.diff(seasonal_difference), lags + 1)
    own_lags = rows[:, :-1]
    response = rows[:, -1]
    coefficients = np.linalg.lstsq(own_lags, response, rcond=None)[0]
    ar_filter = np.append(-coefficients, 1.0)
    filtered_seasonal = sliding_window_view(seasonal_difference, lags + 1) @ ar_filter
    filtered_first = sliding_window_view(first_difference, lags + 1) @ ar_filter
    design = np.column_stack([own_lags, filtered_seasonal[:-1], filtered_first[:-period]])
    _check_not_exact_fit(response, design, np.abs(y).max())
    return float(OLS(response, design).fit().tvalues[-1]), len(response)


def _old_regression(y: Floats, period: int) -> tuple[float, int]:
    t = np.arange(2 * period + 2, len(y))
    seasonal_difference = y[t - 1] - y[t - 1 - period]
    first_difference = y[t - period] - y[t - period - 1]
    response = y[t] - y[t - 1] - first_difference
    size = np.abs(y).max()
    constant = np.full(len(t), size)
    design = np.column_stack([constant, seasonal_difference, first_difference])
    _check_not_exact_fit(response, design, size)
    for order, season in [(3, period), (3, None), (2, None), (1, None)]:
        ratios = t_ratios(response / size, design / size, order, season)
        if ratios is not None:
            return float(ratios[-1]), len(t)
    raise FitError('The likelihood of the old regression has no peak: use regression="current".')


def _check_not_exact_fit(response: Floats, design: Floats, size: float) -> None:
    noise_floor = 1e-10 * size
    if np.linalg.matrix_rank(np.column_stack([design, response]), noise_floor) <= design.shape[1]:
        raise InputError(
            "series follows an exact pattern, so the regression has no error to test against: "
            "the test needs a series with a random part."
        )


def _default_period(index: pd.Index) -> int:
    if not dates.is_dated(index):
        return 12
    period = dates.seasonal_period(index, None, default=1)
    if period == 1:
        raise InputError(
            "The dates of series imply no season, as with annual data, so there is no seasonal "
            "unit root to test: pass monthly or quarterly data, or give a period of 2 or more."
        )
    return period


def _critical_value(period: int) -> float:
    # The curve that R's forecast package fits to simulated 5% points.
    x = np.log(period) - 0.7656451
    return float(-0.2937411 * np.exp(-0.2850853 * x - 0.05983644 * x**2) - 1.652202)
