"""Centre the data, and turn them into principal components of unit variance."""

from typing import NamedTuple

import numpy as np

from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove._base.series import Checked, Floats

# Among columns of unit variance, a direction this much smaller than the largest is rounding.
_SMALLEST_DIRECTION = 1e-9
_ROUNDING = 16 * np.finfo(float).eps


class Whitened(NamedTuple):
    """``white = (data - mean) @ unmixing.T``, and ``white @ mixing.T`` is the part kept."""

    white: Floats
    mean: Floats
    unmixing: Floats
    mixing: Floats


def whiten(data: Checked, n_components: int | None) -> Whitened:
    """Keep the leading principal components, each with variance 1 for the divisor N.

    With the covariance matrix ``E D E'``, they are ``z = D ** (-1 / 2) E' (x - mean)``. For data of
    shape (N, M) and r components, `white` is (N, r), `unmixing` (r, M) and `mixing` (M, r).

    References
    ----------
    *Common Movements*, "Independent component analysis", section "Whitening gets us halfway".
    """
    values = np.column_stack(data.series)
    rows, columns = values.shape
    if rows <= columns:
        raise InputError(
            f"The data have {rows} rows and {columns} columns (n_samples={rows}, "
            f"n_features={columns}): a separator needs more rows than columns. Rows are time, so "
            "transpose the data if each row is a series."
        )
    count = columns
    if n_components is not None:
        count = whole_number("n_components", n_components, 1, columns, "the number of columns")
    ranges = np.ptp(values, axis=0)
    sizes = np.abs(values).max(axis=0)
    for column in np.flatnonzero(ranges <= _ROUNDING * sizes).tolist():
        raise InputError(f"{data.describe(column)} is constant, so it holds no source: drop it.")

    # Columns are brought to one scale first, so that units decide neither rank nor accuracy.
    mean = values.mean(axis=0)
    scales = ((values - mean) / ranges).std(axis=0) * ranges
    standard = (values - mean) / scales / np.sqrt(rows)
    _, lengths, axes = np.linalg.svd(standard, full_matrices=False)
    floor = max(_SMALLEST_DIRECTION * lengths[0], _ROUNDING * (sizes / scales).max())
    rank = max(int((lengths > floor).sum()), 1)
    if count > rank:
        column = _first_dependent_column(standard, floor)
        raise InputError(
            f"{data.describe(column)} is a combination of the columns before it, as a total is of "
            f"its parts, so the data hold {rank} components and not {count}: drop it, or set "
            f"n_components={rank}."
        )
    # These whiten the standardised columns. A turn gives the components of the data's own units.
    standard_unmixing = axes[:rank] / lengths[:rank, None]
    loadings = lengths[:rank, None] * axes[:rank] * scales
    turn = np.linalg.svd(loadings, full_matrices=False).U[:, :count]
    unmixing = turn.T @ standard_unmixing / scales
    mixing = loadings.T @ turn
    white = (values - mean) @ unmixing.T
    return Whitened(white, mean, unmixing, mixing)


def _first_dependent_column(matrix: Floats, tolerance: float) -> int:
    last = matrix.shape[1] - 1
    for column in range(last):
        if np.linalg.matrix_rank(matrix[:, : column + 1], tolerance) <= column:
            return column
    return last
