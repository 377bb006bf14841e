"""The heterogeneity matrix as a coloured map."""

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure

from comove._base.errors import InputError
from comove._base.series import Data
from comove.plots._style import grid_of_axes


def heterogeneity(matrix: Data) -> Figure:
    """Draw how badly each base stretch's subspace fits each test stretch: darker is worse.

    A lasting change makes two light blocks on the diagonal. A passing one makes a dark upright
    band.

    Parameters
    ----------
    matrix : DataFrame or array
        From `comove.ssa.heterogeneity`.

    Returns
    -------
    Figure
    """
    values = np.asarray(matrix)
    if values.ndim != 2 or values.size == 0 or values.dtype.kind != "f":
        raise InputError("matrix must be the result of comove.ssa.heterogeneity: call that first.")
    frame = pd.DataFrame(matrix)
    figure, (axes,) = grid_of_axes(1, 1, 3.8)
    extent = (*_span(axes.xaxis, frame.index), *_span(axes.yaxis, frame.columns))
    image = axes.imshow(
        values.T, cmap="Blues", vmin=0, origin="lower", extent=extent, aspect="auto"
    )
    axes.set(xlabel="Start of the test stretch", ylabel="Start of the base stretch")
    figure.colorbar(image, label="Share that the shapes miss")
    return figure


def _span(axis: Axis, starts: pd.Index) -> tuple[float, float]:
    """Return the outer edges of the first and last cell, and label the axis with any dates."""
    if isinstance(starts, pd.PeriodIndex):
        starts = starts.to_timestamp()
    if isinstance(starts, pd.DatetimeIndex):
        locator = AutoDateLocator(minticks=3, maxticks=8)
        axis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
        first, last = date2num(starts[[0, -1]].tz_localize(None))
    elif pd.api.types.is_numeric_dtype(starts):
        first, last = starts[[0, -1]]
    else:
        first, last = 0, len(starts) - 1
    half_cell = (last - first) / (len(starts) - 1) / 2 if len(starts) > 1 else 0.5
    return first - half_cell, last + half_cell
