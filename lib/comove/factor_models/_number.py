"""Count the factors, by the Hannan-Quinn criterion and by Onatski's edge distribution."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import qr

from comove._base.series import Floats
from comove.factor_models._likelihood import FactorFit, fit_factors

# Onatski's estimate of the noise's edge rests on this many eigenvalues.
_EDGE = 5
# Fewer series than this have no crowd of small eigenvalues, and so no edge to measure.
_FEWEST_FOR_EDGE = 15
# A smaller share of the variance may come from the preparation, as from a doubtful logarithm.
_LEAST_SHARE = 0.01
# An exact relation between series leaves an eigenvalue below this, and far below the next one.
_EXACT = 0.02
_FAR = 5


class Count(NamedTuple):
    """How many factors there are, the evidence, and the model that the first rule chose."""

    number: int
    evidence: pd.DataFrame
    fit: FactorFit


def most_factors(length: int, width: int) -> int:
    """Return how many factors are tried: no more than the correlations can identify."""
    identified = int((2 * width + 1 - np.sqrt(8 * width + 1)) / 2)
    return max(min(identified, max(8, min(width // 5, 12)), length // 8), 1)


def count_factors(x: Floats, period: int, highest_lag: int) -> Count:
    """Add factors while Hannan and Quinn's criterion falls, and keep those that leave a clear gap.

    The first rule alone takes correlated idiosyncratic components for a factor. The second
    alone is misled if some series are far noisier than others. The noise may be autocorrelated up
    to the lag `highest_lag`.
    """
    length, width = x.shape
    periods = np.isfinite(x).sum() / width
    fit = fit_factors(x, 0, period)
    gains: list[float] = []
    penalties: list[float] = []
    accepted = 0
    while accepted < most_factors(length, width):
        larger = fit_factors(x, accepted + 1, period)
        share = _effective_sample_share(larger.residuals, highest_lag)
        gains.append(2 * share * (larger.log_likelihood - fit.log_likelihood))
        # The factors can be rotated, so each has one free loading fewer than the last.
        penalties.append((width - accepted) * _penalty(share * periods))
        if gains[-1] <= penalties[-1]:
            break
        fit = larger
        accepted += 1

    eigenvalues = principal_axes(fit)[0]
    gaps = -np.diff(eigenvalues)
    candidates = min(accepted, int((eigenvalues >= _LEAST_SHARE * width).sum()))
    number, least_gap = candidates, 0.0
    if min(length, width) >= _FEWEST_FOR_EDGE:
        number, least_gap = last_clear_gap(eigenvalues, candidates)
    tried = len(gains)
    columns = {
        "eigenvalue": eigenvalues[:tried],
        "share": eigenvalues[:tried] / width,
        "gain": gains,
        "least gain": penalties,
        "gap": gaps[:tried],
        "least gap": least_gap,
        "kept": np.arange(tried) < number,
    }
    return Count(number, pd.DataFrame(columns, pd.RangeIndex(1, tried + 1, name="factor")), fit)


def redundant_series(x: Floats) -> list[int]:
    """Return the few columns that repeat others, as a copy does, or a total beside its parts.

    Such a series has no noise of its own, and the likelihood would add factors to explain it.
    """
    complete = x[np.isfinite(x).all(axis=1)]
    width = x.shape[1]
    if len(complete) < 3 * width:
        return []
    eigenvalues, vectors = np.linalg.eigh(complete.T @ complete / len(complete))
    eigenvalues = np.maximum(eigenvalues, 1e-9)
    most = min(width // 3, width - 3)
    is_exact = eigenvalues[:most] < np.minimum(_EXACT, eigenvalues[1 : most + 1] / _FAR)
    count = int(np.max(np.flatnonzero(is_exact) + 1, initial=0))
    if not count:
        return []
    # Pivoting picks the series with the largest part in each relation, and that is the total.
    pivots = qr(vectors[:, :count].T, mode="r", pivoting=True)[1]
    return sorted(pivots[:count].tolist())


def principal_axes(fit: FactorFit) -> tuple[Floats, Floats]:
    """Return the eigenvalues of the series' correlations, largest first, and their eigenvectors."""
    completed = fit.completed
    covariances = completed.T @ completed / len(completed)
    # A filled cell has no noise. Giving it back makes the series' variance whole again.
    missing = np.isnan(fit.residuals).mean(axis=0)
    covariances += np.diag(missing * np.nanmean(fit.residuals**2, axis=0))
    sizes = np.sqrt(np.diag(covariances))
    eigenvalues, vectors = np.linalg.eigh(covariances / np.outer(sizes, sizes))
    return eigenvalues[::-1], vectors[:, ::-1]


def last_clear_gap(eigenvalues: Floats, most: int) -> tuple[int, float]:
    """Return Onatski's (2010) count of the factors, up to `most`, and the gap that he asks for.

    Near their upper edge, the noise's eigenvalues fall in a line against ``rank ** (2 / 3)``. A gap
    of twice that line's slope is too wide for noise. The line is fitted to the five eigenvalues
    after the last factor, so the count and the line are found in turn.
    """
    gaps = -np.diff(eigenvalues)[:most]
    number = most
    for _ in range(most + 1):
        ranks = np.arange(number, number + _EDGE)
        slope = np.polyfit(ranks ** (2 / 3), eigenvalues[ranks], 1)[0]
        least_gap = 2 * abs(float(slope))
        before = number
        number = int(np.max(np.flatnonzero(gaps >= least_gap) + 1, initial=0))
        if number == before:
            break
    return number, least_gap


def autocorrelation(residuals: Floats, lag: int) -> float:
    """Return the mean over the series of their autocorrelations at one lag."""
    e = np.nan_to_num(residuals)
    return float(np.mean((e[lag:] * e[:-lag]).sum(axis=0) / np.maximum((e**2).sum(axis=0), 1e-300)))


def _effective_sample_share(residuals: Floats, highest_lag: int) -> float:
    """Return the effective sample size for a correlation over the actual one (Bartlett)."""
    lags = range(1, min(highest_lag, len(residuals) // 2) + 1)
    return 1 / (1 + 2 * sum(autocorrelation(residuals, lag) ** 2 for lag in lags))


def _penalty(periods: float) -> float:
    """Return Hannan and Quinn's penalty for one coefficient, which is never below Akaike's 2."""
    return float(2 * np.log(np.log(max(periods, np.exp(np.exp(1))))))
