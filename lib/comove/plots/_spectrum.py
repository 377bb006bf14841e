"""The diagnostic run of an SSA or MSSA fit. Components are numbered from 0, as in the library."""

from collections.abc import Iterable
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove.plots._series import draw
from comove.plots._style import PALETTE, grid_of_axes
from comove.ssa import MSSA, SSA, RedNoiseTest


def spectrum(model: SSA | MSSA, count: int = 40) -> Figure:
    """Draw the singular values on a logarithmic scale.

    Parameters
    ----------
    model : SSA or MSSA
        A fitted model.
    count : int
        The most components to show.

    Returns
    -------
    Figure
    """
    count = _shown(model, count)
    figure, (axes,) = grid_of_axes(1, 1, 2.6)
    axes.semilogy(model.singular_values_[:count], "o", color=PALETTE[0], markersize=4)
    axes.set(xlabel="Component", ylabel="Singular value")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def eigenvectors(model: SSA | MSSA, count: int = 12) -> Figure:
    """Draw the leading eigenvectors, each with its share of the sum of squares.

    Parameters
    ----------
    model, count
        As in `spectrum`.

    Returns
    -------
    Figure
    """
    figure, axes = grid_of_axes(_shown(model, count), 4, 1.2)
    for j, panel in enumerate(axes):
        panel.plot(model.eigenvectors_[:, j], color=PALETTE[0], linewidth=0.9)
        panel.axhline(0, color="0.8", linewidth=0.6, zorder=0)
        panel.set(title=f"{j}  ({100 * model.shares_[j]:.3g}%)", yticks=[])
    figure.supxlabel("Position in the window", fontsize="medium")
    return figure


def eigenvector_pairs(model: SSA | MSSA, count: int = 12) -> Figure:
    """Draw each eigenvector against the next: a pair that holds a sinusoid traces a polygon.

    Parameters
    ----------
    model : SSA or MSSA
        A fitted model with at least two components.
    count : int
        The most pairs to show.

    Returns
    -------
    Figure
    """
    count = _shown(model, whole_number("count", count, 1) + 1) - 1
    if not count:
        raise InputError("The model has one component, so there is no pair: raise n_components.")
    figure, axes = grid_of_axes(count, 6, 1.3, share_x=False)
    for j, panel in enumerate(axes):
        panel.plot(*model.eigenvectors_[:, j : j + 2].T, color=PALETTE[0], linewidth=0.5)
        panel.set_title(f"{j} and {j + 1}", loc="center")
        panel.set_box_aspect(1)
        panel.set_axis_off()
    return figure


def wcorr(model: SSA | MSSA, count: int = 30) -> Figure:
    """Draw the absolute weighted correlations between the leading components.

    Parameters
    ----------
    model, count
        As in `spectrum`.

    Returns
    -------
    Figure
    """
    correlations = np.abs(model.wcorr(_shown(model, count)))
    figure, (axes,) = grid_of_axes(1, 1, 3.8)
    image = axes.imshow(correlations, cmap="Blues", vmin=0, vmax=1)
    axes.set(xlabel="Component", ylabel="Component", anchor="C")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.04, 1)), label="Absolute w-correlation")
    return figure


def reconstructions(model: SSA | MSSA, count: int = 12) -> Figure:
    """Draw what each of the leading components adds to the series.

    Parameters
    ----------
    model, count
        As in `spectrum`.

    Returns
    -------
    Figure
    """
    figure, axes = grid_of_axes(_shown(model, count), 3, 1.2)
    for j, panel in enumerate(axes):
        for (_, y), colour in zip(pd.DataFrame(model.reconstruct([j])).items(), cycle(PALETTE)):
            draw(panel, y, colour, 0.7, 5)
        panel.set_title(str(j))
    return figure


def roots(model: SSA | MSSA, components: int | Iterable[int]) -> Figure:
    """Draw a group's roots with the unit circle: those outside it grow, and those inside fade.

    Parameters
    ----------
    model : SSA or MSSA
        A fitted model.
    components : int or list of int
        As in `comove.SSA.esprit`.

    Returns
    -------
    Figure
    """
    _shown(model, 1)
    table = model.esprit(components)
    points = table["modulus"].to_numpy() * np.exp(2j * np.pi * table["frequency"].to_numpy())
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 361))
    figure, (axes,) = grid_of_axes(1, 1, 3.4)
    axes.plot(circle.real, circle.imag, color="0.7", linewidth=0.8)
    for half in (points, points.conj()):
        axes.plot(half.real, half.imag, "o", color=PALETTE[0], markersize=5)
    axes.set(xlabel="Real part", ylabel="Imaginary part", aspect="equal")
    return figure


def red_noise(test: RedNoiseTest) -> Figure:
    """Draw a series' power by period, beside what red noise would have.

    Parameters
    ----------
    test : RedNoiseTest
        From `comove.ssa.red_noise_test`.

    Returns
    -------
    Figure
    """
    rows = test.table.set_index("period")
    found = rows.loc[rows["significant"], "power"]
    figure, (axes,) = grid_of_axes(1, 1, 2.8)
    axes.loglog(rows["power"], "o", color="0.45", markersize=3, label="Series")
    axes.plot(rows["expected"], color=PALETTE[0], label="Red noise")
    axes.plot(rows["limit"], "--", color=PALETTE[0], label="Limit")
    axes.plot(found.index, found, "o", color=PALETTE[1], markersize=5, label="Significant")
    axes.set(xlabel="Period", ylabel="Power")
    axes.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}")
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    figure.legend(loc="outside upper left", ncols=4)
    return figure


def _shown(model: SSA | MSSA, count: int) -> int:
    if not hasattr(model, "singular_values_"):
        raise InputError("model must be a fitted SSA or MSSA: call .fit(data) first.")
    return min(whole_number("count", count, 1), len(model.singular_values_))
