"""Print tables as CSV that a spreadsheet, or ``comove read``, can open."""

import csv
import io
import sys
from collections.abc import Iterable

import pandas as pd

from comove._base import dates
from comove._base.markup import spreadsheet_text


def print_series(frame: pd.DataFrame) -> None:
    """Print series in columns, with every digit."""
    rows = zip(dates.labels(frame.index), frame.to_numpy().tolist(), strict=True)
    _print(["period", *frame.columns], ([period, *values] for period, values in rows))


def print_forecasts(table: pd.DataFrame) -> None:
    """Print the table of `comove.forecast`, to ten significant digits."""
    values = table.iloc[:, 2:].map(lambda value: float(f"{value:.10g}")).to_numpy().tolist()
    rows = zip(table["series"], dates.labels(pd.Index(table["period"])), values, strict=True)
    _print(table.columns, ([name, period, *own] for name, period, own in rows))


def _print(headings: Iterable[str], rows: Iterable[list[object]]) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(spreadsheet_text, headings))
    writer.writerows([spreadsheet_text(x) if x == x else "" for x in row] for row in rows)
