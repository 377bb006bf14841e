"""Many series' decompositions and forecasts, one panel or one row for each."""

from collections.abc import Hashable, Mapping

import pandas as pd
from matplotlib.figure import Figure

from comove._base.arguments import whole_number
from comove._base.errors import InputError
from comove.plots._series import draw, draw_fan
from comove.plots._style import COLOURS, PALETTE, grid_of_axes, title_of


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
