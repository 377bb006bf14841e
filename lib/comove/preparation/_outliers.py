"""Find spikes, fading shocks and level shifts in the residuals of an ARIMA model."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.signal import correlate, lfilter
from scipy.stats import norm

from comove._base.series import Floats
from comove.preparation._arima import Fit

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
    starts = np.array([outlier.position for outlier in outliers], dtype=int)
    decays = np.array([KINDS[outlier.kind] for outlier in outliers])
    since = np.arange(length)[:, None] - starts
    return np.where(since < 0, 0.0, decays ** np.maximum(since, 0))


@lru_cache(maxsize=1024)
def threshold(count: int) -> float:
    """Return the t-ratio that makes an outlier, by Bonferroni's bound over `count` dates."""
    return float(norm.isf(FALSE_ALARMS / (2 * count)))


def find(fit: Fit, length: int, most: int) -> list[Outlier]:
    """Take out the clearest outlier, and repeat until none is left or `most` are found.

    Each kind leaves a known footprint x in the residuals e. An outlier at a given date has the size
    ``sum(x e) / sum(x x)``, and finding that for every date in turn is one cross-correlation.
    """
    residuals = fit.residuals.copy()
    count = len(residuals)
    kinds = list(KINDS)
    footprints = _footprints(fit, count)
    # By kind and date: sum(x x) over the part of the footprint that lies within the sample.
    energies = np.cumsum(np.square(footprints), axis=1)[:, ::-1]
    # The median ignores the outliers themselves. The floor serves series that seldom move.
    spread = max(np.median(np.abs(residuals)) / norm.ppf(0.75), residuals.std() / 3)
    is_open = np.ones((len(kinds), count), dtype=bool)
    # At the last date the kinds cannot be told apart, so take the middle course.
    is_open[:, -1] = [kind == "fading" for kind in kinds]
    found: list[Outlier] = []
    while spread > 0 and len(found) < most:
        sums = np.array([correlate(residuals, x)[count - 1 :] for x in footprints])
        t_ratios = np.where(is_open, np.abs(sums) / np.sqrt(energies) / spread, 0)
        kind, date = np.unravel_index(t_ratios.argmax(), t_ratios.shape)
        if t_ratios[kind, date] < threshold(count):
            break
        size = sums[kind, date] / energies[kind, date]
        residuals[date:] -= size * footprints[kind][: count - date]
        is_open[:, date] = False
        found.append(Outlier(int(date) + length - count, kinds[kind]))
    return sorted(found)


def _footprints(fit: Fit, count: int) -> list[Floats]:
    """Return what each kind of outlier, of size 1, adds to the residuals from its date on."""
    ar, ma = fit.polynomials
    numerator = np.convolve(np.r_[1, -ar], fit.orders.differences)
    denominator = np.r_[1, ma]
    return [lfilter(numerator, denominator, decay ** np.arange(count)) for decay in KINDS.values()]
