"""Check the series that a reading gave for signs that it is wrong."""

import re

import pandas as pd

from comove._base import dates
from comove._base.date_parser import words
from comove._base.date_parser.stamps import CLOCK, NO_YEAR, readings
from comove._base.errors import InputError
from comove._base.messages import Say, option, quote, some
from comove.io._options import COMBINE
from comove.io.cells.grid import Array
from comove.io.layout.axis import Axis
from comove.io.layout.columns import Columns


def doubt_years(names: list[str], say: Say) -> None:
    """Annual series that are named like months, or numbered like them, may be one series."""
    stamps = {name: readings(name).get("") for name in names}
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


def doubt_twins(names: list[str], say: Say) -> None:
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
