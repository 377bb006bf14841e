"""Name the columns from the rows above the data."""

import numpy as np
import pandas as pd

from comove._base.date_parser import words
from comove._base.errors import InputError
from comove._base.messages import quote
from comove.io.cells.grid import Array
from comove.io.cells.numbers import NUMBER
from comove.io.layout import keywords
from comove.io.layout.axis import Axis
from comove.io.layout.rows import Rows

JOINT = " / "


def headings(axis: Axis, rows: Rows, wanted: list[int]) -> tuple[Array, list[int]]:
    """Return a name for every column, distinct for the `wanted` ones if any rows allow that.

    The list has the rows from which the names come. It is empty if the file has no headings.
    """
    grid = axis.grid
    above = [row for row in rows.above if any(grid.texts(row, wanted))]
    ranked = sorted(above, key=lambda row: _rank(axis, row))
    for row in ranked:
        names = grid.texts(row, wanted)
        if all(names) and len(set(names)) == len(names) and _rank(axis, row) < 2:
            return _unpack(axis, row, wanted), [row]
    # Merged headings leave all but the first of their cells empty.
    usable = [row for row in above if _rank(axis, row) < 2] or above
    spread = {row: _fill(grid.texts(row, slice(None)), wanted) for row in usable[:-1]}
    spread |= {row: grid.texts(row, slice(None)) for row in usable[-1:]}
    used, groups = list[int](), np.zeros(len(wanted), dtype=int)
    for row, texts in spread.items():
        finer = pd.MultiIndex.from_arrays([groups, texts[wanted]]).factorize()[0]
        if finer.max() > groups.max():
            used, groups = [*used, row], finer
    used = used or usable[-1:]
    if len(used) == 1:
        return _unpack(axis, used[0], wanted), used
    parts = [[spread[row][column] for row in used] for column in range(grid.codes.shape[1])]
    return np.array([JOINT.join(filter(None, each)) for each in parts], dtype=object), used


def _rank(axis: Axis, row: int) -> int:
    """Put the row that heads the dates first, and rows of units and sources last."""
    label = axis.label(row)
    if any(map(words.is_time, axis.grid.texts(row, list(axis.columns)))) and "\\" not in label:
        return 0
    is_metadata = keywords.is_metadata(label) or keywords.is_update(label)
    return 2 if "\\" not in label and (is_metadata or label.endswith(":")) else 1


def _fill(texts: Array, wanted: list[int]) -> Array:
    filled = texts.copy()
    filled[wanted] = pd.Series(texts[wanted]).mask(texts[wanted] == "").ffill().fillna("")
    return filled


def _unpack(axis: Axis, row: int, wanted: list[int]) -> Array:
    """Return a row's texts. Of Eurostat's packed keys, such as M,C24,DE, keep what differs."""
    texts, label = axis.grid.texts(row, slice(None)), axis.label(row)
    keys = [text.split(",") for text in texts[wanted]]
    if "\\" in label and all(len(key) == label.count(",") + 1 for key in keys):
        varying = [i for i, own in enumerate(zip(*keys, strict=True)) if len(set(own)) > 1]
        texts[wanted] = [JOINT.join(key[i].strip() for i in varying or [-1]) for key in keys]
    return texts


def is_counter(name: str, values: Array) -> bool:
    """Say if a column only numbers the rows, as pandas and R save them."""
    return bool(
        keywords.is_row_number(name) and len(values) > 2 and (np.abs(np.diff(values)) == 1).all()
    )


def refuse_unnamed(axis: Axis, body: Array, column: int) -> InputError:
    """Return the error for numbers that stand under no heading, while others have one."""
    grid = axis.grid
    row = body[int((grid.kinds(body, column) == NUMBER).argmax())]
    return InputError(
        f"In {grid.row(row)}, {quote(grid.texts(row, column))} stands in {grid.column(column)}, "
        "which has no heading: give it one. If a comma inside a number has split it, put such "
        "numbers in quotes."
    )
