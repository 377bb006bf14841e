"""Find spikes, fading shocks and level shifts in the residuals of an ARIMA model."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.signal import correlate, lfilter
from scipy.stats import norm

from comove._base.series import Floats
from comove.classical.arima import Fit

#: The share of each kind's effect that is left one period later.
KINDS = {"spike": 0.0, "fading": 0.7, "shift": 1.0}

# The chance that a series of normal shocks shows an outlier of a given kind.
FALSE_ALARMS = 0.05


class Outlier(NamedTuple):
    """The position at which an outlier starts, and one of `KINDS`."""

    position: int
    kind: str


def patterns(outliers: Sequence[Outlier], length: int) -> Floats:
    """Return one column for each outlier: its effect on each period, for a size of 1."""
    since = np.arange(length)[:, None] - np.array([o.position for o in outliers], dtype=int)
    left = np.array([KINDS[o.kind] for o in outliers])
    return np.where(since < 0, 0.0, left ** np.maximum(since, 0))


@lru_cache(maxsize=1024)
def threshold(count: int) -> float:
    """Return the t-ratio that makes an outlier, by Bonferroni's bound over `count` dates."""
    return float(norm.isf(FALSE_ALARMS / (2 * count)))


def find(fit: Fit, length: int, most: int) -> list[Outlier]:
    """Take out the clearest outlier, and repeat until none is left or `most` are found.

    Each kind leaves a known footprint in the residuals. Regressing them on that footprint, laid
    at every date in turn, is one cross-correlation.
    """
    residuals = fit.residuals.copy()
    count = len(residuals)
    ar, ma = fit.polynomials
    to_residuals = np.convolve(np.r_[1, -ar], fit.orders.differences), np.r_[1, ma]
    prints = [lfilter(*to_residuals, left ** np.arange(count)) for left in KINDS.values()]
    energies = np.cumsum(np.square(prints), axis=1)[:, ::-1]
    # The median ignores the outliers themselves. The floor serves series that seldom move.
    spread = max(np.median(np.abs(residuals)) / norm.ppf(0.75), residuals.std() / 3)
    found: list[Outlier] = []
    free = np.ones(count, dtype=bool)
    while spread > 0 and len(found) < most:
        sums = np.array([correlate(residuals, x)[count - 1 :] for x in prints])
        ratios = free * np.abs(sums) / np.sqrt(energies) / spread
        # At the last date the kinds cannot be told apart, so take the middle course.
        ratios[[0, 2], -1] = 0
        kind, date = np.unravel_index(ratios.argmax(), ratios.shape)
        if ratios[kind, date] < threshold(count):
            break
        residuals[date:] -= sums[kind, date] / energies[kind, date] * prints[kind][: count - date]
        free[date] = False
        found.append(Outlier(int(date) + length - count, list(KINDS)[kind]))
    return sorted(found)
