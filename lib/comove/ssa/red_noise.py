"""Monte Carlo SSA: has a series more power at some period than red noise would give it?"""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import fft

from comove._base.arguments import real_number, whole_number
from comove._base.errors import InputError
from comove._base.randomness import RandomState, generator
from comove._base.series import Data, Floats, check_one
from comove._compute.progress import counted
from comove._compute.sizes import check_size
from comove.ssa.embedding import check_window
from comove.ssa.variants import lag_products

_LEAST_LENGTH = 20
_BATCH = 200
_LARGEST_COEFFICIENT = 0.999


@dataclass(frozen=True, eq=False)
class RedNoiseTest:
    """What `red_noise_test` returns.

    Attributes
    ----------
    pvalue : float
        For the hypothesis that the series is red noise.
    persistence : float
        The fitted autoregressive coefficient.
    table : DataFrame
        One row per cosine, the slowest first: its ``period``, the series' ``power`` along it, the
        power ``expected`` of the fitted noise, the ``limit`` above which it is ``significant``, and
        its ``pvalue``. Limits and p-values allow for the search over all periods.
    """

    pvalue: float
    persistence: float
    table: pd.DataFrame = field(repr=False)


def red_noise_test(
    series: Data,
    window: int,
    alpha: float = 0.05,
    *,
    replications: int = 999,
    random_state: RandomState = 0,
) -> RedNoiseTest:
    """Test a series for waves, against a first-order autoregression with the same persistence.

    The series' lag covariances are projected on cosines, which are close to red noise's own
    eigenvectors. Its own eigenvectors would bias the test, as they maximise its power.
    Simulated red noise goes through the same steps, the fit included.

    Parameters
    ----------
    series : Series or array, shape (N,)
        Remove a trend or a season first: either would count as signal, and distort the fit.
    window : int
        The number of lags. A longer one tells closer periods apart.
    alpha : float
        The chance of finding any wave in red noise.
    replications : int
    random_state : int, Generator or None

    Returns
    -------
    RedNoiseTest

    References
    ----------
    Allen and Smith (1996), "Monte Carlo SSA: Detecting irregular oscillations in the presence of
    colored noise", Journal of Climate 9.

    *Common Movements*, "Singular spectrum analysis", section "It finds cycles where there are
    none".

    Examples
    --------
    >>> import numpy as np
    >>> from comove.ssa import red_noise_test
    >>> y = np.sin(2 * np.pi * np.arange(240) / 10) + np.random.default_rng(0).normal(size=240)
    >>> table = red_noise_test(y, window=40).table
    >>> float(table.loc[table["power"].idxmax(), "period"]), bool(table["significant"].any())
    (10.0, True)
    """
    from scipy.signal import lfilter  # Slow to import, and needed only here.

    checked = check_one(series)
    y = checked.series[0]
    window = check_window(window, checked)
    if len(y) < _LEAST_LENGTH or not np.ptp(y):
        raise InputError(
            f"The test needs a series that varies, of at least {_LEAST_LENGTH} values."
        )
    count = whole_number("replications", replications, 19)
    rng = generator(random_state)
    if not 1 / (count + 1) <= real_number("alpha", alpha, 0, 0.5):
        raise InputError(f"No p-value from {count} replications reaches {alpha}: raise either.")
    check_size(
        f"A test of {count:,} replications with a window of {window:,}",
        "lower replications or window",
        seconds=count * (1e-7 * len(y) + 2e-10 * window**2),
        numbers=8 * window**2 + 4 * count * window + 7 * min(count, _BATCH) * len(y),
    )
    # For a basis vector b and autocovariances c, the power b' C b is a weighted sum of the c.
    cosines = fft.idct(np.eye(window), norm="ortho")[1:]
    weights = lag_products(cosines, window) * np.r_[1, np.full(window - 1, 2)]
    size = np.ptp(y)
    (power,), (expected,), (persistence,) = _spectra(y[None] / size, weights)
    observed_excess = np.log(power / expected)
    batches = []
    for batch in counted("Replications", math.ceil(count / _BATCH)):
        shocks = rng.standard_normal((min(_BATCH, count - batch * _BATCH), len(y)))
        shocks[:, 0] /= np.sqrt(1 - persistence**2)  # Start from the stationary distribution.
        red_noise = lfilter([1], [1, -persistence], shocks)
        own, fitted, _ = _spectra(red_noise, weights)
        batches.append(np.log(own / fitted))
    simulated_excess = np.vstack(batches)

    centre = simulated_excess.mean(axis=0)
    spread = simulated_excess.std(axis=0)
    observed_scores = (observed_excess - centre) / spread
    simulated_scores = (simulated_excess - centre) / spread
    # Comparing with each simulation's maximum corrects for testing many periods at once.
    largest = np.sort(simulated_scores.max(axis=1))[::-1]
    as_large = np.count_nonzero(largest[:, None] >= observed_scores, axis=0)
    pvalues = (1 + as_large) / (count + 1)
    critical = largest[int(alpha * (count + 1) + 1e-9) - 1]
    columns = {
        "period": 2 * window / np.arange(1, window),
        "power": power * size**2,
        "expected": expected * size**2,
        "limit": expected * size**2 * np.exp(centre + critical * spread),
        "pvalue": pvalues,
        "significant": pvalues <= alpha,
    }
    return RedNoiseTest(float(pvalues.min()), float(persistence), pd.DataFrame(columns))


def _spectra(rows: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each row's power along each cosine, that of its fitted AR(1), and the coefficient.

    For `rows` of shape (n, N) and `weights` of shape (L - 1, L), the first two have shape
    (n, L - 1) and the last (n,).
    """
    length = rows.shape[1]
    lags = np.arange(weights.shape[1])
    covariances = lag_products(rows - rows.mean(axis=1, keepdims=True), len(lags)) / length
    first = covariances[:, 1] / covariances[:, 0]
    # The first autocorrelation is too low by about (1 + 4 phi) / N.
    persistence = np.clip(
        first + (1 + 4 * first) / length, -_LARGEST_COEFFICIENT, _LARGEST_COEFFICIENT
    )
    fitted = covariances[:, :1] * persistence[:, None] ** lags * (1 - lags / length)
    return np.maximum(covariances @ weights.T, 1e-300), fitted @ weights.T, persistence
