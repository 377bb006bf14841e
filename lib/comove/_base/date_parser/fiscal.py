"""Move the months and quarters of fiscal years into the calendar years in which they fall."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from comove._base.date_parser import words
from comove._base.date_parser.options import DateOptions, FiscalYear
from comove._base.date_parser.stamps import DateColumn, Stamp, exists
from comove._base.errors import InputError
from comove._base.messages import Say, option, quote

_FISCAL = re.compile(r"\bfy(\b|[0-9])|(fiscal|financial).(year|quarter|month|period)")


class _Order(NamedTuple):
    """Where a year runs backwards, and the month or quarter at which its name changes."""

    backwards: list[tuple[int, int]]
    start: int | None


def in_calendar_years(
    column: DateColumn, titles: str, options: DateOptions, say: Say
) -> DateColumn:
    """Return the column with its dates in calendar years; `titles` may say when the year ends."""
    kinds = [each[""].kind if "" in each else "" for each in column.stamps]
    finest = "DMNQW" if column.is_joined else "MNQW"
    kind = next((kind for kind in finest if kind in kinds), None)
    if kind is None or (kind == "W" and not column.is_split):
        return column
    rows = np.flatnonzero(np.array(kinds) == kind)
    stamps = [column.stamps[row][""] for row in rows]
    label = column.labels[rows[0]]
    if kind == "W":
        raise InputError(f"{quote(label)} is a week of a fiscal year: give each week's date.")
    size = 4 if kind == "Q" or (kind == "N" and max(stamp.part for stamp in stamps) <= 4) else 12
    order = _order(stamps, size)
    year = options.fiscal or (FiscalYear.stated_in(column.heading) if column.is_joined else None)
    if order.backwards or column.is_split:
        year = year or FiscalYear.stated_in(titles)
    start = order.start and (order.start - 1) * 12 // size + 1
    if column.is_split and (year or start):
        year = FiscalYear(year.start if year else start or 1, is_named_by_end=False)
    if year is None:
        if order.backwards or column.is_split:
            raise _refusal(column, rows, order, start, options)
        if _FISCAL.search(words.fold(f"{column.heading} {label}")):
            say(f"Read the fiscal years as calendar years. If they are not, {_remedy(7)}.")
        return column

    # Without names or a step from 12 to 1, numbers count from the start of the fiscal year.
    is_counted = not (order.backwards or words.count_months(label) or kind == "D")
    moved = [_move(stamp, year, size, is_counted) for stamp in stamps]
    if (still := _order(moved, size)).backwards:
        raise _refusal(column, rows, still, start, options)
    found = list(column.stamps)
    for row, stamp in zip(rows.tolist(), moved, strict=True):
        if not exists(stamp):
            raise InputError(
                f"In {column.place(row)}, {quote(column.labels[row])} is not in the calendar of "
                f"{stamp.year}: correct it."
            )
        found[row] = {"": stamp}
    first = moved[0]
    period = f"{first.year}Q{first.part}" if size == 4 else f"{first.year}-{first.part:02}"
    say(f"Read fiscal years from {words.month_name(year.start)}: {quote(label)} is in {period}.")
    return replace(column, stamps=found)


def _order(stamps: list[Stamp], size: int) -> _Order:
    """Look at neighbouring rows, if most of them are the same few months apart."""
    years, parts = np.array([stamp[1:3] for stamp in stamps]).T
    steps = np.diff(parts) % size
    moves = steps[(steps != 0) | (np.diff(years) != 0)]
    usual = int(np.bincount(moves, minlength=1).argmax())
    if not 0 < min(usual, size - usual) <= size // 4 or np.mean(moves == usual) < 0.6:
        return _Order([], None)
    before = np.flatnonzero(steps == usual)
    is_forward = usual < size / 2
    early, late = (before, before + 1) if is_forward else (before + 1, before)
    wraps, is_renamed = parts[late] < parts[early], years[late] != years[early]
    # In long form, the next series begins the same year again.
    is_new = ~pd.Index(years * size + parts).duplicated()[before + 1]
    backwards = [(int(i), int(i) + 1) for i in before[wraps & ~is_renamed & is_new]]
    starts = set(parts[late][is_renamed]) or {parts[0 if is_forward else -1]}
    return _Order(backwards, int(starts.pop()) if backwards and len(starts) == 1 else None)


def _move(stamp: Stamp, year: FiscalYear, size: int, is_counted: bool) -> Stamp:
    length = 12 // size
    middle = (stamp.part - 1) * length + length // 2  # A quarter goes where most of it lies.
    after_start = middle if is_counted else (middle - year.start + 1) % 12
    first_year = stamp.year - (year.is_named_by_end and year.start > 1)
    later, month = divmod(year.start - 1 + after_start, 12)
    number = first_year + later if stamp.year >= 100 else (first_year + later) % 100
    kind = "Q" if size == 4 else "M" if stamp.kind == "N" else stamp.kind
    return Stamp(kind, number, month // length + 1, stamp.day)


def _remedy(start: int) -> str:
    last, first = (words.month_name(month).lower() for month in (start - 1, start))
    return (
        f"say which year names them, as in --fiscal-year ending-{last} or --fiscal-year "
        f"starting-{first} (fiscal_year= in Python)"
    )


def _refusal(
    column: DateColumn, rows: np.ndarray, order: _Order, start: int | None, options: DateOptions
) -> InputError:
    if not order.backwards:
        return options.error(
            f"{quote(column.labels[rows[0]])} is in a fiscal year whose start is not shown",
            f"set {option('fiscal_year')}, as in --fiscal-year starting-april",
        )
    before, row = rows[list(order.backwards[0])]
    return options.error(
        f"In {column.place(row)}, {quote(column.labels[row])} follows "
        f"{quote(column.labels[before])}, so the year runs backwards",
        f"correct it or, for fiscal years, {_remedy(start or 7)}",
    )
