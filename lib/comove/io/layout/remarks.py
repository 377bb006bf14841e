"""Tell what was assumed about the dates, and what was left out or flagged."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from comove._base import dates
from comove._base.date_parser import words
from comove._base.date_parser.stamps import MARK
from comove._base.messages import Say, count, quote, some
from comove.io._options import Options
from comove.io.cells.grid import Array, Grid
from comove.io.layout.axis import Axis
from comove.io.layout.columns import Columns
from comove.io.layout.rows import Rows

_MOST_FLAGS = 10
_SAMPLE = 12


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
        if sum(word in words.months() for word in words.heading(label).split()) == 2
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
