"""Steps that the model-based decompositions share."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import approx_fprime, minimize

from comove._base.errors import FitError, InputError
from comove._base.series import Floats
from comove._compute.progress import announce
from comove._compute.sizes import check_size
from comove.classical._result import FitWarning

# The step of the finite differences, the gradient at which a climb ends, and its limit.
_STEP, _SMALL_SCORE, _MOST_STEPS = 1e-6, 0.02, 100


def fixed_season(y: Floats, period: int) -> Floats:
    """Return the repeating pattern, summing to zero, that best explains the series' changes."""
    phase, changes = np.arange(len(y)) % period, np.diff(y)
    steps = np.array([changes[phase[1:] == j].mean() for j in range(period)])
    pattern = np.cumsum(steps - steps.mean())
    return np.asarray((pattern - pattern.mean())[phase])


def unit_of_change(y: Floats, period: int) -> float:
    """Return the deviation of the changes, less their season: the scale on which to optimise."""
    deviation = float(np.diff((y - fixed_season(y, period)) / np.ptp(y)).std())
    if deviation < 1e-10:
        raise InputError(
            "A series is an exact line plus a fixed season, so a model has no variance to "
            "estimate: use stl."
        )
    return deviation * float(np.ptp(y))


def check_states(method: str, length: int, states: int, passes: int, remedy: str) -> None:
    """Refuse a state space model that is too large for so many `passes` of the Kalman filter."""
    job = f"{method} with {states:,} states and {length:,} observations"
    seconds = passes * length * (5e-7 + 2e-10 * states**3)
    check_size(job, remedy, seconds=seconds, numbers=8 * length * states**2)
    announce(job, seconds)


def highest_peak(model: Any, starts: Sequence[Floats]) -> Floats:
    """Climb the likelihood from each start, and return the best point, for `maximise`.

    The steps are those of a trust region, with the BHHH estimate of the curvature: the outer
    product of the observations' scores. A quasi-Newton method learns the curvature from its own
    path instead. Along a flat ridge, rounding errors then decide which peak it ends on.
    """

    def terms(free: Floats) -> Floats:
        return np.asarray(model.loglikeobs(free, transformed=False))

    @lru_cache(maxsize=1)
    def scores(*free: float) -> Floats:
        return np.asarray(approx_fprime(np.array(free), terms, _STEP))

    peaks = []
    for start in starts:
        with warnings.catch_warnings(), suppress(np.linalg.LinAlgError, ValueError):
            warnings.simplefilter("ignore")  # Trial values may overflow.
            peak = minimize(
                lambda free: -terms(free).sum(),
                model.untransform_params(start),
                jac=lambda free: -scores(*free).sum(axis=0),
                hess=lambda free: scores(*free).T @ scores(*free),
                method="trust-exact",
                options={"gtol": _SMALL_SCORE, "maxiter": _MOST_STEPS},
            )
            peaks.append(peak)
    if not peaks:  # `maximise` will say what is wrong.
        return starts[0]
    return np.asarray(model.transform_params(min(peaks, key=lambda peak: peak.fun).x))


def maximise(model: Any, method: str, **options: Any) -> tuple[Any, bool]:
    """Fit a statsmodels state space model; return its smoothed results, and if it converged."""
    with warnings.catch_warnings():
        # Trial values may overflow, and the outcome is checked below.
        warnings.simplefilter("ignore")
        try:
            results = model.fit(maxiter=500, disp=False, cov_type="none", **options)
        except (np.linalg.LinAlgError, ValueError) as error:
            raise FitError(f"The {method} fit failed ({error}): try another method.") from error
    converged = bool(results.mle_retvals["converged"])
    if not converged:
        warnings.warn(
            f"The likelihood of the {method} fit did not converge: its parts add up, but may not "
            "be the best. Try a simpler model or a longer sample.",
            FitWarning,
            stacklevel=3,
        )
    return results, converged
