"""Tell the rows of data from the titles and footnotes around them, and read the headings."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from comove._base.date_parser import words
from comove._base.errors import InputError
from comove._base.messages import quote
from comove.io.cells.grid import Array
from comove.io.cells.numbers import EMPTY, NUMBER
from comove.io.layout import keywords
from comove.io.layout.axis import Axis

JOINER = " / "


@dataclass(frozen=True, eq=False)
class Rows:
    """Positions in the grid: the dated rows, those above them, and the other undated ones."""

    body: Array
    has_value: Array
    above: Array
    rest: Array


def split_rows(axis: Axis) -> Rows:
    """Sort the rows, and refuse one that has numbers but no date."""
    kinds = np.delete(axis.grid.kinds(slice(None), slice(None)), axis.columns, axis=1)
    dated = np.array([bool(stamp) for stamp in axis.stamps])
    has_value = (kinds == NUMBER).any(axis=1)
    first, last = np.flatnonzero(dated & has_value)[[0, -1]]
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
        is_month = words.heading(label).partition(" ")[0] in words.months()
        if (
            inside[row]
            or is_next
            or is_month
            or _is_like(axis, row, first if row < first else last)
        ):
            raise _label_error(axis, row)
    return Rows(body, has_value[body], rows[:first], rows[(rows >= first) & ~(inside & dated)])


def _is_like(axis: Axis, row: int, model: int) -> bool:
    """Say if a label has nearly the pattern of digits and letters that another has."""
    a, b = (re.sub(r"[^\W\d]+", "a", re.sub(r"\d", "0", axis.label(r)[:60])) for r in (row, model))
    return bool(a) and SequenceMatcher(None, a, b).ratio() >= 0.7


def headings(axis: Axis, rows: Rows, wanted: list[int]) -> tuple[Array, list[int]]:
    """Return a name for every column, distinct for the `wanted` ones if any rows allow that.

    The list has the rows from which the names come. It is empty if the file has no headings.
    """
    grid = axis.grid
    above = [row for row in rows.above if any(grid.texts(row, wanted))]
    ranked = sorted(above, key=lambda row: _heading_priority(axis, row))
    for row in ranked:
        names = grid.texts(row, wanted)
        if all(names) and len(set(names)) == len(names) and _heading_priority(axis, row) < 2:
            return _unpack_keys(axis, row, wanted), [row]
    # Merged headings leave all but the first of their cells empty.
    usable = [row for row in above if _heading_priority(axis, row) < 2] or above
    spread = {row: _forward_fill(grid.texts(row, slice(None)), wanted) for row in usable[:-1]}
    spread |= {row: grid.texts(row, slice(None)) for row in usable[-1:]}
    used, groups = list[int](), np.zeros(len(wanted), dtype=int)
    for row, texts in spread.items():
        finer = pd.MultiIndex.from_arrays([groups, texts[wanted]]).factorize()[0]
        if finer.max() > groups.max():
            used, groups = [*used, row], finer
    used = used or usable[-1:]
    if len(used) == 1:
        return _unpack_keys(axis, used[0], wanted), used
    parts = [[spread[row][column] for row in used] for column in range(grid.codes.shape[1])]
    return np.array([JOINER.join(filter(None, each)) for each in parts], dtype=object), used


def _heading_priority(axis: Axis, row: int) -> int:
    """Put the row that heads the dates first, and rows of units and sources last."""
    label = axis.label(row)
    if any(map(words.is_time, axis.grid.texts(row, list(axis.columns)))) and "\\" not in label:
        return 0
    is_metadata = keywords.is_metadata(label) or keywords.is_update(label)
    return 2 if "\\" not in label and (is_metadata or label.endswith(":")) else 1


def _forward_fill(texts: Array, wanted: list[int]) -> Array:
    filled = texts.copy()
    filled[wanted] = pd.Series(texts[wanted]).mask(texts[wanted] == "").ffill().fillna("")
    return filled


def _unpack_keys(axis: Axis, row: int, wanted: list[int]) -> Array:
    """Return a row's texts. Of Eurostat's packed keys, such as M,C24,DE, keep what differs."""
    texts, label = axis.grid.texts(row, slice(None)), axis.label(row)
    keys = [text.split(",") for text in texts[wanted]]
    if "\\" in label and all(len(key) == label.count(",") + 1 for key in keys):
        varying = [i for i, own in enumerate(zip(*keys, strict=True)) if len(set(own)) > 1]
        texts[wanted] = [JOINER.join(key[i].strip() for i in varying or [-1]) for key in keys]
    return texts


def is_counter(name: str, values: Array) -> bool:
    """Say if a column only numbers the rows, as pandas and R save them."""
    return bool(
        keywords.is_row_number(name) and len(values) > 2 and (np.abs(np.diff(values)) == 1).all()
    )


def unnamed_column_error(axis: Axis, body: Array, column: int) -> InputError:
    """Return the error for numbers that stand under no heading, while others have one."""
    grid = axis.grid
    row = body[int((grid.kinds(body, column) == NUMBER).argmax())]
    return InputError(
        f"In {grid.row(row)}, {quote(grid.texts(row, column))} stands in {grid.column(column)}, "
        "which has no heading: give it one. If a comma inside a number has split it, put such "
        "numbers in quotes."
    )


def _label_error(axis: Axis, row: int) -> InputError:
    """Return the error for a row that has values but no date that can be read."""
    label, place = axis.label(row), axis.grid.row(row)
    has_weeks = any(stamp.kind == "W" for each in axis.stamps for stamp in each.values())
    if has_weeks and re.search(r"(?<![0-9])(53|00?)(?![0-9])", label):
        fault = "has only 52 ISO weeks" if re.search(r"\D53|^53", label) else "has no ISO week 0"
        return InputError(
            f"In {place}, the year of {quote(label)} {fault}, so the file counts weeks in another "
            "way: give each week's first or last date instead of its number."
        )
    found = f"{quote(label)} is not a whole date that can be read" if label else "there is no date"
    return InputError(
        f"In {place} there are numbers, but {found}: write the date as the others are, with its "
        f"year, or delete the {axis.grid.nouns[0]}."
    )
