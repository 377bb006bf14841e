"""Structural change: how badly one stretch's signal subspace fits another stretch."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from comove._base.arguments import whole_number
from comove._base.series import Data, Floats, check_table
from comove._compute.progress import Progress
from comove._compute.sizes import check_size
from comove.ssa.decomposition import decompose, decomposition_cost
from comove.ssa.embedding import check_window
from comove.ssa.variants import most_components, scales_of

_ROUNDING = 1e-12


def heterogeneity(
    x: Data,
    window: int,
    rank: int,
    base: int,
    test: int,
    *,
    step: int = 1,
    scale: str | Sequence[float] | None = None,
) -> Data:
    """Measure how much of each stretch of a series lies outside each other's signal subspace.

    With U the leading eigenvectors of a base stretch, and X the trajectory matrix of a test
    stretch, the index is ``|X - U U' X| ** 2 / |X| ** 2``. It runs from 0 to 1. A high level makes
    all its values small, so compare them with each other. It is a description, with no p-value.

    Parameters
    ----------
    x : Series, DataFrame or array, shape (N,) or (N, M)
        With no missing value. Several series give one matrix, for the subspace that they share.
    window : int
    rank : int
        How many eigenvectors span the subspace, fewer than the window.
    base : int
        The length of the stretches from which they are learnt, longer than the window. Rssa's
        ``B`` is one less.
    test : int
        The length of the stretches on which they are tried, at least the window.
    step : int
        Start a stretch only every so many periods, which keeps a long series' matrix small.
    scale : {"std", "rms"} or list of float, optional
        As in `comove.MSSA`.

    Returns
    -------
    DataFrame or ndarray, shape (N - test + 1, N - base + 1)
        That is the shape for a `step` of 1.
        Rows are where the test stretch starts, and columns where the base stretch starts. A test
        stretch of zeros gets 0.

    References
    ----------
    Golyandina, Nekrutkin and Zhigljavsky (2001), "Analysis of Time Series Structure: SSA and
    Related Techniques", chapter 3.

    *Common Movements*, "Singular spectrum analysis", section "Four repairs".

    Examples
    --------
    >>> from comove.ssa import heterogeneity
    >>> index = heterogeneity([1, 1, 1, 1, -1, 1, -1], window=2, rank=1, base=3, test=3)
    >>> index[:, 0].round(2).tolist()
    [0.0, 0.0, 0.5, 1.0, 1.0]
    """
    checked = check_table(x, in_time=True)
    window = check_window(window, checked)
    length = len(checked.index)
    why = f"the window is {window}, and the data have {length} periods"
    base = whole_number("base", base, window + 1, length, why)
    test = whole_number("test", test, window, length, why)
    most = min(most_components("basic", window, [base] * len(checked.series)), window - 1)
    why = "it must be below the window, and no more than the windows in a base stretch"
    rank = whole_number("rank", rank, 1, most, why)
    step = whole_number("step", step, 1)
    test_starts = range(0, length - test + 1, step)
    base_starts = range(0, length - base + 1, step)

    rows, columns = len(test_starts), len(base_starts)
    decomposing = decomposition_cost([base] * len(checked.series), window, rank).seconds
    products = len(checked.series) * rank * (length - window + 1) * (window + 30)
    projecting = 3e-10 * (products + rows * (test - window + 1))
    job = f"A heterogeneity matrix of {rows:,} by {columns:,}"
    seconds = columns * (decomposing + projecting)
    check_size(job, "raise step", seconds=seconds, numbers=2 * rows * columns)

    values = np.array(checked.series) / scales_of(checked, scale)[:, None]
    values /= np.abs(values).max() or 1.0  # In this unit, no square overflows.
    windows_in_test = test - window + 1
    window_squares = _running_sums((values**2).sum(axis=0), window, 1)
    total = _running_sums(window_squares, windows_in_test, step)
    index = np.zeros((rows, columns))
    with Progress("Heterogeneity", columns) as progress:
        for column, start in enumerate(base_starts):
            projected = _projected_squares(values, values[:, start : start + base], window, rank)
            residual = total - _running_sums(projected, windows_in_test, step)
            np.divide(residual.clip(0), total, out=index[:, column], where=total > 0)
            progress.advance()
    if not checked.is_pandas:
        return index
    tests = checked.index[test_starts].rename("test")
    return pd.DataFrame(index, tests, checked.index[base_starts].rename("base"))


def _projected_squares(values: Floats, stretch: Floats, window: int, rank: int) -> Floats:
    """Return ``|U' x| ** 2`` for each window x, summed over the series, which are rows here."""
    triples = decompose(list(stretch), window, rank)
    # A stretch of lower rank leaves the last eigenvectors arbitrary.
    is_used = triples.singular_values > _ROUNDING * triples.singular_values[0]
    squares = np.zeros(values.shape[1] - window + 1)
    for eigenvector in triples.left.T[is_used]:
        for y in values:
            squares += np.correlate(y, eigenvector) ** 2
    return squares


def _running_sums(values: Floats, length: int, step: int) -> Floats:
    # Differences of a cumulative sum would lose the small stretches that follow large ones.
    return np.asarray(sliding_window_view(values, length)[::step].sum(axis=1))
