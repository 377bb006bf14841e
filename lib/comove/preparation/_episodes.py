"""Review the outliers together: replace a cluster by one episode, and drop those no longer needed.

A collapse and its recovery are a poor match for a few shifts, which would leave part of the
recovery in the series as growth. They are better left out whole, as a run of spikes.
"""

from itertools import product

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
# Outliers that are no further apart than this are one cluster.
_LONGEST_PAUSE = 3
# The ordinary periods that must follow an episode, to show that it is over.
_AFTERMATH = 2
# An episode may begin a little before its first outlier.
_EARLY_STARTS = (0, 1)
# A cluster may become an episode only if it explains so many times the penalty of one outlier.
_LEAST_PENALTIES = 4


class _Regression:
    """The regression of a series' errors on any selection from a pool of outliers.

    A selection is a row of truth values, one for each outlier of the pool.
    """

    def __init__(self, fit: ArimaFit, z: Floats, known: Floats, pool: list[Outlier]) -> None:
        basis = span_of(fit, known)
        (errors,) = partialled_out(fit.whiten(z[None]), basis)
        regressors = partialled_out(fit.whiten(patterns(pool, len(z))), basis)
        self.penalty = threshold(len(errors)) ** 2
        self.positions = np.array([outlier.position for outlier in pool])
        self.is_spike = np.array([outlier.kind == "spike" for outlier in pool])
        self._products = regressors @ regressors.T + 1e-9 * np.eye(len(pool))
        self._sums = regressors @ errors

    def explained(self, selections: np.ndarray, scale: float) -> Floats:
        """Return each selection's fall in the sum of squared errors, over ``scale ** 2``."""
        used = np.flatnonzero(selections.any(axis=0))
        chosen = selections[:, used]
        # An outlier that is not selected gets the equation ``size = 0``.
        is_pair = chosen[:, :, None] & chosen[:, None, :]
        products = np.where(is_pair, self._products[used][:, used], np.eye(len(used)))
        sums = chosen * self._sums[used] / scale
        sizes = np.linalg.solve(products, sums[:, :, None])[:, :, 0]
        return np.asarray((sums * sizes).sum(axis=1))

    def best(self, selections: np.ndarray, scale: float) -> np.ndarray:
        """Return the selection that explains most, less a penalty for each outlier."""
        spikes = selections[:, self.is_spike]
        are_neighbours = np.diff(self.positions[self.is_spike]) == 1
        in_runs = (spikes[:, 1:] & spikes[:, :-1] & are_neighbours).sum(axis=1)
        penalties = self.penalty * (selections.sum(axis=1) - in_runs) + _PENALTY_IN_A_RUN * in_runs
        return np.asarray(selections[np.argmax(self.explained(selections, scale) - penalties)])


def review(
    fit: ArimaFit, z: Floats, known: Floats, found: list[Outlier], most: int
) -> list[Outlier]:
    """Return up to `most` outliers, whose penalised fit is no worse than that of those `found`."""
    if not found:
        return found
    positions = np.sort([outlier.position for outlier in found])
    near = {p for first in positions.tolist() for p in range(max(first - 1, 0), first + _LONGEST)}
    pool = sorted({*found, *(Outlier(position, "spike") for position in near if position < len(z))})
    regression = _Regression(fit, z, known, pool)
    scales = np.maximum(local_scales(fit.residuals, len(z), positions), 1e-9 * np.abs(z).max())
    selection = np.array([outlier in found for outlier in pool])
    starts_a_cluster = np.r_[True, np.diff(positions) > _LONGEST_PAUSE]
    for first in positions[starts_a_cluster]:
        trials = _with_episodes(regression, selection, first, scales[first], len(z))
        allowed = trials[trials.sum(axis=1) <= most]
        selection = regression.best(np.vstack([selection, allowed]), scales[first])
    for place in np.flatnonzero(selection)[::-1]:
        others = selection & (np.arange(len(pool)) != place)
        selection = regression.best(np.array([selection, others]), scales[pool[place].position])
    return [pool[place] for place in np.flatnonzero(selection)]


def _with_episodes(
    regression: _Regression, selection: np.ndarray, first: int, scale: float, length: int
) -> np.ndarray:
    """Return the selection with each episode that could replace a cluster, if that is large."""
    positions = regression.positions
    end = min(first + min(_LONGEST, length // 4), length - _AFTERMATH)
    elsewhere = selection & ((positions < first) | (positions >= end))
    with_it, without = regression.explained(np.array([selection, elsewhere]), scale)
    is_large = with_it - without >= _LEAST_PENALTIES * regression.penalty
    starts = [first - early for early in _EARLY_STARTS if first >= early and is_large]
    spans = np.reshape(list(product(starts, range(first + 2, end + 1))), (-1, 2))
    is_inside = (spans[:, :1] <= positions) & (positions < spans[:, 1:])
    return np.where(is_inside, regression.is_spike, selection)
