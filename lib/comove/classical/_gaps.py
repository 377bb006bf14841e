"""Estimate missing values from a drifting level and a drifting season. It needs no tuning."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from comove._base.errors import InputError
from comove._base.series import Floats

# The variance of the noise over that of the shocks to the level, and to the season.
_STIFFNESS = (2.0, 20.0)


def check_fillable(y: Floats) -> None:
    """Refuse a series of which most would have to be made up."""
    if 2 * (missing := int(np.isnan(y).sum())) > len(y):
        raise InputError(
            f"{missing:,} of its {len(y):,} periods are missing, too many to fill: keep only its "
            "latest stretch."
        )


def fill(y: Floats, period: int) -> Floats:
    """Fill the NaN inside a series, in logarithms if those fit its other values better."""
    known = ~np.isnan(y)
    if known.all():
        return y
    size = np.abs(y[known]).max() or 1.0
    z = y / size
    # A season can be told from the level only if every part of it has been seen.
    seen = np.bincount(np.flatnonzero(known) % period, minlength=period)
    period = period if seen.all() and known.sum() > period + 2 else 1
    fits = [_smooth(z, known, period)]
    if z[known].min() > 0:
        fits.append(np.exp(_smooth(np.log(z), known, period)))
    best = min(fits, key=lambda fit: float(np.abs(fit - z)[known].sum()))
    return np.where(known, y, size * (np.maximum(best, 0) if z[known].min() >= 0 else best))


def _smooth(y: Floats, known: np.ndarray, period: int) -> Floats:
    """Minimise the squared noise, changes of level less a drift, and sums over a season."""
    n = len(y)
    observed = sparse.eye_array(n, format="csr")[np.flatnonzero(known)]
    change, drift = (
        sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n)),
        np.ones((n - 1, 1)),
    )
    total = sparse.diags_array([1.0] * period, offsets=range(period), shape=(n - period + 1, n))
    level, season = np.sqrt(_STIFFNESS)
    rows = [
        [observed, observed if period > 1 else None, None],
        [level * change, None, sparse.csr_array(-level * drift)],
        [None, season * total, None],
    ]
    design = sparse.block_array(rows, format="csc")
    target = np.r_[y[known], np.zeros(design.shape[0] - known.sum())]
    found = spsolve((design.T @ design).tocsc(), design.T @ target)
    return np.asarray(found[:n] + found[n : 2 * n])
