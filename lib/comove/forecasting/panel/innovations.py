"""Predict the late series' forecast errors from those of the series that are already out."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtr

from comove._base.series import Floats
from comove.preparation import robust_scale

#: A series takes part if it has this many past errors.
FEWEST_ERRORS = 20

# The chance that a series which is related to no other is corrected all the same: as a rule, and
# where most of the late series are plainly related to the early ones.
_STRICT, _LENIENT = 0.01, 0.2
# A period's weight halves with this age, and is greater if it is the same time of year.
_HALF_LIFE = 60
_SAME_SEASON = 3.0
# A volatile period counts as if the root mean square of its errors were no more than the first of
# these, and no single error counts for more than the second.
_HIGHEST_RMS, _LARGEST = 2.0, 5.0
# A panel has had a common shock if, in one of the last so many periods, most errors were so large.
_LATELY, _SHOCK = 6, 2.5
# How far the correlations may be moved towards those of one factor.
_SHRINKAGES = np.array([0.01, 0.1, 0.25, 0.5, 0.75, 1.0])
_FOLDS = 5
_FACTOR_ITERATIONS = 8
# The degrees of freedom of the errors' multivariate Student distribution.
_PRIOR_DF = 4.0


class Correction(NamedTuple):
    """What one period's surprises say of each late series' error, in the units of that error."""

    is_related: np.ndarray
    effects: Floats  # by early and late series
    carried: Floats  # from the period before
    unexplained: Floats  # the share of the error's variance that is left
    excess_variance: Floats  # the variance to add because the surprises are large


def standardise(errors: Floats) -> tuple[Floats, Floats]:
    """Return standardised errors, with volatile periods damped, and their robust scales."""
    sizes = robust_scale(errors)
    z = errors / sizes
    counts = np.maximum(np.isfinite(z).sum(axis=1), 1)
    rms = np.sqrt(np.nansum(z**2, axis=1) / counts)
    damped = z / np.maximum(rms / _HIGHEST_RMS, 1)[:, None]
    return np.clip(damped, -_LARGEST, _LARGEST), sizes


def had_common_shock(errors: Floats) -> bool:
    """Say if most of the series have lately had a very large error in the same period."""
    z = np.nan_to_num(np.abs(errors[-_LATELY:] / robust_scale(errors)))
    return bool((np.mean(z > _SHOCK, axis=1) > 0.5).any())


def weights_of(length: int, period: int, step: int) -> Floats:
    """Return each past period's weight, for the period that lies `step` after the last."""
    ages = np.arange(length)[::-1] + step
    return 0.5 ** ((ages - step) / _HALF_LIFE) * np.where(ages % period == 0, _SAME_SEASON, 1.0)


def correlations(z: Floats, weights: Floats) -> Floats:
    """Return the weighted correlations about zero, each from the periods that its pair shares."""
    known = np.isfinite(z)
    x = np.nan_to_num(z)
    products = (weights[:, None] * x).T @ x
    squares = (weights[:, None] * x**2).T @ known
    pairwise = products / np.maximum(np.sqrt(squares * squares.T), np.finfo(float).tiny)
    np.fill_diagonal(pairwise, 1)
    # Pairs with different periods can contradict each other, which shows as a negative variance.
    variances, axes = np.linalg.eigh(pairwise)
    return np.asarray((axes * np.abs(variances)) @ axes.T)


def one_factor(matrix: Floats) -> Floats:
    """Return the nearest correlations that one factor can cause, by iterated principal axes."""
    reduced = matrix.copy()
    shared = np.abs(matrix - np.diag(np.diag(matrix))).max(axis=1)
    for _ in range(_FACTOR_ITERATIONS):
        np.fill_diagonal(reduced, shared)
        variances, axes = np.linalg.eigh(reduced)
        loadings = np.clip(axes[:, -1] * np.sqrt(max(variances[-1], 0)), -0.99, 0.99)
        shared = loadings**2
    implied = np.outer(loadings, loadings)
    np.fill_diagonal(implied, 1)
    return implied


def are_related(early: Floats, late: Floats) -> np.ndarray:
    """Test each late series against each early one and against their first principal component.

    Half of the significance level goes to the component, and the early series share the other half.
    """
    count = early.shape[1]
    filled = np.nan_to_num(early)
    component = filled @ np.linalg.svd(filled, full_matrices=False)[2][0]
    candidates = np.column_stack([early, np.where(filled.any(axis=1), component, np.nan)])
    shares = np.r_[np.full(count, 0.5 / count), 0.5]
    _, each = correlate(candidates, late)
    pvalues = (each / shares[:, None]).min(axis=0)
    most_are_related = np.mean(pvalues < _STRICT) >= 0.5
    return np.asarray(pvalues < (_LENIENT if most_are_related else _STRICT))


