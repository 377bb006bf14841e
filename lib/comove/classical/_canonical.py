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
        done, is_constrained = airline_split(y, length)
        if is_constrained:
            text = "The airline model has no split, so its positive MA coefficients are set to 0."
            warnings.warn(text, FitWarning, stacklevel=4)
        return done

    return each_series("Canonical airline", checked, split, shortest_to_split(length))


def shortest_to_split(period: int) -> int:
    """Return the fewest values that `airline_split` takes."""
    return max(3 * period, 16)


def airline_split(y: Floats, period: int) -> tuple[Split, bool]:
    """Return a series' trend and season, and whether its model had to be changed to have them."""
    _, (ma,), _, (seasonal_ma,) = fit_arima(y, airline(period)).coefficients
    trend, season, noise = _spectra(ma, seasonal_ma, period)
    is_constrained = noise < -1e-9
    if is_constrained:
        ma, seasonal_ma = min(ma, 0.0), min(seasonal_ma, 0.0)
        trend, season, noise = _spectra(ma, seasonal_ma, period)
    estimates = {"model": str(airline(period)), "ma1": ma, "seasonal ma1": seasonal_ma}
    return Split(_expected_parts(y, period, trend, season, noise), estimates), is_constrained


def _spectra(ma: float, seasonal_ma: float, period: int) -> tuple[Floats, Floats, float]:
    """Return the autocovariances of the differenced trend and summed season, and the noise's.

    With D the two differences and S the sum over a season, the partial fractions are
    ``|MA|^2 / |D S|^2 = trend / |D|^2 + season / |S|^2 + noise``. Each numerator is a sum of
    cosines, and is held as the coefficients of its lags, from the most negative to the greatest.
    """
    polynomial = np.convolve([1, ma], np.r_[1, np.zeros(period - 1), seasonal_ma])
    differences, sums = _square(_TWO_DIFFERENCES), _square(np.ones(period))
    trend_basis, season_basis = _cosines(2), _cosines(period - 1)
    columns = [np.pad(np.convolve(wave, sums), 1) for wave in trend_basis]
    columns += [np.pad(np.convolve(wave, differences), 1) for wave in season_basis]
    columns += [np.convolve(differences, sums)]
    weights = np.linalg.lstsq(np.transpose(columns), _square(polynomial))[0]
    trend = np.pad(weights[:2] @ trend_basis, 1)
    season = np.pad(weights[2:-1] @ season_basis, 1)
    # The lowest point of each spectrum is white noise, which moves to the irregular part.
    trend_floor, season_floor = _floor(trend, differences), _floor(season, sums)
    trend -= trend_floor * differences
    season -= season_floor * sums
    return trend[2:], season[period - 1 :], float(weights[-1]) + trend_floor + season_floor


def _square(polynomial: Floats) -> Floats:
    return np.convolve(polynomial, polynomial[::-1])


def _cosines(count: int) -> Floats:
    """Return a row for each lag below `count`, with ones at that lag and at its negative."""
    return np.equal.outer(np.arange(count), np.abs(np.arange(1 - count, count))).astype(float)


def _floor(numerator: Floats, denominator: Floats) -> float:
    """Return the least value of a spectrum, away from its poles."""
    middle = len(numerator) // 2
    above, below = (
        2 * chebyshev.chebval(np.cos(_FREQUENCIES), lags[middle:]) - lags[middle]
        for lags in (numerator, denominator)
    )
    is_finite = below > 1e-6
    return float((above[is_finite] / below[is_finite]).min())


def _expected_parts(
    y: Floats, period: int, trend: Floats, season: Floats, noise: float
) -> dict[str, Floats]:
    """Regress each part, made stationary, on the differenced series, and then sum it up again."""
    n = len(y)
    differences, sums = _filter(_TWO_DIFFERENCES, n), _filter(np.ones(period), n)
    # What turns the differenced trend, the summed season and the noise into differences of y.
    filters = [_filter(np.ones(period), n - 2), _filter(_TWO_DIFFERENCES, n - period + 1)]
    filters.append(filters[0] @ differences)
    covariances = [
        _covariance(lags, each.shape[1])
        for lags, each in zip([trend, season, np.array([noise])], filters, strict=True)
    ]
    crossed = [own @ each.T for own, each in zip(covariances, filters, strict=True)]
    total = sum(each @ own for each, own in zip(filters, crossed, strict=True))
    weights = spsolve(sparse.csc_array(total), filters[-1] @ y)
    trend_changes, season_sums, irregular = (own @ weights for own in crossed)
    signal = y - irregular
    known = np.r_[differences @ signal - trend_changes, season_sums]
    design = sparse.vstack([differences, sums])
    seasonal = spsolve(sparse.csc_array(design.T @ design), design.T @ known)
    return {"trend": signal - seasonal, "season": seasonal}


def _filter(polynomial: Floats, length: int) -> sparse.sparray:
    """Return the banded matrix that applies a symmetric polynomial wherever it fits."""
    shape = (length - len(polynomial) + 1, length)
    return sparse.diags_array(list(polynomial), offsets=range(len(polynomial)), shape=shape)


def _covariance(lags: Floats, length: int) -> sparse.sparray:
    """Return the banded matrix of a moving average with these autocovariances, from lag 0."""
    offsets = range(1 - len(lags), len(lags))
    bands = [lags[abs(offset)] for offset in offsets]
    return sparse.diags_array(bands, offsets=offsets, shape=(length, length))
