"""Tests for normality and for a seasonal unit root."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

from comove._base import dates
from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove._base.series import Data, Floats, check_one, check_values
from comove.stats.result import Significance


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
    result = stats.shapiro(_varying(series))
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
    result = stats.jarque_bera(_varying(series))
    return Significance(float(result.statistic), float(result.pvalue))


def _varying(series: Data) -> Floats:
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


def ocsb(series: Data, period: int | None = None, lags: int = 0) -> OCSBResult:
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

    Returns
    -------
    OCSBResult
        A statistic below the critical value rejects the seasonal unit root.

    References
    ----------
    Osborn, Chui, Smith and Birchenhall (1988), "Seasonality and the order of integration for
    consumption", Oxford Bulletin of Economics and Statistics 50.

    *Common Movements*, "Eight industries in three countries", section "Is the season fixed or
    drifting?".

    Examples
    --------
    >>> import numpy as np
    >>> import comove as cm
    >>> noise = np.random.default_rng(0).normal(size=120)
    >>> cm.stats.ocsb(noise, period=12).seasonal_unit_root
    False
    """
    from statsmodels.regression.linear_model import OLS  # Slow to import, and needed only here.

    checked = check_one(series)
    y = checked.series[0]
    period = _season(checked.index) if period is None else whole_number("period", period, 2)
    lags = whole_number("lags", lags, 0)
    needed = period + 2 * lags + max(lags, 3) + 2
    if len(y) < needed:
        raise InputError(
            f"series has {len(y)} observations, and period {period} with {lags} lags needs "
            f"{needed}: lower lags or use a longer series."
        )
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
    noise_floor = 1e-10 * np.abs(y).max()
    if np.linalg.matrix_rank(np.column_stack([design, response]), noise_floor) <= design.shape[1]:
        raise InputError(
            "series follows an exact pattern, so the regression has no error to test against: "
            "the test needs a series with a random part."
        )
    statistic = float(OLS(response, design).fit().tvalues[-1])
    return OCSBResult(statistic, _critical_value(period), len(response))


def _season(index: pd.Index) -> int:
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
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
