"""Give each column its role: values, the keys of a table in long form, flags, or none."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from comove._base.date_parser import words
from comove._base.date_parser.stamps import YEARS
from comove._base.errors import InputError
from comove._base.messages import Say, option, quote, some
from comove.io import _limits
from comove.io._options import Options
from comove.io.cells.grid import Array, NoTableError
from comove.io.cells.numbers import MISSING, NUMBER, TEXT
from comove.io.layout import keywords
from comove.io.layout.axis import Axis
from comove.io.layout.rows import JOINER, Rows, headings, is_counter, unnamed_column_error

FLAG = re.compile(r"|[bcdefimnprsuz]{1,4}|[A-Z]|\*+|[(\[][A-Za-z]{1,3}[)\]]")


@dataclass(frozen=True, eq=False)
class Columns:
    """The table's series.

    Each row belongs to one of the groups. Series ``group * len(values) + i`` has its values in
    column ``values[i]``, and its flags perhaps in ``flags[values[i]]``.
    """

    names: list[str]
    groups: Array
    values: list[int]
    flags: dict[int, int]
    heading_rows: list[int]


def assign_columns(
    axis: Axis, rows: Rows, body: Array, times: Array, options: Options, say: Say
) -> Columns:
    """Find the series in the rows `body`, whose periods are numbered by `times`."""
    grid = axis.grid
    kinds = grid.kinds(body, slice(None))
    numbers, texts, marks = ((kinds == kind).sum(axis=0) for kind in (NUMBER, TEXT, MISSING))
    others = [column for column in range(kinds.shape[1]) if column not in axis.columns]
    for column in others:
        if numbers[column] and _holds_size_labels(axis, body, column):
            texts[column] += numbers[column]
            numbers[column] = 0
    numeric = [c for c in others if numbers[c] and numbers[c] >= texts[c]]
    if not numeric:
        raise NoTableError("No column beside the dates is mostly numbers: check the values.")
    _limits.check(len(numeric), _limits.SERIES, "series")
    heads, heading_rows = headings(axis, rows, numeric)
    heads = _align(axis, heads, heading_rows, numeric, body)
    first_column = grid.vocabulary.point[grid.codes[rows.body, 0]]
    unused = [
        column
        for column in numeric
        if len(numeric) > 1
        and (
            (words.is_time(heads[column]) and _may_count_time(axis, body, column))
            or (column == 0 and is_counter(heads[0], first_column))
        )
    ]
    numeric = [c for c in numeric if c not in unused] or numeric
    textual = [c for c in others if c not in numeric and c not in unused and texts[c] + marks[c]]
    if options.aggregate:
        keys, groups = _aggregation_keys(axis, heads, body, textual, options.by, say)
        ids = [
            c for c in numeric if keywords.is_code(heads[c]) or keywords.is_record_number(heads[c])
        ]
        numeric = [c for c in numeric if c not in ids] or numeric
    else:
        keys, groups = _keys(axis, heads, body, times, textual, numeric)
    values = _values(axis, heads, body, groups, [c for c in numeric if c not in keys], bool(keys))
    if heading_rows and (unnamed := [c for c in values if not heads[c]]):
        raise unnamed_column_error(axis, body, unnamed[0])
    if not heading_rows:
        heads[values] = made = [f"series {i}" for i in range(1, len(values) + 1)]
        say(f"The file has no headings, so the series are called {some(made, quote, 2)}.")
    flags = _flags(axis, heads, body, [c for c in textual if c not in keys], values)
    used = {*keys, *values, *flags.values()}
    # A column with no number is an empty series, unless it has words or is too bare to have a name.
    rest = [c for c in others if c not in used and (texts[c] + numbers[c] or heads[c])]
    rest = [c for c in rest if texts[c] + numbers[c] or not keywords.is_flag(heads[c])]
    for has_cells, what in ((True, "they hold no series"), (False, "they have no values")):
        if own := [
            heads[c] or grid.column(c) for c in rest if bool(texts[c] + numbers[c]) == has_cells
        ]:
            say(f"Left out these {grid.nouns[1]}s, as {what}: {some(own, quote, 8)}.")
    _limits.check((int(groups.max()) + 1) * len(values), _limits.SERIES, "series")
    firsts = np.unique(groups, return_index=True)[1]
    labels = [_key_texts(axis, body, column)[firsts] for column in keys]
    names = [
        JOINER.join(filter(None, [*key, heads[column] if len(values) > 1 or not any(key) else ""]))
        for key in (zip(*labels, strict=True) if keys else [()])
        for column in values
    ]
    return Columns(names, groups, values, flags, heading_rows)


def _holds_size_labels(axis: Axis, body: Array, column: int) -> bool:
    """Say if cells such as 3M and <25 are names: there are few, and none is a plain number."""
    cells, codes = axis.grid.vocabulary, axis.grid.codes[body, column]
    if not cells.form[codes[cells.kind[codes] == NUMBER]].all():
        return False
    own = np.unique(codes)
    is_whole = all(re.fullmatch("[0-9]+[A-Za-z]", text) for text in cells.text[own])
    is_last = column == axis.grid.codes.shape[1] - 1
    return TEXT in cells.kind[own] or (is_whole and len(own) <= len(codes) / 4 and not is_last)


def _may_count_time(axis: Axis, body: Array, column: int) -> bool:
    """Say if numbers can be years or other parts of dates: "data" and "time" also head values."""
    cells, codes = axis.grid.vocabulary, axis.grid.codes[body, column]
    values = np.fmin(cells.point[codes], cells.comma[codes])[cells.kind[codes] == NUMBER]
    steps = np.diff(values)
    is_sorted = (steps >= 0).mean() > 0.7 or (steps <= 0).mean() > 0.7 if steps.size else True
    is_year = ((values >= YEARS.start) & (values < YEARS.stop)).all()
    return bool(is_sorted and (is_year or (values == np.abs(np.round(values))).all()))


def _align(axis: Axis, heads: Array, used: list[int], numeric: list[int], body: Array) -> Array:
    """Move the headings one to the right if, as R writes them, the dates have none."""
    grid = axis.grid
    if len(used) != 1 or axis.columns != (0,) or grid.codes[used[0], -1] or not all(heads[:-1]):
        return heads
    # Commas that split numbers also leave a heading short, but then no value has a point.
    has_points = all(any("." in text for text in grid.texts(body, c)) for c in numeric[-1:])
    is_whole = grid.codes[body, -1].all() and not words.is_time(heads[0])
    return np.roll(heads, 1) if has_points and is_whole else heads


def _key_texts(axis: Axis, body: Array, column: int) -> Array:
    """Return a column's texts; left of the dates, an empty cell repeats the one above."""
    texts = axis.grid.texts(body, column)
    if column > min(axis.columns) or not texts[0]:
        return texts
    return texts[np.maximum.accumulate(np.where(texts != "", np.arange(len(texts)), 0))]


