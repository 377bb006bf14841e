"""Symmetric matrices of white data that are diagonal, or nearly so, for independent sources."""

from collections.abc import Iterable

import numpy as np

from comove._base.series import Floats


def lagged_covariances(white: Floats, lags: Iterable[int]) -> Floats:
    """Return the symmetrised mean of z(t) z(t + k)' for each lag k: shape (K, r, r)."""
    matrices = np.array([_lagged(white, lag) for lag in lags])
    return (matrices + matrices.transpose(0, 2, 1)) / 2


def fourth_order(white: Floats, lags: Iterable[int], true_cumulant: bool) -> Floats:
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
    p, q = np.triu_indices(size)
    pairs = np.arange(len(p))
    identity = np.eye(size)
    # The pair (p, q) also stands for (q, p).
    weights = np.where(p == q, 1.0, np.sqrt(2))
    products = white[:, p] * white[:, q]
    outer = np.zeros((len(p), len(p)))
    for lag in lags:
        now, later = white[: rows - lag], white[lag:]
        mixed = (now[:, p] * later[:, q] + now[:, q] * later[:, p]) / 2
        moments = products[: rows - lag].T @ mixed / (rows - lag)
        covariance = _lagged(white, lag) if true_cumulant else identity
        gaussian = np.zeros((len(p), size, size))
        gaussian[p == q] = covariance  # C_ij d_pq
        gaussian[pairs, p] += covariance[q]  # d_ip C_qj
        gaussian[pairs, q] += covariance[p]  # d_iq C_pj
        symmetric_gaussian = (gaussian[:, p, q] + gaussian[:, q, p]) / 2
        entries = (moments - symmetric_gaussian) * weights[:, None]
        outer += entries.T @ entries
    values, vectors = np.linalg.eigh(outer)
    factors = (vectors * np.sqrt(np.maximum(values, 0))).T
    matrices = np.empty((len(p), size, size))
    matrices[:, p, q] = matrices[:, q, p] = factors
    return matrices


def _lagged(white: Floats, lag: int) -> Floats:
    return white[: len(white) - lag].T @ white[lag:] / (len(white) - lag)
