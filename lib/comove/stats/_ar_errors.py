"""The t ratios of a regression whose errors are a seasonal autoregression."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import leastsq, minimize

from comove._base.series import Floats

_NOT_STATIONARY = 1e6
_STEP = 1e-4


def t_ratios(response: Floats, design: Floats, order: int, period: int | None) -> Floats | None:
    """Return the slopes' t ratios, with AR(`order`) errors and one more lag at `period`, if any.

    With lags of the response among the regressors, the likelihood often has two peaks. To stop on
    the one that R's ``arima`` reports, which need not be the higher, this takes the same route:
    least squares, then conditional least squares by BFGS, then the exact likelihood. The standard
    errors come from its curvature.

    The result is None if there are too few rows, or if the climb ends on no peak.
    """
    from statsmodels.tools.numdiff import approx_hess3  # Slow to import.

    count = order + (period is not None)
    longest_lag = order + (period or 0)
    if len(response) - longest_lag < 2 * (count + design.shape[1]):
        return None
    slopes = np.linalg.lstsq(design, response)[0]
    errors = response - design @ slopes
    variance = errors @ errors / (len(errors) - len(slopes))
    # As in R, a unit step moves the slopes by ten standard errors. The path depends on that.
    steps = 10 * np.linalg.cholesky(variance * np.linalg.inv(design.T @ design))

    def model(parameters: Floats) -> tuple[Floats, Floats]:
        polynomial = np.append(1.0, -parameters[:order])
        if period is not None:
            seasonal = np.r_[1.0, np.zeros(period - 1), -parameters[order]]
            polynomial = np.convolve(polynomial, seasonal)
        moved = errors - design @ steps @ parameters[count:]
        return moved / np.sqrt(variance), polynomial

    def conditional_misfit(parameters: Floats) -> float:
        shocks = np.convolve(*model(parameters), "valid")
        return float(np.log(shocks @ shocks) / 2)

    def residuals(parameters: Floats) -> Floats:
        return _weighted_shocks(*model(parameters))

    def minus_log_likelihood(parameters: Floats) -> float:
        return float(len(errors) / 2 * np.log(np.sum(residuals(parameters) ** 2)))

    start = minimize(conditional_misfit, np.zeros(count + len(slopes)), method="BFGS").x
    peak = leastsq(residuals, start, full_output=True, ftol=1e-12)[0]
    curvature = approx_hess3(peak, minus_log_likelihood, _STEP)
    is_at_the_edge = np.abs(curvature).max() > len(response) / _STEP**2  # of stationarity
    if is_at_the_edge or np.linalg.eigvalsh(curvature).min() <= 0:
        return None
    covariance = steps @ np.linalg.inv(curvature)[count:, count:] @ steps.T
    return np.asarray((slopes + steps @ peak[count:]) / np.sqrt(np.diag(covariance)))


def _weighted_shocks(errors: Floats, polynomial: Floats) -> Floats:
    """Return numbers whose sum of squares falls as the autoregression's exact likelihood rises.

    The first p errors have no full past. Their inverse covariance is ``A A' - B B'``, where the
    lower triangular Toeplitz matrices A and B hold the polynomial from its start and from its end.
    It is positive definite only if the autoregression is stationary.
    """
    p = len(polynomial) - 1
    from_start = toeplitz(polynomial[:-1], np.zeros(p))
    from_end = toeplitz(polynomial[:0:-1], np.zeros(p))
    try:
        root = np.linalg.cholesky(from_start @ from_start.T - from_end @ from_end.T)
    except np.linalg.LinAlgError:
        return np.full(len(errors), _NOT_STATIONARY)
    shocks = np.append(errors[:p] @ root, np.convolve(errors, polynomial, "valid"))
    return np.asarray(shocks * np.exp(-np.log(np.diag(root)).sum() / len(errors)))
