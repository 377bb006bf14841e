"""Fill missing values with what the series' own shapes imply."""

from collections.abc import Sequence

import numpy as np

from comove._base.arguments import whole_number
from comove._base.notices import Notice, carries_notices, notify
from comove._base.series import Data, check_gappy
from comove.ssa.decomposition import decompose
from comove.ssa.embedding import check_window
from comove.ssa.variants import most_components, scales_of

_TOLERANCE = 1e-7
_ROUNDS_AT_LOWER_RANKS, _MOST_ROUNDS = 5, 1000


@carries_notices
def fill_gaps(
    data: Data, window: int, rank: int, *, scale: str | Sequence[float] | None = None
) -> Data:
    """Fill the gaps inside one or several series, by iterated SSA or MSSA.

    The gaps start as straight lines. Each round decomposes the filled series, and replaces the
    gaps by its reconstruction, until they settle. The rank rises from 1, so that the strong
    components are in place before the weak ones can fit the first guess. A filled value depends
    on later ones: do not score forecasts from origins before it.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
        With NaN in the gaps. NaN before a series starts or after it ends stays.
    window : int
        Longer than the longest gap, if the series allows.
    rank : int
        How many components make the signal.
    scale : {"std", "rms"} or list of float, optional
        As in `comove.MSSA`.

    Returns
    -------
    Series, DataFrame or ndarray
        In the form of `data`, with its observed values unchanged.

    Examples
    --------
    >>> from comove.ssa import fill_gaps
    >>> fill_gaps([1, 5, 1, 5, None, 5, 1, 5, 1], window=4, rank=2).round(4).tolist()
    [1.0, 5.0, 1.0, 5.0, 1.0, 5.0, 1.0, 5.0, 1.0]
    """
    checked = check_gappy(data)
    window, scales = check_window(window, checked), scales_of(checked, scale)
    most = most_components("basic", window, [len(y) for y in checked.series]) - 1
    rank = whole_number("rank", rank, 1, most, "with all components, any filling fits")
    holes = [np.isnan(y) for y in checked.series]
    filled = [
        np.interp(np.arange(len(y)), np.flatnonzero(~hole), y[~hole]) / size
        for y, hole, size in zip(checked.series, holes, scales, strict=True)
    ]
    limits = [_TOLERANCE * (np.ptp(y) or np.abs(y).max()) for y in filled]
    for count in [*np.repeat(range(1, rank), _ROUNDS_AT_LOWER_RANKS), *[rank] * _MOST_ROUNDS]:
        settled = count == rank
        fits = decompose(filled, window, count).reconstruction()
        for y, fit, hole, limit in zip(filled, fits, holes, limits, strict=True):
            settled &= np.abs(fit - y)[hole].max(initial=0) <= limit
            y[hole] = fit[hole]
        if settled:
            break
    else:
        text = f"The gaps had not settled after {_MOST_ROUNDS:,} rounds: try a lower rank."
        notify(Notice(text, "not settled"))
    parts = zip(checked.series, filled, holes, scales, strict=True)
    return checked.like_input([np.where(hole, own * size, y) for y, own, hole, size in parts])
