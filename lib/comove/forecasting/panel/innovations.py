"""Predict the late series' forecast errors from those of the series that are already out."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtr

from comove._base.series import Floats

#: A series takes part if it has this many past errors.
FEWEST_ERRORS = 20

# The chance that a series which is related to no other is corrected all the same: as a rule, and
# where most of the late series are plainly related to the early ones.
_STRICT, _LENIENT = 0.01, 0.2
# A period's weight halves with this age, and is greater if it is the same time of year.
_HALF_LIFE = 60
_SAME_SEASON = 3.0
# A stormy period counts as if the root mean square of its errors were no more than the first of
# these, and no single error counts for more than the second.
_STORM, _LARGEST = 2.0, 5.0
# A panel has had a storm if, in one of the last so many periods, most errors were so large.
_LATELY, _STORMY = 6, 2.5
# How far the correlations may be moved towards those of one factor.
_SHRINKAGES = np.array([0.01, 0.1, 0.25, 0.5, 0.75, 1.0])
_FOLDS = 5
_FACTOR_ROUNDS = 8
# The belief that a period is an ordinary one is worth this many published series.
_CALM_PRIOR = 4.0


class Correction(NamedTuple):
    """What one period's surprises say of each late series' error, in the units of that error."""

    is_related: np.ndarray
    effects: Floats  # by early and late series
    carried: Floats  # from the period before
    unexplained: Floats  # the share of the error's variance that is left
    storm: Floats  # the variance to add because the surprises are large


def standardise(errors: Floats) -> tuple[Floats, Floats]:
    """Return past errors in units of their usual size, with storms damped, and those sizes."""
    sizes = _usual_sizes(errors)
    z = errors / sizes
    counts = np.maximum(np.isfinite(z).sum(axis=1), 1)
    roughness = np.sqrt(np.nansum(z**2, axis=1) / counts)
    damped = z / np.maximum(roughness / _STORM, 1)[:, None]
    return np.clip(damped, -_LARGEST, _LARGEST), sizes


def had_a_storm(errors: Floats) -> bool:
    """Say if most of the series have lately had a very large error in the same period."""
    z = np.nan_to_num(np.abs(errors[-_LATELY:] / _usual_sizes(errors)))
    return bool((np.mean(z > _STORMY, axis=1) > 0.5).any())


def _usual_sizes(errors: Floats) -> Floats:
    sizes = np.nanquantile(np.abs(errors), 0.8, axis=0) / ndtri(0.9)
    # A series that seldom moves has no usual size.
    return np.where(sizes > 0, sizes, np.nanmax(np.abs(errors), axis=0))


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
    for _ in range(_FACTOR_ROUNDS):
        np.fill_diagonal(reduced, shared)
        variances, axes = np.linalg.eigh(reduced)
        loadings = np.clip(axes[:, -1] * np.sqrt(max(variances[-1], 0)), -0.99, 0.99)
        shared = loadings**2
    implied = np.outer(loadings, loadings)
    np.fill_diagonal(implied, 1)
    return implied


def are_related(early: Floats, late: Floats) -> np.ndarray:
    """Test each late series against each early one and against their first principal component.

    Half of the false alarms go to the component, and the early series share the other half.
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
    freedom = np.maximum(has_x.T @ has_y - 1, 1)
    ratios = np.abs(r) * np.sqrt(freedom / np.maximum(1 - r**2, 1e-12))
    return r, 2 * stdtr(freedom, -ratios)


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
    trust, unexplained = _cross_validate(z, weights, count)
    slopes = np.einsum("sl,sel->el", trust, _slopes(matrices, count)) * is_related
    news = surprises / sizes[:count]

    carried = np.zeros(late.shape[1])
    if step == 1 and is_related.any():
        carried = _carry_over(z, errors[-1] / sizes, weights, slopes, is_related)

    # Under Student's law, the variance given the surprises grows with their Mahalanobis distance.
    halfway = matrices[_SHRINKAGES == 0.5][0, :count, :count]
    distance = news @ np.linalg.solve(halfway, news)
    excess = max((_CALM_PRIOR + distance) / (_CALM_PRIOR + count) - 1, 0)
    return Correction(
        is_related=is_related,
        effects=news[:, None] * slopes * sizes[count:],
        carried=carried * sizes[count:],
        unexplained=np.minimum(unexplained, 1),
        storm=excess * unexplained * sizes[count:] ** 2,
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
    """Return each late series' trust in each shrinkage, and the share of its variance then left."""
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
    # The root of the likelihood: near rivals share the trust, and a clear winner takes it all.
    trust = (losses.min(axis=0) / losses) ** (effective / 4)
    trust /= trust.sum(axis=0)
    blended = np.einsum("sl,stl->tl", trust, misses)
    return trust, weights @ blended**2 / (weights @ np.nan_to_num(late) ** 2)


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
