"""The commands for a user's own file."""

import argparse
from typing import Any

from comove._base.arguments import split_countries
from comove.cli._arguments import add_jobs, command, path, table_path

_COMMANDS = {
    "read": "print the series in a file as they are understood, as CSV",
    "forecast": "print forecasts with intervals, as CSV",
    "adjust": "print the series without season and calendar, their parts and growth, as CSV",
    "nowcast": "estimate the latest values of the series that are not out yet, as CSV",
    "report": "write one self-contained page about the series",
}
_PARTS = ("adjusted", "growth", "trend", "season", "calendar", "irregular")
_READING = {
    "series": ("NAME", "keep only this series; repeat for several"),
    "sheet": ("NAME", "a workbook's sheet"),
    "date_column": ("HEADING", "the column or row that holds the dates"),
    "date_order": ("dmy|mdy|ymd", "how to read a date such as 01/02/2017"),
    "frequency": ("WORD", "annual, quarterly, monthly, weekly, daily or weekdays"),
    "fiscal_year": ("WHEN", "how years are named, such as ending-june or starting-april"),
    "timezone": ("ZONE", "where stamps saved in UTC were made, such as Asia/Tokyo"),
    "aggregate": ("sum|mean", "combine the rows of each period, as in a list of sales"),
    "by": ("HEADING", "with --aggregate, one series for each name in this column"),
    "zero": ("MARK", "a mark that stands for zero; repeat for several"),
    "decimal": ("MARK", "the decimal mark: . or ,"),
    "missing": ("MARK", "one more mark for a missing value; repeat for several"),
    "separator": ("MARK", "one character, or tab"),
    "encoding": ("NAME", "such as utf-8 or cp1252"),
}


def add_commands(commands: Any) -> None:
    """Add ``read``, ``forecast``, ``adjust``, ``nowcast`` and ``report``."""
    parsers = [command(commands, name, purpose) for name, purpose in _COMMANDS.items()]
    for name, each in zip(_COMMANDS, parsers, strict=True):
        each.set_defaults(action=_report if name == "report" else _table, task=name)
    read, forecast, adjust, nowcast, report = parsers

    forecast.add_argument("--horizon", type=int, default=12, metavar="H", help="default: 12")
    forecast.add_argument(
        "--model", default="auto", metavar="M", help="auto (the default), panel, ets, ssa, ..."
    )
    forecast.add_argument("--per", choices=("month", "quarter", "year"), help="one row for each")
    forecast.add_argument("--how", choices=("sum", "mean"), help="with --per (default: sum)")
    adjust.add_argument("--part", choices=_PARTS, help="only this, with a column for each series")
    report.add_argument(
        "--out", type=path, metavar="PAGE", help="default: NAME-report.html, in the current folder"
    )
    report.add_argument("--horizon", type=int, metavar="H", help="default: by the frequency")
    report.add_argument(
        "--how", choices=("sum", "mean"), help="for quarters and years (default: both)"
    )
    for each in (forecast, nowcast):
        each.add_argument(
            "--level", type=float, action="append", metavar="P", help="coverage (default: 80, 95)"
        )
    for each in (forecast, adjust, nowcast, report):
        _add_series_options(each)
        add_jobs(each)
    for each in (forecast, adjust, nowcast):
        each.add_argument(
            "--why", action="store_true", help="explain each series' treatment, on standard error"
        )
    for each in (read, forecast, adjust, nowcast):
        each.add_argument(
            "--out", type=table_path, metavar="TABLE", help="write this .xlsx or .csv file instead"
        )
    for each in parsers:
        stream = "" if each is report else "; - for standard input"
        each.add_argument("file", metavar="FILE", help=f"CSV, TSV, Excel or JSON-stat{stream}")
        group = each.add_argument_group("reading, when the file's content does not settle it")
        for name, (value, purpose) in _READING.items():
            action = "append" if name in ("series", "missing", "zero") else "store"
            group.add_argument(
                f"--{name.replace('_', '-')}", action=action, metavar=value, help=purpose
            )


def _add_series_options(parser: argparse.ArgumentParser) -> None:
    """Add the options for what the user knows about the series."""
    parser.add_argument(
        "--country",
        action="append",
        metavar="CC",
        help="whose holidays to count, such as DE; for one series, NAME=CC; repeat for several",
    )
    parser.add_argument(
        "--event",
        dest="events",
        action="append",
        metavar="PERIOD",
        help="learn nothing from it, as in 2022-10 or 2020-03/2020-06; repeat for several",
    )
    parser.add_argument(
        "--regressors", type=path, metavar="FILE", help="other series, with their future values"
    )
    parser.add_argument(
        "--adjusted",
        action=argparse.BooleanOptionalAction,
        help="whether the series are already seasonally adjusted (default: find out)",
    )


def _settings(options: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name in _READING if (value := getattr(options, name)) is not None}


def _table(options: argparse.Namespace) -> int:
    from comove.cli import _series_commands

    getattr(_series_commands, options.task)(options, _settings(options))
    return 0


def _report(options: argparse.Namespace) -> int:
    from comove.publish import write_report

    usual, by_series = split_countries(options.country)
    parameters = {
        "reading": _settings(options),
        "horizon": options.horizon,
        "country": usual,
        "countries": by_series,
        "events": options.events,
        "adjusted": options.adjusted,
        "regressors": options.regressors and str(options.regressors.absolute()),
        "how": options.how,
    }
    print(write_report(options.file, parameters, options.out, options.jobs))
    return 0
