"""Recurrent and vector forecasts from a group of eigentriples.

Both continue vectors of a subspace by one step. The column direction uses the span of the left
singular vectors, one block shared by all series. The row direction uses the span of the right
singular vectors, which has a block for each series. The formulas differ only in the number of
blocks, so the helpers take a list of them.
"""

from collections.abc import Sequence

import numpy as np

from comove._base.errors import InputError
from comove._base.series import Floats
from comove._compute.progress import counted
from comove.ssa.decomposition import Eigentriples
from comove.ssa.verticality import VERTICALITY_MARGIN

METHODS = ("recurrent", "vector")
DIRECTIONS = ("column", "row")


def verticality(blocks: Sequence[Floats]) -> float:
    """Return the squared cosine between the subspace and the axes of the newest values."""
    return float(np.linalg.norm(_last_rows(blocks), 2) ** 2)


def recurrence(blocks: Sequence[Floats]) -> Floats:
    """Return the matrix that gives each block's last coordinate from all the other ones.

    It is ``inv(I - W W') W U_'``, of shape (blocks, other coordinates), where W holds each block's
    last row and ``U_`` all their other rows. With one block, W is the row pi', and this is ``a = U_
    pi / (1 - nu ** 2)``, with the verticality ``nu ** 2 = pi' pi``.

    References
    ----------
    Silva, Hassani and Heravi (2018), "Modelling European industrial production with multivariate
    singular spectrum analysis", Journal of Forecasting 37, equation (1).

    *Common Movements*, "Multivariate SSA", section "The row forecast".
    """
    _check_verticality(blocks)
    last = _last_rows(blocks)
    earlier = np.vstack([block[:-1] for block in blocks])
    coefficients = np.linalg.solve(np.eye(len(blocks)) - last @ last.T, last @ earlier.T)
    return np.asarray(coefficients, dtype=np.float64)


def continue_series(triples: Eigentriples, steps: int, method: str, direction: str) -> list[Floats]:
    """Return the next `steps` values of each series.

    References
    ----------
    Silva, Hassani and Heravi (2018), "Modelling European industrial production with multivariate
    singular spectrum analysis", Journal of Forecasting 37, equation (2) for the recurrent column
    forecast, and (3) to (6) for the vector one.

    *Common Movements*, "Singular spectrum analysis", section "Forecasting".
    """
    left = triples.left
    sigma = triples.singular_values
    right = triples.right
    with np.errstate(over="ignore", invalid="ignore"):
        if method == "recurrent" and direction == "column":
            coefficients = recurrence([left])
            paths = [
                _apply_recurrence(coefficients, [y], [len(left)], steps)[0]
                for y in triples.reconstruction()
            ]
        elif method == "recurrent":
            widths = [len(v) for v in right]
            paths = _apply_recurrence(recurrence(right), triples.reconstruction(), widths, steps)
        elif direction == "column":
            readout = _vector_readouts([left], steps)[0]
            paths = [readout @ (sigma * v[-1]) for v in right]
        else:
            paths = [readout @ (sigma * left[-1]) for readout in _vector_readouts(right, steps)]
    if not np.isfinite(paths).all():
        raise InputError(
            "The forecast grows beyond the range of numbers: lower the rank or the horizon."
        )
    return paths


def _last_rows(blocks: Sequence[Floats]) -> Floats:
    return np.array([block[-1] for block in blocks])


def _check_verticality(blocks: Sequence[Floats]) -> None:
    if 1 - verticality(blocks) < VERTICALITY_MARGIN:
        raise InputError(
            "The verticality of these components is 1, so earlier values do not determine the "
            "next one and no forecast exists: lower the rank or change the window, and check "
            "whether the series ends in an outlier."
        )


def _apply_recurrence(
    coefficients: Floats, series: Sequence[Floats], widths: Sequence[int], steps: int
) -> list[Floats]:
    """Apply the linear recurrence relation `steps` times, feeding each forecast back in."""
    lags = [width - 1 for width in widths]
    paths = [np.append(y[-k:], np.empty(steps)) for y, k in zip(series, lags, strict=True)]
    for step in counted("Forecast", steps):
        recent = [path[step : step + k] for path, k in zip(paths, lags, strict=True)]
        forecasts = coefficients @ np.concatenate(recent)
        for path, k, forecast in zip(paths, lags, forecasts, strict=True):
            path[k + step] = forecast
    return [path[-steps:] for path in paths]


def _vector_readouts(blocks: Sequence[Floats], steps: int) -> list[Floats]:
    """For each block, the (steps, r) matrix from the newest vector's coordinates to forecasts.

    One step takes coordinates c to P c. The shift matrix P, shape (r, r), is the least-squares
    solution of ``U[:-1] P = U[1:]``, as in ESPRIT.
    """
    _check_verticality(blocks)
    earlier = np.vstack([block[:-1] for block in blocks])
    later = np.vstack([block[1:] for block in blocks])
    shift = np.linalg.lstsq(earlier, later, rcond=None)[0]
    readouts = []
    for block in blocks:
        # Averaging the diagonal of step s gives mean_i(block[i] P^(n-1-i)) P^s c: Horner's rule.
        # At the highest rank the shift is exact and the terms are equal. The last then stands
        # for all, since in the others a root of P outside the unit circle amplifies rounding.
        terms = block[-1:] if len(earlier) == len(shift) else block
        weights = np.zeros(len(shift))
        for row in terms:
            weights = weights @ shift + row
        readout = np.empty((steps, len(shift)))
        for step in counted("Forecast", steps):
            weights = weights @ shift
            readout[step] = weights / len(terms)
        readouts.append(readout)
    return readouts