def _subgroups(groups: Array, texts: Array) -> Array:
    codes = pd.factorize(texts)[0]
    return pd.factorize(groups * (codes.max() + 1) + codes)[0]


def _varies(axis: Axis, body: Array, groups: Array, column: int) -> bool:
    """Say if a column changes within any group."""
    return bool(_subgroups(groups, axis.grid.texts(body, column)).max() > groups.max())


def _count_duplicates(groups: Array, times: Array) -> int:
    return len(times) - int(_subgroups(groups, times).max()) - 1


def _keys(
    axis: Axis, heads: Array, body: Array, times: Array, textual: list[int], numeric: list[int]
) -> tuple[list[int], Array]:
    """Return the columns that say to which series a row belongs, and each row's group."""
    named = [c for c in textual if keywords.is_key(heads[c])]
    asides = keywords.is_flag, keywords.is_remark, keywords.is_update
    plain = [c for c in textual if c in named or not any(is_aside(heads[c]) for is_aside in asides)]
    coded = [c for c in numeric if len(numeric) > 1 and not keywords.is_value(heads[c])]
    keys, groups = list[int](), np.zeros(len(body), dtype=np.int64)
    if not _count_duplicates(groups, times):
        plain, coded = named, []
    cells = {column: _key_texts(axis, body, column) for column in plain}
    # What may be a flag or a value is a key only if the periods repeat without it.
    ambiguous = [c for c in plain if c not in named and all(map(FLAG.fullmatch, set(cells[c])))]
    for column in [*(c for c in plain if c not in ambiguous), *ambiguous, *coded]:
        left = _count_duplicates(groups, times)
        if not left and (column in ambiguous or column in coded):
            break
        finer = _subgroups(
            groups, cells[column] if column in cells else _key_texts(axis, body, column)
        )
        resolved, sizes = left - _count_duplicates(finer, times), np.bincount(finer)
        if column in named:
            is_key = finer.max() > groups.max() and (resolved or sizes.mean() >= 2)
        elif column in coded:
            is_key = resolved >= left / 4 and resolved > 2 and sizes.mean() >= 2
            is_key = is_key and any(c not in keys and c != column for c in numeric)
        else:
            # A note on a row that was entered twice does not make a second series.
            follows_time = _subgroups(times, cells[column]).max() == _subgroups(times, times).max()
            is_key = finer.max() > groups.max() and not follows_time and sizes.mean() >= 2
            is_key = is_key and (left >= len(body) / 10 or sizes.min() > 2 or bool(keys))
        if is_key:
            keys, groups = [*keys, column], finer
    if not keys and any(keywords.is_value(heads[c]) for c in numeric):
        keys = [c for c in named if len(set(cells[c])) == 1][-1:]
    return sorted(keys), groups


