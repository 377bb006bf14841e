"""Dynamic harmonic regression, estimated in the frequency domain."""

import numpy as np
from scipy.optimize import least_squares
from statsmodels.regression.linear_model import burg
from statsmodels.tsa.statespace.kalman_smoother import SMOOTHER_STATE, KalmanSmoother

from comove._base.arguments import real_number, whole_number
from comove._base.dates import seasonal_period
from comove._base.errors import FitError
from comove._base.series import Data, Floats, check_table
from comove.classical._fitting import check_states, unit_of_change
from comove.classical._result import Decomposition, Split, each_series


def dynamic_harmonic(
    data: Data, cycle: float | None = None, *, lags: int | None = None, period: int | None = None
) -> Decomposition:
    """Regress series on a smooth trend and on waves whose coefficients are random walks.

    Each harmonic of the season has a variance of its own. As in Young, Pedregal and Tych (1999),
    the variances make the model's log spectrum fit that of an autoregression.

    Parameters
    ----------
    data : Series, DataFrame or array, shape (N,) or (N, M)
    cycle : float, optional
        Add a wave of this length, in periods. Without one, the trend includes the cycle.
    lags : int, optional
        The order of the autoregression; by default two seasons and 2, or at least 8.
    period : int, optional
        The length of the season; by default from the dates. 1 means none.

    Returns
    -------
    Decomposition
        Its estimates are the ``irregular variance``, and each other variance as a ratio to it.
    """
    checked = check_table(data, in_time=True)
    length = seasonal_period(checked.index, period)
    order = max(2 * length + 2, 8) if lags is None else whole_number("lags", lags, 1)
    waves = {f"harmonic {j}": j / length for j in range(1, length // 2 + 1)}
    if cycle is not None:
        waves["cycle"] = 1 / real_number("cycle", cycle, length + 2)
    frequencies = 2 * np.pi * np.array(list(waves.values()))

    def split(y: Floats) -> Split:
        check_states("A harmonic regression", len(y), length + 4, 4, "lower period, or use stl")
        unit = unit_of_change(y, length)
        z = (y - y.mean()) / unit
        variances = _fit_spectrum(z, frequencies, order)
        trend, *sinusoids = unit * _smooth(z, frequencies, variances)
        parts = {"trend": y.mean() + trend}
        if cycle is not None:
            parts["cycle"] = sinusoids.pop()
        if sinusoids:
            parts["season"] = np.sum(sinusoids, axis=0)
        ratios = zip(["trend", *waves], variances[1:] / variances[0], strict=True)
        noise = {"irregular variance": unit**2 * variances[0]}
        return Split(parts, noise | {f"{name} ratio": ratio for name, ratio in ratios})

    return each_series("Dynamic harmonic regression", checked, split, 2 * max(order, length) + 2)


def _fit_spectrum(z: Floats, frequencies: Floats, order: int) -> Floats:
    """Return the variances of the noise, the trend's slope, and each sinusoid's coefficients.

    The model's pseudo-spectrum is linear in them. Its logarithm is fitted by least squares to that
    of an autoregression of this `order`, estimated by Burg's method.
    """
    grid = np.pi * (np.arange(len(z) // 2) + 0.5) / (len(z) // 2)
    # Leave out the poles of the pseudo-spectrum, at zero and at the sinusoids' frequencies.
    grid = grid[np.abs(grid[:, None] - np.r_[0, frequencies]).min(axis=1) > np.pi / len(z) / 2]
    ar, innovation_variance = burg(z, order)
    response = 1 - np.exp(-1j * np.outer(grid, np.arange(1, order + 1))) @ ar
    if not innovation_variance > 0:
        raise FitError("An autoregression fits the series exactly, so it has no spectrum: use stl.")
    log_ar_spectrum = np.log(innovation_variance / np.abs(response) ** 2)

    def random_walk(angle: Floats) -> Floats:
        return 1 / (2 - 2 * np.cos(angle))

    harmonics = [(random_walk(grid - f) + random_walk(grid + f)) / 2 for f in frequencies]
    spectra = np.column_stack([np.ones(len(grid)), random_walk(grid) ** 2, *harmonics])
    start = np.log(np.r_[0.3, np.full(len(harmonics) + 1, 1e-3)])
    fit = least_squares(
        lambda v: np.log(spectra @ np.exp(v)) - log_ar_spectrum, start, bounds=(-25, 10)
    )
    if not fit.success:
        raise FitError("The spectrum could not be fitted: try another number of lags.")
    return np.asarray(np.exp(fit.x))


def _smooth(z: Floats, frequencies: Floats, variances: Floats) -> Floats:
    """Return the smoothed trend and sinusoids as rows. States: level, slope, cosines, sines."""
    count = len(frequencies)
    angles = np.outer(frequencies, np.arange(len(z)))
    design = np.vstack([np.ones(len(z)), np.zeros(len(z)), np.cos(angles), np.sin(angles)])
    transition = np.eye(len(design))
    transition[0, 1] = 1
    model = KalmanSmoother(1, len(design), len(design))
    model.bind(z[:, None].copy())
    model["design"], model["obs_cov"] = design[None], variances[:1, None]
    model["transition"], model["selection"] = transition, np.eye(len(design))
    model["state_cov"] = np.diag(np.r_[0, variances[1:], variances[2:]])
    model.initialize_approximate_diffuse(1e6)
    terms = design * model.smooth(SMOOTHER_STATE).smoothed_state
    return np.vstack([terms[0], terms[2 : 2 + count] + terms[2 + count :]])
