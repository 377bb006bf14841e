"""One-step errors of the recurrent row forecast, for every rank and origin."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from comove._base.series import Floats
from comove.ssa.embedding import elementary_series
from comove.ssa.kernels import VERTICALITY_MARGIN


def one_step_errors(series: Floats, span: int, test_size: int) -> Floats:
    """Return the first series' errors, shape (ranks, test periods), or NaN with no forecast.

    `series` has a row for each of M series. The rule looks `span` - 1 periods back, so a sample of
    N has the window N - `span` + 1. The ranks run from 1 to M (`span` - 1).

    The forecast of all series is ``inv(I - W W') W V_' z``. W holds the last row of each series'
    block of the right singular vectors V, and ``V_`` the other rows. z holds the latest
    reconstructed values.

    References
    ----------
    *Common Movements*, "Multivariate SSA", section "The row forecast".
    """
    count = len(series)
    ranks = count * (span - 1)
    # Row i of the trajectory matrix X holds `span` successive values of each series.
    rows = np.hstack([sliding_window_view(y, span) for y in series])
    errors = np.empty((ranks, test_size))
    for origin in range(test_size):
        known = rows[: len(rows) - test_size + origin]
        eigenvectors = np.linalg.eigh(known.T @ known).eigenvectors
        right = eigenvectors[:, ::-1][:, :ranks]  # V: those of X' X, the largest first.
        tails = _reconstructed_tails(known, right, span)
        forecasts = _next_values(right, tails, span)
        actual = series[0, origin - test_size]
        errors[:, origin] = actual - forecasts[:, 0]
    return errors


def _reconstructed_tails(matrix: Floats, right: Floats, span: int) -> Floats:
    """Return z for every rank, shape (M (span - 1), ranks).

    Column r holds the last `span` - 1 reconstructed values at rank r + 1, series after series.
    """
    lags = span - 1
    # X V is U diag(sigma), of which only the last rows reach those values.
    scores = matrix[-lags:] @ right
    blocks = right.reshape(-1, span, right.shape[1])
    elementary = [elementary_series(block, scores)[-lags:] for block in blocks]
    return np.vstack(elementary).cumsum(axis=1)


def _next_values(right: Floats, tails: Floats, span: int) -> Floats:
    """Return ``inv(I - W W') W V_' z`` for every rank: shape (ranks, M)."""
    newest = np.arange(span - 1, len(right), span)
    last = right[newest]  # W
    earlier = np.delete(right, newest, axis=0)  # V_
    identity = np.eye(len(last))

    # Column r is V_' z at rank r + 1, which uses only the first r + 1 vectors.
    coordinates = np.triu(earlier.T @ tails)
    numerators = last @ coordinates
    # W W' grows by the outer product of one column with each rank.
    verticalities = np.einsum("ir,jr->rij", last, last).cumsum(axis=0)
    denominators = identity - verticalities
    is_vertical = np.linalg.eigvalsh(denominators)[:, 0] < VERTICALITY_MARGIN
    denominators[is_vertical] = np.nan
    return np.linalg.solve(denominators, numerators.T[..., None])[..., 0]
