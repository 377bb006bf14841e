"""SSA without a choice of window and rank: the median of all their forecasts."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base.arguments import whole_numbers
from comove._base.dates import seasonal_period
from comove._base.errors import FitError, InputError
from comove._base.series import Floats
from comove.forecasting._model import EachSeries
from comove.ssa import KERNELS, embed

# The vector forecasts of one window cost its fourth power.
_LONGEST_DEFAULT = 120


class Eigenvectors(NamedTuple):
    """A series, its scaled changes, and their eigenvectors for each window."""

    last: float
    scale: float
    changes: Floats
    bases: list[Floats]


@dataclass(eq=False)
class SSAEnsemble(EachSeries[Eigenvectors]):
    """Forecast the changes by SSA with many windows, every rank and both methods; take the median.

    Parameters
    ----------
    windows : list of int, optional
        Each at most half the number of changes. By default those of 13, 24, 36, 48 and 60 that
        fit, or like multiples of a season that does not divide 12.
    period : int, optional
        The length of the season, for the default windows; by default from the dates.

    Examples
    --------
    >>> import comove as cm
    >>> line = range(40)
    >>> cm.forecasting.SSAEnsemble(period=1).fit(line).forecast(2).round(6).tolist()
    [40.0, 41.0]
    """

    windows: Iterable[int] | None = None
    period: int | None = None

    def members(self, horizon: int) -> pd.DataFrame:
        """Return the forecasts whose median is the ensemble's, NaN where one does not exist.

        Parameters
        ----------
        horizon : int
            How many periods.

        Returns
        -------
        DataFrame
            One row per period, and one column per ``series``, ``window``, ``method`` and ``rank``.
        """
        future = pd.DataFrame(self.forecast(horizon)).index
        labels = [
            (name, len(basis), method, rank)
            for name, state in zip(self._data.columns, self._states, strict=True)
            for basis in state.bases
            for method in KERNELS
            for rank in range(1, len(basis))
        ]
        columns = pd.MultiIndex.from_tuples(labels, names=["series", "window", "method", "rank"])
        return pd.DataFrame(np.hstack([_paths(s, horizon) for s in self._states]), future, columns)

    def _learn(self, y: Floats, index: pd.Index, before: Eigenvectors | None) -> Eigenvectors:
        if self.windows is not None:
            why = f"half of the {len(y) - 1} changes"
            return decompose(y, whole_numbers("windows", self.windows, 2, (len(y) - 1) // 2, why))
        period = seasonal_period(index, self.period)
        if windows := default_windows(len(y), period):
            return decompose(y, windows)
        raise InputError(
            f"No default window suits {len(y)} observations with a season of {period}: use a "
            "longer sample, or give windows."
        )

    def _continue(self, state: Eigenvectors, horizon: int) -> Floats:
        return median_path(state, horizon)


def default_windows(length: int, period: int) -> list[int]:
    """Return up to five windows of whole seasons. The first has room for a season and a drift."""
    unit = period * -(-12 // period)
    longest = min((length - 1) // 2, _LONGEST_DEFAULT)
    windows = [w for w in (unit + 1, *range(2 * unit, 6 * unit, unit)) if w <= longest]
    return windows or ([longest] if longest > max(period, 3) else [])


def decompose(y: Floats, windows: Iterable[int]) -> Eigenvectors:
    """Find the eigenvectors of a series' changes."""
    changes = np.diff(y)
    scale = float(np.abs(changes).max())
    changes = changes / (scale or 1.0)
    matrices = (embed([changes], window) for window in windows)
    bases = [np.ascontiguousarray(np.linalg.eigh(x @ x.T)[1][:, ::-1]) for x in matrices]
    return Eigenvectors(float(y[-1]), scale, changes, bases)


def median_path(eigenvectors: Eigenvectors, horizon: int) -> Floats:
    """Return the median of the members that have a forecast, step by step."""
    paths = _paths(eigenvectors, horizon)
    paths = paths[:, ~np.isnan(paths[0])]
    if not paths.size:
        raise FitError("No window and rank has a forecast: check if the series ends in an outlier.")
    # A member that overflows stays in the count, so that the horizon changes no earlier step.
    return np.asarray(np.median(np.nan_to_num(paths, nan=np.inf), axis=1))


def _paths(eigenvectors: Eigenvectors, horizon: int) -> Floats:
    changes = np.hstack(
        [
            kernel(basis, eigenvectors.changes[None], horizon, np.arange(1, len(basis)))[0]
            for basis in eigenvectors.bases
            for kernel in KERNELS.values()
        ]
    )
    if not eigenvectors.scale:
        return np.full_like(changes, eigenvectors.last)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(eigenvectors.last + eigenvectors.scale * changes.cumsum(axis=0))
