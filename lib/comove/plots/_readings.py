"""How sturdy each verdict is: its numbers under every reading of the paper."""

import textwrap

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from comove._base.errors import InputError
from comove.plots._style import WIDTH, grid_of_axes, literal

_INKS = {"replicates": "#007A59", "partly": "#A66F00", "does not": "#B2182B"}
_NO_VERDICT = "#555555"
_MARKS = {"replicates": "o", "partly": "s", "does not": "X", "not tested": "_"}
_MAP_INCHES = 0.24
_LABEL_LETTERS = 100
_ROW_INCHES = 0.17
_PANEL_INCHES = 0.75
_TITLE_LETTERS = 112


def verdict_map(rows: pd.DataFrame) -> Figure:
    """Draw a line for each claim, with a mark for its verdict under each reading.

    Parameters
    ----------
    rows : DataFrame
        From `comove.studies.scorecard.readings`.

    Returns
    -------
    Figure
    """
    claims = _by_claim(rows)
    figure, (axes,) = grid_of_axes(1, 1, 0.4 + _MAP_INCHES * len(claims))
    lines = rows.groupby("key", sort=False).ngroup()
    places = rows.groupby("key", sort=False).cumcount() + 1
    for verdict, mark in _MARKS.items():
        has_it = rows["verdict"] == verdict
        if has_it.any():
            ink = _INKS.get(verdict, _NO_VERDICT)
            axes.plot(places[has_it], lines[has_it], mark, color=ink, label=verdict.capitalize())
    labels = [textwrap.fill(own["claim"].iloc[0], _LABEL_LETTERS) for own in claims]
    axes.set_yticks(range(len(claims)), list(map(literal, labels)), size=8)
    axes.set_xticks(range(1, places.max() + 1))
    axes.set(xlabel="Reading", xlim=(0.4, places.max() + 0.6), ylim=(len(claims) - 0.5, -0.5))
    _rule_lines(axes)
    figure.legend(loc="outside upper right", ncols=len(_MARKS), handletextpad=0.1)
    return figure


def readings(rows: pd.DataFrame) -> Figure:
    """Draw a panel for each claim: a line for each reading, and a dot for each of its cases.

    Parameters
    ----------
    rows : DataFrame
        From `comove.studies.scorecard.readings`. A claim's first reading is set in bold.

    Returns
    -------
    Figure
    """
    claims = _by_claim(rows)
    heights = [_PANEL_INCHES + _ROW_INCHES * len(own) for own in claims]
    figure = plt.figure(figsize=(WIDTH, sum(heights)), layout="none")
    tops = 1 - np.cumsum([0, *heights[:-1]]) / sum(heights)
    inch = 1 / sum(heights)
    for own, top in zip(claims, tops, strict=True):
        title = textwrap.shorten(own["claim"].iloc[0], _TITLE_LETTERS, placeholder="…")
        figure.text(0.005, top - 0.2 * inch, literal(title), fontsize=9)
        height = _ROW_INCHES * len(own) * inch
        axes = figure.add_axes((0.42, top - 0.28 * inch - height, 0.47, height))
        _draw_claim(axes, own)
    return figure


def _by_claim(rows: pd.DataFrame) -> list[pd.DataFrame]:
    if rows.empty:
        raise InputError("There is no reading to draw: pass the rows of a contested claim.")
    return [own for _, own in rows.groupby("key", sort=False)]


def _rule_lines(axes: Axes) -> None:
    axes.tick_params(labelsize=8, left=False)
    axes.grid(axis="y", color="#E4E4E4", linewidth=0.6)
    axes.spines["left"].set_visible(False)


def _draw_claim(axes: Axes, own: pd.DataFrame) -> None:
    for line, row in enumerate(own.itertuples()):
        ink = _INKS.get(row.verdict, _NO_VERDICT)
        axes.plot(row.measures, [line] * len(row.measures), "o", color=ink, alpha=0.7, markersize=4)
        axes.text(
            1.02,
            line,
            row.verdict,
            c=ink,
            size=8,
            va="center",
            transform=axes.get_yaxis_transform(),
        )
    axes.axvline(own["bar"].iloc[0], color="#333333", linewidth=0.8, linestyle="--")
    axes.set_yticks(range(len(own)), list(map(literal, own["reading"])))
    axes.get_yticklabels()[0].set_fontweight("bold")
    axes.set_ylim(len(own) - 0.5, -0.5)
    axes.set_xlabel(literal(own["scale"].iloc[0]), size=8, labelpad=1)
    _rule_lines(axes)
