"""Cadzow's iteration: from a noisy series to one of exactly finite rank."""

from collections.abc import Sequence

from comove._base.arguments import real_number, whole_number
from comove._base.notices import carries_notices, notify
from comove._base.series import Data, check_many
from comove._compute.progress import Progress
from comove.ssa.convergence import has_converged, not_converged
from comove.ssa.decomposition import decompose
from comove.ssa.embedding import check_window
from comove.ssa.variants import most_components, scales_of


@carries_notices
def cadzow(
    x: Data,
    window: int,
    rank: int,
    max_iter: int = 100,
    tol: float = 1e-6,
    *,
    scale: str | Sequence[float] | None = None,
) -> Data:
    """Return a series of the given rank that is near the data.

    A reconstruction has a higher rank than its group, because averaging the diagonals undoes some
    of the projection. So each round reconstructs the result of the round before. The limit obeys
    one linear recurrence exactly. It need not be the nearest series that does.

    Parameters
    ----------
    x : Series, DataFrame or array, shape (N,) or (N, M)
        Several series are treated as in `comove.MSSA`, and come to share one recurrence.
    window : int
        About half the series converges fastest.
    rank : int
        How many components make the signal: two for a wave or a line, one for a level.
    max_iter : int
        The most reconstructions; 1 gives that of basic SSA. A notice says if they were too few.
    tol : float
        Stop when no value moves by more than this share of its series' range.
    scale : {"std", "rms"} or list of float, optional
        As in `comove.MSSA`.

    Returns
    -------
    Series, DataFrame or ndarray
        In the form of `x`.

    References
    ----------
    Cadzow (1988), "Signal enhancement: a composite property mapping algorithm", IEEE Transactions
    on Acoustics, Speech, and Signal Processing 36.

    *Common Movements*, "Singular spectrum analysis", section "Four repairs".

    Examples
    --------
    >>> from comove.ssa import cadzow
    >>> growth = cadzow([1.1, 1.9, 4.2, 7.9, 16.0], window=3, rank=1)
    >>> (growth[1:] / growth[:-1]).round(2).tolist()
    [1.98, 1.98, 1.98, 1.98]
    """
    checked = check_many(x)
    window = check_window(window, checked)
    most = most_components("basic", window, [len(y) for y in checked.series])
    rank = whole_number("rank", rank, 1, most, "the trajectory matrix has no more components")
    max_iter = whole_number("max_iter", max_iter, 1)
    tol = real_number("tol", tol, 0)
    scales = scales_of(checked, scale)

    scaled = [y / size for y, size in zip(checked.series, scales, strict=True)]
    signal = scaled
    with Progress("Rounds of Cadzow") as progress:
        for _ in range(max_iter):
            before = signal
            signal = decompose(before, window, rank).reconstruction()
            progress.advance()
            converged = has_converged(before, signal, scaled, tol)
            if converged:
                break
    if not converged:
        remedy = f"its rank is still above {rank}. Raise max_iter, or bring the window nearer half"
        notify(not_converged("The signal", max_iter, f"{remedy} the series"))
    return checked.like_input([y * size for y, size in zip(signal, scales, strict=True)])
