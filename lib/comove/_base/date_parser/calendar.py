"""Turn the rows' labels into periods of one frequency, on a calendar that keeps its gaps."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from comove._base.date_parser import steps
from comove._base.date_parser.clock import local_days
from comove._base.date_parser.options import DATE_ORDERS, DateOptions
from comove._base.date_parser.stamps import MONTHS_IN, DateColumn, Stamp, days_in
from comove._base.dates import LONGEST_CLOSURE_DAYS
from comove._base.errors import InputError
from comove._base.messages import Say, count, option, quote, some

_NAMES = {
    "D": "daily", "W": "weekly", "M": "monthly", "Q": "quarterly", "H": "half-yearly", "Y": "annual"
}  # fmt: skip
_KINDS = {name: kind for kind, name in _NAMES.items()} | {"weekdays": "D"}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_WEEKS = ("W-MON", "W-TUE", "W-WED", "W-THU", "W-FRI", "W-SAT", "W-SUN")
# Dates that fill less of their calendar than this are no regular series.
_LEAST_DENSITY = 0.25
# A year of two digits lies at most this far in the future.
_YEARS_AHEAD = 5


@dataclass(frozen=True, eq=False)
class Calendar:
    """Every period from the first to the last, and each row's position there, or -1."""

    index: pd.PeriodIndex
    positions: np.ndarray
    #: That of a `Stamp`. Half-years have an index of every sixth month.
    kind: str
    #: Each row's day as it was written, under the chosen order of day and month.
    days: np.ndarray
    notices: list[str]

    @property
    def density(self) -> float:
        return len(set(self.positions) - {-1}) / len(self.index)


def calendar_of(
    column: DateColumn, has_value: np.ndarray, options: DateOptions, say: Say
) -> Calendar:
    """Return the calendar of the rows; `has_value` says which of them hold a number."""
    labels, stamps = column.labels, column.stamps
    ambiguous = [row for row, stamp in enumerate(stamps) if "" not in stamp]
    asked = [options.date_order] if options.date_order else DATE_ORDERS
    orders = [order for order in asked if all(order in stamps[row] for row in ambiguous)]
    if not orders:
        order = max(asked, key=lambda order: sum(order in stamps[row] for row in ambiguous))
        odd = next(labels[row] for row in ambiguous if order not in stamps[row])
        raise options.error(
            f"{quote(odd)} is no date when dates are read {_ORDERS[order]}",
            f"correct it, or set {option('date_order')} to the order that all of them share",
        )
    found, failures = {}, []
    for order in orders if ambiguous else orders[:1]:
        notes: list[str] = []
        own = with_centuries([stamp.get("") or stamp[order] for stamp in stamps], notes)
        try:
            found[order] = _calendar(column, own, has_value, options, notes)
        except InputError as error:
            failures.append(error)
    if not found:
        raise failures[0]
    order = _regular_order(found, labels[ambiguous[0]] if ambiguous else "", options)
    calendar = found[order]
    if ambiguous and len(orders) > 1 and not options.date_order:
        row = next((r for r in ambiguous if len(set(stamps[r].values())) > 1), ambiguous[0])
        if calendar.positions[row] >= 0:
            period = calendar.index[calendar.positions[row]]
            say(f"Dates were read {_ORDERS[order]}: {quote(labels[row])} is in {period}.")
    for note in calendar.notices:
        say(note)
    if calendar.density < _LEAST_DENSITY and not options.frequency:
        used = calendar.index[np.unique(calendar.positions[calendar.positions >= 0])]
        at = int(np.diff(used.asi8).argmax())
        raise options.error(
            f"The dates are too irregular for a series, with a jump from {used[at]} to "
            f"{used[at + 1]}",
            f"correct them, or set {option('frequency')} to keep the gaps. To make months of "
            "single events, add --frequency monthly --aggregate sum",
        )
    return calendar


