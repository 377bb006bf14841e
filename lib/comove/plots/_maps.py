"""Forecast errors and the heterogeneity matrix, as coloured maps."""

import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure

from comove._base.errors import InputError
from comove._base.series import Data
from comove.plots._style import grid_of_axes, literal
from comove.ssa import GridResult

# Unstable choices have errors of any size, so the scale stops at this multiple of the least.
_WORST_SHOWN = 3


def error_surface(grid: GridResult, horizon: int) -> Figure:
    """Draw the RMSE of every window and rank, with a ring round the least.

    Parameters
    ----------
    grid : GridResult
        From `comove.grid_search`.
    horizon : int
        One of its horizons.

    Returns
    -------
    Figure
    """
    best = grid.best(horizon)
    surface = grid.rmse[horizon].unstack("window")
    figure, (axes,) = grid_of_axes(1, 1, 3.8)
    mesh = axes.pcolormesh(
        _edges(surface.columns),
        _edges(surface.index),
        surface.to_numpy(),
        cmap="viridis_r",
        vmin=best.rmse,
        vmax=_WORST_SHOWN * best.rmse,
    )
    axes.plot(best.window, best.rank, "o", markersize=11, mfc="none", mec="red", clip_on=False)
    axes.set(xlabel="Window", ylabel="Rank")
    figure.colorbar(mesh, extend="max", label=f"RMSE at horizon {horizon}")
    return figure


def partner_map(ratios: pd.DataFrame) -> Figure:
    """Draw who helps whom: blue where a partner lowers a target's error, red where it raises it.

    Parameters
    ----------
    ratios : DataFrame
        From `comove.studies.leading_indicators.partner_ratios`. The least of each row is bold.

    Returns
    -------
    Figure
    """
    values = ratios.to_numpy(dtype=float)
    figure, (axes,) = grid_of_axes(1, 1, 1.0 + 0.35 * len(ratios))
    image = axes.imshow(values, cmap="RdBu_r", vmin=0.7, vmax=1.3, aspect="auto")
    for (row, column), value in np.ndenumerate(values):
        if np.isfinite(value):
            weight = "bold" if value == np.nanmin(values[row]) else "normal"
            ink = "white" if abs(value - 1) > 0.18 else "black"
            axes.text(column, row, f"{value:.2f}", ha="center", va="center", c=ink, weight=weight)
    names = map(literal, ratios.columns)
    axes.set_xticks(range(ratios.shape[1]), list(names), rotation=30, ha="right")
    axes.set_yticks(range(len(ratios)), list(map(literal, ratios.index)))
    axes.set(xlabel="Partner", ylabel="Target")
    figure.colorbar(image, extend="both", label="RMSE of MSSA over SSA")
    return figure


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


def _edges(centres: pd.Index) -> np.ndarray:
    points = centres.to_numpy(dtype=float)
    return np.concatenate([[points[0] - 0.5], (points[1:] + points[:-1]) / 2, [points[-1] + 0.5]])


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
