"""Keep a crisis, or a misprint, from deciding what the factors are."""

import numpy as np
from scipy.stats import norm

from comove._base.series import Floats
from comove.preparation import robust_scale

# A period is turbulent if its values are, on the whole, this many times their usual size.
_TURBULENT = 2.0
# A value is winsorised at this many times the scale of its series, and of its period.
_LIMIT = 4.0


def _scales(x: Floats) -> Floats:
    """Return each column's `robust_scale`, or 1 for a column of zeros."""
    found = robust_scale(x)
    return np.where(found > 0, found, 1.0)


def period_weights(x: Floats) -> Floats:
    """Return for each period the multiplier, at most 1, that brings it to an ordinary size.

    Multiplying a whole row of ``L f + e`` changes f and e, and leaves the loadings L as they are.
    """
    squares = (winsorised(x) / _scales(x)) ** 2
    counts = np.maximum(np.isfinite(x).sum(axis=1), 1)
    sizes = np.sqrt(np.nansum(squares, axis=1) / counts)
    sizes = np.maximum(sizes, _TURBULENT)
    # The size that is left falls smoothly, from that of the threshold to the usual one.
    return np.maximum((_TURBULENT / sizes) ** 2, 1 / sizes)


def winsorised(x: Floats) -> Floats:
    """Clip the values that are extreme. A shock that most series share is left whole."""
    sizes = _scales(x)
    rows = np.isfinite(x).any(axis=1)
    period_sizes = np.ones(len(x))
    period_sizes[rows] = np.nanmedian(np.abs(x[rows]) / sizes, axis=1) / norm.ppf(0.75)
    limits = _LIMIT * np.outer(np.maximum(period_sizes, 1), sizes)
    return np.clip(x, -limits, limits)
