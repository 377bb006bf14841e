"""Fit ``x = m + L f + e`` by maximum likelihood, whichever cells are missing."""

from typing import NamedTuple

import numpy as np

from comove._base.series import Floats

# Each series keeps this share of its variance as its own, or a copy would be a perfect factor.
_LEAST_IDIOSYNCRATIC = 0.01
_MOST_ITERATIONS = 200
# The gain in log-likelihood, for each observed cell, at which the rounds stop.
_SMALL_GAIN = 2e-5


class FactorFit(NamedTuple):
    """The expected ``L f`` in every cell, and ``e`` in those that were seen."""

    common: Floats
    residuals: Floats
    log_likelihood: float  # but for its constant

    @property
    def completed(self) -> Floats:
        """The panel less its means m, with ``L f`` in the cells that were missing."""
        return self.common + np.nan_to_num(self.residuals)


def fit_factors(x: Floats, count: int, period: int) -> FactorFit:
    """Run the EM algorithm from the principal components. The columns of x are standardised.

    The factors f are standard normal, and each series' noise e has a variance of its own. The
    E step finds the factors' distribution in each period, given the series seen in it. The M step
    regresses each series on them, over the periods in which it was seen.

    The means m, one for each part of the season, are estimated again on the way. A series that
    starts late was centred on other years than the rest, which would pass for a factor.
    """
    seen = np.isfinite(x)
    lengths = seen.sum(axis=0)
    seasons = np.eye(period)[np.arange(len(x)) % period]
    times_seen = np.maximum(seasons.T @ seen, 1)

    def centred(common: Floats) -> Floats:
        means = seasons.T @ np.where(seen, x - common, 0) / times_seen
        return np.where(seen, x - seasons @ means, 0)

    common = np.zeros_like(x)
    values = centred(common)
    if not count:
        own = np.maximum((values**2).sum(axis=0) / lengths, _LEAST_IDIOSYNCRATIC)
        return FactorFit(
            common, np.where(seen, values, np.nan), float(-lengths @ (np.log(own) + 1) / 2)
        )

    _, sizes, axes = np.linalg.svd(values / np.sqrt(lengths), full_matrices=False)
    loadings = axes[:count].T * sizes[:count]
    own = np.maximum(1 - (loadings**2).sum(axis=1), 0.1)
    before = -np.inf
    for _ in range(_MOST_ITERATIONS):
        weights = loadings / own[:, None]
        precisions = np.eye(count) + np.tensordot(seen, _outer(weights, loadings), 1)
        covariances = np.linalg.inv(precisions)
        signals = values @ weights
        means = np.einsum("tij,tj->ti", covariances, signals)

        log_determinant = lengths @ np.log(own) + np.linalg.slogdet(precisions).logabsdet.sum()
        misfit = (values**2 / own).sum() - (signals * means).sum()
        log_likelihood = float(-(log_determinant + misfit) / 2)
        common = means @ loadings.T
        values = centred(common)
        if log_likelihood - before < _SMALL_GAIN * lengths.sum():
            break
        before = log_likelihood

        moments = covariances + _outer(means, means)
        products = values.T @ means
        loadings = np.linalg.solve(np.tensordot(seen.T, moments, 1), products[..., None])[..., 0]
        own = ((values**2).sum(axis=0) - (loadings * products).sum(axis=1)) / lengths
        own = np.maximum(own, _LEAST_IDIOSYNCRATIC)
        # Bringing the factors back to variance 1 leaves the fit as it is, and saves many rounds.
        loadings = loadings @ np.linalg.cholesky(moments.mean(axis=0))
    return FactorFit(common, np.where(seen, values - common, np.nan), log_likelihood)


def _outer(first: Floats, second: Floats) -> Floats:
    return first[:, :, None] * second[:, None, :]
