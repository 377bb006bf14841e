"""Symmetric matrices of white data that are diagonal, or nearly so, for independent sources."""

from collections.abc import Iterable, Sequence

import numpy as np

from comove._base.series import Floats
from comove._compute.compiling import compiled
from comove._compute.progress import counted
from comove._compute.sizes import Cost


def lagged_covariances(white: Floats, lags: Iterable[int]) -> Floats:
    """Return the symmetrised mean of z(t) z(t + k)' for each lag k: shape (K, r, r)."""
    matrices = np.array([_lagged(white, lag) for lag in lags])
    return (matrices + matrices.transpose(0, 2, 1)) / 2


def fourth_order(white: Floats, lags: Sequence[int], true_cumulant: bool) -> Floats:
    """Return matrices with the same joint-diagonality criterion as the fourth-order ones.

    For each lag k and pair (p, q), entry (i, j) is the mean of z_i(t) z_j(t + k) z_p(t) z_q(t),
    less C_ij d_pq + d_ip C_qj + d_iq C_pj, symmetrised. Here d is the identity, and C is the
    covariance at lag k for the true cumulant and the identity otherwise.

    The criterion depends on the matrices only through the sum of their outer products, so the
    r (r + 1) / 2 factors of that sum can stand for them all, however many lags there are.

    `white` has shape (N, r), and the result (r (r + 1) / 2, r, r).

    References
    ----------
    *Common Movements*, "Independent component analysis", section "Joint diagonalisation".
    """
    rows, size = white.shape
    series = np.ascontiguousarray(white.T)
    products = _pair_products(series, 0)

    def entries_at(lag: int) -> Floats:
        mixed = _pair_products(series, lag) if lag else products
        moments = products[:, : rows - lag] @ mixed.T / (rows - lag)
        return _subtract_gaussian_part(
            moments, _lagged(white, lag) if true_cumulant else np.eye(size)
        )

    if len(lags) == 1:
        return _as_matrices(entries_at(lags[0]), size)
    outer = np.zeros((len(products), len(products)))
    for k in counted("Lags", len(lags)):
        entries = entries_at(lags[k])
        outer += entries.T @ entries
    values, vectors = np.linalg.eigh(outer)
    factors = vectors * np.sqrt(np.maximum(values, 0))
    return _as_matrices(np.ascontiguousarray(factors.T), size)


def fourth_order_cost(rows: int, size: int, lags: int) -> Cost:
    """Estimate what `fourth_order` needs for white data of this shape, and so many lags."""
    pairs = size * (size + 1) / 2
    each = 2e-5 + rows * pairs * (2e-9 + 5e-11 * pairs) + 5e-11 * pairs**3
    return Cost(lags * each, pairs * (3 * rows + 7 * pairs))


@compiled
def _pair_products(series: Floats, lag: int) -> Floats:
    """Return z_i(t) z_j(t + lag), symmetrised, in a row for each pair with i <= j."""
    size, length = len(series), series.shape[1] - lag
    products = np.empty((size * (size + 1) // 2, length))
    pair = 0
    for i in range(size):
        for j in range(i, size):
            later_i, later_j = series[i, lag:], series[j, lag:]
            for t in range(length):
                products[pair, t] = (series[i, t] * later_j[t] + series[j, t] * later_i[t]) / 2
            pair += 1
    return products


@compiled
def _subtract_gaussian_part(moments: Floats, c: Floats) -> Floats:
    """Turn moments, by pair (p, q) and pair (i, j), into weighted cumulants, in place."""
    size = len(c)
    pairs = [(p, q) for p in range(size) for q in range(p, size)]
    for row, (p, q) in enumerate(pairs):
        weight = 1.0 if p == q else np.sqrt(2)  # The pair (p, q) also stands for (q, p).
        for column, (i, j) in enumerate(pairs):
            gaussian = c[i, j] * (p == q) + (i == p) * c[q, j] + (i == q) * c[p, j]
            transposed = c[j, i] * (p == q) + (j == p) * c[q, i] + (j == q) * c[p, i]
            moments[row, column] = weight * (moments[row, column] - (gaussian + transposed) / 2)
    return moments


@compiled
def _as_matrices(entries: Floats, size: int) -> Floats:
    """Make a symmetric matrix of each row, which holds its upper triangle."""
    matrices = np.empty((len(entries), size, size))
    for k in range(len(entries)):
        pair = 0
        for i in range(size):
            for j in range(i, size):
                matrices[k, i, j] = matrices[k, j, i] = entries[k, pair]
                pair += 1
    return matrices


def _lagged(white: Floats, lag: int) -> Floats:
    return white[: len(white) - lag].T @ white[lag:] / (len(white) - lag)
