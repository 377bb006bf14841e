"""Compare the likelihoods of a series in levels and in logarithms."""

import numpy as np

from comove._arima import Orders, fit_arima
from comove._base.series import Floats
from comove.preparation._regression import working_model

# Fewer values say little about the scale, and logarithms can blow a short run up.
_FEWEST = 10
# The degrees of freedom of the innovations' density.
_DF = 4


def logs_fit_better(y: Floats, period: int, regressors: Floats | None = None) -> bool:
    """Say if the logarithm gives the data a higher likelihood than no transformation does.

    The innovations get Student's density, so that a few outliers do not decide.
    """
    if y.min() <= 0 or np.ptp(y) == 0 or len(y) < _FEWEST:
        return False
    orders = working_model(len(y), period) or Orders((0, 1, 0), constant=True)
    relative = y / np.exp(np.log(y).mean())
    in_levels = fit_arima(relative, orders, regressors).residuals
    in_logs = fit_arima(np.log(relative), orders, regressors).residuals
    jacobian = -np.log(relative[-len(in_logs) :]).sum()
    return _student_likelihood(in_logs) + jacobian > _student_likelihood(in_levels)


def _student_likelihood(innovations: Floats) -> float:
    """Return the log-likelihood, less a constant, at the scale that the EM algorithm finds."""
    squares = innovations**2 + 1e-24
    variance = squares.mean()
    for _ in range(20):
        variance = np.mean((_DF + 1) * squares / (_DF + squares / variance))
    tails = (_DF + 1) * np.log1p(squares / (_DF * variance))
    return float(-np.sum(np.log(variance) + tails) / 2)
