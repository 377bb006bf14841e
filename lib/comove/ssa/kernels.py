"""Compiled forecasts for many ranks of one decomposition.

Both kernels take `basis`, all L eigenvectors as columns in decreasing order of eigenvalue; `known`,
the series to forecast as rows, of which the last 2L - 2 observations count; and some `ranks` from 1
to L - 1, in increasing order. They return an array of shape (series, steps, ranks).
`comove.ssa.continuation` has the same forecasts for a single rank.

They work on eight ranks at a time, one in each lane of a vector register (SIMD).
"""

import numpy as np

from comove._base.series import Floats
from comove._compute.compiling import compiled
from comove._compute.lanes import LANES, inner_products, load, multiply, spread, store, zero_rows
from comove.ssa.vector_kernel import vector_forecasts
from comove.ssa.verticality import gains_by_rank


@compiled
def _windows(series: Floats, window: int, count: int) -> Floats:
    """Return the last `count` columns of the trajectory matrix, as rows."""
    recent = series[len(series) - window - count + 1 :]
    rows = np.empty((count, window))
    for k in range(count):
        row, values = rows[k], recent[k:]
        for i in range(window):
            row[i] = values[i]
    return rows


@compiled
def _reconstruct_tails(
    windows: Floats, eigenvectors: Floats, scores: Floats, path: Floats, sums: Floats
) -> None:
    """Put the last L - 1 reconstructed values at the next eight ranks in the first rows of `path`.

    `eigenvectors` has those ranks' columns, and ends in three rows of zeros. `sums` holds the sums
    of the antidiagonals at the rank before, to which only the last L - 1 `windows` contribute.
    """
    lags = len(windows)
    multiply(windows, eigenvectors, scores)
    for t in range(0, lags, 4):  # Four diagonals at a time, which share their loads.
        first = second = third = fourth = spread(0.0)
        a, b, c = load(eigenvectors, t + 1), load(eigenvectors, t + 2), load(eigenvectors, t + 3)
        for k in range(lags - t):
            score, d = load(scores, lags - 1 - k), load(eigenvectors, t + 4 + k)
            first, second = first + a * score, second + b * score
            third, fourth = third + c * score, fourth + d * score
            a, b, c = b, c, d
        store(path, t, first)
        store(path, t + 1, second)
        store(path, t + 2, third)
        store(path, t + 3, fourth)
    _accumulate(path, sums)
    for t in range(lags):
        store(path, t, load(path, t) * spread(1 / (lags - t)))


@compiled
def _accumulate(terms: Floats, sums: Floats) -> None:
    """Replace each row of `terms` by its running sums, which start from `sums` and update it."""
    for i in range(len(sums)):
        total = sums[i]
        for lane in range(LANES):
            total += terms[i, lane]
            terms[i, lane] = total
        sums[i] = total


@compiled
def recurrent_forecasts(basis: Floats, known: Floats, steps: int, ranks: np.ndarray) -> Floats:
    """Forecast by the linear recurrence relation, whose coefficients are sums over the ranks.

    At rank r they are ``sum_j pi_j u_j[:-1] / (1 - sum_j pi_j ** 2)`` over j up to r, where pi_j is
    the last entry of the eigenvector u_j.

    References
    ----------
    Silva, Hassani and Heravi (2018), "Modelling European industrial production with multivariate
    singular spectrum analysis", Journal of Forecasting 37, equations (1) and (2).
    """
    lags = len(basis) - 1
    all_gains = gains_by_rank(basis[lags])
    forecasts = np.empty((len(known), steps, len(ranks)))
    windows = [_windows(y, lags + 1, lags) for y in known]
    eigenvectors, scores, coefficients = zero_rows(lags + 4), zero_rows(lags), zero_rows(lags)
    path, gains = zero_rows(lags + steps + 3), zero_rows(1)
    sums = np.zeros((1 + len(known), lags))
    start = 0
    for low in range(0, ranks[-1], LANES):
        for lane in range(LANES):
            j = min(low + lane, lags - 1)
            gains[0, lane] = all_gains[j]
            for i in range(lags + 1):
                eigenvectors[i, lane] = basis[i, j]
        for i in range(lags):
            store(coefficients, i, load(eigenvectors, i) * load(eigenvectors, lags))
        _accumulate(coefficients, sums[0])
        end = start
        while end < len(ranks) and ranks[end] <= low + LANES:
            end += 1
        for m in range(len(known)):
            _reconstruct_tails(windows[m], eigenvectors, scores, path, sums[1 + m])
            for step in range(steps if end > start else 0):
                store(
                    path,
                    lags + step,
                    inner_products(coefficients, path[step:], lags) * load(gains, 0),
                )
                for b in range(start, end):
                    forecasts[m, step, b] = path[lags + step, ranks[b] - 1 - low]
        start = end
    return forecasts


#: The kernel of each method.
KERNELS = {"recurrent": recurrent_forecasts, "vector": vector_forecasts}