def _aggregation_keys(
    axis: Axis, heads: Array, body: Array, textual: list[int], by: str | None, say: Say
) -> tuple[list[int], Array]:
    """Keep the series of a table in long form apart, but pool the rows of a list of events."""
    if by is not None:
        if by not in heads:
            known = some(list(filter(None, heads)), quote, 12)
            raise InputError(f"No column is headed {by!r}: set {option('by')} to one of {known}.")
        column = list(heads).index(by)
        return [column], pd.factorize(_key_texts(axis, body, column))[0]
    times = pd.factorize(np.array([axis.label(row) for row in body]))[0]
    keys, groups = _keys(axis, heads, body, times, textual, [])
    is_full = 2 * len(body) > (groups.max() + 1) * (times.max() + 1)
    if not keys or (is_full and not _count_duplicates(groups, times)):
        return keys, groups
    say(f"Pooled all rows. For a series for each {quote(heads[keys[0]])}, set {option('by')}.")
    return [], np.zeros_like(groups)


def _values(
    axis: Axis, heads: Array, body: Array, groups: Array, numeric: list[int], is_long: bool
) -> list[int]:
    """Leave out the codes and scales that agencies put beside the one column of values."""
    main = [c for c in numeric if keywords.is_value(heads[c])]
    is_sdmx = any(keywords.is_sdmx_value(heads[c]) for c in main)
    if len(main) != 1 or not (is_long or is_sdmx):
        coded = [c for c in numeric if keywords.is_code(heads[c])]
        fixed = [c for c in coded if not _varies(axis, body, groups, c)]
        return [column for column in numeric if column not in fixed] or numeric
    if is_sdmx:
        return main
    changing = [c for c in numeric if _varies(axis, body, groups, c)]
    return [column for column in numeric if column in main or column in changing]


def _flags(
    axis: Axis, heads: Array, body: Array, textual: list[int], values: list[int]
) -> dict[int, int]:
    flags, known = dict[int, int](), set(values)
    for column in textual:
        texts = set(axis.grid.texts(body, column))
        if keywords.is_flag(heads[column]) and len(values) == 1:
            flags.setdefault(values[0], column)
        elif column - 1 in known and all(map(FLAG.fullmatch, texts)):
            flags[column - 1] = column
    return flags
