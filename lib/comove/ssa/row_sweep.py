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
    """
    count, lags = len(series), span - 1
    ranks, newest = count * lags, np.arange(lags, count * span, span)
    rows = np.hstack([sliding_window_view(y, span) for y in series])
    errors = np.empty((ranks, test_size))
    for origin in range(test_size):
        known = rows[: len(rows) - test_size + origin]
        basis = np.linalg.eigh(known.T @ known)[1][:, : -ranks - 1 : -1]
        scores, blocks = known[-lags:] @ basis, basis.reshape(count, span, ranks)
        # Column r holds the latest reconstructed values at rank r + 1, series after series.
        tails = np.vstack([elementary_series(b, scores)[-lags:] for b in blocks]).cumsum(axis=1)
        last = basis[newest]
        pulls = last @ np.triu(np.delete(basis, newest, axis=0).T @ tails)
        room = np.eye(count) - np.einsum("ir,jr->rij", last, last).cumsum(axis=0)
        room[np.linalg.eigvalsh(room)[:, 0] < VERTICALITY_MARGIN] = np.eye(count) * np.nan
        forecasts = np.linalg.solve(room, pulls.T[..., None])[:, 0, 0]
        errors[:, origin] = series[0, origin - test_size] - forecasts
    return errors
