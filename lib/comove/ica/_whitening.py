"""Centre the data, and turn them into principal components of unit variance."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove._base.series import Checked, Floats
from comove._compute.sizes import check_size

# Among columns of unit variance, a direction this much smaller than the largest is rounding.
_SMALLEST_DIRECTION = 1e-9
_ROUNDING = 16 * np.finfo(float).eps


class Whitened(NamedTuple):
    """``white = (data - mean) @ unmixing.T``, and ``white @ mixing.T`` is the part kept."""

    white: Floats
    mean: Floats
    unmixing: Floats
    mixing: Floats
    deviations: Floats  # of the series


def component_count(data: Checked, n_components: int | None) -> int:
    """Return how many components to keep, if data of this shape can be whitened."""
    rows, columns = len(data.index), len(data.series)
    if rows <= columns:
        raise InputError(
            f"The data have {rows} rows and {columns} columns (n_samples={rows}, "
            f"n_features={columns}): a separator needs more rows than columns. Rows are time, so "
            "transpose the data if each row is a series."
        )
    check_size(
        f"Whitening {columns:,} series of {rows:,} rows",
        "use fewer series or rows",
        seconds=2e-10 * columns**2 * (rows + 4 * columns),
        numbers=columns * (4 * rows + 8 * columns),
    )
    if n_components is None:
        return columns
    return whole_number("n_components", n_components, 1, columns, "the number of columns")


def whiten(data: Checked, count: int) -> Whitened:
    """Keep `count` leading principal components, each with variance 1 for the divisor N.

    With the covariance matrix ``E D E'``, they are ``z = D ** (-1 / 2) E' (x - mean)``. For data of
    shape (N, M) and r components, `white` is (N, r), `unmixing` (r, M) and `mixing` (M, r).

    References
    ----------
    *Common Movements*, "Independent component analysis", section "Whitening gets us halfway".
    """
    values = np.array(data.series)  # A row for each series, along which sums are fast.
    highest, lowest = values.max(axis=1), values.min(axis=1)
    ranges = highest - lowest
    sizes = np.maximum(highest, -lowest)
    for column in np.flatnonzero(ranges <= _ROUNDING * sizes).tolist():
        raise InputError(f"{data.describe(column)} is constant, so it holds no source: drop it.")

    # Columns are brought to one scale first, so that units decide neither rank nor accuracy.
    mean = values.mean(axis=1)
    centred = (values - mean[:, None]).T
    norms = np.linalg.norm(centred / ranges, axis=0)
    scales = norms / np.sqrt(len(centred)) * ranges
    standardised = centred / ranges / norms
    _, singular_values, axes = np.linalg.svd(standardised, full_matrices=False)
    tolerance = max(_SMALLEST_DIRECTION * singular_values[0], _ROUNDING * (sizes / scales).max())
    rank = max(int((singular_values > tolerance).sum()), 1)
    if count > rank:
        column = _first_dependent_column(standardised, tolerance)
        raise InputError(
            f"{data.describe(column)} is a combination of the columns before it, as a total is of "
            f"its parts, so the data hold {rank} components and not {count}: drop it, or set "
            f"n_components={rank}."
        )
    # These whiten the standardised columns. A rotation gives the components in the data's units.
    standard_unmixing = axes[:rank] / singular_values[:rank, None]
    loadings = singular_values[:rank, None] * axes[:rank] * scales
    rotation = np.linalg.svd(loadings, full_matrices=False).U[:, :count]
    unmixing = rotation.T @ standard_unmixing / scales
    mixing = loadings.T @ rotation
    return Whitened(centred @ unmixing.T, mean, unmixing, mixing, scales)


def _first_dependent_column(matrix: Floats, tolerance: float) -> int:
    def is_rank_deficient(column: int) -> bool:
        return bool(np.linalg.matrix_rank(matrix[:, : column + 1], tolerance) <= column)

    return bisect_left(range(matrix.shape[1] - 1), True, key=is_rank_deficient)
