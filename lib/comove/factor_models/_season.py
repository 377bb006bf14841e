"""Take the season out of a panel, with one linear filter for all its series.

A filter that is the same for every series turns ``L f + e`` into ``L f* + e*``, with as many
factors as before. A filter chosen for each series would make several versions of each factor.
"""

import numpy as np
from scipy.ndimage import convolve1d

from comove._base.series import Floats
from comove.factor_models._robust import period_weights

# The bandwidths of the Gaussian kernel, in years. The first gives a fixed seasonal pattern.
_BANDWIDTHS = (np.inf, 6.0, 3.0, 1.5)


def seasons(levels: Floats, observed: np.ndarray, period: int) -> Floats:
    """Return each series' season. `levels` has its gaps filled, and NaN beyond its ends.

    The series less its moving average is averaged over the same month of nearby years. Turbulent
    periods count for little. How near the years must be is chosen by leaving each one out in turn.
    """
    detrended = np.where(observed, levels - _moving_average(levels, period), np.nan)
    seen = np.isfinite(detrended).astype(float)
    irregular = detrended - _average_of_years(detrended, seen, period, np.inf)
    weights = seen * period_weights(irregular)[:, None] ** 2

    def error(bandwidth: float) -> float:
        estimates = _average_of_years(detrended, weights, period, bandwidth, leave_out=True)
        squares = np.nansum(weights * (detrended - estimates) ** 2, axis=0)
        return float(np.log(squares[squares > 0]).sum())

    season = _average_of_years(detrended, weights, period, min(_BANDWIDTHS, key=error))
    # What does not add up to zero over a year belongs to the trend.
    return season - _fill_ends(_moving_average(season, period))


def _moving_average(values: Floats, period: int) -> Floats:
    """Return the centred mean of one season, and NaN where that reaches beyond a series."""
    weights = np.ones(period) if period % 2 else np.convolve(np.ones(period), [0.5, 0.5])
    return np.asarray(convolve1d(values, weights / period, axis=0, mode="constant", cval=np.nan))


def _fill_ends(values: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(values[:, 0]))
    return values[np.clip(np.arange(len(values)), known[0], known[-1])]


def _average_of_years(
    values: Floats, weights: Floats, period: int, bandwidth: float, leave_out: bool = False
) -> Floats:
    """Average each cell with those whole seasons away from it."""
    length, count = values.shape
    years = -(-length // period)

    def total(cells: Floats) -> Floats:
        by_year = np.pad(cells, [(0, years * period - length), (0, 0)]).reshape(years, -1)
        # Every year keeps a little weight, so that a long gap still has a season.
        sums = np.broadcast_to(by_year.sum(axis=0) - leave_out * by_year, by_year.shape)
        if np.isfinite(bandwidth):
            reach = np.ceil(4 * bandwidth)
            distances = np.arange(-reach, reach + 1)
            kernel = np.exp(-((distances / bandwidth) ** 2) / 2) * (
                (distances != 0) | (not leave_out)
            )
            sums = 1e-6 * sums + convolve1d(by_year, kernel, axis=0, mode="constant")
        return sums.reshape(-1, count)[:length]

    return total(weights * np.nan_to_num(values)) / np.maximum(total(weights), 1e-12)