def _regular_order(found: dict[str, Calendar], example: str, options: DateOptions) -> str:
    """Choose the one order of day and month that gives a regular series."""
    best = max(found, key=lambda order: found[order].density)
    plausible = [
        order
        for order, calendar in found.items()
        if calendar.density > max(_LEAST_DENSITY, found[best].density / 2)
    ]
    moves = {order: np.diff(pd.unique(found[order].positions)) for order in plausible}
    plausible = (
        [o for o in plausible if (moves[o] > 0).all() or (moves[o] < 0).all()]
        or plausible
        or [best]
    )
    first = found[plausible[0]]
    for other in (found[order] for order in plausible[1:]):
        if not (first.index.equals(other.index) and (first.positions == other.positions).all()):
            ways = " or ".join(_ORDERS[order] for order in plausible)
            raise options.error(
                f"Dates such as {quote(example)} can be read {ways}",
                f"set {option('date_order')} to {' or '.join(plausible)}",
            )
    return plausible[0]


def with_centuries(stamps: list[Stamp], notes: list[str]) -> list[Stamp]:
    """Complete years of two digits, so that they run on from each other and end near today."""
    short = sorted({stamp.year for stamp in stamps if stamp.year < 100})
    if not short:
        return stamps
    last = short[int(np.diff([*short, short[0] + 100]).argmax())]
    limit = datetime.date.today().year + _YEARS_AHEAD
    last = limit - (limit - last) % 100
    full = {year: last - (last - year) % 100 for year in short}
    notes.append(f"Years of two digits were read as {min(full.values())} to {last}.")
    return [stamp._replace(year=full.get(stamp.year, stamp.year)) for stamp in stamps]


def _calendar(
    column: DateColumn,
    stamps: list[Stamp],
    has_value: np.ndarray,
    options: DateOptions,
    notes: list[str],
) -> Calendar:
    frequency = options.frequency
    kinds = np.array([stamp.kind for stamp in stamps])
    if (numbered := kinds == "N").any():
        own = [stamp for stamp in stamps if stamp.kind == "N"]
        kind = _number_kind(own, column.labels[int(numbered.argmax())], options, notes)
        stamps = [stamp._replace(kind=kind) if stamp.kind == "N" else stamp for stamp in stamps]
        kinds[numbered] = kind
    written = days_in(stamps)
    wanted = _KINDS[frequency] if frequency else None
    days = local_days(column.labels, written.copy(), options.timezone, notes)
    _coarsen(kinds, days, wanted, None if options.aggregate else column.heading, notes)
    kind = wanted or _finest(kinds, days)
    if not (kept := kinds == kind).any():
        have = " and ".join(name for each, name in _NAMES.items() if each in kinds)
        raise InputError(
            f"The file has {have} rows, and no {frequency} ones: change {option('frequency')}."
        )
    if others := [
        f"{(kinds == k).sum():,} {_NAMES[k]}" for k in reversed(_NAMES) if k != kind and k in kinds
    ]:
        notes.append(
            f"Read the {_NAMES[kind]} rows, and left out {' and '.join(others)} ones: choose with "
            f"{option('frequency')}."
        )
    code = _week_frequency(days[kept]) if kind == "W" else "M" if kind == "H" else kind
    periods = pd.DatetimeIndex(days[kept].astype("datetime64[s]")).to_period(code)
    index = pd.period_range(periods.min(), periods.max(), name="period")
    whole = len(index)
    if kind == "H":
        index = periods.unique().sort_values()
    elif not frequency and not options.aggregate:
        index = steps.thin_to_step(index, periods, options, notes)
    if kind == "D" and frequency != "daily" and len(index) == whole:
        index = _trading_days(index, periods, has_value[kept], frequency == "weekdays", notes)
    positions = np.full(len(stamps), -1)
    positions[kept] = index.get_indexer(periods)
    return Calendar(index, positions, kind, written, notes)


def _number_kind(stamps: list[Stamp], example: str, options: DateOptions, notes: list[str]) -> str:
    """Say if the 2 in 2019-2 is a month or a quarter."""
    parts, years = {stamp.part for stamp in stamps}, {stamp.year for stamp in stamps}
    if max(parts) > 4 or options.frequency == "monthly":
        return "M"
    if options.frequency == "quarterly":
        return "Q"
    if len(years) == 1 or len(parts) < 4:
        return "M"
    if "0" in example.replace(str(stamps[0].year), "", 1):
        raise options.error(
            f"Dates such as {quote(example)} count only to 4, so they can be quarters or months",
            f"set {option('frequency')} to quarterly or monthly",
        )
    notes.append(f"Dates such as {quote(example)} count only to 4, and were read as quarters.")
    return "Q"


