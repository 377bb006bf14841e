"""The exact Gaussian likelihood of an ARMA process, compiled.

A backtest fits thousands of seasonal models. The Chandrasekhar form of the Kalman filter needs no
covariance matrix, so a step costs O(r) for a state of size r, where the usual form costs O(r^3).
"""

import numpy as np

from comove._base.series import Floats
from comove._compute.compiling import compiled
from comove._compute.lanes import LANES, load, spread, store

# The square root of the rounding error, which suits a difference on one side.
_STEP = 2.0**-26


@compiled
def stationary(free: Floats) -> Floats:
    """Map any numbers to the coefficients of a stationary AR, through partial autocorrelations."""
    ar = np.zeros(len(free))
    for k in range(len(free)):
        partial = 0.9999 * np.tanh(free[k])
        before = ar.copy()
        for j in range(k):
            ar[j] = before[j] - partial * before[k - 1 - j]
        ar[k] = partial
    return ar


@compiled
def multiply(plain: Floats, seasonal: Floats, period: int, sign: float) -> Floats:
    """Return c, where ``1 + sign c(B) = (1 + sign plain(B)) (1 + sign seasonal(B ** period))``."""
    product = np.zeros(len(plain) + period * len(seasonal))
    for i in range(len(plain)):
        product[i] = plain[i]
    for j in range(len(seasonal)):
        lag = period * (j + 1)
        product[lag - 1] += seasonal[j]
        for i in range(len(plain)):
            product[lag + i] += sign * seasonal[j] * plain[i]
    return product


@compiled
def autocovariances(ar: Floats, ma: Floats, last: int) -> Floats:
    """Return the autocovariances at lags 0 to `last`, for shocks of variance 1."""
    p, q = len(ar), len(ma)
    weights = np.ones(q + 1)
    for j in range(1, q + 1):
        weights[j] = ma[j - 1]
        for i in range(min(j, p)):
            weights[j] += ar[i] * weights[j - 1 - i]
    # gamma[k] - sum of ar[i] gamma[k - 1 - i] is the covariance of the MA part with lag k.
    gamma = np.zeros(last + 1)
    for k in range(q + 1):
        for j in range(k, q + 1):
            gamma[k] += (ma[j - 1] if j else 1.0) * weights[j - k]
    if p:
        system = np.eye(p + 1)
        for k in range(p + 1):
            for i in range(p):
                system[k, abs(k - 1 - i)] -= ar[i]
        _solve(system, gamma)
        for k in range(p + 1, last + 1):
            for i in range(p):
                gamma[k] += ar[i] * gamma[k - 1 - i]
    return gamma


@compiled
def innovations(rows: Floats, ar: Floats, ma: Floats) -> tuple[Floats, float, Floats]:
    """Filter each row with one model.

    Returns the standardised one-step errors, the sum of the logs of their variances, and each
    row's forecasts for the next r periods.
    """
    size, length = max(len(ar), len(ma) + 1), rows.shape[1]
    gains, variances = _gains(ar, autocovariances(ar, ma, size), length)
    errors, states = np.empty_like(rows), np.empty((len(rows), size))
    shrink = 1 / np.sqrt(variances)
    for first in range(0, len(rows), LANES):
        count = min(LANES, len(rows) - first)
        # The state at time t is rows t to t + size - 1 of `ahead`, so no step has to shift it.
        seen, ahead = np.zeros((length, LANES)), np.zeros((length + size, LANES))
        for m in range(count):
            for t in range(length):
                seen[t, m] = rows[first + m, t]
        for t in range(length):
            error, new = load(seen, t) - load(ahead, t), spread(0.0)
            store(seen, t, error * spread(shrink[t]))
            for i in range(len(ar)):
                new = new + spread(ar[i]) * load(ahead, t + size - 1 - i)
            store(ahead, t + size, new)
            error = error * spread(shrink[t] * shrink[t])
            for i in range(size):
                store(ahead, t + 1 + i, load(ahead, t + 1 + i) + spread(gains[t, i]) * error)
        for m in range(count):
            for t in range(length):
                errors[first + m, t] = seen[t, m]
            for i in range(size):
                states[first + m, i] = ahead[length + i, m]
    return errors, _sum_of_logs(variances), states


