"""Tell the rows of data from the headings, titles and footnotes around them."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np

from comove._base.date_parser import words
from comove.io.cells.grid import Array
from comove.io.cells.numbers import EMPTY, NUMBER
from comove.io.layout import keywords
from comove.io.layout.axis import Axis, refuse_label


@dataclass(frozen=True, eq=False)
class Rows:
    """Positions in the grid: the dated rows, those above them, and the other undated ones."""

    body: Array
    valued: Array
    above: Array
    rest: Array


def split_rows(axis: Axis) -> Rows:
    """Sort the rows, and refuse one that has numbers but no date."""
    kinds = np.delete(axis.grid.kinds(slice(None), slice(None)), axis.columns, axis=1)
    dated = np.array([bool(stamp) for stamp in axis.stamps])
    valued = (kinds == NUMBER).any(axis=1)
    first, last = np.flatnonzero(dated & valued)[[0, -1]]
    # A dated title or footnote is no data, but a date with a mistyped value is.
    while first > 0 and dated[first - 1] and _is_like(axis, first - 1, first):
        first -= 1
    while last + 1 < len(dated) and dated[last + 1] and _is_like(axis, last + 1, last):
        last += 1
    rows = np.arange(len(dated))
    inside = (rows >= first) & (rows <= last)
    body = rows[inside & dated]
    numeric = (kinds[body] == NUMBER).sum(axis=0) * 2 >= np.maximum(
        (kinds[body] >= NUMBER).sum(0), 1
    )
    for row in rows[~dated & (kinds[:, numeric] == NUMBER).any(axis=1)]:
        label = axis.label(row)
        title = (
            label if inside[row] else label or next(filter(None, axis.grid.texts(row, slice(None))))
        )
        if keywords.is_total(title) or words.is_time(label):
            continue
        is_next = row == last + 1 and not label and (kinds[row] != EMPTY).any()
        is_part = any(map(str.isalpha, label)) and _has_dates(axis, row)
        if inside[row] or is_next or is_part or _is_like(axis, row, first if row < first else last):
            raise refuse_label(axis, row)
    return Rows(body, valued[body], rows[:first], rows[(rows >= first) & ~(inside & dated)])


def _has_dates(axis: Axis, row: int) -> bool:
    return any(word in words.months() for word in words.heading(axis.label(row)).split()[:1])


def _is_like(axis: Axis, row: int, model: int) -> bool:
    """Say if a label has nearly the pattern of digits and letters that another has."""
    a, b = (re.sub(r"[^\W\d]+", "a", re.sub(r"\d", "0", axis.label(r)[:60])) for r in (row, model))
    return bool(a) and SequenceMatcher(None, a, b).ratio() >= 0.7
