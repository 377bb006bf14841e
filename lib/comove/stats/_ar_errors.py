"""The t ratios of a regression whose errors are a seasonal autoregression."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.optimize import leastsq, minimize

from comove._base.series import Floats

_NOT_STATIONARY = 1e6
_STEP = 1e-4


def t_ratios(response: Floats, design: Floats, order: int, period: int | None) -> Floats | None:
    """Return the slopes' t ratios, with AR(`order`) errors and one more lag at `period`, if any.

    With lags of the response among the regressors, the likelihood often has two local maxima. To
    reach the one that R's ``arima`` reports, which need not be the higher, this takes the same
    steps: ordinary least squares, conditional least squares by BFGS, and then the exact likelihood.
    The standard errors come from the inverse of the Hessian.

    The result is None if there are too few rows, or if the optimiser finds no interior maximum.
    """
    from statsmodels.tools.numdiff import approx_hess3  # Slow to import.

    ar_count = order + (period is not None)
    longest_lag = order + (period or 0)
    if len(response) - longest_lag < 2 * (ar_count + design.shape[1]):
        return None
    slopes = np.linalg.lstsq(design, response)[0]
    errors = response - design @ slopes
    variance = errors @ errors / (len(errors) - len(slopes))
    # As in R, a unit step moves the slopes by ten standard errors. The path depends on that.
    step_matrix = 10 * np.linalg.cholesky(variance * np.linalg.inv(design.T @ design))

    def model(parameters: Floats) -> tuple[Floats, Floats]:
        polynomial = np.append(1.0, -parameters[:order])
        if period is not None:
            seasonal = np.r_[1.0, np.zeros(period - 1), -parameters[order]]
            polynomial = np.convolve(polynomial, seasonal)
        new_errors = errors - design @ step_matrix @ parameters[ar_count:]
        return new_errors / np.sqrt(variance), polynomial

    def conditional_objective(parameters: Floats) -> float:
        innovations = np.convolve(*model(parameters), "valid")
        return float(np.log(innovations @ innovations) / 2)

    def residuals(parameters: Floats) -> Floats:
        return _scaled_innovations(*model(parameters))

    def minus_log_likelihood(parameters: Floats) -> float:
        return float(len(errors) / 2 * np.log(np.sum(residuals(parameters) ** 2)))

    start = minimize(conditional_objective, np.zeros(ar_count + len(slopes)), method="BFGS").x
    optimum = leastsq(residuals, start, full_output=True, ftol=1e-12)[0]
    hessian = approx_hess3(optimum, minus_log_likelihood, _STEP)
    is_at_boundary = np.abs(hessian).max() > len(response) / _STEP**2  # of stationarity
    if is_at_boundary or np.linalg.eigvalsh(hessian).min() <= 0:
        return None
    covariance = step_matrix @ np.linalg.inv(hessian)[ar_count:, ar_count:] @ step_matrix.T
    return np.asarray((slopes + step_matrix @ optimum[ar_count:]) / np.sqrt(np.diag(covariance)))


def _scaled_innovations(errors: Floats, polynomial: Floats) -> Floats:
    """Return e, for which the exact concentrated log-likelihood is ``-n / 2 log(e'e)`` + constant.

    These are the AR(p) innovations, times ``det(V) ** (1 / (2 n))``, where V is the covariance of
    the first p errors. By the Gohberg-Semencul formula, ``inv(V) = A A' - B B'``, where the lower
    triangular Toeplitz matrices A and B hold the AR polynomial from its start and from its end.
    That is positive definite only if the autoregression is stationary.
    """
    p = len(polynomial) - 1
    from_start = toeplitz(polynomial[:-1], np.zeros(p))
    from_end = toeplitz(polynomial[:0:-1], np.zeros(p))
    try:
        root = np.linalg.cholesky(from_start @ from_start.T - from_end @ from_end.T)
    except np.linalg.LinAlgError:
        return np.full(len(errors), _NOT_STATIONARY)
    innovations = np.append(errors[:p] @ root, np.convolve(errors, polynomial, "valid"))
    return np.asarray(innovations * np.exp(-np.log(np.diag(root)).sum() / len(errors)))
