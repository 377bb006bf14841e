"""The singular value decomposition of a trajectory matrix."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.sparse.linalg import LinearOperator, svds

from comove._base.series import Floats
from comove.ssa.embedding import diagonal_lengths, elementary_series, embed

# Below this many rows or columns, a full decomposition is faster than an iterative one.
_ITERATIVE_FROM = 400


@dataclass(frozen=True)
class Eigentriples:
    """Terms of X = U diag(sigma) V', with the rows of V split by series.

    `left` is U, shape (L, r), and `right` has a block of shape (K, r) for each series.
    """

    left: Floats
    singular_values: Floats
    right: tuple[Floats, ...]

    def select(self, group: Sequence[int]) -> "Eigentriples":
        """Keep the terms with these indices."""
        keep = list(group)
        right = tuple(block[:, keep] for block in self.right)
        return Eigentriples(self.left[:, keep], self.singular_values[keep], right)

    def elementary(self) -> list[Floats]:
        """For each series, one reconstruction per term: shape (N, r)."""
        return [elementary_series(self.left * self.singular_values, v) for v in self.right]

    def reconstruction(self) -> list[Floats]:
        """For each series, the sum of its elementary reconstructions."""
        return [parts.sum(axis=1) for parts in self.elementary()]

    def shares(self, series: Sequence[Floats]) -> Floats:
        """Return each term's share of the sum of squares in the trajectory matrix of `series`."""
        window = len(self.left)
        scale = self.singular_values.max() or 1.0
        total = sum(
            diagonal_lengths(window, len(y) - window + 1) @ (y / scale) ** 2 for y in series
        )
        return np.asarray((self.singular_values / scale) ** 2 / (total or 1.0))


def decompose(series: Sequence[Floats], window: int, count: int) -> Eigentriples:
    """Return the `count` leading eigentriples, each left vector's largest entry positive.

    They are the first terms of ``X = sum_j sigma_j u_j v_j'``, for the series' trajectory matrices
    side by side.

    References
    ----------
    *Common Movements*, "Singular spectrum analysis", section "The four steps".

    Silva, Hassani and Heravi (2018), "Modelling European industrial production with multivariate
    singular spectrum analysis", Journal of Forecasting 37, section 2.2.1, steps 3 to 5.
    """
    widths = [len(y) - window + 1 for y in series]
    smaller_side = min(window, sum(widths))
    scale = max(float(np.abs(y).max()) for y in series)
    if smaller_side >= _ITERATIVE_FROM and count <= smaller_side // 5 and scale > 0:
        operator = _trajectory_operator([y / scale for y in series], window)
        start = np.random.default_rng(0).standard_normal(smaller_side)
        left, sigma, right = svds(operator, k=count, v0=start)
        sigma = sigma * scale
    else:
        left, sigma, right = np.linalg.svd(embed(series, window), full_matrices=False)
    order = np.argsort(-sigma, kind="stable")[:count]
    return signed(left[:, order], sigma[order], right[order].T, widths)


def signed(left: Floats, sigma: Floats, right: Floats, widths: Sequence[int]) -> Eigentriples:
    """Make each left vector's largest entry positive, and split the right ones by series."""
    largest_rows = np.abs(left).argmax(axis=0)
    signs = np.sign(left[largest_rows, np.arange(len(sigma))])
    blocks = np.split(right * signs, np.cumsum(widths)[:-1])
    return Eigentriples(left * signs, sigma, tuple(blocks))


def _trajectory_operator(series: Sequence[Floats], window: int) -> LinearOperator:
    """Multiply by the trajectory matrix without forming it: X v correlates the series with v."""
    widths = [len(y) - window + 1 for y in series]
    size = fft.next_fast_len(max(map(len, series)), real=True)
    spectra = [fft.rfft(y, size) for y in series]

    def correlate(spectrum: Floats, vector: Floats, length: int) -> Floats:
        return fft.irfft(spectrum * fft.rfft(vector.ravel(), size).conj(), size)[:length]

    def times(v: Floats) -> Floats:
        parts = np.split(v, np.cumsum(widths)[:-1])
        return np.sum([correlate(s, p, window) for s, p in zip(spectra, parts, strict=True)], 0)

    def transpose_times(u: Floats) -> Floats:
        return np.concatenate([correlate(s, u, k) for s, k in zip(spectra, widths, strict=True)])

    return LinearOperator((window, sum(widths)), times, transpose_times, dtype=np.float64)
