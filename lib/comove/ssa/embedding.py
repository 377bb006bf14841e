"""From a series to its trajectory matrix, and back."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove._base.series import Checked, Data, Floats, check_many
from comove._compute.sizes import check_size


def trajectory_matrix(data: Data, window: int) -> Floats:
    """Return the matrix whose columns are the successive windows of each series.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
        The blocks of several series stand side by side.
    window : int
        The number of rows, L.

    Returns
    -------
    ndarray, shape (L, K)
        ``X[i, j] = y[i + j]``, with K = N - L + 1 columns for each series.

    References
    ----------
    Silva, Hassani and Heravi (2018), "Modelling European industrial production with multivariate
    singular spectrum analysis", Journal of Forecasting 37, section 2.2.1, steps 3 and 4.

    Examples
    --------
    >>> from comove.ssa import trajectory_matrix
    >>> trajectory_matrix([1, 2, 3, 4], window=2).tolist()
    [[1.0, 2.0, 3.0], [2.0, 3.0, 4.0]]
    """
    checked = check_many(data)
    return embed(checked.series, check_window(window, checked))


def diagonal_average(matrix: Data) -> Floats:
    """Return the series whose trajectory matrix is nearest to `matrix`.

    Parameters
    ----------
    matrix : array, shape (L, K)

    Returns
    -------
    ndarray, shape (L + K - 1,)
        Element t is the mean of ``matrix[i, j]`` over i + j = t.

    References
    ----------
    *Common Movements*, "Singular spectrum analysis", section "The four steps".

    Examples
    --------
    >>> from comove.ssa import diagonal_average
    >>> diagonal_average([[1, 2, 3], [4, 5, 6]]).tolist()
    [1.0, 3.0, 4.0, 6.0]
    """
    values = np.asarray(matrix, dtype=np.float64)
    if values.ndim != 2 or values.size == 0:
        raise InputError(f"The matrix has shape {values.shape}: pass one with rows and columns.")
    rows, columns = values.shape
    period = np.add.outer(np.arange(rows), np.arange(columns))
    return np.bincount(period.ravel(), values.ravel()) / diagonal_lengths(rows, columns)


def check_window(window: object, checked: Checked) -> int:
    """Return a window that leaves every series at least two rows and two columns."""
    shortest = int(np.argmin([len(y) for y in checked.series]))
    length = len(checked.series[shortest])
    subject = checked.describe(shortest)
    if length < 3:
        raise InputError(f"{subject} has {length} observations: SSA needs at least 3.")
    why = f"{subject[0].lower()}{subject[1:]} has {length} observations; up to half is usual"
    return whole_number("window", window, 2, length - 1, why)


def embed(series: Sequence[Floats], window: int) -> Floats:
    """Return the block trajectory matrix of checked series."""
    entries = window * sum(len(y) - window + 1 for y in series)
    check_size(f"A trajectory matrix of {window:,} rows", "lower window", numbers=entries)
    return np.hstack([sliding_window_view(y, window).T for y in series])


def diagonal_lengths(rows: int, columns: int) -> Floats:
    """Count how often each observation appears in a trajectory matrix: min(t, L, K, N - t + 1)."""
    t = np.arange(1.0, rows + columns)
    return np.minimum(np.minimum(t, t[::-1]), min(rows, columns))


def elementary_series(left: Floats, right: Floats) -> Floats:
    """Average the diagonals of ``outer(left[:, i], right[:, i])`` for each i: shape (N, r)."""
    # The diagonal sums of an outer product are the convolution of its two factors.
    weights = diagonal_lengths(len(left), len(right))
    size = fft.next_fast_len(len(weights), real=True)
    spectrum = fft.rfft(left, size, axis=0) * fft.rfft(right, size, axis=0)
    return fft.irfft(spectrum, size, axis=0)[: len(weights)] / weights[:, None]
