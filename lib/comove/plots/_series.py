"""Series, their decompositions and their forecasts, against time."""

from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove._base.frames import with_dates
from comove.plots._style import COLOURS, PALETTE, colours, grid_of_axes, literal, title_of


def lines(series: pd.DataFrame | Mapping[Hashable, pd.Series], unit: str) -> Figure:
    """Draw series on one set of axes.

    Parameters
    ----------
    series : DataFrame or dict of Series
        The names make the legend. One that is in `COLOURS` gets its colour.
    unit : str
        The label of the vertical axis.

    Returns
    -------
    Figure
    """
    named = _by_name(series)
    figure, (axes,) = grid_of_axes(1, 1, 2.8)
    drawn = [draw(axes, named[name], colour) for name, colour in colours(named).items()]
    axes.set_ylabel(literal(unit))
    if len(drawn) > 1:
        figure.legend(drawn, map(literal, named), loc="outside upper left", ncols=4)
    return figure


def forecasts(observed: pd.Series, paths: Mapping[Hashable, pd.Series], unit: str) -> Figure:
    """Draw forecasts over what happened, on a shaded ground from the first forecast on.

    Parameters
    ----------
    observed : Series
        The stretch of data to show.
    paths : dict of Series
        Each model's forecasts, by its name.
    unit : str
        The label of the vertical axis.

    Returns
    -------
    Figure
    """
    paths = _by_name(paths)
    figure = lines({"Observed": observed, **paths}, unit)
    times = [time for path in paths.values() for time in _times(path.dropna().index)]
    figure.axes[0].axvspan(min(times), max(times), color="0.94", zorder=0)
    return figure


def fan(observed: pd.Series, table: pd.DataFrame, unit: str) -> Figure:
    """Draw a forecast with a band for each of its intervals, over what happened.

    Parameters
    ----------
    observed : Series
        The stretch of data to show.
    table : DataFrame
        One series' rows from `comove.forecast`.
    unit : str
        The label of the vertical axis.

    Returns
    -------
    Figure
    """
    if table["series"].nunique() != 1:
        raise InputError('Draw one series at a time: select its rows by the column "series".')
    figure, (axes,) = grid_of_axes(1, 1, 2.8)
    draw(axes, observed, COLOURS["Observed"]).set_label("Observed")
    draw_fan(axes, table)
    axes.set_ylabel(literal(unit))
    figure.legend(loc="outside upper left", ncols=4)
    return figure


def panels(
    series: pd.DataFrame | Mapping[Hashable, pd.Series],
    unit: str,
    columns: int = 2,
    breaks: pd.DataFrame | None = None,
) -> Figure:
    """Draw each series in a panel of its own, with a shared time axis.

    Parameters
    ----------
    series : DataFrame or dict of Series
    unit : str
        The label of the vertical axes.
    columns : int
        Panels in a row.
    breaks : DataFrame, optional
        From `comove.studies.industries.breaks`: draws each segment's mean between the breaks.

    Returns
    -------
    Figure
    """
    named = _by_name(series)
    figure, axes = grid_of_axes(len(named), whole_number("columns", columns, 1), 1.45)
    for panel, (name, y) in zip(axes, named.items(), strict=True):
        draw(panel, y, COLOURS["Observed"]).set_linewidth(0.8)
        panel.set_title(title_of(name, min(columns, len(named))))
        if breaks is not None:
            ends = pd.Index(breaks.loc[breaks["series"] == name, "break"], dtype=y.index.dtype)
            for _, segment in y.groupby(ends.sort_values().searchsorted(y.index)):
                draw(panel, segment * 0 + segment.mean(), PALETTE[1]).set_linewidth(2)
    figure.supylabel(literal(unit), fontsize="medium")
    return figure


