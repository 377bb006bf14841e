"""Fill missing values by iterated reconstruction (Kondrashov and Ghil, 2006)."""

from collections.abc import Sequence

import numpy as np

from comove._base.arguments import whole_number
from comove._base.notices import carries_notices, notify
from comove._base.series import Data, Floats, check_gappy
from comove._compute.progress import Progress
from comove._compute.sizes import check_size
from comove.ssa.convergence import not_converged
from comove.ssa.decomposition import decompose, decomposition_cost
from comove.ssa.embedding import check_window
from comove.ssa.variants import most_components, scales_of

_TOLERANCE = 1e-7
_ROUNDS_AT_LOWER_RANKS = 5
_USUAL_ROUNDS = 50
_MOST_ROUNDS = 1000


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

    References
    ----------
    *Common Movements*, "Singular spectrum analysis", section "Filling a gap".

    Examples
    --------
    >>> from comove.ssa import fill_gaps
    >>> fill_gaps([1, 5, 1, 5, None, 5, 1, 5, 1], window=4, rank=2).round(4).tolist()
    [1.0, 5.0, 1.0, 5.0, 1.0, 5.0, 1.0, 5.0, 1.0]
    """
    checked = check_gappy(data)
    window = check_window(window, checked)
    scales = scales_of(checked, scale)
    most = most_components("basic", window, [len(y) for y in checked.series]) - 1
    rank = whole_number("rank", rank, 1, most, "with all components, any filling fits")
    seconds, numbers = decomposition_cost([len(y) for y in checked.series], window, rank)
    check_size(
        f"Filling gaps with a window of {window:,} and a rank of {rank:,}",
        "lower window or rank",
        seconds=seconds * (_ROUNDS_AT_LOWER_RANKS * rank + _USUAL_ROUNDS),
        numbers=numbers,
    )

    gaps = [np.isnan(y) for y in checked.series]
    filled = [_interpolated(y) / size for y, size in zip(checked.series, scales, strict=True)]
    tolerances = np.array([_TOLERANCE * (np.ptp(y) or np.abs(y).max()) for y in filled])
    with Progress("Rounds of filling") as bar:
        for lower_rank in np.repeat(range(1, rank), _ROUNDS_AT_LOWER_RANKS).tolist():
            _refill(filled, gaps, window, lower_rank)
            bar.advance()
        for _ in range(_MOST_ROUNDS):
            changes = _refill(filled, gaps, window, rank)
            if (changes <= tolerances).all():
                break
            bar.advance(state=f"last change {changes.max():.1g}")
        else:
            notify(not_converged("The gaps", _MOST_ROUNDS, "try a lower rank"))

    completed = []
    for observed, estimate, gap, size in zip(checked.series, filled, gaps, scales, strict=True):
        completed.append(np.where(gap, estimate * size, observed))
    return checked.like_input(completed)


def _interpolated(y: Floats) -> Floats:
    observed = np.flatnonzero(~np.isnan(y))
    return np.interp(np.arange(len(y)), observed, y[observed])


def _refill(filled: Sequence[Floats], gaps: Sequence[np.ndarray], window: int, rank: int) -> Floats:
    """Overwrite the gaps with the reconstruction, and return each series' largest change."""
    reconstructions = decompose(filled, window, rank).reconstruction()
    changes = []
    for y, reconstruction, gap in zip(filled, reconstructions, gaps, strict=True):
        changes.append(np.abs(reconstruction[gap] - y[gap]).max(initial=0))
        y[gap] = reconstruction[gap]
    return np.array(changes)
