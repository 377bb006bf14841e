"""Review the outliers together: replace a cluster by one episode, and drop those no longer needed.

A collapse and its recovery are a poor match for a few shifts, which would leave part of the
recovery in the series as growth. They are better left out whole, as a run of spikes.
"""

from functools import partial

import numpy as np

from comove._arima import ArimaFit
from comove._base.series import Floats
from comove.preparation._outliers import (
    Outlier,
    local_scales,
    partialled_out,
    patterns,
    span_of,
    threshold,
)

# The penalty for an additive outlier that continues a run: a squared t-ratio of 2.
_PENALTY_IN_A_RUN = 4.0
_LONGEST = 24
# The ordinary periods that must follow an episode, to show that it is over.
_AFTERMATH = 2
# An episode may begin a little before its first outlier.
_EARLY_STARTS = (0, 1)
# A cluster may become an episode only if it explains so many times the penalty of one outlier.
_LEAST_PENALTIES = 4


class _Regression:
    """The regression of a series' errors on any choice from a pool of outliers."""

    def __init__(self, fit: ArimaFit, z: Floats, known: Floats, pool: list[Outlier]) -> None:
        basis = span_of(fit, known)
        (errors,) = partialled_out(fit.whiten(z[None]), basis)
        whitened_regressors = partialled_out(fit.whiten(patterns(pool, len(z))), basis)
        self.penalty = threshold(len(errors)) ** 2
        self._places = {outlier: place for place, outlier in enumerate(pool)}
        self._products = whitened_regressors @ whitened_regressors.T + 1e-9 * np.eye(len(pool))
        self._sums = whitened_regressors @ errors

    def explained(self, outliers: list[Outlier], scale: float) -> float:
        """Return the fall in the sum of squared errors, in units of the variance ``scale ** 2``."""
        rows = [self._places[outlier] for outlier in outliers]
        sums = self._sums[rows] / scale
        products = self._products.take(rows, axis=0).take(rows, axis=1)
        return float(sums @ np.linalg.solve(products, sums))

    def gain(self, outliers: list[Outlier], scale: float) -> float:
        """Return what the outliers explain, less a penalty for each."""
        spikes = {position for position, kind in outliers if kind == "spike"}
        in_runs = sum(position - 1 in spikes for position in spikes)
        penalties = self.penalty * (len(outliers) - in_runs) + _PENALTY_IN_A_RUN * in_runs
        return self.explained(outliers, scale) - penalties


def review(
    fit: ArimaFit, z: Floats, known: Floats, found: list[Outlier], most: int
) -> list[Outlier]:
    """Return up to `most` outliers, whose penalised fit is no worse than that of those `found`."""
    if not found:
        return found
    found = sorted(found)
    near = {p for o in found for p in range(max(o.position - 1, 0), o.position + _LONGEST)}
    pool = {*found, *(Outlier(position, "spike") for position in near if position < len(z))}
    regression = _Regression(fit, z, known, sorted(pool))
    scales = local_scales(fit.residuals, len(z), [outlier.position for outlier in found])
    scales = np.maximum(scales, 1e-9 * np.abs(z).max())
    for first in _firsts(found):
        trials = _with_episodes(regression, found, first, scales[first], len(z))
        allowed = [trial for trial in trials if len(trial) <= most]
        found = max([found, *allowed], key=partial(regression.gain, scale=scales[first]))
    for outlier in found[::-1]:
        others = [other for other in found if other != outlier]
        gain = partial(regression.gain, scale=scales[outlier.position])
        found = max(found, others, key=gain)
    return found


def _with_episodes(
    regression: _Regression, found: list[Outlier], first: int, scale: float, length: int
) -> list[list[Outlier]]:
    """Return the outliers with each episode that could replace a cluster, if that is large."""
    end = min(first + min(_LONGEST, length // 4), length - _AFTERMATH)
    elsewhere = [outlier for outlier in found if not first <= outlier.position < end]
    explained = regression.explained(found, scale) - regression.explained(elsewhere, scale)
    if explained < _LEAST_PENALTIES * regression.penalty:
        return []
    starts = [first - early for early in _EARLY_STARTS if first >= early]
    stops = range(first + 2, end + 1)
    return [_with_episode(found, start, stop) for start in starts for stop in stops]


def _firsts(found: list[Outlier]) -> list[int]:
    """Return where each cluster of outliers begins."""
    positions = np.array([outlier.position for outlier in found])
    return positions[np.r_[True, np.diff(positions) > 3]].tolist()


def _with_episode(found: list[Outlier], start: int, stop: int) -> list[Outlier]:
    others = [outlier for outlier in found if not start <= outlier.position < stop]
    return sorted(others + [Outlier(position, "spike") for position in range(start, stop)])
