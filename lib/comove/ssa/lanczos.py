"""The leading singular vectors of a trajectory matrix that is too large to form."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from comove._base.errors import FitError
from comove._base.series import Floats
from comove._compute.progress import Progress

Product: TypeAlias = Callable[[Floats], Floats]

# A residual may be this share of its own singular value, or the rounding of the greatest.
_TOLERANCE = 1e-10
_ROUNDING = 2.0**-52
_ORTHOGONAL = 1e-14
_MOST_RESTARTS = 1000
_BLOCK_COLUMNS = 1000


def basis_size(count: int) -> int:
    """Return how many vectors of each side the search for `count` components holds."""
    return 2 * count + 20


def leading_triples(
    times: Product, transpose_times: Product, shape: tuple[int, int], count: int
) -> tuple[Floats, Floats, Floats]:
    """Return the first `count` terms of what ``numpy.linalg.svd`` does, for a matrix A.

    Lanczos bidiagonalisation adds a vector to each of two bases, so that ``A' P = Q B`` for a small
    matrix B, whose singular vectors approach A's. When the bases are full, they restart from the
    leading Ritz vectors: the thick restart. Only P, of the shorter side, is reorthogonalised.
    """
    if shape[0] > shape[1]:
        right, sigma, left = leading_triples(transpose_times, times, shape[::-1], count)
        return left.T, sigma, right.T
    left, projections = _leading_vectors(times, transpose_times, shape, count)
    right, sigma, rotation = np.linalg.svd(projections.T, full_matrices=False)
    return (rotation @ left).T, sigma, right.T


def _leading_vectors(
    times: Product, transpose_times: Product, shape: tuple[int, int], count: int
) -> tuple[Floats, Floats]:
    """Return the left vectors u, and each ``A' u``, as rows."""
    size = min(basis_size(count), shape[0] - 1)
    kept = count + (size - count) // 3
    # An early test could pass before a repeated singular value has shown its second vector.
    tested = range(size, 2 * count, -max(5, count // 4))
    rng = np.random.default_rng(0)
    p, q, b = np.empty((size + 1, shape[0])), np.empty((size, shape[1])), np.zeros((size, size + 1))
    p[0], _ = _reorthogonalise(rng.standard_normal(shape[0]), p[:0], rng)
    first = 0
    with Progress("Lanczos steps") as bar:
        for _ in range(_MOST_RESTARTS):
            for j in range(first, size):
                new = transpose_times(p[j])
                new -= b[:j, j] @ q[:j] if j == first else b[j - 1, j] * q[j - 1]
                b[j, j] = np.linalg.norm(new)
                np.divide(new, b[j, j] or 1.0, out=q[j])
                new = times(q[j])
                new -= b[j, j] * p[j]
                p[j + 1], b[j, j + 1] = _reorthogonalise(new, p[: j + 1], rng)
                bar.advance()
                if j + 1 in tested:
                    q_weights, sigma, p_weights = np.linalg.svd(b[: j + 1, : j + 1])
                    residuals = b[j, j + 1] * q_weights[j]
                    allowed = np.maximum(_TOLERANCE * sigma, _ROUNDING * sigma[0])
                    if (np.abs(residuals) <= allowed)[:count].all():
                        return p_weights[:count] @ p[: j + 1], (q_weights * sigma).T[:count] @ q[
                            : j + 1
                        ]
            _recombine(p[:size], p_weights[:kept])
            p[kept] = p[size]
            _recombine(q, q_weights.T[:kept])
            b[:] = 0
            b[:kept, :kept] = np.diag(sigma[:kept])
            b[:kept, kept] = residuals[:kept]
            first = kept
    raise FitError("The leading components did not settle: change n_components or the window.")


def _recombine(basis: Floats, weights: Floats) -> None:
    """Overwrite the first rows with ``weights @ basis``, in blocks that stay in the cache."""
    for first in range(0, basis.shape[1], _BLOCK_COLUMNS):
        block = basis[:, first : first + _BLOCK_COLUMNS]
        block[: len(weights)] = weights @ block


def _reorthogonalise(
    vector: Floats, basis: Floats, rng: np.random.Generator
) -> tuple[Floats, float]:
    """Remove the rows of `basis` by repeated Gram-Schmidt; return the unit vector and norm."""
    before = float(np.linalg.norm(vector))
    for _ in range(3):
        overlaps = basis @ vector
        # Rounding soon brings back the strongest components, and the later rows only slowly.
        used = 1 + np.flatnonzero(np.abs(overlaps) > _ORTHOGONAL * before).max(initial=-1)
        vector -= overlaps[:used] @ basis[:used]
        length = float(np.linalg.norm(vector))
        if length > before / 2:  # Otherwise much of what is left may be rounding.
            return vector / length, length
        before = length
    return _reorthogonalise(rng.standard_normal(len(vector)), basis, rng)[0], 0.0
