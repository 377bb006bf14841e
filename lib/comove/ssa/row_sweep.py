"""Errors of the row forecast, for every rank and origin.

`comove.ssa.continuation` has the same forecasts for a single rank. Here V holds the leading right
singular vectors, with a block for each series. W is the last row of each block, and ``V_`` all the
others. Rank r uses the first r columns of each, so the ranks share every product.

References
----------
*Common Movements*, "Multivariate SSA", section "The row forecast".
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from comove._base.series import Floats
from comove.ssa.embedding import elementary_series, embed
from comove.ssa.sweep import Sweep
from comove.ssa.verticality import VERTICALITY_MARGIN


def row_ranks(sweep: Sweep, windows: np.ndarray) -> np.ndarray:
    """Return the highest rank to try: below the window, and at most the recurrence's lags."""
    known = sweep.known(0)
    return np.minimum(windows - 1, sum(map(len, known)) - len(known) * windows)


def row_costs(sweep: Sweep, windows: np.ndarray) -> tuple[Floats, Floats]:
    """Estimate the seconds of `row_errors` for each window, and the numbers that it holds."""
    ranks = row_ranks(sweep, windows).astype(float)
    count, steps = len(sweep.series), sweep.horizons[-1]
    width = sum(map(len, sweep.series)) - count * (windows - 1.0)
    short, long = np.minimum(windows, width), np.maximum(windows, width)
    decomposing = 1.5e-10 * short**2 * (long + 2 * short) + 1e-7 * short * long
    if sweep.methods[0] == "recurrent":
        forecasting = steps * (3e-5 * count + 1e-10 * width * ranks**2)
    else:
        forecasting = (width / count + steps) * (2e-5 + 5e-9 * ranks**2 + 5e-11 * ranks**3)
    seconds = sweep.test_size * (decomposing + forecasting + 1e-8 * ranks * count**3)
    return seconds, 8 * short * long + ranks * count * (4 * count + steps)


def row_errors(sweep: Sweep, window: int) -> Floats:
    """Return the first series' errors as `Sweep.errors` does: (ranks, horizons, test periods)."""
    size = sweep.test_size
    top = int(row_ranks(sweep, np.array(window)))
    forecast = _recurrent_paths if sweep.methods[0] == "recurrent" else _vector_paths
    actual = sweep.series[0][-size:]
    errors = np.full((top, len(sweep.horizons), size), np.nan)
    for origin in range(size - sweep.horizons[0] + 1):
        known = sweep.known(origin)
        matrix = embed(known, window)
        right = np.linalg.svd(matrix, full_matrices=False).Vh[:top].T
        blocks = np.split(right, np.cumsum([len(y) - window + 1 for y in known])[:-1])
        steps = min(sweep.horizons[-1], size - origin)
        with np.errstate(over="ignore", invalid="ignore"):
            paths = forecast(matrix @ right, blocks, steps)
        for k, horizon in enumerate(sweep.horizons):
            if horizon <= steps:
                period = origin + horizon - 1
                errors[:, k, period] = actual[period] - paths[horizon - 1]
    return errors


def one_step_errors(series: Floats, span: int, test_size: int) -> Floats:
    """Return the first series' errors, shape (ranks, test periods), if the window grows with N.

    `series` has a row for each of M series. The recurrent rule always looks `span` - 1 periods
    back, so a sample of N has the window N - `span` + 1. The ranks run from 1 to M (`span` - 1).
    """
    ranks = len(series) * (span - 1)
    # Row i of the trajectory matrix X holds `span` successive values of each series.
    rows = np.hstack([sliding_window_view(y, span) for y in series])
    errors = np.empty((ranks, test_size))
    for origin in range(test_size):
        known = rows[: len(rows) - test_size + origin]
        eigenvectors = np.linalg.eigh(known.T @ known).eigenvectors
        right = eigenvectors[:, ::-1][:, :ranks]  # V: those of X' X, the largest first.
        (forecasts,) = _recurrent_paths(known[1 - span :] @ right, np.split(right, len(series)), 1)
        errors[:, origin] = series[0, origin - test_size] - forecasts
    return errors


def _recurrent_paths(scores: Floats, blocks: list[Floats], steps: int) -> Floats:
    """Return the first series' forecasts, shape (steps, ranks). `scores` is the end of X V.

    The next value of all series is ``inv(I - W W') W V_' z``, where z holds their latest values:
    at first the reconstruction's, and then the forecasts.
    """
    last, inverses = _last_rows_and_inverses(blocks)
    earlier = np.vstack([block[:-1] for block in blocks])
    latest = [_reconstructed_tail(scores, block) for block in blocks]
    paths = np.empty((steps, last.shape[1]))
    for step in range(steps):
        # Column r is V_' z at rank r + 1, which uses only the first r + 1 vectors.
        coordinates = np.triu(earlier.T @ np.vstack(latest))
        values = np.einsum("rij,jr->ir", inverses, last @ coordinates)
        latest = [np.vstack([z[1:], value]) for z, value in zip(latest, values, strict=True)]
        paths[step] = values[0]
    return paths


def _reconstructed_tail(scores: Floats, block: Floats) -> Floats:
    """Return a series' last K - 1 reconstructed values, in a column for each rank."""
    lags = len(block) - 1
    # Only the last rows of the matrix reach those values.
    return elementary_series(block, scores[-lags:])[-lags:].cumsum(axis=1)


def _vector_paths(scores: Floats, blocks: list[Floats], steps: int) -> Floats:
    """Do as `_recurrent_paths` does, by Horner's rule with a row of weights for each rank.

    The shift is ``P = (I + W' inv(I - W W') W) V_' V^``, where ``V^`` lacks each block's first row.
    """
    last, inverses = _last_rows_and_inverses(blocks)
    earlier = np.vstack([block[:-1] for block in blocks])
    overlap = earlier.T @ np.vstack([block[1:] for block in blocks])
    is_kept = np.tri(len(overlap))

    def shifted(weights: Floats) -> Floats:
        along = np.einsum("rij,rj->ri", inverses, weights @ last.T)
        return np.asarray(((weights + along @ last) * is_kept) @ overlap * is_kept)

    weights = np.zeros_like(overlap)
    for row in blocks[0]:
        weights = shifted(weights) + row * is_kept / len(blocks[0])
    if len(overlap) == len(earlier):  # At the highest rank the last term stands for all.
        weights[-1] = blocks[0][-1]
    paths = np.empty((steps, len(overlap)))
    for step in range(steps):
        weights = shifted(weights)
        paths[step] = weights @ scores[-1]
    return paths


def _last_rows_and_inverses(blocks: list[Floats]) -> tuple[Floats, Floats]:
    """Return W, and ``inv(I - W W')`` at each rank, which is NaN where no forecast exists."""
    last = np.array([block[-1] for block in blocks])
    # W W' grows by the outer product of one column with each rank.
    verticalities = np.einsum("ir,jr->rij", last, last).cumsum(axis=0)
    denominators = np.eye(len(last)) - verticalities
    has_forecast = np.linalg.eigvalsh(denominators)[:, 0] >= VERTICALITY_MARGIN
    inverses = np.full_like(denominators, np.nan)
    inverses[has_forecast] = np.linalg.inv(denominators[has_forecast])
    return last, inverses
