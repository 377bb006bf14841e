"""The commands that list and download data."""

import argparse
from typing import Any

from comove._base.arguments import one_of
from comove._base.errors import DataUnavailableError
from comove._base.notices import show
from comove.cli._arguments import FAILED, command


def add_commands(commands: Any) -> None:
    """Add ``data`` and its actions."""
    data = command(commands, "data", "list or download the data sets")
    actions = data.add_subparsers(required=True, metavar="ACTION")
    actions.add_parser("list", help="show each data set and its state").set_defaults(action=_list)
    fetch = actions.add_parser("fetch", help="download data sets, for offline use")
    fetch.add_argument("names", nargs="*", metavar="NAME", help="default: all")
    fetch.set_defaults(action=_fetch)
    live = command(actions, "eurostat", "print today's industrial production as CSV")
    live.set_defaults(action=_eurostat)
    codes: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "CODE"}
    live.add_argument("--country", **codes, help="default: DE FR")
    live.add_argument("--industry", **codes, help="NACE codes (default: the book's eight)")
    live.add_argument("--adjustment", default="NSA", metavar="NSA|CA|SCA", help="default: NSA")
    live.add_argument("--unit", default="I21", metavar="CODE", help="default: I21 (2021 = 100)")
    live.add_argument("--since", metavar="YYYY-MM", help="the first month")


def _list(_options: argparse.Namespace) -> int:
    from comove.datasets import catalogue

    shown = catalogue().reset_index()[["name", "state", "coverage", "publisher", "terms"]]
    rows = [list(shown.columns), *shown.to_numpy().tolist()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    return 0


def _fetch(options: argparse.Namespace) -> int:
    from comove.datasets import entries, fetch

    known = entries()
    status = 0
    for name in [one_of("data set", name, known) for name in options.names or known]:
        try:
            fetch(name)
        except DataUnavailableError as error:
            show(f"{name}: {error}")
            status = FAILED
        else:
            print(f"{name}: cached")
    return status


def _eurostat(options: argparse.Namespace) -> int:
    from comove.cli._output import print_series
    from comove.datasets import eurostat

    settings = {"adjustment": options.adjustment, "unit": options.unit, "since": options.since}
    print_series(eurostat(options.country or ("DE", "FR"), options.industry, **settings))
    return 0
