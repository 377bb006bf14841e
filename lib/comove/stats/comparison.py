"""Tests of whether two sets of forecasts are equally accurate."""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real

import numpy as np
from scipy import stats

from comove._base.arguments import one_of, true_or_false, whole_number
from comove._base.errors import InputError
from comove._base.series import Data, Floats, check_pair
from comove._compute.progress import announce
from comove._compute.sizes import check_size
from comove.stats.diagnostics import Significance, sample_autocovariances

# Errors that differ by less than this share of their size differ by rounding alone.
_ROUNDING = 1e-10
# The least variance of the mean loss difference in R's forecast package, up to its version 5.9.
_OLD_FLOOR = 1e-8


class NegativeVarianceWarning(UserWarning):
    """The equal-weight variance of a Diebold-Mariano test was not positive."""


@dataclass(frozen=True)
class DieboldMarianoResult(Significance):
    """The ``statistic`` and ``pvalue``, the ``horizon``, and the ``variance`` estimator used."""

    horizon: int
    variance: str


def diebold_mariano(
    e1: Data,
    e2: Data,
    horizon: int = 1,
    power: float = 2,
    variance: str = "acf",
    *,
    corrected: bool = True,
) -> DieboldMarianoResult:
    """Test equal expected loss, with the correction of Harvey, Leybourne and Newbold.

    The mean of ``d = |e1| ** power - |e2| ** power`` is divided by its standard error, multiplied
    by ``sqrt((n + 1 - 2h + h(h - 1)/n) / n)`` and referred to Student's t with n - 1 degrees of
    freedom, on both sides. Identical forecasts give a statistic of 0 and a p-value of 1.

    Parameters
    ----------
    e1, e2 : Series or array, shape (n,)
        Forecast errors for the same periods. A negative statistic favours the first.
    horizon : int
        Steps ahead, h, less than n. The variance uses autocovariances up to lag h - 1.
    power : float
        2 for squared errors, 1 for absolute ones.
    variance : {"acf", "bartlett", "floor"}
        Equal weights on the autocovariances, or weights 1 - k/h. ``"floor"`` takes equal weights
        and raises the variance of the mean to at least 1e-8, as R's forecast package did up to its
        version 5.9. A negative variance then makes almost any difference significant, with no
        warning, and the result depends on the errors' unit. Use it only to reproduce old results.
    corrected : bool
        False gives the original test: no multiplier, and the normal distribution. It rejects too
        often in small samples.

    Returns
    -------
    DieboldMarianoResult

    Warns
    -----
    NegativeVarianceWarning
        If ``"acf"`` gives no positive variance. Bartlett's weights are then used at the same
        horizon, and the result's ``variance`` says so.

    References
    ----------
    Diebold and Mariano (1995), "Comparing predictive accuracy", Journal of Business and Economic
    Statistics 13.

    *Common Movements*, "Comparing forecasts", section "Is the difference real?".

    Examples
    --------
    >>> import comove as cm
    >>> cm.stats.diebold_mariano([1, -2, 3], [1, 2, -3]).pvalue
    1.0
    """
    first, second = map(np.abs, check_pair(e1, e2, ("e1", "e2")))
    n = len(first)
    horizon = _check_horizon(horizon, n, "e1 and e2")
    corrected = true_or_false("corrected", corrected)
    variance = one_of("variance", variance, ("acf", "bartlett", "floor"))
    if not (isinstance(power, Real) and 0 < power < np.inf):
        raise InputError(f"power is {power!r}: choose a positive number, usually 1 or 2.")
    size = max(first.max(), second.max())
    if np.abs(first - second).max() <= _ROUNDING * size:
        return DieboldMarianoResult(0.0, 1.0, horizon, variance)

    d = (first / size) ** power - (second / size) ** power
    covariances = sample_autocovariances(d, horizon)
    long_run = 2 * covariances.sum() - covariances[0]
    if variance == "acf" and long_run <= 0 < covariances[0]:
        warnings.warn(
            f"The variance at horizon {horizon} is not positive with equal weights, so Bartlett's "
            'weights are used. Pass variance="bartlett" to ask for them.',
            NegativeVarianceWarning,
            stacklevel=2,
        )
        variance = "bartlett"
    if variance == "bartlett":
        long_run = _bartlett(covariances)
    if variance == "floor":
        with np.errstate(over="ignore"):  # The floor is in the errors' own unit, and d is not.
            long_run = max(long_run, n * _OLD_FLOOR * size ** (-2.0 * power))
    correction = (n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n if corrected else 1.0
    with np.errstate(divide="ignore"):  # A constant difference in loss has an infinite statistic.
        statistic = float(d.mean() * np.sqrt(correction * n / long_run))
    tail = stats.t.sf(abs(statistic), n - 1) if corrected else stats.norm.sf(abs(statistic))
    return DieboldMarianoResult(statistic, float(2 * tail), horizon, variance)


def clark_west(small: Data, large: Data, horizon: int = 1) -> Significance:
    """Test whether a model's extra terms have predictive content, when it nests another model.

    If they have none, estimating them only adds noise, and `diebold_mariano` leans towards the
    small model. This test takes that noise off the large model's loss. The mean of
    ``d = small ** 2 - (large ** 2 - (small - large) ** 2)`` is divided by its standard error, and
    referred to the upper tail of the normal distribution. Identical forecasts give a statistic of
    0 and a p-value of 1.

    Parameters
    ----------
    small, large : Series or array, shape (n,)
        The two models' forecast errors for the same periods.
    horizon : int
        Steps ahead, h, less than n. The variance uses autocovariances up to lag h - 1, with
        Bartlett's weights.

    Returns
    -------
    Significance
        A small p-value says that the extra terms matter. It does not say that the large model, as
        estimated, has the smaller errors.

    References
    ----------
    Clark and West (2007), "Approximately normal tests for equal predictive accuracy in nested
    models", Journal of Econometrics 138.

    *Common Movements*, "The models to beat", section "Testing a model against its own special
    case".

    Examples
    --------
    >>> import comove as cm
    >>> round(cm.stats.clark_west([2, -1, 3, -2], [1, -1, 1, 0]).statistic, 2)
    2.32
    """
    first, second = check_pair(small, large, ("small", "large"))
    n = len(first)
    horizon = _check_horizon(horizon, n, "small and large")
    size = max(np.abs(first).max(), np.abs(second).max())
    if np.abs(first - second).max() <= _ROUNDING * size:
        return Significance(0.0, 1.0)
    d = 2 * (first / size) * ((first - second) / size)
    if not d.any():  # The small model makes no error that the large one could reduce.
        return Significance(0.0, 1.0)
    long_run = _bartlett(sample_autocovariances(d, horizon))
    with np.errstate(divide="ignore"):
        statistic = float(d.mean() * np.sqrt((n - 1) / long_run))
    return Significance(statistic, float(stats.norm.sf(statistic)))


def _check_horizon(horizon: int, n: int, both: str) -> int:
    if n < 2:
        raise InputError(f"{both} hold one error each: the test needs at least 2.")
    return whole_number("horizon", horizon, 1, n - 1, f"less than the {n} errors")


def _bartlett(covariances: Floats) -> np.float64:
    """Return the Newey-West long-run variance, whose weights ``1 - k / h`` keep it non-negative."""
    weights = 1 - np.arange(len(covariances)) / len(covariances)
    return np.float64(2 * covariances @ weights - covariances[0])


def kspa(e1: Data, e2: Data, alternative: str = "two-sided") -> Significance:
    """Test whether absolute errors have the same distribution, after Hassani and Silva.

    This is the two-sample Kolmogorov-Smirnov test, so squared errors would give the same result.
    The p-value is exact; with tied errors it is conditional on the ties, as in R. It treats all
    errors as independent, across periods and between the two forecasts.

    Parameters
    ----------
    e1, e2 : Series or array, shape (n,)
        Forecast errors for the same periods.
    alternative : {"two-sided", "greater"}
        ``"greater"``: the first's distribution function lies above, so its errors are smaller.

    Returns
    -------
    Significance

    References
    ----------
    Hassani and Silva (2015), "A Kolmogorov-Smirnov based test for comparing the predictive accuracy
    of two sets of forecasts", Econometrics 3.

    *Common Movements*, "Comparing forecasts", section "Is the difference real?".

    Examples
    --------
    >>> import comove as cm
    >>> round(cm.stats.kspa([1, 2, 3], [4, 5, 6]).pvalue, 6)
    0.1
    """
    first, second = map(np.abs, check_pair(e1, e2, ("e1", "e2")))
    two_sided = one_of("alternative", alternative, ("two-sided", "greater")) == "two-sided"
    job = f"An exact test of {len(first):,} errors"
    seconds = 2e-8 * len(first) ** 2
    check_size(job, "use fewer errors, or diebold_mariano", seconds=seconds)
    announce(job, seconds)
    pooled = np.sort(np.concatenate([first, second]))
    # Each count is n times an empirical distribution function.
    first_count = np.searchsorted(np.sort(first), pooled, "right")
    second_count = np.searchsorted(np.sort(second), pooled, "right")
    difference = first_count - second_count
    distance = int((np.abs(difference) if two_sided else difference).max())
    ends_of_ties = tuple(np.diff(pooled, append=np.inf) > 0)
    return Significance(distance / len(first), _exact_ks_pvalue(ends_of_ties, distance, two_sided))


@lru_cache(maxsize=256)
def _exact_ks_pvalue(ends_of_ties: tuple[bool, ...], distance: int, two_sided: bool) -> float:
    """Return ``P(n D >= distance)`` over all splits of the pooled values into two samples of n.

    D is the Kolmogorov-Smirnov statistic. SciPy's exact p-value ignores ties. Here the empirical
    distribution functions are compared only at the last of each run of tied values.
    """
    n = len(ends_of_ties) // 2
    first_count = np.arange(n + 1)
    # Of each count from the first sample, along the paths that have not yet reached the distance.
    probability = np.zeros(n + 1)
    probability[0] = 1.0
    pvalue = 0.0
    for drawn, is_end in enumerate(ends_of_ties):
        from_first = probability * (n - first_count) / (2 * n - drawn)
        probability -= from_first
        probability[1:] += from_first[:-1]
        if is_end:
            difference = 2 * first_count - (drawn + 1)
            has_reached = (np.abs(difference) if two_sided else difference) >= distance
            pvalue += probability[has_reached].sum()
            probability[has_reached] = 0.0
    return min(float(pvalue), 1.0) if distance else 1.0
