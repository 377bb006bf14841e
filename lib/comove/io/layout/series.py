"""Assemble the series from a grid of cells."""

from collections import Counter
from dataclasses import replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.arguments import one_of
from comove._base.date_parser import languages
from comove._base.date_parser.agencies import NO_FLAG
from comove._base.date_parser.calendar import calendar_of
from comove._base.date_parser.fiscal import in_calendar_years
from comove._base.date_parser.stamps import DateColumn
from comove._base.errors import InputError
from comove._base.messages import Say, count, option, quote, some
from comove.io import _limits
from comove.io._options import COMBINE, Options
from comove.io.cells.grid import Array, Grid
from comove.io.cells.numbers import MISSING, TEXT
from comove.io.cells.values import numbers_of
from comove.io.layout.axis import Axis, find_axis
from comove.io.layout.columns import FLAG, Columns, assign_columns
from comove.io.layout.diagnostics import (
    check_annual_names,
    describe_flags,
    describe_labels,
    describe_rows,
    refuse_repeats,
    report_similar_names,
)
from comove.io.layout.rows import Rows, split_rows
from comove.io.layout.year_table import to_long_form

#: The series and their flags.
SeriesAndFlags: TypeAlias = tuple[pd.DataFrame, pd.DataFrame]

_TITLE_ROWS = 12
# Months in other languages are looked for in so many of the first rows, and columns.
_SEARCH_LINES = 100


def series_in(grid: Grid, options: Options, separator: str, say: Say) -> SeriesAndFlags:
    """Read a grid, and try the months of other languages if that fails or finds few periods."""
    notices: list[str] = []
    try:
        found = _read(grid, options, separator, notices.append)
    except InputError:
        if (english := _translated(grid, say)) is None:
            raise
        return _read(english, options, separator, say)
    index = found[0].index
    is_doubtful = (index.freqstr[0] == "Y" and options.frequency != "annual") or len(index) <= 3
    if is_doubtful and (english := _translated(grid, say)):
        return _read(english, options, separator, say)
    for notice in notices:
        say(notice)
    return found


def _translated(grid: Grid, say: Say) -> Grid | None:
    """Return the grid with its months in English, or None if it has none in another language."""
    # "2019 sie" looks like a number with flags, and X like a missing value.
    has_letters = np.isin(grid.vocabulary.kind, (TEXT, MISSING)) | (grid.vocabulary.flag != "")
    lines = [
        pd.unique(own[has_letters[own]])
        for own in (*grid.codes[:_SEARCH_LINES], *grid.codes.T[:_SEARCH_LINES])
    ]
    texts = grid.vocabulary.text.copy()
    found = [languages.months_in(texts[codes]) for codes in lines]
    codes, months = max(zip(lines, found, strict=True), key=lambda pair: len(pair[1]))
    example = next((text for text in texts[codes] if languages.is_foreign(text, months)), None)
    if example is None:
        return None
    say(f"Read {quote(example)} as {quote(languages.in_english(example, months))}, and so on.")
    texts[codes] = [languages.in_english(text, months) for text in texts[codes]]
    return replace(grid, vocabulary=replace(grid.vocabulary, text=texts))


