"""The singular value decomposition of a trajectory matrix."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from comove._base.series import Floats
from comove._compute.progress import announce
from comove._compute.sizes import Cost, check_size
from comove.ssa.convolution import Trajectory
from comove.ssa.embedding import diagonal_lengths, elementary_series, embed
from comove.ssa.lanczos import basis_size, leading_triples

# Below this many rows or columns, a full decomposition is faster than an iterative one,
# unless the matrix has very many entries.
_ITERATIVE_FROM = 400
_MANY_ENTRIES = 10**7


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
    shape = window, sum(widths)
    seconds, numbers = decomposition_cost([len(y) for y in series], window, count)
    job = f"SSA with a window of {window:,} and {count:,} components"
    remedy = "lower window, or ask for only a few leading components with n_components"
    check_size(job, remedy, seconds=seconds, numbers=numbers)
    if _is_iterative(shape, count):
        scale = max(float(np.abs(y).max()) for y in series) or 1.0
        matrix = Trajectory([y / scale for y in series], window)
        left, sigma, right = leading_triples(matrix.times, matrix.transpose_times, shape, count)
        sigma = sigma * scale
    else:
        announce(job, seconds)
        left, sigma, right = np.linalg.svd(embed(series, window), full_matrices=False)
    order = np.argsort(-sigma, kind="stable")[:count]
    return with_fixed_signs(left[:, order], sigma[order], right[order].T, widths)


def decomposition_cost(lengths: Sequence[int], window: int, count: int | None = None) -> Cost:
    """Estimate what `decompose` needs for series of these lengths. No `count` means all terms."""
    width = sum(length - window + 1 for length in lengths)
    short, long = sorted([window, width])
    if count is None or not _is_iterative((window, width), count):
        seconds = 1.5e-10 * short**2 * (long + 2 * short) + 5e-8 * short * long
        return Cost(2e-4 + seconds, 4 * short * (long + short))
    size = basis_size(count)
    step = 1e-4 + 3e-8 * sum(lengths) + 5e-10 * size * short
    return Cost(4 * size * step, (size + 3 * count) * (short + long) + 8 * sum(lengths))


def _is_iterative(shape: tuple[int, int], count: int) -> bool:
    is_large = min(shape) >= _ITERATIVE_FROM or shape[0] * shape[1] >= _MANY_ENTRIES
    return is_large and count <= min(shape) // 5


def with_fixed_signs(
    left: Floats, sigma: Floats, right: Floats, widths: Sequence[int]
) -> Eigentriples:
    """Make each left vector's largest entry positive, and split the right ones by series."""
    largest_rows = np.abs(left).argmax(axis=0)
    signs = np.sign(left[largest_rows, np.arange(len(sigma))])
    blocks = np.split(right * signs, np.cumsum(widths)[:-1])
    return Eigentriples(left * signs, sigma, tuple(blocks))
