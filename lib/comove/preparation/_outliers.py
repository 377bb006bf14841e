"""Find additive outliers, transitory changes and level shifts in an ARIMA model's residuals."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth
from scipy.ndimage import median_filter
from scipy.special import ndtri, stdtrit

from comove._arima import ArimaFit
from comove._base.series import Floats

#: Additive outliers, transitory changes and level shifts, and the share of each one's effect that
#: is left one period later. X-13 has the same rates.
KINDS = {"spike": 0.0, "fading": 0.7, "shift": 1.0}
#: A period that the user has marked. It is a spike that needs no test.
EVENT = "event"

# The chance that a series of normal shocks shows an outlier of a given kind.
SIGNIFICANCE = 0.05
# The normal efficiency of the median absolute deviation, which sets the degrees of freedom.
_MEDIAN_EFFICIENCY = 0.37
# The periods among which a residual must stand out, besides the whole sample.
_NEIGHBOURS = 49
# An outlier starts with a large residual, so only the dates of this many are tried.
_MOST_CANDIDATES = 80


class Outlier(NamedTuple):
    """The position at which an outlier starts, and one of `KINDS` or `EVENT`."""

    position: int
    kind: str


def patterns(outliers: Sequence[Outlier], length: int) -> Floats:
    """Return one row for each outlier: its effect on each period, for a size of 1."""
    rows = np.zeros((len(outliers), length))
    shapes = {kind: decay ** np.arange(length) for kind, decay in (KINDS | {EVENT: 0.0}).items()}
    for row, (position, kind) in zip(rows, outliers, strict=True):
        row[position:] = shapes[kind][: length - position]
    return rows


@lru_cache(maxsize=1024)
def threshold(count: int) -> float:
    """Return the t-ratio that makes an outlier, by Bonferroni's bound over `count` dates."""
    return float(-stdtrit(_MEDIAN_EFFICIENCY * count, SIGNIFICANCE / (2 * count)))


def robust_scale(x: Floats, quantile: float = 0.75) -> Floats:
    """Estimate each column's standard deviation about 0 from a quantile of its absolute values.

    NaN is ignored. A series that seldom moves has a quantile of 0, so the estimate is at least a
    third of the mean absolute value.
    """
    sizes = np.abs(x)
    from_quantile = np.nanquantile(sizes, quantile, axis=0) / ndtri(0.5 + quantile / 2)
    return np.asarray(np.maximum(from_quantile, np.nanmean(sizes, axis=0) / 3))


def local_scales(residuals: Floats, length: int, fitted: Sequence[int] | np.ndarray) -> Floats:
    """Return the standard deviation of an ordinary shock, at each position of the series.

    It rests on medians, which ignore the outliers themselves, and not on the `fitted` positions,
    whose residuals were made small. It is larger in a volatile stretch, so that a rise in
    variance is not taken for a run of outliers.
    """
    positions = np.arange(length - len(residuals), length)
    is_free = ~np.isin(positions, fitted)
    if not is_free.any():
        return np.full(length, np.inf)
    sizes = np.abs(residuals[is_free])
    nearby = median_filter(sizes, min(_NEIGHBOURS, len(sizes)), mode="reflect")
    typical = np.maximum(robust_scale(sizes, 0.5), nearby / ndtri(0.75))
    # With this floor a huge outlier is removed, and the model mended, before small ones are judged.
    floored = np.maximum(typical, _spread_of(residuals) / 3)
    return np.asarray(np.interp(np.arange(length), positions[is_free], floored))


def _spread_of(residuals: Floats) -> float:
    """Return the standard deviation, even of values whose squares would overflow."""
    unit = np.abs(residuals).max() or 1.0
    return float(unit * (residuals / unit).std())


def outlier_size(residuals: Floats) -> float:
    """Return the size from which the last shock would count as an outlier."""
    return threshold(len(residuals)) * float(local_scales(residuals, len(residuals), [])[-1])


def find(fit: ArimaFit, z: Floats, known: Floats, most: int, skip: np.ndarray) -> list[Outlier]:
    """Add the clearest outlier to a regression, and repeat until none is left or `most` are found.

    The model's filter whitens the series into errors e, and each candidate outlier into a
    regressor x. The `known` rows are partialled out of both, and so is each outlier as it is found.
    The next one then has the t-ratio ``sum(x e) / (s sqrt(sum(x x)))``, where s is the scale of an
    innovation. No outlier starts at a position in `skip`.
    """
    basis = span_of(fit, known)
    (errors,) = partialled_out(fit.whiten(z[None]), basis)
    lost = len(z) - len(errors)  # Differencing leaves the first periods with no error.
    candidates = _candidates(errors, lost, skip)
    positions = np.array([outlier.position for outlier in candidates], dtype=int)
    spreads = local_scales(errors, len(z), skip)[positions]
    whitened_regressors = partialled_out(fit.whiten(patterns(candidates, len(z))), basis)

    found: list[Outlier] = []
    is_open = spreads > 1e-9 * np.abs(z).max()  # An exact fit leaves only rounding.
    while len(found) < most:
        norms = np.linalg.norm(whitened_regressors, axis=1)
        is_open &= norms > 1e-3
        if not is_open.any():
            break
        t_ratios = np.abs(whitened_regressors @ errors) / np.where(is_open, norms * spreads, np.inf)
        # Of equals the first is taken, whatever rounding says.
        best = int(np.argmax(t_ratios >= t_ratios.max() * (1 - 1e-9)))
        if t_ratios[best] < threshold(len(errors)):
            break
        found.append(candidates[best])
        is_open &= positions != positions[best]
        direction = whitened_regressors[best][:, None] / norms[best]
        errors = partialled_out(errors, direction)
        whitened_regressors = partialled_out(whitened_regressors, direction)
    return found


def _candidates(errors: Floats, lost: int, skip: np.ndarray) -> list[Outlier]:
    """Return the outliers worth a test, the latest first."""
    largest = np.argsort(-np.abs(errors), kind="stable")[:_MOST_CANDIDATES]
    # One in the first season shows only when its season comes round again.
    early = [date + shift for date in largest for shift in (0, 1) if date + shift < lost]
    positions = np.setdiff1d(np.r_[lost + largest, early], skip).astype(int)
    last = lost + len(errors) - 1
    return [
        Outlier(int(position), kind)
        for position in positions[::-1]
        for kind in KINDS
        # At the last date the kinds cannot be told apart, and a spike is the most common.
        if position < last or kind == "spike"
    ]


def span_of(fit: ArimaFit, rows: Floats) -> Floats:
    """Return orthonormal columns that span some regressors, once whitened."""
    if not len(rows):
        return np.empty((len(fit.residuals), 0))
    units = np.maximum(np.abs(rows).max(axis=1, keepdims=True), 1e-300)
    return np.asarray(orth(fit.whiten(rows / units).T, 1e-9))


def partialled_out(rows: Floats, basis: Floats) -> Floats:
    """Return what is left of the rows after regression on orthonormal columns."""
    return rows - (rows @ basis) @ basis.T