def _coarsen(
    kinds: np.ndarray, days: np.ndarray, wanted: str | None, heading: str | None, notes: list[str]
) -> None:
    """Relabel days that stand for weeks or months, and months that stand for quarters or years.

    With no `heading`, the days are those of events, and are never moved.
    """
    daily = kinds == "D"
    if daily.any() and wanted != "D":
        kind = steps.kind_of_days(days[daily], "M" in kinds)
        if heading is not None and kind == "M" and wanted != "W":
            days[daily] = steps.snap_to_month_boundary(days[daily], heading, notes)
        if heading is not None and kind == "W" and not wanted:
            days[daily] = steps.on_usual_weekday(days[daily])
        if wanted in ("W", "M") or (wanted and wanted not in kinds):
            kind = "W" if wanted == "W" else "M"
        kinds[daily] = kind
    if (monthly := kinds == "M").any() and wanted != "M":
        is_asked = wanted in ("Q", "Y") and wanted not in kinds
        kinds[monthly] = kind = (
            wanted if wanted and is_asked else steps.kind_of_months(days[monthly])
        )
        places = set(days[monthly].astype("datetime64[M]").astype(int) % MONTHS_IN[kind])
        if kind != "M" and (not daily.any() or places not in ({0}, {MONTHS_IN[kind] - 1})):
            period = "year" if kind == "Y" else "quarter"
            notes.append(f"Each date was read as the calendar {period} in which it falls.")
    if heading is None and wanted == "Y" and "Y" not in kinds:
        kinds[kinds == "Q"] = "Y"


def _finest(kinds: np.ndarray, days: np.ndarray) -> str:
    sizes = {kind: len(np.unique(days[kinds == kind])) for kind in _NAMES}
    return next(
        (kind for kind, size in sizes.items() if size >= 3), max(sizes, key=sizes.__getitem__)
    )


def _week_frequency(days: np.ndarray) -> str:
    """End the weeks on the file's usual weekday or, if a holiday moves a date later, on Sunday."""
    own = np.unique(days)
    usual = _WEEKS[int(np.bincount(steps.weekdays(own)).argmax())]
    weeks = pd.DatetimeIndex(own.astype("datetime64[s]")).to_period(usual)
    return usual if weeks.is_unique else "W-SUN"


def _trading_days(
    index: pd.PeriodIndex,
    listed: pd.PeriodIndex,
    has_value: np.ndarray,
    keep_holidays: bool,
    notes: list[str],
) -> pd.PeriodIndex:
    """Drop the weekends if none has a value, and then short closures unless `keep_holidays`."""
    weekend = listed[has_value & (listed.day_of_week > 4)]
    if len(weekend) and keep_holidays:
        raise InputError(
            f"{weekend[0]} is on a weekend, and has a value: choose the frequency daily."
        )
    weekdays = index[index.day_of_week < 5]
    if len(weekend) or len(weekdays) == len(index) or not len(weekdays):
        return index
    note = "No weekend has a value, so the series run from Monday to Friday."
    present = np.unique(listed.asi8[listed.day_of_week < 5])
    after = np.clip(np.searchsorted(present, weekdays.asi8), 1, max(len(present) - 1, 1))
    is_short = len(present) > 1 and present[after] - present[after - 1] <= LONGEST_CLOSURE_DAYS
    closed = ~np.isin(weekdays.asi8, present) & is_short & (not keep_holidays)
    if closed.any():
        note += (
            f" Took {count(int(closed.sum()), 'absent weekday')} for holidays "
            f"({some(weekdays[closed], most=3)}): to keep them as gaps, set {option('frequency')} "
            "to weekdays."
        )
    notes.append(note)
    return weekdays[~closed]
