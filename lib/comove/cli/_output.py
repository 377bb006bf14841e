"""Write a command's result as CSV that ``comove read`` can open, or as a workbook."""

import csv
import io
import sys
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from comove._base import dates
from comove._base.markup import spreadsheet_text
from comove._base.notices import Notice
from comove._base.paths import write_whole

#: The headings, and then each row. A value is a float or text.
Rows: TypeAlias = list[list[object]]
Summary: TypeAlias = Mapping[Hashable, Mapping[str, str]]

_MOST_SOURCES = 5


def series_rows(frame: pd.DataFrame) -> Rows:
    """Return series in columns, with every digit."""
    rows = zip(dates.labels(frame.index), frame.to_numpy().tolist(), strict=True)
    return [["period", *map(str, frame.columns)], *([period, *own] for period, own in rows)]


def table_rows(table: pd.DataFrame) -> Rows:
    """Return a tidy table, with its numbers to ten significant digits."""
    columns = [_cell_values(column) for _, column in table.items()]
    return [list(map(str, table.columns)), *map(list, zip(*columns, strict=True))]


def print_series(frame: pd.DataFrame) -> None:
    """Print series in columns."""
    deliver({"Series": series_rows(frame)}, None)


def print_reasons(summary: Summary, news: Sequence[Mapping[str, Any]] = ()) -> None:
    """Say on standard error how each series was treated, and how news in others revised it."""
    lines = {
        name: [f"{topic.capitalize()}: {text}" for topic, text in sentences.items()]
        for name, sentences in summary.items()
    }
    effects = defaultdict(list)
    for item in news:
        if item["kind"] != "own past":
            effects[item["series"], item["period"]].append((item["source"], item["effect"]))
    for (name, period), moves in effects.items():
        moves.sort(key=lambda move: -abs(move[1]))
        named = [f"{source} {effect:+.4g}" for source, effect in moves[:_MOST_SOURCES]]
        if rest := moves[_MOST_SOURCES:]:
            named.append(f"{len(rest)} others {sum(effect for _, effect in rest):+.4g}")
        lines.setdefault(name, []).append(f"Moved in {period} by: {', '.join(named)}.")
    for name, own in lines.items():
        print(name, *own, sep="\n  ", file=sys.stderr)


def deliver(
    sheets: Mapping[str, Rows],
    out: Path | None,
    notices: Sequence[Notice] = (),
    summary: Summary | None = None,
) -> None:
    """Print the first table, or write `out` and print its path. A workbook gets everything."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    first = next(iter(sheets.values()))
    if out is None:
        _write_csv(first, sys.stdout)
        return
    if out.suffix.lower() == ".xlsx":
        from comove.cli._workbook import workbook_of

        content = workbook_of({**sheets, **_summary_and_notices(notices, summary or {})})
    else:
        _write_csv(first, stream := io.StringIO())
        text = stream.getvalue()
        # Without a byte-order mark, Excel reads a file in the local code page.
        content = text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")
    write_whole(out, content)
    print(out)


def _cell_values(column: pd.Series) -> list[object]:
    if column.dtype.kind in "fi":
        return [float(f"{value:.10g}") for value in column]
    return list(dates.labels(pd.Index(column)))


def _summary_and_notices(notices: Sequence[Notice], summary: Summary) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {}
    if summary:
        sheets["Summary"] = [["series", "topic", "summary"]]
        for name, sentences in summary.items():
            sheets["Summary"] += [[str(name), topic, text] for topic, text in sentences.items()]
    sheets["Notices"] = [["series", "kind", "notice"]]
    for notice in notices:
        name = "" if notice.series is None else str(notice.series)
        sheets["Notices"].append([name, notice.kind, str(notice)])
    return sheets


def _write_csv(rows: Rows, stream: IO[str]) -> None:
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerows([spreadsheet_text(x) if x == x else "" for x in row] for row in rows)
