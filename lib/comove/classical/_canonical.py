"""The canonical decomposition of the airline model, computed without an outside program."""

import warnings

import numpy as np
from numpy.polynomial import chebyshev
from scipy import sparse
from scipy.sparse.linalg import spsolve

from comove._arima import airline, fit_arima
from comove._base.dates import seasonal_period
from comove._base.errors import InputError
from comove._base.series import Data, Floats, check_table
from comove.classical._result import Decomposition, FitWarning, Split, each_series

_TWO_DIFFERENCES = np.array([1.0, -2.0, 1.0])
_FREQUENCIES = np.linspace(0, np.pi, 6001)


def canonical(data: Data, *, period: int | None = None) -> Decomposition:
    """Split series by the filters that their airline model implies. It needs no outside program.

    The model's spectrum is split into those of a trend, a season and white noise, with as much as
    possible left to the noise. Each part is then its expectation, given the whole series. This is
    the idea of SEATS, and the result is close to that of ``seats(data, "airline")``. The trend
    includes the cycle.

    A model with no such split has its positive MA coefficients set to zero, with a `FitWarning`.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
        At least three seasons, and 16 values.
    period : int, optional
        The length of the season; by default from the dates.

    Returns
    -------
    Decomposition
        Its estimates name the ``model``, and give its ``ma1`` and ``seasonal ma1``.
    """
    checked = check_table(data, in_time=True)
    length = seasonal_period(checked.index, period)
    if length == 1:
        raise InputError("There is no season: give a period of 2 or more, or use hodrick_prescott.")

    def split(y: Floats) -> Split:
        result, is_constrained = airline_split(y, length)
        if is_constrained:
            text = "The airline model has no split, so its positive MA coefficients are set to 0."
            warnings.warn(text, FitWarning, stacklevel=4)
        return result

    return each_series("Canonical airline", checked, split, shortest_to_split(length))


def shortest_to_split(period: int) -> int:
    """Return the fewest values that `airline_split` takes."""
    return max(3 * period, 16)


def airline_split(y: Floats, period: int) -> tuple[Split, bool]:
    """Return a series' trend and season, and whether its model had to be changed to have them."""
    _, (ma,), _, (seasonal_ma,) = fit_arima(y, airline(period)).coefficients
    trend, season, noise = _canonical_spectra(ma, seasonal_ma, period)
    is_constrained = noise < -1e-9
    if is_constrained:
        ma, seasonal_ma = min(ma, 0.0), min(seasonal_ma, 0.0)
        trend, season, noise = _canonical_spectra(ma, seasonal_ma, period)
    estimates = {"model": str(airline(period)), "ma1": ma, "seasonal ma1": seasonal_ma}
    return Split(_signal_extraction(y, period, trend, season, noise), estimates), is_constrained


def _canonical_spectra(ma: float, seasonal_ma: float, period: int) -> tuple[Floats, Floats, float]:
    """Return the autocovariances of D trend and of S season, and the variance of the noise.

    With ``D = (1 - B) ** 2`` and ``S = 1 + B + ... + B ** (period - 1)``, the airline model's
    pseudo-spectrum has the partial fractions
    ``|MA|^2 / |D S|^2 = trend / |D|^2 + season / |S|^2 + noise``. Each numerator is a sum of
    cosines, and is held as the coefficients of its lags, from the most negative to the greatest.
    """
    polynomial = np.convolve([1, ma], np.r_[1, np.zeros(period - 1), seasonal_ma])
    differences = _ma_autocovariances(_TWO_DIFFERENCES)
    sums = _ma_autocovariances(np.ones(period))
    trend_basis, season_basis = _cosine_basis(2), _cosine_basis(period - 1)
    columns = [np.pad(np.convolve(cosine, sums), 1) for cosine in trend_basis]
    columns += [np.pad(np.convolve(cosine, differences), 1) for cosine in season_basis]
    columns += [np.convolve(differences, sums)]
    weights = np.linalg.lstsq(np.transpose(columns), _ma_autocovariances(polynomial))[0]
    trend = np.pad(weights[:2] @ trend_basis, 1)
    season = np.pad(weights[2:-1] @ season_basis, 1)
    # The canonical condition: each spectrum's minimum is white noise, and goes to the irregular.
    trend_minimum = _spectral_minimum(trend, differences)
    season_minimum = _spectral_minimum(season, sums)
    trend -= trend_minimum * differences
    season -= season_minimum * sums
    return trend[2:], season[period - 1 :], float(weights[-1]) + trend_minimum + season_minimum


def _ma_autocovariances(polynomial: Floats) -> Floats:
    return np.convolve(polynomial, polynomial[::-1])


def _cosine_basis(count: int) -> Floats:
    """Return a row for each lag below `count`, with ones at that lag and at its negative."""
    return np.equal.outer(np.arange(count), np.abs(np.arange(1 - count, count))).astype(float)


def _spectral_minimum(numerator: Floats, denominator: Floats) -> float:
    """Return the least value of a spectrum, away from its poles."""
    middle = len(numerator) // 2
    top, bottom = (
        2 * chebyshev.chebval(np.cos(_FREQUENCIES), lags[middle:]) - lags[middle]
        for lags in (numerator, denominator)
    )
    is_finite = bottom > 1e-6
    return float((top[is_finite] / bottom[is_finite]).min())


def _signal_extraction(
    y: Floats, period: int, trend: Floats, season: Floats, noise: float
) -> dict[str, Floats]:
    """Return the conditional means of the trend and the seasonal component, given all of y.

    Each of ``u = D trend``, ``S season`` and the noise is stationary. With ``w = D S y``, its
    conditional mean is ``Cov(u, w) inv(Var(w)) w``. Least squares then undoes D and S.
    """
    n = len(y)
    differences, sums = _filter_matrix(_TWO_DIFFERENCES, n), _filter_matrix(np.ones(period), n)
    # What turns the differenced trend, the summed season and the noise into differences of y.
    filters = [
        _filter_matrix(np.ones(period), n - 2),
        _filter_matrix(_TWO_DIFFERENCES, n - period + 1),
    ]
    filters.append(filters[0] @ differences)
    covariances = [
        _covariance_matrix(lags, each.shape[1])
        for lags, each in zip([trend, season, np.array([noise])], filters, strict=True)
    ]
    cross_covariances = [own @ each.T for own, each in zip(covariances, filters, strict=True)]
    variance = sum(each @ own for each, own in zip(filters, cross_covariances, strict=True))
    weights = spsolve(sparse.csc_array(variance), filters[-1] @ y)
    trend_changes, season_sums, irregular = (own @ weights for own in cross_covariances)
    signal = y - irregular
    known = np.r_[differences @ signal - trend_changes, season_sums]
    design = sparse.vstack([differences, sums])
    seasonal = spsolve(sparse.csc_array(design.T @ design), design.T @ known)
    return {"trend": signal - seasonal, "season": seasonal}


def _filter_matrix(polynomial: Floats, length: int) -> sparse.sparray:
    """Return the banded matrix that applies a symmetric polynomial wherever it fits."""
    shape = (length - len(polynomial) + 1, length)
    return sparse.diags_array(list(polynomial), offsets=range(len(polynomial)), shape=shape)


def _covariance_matrix(lags: Floats, length: int) -> sparse.sparray:
    """Return the banded matrix of a moving average with these autocovariances, from lag 0."""
    offsets = range(1 - len(lags), len(lags))
    bands = [lags[abs(offset)] for offset in offsets]
    return sparse.diags_array(bands, offsets=offsets, shape=(length, length))