@compiled
def _gains(ar: Floats, gamma: Floats, length: int) -> tuple[Floats, Floats]:
    """Return the covariance of each period's error with the next state, and its variance."""
    size = len(gamma) - 1
    gains, variances = np.empty((length + 1, size)), np.empty(length)
    variance, change = gamma[0], np.empty(length + size)
    for i in range(size):
        gains[0, i] = change[i] = gamma[i + 1]
    for t in range(length):
        variances[t], ratio, new = variance, change[t] / variance, 0.0
        variance -= change[t] * ratio
        for i in range(len(ar)):
            new += ar[i] * change[t + size - 1 - i]
        change[t + size] = new
        for i in range(size):
            place = np.uintp(t + 1 + i)  # Unsigned, so that it needs no check for a negative index.
            gain, moved = gains[t, i], change[place]
            gains[t + 1, i], change[place] = gain - ratio * moved, moved - ratio * gain
    return gains, variances


@compiled
def _sum_of_logs(values: Floats) -> float:
    total, product = 0.0, 1.0
    for value in values:
        product *= value
        if not 1e-100 < product < 1e100:  # A logarithm costs as much as the rest of a period.
            total, product = total + np.log(product), 1.0
    return float(total + np.log(product))


@compiled
def weighted_residuals(free: Floats, rows: Floats, counts: tuple[int, ...], period: int) -> Floats:
    """Return numbers whose sum of squares is a falling function of the likelihood.

    The first row is the series, and the effects of the other rows are concentrated out.
    """
    p, q, seasonal_p = counts[0], counts[1], counts[2]
    ar = multiply(stationary(free[:p]), stationary(free[p + q : p + q + seasonal_p]), period, -1.0)
    ma = multiply(free[p : p + q], free[p + q + seasonal_p :], period, 1.0)
    errors, log_determinant, _ = innovations(rows, ar, ma)
    if not np.isfinite(log_determinant):
        return np.full(rows.shape[1], 1e6)
    # Gram-Schmidt, from the last regressor back to the series. One that repeats others is skipped.
    sizes = [_dot(errors[m], errors[m]) for m in range(len(rows))]
    for m in range(len(rows) - 1, 0, -1):
        size = _dot(errors[m], errors[m])
        for other in range(m if size > 1e-20 * sizes[m] else 0):
            slope = _dot(errors[other], errors[m]) / size
            for t in range(rows.shape[1]):
                errors[other, t] -= slope * errors[m, t]
    return errors[0] * np.exp(log_determinant / (2 * rows.shape[1]))


@compiled
def residual_slopes(
    free: Floats, here: Floats, rows: Floats, counts: tuple[int, ...], period: int
) -> Floats:
    """Return the derivatives of the `weighted_residuals` `here`, in a row for each parameter.

    MINPACK's own step is a share of the parameter. Near zero it finds no slope, and stops there.
    """
    slopes = np.empty((len(free), len(here)))
    for k in range(len(free)):
        step = _STEP * max(abs(free[k]), 1.0)
        moved = free.copy()
        moved[k] += step
        there = weighted_residuals(moved, rows, counts, period)
        for t in range(len(here)):
            slopes[k, t] = (there[t] - here[t]) / step
    return slopes


@compiled
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for t in range(len(first)):
        total += first[t] * second[t]
    return total


@compiled
def _solve(system: Floats, values: Floats) -> None:
    """Solve in place, by Gauss-Jordan: Numba takes seconds to compile ``numpy.linalg.solve``."""
    size = len(system)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(system[i, k]) > abs(system[pivot, k]):
                pivot = i
        for j in range(size):
            system[k, j], system[pivot, j] = system[pivot, j], system[k, j]
        values[k], values[pivot] = values[pivot], values[k]
        for i in range(size):
            if i != k:
                factor = system[i, k] / system[k, k]
                values[i] -= factor * values[k]
                for j in range(k, size):
                    system[i, j] -= factor * system[k, j]
    for k in range(size):
        values[k] /= system[k, k]
