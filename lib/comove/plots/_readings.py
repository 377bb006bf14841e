"""The robustness of each verdict: its numbers under every interpretation of the paper."""

import textwrap
from functools import partial
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from comove._base.errors import InputError
from comove.plots._narrow import NARROW, OWN_LAYOUTS
from comove.plots._style import WIDTH, grid_of_axes, literal

_INKS = {"replicates": "#007A59", "partly": "#A66F00", "does not": "#B2182B"}
_NO_VERDICT = "#555555"
_MARKS = {"replicates": "o", "partly": "s", "does not": "X", "not tested": "_"}
_MAP_INCHES = 0.24
_LABEL_LETTERS = 100
_ROW_INCHES = 0.17
_PANEL_INCHES = 0.75
_TITLE_LETTERS = 112
# On a phone, in letters of 10 points and in inches.
_NARROW_LETTERS = 58
_NARROW_READING_LETTERS = 50
_LINE_INCHES = 0.17
_MARKS_INCHES = 0.2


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
    OWN_LAYOUTS[figure] = partial(_narrow_map, claims)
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
    OWN_LAYOUTS[figure] = partial(_narrow_readings, claims)
    return figure


def _by_claim(rows: pd.DataFrame) -> list[pd.DataFrame]:
    if rows.empty:
        raise InputError("There is no reading to draw: pass the rows of a contested claim.")
    return [own for _, own in rows.groupby("key", sort=False)]


def _rule_lines(axes: Axes) -> None:
    axes.tick_params(labelsize=8, left=False)
    axes.grid(axis="y", color="#E4E4E4", linewidth=0.6)
    axes.spines["left"].set_visible(False)


def _draw_cases(axes: Axes, line: float, row: Any) -> None:
    ink = _INKS.get(row.verdict, _NO_VERDICT)
    axes.plot(row.measures, [line] * len(row.measures), "o", color=ink, alpha=0.7, markersize=4)


def _draw_claim(axes: Axes, own: pd.DataFrame) -> None:
    for line, row in enumerate(own.itertuples()):
        ink = _INKS.get(row.verdict, _NO_VERDICT)
        _draw_cases(axes, line, row)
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


def _narrow_page() -> tuple[Figure, Axes]:
    """Return a figure for a phone, and axes over all of it, whose y is inches from the top."""
    figure = Figure((NARROW, 1))
    figure.set_layout_engine("none")
    page = figure.add_axes((0, 0, 1, 1), xlim=(0, 1))
    page.set_axis_off()
    return figure, page


def _write(page: Axes, top: float, words: str, letters: int, **style: Any) -> float:
    """Write a paragraph, and return where it ends."""
    lines = textwrap.wrap(words, letters)
    page.text(0.01, top, literal("\n".join(lines)), va="top", **style)
    return top + _LINE_INCHES * len(lines)


def _narrow_map(claims: list[pd.DataFrame]) -> Figure:
    """Draw `verdict_map` with each claim above its marks."""
    figure, page = _narrow_page()
    places: dict[str, list[tuple[float, float]]] = {verdict: [] for verdict in _MARKS}
    step = min(0.06, 0.9 / max(map(len, claims)))
    y = 0.45
    for own in claims:
        y = _write(page, y, own["claim"].iloc[0], _NARROW_LETTERS)
        for k, verdict in enumerate(own["verdict"]):
            places[verdict].append((0.03 + step * k, y + _MARKS_INCHES / 2))
        y += 1.6 * _MARKS_INCHES
    for verdict, points in places.items():
        if points:
            ink = _INKS.get(verdict, _NO_VERDICT)
            page.plot(*np.transpose(points), _MARKS[verdict], color=ink, label=verdict.capitalize())
    page.legend(loc="upper left", ncols=len(_MARKS), handletextpad=0.1, columnspacing=0.8)
    page.set_ylim(y, 0)
    figure.set_figheight(y)
    return figure


def _narrow_readings(claims: list[pd.DataFrame]) -> Figure:
    """Draw `readings` with each reading's name and verdict above its dots."""
    figure, page = _narrow_page()
    y = 0.05
    for own in claims:
        top = y = (
            _write(page, y, own["claim"].iloc[0], _NARROW_READING_LETTERS, weight="bold") + 0.08
        )
        lines: list[float] = []
        for row in own.itertuples():
            ink = _INKS.get(row.verdict, _NO_VERDICT)
            page.text(0.99, y, row.verdict, c=ink, size=9, ha="right", va="top")
            weight = "normal" if lines else "bold"
            y = _write(page, y, row.reading, _NARROW_READING_LETTERS - 6, size=9, weight=weight)
            lines.append(y + 0.4 * _MARKS_INCHES)
            y += 1.4 * _MARKS_INCHES
        axes = page.inset_axes(
            (0.05, top, 0.9, y - top), transform=page.transData, facecolor="none"
        )
        for line, row in zip(lines, own.itertuples(), strict=True):
            _draw_cases(axes, line, row)
            axes.plot(row.bar, line, "|", color="#333333", markersize=11)
        axes.set(ylim=(y, top), yticks=lines, yticklabels=[])
        axes.locator_params(axis="x", nbins=6)
        axes.set_xlabel(literal(textwrap.fill(own["scale"].iloc[0], _NARROW_LETTERS)), size=9)
        _rule_lines(axes)
        y += _PANEL_INCHES
    page.set_ylim(y, 0)
    figure.set_figheight(y)
    return figure
