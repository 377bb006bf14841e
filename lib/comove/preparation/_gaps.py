"""Interpolate missing values by a basic structural model whose variances are fixed."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from comove._base import dates
from comove._base.errors import InputError
from comove._base.messages import some
from comove._base.notices import Notice, notify
from comove._base.series import Checked, Floats

# The variance of the noise over that of the shocks to the level, and to the seasonal component.
_LEVEL_RATIO = 2.0
_SEASONAL_RATIO = 20.0


def check_fillable(y: Floats) -> None:
    """Refuse a series of which most would have to be made up."""
    missing = int(np.isnan(y).sum())
    if 2 * missing > len(y):
        raise InputError(
            f"{missing:,} of its {len(y):,} periods are missing, too many to fill: keep only its "
            "latest stretch."
        )


def tell_of_gaps(data: Checked, is_event: np.ndarray) -> None:
    """Send a notice of the gaps in each series that will be filled, other than events."""
    for column, y in enumerate(data.series):
        gaps = data.starts[column] + np.flatnonzero(np.isnan(y))
        places = [dates.label(data.index, gap) for gap in gaps[~is_event[gaps]]]
        if places:
            what = f"{some(places, most=4)} from its other values."
            text = f"{data.describe(column)}: filled {what}"
            notify(Notice(text, "filled", data.columns[column], f"Filled {what}"))


def fill(y: Floats, period: int) -> Floats:
    """Fill the NaN inside a series, in logarithms if those fit its other values better."""
    known = ~np.isnan(y)
    if known.all():
        return y
    size = np.abs(y[known]).max() or 1.0
    z = y / size
    # A season can be told from the level only if every part of it has been seen.
    times_seen = np.bincount(np.flatnonzero(known) % period, minlength=period)
    if not times_seen.all() or known.sum() <= period + 2:
        period = 1
    lowest = z[known].min()
    fits = [_smooth(z, known, period)]
    if lowest > 0:
        fits.append(np.exp(_smooth(np.log(z), known, period)))
    best = min(fits, key=lambda fit: float(np.abs(fit - z)[known].sum()))
    if lowest >= 0:
        best = np.maximum(best, 0)
    return np.where(known, y, size * best)


def _smooth(y: Floats, known: np.ndarray, period: int) -> Floats:
    """Return level + season, for the level, season and drift that minimise three sums of squares.

    They are those of the noise ``y - level - season`` where y is known, of the level's changes less
    the drift, and of the season's sums over `period` periods. The last two are weighted by
    their variance ratios. The result is that of the Kalman smoother.
    """
    n = len(y)
    observed = sparse.eye_array(n, format="csr")[np.flatnonzero(known)]
    change = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n))
    drift = sparse.csr_array(np.ones((n - 1, 1)))
    total = sparse.diags_array([1.0] * period, offsets=range(period), shape=(n - period + 1, n))
    level_weight = np.sqrt(_LEVEL_RATIO)
    season_weight = np.sqrt(_SEASONAL_RATIO)
    blocks = [
        [observed, observed if period > 1 else None, None],
        [level_weight * change, None, -level_weight * drift],
        [None, season_weight * total, None],
    ]
    design = sparse.block_array(blocks, format="csc")
    target = np.r_[y[known], np.zeros(design.shape[0] - known.sum())]
    solution = spsolve((design.T @ design).tocsc(), design.T @ target)
    level = solution[:n]
    season = solution[n : 2 * n]
    return np.asarray(level + season)