def correlate(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Return the correlation of each column of `first` with each of `second`, and its p-value."""
    x, has_x = np.nan_to_num(first), np.isfinite(first).astype(float)
    y, has_y = np.nan_to_num(second), np.isfinite(second).astype(float)
    lengths = np.sqrt(((x**2).T @ has_y) * (has_x.T @ y**2))
    r = x.T @ y / np.maximum(lengths, np.finfo(float).tiny)
    df = np.maximum(has_x.T @ has_y - 1, 1)
    ratios = np.abs(r) * np.sqrt(df / np.maximum(1 - r**2, 1e-12))
    return r, 2 * stdtr(df, -ratios)


def correct(early: Floats, late: Floats, surprises: Floats, period: int, step: int) -> Correction:
    """Regress the late series' errors on the early ones', and apply that to the `surprises`.

    `early` and `late` hold past one-step errors by period and series, and the surprises come `step`
    periods after their last row. With R the shrunk correlations and z the standardised surprises,
    a late series' standardised error is expected to be ``R[late, early] R[early, early]^-1 z``.
    """
    count = early.shape[1]
    errors = np.hstack([early, late])
    z, sizes = standardise(errors)
    is_related = are_related(z[:, :count], z[:, count:])
    weights = weights_of(len(z), period, step)
    recent = np.sqrt(weights @ np.nan_to_num(z) ** 2 / (weights @ np.isfinite(z)))
    z = z / recent
    sizes = sizes * recent

    matrices = _shrunk(z, weights)
    mixture, unexplained = _cross_validate(z, weights, count)
    slopes = np.einsum("sl,sel->el", mixture, _slopes(matrices, count)) * is_related
    news = surprises / sizes[:count]

    carried = np.zeros(late.shape[1])
    if step == 1 and is_related.any():
        carried = _carry_over(z, errors[-1] / sizes, weights, slopes, is_related)

    # Under Student's law, the variance given the surprises grows with their Mahalanobis distance.
    halfway = matrices[_SHRINKAGES == 0.5][0, :count, :count]
    distance = news @ np.linalg.solve(halfway, news)
    excess = max((_PRIOR_DF + distance) / (_PRIOR_DF + count) - 1, 0)
    return Correction(
        is_related=is_related,
        effects=news[:, None] * slopes * sizes[count:],
        carried=carried * sizes[count:],
        unexplained=np.minimum(unexplained, 1),
        excess_variance=excess * unexplained * sizes[count:] ** 2,
    )


def _shrunk(z: Floats, weights: Floats) -> Floats:
    """Return a correlation matrix for each of `_SHRINKAGES`."""
    sample = correlations(z, weights)
    shares = _SHRINKAGES[:, None, None]
    return np.asarray((1 - shares) * sample + shares * one_factor(sample))


def _slopes(matrices: Floats, count: int) -> Floats:
    """Regress the other series on the first `count`, by shrinkage, early and late series."""
    return np.asarray(np.linalg.solve(matrices[:, :count, :count], matrices[:, :count, count:]))


def _cross_validate(z: Floats, weights: Floats, count: int) -> tuple[Floats, Floats]:
    """Return each late series' weight for each shrinkage, and its unexplained variance share."""
    folds = np.arange(len(z))[::-1] % _FOLDS
    early, late = np.nan_to_num(z[:, :count]), z[:, count:]
    misses = np.empty((len(_SHRINKAGES), *late.shape))
    for fold in range(_FOLDS):
        held = folds == fold
        slopes = _slopes(_shrunk(z[~held], weights[~held]), count)
        misses[:, held] = np.nan_to_num(late[held] - early[held] @ slopes)
    losses = np.maximum(weights @ misses**2, np.finfo(float).tiny)
    known = np.isfinite(late)
    effective = (weights @ known) ** 2 / (weights**2 @ known)
    # The root of the likelihood: close rivals share the weight, and a clear winner takes it all.
    mixture = (losses.min(axis=0) / losses) ** (effective / 4)
    mixture /= mixture.sum(axis=0)
    blended = np.einsum("sl,stl->tl", mixture, misses)
    return mixture, weights @ blended**2 / (weights @ np.nan_to_num(late) ** 2)


def _carry_over(
    z: Floats, latest: Floats, weights: Floats, slopes: Floats, is_related: np.ndarray
) -> Floats:
    """Return what the `latest` errors say of the part that the surprises leave unexplained.

    A series' own model treats all its errors alike, but the part that it shares with others lasts
    longer than the rest. Two coefficients, the same for all late series, allow for that.
    """
    count = len(slopes)
    implied = np.nan_to_num(z[:, :count]) @ slopes
    own = z[:, count:]
    roots = np.sqrt(weights[1:, None])
    left = roots * (own - implied)[1:]
    before = np.stack([roots * own[:-1], roots * implied[:-1]], axis=-1)
    usable = np.isfinite(left + own[:-1]) & is_related
    coefficients = np.linalg.lstsq(before[usable], left[usable])[0]
    last = np.column_stack([latest[count:], np.nan_to_num(latest[:count]) @ slopes])
    return np.asarray(np.nan_to_num(last @ coefficients) * is_related)