def decompositions(parts: Mapping[Hashable, pd.DataFrame]) -> Figure:
    """Draw each series with its trend, and its season, cycle and noise beside it on one scale.

    Parameters
    ----------
    parts : dict of DataFrame
        By series, with the columns that `comove.SSA.parts` names.

    Returns
    -------
    Figure
    """
    needed = {"trend", "season", "cycle", "noise"}
    if not parts or any(not needed <= set(own) for own in parts.values()):
        raise InputError("Pass a dict from names to frames of trend, season, cycle and noise.")
    figure, axes = grid_of_axes(3 * len(parts), 3, 1.3)
    for row, (name, own) in enumerate(parts.items()):
        whole, season, rest = axes[3 * row : 3 * row + 3]
        own = pd.DataFrame(own)
        drawn = [
            draw(whole, own.sum(axis=1), "0.7", 0.6, 5),
            draw(whole, own["trend"], PALETTE[0], 1.5, 5),
            draw(season, own["season"], PALETTE[2], 0.6, 5),
            draw(rest, own["noise"], PALETTE[4], 0.5, 5),
            draw(rest, own["cycle"], PALETTE[3], 1.5, 5),
        ]
        size = 1.05 * own[["season", "cycle", "noise"]].abs().max(axis=None)
        for panel in (season, rest):
            panel.set_ylim((-size, size) if size > 0 else (-1, 1))
        rest.tick_params(labelleft=False)
        whole.set_title(title_of(name, 1)).set_in_layout(False)
        season.set_title(" ")  # Keeps the room for a name that runs over the whole row.
    labels = ["Observed", "Trend", "Season", "Noise", "Cycle"]
    figure.legend(drawn, labels, loc="outside upper left", ncols=5)
    return figure


def fans(observed: pd.DataFrame, table: pd.DataFrame, shown: int = 48) -> Figure:
    """Draw each series' forecast with its intervals, in a panel of its own.

    Parameters
    ----------
    observed : DataFrame
    table : DataFrame
        From `comove.forecast`.
    shown : int
        How many periods to show before each forecast.

    Returns
    -------
    Figure
    """
    groups, shown = table.groupby("series", sort=False), whole_number("shown", shown, 1)
    if not len(groups) or not set(table["series"]) <= set(observed.columns):
        raise InputError("table must hold forecasts of the columns of observed.")
    columns = min(len(groups), 2)
    figure, axes = grid_of_axes(len(groups), columns, 2.6 if columns == 1 else 1.7, share_x=False)
    for panel, (name, rows) in zip(axes, groups, strict=True):
        y = observed[name].loc[: observed[name].last_valid_index()].iloc[-shown:]
        draw(panel, y, COLOURS["Observed"], 1.0, 6).set_label("Observed")
        draw_fan(panel, rows, 6)
        panel.set_title(title_of(name, columns))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper left", ncols=4)
    return figure


def _by_name(series: pd.DataFrame | Mapping[Hashable, pd.Series]) -> dict[Hashable, pd.Series]:
    if isinstance(series, pd.Series):
        return {series.name or "": series}
    items = list(series.items()) if isinstance(series, pd.DataFrame | Mapping) else []
    if not items or len(dict(items)) < len(items):
        raise InputError("Pass a DataFrame or a dict of series, each with a name of its own.")
    return {name: pd.Series(y) for name, y in items}


def _times(index: pd.Index) -> pd.Index:
    with suppress(InputError):  # Labels that are no clear dates can still be drawn in their order.
        index = with_dates(index)
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index


def draw_fan(axes: Any, table: pd.DataFrame, ticks: int = 8) -> None:
    """Draw one series' forecast and its bands, each with a label."""
    rows, colour = table.set_index("period"), COLOURS["Auto"]
    draw(axes, rows["forecast"], colour, ticks=ticks).set_label("Forecast")
    levels = sorted((name[2:] for name in rows if name.startswith("lo")), key=float)
    for depth, level in enumerate(levels, 1):
        limits = rows[f"lo{level}"], rows[f"hi{level}"]
        style: dict[str, Any] = {"color": colour, "alpha": 0.28 / depth, "linewidth": 0}
        axes.fill_between(_times(rows.index), *limits, label=f"{level}% interval", **style)
        if len(rows) == 1:  # A band of one period has no width.
            axes.vlines(_times(rows.index), *limits, **style | {"linewidth": 6})


def draw(
    axes: Any, series: pd.Series, colour: str, width: float | None = None, ticks: int = 8
) -> Any:
    """Draw a series against its dates, with at most so many ticks, and return the line."""
    times, known = _times(series.index), series.notna().to_numpy()
    # A value between two gaps makes no line.
    alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
    dots = {"marker": ".", "markevery": list(alone)} if alone.any() else {}
    (line,) = axes.plot(times, series.to_numpy(), color=colour, linewidth=width, **dots)
    if isinstance(times, pd.DatetimeIndex):
        locator = AutoDateLocator(minticks=3 if ticks >= 8 else 2, maxticks=ticks)
        axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    return line