def _read(grid: Grid, options: Options, separator: str, say: Say) -> SeriesAndFlags:
    titles = " . ".join(filter(None, grid.texts(slice(_TITLE_ROWS), slice(_TITLE_ROWS)).ravel()))
    if options.frequency != "annual" or options.aggregate:
        grid = to_long_form(grid, say)
    axis = find_axis(grid, options, say)
    grid, rows = axis.grid, split_rows(axis)
    labels = grid.texts(rows.body, axis.columns[0])
    if len(axis.columns) > 1:
        labels = np.array([axis.label(row) for row in rows.body], dtype=object)
    describe_labels(axis, rows, labels, options, say)
    column = DateColumn(
        list(labels),
        [axis.stamps[row] for row in rows.body],
        axis.heading,
        axis.is_split,
        is_joined=len(axis.columns) > 1,
        place=lambda i: grid.row(rows.body[i]),
    )
    calendar = calendar_of(
        in_calendar_years(column, titles, options, say), rows.has_value, options, say
    )
    if calendar.kind == "H":
        raise InputError("The series are half-yearly: use annual, quarterly or more frequent ones.")
    body, times = rows.body[calendar.positions >= 0], calendar.positions[calendar.positions >= 0]
    columns = assign_columns(axis, rows, body, times, options, say)
    _limits.check(len(columns.names) * len(calendar.index), _limits.VALUES, "values and gaps")
    names, index, width = _distinct(columns.names, say), calendar.index, len(columns.values)
    if (index.freqstr[0] == "Y" or len(index) == 1) and not options.frequency:
        check_annual_names(names, say)
    if not options.aggregate:
        refuse_repeats(axis, body, times, columns, index)
    if columns.groups.any():
        report_similar_names(names, say)
    flags, flag_rows = _flags(axis, rows, body, columns)
    describe_rows(grid, rows, body, columns, flag_rows, say)

    order = [names.index(_choose(name, names)) for name in dict.fromkeys(options.series)]
    series = (columns.groups[:, None] * width + np.arange(width)).ravel()
    cells = np.flatnonzero(np.isin(series, order)) if order else np.arange(len(series))
    series, at = series[cells], times[cells // width]

    def where(i: int) -> str:
        period = dates.label(index, at[i])
        return f"{quote(names[series[i]])} at {period} ({grid.row(body[cells[i] // width])})"

    codes = grid.codes[body][:, columns.values].ravel()[cells]
    values = numbers_of(grid.vocabulary, codes, series, where, options.decimal, separator, say)
    if options.aggregate:
        table = _aggregate(values, at, series, index, len(names), options.aggregate, say)
    else:
        table = np.full((len(index), len(names)), np.nan)
        table[at, series] = values
    frame = _trim(pd.DataFrame(table, index, names).iloc[:, order or slice(None)], say)
    flags = flags.ravel()[cells]
    own = np.flatnonzero(~pd.Series(flags).isin(NO_FLAG))
    own = own[np.lexsort((at[own], series[own]))]
    found = {"series": pd.Index(names)[series[own]], "period": index[at[own]], "flag": flags[own]}
    describe_flags(listed := pd.DataFrame(found), grid.agency.flags, say)
    return frame, listed


def _choose(name: str, names: list[str]) -> str:
    if name not in names and len(names) > 12:
        raise InputError(f"No series is called {name!r}: choose from {some(names, quote, 12)}.")
    return one_of("series", name, names)


def _distinct(names: list[str], say: Say) -> list[str]:
    seen, taken, distinct = Counter[str](), set(names), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    if changed := [name for name in distinct if name not in taken]:
        say(f"Some names repeat, so the later series are called {some(changed, quote)}.")
    return distinct


def _flags(axis: Axis, rows: Rows, body: Array, columns: Columns) -> tuple[Array, list[int]]:
    """Gather flags from the cells themselves, from beside them, and from undated rows below."""
    grid = axis.grid
    flags, flag_rows = grid.vocabulary.flag[grid.codes[body][:, columns.values]], []
    for i, column in enumerate(columns.values):
        if column in columns.flags:
            flags[:, i] += grid.texts(body, columns.flags[column])
    for row in rows.rest[np.isin(rows.rest - 1, body)]:
        texts = grid.texts(row, columns.values)
        if not axis.label(row) and all(map(FLAG.fullmatch, texts)):
            flags[np.searchsorted(body, row - 1)] += texts
            flag_rows.append(row)
    return flags, flag_rows


def _trim(frame: pd.DataFrame, say: Say) -> pd.DataFrame:
    """Drop empty series and the empty periods at either end, and report the gaps that stay."""
    known = frame.notna()
    if not known.any(axis=None):
        raise InputError(f"The series have no values: check the file, and {option('series')}.")
    if empty := list(frame.columns[~known.any()]):
        say(f"Left out these series, as they have no values: {some(empty, quote, 8)}.")
    first, last = np.flatnonzero(known.any(axis=1))[[0, -1]]
    if outside := len(frame) - (last + 1 - first):
        say(f"Left out {count(int(outside), 'period')} with no values, at the start or the end.")
    frame = frame.iloc[first : last + 1].drop(columns=empty)
    holes = dates.interior_gaps(frame.to_numpy())
    if (
        frame.index.freqstr == "D"
        and holes[frame.notna().any(axis=1)].sum() > known.sum().sum() / 5
    ):
        say(f"Many days lack some series. If the rows are single events, use {COMBINE}.")
    gaps = [
        f"{quote(name)} at {some([dates.label(frame.index, int(row)) for row in own], most=3)}"
        for name, own in zip(frame.columns, map(np.flatnonzero, holes.T), strict=True)
        if own.size
    ]
    if gaps:
        more = f"; and in {len(gaps) - 4:,} more series" if len(gaps) > 4 else ""
        say(f"Gaps stay in the calendar as missing: {'; '.join(gaps[:4])}{more}.")
    return frame


def _aggregate(
    values: Array, at: Array, series: Array, index: pd.PeriodIndex, width: int, how: str, say: Say
) -> Array:
    """Sum or average by period and series; `at` and `series` give each value's row and column."""
    grouped = pd.Series(values).groupby(at * width + series)
    found = grouped.sum(min_count=1) if how == "sum" else grouped.mean()
    table, has_rows = np.full((len(index), width), np.nan), np.zeros((len(index), width), bool)
    cells = found.index.to_numpy()
    table.flat[cells], has_rows.flat[cells] = found.to_numpy(), True
    if skipped := int(np.isnan(values).sum()):
        say(f"Left {count(skipped, 'missing value')} out of the {how}s.")
    if how == "mean":
        return table
    is_zero = dates.interior_gaps(np.where(has_rows, 0, np.nan))
    if index.freqstr == "D" and len(index) >= 14:
        # On a day of the week that never has a row, the business is closed.
        is_zero &= np.isin(index.day_of_week, index.day_of_week[at])[:, None]
    if (zero_periods := index[is_zero.any(axis=1)]).size:
        say(f"A period with no rows has the sum 0: {some(dates.labels(zero_periods), most=3)}.")
    return np.where(is_zero, 0, table)
