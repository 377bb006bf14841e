"""Test how many of a mixture's sources are autocorrelated."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.stats import chi2

from comove._base.arguments import real_number, whole_number
from comove._base.errors import InputError
from comove._base.series import Data, check_table
from comove.ica._joint import SOBI

# With fewer periods for each series, the statistic is far from its limit.
_PERIODS_PER_SERIES = 3


@dataclass(frozen=True, eq=False)
class NoiseTest:
    """What `noise_test` returns.

    Attributes
    ----------
    n_sources : int
        The least number of autocorrelated sources that is not rejected, or M if all are.
    table : DataFrame
        For each number of ``sources`` from 0 to M - 1, the test that all the others are white
        noise: its ``statistic``, degrees of freedom ``df``, and ``pvalue``.
    """

    n_sources: int
    table: pd.DataFrame = field(repr=False)


def noise_test(data: Data, lags: int = 12, alpha: float = 0.05) -> NoiseTest:
    """Test how many sources are not white noise, as ``SOBIasymp`` does in R's tsBSS.

    `SOBI` separates the series, and the sources are ranked by their squared autocorrelations. If
    all but the first k are white noise, those M - k have no lagged covariance, with themselves or
    with each other. Each such covariance is symmetrised, squared, and multiplied by the number of
    products in it. Their sum is chi-squared with ``lags (M - k) (M - k + 1) / 2`` degrees of
    freedom. R multiplies by N at every lag, which rejects too often if there are many series.

    It counts autocorrelated sources, and not sources that series share: for those, see
    `comove.factors`. Differences of white noise are autocorrelated too.

    Parameters
    ----------
    data : DataFrame or array, shape (N, M)
        Stationary series with no missing value, evenly spaced, and at least 3 M periods long. The
        test holds for N much greater than M, and rejects too often if the noise's variance changes
        in time.
    lags : int
        Use the lags from 1 to this one.
    alpha : float
        The chance of counting too many sources.

    Returns
    -------
    NoiseTest

    References
    ----------
    Virta and Nordhausen (2018), "Determining the signal dimension in second order source
    separation", arXiv:1808.10669.

    Examples
    --------
    >>> import numpy as np
    >>> import comove as cm
    >>> noise = np.random.default_rng(0).normal(size=(300, 4))
    >>> cm.ica.noise_test(noise + np.sin(np.arange(300) / 3)[:, None]).n_sources
    1
    """
    values = check_table(data, in_time=True).to_frame()
    length, width = values.shape
    if length < _PERIODS_PER_SERIES * width:
        raise InputError(
            f"There are {length} periods, and a test of {width} series needs at least "
            f"{_PERIODS_PER_SERIES * width}: use fewer series, or their first principal components."
        )
    lags = whole_number("lags", lags, 1, length // 2, "half of the sample")
    alpha = real_number("alpha", alpha, 0, 0.5)
    # Noise has no best rotation and the statistic needs none, so a loose tolerance serves.
    sources = np.asarray(SOBI(lags=lags, tol=1e-4, max_iter=5000).fit_transform(values))

    squares = np.zeros((width, width))
    for lag in range(1, lags + 1):
        covariances = sources[:-lag].T @ sources[lag:] / (length - lag)
        squares += (length - lag) * ((covariances + covariances.T) / 2) ** 2
    order = np.argsort(-np.diag(squares))
    statistics = [squares[np.ix_(order[k:], order[k:])].sum() for k in range(width)]
    noises = width - np.arange(width)
    df = lags * noises * (noises + 1) // 2
    pvalues = chi2.sf(statistics, df)

    columns = {"statistic": statistics, "df": df, "pvalue": pvalues}
    table = pd.DataFrame(columns, pd.RangeIndex(width, name="sources"))
    return NoiseTest(int(np.argmax(np.r_[pvalues > alpha, True])), table)
