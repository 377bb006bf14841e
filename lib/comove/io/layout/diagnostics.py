"""Check the series for signs of a misreading, and report what was assumed or left out."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.date_parser import words
from comove._base.date_parser.stamps import CLOCK, MARK, NO_YEAR, parse_label
from comove._base.errors import InputError
from comove._base.messages import Say, count, option, quote, some
from comove.io._options import COMBINE, Options
from comove.io.cells.grid import Array, Grid
from comove.io.layout.axis import Axis
from comove.io.layout.columns import Columns
from comove.io.layout.rows import Rows

_MOST_FLAGS = 10
_SAMPLE = 12


def check_annual_names(names: list[str], say: Say) -> None:
    """Annual series that are named like months, or numbered like them, may be one series."""
    stamps = {name: parse_label(name).get("") for name in names}
    months = [name for name, s in stamps.items() if s and (s.kind, s.year) == ("M", NO_YEAR)]
    if "jfmamjjasond" in "".join(name[:1] for name in names).lower():
        months = names
    if len(months) >= max(4, len(names) / 2):
        odd = some([name for name in names if name not in months], quote, 3)
        beside = f", beside {odd}" if odd else ""
        raise InputError(
            f"Series such as {some(months, quote, 3)} are named like months{beside}, but cannot be "
            f"joined to the years: head them Jan to Dec, or set {option('frequency')} to annual."
        )
    numbers = [int(found[0]) for name in names if (found := re.search("[0-9]{1,2}", name))]
    if len(numbers) in (4, 12, 13) and sorted(numbers) == list(range(1, len(names) + 1)):
        say(
            f"Read {some(names, quote, 2)} as annual series. If they are parts of a year, call "
            "them Jan to Dec, or Q1 to Q4."
        )


def report_similar_names(names: list[str], say: Say) -> None:
    """In long form, one slip in a name starts a second series."""
    first: dict[str, str] = {}
    for name in names:
        if (twin := first.setdefault(words.heading(name), name)) != name:
            say(f"{quote(twin)} and {quote(name)} were read as two series: check their spelling.")
            return


def refuse_repeats(
    axis: Axis, body: Array, times: Array, columns: Columns, index: pd.PeriodIndex
) -> None:
    """Refuse two rows for one period of a series."""
    slots = columns.groups * len(index) + times
    if not (again := pd.Series(slots).duplicated().to_numpy()).any():
        return
    second = int(again.argmax())
    rows = body[[int((slots == slots[second]).argmax()), second]]
    name = columns.names[columns.groups[second] * len(columns.values)]
    places = " and ".join(f"{axis.grid.row(row)} ({quote(axis.label(row))})" for row in rows)
    labels = {words.fold(axis.label(row)) for row in rows}
    if len(labels) > 1 and len({CLOCK.sub("", label) for label in labels}) == 1:
        raise InputError(f"{places} fall on one day: combine them by day first, with {COMBINE}.")
    raise InputError(
        f"{dates.label(index, times[second])} appears twice"
        f"{f' for {quote(name)}' if columns.groups.any() else ''}, in {places}: keep one "
        f"{axis.grid.nouns[0]} for each period, add a column that names each one's series, or "
        f"combine them with {COMBINE}."
    )


def describe_labels(axis: Axis, rows: Rows, labels: Array, options: Options, say: Say) -> None:
    """Say how the dates were understood."""
    is_annual = all(s.kind == "Y" for row in rows.body for s in axis.stamps[row].values())
    if axis.remark and (is_annual or not axis.is_split):
        say(axis.remark)
    if marked := [label for label in pd.unique(labels) if MARK.search(words.fold(label))]:
        say(f"These dates carry a mark, and were read without it: {some(marked, quote)}.")
    spans = (
        label
        for label, row in zip(labels[:_SAMPLE], rows.body, strict=False)
        if words.count_months(label) == 2
        and any(stamp.kind == "M" for stamp in axis.stamps[row].values())
    )
    if span := next(spans, ""):
        say(f"Two months, as in {quote(span)}, were dated by the first.")
    if options.aggregate:
        say(
            f"Took the {options.aggregate} by period of {count(len(labels), axis.grid.nouns[0])}, "
            f"from {quote(labels[0])} to {quote(labels[-1])}. The first and the last period may "
            "be incomplete."
        )


def describe_rows(
    grid: Grid, rows: Rows, body: Array, columns: Columns, flag_rows: list[int], say: Say
) -> None:
    """Say which rows were left out, or stop short."""
    unused = np.setdiff1d(np.r_[rows.above, rows.rest], [*columns.heading_rows, *flag_rows])
    if unused.size:
        starts = [next(filter(None, grid.texts(row, slice(None))), "") for row in unused[:3]]
        say(
            f"Left out {count(unused.size, grid.nouns[0])} of titles, metadata, totals or notes: "
            f"{some(starts + [''] * (unused.size - 3), quote, 3)}."
        )
    absent = np.argwhere(grid.codes[body][:, columns.values] == 0)
    if absent.size:
        row, column = body[absent[0, 0]], columns.values[absent[0, 1]]
        place = grid.row(row) if grid.nouns[0] == "line" else grid.column(column)
        say(
            f"Some lines stop short, first {place}. Their last values were read as missing: check "
            "that no value was dropped from the middle."
        )


def describe_flags(flags: pd.DataFrame, meanings: Mapping[str, str], say: Say) -> None:
    """Say what each flag means, and where it stands."""
    # "be" is a break and an estimate.
    letters = [list(flag) if set(flag) <= set(meanings) else [flag] for flag in flags["flag"]]
    groups = list(flags.assign(flag=letters).explode("flag").groupby("flag"))
    groups.sort(key=lambda group: group[0] not in meanings)
    for flag, own in groups[:_MOST_FLAGS]:
        meaning = f" ({meanings[flag]})" if flag in meanings else ""
        periods = pd.PeriodIndex(own["period"])
        first = [
            f"{quote(s)} at {dates.label(periods, i)}" for i, s in enumerate(own["series"][:4])
        ]
        say(f"Flag {quote(flag)}{meaning} is on {some(first + [''] * (len(own) - 4), most=4)}.")
    if len(groups) > _MOST_FLAGS:
        say(f"There are {len(groups) - _MOST_FLAGS:,} more kinds of flag.")
