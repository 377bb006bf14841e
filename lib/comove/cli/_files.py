"""The commands for a user's own file."""

import argparse
import sys
from typing import Any

from comove._base.settings import scheduler
from comove.cli._arguments import add_jobs, command, path

_READING = {
    "series": ("NAME", "keep only this series; repeat for several"),
    "sheet": ("NAME", "a workbook's sheet"),
    "date_column": ("HEADING", "the column or row that holds the dates"),
    "date_order": ("dmy|mdy|ymd", "how to read a date such as 01/02/2017"),
    "frequency": ("WORD", "annual, quarterly, monthly, weekly, daily or weekdays"),
    "decimal": ("MARK", "the decimal mark: . or ,"),
    "missing": ("MARK", "one more mark for a missing value; repeat for several"),
    "separator": ("MARK", "one character, or tab"),
    "encoding": ("NAME", "such as utf-8 or cp1252"),
}


def add_commands(commands: Any) -> None:
    """Add ``read``, ``forecast`` and ``report``."""
    read = command(commands, "read", "print the series in a file as they are understood, as CSV")
    read.set_defaults(action=_read)
    forecast = command(commands, "forecast", "print forecasts with intervals, as CSV")
    forecast.set_defaults(action=_forecast)
    forecast.add_argument("--horizon", type=int, default=12, metavar="H", help="default: 12")
    forecast.add_argument(
        "--model", default="auto", metavar="M", help="auto (the default), airline, ets, ssa, ..."
    )
    forecast.add_argument(
        "--level", type=float, action="append", metavar="P", help="coverage (default: 80 and 95)"
    )
    report = command(commands, "report", "write one self-contained page about the series")
    report.set_defaults(action=_report)
    report.add_argument(
        "--out", type=path, metavar="PAGE", help="default: NAME-report.html, in the current folder"
    )
    report.add_argument("--horizon", type=int, metavar="H", help="default: by the frequency")
    for each in (forecast, report):
        each.add_argument("--country", metavar="CC", help="whose holidays to count, such as DE")
        add_jobs(each)
    for each in (read, forecast, report):
        stream = "" if each is report else "; - for standard input"
        each.add_argument("file", metavar="FILE", help=f"CSV, TSV, Excel or JSON-stat{stream}")
        group = each.add_argument_group("reading, when the file's content does not settle it")
        for name, (value, purpose) in _READING.items():
            action = "append" if name in ("series", "missing") else "store"
            group.add_argument(
                f"--{name.replace('_', '-')}", action=action, metavar=value, help=purpose
            )


def _settings(options: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name in _READING if (value := getattr(options, name)) is not None}


def _frame(options: argparse.Namespace) -> Any:
    from comove.io import read_series

    source = sys.stdin.buffer if options.file == "-" else options.file
    return read_series(source, **_settings(options))


def _read(options: argparse.Namespace) -> int:
    from comove.cli._output import print_series

    print_series(_frame(options))
    return 0


def _forecast(options: argparse.Namespace) -> int:
    frame = _frame(options)
    from comove.cli._output import print_forecasts
    from comove.forecasting import forecast

    # Starting other processes takes longer than a few series do.
    jobs = None if scheduler() else options.jobs or (None if frame.shape[1] > 4 else 1)
    settings = (options.horizon, options.model, options.level or (80, 95), options.country)
    print_forecasts(forecast(frame, *settings, skip_failures=True, n_jobs=jobs))
    return 0


def _report(options: argparse.Namespace) -> int:
    from comove.publish import write_report

    settings = (options.horizon, options.country, options.jobs)
    print(write_report(options.file, _settings(options), options.out, *settings))
    return 0
