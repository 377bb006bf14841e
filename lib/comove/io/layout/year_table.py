"""Rewrite a table of years by months, or by quarters, as one dated row for each value."""

from dataclasses import replace

import numpy as np

from comove._base.date_parser import words
from comove._base.date_parser.spellings import standardise
from comove._base.date_parser.stamps import NO_YEAR, parse_label
from comove._base.messages import Say, count, quote, some
from comove.io.cells.grid import LONG_FORM_HEADINGS, Grid
from comove.io.cells.numbers import EMPTY, NUMBER
from comove.io.layout import keywords

_SEARCH_ROWS, _MOST_COLUMNS = 100, 40
_UNITS = {"M": (12, "month"), "Q": (4, "quarter")}


def to_long_form(grid: Grid, say: Say) -> Grid:
    """Return the grid in long form if it is such a table, either way round, or else as it is."""
    for transposed in (grid, grid.transposed()):
        if len(transposed.column_numbers) > _MOST_COLUMNS:
            continue
        for head in range(min(len(transposed.row_numbers) - 1, _SEARCH_ROWS)):
            unit, parts = _parts(list(transposed.texts(head, slice(None))))
            if len(parts) == transposed.codes.shape[1] - 1 and not transposed.codes[head, -1]:
                transposed = _with_heading_moved(
                    transposed, head
                )  # As R prints it: years have none.
                parts = {column + 1: part for column, part in parts.items()}
            others = [c for c in range(len(transposed.column_numbers)) if c not in parts]
            years = next((c for c in others if parts and _has_years(transposed, head, c)), None)
            if years is not None and not _lacks_parts(transposed, head, years, unit, parts):
                say(f"Read a table of years by {_UNITS[unit][1]}s.")
                return _melt(transposed, head, years, unit, parts, say)
    return grid


def _with_heading_moved(grid: Grid, head: int) -> Grid:
    codes = grid.codes.copy()
    codes[head] = np.roll(codes[head], 1)
    return replace(grid, codes=codes)


def _parts(texts: list[str]) -> tuple[str, dict[int, int]]:
    """Return the unit and each column's number, if a row names months or quarters, each once."""
    stamps = {column: parse_label(text).get("") for column, text in enumerate(texts)}
    for unit, (size, _) in _UNITS.items():
        parts = {c: s.part for c, s in stamps.items() if s and (s.kind, s.year) == (unit, NO_YEAR)}
        is_even = len(set(np.diff(list(parts.values())) % size)) == 1
        is_roman_year = "XII" in texts  # Then I to IV are not quarters.
        if not is_roman_year and len(set(parts.values())) == len(parts) >= (4 if is_even else size):
            return unit, parts
    numbers = {c: int(text) for c, text in enumerate(texts) if text.isdecimal() and len(text) < 5}
    own = list(numbers.values())
    is_year = sorted(own) == list(range(1, 13)) and set(np.diff(own) % 12) == {1}
    return ("M", numbers) if is_year else ("", {})


def _lacks_parts(grid: Grid, head: int, years: int, unit: str, parts: dict[int, int]) -> bool:
    """Say if the rest of a year may stand under names that were not understood."""
    has_numbers = (grid.kinds(slice(head + 1, None), slice(None)) == NUMBER).any(axis=0)
    others = grid.texts(head, sorted(set(np.flatnonzero(has_numbers)) - {years, *parts}))
    is_whole = len(parts) == _UNITS[unit][0]
    return not is_whole and not all(keywords.is_total(t) for t in others)


def _has_years(grid: Grid, head: int, column: int) -> bool:
    title = str(grid.texts(head, column))
    if grid.column_numbers[column] > grid.column_numbers[0] and not words.has_time(title):
        left = grid.kinds(slice(head + 1, None), slice(column))
        if (left == NUMBER).mean() > 0.5:
            return False  # A total to the right of the months can look like a year.
    texts = standardise(grid.texts(slice(head + 1, None), column), named=False).texts
    stamps = [parse_label(text).get("") for text in texts]
    kinds = [stamp.kind for stamp in stamps if stamp]
    return bool(kinds) and set(kinds) == {"Y"}


def _melt(grid: Grid, head: int, years: int, unit: str, parts: dict[int, int], say: Say) -> Grid:
    below = np.arange(head + 1, len(grid.row_numbers))
    others = [c for c in range(len(grid.column_numbers)) if c not in parts and c != years]
    labels = [c for c in others if c < min(parts)]
    if unused := [c for c in others if c not in labels]:
        names = [str(grid.texts(head, c)) or grid.column(c) for c in unused]
        say(f"Left out {some(names, quote)}, beside the {_UNITS[unit][1]}s.")
    filled = (grid.kinds(slice(head + 1, None), list(parts)) != EMPTY).any(axis=1)
    again = (grid.codes[below][:, list(parts)] == grid.codes[head, list(parts)]).all(axis=1)
    totals = [keywords.is_total(t) for t in grid.texts(below, years)]
    rows = below[filled & ~again & ~np.array(totals)]
    if skipped := head + len(below) - len(rows):
        say(f"Left out {count(skipped, grid.nouns[0])} of titles, totals or notes.")
    width, kept = len(parts), [*labels, years]
    added = [LONG_FORM_HEADINGS.index(word) + 1 for word in (_UNITS[unit][1], "value")]
    body = [
        np.repeat(grid.codes[rows][:, kept], width, axis=0),
        np.tile(grid.codes[head, list(parts)], len(rows)),
        grid.codes[rows][:, list(parts)].ravel(),
    ]
    return replace(
        grid,
        codes=np.vstack([[*grid.codes[head, kept], *added], np.column_stack(body)]),
        row_numbers=np.r_[grid.row_numbers[head], np.repeat(grid.row_numbers[rows], width)],
        column_numbers=grid.column_numbers[[*kept, min(parts), min(parts)]],
    )
