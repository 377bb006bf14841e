"""Check a user's regressors, and line them up with the periods of a series."""

import numpy as np
import pandas as pd

from comove._arima import Orders
from comove._base import dates
from comove._base.errors import InputError, naming
from comove._base.series import Data, Floats, check_gappy
from comove.preparation._calendar import periods_of

# The observations that a model needs beyond one for each regressor.
_SPARE = 8


def check_regressors(regressors: Data) -> pd.DataFrame | None:
    """Return the regressors as a frame of numbers with a name for each, or None for none."""
    if regressors is None:
        return None
    with naming("regressors"):
        return check_gappy(regressors).named().to_frame()


def values_at(regressors: pd.DataFrame, index: pd.Index) -> Floats:
    """Return a row of the regressors for each period, by date or else by row number."""
    theirs, ours = regressors.index, index
    is_dated = [dates.is_dated(each) for each in (theirs, ours)]
    if all(is_dated):
        theirs, ours = periods_of(theirs), periods_of(ours)
    if any(is_dated) and theirs.dtype != ours.dtype:
        raise InputError(
            "The regressors are not dated as the series are: give both the same kind of period."
        )
    values = regressors.set_axis(theirs).reindex(ours).to_numpy(dtype=float)
    if np.isnan(values).any():
        row, column = np.argwhere(np.isnan(values))[0]
        raise InputError(
            f"The regressor {regressors.columns[column]!r} has no value at "
            f"{dates.label(index, row)}: it needs one for every period of the series, and for "
            "every period that is forecast."
        )
    return np.asarray(values)


def check_estimable(values: Floats, names: pd.Index, orders: Orders, is_used: np.ndarray) -> None:
    """Refuse regressors whose effects this sample cannot show."""
    needed = len(orders.differences) + len(names) + _SPARE
    if is_used.sum() < needed:
        raise InputError(
            f"There are {is_used.sum()} observations, and these regressors need {needed}: use a "
            "longer sample or fewer of them."
        )
    seen = [np.ones(len(values) - len(orders.differences) + 1)] if orders.constant else []
    for name, column in zip(names, values.T, strict=True):
        scaled = column / (np.abs(column).max() or 1.0)
        seen.append(np.convolve(scaled, orders.differences, "valid"))
        if np.ptp(scaled[is_used]) == 0 or np.linalg.matrix_rank(seen, tol=1e-9) < len(seen):
            raise InputError(
                f"The past of the regressor {name!r} is constant, or repeats a trend, the season "
                "or other regressors, so its effect cannot be measured: leave it out."
            )
