"""Breaks in the mean of a series, by the dynamic programme of Bai and Perron."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Real

import numpy as np

from comove._base.errors import InputError
from comove._base.series import Data, Floats, check_one
from comove._compute.progress import announce
from comove._compute.sizes import check_size


@dataclass(frozen=True, eq=False)
class Breakpoints:
    """What `breakpoints` returns.

    Attributes
    ----------
    breaks : list of int
        How many observations precede each break, for the number of breaks with the least BIC.
    dates : list
        The index label of the last observation before each break.
    partitions : list of list of int
        The best breaks when there are 0, 1, 2, ... of them.
    rss, bic : ndarray
        The residual sum of squares and BIC of each of those partitions.
    """

    breaks: list[int]
    dates: list[Hashable]
    partitions: list[list[int]]
    rss: Floats
    bic: Floats


def breakpoints(series: Data, trim: float = 0.15) -> Breakpoints:
    """Split a series into segments of constant mean, choosing their number by BIC.

    For m breaks, ``BIC = N (log(RSS / N) + 1 + log(2 pi)) + 2 (m + 1) log N``.

    Parameters
    ----------
    series : Series or array, shape (N,)
    trim : float
        The shortest segment, as a share of N: above 0 and at most 0.5.

    Returns
    -------
    Breakpoints

    References
    ----------
    Bai and Perron (2003), "Computation and analysis of multiple structural change models", Journal
    of Applied Econometrics 18.

    *Common Movements*, "Growth, seasonality and breaks", section "Breaks in the level: Table
    2".

    Examples
    --------
    >>> import comove as cm
    >>> cm.stats.breakpoints([1, 2] * 6 + [8, 9] * 4).breaks
    [12]
    """
    checked = check_one(series)
    y = checked.series[0]
    n = len(y)
    if not (isinstance(trim, Real) and 0 < trim <= 0.5):
        raise InputError(f"trim is {trim!r}: choose a share above 0 and at most 0.5.")
    shortest = int(trim * n)
    if shortest < 2:
        raise InputError(
            f"trim={trim} of {n} observations allows segments of fewer than 2: raise trim or use "
            "a longer series."
        )
    job = f"Dating up to {n // shortest - 1:,} breaks in {n:,} observations"
    seconds = 2e-9 * n**2 * (2 + n / shortest)
    remedy = "raise trim, or average the series over longer periods"
    check_size(job, remedy, seconds=seconds, numbers=5 * n**2 / shortest)
    announce(job, seconds)
    rss, partitions = _best_partitions(y - y.mean(), shortest)
    # An exact fit leaves only rounding error, which must not decide the number of breaks.
    floor = max(1e-13 * rss[0], n * (1e-15 * np.abs(y).max()) ** 2, 1e-300)
    fit = n * (np.log(np.maximum(rss, floor) / n) + 1 + np.log(2 * np.pi))
    segments = np.arange(1, len(rss) + 1)
    bic = fit + 2 * segments * np.log(n)
    breaks = partitions[int(bic.argmin())]
    return Breakpoints(breaks, [checked.index[b - 1] for b in breaks], partitions, rss, bic)


def _best_partitions(y: Floats, shortest: int) -> tuple[Floats, list[list[int]]]:
    """Return the least RSS, and the breaks that give it, for 0, 1, 2, ... breaks.

    The best split of the first t values into k segments is the best split of the first s into
    k - 1, plus one segment from s to t, for the best s.
    """
    n = len(y)
    most = max(math.ceil(n / shortest) - 2, 1)
    sums = np.append(0.0, np.cumsum(y))
    squares = np.append(0.0, np.cumsum(y**2))
    # cost[k, t] is the least RSS of the first t observations in k segments.
    cost = np.full((most + 2, n + 1), np.inf)
    cost[0, 0] = 0.0
    previous = np.zeros(cost.shape, dtype=int)
    for end in range(shortest, n + 1):
        starts = np.arange(end - shortest + 1)
        segment_sums = sums[end] - sums[starts]
        segment_rss = squares[end] - squares[starts] - segment_sums**2 / (end - starts)
        totals = cost[:-1, starts] + np.maximum(segment_rss, 0.0)
        cost[1:, end] = totals.min(axis=1)
        previous[1:, end] = totals.argmin(axis=1)
    partitions = []
    for count in range(most + 1):
        edges = [n]
        for segments in range(count + 1, 1, -1):
            edges.append(int(previous[segments, edges[-1]]))
        partitions.append(edges[:0:-1])
    return cost[1:, n], partitions
